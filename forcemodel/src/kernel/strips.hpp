#pragma once

#include <array>
#include <span>
#include <vector>

#include "forcemodel/cutter.hpp"
#include "geometry/engagement.hpp"

// Azimuths in the kernel are from the heading, and mirrored under M4.
namespace grainforce::forcemodel::kernel {

/// The grain factor of the pooled law for a level fibre is a Fourier series in twice the fibre's angle from
/// the azimuth: the mean, then three cosines and sines. At its largest that is within 1.2 % of the factor,
/// and not below it.
inline constexpr std::size_t kGrainTerms = 7;

/// A part of an engaged arc, in one layer of the wood. Values stand at its middle, and slants are across its
/// width.
struct Strip : geometry::EngagedArc {
  float kappa_slant_rad = 0;
  float lag_rad = 0;  ///< The slant of a tooth.
  /// How a tooth slants against the two ends of the strip. It takes that angle to cross them, and never none.
  float entry_slant_rad = 0, exit_slant_rad = 0;
  /// The spindle angles at which a tooth begins to enter, has entered, begins to leave and has left.
  std::array<float, 4> corner_phases_rad{};

  float lift_sign = 1;
  /// How much tilting_lever_mm() grows from its lower edge to its upper one.
  float lever_slant_mm() const {
    return width_mm + kappa_slant_rad * (height_mm * cos_kappa - radius_mm * sin_kappa);
  }

  // For the pooled law in even wood:
  float level_n_mm2 =
      0;  ///< The force per mm of edge, over the grain factor and the chip with the edge's own.
  float level_per_mm = 0;                  ///< Its change with the radius.
  std::array<float, kGrainTerms> grain{};  ///< The series, or else the fibre in the first three.
};

/// An engagement, divided for the kernel.
struct Strips {
  /// The wood changes over `feature_mm`, and abruptly at `layers_z`. No strip straddles one of `heights_mm`.
  void divide(const geometry::Engagement& engagement, const Cutter& cutter, float feature_mm,
              std::span<const double> layers_z, std::span<const float> heights_mm);

  /// Adds the spindle angles at which a tooth enters or leaves the wood so fast that the force has a corner.
  void append_corner_phases(std::vector<float>& phases_rad) const;
  /// Adds evenly spaced ones, for the smooth summits between those.
  void append_even_phases(std::vector<float>& phases_rad) const;

  /// Whether the tool can be in wood at two places more than a right angle apart at once.
  bool may_oppose() const;

  float hand = 1;  ///< 1 under M3, −1 under M4.
  float heading_rad = 0;
  float level_share = 0, rising_share = 0;  ///< Of the direction of travel.
  bool tilts = false;
  float tilting_ahead = 0, tilting_left = 0;  ///< geometry::Engagement::tilting
  float pitch_rad = 0, lag_rad_mm = 0;
  float widest_step_rad = 0;  ///< Between two places at which the wood is asked.

  std::vector<Strip> arcs;  ///< Whole.
  std::vector<Strip> parts;
  float first_phase_rad = 0, last_phase_rad = 0;
  float phase_step_rad = 0;

  /// The largest d·n, and where it is.
  struct Thickest {
    float chip_share = 0;
    std::size_t part = 0;
    float azimuth_rad = 0;
  };
  Thickest thickest() const;
};

}  // namespace grainforce::forcemodel::kernel
