#include "forcemodel/oak_regression.hpp"

#include <cmath>

#include "forcemodel/published.hpp"

namespace grainforce::forcemodel {

std::pair<OakCut, OakSpecimen> published_oak_test(const PublishedRow& row) {
  return {{row.number("density_kg_m3"), row.number("moisture_pct"), row.number("rake_deg"),
           row.number("depth_mm"), row.number("fz_mm")},
          {row.number("brinell_N_mm2"), row.number("bending_strength_N_mm2"), row.number("modulus_N_mm2"),
           row.number("e_sa_MPa"), row.number("e_sp_MPa"), row.number("e_ca_MPa"), row.number("e_cp_MPa")}};
}

double mandic_force_n(const OakCut& cut, const OakSpecimen& specimen) {
  const auto& [density, moisture, rake, depth, fz] = cut;
  const double strength = specimen.bending_strength_n_mm2;
  const double modulus = specimen.modulus_n_mm2;
  const double product = 0.01174 * std::pow(density, 0.68806) * std::pow(moisture, 0.62019) *
                         std::pow(specimen.brinell_n_mm2, 0.18212) * std::pow(strength, 0.045741) *
                         std::pow(modulus, 0.27236) * std::pow(fz, 0.53737) * std::pow(rake, 0.54972) *
                         std::pow(depth, -0.50384);
  return product + 106.55693 * fz * depth - 14.2737 * fz * rake - 1.80803 * strength * fz -
         7.0966e-3 * strength * rake - 7.53491e-6 * density * modulus + (0.038487 - 0.056067) * density * fz +
         0.01174 * moisture * strength - 14.60027;
}

double porankiewicz_force_n(const OakCut& cut, const OakSpecimen& specimen) {
  const double rake = cut.rake_deg;
  const double fz = cut.feed_per_tooth_mm;
  const double exponent = 0.02536 * specimen.tension_along_mpa - 0.1056 * specimen.tension_across_mpa -
                          0.0309 * specimen.compression_along_mpa +
                          0.01278 * specimen.compression_across_mpa + 3.6124 * fz - 0.1731 * rake;
  return 0.005392 * std::exp(exponent) - 1.3162e-17 * specimen.tension_along_mpa * std::pow(rake, 11.0706) +
         0.1167 * specimen.compression_along_mpa -
         24.9484 * specimen.compression_across_mpa * std::pow(rake, -1.8176) +
         7.8172e-17 * fz * std::pow(rake, 12.6755) +
         1.0392e-13 * fz * std::pow(cut.radial_depth_mm, 22.4064) + 17.947;
}

}  // namespace grainforce::forcemodel
