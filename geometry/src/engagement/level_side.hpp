#pragma once

#include <array>
#include <vector>

#include "engagement/probes.hpp"
#include "geometry/swept_volume.hpp"

namespace grainforce::geometry {

/// Sweeps as level chords in parallel arrays, seen from one place on the path.
struct LevelChords {
  /// `wider` is than the tool that is cutting. `travel` is the length of the path up to the chord's end.
  enum Field : std::uint8_t { end_x, end_y, unit_x, unit_y, run, z, wider, travel, sweep, chain, kFields };
  static constexpr std::size_t kMost = 96;

  void start(const Place& place) {
    origin = place.tip;
    origin_travel_mm = place.travel_mm;
    tool_radius_mm = place.outline->radius;
    count = 0;
  }

  Vec3 origin;
  double origin_travel_mm = 0;
  float tool_radius_mm = 0;
  std::size_t count = 0;
  alignas(64) std::array<std::array<float, kMost + 3 * kFanOut>, kFields> fields{};
};

/// Finds the side's engagement with no probes, for a flat cutter in a slab among level passes of flat
/// cutters. Each of those covers one arc of the cutter's circle, and that arc has a closed form.
struct LevelSide {
  /// Appends to `traces`. False, with nothing appended, where a sweep of another kind may have cut the wood.
  /// The path goes straight on for `ahead_mm`.
  bool survey(const SweepTree& tree, const Place& place, double ahead_mm, std::vector<Trace>& traces);

  /// The sweeps round a stretch of the path.
  struct Window {
    const Profile* tool = nullptr;
    Box tips;                       ///< Where the tool may be, seen from above.
    double ceiling_z = 0;           ///< No higher sweep has been gathered...
    std::uint32_t until_sweep = 0;  ///< ...and none from this one on.
    float last_ceiling_mm = 0;      ///< That the wood needed, above the tip.
    LevelChords plain;
    LevelChords awkward;
  };

  Window window;
  std::vector<std::uint32_t> shaping_chains;
  LevelChords waiting;     ///< Room for a descent to work in.
  int crowded_places = 0;  ///< For this many, no window is tried.
  int failures = 0;        ///< Lately, against the successes.
  int rests = 0;           ///< After those, this many places are left to the probes.
};

}  // namespace grainforce::geometry
