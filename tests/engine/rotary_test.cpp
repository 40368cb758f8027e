#include <gtest/gtest.h>

#include "engine/fixture.hpp"
#include "engine/optimize.hpp"
#include "engine/piece.hpp"
#include "geometry/volume.hpp"
#include "report/wording.hpp"
#include "support/rs274.hpp"

namespace grainforce::test {
namespace {

constexpr const char* kRoundBlank = "round = 50\nz_zero = 'axis'";
constexpr const char* kSixMmBall = "[[tool]]\nshape = 'ball'\ndiameter = 6\n";

Walked turned(const std::string& moves, const std::string& stock,
              const std::string& rest = std::string(kPlainWood) + kSixMmBit) {
  return {"G21 G90\nT1 M6\nM3 S18000\nG0 X0 Y0 Z40 A0\n" + moves,
          fmt::format("rotary_feed = 'surface'\n[stock]\n{}\n{}", stock, rest)};
}

void expect_removed(const Walked& walked, double volume_mm3) {
  EXPECT_NEAR(walked.analysis.summary.removed_mm3 / volume_mm3, 1, 0.02);
  EXPECT_NEAR(walked.analysis.summary.energy_j / (0.04 * volume_mm3), 1, 0.02);
  fmt::print("volume {:.4f}, energy {:.4f} of the closed form\n",
             walked.analysis.summary.removed_mm3 / volume_mm3,
             walked.analysis.summary.energy_j / (0.04 * volume_mm3));
}

TEST(TurningBlank, ARingHasItsVolumeHoweverDeep) {
  for (const double z : {24.0, 20.0, 5.0}) {
    const Walked walked = turned(fmt::format("G1 Z{} F600\nA360\nA720\nG0 Z40\n", z), kRoundBlank);
    expect_removed(walked, kPi * (25 * 25 - z * z) * 6);
    EXPECT_LT(walked.largest_on(7).power_w, 0.05 * walked.largest_on(6).power_w);
  }
}

// Each slice of the bit comes nearest to the axis at its inner edge.
TEST(TurningBlank, ARingBesideTheAxisHasItsVolume) {
  for (const char* moves : {"Y6\nG1 Z20 F600\nA360\nA720\n", "Y-6\nG1 Z20 F600\nA360\nA720\n",
                            "X6\nG1 Z20 F600\nB-360\nB-720\n"}) {
    const Walked walked = turned(moves, kRoundBlank);
    expect_removed(walked, kPi * (6 * (25 * 25 - 20 * 20 - 6 * 6) + 6 * 9 * kPi - 36));
    EXPECT_LT(walked.largest_on(8).power_w, 0.05 * walked.largest_on(7).power_w);
  }
}

TEST(TurningBlank, ZeroOnTopAndAnAxisAlongYGiveTheSameRing) {
  const double ring_mm3 = kPi * (25 * 25 - 20 * 20) * 6;
  expect_removed(turned("G1 Z-5 F600\nA-360\n", "round = 50"), ring_mm3);
  expect_removed(turned("G1 Z20 F600\nB360\n", kRoundBlank), ring_mm3);
}

TEST(TurningBlank, ASquareIsTurnedRound) {
  const Walked walked =
      turned("G0 X-4 \nG1 Z20 F2000\nX34 A4560\nG0 Z40\n", "min = [0, -20, -20]\nmax = [30, 20, 20]");
  expect_removed(walked, 30 * (1600 - 400 * kPi));
  const geometry::Mesh piece =
      geometry::closed_mesh(carve_piece(walked.program, walked.job, walked.analysis).solid);
  EXPECT_NEAR(volume_mm3(piece) / (30 * 400 * kPi), 1, 0.005);
}

// The ball sweeps a tube round a helix, whose section is summed in the helix's own frame.
TEST(TurningBlank, ASpiralFluteHasItsVolume) {
  const Walked walked =
      turned("G1 Z22.5 F900\nX10 A36\nX110 A396\n", kRoundBlank, std::string(kPlainWood) + kSixMmBall);
  const double centre_mm = 25.5, length_mm = std::hypot(100, 2 * kPi * centre_mm), step_mm = 0.01;
  const double curvature = centre_mm * std::pow(2 * kPi / length_mm, 2);
  double section_mm2 = 0;
  for (int i = 0; i < 300; ++i) {
    for (int j = -300; j < 300; ++j) {
      const double inward = (i + 0.5) * step_mm, aside = (j + 0.5) * step_mm;
      if (std::hypot(inward, aside) < 3 && std::hypot(centre_mm - inward, aside * 100 / length_mm) < 25)
        section_mm2 += (1 - curvature * inward) * step_mm * step_mm;
    }
  }
  EXPECT_NEAR(walked.analysis.moves.back().removed_mm3 / (section_mm2 * length_mm), 1, 0.02);
  fmt::print("flute {:.4f}\n", walked.analysis.moves.back().removed_mm3 / (section_mm2 * length_mm));
}

TEST(TurningBlank, APassThatIsCutAgainMeetsNoWood) {
  for (const char* bit : {kSixMmBit, kSixMmBall, "[[tool]]\nshape = 'vee'\ndiameter = 12\nangle = 90\n"}) {
    const Walked walked = turned("G1 Z22 F900\nX20 Z20 A400\nX0 Z22 A0\nX20 Z20 A400\n", kRoundBlank,
                                 std::string(kPlainWood) + bit);
    for (const std::uint32_t line : {7, 8})
      EXPECT_LT(walked.largest_on(line).power_w, 0.02 * walked.largest_on(6).power_w) << bit;
  }
}

// The bit's end first meets a strip along the axis, which on one side lies between two probes. Its first
// micrometre counts as gone.
TEST(TurningBlank, APlungeMeetsTheWholeCrestOfARoundBlank) {
  const Walked walked = turned("G1 Z24.997 F600\n", kRoundBlank,
                               std::string(kPlainWood) + "[[tool]]\nshape = 'flat'\ndiameter = 16\n");
  const double strip_mm2 = 2 * std::sqrt(2 * 25 * 0.002) * 16;
  EXPECT_NEAR(walked.largest_on(5).power_w / (40 * strip_mm2 * 600 / 60e3), 1, 0.08);
}

TEST(TurningBlank, AnIndexedFaceHasTheLoadsOfThreeAxes) {
  const std::string cut = "G0 X-5 Y3\nG1 Z16 F900\nX20\nG2 X30 Y-7 I0 J-10\nG1 X10 Y1 Z14\nY25\n";
  const auto with_grain = [](const char* direction) {
    return fmt::format("[grain]\ndirection = {}\n{}", direction, kSixMmBit);
  };
  const char* box = "min = [0, -20, -20]\nmax = [50, 20, 20]";
  // A quarter turn brings the stock's -Y face up, and its Z to the machine's Y.
  const Walked indexed = turned("G0 A90\n" + cut, box, with_grain("[1, 0, 0.6]"));
  const Walked plain = turned("G0 X1\n" + cut, box, with_grain("[1, 0.6, 0]"));
  for (std::uint32_t line = 8; line <= 11; ++line) {
    EXPECT_NEAR(indexed.largest_on(line).power_w / plain.largest_on(line).power_w, 1, 0.025) << line;
    EXPECT_NEAR(indexed.largest_on(line).peak_force_n / plain.largest_on(line).peak_force_n, 1, 0.025)
        << line;
  }
}

TEST(TurningBlank, ARapidTurnIntoACornerNeedsAttention) {
  const char* square = "square = 40\nz_zero = 'axis'";
  const auto doubts = [&](double z) {
    return turned(fmt::format("G1 Z19 F300\nX10\nG0 Z{}\nA90\n", z), square).analysis.doubts;
  };
  EXPECT_EQ(doubts(28), std::vector{Doubt::rapid_hits_stock});
  EXPECT_TRUE(doubts(28.4).empty());
}

TEST(TurningBlank, TheNutIsCheckedAgainstTheCornersThatAreLeft) {
  const auto checks = [](const std::string& moves, double stickout_mm) {
    return turned(moves, "min = [0, -20, -20]\nmax = [30, 20, 20]",
                  fmt::format("{}[[tool]]\nshape = 'flat'\ndiameter = 6\nstickout = {}\nnut = 19\n",
                              kPlainWood, stickout_mm))
        .analysis.setup;
  };
  // A corner swings 10.28 mm over the tip, and a face stands only 2 mm over it.
  const std::string groove = "G0 X15\nG1 Z18 F600\n";
  EXPECT_TRUE(checks(groove + "X16\n", 10).collisions.empty());
  const SetupChecks hit = checks(groove + "A90\n", 10);
  ASSERT_EQ(hit.collisions.size(), 1);
  EXPECT_EQ(hit.collisions[0].kind, Collision::Kind::nut_and_stock);
  EXPECT_NEAR(hit.min_stickouts_mm.at(1), 20 * std::sqrt(2) - 18, 0.01);
  EXPECT_TRUE(checks(groove + "A90\n", 10.4).collisions.empty());
  EXPECT_TRUE(
      checks("G0 X-4\nG1 Z25 F2000\nX34 A2880\nG0 Z40\n" + groove + "A2970\n", 10).collisions.empty());
}

TEST(TurningBlank, WhatIsNotStatedIsInDoubt) {
  const Walked guessed = turned("G1 Z22 F600\nA360\nZ19\nA720\n", "");
  EXPECT_EQ(guessed.analysis.doubts, std::vector{Doubt::stock_top});
  EXPECT_NEAR(guessed.job.stock->bounds().max.z, 25, 1e-9);
  EXPECT_EQ(turned("G0 A350\nG1 Z24 F600\nA10\n", kRoundBlank).analysis.doubts,
            std::vector{Doubt::rotary_way});
}

TEST(TurningBlank, TheCornersAreSlowedUnderG94AndG93) {
  for (const char* spiral : {"X9 Z19 A1080 F3000\n", "G93 X9 Z19 A1080 F8\n"}) {
    const std::string text = std::string("G1 Z20 F200\n") + spiral;
    const Walked walked = turned(text, "square = 40\nz_zero = 'axis'",
                                 fmt::format("{}[limits]\npower = 60\n{}", kPlainWood, kSixMmBit));
    const Optimization result = optimize(walked.program, walked.job);
    EXPECT_GT(result.before.summary.max_load, 1.3);
    EXPECT_CONTAINS(advice_text(result.before.overloads.at(0), false), "% of its F");
    EXPECT_LE(result.after.summary.max_load, 1);
    EXPECT_GT(result.program.moves.size(), 12);
    EXPECT_LT(result.after.summary.machine_time_s, result.uniform_override_time_s);
    EXPECT_EQ(rs274_difference(std::string(gcode::source_text(walked.program)), result.bytes), "");
  }
}

Walked second_side(const std::string& first, const std::string& second, const std::string& flip,
                   const std::string& rest) {
  const TempFolder folder;
  return {kStart + second, fmt::format("{}{}[[after]]\nprogram = '{}'\n{}\n", rest, kSixMmBit,
                                       folder.write("first.nc", kStart + first), flip)};
}

constexpr const char* kThinBoard = "[stock]\nmin = [0, 0, -10]\nmax = [60, 40, 0]\n";

TEST(TwoSides, TheSecondSideMeetsWhatTheFirstLeft) {
  const std::string job = std::string(kPlainWood) + kThinBoard;
  const char* first = "G0 X-5 Y10\nG1 Z-7 F600\nX65\nG0 Z5\nM0 (Flip the board)\n";
  const auto removed_mm3 = [&](const char* second, const char* flip) {
    return second_side(first, second, flip, job).analysis.summary.removed_mm3;
  };
  EXPECT_NEAR(removed_mm3("G0 X-5 Y30\nG1 Z-6 F600\nX65\n", "flip = 'x'"), 60 * 6 * 3, 10);
  EXPECT_NEAR(removed_mm3("G0 X-5 Y30\nG1 Z-6 F600\nX65\n", "flip = 'y'"), 60 * 6 * 6, 20);
  EXPECT_NEAR(removed_mm3("M0 (Flip the board)\nG0 X-5 Y10\nG1 Z-6 F600\nX65\n", "flip = 'y'"), 60 * 6 * 3,
              10);
}

TEST(TwoSides, TheGrainTurnsWithTheBoard) {
  const auto power_w = [](const char* flip, const char* direction) {
    return second_side("G1 Z-0.1 F600\n", "G0 X-5 Y1\nG1 Z-4 F900\nX65\n", flip,
                       fmt::format("{}[grain]\ndirection = {}\n", kThinBoard, direction))
        .analysis.summary.max_power_w;
  };
  EXPECT_NEAR(power_w("flip = 'y'", "[1, 0.6, 0]") / power_w("", "[1, -0.6, 0]"), 1, 0.01);
  EXPECT_GT(std::abs(power_w("", "[1, 0.6, 0]") / power_w("", "[1, -0.6, 0]") - 1), 0.05);
}

TEST(TwoSides, AFlipNeedsTheBoardsBox) {
  EXPECT_CONTAINS(refusal_of([] { second_side("G1 Z-1 F600\n", "G1 Z-1 F600\n", "flip = 'x'", ""); }),
                  "outline is not known");
}

}  // namespace
}  // namespace grainforce::test
