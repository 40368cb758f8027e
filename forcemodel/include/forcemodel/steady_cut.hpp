#pragma once

#include <vector>

#include "forcemodel/cutter.hpp"
#include "forcemodel/table_law.hpp"
#include "geometry/engagement.hpp"
#include "grainfield/field.hpp"

namespace grainforce::forcemodel {

/// A straight cut along +X under M3, beside an earlier pass of the same tool at the same depth. The top
/// of the wood is at Z0.
struct SteadyCut {
  double depth_mm = 0;  ///< Along the tool's axis.
  double width_mm = 0;  ///< The step over from the earlier pass; the diameter makes a slot.
  double feed_mm_min = 0;
  double rpm = 0;
  Mode mode = Mode::up;
};

/// `layer_heights_mm` are where the wood changes abruptly; no band straddles one.
geometry::Engagement steady_engagement(const geometry::Profile& profile, const SteadyCut& cut,
                                       const std::vector<double>& layer_heights_mm = {});

EdgeConditions edge_conditions(const Cutter& cutter, double rpm);

/// The path of one point of an edge, as Pałubicki 2021 describes it. Angles run with the spindle from +Y:
/// up-milling starts near 0 and down-milling ends near π.
struct Trochoid {
  double radius_mm = 0;
  double feed_per_tooth_mm = 0;
  int flutes = 1;
  double width_mm = 0;
  Mode mode = Mode::up;

  /// The angle of the path's outward normal, which lags the tooth's own.
  double normal_rad(double angle_rad) const;
  /// From the edge along that normal to the pass before or to the uncut face; 0 out of the cut.
  double chip_mm(double angle_rad) const;
  double thickest_chip_angle_rad() const;
};

/// One moment of a revolution. Forces act on the tool and are the sums over all teeth.
struct TracePoint {
  double angle_deg = 0;        ///< Of the first tooth, from +Y with the spindle, where the cut is widest.
  double chip_mm = 0;          ///< At that point of the first tooth, on the exact trochoid; 0 out of the cut.
  double grain_angle_deg = 0;  ///< At that point.
  double tangential_n = 0;
  double thrust_n = 0;
  double back_n = 0;
  Vec3 force_n;  ///< X is along the feed, Z up.
  double torque_nm = 0;
};

/// One revolution in steps of half a degree. `unknown_fibre_deg` stands in where the field has no direction.
std::vector<TracePoint> trace_revolution(const Cutter& cutter, const Law& law, const grainfield::Field& field,
                                         const SteadyCut& cut, double unknown_fibre_deg);

/// The thickest chip anywhere on the edge, on the exact trochoid.
double thickest_chip_mm(const Cutter& cutter, const SteadyCut& cut);

}  // namespace grainforce::forcemodel
