#include "engagement/level_side.hpp"

#include "base/quick_angles.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engagement/level_side.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "engagement/level_covers-inl.hpp"
#include "engagement/near_sweeps-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace grainforce::geometry::HWY_NAMESPACE {

/// Gathers the sweeps that the tool can meet while it stays within a LevelSide's tips.
class LevelGatherer {
 public:
  LevelGatherer(const SweepTree& tree, const Place& place, LevelSide& side)
      : tree_(tree), place_(place), side_(side) {
    place_.sweep = side.until_sweep;
    const float radius = place.outline->radius;
    const auto seen_from = [&](Vec3 from) {
      const Offset least = Offset::of(side.tips.min - from), most = Offset::of(side.tips.max - from);
      return Bounds{{least.x - radius, least.y - radius, most.x + radius, most.y + radius},
                    static_cast<float>(side.ceiling_z - from.z),
                    {}};
    };
    bounds_ = seen_from(place.tip);
    on_bed_ = seen_from({});
  }

  /// False where there are too many.
  bool run() {
    side_.plain.count = side_.awkward.count = 0;
    const bool fits = tree_.branches.empty() || visit(tree_.branches[0]);
    for (LevelChords* chords : {&side_.plain, &side_.awkward})
      store(all(kUntouched), &chords->fields[LevelChords::sweep][chords->count]);
    return fits;
  }

 private:
  bool visit(const Branch& branch) {
    for (std::uint32_t bits = children_near(branch, place_, on_bed_); bits != 0; bits &= bits - 1) {
      const std::uint32_t child = branch.child[std::countr_zero(bits)];
      if (!(branch.holds_chains ? add(tree_.chains[child]) : visit(tree_.branches[child]))) return false;
    }
    return true;
  }

  HWY_INLINE bool add(const Chain& chain) {
    const std::uint32_t near = sweeps_near(tree_, place_, chain, bounds_);
    const bool is_flat_and_as_wide =
        chain.tool->nose == Outline::Nose::flat && chain.tool->radius >= place_.outline->radius;
    const std::uint32_t plain = is_flat_and_as_wide ? near & ~(chain.arc_bits | chain.sloping_bits) : 0;
    if (plain != 0) add(chain, plain, side_.plain);
    if (plain != near) add(chain, near & ~plain, side_.awkward);
    return side_.plain.count + side_.awkward.count <= LevelChords::kMost;
  }

  /// Sweeps between the chosen ones come along, as if they were never cut.
  HWY_INLINE void add(const Chain& chain, std::uint32_t bits, LevelChords& chords) const {
    const ChainSweeps sweeps = tree_.sweeps_of(chain);
    const Offset offset = Offset::of(chain.origin - side_.origin);
    const std::size_t first = std::countr_zero(bits);
    const std::size_t count = std::bit_width(bits) - first;
    for (std::size_t i = 0; i < count; i += lanes()) {
      const auto field = [&](ChainSweeps::Field name) HWY_ATTR { return load(sweeps[name] + first + i); };
      const auto set = [&](LevelChords::Field name, Floats values)
                           HWY_ATTR { store(values, &chords.fields[name][chords.count + i]); };
      const Floats climb = hn::Max(zero(), field(ChainSweeps::slope) * field(ChainSweeps::run_mm));
      set(LevelChords::end_x, field(ChainSweeps::end_x) + all(offset.x));
      set(LevelChords::end_y, field(ChainSweeps::end_y) + all(offset.y));
      set(LevelChords::unit_x, field(ChainSweeps::unit_x));
      set(LevelChords::unit_y, field(ChainSweeps::unit_y));
      set(LevelChords::run, field(ChainSweeps::run_mm));
      set(LevelChords::z, field(ChainSweeps::end_z) + all(offset.z) - climb);
      set(LevelChords::wider,
          field(ChainSweeps::stray_mm) + all(std::max(0.0F, chain.tool->radius - place_.outline->radius)));
      set(LevelChords::travel,
          all(chain.end_travel_mm - side_.origin_travel_mm) - field(ChainSweeps::behind_mm));
      set(LevelChords::sweep,
          hn::IfThenElse(mask_of(bits >> (first + i)), hn::Iota(FloatTag(), chain.first_sweep + first + i),
                         all(kUntouched)));
    }
    chords.count += count;
  }

  const SweepTree& tree_;
  Place place_;
  LevelSide& side_;
  Bounds bounds_{};
  Bounds on_bed_{};
};

/// A stretch of the tool's front, as tangents of half the angle from the heading, with wood up to one height.
struct Step {
  float from, to, top_mm;
};

/// The ends are rounded to a hundredth of the arc or so, so that like cuts are found equal.
HWY_INLINE void append_steps(const Place& place, std::span<const Step> steps, float floor_mm,
                             std::vector<Trace>& traces) {
  constexpr float kLikeHeights = 0.1F;
  const auto angle_rad = [](float tangent) {
    return std::abs(tangent) < kFrontTangent ? 2 * quick_atan2(tangent, 1)
                                             : std::copysign(kHalfTurnRad / 2, tangent);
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
    const float from_rad = angle_rad(first.from);
    const float to_rad = angle_rad(to);
    const float span_rad = to_rad - from_rad;
    const float parts = span_rad > 0.8F ? 128 : span_rad > 0.2F ? 512 : span_rad > 0.05F ? 2048 : 65536;
    const auto rounded = [&](float rad) HWY_ATTR {
      return place.heading_rad +
             hn::GetLane(hn::Round(all(rad * (parts / (kHalfTurnRad / 2))))) * (kHalfTurnRad / 2 / parts);
    };
    traces.push_back({rounded(from_rad), rounded(to_rad), width_mm, -(floor_mm + width_mm / 2)});
  }
}

