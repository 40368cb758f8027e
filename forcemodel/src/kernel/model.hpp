#pragma once

#include <algorithm>
#include <vector>

#include "forcemodel/loads.hpp"
#include "kernel/cantilever.hpp"
#include "kernel/force_sums.hpp"

namespace grainforce::forcemodel {

/// What both ways of finding the loads share.
struct Model {
  Model(const Cutter& tool, const Law& cutting_law, const grainfield::Field& wood);

  EdgeConditions conditions_at(double omega_rad_s) const;
  /// The largest d·n across the width of an arc. `outward` is d·r̂ where that is largest.
  float largest_chip_share(const geometry::EngagedArc& arc, float outward, float rising) const;
  /// Those of the loads that follow from the forces.
  Loads loads_of(const kernel::ForceSums& sums, double omega_rad_s) const;

  /// Calls `visit` with each part of the arc that lies in one layer of the wood.
  template <typename Visit>
  void for_each_layer(const geometry::EngagedArc& arc, double tip_z, const Visit& visit) const {
    if (layer_heights_mm.empty()) return visit(arc);
    float from_mm = arc.bottom_mm();
    for (auto layer = std::ranges::upper_bound(layer_heights_mm, tip_z + from_mm);
         layer != layer_heights_mm.end() && *layer < tip_z + arc.top_mm(); ++layer) {
      const auto to_mm = static_cast<float>(*layer - tip_z);
      visit(arc.between(from_mm, to_mm));
      from_mm = to_mm;
    }
    visit(from_mm == arc.bottom_mm() ? arc : arc.between(from_mm, arc.top_mm()));
  }

  const Cutter& cutter;
  const Law& law;
  const grainfield::Field& field;
  const Cantilever cantilever;
  const std::vector<double> layer_heights_mm;
  const float lag_rad_mm;  ///< How far the edge trails per mm of height.
  const float pitch_rad;
};

/// A tooth passes an arc in next to no time if that is this share of its time in wood.
inline constexpr float kBriefShare = 1.0F / 8;

/// Notes the spindle angle of an arc that a tooth passes in next to no time, unless the arc is slight. The
/// angles are in pitches.
inline void add_pulse(float phase, float pitches, float phase_range, float width_mm, float depth_mm,
                      std::vector<float>& pulse_phases) {
  constexpr float kLeastShareOfDepth = 0.1F;
  if (pitches > kBriefShare * phase_range || width_mm < kLeastShareOfDepth * depth_mm) return;
  if (pulse_phases.empty() || std::abs(phase - pulse_phases.back()) > 0.25F * pitches)
    pulse_phases.push_back(phase);
}

}  // namespace grainforce::forcemodel
