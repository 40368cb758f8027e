#include "engagement/probes.hpp"

#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engagement/probes.cpp"
#include <hwy/cache_control.h>
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "engagement/live_probes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace grainforce::geometry::HWY_NAMESPACE {

/// One descent through the tree with the probes that are still in wood. Every branch, chain and sweep that
/// cannot touch one of them is skipped. Chains wait until there are enough to be tried together.
template <typename Live>
class Descent {
 public:
  Descent(const SweepTree& tree, const Place& place, Live& live, Leads& leads)
      : tree_(tree), place_(place), leads_(leads), near_(leads.near), live_(live) {}

  void run() {
    near_.clear();
    near_.is_whole = true;
    find_bounds();
    if (place_.own_arc) {
      near_.arcs[near_.arc_count++] = LevelArc::of(*place_.own_arc, place_.tip, 0, true);
      near_.slots[near_.slot_count++] = {place_.outline, kNoChain, 0, 0, 0, 1, false};
    }
    const Leads::Hints& hints = leads_.hints;
    std::size_t hint = 0;
    const auto queue_hints_over = [&](float merit) {
      for (; hint < Leads::kMostHints && hints.merits[hint] > merit; ++hint)
        queue(hints.chains[hint], tree_.chains[hints.chains[hint]].first_sweep < place_.sweep);
    };
    queue_hints_over(Live::kLeadingShare * hints.merits[0]);
    try_waiting(false);
    near_.hinted_count = near_.slot_count;
    if (!live_.empty()) queue_hints_over(0);
    for (NearChains search(tree_, place_); !live_.empty();) {
      const std::span<const std::uint32_t> chains = search.next(on_bed_);
      if (chains.empty()) break;
      for (const std::uint32_t chain : chains) queue(chain, !is_hinted(chain));
    }
    try_waiting(true);
    leads_.hints = useful_;
  }

 private:
  static constexpr std::uint32_t kNoChain = UINT32_MAX;
  static constexpr std::size_t kChainsAtOnce = 8;

  HWY_INLINE void find_bounds() {
    bounds_ = live_.bounds();
    on_bed_ = on_bed(bounds_, place_);
  }

  HWY_INLINE bool is_hinted(std::uint32_t chain) const {
    int found = 0;
    for (std::size_t i = 0; i < Leads::kMostHints; ++i)
      found |=
          static_cast<int>(leads_.hints.chains[i] == chain) & static_cast<int>(leads_.hints.merits[i] > 0);
    return found != 0;
  }

  HWY_INLINE void queue(std::uint32_t chain, bool is_wanted = true) {
    hwy::Prefetch(&tree_.chains[chain]);
    waiting_[waiting_count_] = chain;
    waiting_count_ += is_wanted ? 1 : 0;
    if (waiting_count_ == waiting_.size()) try_waiting(false);
  }

  HWY_NOINLINE void try_waiting(bool is_last) {
    if (live_.empty()) waiting_count_ = 0;
    if (!near_.has_room_for(waiting_count_)) {
      near_.clear();
      near_.is_whole = false;
      tried_ = 0;
    }
    std::array<std::uint32_t, kChainsAtOnce> sweep_bits{};
    std::size_t kept = 0;
    for (const std::uint32_t chain : std::span(waiting_.data(), std::exchange(waiting_count_, 0))) {
      waiting_[kept] = chain;
      sweep_bits[kept] = sweeps_near(tree_, place_, tree_.chains[chain], bounds_);
      kept += sweep_bits[kept] != 0 ? 1 : 0;
    }
    for (std::size_t i = 0; i < kept; ++i)
      add_slot<std::is_same_v<Live, LivePoints>>(tree_, place_, waiting_[i], sweep_bits[i], near_);
    if (near_.slot_count == tried_) return;
    Effects effects;
    live_.cut(near_, near_.from(std::exchange(tried_, near_.slot_count)), effects);
    near_.touching |= effects.touching;
    // Of two chains that reach as many probes, the deeper leaves the other nothing to do.
    for (NearSweeps::Slots slots = effects.lowering; slots != 0; slots &= slots - 1) {
      const int slot = std::countr_zero(slots);
      const std::uint32_t chain = near_.slots[slot].chain;
      if (chain == kNoChain) continue;
      const float depth_mm = static_cast<float>(tree_.stock_bounds.max.z) - tree_.chains[chain].reach.min_z;
      useful_.offer(chain, static_cast<float>(effects.lowered[slot]) * depth_mm);
    }
    if (effects.lowering == 0 || is_last) return;
    live_.pack();
    if (!live_.empty()) find_bounds();
  }

  const SweepTree& tree_;
  const Place& place_;
  Leads& leads_;
  NearSweeps& near_;
  Live& live_;
  Bounds bounds_{};
  Bounds on_bed_{};
  std::size_t tried_ = 0;  ///< Slots.
  Leads::Hints useful_;
  std::size_t waiting_count_ = 0;
  std::array<std::uint32_t, kChainsAtOnce> waiting_{};
};

template <typename Live, typename SomeProbes>
void cut(const SweepTree& tree, const Place& place, Round round, SomeProbes& probes, Leads& leads) {
  constexpr std::size_t kWorkWorthPacking = 60;
  Live live(place, probes);
  NearSweeps& near = leads.near;
  if (round == Round::first || !near.is_whole) {
    Descent<Live>(tree, place, live, leads).run();
  } else if (Effects effects; round == Round::in_gaps) {
    live.cut(near, near.touching, effects);
  } else {
    const NearSweeps::Slots others = near.from(near.hinted_count);
    live.cut(near, near.from(0) & ~others, effects);
    if (others != 0 && live.vectors() > 2 &&
        live.vectors() * (near.chord_count - near.slots[near.hinted_count].first_chord) > kWorkWorthPacking) {
      live.pack();
    }
    live.cut(near, others, effects);
    near.touching |= effects.touching;
  }
  live.report();
}

void cut_points(const SweepTree& tree, const Place& place, Round round, PointProbes& probes, Leads& leads) {
  cut<LivePoints>(tree, place, round, probes, leads);
}

void cut_columns(const SweepTree& tree, const Place& place, Round round, ColumnProbes& probes, Leads& leads) {
  cut<LiveColumns>(tree, place, round, probes, leads);
}

}  // namespace grainforce::geometry::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace grainforce::geometry {

HWY_EXPORT(cut_points);
HWY_EXPORT(cut_columns);

void cut_probes(const SweepTree& tree, const Place& place, Round round, PointProbes& probes, Leads& leads) {
  HWY_DYNAMIC_DISPATCH(cut_points)(tree, place, round, probes, leads);
}

void cut_probes(const SweepTree& tree, const Place& place, Round round, ColumnProbes& probes, Leads& leads) {
  HWY_DYNAMIC_DISPATCH(cut_columns)(tree, place, round, probes, leads);
}

}  // namespace grainforce::geometry
#endif
