#include "passes/legs.hpp"

#include <utility>

#include "walk/feed_range.hpp"

namespace grainforce {
namespace {

constexpr double kThinShare = 0.1;

double top_feed_of(const Job& job, const gcode::Move& move) {
  return std::min(feed_range(job, job.tools.at(move.tool), move).highest_mm_min,
                  axis_limited_feed_mm_min(job.machine, move));
}

class LegCutter {
 public:
  LegCutter(MoveRange run, const Simulation& simulation)
      : simulation_(simulation), moves_(simulation.program().moves) {
    constexpr double kMostLegs = 4000;
    double length_mm = 0;
    double lowest_mm = kInfinity;
    for (std::size_t i = run.first; i < run.end; ++i) {
      length_mm += moves_[i].path.length_mm();
      lowest_mm = std::min(lowest_mm, moves_[i].path.to.z);
    }
    const geometry::Profile& tool = simulation.job().tools.at(moves_[run.first].tool).cutter.profile;
    const double width_mm = 2 * tool.radius_at(std::max(0.0, simulation.stock_bounds().max.z - lowest_mm));
    usual_mm_ = std::max({1.0, width_mm, length_mm / kMostLegs});
  }

  void add(std::uint32_t index, std::span<const Stretch> stretches) {
    const gcode::Move& move = moves_[index];
    const double length_mm = move.path.length_mm();
    const bool plunges = is_plunge(move);
    if (legs_.empty() || std::exchange(was_plunge_, plunges) != plunges ||
        legs_.back().length_mm >= usual_mm_ || length_mm >= usual_mm_)
      legs_.push_back({{index, 0}});
    const Stretch air;
    if (stretches.empty()) stretches = {&air, 1};
    // A move is divided where a long part of it needs passes and another does not, or others.
    std::size_t first = 0;
    for (std::size_t i = 0; i < stretches.size(); ++i) {
      const Stretch& stretch = stretches[i];
      const double done_mm = (stretch.from_t - stretches[first].from_t) * length_mm;
      const bool changes = i > 0 && is_too_deep(stretch) != is_too_deep(stretches[i - 1]);
      if (move.splittable && !plunges && done_mm >= (changes ? 2 : 8) * usual_mm_ &&
          (1 - stretch.from_t) * length_mm >= 2 * usual_mm_) {
        legs_.push_back({{index, stretch.from_t}});
        first = i;
      }
      add(index, stretch, length_mm * (stretch.to_t - stretch.from_t), plunges);
    }
    legs_.back().to = {index, 1};
  }

  std::vector<Leg> finish() { return std::move(legs_); }

 private:
  void add(std::uint32_t index, const Stretch& stretch, double length_mm, bool plunges) {
    const gcode::Move& move = moves_[index];
    const double top_mm_min = top_feed_of(simulation_.job(), move);
    const double allowed_mm_min = stretch.allowed_feed_mm_min > 0 ? stretch.allowed_feed_mm_min : kInfinity;
    Leg& leg = legs_.back();
    leg.to = {index, stretch.to_t};
    leg.length_mm += length_mm;
    leg.top_feed_time_min += length_mm / top_mm_min;
    leg.own_time_min += length_mm / std::min(top_mm_min, allowed_mm_min);
    if (stretch.is_in_air()) return;
    const Tool& tool = simulation_.job().tools.at(move.tool);
    if (!takes_parallel_passes(tool)) leg.range.include(tip_range(simulation_, move, stretch));
    // A plunge meets the wood with all of the tool's end, however short it is.
    if (stretch.load <= 1 || plunges) return;
    // Beside a cut that is too deep, one that only just holds at the floor gets passes too.
    constexpr double kNearFloor = 1.2;
    const double lowest_mm_min = feed_range(simulation_.job(), tool, move).lowest_mm_min;
    const bool needs_passes =
        stretch.allowed_feed_mm_min < std::min(kNearFloor * lowest_mm_min, move.feed_mm_min / kNearFloor);
    if (needs_passes && tool.cutter.profile.nose_height_mm() > 0) leg.heavy.emplace_back(index, &stretch);
    if (leg.worst != nullptr &&
        std::pair(needs_passes, load_per_mm(stretch)) <= std::pair(leg.needs_passes, load_per_mm(*leg.worst)))
      return;
    leg.worst = &stretch;
    leg.worst_move = index;
    leg.needs_passes = needs_passes;
  }

