#pragma once

#include "engine/stretches.hpp"
#include "walk/simulation.hpp"

namespace grainforce {

/// No thinner layer is worth a pass.
inline constexpr double kThinnestLayerMm = 0.05;
/// Depth and feed are chosen so that the feed is at least this many times the floor.
inline constexpr double kWellAboveFloor = 1.5;

/// The heights of the tool's tip between which a stretch's cut grows from nothing to all that it is.
struct TipRange {
  double top_mm = -kInfinity;
  double bottom_mm = kInfinity;

  double depth_mm() const { return top_mm - bottom_mm; }
  void include(const TipRange& other) {
    top_mm = std::max(top_mm, other.top_mm);
    bottom_mm = std::min(bottom_mm, other.bottom_mm);
  }
};

TipRange tip_range(const Simulation& simulation, const gcode::Move& move, const Stretch& stretch);

/// No feed at or above the floor holds the limits.
inline bool is_too_deep(const Stretch& stretch) {
  return stretch.load > 1 && stretch.allowed_feed_mm_min == 0;
}

/// A stretch's load for each mm of its depth: the higher, the thinner its layers have to be.
inline double load_per_mm(const Stretch& stretch) {
  return stretch.load / std::max<double>(stretch.depth_mm, kThinnestLayerMm);
}

/// Where a path dips under a level pass, a V bit meets the wood with all of its flank, however thin the
/// layer. So its added passes run parallel to the path.
inline bool takes_parallel_passes(const Tool& tool) {
  return tool.cutter.profile.shape() == geometry::Shape::vee;
}

/// Estimates the loads at one place if the same path had been cut just before, one layer higher. It only
/// proposes depths: what is made of them is simulated.
class LayerGauge {
 public:
  enum class Passes : std::uint8_t { level, as_added };

  LayerGauge(const Simulation& simulation, Passes passes)
      : job_(simulation.job()), passes_(passes), simulator_(simulation) {}

  /// How high over the stretch's end the tool meets no wood, and at least `least_mm`. In a groove or beside
  /// one, a V bit takes a thin shaving with all of its flank.
  double clearing_lift_mm(std::size_t move, const Stretch& stretch, double least_mm);

  /// The pass before is taken to go straight on. Parallel passes have `most_depth_mm` to cut, at most.
  void place(std::size_t move, const Stretch& stretch, double most_depth_mm = kInfinity);
  /// At the stretch's end, from where the pass before went on along `following`.
  void place_at_end(std::size_t move, const Stretch& stretch, std::span<const gcode::Move> following);

  /// The thickest layer that holds the limits with some room, with the tool `lift_mm` above the move; 0 where
  /// none does.
  double thickest_mm(double feed_mm_min, double lift_mm = 0);

  /// Where none does: the thinnest layer, if it only just holds or the passes are parallel; else 0.
  double easing_mm(double feed_mm_min);

  /// Whether such a layer is all that there is to cut.
  bool is_all(double layer_mm, double lift_mm = 0) const { return layer_mm >= depth_mm_ - lift_mm; }

  /// The feed, lowered until the chip is thin enough. No thinner layer does that for it.
  double within_chip_limit_mm_min(double feed_mm_min);

 private:
  bool is_parallel() const { return passes_ == Passes::as_added && takes_parallel_passes(simulator_.tool()); }
  double thinnest_mm() const;
  /// The largest share of a limit.
  double load_of(double layer_mm, double feed_mm_min, double lift_mm);
  std::vector<Vec3> points_along(std::span<const gcode::Move> moves) const;
  /// The azimuths around `middle_rad` between which a band meets no wood.
  std::pair<double, double> cleared_rad(const geometry::EngagedArc& band, double layer_mm,
                                        std::span<const Vec3> path, double middle_rad) const;
  void cut_with_side(double layer_mm);
  void cut_with_nose(double layer_mm, double top_mm);

  const Job& job_;
  const Passes passes_;
  MoveSimulator simulator_;
  geometry::Engagement whole_;
  geometry::Engagement layer_;
  std::vector<Vec3> ahead_;  ///< Points of the path near the place, for a tool with a nose.
  std::vector<Vec3> behind_;
  double lowest_mm_ = 0;  ///< Of `whole_`, above the tip.
  double highest_mm_ = 0;
  double depth_mm_ = 0;  ///< Of the wood that is to be cut in layers.
};

}  // namespace grainforce
