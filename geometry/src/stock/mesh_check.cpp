#include "stock/mesh_check.hpp"

#include <fmt/format.h>

#include <bit>
#include <numeric>
#include <utility>

namespace grainforce::geometry {
namespace {

/// Exporters leave cracks where faces were meshed apart or coordinates rounded. None so thin is a hole.
constexpr double kCrackMm = 0.02;
constexpr double kMostCrackTests = 1e8;

using Edge = std::array<Vec3, 2>;

Vec3 corner_of(const Mesh& mesh, std::size_t corner) { return mesh[corner / 3][corner % 3]; }

/// For each corner of each triangle, the first corner at the same position.
std::vector<std::uint32_t> weld(const Mesh& mesh) {
  constexpr std::uint32_t kVacant = ~0U;
  std::vector<std::uint32_t> first(3 * mesh.size());
  std::vector<std::uint32_t> table(std::bit_ceil(4 * mesh.size()), kVacant);
  for (std::uint32_t corner = 0; corner < first.size(); ++corner) {
    const Vec3 point = corner_of(mesh, corner);
    std::uint64_t hash = 0;
    for (int axis = 0; axis < 3; ++axis) {
      hash ^= std::bit_cast<std::uint64_t>(point[axis] + 0.0);  // Adding zero turns −0 into +0.
      hash = (hash ^ (hash >> 32)) * 0x9E3779B97F4A7C15U;
    }
    std::size_t slot = (hash >> 32) & (table.size() - 1);
    while (table[slot] != kVacant && corner_of(mesh, table[slot]) != point)
      slot = (slot + 1) & (table.size() - 1);
    if (table[slot] == kVacant) table[slot] = corner;
    first[corner] = table[slot];
  }
  return first;
}

struct Edges {
  std::vector<Edge> unpaired;
  bool consistent = true;  ///< Every other edge is walked as often in one direction as in the other.
};

Edges pair_edges(const Mesh& mesh) {
  const std::vector<std::uint32_t> vertex = weld(mesh);
  // The lower vertex, the higher one, and in the last bit the direction.
  std::vector<std::uint64_t> keys;
  keys.reserve(vertex.size());
  for (std::size_t corner = 0; corner < vertex.size(); ++corner) {
    const std::uint64_t from = vertex[corner];
    const std::uint64_t to = vertex[corner % 3 == 2 ? corner - 2 : corner + 1];
    if (from != to) keys.push_back(std::min(from, to) << 32 | std::max(from, to) << 1 | (from < to ? 1 : 0));
  }
  std::sort(keys.begin(), keys.end());
  Edges edges;
  for (std::size_t first = 0, end = 0; first < keys.size(); first = end) {
    int balance = 0;
    for (; end < keys.size() && keys[end] >> 1 == keys[first] >> 1; ++end)
      balance += (keys[end] & 1) != 0 ? 1 : -1;
    if (balance % 2 != 0) {
      edges.unpaired.push_back(
          {corner_of(mesh, keys[first] >> 32), corner_of(mesh, (keys[first] & 0xFFFFFFFFU) >> 1)});
    } else if (balance != 0) {
      edges.consistent = false;
    }
  }
  return edges;
}

bool lies_on(const Edge& edge, Vec3 point) {
  const Vec3 along = edge[1] - edge[0];
  const double t = std::clamp(dot(point - edge[0], along) / dot(along, along), 0.0, 1.0);
  const Vec3 gap = point - edge[0] - along * t;
  return dot(gap, gap) <= kCrackMm * kCrackMm;
}

/// A point on the rim of a hole: on an unpaired edge that no other one runs along.
std::optional<Vec3> find_hole(const std::vector<Edge>& edges) {
  // Sorted along an oblique direction, since few faces lie square to it.
  const auto key_of = [](Vec3 point) { return dot(point, {0.48, 0.6, 0.64}); };
  const auto probe_of = [&](std::size_t edge) { return edges[edge][0] * 0.618 + edges[edge][1] * 0.382; };
  std::vector<std::pair<double, std::size_t>> probes;
  probes.reserve(edges.size());
  for (std::size_t edge = 0; edge < edges.size(); ++edge) probes.emplace_back(key_of(probe_of(edge)), edge);
  std::sort(probes.begin(), probes.end());

  std::vector<bool> sealed(edges.size());
  double tests = 0;
  for (std::size_t edge = 0; edge < edges.size() && tests < kMostCrackTests; ++edge) {
    const auto [low, high] = std::minmax({key_of(edges[edge][0]), key_of(edges[edge][1])});
    auto probe = std::lower_bound(probes.begin(), probes.end(), std::pair{low - kCrackMm, std::size_t{0}});
    for (; probe != probes.end() && probe->first <= high + kCrackMm; ++probe, ++tests) {
      const std::size_t other = probe->second;
      if (other != edge && !sealed[other] && lies_on(edges[edge], probe_of(other))) sealed[other] = true;
    }
  }
  const auto open = std::find(sealed.begin(), sealed.end(), false);
  if (open == sealed.end()) return std::nullopt;
  return probe_of(open - sealed.begin());
}

void check_limits(const Mesh& mesh, const Location& source) {
  if (mesh.empty()) {
    throw InputError(source, "the solid is empty: it has no faces",
                     "Select the body of the blank and export it again.");
  }
  if (mesh.size() > kMostTriangles) {
    throw InputError(source,
                     fmt::format("the solid has {} triangles; the limit is {}", mesh.size(), kMostTriangles),
                     "Export it with a coarser mesh; a tolerance of 0.05 mm is enough.");
  }
  for (std::size_t corner = 0; corner < 3 * mesh.size(); ++corner) {
    for (int axis = 0; axis < 3; ++axis) {
      const double value_mm = corner_of(mesh, corner)[axis];
      if (std::abs(value_mm) <= kMostSolidCoordinateMm) continue;
      throw InputError(source,
                       fmt::format("the solid has a coordinate of {:g} mm; the limit is {:g} mm", value_mm,
                                   kMostSolidCoordinateMm),
                       "Check the file and its units.");
    }
  }
}

}  // namespace

Box bounds_of(const Mesh& mesh) {
  Box bounds;
  for (const Triangle& triangle : mesh) {
    for (const Vec3 corner : triangle) bounds.include(corner);
  }
  return bounds;
}

FillRule check_closed(const Mesh& mesh, const Location& source) {
  check_limits(mesh, source);
  const Edges edges = pair_edges(mesh);
  if (const auto hole = find_hole(edges.unpaired)) {
    throw InputError(source,
                     fmt::format("the solid is open: its surface has a gap at X{:.2f} Y{:.2f} Z{:.2f} mm",
                                 hole->x, hole->y, hole->z),
                     "Export a closed body, not surfaces, or close the mesh with a repair tool.");
  }
  return edges.consistent ? FillRule::winding : FillRule::parity;
}

}  // namespace grainforce::geometry
