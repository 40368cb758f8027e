#include <gtest/gtest.h>

#include <cstring>
#include <filesystem>
#include <nlohmann/json.hpp>

#include "support/support.hpp"

namespace grainforce::test {
namespace {

namespace fs = std::filesystem;

/// Each job file in a folder of examples/ runs with each program beside it that it does not name as an
/// earlier one.
std::vector<std::pair<std::string, std::string>> example_runs() {
  std::vector<std::pair<std::string, std::string>> runs;
  for (const auto& program : fs::recursive_directory_iterator(source_path("examples"))) {
    if (program.path().extension() != ".nc") continue;
    for (const auto& job : fs::directory_iterator(program.path().parent_path())) {
      if (job.path().extension() != ".toml") continue;
      const std::string text = read_bytes(job.path());
      const bool earlier = contains(text, "program = \"" + program.path().filename().string());
      if (contains(text, "[[tool]]") && !earlier) runs.emplace_back(program.path(), job.path());
    }
  }
  return runs;
}

TEST(Examples, EachIsOptimisedToWithinItsLimits) {
  const TempFolder folder;
  const auto runs = example_runs();
  EXPECT_GE(runs.size(), 4U);
  for (const auto& [program, job] : runs) {
    const Outcome optimized =
        run_grainforce({"optimize", program, "--job", job, "-o", folder.path("safe.nc")});
    EXPECT_EQ(optimized.status, 0) << job << optimized.err << optimized.out;
    EXPECT_CONTAINS(optimized.out, "WITHIN LIMITS:") << job;
  }
}

TEST(Examples, ThePageSetsNewSpindleSpeedsBesideTheOld) {
  const TempFolder folder;
  const Outcome run = run_grainforce({"optimize", source_path("examples/relief/ripples.nc"), "--job",
                                      source_path("examples/relief/job.toml"), "--choose-rpm", "--fastest",
                                      "-o", folder.path("fast.nc"), "--html", folder.path("page.html")});
  ASSERT_EQ(run.status, 0) << run.err;
  EXPECT_CONTAINS(folder.read("page.html"), "\"timesOfOriginal\":");
}

/// Of a binary STL file, and of the box from its lowest corner to its highest in X and Y, up to Z0.
std::pair<double, double> solid_and_board_mm3(const std::string& stl) {
  double solid = 0;
  std::array<double, 3> low{1e9, 1e9, 1e9};
  std::array<double, 3> high{-1e9, -1e9, 0};
  for (std::size_t at = 84; at + 50 <= stl.size(); at += 50) {
    std::array<float, 9> p{};
    std::memcpy(p.data(), &stl[at + 12], sizeof p);
    const double area = ((p[3] - p[0]) * (p[7] - p[1]) - (p[4] - p[1]) * (p[6] - p[0])) / 2.0;
    solid += area * (p[2] + p[5] + p[8]) / 3;
    for (std::size_t axis = 0; axis < 3; ++axis) {
      low[axis] = std::min<double>(low[axis], p[axis]);
      high[axis] = std::max<double>(high[axis], p[axis]);
    }
  }
  return {solid, (high[0] - low[0]) * (high[1] - low[1]) * (high[2] - low[2])};
}

TEST(Examples, EachSolidIsItsBoardLessWhatTheWalkRemoves) {
  const TempFolder folder;
  for (const auto& [program, job] : example_runs()) {
    const Outcome outcome =
        run_grainforce({"analyze", program, "--job", job, "--stl", folder.path("piece.stl"), "--json", "-"});
    const double removed_mm3 = nlohmann::json::parse(outcome.out)["summary"]["removed_mm3"];
    const auto [solid_mm3, board_mm3] = solid_and_board_mm3(folder.read("piece.stl"));
    EXPECT_NEAR(board_mm3 - solid_mm3, removed_mm3, 0.02 * removed_mm3) << job;
  }
}

TEST(Examples, TheDemoIsOverloadedInItsSlots) {
  const Outcome outcome =
      run_grainforce({"analyze", "tray.nc", "--job", "job.toml"}, source_path("examples/oak-pocket"));
  EXPECT_EQ(outcome.status, 1);
  EXPECT_CONTAINS(outcome.out, "full slot");
  EXPECT_CONTAINS(outcome.out, "Forces are estimates, at 0.6 to 1.7 times");
}

TEST(Examples, AreWhatTheirGeneratorWrites) {
  const TempFolder folder;
  ASSERT_EQ(run_process({"python3", source_path("examples/generate.py"), folder.path()}).status, 0);
  EXPECT_EQ(folder.names().size(), 5U);
  for (const std::string& name : folder.names())
    EXPECT_TRUE(folder.read(name) == read_bytes(source_path("examples/" + name))) << name;
}

}  // namespace
}  // namespace grainforce::test
