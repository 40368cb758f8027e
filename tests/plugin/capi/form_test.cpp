// What a host needs to build a form.
#include <grainforce.h>
#include <gtest/gtest.h>

#include <memory>
#include <nlohmann/json.hpp>
#include <regex>
#include <string>
#include <utility>
#include <vector>

namespace grainforce {
namespace {

using Json = nlohmann::json;
using Job = std::unique_ptr<gf_job, decltype(&gf_job_free)>;
using Result = std::unique_ptr<gf_result, decltype(&gf_result_free)>;

constexpr std::string_view kTwoTools =
    "(T2 D=6. CR=3. - ZMIN=-2. - BALL END MILL)\n"
    "G21 G90\nT2 M6\nS12000 M3\nG0 X0 Y0 Z5\nG1 Z-2 F300\nG1 X40\nG0 Z5\n"
    "T1 M6\nS16000 M3\nG0 X0 Y10\nG1 Z-3\nG1 X50\nM2\n";

Job job_with(const std::vector<std::pair<const char*, const char*>>& options) {
  Job job(gf_job_new(), gf_job_free);
  gf_job_set_program_name(job.get(), "sign.nc");
  for (const auto& [name, value] : options) gf_job_set_option(job.get(), name, value);
  return job;
}

Result inspected(const Job& job, std::string_view program) {
  return {gf_inspect(job.get(), program.data(), program.size()), gf_result_free};
}

Result optimized(const Job& job, std::string_view program) {
  return {gf_optimize(job.get(), program.data(), program.size(), nullptr, nullptr), gf_result_free};
}

Json json_of(const Result& result, gf_text which) {
  const char* text = gf_result_text(result.get(), which, nullptr);
  return text != nullptr ? Json::parse(text) : Json();
}

TEST(CApiForm, InspectionGivesWhatIsKnownAndLeavesOutWhatIsNot) {
  const Result result = inspected(job_with({{"machine", "shapeoko"}}), kTwoTools);
  ASSERT_EQ(gf_result_status(result.get()), GF_OK);
  const Json facts = json_of(result, GF_TEXT_JSON);
  EXPECT_EQ(facts["tools"][0]["number"], 2);
  EXPECT_EQ(facts["tools"][0]["values"], Json({{"shape", "ball"}, {"diameter", 6}}));
  EXPECT_EQ(facts["tools"][0]["source"], "sign.nc");
  EXPECT_EQ(facts["tools"][1]["line"], 12);
  EXPECT_EQ(facts["tools"][1]["values"], Json::object());
  EXPECT_EQ(facts["speeds_rpm"], Json({12000, 16000}));
  EXPECT_EQ(facts["feed_bounds"], Json({{"min", {0, 0, -3}}, {"max", {50, 10, 5}}}));
  EXPECT_EQ(facts["unit_assumed"], false);
  EXPECT_EQ(facts["job"]["machine"], "shapeoko");
  EXPECT_EQ(facts["job"]["material"], nullptr);
  EXPECT_EQ(json_of(result, GF_TEXT_HTML), nullptr);
}

TEST(CApiForm, PositioningBeforeTheFirstToolChangeAsksForNoTool) {
  const Json facts =
      json_of(inspected(job_with({}), "G1 Z5 F900\nT3 M6\nM3\nG0 X0 Y0\nG1 Z-1\nG41 G1 X9\nG1 Y9\nG40 X0\n"),
              GF_TEXT_JSON);
  ASSERT_EQ(facts["tools"].size(), 1U);
  EXPECT_EQ(facts["tools"][0]["number"], 3);
  EXPECT_EQ(facts["unit_assumed"], true);
  EXPECT_EQ(facts["compensated"], true);
  EXPECT_EQ(facts["speeds_rpm"], Json::array());
}

TEST(CApiForm, TheJobFileGivesTheSameRunAsTheOptions) {
  const Job options = job_with({{"machine", "longmill"},
                                {"material", "walnut"},
                                {"tool", "1=flat,diameter=8"},
                                {"thickness", "12"},
                                {"z-zero", "top"},
                                {"max-force", "5"}});
  const Job from_file = job_with({});
  gf_job_set_toml(from_file.get(),
                  gf_result_text(inspected(options, kTwoTools).get(), GF_TEXT_JOB_FILE, nullptr), nullptr);
  const Json brief = json_of(optimized(options, kTwoTools), GF_TEXT_BRIEF_JSON);
  const Json whole = json_of(optimized(from_file, kTwoTools), GF_TEXT_JSON);
  EXPECT_GT(brief["before"]["max_load"], 1);
  EXPECT_EQ(brief["summary"], whole["summary"]);
  EXPECT_FALSE(brief.contains("moves"));
  EXPECT_TRUE(whole.contains("moves"));
}

TEST(CApiForm, ARotaryJobIsToldAndComesBackFromItsJobFile) {
  constexpr std::string_view kRing = "G21\nM3 S18000\nG0 X0 Y0 Z30 A0\nG1 Z20 F300\nA360 F2000\n";
  const Job options = job_with({{"max-power", "500"},
                                {"tool", "flat:6"},
                                {"stock", "round:50"},
                                {"z-zero", "axis"},
                                {"rotary-feed", "degrees"}});
  const Result facts = inspected(options, kRing);
  EXPECT_EQ(json_of(facts, GF_TEXT_JSON)["rotary"], true);
  EXPECT_EQ(json_of(inspected(job_with({}), kTwoTools), GF_TEXT_JSON)["rotary"], false);
  const Job from_file = job_with({});
  gf_job_set_toml(from_file.get(), gf_result_text(facts.get(), GF_TEXT_JOB_FILE, nullptr), nullptr);
  const Json summary = json_of(optimized(options, kRing), GF_TEXT_JSON)["summary"];
  EXPECT_NEAR(summary["removed_mm3"].get<double>(), 4241, 40);
  EXPECT_EQ(summary, json_of(optimized(from_file, kRing), GF_TEXT_JSON)["summary"]);
}

TEST(CApiForm, ARefusalComesInItsParts) {
  const Result result = inspected(job_with({}), "G21\nG0 X0 Y0 Z0\nG1 X5 C90 F100\n");
  ASSERT_EQ(gf_result_status(result.get()), GF_BAD_INPUT);
  const Json parts = json_of(result, GF_TEXT_ERROR_JSON);
  EXPECT_EQ(gf_result_text(result.get(), GF_TEXT_ERROR, nullptr),
            "sign.nc:3: " + parts["cause"].get<std::string>() + "\n  " + parts["remedy"].get<std::string>());
  EXPECT_EQ(parts["file"], "sign.nc");
  EXPECT_EQ(parts["line"], 3);
  EXPECT_EQ(json_of(inspected(job_with({{"rpm", "fast"}}), kTwoTools), GF_TEXT_ERROR_JSON)["file"], "--rpm");
  EXPECT_EQ(json_of(inspected(job_with({}), kTwoTools), GF_TEXT_ERROR_JSON), nullptr);
}

TEST(CApiForm, ARefusalNamesTheOptionsThatSettleIt) {
  const auto refusal = [](const Job& job, std::string_view program) {
    return json_of(optimized(job, program), GF_TEXT_ERROR_JSON);
  };
  const char* const no_speed = "G21\nG0 X0 Y0 Z5\nG1 Z-1 F100\nX9\n";
  const Job job = job_with({{"machine", "shapeoko"}, {"tool", "flat:6"}});
  EXPECT_EQ(refusal(job, no_speed)["options"], Json({"rpm"}));
  EXPECT_EQ(refusal(job, no_speed)["remedy"],
            "Give the speed that you set on the router. Write it like --rpm 18000.");
  gf_job_set_label(job.get(), "rpm", "Speed");
  EXPECT_EQ(refusal(job, no_speed)["remedy"], "Give the speed that you set on the router (“Speed”).");

  EXPECT_EQ(refusal(job_with({}), kTwoTools)["options"], Json({"machine", "power", "force"}));
  EXPECT_EQ(refusal(job_with({{"max-force", "-1"}}), kTwoTools)["options"], Json({"force"}));
  EXPECT_EQ(refusal(job_with({{"z-zero", "up"}}), kTwoTools)["options"], Json({"z_zero"}));
  EXPECT_EQ(refusal(job_with({{"job", "absent.toml"}}), kTwoTools)["kind"], "missing_file");
}

TEST(CApiForm, EachDoubtHasItsKindLineAndOptions) {
  const std::string start = "G21 M3 S18000\nG0 X0 Y0 Z5\nG1 Z-1 F300\nX30 F1200\n";
  const std::vector<std::pair<std::string, Json>> cases{
      {"M3 S18000\nG0 X0 Y0 Z0.2\nG1 Z-0.1 F10\nX3 F40\n", {"unit", 0, {"program_units"}}},
      {start + "S1000\nY20\n", {"speed", 6, {"rpm"}}},
      {start + "G0 Z5\nM6\nM3\nG0 Y20\nG1 Z-1\nX0\n", {"unknown_bit", 9, {"tool"}}},
      {start + "G0 Y20\n", {"rapid_hits_stock", 5, {"stock"}}},
      {start + "S0\nY20\n", {"unchecked_moves", 6, {"rpm"}}},
      {"G21 M3 S18000\nG0 X0 Y0 Z5\nG1 X30 F1200\n", {"nothing_cut", 0, {"stock", "thickness", "z_zero"}}}};
  const Job job = job_with({{"max-power", "900"}, {"tool", "flat:6"}, {"stock", "-50,-50,-18,50,50,0"}});
  const Job of_form = job_with({{"max-power", "900"}, {"tool", "flat:6"}, {"stock", "-50,-50,-18,50,50,0"}});
  gf_job_set_label(of_form.get(), "stock", "Board");
  const std::regex of_terminal(R"(--[a-z]|`|under \[)");
  for (const auto& [program, expected] : cases) {
    const Json report = json_of(optimized(job, program), GF_TEXT_BRIEF_JSON);
    ASSERT_EQ(report["doubts"].size(), 1U) << program << report;
    const Json& doubt = report["doubts"][0];
    EXPECT_EQ(Json({doubt["kind"], doubt["line"], doubt["options"]}), expected);
    EXPECT_TRUE(std::regex_search(doubt["message"].get<std::string>(), of_terminal)) << doubt;
    const std::string in_form = json_of(optimized(of_form, program), GF_TEXT_BRIEF_JSON).dump();
    EXPECT_FALSE(std::regex_search(in_form, of_terminal)) << in_form;
  }
  EXPECT_EQ(json_of(optimized(job, start), GF_TEXT_BRIEF_JSON)["doubts"], Json::array());
}

TEST(CApiForm, EveryListedNameIsTaken) {
  const Json builtins = Json::parse(gf_builtins());
  for (const auto& [list, option] : {std::pair("materials", "material"), std::pair("machines", "machine"),
                                     std::pair("spindles", "spindle")}) {
    EXPECT_GT(builtins[list].size(), 10U);
    for (const Json& entry : builtins[list]) {
      const std::string name = entry["name"];
      const Json facts = json_of(inspected(job_with({{option, name.c_str()}}), kTwoTools), GF_TEXT_JSON);
      EXPECT_EQ(facts["job"][option], name);
      if (entry.contains("spindle_name")) {
        EXPECT_EQ(facts["job"]["spindle"], entry["spindle_name"]);
      }
    }
  }
}

}  // namespace
}  // namespace grainforce
