#include "geometry/carved_solid.hpp"

#include <algorithm>
#include <cmath>
#include <span>
#include <unordered_map>

#include "carving/floor_grid.hpp"

namespace grainforce::geometry {
namespace {

constexpr double kGridNodes = 250'000;
/// A piece of walls and flats takes few triangles. If it is large, it gets cells of half the width.
constexpr std::size_t kFewTriangles = 180'000;
constexpr double kFineEnoughCellMm = 0.25;
constexpr double kFlatToMm = 0.004;
constexpr std::uint32_t kNoVertex = std::numeric_limits<std::uint32_t>::max();

/// A rectangle of the grid, by its first and last line along X and along Y.
struct Block {
  std::array<std::size_t, 2> first;
  std::array<std::size_t, 2> last;

  std::size_t cells(int axis) const { return last[axis] - first[axis]; }
};

/// How an outline goes on from one of its vertices.
enum class Leads : std::uint8_t { on, up_or_down, along_air };

struct Corner {
  std::uint32_t vertex;
  Leads leads = Leads::on;
};

bool has_area(Vec3 a, Vec3 b, Vec3 c) { return a != b && b != c && c != a; }

/// Marching squares in the cells that hold a break, and one polygon for each larger block that is flat. A
/// block's outline takes in every node that a neighbour uses, so that the surface has no cracks.
class Mesher {
 public:
  Mesher(const FloorGrid& grid, CarvedSolid& solid)
      : grid_(grid),
        xs_(grid.lines(0)),
        ys_(grid.lines(1)),
        solid_(solid),
        is_corner_(xs_.size() * ys_.size()),
        node_vertices_(is_corner_.size(), kNoVertex) {}

  void run() {
    divide({{0, 0}, {xs_.size() - 1, ys_.size() - 1}});
    for (const Block& block : blocks_) {
      trace_outline(block);
      add_rim();
      fill_outline(block.cells(0) * block.cells(1) == 1);
    }
  }

 private:
  const Sounding& at(std::size_t column, std::size_t row) const {
    return grid_.sounding(grid_.node_at(column, row));
  }

  bool is_flat(const Block& block) const {
    const auto [left, front] = block.first;
    const auto [right, back] = block.last;
    const Sounding& origin = at(left, front);
    for (std::size_t row = front; row <= back; ++row) {
      const double v = (ys_[row] - ys_[front]) / (ys_[back] - ys_[front]);
      for (std::size_t column = left; column <= right; ++column) {
        const std::size_t node = grid_.node_at(column, row);
        if ((column < right && grid_.break_after(node, 0)) || (row < back && grid_.break_after(node, 1))) {
          return false;
        }
        if (origin.ground == Ground::air) continue;
        const double u = (xs_[column] - xs_[left]) / (xs_[right] - xs_[left]);
        for (const auto height : {&Sounding::top_mm, &Sounding::bottom_mm}) {
          const double plane_mm = origin.*height + u * (at(right, front).*height - origin.*height) +
                                  v * (at(left, back).*height - origin.*height);
          if (std::abs(grid_.sounding(node).*height - plane_mm) > kFlatToMm) return false;
        }
      }
    }
    return true;
  }

  void divide(const Block& block) {
    if (block.cells(0) * block.cells(1) == 1 || is_flat(block)) {
      blocks_.push_back(block);
      for (const std::size_t row : {block.first[1], block.last[1]}) {
        for (const std::size_t column : {block.first[0], block.last[0]}) {
          is_corner_[grid_.node_at(column, row)] = true;
        }
      }
      return;
    }
    const int axis = block.cells(1) > block.cells(0) ? 1 : 0;
    Block low = block;
    Block high = block;
    low.last[axis] = high.first[axis] = block.first[axis] + block.cells(axis) / 2;
    divide(low);
    divide(high);
  }

  std::uint32_t add_vertex(const CarvedSolid::Vertex& vertex) {
    solid_.vertices.push_back(vertex);
    return static_cast<std::uint32_t>(solid_.vertices.size() - 1);
  }