/// The survey of one place.
class LevelSurvey {
 public:
  LevelSurvey(LevelSide& side, const SweepTree& tree, const Place& place, double ahead_mm)
      : side_(side),
        tree_(tree),
        place_(place),
        ahead_mm_(ahead_mm),
        floor_mm_(std::max(0.0, place.stock_span.bottom_mm)) {}

  bool run(std::vector<Trace>& traces) {
    const Vec3 now{place_.tip.x, place_.tip.y, 0};
    // Over a stretch, a sweep counts only if it also reaches the tool at its end.
    const bool is_at_hand =
        side_.tool == place_.tool && place_.sweep <= side_.until_sweep && side_.tips.contains(now);
    if (!is_at_hand && !gather(side_.last_top_mm)) return false;
    const float sinks_mm = place_.stretch ? std::min(0.0F, place_.stretch->shift.z) : 0;
    for (;;) {
      if (!find_steps()) return false;
      if (wood().empty()) return true;
      const float top_mm = std::ranges::max(wood(), {}, &Step::top_mm).top_mm + sinks_mm;
      const double ceiling_mm = side_.ceiling_z - place_.tip.z;
      if (top_mm <= ceiling_mm) {
        side_.last_top_mm = top_mm;
        break;
      }
      // A higher sweep may have cut that wood. Those of many levels would be too many.
      if (!gather(std::min<double>(top_mm, 4 * std::max<double>(ceiling_mm, 0.05 * place_.outline->radius))))
        return false;
    }
    if (!is_clear_of_awkward_sweeps()) return false;
    append_steps(place_, wood(), floor_mm_, traces);
    return true;
  }

 private:
  static constexpr std::size_t kMostSteps = 24;

  std::span<const Step> wood() const { return {wood_.data(), wood_count_}; }

  HWY_INLINE bool find_steps() {
    constexpr float kLeastRib = 2e-4F;
    if (!covers_.find(side_, side_.plain, place_, floor_mm_)) return false;
    wood_count_ = 0;
    for (float from = -kFrontTangent; from < kFrontTangent;) {
      if (wood_count_ == kMostSteps) return false;
      const auto [top_mm, to] = covers_.step_from(from, place_.stock_span.top_mm);
      wood_[wood_count_] = {from, to, top_mm};
      wood_count_ += top_mm > floor_mm_ && to - from > kLeastRib ? 1 : 0;
      from = to;
    }
    return true;
  }

  HWY_NOINLINE bool gather(double up_to_mm) {
    constexpr std::uint32_t kSweepsAhead = 48;
    constexpr std::size_t kCrowd = 420;
    const double radius_mm = place_.outline->radius;
    // A box round a long slanting stretch would hold too much.
    const Vec3 heading{place_.direction.x, place_.direction.y, 0};
    const double longest_mm =
        3 * radius_mm / std::max(0.01, std::min(std::abs(heading.x), std::abs(heading.y)));
    const Vec3 now{place_.tip.x, place_.tip.y, 0};
    const Vec3 slack{0.4 * radius_mm, 0.4 * radius_mm, 0};
    Box tips{now, now};
    tips.include(now + heading * std::clamp(ahead_mm_, radius_mm, longest_mm));
    side_.tips = {tips.min - slack, tips.max + slack};
    side_.origin = place_.tip;
    side_.origin_travel_mm = place_.travel_mm;
    side_.ceiling_z = place_.tip.z + up_to_mm + 4 * kSliverMm;
    side_.until_sweep = place_.sweep + kSweepsAhead;
    const bool fits = LevelGatherer(tree_, place_, side_).run();
    const std::size_t count = side_.plain.count + side_.awkward.count;
    side_.debt += count > kCrowd ? static_cast<int>(count / kFanOut) : 0;
    side_.tool = fits ? place_.tool : nullptr;
    return fits;
  }

  HWY_INLINE bool is_clear_of_awkward_sweeps() {
    constexpr float kLeastOverlap = 2e-3F;
    if (side_.awkward.count == 0) return true;
    if (!covers_.find(side_, side_.awkward, place_, floor_mm_)) return false;
    for (const Step& step : wood()) {
      if (covers_.any_below(step.from, step.to, step.top_mm,
                            std::min(kLeastOverlap, 0.5F * (step.to - step.from))))
        return false;
    }
    return true;
  }

  LevelSide& side_;
  const SweepTree& tree_;
  const Place& place_;
  const double ahead_mm_;
  const float floor_mm_;
  std::size_t wood_count_ = 0;
  std::array<Step, kMostSteps> wood_;
  Covers covers_;
};

bool survey_level_side(LevelSide& side, const SweepTree& tree, const Place& place, double ahead_mm,
                       std::vector<Trace>& traces) {
  return LevelSurvey(side, tree, place, ahead_mm).run(traces);
}

}  // namespace grainforce::geometry::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace grainforce::geometry {

HWY_EXPORT(survey_level_side);

bool LevelSide::survey(const SweepTree& tree, const Place& place, double ahead_mm,
                       std::vector<Trace>& traces) {
  constexpr int kSavedChains = 3, kMostDebt = 200, kRests = 200;
  if (place.outline->nose != Outline::Nose::flat || !place.is_slab || place.own_arc) return false;
  if (rests > 0) {
    --rests;
    return false;
  }
  const bool succeeds = HWY_DYNAMIC_DISPATCH(survey_level_side)(*this, tree, place, ahead_mm, traces);
  debt = std::max(0, debt + (succeeds ? -kSavedChains : kSavedChains));
  if (debt > kMostDebt) {
    rests = kRests;
    debt = kMostDebt * 3 / 4;
  }
  return succeeds;
}

}  // namespace grainforce::geometry
#endif
