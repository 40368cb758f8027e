#pragma once

#include <array>
#include <vector>

#include "engagement/probes.hpp"
#include "geometry/swept_volume.hpp"

namespace grainforce::geometry {

/// Finds the side's engagement with no probes, for a flat cutter in a slab among level passes of flat
/// cutters. Each of those covers one arc of the cutter's circle, and that arc has a closed form.
struct LevelSide {
  /// Appends to `traces`. False, with nothing appended, where a sweep of another kind may have cut the wood.
  /// The path goes straight on for `ahead_mm`.
  bool survey(const SweepTree& tree, const Place& place, double ahead_mm, std::vector<Trace>& traces);

  /// The fields of LevelChords, as arrays.
  struct Chords {
    static constexpr std::size_t kMost = 96;
    static constexpr std::size_t kFields = 9;

    std::size_t count = 0;
    alignas(64) std::array<std::array<float, kMost + 3 * kFanOut>, kFields> fields{};
  };

  /// The sweeps round a stretch of the path.
  struct Window {
    const Profile* tool = nullptr;
    Vec3 origin;
    double origin_travel_mm = 0;
    Box tips;                       ///< Where the tool may be, seen from above.
    double ceiling_z = 0;           ///< No higher sweep has been gathered...
    std::uint32_t until_sweep = 0;  ///< ...and none from this one on.
    float last_ceiling_mm = 0;      ///< That the wood needed, above the tip.
    Chords plain;
    Chords awkward;
  };

  Window window;
  std::vector<std::uint32_t> shaping_chains;
  int crowded_places = 0;  ///< For this many, no window is tried.
  int failures = 0;        ///< Lately, against the successes.
  int rests = 0;           ///< After those, this many places are left to the probes.
};

}  // namespace grainforce::geometry
