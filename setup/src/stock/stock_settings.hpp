#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "base/diagnostic.hpp"
#include "gcode/header.hpp"
#include "geometry/stock.hpp"

namespace grainforce {

class TableReader;

enum class StockShape : std::uint8_t { unstated, box, cylinder, file, round, square };
using gcode::ZeroHeight;
enum class XyZero : std::uint8_t { corner, centre };

/// What the user said of the stock. The default value says nothing.
struct StockSettings {
  Location where;  ///< Of the table or the flag.
  StockShape shape = StockShape::unstated;

  Box box;  ///< A box's, or a cylinder's bounds before it is placed.
  int cylinder_axis = 2;
  double blank_mm = 0;  ///< The diameter or the side of a blank on the rotary axis.
  std::string file;
  std::optional<double> mm_per_unit;  ///< Of a file that does not state its own.

  /// For a board that covers the whole job, where the shape is unstated.
  std::optional<double> thickness_mm;

  // A cylinder or a file is placed in this order. `z_zero` also places a board of unstated shape.
  Vec3 rotate_deg;
  std::optional<XyZero> xy_zero;
  std::optional<ZeroHeight> z_zero;
  Vec3 translate_mm;

  bool is_blank() const { return shape == StockShape::round || shape == StockShape::square; }
};

/// The [stock] table of a job file.
StockSettings read_stock_table(const TableReader& table);

/// --stock X0,Y0,Z0,X1,Y1,Z1|round:D|square:SIDE|FILE. A file keeps the job file's placement, and its units
/// if it needs any.
void set_stock_from_flag(StockSettings& settings, const std::string& box_or_file);

/// For people: "X 0 to 300, Y 0 to 200, Z -19 to 0 mm".
std::string extent_text(const Box& bounds, bool inch);

struct SettledStock {
  std::shared_ptr<const geometry::Stock> stock;
  std::vector<Message> assumptions;
  std::vector<Warning> warnings;
};

/// Reads and places the solid. The stock is null where the shape is unstated. Throws InputError.
SettledStock settle_stock(const StockSettings& settings, bool report_inch = false);

}  // namespace grainforce
