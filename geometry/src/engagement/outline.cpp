#include "engagement/outline.hpp"

#include "base/quick_angles.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engagement/outline.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "base/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace grainforce::geometry::HWY_NAMESPACE {

using namespace grainforce::HWY_NAMESPACE;

void find_nose_points(NosePoints& points, const Outline& tool, float level_share, float rising_share) {
  const float joint_rad = tool.slope > 0 ? quick_atan2(tool.slope, 1) : kHalfTurnRad / 2;
  for (std::size_t i = 0; i < points.count; i += lanes()) {
    const Floats length = load(&points.length_mm[i]);
    const Floats past_flat = hn::Max(length - all(tool.flat), zero());
    const Floats kappa = hn::Min(past_flat * all(1 / std::max(tool.corner, 1e-20F)), all(joint_rad));
    const Floats past_joint = hn::Max(past_flat - all(tool.corner * joint_rad), zero());
    Floats sine;
    Floats cosine;
    sin_cos(kappa, sine, cosine);
    cosine = hn::Max(cosine, zero());
    const Floats in_corner = hn::MulAdd(sine, all(tool.corner), hn::Min(length, all(tool.flat)));
    store(hn::MulAdd(past_joint, cosine, in_corner), &points.radius_mm[i]);
    store(hn::MulAdd(past_joint, sine, all(tool.corner) * (all(1) - cosine)), &points.height_mm[i]);
    store(sine, &points.sin_kappa[i]);
    store(cosine, &points.cos_kappa[i]);
    store(front_rad(sine * all(level_share), cosine * all(rising_share)), &points.front_rad[i]);
  }
}

}  // namespace grainforce::geometry::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace grainforce::geometry {
namespace {

Outline::Nose nose_of(const Profile& tool) {
  using Nose = Outline::Nose;
  const bool has_corner = tool.corner_radius_mm() > 0;
  if (tool.cone_slope() > 0) return has_corner ? Nose::tapered : Nose::cone;
  if (!has_corner) return Nose::flat;
  return tool.flat_radius_mm() > 0 ? Nose::bull : Nose::ball;
}

}  // namespace

HWY_EXPORT(find_nose_points);

// A round corner is held by the cone that touches it at 45°.
Outline::Outline(const Profile& tool)
    : profile(&tool),
      nose(nose_of(tool)),
      radius(tool.radius_mm()),
      flat(tool.flat_radius_mm()),
      corner(tool.corner_radius_mm()),
      slope(tool.cone_slope()),
      height(tool.nose_height_mm()),
      joint(tool.corner_end_radius_mm()),
      joint_height(tool.corner_end_height_mm()),
      hull_radius(slope > 0 ? joint - joint_height / slope : flat + 0.41422F * corner),
      spread(slope > 0    ? 1 / slope
             : corner > 0 ? 1
                          : 0) {}

void NosePoints::find(const Outline& tool, float level_share, float rising_share) {
  HWY_DYNAMIC_DISPATCH(find_nose_points)(*this, tool, level_share, rising_share);
}

}  // namespace grainforce::geometry
#endif
