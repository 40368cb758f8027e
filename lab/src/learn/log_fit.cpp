#include "lab/log_fit.hpp"

#include <fmt/format.h>

#include <charconv>
#include <unordered_map>

#include "base/quantity.hpp"
#include "gcode/read.hpp"
#include "learn/other_work.hpp"

namespace grainforce {
namespace learn {
namespace {

constexpr double kLeastR = 0.7;
constexpr double kLeastCovered = 0.6;
constexpr double kMostSlipped = 0.06;
constexpr double kMostGuideMiss = 0.3;
constexpr Range kSlownessRange{0.8, 1.4};
constexpr std::size_t kFewestWindows = 6;

struct Alignment {
  Warp warp;
  Regression fit;

  double merit() const {
    return fit.r * std::sqrt(fit.covered) - fit.slipped - 0.01 * warp.unplanned_pauses - warp.guide_miss;
  }
};

class Aligner {
 public:
  Aligner(const Timeline& timeline, const LoadLog& log)
      : timeline_(timeline), log_(log), sampling_(sampling_of(log)) {}

  Alignment align() const {
    constexpr double kCoarseCells = 1.5e6, kFineSteps = 10'000, kFewestSteps = 100;
    const double program_s = timeline_.duration_s(), log_s = log_.times_s.back() - log_.times_s.front();
    refuse_coarse();
    const double finest_s =
        std::max({0.25, program_s / kFineSteps, std::min(sampling_.period_s, program_s / 20)});
    const double coarse_s =
        std::max(finest_s, std::min(std::sqrt(program_s * log_s / kCoarseCells), program_s / kFewestSteps));
    if (program_s * log_s > 40 * kCoarseCells * coarse_s * coarse_s || log_s > 2e6 * coarse_s)
      refuse("the log is far longer than the job", "Cut it down to the hours in which the job ran.");
    const LogSteps coarse = log_steps(log_, sampling_, -kInfinity, kInfinity, coarse_s);

    Alignment best;
    for (Expectation expected : first_expectations(timeline_, coarse)) {
      if (log_.positions.empty() && !log_.lines.empty()) expected.guide = LogFit::Guide::lines;
      Alignment tried = attempt(coarse, expected);
      tried = attempt(coarse, next_expectation(tried));
      if (best.warp.places.empty() || tried.merit() > best.merit()) best = std::move(tried);
    }
    if (!best.warp.places.empty() && !log_.positions.empty()) best = by_positions(coarse, best);
    for (bool is_finest = false; !is_finest && !best.warp.places.empty();) {
      constexpr double kMarginS = 60;
      const Warp& near = best.warp;
      const double step_s = std::max(finest_s, near.log.step_s / 4),
                   margin_s = kMarginS + 4 * near.log.step_s;
      is_finest = step_s == finest_s;
      best = attempt(log_steps(log_, sampling_, near.log.middle_s(near.first) - margin_s,
                               near.log.middle_s(near.first + near.places.size()) + margin_s, step_s),
                     next_expectation(best), &near, is_finest);
    }
    // A warp that knows nothing of the meter's lag bends to it, and so hides a part of it from the fit.
    for (int round = 0; round < 3 && !best.warp.places.empty() && best.fit.lag_s != best.warp.expected.lag_s;
         ++round)
      best = attempt(best.warp.log, next_expectation(best), &best.warp, true);
    refuse_mismatch(best);
    return best;
  }

 private:
  [[noreturn]] void refuse(const std::string& cause, const std::string& remedy) const {
    throw InputError({log_.name}, cause, {remedy, {"log"}, ""});
  }

  /// The job's load must mostly be the same from one row to the next, or the rows cannot be placed.
  void refuse_coarse() const {
    const double period_s = sampling_.period_s, program_s = timeline_.duration_s();
    if (period_s > 0 && period_s <= 2) return;
    LineFit likeness;
    const std::vector<ProgramStep> steps = timeline_.steps(std::max(period_s / 2, 1.0));
    for (std::size_t i = 1; i < steps.size(); ++i) likeness.add(steps[i - 1].sideways_w, steps[i].sideways_w);
    if (period_s > 0 && program_s > 20 * period_s && period_s < 45 && likeness.r() > 0.4) return;
    refuse(fmt::format("the log is too coarse for this job: it has a reading about every {} s",
                       format_number(period_s, 1)),
           "Record about once a second.");
  }

  Alignment attempt(const LogSteps& steps, const Expectation& expected, const Warp* near = nullptr,
                    bool find_lag = false) const {
    Alignment result{warp(timeline_, log_, steps, expected, near)};
    result.fit = regress(timeline_, result.warp, find_lag);
    return result;
  }

