#pragma once

#include <cstdint>

#include "geometry/solid.hpp"

namespace grainforce::geometry {

/// How to tell the inside of a mesh from the faces that a ray crosses.
enum class FillRule : std::uint8_t {
  winding,  ///< The triangles agree on which side is out, so overlapping bodies can be united.
  parity,   ///< They do not; every crossing goes in or out.
};

/// Throws InputError unless the mesh is within the limits and closed, but for hairline cracks.
FillRule check_closed(const Mesh& mesh, const Location& source);

}  // namespace grainforce::geometry
