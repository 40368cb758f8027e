#pragma once

#include <memory>
#include <vector>

#include "grainfield/field.hpp"

namespace grainforce::grainfield {

/// The stem that a board was sawn from, in the stock's coordinates.
struct Log {
  Vec3 pith;              ///< Any point of the pith line.
  Vec3 axis{1, 0, 0};     ///< From the butt toward the crown; any length but zero.
  double taper_mm_m = 0;  ///< The loss of diameter per metre of height.
  double spiral_deg = 0;  ///< Positive where the fibres wind like a right-hand screw.
};

std::shared_ptr<const Field> log_field(const Log& log, double density_kg_m3);

/// An estimate; knots vary with species and with whether the branch was alive.
inline constexpr double kKnotDensityFactor = 2.4;

/// A branch through the board: a cylinder about the line through `at`.
struct Knot {
  Vec3 at;
  double diameter_mm = 0;
  Vec3 axis{0, 0, 1};           ///< Any length but zero.
  double from_mm = -kInfinity;  ///< Where the branch starts and ends, from `at` along `axis`.
  double to_mm = kInfinity;
  double density_factor = kKnotDensityFactor;
};

/// The fibres of `base` flow round each knot like an ideal fluid round a cylinder (the flow-grain
/// analogy); unknown ones stay unknown. Inside a knot they follow the branch.
std::shared_ptr<const Field> with_knots(std::shared_ptr<const Field> base, const std::vector<Knot>& knots);

}  // namespace grainforce::grainfield
