#include <gtest/gtest.h>

#include <filesystem>

#include "base/text.hpp"
#include "plugin/comments.hpp"
#include "plugin/watched_folder.hpp"
#include "support/support.hpp"

namespace grainforce {
namespace {

using test::TempFolder;
using Names = std::vector<std::string>;

constexpr std::string_view kWhole = "G0 X0\nG1 X9 F100\nM30\n";

/// The events of one poll, as "ready a.nc".
std::string poll(WatchedFolder& watched, double now_s) {
  const Names changes{"outdated", "ready", "ready_without_end", "own_output"};
  std::string text;
  for (const auto& event : watched.poll(now_s)) {
    text += changes.at(static_cast<std::size_t>(event.change)) + " " +
            std::filesystem::path(event.path).filename().string();
  }
  return text;
}

TEST(WatchedFolder, TakesAFileOnceAndOnlyAfterItHasStoppedGrowing) {
  const TempFolder folder;
  WatchedFolder watched(folder.path(), {".nc"}, 2);
  EXPECT_EQ(poll(watched, 0), "");
  folder.write("A.NC", "G0 X0\n");
  EXPECT_EQ(poll(watched, 1), "outdated A.NC");
  EXPECT_EQ(poll(watched, 5), "");
  folder.write("A.NC", kWhole);
  EXPECT_FALSE(watched.is_unchanged(folder.path("A.NC")));
  EXPECT_EQ(poll(watched, 6), "outdated A.NC");
  EXPECT_EQ(poll(watched, 7.9), "");
  EXPECT_EQ(poll(watched, 8), "ready A.NC");
  EXPECT_EQ(poll(watched, 100), "");
  EXPECT_FALSE(watched.has_waiting_files());
}

TEST(WatchedFolder, WaitsLongerForAProgramWithoutAnEnd) {
  const std::vector<std::pair<std::string, bool>> endings = {{"m2", true},
                                                             {"N90M05M30\r\n\r\n", true},
                                                             {"M02\n(done)\n", true},
                                                             {"%\n", true},
                                                             {"G1 X2\n", false},
                                                             {"M3 S9000\n", false},
                                                             {"(then M30)\n", false},
                                                             {"M201 X5\n", false},
                                                             {"[then M30]\n", false},
                                                             {"J2,0,0\nM2,1,1\n", false},
                                                             {"J2,0,0\nEND 'done\n", true},
                                                             {"M30\nX1\nX2\nX3\n", false}};
  for (const auto& [ending, whole] : endings) {
    const TempFolder folder;
    folder.write("a.nc", "G0 X0\n" + ending);
    WatchedFolder watched(folder.path(), {".nc"}, 1);
    poll(watched, 0);
    EXPECT_EQ(poll(watched, 4.9), whole ? "ready a.nc" : "") << ending;
    EXPECT_EQ(poll(watched, 5), whole ? "" : "ready_without_end a.nc") << ending;
  }
}

TEST(WatchedFolder, LeavesOtherFilesAndItsOwnAlone) {
  const TempFolder folder;
  for (const char* name : {"a.grainforce.nc", ".a.nc", "~a.nc", "a.txt", "inner.nc/b.nc"}) {
    folder.write(name, kWhole);
  }
  folder.write("renamed.nc",
               with_grainforce_comment(encode_text(std::string(kWhole), {Encoding::utf16_le, true})));
  WatchedFolder watched(folder.path(), {".nc"}, 1);
  EXPECT_EQ(poll(watched, 0), "");
  EXPECT_EQ(poll(watched, 1), "own_output renamed.nc");
  EXPECT_FALSE(watched.has_waiting_files());
}

TEST(WatchComment, FollowsTheProgramsDialectAndMovesNoCode) {
  EXPECT_EQ(with_grainforce_comment("G0 X0\nM2"), "G0 X0\nM2\n(grainforce: checked)\n");
  EXPECT_EQ(with_grainforce_comment("%\r\nM30\r\n%\r\n"), "%\r\nM30\r\n(grainforce: checked)\r\n%\r\n");
  EXPECT_EQ(with_grainforce_comment(";part (oak)\nM5\n"), ";part (oak)\nM5\n; grainforce: checked\n");
  for (const auto& [text, comment] : {std::pair{"[lid; oak]\nG0 X0\n", "[grainforce: checked]\n"},
                                      {"J2,0,0 '(a)\nEND\n", "'grainforce: checked\n"}}) {
    EXPECT_EQ(with_grainforce_comment(text), std::string(text) + comment);
    EXPECT_TRUE(has_grainforce_comment(with_grainforce_comment(text)));
  }
  EXPECT_EQ(with_grainforce_comment("(grainforce: oak)\nM2\n"), "(grainforce: oak)\nM2\n");
}

std::string dropped_groove() { return test::read_bytes(test::source_path("examples/library/groove.nc")); }
std::string groove_job() { return test::source_path("examples/library/groove.toml"); }

test::Outcome watch_once(const TempFolder& folder) {
  return test::run_grainforce({"watch", folder.path(), "--once", "--settle", "0.01", "--job", groove_job()});
}

TEST(Watch, WritesWhatOptimizeWouldAndGoesOnPastABadFile) {
  const TempFolder folder;
  folder.write("bad.nc", "G1 X1 C90 F100\nM2\n");
  folder.write("groove.tap", dropped_groove());
  EXPECT_EQ(watch_once(folder).status, 2);
  EXPECT_EQ(folder.names(), (Names{"bad.grainforce.nc.error.txt", "bad.nc", "groove.grainforce.tap",
                                   "groove.grainforce.tap.html", "groove.tap"}));
  EXPECT_CONTAINS(folder.read("bad.grainforce.nc.error.txt"), "bad.nc:1:");
  const auto direct =
      test::run_grainforce({"optimize", folder.path("groove.tap"), "-o", "-", "--job", groove_job()});
  EXPECT_NE(direct.out, dropped_groove());
  EXPECT_EQ(folder.read("groove.grainforce.tap"), with_grainforce_comment(direct.out));
}

TEST(Watch, KnowsEvenAnUnchangedResultAfterARenameAndARestart) {
  const TempFolder folder;
  std::string gentle = dropped_groove();
  folder.write("a.nc", gentle.replace(gentle.find("Z-6"), 3, "Z-1"));
  EXPECT_EQ(watch_once(folder).status, 0);
  EXPECT_TRUE(folder.read("a.grainforce.nc").starts_with(gentle));
  std::filesystem::rename(folder.path("a.grainforce.nc"), folder.path("b.nc"));
  EXPECT_CONTAINS(watch_once(folder).out, "b.nc: skipped");
  EXPECT_EQ(folder.names(), (Names{"a.grainforce.nc", "a.grainforce.nc.html", "a.nc", "b.nc"}));
}

TEST(Watch, WithdrawsTheResultOfAProgramThatHasChangedAndStopsOnCtrlC) {
  const TempFolder folder;
  folder.write("groove.txt", dropped_groove());
  const std::string session = R"(
      await() { for _ in $(seq 3000); do [ -e "$1" ] && return; sleep 0.02; done; }
      "$1" watch . --settle 0.02 --job "$2" & watcher=$!
      cp groove.txt a.nc; await a.grainforce.nc.html
      printf 'G1 X1 C90 F100\nM2\n' > a.nc; await a.grainforce.nc.error.txt
      kill -INT $watcher; wait $watcher)";
  const auto run =
      test::run_process({"bash", "-c", session, "-", test::grainforce_path(), groove_job()}, folder.path());
  EXPECT_EQ(run.status, 0) << run.err;
  EXPECT_CONTAINS(run.out, "Stopped.");
  EXPECT_EQ(folder.names(),
            (Names{"a.grainforce.nc.error.txt", "a.grainforce.nc.stale", "a.nc", "groove.txt"}));
}

TEST(Watch, RefusesAtOnceWhatCanNeverWork) {
  const TempFolder folder;
  const auto no_folder = test::run_grainforce({"watch", folder.path("none"), "--job", groove_job()});
  EXPECT_EQ(no_folder.status, 2);
  EXPECT_CONTAINS(no_folder.err, "cannot read the folder");
  EXPECT_EQ(test::run_grainforce({"watch", folder.path(), "--once", "--material", "oka"}).status, 2);
}

}  // namespace
}  // namespace grainforce
