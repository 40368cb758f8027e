#include "engine/optimize.hpp"

#include <numeric>
#include <utility>

#include "base/parallel.hpp"
#include "feed/passes.hpp"
#include "feed/planner.hpp"
#include "feed/spindle_pass.hpp"
#include "piece/find_finish.hpp"
#include "walk/machine_time.hpp"
#include "walk/proof.hpp"

namespace grainforce {
namespace {

/// A correction changes feeds alone, so the samples stay where they were and one is nearly always enough.
constexpr int kMostCorrections = 4;

void find_uniform_override(const gcode::Program& program, const Job& job, Optimization& result) {
  double factor = 1;
  for (std::size_t i = 0; i < program.moves.size(); ++i) {
    for (const Sample& sample : result.before.samples_of(i)) {
      if (sample.load > 1)
        factor = std::min(factor, sample.allowed_feed_mm_min / program.moves[i].feed_mm_min);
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

/// Reads the new text back and refuses it unless it follows the original's path.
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

void count_changes(const gcode::Program& original, std::span<const gcode::MoveOrigin> origins,
                   Optimization& result) {
  std::vector<bool> slowed(original.moves.size());
  std::vector<bool> quickened(original.moves.size());
  for (std::size_t i = 0; i < origins.size(); ++i) {
    const double programmed_mm_min = original.moves[origins[i].move].feed_mm_min;
    const double feed_mm_min = result.program.moves[i].feed_mm_min;
    if (feed_mm_min < 0.999 * programmed_mm_min) slowed[origins[i].move] = true;
    if (feed_mm_min > 1.001 * programmed_mm_min) quickened[origins[i].move] = true;
  }
  result.slowed_moves = std::count(slowed.begin(), slowed.end(), true);
  result.quickened_moves = std::count(quickened.begin(), quickened.end(), true);
}

/// One version of the program, as pieces of the original's moves.
struct Pieces {
  std::vector<gcode::MoveOrigin> origins;
  std::vector<double> feeds_mm_min;

  static Pieces of(const gcode::Program& program, std::vector<gcode::MoveOrigin> origins) {
    Pieces pieces{std::move(origins), {}};
    pieces.feeds_mm_min.reserve(program.moves.size());
    for (const gcode::Move& move : program.moves) pieces.feeds_mm_min.push_back(move.feed_mm_min);
    return pieces;
  }
  static Pieces of(const gcode::Program& original) {
    std::vector<gcode::MoveOrigin> wholes(original.moves.size());
    for (std::uint32_t move = 0; move < wholes.size(); ++move) wholes[move].move = move;
    return of(original, std::move(wholes));
  }
};

/// For each of the later pieces, the same one among the earlier.
std::vector<std::uint32_t> same_pieces(const Pieces& earlier, const Pieces& later) {
  const auto start_of = [](const gcode::MoveOrigin& origin) { return std::pair(origin.move, origin.from_t); };
  std::vector<std::uint32_t> same(later.origins.size(), Proof::kChanged);
  for (std::uint32_t i = 0, known = 0; i < same.size(); ++i) {
    const gcode::MoveOrigin& origin = later.origins[i];
    while (known + 1 < earlier.origins.size() && start_of(earlier.origins[known]) < start_of(origin)) ++known;
    if (start_of(earlier.origins[known]) == start_of(origin) && earlier.origins[known].to_t == origin.to_t &&
        earlier.feeds_mm_min[known] == later.feeds_mm_min[i]) {
      same[i] = known;
    }
  }
  return same;
}

}  // namespace

Optimization optimize_after(FirstPass first, const gcode::Program& program, const Job& job,
                            const RunControl& control) {
  Optimization result{.before = std::move(first.analysis)};
  std::vector<gcode::FeedEdit> edits = plan_feeds(program, job, result.before, control.threads);
  Pieces pieces;
  Proof proof(result.before, std::move(first.batches), std::move(first.trails));
  Job as_written;
  std::optional<Simulation> simulation;
  for (int round = 0; round == 0 || (round <= kMostCorrections && !edits.empty()); ++round) {
    gcode::Rewrite rewrite;
    Pieces later;
    const auto write_and_read_back = [&] {
      rewrite = with_feeds(program, job, edits);
      if (round > 0 && rewrite.bytes == result.bytes) return;
      result.program = {};
      std::vector<gcode::MoveOrigin> origins;
      result.program = proven_program(program, job, rewrite, origins);
      later = Pieces::of(result.program, std::move(origins));
    };
    // Text is read on one thread, so the others have time for this.
    const auto survey_original = [&] {
      if (round > 0) return;
      pieces = Pieces::of(program);
      find_uniform_override(program, job, result);
    };
    parallel_tasks(control.threads, {write_and_read_back, survey_original});
    if (later.origins.empty()) break;  // What is left is on lines that cannot be edited.
    result.job = job_for_rewrite(job, rewrite);
    const std::vector<std::uint32_t> same = same_pieces(pieces, later);
    pieces = std::move(later);

    as_written = result.job;
    as_written.feed.max_factor = 1;  // The proof is of these feeds, and seeks no higher ones.
    simulation.emplace(*first.simulation, result.program, as_written, pieces.origins);
    const double done = round == 0 ? 0 : 0.8 + 0.2 * (round - 1) / kMostCorrections;
    proof.check(*simulation, same, stage(control, done, 0.8 + 0.2 * round / kMostCorrections));
    edits = slow_overloaded_pieces(program, job, result.program, pieces.origins, proof.walked());
    result.bytes = std::move(rewrite.bytes);
    result.source_lines = std::move(rewrite.source_lines);
  }
  result.after = summed_up(std::move(proof).walked(), simulation.value(), control.threads);
  simulation.reset();
  first = {};  // The finish needs as much memory again.
  result.after.finish = find_finish(result.program, as_written, result.after, control.threads);
  count_changes(program, pieces.origins, result);
  result.origins = std::move(pieces.origins);
  if (control.progress && !control.progress(1)) throw Cancelled();
  return result;
}

Optimization optimize(const gcode::Program& program, const Job& job, const RunControl& control) {
  if (job.feed.choose_rpm) return optimize_with_speeds(program, job, control);
  return optimize_after(first_pass(program, job, stage(control, 0, 0.5)), program, job,
                        stage(control, 0.5, 1));
}

}  // namespace grainforce
