#pragma once

#include <span>
#include <vector>

#include "engagement/near_sweep.hpp"

namespace grainforce::geometry {

/// The four engagements of a stretch. The first two are numbered as its ends are.
enum When : std::uint8_t { at_start = kStart, at_end = kEnd, somewhere, throughout, kWhens };

/// The arcs of a ring that are in wood, ascending. Azimuths are from the heading.
struct WoodArcs {
  struct Arc {
    float from_rad, to_rad;
  };

  /// It joins the last where the two touch, or where there is no more room, which errs toward more wood.
  void append(float from_rad, float to_rad) {
    if (count == 0 || (from_rad > arcs[count - 1].to_rad + 1e-5F && count < arcs.size()))
      arcs[count++].from_rad = from_rad;
    arcs[count - 1].to_rad = to_rad;
  }
  std::span<const Arc> all() const { return {arcs.data(), count}; }

  std::uint32_t count = 0;
  std::array<Arc, 6> arcs;
};

struct RingWood {
  std::array<WoodArcs, kWhens> arcs;
  Bits gaps = 0;  ///< Those with wood somewhere on the stretch.
};

/// What some sweeps clear of each gap of a ring.
struct Cleared {
  using Shares = std::array<std::array<float, kProbes>, kWhens>;

  Bits open;     ///< The gaps that no sweep holds throughout the stretch...
  Bits touched;  ///< ...and those of them with a probe that one holds at either end.
  Bits unsure;   ///< Those that need a closer look.
  Shares from_first, from_second;
  std::vector<Held> held;
  std::vector<Clearance> clearances;
};

/// Finds where a ring enters and leaves the wood, between its probes.
class RingTracer {
 public:
  /// `solid` is the stock, where its shape is more than its box; otherwise null.
  void start(const Stretch& stretch, const Stock* solid) {
    stretch_ = &stretch;
    solid_ = solid;
  }

  /// Looks only in the `open` gaps, and at the sweeps that are `chosen`.
  void trace(const Ring& ring, Bits open, std::span<const NearSweep> sweeps,
             std::span<const std::uint32_t> chosen, RingWood& wood);

  /// What each of those sweeps held of the ring that was traced last.
  std::span<const Held> held() const { return whole_.held; }

  /// The gaps of a ring in which the solid has no wood from its height up to `top_mm`, at either end. Where
  /// the stock has an axis, none are found.
  Bits gaps_outside_solid(const Ring& ring, Bits gaps, float top_mm) const;

 private:
  void trace(const Ring& ring, Bits open, std::span<const std::uint32_t> chosen, RingWood& wood,
             Cleared& cleared);
  /// In the stock's frame.
  Vec3 probe_at(const Ring& ring, std::uint32_t probe, std::size_t end) const;
  void clear_by_solid(const Ring& ring, Cleared& cleared) const;

  const Stretch* stretch_ = nullptr;
  const Stock* solid_ = nullptr;
  std::span<const NearSweep> sweeps_;
  std::vector<std::uint32_t> beside_;  ///< The sweeps beside the gap that gets a closer look.
  Cleared whole_{}, closer_{};         ///< For a whole ring, and for a closer look at one gap.
};

}  // namespace grainforce::geometry
