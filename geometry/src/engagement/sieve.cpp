#include "engagement/sieve.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engagement/sieve.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "engagement/probes-inl.hpp"
#include "engagement/tree_search-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace grainforce::geometry::HWY_NAMESPACE {

/// A floor must be this much lower to count, so that other passes at the same depth are skipped.
constexpr float kTieMm = 2e-4F;

template <typename T>
using ForRings = std::array<T, Sieve::kMostBands + 1>;
using HeldProbes = Sieve::HeldProbes;

HWY_INLINE Bits bordered_by(const Stretch& stretch, const NearSweep& sweep, Held held) {
  return stretch.is_short() || sweep.is_stock() ? held.any_probes() : held.probes[kEnd];
}

HWY_INLINE void measure_one(const NearSweep& sweep, const Probes& probes, Bits open, Clearance& clearance) {
  WindingSearch windings;
  with_measure(sweep, windings, [&](const auto& measure) HWY_ATTR { measure(probes, open, clearance); });
  windings.finish();
}

/// A grid of cells on the nose.
class NoseCells {
 public:
  HWY_INLINE NoseCells(const Stretch& stretch, float from_mm, float to_mm, std::size_t bands)
      : stretch_(stretch), rings_(bands + 1) {
    // A tall side meets wood mostly at its foot, and a tall band there would border every pass above it.
    const bool is_tall_side = bands == Sieve::kMostBands && from_mm > stretch.tool->length;
    for (std::size_t i = 0; i < rings_; ++i) {
      lengths_mm_[i] = i == bands ? to_mm : from_mm + (to_mm - from_mm) * i / bands;
      if (is_tall_side && i > 0 && i < bands)
        lengths_mm_[i] = from_mm + (to_mm - from_mm) / (1 << (bands - i));
      probes_[i].place(Ring::across_front(stretch, lengths_mm_[i]), stretch);
      open_[i + 1] = i < bands ? kAllGaps : 0;
    }
  }

  bool are_closed() const { return std::ranges::count(open_, 0) == std::ssize(open_); }

  HWY_INLINE std::span<const RingBounds> find_bounds(ForRings<RingBounds>& bounds) const {
    for (std::size_t i = 0; i < rings_; ++i)
      bounds[i] = {stretch_, stretch_.is_short(), probes_[i], open_probes(i), probes_[i].height_mm};
    return {bounds.data(), rings_};
  }

  /// Tries the sweep on some rings, a bit for each. Returns whether it closed any cell.
  HWY_INLINE bool close(const NearSweep& sweep, Bits rings, HeldProbes& held_probes) {
    ForRings<Bits> gaps{}, gaps_at_start{};
    rings &= (1U << rings_) - 1;
    WindingSearch windings;
    with_measure(sweep, windings, [&](const auto& measure) HWY_ATTR {
      for (Bits left = rings; left != 0; left &= left - 1) {
        const std::size_t i = std::countr_zero(left);
        measure(probes_[i], open_[i] | open_[i + 1], clearances_[i]);
      }
    });
    windings.finish();
    for (; rings != 0; rings &= rings - 1) {
      const std::size_t i = std::countr_zero(rings);
      const Held held = held_by(sweep, probes_[i], open_[i] | open_[i + 1], clearances_[i]);
      held_probes.at_either[i] = bordered_by(stretch_, sweep, held);
      held_probes.at_end[i] = held.probes[kEnd];
      gaps_at_start[i] = held.gaps[kStart];
      gaps[i] = closed_by(sweep, held);
    }
    Bits closed = 0;
    for (std::size_t i = 1; i < rings_; ++i) {
      closed |= open_[i] & gaps[i - 1] & gaps[i];
      open_[i] &= ~(gaps[i - 1] & gaps[i]);
      air_at_start_[i] |= gaps_at_start[i - 1] & gaps_at_start[i];
    }
    return closed != 0;
  }

  HWY_INLINE bool are_bordered_by(const NearSweep& /*sweep*/, const HeldProbes& held_probes) const {
    Bits bordered = 0;
    for (std::size_t i = 0; i < rings_; ++i) bordered |= held_probes.at_either[i] & open_probes(i);
    return bordered != 0;
  }

  bool start_in_air() const {
    Bits in_wood = 0;
    for (std::size_t i = 1; i < rings_; ++i) in_wood |= open_[i] & ~air_at_start_[i];
    // Only the start of a short stretch is searched.
    return in_wood == 0 && stretch_.is_short();
  }

  void append_bands(std::vector<OpenBand>& bands) const {
    for (std::size_t i = 1; i < rings_; ++i) {
      if (open_[i] != 0) bands.push_back({lengths_mm_[i - 1], lengths_mm_[i], open_[i], i - 1});
    }
  }

