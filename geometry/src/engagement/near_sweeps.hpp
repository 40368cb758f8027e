#pragma once

#include <array>
#include <cstdint>

#include "engagement/sweep_tree.hpp"

namespace grainforce::geometry {

/// A tool swept along a level arc of under half a turn, seen from the tip of the tool that is cutting.
struct LevelArc {
  Offset centre, start, end, first_spoke, last_spoke;
  float margin, radius;

  /// The tool at the arc's end is left out where `is_open`.
  static LevelArc of(const Curve& arc, Vec3 tip, float margin, bool is_open) {
    const Vec3 to_start = (is_open ? arc.to : arc.from) - arc.centre;
    return {Offset::of(arc.centre - tip),
            Offset::of(arc.from - tip),
            Offset::of((is_open ? arc.from : arc.to) - tip),
            Offset::of((arc.sweep_rad > 0 ? arc.from : arc.to) - arc.centre),
            Offset::of((arc.sweep_rad > 0 ? arc.to : arc.from) - arc.centre),
            margin,
            static_cast<float>(0.5 * (norm_xy(arc.to - arc.centre) + norm_xy(to_start)))};
  }
};

/// The sweeps that a search has found near the probes at one place, laid out to be tried again and again.
/// Those of one chain share a slot. A set of slots is a bit for each.
struct NearSweeps {
  using Slots = std::uint64_t;
  static constexpr std::size_t kMostSlots = 64;
  static constexpr std::size_t kMostChords = 768;
  static constexpr std::size_t kMostArcs = 256;

  /// Those of a Slope, and one more.
  enum Field : std::uint8_t {
    ahead_x,
    ahead_y,
    origin_to_foot,
    origin_beside,
    run,
    steepness,
    foot_z,
    wider,
    radius2,
    run_per_rise,
    sine,
    lead_per_beside,
    /// It can reach only probes whose radius, plus their height times the cutting tool's spread, is above
    /// this.
    least_reach,
    kFields
  };
  struct Slot {
    const Outline* tool;
    std::uint32_t chain;
    std::size_t first_chord, chord_end, first_arc, arc_end;
    bool is_sloping;

    std::uint32_t all_chords() const { return (1U << (chord_end - first_chord)) - 1; }
  };

  void clear() { slot_count = chord_count = arc_count = touching = 0; }
  Slots from(std::size_t first) const {
    return first == slot_count ? 0 : ~Slots{0} >> (kMostSlots - slot_count) >> first << first;
  }
  bool has_room_for(std::size_t chains) const {
    return slot_count + chains <= kMostSlots && chord_count + chains * kFanOut <= kMostChords &&
           arc_count + chains * kFanOut <= kMostArcs;
  }

  std::size_t slot_count = 0, chord_count = 0, arc_count = 0;
  std::size_t hinted_count = 0;  ///< The first slots are those that should remove the most.
  Slots touching = 0;            ///< Those that border the wood.
  bool is_whole = false;         ///< None has been dropped for lack of room.
  std::array<Slot, kMostSlots> slots;
  alignas(64) std::array<std::array<float, kMostChords + kFanOut>, kFields> chords;
  std::array<LevelArc, kMostArcs> arcs;
};

}  // namespace grainforce::geometry
