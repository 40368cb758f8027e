#include "walk/engagement_size.hpp"

#include "base/quick_angles.hpp"

namespace grainforce {

EngagementSize size_of(const geometry::Engagement& engagement, float lag_rad_mm, float edge_share,
                       float fade_share) {
  const float heading_rad = quick_atan2(engagement.direction.y, engagement.direction.x);
  const auto level = static_cast<float>(norm_xy(engagement.direction)),
             rising = static_cast<float>(engagement.direction.z);
  const auto force_of = [&](float chip_share) {
    return chip_share + edge_share * std::min(1.0F, chip_share / fade_share);
  };
  const bool tilts = engagement.tilting != Vec3{};
  EngagementSize size;
  for (const geometry::EngagedArc& arc : engagement.arcs) {
    const float angle_rad = arc.to_rad - arc.from_rad;
    float sideways = level * arc.sin_kappa, front_rad = heading_rad;
    if (tilts) {
      const Vec3 front = engagement.direction * arc.sin_kappa + engagement.tilting * arc.tilting_lever_mm();
      sideways = static_cast<float>(norm_xy(front));
      front_rad = quick_atan2(front.y, front.x);
    }
    const float middle_rad = std::abs(wrapped_rad(arc.from_rad + angle_rad / 2 - front_rad));
    const SinCos middle = quick_sin_cos(middle_rad), half = quick_sin_cos(angle_rad / 2);
    const auto chip_share = [&](float cosine) {
      return std::max(0.0F, sideways * cosine - rising * arc.cos_kappa);
    };
    const float mean = chip_share(middle.cosine * half.sine / (angle_rad / 2 + 1e-9F));
    const float thickest =
        chip_share(middle_rad < angle_rad / 2 ? 1 : middle.cosine * half.cosine + middle.sine * half.sine);
    const float area_mm2 = arc.radius_mm * angle_rad * arc.width_mm;
    size.section_mm2 += area_mm2 * mean;
    size.work += area_mm2 * force_of(mean);
    // A helical tooth has only a part of its length in a narrow arc.
    size.force +=
        force_of(thickest) * std::min(arc.width_mm, angle_rad / (lag_rad_mm * arc.sin_kappa + 1e-9F));
  }
  return size;
}

void describe(const geometry::Engagement& engagement, Stretch& stretch) {
  float from_rad = engagement.arcs[0].from_rad, to_rad = from_rad;
  float bottom_mm = engagement.arcs[0].bottom_mm(), front_mm = 0;
  for (const geometry::EngagedArc& arc : engagement.arcs) {
    from_rad = std::min(from_rad, arc.from_rad);
    to_rad = std::max(to_rad, arc.to_rad);
    bottom_mm = std::min(bottom_mm, arc.bottom_mm());
    stretch.top_mm = std::max(stretch.top_mm, arc.top_mm());
    front_mm +=
        arc.width_mm * arc.sin_kappa * std::min(1.0F, (arc.to_rad - arc.from_rad) / static_cast<float>(kPi));
  }
  stretch.engaged_from_deg = degrees(from_rad);
  stretch.engaged_to_deg = degrees(to_rad);
  stretch.depth_mm = stretch.top_mm - bottom_mm;
  stretch.slot_share = stretch.depth_mm > 0 ? front_mm / stretch.depth_mm : 0;
}

}  // namespace grainforce
