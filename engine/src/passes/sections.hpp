#pragma once

#include <span>
#include <vector>

#include "passes/headroom.hpp"
#include "passes/legs.hpp"

namespace grainforce {

/// How a pass holds the tip: at a level or above it, but by no more than a lift over the path.
struct Raise {
  double level_mm = -kInfinity;
  double lift_mm = kInfinity;
  double lowest_mm = -kInfinity;  ///< It keeps above this, whatever the lift.

  double operator()(double z_mm) const {
    return std::clamp(level_mm, z_mm, std::max(z_mm + lift_mm, lowest_mm));
  }
};

/// A part of a cut that is first made with the tip raised in each of some ways.
struct Section {
  MovePoint from;
  MovePoint to;
  std::vector<Raise> raises;     ///< The highest first.
  double time_min = 0;           ///< Roughly, with its passes.
  std::vector<MovePoint> holes;  ///< Corners that are drilled first, in running order.
};

/// The sections that take in every leg of one run that needs passes, in about the least time.
std::vector<Section> sections_of(std::span<const Leg> legs, const Simulation& simulation,
                                 const Headroom& headroom, LayerGauge& gauge);

}  // namespace grainforce
