#include <fmt/format.h>
#include <gtest/gtest.h>

#include <random>

#include "gcode/compare.hpp"
#include "gcode/read.hpp"
#include "gcode/rewrite.hpp"
#include "support/rs274.hpp"

namespace grainforce::gcode {
namespace {

Program read_turning(const std::string& body, std::optional<RotaryFeed> feed = RotaryFeed::surface) {
  return read_program("G21 G90\nG0 X0 Y0 Z20 A0\n" + body, "t.nc", {.rotary_feed = feed});
}

double minutes_of(const Move& move) { return move.length_mm() / move.feed_mm_min; }

TEST(Rotary, EachReadingOfFGivesItsOwnTime) {
  const auto minutes = [](const char* body, std::optional<RotaryFeed> feed) {
    return minutes_of(read_turning(body, feed).moves.back());
  };
  const char* spiral = "G1 X30 A40 F100";
  EXPECT_NEAR(minutes(spiral, RotaryFeed::degrees), 0.5, 1e-6);
  EXPECT_NEAR(minutes(spiral, RotaryFeed::xyz), 0.3, 1e-6);
  EXPECT_NEAR(minutes(spiral, RotaryFeed::surface), std::hypot(30, 20 * radians(40)) / 100, 1e-6);
  EXPECT_NEAR(minutes(spiral, {}), 0.3, 1e-6);
  EXPECT_NEAR(minutes("G1 A90 F100", RotaryFeed::xyz), 0.9, 1e-6);
  EXPECT_NEAR(minutes("G1 A90 F100", {}), 0.1 * kPi, 1e-6);
  EXPECT_NEAR(minutes("G20\nG1 A90 F100", RotaryFeed::xyz), 0.9, 1e-6);
  EXPECT_NEAR(minutes("G20\nG1 A90 F100", RotaryFeed::degrees), 0.9 / 25.4, 1e-6);
  EXPECT_NEAR(minutes("G93 G1 A90 F4", {}), 0.25, 1e-6);
  EXPECT_EQ(read_turning(spiral, {}).warnings.at(0).kind, "rotary_feed");
  EXPECT_TRUE(read_turning("G93 G1 A90 F4", {}).warnings.empty());
}

TEST(Rotary, TheAngleRunsOnAndCanBeSetAnew) {
  const auto last_turn = [](const char* body) { return read_turning(body).moves.back().turn; };
  EXPECT_EQ(last_turn("G1 A36030 F100\nA36040"), (Turn{30, 10}));
  EXPECT_EQ(last_turn("G1 A400 F100\nG92 A0\nA10"), (Turn{40, 10}));
  EXPECT_EQ(last_turn("G1 A400 F100\nG10 L20 P1 A0\nA10"), (Turn{40, 10}));
  EXPECT_EQ(last_turn("G1 A400 F100\nG92 A0\nG92.1\nA410"), (Turn{40, 10}));
  EXPECT_EQ(last_turn("G91 G1 A100 F100\nA-30"), (Turn{100, -30}));
  EXPECT_EQ(last_turn("G0 A90\nG81 X5 Z10 R22 F100"), (Turn{90, 0}));
  EXPECT_FALSE(read_turning("G1 A10 F100\nG53 G0 A0\nG1 X5").moves.back().start_known);
  EXPECT_FALSE(read_turning("G1 X5 A0 B0 F100").axis);
}

TEST(Rotary, AWrappedProgramStandsOverTheAxis) {
  const Program program = read_program("G21\nG0 Y0 Z30 A0\nG1 Z20 F100\nY10 A90", "t.nc");
  EXPECT_EQ(program.axis.value().along, 1);
  EXPECT_TRUE(program.moves.back().start_known);
}

TEST(Rotary, AWayRoundThatDependsOnTheControllerIsMarked) {
  const auto is_unknown = [](const char* body) -> bool {
    return read_turning(body).moves.back().way_unknown;
  };
  EXPECT_TRUE(is_unknown("G0 A350\nG1 A10 F100"));
  EXPECT_TRUE(is_unknown("G0 A350\nG1 A360 F100\nA10"));
  EXPECT_FALSE(is_unknown("G1 A360 F100\nX2\nA100"));
  EXPECT_FALSE(is_unknown("G91 G1 A300 F100"));
}

TEST(Rotary, WhatIsNotModelledIsRefused) {
  for (const auto& [body, cause] : {std::pair{"G0 A10 B10", "two rotary axes"},
                                    {"G0 C10", "rotary axis (C)"},
                                    {"G81 X5 Z10 R22 A90 F100", "drilling cycle"},
                                    {"G10 L2 P1 A30", "offset of the rotary axis"},
                                    {"G0 A400\nG92.4 A0 S0\nG0 A10", "G92.4"},
                                    {"G0 A99999999", "out of range"}}) {
    const char* text = body;
    EXPECT_CONTAINS(test::refusal_of([&] { read_turning(text); }), cause);
  }
}

TEST(Rotary, TheProofSeesAnotherAngle) {
  const Program original = read_turning("G1 X10 A90 F100\n");
  const std::array<std::uint32_t, 4> lines{1, 2, 3, 3};
  EXPECT_FALSE(compare_paths(original, read_turning("G1 X5 A45 F100\nX10 A90\n"), lines));
  EXPECT_TRUE(compare_paths(original, read_turning("G1 X5 A46 F100\nX10 A90\n"), lines));
  EXPECT_TRUE(compare_paths(original, read_turning("G1 X5 A45 F100\nX10 A450\n"), lines));
}

TEST(Rotary, SplitMovesKeepTheirPathAndTakeTheTimeAskedFor) {
  std::mt19937 random(1);
  const auto between = [&](double low, double high) { return std::lerp(low, high, random() / 4294967296.0); };
  for (int seed = 0; seed < 16; ++seed) {
    std::string text = fmt::format("{}\n{} {}\n", seed % 8 == 7 ? "G20" : "", seed % 2 == 0 ? "G90" : "G91",
                                   seed % 3 == 0 ? "G93" : "G94");
    for (int i = 0; i < 20; ++i) {
      text += fmt::format("G1 {} {} A{:.3f} F{:.1f}\n",
                          random() % 2 == 0 ? fmt::format("X{:.3f}", between(-30, 30)) : "",
                          random() % 3 == 0 ? fmt::format("Z{:.3f}", between(1, 20)) : "", between(-900, 900),
                          between(50, 900));
      if (i == 10) text += "G92 A0\n";
    }
    const Program program =
        read_turning(text, seed < 12 ? std::optional(static_cast<RotaryFeed>(seed / 4)) : std::nullopt);
    std::vector<FeedEdit> edits;
    for (std::uint32_t i = 1; i < program.moves.size(); ++i) {
      const double feed = program.moves[i].feed_mm_min;
      edits.push_back({i, {{between(0.1, 0.4), 0.5 * feed}, {between(0.6, 0.9), feed}, {1, 0.25 * feed}}});
    }
    const Rewrite rewrite = rewrite_feeds(program, edits, "");
    SCOPED_TRACE(rewrite.bytes);
    const Program back = read_program(rewrite.bytes, "t.nc", read_options(program));
    std::vector<MoveOrigin> origins;
    const std::optional<PathDifference> difference =
        compare_paths(program, back, rewrite.source_lines, &origins);
    ASSERT_FALSE(difference) << difference->line << difference->what;
    EXPECT_EQ(test::rs274_difference(std::string(source_text(program)), rewrite.bytes), "");
    ASSERT_EQ(back.moves.size(), 1 + 3 * edits.size());
    for (std::size_t i = 1; i < back.moves.size(); ++i) {
      const auto [move, from_t, to_t] = origins[i];
      const double asked =
          (to_t - from_t) * program.moves[move].length_mm() / edits[move - 1].pieces[(i - 1) % 3].feed_mm_min;
      EXPECT_GE(minutes_of(back.moves[i]), 0.998 * asked) << back.moves[i].line;
      if (seed < 8) {
        EXPECT_LE(minutes_of(back.moves[i]), 1.002 * asked) << back.moves[i].line;
      }
    }
  }
}

}  // namespace
}  // namespace grainforce::gcode
