#pragma once

#include <array>
#include <functional>
#include <random>

#include "grainfield/measured.hpp"

namespace grainforce::test {

struct WoodSample {
  Vec3 fibre;
  double density_kg_m3 = 0;
};

inline WoodSample wood_at(const grainfield::Field& field, Vec3 at) {
  const std::array<float, 3> point{static_cast<float>(at.x), static_cast<float>(at.y),
                                   static_cast<float>(at.z)};
  std::array<float, 4> wood{};
  field.sample({1, &point[0], &point[1], &point[2]}, {&wood[0], &wood[1], &wood[2], &wood[3]});
  return {{wood[0], wood[1], wood[2]}, wood[3]};
}

/// From the fibre at a point to `expected`, whatever their signs; 90° where the fibre is unknown.
inline double error_deg(const grainfield::Field& field, Vec3 at, Vec3 expected) {
  const Vec3 fibre = wood_at(field, at).fibre;
  if (fibre == Vec3{}) return 90;
  return degrees(std::atan2(norm(cross(fibre, expected)), std::abs(dot(fibre, expected))));
}

inline bool unknown_at(const grainfield::Field& field, Vec3 at) { return wood_at(field, at).fibre == Vec3{}; }

inline Vec3 heading(double angle_deg) {
  return {std::cos(radians(angle_deg)), std::sin(radians(angle_deg)), 0};
}

/// Mid grey plus `shade` at the middle of each pixel, plus Gaussian noise.
inline grainfield::Picture paint(int width, int height, double noise,
                                 const std::function<double(Vec3)>& shade) {
  std::mt19937 random(7);
  std::normal_distribution<double> normal;
  grainfield::Picture picture{width, height};
  for (int y = 0; y < height; ++y) {
    for (int x = 0; x < width; ++x) {
      const double grey = 128 + shade({x + 0.5, y + 0.5}) + noise * normal(random);
      picture.grey.push_back(static_cast<std::uint8_t>(std::clamp(grey, 0.0, 255.0)));
    }
  }
  return picture;
}

}  // namespace grainforce::test
