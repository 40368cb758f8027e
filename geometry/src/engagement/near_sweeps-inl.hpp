// Included once for each instruction set.
#if defined(GRAINFORCE_NEAR_SWEEPS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef GRAINFORCE_NEAR_SWEEPS_INL
#undef GRAINFORCE_NEAR_SWEEPS_INL
#else
#define GRAINFORCE_NEAR_SWEEPS_INL
#endif

#include <hwy/highway.h>

#include "base/lanes-inl.hpp"
#include "engagement/probes.hpp"
#include "engagement/underside-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace grainforce::geometry::HWY_NAMESPACE {

using namespace grainforce::HWY_NAMESPACE;

/// The box of some probes, relative to the tip.
struct Bounds {
  float min_x, min_y, max_x, max_y, max_z;
};

/// The sweeps of a few chains that come near the probes, laid out so that one loop with no branch in it holds
/// a vector of probes against them all. Each chain has a slot.
class NearSweeps {
 public:
  static constexpr std::size_t kMostChains = 8;
  static constexpr std::size_t kMostSlots = kMostChains + 1;  ///< The last is for the arc being cut.

  NearSweeps(const SweepTree& tree, const Place& place)
      : tree_(tree), place_(place), least_margin_mm_(std::max(2e-5, 4e-6 * place.tool->radius_mm())) {}

  std::size_t slots() const { return slots_; }
  std::span<const std::uint32_t> chains() const { return {chains_.data(), chain_count_}; }

  HWY_NOINLINE void gather(std::span<const std::uint32_t> chains, const Bounds& box, bool with_own_arc) {
    std::array<std::uint32_t, kMostSlots> near_bits;
    std::size_t kept = 0;
    for (const std::uint32_t chain : chains) {
      chains_[kept] = chain;
      near_bits[kept] = sweeps_that_matter(tree_.chains[chain], box);
      kept += near_bits[kept] != 0 ? 1 : 0;
    }
    slots_ = chain_count_ = kept;
    run_count_ = chord_count_ = arc_count_ = 0;
    for (std::size_t slot = 0; slot < kept; ++slot) add(slot, tree_.chains[chains_[slot]], near_bits[slot]);
    if (!with_own_arc) return;
    arcs_[arc_count_++] = {LevelArc::of(*place_.own_arc, place_.tip, 0, true), slots_++, true};
    close_run(*place_.tool, false);
  }

  /// Writes a vector for each slot, `stride` apart. For columns that is the lowest underside of its sweeps;
  /// for points, below zero where they hold the point. Over a stretch, one sweep must hold the whole of its way.
  template <bool kPoints>
  HWY_INLINE void measure(Floats x, Floats y, Floats z, float* lows, std::size_t stride) const {
    Way way{x, y, z, x, y, zero()};
    if (const auto& back = place_.stretch) {
      way.back_x = hn::MulAdd(x, all(back->cosine), hn::NegMulAdd(y, all(back->sine), all(back->shift.x)));
      way.back_y = hn::MulAdd(y, all(back->cosine), hn::MulAdd(x, all(back->sine), all(back->shift.y)));
      way.back_up = all(back->shift.z);
    }
    std::size_t chord = 0;
    std::size_t arc = 0;
    for (const Run& run : std::span(runs_.data(), run_count_)) {
      with_nose(run.outline, [&]<typename Nose>() HWY_ATTR {
        if (run.is_sloping) {
          measure_chords<kPoints, Nose, false>(run, chord, way, lows, stride);
        } else {
          measure_chords<kPoints, Nose, true>(run, chord, way, lows, stride);
        }
        for (; arc < run.arc_end; ++arc) {
          float* low = lows + arcs_[arc].slot * stride;
          const Floats under = arc_underside<Nose>(run.outline, arcs_[arc].shape, way);
          store(hn::Min(kPoints ? under - z : under, arcs_[arc].is_first ? all(kUntouched) : load(low)), low);
        }
      });
      chord = run.chord_end;
    }
  }

 private:
  enum Field : std::uint8_t {
    ahead_x,
    ahead_y,
    origin_to_foot,
    origin_beside,
    run_mm,
    steepness,
    foot_z,
    wider,
    radius2,
    run_per_rise,
    sine,
    lead_per_beside,
    fresh,  ///< Far above all for a slot's first chord, and far below for the others.
    kFields
  };
  /// Slots that follow each other and have one tool.
  struct Run {
    const Profile* tool;
    Outline outline;
    std::size_t chord_end;
    std::size_t arc_end;
    bool is_sloping;
  };
  struct Arc {
    LevelArc shape;
    std::size_t slot;
    bool is_first;
  };
  /// Where some probes are, and where they were at the start of the stretch.
  struct Way {
    Floats x, y, z, back_x, back_y, back_up;
  };

  template <typename Action>
  HWY_INLINE static void with_nose(const Outline& tool, const Action& action) {
    const bool has_corner = tool.corner > 0;
    if (tool.slope > 0)
      return has_corner ? action.template operator()<TaperedNose>() : action.template operator()<ConeNose>();
    if (!has_corner) return action.template operator()<FlatNose>();
    return tool.flat > 0 ? action.template operator()<BullNose>() : action.template operator()<BallNose>();
  }

