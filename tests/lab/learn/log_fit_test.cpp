// Logs are made here from a law in closed form, so that they share nothing with what lines them up.

#include <random>

#include "base/text.hpp"
#include "fixture.hpp"

namespace grainforce::test {
namespace {

struct Meter {
  double start_s = 37;  ///< When the program starts, on the log's clock.
  double period_s = 1;
  double slowness = 1.01;
  double lag_s = 1;
  double noise = 0.04;
  std::size_t pause_after = 5;  ///< The operator holds the feed for 40 s after this pass.
  std::pair<double, double> gap_s;
};

constexpr double kIdleW = 180, kPerWatt = 1.7;

struct Row {
  double time_s = 0;
  double watts = 0;
  Vec3 position;
  std::size_t line = 0;
};

struct Logged {
  std::vector<Row> rows;
  std::vector<double> pass_starts_s;
};

std::vector<Pass> random_passes(unsigned seed) {
  std::mt19937 random(seed);
  std::vector<Pass> passes(14);
  for (Pass& pass : passes)
    pass = {1.0 + random() % 6, 600.0 + 150.0 * (random() % 10), 60.0 + 1.0 * (random() % 250)};
  return passes;
}

/// Power is 40 N/mm² times the removal rate, and the machine changes speed at once.
Logged logged(const std::vector<Pass>& passes, const Meter& meter, unsigned seed) {
  constexpr double kTickS = 0.01;
  std::mt19937 random(seed);
  Logged log;
  double now_s = 0, next_row_s = 0, shown_w = 0;
  Vec3 at{-10, 0, 5};
  const auto run = [&](Vec3 to, double time_s, std::size_t line, double idle_w, double cutting_w = 0) {
    const double from_s = now_s;
    for (; now_s < from_s + time_s; now_s += kTickS) {
      const Vec3 position = at + (to - at) * ((now_s - from_s) / time_s);
      shown_w += (idle_w + (position.x > -1.5 ? kPerWatt * cutting_w : 0) - shown_w) * kTickS /
                 (meter.lag_s + kTickS);
      if (now_s < next_row_s) continue;
      next_row_s += meter.period_s;
      const double noise = meter.noise * (static_cast<double>(random() % 2001) / 1000 - 1);
      if (now_s < meter.gap_s.first || now_s > meter.gap_s.second)
        log.rows.push_back({now_s, shown_w * (1 + noise), position, line});
    }
    at = to;
  };
  const auto move = [&](Vec3 to, double feed_mm_min, std::size_t line, double cutting_w = 0) {
    run(to, meter.slowness * 60 * norm(to - at) / feed_mm_min, line, kIdleW, cutting_w);
  };
  run(at, meter.start_s, 0, 0);
  run(at, 1, 4, 4 * kIdleW);
  run(at, 3 * meter.slowness, 4, kIdleW);
  for (std::size_t i = 0; i < passes.size(); ++i) {
    const Pass& pass = passes[i];
    move({-10, at.y + pass.step_mm, 5}, 8000, 5 + 4 * i);
    move({-10, at.y, -pass.depth_mm}, 300, 6 + 4 * i);
    log.pass_starts_s.push_back(now_s);
    const double depth_mm = pass.depth_mm - (pass.step_mm == 0 ? passes[i - 1].depth_mm : 0);
    move({pass.length_mm, at.y, at.z}, pass.feed_mm_min, 7 + 4 * i,
         40 * 6 * depth_mm * pass.feed_mm_min / 60e3);
    move({at.x, at.y, 5}, 3000, 8 + 4 * i);
    if (i == meter.pause_after) run(at, 40, 8 + 4 * i, seed % 2 == 0 ? kIdleW : 0);
  }
  run(at, 25, 0, 0);
  return log;
}

std::string as_table(const Logged& log) {
  std::string text = "seconds,watts\n";
  for (const Row& row : log.rows) text += fmt::format("{:.2f},{:.1f}\n", row.time_s, row.watts);
  return text;
}

class LogFitting : public Learning {
 protected:
  Flags flags() const {
    return {
        {"material", folder_.write("plain.toml", "model = 'linear'\nkt = 40\nke = 0\nthrust_ratio = 0.3\n")},
        {"machine", machine("shaft_power = 500\ntorque = 0.3\naccel_xy = 1e5\naccel_z = 1e5\n")}};
  }

