#pragma once

#include <span>
#include <vector>

#include "walk/reading.hpp"

namespace grainforce {

/// A smaller section than this is a rapid that grazes the wall of the tool's own cut.
inline constexpr float kCrashSectionMm2 = 0.02F;

/// The peaks and sums of a move's readings, which are in order. The samples worth keeping go to `samples`,
/// and are numbered by their places there.
MoveResult result_of(const Job& job, const gcode::Move& move, std::span<const Reading> readings,
                     std::vector<Sample>& samples);

}  // namespace grainforce
