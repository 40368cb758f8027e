#pragma once

#include "kernel/bands.hpp"
#include "kernel/force_sums.hpp"

// Where the fibre is unknown, each load is that of its own worst direction.
namespace grainforce::forcemodel::kernel {

struct BandMeans {
  float torque_n_mm_rad, against_feed_n_rad, section_mm2;
};

BandMeans sum_bands(const BandCut& cut, const Bands& bands);

/// The peaks alone. The worst turn is from the heading.
ForceSums find_peaks(const BandCut& cut, const Bands& bands, const Strips& strips, const Levers& levers);

}  // namespace grainforce::forcemodel::kernel
