#include "run/interpreter.hpp"

#include <fmt/format.h>

#include <utility>

#include "comments/cam.hpp"
#include "refusal.hpp"
#include "run/grbl.hpp"
#include "run/words.hpp"

namespace grainforce::gcode {

Interpreter::Interpreter(SourceMap& source, Guesses guesses)
    : source_(source),
      guesses_(guesses),
      recorder_(source, controller_),
      other_runs_(source, flow_, controller_, recorder_) {
  controller_.modes.absolute_centres = guesses.absolute_centres;
  controller_.modes.units = guesses.inch_from_start ? Units::inch : source.options.units;
  if (guesses.units_in_comment != Units::unstated) {
    controller_.modes.units = guesses.units_in_comment;
    recorder_.assume(fmt::format("The program has no G20 or G21, and is read in {}, as its comment says.",
                                 guesses.units_in_comment == Units::inch ? "inches" : "millimetres"));
  }
  controller_.update_notation();
  recorder_.dialect().marlin_codes = guesses.marlin;
  if (guesses.absolute_centres)
    recorder_.assume("I, J and K are read as absolute centres (G90.1): only so do the arcs' radii agree.");
  if (guesses.inch_from_start) recorder_.assume("What comes before the program's G20 is read in inches too.");
  if (guesses.over_the_axis != 0) {
    recorder_.assume(
        fmt::format("The program names no {}, so the bit is taken to stand over the rotary axis.",
                    guesses.over_the_axis == axis_bit(0) ? 'X' : 'Y'));
  }
  if (guesses.start_at_origin)
    recorder_.assume("The program moves by increments (G91), so it is taken to start at X0 Y0 Z0.");
}

Program Interpreter::run() {
  try {
    for (ScriptLine& run : source_.script) {
      run.first_move = recorder_.move_count();
      run_line(run.line, source_.line(run.text_line));
    }
    for (std::uint32_t number = 0; source_.script.empty() && !stopped_ && (number = flow_.advance()) != 0;)
      run_line(number, source_.line(number));
  } catch (const InputError& error) {
    // No controller reads past the program's end, so notes may follow it. A line that runs again is no note.
    if (recorder_.end_line == 0 || recorder_.move_count() == 0 || recorder_.line_is_repeated() ||
        recorder_.is_full())
      refuse(error.cause(), error.remedy(),
             error.location().line != 0 ? error.location().line : recorder_.line());
    recorder_.warn("text_after_end",
                   "what follows the program's end cannot be run from this line on, and is not analysed");
  }
  finished_ = true;
  other_runs_.finish();
  mover_.finish();
  rotary_.finish();
  Program program = recorder_.finish();
  if (rotary_.letter() == 0) return program;
  program.axis = stock_axis();
  program.rotary_letter = rotary_.letter();
  take_feeds_over_stock(source_, program);
  return program;
}

StockAxis Interpreter::stock_axis() const {
  const unsigned named = mover_.axes_ever_known() & ~guesses_.over_the_axis & kXyAxes;
  const bool along_y = rotary_.letter() == 'B' || named == axis_bit(1);
  return source_.options.rotary_axis.value_or(StockAxis{along_y ? 1 : 0});
}

Guesses Interpreter::better_guesses() const {
  Guesses better = guesses_;
  better.inch_from_start |= inch_stated_late_;
  if (inch_stated_late_) return better;
  better.marlin |= source_.dialect.marlin_codes && mover_.counted_turns();
  const bool needs_units = source_.options.units == Units::unstated || source_.options.units_are_usual;
  if (finished_ && needs_units && !controller_.units_stated) better.units_in_comment = units_in_comment_;
  better.raises_are_lengths |= raised_a_fresh_tool_ && recorder_.stretches_cut() > 1;
  better.absolute_centres |= !finished_ && mover_.met_broken_arc_in_default_mode();
  better.start_at_origin |= finished_ && mover_.needs_an_origin();
  if (finished_ && rotary_.letter() != 0)
    better.over_the_axis |= axis_bit(1 - stock_axis().along) & ~mover_.axes_ever_known();
  return better;
}

void Interpreter::run_line(std::uint32_t number, std::string_view text) {
  recorder_.begin_line(number);
  tokenise(text, &parameters_, block_);
  other_runs_.begin_line(block_);
  check_against_grbl(block_, recorder_);
  for (const CommentSpan& span : block_.comments) {
    if (!recorder_.line_is_repeated()) recorder_.add_comment(span, block_.is_bare());
    recorder_.dialect().bracket_comments |= span.bracketed;
  }
  const CommentSpan message = block_.traits.message;
  if (message.end > 0 && !recorder_.line_is_repeated()) recorder_.add_comment(message, false);
  if (block_.traits.optional)
    recorder_.warn("block_delete", "a line that starts with '/' is analysed as if it runs");
  recorder_.dialect().program_marks |= block_.traits.kind != Block::Kind::words;
  switch (block_.traits.kind) {
    case Block::Kind::words:
      run_words();
      break;
    case Block::Kind::percent:
      if (recorder_.move_count() == 0 || trim(block_.text) != "%") break;
      recorder_.end_line = number;
      stopped_ = source_.options.stop_at_end;
      break;
    case Block::Kind::control:
      flow_.run_control(number, recorder_.end_line != 0);
      break;
    case Block::Kind::system_command:
      if (Scanner(block_.text).take("$J=")) refuse("a jog command ($J=) is not followed", kPostAgain);
      if (Scanner(block_.text).take("$H")) {
        controller_.coordinates.forget(kAllAxes);
        rotary_.leave();
      }
      break;
  }
  // A pause acts after its line's move, and so does what it says.
  if (message.end > 0) read_message(message);
  for (const CommentSpan& span : block_.comments) read_message(span);
  if (const int unset = parameters_.take_unset_read()) {
    recorder_.warn(
        "unset_parameter",
        fmt::format("#{} is read before it is set, and taken as 0; the machine may hold another value",
                    unset));
  }
}

void Interpreter::read_message(const CommentSpan& span) {
  const std::string_view text = trim(block_.text.substr(span.begin, span.end - span.begin));
  recorder_.boards().read_message(board_message_in(text), recorder_.line());
  if (recorder_.move_count() == 0 && units_in_comment_ == Units::unstated)
    units_in_comment_ = units_told_in(text);
}

void Interpreter::run_words() {
  const Block::Traits& traits = block_.traits;
  if (traits.assigns) parameters_.commit();
  if (traits.has_gap)
    recorder_.warn("blank_in_number", "a number has blanks between its digits, which are read as one number");
  const Units units_before = controller_.modes.units;
  actions_ = block_.has_codes() ? apply_codes(block_, controller_, recorder_) : Actions{};
  if (controller_.modes.units != units_before) change_units(units_before);
  recorder_.dialect().marlin_codes |= actions_.marlin_code || (traits.marlin_text && !block_.g_codes.empty());
  recorder_.dialect().checksums |= traits.checksum != 0;
  if (actions_.dwell) actions_.taken_letters |= dwell(block_, actions_, controller_, recorder_);
  actions_.keep_whole |= block_.has_any(actions_.taken_letters);
  block_.traits.present &= ~actions_.taken_letters;
  if (block_.has_any(letters("ABCEUVW"))) {
    check_other_axes(block_);
    rotary_.read_words();
    const std::uint32_t turned = rotary_.is_named() ? 1U << (rotary_.letter() - 'A') : 0;
    actions_.keep_whole |= block_.has_any(letters("ABCEUVW") & ~turned);
  }
  if (block_.has_any(letters("FST")) || actions_.feed_mode_changed || !block_.m_codes.empty())
    set_feed_speed_and_tool(block_, actions_, controller_, recorder_);
  if (actions_.length != Actions::Length::none)
    raised_a_fresh_tool_ |=
        set_tool_length(block_, actions_, guesses_.raises_are_lengths, controller_, recorder_);
  if (actions_.notation_changed) {
    set_offsets(block_, actions_, controller_, recorder_);
    rotary_.set_offsets();
  }

  const std::uint32_t moves_before = recorder_.move_count();
  const Step::Travel travel = mover_.run();
  follow_feed_of_cuts(travel, moves_before);
  if (travel != Step::Travel::none || recorder_.move_count() > moves_before || block_.has('F') ||
      actions_.feed_mode_changed) {
    record_step(travel);
  }
  other_runs_.end_line(block_, actions_, moves_before);
  finish_line();
}

/// LinuxCNC reads a line's F before its G20 or G21, and so in the old unit. GRBL reads it in the new one.
void Interpreter::change_units(Units before) {
  if (before == Units::unstated && !recorder_.is_past_approach()) {
    // Some posts park the tool before they state the unit. The machine is then in the unit of its programs.
    recorder_.confirm_unit();
    inch_stated_late_ =
        controller_.modes.units == Units::inch && (recorder_.move_count() > 0 || controller_.feed_word > 0);
    stopped_ |= inch_stated_late_;
  }
  if (before == Units::unstated && controller_.modes.units == Units::mm) return;
  actions_.units_changed = actions_.keep_whole = true;
  if (before == Units::unstated || !block_.has('F')) return;
  recorder_.warn("conflicting_units",
                 "an F stands on the line that changes the unit; it is read in the new unit, but LinuxCNC "
                 "reads it in the old one. Put the change on a line of its own");
}

/// Smoothieware keeps an F that stands on a G0 as its rapid rate, and goes on cutting at the F before it.
void Interpreter::follow_feed_of_cuts(Step::Travel travel, std::uint32_t first_move) {
  if (block_.has('F') && travel != Step::Travel::rapid) feed_of_cuts_mm_min_ = controller_.feed_mm_min();
  if (travel != Step::Travel::feed || feed_of_cuts_mm_min_ <= controller_.feed_mm_min() ||
      source_.options.of_grbl_family() || controller_.modes.inverse_time)
    return;
  for (std::uint32_t move = first_move; move < recorder_.move_count(); ++move) {
    if (recorder_.moves()[move].rapid) continue;
    recorder_.add_other_feed(
        {move, OtherFeed::Cause::feed_on_rapid, feed_of_cuts_mm_min_ * controller_.modes.feed_scale});
  }
}

void Interpreter::record_step(Step::Travel travel) {
  Step& step = recorder_.add_step(travel);
  step.sets_feed = block_.has('F') || actions_.feed_mode_changed;
  step.optional = block_.traits.optional;
  step.changes_units = actions_.units_changed;
  step.machine_move = actions_.machine_coordinates;
  step.plane = controller_.modes.plane;
  step.compensating = controller_.modes.compensation.is_on();
  step.ends_surely = controller_.coordinates.doubtful == 0;
  recorder_.dialect().feed_on_rapid |= travel == Step::Travel::rapid && block_.has('F');
}

void Interpreter::pause() {
  recorder_.note_pause();
  recorder_.boards().stop(true);
}

void Interpreter::finish_line() {
  if (actions_.changes_board) recorder_.boards().change(Boards::Cause::m60, recorder_.line());
  if (actions_.pause) pause();
  controller_.at_rest |= actions_.stops_after;
  controller_.paused_since_move |= actions_.pause;
  controller_.tool_is_fresh |= actions_.pause;
  if (actions_.call) flow_.call_subprogram(block_);
  if (actions_.call_return && !flow_.return_from_subprogram()) {
    if (recorder_.end_line == 0) {
      recorder_.warn("endless_program", "M99 starts the main program again; one run is analysed");
    }
    end_program();
  }
  if (actions_.program_end) end_program();
}

void Interpreter::end_program() {
  recorder_.dialect().program_marks = true;
  if (block_.traits.optional) return;
  // Programs are joined end to end, but an end inside a branch or a subroutine is meant.
  stopped_ |= source_.options.stop_at_end || flow_.is_nested(recorder_.line());
  recorder_.end_line = recorder_.line();
  pause();
  controller_.at_rest = controller_.paused_since_move = true;
  Modes& modes = controller_.modes;
  modes.cycle = Cycle::none;
  modes.work_system = 0;
  modes.plane = Plane::xy;
  modes.incremental = false;
  modes.compensation = {};
  modes.spindle = Spindle::off;
  controller_.table_length = TableLength::unused;
  if (std::exchange(modes.inverse_time, false)) controller_.feed_word = 0;
  controller_.coordinates.select_system(0);
  controller_.coordinates.doubtful = kAllAxes;
  controller_.update_notation();
}

std::optional<double> Interpreter::built_in(const ParameterId& id) const {
  constexpr int kFirstPosition = 5420;
  for (int axis = 0; axis < 3; ++axis) {
    if (id.number != kFirstPosition + axis && id.name != std::string{'_', axis_letter(axis)}) continue;
    if ((controller_.coordinates.known & axis_bit(axis)) == 0) return std::nullopt;
    return (controller_.coordinates.position - controller_.coordinates.offset())[axis] /
           controller_.modes.mm_per_unit();
  }
  const std::pair<std::string_view, bool> flags[] = {
      {"_METRIC", controller_.modes.units != Units::inch},
      {"_IMPERIAL", controller_.modes.units == Units::inch},
      {"_ABSOLUTE", !controller_.modes.incremental},
      {"_INCREMENTAL", controller_.modes.incremental},
      {"_TASK", true},
  };
  for (const auto& [name, is_set] : flags) {
    if (id.name == name) return is_set ? 1 : 0;
  }
  return std::nullopt;
}

}  // namespace grainforce::gcode
