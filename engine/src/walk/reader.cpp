#include "walk/reader.hpp"

#include <utility>

#include "base/hash.hpp"
#include "base/quick_angles.hpp"
#include "forcemodel/material.hpp"
#include "walk/stations.hpp"

namespace grainforce {
namespace {

void describe_engagement(const geometry::Engagement& engagement, Reading& reading) {
  float from_rad = engagement.arcs[0].from_rad;
  float to_rad = from_rad;
  float bottom_mm = engagement.arcs[0].bottom_mm();
  float top_mm = bottom_mm;
  float front_mm = 0;
  for (const geometry::EngagedArc& arc : engagement.arcs) {
    from_rad = std::min(from_rad, arc.from_rad);
    to_rad = std::max(to_rad, arc.to_rad);
    bottom_mm = std::min(bottom_mm, arc.bottom_mm());
    top_mm = std::max(top_mm, arc.top_mm());
    front_mm +=
        arc.width_mm * arc.sin_kappa * std::min(1.0F, (arc.to_rad - arc.from_rad) * (1 / kHalfTurnRad));
    reading.edge_mm_rad += arc.width_mm * (arc.to_rad - arc.from_rad);
    reading.radius_mm = std::max(reading.radius_mm, arc.radius_mm);
  }
  Sample& sample = reading.sample;
  sample.engaged_from_deg = degrees(from_rad);
  sample.engaged_to_deg = degrees(to_rad);
  sample.depth_mm = top_mm - bottom_mm;
  sample.top_mm = top_mm;
  sample.slot_share = sample.depth_mm > 0 ? front_mm / sample.depth_mm : 0;
}

std::optional<float> cancelled_share(const geometry::Engagement& engagement, const Reading& reading,
                                     int flutes) {
  constexpr double kBeyondPitchDeg = 20;
  constexpr float kBarelyOpposed = 1.04F;
  if (flutes == 1 || reading.loads.unopposed_ratio < kBarelyOpposed ||
      engaged_deg(reading.sample) < 360.0 / flutes + kBeyondPitchDeg)
    return std::nullopt;
  float moment = 0;
  for (const geometry::EngagedArc& arc : engagement.arcs)
    moment += arc.radius_mm * arc.width_mm * (arc.to_rad - arc.from_rad);
  const float tangential_n = 1000 * reading.loads.torque_nm * reading.edge_mm_rad / moment;
  return std::max(0.0F, 1 - reading.loads.peak_force_n / tangential_n);
}

}  // namespace

Reader::Reader(const Simulation& simulation, Trails trails)
    : job_(simulation.job()),
      is_even_throughout_(std::isinf(job_.grain->feature_size_mm(simulation.stock_bounds()))),
      trails_(trails),
      simulator_(simulation, trails),
      memory_(job_.fibres, !job_.grain->layer_heights_mm().empty()) {}

void Reader::select(std::size_t move) {
  simulator_.select(move);
  const Tool& tool = simulator_.tool();
  feeds_ = feed_range(job_, tool, simulator_.move());
  length_mm_ = simulator_.move().path.length_mm();
  spacing_mm_ = station_spacing_mm(job_, tool, simulator_.move().path);
  const gcode::Move& now = simulator_.move();
  const Curve& path = now.path;
  const bool is_level = path.from.z == path.to.z && path.plane == Plane::xy;
  const bool repeats = tool.cutter.profile.nose_height_mm() == 0 || is_level || is_plunge(path);
  move_key_ = 0;
  if (repeats &&
      (is_even_throughout_ || (length_mm_ > spacing_mm_ && std::isinf(wood_feature_mm(job_, tool, path))))) {
    move_key_ = hash_of({now.feed_mm_min, simulator_.rpm(), feeds_.lowest_mm_min, feeds_.highest_mm_min,
                         static_cast<double>(now.tool), static_cast<double>(now.spindle),
                         is_even_throughout_ ? 0 : static_cast<double>(move)});
  }
  if (std::exchange(tool_, &tool) == &tool) return;
  edge_chip_mm_ = forcemodel::typical_edge_chip_mm(*job_.law, tool.cutter.edge_radius_um);
  for (std::size_t i = 0; i < kLimitCount; ++i) {
    const double allowed = allowed_load(static_cast<Limit>(i), job_.limits, tool);
    per_allowed_[i] = allowed > 0 ? 1 / allowed : 0;
  }
}

void Reader::measure(const geometry::Engagement& engagement) {
  evaluator_ = nullptr;
  if (!memory_.turn_to(move_key_, engagement)) memory_.entry().reading = evaluate(engagement);
}

Reading Reader::completed(const geometry::Engagement& engagement, double t) {
  ReadingMemory::Entry& entry = memory_.entry();
  if (!std::exchange(entry.has_feeds, true)) solve_feeds(engagement, entry.reading);
  return memory_.recalled(t);
}

forcemodel::Loads Reader::loads_of(const geometry::Engagement& engagement) {
  const gcode::Move& move = simulator_.move();
  if (trails_.to_follow != nullptr && !move.rapid && move.feed_mm_min == feeds_.lowest_mm_min) {
    if (const forcemodel::Loads* known =
            trails_.to_follow->floor_loads({engagement, move, simulator_.rpm(), move.feed_mm_min}))
      return *known;
  }
  evaluator_ = &simulator_.evaluator_for(engagement);
  return move.rapid ? evaluator_->loads_at(1, 1) : evaluator_->loads_at(move.feed_mm_min, simulator_.rpm());
}

Reading Reader::evaluate(const geometry::Engagement& engagement) {
  Reading reading;
  Sample& sample = reading.sample;
  sample.allowed_feed_mm_min = std::numeric_limits<float>::infinity();
  if (engagement.arcs.empty()) return reading;
  const gcode::Move& move = simulator_.move();
  const forcemodel::Loads loads = loads_of(engagement);
  if (loads.section_mm2 == 0) return reading;
  describe_engagement(engagement, reading);
  if (move.rapid) {
    reading.loads.section_mm2 = loads.section_mm2;
    return reading;
  }
  reading.loads = loads;
  reading.cancelled_share = cancelled_share(engagement, reading, simulator_.tool().cutter.flutes);
  const std::array values = limited_loads(loads);
  for (std::size_t i = 0; i < kLimitCount; ++i) {
    const auto limit = static_cast<Limit>(i);
    const auto share = static_cast<float>(values[i] * per_allowed_[i]);
    sample.limit = share > sample.load ? limit : sample.limit;
    sample.load = std::max(sample.load, share);
    if (limit != Limit::chip) reading.force_load = sample.load;
    if (limit == Limit::force || limit == Limit::tool_stress || limit == Limit::deflection)
      reading.sideways_load = std::max(reading.sideways_load, share);
  }
  sample.power_w = loads.power_w;
  sample.peak_force_n = loads.peak_force_n;
  sample.grain_angle_deg = loads.grain_angle_deg;
  sample.fibre_deg = loads.fibre_deg;
  return reading;
}

void Reader::solve_feeds(const geometry::Engagement& engagement, Reading& reading) {
  Sample& sample = reading.sample;
  if (sample.load == 0) return;
  const Tool& tool = simulator_.tool();
  const double feed_mm_min = simulator_.move().feed_mm_min;
  sample.allowed_feed_mm_min = feed_mm_min;
  const bool is_over = sample.load > 1;
  const bool may_change = is_over || feeds_.highest_mm_min > feed_mm_min;
  if (!may_change && !job_.feed.estimate_fastest) return;
  sample.limit_feed_mm_min =
      extrapolated_feed_mm_min(reading.loads, job_.limits, tool, feed_mm_min, edge_chip_mm_);
  if (!may_change) return;
  const double low_mm_min = is_over ? feeds_.lowest_mm_min : feed_mm_min;
  const double high_mm_min = is_over ? feed_mm_min : feeds_.highest_mm_min;
  const auto share_at = [&](double trial_mm_min) {
    if (evaluator_ == nullptr) evaluator_ = &simulator_.evaluator_for(engagement);
    const forcemodel::Loads loads = evaluator_->loads_at(trial_mm_min, simulator_.rpm());
    if (trails_.to_leave != nullptr && trial_mm_min == feeds_.lowest_mm_min)
      trails_.to_leave->add_floor_loads({engagement, simulator_.move(), simulator_.rpm(), trial_mm_min},
                                        loads);
    return worst_share(loads, job_.limits, tool).share();
  };
  double allowed_mm_min = highest_feed_mm_min(std::cref(share_at), low_mm_min, high_mm_min,
                                              {feed_mm_min, sample.load}, sample.limit_feed_mm_min);
  // What is left where teeth pull against each other swings by a few per cent within hundredths of a
  // millimetre.
  constexpr double kOpposedTeethMargin = 0.95;
  constexpr float kMaySetTheFeed = 0.8F;
  if (reading.cancelled_share && reading.sideways_load > kMaySetTheFeed * reading.force_load &&
      allowed_mm_min > 0 && allowed_mm_min < high_mm_min) {
    allowed_mm_min = std::max(low_mm_min, kOpposedTeethMargin * allowed_mm_min);
  }
  sample.allowed_feed_mm_min = allowed_mm_min;
}

}  // namespace grainforce
