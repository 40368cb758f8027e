#include "feed/ceilings.hpp"

#include <algorithm>
#include <tuple>
#include <utility>

#include "walk/feed_range.hpp"

namespace grainforce {
namespace {

/// The fastest that the program takes each tool down through wood. Grazing a wall or a floor does not count.
std::map<int, double> sink_rates_mm_min(const gcode::Program& program, const Analysis& analysis) {
  constexpr double kLeastPowerShare = 0.02;
  constexpr double kLeastLengthMm = 0.02;
  std::map<int, double> least_power_w;
  for (const OperationSummary& row : analysis.operations)
    least_power_w[row.tool] = std::max(least_power_w[row.tool], kLeastPowerShare * row.max_power_w);

  std::map<int, double> rates;
  for (std::size_t i = 0; i < program.moves.size(); ++i) {
    const gcode::Move& move = program.moves[i];
    const std::span<const Stretch> stretches = analysis.stretches_of(i);
    if (stretches.empty() || move.rapid) continue;
    double& rate = rates[move.tool];
    if (move.feed_mm_min * downward_share(move.path) <= rate) continue;
    const double length_mm = move.length_mm();
    for (const Stretch& stretch : stretches) {
      if (stretch.mean_power_w > least_power_w[move.tool] &&
          (stretch.to_t - stretch.from_t) * length_mm >= kLeastLengthMm)
        rate = std::max(rate, -move.feed_mm_min * move.path.direction_at(stretch.middle_t()).z);
    }
  }
  return rates;
}

bool cuts_under_m3(const gcode::Program& program, const Analysis& analysis) {
  for (std::size_t i = 0; i < program.moves.size(); ++i) {
    if (analysis.moves[i].stretch_count > 0 && program.moves[i].spindle != gcode::Spindle::off) return true;
  }
  return false;
}

/// A path within these bounds rises above the box, or stays beside it.
bool is_clear_of(const Box& path, const Box& box) {
  return path.max.z >= box.max.z || path.min.x > box.max.x || path.max.x < box.min.x ||
         path.min.y > box.max.y || path.max.y < box.min.y;
}

/// The part of a straight path that lies over a box.
std::pair<double, double> part_over(const Curve& line, const Box& box) {
  double from_t = 0;
  double to_t = 1;
  for (int axis = 0; axis < 2; ++axis) {
    const double travel_mm = line.to[axis] - line.from[axis];
    if (travel_mm == 0) continue;
    const double min_t = (box.min[axis] - line.from[axis]) / travel_mm;
    const double max_t = (box.max[axis] - line.from[axis]) / travel_mm;
    from_t = std::max(from_t, std::min(min_t, max_t));
    to_t = std::min(to_t, std::max(min_t, max_t));
  }
  return {from_t, to_t};
}

}  // namespace

FeedCeilings::FeedCeilings(const gcode::Program& program, const Job& job, const Analysis& analysis,
                           double max_factor)
    : moves_(program.moves), job_(job), max_factor_(max_factor), stock_(job.stock->bounds()) {
  if (max_factor == 1) return;
  sink_rates_mm_min_ = sink_rates_mm_min(program, analysis);
  cuts_under_m3_ = cuts_under_m3(program, analysis);
}

FeedCeiling FeedCeilings::of(std::size_t index) const {
  const gcode::Move& move = moves_[index];
  if (exceeds_axis_rate(job_.machine, move)) {
    const double axis_limit = axis_limited_feed_mm_min(job_.machine, move);
    const double lowest = feed_range(job_, job_.tools.at(move.tool), move).lowest_mm_min;
    const double feed = std::max({rounded_down_mm_min(move, axis_limit), lowest, feed_step_mm_min(move)});
    return {feed, feed};
  }
  const bool spindle_stands = cuts_under_m3_ && move.spindle == gcode::Spindle::off;
  if (max_factor_ == 1 || move.in_cycle || spindle_stands) return {move.feed_mm_min, move.feed_mm_min};
  const double top = top_feed_mm_min(move, max_factor_, axis_limited_feed_mm_min(job_.machine, move));
  const auto within_top = [&](double feed_mm_min) {
    return std::max(move.feed_mm_min, rounded_down_mm_min(move, std::min(feed_mm_min, top)));
  };
  const Box path = move.path.bounds();
  FeedCeiling ceiling{within_top(in_wood_mm_min(index, path)), within_top(in_air_mm_min(move, path)),
                      within_top(kInfinity)};
  if (!job_.stock_guessed && !move.path.is_arc())
    std::tie(ceiling.near_from_t, ceiling.near_to_t) = part_over(move.path, near_stock(move));
  return ceiling;
}

bool FeedCeilings::lands_near_stock(const gcode::Move& move) const {
  const Vec3 end = move.path.to;
  return end.z < move.path.from.z && !is_clear_of({end, end}, near_stock(move));
}

Box FeedCeilings::near_stock(const gcode::Move& move) const {
  const double reach_mm = job_.tools.at(move.tool).cutter.profile.radius_mm() + kAirClearanceMm;
  return {stock_.min - Vec3{reach_mm, reach_mm, kInfinity},
          stock_.max + Vec3{reach_mm, reach_mm, kAirClearanceMm}};
}

double FeedCeilings::in_wood_mm_min(std::size_t index, const Box& path) const {
  const gcode::Move& move = moves_[index];
  // Below the stock the tool also cuts the spoilboard, which is in no load.
  if (path.min.z < stock_.min.z - kAirClearanceMm) return 0;
  if (job_.tools.at(move.tool).cutter.profile.shape() == geometry::Shape::drill) return 0;
  const double downward = downward_share(move.path);
  if (downward <= 0 || descent_mm(moves_, index) <= kSlightDescentMm) return kInfinity;
  if (is_drilling(job_.tools.at(move.tool), move)) return 0;
  const auto rate = sink_rates_mm_min_.find(move.tool);
  return rate == sink_rates_mm_min_.end() ? 0 : rate->second / downward;
}

double FeedCeilings::in_air_mm_min(const gcode::Move& move, const Box& path) const {
  // Where the stock is a guess, what looks like air may be wood.
  if (job_.stock_guessed) return 0;
  if (is_clear_of(path, near_stock(move))) return kInfinity;
  const Tool& tool = job_.tools.at(move.tool);
  // A pass along an earlier cut shaves off what the bending tool left there.
  return tool.max_chip_mm * running_rpm(job_, move) * tool.cutter.flutes;
}

}  // namespace grainforce