  /// The sweeps that come near the box, by a separating-axis test on each chord.
  HWY_INLINE std::uint32_t sweeps_that_matter(const Chain& chain, const Bounds& box) const {
    const Offset tip = Offset::of(place_.tip - chain.origin);
    const ChainSweeps sweeps = tree_.sweeps_of(chain);
    // Up to the probes' top, a pointed tool may be far narrower than its full radius.
    const Profile& tool = *chain.tool;
    const Floats spread = all(tool.cone_slope() > 0 ? 1 / static_cast<float>(tool.cone_slope()) : 0);
    std::uint32_t bits = 0;
    for (std::size_t i = 0; i < chain.count; i += lanes()) {
      const Floats to_end_x =
          load(sweeps[ChainSweeps::end_x] + i) - all(tip.x + 0.5F * (box.min_x + box.max_x));
      const Floats to_end_y =
          load(sweeps[ChainSweeps::end_y] + i) - all(tip.y + 0.5F * (box.min_y + box.max_y));
      const Floats unit_x = load(sweeps[ChainSweeps::unit_x] + i);
      const Floats unit_y = load(sweeps[ChainSweeps::unit_y] + i);
      const Floats run = load(sweeps[ChainSweeps::run_mm] + i);
      const Floats stray = load(sweeps[ChainSweeps::stray_mm] + i);
      const Floats back = clamp(hn::MulAdd(to_end_x, unit_x, to_end_y * unit_y), zero(), run);
      const Floats x = hn::Abs(hn::NegMulAdd(back, unit_x, to_end_x));
      const Floats y = hn::Abs(hn::NegMulAdd(back, unit_y, to_end_y));
      const Floats distance2 = squares(x, y);
      const Floats gap =
          distance2 - x * all(0.5F * (box.max_x - box.min_x)) - y * all(0.5F * (box.max_y - box.min_y));
      const Floats lowest = load(sweeps[ChainSweeps::end_z] + i) -
                            hn::Max(zero(), load(sweeps[ChainSweeps::slope] + i) * run) - stray;
      const Floats depth = all(tip.z + box.max_z + kSliverMm) - lowest;
      const Floats radius =
          hn::Min(all(tool.radius_mm()), hn::MulAdd(depth, spread, all(tool.corner_end_radius_mm())));
      const Floats reach = radius + stray + all(2 * kSliverMm);
      bits |= bits_of(hn::And(gap * hn::Abs(gap) <= reach * reach * distance2, depth > zero())) << i;
    }
    return bits & chain.bits_before(place_.sweep);
  }

  HWY_INLINE void close_run(const Profile& tool, bool is_sloping) {
    if (run_count_ == 0 || runs_[run_count_ - 1].tool != &tool)
      runs_[run_count_++] = {&tool, Outline::of(tool), 0, 0, false};
    Run& run = runs_[run_count_ - 1];
    run.chord_end = chord_count_;
    run.arc_end = arc_count_;
    run.is_sloping |= is_sloping;
  }

  HWY_NOINLINE void add(std::size_t slot, const Chain& chain, std::uint32_t bits) {
    const std::uint32_t chord_bits = bits & ~chain.arc_bits;
    lay_out(slot, chain, std::countr_zero(chord_bits));
    for (std::uint32_t left = chord_bits; left != 0; left &= left - 1)
      chords_[chord_count_++] = slot * kFanOut + std::countr_zero(left);
    for (std::uint32_t left = bits & chain.arc_bits; left != 0; left &= left - 1) {
      const int i = std::countr_zero(left);
      const float margin = table_[wider][slot * kFanOut + i];
      arcs_[arc_count_++] = {LevelArc::of(tree_.arcs[chain.arc_of(i)], place_.tip, margin, false), slot,
                             left == bits};
    }
    close_run(*chain.tool, (bits & chain.sloping_bits) != 0);
  }

