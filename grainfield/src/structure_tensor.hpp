#pragma once

#include <vector>

#include "grainfield/measured.hpp"

namespace grainforce::grainfield {

/// The direction of the lines in a picture, from the local mean of its brightness gradient's outer
/// product (Bigün and Granlund 1987).
class StructureTensor {
 public:
  /// `window_pixels` is the standard deviation of that mean. A window of only a few pixels is widened,
  /// because noise would pass for a direction in it.
  StructureTensor(const Picture& picture, double window_pixels);

  /// A unit vector in pixel coordinates, or zero where no direction is clear or outside the picture.
  Vec3 lines_at(Vec3 pixel) const;
  /// The spacing at which the result is held.
  double cell_pixels() const { return cell_pixels_; }

  struct Plane {
    int width = 0;
    int height = 0;
    std::vector<float> values;

    Plane(int columns, int rows) : width(columns), height(rows), values(std::size_t{1} * columns * rows) {}
    float* row(int y) { return values.data() + std::size_t{1} * y * width; }
    const float* row(int y) const { return values.data() + std::size_t{1} * y * width; }
  };

 private:
  Vec3 size_pixels_;
  double cell_pixels_ = 1;
  double least_contrast_ = 0;
  Plane xx_{0, 0};
  Plane yy_{0, 0};
  Plane xy_{0, 0};
};

}  // namespace grainforce::grainfield
