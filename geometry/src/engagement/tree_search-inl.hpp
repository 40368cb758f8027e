// The search through the tree. Included once for each instruction set.
#if defined(GRAINFORCE_TREE_SEARCH_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef GRAINFORCE_TREE_SEARCH_INL
#undef GRAINFORCE_TREE_SEARCH_INL
#else
#define GRAINFORCE_TREE_SEARCH_INL
#endif

#include <hwy/highway.h>

#include "engagement/probes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace grainforce::geometry::HWY_NAMESPACE {

struct Rectangle {
  float min_x = kFar, min_y = kFar, max_x = -kFar, max_y = -kFar;

  void include(const Rectangle& other, float out_mm = 0) {
    *this = {std::min(min_x, other.min_x - out_mm), std::min(min_y, other.min_y - out_mm),
             std::max(max_x, other.max_x + out_mm), std::max(max_y, other.max_y + out_mm)};
  }
};

/// No less than the angle from straight over the axis to a point.
HWY_INLINE float widest_angle_rad(float aside_mm, float up_mm) {
  return up_mm <= 0 ? kHalfTurnRad : aside_mm / (aside_mm > 0 ? up_mm : up_mm + aside_mm * aside_mm / up_mm);
}

/// Where some probes are round the stock's axis, at the two ends of a stretch.
struct AroundAxis {
  float min_along_mm, max_along_mm;  ///< From the tip at the end.
  float min_rad, max_rad;  ///< How far the stock must turn on from there, to bring them over the axis.
  float farthest_mm;

  /// The probes lie in a rectangle about the tool's axis.
  HWY_NOINLINE static AroundAxis of(const Stretch& stretch, bool with_start, const Rectangle& own,
                                    float height_mm) {
    const StockAxis& axis = *stretch.axis;
    const bool along_x = axis.along == 0;
    AroundAxis around{kFar, -kFar, kFar, -kFar, 0};
    for (std::size_t end = with_start ? kStart : kEnd; end <= kEnd; ++end) {
      const Offset tip = Offset::of(stretch.tips[end] - axis.through);
      const auto shift_mm =
          static_cast<float>(stretch.tips[end][axis.along] - stretch.tips[kEnd][axis.along]);
      around.min_along_mm = std::min(around.min_along_mm, shift_mm + (along_x ? own.min_x : own.min_y));
      around.max_along_mm = std::max(around.max_along_mm, shift_mm + (along_x ? own.max_x : own.max_y));
      const float least_mm = along_x ? -tip.y - own.max_y : tip.x + own.min_x;
      const float most_mm = along_x ? -tip.y - own.min_y : tip.x + own.max_x;
      const float up_mm = tip.z + height_mm, turned_rad = end == kStart ? stretch.stock_turn_rad : 0;
      around.farthest_mm = std::max(
          around.farthest_mm, std::sqrt(std::max(least_mm * least_mm, most_mm * most_mm) + up_mm * up_mm));
      around.min_rad = std::min(around.min_rad, -widest_angle_rad(-least_mm, up_mm) - turned_rad);
      around.max_rad = std::max(around.max_rad, widest_angle_rad(most_mm, up_mm) - turned_rad);
    }
    return around;
  }
};

/// Where some probes of a ring are on a stretch, from the tip at its end.
struct RingBounds {
  Rectangle box;
  float top_mm = -kFar, bottom_mm = 0;
  AroundAxis around;  ///< Where the stock has one.

  RingBounds() = default;
  HWY_INLINE RingBounds(const Stretch& stretch, bool with_start, const Probes& probes, Bits chosen,
                        float height_mm) {
    if (chosen == 0) return;
    Floats min_x = all(kFar), min_y = all(kFar), max_x = all(-kFar), max_y = all(-kFar);
    for (std::size_t i = 0; i < kProbes; i += lanes()) {
      const auto is_chosen = mask_of(chosen >> i);
      const Floats x = load(&probes.x_mm[i]), y = load(&probes.y_mm[i]);
      min_x = hn::IfThenElse(is_chosen, hn::Min(min_x, x), min_x);
      min_y = hn::IfThenElse(is_chosen, hn::Min(min_y, y), min_y);
      max_x = hn::IfThenElse(is_chosen, hn::Max(max_x, x), max_x);
      max_y = hn::IfThenElse(is_chosen, hn::Max(max_y, y), max_y);
    }
    box = {min_of(min_x), min_of(min_y), max_of(max_x), max_of(max_y)};
    if (stretch.axis != nullptr) {
      Rectangle own;
      own.include(box, probes.bulge_mm + kSliverMm);
      around = AroundAxis::of(stretch, with_start, own, height_mm);
    }
    const Offset back = with_start ? stretch.back : Offset{};
    const float tilt_rad = with_start ? stretch.tilt_rad : 0;
    box.include({box.min_x + back.x, box.min_y + back.y, box.max_x + back.x, box.max_y + back.y},
                probes.bulge_mm + tilt_rad * height_mm +
                    (with_start ? std::abs(stretch.turn_rad) * stretch.tool->radius : 0));
    top_mm = height_mm + std::max(0.0F, back.z) + tilt_rad * stretch.tool->radius;
    bottom_mm = height_mm + std::min(0.0F, back.z) - tilt_rad * stretch.tool->radius;
  }

