#include "learn/regression.hpp"

#include <algorithm>

namespace grainforce::learn {
namespace {

/// Means over this long forgive a small error in time, which would flatten the line.
constexpr double kWindowS = 2;

struct Window {
  double watts = 0;
  double reading = 0;
  std::size_t first = 0;
  std::size_t end = 0;
};

std::vector<Window> windows_of(const Warp& warp, const std::vector<ProgramStep>& steps) {
  const auto width = static_cast<std::size_t>(std::max(1.0, std::round(kWindowS / warp.log.step_s)));
  std::vector<Window> windows;
  Window window;
  for (std::size_t i = 0; i < steps.size(); ++i) {
    const float reading = warp.log.steps[warp.first + i].reading;
    if (steps[i].is_unsure || std::isnan(reading)) {
      window = {.first = i + 1};
      continue;
    }
    window.watts += steps[i].sideways_w / static_cast<double>(width);
    window.reading += reading / static_cast<double>(width);
    window.end = i + 1;
    if (window.end - window.first < width) continue;
    windows.push_back(window);
    window = {.first = i + 1};
  }
  return windows;
}

LineFit line_through(const std::vector<Window>& windows) {
  LineFit line;
  for (const Window& window : windows) line.add(window.watts, window.reading);
  return line;
}

/// An error in time or in the lag only moves work from one window to the next, so running means tell the
/// scale more truly, unless they are all alike.
LineFit scale_line(const std::vector<Window>& windows) {
  constexpr std::size_t kSpan = 4;
  LineFit means;
  for (std::size_t first = 0; first + kSpan <= windows.size(); ++first) {
    Window mean;
    for (const Window& window : std::span(windows).subspan(first, kSpan)) {
      mean.watts += window.watts / kSpan;
      mean.reading += window.reading / kSpan;
    }
    means.add(mean.watts, mean.reading);
  }
  const LineFit plain = line_through(windows);
  return windows.size() >= 6 * kSpan && means.r() > plain.r() ? means : plain;
}

/// A meter's glitch, or a vacuum that starts, must not tilt the line.
void drop_outliers(std::vector<Window>& windows) {
  const LineFit line = line_through(windows);
  const auto miss = [&](const Window& w) {
    return std::abs(w.reading - line.intercept() - line.slope() * w.watts);
  };
  std::vector<double> misses(windows.size());
  std::ranges::transform(windows, misses.begin(), miss);
  const double most = 3 * quantile(misses, 0.9);
  std::erase_if(windows, [&](const Window& window) { return miss(window) > most + 1e-6; });
}

void measure_pace(const Timeline& timeline, const Warp& warp, Regression& result) {
  double running_s = 0, seen_s = 0, slipped_s = 0;
  std::vector<double> run;
  for (std::size_t i = 0; i < warp.places.size(); ++i) {
    if (warp.places[i].is_paused) continue;
    running_s += warp.log.step_s;
    seen_s += std::isnan(warp.log.steps[warp.first + i].reading) ? 0 : warp.log.step_s;
    run.push_back(warp.places[i].program_s);
  }
  const double span_s = run.back() - run.front() + warp.program_step_s();
  result.slowness = running_s / span_s;
  result.covered = std::min(1.0, seen_s / running_s * span_s / timeline.duration_s());
  for (std::size_t i = 1; i < run.size(); ++i)
    slipped_s += std::abs(run[i] - run[i - 1] - warp.program_step_s());
  result.slipped = std::max(0.0, slipped_s / span_s - std::abs(result.slowness / warp.expected.slowness - 1));
}

struct RigidMatch {
  LineFit line;
  double weight = 0;  ///< The part's variance: a steady cut fits anywhere.
};

/// Slides a part of the program along the log, to where they correlate best.
RigidMatch best_rigid_match(std::span<const ProgramStep> part, const std::vector<float>& readings) {
  if (part.size() < 4 || part.size() > readings.size()) return {};
  const auto size = static_cast<double>(part.size());
  double mean_w = 0, variance = 0, sum = 0, squares = 0;
  for (const ProgramStep& step : part) mean_w += step.sideways_w / size;
  std::vector<float> products(readings.size() - part.size() + 1);
  for (std::size_t j = 0; j < part.size(); ++j) {
    const auto deviation = static_cast<float>(part[j].sideways_w - mean_w);
    variance += deviation * deviation;
    for (std::size_t i = 0; i < products.size(); ++i) products[i] += deviation * readings[i + j];
  }
  std::pair<double, std::size_t> best{0, 0};
  for (std::size_t end = 0; end < readings.size(); ++end) {
    sum += readings[end];
    squares += 1.0 * readings[end] * readings[end];
    if (end + 1 < part.size()) continue;
    const std::size_t i = end + 1 - part.size();
    const double spread = squares - sum * sum / size;
    if (spread > 1e-6 * squares) best = std::max(best, {products[i] / std::sqrt(spread), i});
    sum -= readings[i];
    squares -= 1.0 * readings[i] * readings[i];
  }
  RigidMatch match{.weight = variance};
  for (std::size_t j = 0; j < part.size(); ++j) {
    if (!part[j].is_unsure) match.line.add(part[j].sideways_w, readings[best.second + j]);
  }
  return match;
}

}  // namespace

Regression regress(const Timeline& timeline, const Warp& warp, bool find_lag) {
  constexpr double kRestartS = 3;
  Regression result;
  if (warp.places.empty()) return result;
  measure_pace(timeline, warp, result);
  const double step_s = warp.log.step_s, half_s = warp.program_step_s() / 2;
  std::vector<ProgramStep> steps;
  double running_s = kInfinity, sure_s = kInfinity;
  for (const Placement& place : warp.places) {
    running_s = place.is_paused ? 0 : running_s + step_s;
    steps.push_back(place.is_paused ? ProgramStep{}
                                    : timeline.mean_over(place.program_s - half_s, place.program_s + half_s));
    steps.back().is_unsure |= running_s < kRestartS;
    // A slow meter still shows the spindle's start.
    sure_s = steps.back().is_unsure ? 0 : sure_s + step_s;
    steps.back().is_unsure |= sure_s < 3 * warp.expected.lag_s;
  }
  const double plunge_limit_w = 0.1 * typical_power_w(steps);
  // Every lag is judged on the same windows, or one would win by hiding those that fit badly.
  const std::vector<ProgramStep> as_expected = as_metered(steps, warp.expected.lag_s / step_s, 0);
  for (std::size_t i = 0; i < steps.size(); ++i)
    steps[i].is_unsure |= as_expected[i].plunge_w > plunge_limit_w;
  double best_r = line_through(windows_of(warp, steps)).r();
  for (const double lag_s : {0.0, 0.3, 0.6, 1.0, 1.5, 2.0, 2.6, 3.5, 5.0}) {
    for (int half_steps = -8; find_lag && half_steps <= 6; ++half_steps) {
      const double delay_s = half_steps * std::max(step_s, 1.0) / 2;
      const double r =
          line_through(windows_of(warp, as_metered(steps, lag_s / step_s, delay_s / step_s))).r();
      if (r > best_r) std::tie(best_r, result.lag_s, result.delay_s) = std::tuple(r, lag_s, delay_s);
    }
  }
  steps = as_metered(steps, result.lag_s / step_s, result.delay_s / step_s);
  std::vector<Window> windows = windows_of(warp, steps);
  drop_outliers(windows);
  result.r = line_through(windows).r();
  result.window_count = windows.size();
  result.line = find_lag ? scale_line(windows) : line_through(windows);
  for (std::size_t i = 0; i < warp.log.steps.size(); ++i)
    result.trace.push_back({warp.log.middle_s(i), warp.log.steps[i].reading, std::nanf("")});
  for (std::size_t i = 0; i < steps.size(); ++i) {
    if (!warp.places[i].is_paused)
      result.trace[warp.first + i].predicted = steps[i].sideways_w + steps[i].plunge_w;
  }
  for (const Window& window : windows) {
    result.most_power_w = std::max(result.most_power_w, window.watts);
    result.most_reading = std::max(result.most_reading, window.reading);
    for (std::size_t i = window.first; i < window.end; ++i) result.trace[warp.first + i].fitted = true;
  }
  return result;
}

std::vector<Expectation> first_expectations(const Timeline& timeline, const LogSteps& log) {
  std::vector<float> readings;
  for (const LogStep& step : log.steps)
    readings.push_back(!std::isnan(step.reading) ? step.reading : readings.empty() ? 0 : readings.back());
  std::vector<Expectation> at_even_pace, at_best_pace;
  double best_score = 0;
  for (const double slowness : {1.0, 0.85, 0.92, 1.07, 1.15, 1.25, 1.35}) {
    const std::vector<ProgramStep> steps = timeline.steps(log.step_s / slowness);
    std::vector<Expectation> found;
    double score = -0.3 * std::abs(std::log(slowness));
    for (const std::size_t parts : {1, 2, 5}) {
      const std::size_t size = steps.size() / parts;
      RigidMatch best;
      double weighted_r = 0, weights = 1e-30;
      for (std::size_t part = 0; part < parts; ++part) {
        const RigidMatch match = best_rigid_match(std::span(steps).subspan(part * size, size), readings);
        weighted_r += match.weight * match.line.r();
        weights += match.weight;
        if (match.weight * std::pow(match.line.r(), 5) > best.weight * std::pow(best.line.r(), 5))
          best = match;
      }
      score += parts > 1 ? weighted_r / weights : 0;
      if (best.line.slope() > 0) found.push_back({best.line.intercept(), best.line.slope(), slowness});
    }
    if (slowness == 1) at_even_pace = found;
    if (score > best_score) at_best_pace = slowness == 1 ? std::vector<Expectation>() : found;
    best_score = std::max(best_score, score);
  }
  at_even_pace.insert(at_even_pace.end(), at_best_pace.begin(), at_best_pace.end());

  // Where pauses spoil every rigid match, the levels alone may do. A spindle that stands reads next to
  // nothing.
  std::vector<double> levels(readings.begin(), readings.end());
  const double high = quantile(levels, 0.98);
  std::erase_if(levels, [&](double level) { return level < 0.03 * high; });
  const double idle = quantile(levels, 0.05), cutting = quantile(levels, 0.8);
  if (cutting > idle)
    at_even_pace.push_back({idle, (cutting - idle) / typical_power_w(timeline.steps(log.step_s))});
  return at_even_pace;
}

}  // namespace grainforce::learn
