#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <span>
#include <vector>

#include "engine/job.hpp"
#include "forcemodel/loads.hpp"
#include "geometry/swept_volume.hpp"
#include "grainfield/turned.hpp"
#include "walk/move_status.hpp"

namespace grainforce {

/// A program laid on its stock, after the programs that ran before it. Immutable once made.
class Simulation {
 public:
  enum class Credit : std::uint8_t {
    all_cuts,
    /// The most wood that any run can meet: the board is fresh after each pause, and an optional move cuts
    /// none.
    sure_cuts
  };

  Simulation(const gcode::Program& program, const Job& job, Credit credit = Credit::all_cuts);

  const gcode::Program& program() const { return program_; }
  const Job& job() const { return job_; }
  const Box& stock_bounds() const { return stock_bounds_; }
  /// The highest that the stock reaches during a move.
  double top_mm(const gcode::Move& move) const { return swing_.bounds_over(move.turn).max.z; }
  const geometry::SweptVolume& volume(std::uint16_t frame) const { return volumes_.at(frame); }
  /// In its frame's volume.
  std::uint32_t number(std::size_t move) const { return numbers_[move]; }
  MoveStatus status(std::size_t move) const { return statuses_[move]; }

 private:
  friend class MoveSimulator;

  /// Removes what the move sweeps, where that is known, and returns its number in its frame's volume.
  std::uint32_t sweep(const gcode::Move& move, const Tools& tools, std::uint16_t frame, bool lasts = true);
  geometry::SweptVolume& volume_of(std::uint16_t frame);

  const gcode::Program& program_;
  const Job& job_;
  const Box stock_bounds_;
  const geometry::Swing swing_;
  std::map<std::uint16_t, geometry::SweptVolume> volumes_;
  std::vector<MoveStatus> statuses_;
  std::vector<std::uint32_t> numbers_;
};

/// What the cutter meets on one move at a time. Each thread needs its own.
class MoveSimulator {
 public:
  explicit MoveSimulator(const Simulation& simulation) : simulation_(simulation) {}

  /// Turns to a move whose status is `simulated`.
  void select(std::size_t move);
  const gcode::Move& move() const { return *move_; }
  const Tool& tool() const { return *tool_; }
  double rpm() const { return running_rpm(simulation_.job(), *move_); }

  /// It is good until the next call.
  const geometry::StretchEngagement& engagement_over(double from_t, double to_t) {
    return finder_->find(number_, {move_->path, move_->turn}, tool_->cutter.profile, from_t, to_t);
  }
  /// Whether the tool would meet wood there if it were held higher.
  bool cuts_when_lifted(double t, double lift_mm);
  /// As it stands at an angle of the stock. It is good until the next call, or that of evaluator_for().
  const grainfield::Field& grain_at(Rotation angle);
  const geometry::EngagementFinder& finder() const { return *finder_; }

  /// For a move that starts at an unknown place, ends at a known one and has a tool.
  bool arrives_in_wood(std::size_t move);
  /// It is good until the next call.
  forcemodel::LoadEvaluator& evaluator_for(const geometry::Engagement& engagement);
  forcemodel::LoadEvaluator& evaluator() {
    return *evaluator_;
  }  ///< At the engagement that it was given last.

 private:
  const Simulation& simulation_;
  const gcode::Move* move_ = nullptr;
  const Tool* tool_ = nullptr;
  std::uint32_t number_ = 0;
  float descent_mm_ = 0;
  std::unique_ptr<geometry::EngagementFinder> finder_;
  std::unique_ptr<grainfield::TurnedField> turned_grain_;  ///< On a rotary axis.
  std::unique_ptr<forcemodel::LoadEvaluator> evaluator_;
};

}  // namespace grainforce
