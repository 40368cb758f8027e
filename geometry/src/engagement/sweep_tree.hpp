#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <map>
#include <span>
#include <vector>

#include "base/curve.hpp"
#include "engagement/outline.hpp"
#include "engagement/winding.hpp"
#include "geometry/swept_volume.hpp"

namespace grainforce::geometry {

/// Wood thinner than this counts as removed. Programs round their numbers about as finely, so a pass
/// that repeats an earlier one would otherwise meet slivers.
inline constexpr float kSliverMm = 1e-3F;

/// Chains and branches hold this many items, so that one vector tests them all.
inline constexpr std::uint32_t kFanOut = 16;

/// A short vector, for which single precision is enough.
struct Offset {
  float x, y, z;

  static Offset of(Vec3 v) {
    return {static_cast<float>(v.x), static_cast<float>(v.y), static_cast<float>(v.z)};
  }
};

/// The space in which some sweeps can have removed wood.
struct Reach {
  float min_x, min_y, max_x, max_y, min_z;
  /// Below `widest_z` a pointed or round tool's reach draws in, by `taper` for each mm.
  float widest_z, taper;
  /// Only where the stock has an axis. The box is then in the stock's frame, and has no taper. `widest_z` is
  /// then the tip's least height over the axis: nothing nearer to that is reached.
  float max_z = 0;

  void include(const Reach& other);
};

/// The sweeps of a chain as parallel arrays. Each is a line or a level arc of the tool's tip, given by its
/// chord from the chain's origin. A chord is held by its end, so that its latest part is the most precise.
struct ChainSweeps {
  enum Field : std::uint8_t {
    end_x,
    end_y,
    end_z,
    unit_x,  ///< The chord's heading.
    unit_y,
    run_mm,  ///< Its length seen from above.
    slope,
    sagitta_mm,  ///< How far an arc stands to the left of it.
    behind_mm,   ///< How much of the chain's path comes after it.
    outdone_at,  ///< From this sweep on it does not matter: another has cut the same path as deep.
    kFields
  };

  const float* values;
  std::size_t count;

  const float* operator[](Field field) const { return values + field * count; }
};

/// Consecutive sweeps of one tool that stay close together.
struct Chain {
  Vec3 origin;  ///< The end of the last sweep.
  double end_travel_mm = 0;
  const Outline* tool = nullptr;
  Reach reach;
  std::uint32_t first_sweep = 0;
  /// From this sweep on it does not matter: it is forgotten, or all of its sweeps are outdone.
  std::uint32_t outdone_at = INT32_MAX;
  std::uint32_t first_value = 0;
  std::uint32_t count = 0;
};

/// How the stock stood for a chain, whose sweeps are in the machine's frame at that angle.
struct ChainAngle {
  Rotation angle;
  Winding
      winding;  ///< Where it turned meanwhile. That is the chain's only sweep, and `angle` is at its middle.
};

/// A node of the bounding-box hierarchy over the chains. Its children come deepest first: they remove the
/// most.
struct alignas(64) Branch {
  template <typename T>
  using Each = std::array<T, kFanOut>;

  Each<float> min_x, min_y, max_x, max_y, min_z, widest_z, taper, max_z;
  Each<std::int32_t> first_sweep;  ///< INT32_MAX where there is no child.
  Each<std::int32_t> outdone_at;
  Each<std::uint32_t> child;
  bool holds_chains;
};

/// How a move is divided into sweeps of equal length: a line is one, a level arc is arcs of a quarter turn at
/// most, and any other arc is chords. A move on which the stock turns is windings.
struct Division {
  std::uint32_t count = 1;
  bool into_chords = false;
  /// On a helix, each run of this many chords is followed by the level arc at its top. That removes nothing
  /// more, but it clears the wall's whole height with one sweep, and so spares a search through every turn.
  std::uint32_t chords_in_arc = UINT32_MAX;

  /// With those arcs.
  std::uint32_t sweeps_in(std::uint32_t parts) const { return parts + parts / chords_in_arc; }
};

/// A hierarchy of boxes finds the chains near a place.
struct SweepTree {
  SweepTree(const Stock& blank, const std::optional<StockAxis>& stock_axis);

  Box stock_over(Turn turn) const { return axis ? swing.bounds_over(turn) : stock_bounds; }
  Division division_of(const Motion& motion, const Profile& tool) const;
  void reserve(std::size_t sweeps);
  /// Returns the number of the move's first sweep.
  std::uint32_t add(const Motion& motion, const Profile& tool);
  /// Ends the chain that is being filled, if any. Returns the number of chains.
  std::size_t close_chain();
  /// These matter to no later sweep. Returns the number of chains.
  std::size_t forget_chains_from(std::size_t first);
  void finish();
  ChainSweeps sweeps_of(const Chain& chain) const {
    return {&values_[std::size_t{chain.first_value} * ChainSweeps::kFields], chain.count};
  }

  const Stock& stock;
  const Box stock_bounds;
  const std::optional<StockAxis> axis;
  const Swing swing;
  const bool is_round;               ///< It is a cylinder on that axis.
  std::vector<double> travel_mm{0};  ///< The length of the path before each sweep, and after the last.
  std::vector<Chain> chains;
  std::vector<ChainAngle> angles;  ///< For each chain, where there is an axis.
  std::size_t renewed_chains = 0;  ///< So many were cut in a stock that has been replaced.
  std::vector<Branch> branches;    ///< The first is the root.

 private:
  /// A child of a branch.
  struct Item {
    Reach reach;
    std::uint32_t first_sweep, outdone_at;
    std::uint32_t index;
  };

  struct Track;

  bool winds_over_axis(const Motion& motion, const Profile& tool) const;
  void add_windings(const Motion& motion, const Profile& tool);
  void stand_at(Turn turn);
  void add_sweep(const Curve& path, const Profile& tool, double travelled_mm);
  bool turns_away(const Curve& path);
  Track track_of(std::uint32_t chain, std::uint32_t i) const;
  void find_outdone_sweeps();
  Item build_branch(std::span<Item> items);

  std::map<const Profile*, Outline> outlines_;
  const Outline* tool_ = nullptr;  ///< Of the last sweep.
  std::vector<float> values_;
  Chain open_chain_;
  ChainAngle open_angle_;
  double top_mm_;      ///< Of the stock, as it stands.
  Vec3 open_heading_;  ///< Of the open chain's first sweep that has one, seen from above.
  std::array<Curve, kFanOut> open_paths_;
};

}  // namespace grainforce::geometry
