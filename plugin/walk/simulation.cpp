#include "walk/simulation.hpp"

namespace grainforce {

Simulation::Simulation(const gcode::Program& program, const Job& job)
    : program_(program), job_(job), stock_bounds_(job.stock->bounds()) {
  for (const EarlierProgram& earlier : job.earlier) {
    for (const gcode::Move& move : earlier.program->moves) {
      // Where another frame of an earlier program lay is not known, so its wood is taken to be still there.
      if (move.frame == 0) sweep(move, earlier.tools, 0);
    }
  }
  numbers_.reserve(program.moves.size());
  standings_.reserve(program.moves.size());
  for (const gcode::Move& move : program.moves) {
    numbers_.push_back(sweep(move, job.tools, move.frame));
    standings_.push_back(standing_of(move));
  }
  for (auto& [frame, volume] : volumes_) volume->finish();
}

std::uint32_t Simulation::sweep(const gcode::Move& move, const Tools& tools, std::uint16_t frame) {
  const auto tool = tools.find(move.tool);
  if (tool == tools.end() || !move.end_known || move.compensated) return 0;
  auto& volume = volumes_[frame];
  if (!volume) volume = std::make_unique<geometry::SweptVolume>(*job_.stock);
  const Curve path = path_in_stock(job_, move);
  return volume->add(move.start_known ? path : Curve{path.to, path.to}, tool->second.cutter.profile);
}

Standing Simulation::standing_of(const gcode::Move& move) const {
  const double lowest_mm = path_in_stock(job_, move).bounds().min.z;
  if (!move.start_known || !move.end_known) {
    // An unknown Z reads 0, which proves nothing.
    const bool is_clear = move.rapid || (lowest_mm > stock_bounds_.max.z && lowest_mm != 0);
    return is_clear ? Standing::in_air : Standing::unknown_start;
  }
  if (lowest_mm >= stock_bounds_.max.z || !job_.tools.contains(move.tool)) return Standing::in_air;
  if (move.compensated) return move.rapid ? Standing::in_air : Standing::compensated;
  if (!move.rapid && running_rpm(job_, move) <= 0) return Standing::no_rpm;
  return Standing::simulated;
}

void Gauge::select(std::size_t move) {
  const Job& job = simulation_.job();
  const gcode::Move& next = simulation_.program().moves[move];
  if (move_ == nullptr || next.frame != move_->frame) {
    finder_ = std::make_unique<geometry::EngagementFinder>(*simulation_.volumes_.at(next.frame));
  }
  if (move_ == nullptr || next.tool != move_->tool) {
    tool_ = &job.tools.at(next.tool);
    evaluator_ = std::make_unique<forcemodel::LoadEvaluator>(tool_->cutter, *job.law, *job.grain);
  }
  move_ = &next;
  number_ = simulation_.numbers_[move];
  path_ = path_in_stock(job, next);
}

void Gauge::find_engagement(double t) {
  finder_->find(number_, path_, tool_->cutter.profile, t, engagement_);
}

forcemodel::LoadEvaluator& Gauge::evaluate() {
  evaluator_->place(engagement_, move_->spindle != gcode::Spindle::counterclockwise);
  return *evaluator_;
}

}  // namespace grainforce
