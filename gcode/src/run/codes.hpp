#pragma once

#include <cstdint>

#include "run/recorder.hpp"

namespace grainforce::gcode {

/// What a line's G and M codes ask for once.
struct Actions {
  /// A code that takes the line's axis words for itself.
  enum class Axes : std::uint8_t { move, ignored, set_offset, home, local_offset, set_position, renumber };
  enum class Shift : std::uint8_t { none, clear, suspend, restore };
  /// G43 and G44; G43.1; G43.2; G49.
  enum class Length : std::uint8_t { none, from_table, by_value, added, off };

  Axes axes = Axes::move;
  Shift shift = Shift::none;  ///< G92.1 to G92.3.
  Length length = Length::none;
  /// Words that belong to a code, and so are no axis, feed or spindle speed.
  std::uint32_t taken_letters = 0;
  bool names_motion = false;
  bool machine_coordinates = false;
  bool dwell = false;
  bool starts_spindle = false;
  bool may_take_s = false;  ///< Some controller gives one of the codes an S of its own.
  bool uses_p = false;      ///< P is not a count of turns.
  bool feed_mode_changed = false;
  bool units_changed = false;

  bool notation_changed = false;  ///< Units, distance mode, plane or work system are named.
  bool stops_after = false;       ///< G9 and the pauses.
  bool pause = false;
  bool changes_board = false;
  bool tool_change = false;
  bool sets_tool = false;  ///< M61.
  bool program_end = false;
  bool call = false;
  bool call_return = false;
  bool marlin_code = false;
  bool keep_whole = false;  ///< Controllers differ on when some code of the line acts, so it cannot be split.
};

/// Applies a line's G and M codes to the controller's modes. Refuses a code that would change the cut in a
/// way that is not followed.
Actions apply_codes(const Block& block, Controller& controller, Recorder& recorder);

/// The part of apply_codes that reads the M codes.
void apply_m_codes(const Block& block, Controller& controller, Recorder& recorder, Actions& actions);

/// Refuses a spindle speed that is out of range.
float checked_rpm(double rpm);

}  // namespace grainforce::gcode
