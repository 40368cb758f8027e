#pragma once

#include "walk/analysis.hpp"
#include "walk/simulation.hpp"

namespace grainforce {

/// Walks the moves in batches on all threads, and fills the analysis's moves, samples and batches. A batch
/// whose fingerprint `earlier` has too is copied from there.
void walk_batches(const Simulation& simulation, const RunControl& control, const Analysis* earlier,
                  Analysis& analysis);

}  // namespace grainforce
