#include <gtest/gtest.h>

#include <filesystem>
#include <nlohmann/json.hpp>

#include "base/text.hpp"
#include "support/support.hpp"

namespace grainforce::test {
namespace {

namespace fs = std::filesystem;
using nlohmann::json;
using Words = std::vector<std::string>;

// The slot takes kt x 6 mm x 3 mm x 1500 mm/min = 18 W, and the plunge 9.4 W.
constexpr std::string_view kSlot =
    "(Begin operation: =Nut \"f\xFCr\" \x1B[2J)\nG21 G90 M3 S18000\nG0 X0 Y0 Z5\nG1 Z-3 F500\nG1 X50 "
    "F1500\nG0 Z5\nM30\n";
constexpr std::string_view kJob =
    "[material]\nmodel = 'linear'\nkt = 40\nke = 0\nthrust_ratio = 0.3\n[[tool]]\nshape = 'flat'\ndiameter = "
    "6\n"
    "[limits]\nsafety_factor = 1\n";

class Cli : public testing::Test {
 protected:
  Cli() {
    folder_.write("slot.nc", kSlot);
    folder_.write("job.toml", kJob);
  }

  static Words words(std::string_view line) {
    const auto parts = split(line, ' ');
    return {parts.begin(), parts.end()};
  }
  Outcome run(const std::string& line) const { return run_grainforce(words(line), folder_.path()); }
  Outcome run_job(const std::string& line) const { return run(line + " --job job.toml"); }
  /// "$0" in the script is the program.
  Outcome shell(const std::string& script) const {
    return run_process({"sh", "-c", script, grainforce_path()}, folder_.path());
  }

  void expect_refusal(const Outcome& outcome, std::string_view cause) const {
    EXPECT_EQ(outcome.status, 2) << cause;
    EXPECT_CONTAINS(outcome.err, cause);
    EXPECT_EQ(outcome.out, "");
    EXPECT_EQ(folder_.read("slot.nc"), kSlot);
  }

