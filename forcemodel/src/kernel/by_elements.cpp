#include "kernel/by_elements.hpp"

#include "kernel/worst_direction.hpp"

namespace grainforce::forcemodel {

// The trials start from the edge's own direction at the thickest chip, so that they turn with the cut.
Vec3 LoadsByElements::trial_fibre(float turn_rad) const {
  const Vec3 edge{elements_.sin_azimuth[orientation_.thickest], -elements_.cos_azimuth[orientation_.thickest],
                  0};
  if (turn_rad == 0) return edge;
  const float cosine = std::cos(turn_rad);
  const float sine = std::sin(turn_rad);
  return {edge.x * cosine - edge.y * sine, edge.x * sine + edge.y * cosine, 0};
}

void LoadsByElements::turn_fibre(float turn_rad) {
  const Vec3 fibre = trial_fibre(turn_rad);
  kernel::find_grain_angles(elements_, fibre.x, fibre.y, hand_);
}

kernel::ForceSums LoadsByElements::sums_for(const EdgeConditions& conditions) {
  Elements& e = elements_;
  model_.law.evaluate(
      conditions,
      {e.count, e.chip_mm, e.grain_angle_deg, e.along_edge_share, e.up_share, e.density_kg_m3, e.speed_m_s},
      {e.tangential_n_mm, e.thrust_n_mm, e.back_n_mm});
  kernel::resolve_forces(e, direction_, hand_, model_.cutter.downcut ? -1 : 1);
  kernel::ForceSums sums = kernel::sum_forces(e, levers_);
  for (const Levers::Section section : levers_.inside_cut) {
    if (section.per_modulus_mm3 == 0) continue;
    kernel::take_moments_about(e, section.height_mm);
    const Levers about_section{.stress = {Lever{0, section.per_modulus_mm3}}};
    sums.stress_mpa = std::max(sums.stress_mpa, kernel::sum_forces(e, about_section).stress_mpa);
  }
  return sums;
}

float LoadsByElements::fibre_deg(float turn_rad) const {
  Vec3 fibre{elements_.fibre_x[orientation_.thickest], elements_.fibre_y[orientation_.thickest],
             elements_.fibre_z[orientation_.thickest]};
  if (fibre == Vec3{}) fibre = trial_fibre(turn_rad);
  const float angle_deg = degrees(std::atan2(static_cast<float>(fibre.y), static_cast<float>(fibre.x)));
  return angle_deg < 0 ? angle_deg + 180 : angle_deg;
}

// The chip is thickest at a corner of the thickest element, and not at its middle.
float LoadsByElements::largest_chip_share() const {
  const Elements& e = elements_;
  const std::size_t i = orientation_.thickest;
  const double across = std::abs(direction_.x * e.sin_azimuth[i] - direction_.y * e.cos_azimuth[i]);
  const double outward =
      std::min(norm_xy(direction_), direction_.x * e.cos_azimuth[i] + direction_.y * e.sin_azimuth[i] +
                                        across * e.span_rad[i] / 2);
  return model_.largest_chip_share(
      {0, 0, e.radius_mm[i], e.height_mm[i], e.width_mm[i], e.sin_kappa[i], e.cos_kappa[i]}, outward,
      direction_.z);
}

void LoadsByElements::place(const geometry::Engagement& engagement, float hand, float feature_mm) {
  Elements& e = elements_;
  e.divide(engagement, model_, hand, feature_mm);
  orientation_ = kernel::orient(e, engagement.tip, engagement.direction, hand);
  if (orientation_.area_mm2 <= 0) return;
  kernel::time_elements(e, hand * model_.lag_rad_mm, model_.pitch_rad);

  std::fill_n(e.in_knot, e.count, 0.0F);
  model_.field.sample({e.count, e.x_mm, e.y_mm, e.z_mm},
                      {e.fibre_x, e.fibre_y, e.fibre_z, e.density_kg_m3, e.in_knot});
  wood_ = kernel::summarise_wood(e);
  hand_ = hand;
  direction_ = engagement.direction;
  orientation_.max_chip_share = largest_chip_share();
  levers_ = model_.cantilever.levers(e.bottom_mm, e.top_mm);
  seeks_worst_fibre_ = wood_.any_unknown && model_.law.uses_grain();
  if (!seeks_worst_fibre_) turn_fibre(0);
}

Loads LoadsByElements::loads_at(double feed_mm_min, double rpm) {
  if (orientation_.area_mm2 <= 0) return {};
  const double omega_rad_s = rpm * 2 * kPi / 60;
  const double feed_per_tooth_mm = feed_mm_min / (rpm * model_.cutter.flutes);
  const EdgeConditions conditions = model_.conditions_at(omega_rad_s);
  kernel::set_feed(elements_, feed_per_tooth_mm, omega_rad_s);

  const kernel::ForceSums sums =
      !seeks_worst_fibre_ ? sums_for(conditions) : in_worst_direction([&](float turn_rad) {
        turn_fibre(turn_rad);
        return sums_for(conditions);
      });
  if (seeks_worst_fibre_) turn_fibre(sums.worst_turn_rad);

  Loads loads = model_.loads_of(sums, omega_rad_s);
  loads.max_chip_mm = feed_per_tooth_mm * orientation_.max_chip_share;
  loads.mean_chip_mm = feed_per_tooth_mm * orientation_.mean_chip_share;
  loads.grain_angle_deg = elements_.grain_angle_deg[orientation_.thickest];
  loads.fibre_deg = fibre_deg(sums.worst_turn_rad);
  loads.density_kg_m3 = wood_.mean_density_kg_m3;
  loads.section_mm2 = orientation_.section_mm2;
  return loads;
}

}  // namespace grainforce::forcemodel
