#include "base/curve.hpp"

namespace grainforce {
namespace {

double radius_at(const Curve& arc, Vec3 point) {
  const auto [u, v, normal] = axes_of(arc.plane);
  return norm_xy({point[u] - arc.centre[u], point[v] - arc.centre[v], 0});
}

/// The unit vector in the arc's plane from its centre toward its point at `t`.
std::array<double, 2> spoke(const Curve& arc, double t) {
  const auto [u, v, normal] = axes_of(arc.plane);
  const Vec3 start = normalized({arc.from[u] - arc.centre[u], arc.from[v] - arc.centre[v], 0});
  const double cosine = std::cos(arc.sweep_rad * t);
  const double sine = std::sin(arc.sweep_rad * t);
  return {start.x * cosine - start.y * sine, start.x * sine + start.y * cosine};
}

}  // namespace

double Curve::radius_mm() const { return radius_at(*this, from); }

double Curve::arc_length_mm() const {
  const int normal = axes_of(plane)[2];
  const double start_radius = radius_mm();
  const double end_radius = radius_at(*this, to);
  return norm(
      {0.5 * (start_radius + end_radius) * sweep_rad, end_radius - start_radius, to[normal] - from[normal]});
}

Vec3 Curve::arc_point_at(double t) const {
  Vec3 point = from + (to - from) * t;
  const auto [u, v, normal] = axes_of(plane);
  const double radius = std::lerp(radius_mm(), radius_at(*this, to), t);
  const auto [along_u, along_v] = spoke(*this, t);
  point[u] = centre[u] + radius * along_u;
  point[v] = centre[v] + radius * along_v;
  return point;
}

Vec3 Curve::arc_velocity_at(double t) const {
  Vec3 velocity = to - from;
  const auto [u, v, normal] = axes_of(plane);
  const double start_radius = radius_mm();
  const double growth = radius_at(*this, to) - start_radius;
  const double around = (start_radius + growth * t) * sweep_rad;
  const auto [along_u, along_v] = spoke(*this, t);
  velocity[u] = growth * along_u - around * along_v;
  velocity[v] = growth * along_v + around * along_u;
  return velocity;
}

Curve Curve::part(double t_from, double t_to) const {
  return {point_at(t_from), point_at(t_to), centre, sweep_rad * (t_to - t_from), plane};
}

// An arc reaches farthest where it crosses one of the four axis directions of its plane.
void Curve::include_extremes(Box& box) const {
  const auto [u, v, normal] = axes_of(plane);
  const auto stays_on_one_side = [&](int axis) {
    return (from[axis] - centre[axis]) * (to[axis] - centre[axis]) > 0;
  };
  if (std::abs(sweep_rad) < kPi / 2 && stays_on_one_side(u) && stays_on_one_side(v)) return;
  const double start_rad = std::atan2(from[v] - centre[v], from[u] - centre[u]);
  const double radius = std::max(radius_mm(), radius_at(*this, to));
  for (int quarter = 0; quarter < 4; ++quarter) {
    const double ahead_rad = std::copysign(1.0, sweep_rad) * (quarter * kPi / 2 - start_rad);
    if (ahead_rad - 2 * kPi * std::floor(ahead_rad / (2 * kPi)) > std::abs(sweep_rad)) continue;
    Vec3 extreme = from;
    extreme[u] = centre[u];
    extreme[v] = centre[v];
    extreme[quarter % 2 == 0 ? u : v] += quarter < 2 ? radius : -radius;
    box.include(extreme);
  }
}

}  // namespace grainforce
