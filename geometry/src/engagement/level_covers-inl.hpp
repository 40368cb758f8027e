// Included once for each instruction set.
#if defined(GRAINFORCE_LEVEL_COVERS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef GRAINFORCE_LEVEL_COVERS_INL
#undef GRAINFORCE_LEVEL_COVERS_INL
#else
#define GRAINFORCE_LEVEL_COVERS_INL
#endif

#include <hwy/highway.h>

#include <utility>

#include "engagement/level_side.hpp"
#include "engagement/near_sweeps-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace grainforce::geometry::HWY_NAMESPACE {

/// An azimuth is given by the tangent of half its angle from the heading, so the tool's front runs from −1
/// to 1. As with the probes, the last hundredth of it counts as its neighbour does.
inline constexpr float kFrontTangent = 0.9844F;

/// Adds some sweeps of a chain, and any between them as never cut. An arc or a sloping sweep becomes a level
/// chord that holds it.
HWY_INLINE void append_chords(const SweepTree& tree, std::uint32_t index, std::uint32_t bits,
                              LevelChords& chords) {
  const Chain& chain = tree.chains[index];
  const ChainSweeps sweeps = tree.sweeps_of(chain);
  const Offset offset = Offset::of(chain.origin - chords.origin);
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
        field(ChainSweeps::stray_mm) + all(std::max(0.0F, chain.tool->radius - chords.tool_radius_mm)));
    set(LevelChords::travel,
        all(chain.end_travel_mm - chords.origin_travel_mm) - field(ChainSweeps::behind_mm));
    set(LevelChords::sweep,
        hn::IfThenElse(mask_of(bits >> first >> i), hn::Iota(FloatTag(), chain.first_sweep + first + i),
                       all(kUntouched)));
    set(LevelChords::chain, all(index));
  }
  chords.count += count;
}

/// A bit for each sweep of a chain that is no more than its level chord. The others are awkward.
HWY_INLINE std::uint32_t plain_bits(const Chain& chain, const Place& place) {
  const bool is_flat_and_as_wide =
      chain.tool->nose == Outline::Nose::flat && chain.tool->radius >= place.outline->radius;
  return is_flat_and_as_wide ? ~static_cast<std::uint32_t>(chain.arc_bits | chain.sloping_bits) : 0;
}

/// The arcs of the tool's front that some level chords have cleared, and from what height up.
class Covers {
 public:
  /// All chords must have the origin of these.
  HWY_INLINE void start(const Place& place, const LevelChords& chords) {
    place_ = &place;
    const Offset tip = Offset::of(place.tip - chords.origin);
    const auto level = static_cast<float>(1 / norm_xy(place.direction));
    now_ = {tip.x, tip.y, static_cast<float>(place.direction.x) * level,
            static_cast<float>(place.direction.y) * level};
    const Rewind rewind = place.stretch.value_or(Rewind{});
    back_ = {tip.x + rewind.shift.x, tip.y + rewind.shift.y,
             now_.cosine * rewind.cosine - now_.sine * rewind.sine,
             now_.sine * rewind.cosine + now_.cosine * rewind.sine};
    tip_z_ = tip.z + std::min(0.0F, rewind.shift.z);
    floor_mm_ = place.side_floor_mm();
    travel_mm_ = place.travel_mm - chords.origin_travel_mm;
    count_ = 0;
  }

  float floor_mm() const { return floor_mm_; }
  std::size_t count() const { return count_; }
  void drop_from(std::size_t count) { count_ = count; }

  /// False where there are too many.
  HWY_NOINLINE bool add(const LevelChords& chords) {
    for (std::size_t i = 0; i < chords.count; i += lanes()) {
      if (count_ + 4 * lanes() > kMost) return false;
      add_vector(chords, i);
    }
    return true;
  }

  /// How high the wood stands just past an azimuth, and up to which azimuth it stays so.
  HWY_INLINE std::pair<float, float> step_from(float from, float stock_top_mm) const {
    const auto holds = [&](std::size_t i) HWY_ATTR {
      return hn::And(load(&from_[i]) <= all(from), load(&to_[i]) > all(from));
    };
    Floats lowest = all(stock_top_mm);
    for (std::size_t i = 0; i < count_; i += lanes())
      lowest = hn::IfThenElse(holds(i), hn::Min(lowest, load(&top_[i])), lowest);
    const float top_mm = min_of(lowest);
    Floats lasts = all(top_mm < stock_top_mm ? from : kFrontTangent);
    Floats lower_starts = all(kFrontTangent);
    for (std::size_t i = 0; i < count_; i += lanes()) {
      const Floats top = load(&top_[i]);
      lasts = hn::IfThenElse(hn::And(holds(i), top <= all(top_mm + kTieMm)), hn::Max(lasts, load(&to_[i])),
                             lasts);
      const auto is_lower = top < all(top_mm - kTieMm);
      const auto is_lower_ahead = hn::And(is_lower, load(&from_[i]) > all(from));
      lower_starts = hn::IfThenElse(is_lower_ahead, hn::Min(lower_starts, load(&from_[i])), lower_starts);
    }
    return {top_mm, std::min(max_of(lasts), min_of(lower_starts))};
  }