 private:
  Bits open_probes(std::size_t ring) const { return probes_beside(open_[ring] | open_[ring + 1]); }

  const Stretch& stretch_;
  const std::size_t rings_;
  std::array<float, Sieve::kMostBands + 1> lengths_mm_{};
  std::array<Probes, Sieve::kMostBands + 1> probes_;
  ForRings<Clearance> clearances_{};
  std::array<Bits, Sieve::kMostBands + 2> open_{};  ///< The cells below each ring.
  ForRings<Bits> air_at_start_{};
};

/// On the cylinder one ring is enough. Every tool goes on upward, so a sweep closes a gap from some height
/// up.
class SideCells {
 public:
  HWY_INLINE SideCells(const Stretch& stretch, float bottom_mm, float top_mm)
      : stretch_(stretch), bottom_mm_(bottom_mm) {
    probes_.place(Ring::across_front(stretch, kFar / 2), stretch);
    ceilings_mm_.fill(top_mm);
    ceilings_mm_.back() = bottom_mm;
  }

  bool are_closed() const { return open_ == 0; }

  HWY_INLINE std::span<const RingBounds> find_bounds(ForRings<RingBounds>& bounds) const {
    bounds[0] = {stretch_, stretch_.is_short(), probes_, probes_beside(open_),
                 std::ranges::max(ceilings_mm_) - kTieMm};
    return {bounds.data(), 1};
  }

  HWY_INLINE bool close(const NearSweep& sweep, Bits /*rings*/, HeldProbes& held_probes) {
    measure_one(sweep, probes_, open_, clearance_);
    const Held held = held_by(sweep, probes_, open_, clearance_);
    held_probes.at_either[0] = held_probes.at_either[1] = bordered_by(stretch_, sweep, held);
    // From here up the sweep is at its full width, all round the tool.
    const float nose_mm = sweep.tool != nullptr ? sweep.tool->height : 0;
    const float full_mm = nose_mm + std::max(tip_height_mm(sweep, kStart, 1), tip_height_mm(sweep, kEnd, 1));
    const Bits lowered = closed_by(sweep, held) & open_above(std::max(full_mm, bottom_mm_));
    if (lowered == 0) return false;
    for (std::size_t i = 0; i < kProbes; i += lanes())
      store(hn::IfThenElse(mask_of(lowered >> i), all(full_mm), load(&ceilings_mm_[i])), &ceilings_mm_[i]);
    open_ = open_above(bottom_mm_);
    return true;
  }

  HWY_INLINE bool are_bordered_by(const NearSweep& sweep, const HeldProbes& held_probes) const {
    const float lowest_mm = std::min(tip_height_mm(sweep, kStart, -1), tip_height_mm(sweep, kEnd, -1));
    return (held_probes.at_either[0] & probes_beside(open_above(std::max(lowest_mm, bottom_mm_)))) != 0;
  }

  static bool start_in_air() { return false; }

  HWY_INLINE void append_bands(std::vector<OpenBand>& bands) const {
    const float below_mm = stretch_.tool->length - stretch_.tool->height;
    // NOLINTNEXTLINE(bugprone-infinite-loop): clang-tidy 14 misses the change
    for (float from_mm = bottom_mm_; const Bits open = open_above(from_mm);) {
      float to_mm = kFar;
      for (Bits left = open; left != 0; left &= left - 1)
        to_mm = std::min(to_mm, ceilings_mm_[std::countr_zero(left)]);
      bands.push_back({below_mm + from_mm + kTieMm / 2, below_mm + to_mm - kTieMm / 2, open, 0});
      from_mm = to_mm;
    }
  }

 private:
  HWY_INLINE Bits open_above(float height_mm) const {
    Bits open = 0;
    for (std::size_t i = 0; i < kProbes; i += lanes())
      open |= bits_of(load(&ceilings_mm_[i]) > all(height_mm + kTieMm)) << i;
    return open;
  }

  /// The highest (`side` 1) or lowest (−1) that the sweep's tip is while it can touch the tool.
  float tip_height_mm(const NearSweep& sweep, std::size_t end, float side) const {
    const NearSweep::View& view = sweep.views[end];
    if (sweep.kind != NearSweep::Kind::sloping) return view.foot_mm;
    const float reach_mm = stretch_.tool->radius + (side < 0 ? sweep.tool->radius : 0);
    return view.foot_mm + sweep.steepness * std::clamp(view.to_foot_mm + side * reach_mm, 0.0F, sweep.run_mm);
  }

  const Stretch& stretch_;
  const float bottom_mm_;
  Probes probes_;
  Clearance clearance_{};
  Bits open_ = kAllGaps;
  alignas(64) std::array<float, kProbes> ceilings_mm_{};  ///< No wood stands higher in each gap.
};

