#pragma once

#include <cstdint>
#include <span>

namespace grainforce {

/// A reason not to trust a run in which no limit is passed.
enum class Doubt : std::uint8_t {
  unit,              ///< The program states no unit, and may be in inches.
  stock_top,         ///< The top is a guess, and the moves suggest that the wood reaches higher.
  speed,             ///< An S cannot be the spindle's real speed.
  unknown_bit,       ///< The bit is changed, and nothing says to which.
  bit_size,          ///< The machine or the path does not suit the size in the comments.
  rapid_hits_stock,  ///< On a guessed board, only among the cuts: elsewhere it may pass beside the real one.
  unchecked_moves,
  feed,        ///< The first cuts run at the machine's own speed.
  rotary_way,  ///< Which way round the blank turns depends on the controller.
  nothing_cut,
  collision,  ///< With a clamp, or of a nut whose height the user gave.
};

/// What the terminal, the page, the exit status and every host say of a run.
enum class Verdict : std::uint8_t { within_limits, needs_attention, overloaded };

inline Verdict verdict_of(bool limit_passed, std::span<const Doubt> doubts) {
  if (limit_passed) return Verdict::overloaded;
  return doubts.empty() ? Verdict::within_limits : Verdict::needs_attention;
}

}  // namespace grainforce
