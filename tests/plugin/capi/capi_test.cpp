#include <grainforce.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <sstream>
#include <thread>

#include "support/support.hpp"

namespace grainforce {
namespace {

using Job = std::unique_ptr<gf_job, decltype(&gf_job_free)>;
using Result = std::unique_ptr<gf_result, decltype(&gf_result_free)>;

constexpr const char* kLibrary = GRAINFORCE_BINARY_DIR "/libgrainforce.so";

std::string example(const std::string& name) { return test::source_path("examples/library/" + name); }

Job groove_job() {
  Job job(gf_job_new(), gf_job_free);
  EXPECT_EQ(gf_job_set_toml(job.get(), test::read_bytes(example("groove.toml")).c_str(), nullptr), GF_OK);
  return job;
}

Result run(decltype(gf_analyze)* function, const Job& job, gf_progress progress = nullptr,
           void* user = nullptr) {
  const std::string program = test::read_bytes(example("groove.nc"));
  return {function(job.get(), program.data(), program.size(), progress, user), gf_result_free};
}

std::string text(const Result& result, gf_text which) {
  std::size_t size = 0;
  const char* bytes = gf_result_text(result.get(), which, &size);
  return bytes != nullptr ? std::string(bytes, size) : "(none)";
}

double max_power_w(const Job& job) {
  const std::string json = text(run(gf_analyze, job), GF_TEXT_JSON);
  return std::stod(json.substr(json.find(':', json.find("\"max_power_w\"")) + 1));
}

/// Force in proportion to chip and density, by the factor at `user`.
int proportional_law(void* user, const gf_edge* edge) {
  for (std::size_t i = 0; i < edge->count; ++i) {
    edge->tangential_n_mm[i] = *static_cast<float*>(user) * edge->density_kg_m3[i] * edge->chip_mm[i];
  }
  return 0;
}

/// Fibre along X, not of unit length, with the density at `user`.
int even_grain(void* user, const gf_wood* wood) {
  std::fill_n(wood->fibre_x, wood->count, -7.0F);
  std::fill_n(wood->density_kg_m3, wood->count, *static_cast<float*>(user));
  return 0;
}

TEST(CApi, AJobMayHaveSeveralPrograms) {
  const Job job = groove_job();
  const std::string first = test::read_bytes(example("groove.nc"));
  ASSERT_EQ(gf_job_add_program(job.get(), "first.nc", first.data(), first.size()), GF_OK);
  ASSERT_EQ(gf_job_set_option(job.get(), "add_passes", "true"), GF_OK);
  const Result result = run(gf_optimize, job);
  EXPECT_CONTAINS(text(result, GF_TEXT_JSON), "\"name\": \"first.nc\"");
  const auto program = [&](std::size_t index) {
    return std::string(gf_result_text(gf_result_program(result.get(), index), GF_TEXT_PROGRAM, nullptr));
  };
  EXPECT_EQ(program(0), text(run(gf_optimize, groove_job()), GF_TEXT_PROGRAM));
  EXPECT_NE(program(0), first);
  EXPECT_EQ(program(1), first);  // The groove is there by then.
  EXPECT_EQ(gf_result_program(result.get(), 2), nullptr);
}

TEST(CApi, ADoubtIsNotOk) {
  const Job job = groove_job();
  ASSERT_EQ(gf_job_set_option(job.get(), "stock", "900,900,-9,999,999,0"), GF_OK);
  const Result result = run(gf_optimize, job);
  EXPECT_EQ(gf_result_status(result.get()), GF_OVERLOADS);
  EXPECT_CONTAINS(text(result, GF_TEXT_JSON), R"("verdict": "needs_attention")");
  EXPECT_NE(text(result, GF_TEXT_PROGRAM), "(none)");
}

TEST(CApi, GivesWhatTheCommandLineGives) {
  const Job job = groove_job();
  const Result before = run(gf_analyze, job);
  EXPECT_EQ(gf_result_status(before.get()), GF_OVERLOADS);
  EXPECT_EQ(text(before, GF_TEXT_PROGRAM), "(none)");
  EXPECT_EQ(text(before, GF_TEXT_CSV), test::run_grainforce({"analyze", example("groove.nc"), "--job",
                                                             example("groove.toml"), "--csv", "-"})
                                           .out);

  const Result after = run(gf_optimize, job);
  EXPECT_EQ(gf_result_status(after.get()), GF_OK);
  EXPECT_EQ(text(after, GF_TEXT_ERROR), "(none)");
  EXPECT_EQ(text(after, GF_TEXT_PROGRAM), test::run_grainforce({"optimize", example("groove.nc"), "--job",
                                                                example("groove.toml"), "-o", "-"})
                                              .out);
  EXPECT_CONTAINS(text(after, GF_TEXT_JSON), "\"before\"");
  EXPECT_CONTAINS(text(after, GF_TEXT_HTML), "</html>");
  EXPECT_EQ(text(after, GF_TEXT_STL).size() % 50, 34U);  // A header of 84 bytes, and 50 for each triangle.
  EXPECT_TRUE(text(after, GF_TEXT_STL) == text(before, GF_TEXT_STL));
}

TEST(CApi, ABadOptionFailsEveryLaterCall) {
  const Job job = groove_job();
  EXPECT_EQ(gf_job_set_option(job.get(), "max-powr", "100"), GF_BAD_INPUT);
  EXPECT_CONTAINS(gf_job_error(job.get()), "--max-power");
  EXPECT_EQ(gf_job_set_option(job.get(), "material", "oak"), GF_BAD_INPUT);
  const Result result = run(gf_optimize, job);
  EXPECT_EQ(text(result, GF_TEXT_ERROR), gf_job_error(job.get()));
  EXPECT_EQ(text(result, GF_TEXT_PROGRAM), "(none)");
}

TEST(CApi, RefusesBadProgramsAndNulls) {
  const std::string_view rotary = "G0 X0\nG1 X1 C90 F100\n";
  const Result refused(gf_analyze(groove_job().get(), rotary.data(), rotary.size(), nullptr, nullptr),
                       gf_result_free);
  EXPECT_EQ(gf_result_status(refused.get()), GF_BAD_INPUT);
  EXPECT_CONTAINS(text(refused, GF_TEXT_ERROR), "program:2:");
  EXPECT_EQ(gf_result_status(run(gf_analyze, Job(nullptr, gf_job_free)).get()), GF_BAD_INPUT);
  EXPECT_EQ(gf_job_set_option(groove_job().get(), nullptr, nullptr), GF_BAD_INPUT);
  EXPECT_EQ(gf_result_status(nullptr), GF_FAILED);
}

TEST(CApi, ReportsProgressAndCanBeCancelled) {
  std::vector<double> shares;
  const auto record = [](void* user, double share) {
    static_cast<std::vector<double>*>(user)->push_back(share);
    return 0;
  };
  run(gf_optimize, groove_job(), record, &shares);
  EXPECT_TRUE(std::ranges::is_sorted(shares));
  EXPECT_NEAR(shares.back(), 1, 1e-9);

  const Result cancelled = run(gf_optimize, groove_job(), [](void*, double share) { return int{share > 0}; });
  EXPECT_EQ(gf_result_status(cancelled.get()), GF_CANCELLED);
  EXPECT_EQ(text(cancelled, GF_TEXT_PROGRAM), "(none)");
  const Result thrown = run(gf_analyze, groove_job(), [](void*, double) -> int { throw 1; });
  EXPECT_EQ(gf_result_status(thrown.get()), GF_FAILED);
}

TEST(CApi, SeveralThreadsShareAJob) {
  const Job job = groove_job();
  std::vector<std::string> reports(4);
  {
    std::vector<std::jthread> threads;
    threads.reserve(reports.size());
    for (std::string& report : reports) {
      threads.emplace_back([&] { report = text(run(gf_optimize, job), GF_TEXT_JSON); });
    }
  }
  EXPECT_EQ(std::ranges::count(reports, text(run(gf_optimize, job), GF_TEXT_JSON)), 4);
}

TEST(CApi, UsesTheCallersLawAndGrain) {
  float factor = 0.05F;
  float density = 800;
  const Job job = groove_job();
  gf_job_set_grain(job.get(), 5, even_grain, &density);
  const Job built_in = groove_job();
  const std::string toml = test::read_bytes(example("groove.toml"));
  const std::string dense = std::string(toml).replace(toml.find("name = \"oak\""), 12, "density = 800");
  gf_job_set_toml(built_in.get(), dense.c_str(), nullptr);
  EXPECT_NEAR(max_power_w(job) / max_power_w(built_in), 1, 0.02);

  // kt = 40 N/mm², times a 6 x 6 mm slot at 50 mm/s.
  gf_job_set_law(job.get(), "proportional", proportional_law, &factor);
  EXPECT_NEAR(max_power_w(job), 72, 1.5);
}

TEST(CApi, RefusesCallbacksThatBreakTheContract) {
  for (float value : {-1.0F, NAN}) {
    const Job law = groove_job();
    gf_job_set_law(law.get(), "broken", proportional_law, &value);
    EXPECT_CONTAINS(text(run(gf_optimize, law), GF_TEXT_ERROR), "force law gave");
    const Job grain = groove_job();
    gf_job_set_grain(grain.get(), 5, even_grain, &value);
    EXPECT_CONTAINS(text(run(gf_optimize, grain), GF_TEXT_ERROR), "grain field gave");
  }
  const Job idle = groove_job();
  gf_job_set_law(
      idle.get(), "idle", [](void*, const gf_edge*) { return 0; }, nullptr);
  EXPECT_CONTAINS(text(run(gf_analyze, idle), GF_TEXT_ERROR), "not set");
}

TEST(CApi, ExportsExactlyWhatItsHeaderDeclares) {
  const std::string header = test::read_bytes(test::source_path("plugin/capi/include/grainforce.h"));
  std::istringstream symbols(
      test::run_process({"nm", "--dynamic", "--defined-only", "--format=just-symbols", kLibrary}).out);
  int exported = 0;
  for (std::string symbol; symbols >> symbol; ++exported) EXPECT_CONTAINS(header, " " + symbol + "(");
  int declared = 0;
  for (std::size_t at = 0; (at = header.find("\nGF_API ", at + 1)) != std::string::npos;) ++declared;
  EXPECT_EQ(exported, declared);
}

TEST(CApi, ThePythonExampleAgreesWithItsHandCalculation) {
  const auto outcome = test::run_process({"python3", example("own_law.py"), kLibrary});
  EXPECT_EQ(outcome.out, "by hand: 24 W\ngrainforce: 24 W\n") << outcome.err;
}

}  // namespace
}  // namespace grainforce
