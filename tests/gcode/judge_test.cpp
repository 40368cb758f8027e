// Our reader and writer against LinuxCNC's interpreter.

#include <gtest/gtest.h>

#include <filesystem>

#include "gcode/program_generator.hpp"
#include "gcode/random_edits.hpp"
#include "support/rs274.hpp"

namespace grainforce::gcode {
namespace {

using test::JudgedMove;

/// Holds every move that has a length against the one that rs274 makes. Both start with a move to a known
/// point.
void expect_moves_of_rs274(const Program& program, const std::vector<JudgedMove>& judged) {
  std::size_t next = 1;
  double dwell_s = 0;
  Vec3 origin = judged.front().path.to - program.moves.front().path.to;
  for (const Move& move : program.moves) {
    dwell_s += move.dwell_s;
    if (move.path.length_mm() < 3e-4 * (move.inch ? kMmPerInch : 1)) continue;
    SCOPED_TRACE("line " + std::to_string(move.line));
    ASSERT_LT(next, judged.size());
    const JudgedMove& expected = judged[next++];
    const double printing_mm = 3e-4 * expected.mm_per_unit;
    ASSERT_LT(norm(move.path.to + origin - expected.path.to), std::max(printing_mm, 0.004));
    ASSERT_LT(norm(move.path.point_at(0.37) + origin - expected.path.point_at(0.37)), 0.008);
    ASSERT_NEAR(move.path.sweep_rad, expected.path.sweep_rad, 0.005);
    // Under G93, rs274 measures an arc at one radius, and feeds at no less than 0.1 units a minute.
    ASSERT_NEAR(move.rapid ? 0 : std::max(move.feed_mm_min, 0.1 * expected.mm_per_unit), expected.feed_mm_min,
                printing_mm + 1e-3 * move.feed_mm_min);
    ASSERT_NEAR(std::exchange(dwell_s, 0), expected.dwell_s, 1e-6);
  }
  EXPECT_EQ(next, judged.size());
}

TEST(Rs274, MakesTheSameMovesOfGeneratedPrograms) {
  for (std::uint32_t seed = 1; seed <= 15; ++seed) {
    const std::string text = ProgramGenerator(seed).write(120);
    SCOPED_TRACE("seed " + std::to_string(seed));
    expect_moves_of_rs274(read_program(text, "generated"), test::run_rs274(text));
  }
}

TEST(Rs274, SeesTheSamePathAndTheAskedFeedsAfterARewrite) {
  for (std::uint32_t seed = 21; seed <= 35; ++seed) {
    SCOPED_TRACE("seed " + std::to_string(seed));
    const std::string text = ProgramGenerator(seed).write(80);
    const Program program = read_program(text, "generated");
    const std::vector<FeedEdit> edits = random_edits(program, seed);
    const Rewrite rewrite = rewrite_feeds(program, edits, "");
    const Program after = read_program(rewrite.bytes, "rewritten");
    ASSERT_GT(after.moves.size(), program.moves.size() + 10);
    EXPECT_EQ(fault_of_rewrite(program, edits, rewrite), "");
    const std::vector<JudgedMove> judged = test::run_rs274(rewrite.bytes);
    EXPECT_EQ(test::path_difference(test::run_rs274(text), judged), "");
    expect_moves_of_rs274(after, judged);
  }
}

TEST(Rs274, SeesTheSamePathInEveryTrap) {
  int traps = 0;
  for (const auto& entry : std::filesystem::directory_iterator(test::source_path("tests/gcode/traps"))) {
    if (entry.path().extension() != ".nc") continue;
    SCOPED_TRACE(entry.path().filename().string());
    ++traps;
    const std::string text = test::read_bytes(entry.path().string());
    const Program program = read_program(text, "trap");
    for (std::uint32_t seed = 1; seed <= 30; ++seed) {
      const std::vector<FeedEdit> edits = random_edits(program, seed);
      ASSERT_EQ(fault_of_rewrite(program, edits, rewrite_feeds(program, edits, "test")), "")
          << "seed " << seed;
    }
    std::vector<FeedEdit> thirds;
    for (std::uint32_t i = 0; i < program.moves.size(); ++i) {
      if (!program.moves[i].rapid) thirds.push_back({i, {{0.31, 700}, {0.68, 300}, {1, 500}}});
    }
    EXPECT_EQ(test::rs274_difference(text, rewrite_feeds(program, thirds, "test").bytes), "");
  }
  EXPECT_EQ(traps, 20);
}

TEST(Rs274, TellsAnotherPathFromTheSame) {
  const std::string start = "G0 X10 Y0 Z1\nF100\n";
  const auto difference = [&](const char* moves) {
    return test::rs274_difference(start + "G3 X-10 I-10\n", start + moves);
  };
  EXPECT_EQ(difference("G3 X0 Y10 I-10\nX-10 Y0 J-10\n"), "");
  EXPECT_NE(difference("G3 X0 Y10.01 I-10\nX-10 Y0 J-10.01\n"), "");
  EXPECT_NE(difference("G2 X-10 I-10\n"), "");
  EXPECT_NE(difference("G3 X-10 I-10 P2\n"), "");
}

}  // namespace
}  // namespace grainforce::gcode
