#pragma once

#include <optional>
#include <set>
#include <vector>

#include "passes/sections.hpp"

namespace grainforce {

/// It is too deep, or so nearly that the proof may find it so, once the move is split for its feeds.
bool barely_holds(const Stretch& stretch, const gcode::Move& move, const Job& job);
bool has_too_deep_stretch(const Analysis& analysis, std::size_t move);

/// The sections that mend the cuts in which the `needy` moves lie, in running order. No move of
/// `unwritable_lines` is in one.
std::vector<Section> plan_sections(const Simulation& simulation, const Analysis& analysis,
                                   std::span<const std::uint32_t> needy, const Headrooms& headrooms,
                                   const std::set<std::uint32_t>& unwritable_lines, int threads);

/// Why the sections are not worth adding: they would take over a day, and still leave a cut too deep.
std::optional<Warning> reason_to_add_none(std::span<const Section> sections, const gcode::Program& program,
                                          const Job& job, const Analysis& analysis);

/// A warning for each reason why cuts are still too deep after the last passes were added.
std::vector<Warning> reasons_for_no_passes(const gcode::Program& program, const Job& job,
                                           const Analysis& analysis,
                                           const std::set<std::uint32_t>& unwritable_lines);

}  // namespace grainforce
