// Whether a sweep holds a vector of probes. Included once for each instruction set.
#if defined(GRAINFORCE_CLEARANCE_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef GRAINFORCE_CLEARANCE_INL
#undef GRAINFORCE_CLEARANCE_INL
#else
#define GRAINFORCE_CLEARANCE_INL
#endif

#include <utility>

#include "base/lanes-inl.hpp"
#include "engagement/near_sweep.hpp"

HWY_BEFORE_NAMESPACE();
namespace grainforce::geometry::HWY_NAMESPACE {

using namespace grainforce::HWY_NAMESPACE;

// At a point's height a sweep is a row of discs, one for each place of the tool. The clearance is the square
// of the distance to the centre of the disc that reaches farthest over the point, less that of its radius.

/// Points in a sweep's own frame: how far ahead its foot is, how far they are to its left, and above the
/// foot.
struct Seen {
  Floats to_foot, beside, rise;
};

HWY_INLINE Floats root(Floats square) { return hn::Sqrt(hn::Max(square, zero())); }

HWY_INLINE Floats above_foot(Floats rise, Floats clearance) {
  return hn::IfThenElse(rise < zero(), all(kFar), clearance);
}

HWY_INLINE Floats radius_at(const Outline& tool, Floats rise) {
  Floats radius = all(tool.radius);
  if (tool.slope > 0)
    radius = hn::Min(radius, hn::MulAdd(rise - all(tool.joint_height), all(tool.spread), all(tool.joint)));
  if (tool.corner > 0) {
    radius = hn::IfThenElse(rise < all(tool.joint_height),
                            all(tool.flat) + root(rise * (all(2 * tool.corner) - rise)), radius);
  }
  return radius;
}

/// Far below zero under the tip.
HWY_INLINE Floats radius2_at(const Outline& tool, float wider_mm, Floats rise) {
  const Floats radius = hn::Max(radius_at(tool, rise) + all(wider_mm), zero());
  return hn::IfThenElse(rise < zero(), all(-kFar), radius * radius);
}

/// Calls `use` with the function that gives the sweep's clearance at some points.
template <typename Use>
HWY_INLINE auto with_sloping_clearance(const NearSweep& sweep, const Use& use) {
  const Outline& tool = *sweep.tool;
  const Floats run = all(sweep.run_mm), steepness = all(sweep.steepness);
  const Floats run_per_rise = all(1 / sweep.steepness);
  const auto at_disc = [&](Seen at, Floats back) HWY_ATTR {
    const Floats rise = hn::Max(hn::NegMulAdd(back, steepness, at.rise), zero());
    return above_foot(at.rise,
                      squares(at.to_foot - back, at.beside) - radius2_at(tool, sweep.wider_mm, rise));
  };
  const auto on_chord = [&](Seen at, Floats back)
                            HWY_ATTR { return clamp(back, zero(), hn::Min(run, at.rise * run_per_rise)); };
  if (tool.nose == Outline::Nose::flat) {
    return use([&](Seen at) HWY_ATTR { return at_disc(at, on_chord(at, at.to_foot)); });
  }
  // A ball reaches farthest from where its centre is nearest.
  const Floats cosine2 = all(1 / (1 + sweep.steepness * sweep.steepness));
  const auto back_of_ball = [&](Seen at) HWY_ATTR {
    return hn::Min(at.to_foot, hn::MulAdd(at.rise - all(tool.corner), steepness, at.to_foot) * cosine2);
  };
  if (tool.nose == Outline::Nose::ball) {
    const float radius_mm = tool.radius + sweep.wider_mm;
    return use([&](Seen at) HWY_ATTR {
      const Floats back = clamp(back_of_ball(at), zero(), run);
      const Floats below = hn::Max(zero(), hn::MulAdd(back, steepness, all(tool.corner) - at.rise));
      return squares(at.to_foot - back, below) + hn::MulSub(at.beside, at.beside, all(radius_mm * radius_mm));
    });
  }
  // A torus has no closed form: bisect for where its radius shrinks as fast as its centre comes nearer.
  if (tool.nose == Outline::Nose::bull) {
    return use([&](Seen at) HWY_ATTR {
      Floats back = on_chord(at, at.to_foot - all(tool.radius));
      Floats step = on_chord(at, at.to_foot) - back;
      for (int i = 0; i < 12; ++i) {
        step = step * all(0.5F);
        const Floats lead = at.to_foot - back - step;
        const Floats under = hn::Max(zero(), hn::MulAdd(back + step, steepness, all(tool.corner) - at.rise));
        const Floats shrinking = under * under * steepness * steepness * squares(lead, at.beside);
        const Floats nearing = lead * lead * hn::NegMulAdd(under, under, all(tool.corner * tool.corner));
        back = hn::IfThenElse(shrinking < nearing, back + step, back);
      }
      return at_disc(at, back);
    });
  }
  // A cone does so from a lead in proportion to the distance beside, or else with its shoulder.
  const float spare2 = (tool.slope - sweep.steepness) * (tool.slope + sweep.steepness);
  const Floats lead_per_beside = all(sweep.steepness / std::sqrt(std::max(spare2, 1e-30F)));
  return use([&](Seen at) HWY_ATTR {
    const Floats on_flank = hn::NegMulAdd(hn::Abs(at.beside) + all(1e-9F), lead_per_beside, at.to_foot);
    Floats back = hn::Max(on_flank, hn::Min(at.to_foot, (at.rise - all(tool.height)) * run_per_rise));
    if (tool.corner > 0) {
      const Floats at_joint = (at.rise - all(tool.joint_height)) * run_per_rise;
      back = hn::Max(hn::Min(back, at_joint), hn::IfThenElse(back > at_joint, back_of_ball(at), zero()));
    }
    return at_disc(at, on_chord(at, back));
  });
}

/// The square of the distance from the sweep's path, seen from above.
HWY_INLINE Floats distance2_from(const NearSweep& sweep, Floats to_foot, Floats beside) {
  const Floats half = all(sweep.run_mm / 2), centre = all(sweep.centre_mm);
  const Floats along = hn::Abs(to_foot - half);
  if (sweep.kind != NearSweep::Kind::level_arc) return squares(hn::Max(along - half, zero()), beside);
  // Written so that it stays precise on an arc of any radius.
  const Floats outside2 = hn::MulAdd(along - half, along + half, beside * (beside - centre - centre));
  const Floats outside = outside2 / (hn::Sqrt(squares(along, beside - centre)) + all(sweep.arc_radius_mm));
  const auto is_abreast = along * centre * centre < half * centre * (centre - beside);
  return hn::IfThenElse(is_abreast, outside * outside, squares(along - half, beside));
}

/// A winding has no closed form: search for the place of the tool that reaches farthest over a point.
class WindingClearance {
 public:
  static constexpr std::size_t kMostVectors = 2 * kProbes / hn::MaxLanes(FloatTag());

