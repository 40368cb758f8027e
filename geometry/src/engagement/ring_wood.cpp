#include "engagement/ring_wood.hpp"

#include <bit>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engagement/ring_wood.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "engagement/probes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace grainforce::geometry::HWY_NAMESPACE {

/// The shares of a vector of gaps that one sweep holds at one end of the stretch, from each of their probes.
struct HeldShares {
  Floats from_first, from_second;
  Floats grazed;  ///< That share again, where no parabola tells well where the sweep crosses.
  Bits notched;

  HWY_INLINE HeldShares(const float* clearances, Bits whole_gaps) {
    const Parabola gap(clearances);
    const auto holds_first = gap.first < zero(), holds_second = gap.second < zero();
    // The root that is nearest to the probe which is held.
    const Floats rise = hn::IfThenElse(holds_first, gap.rise, gap.bend + gap.bend - gap.rise);
    const Floats share =
        all(-2) * hn::Min(gap.first, gap.second) / hn::Max(rise + root(gap.discriminant()), all(1e-30F));
    const Floats partly =
        hn::IfThenElse(hn::And(holds_first, holds_second), all(0.49F), hn::Min(share, all(1)));
    const Floats held = hn::IfThenElse(mask_of(whole_gaps), all(1), partly);
    // At a graze, a slight error in the clearance moves the crossing far.
    const auto grazes = hn::Max(gap.misfit, hn::Abs(gap.bend)) > all(0.15F) * hn::Abs(gap.second - gap.first);
    grazed = hn::IfThenElseZero(hn::And(hn::Xor(holds_first, holds_second), grazes), held);
    notched = bits_of(hn::AndNot(hn::Or(holds_first, holds_second), gap.dips()));
    from_first = hn::IfThenElseZero(holds_first, held);
    from_second = hn::IfThenElseZero(holds_second, held);
  }
};

void clear_ring(const Stretch& stretch, const Ring& ring, std::span<const NearSweep> sweeps,
                std::span<const std::uint32_t> chosen, Cleared& cleared) {
  Probes probes;
  probes.place(ring, stretch);
  cleared.held.resize(chosen.size());
  if (cleared.clearances.size() < chosen.size()) cleared.clearances.resize(2 * chosen.size());
  WindingSearch windings;
  for (std::size_t k = 0; k < chosen.size(); ++k) {
    with_measure(sweeps[chosen[k]], windings,
                 [&](const auto& measure) HWY_ATTR { measure(probes, cleared.open, cleared.clearances[k]); });
  }
  windings.finish();
  for (std::size_t k = 0; k < chosen.size(); ++k) {
    for (ClearanceRow& row : cleared.clearances[k]) pad(row);
  }
  Bits closed = 0, held_probes = 0;
  for (std::size_t k = 0; k < chosen.size(); ++k) {
    const NearSweep& sweep = sweeps[chosen[k]];
    const Held held = cleared.held[k] = held_by(sweep, probes, cleared.open, cleared.clearances[k], true);
    closed |= closed_by(sweep, held);
    held_probes |= held.any_probes();
  }
  cleared.open &= ~closed;
  cleared.touched = cleared.open & (held_probes | held_probes >> 1);
  cleared.unsure = 0;
  for (std::size_t i = 0; i < kProbes; i += lanes()) {
    Floats first[]{zero(), zero(), zero()}, second[]{zero(), zero(), zero()}, grazed[]{zero(), zero()};
    const Bits touched = cleared.touched & ((1U << lanes()) - 1) << i;
    Deciders deciders(touched, cleared.held);
    for (std::size_t k = 0; k < chosen.size() && touched != 0; ++k) {
      const Held held = cleared.held[k];
      if (!deciders.needs(held)) continue;
      const HeldShares start(cleared.clearances[k][kStart].probes() + i, held.gaps[kStart] >> i);
      const HeldShares end(cleared.clearances[k][kEnd].probes() + i, held.gaps[kEnd] >> i);
      const auto include = [&](When when, Floats from_first, Floats from_second) HWY_ATTR {
        first[when] = hn::Max(first[when], from_first);
        second[when] = hn::Max(second[when], from_second);
      };
      const NearSweep::Serves serves = sweeps[chosen[k]].serves;
      if (serves != NearSweep::Serves::ends)
        include(somewhere, hn::Min(start.from_first, end.from_first),
                hn::Min(start.from_second, end.from_second));
      if (serves == NearSweep::Serves::stretch) continue;
      cleared.unsure |= touched & (start.notched | end.notched) << i;
      grazed[at_start] = hn::Max(grazed[at_start], start.grazed);
      grazed[at_end] = hn::Max(grazed[at_end], end.grazed);
      include(at_start, start.from_first, start.from_second);
      include(at_end, end.from_first, end.from_second);
    }
    for (const When when : {at_start, at_end, somewhere}) {
      store(first[when], &cleared.from_first[when][i]);
      store(second[when], &cleared.from_second[when][i]);
      // Between two sweeps that nearly meet, it takes a closer look to tell whether a rib is left.
      const auto is_between =
          hn::And(hn::Min(first[when], second[when]) > zero(), hn::Max(first[when], second[when]) < all(1));
      cleared.unsure |=
          touched & bits_of(hn::And(is_between, hn::Abs(first[when] + second[when] - all(0.9F)) < all(0.2F)))
                        << i;
    }
    // So it does where the sweep that reaches farthest only grazes the ring.
    for (const When when : {at_start, at_end}) {
      const auto is_farthest = hn::Or(grazed[when] == first[when], grazed[when] == second[when]);
      cleared.unsure |= touched & bits_of(hn::And(is_farthest, grazed[when] > zero())) << i;
    }
    store(hn::Max(first[at_start], first[at_end]), &cleared.from_first[throughout][i]);
    store(hn::Max(second[at_start], second[at_end]), &cleared.from_second[throughout][i]);
  }
}

}  // namespace grainforce::geometry::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace grainforce::geometry {

