#include "walk/feed_range.hpp"

#include "engine/limits.hpp"

namespace grainforce {
namespace {

/// The bounds of an arc's unit tangents, whose tip moves on an arc of its own.
Box tangent_bounds(const Curve& arc) {
  return Curve{arc.direction_at(0), arc.direction_at(1), {}, arc.sweep_rad, arc.plane}.bounds();
}

/// The largest share of the path's speed that each axis takes anywhere along it.
Vec3 axis_shares(const Curve& path) {
  const Vec3 start = path.direction_at(0);
  Vec3 shares{std::abs(start.x), std::abs(start.y), std::abs(start.z)};
  if (!path.is_arc()) return shares;
  const Box tangents = tangent_bounds(path);
  for (int axis = 0; axis < 3; ++axis) shares[axis] = std::max(tangents.max[axis], -tangents.min[axis]);
  return shares;
}

double along_path(const gcode::Move& move, double xy_limit, double z_limit) {
  if (std::isinf(xy_limit) && std::isinf(z_limit)) return kInfinity;
  const Vec3 shares = axis_shares(move.path) * (move.turns() ? move.path.length_mm() / move.length_mm() : 1);
  return std::min(xy_limit / std::max({shares.x, shares.y, 1e-9}), z_limit / std::max(shares.z, 1e-9));
}

}  // namespace

FeedRange feed_range(const Job& job, const Tool& tool, const gcode::Move& move) {
  const double step = feed_step_mm_min(move);
  const double floor = step * std::ceil(feed_floor_mm_min(tool, running_rpm(job, move)) / step - 1e-6);
  // A feed that was set to the floor reads back a hair off it.
  FeedRange range{move.feed_mm_min < floor * 1.0005 ? move.feed_mm_min : floor, move.feed_mm_min};
  if (job.feed.max_factor > 1 && !move.in_cycle &&
      (!is_drilling(tool, move) || move.path.from.z - move.path.to.z <= kSlightDescentMm)) {
    range.highest_mm_min =
        top_feed_mm_min(move, job.feed.max_factor, axis_limited_feed_mm_min(job.machine, move));
  }
  return range;
}

double top_feed_mm_min(const gcode::Move& move, double max_factor, double axis_limit_mm_min) {
  const double top = std::min(move.feed_mm_min * max_factor, axis_limit_mm_min);
  return std::max(move.feed_mm_min, std::isinf(top) ? kAssumedRapidMmMin : top);
}

bool is_plunge(const gcode::Move& move) {
  const Curve& path = move.path;
  if (move.turns())
    return !path.is_arc() && std::abs(path.to.z - path.from.z) > forcemodel::kPlungeCosine * move.length_mm();
  return !path.is_arc() && norm_xy(path.to - path.from) < 0.3 * path.length_mm();
}

bool is_drilling(const Tool& tool, const gcode::Move& move) {
  // A helix as steep as a plunge makes the same hole.
  return tool.cutter.profile.shape() == geometry::Shape::drill ||
         (move.path.to.z < move.path.from.z && is_plunge(move)) ||
         (!move.turns() && move.path.plane == Plane::xy &&
          downward_share(move.path) > forcemodel::kPlungeCosine);
}

double downward_share(const Curve& path) {
  if (path.is_arc() && path.plane != Plane::xy) return std::max(0.0, -tangent_bounds(path).min.z);
  return path.to.z < path.from.z ? (path.from.z - path.to.z) / path.length_mm() : 0;
}

double descent_mm(std::span<const gcode::Move> moves, std::size_t index) {
  constexpr std::size_t kMostMoves = 32;
  const auto falls = [&](std::size_t i) {
    return i < moves.size() && !moves[i].rapid && moves[i].path.to.z < moves[i].path.from.z;
  };
  if (moves[index].path.is_arc() && moves[index].path.plane != Plane::xy) return kInfinity;
  if (!falls(index)) return 0;
  std::size_t first = index, last = index;
  while (last - first < kMostMoves && falls(first - 1)) --first;
  while (last - first < kMostMoves && falls(last + 1)) ++last;
  return last - first < kMostMoves ? moves[first].path.from.z - moves[last].path.to.z : kInfinity;
}

bool is_exempt(const FeedRules& rules, const gcode::Move& move) {
  return move.way_unknown || std::ranges::find(rules.exempt_tools, move.tool) != rules.exempt_tools.end() ||
         std::ranges::find(rules.exempt_operations, move.operation) != rules.exempt_operations.end() ||
         std::ranges::any_of(rules.exempt_lines, [&](LineRange lines) {
           return move.line >= lines.first && move.line <= lines.last;
         });
}

double feed_step_mm_min(const gcode::Move& move) { return move.inch ? kMmPerInch / 10 : 1; }

double rounded_down_mm_min(const gcode::Move& move, double feed_mm_min) {
  const double step = feed_step_mm_min(move);
  return step * std::floor(feed_mm_min / step + 1e-6);
}

double axis_limited_feed_mm_min(const Machine& machine, const gcode::Move& move) {
  const double limit = along_path(move, machine.max_feed_xy_mm_min, machine.max_feed_z_mm_min);
  if (!move.turns()) return limit;
  return std::min(limit, machine.max_feed_rotary_deg_min * move.length_mm() / std::abs(move.turn.by_deg));
}

bool exceeds_axis_rate(const Machine& machine, const gcode::Move& move) {
  constexpr double kAxisRateSlack = 1.001;  // Rounding alone can put a feed this far over.
  return (move.turns() ||
          move.feed_mm_min > std::min(machine.max_feed_xy_mm_min, machine.max_feed_z_mm_min)) &&
         move.feed_mm_min > kAxisRateSlack * axis_limited_feed_mm_min(machine, move);
}

double path_acceleration_mm_s2(const Machine& machine, const gcode::Move& move) {
  // The blank's surface is taken to gather speed as X and Y do.
  return std::min(along_path(move, machine.accel_xy_mm_s2, machine.accel_z_mm_s2),
                  move.turns() ? machine.accel_xy_mm_s2 : kInfinity);
}

}  // namespace grainforce