  /// The box around these when they are turned about the tip.
  RingBounds tilted(int along, Rotation angle) const {
    if (top_mm == -kFar) return *this;
    const Box own =
        StockAxis{along}.turned({{box.min_x, box.min_y, bottom_mm}, {box.max_x, box.max_y, top_mm}}, angle);
    const Offset low = Offset::of(own.min), high = Offset::of(own.max);
    RingBounds turned;
    turned.box = {low.x, low.y, high.x, high.y};
    turned.top_mm = high.z;
    turned.bottom_mm = low.z;
    return turned;
  }
};

/// Those of all rings together, in the stock's frame.
struct Bounds {
  Rectangle box;
  float min_z = kFar, max_z = -kFar;
  float farthest_mm = 0;  ///< From the stock's axis.
  /// The box with each ring widened by its height times the tool's spread. Another pass of that tool can
  /// reach a probe only with the tip of its hull in here.
  Rectangle spread_box;

  HWY_INLINE Bounds(const Stretch& stretch, std::span<const RingBounds> rings) {
    const StockAxis* axis = stretch.axis;
    const Offset tip = Offset::of(axis != nullptr ? axis->turned(stretch.tips[kEnd], stretch.angles[kEnd])
                                                  : stretch.tips[kEnd]);
    for (const RingBounds& ring : rings) {
      const auto [own, top_mm, bottom_mm, around] =
          axis != nullptr ? ring.tilted(axis->along, stretch.angles[kEnd]) : ring;
      if (top_mm == -kFar) continue;
      if (axis != nullptr) farthest_mm = std::max(farthest_mm, ring.around.farthest_mm);
      const Rectangle on_bed{own.min_x + tip.x, own.min_y + tip.y, own.max_x + tip.x, own.max_y + tip.y};
      box.include(on_bed);
      spread_box.include(on_bed, (tip.z + top_mm) * stretch.tool->spread);
      min_z = std::min(min_z, tip.z + bottom_mm);
      max_z = std::max(max_z, tip.z + top_mm);
    }
  }
};

/// Finds the chains that may reach some probes, a few at a time and roughly the deepest first. It goes level
/// by level, so that a processor need neither guess its way nor wait for one branch before it tests the next.
class NearChains {
 public:
  HWY_INLINE NearChains(const SweepTree& tree, const Stretch& stretch)
      : branches_(tree.branches.data()),
        sweep_(static_cast<std::int32_t>(stretch.first_uncut)),
        spread_(stretch.tool->spread),
        is_tilted_(stretch.axis != nullptr),
        end_(tree.branches.empty() ? 0 : 1) {
    numbers_[0] = 0;
  }

  /// Empty at the end. The bounds may shrink from call to call.
  HWY_NOINLINE std::span<const std::uint32_t> next(const Bounds on_bed) {
    const hn::RebindToUnsigned<FloatTag> tag;
    std::size_t first = first_, end = end_, chains_end = kChains;
    while (first < end && chains_end < kChains + kEnough) {
      // Taking the latest branch instead keeps a long queue within its room.
      const Branch& branch = branches_[numbers_[end > kLongQueue ? --end : first++]];
      const std::size_t start = branch.holds_chains ? chains_end : end;
      std::size_t count = 0;
      for (std::size_t i = 0; i < kFanOut; i += lanes()) {
        const auto is_near = hn::RebindMask(tag, children_near(branch, i, on_bed));
        hn::StoreU(hn::Compress(hn::LoadU(tag, &branch.child[i]), is_near), tag, &numbers_[start + count]);
        count += hn::CountTrue(tag, is_near);
      }
      const std::size_t chains = count * static_cast<std::size_t>(branch.holds_chains);
      chains_end += chains;
      end += count - chains;
    }
    first_ = first;
    end_ = end;
    return {&numbers_[kChains], chains_end - kChains};
  }

