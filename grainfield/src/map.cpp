#include <cstdint>
#include <nanoflann.hpp>
#include <utility>

#include "grainfield/measured.hpp"
#include "tensor_grid.hpp"

namespace grainforce::grainfield {
namespace {

/// Coordinates closer than this are one grid line.
constexpr double kSameMm = 0.01;
/// A board's grain seldom turns within this distance, however close the measurements are.
constexpr double kLeastReachMm = 25;
constexpr double kReachSpacings = 2;
constexpr std::size_t kNeighbours = 8;

/// The evenly spaced lines that hold every measurement along one axis, if there are such.
std::optional<GridAxis> grid_lines(const std::vector<Measurement>& measurements, int axis) {
  std::vector<double> values;
  for (const Measurement& measurement : measurements) {
    if (values.empty() || values.back() != measurement.at[axis]) values.push_back(measurement.at[axis]);
  }
  std::sort(values.begin(), values.end());
  const auto same = [](double a, double b) { return b - a < kSameMm; };
  values.erase(std::unique(values.begin(), values.end(), same), values.end());
  if (values.size() == 1) return GridAxis{values.front(), 1, 1};

  double least_gap_mm = kInfinity;
  for (std::size_t i = 1; i < values.size(); ++i)
    least_gap_mm = std::min(least_gap_mm, values[i] - values[i - 1]);
  // Counting the steps gap by gap keeps the rounding of printed coordinates from adding up.
  double steps = 0;
  for (std::size_t i = 1; i < values.size(); ++i)
    steps += std::round((values[i] - values[i - 1]) / least_gap_mm);
  if (steps > 4.0 * values.size()) return std::nullopt;
  const GridAxis lines{values.front(), (values.back() - values.front()) / steps,
                       static_cast<std::size_t>(steps) + 1};
  for (const double value : values) {
    const double line = (value - lines.first_mm) / lines.step_mm;
    if (std::abs(line - std::round(line)) > 0.1) return std::nullopt;
  }
  return lines;
}

/// The measurements as nanoflann reads them.
struct Cloud {
  const std::vector<Vec3>& points;