  explicit WindingClearance(const NearSweep& sweep) : sweep_(sweep) {}

  HWY_INLINE Floats operator()(Seen at) const {
    Floats clearance;
    find(&at, 1, &clearance);
    return clearance;
  }

  /// For several vectors at once, since each step waits for the one before it.
  HWY_NOINLINE void find(const Seen* points, std::size_t count, Floats* clearances) const {
    const Outline& tool = *sweep_.tool;
    const float wider_mm = sweep_.wider_mm;
    if (tool.nose == Outline::Nose::flat) return find_for_flat_end(points, count, clearances);
    if (tool.nose == Outline::Nose::ball) {
      const Floats centre = all(tool.corner + wider_mm), radius2 = centre * centre;
      return bisect(
          points, count, clearances,
          [&](Place at) HWY_ATTR { return at.leaving < hn::Max(zero(), centre - at.rise) * at.rising; },
          [&](Place at) HWY_ATTR {
            const Floats below = hn::Max(zero(), centre - at.rise);
            return hn::MulAdd(below, below, at.distance2 - radius2);
          });
    }
    const auto clearance_at = [&](Place at) HWY_ATTR {
      return hn::IfThenElse(at.rise < zero(), at.distance2 + all(tool.radius * tool.radius),
                            at.distance2 - radius2_at(tool, wider_mm, at.rise));
    };
    // Whether the tool's radius grows faster than its axis moves off.
    const auto gains = [&](Place at) HWY_ATTR {
      const auto on_corner = at.rise < all(tool.joint_height);
      const Floats widening =
          at.rising * hn::IfThenElse(on_corner, all(tool.corner) - at.rise,
                                     hn::IfThenElseZero(at.rise < all(tool.height), all(tool.spread)));
      const Floats per2 = hn::IfThenElse(on_corner, at.rise * (all(2 * tool.corner) - at.rise), all(1));
      const Floats losing =
          hn::MulSub(at.leaving * hn::Abs(at.leaving), per2, widening * hn::Abs(widening) * at.distance2);
      return hn::IfThenElse(at.rise < zero(), hn::Neg(at.rising), losing) < zero();
    };
    bisect(points, count, clearances, gains, clearance_at);
  }

