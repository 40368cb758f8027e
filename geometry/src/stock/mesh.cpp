#include <cstdint>
#include <numeric>
#include <span>
#include <utility>

#include "geometry/solid.hpp"
#include "stock/mesh_check.hpp"

namespace grainforce::geometry {
namespace {

/// X and Y are held as integers of this many bits, so that the side of an edge on which a point lies is
/// exact, and a ray through a shared edge or vertex meets exactly one of the triangles there.
constexpr int kPlanBits = 29;
/// Heights closer than this are equal: bodies that touch are joined, and such a face is level.
constexpr double kSameHeightMm = 1e-6;
constexpr double kLeastSizeMm = 1e-3;
constexpr std::size_t kMostCrossings = 64;
constexpr std::size_t kMostIndexEntries = 40'000'000;

struct PlanPoint {
  std::int32_t x = 0;
  std::int32_t y = 0;
};

/// Twice the area of the triangle; positive where it turns left.
std::int64_t turn_of(PlanPoint a, PlanPoint b, PlanPoint c) {
  return std::int64_t{b.x - a.x} * (c.y - a.y) - std::int64_t{b.y - a.y} * (c.x - a.x);
}

/// A point exactly on an edge counts as lying a little toward +X, and less toward +Y.
bool is_left(std::int64_t turn, PlanPoint a, PlanPoint b) {
  return turn > 0 || (turn == 0 && (a.y != b.y ? a.y > b.y : b.x > a.x));
}

/// A triangle seen from above, with its corners turning left.
struct Facet {
  std::array<PlanPoint, 3> corner;
  double height_mm = 0;  ///< Of the first corner.
  double rise_1_mm = 0;  ///< To the second and third, over twice the area.
  double rise_2_mm = 0;
  std::int8_t facing = 0;  ///< 1 up, −1 down, 0 for a wall, which no ray meets.
  bool level = false;
};

struct Crossing {
  double height_mm;
  int facing;
};

/// Adds a span above the others. Where there is no room, the narrowest gap is filled.
void add_span(Column& column, Span span) {
  auto& spans = column.spans;
  if (span.top_mm - span.bottom_mm <= kSameHeightMm) return;
  const double gap_mm = column.count > 0 ? span.bottom_mm - spans[column.count - 1].top_mm : kInfinity;
  if (gap_mm > kSameHeightMm && column.count < std::ssize(spans)) {
    spans[column.count++] = span;
    return;
  }
  int narrowest = column.count - 1;
  double narrowest_mm = gap_mm;
  for (int i = 0; i + 1 < column.count; ++i) {
    if (spans[i + 1].bottom_mm - spans[i].top_mm >= narrowest_mm) continue;
    narrowest = i;
    narrowest_mm = spans[i + 1].bottom_mm - spans[i].top_mm;
  }
  const auto next = [&](int i) { return i + 1 < column.count ? spans[i + 1] : span; };
  spans[narrowest].top_mm = next(narrowest).top_mm;
  for (int i = narrowest + 1; i < column.count; ++i) spans[i] = next(i);
}

/// Nothing where the crossings do not end outside, as in a crack.
std::optional<Column> column_of(std::span<Crossing> crossings, FillRule rule) {
  if (crossings.size() % 2 != 0) return std::nullopt;
  Column column;
  if (crossings.size() == 2) {
    const auto [bottom_mm, top_mm] = std::minmax(crossings[0].height_mm, crossings[1].height_mm);
    add_span(column, {bottom_mm, top_mm});
    return column;
  }
  std::sort(crossings.begin(), crossings.end(),
            [](const Crossing& a, const Crossing& b) { return a.height_mm < b.height_mm; });
  int balance = 0;
  for (const Crossing& crossing : crossings) balance += crossing.facing;
  const bool by_winding = rule == FillRule::winding && balance == 0;
  int depth = 0;
  double bottom_mm = 0;
  for (const Crossing& crossing : crossings) {
    if (depth == 0) bottom_mm = crossing.height_mm;
    depth = by_winding ? depth + crossing.facing : 1 - depth;
    if (depth == 0) add_span(column, {bottom_mm, crossing.height_mm});
  }
  return column;
}

/// A grid of square cells over the plan lists the facets above each. A cell under level facets alone
/// has one column throughout, which is worked out beforehand.
class MeshStock final : public Stock {
 public:
  MeshStock(const Mesh& mesh, const Box& bounds, FillRule rule)
      : bounds_(bounds),
        rule_(rule),
        units_per_mm_(((1 << kPlanBits) - 1) /
                      std::max(bounds.max.x - bounds.min.x, bounds.max.y - bounds.min.y)) {
    facets_.reserve(mesh.size());
    for (const Triangle& triangle : mesh) facets_.push_back(facet_of(triangle));
    choose_cells();
    list_facets();
    find_level_cells();
  }

