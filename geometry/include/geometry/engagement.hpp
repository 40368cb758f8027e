#pragma once

#include <vector>

#include "base/turning.hpp"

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
  /// How much each azimuth grows from the band's lower edge to its upper one. Both stand at its middle.
  float from_slant_rad = 0;
  float to_slant_rad = 0;

  bool operator==(const EngagedArc&) const = default;
  float bottom_mm() const { return height_mm - 0.5F * width_mm * sin_kappa; }
  /// An element's chip, over the feed per tooth, gains this times `tilting` · r̂.
  float tilting_lever_mm() const { return radius_mm * cos_kappa + height_mm * sin_kappa; }
  float top_mm() const { return height_mm + 0.5F * width_mm * sin_kappa; }

  /// From one share of the width to another. The band is taken to be straight.
  EngagedArc part(float from_share, float to_share) const {
    const float up = 0.5F * (from_share + to_share - 1), share = to_share - from_share;
    return {from_rad + up * from_slant_rad,
            to_rad + up * to_slant_rad,
            radius_mm + up * width_mm * cos_kappa,
            height_mm + up * width_mm * sin_kappa,
            share * width_mm,
            sin_kappa,
            cos_kappa,
            share * from_slant_rad,
            share * to_slant_rad};
  }
};

/// Sums over bands, for the length of edge against which an error is small or large.
struct EdgeInWood {
  void add(float width_mm, float angle_rad) {
    area_mm_rad += width_mm * angle_rad;
    squares_mm_rad2 += width_mm * angle_rad * angle_rad;
  }
  /// The bands' whole width if all span one angle. A tall sliver beside a wide cut adds little: a tooth at
  /// the peak may miss it.
  float even_length_mm() const { return area_mm_rad * area_mm_rad / (squares_mm_rad2 + 1e-30F); }

  float area_mm_rad = 0, squares_mm_rad2 = 0;
};

/// The parts of the cutter that are in material at one place on the path. It does not depend on feed.
struct Engagement {
  Vec3 tip;
  /// The tip's velocity relative to the wood, over the feed. It is a unit vector unless the stock turns.
  Vec3 direction;
  std::vector<EngagedArc> arcs;
  /// Where the stock turns: how much that velocity grows for each mm up the tool's axis. It is level.
  Vec3 tilting;
  Rotation stock_angle;
};

/// What the cutter meets on a stretch of its path. The engagement at any place on the stretch lies within
/// `somewhere`, and holds `throughout` but for what an earlier pass cuts into it between the two ends.
struct StretchEngagement {
  Engagement somewhere;   ///< Placed at the stretch's middle.
  Engagement throughout;  ///< Likewise.
  Engagement at_start;
  Engagement at_end;
  float turn_rad = 0;  ///< Of the heading, from the start to the end.
  /// The stock is no slab here, and was asked only at the two ends. So a long stretch could hide some of it.
  bool stock_is_sampled = false;
};

}  // namespace grainforce::geometry