  std::size_t kdtree_get_point_count() const { return points.size(); }
  double kdtree_get_pt(std::size_t point, std::size_t axis) const {
    return points[point][static_cast<int>(axis)];
  }
  template <typename Bounds>
  bool kdtree_get_bbox(Bounds& /*bounds*/) const {
    return false;
  }
};

using Tree = nanoflann::KDTreeSingleIndexAdaptor<nanoflann::L2_Simple_Adaptor<double, Cloud>, Cloud, 3>;

/// Measurements that were taken at one place are averaged, so that they count once.
struct Places {
  std::vector<Vec3> at;
  std::vector<GridNode> wood;
  std::vector<Vec3> from_above;  ///< Each XY once, with Z = 0.
};

Places distinct_places(std::vector<Measurement> measurements) {
  std::stable_sort(measurements.begin(), measurements.end(), [](const Measurement& a, const Measurement& b) {
    return std::tie(a.at.x, a.at.y, a.at.z) < std::tie(b.at.x, b.at.y, b.at.z);
  });
  Places places;
  for (std::size_t first = 0, end = 0; first < measurements.size(); first = end) {
    const Vec3 at = measurements[first].at;
    while (end < measurements.size() && measurements[end].at == at) ++end;
    GridNode mean{};
    for (std::size_t i = first; i < end; ++i) {
      mean.add(GridNode::of(measurements[i].fibre, measurements[i].density_kg_m3), 1.0F / (end - first));
    }
    places.at.push_back(at);
    places.wood.push_back(mean);
    const Vec3 above{at.x, at.y, 0};
    if (places.from_above.empty() || places.from_above.back() != above) places.from_above.push_back(above);
  }
  return places;
}

/// Shepard's weights in the form of Franke and Nielson (1980), which fall to zero at the furthest
/// neighbour, so that nothing jumps where the set of neighbours changes.
GridNode blend_neighbours(const Tree& tree, const Places& places, Vec3 at) {
  const std::array<double, 3> query{at.x, at.y, at.z};
  std::array<std::uint32_t, kNeighbours> found{};
  std::array<double, kNeighbours> weights{};
  const std::size_t count = tree.knnSearch(query.data(), kNeighbours, found.data(), weights.data());
  const double outer = count == kNeighbours ? 0.999 / std::sqrt(weights.back() + 1e-12) : 0;
  double total = 0;
  for (std::size_t i = 0; i < count; ++i) {
    const double closeness = 1 / std::sqrt(weights[i] + 1e-12) - outer;
    weights[i] = closeness * closeness;
    total += weights[i];
  }
  GridNode blend{};
  for (std::size_t i = 0; i < count; ++i)
    blend.add(places.wood[found[i]], static_cast<float>(weights[i] / total));
  return blend;
}

/// Fills the nodes whose `counts` are zero from the measurements around them.
void fill_gaps(TensorGrid& grid, const std::vector<float>& counts, const Places& places) {
  const Cloud cloud{places.at};
  const Cloud flat_cloud{places.from_above};
  const Tree tree(3, cloud);
  const Tree flat_tree(3, flat_cloud);
  for (std::size_t column = 0; column < grid.stride(2); ++column) {
    const Vec3 at = grid.position_of(column);
    const std::array<double, 3> query{at.x, at.y, 0};
    std::uint32_t nearest = 0;
    double squared_mm2 = 0;
    flat_tree.knnSearch(query.data(), 1, &nearest, &squared_mm2);
    const bool in_reach = squared_mm2 <= grid.reach_mm * grid.reach_mm;
    for (std::size_t node = column; node < grid.nodes.size(); node += grid.stride(2)) {
      if (counts[node] > 0) continue;
      grid.nodes[node] = in_reach ? blend_neighbours(tree, places, grid.position_of(node))
                                  : GridNode::of({}, grid.density_beyond_kg_m3);
    }
  }
}

/// Measurements on a grid become its nodes as they are.
void fill_from_grid(TensorGrid& grid, const std::vector<Measurement>& measurements) {
  for (int axis = 0; axis < 2; ++axis) {
    grid.reach_mm = std::max(grid.reach_mm, kReachSpacings * grid.axes[axis].step_mm);
  }
  grid.nodes.resize(grid.node_count());
  std::vector<float> counts(grid.nodes.size());
  for (const Measurement& measurement : measurements) {
    std::size_t node = 0;
    for (int axis = 0; axis < 3; ++axis) {
      const GridAxis& lines = grid.axes[axis];
      const auto line = std::lround((measurement.at[axis] - lines.first_mm) / lines.step_mm);
      node += std::min<std::size_t>(line, lines.count - 1) * grid.stride(axis);
    }
    const float weight = 1 / ++counts[node];
    GridNode mean = {};
    mean.add(grid.nodes[node], 1 - weight);
    mean.add(GridNode::of(measurement.fibre, measurement.density_kg_m3), weight);
    grid.nodes[node] = mean;
  }
  if (std::find(counts.begin(), counts.end(), 0.0F) != counts.end()) {
    fill_gaps(grid, counts, distinct_places(measurements));
  }
}

/// Scattered measurements are resampled over the stock, several nodes to a measurement.
void fill_from_scatter(TensorGrid& grid, const std::vector<Measurement>& measurements, const Box& stock,
                       const std::optional<GridAxis>& layers) {
  const Places places = distinct_places(measurements);
  Box measured;
  for (const Vec3 at : places.at) measured.include(at);
  Box shared;
  for (int axis = 0; axis < 3; ++axis) {
    shared.min[axis] = std::clamp(measured.min[axis], stock.min[axis], stock.max[axis]);
    shared.max[axis] = std::clamp(measured.max[axis], stock.min[axis], stock.max[axis]);
  }
  // The spacing is judged on the stock alone, so that a stray reading far off does not stretch it.
  const auto on_stock = std::count_if(places.from_above.begin(), places.from_above.end(), [&](Vec3 at) {
    return stock.contains({at.x, at.y, stock.min.z});
  });
  const Vec3 size = shared.max - shared.min;
  const auto count = static_cast<double>(std::max<std::ptrdiff_t>(on_stock, 4));
  const double spacing_mm = std::max(std::sqrt(size.x * size.y / count), std::max(size.x, size.y) / count);
  grid.reach_mm = std::max(grid.reach_mm, kReachSpacings * spacing_mm);

  const double most_nodes = std::clamp(6.0 * places.at.size(), 2e4, 5e5);
  const bool layered = layers && layers->count <= 8;
  const Vec3 reach{grid.reach_mm, grid.reach_mm, 0};
  const Box covered{shared.min - reach, shared.max + reach};
  double step_mm = std::max(0.25, spacing_mm / 8);
  do {
    for (int axis = 0; axis < 3; ++axis) {
      grid.axes[axis] = GridAxis::spanning(std::max(covered.min[axis], stock.min[axis]),
                                           std::min(covered.max[axis], stock.max[axis]), step_mm);
    }
    if (layered) grid.axes[2] = *layers;
    step_mm *= 1.1;
  } while (1.0 * grid.axes[0].count * grid.axes[1].count * grid.axes[2].count > most_nodes);
  grid.nodes.resize(grid.node_count());
  fill_gaps(grid, std::vector<float>(grid.nodes.size()), places);
}

}  // namespace

MapField map_field(const std::vector<Measurement>& measurements, const Box& stock, double density_kg_m3) {
  TensorGrid grid{.reach_mm = kLeastReachMm, .density_beyond_kg_m3 = density_kg_m3};
  const auto x = grid_lines(measurements, 0);
  const auto y = grid_lines(measurements, 1);
  const auto z = grid_lines(measurements, 2);
  const bool on_grid = x && y && z && 1.0 * x->count * y->count * z->count <= 4.0 * measurements.size();
  if (on_grid) {
    grid.axes = {*x, *y, *z};
    fill_from_grid(grid, measurements);
  } else {
    fill_from_scatter(grid, measurements, stock, z);
  }
  const double reach_mm = grid.reach_mm;
  // A resampled grid already extends as far as its measurements reach.
  if (!on_grid) grid.reach_mm = std::max(grid.axes[0].step_mm, grid.axes[1].step_mm);
  return {tensor_field(std::move(grid)), reach_mm};
}

double unknown_share(const Field& field, const Box& area) {
  constexpr std::size_t kAcross = 100;
  std::array<std::array<float, kAcross>, 7> arrays{};
  auto& [x, y, z, fibre_x, fibre_y, fibre_z, density] = arrays;
  const auto coordinate = [&](std::size_t index, int axis) {
    return static_cast<float>(std::lerp(area.min[axis], area.max[axis], (index + 0.5) / kAcross));
  };
  for (std::size_t i = 0; i < kAcross; ++i) x[i] = coordinate(i, 0);
  z.fill(coordinate(kAcross - 1, 2));
  std::size_t unknown = 0;
  for (std::size_t row = 0; row < kAcross; ++row) {
    y.fill(coordinate(row, 1));
    field.sample({kAcross, x.data(), y.data(), z.data()},
                 {fibre_x.data(), fibre_y.data(), fibre_z.data(), density.data()});
    for (std::size_t i = 0; i < kAcross; ++i) {
      if (fibre_x[i] == 0 && fibre_y[i] == 0 && fibre_z[i] == 0) ++unknown;
    }
  }
  return static_cast<double>(unknown) / (kAcross * kAcross);
}

}  // namespace grainforce::grainfield
