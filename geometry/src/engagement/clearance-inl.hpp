// Whether a sweep holds a vector of probes. Included once for each instruction set.
#if defined(GRAINFORCE_CLEARANCE_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef GRAINFORCE_CLEARANCE_INL
#undef GRAINFORCE_CLEARANCE_INL
#else
#define GRAINFORCE_CLEARANCE_INL
#endif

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

/// The same for any sweep but a winding.
template <typename Use>
HWY_INLINE auto with_clearance(const NearSweep& sweep, const Use& use) {
  if (sweep.kind == NearSweep::Kind::sloping) return with_sloping_clearance(sweep, use);
  if (sweep.kind <= NearSweep::Kind::level_arc) {
    return use([&](Seen at) HWY_ATTR {
      return distance2_from(sweep, at.to_foot, at.beside) - radius2_at(*sweep.tool, sweep.wider_mm, at.rise);
    });
  }
  if (sweep.kind == NearSweep::Kind::stock_face)
    return use([&](Seen at) HWY_ATTR { return at.beside - all(sweep.wider_mm); });
  const float radius_mm = sweep.arc_radius_mm - sweep.wider_mm;
  return use([&](Seen at) HWY_ATTR {
    return (all(radius_mm * radius_mm) - squares(at.beside, at.rise)) * all(0.5F / radius_mm);
  });
}

}  // namespace grainforce::geometry::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