  HWY_INLINE void lay_out(std::size_t slot, const Chain& chain, int first_chord) {
    const Offset tip = Offset::of(place_.tip - chain.origin);
    const ChainSweeps sweeps = tree_.sweeps_of(chain);
    const Floats flank = all(chain.tool->cone_slope());
    for (std::size_t i = 0; i < chain.count; i += lanes()) {
      const auto field = [&](ChainSweeps::Field name) HWY_ATTR { return load(sweeps[name] + i); };
      const auto set = [&](Field name, Floats values) HWY_ATTR {
        store(values, &table_[name][slot * kFanOut + i]);
      };
      // Just behind the tool the margin must be next to nothing, or the wake would swallow the front.
      const Floats behind = field(ChainSweeps::behind_mm) + all(place_.travel_mm - chain.end_travel_mm);
      const Floats margin = clamp(behind * all(0.002F), all(least_margin_mm_), all(kSliverMm));
      const Floats slope = field(ChainSweeps::slope);
      const auto climbs = slope > zero();
      const Floats foot_back = hn::IfThenElseZero(climbs, field(ChainSweeps::run_mm));
      const Floats sense = hn::IfThenElse(climbs, all(-1), all(1));
      const Floats along_x = sense * field(ChainSweeps::unit_x);
      const Floats along_y = sense * field(ChainSweeps::unit_y);
      const Floats x = field(ChainSweeps::end_x) - all(tip.x);
      const Floats y = field(ChainSweeps::end_y) - all(tip.y);
      const Floats steep = hn::Max(hn::Abs(slope), all(1e-12F));
      const Floats radius = all(chain.tool->radius_mm()) + margin;
      set(ahead_x, along_x);
      set(ahead_y, along_y);
      set(origin_to_foot, hn::MulAdd(x, along_x, y * along_y) + foot_back);
      set(origin_beside, hn::MulSub(x, along_y, y * along_x));
      set(run_mm, field(ChainSweeps::run_mm));
      set(steepness, steep);
      set(foot_z, hn::NegMulAdd(slope, foot_back, field(ChainSweeps::end_z)) - all(tip.z) - margin);
      set(wider, margin);
      set(radius2, radius * radius);
      set(run_per_rise, all(1) / steep);
      set(fresh, hn::IfThenElse(hn::Iota(FloatTag(), i) == all(first_chord), all(kUntouched), all(-kUntouched)));
      if (chain.tool->corner_radius_mm() > 0) set(sine, steep / hn::Sqrt(hn::MulAdd(steep, steep, all(1))));
      if (chain.tool->cone_slope() > 0)
        set(lead_per_beside, steep / hn::Sqrt(hn::Max((flank - steep) * (flank + steep), all(1e-30F))));
    }
  }

  template <bool kPoints, typename Nose, bool kLevel>
  HWY_INLINE void measure_chords(const Run& run, std::size_t first, const Way& way, float* lows,
                                 std::size_t stride) const {
    const Outline tool = run.outline;
    const auto value_at = [&](const Slope& path, Floats x, Floats y, Floats up) HWY_ATTR {
      if constexpr (kPoints && !(kLevel && std::is_same_v<Nose, BullNose>)) {
        return Nose::excess(tool, path, Seen(path, x, y), way.z + up - path.foot_z);
      } else {
        return underside<Nose, kLevel>(tool, path, Seen(path, x, y)) - (kPoints ? way.z + up : up);
      }
    };
    const auto for_each_chord = [&](const auto& value_of) HWY_ATTR {
      Floats low = zero();
      for (const std::size_t i : std::span(chords_).first(run.chord_end).subspan(first)) {
        const auto at = [&](Field name) HWY_ATTR { return all(table_[name][i]); };
        const Slope path{at(ahead_x),   at(ahead_y),      at(origin_to_foot), at(origin_beside),
                         at(run_mm),    at(steepness),    at(foot_z),         at(wider),
                         at(radius2),   at(run_per_rise), at(sine),           at(lead_per_beside)};
        low = hn::Min(hn::Max(low, at(fresh)), value_of(path));
        store(low, lows + i / kFanOut * stride);
      }
    };
    if (!place_.stretch)
      return for_each_chord([&](const Slope& path) HWY_ATTR { return value_at(path, way.x, way.y, all(-0.0F)); });
    for_each_chord([&](const Slope& path) HWY_ATTR {
      return hn::Max(value_at(path, way.x, way.y, all(-0.0F)), value_at(path, way.back_x, way.back_y, way.back_up));
    });
  }

  /// An arc's sweep is not convex, so a way may leave it between its two ends.
  template <typename Nose>
  HWY_INLINE Floats arc_underside(const Outline& tool, const LevelArc& arc, const Way& way) const {
    const Floats now = arc.underside<Nose>(tool, way.x, way.y);
    if (!place_.stretch) return now;
    const Floats share = arc.share_nearest_centre(way.x, way.y, way.back_x, way.back_y);
    const Floats between = arc.underside<Nose>(tool, hn::MulAdd(share, way.back_x - way.x, way.x),
                                               hn::MulAdd(share, way.back_y - way.y, way.y));
    return hn::Max(hn::Max(now, arc.underside<Nose>(tool, way.back_x, way.back_y) - way.back_up),
                   hn::NegMulAdd(share, way.back_up, between));
  }

  const SweepTree& tree_;
  const Place& place_;
  const float least_margin_mm_;
  std::size_t slots_ = 0, chain_count_ = 0, run_count_ = 0, chord_count_ = 0, arc_count_ = 0;
  std::array<std::uint32_t, kMostSlots> chains_;
  std::array<Run, kMostSlots> runs_;
  std::array<std::uint16_t, kMostChains * kFanOut> chords_;  ///< Into the table.
  alignas(64) std::array<std::array<float, kMostChains * kFanOut>, kFields> table_;
  std::array<Arc, kMostChains * kFanOut + 1> arcs_;
};

}  // namespace grainforce::geometry::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
