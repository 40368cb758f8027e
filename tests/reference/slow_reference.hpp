#pragma once

#include <vector>

#include "engine/job.hpp"

// docs/model.md for whole programs, by brute force: dense points in double precision, each held against every
// earlier move. It shares no search, sampler, cache or force sum with the product; only the G-code reader and
// the tool's outline. It knows the pooled law in even wood, in a box or in a round blank about its middle.
namespace grainforce::test {

/// The largest that were found on one move. The true ones are no lower.
struct TrueLoads {
  double power_w = 0;
  double force_n = 0;
  double load = 0;  ///< The largest share of a limit on power, force, stress, deflection or chip.
  double t = 0;     ///< Where on the move that force is.
};

/// One for each move; rapids have none.
std::vector<TrueLoads> slow_reference(const gcode::Program& program, const Job& job);

/// The largest share of a limit on any move. It looks less closely where that is under 85 %, and more closely
/// over 102 %.
double largest_true_load(const gcode::Program& program, const Job& job);

/// One move, with points five times as dense each way. On a narrow cut the usual ones are up to 3 % out.
TrueLoads closer_look(const gcode::Program& program, const Job& job, std::size_t move);

}  // namespace grainforce::test