  const Simulation& simulation_;
  const std::vector<gcode::Move>& moves_;
  double usual_mm_ = 0;
  bool was_plunge_ = false;
  std::vector<Leg> legs_;
};

}  // namespace

// Load is about the layer times the chip plus a constant, so the feed is linear in one over the layer.
double Leg::feed_mm_min(double layer_mm) const {
  if (layer_mm <= easy_mm || thick_mm <= easy_mm) return top_feed_mm_min;
  const double share = (1 / layer_mm - 1 / thick_mm) / (1 / easy_mm - 1 / thick_mm);
  return std::lerp(thick_feed_mm_min, top_feed_mm_min, std::max(0.0, share));
}

double Leg::time_min(double layer_mm) const {
  return worst == nullptr ? top_feed_time_min
                          : std::max(top_feed_time_min, length_mm / feed_mm_min(layer_mm));
}

std::vector<Leg> legs_of(MoveRange run, const Simulation& simulation, const Analysis& analysis) {
  LegCutter cutter(run, simulation);
  for (std::size_t move = run.first; move < run.end; ++move) cutter.add(move, analysis.stretches_of(move));
  return cutter.finish();
}

void gauge_leg(Leg& leg, const Simulation& simulation, LayerGauge& gauge) {
  if (leg.worst == nullptr) return;
  const Job& job = simulation.job();
  const gcode::Move& move = simulation.program().moves[leg.worst_move];
  const Stretch& stretch = *leg.worst;
  leg.top_feed_mm_min = top_feed_of(job, move);
  if (!leg.needs_passes) {  // Only its time matters, so a rough guess will do.
    leg.thick_mm = std::max<double>(stretch.depth_mm, kThinnestLayerMm);
    leg.thick_feed_mm_min = std::min<double>(stretch.allowed_feed_mm_min, leg.top_feed_mm_min);
    leg.easy_mm = leg.thick_mm / stretch.load;
    return;
  }
  double lift_mm = kThinnestLayerMm, highest_mm = -kInfinity;
  for (auto heavy = leg.heavy.rbegin(); heavy != leg.heavy.rend(); ++heavy) {
    const auto [index, place] = *heavy;
    lift_mm = gauge.clearing_lift_mm(index, *place, lift_mm);
    highest_mm = std::max(
        highest_mm, simulation.program().moves[index].path.part(place->from_t, place->to_t).bounds().max.z);
  }
  if (takes_parallel_passes(job.tools.at(move.tool))) {
    leg.range = {lift_mm, 0};
  } else if (!leg.heavy.empty()) {
    leg.range.top_mm = std::clamp(highest_mm + lift_mm, leg.range.bottom_mm, leg.range.top_mm);
  }
  gauge.place(leg.worst_move, stretch, leg.range.depth_mm());
  const double lowest_mm_min = feed_range(job, job.tools.at(move.tool), move).lowest_mm_min;
  const double chip_limited_mm_min = gauge.within_chip_limit_mm_min(leg.top_feed_mm_min);
  leg.top_feed_mm_min = std::max(chip_limited_mm_min, std::min(lowest_mm_min, leg.top_feed_mm_min));
  leg.thick_feed_mm_min = std::min(kWellAboveFloor * lowest_mm_min, leg.top_feed_mm_min);
  leg.thick_mm = gauge.thickest_mm(std::max(leg.thick_feed_mm_min, lowest_mm_min));
  // Thin layers hardly ease a long edge, as on a V bit. There the floor may take far fewer passes.
  if (leg.thick_mm < kThinShare * stretch.depth_mm && leg.thick_feed_mm_min > lowest_mm_min) {
    if (const double slowest_mm = gauge.thickest_mm(lowest_mm_min); slowest_mm > 3 * leg.thick_mm) {
      leg.thick_feed_mm_min = lowest_mm_min;
      leg.thick_mm = slowest_mm;
    }
  }
  if (leg.thick_mm == 0) {
    leg.thick_feed_mm_min = std::min(lowest_mm_min, leg.thick_feed_mm_min);
    leg.thick_mm = gauge.easing_mm(lowest_mm_min);
  }
  if (leg.thick_mm == 0) {
    leg.needs_passes = false;
    leg.worst = nullptr;
    return;
  }
  leg.easy_mm = leg.thick_feed_mm_min < leg.top_feed_mm_min
                    ? std::clamp(gauge.thickest_mm(leg.top_feed_mm_min), kThinnestLayerMm, leg.thick_mm)
                    : leg.thick_mm;
}

}  // namespace grainforce
