#pragma once

#include "base/curve.hpp"

// The stock and its grain have a frame of their own, which is the machine's turned about a level axis. That
// serves a blank on a rotary axis, and a board that has been turned over. A growing angle carries the tool
// counterclockwise round the stock, seen from the axis's positive end (ISO 841).
namespace grainforce {

/// An angle, by its cosine and sine.
struct Rotation {
  double cosine = 1, sine = 0;

  /// Exact at whole quarter turns.
  static Rotation of_deg(double angle_deg);
  Rotation reversed() const { return {cosine, -sine}; }
  Rotation less(Rotation other) const {
    return {cosine * other.cosine + sine * other.sine, sine * other.cosine - cosine * other.sine};
  }
  friend bool operator==(Rotation, Rotation) = default;
};

struct StockAxis {
  int along = 0;  ///< 0 for X, 1 for Y.
  Vec3 through;

  Vec3 direction() const { return along == 0 ? Vec3{1, 0, 0} : Vec3{0, 1, 0}; }
  /// The level direction that a quarter turn makes upright.
  Vec3 across() const { return along == 0 ? Vec3{0, 1, 0} : Vec3{-1, 0, 0}; }

  /// From the machine's frame to the stock's, where that stands at the angle.
  Vec3 turned_direction(Vec3 way, Rotation angle) const {
    const double aside = dot(way, across());
    Vec3 turned = way + across() * (aside * (angle.cosine - 1) - way.z * angle.sine);
    turned.z = aside * angle.sine + way.z * angle.cosine;
    return turned;
  }
  Vec3 turned(Vec3 point, Rotation angle) const {
    return angle == Rotation{} ? point : through + turned_direction(point - through, angle);
  }
  /// The box around the turned one.
  Box turned(const Box& box, Rotation angle) const;
  double distance_mm(Vec3 point) const { return norm(cross(direction(), point - through)); }
};

/// How the stock stands during a move. The angle changes evenly with the path's parameter.
struct Turn {
  float from_deg = 0;  ///< Within a turn of 0.
  float by_deg = 0;

  Rotation at(double t) const { return Rotation::of_deg(from_deg + t * by_deg); }
  Turn part(double t_from, double t_to) const {
    return {static_cast<float>(std::fmod(from_deg + t_from * by_deg, 360)),
            static_cast<float>((t_to - t_from) * by_deg)};
  }
  friend bool operator==(Turn, Turn) = default;
};

/// The velocity of the tool's tip relative to the stock, per unit of the parameter, in the machine's frame.
Vec3 velocity_over_stock(const Curve& path, Turn turn, const StockAxis& axis, double t);

/// How far the tip travels relative to the stock. While that turns, the tip counts as half a millimetre from
/// the axis at least, so the length is never 0.
double length_over_stock_mm(const Curve& path, Turn turn, const StockAxis& axis);

}  // namespace grainforce