  Expectation next_expectation(const Alignment& last) const {
    Expectation next = last.warp.expected;
    if (last.fit.line.slope() > 0)
      std::tie(next.idle, next.per_watt) = std::pair(last.fit.line.intercept(), last.fit.line.slope());
    next.lag_s = last.fit.lag_s;
    // A small drift is left to the slips, which then fall where it shows.
    if (std::abs(last.fit.slowness / next.slowness - 1) > 0.02)
      next.slowness = std::clamp(last.fit.slowness, 0.5, 2.5);
    if (next.guide == LogFit::Guide::positions)
      next.position_offset = median_offset(last.warp, next.position_scale);
    return next;
  }

  /// From the log's positions to the program's. A warp by the load shares the meter's lag, so this takes the
  /// shift in time at which the offset varies least.
  Vec3 median_offset(const Warp& warp, double scale) const {
    constexpr double kShiftS = 0.2;
    constexpr int kShifts = 30;
    std::pair<double, Vec3> best{kInfinity, {}};
    for (int shift = -kShifts; shift <= kShifts; ++shift) {
      std::vector<double> x, y;
      for (std::size_t i = 0; i < warp.places.size(); i += 1 + warp.places.size() / 1000) {
        const int row = warp.log.steps[warp.first + i].row;
        if (row < 0 || warp.places[i].is_paused) continue;
        const double late_s = log_.times_s[row] - warp.log.middle_s(warp.first + i) + shift * kShiftS;
        const Vec3 offset =
            timeline_.position_at(warp.places[i].program_s + late_s / warp.expected.slowness) -
            log_.positions[row] * scale;
        x.push_back(offset.x);
        y.push_back(offset.y);
      }
      const Vec3 median{quantile(x, 0.5), quantile(y, 0.5), 0};
      double spread = 0;
      for (std::size_t i = 0; i < x.size(); ++i) spread += std::sqrt(norm(Vec3{x[i], y[i], 0} - median));
      if (spread < best.first) best = {spread, median};
    }
    return best.second;
  }

  /// A log does not tell its positions' unit, and may count them from the machine's own zero.
  Alignment by_positions(const LogSteps& coarse, const Alignment& by_load) const {
    Alignment best;
    Expectation expected = next_expectation(by_load);
    expected.guide = LogFit::Guide::positions;
    for (const double scale : {1.0, kMmPerInch}) {
      for (const Vec3 offset : {Vec3{}, median_offset(by_load.warp, scale)}) {
        std::tie(expected.position_scale, expected.position_offset) = std::pair(scale, offset);
        Alignment tried = attempt(coarse, expected);
        if (tried.warp.cost < best.warp.cost) best = std::move(tried);
      }
    }
    expected = next_expectation(best);
    best = attempt(coarse, expected);
    if (log_.lines.empty()) return best;
    // A sender may number the lines in its own way, and then they tell nothing.
    expected.checks_lines = true;
    Alignment tried = attempt(coarse, expected);
    return tried.warp.guide_miss < best.warp.guide_miss + 0.1 ? tried : best;
  }

  void refuse_mismatch(const Alignment& found) const {
    const Regression& fit = found.fit;
    const Warp& warp = found.warp;
    const auto mismatch = [&](const std::string& why) {
      refuse(
          "the log does not match the program: " + why,
          "Give the log of this very program, run at 100 % feed override, and check the stock and the bits.");
    };
    if (fit.covered < kLeastCovered)
      mismatch(fmt::format("at best it follows {:.0f} % of it, and {:.0f} % are needed", 100 * fit.covered,
                           100 * kLeastCovered));
    const bool is_guided = warp.expected.guide != LogFit::Guide::load;
    if (warp.guide_miss > kMostGuideMiss)
      mismatch(warp.expected.guide == LogFit::Guide::lines ? "its line numbers are others"
                                                           : "its positions are others");
    if (!kSlownessRange.contains(fit.slowness))
      mismatch(fmt::format("it took {:.2f} times the predicted time", fit.slowness));
    if (fit.window_count < kFewestWindows)
      refuse("the job's sideways cuts are too short to fit the log on",
             "Learn from a longer job, or without the log.");
    if (fit.r < kLeastR)
      mismatch(
          fmt::format("its readings do not follow the cuts (r = {:.2f}, and {} is needed)", fit.r, kLeastR));
    if (!is_guided &&
        (fit.slipped > kMostSlipped || warp.unplanned_pauses > 3 + timeline_.duration_s() / 600))
      mismatch("its cuts are not as long as the program's");
    if (const std::string what = other_work(timeline_, log_, sampling_, warp, fit); !what.empty())
      refuse("the log does not match the program: " + what,
             "Give the log of this very program. If it holds more, cut it down to this job.");
  }

