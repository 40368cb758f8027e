// Added passes on random programs, judged by the slow reference, by rs274 and by what each program leaves.
#include <atomic>

#include "engine/fixture.hpp"
#include "engine/optimize.hpp"
#include "reference/random_job.hpp"
#include "reference/random_toolpath.hpp"
#include "reference/seeds.hpp"
#include "reference/slow_reference.hpp"
#include "support/rs274.hpp"

namespace grainforce::test {
namespace {

/// The job with a limit on force that is well below the peak at the feed floor.
Walked too_deep_job(const std::string& program, const std::string& job, unsigned seed) {
  Walked free(program, job);
  for (gcode::Move& move : free.program.moves) {
    if (!move.rapid)
      move.feed_mm_min =
          std::min(move.feed_mm_min, feed_floor_mm_min(free.job.tools.at(move.tool), move.rpm));
  }
  const double force_n = analyze(free.program, free.job).summary.max_peak_force_n;
  return {program, fmt::format("{}[limits]\nsafety_factor = 1\nforce = {}\n[feed]\nadd_passes = true\n", job,
                               (0.6 + 0.06 * (seed % 5)) * force_n + 1e-3)};
}

double removed_after_mm3(const gcode::Program& program, const gcode::Program& earlier, Job job) {
  job.earlier.push_back({std::make_shared<gcode::Program>(earlier), job.tools});
  job.limits = {};
  return analyze(program, job).summary.removed_mm3;
}

/// As rs274 reads them, the new program passes each of the original's end points in order, and goes no
/// higher.
void expect_same_stops(const std::string& original, const std::string& rewritten) {
  const std::vector<JudgedMove> before = run_rs274(original), after = run_rs274(rewritten);
  const auto height = [](const JudgedMove& move) { return move.path.to.z; };
  EXPECT_LE(height(std::ranges::max(after, {}, height)), height(std::ranges::max(before, {}, height)) + 1e-9);
  auto next = after.begin();
  for (const JudgedMove& move : before) {
    next = std::find_if(next, after.end(), [&](const JudgedMove& other) {
      return norm(other.path.to - move.path.to) <= 2e-4 * move.mm_per_unit;
    });
    ASSERT_TRUE(next++ != after.end());
  }
}

/// Returns whether the program was mended.
bool check_added_passes(const Walked& walked) {
  const Optimization result = optimize(walked.program, walked.job);
  const double volume_mm3 = walked.analysis.summary.removed_mm3;
  EXPECT_LT(removed_after_mm3(result.program, walked.program, walked.job), 0.001 * volume_mm3);
  EXPECT_LT(removed_after_mm3(walked.program, result.program, walked.job), 0.001 * volume_mm3);
  expect_same_stops(std::string(gcode::source_text(walked.program)), result.bytes);
  if (!result.after.overloads.empty()) {
    EXPECT_GT(std::ranges::count(result.job.warnings, "passes_not_added", &Warning::kind), 0);
    return false;
  }
  EXPECT_LE(largest_true_load(result.program, result.job), 1.02);
  EXPECT_EQ(optimize(result.program, result.job).added_passes, 0);
  return true;
}

void expect_mended(unsigned seed) {
  const RandomToolpath random(seed);
  const Walked walked = too_deep_job(random.program, random.job, seed);
  ASSERT_FALSE(std::ranges::all_of(walked.analysis.overloads, &Overload::fixable));
  EXPECT_TRUE(check_added_passes(walked));
}

TEST(AddedPasses, MendWhatACamWrites) { for_each_seed(6, expect_mended); }

// A round that eases only the worst place, a corner that must be drilled first, a ball in its own groove, a
// narrow summit of force, and a force that grows as the feed falls.
TEST(AddedPasses, MendWhatTakesSeveralRounds) {
  for (const unsigned seed : {46, 130, 155, 196, 232}) {
    SCOPED_TRACE(fmt::format("seed {}", seed));
    expect_mended(seed);
  }
}

// These plunge with one flute, and dive steeply with any, which no pass can mend.
TEST(AddedPasses, KeepThePieceOfAnyPath) {
  std::atomic<int> count = 0, mended = 0;
  for_each_seed(3, [&](unsigned seed) {
    const RandomJob random(seed);
    ++count;
    mended += check_added_passes(too_deep_job(random.program, random.job, seed)) ? 1 : 0;
  });
  fmt::print("Mended: {} of {}\n", mended.load(), count.load());
}

}  // namespace
}  // namespace grainforce::test
