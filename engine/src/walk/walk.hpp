#pragma once

#include <cstdint>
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

/// What an earlier analysis of the same path has to say about each move of a program under proof.
struct EarlierResults {
  static constexpr std::uint32_t kChanged = UINT32_MAX;

  const Analysis& analysis;
  bool is_proven = false;            ///< It was itself a proof.
  std::vector<std::uint32_t> moves;  ///< The same move at the same feed in `analysis`, or kChanged.
};

// These two sample every move, on all threads. They fill in the moves, without their times, and the samples.

/// `trails` may be null.
Analysis walk(const Simulation& simulation, const Batches& batches, const RunControl& control, std::vector<Trail>* trails);

/// The proof that a rewritten program holds its limits: it finds all that walk() would near a limit, and bounds
/// the stretches that walk() takes on trust.
Analysis prove(const Simulation& rewritten, const FirstPass& first, const EarlierResults& earlier,
               const RunControl& control);

/// Adds all the rest, but for the finish, to what one of those found.
Analysis concluded(Analysis walked, const Simulation& simulation, int threads);

}  // namespace grainforce
