#pragma once

#include <vector>

#include "grainfield/measured.hpp"

namespace grainforce::grainfield {

/// The direction of the lines in a picture, from the local mean of its brightness gradient's outer
/// product (Bigün and Granlund 1987). Where fine detail shows none, as in a noisy picture of wide
/// rings, the picture is tried again at half the size.
class StructureTensor {
 public:
  /// `window_pixels` is the standard deviation of that mean. A window of only a few pixels is widened,
  /// because noise would pass for a direction in it.
  StructureTensor(const Picture& picture, double window_pixels);
  ~StructureTensor();

  /// A unit vector in pixel coordinates, or zero where no direction is clear or outside the picture.
  Vec3 lines_at(Vec3 pixel) const;
  /// The finest spacing at which the result is held.
  double cell_pixels() const;

 private:
  struct Scale;

  Vec3 size_pixels_;
  std::vector<Scale> scales_;  ///< The finest first.
};

}  // namespace grainforce::grainfield
