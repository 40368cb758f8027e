#pragma once

#include <array>
#include <memory>
#include <optional>

#include "base/vec3.hpp"

namespace grainforce::geometry {

/// Material between two heights.
struct Span {
  double bottom_mm = 0;
  double top_mm = 0;
};

/// The material on one vertical line, lowest span first. A line that meets more spans than fit here
/// has its narrowest gaps filled, which errs toward more load.
struct Column {
  std::array<Span, 4> spans;
  int count = 0;
};

/// The blank before any cut. It is immutable, and many threads ask at once.
class Stock {
 public:
  virtual ~Stock() = default;

  virtual Box bounds() const = 0;
  /// Called a few hundred times for each place on the path where `slab_over` has no answer.
  virtual Column column_at(double x_mm, double y_mm) const = 0;
  /// The one span that every column in the XY rectangle of `area` has, where that is quick to tell.
  virtual std::optional<Span> slab_over(const Box& area) const = 0;
  bool contains(Vec3 point) const {
    const Column column = column_at(point.x, point.y);
    return std::any_of(column.spans.begin(), column.spans.begin() + column.count,
                       [&](Span span) { return point.z >= span.bottom_mm && point.z <= span.top_mm; });
  }
  /// It is the cylinder that fills its bounds, and lies along X (0) or Y (1).
  virtual bool is_round_along(int /*axis*/) const { return false; }
};

std::shared_ptr<const Stock> box_stock(const Box& box);

}  // namespace grainforce::geometry
