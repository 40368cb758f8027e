#include "geometry/solid.hpp"

namespace grainforce::geometry {
namespace {

class CylinderStock final : public Stock {
 public:
  CylinderStock(const Box& bounds, int axis)
      : bounds_(bounds), centre_((bounds.min + bounds.max) * 0.5), axis_(axis) {
    const int across = axis == 0 ? 1 : 0;
    const double radius_mm = bounds.max[across] - centre_[across];
    radius_squared_mm2_ = radius_mm * radius_mm;
  }

  Box bounds() const override { return bounds_; }

  Column column_at(double x_mm, double y_mm) const override {
    if (!bounds_.contains({x_mm, y_mm, centre_.z})) return {};
    const double x = axis_ == 0 ? 0 : x_mm - centre_.x;
    const double y = axis_ == 1 ? 0 : y_mm - centre_.y;
    const double left_mm2 = radius_squared_mm2_ - x * x - y * y;
    if (left_mm2 <= 0) return {};
    if (axis_ == 2) return {{Span{bounds_.min.z, bounds_.max.z}}, 1};
    const double half_mm = std::sqrt(left_mm2);
    return {{Span{centre_.z - half_mm, centre_.z + half_mm}}, 1};
  }

  std::optional<Span> slab_over(const Box& area) const override {
    const double x = std::max(area.max.x - centre_.x, centre_.x - area.min.x);
    const double y = std::max(area.max.y - centre_.y, centre_.y - area.min.y);
    if (axis_ != 2 || x * x + y * y >= radius_squared_mm2_) return std::nullopt;
    return Span{bounds_.min.z, bounds_.max.z};
  }

  bool is_round_along(int axis) const override { return axis == axis_; }

 private:
  Box bounds_;
  Vec3 centre_;
  int axis_;
  double radius_squared_mm2_ = 0;
};

}  // namespace

std::shared_ptr<const Stock> cylinder_stock(const Box& bounds, int axis) {
  return std::make_shared<CylinderStock>(bounds, axis);
}

}  // namespace grainforce::geometry