  Box bounds() const override { return bounds_; }

  Column column_at(double x_mm, double y_mm) const override {
    if (!covers(x_mm, y_mm)) return {};
    const PlanPoint point = plan_of(x_mm, y_mm);
    const std::uint32_t known = level_column_[cell_of(point)];
    if (known != kUneven) return level_columns_[known];
    if (const auto column = cast_ray(point)) return *column;
    for (const Vec3 step : {Vec3{0.023, 0.011}, Vec3{-0.013, 0.029}, Vec3{-0.019, -0.031}}) {
      if (!covers(x_mm + step.x, y_mm + step.y)) continue;
      if (const auto column = cast_ray(plan_of(x_mm + step.x, y_mm + step.y))) return *column;
    }
    return whole_height();
  }

  std::optional<Span> slab_over(const Box& area) const override {
    if (!covers(area.min.x, area.min.y) || !covers(area.max.x, area.max.y)) return std::nullopt;
    const PlanPoint low = plan_of(area.min.x, area.min.y);
    const PlanPoint high = plan_of(area.max.x, area.max.y);
    const auto before = [&](std::int32_t column, std::int32_t row) {
      return uneven_before_[row * (columns_ + 1) + column];
    };
    const std::int32_t left = low.x >> shift_;
    const std::int32_t right = (high.x >> shift_) + 1;
    const std::int32_t front = low.y >> shift_;
    const std::int32_t back = (high.y >> shift_) + 1;
    if (before(right, back) + before(left, front) != before(left, back) + before(right, front))
      return std::nullopt;
    const Column& column = level_columns_[level_column_[cell_of(low)]];
    return column.count == 1 ? std::optional(column.spans[0]) : std::nullopt;
  }

  /// Looks under the middle of each facet, so that even the thinnest body is found.
  bool has_volume() const {
    return std::any_of(facets_.begin(), facets_.end(), [&](const Facet& facet) {
      const auto& [a, b, c] = facet.corner;
      return facet.facing != 0 &&
             cast_ray({(a.x + b.x + c.x) / 3, (a.y + b.y + c.y) / 3}).value_or(Column{}).count > 0;
    });
  }

 private:
  static constexpr std::uint32_t kUneven = ~0U;

  bool covers(double x_mm, double y_mm) const { return bounds_.contains({x_mm, y_mm, bounds_.min.z}); }
  PlanPoint plan_of(double x_mm, double y_mm) const {
    return {static_cast<std::int32_t>((x_mm - bounds_.min.x) * units_per_mm_),
            static_cast<std::int32_t>((y_mm - bounds_.min.y) * units_per_mm_)};
  }
  std::size_t cell_of(PlanPoint point) const { return (point.y >> shift_) * columns_ + (point.x >> shift_); }
  /// The answer where the faces make no sense, since it errs toward more load.
  Column whole_height() const { return {{Span{bounds_.min.z, bounds_.max.z}}, 1}; }

