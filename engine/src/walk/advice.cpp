#include "walk/advice.hpp"

#include <bit>
#include <utility>

#include "base/parallel.hpp"
#include "walk/feed_range.hpp"

namespace grainforce {
namespace {

/// The same cut with all that lies more than `top_mm` above the tip taken off.
geometry::Engagement truncated(geometry::Engagement engagement, float top_mm) {
  std::erase_if(engagement.arcs, [&](const geometry::EngagedArc& arc) { return arc.bottom_mm() >= top_mm; });
  for (geometry::EngagedArc& arc : engagement.arcs) {
    if (arc.top_mm() > top_mm)
      arc = arc.part(0, (top_mm - arc.bottom_mm()) / (arc.top_mm() - arc.bottom_mm()));
  }
  return engagement;
}

/// Looks at the worst place of overloads, to say why the load is high and what would lower it.
class Adviser {
 public:
  Adviser(const Simulation& simulation, const Analysis& analysis, double usual_density_kg_m3)
      : job_(simulation.job()),
        moves_(simulation.program().moves),
        analysis_(analysis),
        usual_density_kg_m3_(usual_density_kg_m3),
        simulator_(simulation) {}

  Overload explained(Overload overload) {
    const Stretch& stretch = analysis_.stretches[overload.worst_stretch];
    simulator_.select(overload.worst_move);
    engagement_ = simulator_.engagement_over(stretch.from_t, stretch.to_t).somewhere;
    overload.cause = cause_of(overload, stretch);
    overload.advice = overload.fixable ? Advice{slower_feed_mm_min(overload)} : remedy_for(stretch);
    if (simulator_.move().turns())
      overload.advice.feed_share = overload.advice.feed_mm_min / simulator_.move().feed_mm_min;
    overload.advice.exempt = is_exempt(job_.feed, simulator_.move());
    return overload;
  }

 private:
  struct Cut {
    int tool;
    double feed_mm_min, rpm;
    bool inch;
    std::array<std::uint32_t, 4> loads;  ///< To five digits.

    bool operator==(const Cut&) const = default;
  };

  Cause cause_of(const Overload& overload, const Stretch& stretch) {
    const Vec3 direction = normalized(engagement_.direction);
    if (direction.z < -0.95) return Cause::plunge;
    const forcemodel::Loads loads =
        simulator_.evaluator_for(engagement_).loads_at(simulator_.move().feed_mm_min, simulator_.rpm());
    if (loads.density_kg_m3 > 1.25 * usual_density_kg_m3_) return Cause::dense_wood;
    if (is_corner(overload, stretch)) return Cause::corner;
    if (direction.z < -0.02) return Cause::ramp;
    if (is_full_slot(stretch)) return Cause::full_slot;
    return grain_tips_it(loads) ? Cause::across_grain : Cause::heavy_cut;
  }

  /// The path turns sharply near the place, and the cut was clearly lighter on the way there.
  bool is_corner(const Overload& overload, const Stretch& worst) const {
    const double diameter_mm = simulator_.tool().cutter.profile.diameter_mm();
    const Vec3 heading = engagement_.direction;
    bool turns = false;
    bool was_lighter = false;
    for (const int step : {-1, 1}) {
      const double reach_mm = step < 0 ? 2 * diameter_mm : diameter_mm;
      double gone_mm = -simulator_.move().length_mm() * (step < 0 ? 1 - worst.middle_t() : worst.middle_t());
      for (std::size_t i = overload.worst_move; i < moves_.size() && !moves_[i].rapid && gone_mm < reach_mm;
           i += step) {
        const Curve& path = moves_[i].path;
        const double length_mm = moves_[i].length_mm();
        for (const Stretch& stretch : analysis_.stretches_of(i)) {
          const double near_mm = gone_mm + length_mm * (step < 0 ? 1 - stretch.to_t : stretch.from_t);
          if (near_mm + length_mm * (stretch.to_t - stretch.from_t) < 0 || near_mm > reach_mm) continue;
          const Vec3 other = path.direction_at(stretch.middle_t());
          if (norm_xy(other) < 0.5) continue;
          turns = turns || other.x * heading.x + other.y * heading.y <
                               std::cos(radians(35)) * norm_xy(other) * norm_xy(heading);
          was_lighter = was_lighter || (step < 0 && stretch.load > 0 && stretch.load < 0.9 * worst.load &&
                                        !is_full_slot(stretch));
        }
        gone_mm += length_mm;
      }
    }
    return turns && was_lighter;
  }

  /// The same cut would hold the limits with the fibre along the feed, which it is not.
  bool grain_tips_it(const forcemodel::Loads& loads) {
    const Vec3 fibre{std::cos(radians(loads.fibre_deg)), std::sin(radians(loads.fibre_deg)), 0};
    if (!job_.law->uses_grain() || std::abs(dot(fibre, engagement_.direction)) > std::cos(radians(30)))
      return false;
    const auto along_feed = grainfield::uniform_field(engagement_.direction, loads.density_kg_m3);
    forcemodel::LoadEvaluator evaluator(simulator_.tool().cutter, *job_.law, *along_feed);
    evaluator.place(engagement_, is_clockwise());
    return holds(evaluator, simulator_.move().feed_mm_min, simulator_.rpm());
  }

  bool is_clockwise() const { return simulator_.move().spindle != gcode::Spindle::counterclockwise; }

  bool holds(forcemodel::LoadEvaluator& evaluator, double feed_mm_min, double rpm) const {
    return worst_share(evaluator.loads_at(feed_mm_min, rpm), job_.limits, simulator_.tool()).share() <= 1;
  }

