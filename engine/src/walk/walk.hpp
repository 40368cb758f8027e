#pragma once

#include <memory>
#include <span>
#include <vector>

#include "engine/analysis.hpp"
#include "walk/trail.hpp"
#include "walk/workload.hpp"

namespace grainforce {

/// A program's analysis, with what a proof of other feeds on the same path can use again.
struct FirstPass {
  Analysis analysis;
  std::unique_ptr<Simulation> simulation;
  Batches batches;
  std::vector<Trail> trails;  ///< One for each batch, of the moves whose feed is likely to change.
};

FirstPass first_pass(const gcode::Program& program, const Job& job, const RunControl& control);

/// Samples every move, on all threads. It fills in the moves, without their times, and the samples. Given
/// `trails`, it also prepares for a proof.
Analysis walk(const Simulation& simulation, const Batches& batches, const RunControl& control,
              std::vector<Trail>* trails);

/// Adds all the rest, but for the finish, to what a walk found.
Analysis summed_up(Analysis analysis, const Simulation& simulation, int threads);

}  // namespace grainforce
