#pragma once

#include <array>
#include <cstddef>
#include <memory>
#include <vector>

#include "grainfield/field.hpp"

namespace grainforce::grainfield {

/// The orientation tensor f·fᵀ as xx, yy, zz, xy, xz, yz, then the density, then padding. It is the
/// same for f and −f, so it can be averaged. Its trace is the share whose direction is known.
struct alignas(32) GridNode {
  static constexpr std::size_t kDensity = 6;

  std::array<float, 8> values;

  /// `fibre` may have any length; zero means unknown.
  static GridNode of(Vec3 fibre, double density_kg_m3);
  void add(const GridNode& other, float weight) {
    for (std::size_t i = 0; i < values.size(); ++i) values[i] += weight * other.values[i];
  }
};

/// Evenly spaced nodes along one axis.
struct GridAxis {
  double first_mm = 0;
  double step_mm = 1;
  std::size_t count = 1;

  /// From one end to the other, about `step_mm` apart; a single node where the ends are close.
  static GridAxis spanning(double from_mm, double to_mm, double step_mm);
  double at(std::size_t node) const { return first_mm + step_mm * node; }
  double last_mm() const { return at(count - 1); }
};

struct TensorGrid {
  std::array<GridAxis, 3> axes;
  std::vector<GridNode> nodes;  ///< X varies fastest, Z slowest.
  /// The outermost nodes hold this far beyond the grid in XY, and at any distance in Z.
  double reach_mm = 0;
  double density_beyond_kg_m3 = 0;

  std::size_t node_count() const { return axes[0].count * axes[1].count * axes[2].count; }
  std::size_t stride(int axis) const {
    return axis == 0 ? 1 : axis == 1 ? axes[0].count : axes[0].count * axes[1].count;
  }
  Vec3 position_of(std::size_t node) const {
    return {axes[0].at(node % axes[0].count), axes[1].at(node / stride(1) % axes[1].count),
            axes[2].at(node / stride(2))};
  }
};

/// Interpolates the tensors linearly and gives their principal direction.
std::shared_ptr<const Field> tensor_field(TensorGrid grid);

}  // namespace grainforce::grainfield
