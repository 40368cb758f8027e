#pragma once

#include <memory>

#include "base/turning.hpp"
#include "geometry/stock.hpp"

namespace grainforce::geometry {

/// The room that a stock takes on an axis.
struct Swing {
  Swing(const Stock& stock, const StockAxis& stock_axis);

  /// A box around the stock in the machine's frame, at every angle of a turn.
  Box bounds_over(Turn turn) const;

  StockAxis axis;
  Box bounds;
  double radius_mm;  ///< How far it reaches from the axis, at most.
};

/// The stock after half a turn about an axis through the middle of its box.
std::shared_ptr<const Stock> turned_over(std::shared_ptr<const Stock> stock, const StockAxis& axis);

}  // namespace grainforce::geometry
