#include "engagement/probes.hpp"

#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engagement/probes.cpp"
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
  template <typename SomeProbes>
  Descent(const SweepTree& tree, const Place& place, SomeProbes& probes, Leads& leads)
      : tree_(tree), place_(place), leads_(leads), sweeps_(tree, place), live_(probes) {}

  void run(Round round) {
    round_ = round;
    if (round == Round::first) leads_.contacts.clear();
    if (round == Round::in_gaps) {
      for (const std::uint32_t chain : leads_.contacts) queue(chain);
      return try_waiting(true);
    }
    for (std::size_t i = 0; i < Leads::kMostHints && leads_.hints.merits[i] > 0; ++i) {
      if (may_matter(tree_.chains[leads_.hints.chains[i]])) queue(leads_.hints.chains[i]);
    }
    try_waiting(false);
    if (!tree_.branches.empty() && !live_.empty()) visit_branch(tree_.branches[0]);
    try_waiting(true);
    if (round == Round::first) leads_.hints = useful_;
  }

 private:
  /// The live probes' box on the bed.
  HWY_INLINE Bounds room() const {
    const Vec3& tip = place_.tip;
    const Bounds& box = live_.bounds();
    return {static_cast<float>(tip.x + box.min_x), static_cast<float>(tip.y + box.min_y),
            static_cast<float>(tip.x + box.max_x), static_cast<float>(tip.y + box.max_y),
            static_cast<float>(tip.z + box.max_z)};
  }

  HWY_INLINE bool may_matter(const Chain& chain) const {
    const Bounds box = room();
    const Reach& reach = chain.reach;
    return chain.first_sweep < place_.sweep && reach.min_z < box.max_z && reach.min_x <= box.max_x &&
           reach.max_x >= box.min_x && reach.min_y <= box.max_y && reach.max_y >= box.min_y;
  }

  HWY_INLINE std::uint32_t children_that_matter(const Branch& branch) const {
    const hn::RebindToSigned<FloatTag> whole;
    const Bounds box = room();
    std::uint32_t bits = 0;
    for (std::size_t i = 0; i < kFanOut; i += lanes()) {
      const auto earlier =
          hn::LoadU(whole, &branch.first_sweep[i]) < hn::Set(whole, static_cast<std::int32_t>(place_.sweep));
      const Floats inset =
          hn::Max(zero(), load(&branch.widest_z[i]) - all(box.max_z)) * load(&branch.taper[i]);
      const auto in_x = hn::And(load(&branch.min_x[i]) + inset <= all(box.max_x),
                                load(&branch.max_x[i]) - inset >= all(box.min_x));
      const auto in_y = hn::And(load(&branch.min_y[i]) + inset <= all(box.max_y),
                                load(&branch.max_y[i]) - inset >= all(box.min_y));
      const auto low = hn::And(load(&branch.min_z[i]) < all(box.max_z), hn::RebindMask(FloatTag(), earlier));
      bits |= bits_of(hn::And(hn::And(in_x, in_y), low)) << i;
    }
    return bits;
  }

  void visit_branch(const Branch& branch) {
    for (std::uint32_t bits = children_that_matter(branch); bits != 0;) {
      const std::uint32_t child = branch.child[std::countr_zero(bits)];
      bits &= bits - 1;
      const std::uint32_t changes = changes_;
      if (branch.holds_chains) {
        queue(child, !is_hinted(child));
      } else {
        visit_branch(tree_.branches[child]);
      }
      if (changes != changes_) bits &= children_that_matter(branch);
    }
  }

  HWY_INLINE bool is_hinted(std::uint32_t chain) const {
    int found = 0;
    for (std::size_t i = 0; i < Leads::kMostHints; ++i)
      found |= static_cast<int>(leads_.hints.chains[i] == chain) & static_cast<int>(leads_.hints.merits[i] > 0);
    return found != 0;
  }

  HWY_INLINE void queue(std::uint32_t chain, bool is_wanted = true) {
    waiting_[waiting_count_] = chain;
    waiting_count_ += is_wanted ? 1 : 0;
    if (waiting_count_ == waiting_.size()) try_waiting(false);
  }

  HWY_NOINLINE void try_waiting(bool is_last) {
    const std::span chains(waiting_.data(), std::exchange(waiting_count_, 0));
    const bool with_own_arc = std::exchange(is_first_try_, false) && place_.own_arc;
    if (live_.empty() || (chains.empty() && !with_own_arc)) return;
    sweeps_.gather(chains, live_.bounds(), with_own_arc);
    if (sweeps_.slots() == 0) return;
    const Effects effects = live_.cut(sweeps_);
    std::uint32_t lowering = 0;
    for (std::size_t slot = 0; slot < effects.lowered.size(); ++slot)
      lowering |= (effects.lowered[slot] != 0 ? 1U : 0U) << slot;
    if (round_ != Round::in_gaps) note(effects, lowering);
    if (lowering == 0) return;
    live_.report();
    if (is_last) return;
    live_.pack();
    ++changes_;
  }

  HWY_INLINE void note(const Effects& effects, std::uint32_t lowering) {
    const std::span<const std::uint32_t> chains = sweeps_.chains();
    const std::uint32_t all_chains = (1U << chains.size()) - 1;
    for (std::uint32_t slots = effects.touching & all_chains; slots != 0; slots &= slots - 1) {
      const std::uint32_t chain = chains[std::countr_zero(slots)];
      if (round_ == Round::first || std::ranges::find(leads_.contacts, chain) == leads_.contacts.end())
        leads_.contacts.push_back(chain);
    }
    if (round_ != Round::first) return;
    // Of two that reach as many probes, the deeper leaves the other nothing to do.
    for (std::uint32_t slots = lowering & all_chains; slots != 0; slots &= slots - 1) {
      const int slot = std::countr_zero(slots);
      const float depth_mm = static_cast<float>(tree_.stock_bounds.max.z) - tree_.chains[chains[slot]].reach.min_z;
      useful_.offer(chains[slot], static_cast<float>(effects.lowered[slot]) * depth_mm);
    }
  }

  const SweepTree& tree_;
  const Place& place_;
  Leads& leads_;
  Round round_ = Round::first;
  bool is_first_try_ = true;
  std::uint32_t changes_ = 0;
  Leads::Hints useful_;
  std::size_t waiting_count_ = 0;
  std::array<std::uint32_t, NearSweeps::kMostChains> waiting_;
  NearSweeps sweeps_;
  Live live_;
};

void cut_points(const SweepTree& tree, const Place& place, Round round, PointProbes& probes, Leads& leads) {
  Descent<LivePoints>(tree, place, probes, leads).run(round);
}

void cut_columns(const SweepTree& tree, const Place& place, Round round, ColumnProbes& probes, Leads& leads) {
  Descent<LiveColumns>(tree, place, probes, leads).run(round);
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
