#pragma once

#include <array>
#include <cstddef>
#include <memory>
#include <vector>

#include "base/diagnostic.hpp"
#include "geometry/stock.hpp"

namespace grainforce::geometry {

using Triangle = std::array<Vec3, 3>;
using Mesh = std::vector<Triangle>;

inline constexpr std::size_t kMostTriangles = 5'000'000;
/// No part of a solid may lie further from the origin.
inline constexpr double kMostSolidCoordinateMm = 1e5;

Box bounds_of(const Mesh& mesh);

/// The stock inside a closed mesh, which may hold several bodies, touching or overlapping, and cavities.
/// Throws InputError, at `source`, for a mesh that is empty, open, flat or out of range.
std::shared_ptr<const Stock> mesh_stock(const Mesh& mesh, const Location& source);

/// The cylinder that fills `bounds`, which must be square across `axis` (0, 1, 2 for X, Y, Z).
std::shared_ptr<const Stock> cylinder_stock(const Box& bounds, int axis);

}  // namespace grainforce::geometry
