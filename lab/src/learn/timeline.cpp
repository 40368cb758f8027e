#include "learn/timeline.hpp"

#include <algorithm>

namespace grainforce::learn {

void Timeline::Integral::add(double from_s, double to_s, double amount) {
  if (amount <= 0) return;
  if (from_s > times_s_.back()) {
    times_s_.push_back(from_s);
    sums_.push_back(sums_.back());
  }
  times_s_.push_back(std::max(to_s, times_s_.back()));
  sums_.push_back(sums_.back() + amount);
}

double Timeline::Integral::up_to(double time_s) const {
  const auto next = static_cast<std::size_t>(std::ranges::upper_bound(times_s_, time_s) - times_s_.begin());
  if (next == 0 || next == times_s_.size()) return next == 0 ? 0 : sums_.back();
  return std::lerp(sums_[next - 1], sums_[next],
                   (time_s - times_s_[next - 1]) / (times_s_[next] - times_s_[next - 1]));
}

Timeline::Timeline(const gcode::Program& program, const Job& job, const Analysis& analysis)
    : program_(program),
      speeds_(move_speeds(program.moves, job.machine)),
      starts_s_(start_times_s(program, analysis)),
      duration_s_(analysis.summary.machine_time_s) {
  constexpr double kSpinUpS = 3;
  constexpr double kSteepestSideways = 0.2;
  const auto is_on = [](const gcode::Move& move) { return move.spindle != gcode::Spindle::off; };
  const bool switched_by_hand = std::ranges::none_of(program.moves, is_on);
  double last_rpm = 0, steady_from_s = 0;
  for (std::size_t i = 0; i < program.moves.size(); ++i) {
    const gcode::Move& move = program.moves[i];
    const double from_s = starts_s_[i] - move.dwell_s, to_s = from_s + analysis.moves[i].time_s;
    const double rpm = switched_by_hand || is_on(move) ? running_rpm(job, move) : 0;
    if (rpm != last_rpm || (i > 0 && move.tool != program.moves[i - 1].tool))
      steady_from_s = from_s + kSpinUpS;
    last_rpm = rpm;
    const double unsure_to_s = rpm == 0 || !analysis.moves[i].checked ? to_s : std::min(to_s, steady_from_s);
    unsure_s_.add(from_s, unsure_to_s, unsure_to_s - from_s);
    const MoveSpeeds& speeds = speeds_[i];
    for (const Stretch& stretch : analysis.stretches_of(i)) {
      const double from_mm = stretch.from_t * speeds.length_mm, to_mm = stretch.to_t * speeds.length_mm;
      (-move.path.direction_at(stretch.middle_t()).z > kSteepestSideways ? plunge_j_ : sideways_j_)
          .add(starts_s_[i] + speeds.time_at_s(from_mm), starts_s_[i] + speeds.time_at_s(to_mm),
               stretch.mean_power_w * (to_mm - from_mm) * 60 / move.feed_mm_min);
    }
  }
}

Vec3 Timeline::position_at(double time_s) const {
  const auto next = std::ranges::upper_bound(starts_s_, time_s) - starts_s_.begin();
  const auto move = static_cast<std::size_t>(std::max<std::ptrdiff_t>(next - 1, 0));
  const double whole_s = speeds_[move].time_at_s(speeds_[move].length_mm);
  return program_.moves[move].path.point_at(whole_s > 0 ? (time_s - starts_s_[move]) / whole_s : 1);
}

ProgramStep Timeline::mean_over(double from_s, double to_s) const {
  const double span_s = to_s - from_s;
  return {static_cast<float>(sideways_j_.between(from_s, to_s) / span_s),
          static_cast<float>(plunge_j_.between(from_s, to_s) / span_s),
          unsure_s_.between(from_s, to_s) > 0.2 * span_s};
}

std::vector<ProgramStep> Timeline::steps(double step_s) const {
  std::vector<ProgramStep> steps(static_cast<std::size_t>(std::max(1.0, std::round(duration_s_ / step_s))));
  const std::vector<gcode::Move>& moves = program_.moves;
  std::size_t move = 0;
  for (std::size_t j = 0; j < steps.size(); ++j) {
    const double from_s = static_cast<double>(j) * step_s;
    ProgramStep& step = steps[j] = mean_over(from_s, from_s + step_s);
    step.first_line = step.last_line = moves[move].line;
    for (const double share : {0.0, 0.5, 1.0}) step.reach.include(position_at(from_s + share * step_s));
    for (; move + 1 < moves.size() && starts_s_[move + 1] - moves[move + 1].dwell_s < from_s + step_s;
         ++move) {
      const gcode::Move& next = moves[move + 1];
      step.may_pause |= next.after_pause || next.tool != moves[move].tool || next.rpm != moves[move].rpm;
      step.first_line = std::min(step.first_line, next.line);
      step.last_line = std::max(step.last_line, next.line);
      step.reach.include(next.path.from);
    }
  }
  return steps;
}

std::vector<ProgramStep> as_metered(std::vector<ProgramStep> steps, double lag, double delay) {
  const double kept = lag > 0 ? std::exp(-1 / lag) : 0, mean_kept = lag * (1 - kept);
  for (float ProgramStep::*power : {&ProgramStep::sideways_w, &ProgramStep::plunge_w}) {
    std::vector<double> shown;
    double state = 0;
    for (const ProgramStep& step : steps) {
      shown.push_back(std::lerp(step.*power, state, mean_kept));
      state = std::lerp(step.*power, state, kept);
    }
    for (std::size_t i = 0; i < steps.size(); ++i) {
      const double at =
          std::clamp(static_cast<double>(i) - delay, 0.0, static_cast<double>(steps.size() - 1));
      const auto before = static_cast<std::size_t>(at);
      steps[i].*power = static_cast<float>(std::lerp(
          shown[before], shown[std::min(before + 1, steps.size() - 1)], at - static_cast<double>(before)));
    }
  }
  return steps;
}

double quantile(std::vector<double> values, double share) {
  if (values.empty()) return 0;
  const auto place = values.begin() + std::lround(share * static_cast<double>(values.size() - 1));
  std::ranges::nth_element(values, place);
  return *place;
}

Sampling sampling_of(const LoadLog& log) {
  constexpr std::size_t kEnoughWaits = 20'000;
  std::vector<double> waits_s;
  for (std::size_t row = 1; row < log.times_s.size(); row += 1 + log.times_s.size() / kEnoughWaits) {
    if (log.times_s[row] > log.times_s[row - 1]) waits_s.push_back(log.times_s[row] - log.times_s[row - 1]);
  }
  // Any log with uneven rows is taken to tell only changes.
  const double usual_s = quantile(waits_s, 0.5);
  if (log.tells_changes || quantile(waits_s, 0.8) > 2.1 * usual_s) return {quantile(waits_s, 0.15)};
  return {usual_s, std::max(3 * usual_s, 2.0)};
}

LogSteps log_steps(const LoadLog& log, Sampling sampling, double from_s, double to_s, double step_s) {
  const std::vector<double>& times_s = log.times_s;
  from_s = std::max(from_s, times_s.front());
  to_s = std::min(to_s, times_s.back() + sampling.period_s);
  LogSteps result{from_s, step_s};
  result.steps.resize(static_cast<std::size_t>(std::max(1.0, std::round((to_s - from_s) / step_s))));
  auto row = static_cast<std::size_t>(std::ranges::upper_bound(times_s, from_s) - times_s.begin()) - 1;
  for (std::size_t i = 0; i < result.steps.size(); ++i) {
    const double middle_s = result.middle_s(i), start_s = middle_s - step_s / 2,
                 end_s = middle_s + step_s / 2;
    double sum = 0, held_s = 0, nearest_s = 0.501 * step_s;
    for (;; ++row) {
      const double next_s = row + 1 < times_s.size() ? times_s[row + 1] : times_s[row] + sampling.period_s;
      const double until_s =
          next_s - times_s[row] > sampling.longest_hold_s ? times_s[row] + sampling.period_s : next_s;
      const double share_s = std::min(until_s, end_s) - std::max(times_s[row], start_s);
      if (share_s > 0 && !std::isnan(log.readings[row])) {
        sum += share_s * log.readings[row];
        held_s += share_s;
      }
      if (std::abs(times_s[row] - middle_s) < nearest_s) {
        nearest_s = std::abs(times_s[row] - middle_s);
        result.steps[i].row = static_cast<int>(row);
      }
      if (row + 1 == times_s.size() || next_s >= end_s) break;
    }
    result.steps[i].reading = static_cast<float>(held_s > 0.3 * step_s ? sum / held_s : std::nan(""));
  }
  return result;
}

}  // namespace grainforce::learn
