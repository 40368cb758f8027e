#pragma once

#include <array>
#include <cstdint>

#include "base/vec3.hpp"

namespace grainforce {

enum class Plane : std::uint8_t { xy, zx, yz };

/// The two axes of a plane, in the order that makes G3 a positive turn, and then its normal.
constexpr std::array<int, 3> axes_of(Plane plane) {
  if (plane == Plane::xy) return {0, 1, 2};
  if (plane == Plane::zx) return {2, 0, 1};
  return {1, 2, 0};
}

/// A line, an arc or a helix. The parameter `t` runs from 0 at `from` to 1 at `to`, evenly in length.
/// Where the two ends of an arc differ in radius, the radius changes evenly, as on a controller.
struct Curve {
  Vec3 from;
  Vec3 to;
  Vec3 centre;           ///< Arcs only; the part along the plane's normal is not used.
  double sweep_rad = 0;  ///< 0 for a line, positive for G3; beyond one turn for a multi-turn helix.
  Plane plane = Plane::xy;

  bool is_arc() const { return sweep_rad != 0; }
  double radius_mm() const;  ///< Of an arc, at its start.
  double length_mm() const { return is_arc() ? arc_length_mm() : norm(to - from); }
  Vec3 point_at(double t) const {
    if (t <= 0 || t >= 1) return t <= 0 ? from : to;
    return is_arc() ? arc_point_at(t) : from + (to - from) * t;
  }
  /// A unit vector; zero for a curve with no length.
  Vec3 direction_at(double t) const { return normalized(is_arc() ? arc_velocity_at(t) : to - from); }
  Curve part(double t_from, double t_to) const;
  Box bounds() const {
    Box box{from, from};
    box.include(to);
    if (is_arc()) include_extremes(box);
    return box;
  }

 private:
  double arc_length_mm() const;
  Vec3 arc_point_at(double t) const;
  Vec3 arc_velocity_at(double t) const;
  void include_extremes(Box& box) const;
};

}  // namespace grainforce