  Facet facet_of(Triangle triangle) const {
    Facet facet;
    for (std::size_t i = 0; i < 3; ++i) facet.corner[i] = plan_of(triangle[i].x, triangle[i].y);
    const std::int64_t turn = turn_of(facet.corner[0], facet.corner[1], facet.corner[2]);
    if (turn < 0) {
      std::swap(facet.corner[1], facet.corner[2]);
      std::swap(triangle[1], triangle[2]);
    }
    const double rise_1_mm = triangle[1].z - triangle[0].z;
    const double rise_2_mm = triangle[2].z - triangle[0].z;
    facet.level = std::max(std::abs(rise_1_mm), std::abs(rise_2_mm)) <= kSameHeightMm;
    if (turn == 0) return facet;
    facet.facing = turn > 0 ? 1 : -1;
    facet.height_mm = triangle[0].z;
    facet.rise_1_mm = rise_1_mm / static_cast<double>(std::abs(turn));
    facet.rise_2_mm = rise_2_mm / static_cast<double>(std::abs(turn));
    return facet;
  }

  std::optional<Column> cast_ray(PlanPoint point) const {
    std::array<Crossing, kMostCrossings> crossings;
    std::size_t count = 0;
    const std::size_t cell = cell_of(point);
    for (std::uint32_t entry = first_entry_[cell]; entry < first_entry_[cell + 1]; ++entry) {
      const Facet& facet = facets_[entries_[entry]];
      const auto& [a, b, c] = facet.corner;
      const std::int64_t toward_a = turn_of(b, c, point);
      const std::int64_t toward_b = turn_of(c, a, point);
      const std::int64_t toward_c = turn_of(a, b, point);
      if ((toward_a | toward_b | toward_c) < 0) continue;
      if (!is_left(toward_a, b, c) || !is_left(toward_b, c, a) || !is_left(toward_c, a, b)) continue;
      if (count == kMostCrossings) return whole_height();
      crossings[count++] = {facet.height_mm + facet.rise_1_mm * toward_b + facet.rise_2_mm * toward_c,
                            facet.facing};
    }
    return column_of(std::span(crossings).first(count), rule_);
  }

  /// Calls `visit(first, last)` for the run of cells that the facet touches in each row.
  template <typename Visit>
  void for_each_run(const Facet& facet, const Visit& visit) const {
    const auto [low, high] = std::minmax({facet.corner[0].y, facet.corner[1].y, facet.corner[2].y});
    const double size = 1 << shift_;
    // One unit more on every side covers both rounding and a wall on the line between two cells.
    const std::int64_t last_row = std::min<std::int64_t>((high + 1) >> shift_, rows_ - 1);
    for (std::int64_t row = std::max(low - 1, 0) >> shift_; row <= last_row; ++row) {
      double left = kInfinity;
      double right = -kInfinity;
      for (std::size_t i = 0; i < 3; ++i) {
        PlanPoint a = facet.corner[i];
        PlanPoint b = facet.corner[(i + 1) % 3];
        if (a.y > b.y) std::swap(a, b);
        const double from = std::max<double>(a.y, row * size - 1);
        const double to = std::min<double>(b.y, (row + 1) * size);
        if (from > to) continue;
        const double slope = a.y == b.y ? 0 : static_cast<double>(b.x - a.x) / (b.y - a.y);
        const double start = a.x + slope * (from - a.y);
        const double end = b.x + slope * (to - b.y);
        left = std::min({left, start, end});
        right = std::max({right, start, end});
      }
      const auto column_at_x = [&](double x) {
        return static_cast<std::size_t>(std::clamp(x / size, 0.0, columns_ - 1.0));
      };
      visit(row * columns_ + column_at_x(left - 1), row * columns_ + column_at_x(right + 1));
    }
  }

  /// Up to four cells for each facet, but fewer where long facets would each be listed in many.
  void choose_cells() {
    const PlanPoint far = plan_of(bounds_.max.x, bounds_.max.y);
    const double most_cells = std::clamp(4.0 * facets_.size(), 1.5e5, 4.5e6);
    double perimeters = 0;
    double areas = 0;
    for (const Facet& facet : facets_) {
      const auto& [a, b, c] = facet.corner;
      perimeters += std::max({a.x, b.x, c.x}) - std::min({a.x, b.x, c.x});
      perimeters += std::max({a.y, b.y, c.y}) - std::min({a.y, b.y, c.y});
      areas += static_cast<double>(turn_of(a, b, c)) / 2;
    }
    for (shift_ = 0;; ++shift_) {
      columns_ = (far.x >> shift_) + 1;
      rows_ = (far.y >> shift_) + 1;
      const double size = 1 << shift_;
      const double entries = areas / (size * size) + perimeters / size;
      if (shift_ == kPlanBits || (1.0 * columns_ * rows_ <= most_cells && entries <= kMostIndexEntries))
        return;
    }
  }

