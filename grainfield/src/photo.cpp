#include <utility>

#include "grainfield/measured.hpp"
#include "structure_tensor.hpp"
#include "tensor_grid.hpp"

namespace grainforce::grainfield {
namespace {

constexpr double kMostNodes = 3e5;

/// The perspective map from the unit square to four corners, and back.
class Perspective {
 public:
  explicit Perspective(const Corners& corners) {
    // In homogeneous coordinates the map's columns are u, v and the origin, and they add up to a
    // multiple of the far corner. Cramer's rule gives the multiples.
    const auto lifted = [&](std::size_t corner) { return Vec3{corners[corner].x, corners[corner].y, 1}; };
    origin_ = lifted(0);
    const double scale =
        dot(origin_, cross(lifted(2), lifted(3))) / dot(lifted(1), cross(lifted(2), lifted(3)));
    const double scale_v =
        dot(origin_, cross(lifted(1), lifted(2))) / dot(lifted(3), cross(lifted(1), lifted(2)));
    u_ = lifted(1) * scale - origin_;
    v_ = lifted(3) * scale_v - origin_;
  }

  Vec3 from_square(Vec3 point) const { return flattened(u_ * point.x + v_ * point.y + origin_); }
  Vec3 to_square(Vec3 point) const {
    point.z = 1;
    return flattened(
        {dot(point, cross(v_, origin_)), dot(point, cross(origin_, u_)), dot(point, cross(u_, v_))});
  }

 private:
  static Vec3 flattened(Vec3 point) { return {point.x / point.z, point.y / point.z, 0}; }

  Vec3 origin_;
  Vec3 u_;
  Vec3 v_;
};

double area_of(const Corners& corners) {
  return std::abs(cross(corners[2] - corners[0], corners[3] - corners[1]).z) / 2;
}

}  // namespace

bool is_convex(const Corners& corners) {
  int left_turns = 0;
  int right_turns = 0;
  for (std::size_t i = 0; i < 4; ++i) {
    const double turn =
        cross(corners[(i + 1) % 4] - corners[i], corners[(i + 2) % 4] - corners[(i + 1) % 4]).z;
    left_turns += turn > 1e-3 ? 1 : 0;
    right_turns += turn < -1e-3 ? 1 : 0;
  }
  return left_turns == 4 || right_turns == 4;
}

std::shared_ptr<const Field> photo_field(const Picture& picture, const PhotoPlacement& placement,
                                         double density_kg_m3) {
  const double width = picture.width;
  const double height = picture.height;
  const Corners in_pixels =
      placement.in_pixels.value_or(Corners{{{0, height}, {width, height}, {width, 0}, {0, 0}}});
  const Perspective board(placement.in_stock);
  const Perspective view(in_pixels);
  const double pixels_per_mm = std::sqrt(area_of(in_pixels) / area_of(placement.in_stock));
  const StructureTensor structure(picture, placement.smoothing_mm * pixels_per_mm);

  Box covered;
  for (const Vec3 corner : placement.in_stock) covered.include(corner);
  const Vec3 size = covered.max - covered.min;
  const double step_mm = std::max({structure.cell_pixels() / pixels_per_mm, placement.smoothing_mm / 2,
                                   std::sqrt(size.x * size.y / kMostNodes), (size.x + size.y) / kMostNodes});
  TensorGrid grid{.axes = {GridAxis::spanning(covered.min.x, covered.max.x, step_mm),
                           GridAxis::spanning(covered.min.y, covered.max.y, step_mm), GridAxis{}},
                  .reach_mm = step_mm,
                  .density_beyond_kg_m3 = density_kg_m3};
  grid.nodes.reserve(grid.node_count());
  const Box square{{-1e-6, -1e-6, 0}, {1 + 1e-6, 1 + 1e-6, 0}};
  for (std::size_t node = 0; node < grid.node_count(); ++node) {
    const Vec3 at = grid.position_of(node);
    const Vec3 on_board = board.to_square(at);
    const Vec3 pixel = view.from_square(on_board);
    const Vec3 lines = square.contains(on_board) ? structure.lines_at(pixel) : Vec3{};
    // Perspective keeps lines straight, so a step along one in the picture gives it on the board.
    const Vec3 fibre = lines == Vec3{} ? Vec3{} : board.from_square(view.to_square(pixel + lines)) - at;
    grid.nodes.push_back(GridNode::of(fibre, density_kg_m3));
  }
  return tensor_field(std::move(grid));
}

}  // namespace grainforce::grainfield
