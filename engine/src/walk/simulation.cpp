#include "walk/simulation.hpp"

namespace grainforce {
namespace {

/// Adds the program's sweeps to those counted so far. Throws InputError where they would take gigabytes.
std::size_t count_sweeps(const gcode::Program& program, double top_mm, std::size_t sweeps) {
  constexpr std::size_t kMostSweeps = 12'000'000;
  for (const gcode::Move& move : program.moves) {
    const bool is_divided = move.path.is_arc() && move.path.bounds().min.z < top_mm;
    sweeps += is_divided ? geometry::SweptVolume::sweeps_for(move.path) : 1;
    if (sweeps > kMostSweeps) {
      throw InputError(
          {program.name, move.line},
          "by this line the cut is too long to simulate: it needs over 12 million straight pieces",
          "Check the program's units and loops, or divide it into several programs.");
    }
  }
  return sweeps;
}

}  // namespace

Simulation::Simulation(const gcode::Program& program, const Job& job)
    : program_(program), job_(job), stock_bounds_(job.stock->bounds()) {
  std::size_t sweeps = count_sweeps(program, stock_bounds_.max.z, 0);
  for (const EarlierProgram& earlier : job.earlier)
    sweeps = count_sweeps(*earlier.program, stock_bounds_.max.z, sweeps);
  volume_of(0).reserve(sweeps);
  for (const EarlierProgram& earlier : job.earlier) {
    for (const gcode::Move& move : earlier.program->moves) {
      // Where another frame of an earlier program lay is not known, so its wood is taken to be still there.
      if (move.frame == 0) sweep(move, earlier.tools, 0);
    }
  }
  numbers_.reserve(program.moves.size());
  statuses_.reserve(program.moves.size());
  for (const gcode::Move& move : program.moves) {
    numbers_.push_back(sweep(move, job.tools, move.frame));
    statuses_.push_back(status_of(move, job, stock_bounds_.max.z));
  }
  for (auto& [frame, volume] : volumes_) volume.finish();
}

Simulation::Simulation(const Simulation& original, const gcode::Program& program, const Job& job,
                       std::span<const gcode::MoveOrigin> origins)
    : program_(program),
      job_(job),
      stock_bounds_(original.stock_bounds_),
      original_(original),
      origins_(origins) {}

geometry::SweptVolume& Simulation::volume_of(std::uint16_t frame) {
  return volumes_.try_emplace(frame, *job_.stock).first->second;
}

std::uint32_t Simulation::sweep(const gcode::Move& move, const Tools& tools, std::uint16_t frame) {
  const auto tool = tools.find(move.tool);
  if (tool == tools.end() || !tool->second.modelled || !move.end_known || move.compensated) return 0;
  const Curve& path = move.path;
  return volume_of(frame).add(move.start_known ? path : Curve{path.to, path.to}, tool->second.cutter.profile);
}

void MoveSimulator::select(std::size_t move) {
  const Job& job = simulation_.job();
  const gcode::Move& next = simulation_.program().moves[move];
  if (move_ == nullptr || next.frame != move_->frame) {
    finder_ = std::make_unique<geometry::EngagementFinder>(simulation_.original_.volumes_.at(next.frame));
  }
  if (move_ == nullptr || next.tool != move_->tool) {
    tool_ = &job.tools.at(next.tool);
    const bool limits_holding = std::isfinite(job.limits.feed_force_n) || std::isfinite(job.limits.lift_n);
    evaluator_ = std::make_unique<forcemodel::LoadEvaluator>(
        tool_->cutter, *job.law, *job.grain,
        limits_holding ? forcemodel::Wanted::all : forcemodel::Wanted::no_holding_forces);
  }
  move_ = &next;
  origin_ = simulation_.origin(move);
  latest_move_ = std::max(latest_move_, origin_.move);
  whole_path_ = &simulation_.original_.program_.moves[origin_.move].path;
  number_ = simulation_.original_.numbers_[origin_.move];
}

geometry::Engagement MoveSimulator::engagement_of_sample(double t) {
  constexpr double kInsideMm = 0.02;
  return engagement_at(t > 0 ? t : std::min(0.5, kInsideMm / move_->path.length_mm()));
}

geometry::Engagement MoveSimulator::engagement_over(double from_t, double to_t) {
  const geometry::Profile& profile = tool_->cutter.profile;
  if (trails_.to_follow != nullptr) {
    constexpr double kSamePlaceMm = 3e-4;
    const double tolerance_t = std::min(1e-3, kSamePlaceMm / whole_path_->length_mm());
    if (const auto traces =
            trails_.to_follow->find(origin_.move, whole_t(from_t), whole_t(to_t), tolerance_t))
      return finder_->from_traces(*whole_path_, profile, whole_t(to_t), *traces);
  }
  geometry::Engagement engagement =
      finder_->find_over(number_, *whole_path_, profile, whole_t(from_t), whole_t(to_t));
  if (trails_.to_leave != nullptr && origin_.move >= latest_move_)
    trails_.to_leave->add(from_t, to_t, finder_->traces());
  return engagement;
}

double MoveSimulator::steady_distance_mm(double t, const geometry::Engagement& engagement) {
  return finder_->steady_distance_mm(number_, *whole_path_, tool_->cutter.profile, whole_t(t), engagement);
}

bool MoveSimulator::arrives_in_wood(std::size_t move) {
  select(move);
  // Probed as a short plunge to the move's end, or to the stock's underside where it ends below that.
  constexpr double kInsideMm = 0.01;
  const Vec3 end = move_->path.to;
  const Vec3 tip{end.x, end.y, std::max(end.z, simulation_.stock_bounds().min.z) + kInsideMm};
  return !finder_->find(number_, {tip + Vec3{0, 0, 1}, tip}, tool_->cutter.profile, 1).arcs.empty();
}

forcemodel::LoadEvaluator& MoveSimulator::evaluator_for(const geometry::Engagement& engagement) {
  evaluator_->place(engagement, move_->spindle != gcode::Spindle::counterclockwise);
  return *evaluator_;
}

}  // namespace grainforce
