#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "forcemodel/pooled_law.hpp"

// For the pooled law in even wood, the force along a band of the cutter is a smooth function of the azimuth.
// So it is worked out just where a tooth is, with no elements. Azimuths are from the heading, and mirrored
// under M4.
namespace grainforce::forcemodel::kernel {

/// The grain factor for a level fibre is a Fourier series in twice its angle from the azimuth: the mean, then
/// three cosines and sines. At its largest that is within 1.2 % of the factor, and not below it.
inline constexpr std::size_t kGrainTerms = 7;

/// Each of those terms as a polynomial in sin κ, in Newton's form.
struct GrainSeries {
  static constexpr std::array kNodes{0.0F, 0.15F, 0.4F, 0.65F, 0.87F, 1.0F};

  explicit GrainSeries(const PooledCoefficients& law);

  std::array<std::array<float, kNodes.size()>, kGrainTerms> differences{};
};

enum class Fibre : std::uint8_t { ignored, known, unknown };

/// What all bands of one place share.
struct BandCut {
  const PooledCoefficients* law;
  bool with_holding_forces;
  float pitch_rad, lag_rad_mm, back_ratio;
  float edge_per_fade;  ///< The chip that takes as much force as the edge itself, over kFadeChipMm.
  Fibre fibre;
  float level_share, rising_share;  ///< Of the direction of travel.
  float feed_per_tooth_mm;
};

/// The engaged arcs, each in one layer of the wood, as parallel arrays.
struct Bands {
  static constexpr std::size_t kMost = 240;
  using Values = std::array<float, kMost + kElementPadding>;

  std::size_t count = 0;
  Values middle_rad, half_span_rad, radius_mm, height_mm, width_mm, sin_kappa, cos_kappa;
  // From shape_bands():
  Values sideways, rising;             ///< d·n is sideways · cos(azimuth) − rising.
  Values outward_ratio, upward_ratio;  ///< The force on the work, for each newton of tangential force.
  Values sideways_ratio;               ///< Likewise, seen from above.
  /// The series where the fibre is unknown. Otherwise the caller sets the first three to the fibre.
  std::array<Values, kGrainTerms> grain;
  /// From the caller: the force per mm of edge without the grain factor, over the chip plus the edge's own.
  Values level_n_mm2;
};

struct BandsShape {
  float bottom_mm, top_mm, area_mm2;
  std::size_t thickest;  ///< The band with the thickest chip...
  float thickest_rad;    ///< ...and where that is.
};

/// Cuts each band down to the part that faces the feed, which lies within half a turn of the heading.
BandsShape shape_bands(const BandCut& cut, const GrainSeries& series, Bands& bands);

/// Parts of bands that hold one tooth at most, and only a short arc of that tooth. Phases are spindle angles
/// in pitches.
struct Strips {
  static constexpr std::size_t kMost = 496;
  using Values = std::array<float, kMost + kElementPadding>;

  std::size_t count = 0;
  std::array<std::int32_t, kMost + kElementPadding> band;
  Values middle_rad, half_span_rad, height_mm;
  Values phase;                      ///< Where a tooth crosses its middle.
  Values half_lag_rad;               ///< How far the tooth trails over half its height.
  Values width_mm_rad, rise_mm_rad;  ///< The length of edge, and its rise, for each radian of that lag.
  float first_phase, phase_range;    ///< Between which a tooth is on any strip.
  std::vector<float> pulse_phases;   ///< Where a tooth is on a rib that it passes in next to no time.
};

/// Divides all that lies below a height. False where that needs too many strips.
bool divide_bands(const BandCut& cut, const Bands& bands, float depth_mm, float below_mm, Strips& strips);

}  // namespace grainforce::forcemodel::kernel
