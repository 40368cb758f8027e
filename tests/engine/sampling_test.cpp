// Whole paths against the same paths cut into 0.1 mm moves, whose ends are sampled whatever the sampler
// thinks.
#include <gtest/gtest.h>

#include <cstdlib>

#include "engine/fixture.hpp"
#include "engine/optimize.hpp"
#include "engine/random_job.hpp"
#include "feed/passes.hpp"
#include "walk/short_moves.hpp"

namespace grainforce::test {
namespace {

/// GRAINFORCE_RANDOM_PROGRAMS asks for more than the quick share.
unsigned program_count(unsigned quick) {
  const char* asked = std::getenv("GRAINFORCE_RANDOM_PROGRAMS");
  return asked != nullptr ? std::stoul(asked) : quick;
}

/// The largest load on each of the program's moves, when it is cut up.
std::vector<float> loads_when_cut_up(gcode::Program program, Job job) {
  constexpr double kPieceMm = 0.1;
  const std::vector<gcode::Move> whole = std::exchange(program.moves, {});
  std::vector<std::size_t> owners;
  for (std::size_t i = 0; i < whole.size(); ++i) {
    if (whole[i].rapid && whole[i].path.bounds().min.z > 0) continue;
    const int pieces = whole[i].rapid ? 1 : 1 + static_cast<int>(whole[i].path.length_mm() / kPieceMm);
    for (int piece = 0; piece < pieces; ++piece) {
      program.moves.push_back(whole[i]);
      program.moves.back().path = whole[i].path.part(1.0 * piece / pieces, (piece + 1.0) / pieces);
      owners.push_back(i);
    }
  }
  job.feed = {};
  const Analysis analysis = analyze(program, job);
  std::vector<float> loads(whole.size());
  for (std::size_t i = 0; i < owners.size(); ++i)
    loads[owners[i]] = std::max(loads[owners[i]], analysis.moves[i].load);
  return loads;
}

/// The job held to 60 % of its peak power or force, with a floor that lets a feed cure it.
Walked overloaded_job(unsigned seed, bool may_be_long = false, const std::string& more_feed_rules = "") {
  const RandomJob random(seed);
  const Summary free = Walked(random.program, random.job).analysis.summary;
  const std::string limit = seed % 2 == 0 ? fmt::format("power = {}", 0.6 * free.max_power_w + 1e-3)
                                          : fmt::format("force = {}", 0.6 * free.max_peak_force_n + 1e-3);
  // Every third is made long, by moves in air, so that the sampler takes its short cuts.
  std::string program = random.program;
  for (std::size_t i = 0; may_be_long && seed % 3 == 0 && i < kLongProgramMoves / 2; ++i)
    program.insert(program.size() - 3, "Z6\nZ5\n");
  return {program, fmt::format("{}[limits]\nsafety_factor = 1\n{}\n[feed]\nmin_chip = 0.0002\n{}", random.job,
                               limit, more_feed_rules)};
}

TEST(Sampling, SplittingAMoveHardlyChangesItsLargestLoad) {
  constexpr float kLeastLoad = 0.05F;
  int moves = 0;
  int beyond_3_percent = 0;
  for (unsigned seed = 0; seed < program_count(56); ++seed) {
    const Walked walked = overloaded_job(seed);
    const std::vector<float> cut_up = loads_when_cut_up(walked.program, walked.job);
    EXPECT_NEAR(walked.analysis.summary.max_load / std::ranges::max(cut_up), 1, 0.03) << "seed " << seed;
    for (std::size_t i = 0; i < cut_up.size(); ++i) {
      const float whole = walked.analysis.moves[i].load;
      // Slivers are as coarse as the probes that find them.
      EXPECT_NEAR(whole, cut_up[i], std::max(0.1 * cut_up[i], 0.03)) << "seed " << seed << ", move " << i;
      if (std::max(whole, cut_up[i]) < kLeastLoad) continue;
      ++moves;
      beyond_3_percent += std::abs(whole / cut_up[i] - 1) > 0.03 ? 1 : 0;
    }
  }
  fmt::print("{} of {} moves change by more than 3 %.\n", beyond_3_percent, moves);
  EXPECT_LT(beyond_3_percent, moves / 150);
}

void expect_limits_hold(unsigned count, const std::string& feed_rules) {
  unsigned passed = 0;
  float worst = 0;
  for (unsigned seed = 0; passed < count && seed < 2 * count; ++seed) {
    const Walked walked = overloaded_job(seed, true, feed_rules);
    const Optimization result = optimize(walked.program, walked.job);
    if (result.after.summary.verdict != Verdict::within_limits) continue;
    ++passed;
    const float load = std::ranges::max(loads_when_cut_up(result.program, result.job));
    worst = std::max(worst, load);
    EXPECT_LE(load, 1.05) << "seed " << seed;
  }
  EXPECT_EQ(passed, count);
  fmt::print("The worst of {} programs is at {:.1f} %.\n", passed, 100 * worst);
}

TEST(Proof, WhatOptimizePassesHoldsItsLimitsWhenCutUp) { expect_limits_hold(program_count(42), ""); }

TEST(Proof, ItHoldsThemAtTheFastestFeedsAndAtChosenSpeeds) {
  const std::string machine = "[machine]\nname = 'vfd-2200'\n";
  expect_limits_hold(program_count(14), "fastest = true\n" + machine);
  expect_limits_hold(program_count(14), "fastest = true\nchoose_rpm = true\n" + machine);
}

// The plan is given an analysis in which a wall across a long pass was never seen, as if that stretch had
// wrongly been taken for steady.
TEST(Proof, FindsAndCorrectsWhatThePlanWasBlindTo) {
  const std::string text =
      kStart + std::string("G1 Z-4 F300\nX90\nG0 Z5\nX98\nG1 Z-4\nX190\nG0 Z5\nX0\nG1 Z-4\nX190 F6000\n");
  const Walked walked(text, plain_job(40));
  FirstPass blind = first_pass(walked.program, walked.job, {});
  ASSERT_GT(blind.analysis.moves.back().load, 1.5);
  blind.analysis.moves.back() = {.bounded = false};

  const Optimization result = optimize_after(std::move(blind), walked.program, walked.job, {});
  EXPECT_EQ(result.slowed_moves, 1U);
  EXPECT_EQ(result.after.summary.verdict, Verdict::within_limits);
  EXPECT_NEAR(std::ranges::max(loads_when_cut_up(result.program, result.job)), 1, 0.03);
}

}  // namespace
}  // namespace grainforce::test
