#pragma once

#include <vector>

#include "kernel/band_sums.hpp"
#include "kernel/model.hpp"

namespace grainforce::forcemodel {

/// The quick way to the loads, for the pooled law where the wood is even, layers apart.
class LoadsByBands {
 public:
  LoadsByBands(const Model& model, const PooledCoefficients& law, Wanted wanted);

  /// False where the fibre is known in some layers and not in others. `hand` is 1 under M3, -1 under M4.
  bool place(const geometry::Engagement& engagement, float hand);
  Loads loads_at(double feed_mm_min, double rpm);

 private:
  static constexpr std::size_t kSteps = 16;  ///< Of sin κ.

  /// The strips of all that lies below one height.
  struct Strips {
    std::vector<kernel::Strip> strips;
    std::vector<float> pulse_phases;
    kernel::Teeth teeth{};
  };

  void add_bands(const geometry::EngagedArc& arc);
  bool sample_wood(Vec3 tip);
  void find_thickest_chip();
  void divide(float below_mm, Strips& out) const;
  void find_levels(double omega_rad_s);

  const Model& model_;
  const std::shared_ptr<const Law> grainless_law_;
  std::array<kernel::GrainSeries, kSteps + 2> grain_series_{};
  kernel::BandCut cut_;
  const float back_ratio_;

  float hand_ = 1;
  float heading_rad_ = 0;
  float bottom_mm_ = 0;
  float top_mm_ = 0;
  std::vector<kernel::Band> bands_;
  std::vector<float> columns_;  ///< A few padded arrays, with a value for each band.
  Strips whole_;
  std::array<Strips, std::tuple_size_v<decltype(Levers::inside_cut)>> below_sections_;
  Levers levers_;
  const kernel::Band* thickest_ = nullptr;
  float thickest_rad_ = 0;
  float area_mm2_ = 0;
  float max_chip_share_ = 0;
  float mean_density_kg_m3_ = 0;
  double levels_rad_s_ = 0;  ///< The spindle's speed for which the bands have their levels.
};

}  // namespace grainforce::forcemodel
