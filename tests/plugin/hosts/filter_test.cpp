#include <gtest/gtest.h>

#include "base/text.hpp"
#include "plugin/comments.hpp"
#include "support/rs274.hpp"

namespace grainforce {
namespace {

using test::TempFolder;

std::string groove() { return test::read_bytes(test::source_path("examples/library/groove.nc")); }

/// As AXIS does it: through a shell, with the quoted path last and standard input closed.
test::Outcome filter(const std::string& program, const std::string& options) {
  const TempFolder folder;
  const std::string command =
      R"("$1" filter --tool flat:6 --stock 0,0,-18,120,60,0 )" + options + R"( "$2" <&-)";
  return test::run_process(
      {"sh", "-c", command, "-", test::grainforce_path(), folder.write("it's (new).nc", program)});
}

std::vector<int> progress_of(const std::string& standard_error) {
  std::vector<int> percents;
  for (const std::string_view line : split(standard_error, '\n')) {
    if (!test::contains(line, "FILTER_PROGRESS")) continue;
    percents.push_back(std::stoi(std::string(line.substr(line.find('=') + 1))));
    EXPECT_EQ(line, "FILTER_PROGRESS=" + std::to_string(percents.back()));
  }
  return percents;
}

TEST(Filter, AFixedOverloadLoadsWithProgressAndTheSamePath) {
  const std::string program = "%\n" + groove() + "%\n";
  const auto before = test::run_rs274(program);
  for (const Encoding encoding : {Encoding::eight_bit, Encoding::utf16_be}) {
    const test::Outcome run = filter(encode_text(program, {encoding, true}), "--max-power 250");
    ASSERT_EQ(run.status, 0) << run.err;
    EXPECT_TRUE(run.out.starts_with("%\n(grainforce: ")) << run.out;
    EXPECT_CONTAINS(run.out, "(grainforce: assumed: ");

    const auto after = test::run_rs274(run.out);
    EXPECT_EQ(test::path_difference(before, after), "");
    EXPECT_TRUE(std::ranges::any_of(
        after, [](auto& move) { return move.feed_mm_min > 0 && move.feed_mm_min < 2500; }));

    const std::vector<int> percents = progress_of(run.err);
    ASSERT_GT(percents.size(), 2);
    EXPECT_TRUE(std::ranges::is_sorted(percents));
    EXPECT_EQ(percents.front(), 0);
    EXPECT_EQ(percents.back(), 100);
  }
}

TEST(Filter, OverloadsThatAreLeftLoadOnlyOnRequest) {
  const test::Outcome stopped = filter(groove(), "--max-power 1");
  EXPECT_EQ(stopped.status, 1);
  EXPECT_CONTAINS(stopped.err, "--allow-overloads");
  const test::Outcome allowed = filter(groove(), "--max-power 1 --allow-overloads");
  EXPECT_EQ(allowed.status, 0);
  EXPECT_TRUE(allowed.out.starts_with("(MSG, grainforce: OVERLOADS"));
  EXPECT_EQ(test::path_difference(test::run_rs274(groove()), test::run_rs274(allowed.out)), "");
}

TEST(Filter, ARapidThroughTheStockLoadsOnlyOnRequest) {
  const std::string crash = "G21 G90 M3 S18000\nG0 X10 Y10 Z5\nG1 Z-1 F300\nG0 X50\nZ5\nM2\n";
  const test::Outcome stopped = filter(crash, "--max-power 250");
  EXPECT_EQ(stopped.status, 1);
  EXPECT_CONTAINS(stopped.err, "NEEDS ATTENTION. A rapid move hits the stock: correct the program");
  const test::Outcome allowed = filter(crash, "--max-power 250 --allow-overloads");
  EXPECT_EQ(allowed.status, 0);
  EXPECT_TRUE(allowed.out.starts_with("(MSG, grainforce: NEEDS ATTENTION"));
}

TEST(Filter, BadInputGivesACauseAndNoProgram) {
  const test::Outcome run = filter("G0 X0\nG1 X1 C90 F100\n", "--max-power 150");
  EXPECT_EQ(run.status, 2);
  EXPECT_EQ(run.out, "");
  EXPECT_CONTAINS(run.err, "(new).nc:2:");
}

TEST(Filter, NotesNameTheLinesThatLinuxCncShows) {
  EXPECT_EQ(linuxcnc_program("\n%\r\nG0 X1\r\n%", {{.line = 3, .message = "30° (deep)"}}, "Look!"),
            "\n%\r\n(MSG, grainforce: Look.)\n(grainforce: line 5: 30 deg [deep])\nG0 X1\r\n%");
  EXPECT_EQ(linuxcnc_program("G0 X1\rM2\r", {{.message = "a"}}, ""), "(grainforce: a)\nG0 X1\nM2\n");
}

TEST(Filter, AUsersTextStaysAComment) {
  const std::string program = linuxcnc_program(
      groove(), {{.message = "tool \"a) G0 Z-50 (b\nG0 Z-60\r%\" Ä " + std::string(600, 'x')}},
      ") G0 Z-70 (");
  EXPECT_EQ(test::path_difference(test::run_rs274(groove()), test::run_rs274(program)), "");
  EXPECT_TRUE(std::ranges::all_of(program, [](char c) { return c == '\n' || (c >= ' ' && c <= '~'); }));
}

}  // namespace
}  // namespace grainforce
