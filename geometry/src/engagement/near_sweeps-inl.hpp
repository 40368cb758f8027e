// Included once for each instruction set.
#if defined(GRAINFORCE_NEAR_SWEEPS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef GRAINFORCE_NEAR_SWEEPS_INL
#undef GRAINFORCE_NEAR_SWEEPS_INL
#else
#define GRAINFORCE_NEAR_SWEEPS_INL
#endif

#include <hwy/highway.h>

#include "base/lanes-inl.hpp"
#include "engagement/near_chains-inl.hpp"
#include "engagement/probes.hpp"
#include "engagement/underside-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace grainforce::geometry::HWY_NAMESPACE {

using namespace grainforce::HWY_NAMESPACE;

/// How much wider and lower than the tool a sweep counts that ended this far back along the path. Just behind
/// the tool it must be next to nothing, or the wake would swallow the front.
HWY_INLINE Floats margin_mm(const Place& place, Floats behind_mm) {
  return clamp(behind_mm * all(0.002F), all(std::max(2e-5F, 4e-6F * place.outline->radius)), all(kSliverMm));
}

/// Adds a slot for some sweeps of a chain, and for any chords between them.
template <bool kPoints>
HWY_INLINE void add_slot(const SweepTree& tree, const Place& place, std::uint32_t index, std::uint32_t bits,
                         NearSweeps& near) {
  const Chain& chain = tree.chains[index];
  const Outline& tool = *chain.tool;
  const Offset tip = Offset::of(place.tip - chain.origin);
  const ChainSweeps sweeps = tree.sweeps_of(chain);
  const auto since_chain_mm = static_cast<float>(place.travel_mm - chain.end_travel_mm);
  const std::uint32_t chord_bits = bits & ~chain.arc_bits;
  const std::size_t first = chord_bits != 0 ? std::countr_zero(chord_bits) : 0;
  const std::size_t count = std::bit_width(chord_bits) - first;
  for (std::size_t i = 0; i < count; i += lanes()) {
    const auto field = [&](ChainSweeps::Field name) HWY_ATTR { return load(sweeps[name] + first + i); };
    const auto set = [&](NearSweeps::Field name, Floats values)
                         HWY_ATTR { store(values, &near.chords[name][near.chord_count + i]); };
    const Floats margin = margin_mm(place, field(ChainSweeps::behind_mm) + all(since_chain_mm));
    const Floats slope = field(ChainSweeps::slope);
    const auto climbs = slope > zero();
    const Floats foot_back = hn::IfThenElseZero(climbs, field(ChainSweeps::run_mm));
    const Floats sense = hn::IfThenElse(climbs, all(-1), all(1));
    const Floats ahead_x = sense * field(ChainSweeps::unit_x);
    const Floats ahead_y = sense * field(ChainSweeps::unit_y);
    const Floats x = field(ChainSweeps::end_x) - all(tip.x);
    const Floats y = field(ChainSweeps::end_y) - all(tip.y);
    const Floats steepness = hn::Max(hn::Abs(slope), all(1e-12F));
    const Floats foot_z = hn::NegMulAdd(slope, foot_back, field(ChainSweeps::end_z)) - all(tip.z) - margin;
    set(NearSweeps::ahead_x, ahead_x);
    set(NearSweeps::ahead_y, ahead_y);
    const Floats to_foot = hn::MulAdd(x, ahead_x, y * ahead_y) + foot_back;
    const Floats beside = hn::MulSub(x, ahead_y, y * ahead_x);
    set(NearSweeps::origin_to_foot, to_foot);
    set(NearSweeps::origin_beside, beside);
    if constexpr (kPoints) {
      const Floats from_axis =
          hn::Sqrt(squares(to_foot - clamp(to_foot, zero(), field(ChainSweeps::run_mm)), beside));
      const bool is_alike = tool.spread == place.outline->spread;
      set(NearSweeps::least_reach, hn::MulAdd(foot_z, all(is_alike ? tool.spread : 0), from_axis) -
                                       all((is_alike ? tool.hull_radius : tool.radius) + 3 * kSliverMm));
    }
    set(NearSweeps::run, field(ChainSweeps::run_mm));
    set(NearSweeps::steepness, steepness);
    // The chord of an arc is put out of reach.
    set(NearSweeps::foot_z, hn::IfThenElse(field(ChainSweeps::stray_mm) > zero(), all(1e9F), foot_z));
    set(NearSweeps::radius2, (all(tool.radius) + margin) * (all(tool.radius) + margin));
    set(NearSweeps::run_per_rise, all(1) / steepness);
    if (tool.nose == Outline::Nose::flat) continue;
    set(NearSweeps::wider, margin);
    if (tool.corner > 0)
      set(NearSweeps::sine, steepness / hn::Sqrt(hn::MulAdd(steepness, steepness, all(1))));
    if (tool.slope > 0) {
      const Floats spare2 = (all(tool.slope) - steepness) * (all(tool.slope) + steepness);
      set(NearSweeps::lead_per_beside, steepness / hn::Sqrt(hn::Max(spare2, all(1e-30F))));
    }
  }
  const std::size_t first_arc = near.arc_count;
  for (std::uint32_t left = bits & chain.arc_bits; left != 0; left &= left - 1) {
    const int i = std::countr_zero(left);
    const float margin =
        hn::GetLane(margin_mm(place, all(sweeps[ChainSweeps::behind_mm][i] + since_chain_mm)));
    near.arcs[near.arc_count++] = LevelArc::of(tree.arcs[chain.arc_of(i)], place.tip, margin, false);
  }
  near.slots[near.slot_count++] = {&tool,
                                   index,
                                   near.chord_count,
                                   near.chord_count + count,
                                   first_arc,
                                   near.arc_count,
                                   (chord_bits & chain.sloping_bits) != 0};
  near.chord_count += count;
}