 private:
  /// A point as the tool sees it from one place, and how that changes along the winding.
  struct Place {
    Floats distance2, leaving;  ///< From the tool's axis, and half its derivative.
    Floats rise, rising;
    Floats widening, sagging;  ///< The derivative of `leaving`, and minus that of `rising`.
  };

  /// `share` is from the winding's middle.
  HWY_INLINE Place place_of(const Winding& winding, Seen at, Floats share) const {
    const Floats turn = all(winding.turn_rad), angle = share * turn, angle2 = angle * angle;
    const auto series = [&](float a, float b, float c) HWY_ATTR {
      return angle2 * hn::MulAdd(hn::MulAdd(all(c), angle2, all(b)), angle2, all(a));
    };
    const Floats sine = hn::MulAdd(series(-1 / 6.0F, 1 / 120.0F, -1 / 5040.0F), angle, angle);
    const Floats drop = series(-1 / 2.0F, 1 / 24.0F, -1 / 724.0F);  // The cosine, less 1.
    const Floats along = hn::MulAdd(share, all(winding.along_mm), at.to_foot);
    const Floats aside = hn::MulAdd(at.rise, sine, hn::MulAdd(at.beside, drop, at.beside));
    const Floats up = hn::NegMulAdd(at.beside, sine, hn::MulAdd(at.rise, drop, at.rise));
    const Floats beside = aside - hn::MulAdd(share, all(winding.drift_mm), all(winding.aside_mm));
    const Floats drifting = hn::MulSub(up, turn, all(winding.drift_mm));
    const Floats speed2 = hn::MulAdd(drifting, drifting, all(winding.along_mm * winding.along_mm + 1e-12F));
    return {squares(along, beside),
            hn::MulAdd(along, all(winding.along_mm), beside * drifting),
            up - hn::MulAdd(share, all(winding.rise_mm), all(winding.height_mm - sweep_.wider_mm)),
            hn::NegMulAdd(aside, turn, all(-winding.rise_mm)),
            hn::Max(hn::NegMulAdd(beside * aside, turn * turn, speed2), speed2 * all(0.5F)),
            hn::Max(up * turn * turn, all(1e-12F))};
  }

  HWY_INLINE static Floats nearest_on_tangent(const Winding& winding, Seen at) {
    const Floats drifting = hn::MulSub(at.rise, all(winding.turn_rad), all(winding.drift_mm));
    const Floats nearing =
        hn::MulSub(all(winding.aside_mm) - at.beside, drifting, at.to_foot * all(winding.along_mm));
    const Floats speed2 = hn::MulAdd(drifting, drifting, all(winding.along_mm * winding.along_mm + 1e-12F));
    return clamp(nearing / speed2, all(-0.5F), all(0.5F));
  }

