#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <span>
#include <vector>

#include "engine/job.hpp"
#include "forcemodel/loads.hpp"
#include "gcode/compare.hpp"
#include "geometry/swept_volume.hpp"
#include "walk/move_status.hpp"
#include "walk/trail.hpp"

namespace grainforce {

/// A program laid on its stock, after the programs that ran before it. Immutable once made.
class Simulation {
 public:
  Simulation(const gcode::Program& program, const Job& job);
  /// A rewrite of the original's program, whose moves are these parts of its moves. All must outlive it.
  Simulation(const Simulation& original, const gcode::Program& program, const Job& job,
             std::span<const gcode::MoveOrigin> origins);

  const gcode::Program& program() const { return program_; }
  const gcode::Program& original_program() const { return original_.program_; }
  const Job& job() const { return job_; }
  const Box& stock_bounds() const { return stock_bounds_; }
  MoveStatus status(std::size_t move) const { return original_.statuses_[origin(move).move]; }
  std::span<const gcode::MoveOrigin> origins() const { return origins_; }  ///< Empty for an original.
  gcode::MoveOrigin origin(std::size_t move) const {
    return origins_.empty() ? gcode::MoveOrigin{static_cast<std::uint32_t>(move)} : origins_[move];
  }

 private:
  friend class MoveSimulator;

  /// Removes what the move sweeps, where that is known, and returns its number in its frame's volume.
  std::uint32_t sweep(const gcode::Move& move, const Tools& tools, std::uint16_t frame);
  geometry::SweptVolume& volume_of(std::uint16_t frame);

  const gcode::Program& program_;
  const Job& job_;
  const Box stock_bounds_;
  const Simulation& original_ = *this;
  std::span<const gcode::MoveOrigin> origins_;
  // An original alone has these.
  std::map<std::uint16_t, geometry::SweptVolume> volumes_;
  std::vector<MoveStatus> statuses_;
  std::vector<std::uint32_t> numbers_;
};

/// Either may be null.
struct Trails {
  Trail* to_leave = nullptr;
  const Trail* to_follow = nullptr;
};

/// What the cutter meets on one move at a time. Each thread needs its own.
class MoveSimulator {
 public:
  explicit MoveSimulator(const Simulation& simulation, Trails trails = {})
      : simulation_(simulation), trails_(trails) {}

  /// Turns to a move whose status is `simulated`.
  void select(std::size_t move);
  const gcode::Move& move() const { return *move_; }
  const Tool& tool() const { return *tool_; }
  double rpm() const { return running_rpm(simulation_.job(), *move_); }

  geometry::Engagement engagement_at(double t) { return engagement_over(t, t); }
  /// Right at its start a move is hard to tell from the move before, so it is examined a little way in.
  geometry::Engagement engagement_of_sample(double t);
  /// All of the cutter that is in wood anywhere on the stretch.
  geometry::Engagement engagement_over(double from_t, double to_t);
  /// How far beyond `t` the engagement there stays the same; often 0.
  double steady_distance_mm(double t, const geometry::Engagement& engagement);
  /// For a move that starts at an unknown place, ends at a known one and has a tool.
  bool arrives_in_wood(std::size_t move);
  /// It is good until the next call.
  forcemodel::LoadEvaluator& evaluator_for(const geometry::Engagement& engagement);

 private:
  double whole_t(double t) const { return origin_.from_t + (origin_.to_t - origin_.from_t) * t; }

  const Simulation& simulation_;
  const Trails trails_;
  const gcode::Move* move_ = nullptr;
  const Tool* tool_ = nullptr;
  gcode::MoveOrigin origin_;
  const Curve* whole_path_ = nullptr;  ///< The original's, of which the move is a part.
  std::uint32_t number_ = 0;
  std::uint32_t latest_move_ = 0;  ///< A look back at an earlier one leaves no trail.
  std::unique_ptr<geometry::EngagementFinder> finder_;
  std::unique_ptr<forcemodel::LoadEvaluator> evaluator_;
};

}  // namespace grainforce
