#include "run/rotary.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "limits.hpp"
#include "refusal.hpp"

namespace grainforce::gcode {
namespace {

double feed_length_by(RotaryFeed reading, const Curve& path, Turn turn, const StockAxis& axis,
                      double mm_per_degree) {
  const double length_mm = path.length_mm();
  if (reading == RotaryFeed::degrees) return std::hypot(length_mm, static_cast<double>(turn.by_deg));
  if (reading == RotaryFeed::surface) return length_over_stock_mm(path, turn, axis);
  return length_mm > 0 ? length_mm : std::abs(turn.by_deg) * mm_per_degree;
}

/// The shortest and the longest, over the readings that the options leave open.
std::pair<double, double> feed_lengths_mm(const Curve& path, Turn turn, const StockAxis& axis,
                                          const ReadOptions& options, bool inch) {
  // Under G20, LinuxCNC takes the F of a turn alone as degrees a minute. Others multiply it by 25.4.
  const double mm_per_degree = inch && !options.of_grbl_family() ? kMmPerInch : 1;
  double shortest_mm = kInfinity, longest_mm = 0;
  for (const RotaryFeed reading : {RotaryFeed::degrees, RotaryFeed::xyz, RotaryFeed::surface}) {
    if (options.rotary_feed.value_or(reading) != reading) continue;
    const double length_mm = feed_length_by(reading, path, turn, axis, mm_per_degree);
    shortest_mm = std::min(shortest_mm, length_mm);
    longest_mm = std::max(longest_mm, length_mm);
  }
  return {shortest_mm, longest_mm};
}

}  // namespace

void RotaryAxis::read_words() {
  for (const char letter : {'A', 'B', 'C'}) {
    if (block_.value_or(letter, 0) == 0) continue;
    if (letter_ != 0 && letter != letter_) {
      refuse(fmt::format("the program turns two rotary axes ({} and {})", letter_, letter),
             "Five-axis work is not modelled. Post the operations that need one rotary axis on their own.");
    }
    if (letter == 'C' || recorder_.is_translation()) {
      refuse(fmt::format("the program turns a rotary axis ({})", letter),
             "Only A or B in G-code is modelled. Post the three-axis operations on their own.");
    }
    if (std::abs(block_.value(letter)) > kMaxAngleDeg)
      refuse(fmt::format("the angle {}{:g} is out of range", letter, block_.value(letter)), kPostAgain);
    if (actions_.axes == Actions::Axes::ignored || actions_.axes == Actions::Axes::local_offset ||
        (actions_.axes == Actions::Axes::set_offset && block_.value_or('L', 0) != 20)) {
      refuse("an offset of the rotary axis is followed only from G92 or G10 L20", kPostAgain);
    }
    letter_ = letter;
  }
  is_stated_ |= letter_ == 0 && !modes_.incremental && block_.has_any(letters("AB"));
}

void RotaryAxis::set_position(double& offset_deg) {
  const double word_deg = block_.value(letter_);
  // Before the first cut this says how the blank stands.
  if (recorder_.stretches_cut() == 0 && (is_lost_ || (!is_stated_ && angle_deg_ == 0))) {
    angle_deg_ = word_deg + this->offset_deg();
    is_lost_ = false;
  }
  offset_deg += angle_deg_ - this->offset_deg() - word_deg;
  is_stated_ = true;
  is_renumbered_ = false;
}

void RotaryAxis::set_offsets() {
  using Axes = Actions::Axes;
  using Shift = Actions::Shift;
  if (actions_.shift == Shift::restore) {
    if (suspended_shift_deg_ != 0) shift_deg_ = std::exchange(suspended_shift_deg_, 0);
  } else if (actions_.shift != Shift::none ||
             (actions_.axes == Axes::set_position && !block_.has_any(~letters("N")))) {
    suspended_shift_deg_ = actions_.shift == Shift::suspend ? suspended_shift_deg_ + shift_deg_ : 0;
    shift_deg_ = 0;
  }
  if (!is_named()) return;
  if (actions_.axes == Axes::renumber) is_renumbered_ = true;
  if (actions_.axes == Axes::set_position) set_position(shift_deg_);
  if (actions_.axes != Axes::set_offset) return;
  const double number = block_.value_or('P', 0);
  if (block_.value_or('L', 0) != 20 || (number != 0 && number != modes_.work_system + 1)) {
    refuse("an offset of the rotary axis is followed only from G92, or G10 L20 for the system in use",
           kPostAgain);
  }
  set_position(work_offsets_deg_[modes_.work_system]);
}

void RotaryAxis::leave() { is_lost_ |= is_named() || (letter_ != 0 && block_.axes() == 0); }

void RotaryAxis::note_way_round(const Move& move, double by_deg) {
  constexpr double kSmallStepDeg = 30;
  least_word_deg_ = std::min(least_word_deg_, block_.value(letter_));
  most_word_deg_ = std::max(most_word_deg_, block_.value(letter_));
  if (move.rapid || std::abs(by_deg) <= 180 || std::abs(by_deg) >= 360) return;
  long_turns_.push_back(
      {recorder_.move_count() - 1, 360 - std::abs(by_deg) < kSmallStepDeg && by_deg * last_turn_deg_ < 0});
}

void RotaryAxis::follow(Move& move, bool by_word) {
  if (letter_ == 0) return;
  const bool was_lost = is_lost_;
  double by_deg = 0;
  if (by_word && is_named()) {
    if (is_renumbered_ && !modes_.incremental)
      refuse("the rotary axis moves after G92.4, whose effect is not known", "Set its angle with G92.");
    by_deg = block_.value(letter_) + (modes_.incremental ? 0 : offset_deg() - angle_deg_);
    if (std::abs(by_deg) < 1e-7) by_deg = 0;  // What is left of adding an offset.
    if (!modes_.incremental) {
      if (!is_stated_ && recorder_.stretches_cut() > 0)
        recorder_.assume(fmt::format("The blank is taken to stand at {}0 when the program starts.", letter_));
      note_way_round(move, by_deg);
      move.splittable &= is_stated_;
      is_stated_ = true;
      is_lost_ = false;
    }
  }
  if (by_deg != 0 && (modes_.drills() || modes_.compensation.is_on())) {
    refuse("the rotary axis turns in a drilling cycle, or under G41 or G42",
           "Let the post turn it on a line of its own, before the cycle or the offset starts.");
  }
  move.turn = {static_cast<float>(std::fmod(angle_deg_, 360)), static_cast<float>(by_deg)};
  angle_deg_ += by_deg;
  last_turn_deg_ = move.rapid ? 0 : by_deg;
  move.start_known &= !was_lost;
  move.end_known &= !is_lost_;
  move.splittable &= !was_lost && !(move.turns() && move.path.is_arc());
}

// A program whose angles span a whole turn was written for an axis that runs on, as all of GRBL's family do.
void RotaryAxis::finish() {
  const double span_deg = most_word_deg_ - least_word_deg_;
  if (span_deg > 360 || recorder_.options().of_grbl_family()) return;
  for (const auto& [index, seems_to_roll_over] : long_turns_) {
    if (span_deg == 360 && !seems_to_roll_over) continue;
    Move& move = recorder_.moves()[index];
    move.way_unknown = true;
    recorder_.warn_at(
        move.line, "rotary_way",
        fmt::format("{} turns by {:g}°, but some controllers take the short way round. Such moves "
                    "are checked as written, and keep their feed. Post angles that run on past 360°",
                    letter_, std::abs(move.turn.by_deg)));
  }
}

double feed_length_mm(const Curve& path, Turn turn, const StockAxis& axis, const ReadOptions& options,
                      bool inch) {
  return turn.by_deg == 0 ? path.length_mm() : feed_lengths_mm(path, turn, axis, options, inch).first;
}

void take_feeds_over_stock(const SourceMap& source, Program& program) {
  constexpr double kSameFeed = 1.05;
  const StockAxis axis = program.axis.value();
  bool is_told = false;
  auto other = program.other_feeds.begin();
  for (std::size_t step = 0, i = 0; i < program.moves.size(); ++i) {
    Move& move = program.moves[i];
    if (!move.turns()) continue;
    move.turning_length_mm = static_cast<float>(length_over_stock_mm(move.path, move.turn, axis));
    if (move.rapid) continue;
    while (step + 1 < source.steps.size() && source.steps[step + 1].first_move <= i) ++step;
    const Notation& notation = source.notations[source.steps[step].notation];
    if (notation.inverse_time) {
      move.feed_mm_min = source.steps[step].feed_word * notation.feed_scale * move.turning_length_mm;
      continue;
    }
    const auto [shortest_mm, longest_mm] =
        feed_lengths_mm(move.path, move.turn, axis, source.options, notation.inch);
    move.feed_mm_min *= move.turning_length_mm / shortest_mm;
    for (; other != program.other_feeds.end() && other->move <= i; ++other)
      other->feed_mm_min *= other->move == i ? move.turning_length_mm / shortest_mm : 1;
    if (longest_mm <= kSameFeed * shortest_mm || std::exchange(is_told, true)) continue;
    program.warnings.insert(
        std::ranges::upper_bound(program.warnings, move.line, {}, &Warning::line),
        {move.line,
         "rotary_feed",
         {"controllers read F differently while the blank turns, so loads and times are those of the fastest "
          "reading, and a lowered feed may be far too slow on yours. Say how it reads F",
          {"rotary_feed"}}});
  }
}

}  // namespace grainforce::gcode
