#include "walk/analysis.hpp"

#include <map>
#include <mutex>
#include <utility>

#include "base/parallel.hpp"
#include "walk/advice.hpp"
#include "walk/machine_time.hpp"
#include "walk/overloads.hpp"
#include "walk/sampler.hpp"
#include "walk/warnings.hpp"

namespace grainforce {
namespace {

/// A path that could need more samples than this is refused: they would take gigabytes.
constexpr double kMostSamples = 40e6;

/// About how many samples a move takes.
double expected_samples(const Simulation& simulation, const gcode::Move& move, const Tool& tool) {
  constexpr double kSteadyShare = 0.1;
  const Curve& path = move.path;
  const double depth_mm = simulation.stock_bounds().max.z - path_in_stock(simulation.job(), move).to.z;
  const double stations = path.length_mm() / std::max(0.25, 0.5 * tool.cutter.profile.radius_at(depth_mm));
  if (path.is_arc()) return 2 + stations + 5 * std::abs(path.sweep_rad);
  return 2 + (path.from.z == path.to.z ? std::min(stations, 10 + kSteadyShare * stations) : stations);
}

/// The first move of each batch, and then the end. Batches are about equal in work, and do not depend on
/// the number of threads.
std::vector<std::size_t> batch_starts(const Simulation& simulation) {
  constexpr double kSamplesInBatch = 1000;
  const std::vector<gcode::Move>& moves = simulation.program().moves;
  std::vector<std::size_t> starts{0};
  double samples = 0;
  double batch_end = kSamplesInBatch;
  for (std::size_t i = 0; i < moves.size(); ++i) {
    if (samples >= batch_end) {
      starts.push_back(i);
      batch_end = samples + kSamplesInBatch;
    }
    if (simulation.standing(i) != Standing::simulated) continue;
    samples += expected_samples(simulation, moves[i], simulation.job().tools.at(moves[i].tool));
    if (samples > kMostSamples) {
      throw InputError({simulation.program().name, moves[i].line},
                       "by this line the cut is too long to simulate: it needs over 40 million samples",
                       "Check the program's units and loops, or divide it into several programs.");
    }
  }
  starts.push_back(moves.size());
  return starts;
}

/// Fills the analysis's moves and samples, and returns the sums.
Tally walk_all(const Simulation& simulation, const RunControl& control, Analysis& analysis) {
  const std::vector<std::size_t> starts = batch_starts(simulation);
  std::vector<Tally> tallies(starts.size() - 1);
  analysis.moves.resize(simulation.program().moves.size());
  std::mutex progress_mutex;
  std::size_t done = 0;
  parallel_for(tallies.size(), control.threads, [&](std::size_t batch) {
    Sampler sampler(simulation);
    Tally tally;
    for (std::size_t i = starts[batch]; i < starts[batch + 1]; ++i)
      analysis.moves[i] = sampler.walk(i, tally);
    tally.samples.shrink_to_fit();
    tallies[batch] = std::move(tally);
    if (!control.progress) return;
    const std::lock_guard lock(progress_mutex);
    if (!control.progress(static_cast<double>(++done) / static_cast<double>(tallies.size())))
      throw Cancelled();
  });

  // Sums run in the order of the program, so that they do not depend on the threads.
  Tally total;
  std::size_t sample_count = 0;
  for (const Tally& tally : tallies) sample_count += tally.samples.size();
  analysis.samples.reserve(sample_count);
  for (std::size_t batch = 0; batch < tallies.size(); ++batch) {
    const Tally tally = std::move(tallies[batch]);
    for (std::size_t i = starts[batch]; i < starts[batch + 1]; ++i)
      analysis.moves[i].first_sample += analysis.samples.size();
    analysis.samples.insert(analysis.samples.end(), tally.samples.begin(), tally.samples.end());
    total.crashes.insert(total.crashes.end(), tally.crashes.begin(), tally.crashes.end());
    total.removed_mm3 += tally.removed_mm3;
    total.removed_kg_mm3_m3 += tally.removed_kg_mm3_m3;
    total.energy_j += tally.energy_j;
    for (std::size_t i = 0; i < kRangeChecks; ++i) total.outside_range_mm3[i] += tally.outside_range_mm3[i];
  }
  return total;
}

void add_to_operation(const Job& job, const gcode::Move& move, const MoveResult& result,
                      std::span<const Sample> samples, OperationSummary& row) {
  row.time_s += result.time_s;
  row.max_peak_force_n = std::max<double>(row.max_peak_force_n, result.peak_force_n);
  if (result.power_w > row.max_power_w) {
    row.max_power_w = result.power_w;
    row.power_limit_w =
        std::min(job.limits.power_w, job.limits.torque_nm * running_rpm(job, move) * 2 * kPi / 60);
  }
  if (result.load > row.load) {
    row.load = result.load;
    row.limit = std::ranges::max(samples, {}, &Sample::load).limit;
  }
}

void summarise(const gcode::Program& program, const Job& job, Analysis& analysis) {
  const std::vector<float> times_s = move_times_s(program.moves, job.machine);
  Summary& summary = analysis.summary;
  std::map<std::pair<int, std::uint32_t>, std::size_t> rows;
  double waiting_s = 0;  // Rapids count toward the operation that they lead to.
  std::size_t row = 0;
  for (std::size_t i = 0; i < program.moves.size(); ++i) {
    const gcode::Move& move = program.moves[i];
    MoveResult& result = analysis.moves[i];
    result.time_s = times_s[i];
    summary.machine_time_s += result.time_s;
    summary.unchecked_moves += result.checked ? 0 : 1;
    if (move.rapid) {
      waiting_s += result.time_s;
      continue;
    }
    row = rows.try_emplace({move.tool, move.operation}, rows.size()).first->second;
    if (row == analysis.operations.size())
      analysis.operations.push_back(
          {.tool = move.tool, .operation = move.operation, .power_limit_w = job.limits.power_w});
    analysis.operations[row].time_s += std::exchange(waiting_s, 0);
    add_to_operation(job, move, result, analysis.samples_of(i), analysis.operations[row]);
  }
  if (!analysis.operations.empty()) analysis.operations[row].time_s += waiting_s;
  for (const OperationSummary& operation : analysis.operations) {
    summary.max_power_w = std::max(summary.max_power_w, operation.max_power_w);
    summary.max_peak_force_n = std::max(summary.max_peak_force_n, operation.max_peak_force_n);
    summary.max_load = std::max(summary.max_load, operation.load);
  }
}

}  // namespace

Analysis analyze(const gcode::Program& program, const Job& job, const RunControl& control) {
  const Simulation simulation(program, job);
  Analysis analysis;
  const Tally total = walk_all(simulation, control, analysis);
  analysis.summary.energy_j = total.energy_j;
  analysis.summary.removed_mm3 = total.removed_mm3;
  for (const Tally::Crash& crash : total.crashes) analysis.summary.removed_mm3 += crash.removed_mm3;
  summarise(program, job, analysis);

  analysis.overloads = find_overloads(simulation, analysis);
  explain_overloads(simulation, total.removed_kg_mm3_m3 / std::max(total.removed_mm3, 1e-30), control.threads,
                    analysis);

  analysis.warnings = walk_warnings(simulation, analysis, total);
  analysis.warnings.insert(analysis.warnings.begin(), job.warnings.begin(), job.warnings.end());
  analysis.warnings.insert(analysis.warnings.begin(), program.warnings.begin(), program.warnings.end());
  return analysis;
}

}  // namespace grainforce
