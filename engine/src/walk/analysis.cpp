#include "engine/analysis.hpp"

#include <map>
#include <utility>

#include "base/parallel.hpp"
#include "feed/fastest_time.hpp"
#include "passes/cam_settings.hpp"
#include "piece/check_setup.hpp"
#include "walk/advice.hpp"
#include "walk/findings.hpp"
#include "walk/machine_time.hpp"
#include "walk/overloads.hpp"
#include "walk/walk.hpp"

namespace grainforce {
namespace {

void add_to_operation(const Job& job, const gcode::Move& move, const MoveResult& result,
                      std::span<const Stretch> stretches, OperationSummary& row) {
  row.max_peak_force_n = std::max<double>(row.max_peak_force_n, result.peak_force_n);
  if (result.power_w > row.max_power_w) {
    row.max_power_w = result.power_w;
    row.allowed_power_w = std::min(allowed_load(Limit::power, job),
                                   allowed_load(Limit::torque, job) * running_rpm(job, move) * 2 * kPi / 60);
  }
  if (result.load > row.load) {
    row.load = result.load;
    row.limit = std::ranges::max(stretches, {}, &Stretch::load).limit;
    row.limited_by.limit = row.limit;
  }
}

std::vector<OperationSummary> operations_of(const gcode::Program& program, const Job& job,
                                            const Analysis& analysis, std::span<const float> times_s) {
  std::vector<OperationSummary> operations;
  std::map<std::pair<int, std::uint32_t>, std::size_t> rows;
  double waiting_s = 0;  // Rapids count toward the operation that they lead to.
  std::size_t row = 0;
  for (std::size_t i = 0; i < program.moves.size(); ++i) {
    const gcode::Move& move = program.moves[i];
    if (move.rapid) {
      waiting_s += times_s[i];
      continue;
    }
    row = rows.try_emplace({move.tool, move.operation}, rows.size()).first->second;
    if (row == operations.size())
      operations.push_back({.tool = move.tool,
                            .operation = move.operation,
                            .allowed_power_w = allowed_load(Limit::power, job)});
    operations[row].time_s += std::exchange(waiting_s, 0) + times_s[i];
    add_to_operation(job, move, analysis.moves[i], analysis.stretches_of(i), operations[row]);
  }
  if (!operations.empty()) operations[row].time_s += waiting_s;
  return operations;
}

Summary summary_of(std::span<const MoveResult> moves) {
  Summary summary;
  for (const MoveResult& move : moves) {
    summary.machine_time_s += move.time_s;
    summary.removed_mm3 += move.removed_mm3;
    summary.energy_j += move.energy_j;
    summary.max_power_w = std::max<double>(summary.max_power_w, move.power_w);
    summary.max_peak_force_n = std::max<double>(summary.max_peak_force_n, move.peak_force_n);
    summary.max_load = std::max<double>(summary.max_load, move.load);
    summary.unchecked_moves += move.checked ? 0 : 1;
  }
  return summary;
}

/// Means over the wood that feed moves remove.
struct RemovedWood {
  double density_kg_m3 = 0;
  std::array<double, kRangeChecks> outside_range{};
};

RemovedWood removed_wood(std::span<const MoveResult> moves) {
  double total_mm3 = 1e-30;
  for (const MoveResult& move : moves) total_mm3 += move.stretch_count > 0 ? move.removed_mm3 : 0;
  RemovedWood wood;
  for (const MoveResult& move : moves) {
    const double share = move.removed_mm3 / total_mm3;
    wood.density_kg_m3 += share * move.density_kg_m3;
    for (std::size_t i = 0; i < kRangeChecks; ++i)
      wood.outside_range[i] += 0.01 * share * move.outside_range_percent[i];
  }
  return wood;
}

}  // namespace

Analysis analyze(const gcode::Program& program, const Job& job, const RunControl& control) {
  return analysis_from(program, job, control, {}, {});
}

Analysis analysis_from(const gcode::Program& program, const Job& job, const RunControl& control,
                       Analysis known, const std::vector<bool>& is_known) {
  Analysis analysis;
  {
    // The piece needs as much memory again.
    const Simulation simulation(program, job);
    analysis = summed_up(walk(simulation, control, std::move(known), is_known), simulation, control.threads);
    if (is_known.empty()) add_cam_settings(simulation, analysis, control.threads);
  }
  check_piece(program, job, analysis, control.threads);
  if (job.feed.estimate_fastest)
    analysis.summary.fastest_time_s = estimate_fastest_time_s(program, job, analysis, control.threads);
  return analysis;
}

std::vector<double> start_times_s(const gcode::Program& program, const Analysis& analysis) {
  std::vector<double> starts_s(program.moves.size());
  double clock_s = 0;
  for (std::size_t i = 0; i < starts_s.size(); ++i) {
    starts_s[i] = clock_s + program.moves[i].dwell_s;
    clock_s += analysis.moves[i].time_s;
  }
  return starts_s;
}

Analysis summed_up(Analysis analysis, const Simulation& simulation, int threads) {
  const gcode::Program& program = simulation.program();
  const Job& job = simulation.job();
  std::vector<Overload> overloads;
  RemovedWood wood;
  std::vector<float> times_s;
  parallel_tasks(threads, {[&] {
                             times_s = move_times_s(program.moves, job.machine);
                             analysis.operations = operations_of(program, job, analysis, times_s);
                           },
                           [&] { analysis.findings = findings_of(simulation, analysis); },
                           [&] { overloads = find_overloads(simulation, analysis); },
                           [&] { wood = removed_wood(analysis.moves); }});
  for (std::size_t i = 0; i < times_s.size(); ++i) analysis.moves[i].time_s = times_s[i];
  analysis.summary = summary_of(analysis.moves);
  analysis.outside_range = wood.outside_range;
  analysis.overloads = explained(std::move(overloads), simulation, analysis, wood.density_kg_m3, threads);
  analysis.doubts = doubts_of(job, analysis);
  if (program.feed_assumed) analysis.doubts.push_back(Doubt::feed);
  if (std::ranges::any_of(program.moves, [](const gcode::Move& move) { return move.way_unknown; }))
    analysis.doubts.push_back(Doubt::rotary_way);
  analysis.summary.verdict = verdict_of(is_overloaded(program, job, analysis), analysis.doubts);
  return analysis;
}

}  // namespace grainforce
