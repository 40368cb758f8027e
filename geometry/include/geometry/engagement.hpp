#pragma once

#include <vector>

#include "base/vec3.hpp"

namespace grainforce::geometry {

/// A band of the cutter's surface that is in material between two azimuths.
struct EngagedArc {
  float from_rad = 0;  ///< From +X toward +Y; any real number.
  float to_rad = 0;    ///< Above `from_rad`, by one turn at most.
  float radius_mm = 0;
  float height_mm = 0;  ///< Of the band's middle, above the tip.
  float width_mm = 0;   ///< Along the profile.
  float sin_kappa = 1;
  float cos_kappa = 0;

  bool operator==(const EngagedArc&) const = default;
  float bottom_mm() const { return height_mm - 0.5F * width_mm * sin_kappa; }
  float top_mm() const { return height_mm + 0.5F * width_mm * sin_kappa; }
  /// The part between two heights, of an arc that is not level.
  EngagedArc between(float low_mm, float high_mm) const {
    const float middle_mm = 0.5F * (low_mm + high_mm);
    return {from_rad,
            to_rad,
            radius_mm + (middle_mm - height_mm) * cos_kappa / sin_kappa,
            middle_mm,
            (high_mm - low_mm) / sin_kappa,
            sin_kappa,
            cos_kappa};
  }
};

/// The parts of the cutter that are in material at one place on the path. It does not depend on feed.
struct Engagement {
  Vec3 tip;
  Vec3 direction;  ///< Of travel; a unit vector.
  std::vector<EngagedArc> arcs;
};

}  // namespace grainforce::geometry
