#include "base/turning.hpp"

namespace grainforce {

Rotation Rotation::of_deg(double angle_deg) {
  const double quarters = std::round(angle_deg / 90), rest_rad = radians(angle_deg - 90 * quarters);
  const Rotation rest{std::cos(rest_rad), std::sin(rest_rad)};
  constexpr std::array<Rotation, 4> kBackward{{{1, 0}, {0, -1}, {-1, 0}, {0, 1}}};
  return rest.less(kBackward[static_cast<std::int64_t>(quarters) & 3]);
}

Box StockAxis::turned(const Box& box, Rotation angle) const {
  const Vec3 middle = turned((box.min + box.max) * 0.5, angle);
  Vec3 half = (box.max - box.min) * 0.5;
  const double aside_mm = half[1 - along];
  half[1 - along] = std::abs(angle.cosine) * aside_mm + std::abs(angle.sine) * half.z;
  half.z = std::abs(angle.sine) * aside_mm + std::abs(angle.cosine) * half.z;
  return {middle - half, middle + half};
}

Vec3 velocity_over_stock(const Curve& path, Turn turn, const StockAxis& axis, double t) {
  return path.direction_at(t) * path.length_mm() +
         cross(axis.direction(), path.point_at(t) - axis.through) * radians(turn.by_deg);
}

double length_over_stock_mm(const Curve& path, Turn turn, const StockAxis& axis) {
  constexpr double kLeastRadiusMm = 0.5;
  constexpr int kSteps = 8;
  if (turn.by_deg == 0) return path.length_mm();
  double length_mm = 0;
  for (int step = 0; step < kSteps; ++step)
    length_mm += norm(velocity_over_stock(path, turn, axis, (step + 0.5) / kSteps)) / kSteps;
  return std::max(length_mm, kLeastRadiusMm * std::abs(radians(turn.by_deg)));
}

}  // namespace grainforce
