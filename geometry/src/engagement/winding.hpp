#pragma once

#include <cmath>

#include "base/vec3.hpp"

namespace grainforce::geometry {

/// What a tool sweeps on a straight move while the stock turns: a part of a ring, a helix or a spiral. It is
/// given by the tip's path in the machine's frame. A short one is as good as convex. So is a long one whose
/// tool stands well over the axis, when seen by the place along that, the angle round it and the distance
/// from it.
struct Winding {
  /// A long one does not drift, and keeps its tip this many times as high over the axis as the tool reaches
  /// aside.
  static constexpr double kLeastHeightRadii = 1.5;
  /// It turns this far at most, and then reaches back by a stretch.
  static constexpr double kWidestTurnRad = kPi / 3;

  double middle_mm = 0;                                         ///< Its middle: along the axis...
  float aside_mm = 0, height_mm = 0;                            ///< ...and from it.
  float along_mm = 0, drift_mm = 0, rise_mm = 0, turn_rad = 0;  ///< From end to end.
  int halvings = 0, newton_steps = 0;  ///< So many of either find a place on it closely enough.
  bool is_long = false;

  explicit operator bool() const { return turn_rad != 0; }
  float lowest_mm() const { return height_mm - 0.5F * std::abs(rise_mm); }
};

}  // namespace grainforce::geometry
