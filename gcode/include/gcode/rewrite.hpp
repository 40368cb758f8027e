#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "gcode/program.hpp"

namespace grainforce::gcode {

/// The feed from the end of the piece before, or the move's start, up to Curve::point_at(end_t). Where the
/// stock turns, it is the feed that the whole move would have at that pace.
struct FeedPiece {
  double end_t = 1;
  double feed_mm_min = 0;
  bool keeps_end = false;  ///< It does not join the next piece just because their feeds are equal.
};

/// New feeds for one feed move. The pieces ascend, and the last ends at 1.
struct FeedEdit {
  std::uint32_t move = 0;  ///< Into Program::moves.
  std::vector<FeedPiece> pieces;
};

struct Rewrite {
  std::string bytes;                        ///< In the input's encoding.
  std::vector<std::uint32_t> source_lines;  ///< For each line, from the first, the input's line (from 1).
  std::vector<Warning> warnings;            ///< Their lines are the input's.
};

/// The program's text with other F words and added split points; all other bytes stay. `edits` ascend by
/// move, and a move not listed keeps its feed.
///
/// No place runs faster than asked. A piece that cannot be written joins its neighbour at the lower feed,
/// and a line that runs more than once takes the lowest feed of its runs. A line that cannot be edited
/// safely stays as it is, with a warning. Throws InputError where no F can be written in a known unit.
///
/// `comment` is written once near the top as "grainforce: ...", in plain ASCII, in place of an earlier one.
/// Where no feed changes, the result is the input, byte for byte.
Rewrite rewrite_feeds(const Program& program, std::span<const FeedEdit> edits, std::string_view comment);

}  // namespace grainforce::gcode
