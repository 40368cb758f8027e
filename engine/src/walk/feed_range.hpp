#pragma once

#include <span>

#include "engine/job.hpp"

namespace grainforce {

/// The feeds that grainforce may give a move.
struct FeedRange {
  double lowest_mm_min = 0;   ///< The floor, or the programmed feed where that is below it.
  double highest_mm_min = 0;  ///< The programmed feed, or more where speeding up is permitted. It is finite.

  bool operator==(const FeedRange&) const = default;
};

FeedRange feed_range(const Job& job, const Tool& tool, const gcode::Move& move);

/// The most that `max_factor` and the axes allow, and at least the programmed feed.
double top_feed_mm_min(const gcode::Move& move, double max_factor, double axis_limit_mm_min);

/// A straight move that is nearly vertical.
bool is_plunge(const gcode::Move& move);

/// It makes a hole, where chips can pack, and so is never sped up in wood.
bool is_drilling(const Tool& tool, const gcode::Move& move);

/// The largest share of the path's speed that is downward; 0 for a path that never goes down.
double downward_share(const Curve& path);

/// How far the unbroken run of falling feed moves that holds this one goes down. Infinite for a long run.
double descent_mm(std::span<const gcode::Move> moves, std::size_t index);

/// A step down of no more than this, as rounding leaves in a level pass, makes no hole.
inline constexpr double kSlightDescentMm = 0.02;

/// The user wants this move's feed left alone, or its way is not known.
bool is_exempt(const FeedRules& rules, const gcode::Move& move);

/// New feeds are whole mm/min or tenths of in/min.
double feed_step_mm_min(const gcode::Move& move);
double rounded_down_mm_min(const gcode::Move& move, double feed_mm_min);

/// A feed under this share of the floor rubs: rounding alone can put it a little under.
inline constexpr double kFloorSlack = 0.995;

/// The highest feed along a path at which no axis exceeds its rate.
double axis_limited_feed_mm_min(const Machine& machine, const gcode::Move& move);

bool exceeds_axis_rate(const Machine& machine, const gcode::Move& move);

/// The highest acceleration along a path at which no axis exceeds its own.
double path_acceleration_mm_s2(const Machine& machine, const gcode::Move& move);

}  // namespace grainforce