HWY_EXPORT(clear_ring);

Vec3 RingTracer::probe_at(const Ring& ring, std::uint32_t probe, std::size_t end) const {
  const float turn_rad = end == kStart ? -stretch_->turn_rad : 0;
  const auto [sine, cosine] =
      quick_sin_cos(wrapped_rad(stretch_->heading_rad + turn_rad + ring.first_rad + probe * ring.step_rad));
  const Vec3 at = stretch_->tips[end] + Vec3{cosine * ring.radius_mm, sine * ring.radius_mm, ring.height_mm};
  return stretch_->axis != nullptr ? stretch_->axis->turned(at, stretch_->angles[end]) : at;
}

// The solid is only asked at the probes. Its surface is taken to cross a gap halfway, after a closer look.
void RingTracer::clear_by_solid(const Ring& ring, Cleared& cleared) const {
  AtEnds<Bits> outside{};
  for (const std::size_t end : {kStart, kEnd}) {
    for (Bits left = probes_beside(cleared.open); left != 0; left &= left - 1) {
      if (!solid_->contains(probe_at(ring, std::countr_zero(left), end))) outside[end] |= left & -left;
    }
  }
  const std::array<Bits, kWhens> by_when{outside[kStart], outside[kEnd], outside[kStart] & outside[kEnd],
                                         outside[kStart] | outside[kEnd]};
  cleared.open &= ~(by_when[somewhere] & by_when[somewhere] >> 1);
  const Bits touched = cleared.open & (by_when[throughout] | by_when[throughout] >> 1);
  cleared.touched |= touched;
  for (Bits left = touched; left != 0; left &= left - 1) {
    const std::uint32_t gap = std::countr_zero(left);
    for (std::size_t when = 0; when < kWhens; ++when) {
      const Bits probes = by_when[when] >> gap & 3U;
      const auto include = [&](float& share, Bits own) {
        if ((probes & own) != 0) share = std::max(share, probes == 3 ? 1.0F : 0.5F);
      };
      include(cleared.from_first[when][gap], 1);
      include(cleared.from_second[when][gap], 2);
      cleared.unsure |= (probes % 3 != 0 ? 1U : 0U) << gap;
    }
  }
}