  /// The chain of an arc that spans such a step; negative where none does.
  HWY_INLINE float chain_over(float from, float to, float top_mm) const {
    for (std::size_t i = 0; i < count_; i += lanes()) {
      const auto spans = hn::And(load(&from_[i]) <= all(from), load(&to_[i]) >= all(to));
      if (const std::uint32_t bits = bits_of(hn::And(spans, load(&top_[i]) <= all(top_mm + kTieMm))))
        return chains_[i + std::countr_zero(bits)];
    }
    return -1;
  }

  /// Whether an arc, from the `first` on, cuts into a step.
  HWY_INLINE bool cut_into(float from, float to, float top_mm, float least_overlap, std::size_t first) const {
    for (std::size_t i = first; i < count_; i += lanes()) {
      const Floats overlap = hn::Min(load(&to_[i]), all(to)) - hn::Max(load(&from_[i]), all(from));
      const auto is_lower = load(&top_[i]) < all(top_mm - kTieMm);
      if (!hn::AllFalse(FloatTag(), hn::And(is_lower, overlap > all(least_overlap)))) return true;
    }
    return false;
  }

 private:
  static constexpr std::size_t kMost = 512;
  static constexpr float kBehind = 2;

  /// Where the tool is, and its heading.
  struct Stand {
    float x, y, cosine, sine;
  };
  struct Capsule {
    Floats end_x, end_y, unit_x, unit_y, run;
    Floats wider;  ///< Than the tool.
  };
  /// An arc that passes behind the tool may come out on its other side, and reach from there to `also_to`.
  struct Cover {
    Floats from, to, also_to;
  };

  /// The front half of the tool's circle lies within 1.12 radii of a point half a radius ahead.
  HWY_INLINE static hn::Mask<FloatTag> may_reach(const Capsule& c, Stand at, float radius) {
    const Floats x = c.end_x - all(at.x + 0.5F * radius * at.cosine);
    const Floats y = c.end_y - all(at.y + 0.5F * radius * at.sine);
    const Floats back = clamp(hn::MulAdd(x, c.unit_x, y * c.unit_y), zero(), c.run);
    const Floats reach = c.wider + all(2.12F * radius);
    return squares(hn::NegMulAdd(back, c.unit_x, x), hn::NegMulAdd(back, c.unit_y, y)) < reach * reach;
  }

