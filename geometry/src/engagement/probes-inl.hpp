// What a sweep holds of a ring of probes. Included once for each instruction set.
#if defined(GRAINFORCE_PROBES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef GRAINFORCE_PROBES_INL
#undef GRAINFORCE_PROBES_INL
#else
#define GRAINFORCE_PROBES_INL
#endif

#include "engagement/winding_search-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace grainforce::geometry::HWY_NAMESPACE {

HWY_INLINE bool has_any(Bits bits, std::size_t first) { return (bits >> first & ((1U << lanes()) - 1)) != 0; }

/// The places of a ring's probes, from the tip.
struct Probes {
  alignas(64) std::array<float, kProbes> x_mm, y_mm;
  float height_mm;
  float bulge_mm;  ///< How far the ring stands out between two probes.

  Offset across;  ///< StockAxis::across(), where there is one.

  HWY_INLINE void place(const Ring& ring, const Stretch& stretch) {
    if (stretch.axis != nullptr) across = Offset::of(stretch.axis->across());
    height_mm = ring.height_mm;
    bulge_mm = ring.radius_mm * ring.step_rad * ring.step_rad / 8;
    for (std::size_t i = 0; i < kProbes; i += lanes()) {
      Floats sine, cosine;
      sin_cos(
          hn::MulAdd(hn::Iota(FloatTag(), i), all(ring.step_rad), all(stretch.heading_rad + ring.first_rad)),
          sine, cosine);
      store(cosine * all(ring.radius_mm), &x_mm[i]);
      store(sine * all(ring.radius_mm), &y_mm[i]);
    }
  }

  HWY_INLINE Seen seen(const NearSweep& sweep, std::size_t end, std::size_t i, bool is_tilted) const {
    const NearSweep::View& view = sweep.views[end];
    Floats x = load(&x_mm[i]), y = load(&y_mm[i]), rise = all(height_mm - view.foot_mm);
    if (is_tilted) {
      const auto [sine, cosine] = view.tilt;
      const Floats aside = hn::MulAdd(x, all(across.x), y * all(across.y));
      const Floats shift = hn::MulSub(aside, all(cosine - 1), all(height_mm * sine));
      x = hn::MulAdd(shift, all(across.x), x);
      y = hn::MulAdd(shift, all(across.y), y);
      rise = hn::MulAdd(aside, all(sine), all(height_mm * cosine - view.foot_mm));
    }
    const Floats ahead_x = all(view.ahead_x), ahead_y = all(view.ahead_y);
    return {hn::NegMulAdd(x, ahead_x, hn::NegMulAdd(y, ahead_y, all(view.to_foot_mm))),
            hn::MulAdd(y, ahead_x, hn::NegMulAdd(x, ahead_y, all(view.beside_mm))), rise};
  }
};

/// The clearance across each gap as a parabola: `first` + `rise` · share − `bend` · share².
struct Parabola {
  Floats first, second, bend, rise;
  Floats misfit;  ///< The third difference, which a parabola does not have.

  HWY_INLINE explicit Parabola(const float* clearances)
      : first(load(clearances)),
        second(load(clearances + 1)),
        bend((first + second - load(clearances - 1) - load(clearances + 2)) * all(0.25F)),
        rise(second - first + bend),
        misfit(hn::Abs(hn::NegMulAdd(all(3), second - first, load(clearances + 2) - load(clearances - 1)))) {}

  HWY_INLINE Floats discriminant() const { return hn::MulAdd(rise, rise, all(4) * bend * first); }
  /// Where the sweep holds both probes: whether the ring may bulge out of it between them.
  /// A `ridge` is four times as high as the parabola through the same probes, and a smooth crest up to a
  /// quarter higher.
  HWY_INLINE auto bulges(bool may_kink, bool ridge) const {
    const Floats most_bend = hn::MulAdd(misfit, all(may_kink ? 2 : 0), bend * all(ridge ? 4 : 1.25F)),
                 most_rise = second - first + most_bend;
    return hn::And(hn::And(most_rise > zero(), most_rise < most_bend + most_bend),
                   hn::MulAdd(most_rise, most_rise, all(4) * most_bend * first) > zero());
  }
  /// Where it holds neither: whether it may reach the ring between them.
  HWY_INLINE auto dips() const {
    const Floats most_bend = bend * all(1.5F), least_rise = second - first + most_bend;
    return hn::And(hn::And(least_rise < zero(), most_bend + most_bend < least_rise),
                   hn::MulAdd(least_rise, least_rise, all(4) * most_bend * first) > zero());
  }
};