Bits RingTracer::gaps_outside_solid(const Ring& ring, Bits gaps, float top_mm) const {
  if (stretch_->axis != nullptr) return 0;
  const auto [low_z, high_z] = std::minmax(stretch_->tips[kStart].z, stretch_->tips[kEnd].z);
  Bits outside = probes_beside(gaps);
  for (const std::size_t end : {kStart, kEnd}) {
    for (Bits left = outside; left != 0; left &= left - 1) {
      const Vec3 at = probe_at(ring, std::countr_zero(left), end);
      const Column column = solid_->column_at(at.x, at.y);
      for (const Span& span : std::span(column.spans).first(column.count)) {
        if (span.top_mm > low_z + ring.height_mm && span.bottom_mm < high_z + top_mm)
          outside &= ~(left & -left);
      }
    }
  }
  return gaps & outside & outside >> 1;
}

void RingTracer::trace(const Ring& ring, Bits open, std::span<const NearSweep> sweeps,
                       std::span<const std::uint32_t> chosen, RingWood& wood) {
  sweeps_ = sweeps;
  trace(ring, open, chosen, wood, whole_);
  // The outermost probes stand for the edges of the front. There a narrow arc is far thinner than a sliver.
  const float half_rad = ring.step_rad * (kProbes - 1) / 2, middle_rad = ring.first_rad + half_rad;
  const float last_rad = half_rad - 1e-5F, front_rad = half_rad / Ring::kProbedShare;
  const auto is_too_thin = [&](WoodArcs::Arc arc) {
    const float angle_rad = arc.to_rad - arc.from_rad;
    return angle_rad < ring.step_rad && ring.radius_mm * angle_rad * angle_rad < kSliverMm / 3 &&
           std::abs(front_rad - kHalfTurnRad / 2) < 1e-4F;
  };
  for (auto& [count, arcs] : wood.arcs) {
    if (count > 0 && arcs[count - 1].to_rad > middle_rad + last_rad) {
      arcs[count - 1].to_rad = middle_rad + front_rad;
      count -= is_too_thin(arcs[count - 1]) ? 1 : 0;
    }
    if (count > 0 && arcs[0].from_rad < middle_rad - last_rad) {
      arcs[0].from_rad = middle_rad - front_rad;
      if (is_too_thin(arcs[0])) std::shift_left(arcs.begin(), arcs.begin() + count--, 1);
    }
  }
  if (wood.arcs[somewhere].count == 0) wood.gaps = 0;
}

void RingTracer::trace(const Ring& ring, Bits open, std::span<const std::uint32_t> chosen, RingWood& wood,
                       Cleared& cleared) {
  cleared.open = open;
  HWY_DYNAMIC_DISPATCH(clear_ring)(*stretch_, ring, sweeps_, chosen, cleared);
  if (solid_ != nullptr) clear_by_solid(ring, cleared);
  const bool is_whole_ring = &cleared == &whole_;
  const auto azimuth_rad = [&](float probe) { return ring.first_rad + probe * ring.step_rad; };
  for (open = cleared.open; open != 0;) {
    const std::uint32_t gap = std::countr_zero(open);
    const std::uint32_t run = std::max(1, std::countr_one((open & ~cleared.touched) >> gap));
    const Bits gaps = ((1U << run) - 1) << gap;
    open &= ~gaps;
    if (is_whole_ring && (cleared.unsure & gaps) != 0) {
      Deciders deciders(gaps, cleared.held);
      beside_.resize(chosen.size());
      std::size_t count = 0;
      for (std::size_t k = 0; k < chosen.size(); ++k) {
        beside_[count] = chosen[k];
        count += deciders.needs(cleared.held[k]) ? 1 : 0;
      }
      trace({ring.radius_mm, ring.height_mm, azimuth_rad(gap), ring.step_rad / (kProbes - 1)}, kAllGaps,
            {beside_.data(), count}, wood, closer_);
    } else {
      const float touched = (cleared.touched & gaps) != 0 ? 1 : 0;
      for (std::size_t when = 0; when < kWhens; ++when) {
        const float from = gap + touched * cleared.from_first[when][gap];
        const float to = gap + run - touched * cleared.from_second[when][gap];
        if (from < to) wood.arcs[when].append(azimuth_rad(from), azimuth_rad(to));
      }
    }
    const std::span<const WoodArcs::Arc> found = wood.arcs[somewhere].all();
    if (is_whole_ring && !found.empty() && found.back().to_rad > azimuth_rad(gap) + 1e-5F) wood.gaps |= gaps;
  }
}

}  // namespace grainforce::geometry
#endif