  /// The vertices before and after a break; a side in the air has none.
  std::array<std::uint32_t, 2> add_break(const Break& found) {
    constexpr float kCreaseMm = 0.03F;
    std::array sides{found.before, found.after};
    const bool ends_wood = sides[0].ground == Ground::air || sides[1].ground == Ground::air;
    const Sounding low =
        sides[ends_wood ? sides[1].ground == Ground::air : sides[1].top_mm < sides[0].top_mm];
    if (!ends_wood) {
      sides[0].bottom_mm = sides[1].bottom_mm = std::min(sides[0].bottom_mm, sides[1].bottom_mm);
      if (std::abs(sides[0].top_mm - sides[1].top_mm) < kCreaseMm) {
        sides[0].top_mm = sides[1].top_mm = std::max(sides[0].top_mm, sides[1].top_mm);
      }
    }
    const auto vertex_of = [&](const Sounding& side) {
      if (side.ground == Ground::air) return kNoVertex;
      return add_vertex({{found.x_mm, found.y_mm, side.top_mm}, side.bottom_mm, low.sweep});
    };
    return {vertex_of(sides[0]), vertex_of(sides[1])};
  }

  void trace_node(std::size_t column, std::size_t row) {
    const std::size_t node = grid_.node_at(column, row);
    const Sounding& here = grid_.sounding(node);
    if (!is_corner_[node] || here.ground == Ground::air) return;
    std::uint32_t& vertex = node_vertices_[node];
    if (vertex == kNoVertex)
      vertex = add_vertex({{xs_[column], ys_[row], here.top_mm}, here.bottom_mm, here.sweep});
    outline_.push_back({vertex});
  }

  void trace_break(std::size_t node, int axis, bool forward) {
    const Break* found = grid_.break_after(node, axis);
    if (found == nullptr) return;
    const auto [entry, is_new] = break_vertices_.try_emplace(found);
    if (is_new) entry->second = add_break(*found);
    const std::uint32_t near = entry->second[forward ? 0 : 1];
    const std::uint32_t far = entry->second[forward ? 1 : 0];
    if (near != kNoVertex)
      outline_.push_back({near, far == kNoVertex ? Leads::along_air : Leads::up_or_down});
    if (far != kNoVertex) outline_.push_back({far});
  }

  /// Counterclockwise around the wood in a block. Its vertices lie on the block's sides, so it is convex.
  void trace_outline(const Block& block) {
    outline_.clear();
    std::array place = block.first;
    for (int side = 0; side < 4; ++side) {
      const int axis = side % 2;
      const bool forward = side < 2;
      for (std::size_t step = 0; step < block.cells(axis); ++step) {
        trace_node(place[0], place[1]);
        if (!forward) --place[axis];
        trace_break(grid_.node_at(place[0], place[1]), axis, forward);
        if (forward) ++place[axis];
      }
    }
  }

  const Corner& corner(std::size_t i) const { return outline_[i % outline_.size()]; }
  Vec3 top_of(std::uint32_t vertex) const { return solid_.vertices[vertex].top; }

  void add_rim() {
    for (std::size_t i = 0; i < outline_.size(); ++i) {
      const Vec3 from = top_of(corner(i).vertex);
      const Vec3 to = top_of(corner(i + 1).vertex);
      const bool on_border = (from.x == to.x && (to.x == xs_.front() || to.x == xs_.back())) ||
                             (from.y == to.y && (to.y == ys_.front() || to.y == ys_.back()));
      if (from != to && (on_border || corner(i).leads == Leads::along_air)) {
        solid_.rim.push_back({corner(i).vertex, corner(i + 1).vertex});
      }
    }
  }

  void add_triangle(std::uint32_t a, std::uint32_t b, std::uint32_t c) {
    if (has_area(top_of(a), top_of(b), top_of(c))) solid_.triangles.push_back({a, b, c});
  }

