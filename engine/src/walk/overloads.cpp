#include "walk/overloads.hpp"

#include <utility>

namespace grainforce {
namespace {

/// Overloads this many tool diameters apart along the path, or less, are one stretch.
constexpr double kMergedDiameters = 2;

}  // namespace

std::vector<Overload> find_overloads(const Simulation& simulation, const Analysis& analysis) {
  const Job& job = simulation.job();
  const std::vector<gcode::Move>& moves = simulation.program().moves;
  std::vector<Overload> overloads;
  double gap_mm = kInfinity;  // From the last overloaded stretch to the start of this move.
  bool was_over = false;
  for (std::uint32_t i = 0; i < moves.size(); ++i) {
    const gcode::Move& move = moves[i];
    if (move.rapid || (i > 0 && move.tool != moves[i - 1].tool)) gap_mm = kInfinity;
    if (analysis.moves[i].stretch_count == 0) was_over = false;
    if (analysis.moves[i].load <= 1 && std::isinf(gap_mm)) continue;
    const double length_mm = move.length_mm();
    const Tool& tool = job.tools.at(move.tool);
    for (const Stretch& stretch : analysis.stretches_of(i)) {
      const bool follows_overload = std::exchange(was_over, stretch.load > 1) && !std::isinf(gap_mm);
      if (stretch.load <= 1) continue;
      if (!follows_overload &&
          gap_mm + stretch.from_t * length_mm > kMergedDiameters * tool.cutter.profile.diameter_mm()) {
        overloads.push_back({.first_line = move.line, .last_line = move.line, .first_move = i});
      }
      gap_mm = -stretch.to_t * length_mm;
      Overload& overload = overloads.back();
      overload.first_line = std::min(overload.first_line, move.line);
      overload.last_line = std::max(overload.last_line, move.line);
      overload.last_move = i;
      // What no feed can cure describes the stretch, even where another place is farther over.
      const bool fixable = stretch.allowed_feed_mm_min > 0;
      if (fixable != overload.fixable ? fixable : stretch.load <= overload.worst.share()) continue;
      const double allowed = allowed_load(stretch.limit, job.limits, tool);
      overload.fixable = fixable;
      overload.worst = {stretch.limit, stretch.load * allowed, allowed};
      overload.worst_move = i;
      overload.worst_stretch = analysis.moves[i].first_stretch + (&stretch - analysis.stretches_of(i).data());
      overload.position = as_written(job, move.path.point_at(stretch.middle_t()));
    }
    gap_mm += length_mm;
  }
  std::ranges::stable_sort(overloads, std::greater{},
                           [](const Overload& overload) { return overload.worst.share(); });
  return overloads;
}

}  // namespace grainforce