// The search narrows as cells close. What it finds in the end does not depend on its order.
template <typename Cells>
HWY_INLINE void sift(Sieve& sieve, const SweepTree& tree, const Stretch& stretch,
                     std::span<const NearSweep> stock_faces, Cells& cells) {
  constexpr std::size_t kMostLikely = 6;
  constexpr std::uint32_t kNoChain = UINT32_MAX;
  std::vector<NearSweep>& sweeps = sieve.sweeps;
  sieve.held_probes.clear();
  // Tries the sweeps that have just been added, and drops those that border nothing.
  const auto close_by_new = [&](Bits rings) HWY_ATTR {
    bool has_closed = false;
    for (std::size_t i = sieve.held_probes.size(); i < sweeps.size(); ++sieve.sweeps_tried) {
      HeldProbes held{};
      has_closed = cells.close(sweeps[i], rings, held) || has_closed;
      if (cells.are_bordered_by(sweeps[i], held)) {
        sieve.held_probes.push_back(held);
        ++i;
      } else {
        sweeps[i] = sweeps.back();
        sweeps.pop_back();
      }
    }
    return has_closed;
  };
  sweeps.assign(stock_faces.begin(), stock_faces.end());
  close_by_new(~0U);

  std::array<std::uint32_t, kMostLikely> likely{};
  sieve.likely_chains.resize(kMostLikely, kNoChain);
  std::ranges::copy(sieve.likely_chains, likely.begin());
  sieve.likely_chains.clear();
  ForRings<RingBounds> ring_bounds;
  const std::span<const RingBounds> rings = cells.find_bounds(ring_bounds);
  bool is_open = !cells.are_closed();
  const auto try_chain = [&](std::uint32_t chain) HWY_ATTR {
    ForRings<Bits> near_ring;
    bool has_closed = false;
    for (Bits near = find_near_sweeps(tree, stretch, chain, rings, near_ring.data()); near != 0;
         near &= near - 1) {
      const int sweep = std::countr_zero(near);
      Bits near_rings = 0;
      for (std::size_t i = 0; i < rings.size(); ++i) near_rings |= (near_ring[i] >> sweep & 1U) << i;
      append_sweep(tree, stretch, chain, sweep, sweeps);
      has_closed = close_by_new(near_rings) || has_closed;
    }
    if (!has_closed) return;
    sieve.likely_chains.push_back(chain);
    is_open = !cells.are_closed();
    cells.find_bounds(ring_bounds);
  };
  for (const std::uint32_t chain : likely) {
    if (chain == kNoChain) break;
    const Chain& of = tree.chains[chain];
    if (is_open && of.first_sweep < stretch.first_uncut && of.outdone_at > stretch.first_uncut)
      try_chain(chain);
  }
  // NOLINTNEXTLINE(bugprone-infinite-loop): try_chain sets is_open
  for (NearChains search(tree, stretch); is_open;) {
    const std::span<const std::uint32_t> chains = search.next({stretch, rings});
    if (chains.empty()) break;
    for (const std::uint32_t chain : chains) {
      if (is_open && std::ranges::count(likely, chain) == 0) try_chain(chain);
    }
  }
  // Those that closed cells last had the last word.
  std::ranges::reverse(sieve.likely_chains);

  sieve.starts_in_air = cells.start_in_air();
  std::size_t kept = 0;
  for (std::size_t i = 0; i < sweeps.size(); ++i) {
    if (sieve.starts_in_air) sieve.held_probes[i].at_either = sieve.held_probes[i].at_end;
    if (!cells.are_bordered_by(sweeps[i], sieve.held_probes[i])) continue;
    sieve.held_probes[kept] = sieve.held_probes[i];
    sweeps[kept++] = sweeps[i];
  }
  sweeps.resize(kept);
  sieve.bands.clear();
  cells.append_bands(sieve.bands);
}

void sift_nose(Sieve& sieve, const SweepTree& tree, const Stretch& stretch,
               std::span<const NearSweep> stock_faces, float from_mm, float to_mm, std::size_t bands) {
  NoseCells cells(stretch, from_mm, to_mm, bands);
  sift(sieve, tree, stretch, stock_faces, cells);
}

void sift_side(Sieve& sieve, const SweepTree& tree, const Stretch& stretch,
               std::span<const NearSweep> stock_faces, float bottom_mm, float top_mm) {
  SideCells cells(stretch, bottom_mm, top_mm);
  sift(sieve, tree, stretch, stock_faces, cells);
}

