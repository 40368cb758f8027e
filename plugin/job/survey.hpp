#pragma once

#include <optional>
#include <vector>

#include "gcode/program.hpp"

// What the moves of a program tell about a stock that nobody has described.
namespace grainforce {

/// Whether Z grows into the work: every rapid travels below every cut, and the tool feeds in upward.
bool looks_upside_down(const gcode::Program& program);

struct TopGuess {
  enum class Basis : std::uint8_t {
    zero,         ///< The cuts lie below Z0.
    passes,       ///< One step above the highest of several passes.
    highest_cut,  ///< Where the ramps start, or the highest point of a relief.
    one_level,    ///< All cuts are at one height, which says next to nothing.
  };
  double top_mm = 0;
  Basis basis = Basis::zero;
  double lowest_cut_mm = 0;
};

/// The top of the stock on which these programs run. With `mirrored`, every Z is negated first.
/// `never_at_zero` rules out Z0 as the top.
TopGuess guess_top(const std::vector<const gcode::Program*>& programs, double tool_diameter_mm, bool mirrored,
                   bool never_at_zero);

Box mirrored_box(const Box& box);  ///< With Z negated.

/// The box around the tool's tip during a move, with Z negated where `mirrored`.
Box tip_bounds(const gcode::Move& move, bool mirrored);

}  // namespace grainforce
