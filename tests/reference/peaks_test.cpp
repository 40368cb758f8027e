// Random programs against the slow reference. docs/sampling.md has the figures of a long run.
#include <mutex>

#include "engine/fixture.hpp"
#include "engine/optimize.hpp"
#include "reference/random_rotary_job.hpp"
#include "reference/seeds.hpp"
#include "reference/slow_reference.hpp"

namespace grainforce::test {
namespace {

/// Values from any thread, for a line of figures.
class Tally {
 public:
  void add(double value) {
    const std::lock_guard lock(mutex_);
    values_.push_back(value);
  }

  double percentile(double percent) {
    std::ranges::sort(values_);
    return values_.at(std::lrint(static_cast<double>(values_.size() - 1) * percent / 100));
  }

  std::size_t count() const { return values_.size(); }

  void print(std::string_view what) {
    fmt::print(
        "{}, in % of {}: lowest {:.1f}, 1 in 20 below {:.1f}, median {:.1f}, 1 in 20 above {:.1f}, highest "
        "{:.1f}\n",
        what, count(), 100 * percentile(0), 100 * percentile(5), 100 * percentile(50), 100 * percentile(95),
        100 * percentile(100));
  }

 private:
  std::mutex mutex_;
  std::vector<double> values_;
};

/// The job held to 60 % of its peak power or force, with a floor that lets a feed cure it.
template <typename Random>
Walked overloaded_job(unsigned seed, const std::string& more_feed_rules = "") {
  const Random random(seed);
  const Summary free = Walked(random.program, random.job).analysis.summary;
  const std::string limit = seed % 2 == 0 ? fmt::format("power = {}", 0.6 * free.max_power_w + 1e-3)
                                          : fmt::format("force = {}", 0.6 * free.max_peak_force_n + 1e-3);
  return {random.program, fmt::format("{}[limits]\nsafety_factor = 1\n{}\n[feed]\nmin_chip = 0.0002\n{}",
                                      random.job, limit, more_feed_rules)};
}

void expect_none_low(const Walked& walked, Tally& errors) {
  std::vector<TrueLoads> truth = slow_reference(walked.program, walked.job);
  const Summary& summary = walked.analysis.summary;
  for (std::size_t i = 0; i < truth.size(); ++i) {
    SCOPED_TRACE(fmt::format("line {}", walked.program.moves[i].line));
    const MoveResult& found = walked.analysis.moves[i];
    const auto least_for = [&](const TrueLoads& want) {
      const auto least = [](double value, double limit) {
        return value - std::max(0.03 * value, 0.01 * limit);
      };
      return TrueLoads{least(want.power_w, 0.6 * summary.max_power_w),
                       least(want.force_n, 0.6 * summary.max_peak_force_n), least(want.load, 1), want.t};
    };
    TrueLoads least = least_for(truth[i]);
    if (found.load < least.load || found.power_w < least.power_w || found.peak_force_n < least.force_n)
      least = least_for(truth[i] = closer_look(walked.program, walked.job, i));
    EXPECT_GE(found.load, least.load);
    EXPECT_GE(found.power_w, least.power_w);
    EXPECT_GE(found.peak_force_n, least.force_n) << "at " << least.t << " of the move";
    if (truth[i].load > 0.1) errors.add(found.load / truth[i].load - 1);
  }
}

template <typename Random>
void expect_none_low(unsigned quick, double one_in_twenty_high = 0.08) {
  Tally errors;
  for_each_seed(quick, [&](unsigned seed) { expect_none_low(overloaded_job<Random>(seed), errors); });
  errors.print("The error of a move's largest load");
  EXPECT_LT(errors.percentile(50), 0.03);
  EXPECT_LT(errors.percentile(95), one_in_twenty_high);
}

TEST(Peaks, NoMoveReadsLow) { expect_none_low<RandomJob>(28); }

// Few programs have these: films, notches and ribs between probes or rings, a wide cut under a tall sliver,
// a slender taper's worst section, and a narrow band that curves or comes to a point.
TEST(Peaks, NoRareCutReadsLow) {
  constexpr std::array kSeeds{443,  446,  766,  786,  867,  926,  996,   1069,  2188,  2926, 2938,
                              3060, 3097, 3171, 3867, 4227, 5625, 10414, 20512, 30428, 30602};
  Tally errors;
  parallel_for(kSeeds.size(), 0, [&](std::size_t i) {
    SCOPED_TRACE(fmt::format("seed {}", kSeeds[i]));
    expect_none_low(overloaded_job<RandomJob>(kSeeds[i]), errors);
  });
}

// The bound for opposed teeth is looser.
TEST(Peaks, NoneReadsLowInAGrooveThatIsCutAgain) { expect_none_low<RandomGroove>(14, 0.1); }

TEST(Peaks, NoneReadsLowOnATurningBlank) { expect_none_low<RandomRotaryJob>(9); }

// A plunge across a hole from another side, a tall wedge, and a rib on the axis of a turn, between two
// probes.
TEST(Peaks, NoRareTurnReadsLow) {
  Tally errors;
  for (const unsigned seed : {489, 888, 1186}) expect_none_low(overloaded_job<RandomRotaryJob>(seed), errors);
}

template <typename Random = RandomJob>
void expect_limits_hold(unsigned quick, const std::string& feed_rules) {
  Tally loads, passes;
  for_each_seed(quick, [&](unsigned seed) {
    const Walked walked = overloaded_job<Random>(seed, feed_rules);
    const Optimization result = optimize(walked.program, walked.job);
    passes.add(result.after.overloads.empty() ? 1 : 0);
    if (!result.after.overloads.empty()) return;
    const double load = largest_true_load(result.program, result.job);
    EXPECT_LE(load, 1.02);
    loads.add(load);
  });
  loads.print("The true load of what optimize passed");
  EXPECT_GE(loads.count(), passes.count() / 2);
  EXPECT_GT(loads.percentile(50), 0.9);
}

TEST(Peaks, WhatOptimizePassesHoldsItsLimits) { expect_limits_hold(14, ""); }

TEST(Peaks, ItHoldsThemOnATurningBlank) { expect_limits_hold<RandomRotaryJob>(4, ""); }

TEST(Peaks, ItHoldsThemAtTheFastestFeeds) {
  expect_limits_hold(14, "fastest = true\n[machine]\nname = 'vfd-2200'\n");
}

TEST(Peaks, ItHoldsThemAtChosenSpeeds) {
  expect_limits_hold(7, "fastest = true\nchoose_rpm = true\n[machine]\nname = 'vfd-2200'\n");
}

}  // namespace
}  // namespace grainforce::test
