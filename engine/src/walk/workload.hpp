#pragma once

#include <span>
#include <vector>

#include "engine/analysis.hpp"
#include "walk/simulation.hpp"

// A small file can ask for endless work. These refuse it early, by the limits that docs/performance.md
// states.
namespace grainforce {

/// Each is some consecutive moves that one thread walks.
using Batches = std::vector<MoveRange>;

/// Batches are about equal in work, and do not depend on the number of threads. Throws InputError for a cut
/// that is too long to simulate.
Batches divide_into_batches(const gcode::Program& program, const Job& job);

// These two throw InputError for a long cut on which each place would cost far more than on any real job.

/// Returns the count of stations up to the end of each move, or nothing where the cut is not long.
std::vector<double> refuse_crowded_work(const gcode::Program& program, const Job& job);
/// `ends` is that count.
void refuse_hair_thin_bit(const Simulation& simulation, std::span<const double> ends);

}  // namespace grainforce
