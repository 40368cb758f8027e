#pragma once

#include <array>
#include <vector>

#include "engagement/probes.hpp"
#include "geometry/swept_volume.hpp"

namespace grainforce::geometry {

/// Some sweeps near a stretch of the path, as level chords from its origin.
struct LevelChords {
  static constexpr std::size_t kMost = 768;
  enum Field : std::uint8_t { end_x, end_y, unit_x, unit_y, run, z, wider, travel, sweep, kFields };

  std::size_t count = 0;
  alignas(64) std::array<std::array<float, kMost + 2 * kFanOut>, kFields> fields;
};

/// Finds the side's engagement with no probes, for a flat cutter in a slab among level passes of flat
/// cutters. Each of those covers one arc of the cutter's circle, and that arc has a closed form.
struct LevelSide {
  /// Appends to `traces`. False, with nothing appended, where a sweep of another kind may have cut the wood.
  bool survey(const SweepTree& tree, const Place& place, double ahead_mm, std::vector<Trace>& traces);

  // The sweeps are gathered once for many places.
  const Profile* tool = nullptr;
  Vec3 origin;
  double origin_travel_mm = 0;
  Box tips;                       ///< Where the tool may be, seen from above.
  double ceiling_z = 0;           ///< No higher sweep has been gathered...
  std::uint32_t until_sweep = 0;  ///< ...and none from this one on.
  LevelChords plain;
  LevelChords awkward;  ///< Each holds a sweep of another kind, at its lowest.

  float last_top_mm = 0;  ///< Of the wood that was found last.
  /// What gathering and failing have lately cost, less what was saved, in chains. Among crowded passes the
  /// probes are quicker.
  int debt = 0;
  int rests = 0;  ///< So this many places are left to them.
};

}  // namespace grainforce::geometry
