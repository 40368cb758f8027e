#pragma once

#include <algorithm>
#include <optional>

#include "engine/analysis.hpp"
#include "forcemodel/loads.hpp"

namespace grainforce {

/// All that is known of one place on a move.
struct Reading {
  double t = 0;
  Sample sample;
  forcemodel::Loads loads;
  float edge_mm_rad = 0;    ///< The engaged length of edge times its angle.
  float radius_mm = 0;      ///< The largest that is engaged.
  float force_load = 0;     ///< Sample::load, but for the limit on the chip.
  float sideways_load = 0;  ///< Likewise for the limits on force, stress and deflection alone.
  /// Where several teeth cut at once, about how much of their force cancels. 1 in a plain plunge.
  std::optional<float> cancelled_share;
  bool is_at_sharp_turn = false;
  bool is_bound = false;    ///< It is of a stretch, and counts toward the peaks but not the sums.
  bool is_trusted = false;  ///< No bound was taken of the stretch that ends here.
  bool is_clear = false;    ///< That stretch is known to meet no wood.
};

inline float engaged_deg(const Sample& sample) { return sample.engaged_to_deg - sample.engaged_from_deg; }

/// The largest values of some readings, or a bound on them.
struct Peaks {
  float power_w = 0;
  float force_n = 0;
  float load = 0;
  float section_mm2 = 0;
  float edge_mm_rad = 0;
  std::optional<float> cancelled_share;

  static Peaks of(const Reading& reading) {
    return {reading.sample.power_w,    reading.sample.peak_force_n, reading.sample.load,
            reading.loads.section_mm2, reading.edge_mm_rad,         reading.cancelled_share};
  }
  void include(const Peaks& other) {
    *this = {std::max(power_w, other.power_w),
             std::max(force_n, other.force_n),
             std::max(load, other.load),
             std::max(section_mm2, other.section_mm2),
             std::max(edge_mm_rad, other.edge_mm_rad),
             std::max(cancelled_share, other.cancelled_share)};
  }
};

}  // namespace grainforce