  const Timeline& timeline_;
  const LoadLog& log_;
  Sampling sampling_;
};

/// Moves before or after the log are placed at an even pace.
std::vector<double> starts_on_log_s(const Timeline& timeline, const Alignment& found) {
  const Warp& warp = found.warp;
  std::vector<double> program_s, log_s;
  for (std::size_t i = 0; i < warp.places.size(); ++i) {
    if (warp.places[i].is_paused) continue;
    program_s.push_back(warp.places[i].program_s);
    log_s.push_back(warp.log.middle_s(warp.first + i) +
                    (warp.expected.guide == LogFit::Guide::load ? found.fit.delay_s : 0));
  }
  std::vector<double> starts_s;
  for (const double start_s : timeline.starts_s()) {
    const auto next =
        std::ranges::lower_bound(program_s, start_s - warp.program_step_s() / 2) - program_s.begin();
    const std::size_t step = std::min<std::size_t>(next, program_s.size() - 1);
    const double placed_s = log_s[step] + (start_s - program_s[step]) * warp.expected.slowness;
    starts_s.push_back(starts_s.empty() ? placed_s : std::max(placed_s, starts_s.back()));
  }
  return starts_s;
}

/// Turns N words into the lines that bear them. One that stands on several lines tells nothing.
void find_numbered_lines(const gcode::Program& program, std::vector<std::uint32_t>& words) {
  std::unordered_map<std::uint32_t, std::uint32_t> lines;
  std::string_view text = gcode::source_text(program);
  for (std::uint32_t line = 1; !words.empty() && !text.empty(); ++line) {
    text.remove_prefix(std::min(text.size(), text.find_first_not_of(" \t/")));
    std::uint32_t word = 0;
    if (text.starts_with('N') || text.starts_with('n'))
      std::from_chars(text.data() + 1, text.data() + text.size(), word);
    if (word > 0 && !lines.try_emplace(word, line).second) lines[word] = 0;
    text.remove_prefix(std::min(text.size(), text.find_first_of("\r\n")));
    text.remove_prefix(std::min<std::size_t>(text.size(), text.starts_with("\r\n") ? 2 : 1));
  }
  for (std::uint32_t& word : words) word = lines.contains(word) ? lines[word] : 0;
  if (std::ranges::all_of(words, [](std::uint32_t line) { return line == 0; })) words.clear();
}

/// Tries the periods that recorders usually have, and takes the one at which the log fits best.
Alignment align_counted(const Timeline& timeline, LoadLog& log, std::optional<double>& guessed_period_s) {
  const std::vector<double> counts = log.times_s;
  Alignment best;
  for (const double period_s : {0.001, 0.01, 0.1, 0.2, 0.25, 0.5, 1.0}) {
    if (!Range{kLeastCovered, 8}.contains(period_s * (counts.back() - counts.front()) /
                                          timeline.duration_s()))
      continue;
    std::ranges::transform(counts, log.times_s.begin(), [&](double count) { return count * period_s; });
    try {
      Alignment tried = Aligner(timeline, log).align();
      if (std::abs(tried.fit.slowness - 1) > kMostDrift - 1 ||
          (guessed_period_s && tried.merit() < best.merit()))
        continue;
      best = std::move(tried);
      guessed_period_s = period_s;
    } catch (const InputError&) {
      continue;
    }
  }
  if (guessed_period_s) return best;
  throw InputError({log.name}, "the log has no times, and at no usual period does it match the program",
                   {"Give the seconds from one sample to the next.", {"log_period"}});
}

}  // namespace
}  // namespace learn

LogFit fit_log(const gcode::Program& program, const Job& job, const Analysis& analysis, LoadLog log,
               std::optional<double> period_s) {
  if (period_s && !log.counts_samples)
    throw InputError({log.name}, "the log has times of its own", {"Leave out the period.", {"log_period"}});
  const learn::Timeline timeline(program, job, analysis);
  if (log.lines_are_n_words) learn::find_numbered_lines(program, log.lines);
  LogFit result;
  for (double& time : log.times_s) time *= period_s.value_or(1);
  learn::Alignment found = log.counts_samples && !period_s
                               ? learn::align_counted(timeline, log, result.guessed_period_s)
                               : learn::Aligner(timeline, log).align();
  const learn::Regression& fit = found.fit;
  // A slower run took less power than was predicted for its feeds.
  const double reached = fit.slowness > kMostDrift ? 1 / fit.slowness : 1;
  result.idle = fit.line.intercept();
  result.per_watt = fit.line.slope() / reached;
  result.r = fit.r;
  result.most_power_w =
      std::min(fit.most_power_w * reached, (fit.most_reading - result.idle) / result.per_watt);
  result.most_reading = fit.most_reading;
  result.slowness = fit.slowness;
  result.lag_s = fit.lag_s;
  result.covered = fit.covered;
  result.guide = found.warp.expected.guide;
  for (std::size_t i = 1; i < found.warp.places.size(); ++i)
    result.pauses += found.warp.places[i].is_paused && !found.warp.places[i - 1].is_paused ? 1 : 0;
  for (std::size_t i = 0; i < program.moves.size(); ++i) {
    if (analysis.moves[i].energy_j > 0) result.rpm = std::max(result.rpm, running_rpm(job, program.moves[i]));
  }
  result.starts_s = learn::starts_on_log_s(timeline, found);
  result.trace = fit.trace;
  for (TraceStep& step : result.trace)
    step.predicted = static_cast<float>(result.idle + fit.line.slope() * step.predicted);
  return result;
}

}  // namespace grainforce
