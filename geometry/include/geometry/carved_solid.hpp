#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "geometry/carving.hpp"
#include "geometry/solid.hpp"
#include "geometry/stock.hpp"

namespace grainforce::geometry {

/// What is left of a stock, as its upper surface with the underside's height at each vertex.
struct CarvedSolid {
  struct Vertex {
    Vec3 top;
    double bottom_mm = 0;
    std::uint32_t sweep = Carving::kUncut;  ///< That left the surface here, or the wall below it.
  };

  std::vector<Vertex> vertices;
  /// Counterclockwise seen from the air. The walls between two levels are among them.
  std::vector<std::array<std::uint32_t, 3>> triangles;
  /// The edges from which a wall drops to the underside, with the wood on their left.
  std::vector<std::array<std::uint32_t, 2>> rim;
  bool is_closed = false;  ///< The triangles go all round it, so it has no underside and no rim.
};

/// The floor is read on a grid over the cuts, and walls are then placed to a hundredth of its cell. Flat
/// parts take few triangles, and the whole has about half a million at most.
CarvedSolid carved_solid(const Stock& stock, const Carving& carving);

/// The same as a closed mesh that faces outward.
Mesh closed_mesh(const CarvedSolid& solid);

/// The wood over an even grid of points, row by row. Where there is none, top and bottom are equal.
struct HeightGrid {
  Box area;  ///< Its corners are points of the grid.
  std::size_t columns = 0;
  std::size_t rows = 0;
  std::vector<Span> heights;
};

/// The part of the stock that the carving reaches, as it stands at a moment, in about `points` points.
HeightGrid height_grid(const Stock& stock, const Carving& carving, double moment, double points);

}  // namespace grainforce::geometry
