#include "geometry/stock.hpp"

namespace grainforce::geometry {
namespace {

class BoxStock final : public Stock {
 public:
  explicit BoxStock(const Box& box) : box_(box) {}

  Box bounds() const override { return box_; }

  Column column_at(double x_mm, double y_mm) const override {
    if (!covers(x_mm, y_mm)) return {};
    return {{Span{box_.min.z, box_.max.z}}, 1};
  }

  std::optional<Span> slab_over(const Box& area) const override {
    if (!covers(area.min.x, area.min.y) || !covers(area.max.x, area.max.y)) return std::nullopt;
    return Span{box_.min.z, box_.max.z};
  }

 private:
  bool covers(double x_mm, double y_mm) const { return box_.contains({x_mm, y_mm, box_.min.z}); }

  Box box_;
};

}  // namespace

std::shared_ptr<const Stock> box_stock(const Box& box) { return std::make_shared<BoxStock>(box); }

}  // namespace grainforce::geometry