  // Of all the discs along the chord, the one that reaches farthest round the circle is abreast of the point
  // where the sweep's near edge crosses it, or as near to that as the chord's ends allow.
  HWY_INLINE static Cover cover_of(const Capsule& c, Stand at, float radius) {
    const Floats x = c.end_x - all(at.x);
    const Floats y = c.end_y - all(at.y);
    const Floats signed_beside = hn::MulSub(y, c.unit_x, x * c.unit_y);
    // Seen so that the chord lies to the left.
    const auto is_right = signed_beside < zero();
    const Floats sense = hn::IfThenElse(is_right, all(-1), all(1));
    const Floats beside = hn::Abs(signed_beside);
    const Floats ahead = sense * hn::MulAdd(c.unit_x, all(at.cosine), c.unit_y * all(at.sine));
    const Floats left = sense * hn::MulSub(c.unit_y, all(at.cosine), c.unit_x * all(at.sine));
    const Floats end = hn::MulAdd(x, c.unit_x, y * c.unit_y);
    const Floats first = hn::IfThenElse(is_right, hn::Neg(end), end - c.run);
    const Floats last = hn::IfThenElse(is_right, c.run - end, end);
    const Floats bare = beside - c.wider;
    const Floats crossing = root(bare * (all(2 * radius) - bare));
    const Floats spare2 = c.wider * (c.wider + all(2 * radius));
    auto is_whole = hn::FirstN(FloatTag(), 0);
    auto is_none = is_whole;
    const auto azimuth_by_disc = [&](Floats along, float side) HWY_ATTR {
      const Floats centre_x = hn::MulSub(along, ahead, beside * left);
      const Floats centre_y = hn::MulAdd(along, left, beside * ahead);
      const Floats distance2 = hn::MulAdd(along, along, hn::MulAdd(beside, beside, all(1e-14F)));
      const Floats per_distance2 = all(1) / distance2;
      const Floats toward = (distance2 - spare2) * all(0.5F) * per_distance2;
      const Floats whole2 = all(radius * radius) * per_distance2;
      const Floats across2 = hn::NegMulAdd(toward, toward, whole2);
      const auto misses = across2 < all(1e-6F) * whole2;
      is_whole = hn::Or(is_whole, hn::And(misses, toward < zero()));
      is_none = hn::Or(is_none, misses);
      const Floats across = root(across2) * all(side);
      const Floats point_x = hn::MulSub(toward, centre_x, across * centre_y);
      const Floats point_y = hn::MulAdd(toward, centre_y, across * centre_x);
      // Two forms of the same tangent; each is precise on one half of the circle.
      const auto is_in_front = point_x > zero();
      return hn::IfThenElse(is_in_front, point_y, all(radius) - point_x) /
             hn::IfThenElse(is_in_front, all(radius) + point_x,
                            hn::CopySign(hn::Abs(point_y) + all(1e-20F), point_y));
    };
    const Floats from = azimuth_by_disc(clamp(crossing, first, last), -1);
    const Floats to = azimuth_by_disc(clamp(hn::Neg(crossing), first, last), 1);
    const auto wraps = hn::AndNot(is_none, from > to);
    return {hn::IfThenElse(is_whole, all(-kBehind), hn::IfThenElse(is_none, all(kBehind), from)),
            hn::IfThenElse(hn::Or(is_whole, wraps), all(kBehind), to),
            hn::IfThenElse(wraps, to, all(-kBehind))};
  }

  HWY_INLINE void add_vector(const LevelChords& chords, std::size_t first) {
    const auto field = [&](LevelChords::Field name) HWY_ATTR { return load(&chords.fields[name][first]); };
    const float radius = place_->outline->radius;
    const Floats margin = margin_mm(*place_, all(travel_mm_) - field(LevelChords::travel));
    const Capsule capsule{field(LevelChords::end_x),  field(LevelChords::end_y),
                          field(LevelChords::unit_x), field(LevelChords::unit_y),
                          field(LevelChords::run),    field(LevelChords::wider) + margin};
    const auto is_cut = hn::And(field(LevelChords::sweep) < all(place_->sweep),
                                hn::Iota(FloatTag(), first) < all(chords.count));
    if (hn::AllFalse(FloatTag(), hn::And(is_cut, may_reach(capsule, now_, radius)))) return;
    const Floats top = hn::IfThenElse(
        is_cut, hn::Max(field(LevelChords::z) - all(tip_z_) - margin, all(floor_mm_)), all(kUntouched));
    const Floats chain = field(LevelChords::chain);
    const Cover here = cover_of(capsule, now_, radius);
    if (!place_->stretch) {
      add_arcs(here.from, here.to, top, chain);
      add_arcs(all(-kBehind), here.also_to, top, chain);
      return;
    }
    // Over a stretch, one sweep must hold both ends of the way.
    const Cover there = cover_of(capsule, back_, radius);
    add_arcs(hn::Max(here.from, there.from), hn::Min(here.to, there.to), top, chain);
    add_arcs(all(-kBehind), hn::Min(here.also_to, there.also_to), top, chain);
    add_arcs(here.from, hn::Min(here.to, there.also_to), top, chain);
    add_arcs(there.from, hn::Min(there.to, here.also_to), top, chain);
  }

  HWY_INLINE void add_arcs(Floats from, Floats to, Floats top, Floats chain) {
    const auto matters =
        hn::And(hn::Max(from, all(-kFrontTangent)) < hn::Min(to, all(kFrontTangent)), top < all(kUntouched));
    store(hn::IfThenElse(matters, from, all(kBehind)), &from_[count_]);
    store(to, &to_[count_]);
    store(top, &top_[count_]);
    store(chain, &chains_[count_]);
    count_ += hn::AllFalse(FloatTag(), matters) ? 0 : lanes();
  }

  const Place* place_ = nullptr;
  Stand now_{}, back_{};
  float tip_z_ = 0, floor_mm_ = 0, travel_mm_ = 0;
  std::size_t count_ = 0;
  alignas(64) std::array<float, kMost> from_, to_, top_, chains_;
};

}  // namespace grainforce::geometry::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
