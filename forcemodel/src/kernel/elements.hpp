#pragma once

#include <hwy/aligned_allocator.h>

#include <cstddef>
#include <vector>

#include "geometry/engagement.hpp"

namespace grainforce::forcemodel {

struct Model;

/// The engaged surface of the cutter as small patches, in parallel arrays for the vector kernel. The
/// arrays hold `count` elements, the last of them padding with no width.
class Elements {
 public:
  std::size_t count = 0;
  float bottom_mm = 0;  ///< The lowest and highest engaged points, above the tip.
  float top_mm = 0;
  float first_phase_rad = 0;  ///< The spindle angles at which a tooth meets the engaged surface.
  float last_phase_rad = 0;
  float phase_range = 0;  ///< The same in pitches, and one at most.
  /// The spindle angles, in pitches, at which a tooth is on a rib that it passes in next to no time.
  std::vector<float> pulse_phases;

  // From divide():
  float* azimuth_rad = nullptr;
  float* span_rad = nullptr;
  float* radius_mm = nullptr;
  float* height_mm = nullptr;
  float* width_mm = nullptr;
  float* sin_kappa = nullptr;
  float* cos_kappa = nullptr;
  // From the kernel, once for each place:
  float* cos_azimuth = nullptr;
  float* sin_azimuth = nullptr;
  float* chip_share = nullptr;   ///< max(0, d·n)
  float* chip_spread = nullptr;  ///< How far that varies either way over the span.
  float* up_share = nullptr;
  float* x_mm = nullptr;
  float* y_mm = nullptr;
  float* z_mm = nullptr;
  float* fibre_x = nullptr;
  float* fibre_y = nullptr;
  float* fibre_z = nullptr;
  float* density_kg_m3 = nullptr;
  float* in_knot = nullptr;
  float* grain_angle_deg = nullptr;
  float* along_edge_share = nullptr;
  // When a tooth is on the element, in pitches from first_phase_rad: the middle and the shape of a trapezium.
  float* phase_middle = nullptr;
  float* phase_reach = nullptr;
  float* phase_steepness = nullptr;
  float* phase_level = nullptr;
  // From the kernel, once for each feed:
  float* chip_mm = nullptr;
  float* speed_m_s = nullptr;
  float* faded_width_mm = nullptr;
  float* tangential_n_mm = nullptr;
  float* thrust_n_mm = nullptr;
  float* back_n_mm = nullptr;
  float* force_x = nullptr;  ///< On the work, in N.
  float* force_y = nullptr;
  float* force_z = nullptr;
  float* torque = nullptr;  ///< These two are integrated over the element's azimuths.
  float* feed_force = nullptr;
  float* moment_x = nullptr;
  float* moment_y = nullptr;

  /// `hand` is 1 under M3, -1 under M4. The wood changes over `feature_mm`.
  void divide(const geometry::Engagement& engagement, const Model& model, float hand, float feature_mm);

 private:
  struct Steps {
    float azimuth_rad;
    float height_mm;
    float pitch_rad;
  };

  void add_slices(const geometry::EngagedArc& arc, Steps steps);
  void add_row(const geometry::EngagedArc& arc, Steps steps);
  void reserve(std::size_t wanted);

  hwy::AlignedFreeUniquePtr<float[]> pool_;
  std::size_t capacity_ = 0;
};

}  // namespace grainforce::forcemodel