/// Continues the row at both ends, as a cubic.
HWY_INLINE void pad(ClearanceRow& row) {
  float* values = row.probes();
  values[-1] = 4 * (values[0] + values[2]) - 6 * values[1] - values[3];
  values[kProbes] =
      4 * (values[kProbes - 1] + values[kProbes - 3]) - 6 * values[kProbes - 2] - values[kProbes - 4];
}

/// The probes that decide some gaps.
HWY_INLINE Bits probes_around(Bits gaps) { return probes_beside(gaps >> 1 | gaps << 1) | gaps; }

/// Calls `use` with a function that finds the sweep's clearance round the open gaps of a ring. A winding's is
/// only queued.
template <typename Use>
HWY_INLINE void with_measure(const NearSweep& sweep, WindingSearch& windings, const Use& use) {
  const auto use_with = [&](bool is_tilted, const auto& find) HWY_ATTR {
    use([&](const Probes& probes, Bits open, Clearance& clearance) HWY_ATTR {
      for (std::size_t i = 0; i < kProbes; i += lanes()) {
        if (!has_any(probes_around(open), i)) continue;
        for (const std::size_t end : {kStart, kEnd})
          find(probes.seen(sweep, end, i, is_tilted), clearance[end].probes() + i);
      }
    });
  };
  if (sweep.kind == NearSweep::Kind::winding)
    return use_with(true, [&](Seen at, float* row) HWY_ATTR { windings.add(sweep, at, row); });
  with_clearance(sweep, [&](const auto& clearance_of) HWY_ATTR {
    use_with(sweep.is_tilted, [&](Seen at, float* row) HWY_ATTR { store(clearance_of(at), row); });
  });
}

/// From the clearance that was found for these `open` gaps. The result is right for them and their probes.
HWY_INLINE Held held_by(const NearSweep& sweep, const Probes& probes, Bits open, Clearance& clearance,
                        bool is_padded = false) {
  // Between two probes the clearance can be this much higher or lower than at either.
  const float radius_mm = sweep.tool != nullptr ? sweep.tool->radius : 1;
  const Floats slack = all(2.6F * probes.bulge_mm * radius_mm);
  // A tight arc leaves a pillar at its centre, which can stand between two probes.
  const bool has_pillar = sweep.kind == NearSweep::Kind::level_arc &&
                          sweep.arc_radius_mm > sweep.tool->flat && sweep.arc_radius_mm < 2 * radius_mm;
  AtEnds<Bits> inside{}, shallow{};
  for (std::size_t i = 0; i < kProbes; i += lanes()) {
    if (!has_any(probes_around(open), i)) continue;
    for (const std::size_t end : {kStart, kEnd}) {
      const Floats value = load(clearance[end].probes() + i);
      inside[end] |= bits_of(value < zero()) << i;
      shallow[end] |= bits_of(hn::Abs(value) < slack) << i;
    }
  }
  // The disc that reaches farthest can leap: along a winding, or on a slope along a torus or a cone.
  const bool may_kink = sweep.kind == NearSweep::Kind::winding ||
                        (sweep.kind == NearSweep::Kind::sloping && sweep.tool->nose > Outline::Nose::ball);
  Held held;
  for (const std::size_t end : {kStart, kEnd}) {
    Bits gaps = inside[end] & inside[end] >> 1;
    const Bits barely_held = gaps & open & (has_pillar ? kAllGaps : shallow[end] | shallow[end] >> 1);
    if (barely_held != 0 && !is_padded) pad(clearance[end]);
    for (std::size_t i = 0; barely_held != 0 && i < kProbes; i += lanes())
      gaps &=
          ~(barely_held & bits_of(Parabola(clearance[end].probes() + i).bulges(may_kink, has_pillar)) << i);
    // At the start every probe is near the tool's own wake.
    held.probes[end] = inside[end] | (end == kEnd ? shallow[end] : 0);
    held.gaps[end] = gaps;
  }
  if (sweep.serves == NearSweep::Serves::stretch) held.probes.fill(inside[kStart] & inside[kEnd]);
  return held;
}

}  // namespace grainforce::geometry::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