  double slower_feed_mm_min(const Overload& overload) const {
    double allowed_mm_min = kInfinity;
    for (std::size_t move = overload.first_move; move <= overload.last_move; ++move) {
      for (const Stretch& stretch : analysis_.stretches_of(move)) {
        if (stretch.load > 1) allowed_mm_min = std::min<double>(allowed_mm_min, stretch.allowed_feed_mm_min);
      }
    }
    const double step = feed_step_mm_min(simulator_.move());
    return step * std::floor(allowed_mm_min / step + 1e-4);
  }

  /// Overloads come worst first, so those of a cut that is made again and again follow each other.
  Advice remedy_for(const Stretch& stretch) {
    const gcode::Move& move = simulator_.move();
    const auto rounded = [](float value) { return std::bit_cast<std::uint32_t>(value) >> 6; };
    const Cut cut{move.tool,
                  move.feed_mm_min,
                  simulator_.rpm(),
                  move.inch,
                  {rounded(stretch.power_w), rounded(stretch.peak_force_n), rounded(stretch.load),
                   rounded(stretch.depth_mm)}};
    if (std::exchange(last_cut_, cut) != cut) last_remedy_ = other_remedy();
    return last_remedy_;
  }

  Advice other_remedy() {
    Advice advice{.feed_mm_min = feed_range(job_, simulator_.tool(), simulator_.move()).lowest_mm_min,
                  .rpm = lower_rpm()};
    if (advice.rpm) advice.rpm_feed_mm_min = floor_at_mm_min(*advice.rpm);
    if (simulator_.tool().cutter.profile.nose_height_mm() > 0)
      advice.total_depth_mm = deepest_mm(advice.feed_mm_min);
    return advice;
  }

  double floor_at_mm_min(double rpm) const {
    return std::min(simulator_.move().feed_mm_min, feed_floor_mm_min(simulator_.tool(), rpm));
  }

  /// The nearest speed in the machine's range at which the floor holds the limits. At the same chip, a slower
  /// spindle needs less power.
  std::optional<double> lower_rpm() {
    constexpr double kBeyondSpeed = 1.5;  // At the same chip, no other load falls so far with the speed.
    forcemodel::LoadEvaluator& evaluator = simulator_.evaluator_for(engagement_);
    const double lowest_rpm = std::max(job_.machine.rpm_min, simulator_.rpm() / 3);
    const double step_rpm = 500 * std::ceil(simulator_.rpm() / 12000);
    for (int steps = static_cast<int>(std::ceil(simulator_.rpm() / step_rpm)) - 1;
         steps > 0 && steps * step_rpm >= lowest_rpm; --steps) {
      const double rpm = steps * step_rpm;
      if (rpm > job_.machine.rpm_max) continue;
      const forcemodel::Loads loads = evaluator.loads_at(floor_at_mm_min(rpm), rpm);
      const LimitShare worst = worst_share(loads, job_.limits, simulator_.tool());
      if (worst.share() <= 1) return rpm;
      if (worst.limit != Limit::power && worst.share() > kBeyondSpeed) break;
    }
    return std::nullopt;
  }

  /// The deepest cut that holds the limits at this feed, found by bisection and rounded down.
  std::optional<double> deepest_mm(double feed_mm_min) {
    const std::vector<geometry::EngagedArc>& arcs = engagement_.arcs;
    double bottom_mm = kInfinity;
    double too_deep_mm = 0;
    for (const geometry::EngagedArc& arc : arcs) {
      bottom_mm = std::min<double>(bottom_mm, arc.bottom_mm());
      too_deep_mm = std::max<double>(too_deep_mm, arc.top_mm());
    }
    if (arcs.empty()) return std::nullopt;
    forcemodel::LoadEvaluator& evaluator = simulator_.evaluator_for(engagement_);
    double top_mm = bottom_mm;
    for (int i = 0; i < 10; ++i) {
      const auto trial_mm = static_cast<float>(0.5 * (top_mm + too_deep_mm));
      const geometry::Engagement shallower = truncated(engagement_, trial_mm);
      evaluator.place(shallower, is_clockwise());
      (holds(evaluator, feed_mm_min, simulator_.rpm()) ? top_mm : too_deep_mm) = trial_mm;
    }
    const double depth_mm = 0.93 * (top_mm - bottom_mm);  // The walk's bounds are a little high.
    const double step_mm = (job_.report_inch ? 0.254 : 0.1) * (depth_mm < 1 ? 0.1 : 1);
    if (depth_mm < step_mm) return std::nullopt;
    return step_mm * std::floor(depth_mm / step_mm);
  }

  const Job& job_;
  const std::vector<gcode::Move>& moves_;
  const Analysis& analysis_;
  const double usual_density_kg_m3_;
  MoveSimulator simulator_;
  geometry::Engagement engagement_;  ///< At the worst place.
  Cut last_cut_{};
  Advice last_remedy_;
};

}  // namespace

bool is_full_slot(const Stretch& stretch) { return stretch.slot_share > 0.9F; }

std::vector<Overload> explained(std::vector<Overload> overloads, const Simulation& simulation,
                                const Analysis& analysis, double usual_density_kg_m3, int threads) {
  constexpr std::size_t kPerTask = 128;
  parallel_for((overloads.size() + kPerTask - 1) / kPerTask, threads, [&](std::size_t task) {
    Adviser adviser(simulation, analysis, usual_density_kg_m3);
    for (std::size_t i = task * kPerTask; i < std::min(overloads.size(), (task + 1) * kPerTask); ++i)
      overloads[i] = adviser.explained(overloads[i]);
  });
  return overloads;
}

}  // namespace grainforce
