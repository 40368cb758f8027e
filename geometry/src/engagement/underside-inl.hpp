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
#include "engagement/sweep_tree.hpp"

HWY_BEFORE_NAMESPACE();
namespace grainforce::geometry::HWY_NAMESPACE {

using namespace grainforce::HWY_NAMESPACE;

inline constexpr float kUntouched = 1e30F;

struct Offset {
  float x = 0, y = 0, z = 0;
};

HWY_INLINE Floats root(Floats square) { return hn::Sqrt(hn::Max(square, zero())); }

// A nose is a tool's outline, widened by `wider`. height() takes the square of the distance from the axis.
// lead() answers, for a point `beside` a path of the given steepness: how far downhill of the point is the
// tool when it passes lowest over it? `rim` is the farthest that it can be.

struct FlatNose {
  HWY_INLINE FlatNose(const Profile& /*tool*/, float /*wider*/) {}
  HWY_INLINE Floats height(Floats /*distance2*/) const { return zero(); }
  HWY_INLINE Floats lead(float /*steepness*/, Floats /*beside*/, Floats rim) const { return rim; }
};

struct BallNose {
  HWY_INLINE BallNose(const Profile& tool, float wider)
      : centre(tool.corner_radius_mm()), radius(centre + wider) {}
  HWY_INLINE Floats height(Floats distance2) const {
    return all(centre) - root(all(radius * radius) - distance2);
  }
  HWY_INLINE Floats lead(float steepness, Floats /*beside*/, Floats rim) const {
    return rim * all(steepness / std::sqrt(1 + steepness * steepness));
  }

  float centre, radius;
};

/// The lead of a sharp cone. On a path steeper than its flank, the rim is lowest.
HWY_INLINE Floats cone_lead(float flank, float steepness, Floats beside, Floats rim) {
  if (steepness >= flank) return rim;
  return hn::Min(rim,
                 hn::Abs(beside) * all(steepness / std::sqrt((flank - steepness) * (flank + steepness))));
}

struct ConeNose {
  HWY_INLINE ConeNose(const Profile& tool, float wider)
      : flat(tool.flat_radius_mm() + wider), flank(tool.cone_slope()) {}
  HWY_INLINE Floats height(Floats distance2) const {
    return hn::Max(zero(), hn::Sqrt(distance2) - all(flat)) * all(flank);
  }
  HWY_INLINE Floats lead(float steepness, Floats beside, Floats rim) const {
    return hn::Max(cone_lead(flank, steepness, beside, rim), root(all(flat * flat) - beside * beside));
  }

  float flat, flank;
};

struct TaperedNose {
  HWY_INLINE TaperedNose(const Profile& tool, float wider)
      : ball(tool, wider),
        flank(tool.cone_slope()),
        joint(ball.radius * tool.corner_end_radius_mm() / ball.centre),
        joint_height(ball.centre - joint / flank) {}
  HWY_INLINE Floats height(Floats distance2) const {
    const Floats on_cone = hn::MulAdd(hn::Sqrt(distance2) - all(joint), all(flank), all(joint_height));
    return hn::IfThenElse(distance2 < all(joint * joint), ball.height(distance2), on_cone);
  }
  HWY_INLINE Floats lead(float steepness, Floats beside, Floats rim) const {
    const Floats ball_rim = root(all(ball.radius * ball.radius) - beside * beside);
    return hn::Max(cone_lead(flank, steepness, beside, rim), ball.lead(steepness, beside, ball_rim));
  }

  BallNose ball;
  float flank, joint, joint_height;
};

struct BullNose {
  HWY_INLINE BullNose(const Profile& tool, float wider)
      : flat(tool.flat_radius_mm() + wider), corner(tool.corner_radius_mm()) {}
  HWY_INLINE Floats height(Floats distance2) const {
    const Floats into_corner = hn::Max(zero(), hn::Sqrt(distance2) - all(flat));
    return all(corner) - root(all(corner * corner) - into_corner * into_corner);
  }
  // A torus has no handy closed form: bisect for where the outline rises as fast as the path falls.
  HWY_INLINE Floats lead(float steepness, Floats beside, Floats rim) const {
    Floats low = root(all(flat * flat) - beside * beside);
    Floats step = (rim - low) * all(0.5F);
    for (int i = 0; i < 11; ++i, step = step * all(0.5F)) {
      const Floats trial = low + step;
      const Floats distance2 = squares(trial, beside);
      const Floats into_corner = hn::Max(zero(), hn::Sqrt(distance2) - all(flat));
      const Floats into2 = into_corner * into_corner;
      const Floats falling = all(steepness * steepness) * distance2 * (all(corner * corner) - into2);
      low = hn::IfThenElse(into2 * trial * trial < falling, trial, low);
    }
    return low + step;
  }

