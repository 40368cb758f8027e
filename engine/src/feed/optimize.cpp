#include "engine/optimize.hpp"

#include <numeric>
#include <utility>

#include "base/parallel.hpp"
#include "feed/passes.hpp"
#include "feed/planner.hpp"
#include "feed/spindle_pass.hpp"
#include "passes/add_passes.hpp"
#include "passes/cam_settings.hpp"
#include "piece/check_setup.hpp"
#include "walk/machine_time.hpp"
#include "walk/walk.hpp"

namespace grainforce {
namespace {

/// What the proof finds over a limit is slowed and written again. A second rewrite is rare.
constexpr int kMostRewrites = 4;

void find_uniform_override(const gcode::Program& program, const Job& job, Optimization& result) {
  double factor = 1;
  for (std::size_t i = 0; i < program.moves.size(); ++i) {
    for (const Stretch& stretch : result.before.stretches_of(i)) {
      if (stretch.load > 1)
        factor = std::min(factor, stretch.allowed_feed_mm_min / program.moves[i].feed_mm_min);
    }
  }
  if (factor <= 0) return;
  result.uniform_override = factor;
  if (factor == 1) {
    result.uniform_override_time_s = result.before.summary.machine_time_s;
    return;
  }
  const std::vector<float> times_s = move_times_s(program.moves, job.machine, factor);
  result.uniform_override_time_s = std::accumulate(times_s.begin(), times_s.end(), 0.0);
}

/// A part of a move at one feed has the same loads in any rewrite. `is_known` says which have been walked.
template <typename OriginOf, typename FeedOf>
Analysis recalled(const Analysis& earlier, const OriginOf& origin_of, const FeedOf& feed_of,
                  const Optimization& result, std::vector<bool>& is_known) {
  Analysis known{.moves = std::vector<MoveResult>(result.origins.size()), .stretches = earlier.stretches};
  is_known.assign(known.moves.size(), false);
  const auto key = [](const gcode::MoveOrigin& origin) {
    return std::tuple(origin.move, origin.from_t, origin.to_t);
  };
  for (std::size_t i = 0, match = 0; i < known.moves.size(); ++i) {
    while (match + 1 < earlier.moves.size() && key(origin_of(match)) < key(result.origins[i])) ++match;
    is_known[i] = key(origin_of(match)) == key(result.origins[i]) &&
                  feed_of(match) == result.program.moves[i].feed_mm_min;
    if (is_known[i]) known.moves[i] = earlier.moves[match];
  }
  return known;
}

}  // namespace

gcode::Program proven_program(const gcode::Program& original, const Job& job, const gcode::Rewrite& rewrite,
                              std::vector<gcode::MoveOrigin>& origins) {
  constexpr const char* kRemedy =
      "This is a fault in grainforce, and nothing was written. Please report it with this program; exempting "
      "that line may get you round it.";
  gcode::Program rewritten;
  try {
    rewritten = read_back(rewrite, original, job);
  } catch (const InputError& error) {
    const std::size_t line = error.location().line;
    throw InputError(
        {original.name, line > 0 && line <= rewrite.source_lines.size() ? rewrite.source_lines[line - 1] : 0},
        "the rewritten program cannot be read back: " + error.cause(), kRemedy);
  }
  origins.clear();
  if (const auto difference = gcode::compare_paths(original, rewritten, rewrite.source_lines, &origins)) {
    throw InputError({original.name, difference->line},
                     "the rewritten program leaves the path: " + difference->what, kRemedy);
  }
  return rewritten;
}

void count_changes(const gcode::Program& original, Optimization& result) {
  const std::vector<gcode::MoveOrigin>& origins = result.origins;
  std::vector<bool> slowed(original.moves.size());
  std::vector<bool> quickened(original.moves.size());
  for (std::size_t i = 0; i < origins.size(); ++i) {
    if (!result.is_added.empty() && result.is_added[i]) continue;
    const double programmed_mm_min = original.moves[origins[i].move].feed_mm_min;
    const gcode::Move& piece = result.program.moves[i];
    const double feed_mm_min =
        piece.feed_mm_min * origins[i].whole_feed_ratio(original.moves[origins[i].move], piece);
    if (feed_mm_min < 0.999 * programmed_mm_min) slowed[origins[i].move] = true;
    if (feed_mm_min > 1.001 * programmed_mm_min) quickened[origins[i].move] = true;
  }
  result.slowed_moves = std::count(slowed.begin(), slowed.end(), true);
  result.quickened_moves = std::count(quickened.begin(), quickened.end(), true);
}

Optimization optimize(const gcode::Program& program, const Job& job, const RunControl& control) {
  if (job.feed.choose_rpm) return optimize_with_speeds(program, job, control);
  const double analysed = job.feed.add_passes ? 0.25 : 0.5;
  Analysis before = analyze(program, job, stage(control, 0, analysed));
  if (job.feed.add_passes && !std::ranges::all_of(before.overloads, &Overload::fixable))
    return optimize_with_passes(program, job, std::move(before), stage(control, analysed, 1));
  return optimize_feeds(program, job, std::move(before), stage(control, analysed, 1));
}

Optimization optimize_feeds(const gcode::Program& program, const Job& job, Analysis before,
                            const RunControl& control) {
  Optimization result{.before = std::move(before)};
  FeedPlan plan = plan_feeds(program, job, result.before, stage(control, 0, 0.4));
  std::vector<gcode::FeedEdit>& edits = plan.edits;
  std::vector<gcode::MoveOrigin> last_origins;
  std::vector<double> last_feeds_mm_min;
  Job as_written;
  for (int round = 1;; ++round) {
    bool is_last = round == kMostRewrites;
    std::optional<Simulation> simulation;
    const auto write_and_read_back = [&] {
      gcode::Rewrite rewrite = with_feeds(program, job, edits);
      // Where nothing changes, what is left is on lines that cannot be edited.
      is_last = is_last || rewrite.bytes == result.bytes;
      result.program = {};
      result.program = proven_program(program, job, rewrite, result.origins);
      as_written = result.job = job_for_rewrite(job, rewrite);
      as_written.feed.max_factor = 1;  // The proof is of these feeds, and seeks no higher ones.
      result.bytes = std::move(rewrite.bytes);
      result.source_lines = std::move(rewrite.source_lines);
      simulation.emplace(result.program, as_written);
    };
    // Text is read on one thread, so another has time for this.
    const auto find_override = [&] {
      if (round == 1) find_uniform_override(program, job, result);
    };
    parallel_tasks(control.threads, {write_and_read_back, find_override});

    std::vector<bool> is_known;
    Analysis known =
        round == 1 ? recalled(
                         result.before, [](std::uint32_t move) { return gcode::MoveOrigin{move}; },
                         [&](std::size_t move) { return program.moves[move].feed_mm_min; }, result, is_known)
                   : recalled(
                         result.after, [&](std::size_t move) { return last_origins[move]; },
                         [&](std::size_t move) { return last_feeds_mm_min[move]; }, result, is_known);
    result.after =
        walk(simulation.value(), stage(control, round == 1 ? 0.4 : 0.9, 0.9), std::move(known), is_known);
    std::vector<double> feeds_mm_min;
    if (!is_last) feeds_mm_min = corrected_feeds(program, job, result.origins, result.after, result.program);
    if (feeds_mm_min.empty()) {
      result.after = summed_up(std::move(result.after), simulation.value(), control.threads);
      break;
    }
    edits = edits_between(program, feeds_mm_min, result.origins);
    last_origins = result.origins;
    last_feeds_mm_min.clear();
    for (const gcode::Move& move : result.program.moves) last_feeds_mm_min.push_back(move.feed_mm_min);
  }
  check_rewritten_piece(result.program, as_written, result.before.setup, result.origins, result.after,
                        control.threads);
  for (std::size_t row = 0; row < plan.bounds.size(); ++row)
    result.after.operations.at(row).limited_by = plan.bounds[row];
  copy_cam_settings(result.before, result.program, result.after);
  count_changes(program, result);
  if (control.progress && !control.progress(1)) throw Cancelled();
  return result;
}

}  // namespace grainforce