  /// Newton's method, with distance and rise as parabolas: the nearest place at which the point is over the
  /// tip.
  HWY_INLINE void find_for_flat_end(const Seen* points, std::size_t count, Floats* clearances) const {
    const Winding winding = *sweep_.winding;
    const float radius_mm = std::max(0.0F, sweep_.tool->radius + sweep_.wider_mm);
    Floats shares[kMostVectors];
    for (std::size_t i = 0; i < count; ++i) shares[i] = nearest_on_tangent(winding, points[i]);
    for (int steps = winding.newton_steps; steps-- > 0;) {
      for (std::size_t i = 0; i < count; ++i) {
        const Place at = place_of(winding, points[i], shares[i]);
        const Floats back = all(-0.5F) - shares[i], on = all(0.5F) - shares[i];
        const auto rise_at = [&](Floats step) HWY_ATTR {
          return hn::MulAdd(hn::MulAdd(at.sagging * all(-0.5F), step, at.rising), step, at.rise);
        };
        const Floats nearest = clamp(hn::Neg(at.leaving) / at.widening, back, on);
        const Floats highest = clamp(at.rising / at.sagging, back, on);
        const Floats under = hn::Max(hn::Neg(rise_at(nearest)), zero()) * all(2);
        const Floats slope = hn::Abs(hn::NegMulAdd(at.sagging, nearest, at.rising)) + all(1e-12F);
        const Floats to_tip = under / (slope + root(hn::MulSub(slope, slope, at.sagging * under)));
        const Floats step = clamp(highest, nearest - to_tip, nearest + to_tip);
        shares[i] += step;
        if (steps > 0) continue;
        const Floats distance2 =
            hn::MulAdd(hn::MulAdd(at.widening, step, at.leaving + at.leaving), step, at.distance2);
        clearances[i] =
            hn::IfThenElse(rise_at(highest) < zero(),
                           hn::Max(distance2, zero()) + all(sweep_.tool->radius * sweep_.tool->radius),
                           distance2 - all(radius_mm * radius_mm));
      }
    }
  }

  template <typename Gains, typename ClearanceAt>
  HWY_INLINE void bisect(const Seen* points, std::size_t count, Floats* clearances, const Gains& gains,
                         const ClearanceAt& clearance_at) const {
    const Winding winding = *sweep_.winding;
    Floats shares[kMostVectors];
    for (std::size_t i = 0; i < count; ++i) shares[i] = zero();
    float step = 0.5F;
    for (int halving = 0; halving < winding.halvings; ++halving) {
      step /= 2;
      for (std::size_t i = 0; i < count; ++i)
        shares[i] += hn::IfThenElse(gains(place_of(winding, points[i], shares[i])), all(step), all(-step));
    }
    for (std::size_t i = 0; i < count; ++i) {
      clearances[i] = hn::Min(clearance_at(place_of(winding, points[i], shares[i] - all(step))),
                              clearance_at(place_of(winding, points[i], shares[i] + all(step))));
    }
  }

