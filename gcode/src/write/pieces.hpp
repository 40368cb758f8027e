#pragma once

#include <array>
#include <cmath>
#include <span>
#include <vector>

#include "gcode/rewrite.hpp"
#include "source_map.hpp"
#include "text/block.hpp"

namespace grainforce::gcode {

/// A number as it will be printed.
struct Printed {
  double value = 0;
  int decimals = -1;  ///< Below 0: copy the original line's word.
};

/// One line of a split move.
struct PrintedPiece {
  std::array<Printed, 3> end;
  std::array<Printed, 3> centre;
  Printed angle;  ///< Of the rotary axis, where the move turns it.
  int turns = 1;
  double share = 1;  ///< Of the whole move.
  double feed_mm_min = 0;
  Curve path;  ///< As a controller reads the numbers.
  Turn turn;
  double feed_word = 0;  ///< Left for the caller, who knows the feed mode.
};

/// How a move turns the stock, and by which word. The default is a move that does not.
struct RotaryWord {
  char letter = 0;
  Turn turn;
};

/// Whether a G word is one of G0 to G3, which each piece repeats.
inline bool is_line_or_arc(const Word& g_code) { return std::round(g_code.value * 10) <= 30; }

/// What a move that stays whole has to run at.
double lowest_feed(const FeedEdit& edit);

/// The axes that the pieces of a move name, as bits.
unsigned axes_of_pieces(const Curve& path, const Block& block);

/// Finds the numbers for the pieces of a move, and checks them as a controller will read them. A piece that
/// would not pass joins the next at the lower feed, so there may be only one left.
std::vector<PrintedPiece> print_pieces(const Curve& path, const Block& block, const Notation& notation,
                                       std::span<const FeedPiece> wanted, RotaryWord rotary = {});

}  // namespace grainforce::gcode
