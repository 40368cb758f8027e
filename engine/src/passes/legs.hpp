#pragma once

#include <cstdint>
#include <vector>

#include "engine/analysis.hpp"
#include "passes/layer_gauge.hpp"

namespace grainforce {

/// The place `t` on a move.
struct MovePoint {
  std::uint32_t move = 0;
  double t = 0;
};

/// A short part of a cut. Passes start and end only between legs.
struct Leg {
  MovePoint from;
  MovePoint to;
  double length_mm = 0;
  double top_feed_time_min = 0;  ///< At the highest feed that the job permits.
  double own_time_min = 0;       ///< At the feeds that hold the limits without passes.
  TipRange range;                ///< Over the path, for a bit that takes parallel passes.

  /// The overloaded stretch that needs the thinnest layers, if there is one.
  const Stretch* worst = nullptr;
  std::uint32_t worst_move = 0;
  bool needs_passes = false;
  /// For a tool with a nose: each stretch that needs them, with its move.
  std::vector<std::pair<std::uint32_t, const Stretch*>> heavy;

  // There, the layer that holds at the top feed, and a thicker one with the feed that it holds at.
  double easy_mm = kInfinity;
  double top_feed_mm_min = 0;
  double thick_mm = kInfinity;
  double thick_feed_mm_min = 0;

  double feed_mm_min(double layer_mm) const;
  /// Of one pass.
  double time_min(double layer_mm) const;
};

/// The legs of a run of feed moves, yet to be gauged.
std::vector<Leg> legs_of(MoveRange run, const Simulation& simulation, const Analysis& analysis);

/// Finds the leg's layers. One that no layer mends no longer `needs_passes`.
void gauge_leg(Leg& leg, const Simulation& simulation, LayerGauge& gauge);

}  // namespace grainforce