  void add_fan(std::size_t first, std::size_t last) {
    for (std::size_t i = first + 1; i < last; ++i) {
      add_triangle(corner(first).vertex, corner(i).vertex, corner(i + 1).vertex);
    }
  }

  void fill_outline(bool is_one_cell) {
    if (outline_.empty()) return;
    std::vector<std::size_t> steps;
    for (std::size_t i = 0; i < outline_.size(); ++i) {
      if (outline_[i].leads == Leads::up_or_down) steps.push_back(i);
    }
    if (steps.empty() && (is_one_cell || outline_.size() == 4)) return add_fan(0, outline_.size() - 1);
    if (steps.size() == 2) {  // A wall crosses the cell.
      add_fan(steps[0] + 1, steps[1]);
      add_fan(steps[1] + 1, steps[0] + outline_.size());
      add_triangle(corner(steps[0]).vertex, corner(steps[0] + 1).vertex, corner(steps[1]).vertex);
      add_triangle(corner(steps[1]).vertex, corner(steps[1] + 1).vertex, corner(steps[0]).vertex);
      return;
    }
    CarvedSolid::Vertex centre{.sweep = solid_.vertices[outline_[0].vertex].sweep};
    const double share = 1 / static_cast<double>(outline_.size());
    for (const Corner& each : outline_) {
      centre.top = centre.top + top_of(each.vertex) * share;
      centre.bottom_mm += solid_.vertices[each.vertex].bottom_mm * share;
    }
    const std::uint32_t hub = add_vertex(centre);
    for (std::size_t i = 0; i < outline_.size(); ++i)
      add_triangle(hub, corner(i).vertex, corner(i + 1).vertex);
  }

  const FloorGrid& grid_;
  const std::vector<double>& xs_;
  const std::vector<double>& ys_;
  CarvedSolid& solid_;
  std::vector<Block> blocks_;
  std::vector<bool> is_corner_;
  std::vector<std::uint32_t> node_vertices_;
  std::unordered_map<const Break*, std::array<std::uint32_t, 2>> break_vertices_;
  std::vector<Corner> outline_;
};

/// Where a vertical line meets the stock more than once, each span makes a body of its own.
CarvedSolid solid_on_grid(const Stock& stock, const Carving& carving, double cell_mm) {
  CarvedSolid solid;
  for (int span = 0, spans = 1; span < spans; ++span) {
    const FloorGrid grid(stock, carving, span, cell_mm);
    Mesher(grid, solid).run();
    spans = grid.most_spans();
  }
  return solid;
}

}  // namespace

CarvedSolid carved_solid(const Stock& stock, const Carving& carving) {
  const Box area = carved_area(stock, carving);
  const double cell_mm = cell_for_mm(area, kGridNodes);
  CarvedSolid solid = solid_on_grid(stock, carving, cell_mm);
  if (solid.triangles.size() > kFewTriangles || cell_mm <= kFineEnoughCellMm) return solid;
  return solid_on_grid(stock, carving, cell_for_mm(area, 4 * kGridNodes));
}

Mesh closed_mesh(const CarvedSolid& solid) {
  const auto top = [&](std::uint32_t vertex) { return solid.vertices[vertex].top; };
  const auto bottom = [&](std::uint32_t vertex) {
    return Vec3{top(vertex).x, top(vertex).y, solid.vertices[vertex].bottom_mm};
  };
  Mesh mesh;
  mesh.reserve(2 * (solid.triangles.size() + solid.rim.size()));
  const auto add = [&](Vec3 a, Vec3 b, Vec3 c) {
    if (has_area(a, b, c)) mesh.push_back({a, b, c});
  };
  for (const auto& [a, b, c] : solid.triangles) {
    add(top(a), top(b), top(c));
    if (!solid.is_closed) add(bottom(a), bottom(c), bottom(b));
  }
  for (const auto& [a, b] : solid.rim) {
    add(top(b), top(a), bottom(a));
    add(top(b), bottom(a), bottom(b));
  }
  return mesh;
}

}  // namespace grainforce::geometry
