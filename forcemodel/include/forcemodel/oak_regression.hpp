#pragma once

#include <utility>

namespace grainforce::forcemodel {

// Two regressions on twenty up-milling cuts along the grain of oak (Đurković and Danon 2021). Each gives
// the mean force on a tooth while it cuts, and means nothing outside that experiment.

/// The defaults are the means of the twenty specimens.
struct OakSpecimen {
  double brinell_n_mm2 = 42.7;
  double bending_strength_n_mm2 = 123;
  double modulus_n_mm2 = 11400;
  double tension_along_mpa = 1345;
  double tension_across_mpa = 65;
  double compression_along_mpa = 828;
  double compression_across_mpa = 488;
};

inline constexpr double kOakMoisturePct = 7.3;

struct OakCut {
  double density_kg_m3 = 0;
  double moisture_pct = kOakMoisturePct;
  double rake_deg = 0;
  double radial_depth_mm = 0;
  double feed_per_tooth_mm = 0;
};

class PublishedRow;

/// A row of data/oak-power.tsv.
std::pair<OakCut, OakSpecimen> published_oak_test(const PublishedRow& row);

double mandic_force_n(const OakCut& cut, const OakSpecimen& specimen);
double porankiewicz_force_n(const OakCut& cut, const OakSpecimen& specimen);

}  // namespace grainforce::forcemodel
