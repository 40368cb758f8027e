#pragma once

#include <limits>

#include "kernel/cantilever.hpp"
#include "kernel/elements.hpp"

namespace grainforce::forcemodel::kernel {

struct ForceSums {
  float torque_n_mm_rad = 0;  ///< Of one tooth, integrated over a revolution.
  float against_feed_n_rad = 0;
  float peak_force_n = 0;
  float lift_n = 0;
  float stress_mpa = 0;
  float deflection_mm = 0;
  float worst_turn_rad = 0;  ///< From the first trial fibre to the one with the largest peak force.
  float unopposed_ratio = std::numeric_limits<float>::infinity();  ///< As in Loads.
};

/// Sums the elements' forces over the teeth, and finds the peaks in a revolution.
ForceSums sum_forces(const Elements& elements, const Levers& levers);

}  // namespace grainforce::forcemodel::kernel
