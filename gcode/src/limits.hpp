#pragma once

#include <cstddef>

namespace grainforce::gcode {

// Sizes past which a program is refused; ReadOptions has the rest, and docs/gcode.md lists them all.
inline constexpr std::size_t kMaxLines = 20'000'000;
inline constexpr std::size_t kMaxLineBytes = 20'000;  ///< Without its comments.
inline constexpr std::size_t kMaxCallDepth = 64;
inline constexpr int kMaxExpressionDepth = 64;
inline constexpr double kMaxCoordinateMm = 100'000;
inline constexpr double kMaxArcRadiusMm = 10'000'000;
inline constexpr double kMaxArcLengthMm = 1'000'000;
inline constexpr double kMaxAngleDeg = 10'000'000;
inline constexpr double kMaxOffsetMm = 1000;
inline constexpr int kMaxArcTurns = 1000;
inline constexpr int kMaxPecks = 10'000;
inline constexpr int kMaxRepeats = 1'000'000;
inline constexpr int kMaxWorkSystems = 300;
inline constexpr std::size_t kMaxBoards = 200;
inline constexpr int kMaxToolNumber = 99'999'999;
inline constexpr double kMinFeedMmMin = 0.001;
inline constexpr double kMaxFeedMmMin = 10'000'000;
inline constexpr double kMaxRpm = 1'000'000;
inline constexpr double kMaxDwellS = 86'400;

}  // namespace grainforce::gcode