  float flat, corner;
};

/// A tool, widened and lowered, swept along a chord. Points and heights are relative to `origin`, which is
/// in the chord's coordinates.
template <typename Nose>
struct ChordSweep {
  HWY_INLINE ChordSweep(const Profile& tool, const Chord& path, Offset origin, float wider, float lower)
      : nose(tool, wider),
        chord(path),
        radius(static_cast<float>(tool.radius_mm()) + wider),
        end_z(path.end_z - origin.z - lower) {
    origin_along = (origin.x - path.end_x) * path.unit_x + (origin.y - path.end_y) * path.unit_y;
    origin_beside = (origin.y - path.end_y) * path.unit_x - (origin.x - path.end_x) * path.unit_y;
  }

  HWY_INLINE Floats underside(Floats x, Floats y) const {
    const Floats along =
        hn::MulAdd(x, all(chord.unit_x), hn::MulAdd(y, all(chord.unit_y), all(origin_along)));
    const Floats beside =
        hn::MulAdd(y, all(chord.unit_x), hn::NegMulAdd(x, all(chord.unit_y), all(origin_beside)));
    const Floats to_start = all(-chord.run_mm) - along;
    const Floats to_end = hn::Neg(along);
    if (chord.slope == 0) return over(all(end_z), squares(clamp(zero(), to_start, to_end), beside));

    // The height is convex along the path, so the best lead, held to the chord's ends, gives the lowest.
    // The rim is drawn in a hair, so that rounding cannot put it outside the tool.
    const Floats rim = root(hn::NegMulAdd(beside, beside, all(0.999999F * radius * radius)));
    const Floats downhill = nose.lead(std::abs(chord.slope), beside, rim) * all(chord.slope > 0 ? -1 : 1);
    const Floats lead = clamp(downhill, to_start, to_end);
    const Floats tip_z = hn::MulAdd(along + lead, all(chord.slope), all(end_z));
    return over(hn::Max(tip_z, all(end_z - std::max(0.0F, chord.slope * chord.run_mm))),
                squares(lead, beside));
  }

  HWY_INLINE Floats over(Floats tip_z, Floats distance2) const {
    return hn::IfThenElse(distance2 <= all(radius * radius), tip_z + nose.height(distance2), all(kUntouched));
  }

  Nose nose;
  Chord chord;
  float radius, end_z, origin_along, origin_beside;
};

/// The same along a level arc in the XY plane. The tool at the arc's end is left out where `is_open`.
template <typename Nose>
struct LevelArcSweep {
  HWY_INLINE LevelArcSweep(const Profile& tool, const Curve& arc, Vec3 origin, float margin, bool is_open)
      : nose(tool, margin),
        centre(arc.centre - origin),
        start(arc.from - origin),
        end((is_open ? arc.from : arc.to) - origin),
        first_spoke((arc.sweep_rad > 0 ? arc.from : arc.to) - arc.centre),
        last_spoke((arc.sweep_rad > 0 ? arc.to : arc.from) - arc.centre),
        radius(tool.radius_mm() + margin),
        arc_radius(norm_xy(arc.to - arc.centre)),
        sweep_rad(std::abs(arc.sweep_rad)),
        tip_z(start.z - margin) {}

  HWY_INLINE Floats underside(Floats x, Floats y) const {
    const Floats out_x = x - all(centre.x);
    const Floats out_y = y - all(centre.y);
    const Floats past_first = out_y * all(first_spoke.x) - out_x * all(first_spoke.y);
    const Floats before_last = out_x * all(last_spoke.y) - out_y * all(last_spoke.x);
    const Floats inside = sweep_rad > 2 * kPi - 1e-4 ? all(1)
                          : sweep_rad > kPi          ? hn::Max(past_first, before_last)
                                                     : hn::Min(past_first, before_last);
    const Floats off_circle = hn::Sqrt(squares(out_x, out_y)) - all(arc_radius);
    const Floats to_ends2 =
        hn::Min(squares(x - all(start.x), y - all(start.y)), squares(x - all(end.x), y - all(end.y)));
    const Floats distance2 =
        hn::IfThenElse(inside > zero(), hn::Min(to_ends2, off_circle * off_circle), to_ends2);
    return hn::IfThenElse(distance2 <= all(radius * radius), all(tip_z) + nose.height(distance2),
                          all(kUntouched));
  }

  Nose nose;
  Vec3 centre, start, end, first_spoke, last_spoke;
  float radius, arc_radius, sweep_rad, tip_z;
};

}  // namespace grainforce::geometry::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