  void list_facets() {
    first_entry_.assign(columns_ * rows_ + 1, 0);
    level_column_.assign(columns_ * rows_, 0);
    for (const Facet& facet : facets_) {
      for_each_run(facet, [&](std::size_t first, std::size_t last) {
        for (std::size_t cell = first; cell <= last; ++cell) {
          if (facet.facing != 0) ++first_entry_[cell];
          if (!facet.level) level_column_[cell] = kUneven;
        }
      });
    }
    // Each cell's end, which the filling moves back to its start.
    std::partial_sum(first_entry_.begin(), first_entry_.end(), first_entry_.begin());
    entries_.resize(first_entry_.back());
    for (std::uint32_t index = 0; index < facets_.size(); ++index) {
      if (facets_[index].facing == 0) continue;
      for_each_run(facets_[index], [&](std::size_t first, std::size_t last) {
        for (std::size_t cell = first; cell <= last; ++cell) entries_[--first_entry_[cell]] = index;
      });
    }
  }

  /// Two level cells side by side have the same column, since only a wall or a slope could change it.
  void find_level_cells() {
    uneven_before_.assign((columns_ + 1) * (rows_ + 1), 0);
    for (std::size_t row = 0; row < rows_; ++row) {
      std::uint32_t uneven_in_row = 0;
      for (std::size_t column = 0; column < columns_; ++column) {
        const std::size_t cell = row * columns_ + column;
        std::uint32_t& known = level_column_[cell];
        if (known != kUneven) {
          known = column > 0 ? level_column_[cell - 1] : kUneven;
          if (known == kUneven && row > 0) known = level_column_[cell - columns_];
          if (known == kUneven) known = add_level_column(column, row);
        }
        if (known == kUneven) ++uneven_in_row;
        const std::size_t sum = (row + 1) * (columns_ + 1) + column + 1;
        uneven_before_[sum] = uneven_before_[sum - columns_ - 1] + uneven_in_row;
      }
    }
  }

  std::uint32_t add_level_column(std::size_t column, std::size_t row) {
    const auto middle = [&](std::size_t cell) {
      return static_cast<std::int32_t>(((2 * cell + 1) << shift_) / 2);
    };
    const auto found = cast_ray({middle(column), middle(row)});
    if (!found) return kUneven;
    level_columns_.push_back(*found);
    return static_cast<std::uint32_t>(level_columns_.size() - 1);
  }

  Box bounds_;
  FillRule rule_;
  double units_per_mm_;
  std::vector<Facet> facets_;

  int shift_ = 0;  ///< A cell is 2 to this power units wide.
  std::size_t columns_ = 0;
  std::size_t rows_ = 0;
  std::vector<std::uint32_t> first_entry_;  ///< For each cell and one more, into `entries_`.
  std::vector<std::uint32_t> entries_;      ///< Into `facets_`.

  std::vector<std::uint32_t> level_column_;  ///< For each cell, into `level_columns_`, or kUneven.
  std::vector<Column> level_columns_;
  std::vector<std::uint32_t> uneven_before_;  ///< The uneven cells below and left of each grid node.
};

}  // namespace

std::shared_ptr<const Stock> mesh_stock(const Mesh& mesh, const Location& source) {
  const FillRule rule = check_closed(mesh, source);
  const Box bounds = bounds_of(mesh);
  const Vec3 size = bounds.max - bounds.min;
  if (std::min({size.x, size.y, size.z}) >= kLeastSizeMm) {
    auto stock = std::make_shared<MeshStock>(mesh, bounds, rule);
    if (stock->has_volume()) return stock;
  }
  throw InputError(source, "the solid is empty: its faces enclose no volume",
                   "Export a closed body, not a surface.");
}

}  // namespace grainforce::geometry
