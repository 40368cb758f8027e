#pragma once

#include <array>

#include "geometry/profile.hpp"

namespace grainforce::geometry {

/// A tool's sizes in mm, at hand in single precision. The joint is where the corner ends.
struct Outline {
  enum class Nose : std::uint8_t { flat, ball, bull, cone, tapered };

  explicit Outline(const Profile& tool);

  const Profile* profile;
  Nose nose;
  float radius, flat, corner, slope, height, joint, joint_height;
  /// The tool lies within a cone that has this radius at the tip, and spreads by this much for each mm.
  float hull_radius, spread;
};

/// Some places on the nose, by their lengths along the outline.
struct NosePoints {
  static constexpr std::size_t kMost = 48;
  using Values = std::array<float, kMost>;

  std::size_t count = 0;
  Values length_mm{}, radius_mm{}, height_mm{}, sin_kappa{}, cos_kappa{};
  Values front_rad{};  ///< Chips are cut within this angle of the heading.

  /// Fills in the rest from the lengths. The shares are those of the direction of travel.
  void find(const Outline& tool, float level_share, float rising_share);
};

}  // namespace grainforce::geometry
