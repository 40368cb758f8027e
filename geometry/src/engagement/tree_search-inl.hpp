// The search through the tree. Included once for each instruction set.
#if defined(GRAINFORCE_TREE_SEARCH_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef GRAINFORCE_TREE_SEARCH_INL
#undef GRAINFORCE_TREE_SEARCH_INL
#else
#define GRAINFORCE_TREE_SEARCH_INL
#endif

#include <hwy/highway.h>

#include "engagement/clearance-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace grainforce::geometry::HWY_NAMESPACE {

struct Rectangle {
  float min_x = kFar, min_y = kFar, max_x = -kFar, max_y = -kFar;

  void include(const Rectangle& other, float out_mm = 0) {
    *this = {std::min(min_x, other.min_x - out_mm), std::min(min_y, other.min_y - out_mm),
             std::max(max_x, other.max_x + out_mm), std::max(max_y, other.max_y + out_mm)};
  }
};

/// Where some probes of a ring are on a stretch, from the tip at its end.
struct RingBounds {
  Rectangle box;
  float top_mm = -kFar, bottom_mm = 0;

  RingBounds() = default;
  RingBounds(const Stretch& stretch, bool with_start, const Probes& probes, Bits chosen, float height_mm) {
    if (chosen == 0) return;
    for (; chosen != 0; chosen &= chosen - 1) {
      const float x = probes.x_mm[std::countr_zero(chosen)], y = probes.y_mm[std::countr_zero(chosen)];
      box.include({x, y, x, y});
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
  /// The box with each ring widened by its height times the tool's spread. Another pass of that tool can
  /// reach a probe only with the tip of its hull in here.
  Rectangle spread_box;

  HWY_INLINE Bounds(const Stretch& stretch, std::span<const RingBounds> rings) {
    const StockAxis* axis = stretch.axis;
    const Offset tip = Offset::of(axis != nullptr ? axis->turned(stretch.tips[kEnd], stretch.angles[kEnd])
                                                  : stretch.tips[kEnd]);
    for (const RingBounds& ring : rings) {
      const auto [own, top_mm, bottom_mm] =
          axis != nullptr ? ring.tilted(axis->along, stretch.angles[kEnd]) : ring;
      if (top_mm == -kFar) continue;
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
    if (is_tilted_) return hn::And(matters, load(&branch.max_z[i]) > all(on_bed.min_z));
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
    const Floats lowest =
        field(ChainSweeps::end_z) - all(tip.z + kSliverMm) - hn::Max(zero(), field(ChainSweeps::slope) * run);
    const Floats wider = hn::Abs(field(ChainSweeps::sagitta_mm)) + all(3 * kSliverMm);
    for (std::size_t ring = 0; ring < rings.size(); ++ring) {
      const auto& [box, top_mm, bottom_mm] = rings[ring];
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

/// The same, in the frame in which the chain was cut.
HWY_INLINE Bits find_near_sweeps(const SweepTree& tree, const Stretch& stretch, std::uint32_t chain,
                                 std::span<const RingBounds> rings, Bits* near_ring) {
  const Vec3 tip = stretch.tips[kEnd];
  if (stretch.axis == nullptr)
    return find_near_sweeps(tree, stretch, tree.chains[chain], tip, rings, near_ring);
  const Rotation tilt = stretch.angles[kEnd].less(tree.angles[chain].angle);
  std::array<RingBounds, kMostRings> tilted;
  for (std::size_t i = 0; i < rings.size(); ++i) tilted[i] = rings[i].tilted(stretch.axis->along, tilt);
  return find_near_sweeps(tree, stretch, tree.chains[chain], stretch.axis->turned(tip, tilt),
                          {tilted.data(), rings.size()}, near_ring);
}

}  // namespace grainforce::geometry::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
