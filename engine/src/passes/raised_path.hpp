#pragma once

#include <span>
#include <vector>

#include "gcode/detours.hpp"
#include "passes/sections.hpp"

namespace grainforce {

/// The way back over a cut keeps the tool's axis within this share of its radius from the path.
inline constexpr double kTravelRadii = 0.65;

/// An arc in an upright plane becomes chords.
void append_raised(const Curve& path, Raise raise, std::vector<Curve>& raised);

/// A pass that drills the section's holes, and one for each raise, with the quicker way back after each:
/// through the cut, or above it. Between passes the tool sinks only at the start, where it has been before.
/// The section starts, ends and has its holes at the ends of moves.
gcode::Detour detour_over(const gcode::Program& program, const Section& section, const Job& job,
                          const Headroom& headroom);

}  // namespace grainforce
