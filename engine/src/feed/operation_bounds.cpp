#include "feed/operation_bounds.hpp"

#include <map>

#include "feed/planner.hpp"

namespace grainforce {
namespace {

/// What holds a move whose loads would allow more.
FeedCap ceiling_as_cap(const Job& job, const gcode::Move& move, double ceiling_mm_min) {
  using Bound = FeedBound::Kind;
  if (is_exempt(job.feed, move)) return {.feed_mm_min = move.feed_mm_min, .bound = {Bound::kept}};
  const double axis_mm_min = axis_limited_feed_mm_min(job.machine, move);
  const double top_mm_min =
      rounded_down_mm_min(move, top_feed_mm_min(move, job.feed.max_factor, axis_mm_min));
  const Bound at_top =
      move.feed_mm_min * job.feed.max_factor < axis_mm_min ? Bound::max_factor : Bound::axis_rate;
  const Bound below_top = !move.turns() && downward_share(move.path) > 0 ? Bound::plunge : Bound::kept;
  const bool is_at_top = ceiling_mm_min >= top_mm_min || exceeds_axis_rate(job.machine, move);
  return {.feed_mm_min = ceiling_mm_min, .bound = {is_at_top ? at_top : below_top}};
}

}  // namespace

std::vector<FeedBound> operation_bounds(const gcode::Program& program, const Job& job,
                                        const Analysis& analysis, const FeedCeilings& ceilings,
                                        const FeedCaps& caps) {
  std::map<std::pair<int, std::uint32_t>, std::map<FeedBound, double>> times_min;
  for (std::size_t i = 0; i < program.moves.size(); ++i) {
    const gcode::Move& move = program.moves[i];
    if (analysis.stretches_of(i).empty()) continue;
    const FeedRange range = feed_range(job, job.tools.at(move.tool), move);
    const FeedCap ceiling = ceiling_as_cap(job, move, ceilings.of(i).in_wood_mm_min);
    for (const Stretch& stretch : analysis.stretches_of(i)) {
      if (stretch.is_in_air()) continue;
      FeedCap lowest{
          .feed_mm_min = load_limited_feed_mm_min(stretch.load, stretch.allowed_feed_mm_min, range, move),
          .bound = {FeedBound::Kind::load, stretch.feed_limit}};
      if (ceiling.feed_mm_min <= lowest.feed_mm_min) lowest = ceiling;
      for (const FeedCap& cap : caps.of(i)) {
        if (cap.feed_mm_min < lowest.feed_mm_min && cap.from_t <= stretch.middle_t() &&
            cap.to_t > stretch.middle_t())
          lowest = cap;
      }
      times_min[{move.tool, move.operation}][lowest.bound] +=
          (stretch.to_t - stretch.from_t) * move.length_mm() / lowest.feed_mm_min;
    }
  }
  std::vector<FeedBound> bounds;
  for (const OperationSummary& row : analysis.operations) {
    const std::map<FeedBound, double>& times = times_min[{row.tool, row.operation}];
    const auto longest = std::ranges::max_element(times, {}, [](const auto& time) { return time.second; });
    bounds.push_back(longest == times.end() ? row.limited_by : longest->first);
  }
  return bounds;
}

}  // namespace grainforce
