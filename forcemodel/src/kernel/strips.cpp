#include "kernel/strips.hpp"

#include <tuple>
#include <utility>

#include "base/quick_angles.hpp"

namespace grainforce::forcemodel::kernel {
namespace {

/// Between spindle angles this far apart, the summit where a thin chip fades is missed by under 3 %.
constexpr float kPhaseStepRad = 0.08F;
constexpr float kFewestPhases = 8;
/// The fading chip rounds the summit of any narrower band.
constexpr float kNarrowestRad = 0.25F;
/// A corner in the force is looked at if those steps could miss this share of the edge in wood by it.
constexpr float kCornerShare = 0.02F;
constexpr float kMostSlices = 256;

void set_corners(Strip& strip, float lag_rad_mm) {
  const auto slant_against = [&](float end_rad) {
    return std::abs(strip.lag_rad - end_rad) < 2e-4F ? 2e-4F : strip.lag_rad - end_rad;
  };
  strip.entry_slant_rad = slant_against(strip.from_slant_rad);
  strip.exit_slant_rad = slant_against(strip.to_slant_rad);
  const float from_rad = strip.from_rad - lag_rad_mm * strip.height_mm,
              to_rad = strip.to_rad - lag_rad_mm * strip.height_mm;
  const float entering_rad = 0.5F * std::abs(strip.entry_slant_rad),
              leaving_rad = 0.5F * std::abs(strip.exit_slant_rad);
  strip.corner_phases_rad = {from_rad - entering_rad, from_rad + entering_rad, to_rad - leaving_rad,
                             to_rad + leaving_rad};
}

/// The part from one share of the width to another.
Strip slice_of(const Strip& whole, float from_share, float to_share, float lag_rad_mm) {
  const float turn_rad = 0.5F * (from_share + to_share - 1) * whole.kappa_slant_rad;
  Strip strip{whole.part(from_share, to_share), (to_share - from_share) * whole.kappa_slant_rad,
              (to_share - from_share) * whole.lag_rad};
  strip.sin_kappa += turn_rad * whole.cos_kappa;
  strip.cos_kappa -= turn_rad * whole.sin_kappa;
  set_corners(strip, lag_rad_mm);
  return strip;
}

}  // namespace

void Strips::divide(const geometry::Engagement& engagement, const Cutter& cutter, float feature_mm,
                    std::span<const double> layers_z, std::span<const float> heights_mm) {
  heading_rad = quick_atan2(engagement.direction.y, engagement.direction.x);
  level_share = norm_xy(engagement.direction);
  rising_share = engagement.direction.z;
  const Vec3 tilting = engagement.tilting;
  tilts = tilting != Vec3{};
  if (tilts) {
    const auto [sine, cosine] = quick_sin_cos(heading_rad);
    tilting_ahead = tilting.x * cosine + tilting.y * sine;
    tilting_left = hand * (tilting.y * cosine - tilting.x * sine);
  }
  arcs.clear();
  parts.clear();
  first_phase_rad = std::numeric_limits<float>::max();
  last_phase_rad = -first_phase_rad;
  float widest_mm = 0, width_mm = 0, width_per_rad = 1e-20F;
  const geometry::Profile& profile = cutter.profile;
  for (const geometry::EngagedArc& arc : engagement.arcs) {
    Strip& strip = arcs.emplace_back(Strip{arc});
    const float half_rad = 0.5F * (arc.to_rad - arc.from_rad);
    const float middle_rad = hand * wrapped_rad(arc.from_rad + half_rad - heading_rad);
    strip.from_rad = middle_rad - half_rad;
    strip.to_rad = middle_rad + half_rad;
    if (hand < 0)
      std::tie(strip.from_slant_rad, strip.to_slant_rad) = std::pair(-arc.to_slant_rad, -arc.from_slant_rad);
    if (arc.height_mm > 0 && arc.height_mm < profile.corner_end_height_mm())
      strip.kappa_slant_rad = arc.width_mm / static_cast<float>(profile.corner_radius_mm());
    const float rise_mm = arc.width_mm * arc.sin_kappa;
    strip.lag_rad = lag_rad_mm * rise_mm;
    set_corners(strip, lag_rad_mm);
    const auto [first_rad, last_rad] = std::ranges::minmax(strip.corner_phases_rad);
    first_phase_rad = std::min(first_phase_rad, first_rad);
    last_phase_rad = std::max(last_phase_rad, last_rad);
    widest_mm = std::max(widest_mm, arc.radius_mm);
    width_mm += arc.width_mm;
    width_per_rad += arc.width_mm / std::max(2 * half_rad, kNarrowestRad);

    const float most_share = 1 / std::clamp(std::ceil(arc.width_mm / feature_mm), 1.0F, kMostSlices);
    const auto layer_above = [&](float height_mm) {
      const auto layer = std::ranges::upper_bound(layers_z, engagement.tip.z + height_mm);
      float next_mm = layer == layers_z.end() ? arc.top_mm() : static_cast<float>(*layer - engagement.tip.z);
      if (cutter.upcut_length_mm > height_mm) next_mm = std::min<float>(next_mm, cutter.upcut_length_mm);
      for (const float other_mm : heights_mm)
        next_mm = other_mm > height_mm ? std::min(next_mm, other_mm) : next_mm;
      return next_mm;
    };
    for (float from = 0, to = 0; from < 0.9999F; from = to) {
      to = std::min(1.0F, from + most_share);
      if (rise_mm > 1e-3F && !(layers_z.empty() && heights_mm.empty() && cutter.upcut_length_mm == 0)) {
        const float layer =
            (layer_above(arc.bottom_mm() + from * rise_mm + 1e-4F) - arc.bottom_mm()) / rise_mm;
        if (layer > from) to = std::min(to, layer);
      }
      parts.push_back(from == 0 && to == 1 ? strip : slice_of(strip, from, to, lag_rad_mm));
      parts.back().lift_sign = cutter.lift_sign(parts.back().height_mm);
    }
  }
  widest_step_rad = std::max(feature_mm / widest_mm, 0.02F);
  // A narrow band makes a narrow summit, even where wider ones lie under it.
  const float usual_rad = width_mm / width_per_rad;
  phase_step_rad =
      std::min({std::min({last_phase_rad - first_phase_rad, pitch_rad, usual_rad}) / kFewestPhases,
                kPhaseStepRad, widest_step_rad});
}

void Strips::append_corner_phases(std::vector<float>& phases_rad) const {
  geometry::EdgeInWood edge;
  for (const Strip& arc : arcs) edge.add(arc.width_mm, arc.to_rad - arc.from_rad);
  // In a plunge the teeth's forces mostly cancel, so every corner counts.
  const float width_mm = level_share < 0.3F ? 0 : edge.even_length_mm();
  const std::size_t first = phases_rad.size();
  const auto append = [&](float phase_rad) {
    if (std::none_of(phases_rad.begin() + static_cast<std::ptrdiff_t>(first), phases_rad.end(),
                     [&](float other_rad) { return std::abs(other_rad - phase_rad) < 1e-5F; }))
      phases_rad.push_back(phase_rad);
  };
  for (const Strip& arc : arcs) {
    for (const std::size_t end : {0, 1}) {
      const float slant_rad = std::abs(end == 0 ? arc.entry_slant_rad : arc.exit_slant_rad);
      if (arc.width_mm * phase_step_rad < kCornerShare * width_mm * std::max(phase_step_rad, 2 * slant_rad))
        continue;
      append(arc.corner_phases_rad[1 + end]);
      // Where another tooth is in wood, the force can also peak while this one is just out of it.
      if (last_phase_rad - first_phase_rad > pitch_rad && (slant_rad < phase_step_rad || width_mm == 0))
        append(arc.corner_phases_rad[3 * end]);
    }
  }
}

void Strips::append_even_phases(std::vector<float>& phases_rad) const {
  const float range_rad = std::min(last_phase_rad - first_phase_rad, pitch_rad);
  // As many more as fill the last vector come free.
  auto steps = static_cast<std::size_t>(std::ceil(range_rad / phase_step_rad - 0.01F));
  steps += -(phases_rad.size() + steps) % 8;
  for (std::size_t i = 0; i < steps; ++i)
    phases_rad.push_back(first_phase_rad + range_rad * (i + 0.5F) / steps);
  // In order, a vector of them meets fewer strips.
  for (float& phase_rad : phases_rad)
    phase_rad -= pitch_rad * static_cast<int>((phase_rad - first_phase_rad) / pitch_rad);
  std::ranges::sort(phases_rad);
}

bool Strips::may_oppose() const {
  float from_rad = kHalfTurnRad, to_rad = -kHalfTurnRad, bottom_mm = arcs[0].bottom_mm(), top_mm = bottom_mm;
  for (const Strip& arc : arcs) {
    from_rad = std::min(from_rad, arc.from_rad - 0.5F * std::abs(arc.from_slant_rad));
    to_rad = std::max(to_rad, arc.to_rad + 0.5F * std::abs(arc.to_slant_rad));
    bottom_mm = std::min(bottom_mm, arc.bottom_mm());
    top_mm = std::max(top_mm, arc.top_mm());
  }
  constexpr float kRightAngleRad = 1.05F * kHalfTurnRad / 2;
  return to_rad - from_rad > kRightAngleRad &&
         (last_phase_rad - first_phase_rad > pitch_rad || lag_rad_mm * (top_mm - bottom_mm) > kRightAngleRad);
}

// It is on an edge of a strip or at its middle, as near to the heading as the strip comes there.
Strips::Thickest Strips::thickest() const {
  Thickest most;
  for (std::size_t i = parts.size(); i-- > 0;) {
    const Strip& strip = parts[i];
    for (const float up : {0.5F, 0.0F, -0.5F}) {
      const float turn_rad = up * strip.kappa_slant_rad, keep = 1 - turn_rad * turn_rad / 2;
      float sideways = level_share * (keep * strip.sin_kappa + turn_rad * strip.cos_kappa), front_rad = 0;
      if (tilts) {
        const float lever_mm = strip.tilting_lever_mm() + up * strip.lever_slant_mm();
        const float ahead = sideways + lever_mm * tilting_ahead, left = lever_mm * tilting_left;
        const float middle_rad = 0.5F * (strip.from_rad + strip.to_rad);
        sideways = std::sqrt(ahead * ahead + left * left);
        front_rad = middle_rad + wrapped_rad(quick_atan2(left, ahead) - middle_rad);
      }
      const float rising = rising_share * (keep * strip.cos_kappa - turn_rad * strip.sin_kappa);
      const float azimuth_rad = std::min(std::max(front_rad, strip.from_rad + up * strip.from_slant_rad),
                                         strip.to_rad + up * strip.to_slant_rad);
      if (sideways - rising <= most.chip_share) continue;
      const float share = sideways * quick_sin_cos(wrapped_rad(azimuth_rad - front_rad)).cosine - rising;
      if (share > most.chip_share) most = {share, i, azimuth_rad};
    }
  }
  // Rounding must put no feed per tooth over a limit that it equals.
  if (!tilts) most.chip_share = std::min(most.chip_share, 1 - 1e-6F);
  return most;
}

}  // namespace grainforce::forcemodel::kernel
