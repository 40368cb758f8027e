#pragma once

#include <functional>

#include "kernel/kernel.hpp"

namespace grainforce::forcemodel {

/// Fibre directions are whole steps of this division of a half turn.
inline constexpr int kDirections = 192;

struct WorstDirection {
  kernel::ForceSums sums;  ///< Each at its own worst direction.
  int direction = 0;       ///< The one with the highest peak force.
};

/// Searches the fibre directions for the largest loads. The loads have kinks and several summits, so it
/// starts from a few directions and halves every gap that could still hide a value 1 % above the best.
/// That 1 % is then added.
WorstDirection find_worst_direction(const std::function<kernel::ForceSums(int)>& sums_at);

}  // namespace grainforce::forcemodel
