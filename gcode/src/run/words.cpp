#include "run/words.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "limits.hpp"
#include "refusal.hpp"
#include "text/scanner.hpp"

namespace grainforce::gcode {
namespace {

/// In a pause the operator jogs the tool, so where it was says nothing of a new zero. One for Z is a new
/// tool's, and one for X or Y a new board's.
unsigned axes_to_zero(const Block& block, Controller& controller, Recorder& recorder) {
  const unsigned xy = block.axes() & kXyAxes;
  const bool is_probed =
      recorder.boards().has_paused_since_cut() && (xy & ~controller.coordinates.known) != 0;
  if (xy != 0 && (controller.paused_since_move || is_probed)) {
    controller.coordinates.forget_zero(xy);
    recorder.boards().change(Boards::Cause::new_zero, recorder.line());
  }
  if (controller.paused_since_move && (block.axes() & controller.coordinates.known & kZAxis) != 0) {
    recorder.assume(
        "A Z zero that is set after a pause or a tool change is taken to be the same zero as before.");
    controller.coordinates.forget(kZAxis);
  }
  return block.axes();
}

void set_work_offset(const Block& block, Controller& controller, Recorder& recorder) {
  // The forms of G10, by their L. Fanuc has 10 to 13 for its tool table.
  constexpr double kToolTable = 1;
  constexpr double kOffset = 2;
  constexpr double kPosition = 20;
  Coordinates& coordinates = controller.coordinates;
  const double form = block.value_or('L', 0);
  if (form == kToolTable || (form >= 10 && form <= 13)) {
    constexpr double kFanucRadius = 12;
    if ((form == kToolTable || form == kFanucRadius) && block.has('P') && block.has_any(letters("DR"))) {
      const double radius = block.has('D') ? block.value('D') / 2 : block.value('R');  // Mach4 has D
      controller.table_radii_mm[whole_number(block, 'P', 0, kMaxToolNumber)] =
          radius * controller.modes.mm_per_unit();
    }
    if (block.axes() != 0 && recorder.stretches_cut() > 0 && !controller.tool_is_fresh) {
      recorder.warn(
          "tool_length",
          "G10 changes the tool table between cuts; the machine may cut at another depth than is analysed");
    }
    coordinates.doubtful = kAllAxes;
    return;
  }
  if (form != kOffset && form != kPosition)
    refuse("G10 is followed only where it sets a work offset (L2, L20) or the tool table", kPostAgain);
  if (block.value_or('R', 0) != 0) {
    refuse("G10 with R (a rotation of the coordinates) is not supported",
           "Turn the toolpath in the CAM instead.");
  }
  const int number = block.has('P') ? whole_number(block, 'P', 0, kMaxWorkSystems) : 0;
  const int system = number == 0 ? coordinates.system() : number - 1;
  const Vec3 values = axis_words_mm(block, controller.modes);
  if (form == kPosition)
    return coordinates.set_position_in_system(system, axes_to_zero(block, controller, recorder), values);
  const Vec3 before = coordinates.offset();
  coordinates.set_offset(system, block.axes(), values);
  if (recorder.boards().has_paused_since_cut() && norm_xy(coordinates.offset() - before) > 0)
    recorder.boards().change(Boards::Cause::new_zero, recorder.line());
}

}  // namespace

void check_other_axes(const Block& block) {
  if (block.value_or('E', 0) != 0) {
    const Word& word = block.word('E');
    if (word.begin > 0 && is_digit(block.text[word.begin - 1]) && !word.has_point) {
      refuse("a number has an exponent, " + excerpt(word.text(block.text)) +
                 ", which most controllers read as an E word",
             "Set the post-processor to write plain decimals. Programs for 3D printers cannot be analysed.");
    }
    if (!word.has_point) refuse("E, a work offset on some controllers, is not followed", kPostAgain);
    refuse("this is a 3D printer's program: E drives an extruder", "Give a milling program from a CAM.");
  }
  for (const char letter : {'U', 'V', 'W'}) {
    if (!block.has(letter)) continue;
    refuse(fmt::format("the program moves a {} axis", letter),
           "Only X, Y, Z and one rotary axis are modelled.");
  }
}

void set_feed_speed_and_tool(const Block& block, const Actions& actions, Controller& controller,
                             Recorder& recorder) {
  if (actions.feed_mode_changed) controller.feed_word = 0;
  if (block.has('F')) {
    controller.feed_word = block.value('F');
    controller.feed_in_inches = controller.modes.units == Units::inch;
    if (controller.feed_word < 0 || controller.feed_mm_min() > kMaxFeedMmMin)
      refuse(fmt::format("the feed F{:g} is out of range", controller.feed_word), kPostAgain);
  }
  if (block.has('S')) controller.rpm = checked_rpm(block.value('S'));
  if (block.has('S') || actions.starts_spindle)
    recorder.add_spindle_line(block.has('S'), actions.starts_spindle);
  // The Carvera and RepRapFirmware put the tool away with T-1.
  if (block.has('T') && !actions.sets_tool)
    controller.selected_tool = whole_number(block, 'T', kNoTool, kMaxToolNumber);
  if (actions.tool_change || actions.sets_tool) {
    using ToolWord = Recorder::ToolWord;
    recorder.add_tool_event(!actions.tool_change ? ToolWord::set
                            : block.has('T')     ? ToolWord::change
                                                 : ToolWord::bare_change);
    controller.changed_tool = controller.selected_tool;
    controller.table_length = TableLength::unused;
    controller.at_rest = controller.paused_since_move = controller.tool_is_fresh = true;
  } else if (block.has('T')) {
    recorder.add_tool_event(Recorder::ToolWord::select);
    if (controller.changed_tool) return;  // it only readies the next tool
    controller.table_length = TableLength::unused;
    controller.tool_is_fresh = true;
  }
}

double dwell_seconds(const Block& block, char letter, Recorder& recorder) {
  // P is in seconds for GRBL and LinuxCNC, and in milliseconds for Marlin and Fanuc. Nobody waits 100 s.
  const Word& word = block.word(letter);
  if (word.value < 0) refuse("the dwell is negative", kPostAgain);
  const bool for_marlin = recorder.dialect().marlin_codes;
  bool milliseconds = letter == 'P' && (for_marlin || (word.value >= 100 && !word.has_point));
  if (milliseconds && word.value > 0 && !block.has_any(letters("XYZ"))) {
    recorder.warn_for_grbl(
        fmt::format("GRBL takes G4's P in seconds, so P{0:g} waits for {0:g} s", word.value));
    milliseconds = for_marlin || !recorder.options().grbl;
  }
  if (milliseconds) recorder.assume("Dwells are read in milliseconds.");
  return std::min(milliseconds ? word.value / 1000 : word.value, kMaxDwellS);
}

std::uint32_t dwell(const Block& block, const Actions& actions, Controller& controller, Recorder& recorder) {
  controller.at_rest = true;
  // Marlin's S comes before its P. Elsewhere S is the time only if nothing else is, and Siemens has F.
  for (const char letter : std::string_view(recorder.dialect().marlin_codes ? "SPUXF" : "PUXSF")) {
    if (!block.has(letter) || (letter == 'S' && actions.starts_spindle)) continue;
    if (letter == 'F' && (actions.names_motion || block.has_any(letters("YZIJKR"))))
      continue;  // the move's own
    controller.waiting_s += dwell_seconds(block, letter, recorder);
    return letter == 'X' ? letters("XYZ") : 1U << (letter - 'A');
  }
  return 0;
}

Vec3 axis_words_mm(const Block& block, const Modes& modes) {
  const Vec3 words =
      Vec3{block.value_or('X', 0), block.value_or('Y', 0), block.value_or('Z', 0)} * modes.mm_per_unit();
  check_range(words);
  return words;
}

void set_offsets(const Block& block, const Actions& actions, Controller& controller, Recorder& recorder) {
  Coordinates& coordinates = controller.coordinates;
  coordinates.select_system(controller.modes.work_system);
  if (actions.shift == Actions::Shift::restore) {
    coordinates.restore_shift();
  } else if (actions.shift != Actions::Shift::none) {
    coordinates.cancel_shift(actions.shift == Actions::Shift::suspend);
  }
  if (actions.axes == Actions::Axes::set_offset) {
    set_work_offset(block, controller, recorder);
  } else if (actions.axes == Actions::Axes::local_offset) {
    coordinates.set_shift(block.axes(), axis_words_mm(block, controller.modes));
  } else if (actions.axes == Actions::Axes::set_position && !block.has_any(~letters("N"))) {
    coordinates.cancel_shift(false);  // as Smoothieware does
  } else if (actions.axes == Actions::Axes::set_position) {
    coordinates.set_position_by_shift(axes_to_zero(block, controller, recorder),
                                      axis_words_mm(block, controller.modes));
  }
  controller.update_notation();
}

bool set_tool_length(const Block& block, const Actions& actions, bool raises_are_lengths,
                     Controller& controller, Recorder& recorder) {
  using Length = Actions::Length;
  Coordinates& coordinates = controller.coordinates;
  coordinates.doubtful |= kZAxis;
  controller.length_row.reset();
  if (block.value_or('H', 0) > 0) {
    controller.length_row = static_cast<int>(std::min<double>(block.value('H'), kMaxToolNumber));
    if (actions.length == Length::added) recorder.warn_of_length_row();
  }
  bool raises = false;
  if (actions.length == Length::from_table || actions.length == Length::off) {
    const bool cancels = actions.length == Length::off || block.value_or('H', 1) == 0;
    if (!cancels || controller.table_length == TableLength::applied)
      controller.table_length = cancels ? TableLength::cancelled : TableLength::applied;
    coordinates.set_tool_offset(kAllAxes, {});
  } else {
    Vec3 offset = axis_words_mm(block, controller.modes);
    if (actions.length == Length::added) offset = offset + coordinates.tool_offset();
    check_range(offset);
    raises = offset.z > 0 && controller.tool_is_fresh;
    if (raises && raises_are_lengths) {
      recorder.assume(
          "A G43.1 that raises Z for a new tool is taken as that tool's length, so the cuts keep their "
          "depth.");
      offset.z = 0;
    }
    if (block.axes() != 0 && offset != Vec3{})
      recorder.assume("G43.1 is taken to shift the cuts, and not to make up for the tool's length.");
    coordinates.set_tool_offset(block.axes(), offset);
    coordinates.doubtful |= block.axes();
  }
  controller.update_notation();
  return raises;
}

}  // namespace grainforce::gcode
