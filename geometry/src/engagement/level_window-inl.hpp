// Included once for each instruction set.
#if defined(GRAINFORCE_LEVEL_WINDOW_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef GRAINFORCE_LEVEL_WINDOW_INL
#undef GRAINFORCE_LEVEL_WINDOW_INL
#else
#define GRAINFORCE_LEVEL_WINDOW_INL
#endif

#include <hwy/highway.h>

#include "engagement/level_wood-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace grainforce::geometry::HWY_NAMESPACE {

/// Finds the wood from all the sweeps round a stretch of the path, which are gathered once for many places.
class LevelWindow {
 public:
  /// The path goes straight on for `ahead_mm`.
  LevelWindow(LevelSide::Window& window, const SweepTree& tree, const Place& place, double ahead_mm)
      : window_(window), tree_(tree), place_(place), ahead_mm_(ahead_mm) {}

  /// False where there are too many sweeps.
  bool find(LevelWood& wood) {
    // Over a stretch, a sweep counts only if it also reaches the tool at its end.
    const bool is_at_hand = window_.tool == &place_.tool() && place_.sweep <= window_.until_sweep &&
                            place_.sweep + kSweeps >= window_.until_sweep &&
                            window_.tips.contains({place_.tip.x, place_.tip.y, 0});
    if (!is_at_hand && !gather(window_.last_ceiling_mm)) return false;
    for (;;) {
      wood.covers.start(place_, window_.plain);
      if (!wood.covers.add(window_.plain) || !wood.find_steps()) return false;
      if (wood.wood().empty()) return true;
      const double gathered_mm = window_.ceiling_z - place_.tip.z;
      if (wood.ceiling_mm() <= gathered_mm) break;
      // A higher sweep may have cut that wood. Those of many levels would be too many.
      if (!gather(std::min<double>(wood.ceiling_mm(),
                                   4 * std::max<double>(gathered_mm, 0.05 * place_.outline->radius))))
        return false;
    }
    window_.last_ceiling_mm = wood.ceiling_mm();
    return true;
  }

  HWY_INLINE bool has_doubt(LevelWood& wood) const {
    const std::size_t first = wood.covers.count();
    return !wood.wood().empty() && (!wood.covers.add(window_.awkward) || wood.may_be_cut_by(first));
  }

 private:
  /// A window serves this many, most of them ahead of the place where it was gathered.
  static constexpr std::uint32_t kSweeps = 52, kSweepsAhead = 48;

  HWY_NOINLINE bool gather(double up_to_mm) {
    const float radius_mm = place_.outline->radius;
    // A box round a long slanting stretch would hold too much.
    const Vec3 heading{place_.direction.x, place_.direction.y, 0};
    const double longest_mm =
        3 * radius_mm / std::max(0.01, std::min(std::abs(heading.x), std::abs(heading.y)));
    const Vec3 now{place_.tip.x, place_.tip.y, 0};
    const Vec3 slack{0.4 * radius_mm, 0.4 * radius_mm, 0};
    Box tips{now, now};
    tips.include(now + heading * std::clamp<double>(ahead_mm_, radius_mm, longest_mm));
    window_.tips = {tips.min - slack, tips.max + slack};
    window_.ceiling_z = place_.tip.z + up_to_mm + 4 * kSliverMm;
    window_.until_sweep = place_.sweep + kSweepsAhead;
    window_.plain.start(place_);
    window_.awkward.start(place_);

    Search search{place_};
    search.later.sweep = window_.until_sweep;
    for (const auto& [bounds, from] :
         {std::pair{&search.bounds, place_.tip}, std::pair{&search.on_bed, Vec3{}}}) {
      const Offset least = Offset::of(window_.tips.min - from), most = Offset::of(window_.tips.max - from);
      *bounds = {{least.x - radius_mm, least.y - radius_mm, most.x + radius_mm, most.y + radius_mm},
                 static_cast<float>(window_.ceiling_z - from.z),
                 {}};
    }
    const bool fits = take_all(search);
    window_.tool = fits ? &place_.tool() : nullptr;
    return fits;
  }

  struct Search {
    Place later;
    Bounds bounds{}, on_bed{};
  };

  HWY_INLINE bool take_all(const Search& search) {
    NearChains near_chains(tree_, search.later, kSweeps);
    for (std::span<const std::uint32_t> chains; !(chains = near_chains.next(search.on_bed)).empty();) {
      for (const std::uint32_t index : chains) {
        const Chain& chain = tree_.chains[index];
        const std::uint32_t near = sweeps_near(tree_, search.later, chain, search.bounds);
        const std::uint32_t plain = near & plain_bits(chain, place_);
        if (plain != 0) append_chords(tree_, index, plain, window_.plain);
        if (plain != near) append_chords(tree_, index, near & ~plain, window_.awkward);
        if (window_.plain.count + window_.awkward.count > LevelChords::kMost) return false;
      }
    }
    return true;
  }

  LevelSide::Window& window_;
  const SweepTree& tree_;
  const Place& place_;
  const double ahead_mm_;
};

}  // namespace grainforce::geometry::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
