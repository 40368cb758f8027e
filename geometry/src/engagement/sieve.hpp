#pragma once

#include <span>
#include <vector>

#include "engagement/near_sweep.hpp"

namespace grainforce::geometry {

/// The part of the cutter between two rings. A cell lies between two of their gaps.
struct OpenBand {
  float from_mm, to_mm;  ///< Along the outline.
  Bits cells;            ///< Those that no sweep holds throughout the stretch.
  std::size_t ring;      ///< The lower one's place in Sieve::held_probes.
};

/// The first look at one part of the cutter. It searches the tree, closes every cell that one sweep holds,
/// and keeps the sweeps that border the rest.
struct Sieve {
  static constexpr std::size_t kMostBands = kMostRings - 1;

  /// What a sweep holds of each ring.
  struct HeldProbes {
    std::array<std::uint16_t, kMostRings> at_either, at_end;
  };

  /// For a smooth part of the outline, between two lengths along the outline.
  void sift_nose(const SweepTree& tree, const Stretch& stretch, std::span<const NearSweep> stock_faces,
                 float from_mm, float to_mm, std::size_t band_count);
  /// For the cylinder above the nose, between two heights, where no sweep is tilted.
  void sift_side(const SweepTree& tree, const Stretch& stretch, std::span<const NearSweep> stock_faces,
                 float bottom_mm, float top_mm);

  std::vector<OpenBand> bands;  ///< Ascending.
  std::vector<NearSweep> sweeps;
  std::vector<HeldProbes> held_probes;  ///< By each of those.
  /// No open cell has wood at the start, as in a plunge. Then only the sweeps at the end are kept.
  bool starts_in_air = false;
  std::size_t sweeps_tried = 0;  ///< By all looks so far.

  /// The chains that closed cells last time. Trying them first leaves less to search for.
  std::vector<std::uint32_t> likely_chains;
};

/// Whether a sweep holds the tip.
bool is_tip_held(const SweepTree& tree, const Stretch& stretch);

/// Whether a sweep holds a probe of the ring somewhere on the stretch, but not at its end. The stock must
/// have no axis.
bool is_crossed(const SweepTree& tree, const Stretch& stretch, std::span<const Ring> rings);

}  // namespace grainforce::geometry
