// The height of the underside of a swept tool, over a vector of points. Included once for each
// instruction set.
#if defined(GRAINFORCE_UNDERSIDE_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef GRAINFORCE_UNDERSIDE_INL
#undef GRAINFORCE_UNDERSIDE_INL
#else
#define GRAINFORCE_UNDERSIDE_INL
#endif

#include <hwy/highway.h>

#include "base/lanes-inl.hpp"
#include "engagement/near_sweeps.hpp"

HWY_BEFORE_NAMESPACE();
namespace grainforce::geometry::HWY_NAMESPACE {

using namespace grainforce::HWY_NAMESPACE;

inline constexpr float kUntouched = 1e30F;

HWY_INLINE Floats root(Floats square) { return hn::Sqrt(hn::Max(square, zero())); }

/// A chord along which a tool is swept, a little wider and lower than it is. "Ahead" is downhill, and the
/// foot is the lower end.
struct Slope {
  Floats ahead_x, ahead_y, origin_to_foot, origin_beside, run, steepness, foot_z, wider, radius2;
  Floats run_per_rise, sine, lead_per_beside;  ///< The last is for a cone.
};

/// Points as a chord sees them.
struct Seen {
  Floats to_foot, beside;

  HWY_INLINE Seen(const Slope& path, Floats x, Floats y)
      : to_foot(hn::NegMulAdd(x, path.ahead_x, hn::NegMulAdd(y, path.ahead_y, path.origin_to_foot))),
        beside(hn::MulAdd(y, path.ahead_x, hn::NegMulAdd(x, path.ahead_y, path.origin_beside))) {}
};

// A nose is a tool's outline. height() takes the square of the distance from the axis. lead() answers, for a
// point `beside` the path: how far downhill of the point is the tool when it passes lowest over it? `rim` is
// the farthest that it can be. excess() is below zero where the sweep holds a point that lies `rise` above
// its foot. It needs no root: it seeks how far `back` from the foot the tool is widest about the point.

struct FlatNose {
  HWY_INLINE static Floats height(const Outline& /*tool*/, Floats /*wider*/, Floats /*distance2*/) {
    return zero();
  }
  HWY_INLINE static Floats lead(const Outline& /*tool*/, const Slope& /*path*/, Floats /*beside*/,
                                Floats rim) {
    return rim;
  }
  HWY_INLINE static Floats excess(const Outline& /*tool*/, const Slope& path, Seen at, Floats rise) {
    const Floats back = clamp(at.to_foot, zero(), hn::Min(path.run, rise * path.run_per_rise));
    return hn::Max(squares(at.to_foot - back, at.beside) - path.radius2, hn::Neg(rise));
  }
};

struct BallNose {
  HWY_INLINE static Floats radius2(const Outline& tool, Floats wider) {
    return (all(tool.corner) + wider) * (all(tool.corner) + wider);
  }
  HWY_INLINE static Floats height(const Outline& tool, Floats wider, Floats distance2) {
    return all(tool.corner) - root(radius2(tool, wider) - distance2);
  }
  HWY_INLINE static Floats lead(const Outline& /*tool*/, const Slope& path, Floats /*beside*/, Floats rim) {
    return rim * path.sine;
  }
  HWY_INLINE static Floats excess(const Outline& tool, const Slope& path, Seen at, Floats rise) {
    const Floats under_centre = all(tool.corner) - rise;
    const Floats cosine = path.sine * path.run_per_rise;
    const Floats square_on = hn::MulSub(at.to_foot, cosine, under_centre * path.sine) * cosine;
    const Floats back = clamp(hn::Min(at.to_foot, square_on), zero(), path.run);
    const Floats below = hn::Max(zero(), hn::MulAdd(back, path.steepness, under_centre));
    const Floats lead = at.to_foot - back;
    const Floats rest = hn::MulSub(at.beside, at.beside, radius2(tool, path.wider));
    return hn::MulAdd(below, below, hn::MulAdd(lead, lead, rest));
  }
};

/// On a path steeper than its flank, the rim is lowest.
struct ConeNose {
  HWY_INLINE static Floats flank_lead(const Slope& path, Floats beside) {
    return (hn::Abs(beside) + all(1e-9F)) * path.lead_per_beside;
  }
  HWY_INLINE static Floats height(const Outline& tool, Floats wider, Floats distance2) {
    return hn::Max(zero(), hn::Sqrt(distance2) - (all(tool.flat) + wider)) * all(tool.slope);
  }
  HWY_INLINE static Floats lead(const Outline& tool, const Slope& path, Floats beside, Floats rim) {
    const Floats flat = all(tool.flat) + path.wider;
    return hn::Max(hn::Min(rim, flank_lead(path, beside)), root(flat * flat - beside * beside));
  }
  HWY_INLINE static Floats excess(const Outline& tool, const Slope& path, Seen at, Floats rise) {
    const Floats over_joint = rise - all(tool.joint_height);
    const Floats at_shoulder = hn::Min(at.to_foot, (rise - all(tool.height)) * path.run_per_rise);
    const Floats best = hn::Max(at.to_foot - flank_lead(path, at.beside), at_shoulder);
    const Floats back = clamp(best, zero(), hn::Min(path.run, over_joint * path.run_per_rise));
    const Floats depth = hn::NegMulAdd(back, path.steepness, over_joint);
    const Floats radius =
        hn::Min(all(tool.radius), hn::MulAdd(depth, all(tool.spread), all(tool.joint))) + path.wider;
    return hn::Max(hn::NegMulAdd(radius, radius, squares(at.to_foot - back, at.beside)), hn::Neg(over_joint));
  }
};

struct TaperedNose {
  HWY_INLINE static Floats height(const Outline& tool, Floats wider, Floats distance2) {
    const Floats joint = hn::MulAdd(wider, all(tool.joint / tool.corner), all(tool.joint));
    const Floats on_cone = hn::MulAdd(hn::Sqrt(distance2) - joint, all(tool.slope),
                                      hn::NegMulAdd(joint, all(tool.spread), all(tool.corner)));
    return hn::IfThenElse(distance2 < joint * joint, BallNose::height(tool, wider, distance2), on_cone);
  }
  HWY_INLINE static Floats lead(const Outline& tool, const Slope& path, Floats beside, Floats rim) {
    return hn::Max(hn::Min(rim, ConeNose::flank_lead(path, beside)),
                   root(BallNose::radius2(tool, path.wider) - beside * beside) * path.sine);
  }
  HWY_INLINE static Floats excess(const Outline& tool, const Slope& path, Seen at, Floats rise) {
    return hn::Min(BallNose::excess(tool, path, at, rise), ConeNose::excess(tool, path, at, rise));
  }
};

/// The lowest that the tool passes over some points.
template <typename Nose, bool kLevel>
HWY_INLINE Floats underside(const Outline& tool, const Slope& path, Seen at) {
  // The rim is drawn in a hair, so that rounding cannot put it outside the tool.
  const Floats rim2 = hn::MulSub(all(0.999999F), path.radius2, at.beside * at.beside);
  // The height is convex along the path, so the best lead, held to the chord's ends, gives the lowest.
  const Floats best = kLevel ? zero() : Nose::lead(tool, path, at.beside, root(rim2));
  const Floats lead = clamp(best, at.to_foot - path.run, at.to_foot);
  const Floats tip_z = kLevel ? path.foot_z : hn::MulAdd(at.to_foot - lead, path.steepness, path.foot_z);
  const Floats distance2 = squares(lead, at.beside);
  return hn::IfThenElse(distance2 <= path.radius2, tip_z + Nose::height(tool, path.wider, distance2),
                        all(kUntouched));
}

struct BullNose {
  HWY_INLINE static Floats height(const Outline& tool, Floats wider, Floats distance2) {
    const Floats into_corner = hn::Max(zero(), hn::Sqrt(distance2) - (all(tool.flat) + wider));
    return all(tool.corner) - root(all(tool.corner * tool.corner) - into_corner * into_corner);
  }
  // A torus has no handy closed form: bisect for where the outline rises as fast as the path falls.
  HWY_INLINE static Floats lead(const Outline& tool, const Slope& path, Floats beside, Floats rim) {
    const Floats flat = all(tool.flat) + path.wider;
    Floats low = root(flat * flat - beside * beside);
    Floats step = (rim - low) * all(0.5F);
    for (int i = 0; i < 11; ++i, step = step * all(0.5F)) {
      const Floats trial = low + step;
      const Floats distance2 = squares(trial, beside);
      const Floats into_corner = hn::Max(zero(), hn::Sqrt(distance2) - flat);
      const Floats into2 = into_corner * into_corner;
      const Floats falling =
          path.steepness * path.steepness * distance2 * (all(tool.corner * tool.corner) - into2);
      low = hn::IfThenElse(into2 * trial * trial < falling, trial, low);
    }
    return low + step;
  }
};

template <typename Nose>
HWY_INLINE Floats underside(const Outline& tool, const LevelArc& arc, Floats x, Floats y) {
  const Floats out_x = x - all(arc.centre.x);
  const Floats out_y = y - all(arc.centre.y);
  const Floats past_first = out_y * all(arc.first_spoke.x) - out_x * all(arc.first_spoke.y);
  const Floats before_last = out_x * all(arc.last_spoke.y) - out_y * all(arc.last_spoke.x);
  const Floats off_circle = hn::Sqrt(squares(out_x, out_y)) - all(arc.radius);
  const Floats to_ends2 = hn::Min(squares(x - all(arc.start.x), y - all(arc.start.y)),
                                  squares(x - all(arc.end.x), y - all(arc.end.y)));
  const Floats distance2 = hn::IfThenElse(hn::Min(past_first, before_last) > zero(),
                                          hn::Min(to_ends2, off_circle * off_circle), to_ends2);
  return hn::IfThenElse(distance2 <= all((tool.radius + arc.margin) * (tool.radius + arc.margin)),
                        all(arc.start.z - arc.margin) + Nose::height(tool, all(arc.margin), distance2),
                        all(kUntouched));
}

}  // namespace grainforce::geometry::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
