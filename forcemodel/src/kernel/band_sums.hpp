#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "forcemodel/pooled_law.hpp"
#include "kernel/force_sums.hpp"

// The vector code for the pooled law in even wood. There the force along a band of the cutter is a smooth
// function of the azimuth, so it is worked out just where a tooth is, for a vector of spindle angles at once.
// Azimuths are from the heading, and mirrored under M4.
namespace grainforce::forcemodel::kernel {

/// The grain factor for a level fibre, as a Fourier series in twice its angle from the azimuth: the mean,
/// then three cosines and sines. At its largest that is within 1.2 % of the factor, and not below it.
inline constexpr std::size_t kGrainTerms = 7;
using GrainSeries = std::array<float, kGrainTerms + 1>;

/// The part of an engaged arc that faces the feed, in one layer of the wood and within half a turn of the
/// heading.
struct Band {
  float middle_rad, half_span_rad, radius_mm, height_mm, width_mm, sin_kappa, cos_kappa;
  float sideways, rising;             ///< d·n is sideways · cos(azimuth) − rising.
  float outward_ratio, upward_ratio;  ///< The force on the work, for each newton of tangential force.
  /// The force per mm of edge, without the grain factor, over the chip plus the edge's own.
  float level_n_mm2;
  /// The series where the fibre is unknown, or else the fibre itself.
  GrainSeries grain;
};

/// A part of a band that holds one tooth at most, and only a short arc of that tooth.
struct Strip {
  const Band* band;
  float middle_rad, half_span_rad, height_mm;
  float phase;         ///< The spindle angle at which a tooth crosses its middle, in pitches.
  float half_lag_rad;  ///< How far the tooth trails over half its height.
  float width_mm_rad;  ///< The length of edge, and its rise, for each radian of that lag.
  float rise_mm_rad;
};

enum class Fibre : std::uint8_t { ignored, known, unknown };

struct BandCut {
  const PooledCoefficients* law;
  Fibre fibre;
  bool with_holding_forces;
  float pitch_rad;
  float level_share, rising_share;  ///< Of the direction of travel.
  float feed_per_tooth_mm;
  float edge_per_fade;  ///< The chip that takes as much force as the edge itself, over kFadeChipMm.
};

/// The strips, and the spindle angles in pitches between which a tooth is on one.
struct Teeth {
  std::span<const Strip> strips;
  float first_phase, phase_range;
  std::span<const float> pulse_phases;  ///< Where a tooth is on a rib that it passes in next to no time.
};

struct BandMeans {
  float torque_n_mm_rad, against_feed_n_rad, section_mm2;
};

/// Where the fibre is unknown, each load is that of its own worst direction.
BandMeans sum_bands(const BandCut& cut, std::span<const Band> bands);

/// The peaks alone. The worst turn is from the heading.
ForceSums find_peaks(const BandCut& cut, const Teeth& teeth, const Levers& levers);

}  // namespace grainforce::forcemodel::kernel
