#include "geometry/swing.hpp"

#include <utility>

namespace grainforce::geometry {
namespace {

class TurnedOverStock final : public Stock {
 public:
  TurnedOverStock(std::shared_ptr<const Stock> stock, const StockAxis& axis)
      : stock_(std::move(stock)), axis_(axis) {}

  Box bounds() const override { return stock_->bounds(); }

  Column column_at(double x_mm, double y_mm) const override {
    const Vec3 own = axis_.turned(Vec3{x_mm, y_mm, 0}, kHalfTurn);
    Column column = stock_->column_at(own.x, own.y);
    std::reverse(column.spans.begin(), column.spans.begin() + column.count);
    for (Span& span : column.spans) span = turned(span);
    return column;
  }

  std::optional<Span> slab_over(const Box& area) const override {
    const std::optional<Span> slab = stock_->slab_over(axis_.turned(area, kHalfTurn));
    return slab ? std::optional(turned(*slab)) : std::nullopt;
  }

  bool is_round_along(int axis) const override { return stock_->is_round_along(axis); }

 private:
  static constexpr Rotation kHalfTurn{-1, 0};

  Span turned(Span span) const {
    return {2 * axis_.through.z - span.top_mm, 2 * axis_.through.z - span.bottom_mm};
  }

  std::shared_ptr<const Stock> stock_;
  StockAxis axis_;
};

double swing_radius_mm(const Stock& stock, const StockAxis& axis) {
  const Box box = stock.bounds();
  if (stock.is_round_along(axis.along))
    return axis.distance_mm((box.min + box.max) * 0.5) + (box.max.z - box.min.z) / 2;
  return std::max({axis.distance_mm(box.min), axis.distance_mm(box.max),
                   axis.distance_mm({box.min.x, box.min.y, box.max.z}),
                   axis.distance_mm({box.max.x, box.max.y, box.min.z})});
}

}  // namespace

Swing::Swing(const Stock& stock, const StockAxis& stock_axis)
    : axis(stock_axis), bounds(stock.bounds()), radius_mm(swing_radius_mm(stock, stock_axis)) {}

Box Swing::bounds_over(Turn turn) const {
  if (turn == Turn{}) return bounds;
  Box box = axis.turned(bounds, turn.at(0).reversed());
  const Box last = axis.turned(bounds, turn.at(1).reversed());
  box.include(last.min);
  box.include(last.max);
  const double bow_mm = radius_mm * radians(turn.by_deg) * radians(turn.by_deg) / 8;
  for (const int side : {1 - axis.along, 2}) {
    box.min[side] = std::max(box.min[side] - bow_mm, axis.through[side] - radius_mm);
    box.max[side] = std::min(box.max[side] + bow_mm, axis.through[side] + radius_mm);
  }
  return box;
}

std::shared_ptr<const Stock> turned_over(std::shared_ptr<const Stock> stock, const StockAxis& axis) {
  return std::make_shared<TurnedOverStock>(std::move(stock), axis);
}

}  // namespace grainforce::geometry
