#include "kernel/model.hpp"

namespace grainforce::forcemodel {

Model::Model(const Cutter& tool, const Law& cutting_law, const grainfield::Field& wood)
    : cutter(tool),
      law(cutting_law),
      field(wood),
      cantilever(tool),
      layer_heights_mm(wood.layer_heights_mm()),
      lag_rad_mm(std::tan(radians(tool.helix_deg)) / tool.profile.radius_mm()),
      pitch_rad(2 * kPi / tool.flutes) {}

EdgeConditions Model::conditions_at(double omega_rad_s) const {
  return {cutter.helix_deg, cutter.rake_deg, cutter.edge_radius_um,
          omega_rad_s * cutter.profile.radius_mm() / 1000};
}

// On a curved part of the outline the chip is thickest at an edge of the arc, and not at its middle.
float Model::largest_chip_share(const geometry::EngagedArc& arc, float outward, float rising) const {
  const geometry::Profile& profile = cutter.profile;
  const bool is_curved = arc.radius_mm > profile.flat_radius_mm() &&
                         arc.radius_mm < profile.corner_end_radius_mm() && arc.cos_kappa > 0;
  const float turn_rad = is_curved ? arc.width_mm / static_cast<float>(2 * profile.corner_radius_mm()) : 0;
  const float at_middle = arc.sin_kappa * outward - arc.cos_kappa * rising;
  const float at_edge = at_middle * (1 - turn_rad * turn_rad / 2) +
                        std::abs(arc.cos_kappa * outward + arc.sin_kappa * rising) * turn_rad;
  constexpr float kWhole = 1 - 1e-6F;  // So that rounding puts no feed per tooth over a limit that it equals.
  return std::min(std::max(at_middle, at_edge), kWhole);
}

Loads Model::loads_of(const kernel::ForceSums& sums, double omega_rad_s) const {
  const float teeth_per_rad = 1 / pitch_rad;
  const float torque_nm = sums.torque_n_mm_rad * teeth_per_rad / 1000;
  return {.power_w = static_cast<float>(torque_nm * omega_rad_s),
          .torque_nm = torque_nm,
          .peak_force_n = sums.peak_force_n,
          .feed_force_n = std::max(0.0F, sums.against_feed_n_rad * teeth_per_rad),
          .lift_n = sums.lift_n,
          .stress_mpa = sums.stress_mpa,
          .deflection_mm = sums.deflection_mm,
          .unopposed_ratio = sums.unopposed_ratio};
}

}  // namespace grainforce::forcemodel
