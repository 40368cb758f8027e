#include "piece/nut_probe.hpp"

namespace grainforce {

NutProbe::NutProbe(const gcode::Program& program, const Job& job)
    : program_(program), job_(job), swing_(*job.stock, job.axis.value_or(StockAxis{})) {}

double NutProbe::blank_over_tip_mm(std::size_t index) const {
  const gcode::Move& move = program_.moves[index];
  const Tool& tool = job_.tools.at(move.tool);
  const Box tip = move.start_known ? move.path.bounds() : Box{move.path.to, move.path.to};
  const Box blank = swing_.bounds_over(move.turn);
  if (distance_xy(tip, blank) >= std::max(tool.nut_mm / 2, tool.cutter.profile.radius_mm())) return 0;
  return std::max(0.0, blank.max.z - tip.min.z);
}

std::optional<Vec3> NutProbe::hit(std::size_t index, double stickout_mm) {
  if (!simulation_) simulation_ = std::make_unique<Simulation>(program_, job_);
  const gcode::Move& move = program_.moves[index];
  if (simulation_->status(index) != MoveStatus::simulated || move.length_mm() == 0) return std::nullopt;
  finder_ = &finders_.try_emplace(move.frame, simulation_->volume(move.frame)).first->second;
  if (!nuts_.contains(move.tool))
    nuts_.emplace(move.tool, geometry::Profile::flat(job_.tools.at(move.tool).nut_mm));
  nut_ = &nuts_.at(move.tool);
  number_ = simulation_->number(index);
  geometry::Motion nut{move.path, move.turn};
  for (Vec3* point : {&nut.path.from, &nut.path.to, &nut.path.centre}) point->z += stickout_mm;
  const double turn_rad = std::max(std::abs(move.path.sweep_rad), std::abs(radians(move.turn.by_deg)));
  const double parts = std::max(1.0, std::ceil(turn_rad / geometry::EngagementFinder::kWidestTurnRad));
  for (double part = 0; part < parts; ++part) {
    if (const std::optional<double> t = first_hit_t(nut, part / parts, (part + 1) / parts))
      return move.path.point_at(*t);
  }
  return std::nullopt;
}

std::optional<double> NutProbe::first_hit_t(const geometry::Motion& nut, double from_t, double to_t) {
  constexpr double kFinestMm = 0.25;
  // As a move of its own, the stretch meets all the wood that the whole move starts with.
  const geometry::Motion part{nut.path.part(from_t, to_t), nut.turn.part(from_t, to_t)};
  const geometry::StretchEngagement& found = finder_->find(number_, part, *nut_, 0, 1);
  const bool is_short = length_over_stock_mm(part.path, part.turn, swing_.axis) < kFinestMm;
  if (is_short) return found.at_end.arcs.empty() ? std::nullopt : std::optional(to_t);
  if (found.somewhere.arcs.empty() && !found.stock_is_sampled) return std::nullopt;
  const double middle_t = (from_t + to_t) / 2;
  const std::optional<double> early_t = first_hit_t(nut, from_t, middle_t);
  return early_t ? early_t : first_hit_t(nut, middle_t, to_t);
}

}  // namespace grainforce