  TempFolder folder_;
};

TEST_F(Cli, AnalyzeReportsAKnownPowerAsJsonAlone) {
  const Outcome outcome = run_job("analyze slot.nc --max-power 15 --json -");
  EXPECT_EQ(outcome.status, 1);
  EXPECT_CONTAINS(outcome.err, "OVERLOADED in");
  const json report = json::parse(outcome.out);
  EXPECT_EQ(report["format"], 1);
  EXPECT_NEAR(report["summary"]["max_power_w"].get<double>(), 18, 0.4);
  ASSERT_EQ(report["moves"].size(), 2U);
  EXPECT_EQ(report["moves"][1]["line"], 5);
  EXPECT_EQ(report["moves"][1]["feed_mm_min"], 1500);
  EXPECT_NEAR(report["moves"][1]["load"].get<double>(), 1.2, 0.03);
  const json& overload = report["overloads"].at(0);
  EXPECT_EQ(overload["limit"], "power");
  EXPECT_EQ(overload["allowed"], 15);
  EXPECT_EQ(overload["last_line"], 5);
  EXPECT_EQ(overload["position"].at(2), -3);
  EXPECT_NEAR(overload["feed_mm_min"].get<double>(), 1250, 25);
  EXPECT_FALSE(overload.contains("depth_mm"));
  EXPECT_EQ(report["summary"]["verdict"], "overloaded");
}

TEST_F(Cli, AProgramWhoseZPointsDownIsReportedAndRewrittenAsWritten) {
  folder_.write("down.nc",
                "G21 G90 M3 S18000\nG0 X0 Y0 Z-5\nG1 Z3 F100\nX50 F1500\nG0 Z-5\nX0 Y3\nG1 Z3 F100\nX90 "
                "F1500\nG0 Z-5\n");
  const json report = json::parse(run_job("analyze down.nc --max-power 15 --json - --csv moves.csv").out);
  EXPECT_EQ(report["overloads"].at(0)["position"].at(2), 3);
  EXPECT_CONTAINS(folder_.read("moves.csv"), ",50,0,3,18000,");
  EXPECT_EQ(run_job("optimize down.nc -o new.nc --max-power 15").status, 0);
  EXPECT_EQ(run_job("analyze new.nc --max-power 15").status, 0);
}

TEST_F(Cli, NoFeedIsRaisedUnderDoubt) {
  const std::string program = "G90 M3 S18000\nG0 X1 Y1 Z0.5\nG1 Z-0.5 F20\nX80 F100\nG0 Z0.5\n";
  folder_.write("bare.nc", program);
  for (const std::string faster : {"--max-factor 2", "--fastest", "--fastest --choose-rpm"}) {
    const std::string command = "optimize bare.nc -o - --machine shapeoko --stock 0,0,-9,99,99,0 " + faster;
    const Outcome doubted = run_job(command);
    EXPECT_EQ(doubted.status, 1);
    EXPECT_EQ(doubted.out, program) << faster;
    EXPECT_NE(run_job(command + " --program-units mm").out, program) << faster;
  }
}

TEST_F(Cli, TheSummaryFitsATerminalAndKeepsUsersTextHarmless) {
  const Outcome outcome = run_job("analyze slot.nc --machine shapeoko --units inch --csv moves.csv");
  EXPECT_EQ(outcome.status, 0);
  for (const char* part :
       {"WITHIN LIMITS", "0.2362 in flat", "für", "18 / 450 W", "estimates", "Wrote moves.csv"})
    EXPECT_CONTAINS(outcome.out, part);
  EXPECT_FALSE(contains(outcome.out, "\x1B"));
  for (const std::string_view line : split(outcome.out, '\n')) EXPECT_LE(character_count(line), 100U) << line;
  EXPECT_CONTAINS(folder_.read("moves.csv"), "\n5,1500,1");
  EXPECT_CONTAINS(folder_.read("moves.csv"), ",\"'=Nut \"\"für\"\"");
}

TEST_F(Cli, TheVerdictSaysWhatWasNotChecked) {
  folder_.write("blind.nc", "G21 M3 S18000\nG1 X5 F100\n" + std::string(kSlot));
  EXPECT_CONTAINS(run_job("analyze blind.nc").out, "1 feed move could not be");
  EXPECT_CONTAINS(run_job("analyze slot.nc").out, "Only the tool's own limits");
  EXPECT_CONTAINS(run_job("analyze slot.nc --stock 200,200,-9,300,300,0").out,
                  "NEEDS ATTENTION. No checked move cuts");
}

TEST_F(Cli, OptimizeWritesWhatAnalyzeThenPasses) {
  const Outcome outcome =
      run_job("optimize slot.nc -o safe.nc --max-power 15 --json report.json --html page.html");
  EXPECT_EQ(outcome.status, 0) << outcome.err;
  const json report = json::parse(folder_.read("report.json"));
  EXPECT_NEAR(report["before"]["max_power_w"].get<double>(), 18, 0.4);
  EXPECT_NEAR(report["summary"]["max_power_w"].get<double>(), 14.7, 0.3);
  EXPECT_GT(report["uniform_override_time_s"], report["before"]["machine_time_s"]);
  EXPECT_EQ(run_job("analyze safe.nc --max-power 15").status, 0);
  EXPECT_EQ(run_job("optimize slot.nc -o - --max-power 15").out, folder_.read("safe.nc"));
  EXPECT_EQ(folder_.names(), (Words{"job.toml", "page.html", "report.json", "safe.nc", "slot.nc"}));
}

TEST_F(Cli, OptimizeStillWritesWhereAnOverloadIsLeft) {
  const Outcome outcome = run_job("optimize slot.nc -o safe.nc --max-power 2 --json -");
  EXPECT_EQ(outcome.status, 1);
  EXPECT_CONTAINS(outcome.err, "STILL OVERLOADED");
  EXPECT_TRUE(json::parse(outcome.out).at("uniform_override_time_s").is_null());
  EXPECT_TRUE(folder_.has("safe.nc"));
}

TEST_F(Cli, SeveralProgramsAreWrittenAllOrNotAtAll) {
  folder_.write("more/other.tap", kSlot);
  folder_.write("bad.nc", "G0 X0 Y0 Z0\nG1 C90 F100\n");
  expect_refusal(run_job("optimize slot.nc bad.nc -o safe --max-power 15"), "bad.nc:2");
  EXPECT_FALSE(folder_.has("safe"));
  EXPECT_EQ(run_job("optimize slot.nc more/other.tap -o safe --json safe --max-power 15").status, 0);
  EXPECT_EQ(folder_.read("safe/slot.nc"), folder_.read("safe/other.tap"));
  EXPECT_TRUE(folder_.has("safe/other.json"));
}

TEST_F(Cli, AToolThatOneOfSeveralProgramsUsesIsNotUnused) {
  folder_.write("one.nc", "T1 M6\n" + std::string(kSlot));
  folder_.write("two.nc", "T2 M6\n" + std::string(kSlot));
  const std::string line = "optimize one.nc two.nc -o safe --max-power 900 --tool 1=flat:6 --tool 2=ball:6";
  EXPECT_FALSE(contains(run_job(line).out, "has no effect"));
  EXPECT_CONTAINS(run_job(line + " --tool 3=flat:3").out, "3=flat:3 has no effect");
}

TEST_F(Cli, TheJsonListsTheToolsInOrderOfUse) {
  const std::string cut = "G21 M3 S18000\nG0 X0 Y0 Z5\nG1 Z-1 F500\nG1 X50 F1500\nG0 Z5\n";
  folder_.write("two.nc", "T7 M6\n" + cut + "T2 M6\n" + cut + "T7 M6\n" + cut);
  const Outcome done = run("analyze two.nc --tool 2=tapered_ball:6:10:0.5 --tool 7=flat:1/4in --json -");
  EXPECT_EQ(json::parse(done.out)["tools"],
            json::parse(R"([{"number": 7, "shape": "flat", "diameter_mm": 6.35, "min_stickout_mm": 1},
    {"number": 2, "shape": "tapered_ball", "diameter_mm": 6, "tip_radius_mm": 0.5, "angle_deg": 10,
     "min_stickout_mm": 1}])"));
}

TEST_F(Cli, NoOutputMayReplaceAnInputOrAnotherOutput) {
  fs::create_symlink("slot.nc", folder_.path("soft.nc"));
  fs::create_hard_link(folder_.path("slot.nc"), folder_.path("hard.nc"));
  fs::create_symlink("new.nc", folder_.path("dangling"));
  const std::vector<std::pair<std::string, std::string>> cases{
      {"./slot.nc", "would replace the input"},    {"soft.nc", "would replace the input"},
      {"hard.nc", "would replace the input"},      {".", "would replace the input"},
      {"job.toml", "would replace the input"},     {"new.nc --csv dangling", "two outputs"},
      {"- --json /dev/stdout", "standard output"}, {"new.nc --json nowhere/a.json", "folder does not exist"},
      {"new.nc --json /dev/full", "No space left"}};
  for (const auto& [outputs, cause] : cases)
    expect_refusal(run_job("optimize slot.nc --max-power 15 -o " + outputs), cause);
  EXPECT_EQ(folder_.names(), (Words{"dangling", "hard.nc", "job.toml", "slot.nc", "soft.nc"}));
}

TEST_F(Cli, WritesThroughLinksAndKeepsPermissions) {
  constexpr auto kPrivate = fs::perms::owner_read | fs::perms::owner_write;
  fs::permissions(folder_.write("real.nc", "old"), kPrivate);
  fs::create_symlink("real.nc", folder_.path("link.nc"));
  EXPECT_EQ(run_job("optimize slot.nc --max-power 99 -o link.nc --json /dev/null --csv /dev/null").status, 0);
  EXPECT_TRUE(fs::is_symlink(folder_.path("link.nc")));
  EXPECT_EQ(folder_.read("real.nc"), kSlot);
  EXPECT_EQ(fs::status(folder_.path("real.nc")).permissions(), kPrivate);
}

TEST_F(Cli, AFullDiskLeavesOlderOutputsWhole) {
  folder_.write("safe.nc", "old");
  expect_refusal(shell("ulimit -f 8; \"$0\" optimize slot.nc --job job.toml --max-power 15 -o safe.nc --csv "
                       "a.csv --html a.html"),
                 "a.html: cannot write");
  EXPECT_EQ(folder_.read("safe.nc"), "old");
  EXPECT_EQ(folder_.names(), (Words{"job.toml", "safe.nc", "slot.nc"}));
}

TEST_F(Cli, AnInterruptionLeavesNothingBehind) {
  folder_.write("safe.nc", "old");
  // The page is larger than a pipe holds, so the run waits there with its program staged.
  const Outcome outcome = shell(
      "mkfifo pipe; \"$0\" optimize slot.nc --job job.toml --max-power 15 -o safe.nc --html pipe & "
      "exec 3<pipe; ls -A; kill -TERM $!; wait $!");
  EXPECT_CONTAINS(outcome.out, ".grainforce-");
  EXPECT_EQ(outcome.status, 128 + 15);
  EXPECT_EQ(folder_.read("safe.nc"), "old");
  EXPECT_EQ(folder_.names(), (Words{"job.toml", "pipe", "safe.nc", "slot.nc"}));
}

TEST_F(Cli, InitWritesAJobThatGivesTheSameResult) {
  folder_.write("rough.nc", "G21 M3 S9000\nG0 X9 Y2 Z5\nG1 Z-2 F200\nX30\n");
  folder_.write("parts/mine.toml", "shaft_power = 70");
  folder_.write("parts/glued.toml",
                "[machine]\nfile = 'mine.toml'\n[grain]\ndirection = [1, 0, 0]\n[[grain.region]]\n"
                "min = [0, -9, -9]\nmax = [20, 9, 0]\nmaterial = 'pine'\n[limits]\nlift = '1lbf'");
  for (const std::string options :
       {"--tool flat:1/4in", "--job job.toml --max-force 3 --thickness 9 --z-zero top --exempt-lines 4",
        "--tool 4=vee:12:60,downcut --material walnut --grain 30 --machine 3018 --rpm 9000 --stock "
        "0,-1,-9,40,9,0",
        "--job parts/glued.toml --tool ball:6 --grain y --after rough.nc --after-tool flat:4"}) {
    const Outcome printed = run("init slot.nc " + options);
    ASSERT_EQ(printed.status, 0) << printed.err;
    folder_.write("elsewhere/made.toml", printed.out);
    const Outcome from_file = run("analyze slot.nc --csv - --job elsewhere/made.toml");
    EXPECT_CONTAINS(from_file.out, "\n5,1500,") << from_file.err << printed.out;
    EXPECT_EQ(from_file.out, run("analyze slot.nc --csv - " + options).out) << printed.out;
  }
  EXPECT_CONTAINS(run("init slot.nc").out, "NEEDED");
}

TEST_F(Cli, TheJobMayComeThroughAPipe) {
  const Outcome outcome =
      shell(R"("$0" init slot.nc --job job.toml --max-power 15 | "$0" analyze slot.nc --job /dev/stdin)");
  EXPECT_EQ(outcome.status, 1) << outcome.err;
  EXPECT_CONTAINS(outcome.out, "18 / 15 W");
}

TEST_F(Cli, TheSettingsFileIsUsedSaidAndCanBeLeftOut) {
  folder_.write("config/grainforce/settings.toml",
                "[machine]\nname = 'longmill'\n[[tool]]\nshape = 'flat'\ndiameter = 6");
  const Words environment{"XDG_CONFIG_HOME=" + folder_.path("config")};
  const Outcome outcome =
      run_grainforce(words("optimize slot.nc --material oak -o safe.nc"), folder_.path(), environment);
  EXPECT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_CONTAINS(outcome.out, "Settings file");
  expect_refusal(run_grainforce(words("analyze slot.nc --no-settings"), folder_.path(), environment),
                 "diameter");
}

TEST_F(Cli, BadUsageNamesTheRemedy) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"analyse slot.nc", "Did you mean \"analyze\"?"},
      {"slot.nc", "grainforce analyze slot.nc"},
      {"analyze", "PROGRAM is missing"},
      {"analyze slot.nc job.toml", "unexpected argument"},
      {"analyze missing.nc", "missing.nc: cannot open the program"},
      {"analyze slot.nc --materiel oak", "Did you mean \"--material\"?"},
      {"analyze slot.nc --job /dev/null", "the job file is empty"},
      {"analyze slot.nc --rpm", "--rpm"},
      {"analyze slot.nc --json --csv", "--json needs a value"},
      {"analyze slot.nc --rpm 9000 --rpm=8000", "given twice"},
      {"optimize slot.nc --max-power 9", "-o is missing"},
      {"optimize slot.nc -o a.nc --tool flat:6", "--machine"},
      {"list machine", "Did you mean \"machines\"?"}};
  for (const auto& [line, cause] : cases) expect_refusal(run(line), cause);
}

TEST_F(Cli, ValuesMayStartWithAMinusAndOperandsMayComeLast) {
  const Outcome outcome =
      run("analyze --tool flat:6 --grain -30 --no-settings --stock -9,-9,-9,60,9,0 slot.nc");
  EXPECT_EQ(outcome.status, 0) << outcome.err;
}

TEST_F(Cli, HelpAndListsGoToStandardOutput) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"--help", "optimize"},         {"optimize -h", "--max-factor"}, {"help init", "Examples"},
      {"--version", "grainforce 0."}, {"list machines", "estimates"},  {"list materials", "walnut"},
      {"list models", "curti"}};
  for (const auto& [line, part] : cases) {
    const Outcome outcome = run(line);
    EXPECT_EQ(outcome.status, 0) << line;
    EXPECT_CONTAINS(outcome.out, part);
  }
}

}  // namespace
}  // namespace grainforce::test
