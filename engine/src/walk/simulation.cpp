#include "walk/simulation.hpp"

#include "walk/feed_range.hpp"
#include "walk/workload.hpp"

namespace grainforce {

Simulation::Simulation(const gcode::Program& program, const Job& job, Credit credit)
    : program_(program),
      job_(job),
      stock_bounds_(job.stock->bounds()),
      swing_(*job.stock, job.axis.value_or(StockAxis{})) {
  volume_of(0).reserve(count_sweeps(program, job, volume_of(0)));
  for (const EarlierProgram& earlier : job.earlier) {
    for (const gcode::Move& move : earlier.program->moves) {
      // Where another frame of an earlier program lay is not known, so its wood is taken to be still there.
      if (move.frame == 0 && (credit == Credit::all_cuts || !move.optional)) sweep(move, earlier.tools, 0);
    }
  }
  numbers_.reserve(program.moves.size());
  statuses_.reserve(program.moves.size());
  for (const gcode::Move& move : program.moves) {
    const bool is_doubtful = credit == Credit::sure_cuts;
    if (is_doubtful && move.after_pause) {
      for (auto& [frame, volume] : volumes_) volume.renew_stock();
    }
    numbers_.push_back(
        sweep(move, job.tools, move.frame, !(is_doubtful && (move.optional || move.may_differ))));
    statuses_.push_back(status_of(move, job, top_mm(move)));
  }
  for (auto& [frame, volume] : volumes_) volume.finish();
}

geometry::SweptVolume& Simulation::volume_of(std::uint16_t frame) {
  return volumes_.try_emplace(frame, *job_.stock, job_.axis).first->second;
}

std::uint32_t Simulation::sweep(const gcode::Move& move, const Tools& tools, std::uint16_t frame,
                                bool lasts) {
  const auto tool = tools.find(move.tool);
  if (tool == tools.end() || !tool->second.modelled || !move.end_known || move.compensated) return 0;
  const geometry::Motion motion = move.start_known
                                      ? geometry::Motion{move.path, move.turn}
                                      : geometry::Motion{{move.path.to, move.path.to}, move.turn.part(1, 1)};
  return volume_of(frame).add(motion, tool->second.cutter.profile, lasts && !move.way_unknown);
}

void MoveSimulator::select(std::size_t move) {
  const Job& job = simulation_.job();
  const gcode::Move& next = simulation_.program().moves[move];
  if (move_ == nullptr || next.frame != move_->frame) {
    finder_ = std::make_unique<geometry::EngagementFinder>(simulation_.volumes_.at(next.frame));
  }
  if (move_ == nullptr && job.is_rotary)
    turned_grain_ = std::make_unique<grainfield::TurnedField>(job.grain, job.axis.value());
  if (move_ == nullptr || next.tool != move_->tool) {
    tool_ = &job.tools.at(next.tool);
    const bool limits_holding = std::isfinite(job.limits.feed_force_n) || std::isfinite(job.limits.lift_n);
    evaluator_ = std::make_unique<forcemodel::LoadEvaluator>(
        tool_->cutter, *job.law, grain_at({}),
        limits_holding ? forcemodel::Wanted::all : forcemodel::Wanted::no_holding_forces);
  }
  move_ = &next;
  number_ = simulation_.number(move);
  descent_mm_ = static_cast<float>(descent_mm(simulation_.program().moves, move));
}

const grainfield::Field& MoveSimulator::grain_at(Rotation angle) {
  if (!turned_grain_) return *simulation_.job().grain;
  turned_grain_->turn_to(angle);
  return *turned_grain_;
}

bool MoveSimulator::cuts_when_lifted(double t, double lift_mm) {
  Curve path = move_->path;
  for (Vec3* point : {&path.from, &path.to, &path.centre}) point->z += lift_mm;
  return !finder_->find(number_, {path, move_->turn}, tool_->cutter.profile, t, t).at_end.arcs.empty();
}

bool MoveSimulator::arrives_in_wood(std::size_t move) {
  select(move);
  // Probed as a short plunge to the move's end, or to the stock's underside where it ends below that.
  constexpr double kInsideMm = 0.01;
  const Vec3 end = move_->path.to;
  const Vec3 tip{end.x, end.y, std::max(end.z, simulation_.stock_bounds().min.z) + kInsideMm};
  return !finder_
              ->find(number_, {{tip + Vec3{0, 0, 1}, tip}, move_->turn.part(1, 1)}, tool_->cutter.profile, 1,
                     1)
              .at_end.arcs.empty();
}

forcemodel::LoadEvaluator& MoveSimulator::evaluator_for(const geometry::Engagement& engagement) {
  grain_at(engagement.stock_angle);
  evaluator_->place(engagement, move_->spindle != gcode::Spindle::counterclockwise, descent_mm_);
  return *evaluator_;
}

}  // namespace grainforce
