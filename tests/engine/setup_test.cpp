// Loose parts, the nut, clamps and plunges, and what they and the finish ask of a raised feed.
#include <gtest/gtest.h>

#include <set>

#include "engine/fixture.hpp"
#include "report/report.hpp"

namespace grainforce::test {
namespace {

const std::string kQuick = "[feed]\nfastest = true\n[machine]\nmax_feed_xy = 12000\nmax_feed_z = 12000\n";

/// A rectangle from X0 Y0 and back, whose first side lifts to `tab_z` between X20 and X32.
std::string rectangle(double x, double y, double z, std::optional<double> tab_z = {}) {
  const std::string tab = tab_z ? fmt::format("X20\nZ{}\nX32\nZ{}\n", *tab_z, z) : "";
  return fmt::format("G1 Z{} F600\n{}X{}\nY{}\nX0\nY0\n", z, tab, x, y);
}

std::set<double> feeds_where(const Optimization& result, const std::function<bool(const Curve&)>& is_wanted) {
  std::set<double> feeds;
  for (const gcode::Move& move : result.program.moves) {
    if (!move.rapid && is_wanted(move.path)) feeds.insert(move.feed_mm_min);
  }
  return feeds;
}

std::set<double> feeds_at_level(const Optimization& result, double z) {
  return feeds_where(result, [&](const Curve& path) { return path.from.z == z && path.to.z == z; });
}

TEST(LooseParts, AProfileFreesItsPartWithTheMoveThatClosesIt) {
  const Walked walked(start + rectangle(60, 40, -10) + rectangle(60, 40, -20), plain_job(1e4));
  ASSERT_EQ(walked.analysis.setup.loose_parts.size(), 1);
  const geometry::LoosePart& piece = walked.analysis.setup.loose_parts[0].piece;
  EXPECT_NEAR(piece.area_mm2, 54 * 34, 15);
  ASSERT_NE(walked.warning("part_comes_loose"), nullptr);
  EXPECT_EQ(walked.warning("part_comes_loose")->line, 14);
  EXPECT_NE(walked.warning("part_comes_loose")->message.text.find("54 mm by 34 mm"), std::string::npos);
  EXPECT_EQ(walked.analysis.summary.verdict, Verdict::within_limits);
}

TEST(LooseParts, ATabASkinOrAnUnknownThicknessFreesNone) {
  const Walked tabbed(start + rectangle(60, 40, -20, -17), plain_job(1e4));
  EXPECT_EQ(tabbed.warning("part_comes_loose"), nullptr);
  ASSERT_EQ(tabbed.analysis.setup.tabs.size(), 1);
  EXPECT_NEAR(norm(tabbed.analysis.setup.tabs[0].wood.top - Vec3{26, 0, -17}), 0, 0.01);
  EXPECT_NEAR(tabbed.analysis.setup.tabs[0].wood.length_mm, 6, 0.01);
  EXPECT_EQ(Walked(start + rectangle(60, 40, -19.7), plain_job(1e4)).warning("part_comes_loose"), nullptr);
  EXPECT_EQ(Walked(start + rectangle(60, 40, -20), kSixMmBit).warning("part_comes_loose"), nullptr);
}

TEST(LooseParts, NestedPartsAreEachToldAndChipsAreNot) {
  const auto circle = [](double radius) {
    return fmt::format("G0 Z5\nX{} Y40\nG1 Z-20 F600\nG2 I{} J0\n", 50 - radius, radius);
  };
  const std::string outline = "G0 Z5\nX0 Y0\n" + rectangle(100, 80, -20);
  const Walked walked(start + circle(20) + outline, plain_job(1e4));
  const std::vector<LoosePart>& parts = walked.analysis.setup.loose_parts;
  ASSERT_EQ(parts.size(), 2);
  EXPECT_NEAR(parts[0].piece.area_mm2 / (kPi * 17 * 17), 1, 0.02);
  EXPECT_NEAR(parts[1].piece.area_mm2 / (94 * 74 - kPi * 23 * 23), 1, 0.02);
  EXPECT_TRUE(Walked(start + circle(5), plain_job(1e4)).analysis.setup.loose_parts.empty());
}

TEST(LooseParts, ATabOfAMillimetreHoldsOnAFullSheet) {
  const std::string sheet =
      std::string(kSixMmBit) + "[stock]\nmin = [-20, -20, -18]\nmax = [2420, 1200, 0]\n";
  const auto parts = [&](double gap_mm) {
    const std::string text = fmt::format("G1 Z-18 F600\nX2400\nY1180\nX0\nY{}\n", gap_mm);
    return Walked(start + text, sheet).analysis.setup.loose_parts.size();
  };
  EXPECT_EQ(parts(7), 0);
  EXPECT_EQ(parts(5.5), 1);
}

TEST(LooseParts, NoFeedRisesOnTheLastSkinOrOnATab) {
  std::string text = start;
  for (int z = -1; z >= -20; --z) text += rectangle(60, 40, z, z < -17 ? std::optional(-17.0) : std::nullopt);
  const Optimization result =
      optimized(text, plain_job(1e4, "shank = 12\nflute_length = 5\nstickout = 21\n") + kQuick);
  // A level ends by braking for the plunge that follows it.
  EXPECT_EQ(feeds_at_level(result, -16), (std::set{600.0, 3600.0}));
  for (const double z : {-17, -18, -19, -20}) EXPECT_EQ(feeds_at_level(result, z), std::set{600.0}) << z;
}

TEST(FinishingPass, RisesToOneFeedWithinTheFinishRuleUnlessItIsKept) {
  // The second pass deepens the first one's slot, and meets half as much wood after X100.
  const std::string text = start + "G1 Z-1 F600\nG0 Z5\nX100\nG1 Z-0.5\nX150\nG0 Z5\nX0\nG1 Z-1\nX150\n";
  const Optimization raised = optimized(text, plain_job(1e4) + kQuick);
  EXPECT_EQ(feeds_at_level(raised, -1), std::set{0.1 * 18000 * 2});
  EXPECT_EQ(raised.after.operations.at(0).limited_by.kind, FeedBound::Kind::finish);
  EXPECT_EQ(
      feeds_at_level(optimized(text, plain_job(1e4) + "[feed]\nkeep_finish = true\n" + kQuick.substr(7)), -1),
      std::set{600.0});

  const Optimization bending =
      optimized(start + "G1 Z-6 F600\nX150\n", plain_job(1e4, "stickout = 65\n") + kQuick);
  const Walked walked(bending.bytes, plain_job(1e4, "stickout = 65\n"));
  EXPECT_NEAR(std::ranges::max(walked.analysis.stretches_of(walked.program.moves.size() - 1), {},
                               &Stretch::deflection_mm)
                  .deflection_mm,
              0.048, 0.003);
}

TEST(FinishingPass, RoughingThatLeavesNoSurfaceRisesToTheLimits) {
  const std::string text = start + "G1 Z-1 F600\nX150\nG0 Z5\nT2 M6\nM3\nG0 X0\nG1 Z-2 F300\nX150\n";
  const std::string job = plain_job(1e4, "[[tool]]\nnumber = 2\nshape = 'flat'\ndiameter = 8\n");
  const Optimization result = optimized(text, job + "[feed]\nkeep_finish = true\n" + kQuick.substr(7));
  EXPECT_NEAR(*feeds_at_level(result, -1).begin(), 0.04 * 6 * 18000 * 2, 200);
  EXPECT_EQ(feeds_at_level(result, -2), std::set{300.0});
  const std::string json = json_report(result, JsonMoves::left_out);
  EXPECT_LT(json.find(R"("limited_by": "max_chip")"), json.find(R"("limited_by": "finish")"));
  EXPECT_NE(json.find(R"("limited_by": "finish")"), std::string::npos);
}

TEST(EndGrain, EarnsNoSpeed) {
  const auto job = [](const char* direction) {
    return fmt::format("[material]\nname = 'oak'\n[grain]\ndirection = {}\n{}{}[limits]\npower = 150\n",
                       direction, kBoard, kSixMmBit);
  };
  const auto raised = [&](const char* direction) {
    const Optimization result =
        optimized(start + "G1 Z-3 F300\nX150\nG0 Z5\nX0\nG1 Z-3.1\nX150\nY0.2\nX0\nY-0.2\nX150\n",
                  job(direction) + kQuick);
    return *feeds_at_level(result, -3).begin();
  };
  const std::string slot = start + "G1 Z-3 F300\nX150\n";
  EXPECT_LT(Walked(slot, job("[0, 0, 1]")).largest_on(6).power_w,
            0.5 * Walked(slot, job("[1, 0, 0]")).largest_on(6).power_w);
  // With G = 1 the force lies between that along the grain and that across it.
  EXPECT_LT(raised("[0, 0, 1]"), std::max(raised("[1, 0, 0]"), raised("[0, 1, 0]")));
  EXPECT_GT(raised("[0, 0, 1]"), std::min(raised("[1, 0, 0]"), raised("[0, 1, 0]")));
}

TEST(Plunge, ItsChipHasALimitOfItsOwnButForADrill) {
  const std::string plunge = start + "G1 Z-18 F5000\n";
  const Walked walked(plunge, plain_job(1e4));
  ASSERT_EQ(walked.analysis.overloads.size(), 1);
  EXPECT_EQ(walked.analysis.overloads[0].worst.limit, Limit::plunge_chip);
  EXPECT_NEAR(walked.analysis.summary.max_load, 5000.0 / 36000 / (0.0125 * 6), 0.01);
  EXPECT_NEAR(*feeds_where(optimized(plunge, plain_job(1e4)), [](const Curve&) { return true; }).begin(),
              2700, 60);
  EXPECT_TRUE(Walked(plunge, plain_job(1e4, "max_plunge_chip = 0.14\n")).analysis.overloads.empty());
  EXPECT_TRUE(Walked(start + "G1 Z0 F5000\nX6 Z-18\n", plain_job(1e4)).analysis.overloads.empty());
  EXPECT_TRUE(Walked(plunge, std::string(kBoard) + "[[tool]]\nshape = 'drill'\ndiameter = 6\n")
                  .analysis.overloads.empty());
}

// A flank at 15° to the axis takes sin 15° of the descent. The rest of its chip is a sideways cut.
TEST(Plunge, AVBitOnASteepWallIsHeldByItsDescentAlone) {
  const auto load = [](const std::string& dive) {
    return Walked(start + "G1 Z0 F5000\n" + dive,
                  std::string(kPlainWood) + kBoard +
                      "[limits]\ndeflection = 9\ntool_stress = 1e5\n"
                      "[[tool]]\nshape = 'vee'\nangle = 30\ndiameter = 6\nmax_chip = 1\n")
        .analysis.summary.max_load;
  };
  const double straight = 5000.0 / 36000 * std::sin(radians(15)) / (0.0125 * 6);
  EXPECT_NEAR(load("Z-4\n"), straight, 0.01);
  EXPECT_NEAR(load("X1 Z-4\n"), straight * 4 / std::hypot(1, 4), 0.01);
}

TEST(Plunge, AStepOfAThousandthIsNone) {
  const std::string text =
      start + "G1 Z-1 F300\nX50 F600\nZ-1.001\nX100\nG0 Z5\nT2 M6\nM3\nG0 X0\nG1 Z-2 F300\nX100\n";
  const Optimization result =
      optimized(text, plain_job(1e4, "[[tool]]\nnumber = 2\nshape = 'flat'\ndiameter = 8\n") + kQuick);
  EXPECT_GT(*feeds_where(result, [](const Curve& path) { return path.from.z == -1 && path.to.z == -1.001; })
                 .begin(),
            5000);
  EXPECT_TRUE(result.after.overloads.empty());
}

TEST(Plunge, ADownCutBitIsWarnedOfBeyondItsDiameter) {
  const auto warns = [](const std::string& moves, const std::string& bit) {
    return Walked(start + moves, plain_job(1e4, bit)).warning("downcut_plunge") != nullptr;
  };
  EXPECT_TRUE(warns("G1 Z-6.5 F300\n", "downcut = true\n"));
  EXPECT_TRUE(warns("G1 Z-4 F300\nZ-8\n", "downcut = true\n"));
  EXPECT_FALSE(warns("G1 Z-6 F300\nX20\nZ-12\n", "downcut = true\n"));
  EXPECT_FALSE(warns("G1 Z-18 F300\n", ""));
  EXPECT_FALSE(warns("G1 Z-18 F300\n", "compression = true\n"));
}

TEST(Compression, LiftsAtItsTipAndPressesAbove) {
  const auto lift = [](double depth_mm, const std::string& bit) {
    const std::string job =
        fmt::format("[material]\nname = 'mdf'\n{}[limits]\nlift = 0.01\n{}{}", kBoard, kSixMmBit, bit);
    const Walked walked(start + fmt::format("G0 X-110\nZ-{}\nG1 X-50 F1000\n", depth_mm), job);
    return walked.analysis.overloads.empty() ? 0 : walked.analysis.overloads[0].worst.value;
  };
  const std::string compression = "compression = true\nupcut_length = 4\n";
  EXPECT_NEAR(lift(3, compression) / lift(3, ""), 1, 0.01);
  EXPECT_EQ(lift(3, "downcut = true\n"), 0);
  EXPECT_LT(lift(16, compression), 0.3 * lift(16, ""));
  const auto warns = [&](const std::string& moves) {
    return Walked(start + moves, plain_job(1e4, compression)).warning("shallow_compression") != nullptr;
  };
  EXPECT_TRUE(warns("G1 Z-3 F600\nX50\nZ-9\nX0\n"));
  EXPECT_FALSE(warns("G1 X20 Z-5 F600\nX50\nZ-7\nX0\n"));
}

TEST(Nut, HitsAWallThatIsHigherThanTheStickOutAndNearerThanItsRadius) {
  // A wide bit clears 15 mm of depth to 20 mm from the path. The small one then cuts 3 mm deeper.
  const auto walk_at = [](double y, double stickout_mm) {
    return Walked(
        start + fmt::format("T2 M6\nG1 Z-15 F300\nX100\nG0 Z5\nT1 M6\nG0 X20 Y{}\nG1 Z-18\nX80\n", y),
        plain_job(1e5, fmt::format("stickout = {}\n[[tool]]\nnumber = 2\nshape = 'flat'\ndiameter = 40\n",
                                   stickout_mm)));
  };
  const Walked clear = walk_at(10, 12), beside = walk_at(11, 12);
  EXPECT_EQ(clear.warning("nut_collision"), nullptr);
  EXPECT_NEAR(clear.analysis.setup.min_stickouts_mm.at(1), 3, 0.06);
  ASSERT_NE(beside.warning("nut_collision"), nullptr);
  EXPECT_EQ(beside.warning("nut_collision")->line, 11);
  EXPECT_EQ(beside.analysis.summary.verdict, Verdict::needs_attention);
  EXPECT_NEAR(beside.analysis.setup.min_stickouts_mm.at(1), 18, 0.06);
  EXPECT_EQ(walk_at(11, 18).warning("nut_collision"), nullptr);
}

TEST(Clamp, IsHitByABitOrANutInARapidOrACut) {
  const auto walk_past = [](const std::string& moves, const std::string& bit) {
    return Walked(start + "G1 Z-2 F600\nX10\n" + moves,
                  plain_job(1e4, bit) + "[[clamp]]\nmin = [50, 20, 0]\nmax = [70, 40, 30]\n");
  };
  const Walked over = walk_past("G0 Z29\nY30\nX100\n", "");
  ASSERT_NE(over.warning("clamp_collision"), nullptr);
  EXPECT_EQ(over.warning("clamp_collision")->line, 9);
  EXPECT_EQ(over.analysis.summary.verdict, Verdict::needs_attention);
  EXPECT_EQ(walk_past("G0 Z31\nY30\nX100\n", "").warning("clamp_collision"), nullptr);

  const Walked assumed = walk_past("Y12\nX100\n", "");
  EXPECT_NE(assumed.warning("clamp_collision"), nullptr);
  EXPECT_EQ(assumed.analysis.summary.verdict, Verdict::within_limits);
  EXPECT_NEAR(assumed.analysis.setup.min_stickouts_mm.at(1), 32, 0.01);
  EXPECT_EQ(walk_past("Y12\nX100\n", "stickout = 25\n").analysis.summary.verdict, Verdict::needs_attention);
  EXPECT_EQ(walk_past("Y12\nX100\n", "stickout = 33\n").warning("clamp_collision"), nullptr);
  EXPECT_EQ(walk_past("Y10\nX100\n", "stickout = 25\n").warning("clamp_collision"), nullptr);
}

TEST(ToolDefaults, FollowTheCuttingSize) {
  const auto tool = [](const std::string& bit) {
    return Walked(start + "G1 Z-1 F600\n", kBoard + ("[[tool]]\n" + bit)).job.tools.at(1);
  };
  const Tool surfacer = tool("shape = 'flat'\ndiameter = 25.4\n");
  EXPECT_EQ(surfacer.cutter.stickout_mm, 40);
  EXPECT_EQ(surfacer.nut_mm, 34);
  const Tool tapered = tool("shape = 'tapered_ball'\ndiameter = 6\nangle = 10\ntip_radius = 0.5\n");
  EXPECT_DOUBLE_EQ(tapered.min_chip_mm, 0.004);
  EXPECT_EQ(tapered.nut_mm, 19);
}

}  // namespace
}  // namespace grainforce::test