 private:
  static constexpr std::size_t kEnough = 8;
  static constexpr std::size_t kLongQueue = 512;
  static constexpr std::size_t kChains = kLongQueue + 9 * kFanOut;  ///< No tree has more levels.

  HWY_INLINE hn::Mask<FloatTag> children_near(const Branch& branch, std::size_t i,
                                              const Bounds& on_bed) const {
    const hn::RebindToSigned<FloatTag> whole;
    const auto overlaps = [&](const Rectangle& box, Floats inset) HWY_ATTR {
      return hn::And(hn::And(load(&branch.min_x[i]) + inset <= all(box.max_x),
                             load(&branch.max_x[i]) - inset >= all(box.min_x)),
                     hn::And(load(&branch.min_y[i]) + inset <= all(box.max_y),
                             load(&branch.max_y[i]) - inset >= all(box.min_y)));
    };
    const auto is_cut = hn::And(hn::LoadU(whole, &branch.first_sweep[i]) < hn::Set(whole, sweep_),
                                hn::LoadU(whole, &branch.outdone_at[i]) > hn::Set(whole, sweep_));
    const Floats taper = load(&branch.taper[i]);
    const Floats widest_z = load(&branch.widest_z[i]);
    const auto matters =
        hn::And(hn::And(load(&branch.min_z[i]) < all(on_bed.max_z), hn::RebindMask(FloatTag(), is_cut)),
                overlaps(on_bed.box, hn::Max(zero(), widest_z - all(on_bed.max_z)) * taper));
    if (is_tilted_)
      return hn::And(matters,
                     hn::And(load(&branch.max_z[i]) > all(on_bed.min_z), widest_z < all(on_bed.farthest_mm)));
    if (spread_ == 0) return matters;
    return hn::And(matters, hn::Or(taper != all(spread_), overlaps(on_bed.spread_box, widest_z * taper)));
  }

  const Branch* const branches_;
  const std::int32_t sweep_;
  const float spread_;
  const bool is_tilted_;
  std::size_t first_ = 0, end_;
  std::array<std::uint32_t, kChains + kEnough + 2 * kFanOut>
      numbers_;  ///< Of waiting branches, then of chains.
};

/// For each ring, the sweeps of a chain that come near it, by a separating-axis test on each chord. Returns
/// those that come near any.
HWY_INLINE Bits find_near_sweeps(const SweepTree& tree, const Stretch& stretch, const Chain& chain,
                                 Vec3 tool_tip, std::span<const RingBounds> rings, Bits* near_ring) {
  const Offset tip = Offset::of(tool_tip - chain.origin);
  const ChainSweeps sweeps = tree.sweeps_of(chain);
  const std::uint32_t count = std::min(chain.count, stretch.first_uncut - chain.first_sweep);
  Bits near_any = 0;
  std::fill_n(near_ring, rings.size(), 0);
  for (std::size_t i = 0; i < count; i += lanes()) {
    const auto field = [&](ChainSweeps::Field name) HWY_ATTR { return load(sweeps[name] + i); };
    const Floats end_x = field(ChainSweeps::end_x) - all(tip.x),
                 end_y = field(ChainSweeps::end_y) - all(tip.y);
    const Floats unit_x = field(ChainSweeps::unit_x), unit_y = field(ChainSweeps::unit_y);
    const Floats run = field(ChainSweeps::run_mm);
    const Floats lowest = hn::IfThenElse(
        field(ChainSweeps::outdone_at) > all(static_cast<float>(stretch.first_uncut)),
        field(ChainSweeps::end_z) - all(tip.z + kSliverMm) - hn::Max(zero(), field(ChainSweeps::slope) * run),
        all(kFar));
    const Floats wider = hn::Abs(field(ChainSweeps::sagitta_mm)) + all(3 * kSliverMm);
    for (std::size_t ring = 0; ring < rings.size(); ++ring) {
      const auto& [box, top_mm, bottom_mm, around] = rings[ring];
      if (top_mm == -kFar) continue;
      const Floats to_end_x = end_x - all(0.5F * (box.min_x + box.max_x));
      const Floats to_end_y = end_y - all(0.5F * (box.min_y + box.max_y));
      const Floats back = clamp(hn::MulAdd(to_end_x, unit_x, to_end_y * unit_y), zero(), run);
      const Floats x = hn::Abs(hn::NegMulAdd(back, unit_x, to_end_x)),
                   y = hn::Abs(hn::NegMulAdd(back, unit_y, to_end_y));
      const Floats distance2 = squares(x, y);
      const Floats gap =
          distance2 - x * all(0.5F * (box.max_x - box.min_x)) - y * all(0.5F * (box.max_y - box.min_y));
      const Floats reach = radius_at(*chain.tool, all(top_mm) - lowest) + wider;
      near_ring[ring] |=
          bits_of(hn::And(gap * hn::Abs(gap) <= reach * reach * distance2, lowest < all(top_mm))) << i;
      near_any |= near_ring[ring];
    }
  }
  return near_any & ((1U << count) - 1);
}

