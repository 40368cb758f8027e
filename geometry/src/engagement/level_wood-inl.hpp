// Included once for each instruction set.
#if defined(GRAINFORCE_LEVEL_WOOD_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef GRAINFORCE_LEVEL_WOOD_INL
#undef GRAINFORCE_LEVEL_WOOD_INL
#else
#define GRAINFORCE_LEVEL_WOOD_INL
#endif

#include <hwy/highway.h>

#include "base/quick_angles.hpp"
#include "engagement/level_covers-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace grainforce::geometry::HWY_NAMESPACE {

/// The wood that some covers leave against the tool's front.
class LevelWood {
 public:
  /// A stretch of the front with wood up to one height, which may be the floor.
  struct Step {
    float from, to, top_mm;
  };
  static constexpr std::size_t kMostSteps = 32;

  explicit LevelWood(const Place& place) : place_(place) {}

  Covers covers;

  std::span<const Step> steps() const { return {steps_.data(), step_count_}; }
  std::span<const Step> wood() const { return {wood_.data(), wood_count_}; }  ///< Those steps that have any.
  /// No sweep above this can lower the wood.
  float ceiling_mm() const {
    return std::ranges::max(wood(), {}, &Step::top_mm).top_mm +
           (place_.stretch ? std::min(0.0F, place_.stretch->shift.z) : 0);
  }

  /// False where there are too many.
  HWY_NOINLINE bool find_steps() {
    constexpr float kLeastRib = 2e-4F;
    step_count_ = wood_count_ = 0;
    for (float from = -kFrontTangent; from < kFrontTangent;) {
      if (step_count_ == kMostSteps) return false;
      const auto [top_mm, to] = covers.step_from(from, place_.stock_span.top_mm);
      wood_[wood_count_] = steps_[step_count_++] = {from, to, top_mm};
      wood_count_ += top_mm > covers.floor_mm() && to - from > kLeastRib ? 1 : 0;
      from = to;
    }
    return true;
  }

  /// Whether the covers from the `first` on cut into the wood that was found before they were added.
  HWY_INLINE bool is_cut_by(std::size_t first, float least_overlap = 0) const {
    for (const Step& step : wood()) {
      if (covers.cut_into(step.from, step.to, step.top_mm,
                          std::min(least_overlap, 0.5F * (step.to - step.from)), first))
        return true;
    }
    return false;
  }

  /// The same for awkward sweeps. Those are held generously, so a slight overlap means nothing.
  HWY_INLINE bool may_be_cut_by(std::size_t first) const { return is_cut_by(first, 2e-3F); }

  /// The ends are rounded to a hundredth of the narrowest step or so, so that like cuts are found equal. All
  /// are rounded alike, or two neighbours could overlap.
  HWY_INLINE void append_traces(std::vector<Trace>& traces) const {
    constexpr float kLikeHeights = 0.1F;
    constexpr float kQuarterTurnRad = kHalfTurnRad / 2;
    const std::span<const Step> steps = wood();
    const float floor_mm = covers.floor_mm();
    float narrowest = 2;
    for (const Step& step : steps) narrowest = std::min(narrowest, step.to - step.from);
    const float parts = narrowest > 0.6F ? 128 : narrowest > 0.15F ? 512 : narrowest > 0.04F ? 2048 : 65536;
    const auto azimuth_rad = [&](float tangent) HWY_ATTR {
      const float quarters = std::abs(tangent) < kFrontTangent
                                 ? quick_atan2(tangent, 1) * (2 / kQuarterTurnRad)
                                 : std::copysign(1.0F, tangent);
      return place_.heading_rad + hn::GetLane(hn::Round(all(quarters * parts))) * (kQuarterTurnRad / parts);
    };
    for (std::size_t i = 0; i < steps.size();) {
      const Step first = steps[i];
      float area = 0;
      for (; i < steps.size() && (area == 0 || steps[i].from == steps[i - 1].to) &&
             std::abs(steps[i].top_mm - first.top_mm) <= kLikeHeights * (first.top_mm - floor_mm);
           ++i) {
        area += (steps[i].to - steps[i].from) * (steps[i].top_mm - floor_mm);
      }
      const float to = steps[i - 1].to;
      const float width_mm = to == first.to ? first.top_mm - floor_mm : area / (to - first.from);
      traces.push_back({azimuth_rad(first.from), azimuth_rad(to), width_mm, -(floor_mm + width_mm / 2)});
    }
  }

 private:
  const Place& place_;
  std::size_t step_count_ = 0, wood_count_ = 0;
  std::array<Step, kMostSteps> steps_, wood_;
};

}  // namespace grainforce::geometry::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
