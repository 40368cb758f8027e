// What an earlier pass has removed, for the slow reference. It shares no geometry with the product but the
// tool's outline.
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/vec3.hpp"
#include "geometry/profile.hpp"

namespace grainforce::test {

/// A tool on a straight piece of an earlier move.
struct Pass {
  const geometry::Profile* tool;
  Vec3 from, to;
  double end_travel_mm;
  double margin_mm = 0;

  double distance_from(Vec3 point) const {
    const Vec3 step{to.x - from.x, to.y - from.y, 0};
    return norm_xy(point - from -
                   step * std::clamp(dot(point - from, step) / (dot(step, step) + 1e-30), 0.0, 1.0));
  }

  // How far the point is outside the tool is convex along the pass, so a golden-section search finds the
  // least.
  bool holds(Vec3 point) const {
    point.z += margin_mm;
    const auto [low_z, high_z] = std::minmax(from.z, to.z);
    if (point.z < low_z) return false;
    const double distance_mm = distance_from(point) - margin_mm;
    if (distance_mm > tool->radius_at(point.z - low_z)) return false;
    if (point.z >= high_z && distance_mm <= tool->radius_at(point.z - high_z)) return true;
    const Vec3 step = to - from, offset = point - from;
    const auto outside = [&](double t) {
      return norm_xy(offset - step * t) - margin_mm - tool->radius_at(offset.z - step.z * t);
    };
    double low = step.z < 0 ? std::max(0.0, offset.z / step.z) : 0;
    double high = step.z > 0 ? std::min(1.0, offset.z / step.z) : 1;
    double at_low = outside(low), at_high = outside(high);
    if (std::min(at_low, at_high) < 0) return true;
    constexpr double kGolden = 0.381966;
    double inner = std::lerp(low, high, kGolden), least = outside(inner);
    for (const double length_mm = norm(step); least >= 0 && std::abs(high - low) * length_mm > 1e-4;) {
      const double other = inner + (high - inner) * kGolden, there = outside(other);
      if (there < least) {
        at_low = std::exchange(least, there);
        low = std::exchange(inner, other);
      } else {
        at_high = std::exchange(at_low, there);
        high = std::exchange(low, other);
      }
      // Being convex, it falls no faster beyond the inner point than it did toward it.
      if (least > std::max((at_low - least) / kGolden, at_high - least) * (1 - kGolden)) return false;
    }
    return least < 0;
  }
};

/// Takes a point or a direction of the machine's frame to the stock's, where that has turned by an angle.
struct Spin {
  static Spin of(int along, double angle_rad) { return {along, std::cos(angle_rad), std::sin(angle_rad)}; }
  /// Good to 1e-8 within 4°.
  static Spin slight(int along, double rad) {
    const double square = rad * rad;
    return {along, 1 - square / 2 + square * square / 24, rad * (1 - square / 6)};
  }

  Vec3 operator()(Vec3 way) const {
    if (along == 0) return {way.x, cosine * way.y - sine * way.z, sine * way.y + cosine * way.z};
    return {cosine * way.x + sine * way.z, way.y, cosine * way.z - sine * way.x};
  }

  int along = 0;
  double cosine = 1, sine = 0;
};

/// A pass on a stock that has an axis. Its points are from that axis.
struct TurningPass : Pass {
  Spin back_from_middle;
  double turn_rad = 0;

  /// The tool is asked at each moment, as it really stands.
  bool holds_in_stock(Vec3 own) const {
    const Vec3 point = back_from_middle(own);
    if (turn_rad == 0) return holds(point);
    const int along = back_from_middle.along;
    const auto offset_at = [&](double t) {
      return Spin::slight(along, (0.5 - t) * turn_rad)(point) - from - (to - from) * t +
             Vec3{0, 0, margin_mm};
    };
    // Any place under the tip is worse than any above it, or the search could settle in a second hollow.
    const auto outside = [&](Vec3 offset) {
      return offset.z < 0 ? 1e4 - offset.z : norm_xy(offset) - margin_mm - tool->radius_at(offset.z);
    };
    // How far the point can move past the tool on the whole pass, sideways and upward.
    const double aside_mm = std::abs(point[1 - along]), up_mm = std::abs(point.z), rad = std::abs(turn_rad);
    const double way_mm = norm_xy(to - from) + rad * (up_mm + rad * aside_mm);
    const double rise_mm = std::abs(to.z - from.z) + rad * (aside_mm + rad * up_mm);
    constexpr double kGolden = 0.381966;
    double low = 0, high = 1, inner = kGolden;
    for (Vec3 best = offset_at(inner);;) {
      const double left = std::abs(high - low), least = outside(best);
      if (least < 0 || left * (way_mm + rise_mm) < 2e-4) return least < 0;
      const double highest_mm = best.z + left * rise_mm;
      if (highest_mm < 0 || norm_xy(best) - left * way_mm - margin_mm > tool->radius_at(highest_mm))
        return false;
      const double other = std::lerp(inner, high, kGolden);
      if (const Vec3 there = offset_at(other); outside(there) < least) {
        low = std::exchange(inner, other);
        best = there;
      } else {
        high = std::exchange(low, other);
      }
    }
  }
};

}  // namespace grainforce::test