/// Some vectors of probes, held against the slots. For columns, the measure is the lowest underside of a
/// slot's sweeps; for points, it is below zero where they hold the point. Over a stretch, one sweep must hold
/// the whole of a probe's way.
template <bool kPoints, std::size_t kVectors>
class Gauge {
 public:
  HWY_INLINE void take(const Place& place, const float* x_mm, const float* y_mm, const float* z_mm,
                       const std::array<std::size_t, kVectors>& firsts) {
    back_ = place.stretch ? &*place.stretch : nullptr;
    for (std::size_t i = 0; i < kVectors; ++i) {
      x_[i] = load(x_mm + firsts[i]);
      y_[i] = load(y_mm + firsts[i]);
      z_[i] = kPoints ? load(z_mm + firsts[i]) : zero();
      const Rewind back = back_ != nullptr ? *back_ : Rewind{};
      back_x_[i] =
          hn::MulAdd(x_[i], all(back.cosine), hn::NegMulAdd(y_[i], all(back.sine), all(back.shift.x)));
      back_y_[i] = hn::MulAdd(y_[i], all(back.cosine), hn::MulAdd(x_[i], all(back.sine), all(back.shift.y)));
      back_z_[i] = z_[i] + all(back.shift.z);
    }
  }

  /// `chords` has a bit for each of the slot's that may matter.
  HWY_INLINE void measure(const NearSweeps& near, const NearSweeps::Slot& slot, std::uint32_t chords,
                          Floats (&lows)[kVectors]) const {
    for (Floats& low : lows) low = all(kUntouched);
    switch (slot.tool->nose) {
      case Outline::Nose::flat:
        return measure_with<FlatNose>(near, slot, chords, lows);
      case Outline::Nose::ball:
        return measure_with<BallNose>(near, slot, chords, lows);
      case Outline::Nose::bull:
        return measure_with<BullNose>(near, slot, chords, lows);
      case Outline::Nose::cone:
        return measure_with<ConeNose>(near, slot, chords, lows);
      case Outline::Nose::tapered:
        return measure_with<TaperedNose>(near, slot, chords, lows);
    }
  }