  const NearSweep& sweep_;
};

template <typename Use>
HWY_INLINE auto with_clearance(const NearSweep& sweep, const Use& use) {
  if (sweep.kind == NearSweep::Kind::sloping) return with_sloping_clearance(sweep, use);
  if (sweep.kind <= NearSweep::Kind::level_arc) {
    return use([&](Seen at) HWY_ATTR {
      return distance2_from(sweep, at.to_foot, at.beside) - radius2_at(*sweep.tool, sweep.wider_mm, at.rise);
    });
  }
  if (sweep.kind == NearSweep::Kind::winding) return use(WindingClearance(sweep));
  if (sweep.kind == NearSweep::Kind::stock_face)
    return use([&](Seen at) HWY_ATTR { return at.beside - all(sweep.wider_mm); });
  const float radius_mm = sweep.arc_radius_mm - sweep.wider_mm;
  return use([&](Seen at) HWY_ATTR {
    return (all(radius_mm * radius_mm) - squares(at.beside, at.rise)) * all(0.5F / radius_mm);
  });
}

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
  /// A `ridge` is four times as high as the parabola through the same probes.
  HWY_INLINE auto bulges(bool may_kink, bool ridge) const {
    const Floats most_bend = hn::MulAdd(misfit, all(may_kink ? 2 : 0), bend * all(ridge ? 4 : 1)),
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

/// `clearance_of` is from with_clearance(). The result is right for the `open` gaps and their probes.
template <typename ClearanceOf>
HWY_INLINE Held measure(const NearSweep& sweep, const ClearanceOf& clearance_of, const Probes& probes,
                        Bits open, Clearance& clearance) {
  // Between two probes the clearance can be this much higher or lower than at either.
  const float radius_mm = sweep.tool != nullptr ? sweep.tool->radius : 1;
  const Floats slack = all(2.6F * probes.bulge_mm * radius_mm);
  // A tight arc leaves a pillar at its centre, which can stand between two probes.
  const bool has_pillar = sweep.kind == NearSweep::Kind::level_arc &&
                          sweep.arc_radius_mm > sweep.tool->flat && sweep.arc_radius_mm < 2 * radius_mm;
  const Bits wanted = probes_beside(open >> 1 | open << 1) | open;
  AtEnds<Bits> inside{}, shallow{};
  const auto for_each_wanted = [&](const auto& visit) HWY_ATTR {
    for (std::size_t i = 0; i < kProbes; i += lanes()) {
      if (!has_any(wanted, i)) continue;
      for (const std::size_t end : {kStart, kEnd}) visit(end, i);
    }
  };
  const auto keep = [&](std::size_t end, std::size_t i, Floats value) HWY_ATTR {
    store(value, clearance[end].probes() + i);
    inside[end] |= bits_of(value < zero()) << i;
    shallow[end] |= bits_of(hn::Abs(value) < slack) << i;
  };
  if constexpr (std::is_same_v<ClearanceOf, WindingClearance>) {
    Seen points[WindingClearance::kMostVectors];
    Floats values[WindingClearance::kMostVectors];
    std::size_t count = 0;
    for_each_wanted([&](std::size_t end, std::size_t i)
                        HWY_ATTR { points[count++] = probes.seen(sweep, end, i, true); });
    clearance_of.find(points, std::exchange(count, 0), values);
    for_each_wanted([&](std::size_t end, std::size_t i) HWY_ATTR { keep(end, i, values[count++]); });
  } else if (sweep.is_tilted) {
    for_each_wanted([&](std::size_t end, std::size_t i)
                        HWY_ATTR { keep(end, i, clearance_of(probes.seen(sweep, end, i, true))); });
  } else {
    for (std::size_t i = 0; i < kProbes; i += lanes()) {
      if (!has_any(wanted, i)) continue;
      for (const std::size_t end : {kStart, kEnd})
        keep(end, i, clearance_of(probes.seen(sweep, end, i, false)));
    }
  }
  // The disc that reaches farthest can leap: along a winding, or on a slope along a torus or a cone.
  const bool may_kink = std::is_same_v<ClearanceOf, WindingClearance> ||
                        (sweep.kind == NearSweep::Kind::sloping && sweep.tool->nose > Outline::Nose::ball);
  Held held;
  for (const std::size_t end : {kStart, kEnd}) {
    Bits gaps = inside[end] & inside[end] >> 1;
    const Bits barely_held = gaps & open & (has_pillar ? kAllGaps : shallow[end] | shallow[end] >> 1);
    if (barely_held != 0) pad(clearance[end]);
    for (std::size_t i = 0; barely_held != 0 && i < kProbes; i += lanes())
      gaps &=
          ~(barely_held & bits_of(Parabola(clearance[end].probes() + i).bulges(may_kink, has_pillar)) << i);
    // At the start every probe is near the tool's own wake.
    held.probes[end] = inside[end] | (end == kEnd ? shallow[end] : 0);
    held.gaps[end] = gaps;
  }
  return held;
}

}  // namespace grainforce::geometry::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
