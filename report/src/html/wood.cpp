#include "html/wood.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

namespace grainforce::html {
namespace {

constexpr double kGridCells = 70'000;
constexpr double kMaxGridSide = 1024;
constexpr std::size_t kMaxLayers = 64;
constexpr std::size_t kSlicesOfVaryingWood = 4;
/// A field expects the points of one call to lie close together.
constexpr std::size_t kTileSide = 8;
constexpr double kUnknownFibre = -1;

struct Grid {
  Box box;
  std::size_t columns = 1;
  std::size_t rows = 1;

  double x_at(std::size_t column) const { return centre(0, column, columns); }
  double y_at(std::size_t row) const { return centre(1, row, rows); }
  double centre(int axis, std::size_t cell, std::size_t cells) const {
    return std::lerp(box.min[axis], box.max[axis],
                     (static_cast<double>(cell) + 0.5) / static_cast<double>(cells));
  }
};

Grid grid_over(const Box& box, bool varies) {
  const Vec3 size = box.max - box.min;
  const double cell_mm = std::sqrt(size.x * size.y / kGridCells);
  if (!varies || !(cell_mm > 0)) return {box};
  const auto cells = [&](double side_mm) {
    return static_cast<std::size_t>(std::clamp(side_mm / cell_mm, 1.0, kMaxGridSide));
  };
  return {box, cells(size.x), cells(size.y)};
}

Box drawn_box(const Box& stock, const Box& reach) {
  if (reach.empty()) return stock;
  const double margin_mm = std::max(2 * norm(reach.max - reach.min), 300.0);
  Box box = stock;
  for (int axis = 0; axis < 3; ++axis) {
    const double low = std::max(stock.min[axis], reach.min[axis] - margin_mm);
    const double high = std::min(stock.max[axis], reach.max[axis] + margin_mm);
    if (low >= high) return stock;
    box.min[axis] = low;
    box.max[axis] = high;
  }
  return box;
}

/// The stock's top in each cell, as a share of the box's height; -1 where there is no stock.
Json outline_json(const geometry::Stock& stock, const Box& box, Pack& pack) {
  const Grid grid = grid_over(box, !stock.slab_over(box));
  std::vector<double> tops;
  for (std::size_t row = 0; row < grid.rows; ++row) {
    for (std::size_t column = 0; column < grid.columns; ++column) {
      const geometry::Column wood = stock.column_at(grid.x_at(column), grid.y_at(row));
      const double top_mm = wood.spans[static_cast<std::size_t>(std::max(wood.count - 1, 0))].top_mm;
      tops.push_back(wood.count == 0 ? -1
                                     : std::clamp((top_mm - box.min.z) / (box.max.z - box.min.z), 0.0, 1.0));
    }
  }
  return Json::object({{"columns", grid.columns}, {"rows", grid.rows}, {"tops", pack.numbers(tops, 0.01)}});
}

struct Slice {
  std::vector<double> fibre_deg;  ///< Seen from above, 0 to 180.
  std::vector<double> rise;       ///< The sine of its angle to the XY plane: 1 is end grain.
  std::vector<double> density_kg_m3;
};

void sample_tile(const grainfield::Field& field, const Grid& grid, double z_mm, std::size_t first_column,
                 std::size_t first_row, Slice& slice) {
  using Values = std::array<float, kTileSide * kTileSide>;
  Values x{}, y{}, z{}, fibre_x{}, fibre_y{}, fibre_z{}, density{};
  std::array<std::size_t, kTileSide * kTileSide> cells{};
  std::size_t count = 0;
  for (std::size_t row = first_row; row < std::min(first_row + kTileSide, grid.rows); ++row) {
    for (std::size_t column = first_column; column < std::min(first_column + kTileSide, grid.columns);
         ++column) {
      x[count] = static_cast<float>(grid.x_at(column));
      y[count] = static_cast<float>(grid.y_at(row));
      z[count] = static_cast<float>(z_mm);
      cells[count++] = row * grid.columns + column;
    }
  }
  field.sample({count, x.data(), y.data(), z.data()},
               {fibre_x.data(), fibre_y.data(), fibre_z.data(), density.data()});
  for (std::size_t i = 0; i < count; ++i) {
    const bool known = fibre_x[i] != 0 || fibre_y[i] != 0 || fibre_z[i] != 0;
    slice.fibre_deg[cells[i]] =
        known ? std::fmod(degrees(std::atan2(fibre_y[i], fibre_x[i])) + 360, 180) : kUnknownFibre;
    slice.rise[cells[i]] = std::abs(fibre_z[i]);
    slice.density_kg_m3[cells[i]] = density[i];
  }
}

Json slice_json(const grainfield::Field& field, const Grid& grid, double z_mm, Pack& pack) {
  const std::vector<double> cells(grid.columns * grid.rows);
  Slice slice{cells, cells, cells};
  for (std::size_t row = 0; row < grid.rows; row += kTileSide) {
    for (std::size_t column = 0; column < grid.columns; column += kTileSide) {
      sample_tile(field, grid, z_mm, column, row, slice);
    }
  }
  return Json::object({{"z", z_mm},
                       {"columns", grid.columns},
                       {"rows", grid.rows},
                       {"fibre", pack.numbers(slice.fibre_deg, 0.5)},
                       {"rise", pack.numbers(slice.rise, 0.02)},
                       {"density", pack.numbers(slice.density_kg_m3, 2)}});
}

/// From the top down: one height in each layer, or a few where the wood varies, which takes more room.
std::vector<double> slice_heights_mm(const Box& box, const std::vector<double>& layers, bool varies) {
  const double skin_mm = std::min(0.05, (box.max.z - box.min.z) / 2);
  std::vector<double> heights{box.max.z - skin_mm};
  if (varies) {
    for (std::size_t i = 1; i < kSlicesOfVaryingWood; ++i) {
      heights.push_back(std::lerp(box.max.z, box.min.z, static_cast<double>(i) / kSlicesOfVaryingWood));
    }
  } else {
    for (auto layer = layers.rbegin(); layer != layers.rend(); ++layer) heights.push_back(*layer - skin_mm);
  }
  return heights;
}

}  // namespace

Json wood_json(const Job& job, const Box& reach, Pack& pack) {
  const Box box = drawn_box(job.stock->bounds(), reach);
  std::vector<double> layers = job.grain->layer_heights_mm();
  std::erase_if(layers, [&](double z_mm) { return z_mm <= box.min.z || z_mm >= box.max.z; });
  if (layers.size() > kMaxLayers) layers.erase(layers.begin(), layers.end() - kMaxLayers);
  const bool varies = std::isfinite(job.grain->feature_size_mm(box));
  const Grid grid = grid_over(box, varies);
  const auto slice_at = [&](double z_mm) { return slice_json(*job.grain, grid, z_mm, pack); };
  return Json::object({{"min", point_json(box.min)},
                       {"max", point_json(box.max)},
                       {"guessed", job.stock_guessed},
                       {"usesGrain", job.law->uses_grain()},
                       {"layers", layers},
                       {"outline", outline_json(*job.stock, box, pack)},
                       {"slices", json_array(slice_heights_mm(box, layers, varies), slice_at)}});
}

}  // namespace grainforce::html
