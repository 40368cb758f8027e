#pragma once

#include "kernel/band_sums.hpp"
#include "kernel/model.hpp"

namespace grainforce::forcemodel {

/// The quick way to the loads, for the pooled law where the wood is even, layers apart.
class LoadsByBands {
 public:
  LoadsByBands(const Model& model, const PooledCoefficients& law, Wanted wanted);

  /// False where the cut has too many parts, or the fibre is known in some layers and not in others. `hand`
  /// is 1 under M3, -1 under M4.
  bool place(const geometry::Engagement& engagement, float hand);
  Loads loads_at(double feed_mm_min, double rpm);

 private:
  using Values = kernel::Bands::Values;

  void add_band(const geometry::EngagedArc& arc);
  bool sample_wood(Vec3 tip);
  void find_levels(double omega_rad_s);
  void describe_grain(float worst_turn_rad, Loads& loads) const;

  const Model& model_;
  const std::shared_ptr<const Law> grainless_law_;
  const kernel::GrainSeries series_;
  kernel::BandCut cut_;

  float hand_ = 1;
  float heading_rad_ = 0;
  kernel::Bands bands_{};
  kernel::BandsShape shape_{};
  Values density_kg_m3_{};
  std::array<Values, 3> scratch_{};
  Values unit_chips_mm_{};
  kernel::Strips strips_{};
  std::array<kernel::Strips, std::tuple_size_v<decltype(Levers::inside_cut)>> below_sections_{};
  Levers levers_;
  float max_chip_share_ = 0;
  float mean_density_kg_m3_ = 0;
  double levels_rad_s_ = 0;  ///< The spindle's speed for which the bands have their levels.
};

}  // namespace grainforce::forcemodel