 private:
  template <typename Nose>
  HWY_INLINE void measure_with(const NearSweeps& near, const NearSweeps::Slot& slot, std::uint32_t chords,
                               Floats (&lows)[kVectors]) const {
    const Outline& tool = *slot.tool;
    constexpr bool kHasExcess = kPoints && !std::is_same_v<Nose, BullNose>;
    if constexpr (kHasExcess) {
      measure_chords(near, slot, chords, lows, [&](const Slope& path, Seen at, Floats z) HWY_ATTR {
        return Nose::excess(tool, path, at, z - path.foot_z);
      });
    } else if (slot.is_sloping) {
      measure_chords(near, slot, chords, lows, [&](const Slope& path, Seen at, Floats z) HWY_ATTR {
        return underside<Nose, false>(tool, path, at) - z;
      });
    } else {
      measure_chords(near, slot, chords, lows, [&](const Slope& path, Seen at, Floats z) HWY_ATTR {
        return underside<Nose, true>(tool, path, at) - z;
      });
    }
    for (std::size_t arc = slot.first_arc; arc < slot.arc_end; ++arc) {
      for (std::size_t i = 0; i < kVectors; ++i)
        lows[i] = hn::Min(lows[i], measure_arc<Nose>(tool, near.arcs[arc], i));
    }
  }

  template <typename Measure>
  HWY_INLINE void measure_chords(const NearSweeps& near, const NearSweeps::Slot& slot, std::uint32_t chords,
                                 Floats (&lows)[kVectors], const Measure& measure) const {
    const auto slope_of = [&](std::size_t chord) HWY_ATTR {
      const auto at = [&](NearSweeps::Field name) HWY_ATTR { return all(near.chords[name][chord]); };
      return Slope{at(NearSweeps::ahead_x),       at(NearSweeps::ahead_y), at(NearSweeps::origin_to_foot),
                   at(NearSweeps::origin_beside), at(NearSweeps::run),     at(NearSweeps::steepness),
                   at(NearSweeps::foot_z),        at(NearSweeps::wider),   at(NearSweeps::radius2),
                   at(NearSweeps::run_per_rise),  at(NearSweeps::sine),    at(NearSweeps::lead_per_beside)};
    };
    if (back_ == nullptr) {
      for (; chords != 0; chords &= chords - 1) {
        const Slope path = slope_of(slot.first_chord + std::countr_zero(chords));
        for (std::size_t i = 0; i < kVectors; ++i)
          lows[i] = hn::Min(lows[i], measure(path, Seen(path, x_[i], y_[i]), z_[i]));
      }
      return;
    }
    for (; chords != 0; chords &= chords - 1) {
      const Slope path = slope_of(slot.first_chord + std::countr_zero(chords));
      for (std::size_t i = 0; i < kVectors; ++i) {
        lows[i] = hn::Min(lows[i], hn::Max(measure(path, Seen(path, x_[i], y_[i]), z_[i]),
                                           measure(path, Seen(path, back_x_[i], back_y_[i]), back_z_[i])));
      }
    }
  }

  /// An arc's sweep is not convex, so a way may leave it between its two ends, nearest to the wood left
  /// inside it.
  template <typename Nose>
  HWY_INLINE Floats measure_arc(const Outline& tool, const LevelArc& arc, std::size_t i) const {
    const Floats now = underside<Nose>(tool, arc, x_[i], y_[i]) - z_[i];
    if (back_ == nullptr) return now;
    const Floats way_x = back_x_[i] - x_[i];
    const Floats way_y = back_y_[i] - y_[i];
    const Floats along = (all(arc.centre.x) - x_[i]) * way_x + (all(arc.centre.y) - y_[i]) * way_y;
    const Floats share = clamp(along / (squares(way_x, way_y) + all(1e-20F)), zero(), all(1));
    const Floats between =
        underside<Nose>(tool, arc, hn::MulAdd(share, way_x, x_[i]), hn::MulAdd(share, way_y, y_[i]));
    return hn::Max(hn::Max(now, underside<Nose>(tool, arc, back_x_[i], back_y_[i]) - back_z_[i]),
                   between - hn::MulAdd(share, all(back_->shift.z), z_[i]));
  }

  const Rewind* back_;
  Floats x_[kVectors], y_[kVectors], z_[kVectors], back_x_[kVectors], back_y_[kVectors], back_z_[kVectors];
};

}  // namespace grainforce::geometry::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
