#include "geometry/remains.hpp"

#include <unordered_map>

#include "base/parallel.hpp"

namespace grainforce::geometry {
namespace {

/// As many cells as this cover the stock's box.
constexpr double kCellsOnBox = 130'000;
constexpr int kHalvings = 4;

// Surface nets (Gibson 1998). The surface is followed from cell to cell, so the wood and the air are not
// searched.
class SurfaceNet {
 public:
  SurfaceNet(const Stock& stock, const SweptVolume& volume)
      : stock_(stock), volume_(volume), box_(stock.bounds()) {
    constexpr double kMostCells = 4000, kFewestCells = 4;
    const Vec3 size = box_.max - box_.min;
    const double cell_mm = std::sqrt(2 * (size.x * size.y + size.y * size.z + size.z * size.x) / kCellsOnBox);
    std::size_t nodes = 1;
    // The box's faces lie halfway between nodes, and two layers of air lie beyond them.
    for (int axis = 0; axis < 3; ++axis) {
      const double cells = std::clamp(std::ceil(size[axis] / cell_mm), kFewestCells, kMostCells);
      cell_[axis] = size[axis] / cells;
      counts_[axis] = static_cast<std::size_t>(cells) + 4;
      steps_[axis] = nodes;
      nodes *= counts_[axis];
    }
    states_.resize(nodes);
  }

  CarvedSolid build() {
    seed();
    for (std::size_t next = 0; next < cells_.size(); ++next) follow(cells_[next]);
    constexpr std::size_t kPerTask = 1024;
    parallel_for((edges_.size() + kPerTask - 1) / kPerTask, 0, [&](std::size_t task) {
      for (std::size_t i = task * kPerTask; i < std::min(edges_.size(), (task + 1) * kPerTask); ++i)
        place_crossing(edges_[i]);
    });
    CarvedSolid solid{.vertices = std::vector<CarvedSolid::Vertex>(cells_.size()), .is_closed = true};
    std::vector<double> crossings(cells_.size());
    for (const Edge& edge : edges_) {
      std::array<std::uint32_t, 4> quad{};
      std::ranges::transform(cells_round(edge.node, edge.axis), quad.begin(),
                             [&](std::size_t cell) { return vertex_of_cell_.at(cell); });
      if (!edge.starts_in_wood) std::ranges::reverse(quad);
      solid.triangles.insert(solid.triangles.end(),
                             {{quad[0], quad[1], quad[2]}, {quad[0], quad[2], quad[3]}});
      for (const std::uint32_t vertex : quad) {
        Vec3& mean = solid.vertices[vertex].top;
        mean = mean + (edge.crossing - mean) * (1 / ++crossings[vertex]);
      }
    }
    return solid;
  }

 private:
  enum class State : std::uint8_t { unasked, air, wood };

  /// From a node to the next along an axis, with wood at one end only.
  struct Edge {
    std::size_t node;
    int axis;
    bool starts_in_wood;
    Vec3 crossing;
  };

  Vec3 point_of(std::size_t node) const {
    Vec3 point;
    for (int axis = 0; axis < 3; ++axis)
      point[axis] =
          box_.min[axis] + (static_cast<double>(node / steps_[axis] % counts_[axis]) - 1.5) * cell_[axis];
    return point;
  }

  bool is_wood(Vec3 point) const {
    return box_.contains(point) && stock_.contains(point) && !volume_.removes(point);
  }

  bool is_wood(std::size_t node) {
    if (states_[node] == State::unasked) states_[node] = is_wood(point_of(node)) ? State::wood : State::air;
    return states_[node] == State::wood;
  }

  /// Counterclockwise about the axis. A cell is named by its lowest node.
  std::array<std::size_t, 4> cells_round(std::size_t node, int axis) const {
    const std::size_t u = steps_[(axis + 1) % 3], v = steps_[(axis + 2) % 3];
    return {node - u - v, node - v, node, node - u};
  }

  bool visit(std::size_t node, int axis) {
    if (is_wood(node) == is_wood(node + steps_[axis])) return false;
    for (const std::size_t cell : cells_round(node, axis)) {
      if (vertex_of_cell_.try_emplace(cell, cells_.size()).second) cells_.push_back(cell);
    }
    return true;
  }

  /// Upright lines of nodes find every part that is not a crumb.
  void seed() {
    constexpr std::size_t kApart = 8;
    for (std::size_t y = 2; y + 2 < counts_[1]; y += kApart) {
      for (std::size_t x = 2; x + 2 < counts_[0]; x += kApart) {
        for (std::size_t z = 1; z + 2 < counts_[2]; ++z) visit(x + y * steps_[1] + z * steps_[2], 2);
      }
    }
  }

  void follow(std::size_t cell) {
    for (int axis = 0; axis < 3; ++axis) {
      const std::size_t u = steps_[(axis + 1) % 3], v = steps_[(axis + 2) % 3];
      if (visit(cell, axis)) edges_.push_back({cell, axis, is_wood(cell)});
      for (const std::size_t node : {cell + u, cell + v, cell + u + v}) visit(node, axis);
    }
  }

  void place_crossing(Edge& edge) const {
    Vec3 point = point_of(edge.node);
    double step_mm = cell_[edge.axis] / 2;
    point[edge.axis] += step_mm;
    const bool is_on_box = std::min(point[edge.axis] - box_.min[edge.axis],
                                    box_.max[edge.axis] - point[edge.axis]) < step_mm / 2;
    for (int i = 0; i < kHalvings; ++i) {
      step_mm /= 2;
      point[edge.axis] += is_wood(point) == edge.starts_in_wood ? step_mm : -step_mm;
    }
    // An uncut face lies on the box, and stays flat.
    const double face_mm = edge.starts_in_wood ? box_.max[edge.axis] : box_.min[edge.axis];
    if (is_on_box && std::abs(point[edge.axis] - face_mm) < 1.5 * step_mm) point[edge.axis] = face_mm;
    edge.crossing = point;
  }

  const Stock& stock_;
  const SweptVolume& volume_;
  const Box box_;
  Vec3 cell_;
  std::array<std::size_t, 3> counts_{}, steps_{};
  std::vector<State> states_;
  std::vector<std::size_t> cells_;  ///< That the surface passes through.
  std::unordered_map<std::size_t, std::uint32_t> vertex_of_cell_;
  std::vector<Edge> edges_;
};

}  // namespace

CarvedSolid remains_of(const Stock& stock, const SweptVolume& volume) {
  return SurfaceNet(stock, volume).build();
}

}  // namespace grainforce::geometry
