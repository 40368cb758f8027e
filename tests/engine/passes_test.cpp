#include <gtest/gtest.h>

#include "engine/fixture.hpp"
#include "engine/optimize.hpp"
#include "passes/raised_path.hpp"
#include "passes/same_piece.hpp"
#include "support/support.hpp"

namespace grainforce::test {
namespace {

// A slot at 3000 mm/min takes 12 W for each mm of depth, and 3.456 W at the floor.
std::string job_with_passes(const std::string& more = "") {
  return plain_job(20, "[feed]\nadd_passes = true\n" + more);
}

Optimization with_passes(const std::string& text, const std::string& job = job_with_passes()) {
  const Walked walked(text, job);
  return optimize(walked.program, walked.job);
}

std::string why_no_passes(const Optimization& result) {
  const auto found = std::ranges::find(result.job.warnings, "passes_not_added", &Warning::kind);
  return found == result.job.warnings.end() ? "" : found->message.text;
}

/// Of the added moves that cut.
Box added_cuts(const Optimization& result) {
  Box box;
  for (std::size_t i = 0; i < result.is_added.size(); ++i) {
    if (!result.is_added[i] || result.after.moves[i].removed_mm3 < 1) continue;
    box.include(result.program.moves[i].path.from);
    box.include(result.program.moves[i].path.to);
  }
  return box;
}

constexpr const char* kDeepSquare = "G1 Z-10 F100\nX40 F1500\nY40\nX0\nY0\nG0 Z5\n";

std::string oak_on_x_carve(const std::string& more = "") {
  return "[material]\nname = 'oak'\n[machine]\nname = 'x-carve'\n[stock]\nmin = [-20, -20, -18]\n"
         "max = [220, 140, 0]\n[[tool]]\nshape = 'flat'\ndiameter = 6.35\nstickout = 25\n" +
         more;
}

/// One loop, or a pocket's lanes, 18 mm deep in passes of at most `step_mm`.
std::string stepped(bool is_pocket, double step_mm, double feed_mm_min) {
  std::string text = kStart;
  for (double z_mm = 0; z_mm > -18 + 1e-6;) {
    z_mm = std::max(z_mm - step_mm, -18.0);
    text += fmt::format("G1 Z{:.4f} F300\nX{} F{}\n", z_mm, is_pocket ? 30 : 200, feed_mm_min);
    text += is_pocket ? "Y4\nX0\nY8\nX30\nG0 Z5\nX0 Y0\n" : "Y120\nX0\nY0\n";
  }
  return text + "G0 Z5\n";
}

TEST(Passes, AreWrittenBeforeTheCutInEvenLayers) {
  // 20 W allow 3.33 mm at 1500 mm/min, less a margin.
  const Optimization result =
      with_passes(std::string(kStart) + "G1 Z-12 F100\nX40 F1500\nY40\nX0\nY0\nG0 Z5\n");
  EXPECT_EQ(result.after.summary.verdict, Verdict::within_limits);
  EXPECT_EQ(result.added_passes, 3);
  EXPECT_CONTAINS(result.bytes,
                  "G1 Z-12 F100\n(grainforce: added pass 1 of 3)\nG1 Z-3.000 F1500\nG1 X40.000\nG1 Y40.000\n"
                  "G1 X0.000\nG1 Y0.000\n(grainforce: added pass 2 of 3)\nG1 Z-6.000 F100\n");
  EXPECT_CONTAINS(result.bytes, "G1 Z-12.000 F100\nX40 F1500\nY40\nX0\nY0\nG0 Z5\n");
  EXPECT_EQ(result.source_lines.back(), 10);
}

TEST(Passes, AreNotAddedUnaskedOrWhereAFeedHolds) {
  const std::string text = std::string(kStart) + kDeepSquare;
  EXPECT_FALSE(contains(with_passes(text, plain_job(20)).bytes, "added"));
  EXPECT_EQ(with_passes(text, plain_job(40, "[feed]\nadd_passes = true\n")).added_passes, 0);
}

TEST(Passes, RepeatOnlyTheStretchThatNeedsThem) {
  // All but the middle of the long slot has been cut nearly to its depth.
  const Optimization result =
      with_passes(std::string(kStart) +
                  "G1 Z-5 F100\nX80 F900\nZ-9 F100\nX0 F900\nG0 Z5\nX120\nG1 Z-5 F100\n"
                  "X190 F900\nZ-9 F100\nX120 F900\nG0 Z5\nX0\nG1 Z-10 F100\nX190 F1500\nG0 Z5\n");
  EXPECT_TRUE(result.after.overloads.empty());
  EXPECT_GT(added_cuts(result).min.x, 65);
  EXPECT_LT(added_cuts(result).max.x, 135);
}

TEST(Passes, LeaveTabsAndTheLastLayerToTheProgram) {
  const Optimization result = with_passes(
      std::string(kStart) + "G1 Z-24 F100\nX20 F1500\nZ-12\nX32\nZ-24 F100\nX60 F1500\nY40\nX0\nY0\nG0 Z5\n");
  EXPECT_TRUE(result.after.overloads.empty());
  EXPECT_GT(added_cuts(result).min.z, -19);  // The board's underside is at -20.
  for (const gcode::Move& move : result.program.moves) {
    for (double t = 0; t <= 1; t += 1.0 / 64) {
      const Vec3 point = move.path.point_at(t);
      if (point.y == 0 && point.x > 20.01 && point.x < 31.99) {
        EXPECT_GE(point.z, -12);
      }
    }
  }
}

TEST(Passes, RunParallelToTheSlopeOfAVBitAndSpareTheUnderside) {
  const auto carved = [](double thickness_mm) {
    return with_passes(
        start + "G1 Z0 F300\nX40 Z-5 F1500\nX80 Z0\nG0 Z5\n",
        fmt::format("[material]\nname = 'oak'\n[limits]\nforce = 36\n[stock]\nthickness = {}\n[[tool]]\n"
                    "shape = 'vee'\ndiameter = 20\nangle = 90\n[feed]\nadd_passes = true\n",
                    thickness_mm));
  };
  const Optimization result = carved(20);
  EXPECT_EQ(result.after.summary.verdict, Verdict::within_limits);
  EXPECT_GT(result.added_passes, 2);
  for (std::size_t i = 0; i < result.is_added.size(); ++i) {
    const Vec3 step = result.program.moves[i].path.to - result.program.moves[i].path.from;
    if (!result.is_added[i] || result.after.moves[i].removed_mm3 < 0.1 || step.x == 0) continue;
    EXPECT_NEAR(std::abs(step.z / step.x), 0.125, 0.005);
  }
  EXPECT_NEAR(added_cuts(carved(4.5)).min.z, -4.45, 0.002);
}

// A V bit's load hardly falls until the layer is thin, so a groove just over the limit is the hardest to
// gauge.
TEST(Passes, AreNoMoreForAShallowerVGroove) {
  std::uint32_t most = UINT32_MAX;
  for (const double depth_mm : {5.0, 4.6, 4.3, 4.0}) {
    const Optimization result =
        with_passes(fmt::format("{}G1 Z-{} F200\nX50 F635\nG0 Z5\n", kStart, depth_mm),
                    "[material]\nname = 'ipe'\n[limits]\nforce = 50\n[stock]\nthickness = 20\n[[tool]]\n"
                    "shape = 'vee'\ndiameter = 12.7\nangle = 90\n[feed]\nadd_passes = true\n");
    EXPECT_EQ(result.after.summary.verdict, Verdict::within_limits) << depth_mm;
    EXPECT_GT(result.added_passes, 0) << depth_mm;
    EXPECT_LE(result.added_passes, most) << depth_mm;
    most = result.added_passes;
  }
}

TEST(Passes, KeepEachDialectAndMode) {
  const std::string start = kStart;
  const std::vector<std::pair<std::string, std::string>> cases{
      {start + "G91\nG1 Z-15 F100\nX40 F1500\nG0 Z15\n", "G1 X40.000"},
      {"G20 G90\nT1 M6\nM3 S18000\nG0 X0 Y0 Z0.2\nG1 Z-0.4 F4\nX2 F60\n", "G1 X2.0000"},
      {start + "G1 Z-10 F100\nG93\nG1 X50 F30\n", "G1 X50.000 F30"},
      {start + "G90.1\nG1 Z-10 F100\nG2 X40 Y0 I20 J0 F1500\nG3 X80 I60 J0\n",
       "G3 X80.000 Y0.000 I60.000 J0.000"},
      {start + "G1 Z-10 F100\nG18 G2 X40 Z-10 I20 K90 F1500\nG17 G2 X80 I20 J0\n", "G2 X80.000"},
      {"g21g90\r\nt1m6\r\nm3s18000\r\ng0x0y0z5\r\ng1z-10f100\r\nx40f1500\r\n", "\r\ng1x40.000\r\n"},
      {"; Marlin\nG21\nG90\nM3 S18000\nG0 X0 Y0 Z5\nG1 Z-10 F100\nG1 X40 F1500\n",
       "; grainforce: added pass 1"},
      {"'SHOPBOT FILE IN MM\nTR,18000\nC6\nMS,25,2\nJ3,0,0,5\nM3,0,0,-10\nM2,40,0\nCG,,80,0,20,0,T,1\n",
       "CG,,80.000,0.000,20.000,0.000,T,1"},
      {"[WinCNC]\nG90\nG22\nM3 S18000\nG0 X0 Y0 Z5\nG1 Z-10 F100\nX40 F1500\nY40\n",
       "[grainforce: added pass 1"}};
  for (const auto& [text, expected] : cases) {
    const Optimization result = with_passes(text);
    EXPECT_TRUE(result.after.overloads.empty()) << text << why_no_passes(result);
    EXPECT_CONTAINS(result.bytes, expected);
  }
}

TEST(Passes, FollowAZThatPointsDown) {
  const Optimization result =
      with_passes("G21 G90\nT1 M6\nM3 S18000\nG0 X0 Y0 Z-5\nG1 Z12 F100\nX40 F1500\nY40\nX0\nY0\nG0 Z-5\n",
                  fmt::format("{}[machine]\nz_points_down = true\n[stock]\nthickness = 20\nz_zero = 'top'\n"
                              "[limits]\nsafety_factor = 1\npower = 20\n{}[feed]\nadd_passes = true\n",
                              kPlainWood, kSixMmBit));
  EXPECT_TRUE(result.after.overloads.empty());
  EXPECT_CONTAINS(result.bytes, "G1 Z3.000");
}

TEST(Passes, SayWhyTheyAreLeftOut) {
  const std::string start = kStart;
  const std::vector<std::pair<std::string, std::string>> cases{
      {start + "G41 D1\nG1 X10 F1500\nZ-10 F100\nX50 F1500\nZ5\nG40\nG0 X60\n", "G41"},
      {start + "o1 repeat [2]\nG91 G1 Z-10 F100\nX40 F1500\no1 endrepeat\n", "loop"},
      {start + "#1 = 40\nG1 Z-10 F100\nX#1 F1500\n", "computed"},
      {start + "G1 Z-10 F100\n/X40 F1500\n", "skipped"},
      {start + "G1 Z-10 F1500\n", "plunge"},
      {"G21 G90\nT1 M6\nM3 S18000\nG0 X-110 Y0 Z-10\nG1 X0 F1500\n", "highest Z"}};
  for (const auto& [text, reason] : cases) {
    const Optimization result = with_passes(text, plain_job(15, "[feed]\nadd_passes = true\n"));
    EXPECT_EQ(result.added_passes, 0) << text;
    EXPECT_CONTAINS(why_no_passes(result), reason);
  }
  EXPECT_CONTAINS(why_no_passes(with_passes(start + kDeepSquare, job_with_passes("exempt_tools = [1]\n"))),
                  "exempted");
}

// At 20 mm/min a slot takes 0.08 W for each mm of depth, and a plunge 0.38 W. So the slot needs 9 layers.
TEST(Passes, AreNotAddedForDaysToAJobThatStaysOverloaded) {
  const auto slot_and_hole = [](double slot_mm, double plunge_mm_min) {
    return with_passes(
        fmt::format("{}G1 Z-10 F2\nX{} F20\nG0 Z5\nY20\nG1 Z-10 F{}\nG0 Z5\n", kStart, slot_mm,
                    plunge_mm_min),
        fmt::format("{}{}[stock]\nmin = [-20, -20, -20]\nmax = [6100, 40, 0]\n[limits]\nsafety_factor = 1\n"
                    "power = 0.1\n[feed]\nadd_passes = true\n",
                    kPlainWood, kSixMmBit));
  };
  const Optimization days = slot_and_hole(6000, 20);
  EXPECT_EQ(days.added_passes, 0);
  EXPECT_CONTAINS(why_no_passes(days), "plunge");
  EXPECT_CONTAINS(why_no_passes(days), "some 45 hours");
  EXPECT_EQ(std::ranges::count(days.job.warnings, "passes_not_added", &Warning::kind), 1);
  EXPECT_EQ(slot_and_hole(600, 20).added_passes, 8);
  EXPECT_EQ(slot_and_hole(6000, 2).after.summary.verdict, Verdict::within_limits);
}

TEST(Passes, TheProofRefusesWhatCouldChangeThePiece) {
  const Walked walked(std::string(kStart) + "G1 Z-10 F100\nX40 F1500\nZ-6\nY40\n", job_with_passes());
  const auto is_proven = [&](const std::vector<Vec3>& points) {
    std::vector<gcode::Detour> detours{{2, 5, {{}}}};
    Vec3 at = walked.program.moves[2].path.from;
    for (const Vec3 point : points)
      detours[0].passes[0].push_back({{std::exchange(at, point), point}, 1000, 2});
    const gcode::Rewrite rewrite = gcode::rewrite_with_detours(walked.program, detours);
    return prove_same_piece(walked.program, gcode::read_program(rewrite.bytes, "new"), rewrite.source_lines,
                            detours, walked.job, headrooms_of(walked.program, walked.job), 1)
        .failed_detours.empty();
  };
  const Vec3 home{0, 0, -10};
  EXPECT_TRUE(is_proven({{0, 0, -5}, {40, 0, -5}, {40, 40, -5}, {40, 0, -5}, {0, 0, -5}, home}));
  EXPECT_TRUE(is_proven({{0, 0, 5}, {40, 2, 5}, {0, 0, 5}, home}));
  EXPECT_FALSE(is_proven({{40, 0, -10.01}, home})) << "below the path";
  EXPECT_FALSE(is_proven({{40, 0, -7}, {40, 40, -7}, {40, 0, -7}, home})) << "through the raised part";
  EXPECT_FALSE(is_proven({{20, 0.01, -5}, home})) << "beside the path";
  EXPECT_FALSE(is_proven({{40.01, 0, -5}, home})) << "past its end";
  EXPECT_FALSE(is_proven({{0, 0, 5}, {40, 40, 5}, {0, 0, 5}, home})) << "across what it never passes over";
  EXPECT_FALSE(is_proven({{0, 0, 5.1}, home})) << "above the highest Z";
  EXPECT_FALSE(is_proven({{0, 0, -5}})) << "not back";
}

TEST(Passes, TakeLittleLongerThanTheBestEvenSteps) {
  const Optimization result =
      with_passes(stepped(false, 18, 2000), oak_on_x_carve("[feed]\nadd_passes = true\n"));
  ASSERT_EQ(result.after.summary.verdict, Verdict::within_limits);
  double best_s = kInfinity;
  for (int count = 2; count <= 16; ++count) {
    const Summary even = with_passes(stepped(false, 18.0 / count, 2000), oak_on_x_carve()).after.summary;
    if (even.verdict == Verdict::within_limits) best_s = std::min(best_s, even.machine_time_s);
  }
  ASSERT_TRUE(std::isfinite(best_s));
  fmt::print("Added passes take {:.3f} times as long\n", result.after.summary.machine_time_s / best_s);
  EXPECT_LT(result.after.summary.machine_time_s, 1.25 * best_s);
}

TEST(CamSettings, HoldWhenTheToolpathIsMadeAgainWithThem) {
  for (const bool is_pocket : {false, true}) {
    for (const auto& [step_mm, feed_mm_min] : {std::pair(18, 2000), {9, 600}, {9, 6000}}) {
      const Walked deep(stepped(is_pocket, step_mm, feed_mm_min), oak_on_x_carve());
      const CamSettings settings = deep.analysis.operations.at(0).passes.value_or(CamSettings{});
      ASSERT_GT(settings.depth_per_pass_mm, 0);
      EXPECT_GE(settings.feed_mm_min, 1.4 * 900);  // Well above the floor.
      const Walked again(stepped(is_pocket, settings.depth_per_pass_mm, settings.feed_mm_min),
                         oak_on_x_carve());
      EXPECT_EQ(again.analysis.summary.verdict, Verdict::within_limits);
      EXPECT_GT(again.analysis.summary.max_load, 0.75);
      EXPECT_FALSE(again.analysis.operations.at(0).passes);
    }
  }
}

// Where a groove ends, the last pass meets the wood with all of the bit's flank.
TEST(CamSettings, AreNotOfferedForAVGrooveThatOnlyAHoleAtItsEndCanMend) {
  const std::string job =
      "[material]\nname = 'oak'\n[limits]\nforce = 36\n[stock]\nthickness = 20\n"
      "[[tool]]\nshape = 'vee'\ndiameter = 20\nangle = 90\n";
  const auto groove = [](double depth_mm, double feed_mm_min) {
    return fmt::format("{}G1 Z-{:.3f} F200\nX50 F{}\nG0 Z5\n", kStart, depth_mm, feed_mm_min);
  };
  const Analysis deep = Walked(groove(5, 1500), job).analysis;
  const Advice advice = deep.overloads.at(0).advice;
  EXPECT_FALSE(deep.operations.at(0).passes);
  EXPECT_EQ(
      Walked(groove(advice.total_depth_mm.value_or(5), advice.feed_mm_min), job).analysis.summary.verdict,
      Verdict::within_limits);
  const Optimization result = with_passes(groove(5, 1500), job + "[feed]\nadd_passes = true\n");
  EXPECT_EQ(result.after.summary.verdict, Verdict::within_limits);
  EXPECT_CONTAINS(result.bytes, "G0 X50.000\nG1 Z-5.000 F200\n");
}

}  // namespace
}  // namespace grainforce::test
