#pragma once

#include <fmt/format.h>

#include <bit>
#include <cstdint>
#include <string>

#include "geometry/solid.hpp"

namespace grainforce::test {

/// With its faces outward.
inline geometry::Mesh box_mesh(const Box& box) {
  geometry::Mesh mesh;
  for (int axis = 0; axis < 3; ++axis) {
    for (const bool upper : {false, true}) {
      const auto corner = [&](bool u, bool v) {
        Vec3 point;
        point[axis] = (upper ? box.max : box.min)[axis];
        point[(axis + 1) % 3] = ((upper ? u : v) ? box.max : box.min)[(axis + 1) % 3];
        point[(axis + 2) % 3] = ((upper ? v : u) ? box.max : box.min)[(axis + 2) % 3];
        return point;
      };
      mesh.push_back({corner(false, false), corner(true, false), corner(true, true)});
      mesh.push_back({corner(false, false), corner(true, true), corner(false, true)});
    }
  }
  return mesh;
}

inline std::string ascii_stl(const geometry::Mesh& mesh) {
  std::string text = "solid test blank\n";
  for (const geometry::Triangle& triangle : mesh) {
    text += " facet normal 0 0 0\n  outer loop\n";
    for (const Vec3 p : triangle) text += fmt::format("   vertex {:e} {:e} {:e}\n", p.x, p.y, p.z);
    text += "  endloop\n endfacet\n";
  }
  return text + "endsolid test blank\n";
}

/// Its header begins with "solid", as those of some CAD programs do.
inline std::string binary_stl(const geometry::Mesh& mesh) {
  std::string bytes = fmt::format("{:80}", "solid test blank");
  const auto add = [&](std::uint32_t word) {
    for (int byte = 0; byte < 4; ++byte) bytes += static_cast<char>(word >> (8 * byte));
  };
  add(static_cast<std::uint32_t>(mesh.size()));
  for (const geometry::Triangle& triangle : mesh) {
    bytes.append(12, '\0');
    for (int i = 0; i < 9; ++i) add(std::bit_cast<std::uint32_t>(static_cast<float>(triangle[i / 3][i % 3])));
    bytes.append(2, '\0');
  }
  return bytes;
}

/// The spans at a place, to 0.01 mm: "-19 to -10, -5 to 0".
inline std::string spans_at(const geometry::Stock& stock, double x_mm, double y_mm) {
  const geometry::Column column = stock.column_at(x_mm, y_mm);
  const auto rounded = [](double mm) { return std::round(mm * 100) / 100 + 0.0; };
  std::string text;
  for (int i = 0; i < column.count; ++i) {
    text += fmt::format("{}{:g} to {:g}", i > 0 ? ", " : "", rounded(column.spans[i].bottom_mm),
                        rounded(column.spans[i].top_mm));
  }
  return text;
}

}  // namespace grainforce::test
