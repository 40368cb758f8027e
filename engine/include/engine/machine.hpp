#pragma once

#include <string>
#include <vector>

#include "base/vec3.hpp"

namespace grainforce {

/// A router and its spindle. An infinite value sets no limit. The defaults stand for "no machine given".
struct Machine {
  std::string name;
  double shaft_power_w = kInfinity;
  double torque_nm = kInfinity;
  double rpm_min = 0;
  double rpm_max = kInfinity;
  double max_feed_xy_mm_min = kInfinity;
  double max_feed_z_mm_min = kInfinity;
  double max_feed_rotary_deg_min = kInfinity;
  double accel_xy_mm_s2 = 500;
  double accel_z_mm_s2 = 500;
  double usable_force_n = kInfinity;
  /// GRBL's $11: a corner is taken as fast as a circle that passes this near to it.
  double junction_deviation_mm = 0.01;
  double arc_tolerance_mm = 0;   ///< Of the chords that GRBL runs an arc as; 0 where arcs are run as arcs.
  int planned_moves = 0;         ///< How many lines or chords its controller looks ahead; 0 for any number.
  std::vector<double> dial_rpm;  ///< A trim router's speed at the marks 1, 2 and so on, ascending.
};

inline constexpr double kGrblArcToleranceMm = 0.002;
/// Grbl and FluidNC fill 15 of their planner's 16 slots, and grblHAL has 100 by default.
inline constexpr int kGrblPlannedMoves = 15;
inline constexpr int kGrblHalPlannedMoves = 99;

/// The speed of rapids where the machine's axis rates are not known. No feed is then raised above it.
inline constexpr double kAssumedRapidMmMin = 5000;

/// Grbl's S runs to 1000 by default, and several CAM programs write that or 1 when the speed is set by hand.
inline constexpr double kHighestPlaceholderRpm = 1000;

}  // namespace grainforce