/// Each probe is tried where its way comes nearest to the sweep's chord, seen from above.
HWY_INLINE bool crosses(const NearSweep& sweep, const Probes& probes) {
  return with_clearance(sweep, [&](const auto& clearance_of) HWY_ATTR {
    for (std::size_t i = 0; i < kProbes; i += lanes()) {
      const Seen end = probes.seen(sweep, kEnd, i, false), start = probes.seen(sweep, kStart, i, false);
      const Seen way{start.to_foot - end.to_foot, start.beside - end.beside, start.rise - end.rise};
      const auto at = [&](Floats share) HWY_ATTR {
        const Floats held = clamp(share, zero(), all(1));
        return Seen{hn::MulAdd(held, way.to_foot, end.to_foot), hn::MulAdd(held, way.beside, end.beside),
                    hn::MulAdd(held, way.rise, end.rise)};
      };
      const Seen abreast =
          at(hn::Neg(end.beside) * way.beside / hn::MulAdd(way.beside, way.beside, all(1e-12F)));
      const Floats to_chord = clamp(abreast.to_foot, zero(), all(sweep.run_mm)) - end.to_foot;
      const Seen nearest =
          at(hn::MulSub(to_chord, way.to_foot, end.beside * way.beside) / squares(way.to_foot, way.beside));
      const Floats least = hn::Min(clearance_of(nearest), clearance_of(start));
      if (!hn::AllFalse(FloatTag(), hn::And(least < zero(), clearance_of(end) >= zero()))) return true;
    }
    return false;
  });
}

bool is_tip_held(const SweepTree& tree, const Stretch& stretch) {
  Probes tip;
  tip.place({}, stretch);
  const std::array bounds{RingBounds(stretch, false, tip, 1, 0)};
  std::vector<NearSweep> sweeps;
  Clearance clearance{};
  NearChains search(tree, stretch);
  for (std::span<const std::uint32_t> chains; !(chains = search.next({stretch, bounds})).empty();) {
    for (const std::uint32_t chain : chains) {
      Bits near_tip = 0;
      for (Bits near = find_near_sweeps(tree, stretch, chain, bounds, &near_tip); near != 0;
           near &= near - 1) {
        append_sweep(tree, stretch, chain, std::countr_zero(near), sweeps);
        measure_one(sweeps.back(), tip, 1, clearance);
        if (*clearance[kEnd].probes() < 0) return true;
        sweeps.clear();
      }
    }
  }
  return false;
}

bool is_crossed(const SweepTree& tree, const Stretch& stretch, std::span<const Ring> rings) {
  std::vector<Probes> probes(rings.size());
  std::vector<RingBounds> ring_bounds;
  for (std::size_t i = 0; i < rings.size(); ++i) {
    probes[i].place(rings[i], stretch);
    ring_bounds.push_back({stretch, true, probes[i], probes_beside(kAllGaps), rings[i].height_mm});
  }
  std::vector<Bits> near_ring(rings.size());
  std::vector<NearSweep> sweeps;
  NearChains search(tree, stretch);
  for (std::span<const std::uint32_t> chains; !(chains = search.next({stretch, ring_bounds})).empty();) {
    for (const std::uint32_t chain : chains) {
      for (Bits near = find_near_sweeps(tree, stretch, chain, ring_bounds, near_ring.data()); near != 0;
           near &= near - 1) {
        sweeps.clear();
        append_sweep(tree, stretch, chain, std::countr_zero(near), sweeps);
        for (std::size_t i = 0; i < rings.size(); ++i) {
          if ((near_ring[i] & near & -near) != 0 && crosses(sweeps[0], probes[i])) return true;
        }
      }
    }
  }
  return false;
}

}  // namespace grainforce::geometry::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace grainforce::geometry {

HWY_EXPORT(sift_nose);
HWY_EXPORT(sift_side);
HWY_EXPORT(is_tip_held);
HWY_EXPORT(is_crossed);

void Sieve::sift_nose(const SweepTree& tree, const Stretch& stretch, std::span<const NearSweep> stock_faces,
                      float from_mm, float to_mm, std::size_t band_count) {
  HWY_DYNAMIC_DISPATCH(sift_nose)(*this, tree, stretch, stock_faces, from_mm, to_mm, band_count);
}

void Sieve::sift_side(const SweepTree& tree, const Stretch& stretch, std::span<const NearSweep> stock_faces,
                      float bottom_mm, float top_mm) {
  HWY_DYNAMIC_DISPATCH(sift_side)(*this, tree, stretch, stock_faces, bottom_mm, top_mm);
}

bool is_tip_held(const SweepTree& tree, const Stretch& stretch) {
  return HWY_DYNAMIC_DISPATCH(is_tip_held)(tree, stretch);
}

bool is_crossed(const SweepTree& tree, const Stretch& stretch, std::span<const Ring> rings) {
  return HWY_DYNAMIC_DISPATCH(is_crossed)(tree, stretch, rings);
}

}  // namespace grainforce::geometry
#endif