/// The same for a long winding, whose middle the stock reaches by turning on by `middle_rad`.
HWY_INLINE Bits find_near_winding(const Winding& winding, const Outline& tool, float middle_mm,
                                  float middle_rad, std::span<const RingBounds> rings, Bits* near_ring) {
  const float per_rad = 1 / winding.turn_rad, lowest_mm = winding.lowest_mm();
  Bits near_any = 0;
  for (std::size_t i = 0; i < rings.size(); ++i) {
    near_ring[i] = 0;
    const AroundAxis& around = rings[i].around;
    if (rings[i].top_mm == -kFar || around.farthest_mm < lowest_mm) continue;
    const float radius_mm = hn::GetLane(radius_at(tool, all(around.farthest_mm - lowest_mm))) + 3 * kSliverMm;
    // The part of the winding that passes the probes, in shares from its middle.
    float from = -0.5F, to = 0.5F;
    if (around.max_rad - around.min_rad < kHalfTurnRad / 2) {
      const auto reach_rad = [&](float aside_mm) {
        return widest_angle_rad(aside_mm, aside_mm > 0 ? lowest_mm : around.farthest_mm);
      };
      const float min_rad = around.min_rad - reach_rad(radius_mm - winding.aside_mm),
                  max_rad = around.max_rad + reach_rad(radius_mm + winding.aside_mm);
      const float half_rad = (max_rad - min_rad) / 2;
      const float share = wrapped_rad((min_rad + max_rad) / 2 - middle_rad) * per_rad;
      from = std::max(from, share - half_rad * std::abs(per_rad));
      to = std::min(to, share + half_rad * std::abs(per_rad));
    }
    const float share = (from + to) / 2, half = (to - from) / 2;
    const float along_mm = middle_mm + share * winding.along_mm,
                reach_mm = radius_mm + half * std::abs(winding.along_mm);
    near_ring[i] =
        half >= 0 && along_mm + reach_mm >= around.min_along_mm &&
        along_mm - reach_mm <= around.max_along_mm &&
        winding.height_mm + share * winding.rise_mm - half * std::abs(winding.rise_mm) <= around.farthest_mm;
    near_any |= near_ring[i];
  }
  return near_any;
}

/// The same, in the frame in which the chain was cut.
HWY_INLINE Bits find_near_sweeps(const SweepTree& tree, const Stretch& stretch, std::uint32_t chain,
                                 std::span<const RingBounds> rings, Bits* near_ring) {
  const Vec3 tip = stretch.tips[kEnd];
  if (stretch.axis == nullptr)
    return find_near_sweeps(tree, stretch, tree.chains[chain], tip, rings, near_ring);
  const Rotation tilt = stretch.angles[kEnd].less(tree.angles[chain].angle);
  const Winding& winding = tree.angles[chain].winding;
  if (winding.is_long) {
    return find_near_winding(winding, *tree.chains[chain].tool, winding.middle_mm - tip[stretch.axis->along],
                             -quick_atan2(tilt.sine, tilt.cosine), rings, near_ring);
  }
  std::array<RingBounds, kMostRings> tilted;
  for (std::size_t i = 0; i < rings.size(); ++i) {
    tilted[i] = rings[i].tilted(stretch.axis->along, tilt);
    if (!winding || rings[i].top_mm == -kFar) continue;
    // The stock carries the probes this far, between the middle of a short winding and its ends.
    const float carried_mm = rings[i].around.farthest_mm * std::abs(winding.turn_rad) / 2;
    tilted[i].box.include(Rectangle(tilted[i].box), carried_mm);
    tilted[i].top_mm += carried_mm;
  }
  return find_near_sweeps(tree, stretch, tree.chains[chain], stretch.axis->turned(tip, tilt),
                          {tilted.data(), rings.size()}, near_ring);
}

}  // namespace grainforce::geometry::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