  Learned learn_with(const std::vector<Pass>& passes, const std::string& log, double limit = 700) const {
    return learn(program_of(passes), flags(), {folder_.write("log.txt", log), limit});
  }

  void expect_found(const std::vector<Pass>& passes, const Logged& truth, const std::string& log,
                    double within_s = 1.5) const {
    const Learned learned = learn_with(passes, log);
    const LogFit fit = learned.lesson.fit.value_or(LogFit{});
    EXPECT_NEAR(fit.per_watt, kPerWatt, 0.1 * kPerWatt);
    EXPECT_NEAR(fit.idle, kIdleW, 0.03 * kIdleW);
    std::vector<double> misses_s;
    for (std::size_t i = 0; i < learned.program.moves.size(); ++i) {
      const std::uint32_t line = learned.program.moves[i].line;
      if (line >= 7 && line % 4 == 3)
        misses_s.push_back(std::abs(fit.starts_s.at(i) - truth.pass_starts_s.at(line / 4 - 1)));
    }
    std::ranges::sort(misses_s);
    EXPECT_LT(misses_s.at(misses_s.size() * 3 / 4), within_s);
  }
};

TEST_F(LogFitting, FindsTheScaleThroughLagNoiseAndAPause) {
  for (unsigned seed = 0; seed < 60; ++seed) {
    SCOPED_TRACE(seed);
    const std::vector<Pass> passes = random_passes(seed);
    const Logged truth = logged(passes,
                                {.start_s = 5.0 + 61.3 * (seed % 8),
                                 .slowness = 0.98 + 0.01 * (seed % 5),
                                 .lag_s = 0.5 * (1 + seed / 2 % 4),
                                 .noise = 0.02},
                                seed);
    expect_found(passes, truth, as_table(truth));
  }
}

TEST_F(LogFitting, BridgesAGapAndALateStart) {
  const std::vector<Pass> passes = random_passes(1);
  for (const auto& gap_s : {std::pair(150.0, 175.0), std::pair(0.0, 65.0)}) {
    const Logged truth = logged(passes, {.noise = 0.02, .gap_s = gap_s}, 2);
    expect_found(passes, truth, as_table(truth));
  }
}

TEST_F(LogFitting, FollowsPositionsAndLines) {
  const std::vector<Pass> passes = random_passes(3);
  const Logged truth = logged(passes, {.period_s = 0.1, .lag_s = 2}, 3);
  std::string grbl, sampler;
  for (std::size_t i = 0; i < truth.rows.size(); ++i) {
    const Row& row = truth.rows[i];
    const Vec3 inch = (row.position - Vec3{310, 420, 50}) * (1 / kMmPerInch);
    grbl += fmt::format("{:.2f} <Run|MPos:{:.4f},{:.4f},{:.4f}|Sl:{:.1f}>\n", row.time_s, inch.x, inch.y,
                        inch.z, row.watts);
    sampler += fmt::format("{} {:f} {} \n", i, row.watts, row.line);
  }
  expect_found(passes, truth, grbl, 0.5);
  expect_found(passes, truth, sampler, 0.5);
  EXPECT_CONTAINS(refusal_of([&] { learn_with(random_passes(4), grbl); }), "does not match");
}

TEST_F(LogFitting, RefusesAnotherJobsLogAndACoarseOne) {
  for (unsigned seed = 0; seed < 8; ++seed) {
    const std::string other = as_table(logged(random_passes(seed + 100), {}, seed));
    EXPECT_CONTAINS(refusal_of([&] { learn_with(random_passes(seed), other); }), "does not match") << seed;
  }
  const std::vector<Pass> passes = random_passes(1);
  EXPECT_CONTAINS(refusal_of([&] { learn_with(passes, as_table(logged(passes, {.period_s = 30}, 1))); }),
                  "too coarse");
  EXPECT_CONTAINS(refusal_of([&] { learn_with(passes, as_table(logged(passes, {.slowness = 2}, 1))); }),
                  "does not match");
  EXPECT_CONTAINS(refusal_of([&] { learn_with(passes, as_table(logged(passes, {}, 1)), 100); }),
                  "--log-limit");
}

TEST_F(LogFitting, RefusesAJobThatSharesOnlyAPart) {
  for (unsigned seed = 0; seed < 4; ++seed) {
    SCOPED_TRACE(seed);
    const std::vector<Pass> passes = random_passes(seed);
    const auto refusal = [&](const std::vector<Pass>& ran) {
      const std::string log = as_table(logged(ran, {.noise = 0.01, .pause_after = 99}, seed));
      return refusal_of([&] { learn_with(passes, log); });
    };
    const auto with = [&](int at, Pass pass) {
      std::vector<Pass> ran = passes;
      ran.insert(ran.begin() + at, 6, pass);
      return ran;
    };
    const Pass light{1.5, 1400, 250};
    EXPECT_CONTAINS(refusal(with(14, light)), "does not match");
    EXPECT_CONTAINS(refusal(with(0, light)), "does not match");
    EXPECT_CONTAINS(refusal(with(8, {4, 1400, 250})), "does not match");
    EXPECT_CONTAINS(refusal({passes.begin(), passes.begin() + 11}), "does not match");
  }
}

TEST_F(LogFitting, TakesIdleAndOtherJobsBeforeAndAfter) {
  const std::vector<Pass> passes = random_passes(2);
  const Logged truth = logged(passes, {.start_s = 700, .noise = 0.02}, 2);
  Logged idling = truth, among_others = truth;
  std::mt19937 random(1);
  // The spindle is switched by hand, and draws more while it is cold.
  for (Row& row : idling.rows) {
    if (row.line == 0)
      row.watts = kIdleW + std::max(0.0, 700 - row.time_s) / 80 +
                  static_cast<double>(random() % 6 + random() % 6) - 5;
  }
  expect_found(passes, truth, as_table(idling));
  std::ranges::copy(logged(random_passes(7), {}, 2).rows, among_others.rows.begin());
  expect_found(passes, truth, as_table(among_others));
}

TEST_F(LogFitting, NWordsTellOneDepthsPassFromTheNext) {
  std::vector<Pass> passes;
  passes.reserve(14);
  for (int i = 0; i < 14; ++i) passes.push_back({10 + 0.5 * i, 900, 150, i == 0 ? 10.0 : 0.0});
  std::string program, log;
  std::size_t line = 0;
  const std::string plain = program_of(passes);
  for (const std::string_view text : split(plain, '\n'))
    program += fmt::format("N{} {}\r\n", 10 * ++line, text);
  const Logged truth = logged(passes, {.period_s = 0.2, .noise = 0.002, .pause_after = 99}, 1);
  for (const Row& row : truth.rows) {
    if (row.line < 12 || row.line > 52) continue;
    log += fmt::format("{:.2f} <Run|MPos:{:.3f},{:.3f},0|Ln:{}|Sl:{:.1f}>\n", row.time_s, row.position.x,
                       row.position.y, 10 * row.line, row.watts);
  }
  Flags given = flags();
  given.emplace_back("stock", "0,0,-20,400,600,-9.5");
  const Learned learned = learn(program, given, {folder_.write("log.txt", log), 700});
  const auto pass = std::ranges::find(learned.program.moves, 7 + 4 * 6, &gcode::Move::line);
  EXPECT_NEAR(learned.lesson.fit.value_or(LogFit{}).starts_s.at(pass - learned.program.moves.begin()),
              truth.pass_starts_s[6], 0.5);
}

TEST_F(LogFitting, ARunThatWasSlowerProvesLess) {
  const std::vector<Pass> passes = random_passes(2);
  const auto power_w = [&](double slowness) {
    return learn_with(passes, as_table(logged(passes, {.slowness = slowness, .noise = 0.02}, 2)))
        .lesson.proved.loads[Limit::power];
  };
  EXPECT_NEAR(power_w(1.25) / power_w(1), 0.8, 0.03);
}

TEST_F(LogFitting, TheRatingReplacesTheEstimateUpToTwiceWhatWasSeen) {
  std::vector<Pass> passes = random_passes(5);
  passes[3] = {7, 2000, 300};  // 56 W.
  const std::string log = as_table(logged(passes, {.noise = 0.01}, 5));
  const auto limit_w = [&](double rating) {
    return prepared(program_of(passes), {{"machine", saved(learn_with(passes, log, rating))}})
        .job.limits.power_w;
  };
  EXPECT_NEAR(limit_w(kIdleW + 80 * kPerWatt), 80, 4);
  EXPECT_NEAR(limit_w(2000), 112, 5);
}

}  // namespace
}  // namespace grainforce::test
