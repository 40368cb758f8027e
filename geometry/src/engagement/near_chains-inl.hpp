// The search through the tree. Included once for each instruction set.
#if defined(GRAINFORCE_NEAR_CHAINS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef GRAINFORCE_NEAR_CHAINS_INL
#undef GRAINFORCE_NEAR_CHAINS_INL
#else
#define GRAINFORCE_NEAR_CHAINS_INL
#endif

#include <hwy/highway.h>

#include "base/lanes-inl.hpp"
#include "engagement/probes.hpp"

HWY_BEFORE_NAMESPACE();
namespace grainforce::geometry::HWY_NAMESPACE {

using namespace grainforce::HWY_NAMESPACE;

/// A sweep must be this much lower to count, so that other passes at the same depth are skipped.
inline constexpr float kTieMm = 2e-4F;

struct Rectangle {
  float min_x, min_y, max_x, max_y;
};

/// Where some probes are, relative to the tip.
struct Bounds {
  Rectangle box;
  float max_z;
  /// The box with each probe widened by its height times the tool's spread. Another pass of that tool can
  /// reach a probe only with the tip of its hull in here.
  Rectangle spread_box;
};

/// The same, no longer relative to the tip.
HWY_INLINE Bounds on_bed(const Bounds& bounds, const Place& place) {
  const Offset tip = Offset::of(place.tip);
  const auto moved = [&](const Rectangle& box, float out) {
    return Rectangle{tip.x + box.min_x - out, tip.y + box.min_y - out, tip.x + box.max_x + out,
                     tip.y + box.max_y + out};
  };
  return {moved(bounds.box, 0), static_cast<float>(place.tip.z + bounds.max_z),
          moved(bounds.spread_box, tip.z * place.outline->spread)};
}

/// Finds the chains that may reach some probes, a few at a time and roughly the deepest first. It goes level
/// by level, so that a processor need neither guess its way nor wait for one branch before it tests the next.
class NearChains {
 public:
  /// For that place, and for any up to `sweeps_back` before it.
  HWY_INLINE NearChains(const SweepTree& tree, const Place& place, std::int32_t sweeps_back = 0)
      : branches_(tree.branches.data()),
        sweep_(static_cast<std::int32_t>(place.sweep)),
        sweeps_back_(sweeps_back),
        spread_(place.outline->spread),
        end_(tree.branches.empty() ? 0 : 1) {
    numbers_[0] = 0;
  }

  /// Empty at the end. The bounds are not relative to the tip, and may shrink from call to call.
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
    const auto is_cut =
        hn::And(hn::LoadU(whole, &branch.first_sweep[i]) < hn::Set(whole, sweep_),
                hn::LoadU(whole, &branch.outdone_at[i]) > hn::Set(whole, sweep_ - sweeps_back_));
    const Floats taper = load(&branch.taper[i]);
    const Floats widest_z = load(&branch.widest_z[i]);
    const auto matters =
        hn::And(hn::And(load(&branch.min_z[i]) < all(on_bed.max_z), hn::RebindMask(FloatTag(), is_cut)),
                overlaps(on_bed.box, hn::Max(zero(), widest_z - all(on_bed.max_z)) * taper));
    if (spread_ == 0) return matters;
    return hn::And(matters, hn::Or(taper != all(spread_), overlaps(on_bed.spread_box, widest_z * taper)));
  }

  const Branch* const branches_;
  const std::int32_t sweep_, sweeps_back_;
  const float spread_;
  std::size_t first_ = 0, end_;
  std::array<std::uint32_t, kChains + kEnough + 2 * kFanOut>
      numbers_;  ///< Of waiting branches, then of chains.
};

/// The sweeps of a chain that come near the probes, by a separating-axis test on each chord.
HWY_INLINE std::uint32_t sweeps_near(const SweepTree& tree, const Place& place, const Chain& chain,
                                     const Bounds& bounds) {
  const Offset tip = Offset::of(place.tip - chain.origin);
  const ChainSweeps sweeps = tree.sweeps_of(chain);
  const Outline& tool = *chain.tool;
  const Rectangle& box = bounds.box;
  std::uint32_t bits = 0;
  for (std::size_t i = 0; i < chain.count; i += lanes()) {
    const auto field = [&](ChainSweeps::Field name) HWY_ATTR { return load(sweeps[name] + i); };
    const Floats end_x = field(ChainSweeps::end_x) - all(tip.x);
    const Floats end_y = field(ChainSweeps::end_y) - all(tip.y);
    const Floats to_end_x = end_x - all(0.5F * (box.min_x + box.max_x));
    const Floats to_end_y = end_y - all(0.5F * (box.min_y + box.max_y));
    const Floats unit_x = field(ChainSweeps::unit_x);
    const Floats unit_y = field(ChainSweeps::unit_y);
    const Floats run = field(ChainSweeps::run_mm);
    const Floats back = clamp(hn::MulAdd(to_end_x, unit_x, to_end_y * unit_y), zero(), run);
    const Floats x = hn::Abs(hn::NegMulAdd(back, unit_x, to_end_x));
    const Floats y = hn::Abs(hn::NegMulAdd(back, unit_y, to_end_y));
    const Floats distance2 = squares(x, y);
    const Floats gap =
        distance2 - x * all(0.5F * (box.max_x - box.min_x)) - y * all(0.5F * (box.max_y - box.min_y));
    const Floats lowest =
        field(ChainSweeps::end_z) - all(tip.z + kSliverMm) - hn::Max(zero(), field(ChainSweeps::slope) * run);
    const Floats wider = field(ChainSweeps::stray_mm) + all(3 * kSliverMm);
    // Up to the probes' top, a pointed tool may be far narrower than its full radius.
    const Floats at_tip = hn::NegMulAdd(lowest, all(tool.spread), all(tool.hull_radius) + wider);
    const Floats reach = hn::Min(all(tool.radius) + wider, at_tip + all(bounds.max_z * tool.spread));
    auto is_near = hn::And(gap * hn::Abs(gap) <= reach * reach * distance2, lowest < all(bounds.max_z));
    if (tool.spread > 0 && tool.spread == place.outline->spread) {
      const auto overlaps = [&](Floats end, Floats unit, float least, float most) HWY_ATTR {
        const Floats start = hn::NegMulAdd(run, unit, end);
        return hn::And(hn::Min(start, end) - at_tip <= all(most), hn::Max(start, end) + at_tip >= all(least));
      };
      const Rectangle& wide = bounds.spread_box;
      is_near = hn::And(is_near, hn::And(overlaps(end_x, unit_x, wide.min_x, wide.max_x),
                                         overlaps(end_y, unit_y, wide.min_y, wide.max_y)));
    }
    bits |= bits_of(is_near) << i;
  }
  return bits & chain.bits_before(place.sweep);
}

}  // namespace grainforce::geometry::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
