#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "gcode/program.hpp"

namespace grainforce::gcode {

/// How far a split point, or any point of a piece, may lie from the original curve.
inline constexpr double kSplitToleranceMm = 0.003;

struct PathDifference {
  std::uint32_t line = 0;  ///< In the original.
  std::string what;
};

/// The part of an original move that a rewritten move covers.
struct MoveOrigin {
  std::uint32_t move = 0;  ///< Into the original's Program::moves.
  double from_t = 0;
  double to_t = 1;

  /// The whole move's feed over the piece's, at one pace. They differ where the stock turns and the radius
  /// changes.
  double whole_feed_ratio(const Move& whole, const Move& piece) const {
    return whole.turns() && to_t - from_t < 1 ? (to_t - from_t) * whole.length_mm() / piece.length_mm() : 1;
  }
};

/// The first place where `rewritten` does anything but follow `original` at other feeds, if there is one.
/// `source_lines` is from the Rewrite. Where the paths agree, `origins` gets one entry per rewritten move.
std::optional<PathDifference> compare_paths(const Program& original, const Program& rewritten,
                                            std::span<const std::uint32_t> source_lines,
                                            std::vector<MoveOrigin>* origins = nullptr);

}  // namespace grainforce::gcode
