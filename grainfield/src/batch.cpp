#include "batch.hpp"

namespace grainforce::grainfield {

GRAINFIELD_WIDE_LOOP Box bounds_of(const Points& points) {
  Box box;
  int axis = 0;
  for (const float* values : {points.x, points.y, points.z}) {
    float low = std::numeric_limits<float>::max();
    float high = -low;
#pragma omp simd reduction(min : low) reduction(max : high)
    for (std::size_t i = 0; i < points.count; ++i) {
      low = values[i] < low ? values[i] : low;
      high = values[i] > high ? values[i] : high;
    }
    box.min[axis] = low;
    box.max[axis++] = high;
  }
  return box;
}

std::vector<double> merged_layers(const Field& base, std::vector<double> heights_mm) {
  for (const double height_mm : base.layer_heights_mm()) heights_mm.push_back(height_mm);
  std::sort(heights_mm.begin(), heights_mm.end());
  heights_mm.erase(std::unique(heights_mm.begin(), heights_mm.end()), heights_mm.end());
  return heights_mm;
}

double distance_to_line_mm(const Box& area, Vec3 point, Vec3 axis) {
  const Vec3 half = (area.max - area.min) * 0.5;
  const Vec3 offset = area.min + half - point;
  // The gap along any direction square to the line is a bound. These four are the likely best.
  double distance_mm = 0;
  for (const Vec3 across : {offset - axis * dot(offset, axis), cross(axis, {1, 0, 0}), cross(axis, {0, 1, 0}),
                            cross(axis, {0, 0, 1})}) {
    const double gap = std::abs(dot(offset, across)) -
                       dot(half, {std::abs(across.x), std::abs(across.y), std::abs(across.z)});
    if (gap > 1e-6) distance_mm = std::max(distance_mm, gap / norm(across));
  }
  return distance_mm;
}

}  // namespace grainforce::grainfield
