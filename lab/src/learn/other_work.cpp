#include "learn/other_work.hpp"

#include <algorithm>
#include <span>

namespace grainforce::learn {
namespace {

/// A spindle draws as much as in a cut while it starts, but for no longer than this.
constexpr double kLongestStartS = 15;

bool stands(const LogStep& step, const Regression& fit) { return step.reading < 0.2 * fit.line.intercept(); }

/// The most by which noise, or the meter's last digit, lifts a reading above the lowest near it.
double noise_in(const std::vector<double>& readings) {
  std::vector<double> changes;
  for (std::size_t i = 1; i < readings.size(); ++i)
    changes.push_back(std::abs(readings[i] - readings[i - 1]));
  const double usual = quantile(changes, 0.5);
  std::erase(changes, 0);
  return std::max(3.3 * usual, 1.5 * quantile(changes, 0.2));
}

/// Whether the spindle cuts in these steps. It may idle a little higher than in the job, when cold or at
/// another speed, so a light cut counts only where the reading rises, holds and falls again.
bool cuts_in(std::span<const LogStep> steps, double step_s, const Regression& fit) {
  constexpr double kLightCutS = 60, kShortestCutS = 2;
  const double idle = fit.line.intercept(), range = fit.line.slope() * fit.most_power_w;
  std::vector<double> readings;
  for (const LogStep& step : steps) {
    if (!std::isnan(step.reading) && !stands(step, fit)) readings.push_back(step.reading);
  }
  const double rise = std::max(0.06 * range, noise_in(readings));
  const std::ptrdiff_t reach = std::lround(kLightCutS / step_s);
  double cutting_s = 0, run_s = 0;
  for (auto at = readings.begin(); at != readings.end(); ++at) {
    const double before = *std::min_element(at - std::min(reach, at - readings.begin()), at + 1),
                 after = *std::min_element(at, at + std::min(reach + 1, readings.end() - at));
    const bool cuts = *at > std::min(idle + 0.25 * range, std::max({idle, before, after}) + rise);
    run_s = cuts ? run_s + step_s : 0;
    cutting_s += run_s > kShortestCutS ? step_s : 0;
  }
  return cutting_s > kLongestStartS + 2 * step_s;
}

/// What follows a stop of the spindle is another job's affair.
bool cuts_beside(const LoadLog& log, Sampling sampling, const Warp& warp, const Regression& fit, bool after) {
  constexpr double kReachS = 600;
  const double step_s = warp.log.step_s;
  const double from_s =
      warp.log.middle_s(warp.first + (after ? warp.places.size() : 0)) - step_s / 2 - (after ? 0 : kReachS);
  if (from_s >= log.times_s.back() || from_s + kReachS <= log.times_s.front()) return false;
  std::vector<LogStep> steps = log_steps(log, sampling, from_s, from_s + kReachS, step_s).steps;
  if (!after) std::ranges::reverse(steps);
  const auto stop = std::ranges::find_if(steps, [&](const LogStep& step) { return stands(step, fit); });
  return cuts_in({steps.begin(), stop}, step_s, fit);
}

}  // namespace

std::string other_work(const Timeline& timeline, const LoadLog& log, Sampling sampling, const Warp& warp,
                       const Regression& fit) {
  if (cuts_beside(log, sampling, warp, fit, false)) return "the spindle cuts before it starts";
  if (cuts_beside(log, sampling, warp, fit, true)) return "the spindle cuts on after its end";
  const std::vector<Placement>& places = warp.places;
  const double step_s = warp.log.step_s;
  for (std::size_t from = 0, to = 0; from < places.size(); from = to + 1) {
    for (to = from; to < places.size() && places[to].is_paused;) ++to;
    if (to == from) continue;
    if (cuts_in(std::span(warp.log.steps).subspan(warp.first + from, to - from), step_s, fit))
      return "the spindle cuts where the program does not";
    const double left_s = timeline.duration_s() - places[from].program_s;
    const bool ends_log =
        static_cast<double>(warp.log.steps.size() - warp.first - to) * step_s < 3 * step_s + 3;
    if (ends_log && static_cast<double>(to - from) * step_s > kLongestStartS && left_s > kLongestStartS &&
        timeline.mean_over(places[from].program_s, timeline.duration_s()).sideways_w * left_s >
            3 * fit.most_power_w)
      return "the spindle stops cutting before the program does";
  }
  return "";
}

}  // namespace grainforce::learn
