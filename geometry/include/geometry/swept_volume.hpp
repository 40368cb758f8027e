#pragma once

#include <cstdint>
#include <memory>
#include <span>

#include "base/curve.hpp"
#include "geometry/engagement.hpp"
#include "geometry/profile.hpp"
#include "geometry/stock.hpp"

namespace grainforce::geometry {

struct SweepTree;

/// All that the tools remove from a stock, move by move. There is no grid: the swept shapes themselves
/// are kept, in a tree that can tell what had been removed at any moment. So places on the path do not
/// depend on each other, and can be examined in any order and on any thread.
class SweptVolume {
 public:
  /// The stock must outlive this object.
  explicit SweptVolume(const Stock& stock);
  ~SweptVolume();

  /// The sweeps that a move below the stock's top takes: one for a line, more for an arc. Each takes some
  /// 50 bytes.
  static std::size_t sweeps_for(const Curve& path);
  /// Makes room for this many sweeps, which spares copying them as the volume grows.
  void reserve(std::size_t sweeps);

  /// Adds the next move and returns its number. The profile must outlive this object.
  std::uint32_t add(const Curve& path, const Profile& tool);
  /// Call once, after the last move.
  void finish();

 private:
  friend class EngagementFinder;
  std::unique_ptr<SweepTree> tree_;
};

/// An engaged arc in little room. The tool gives the rest.
struct Trace {
  float from_rad, to_rad, width_mm;
  float along_mm;  ///< The length along the nose's outline to its middle; on the side, minus its height.
};

/// Finds the engagement at places on the path. It holds scratch memory, so each thread needs its own.
class EngagementFinder {
 public:
  explicit EngagementFinder(const SweptVolume& volume);
  ~EngagementFinder();

  /// `path` and `tool` are those with which `move` was added.
  Engagement find(std::uint32_t move, const Curve& path, const Profile& tool, double t) {
    return find_over(move, path, tool, t, t);
  }
  /// All of the cutter that is in wood anywhere from `from_t` to `to_t`, or a little more, as if at `to_t`.
  /// So its loads bound those along the stretch, which should turn by no more than some 10°.
  Engagement find_over(std::uint32_t move, const Curve& path, const Profile& tool, double from_t,
                       double to_t);
  /// Those of the engagement that was found last...
  std::span<const Trace> traces() const;
  /// ...and that engagement again, with no search.
  Engagement from_traces(const Curve& path, const Profile& tool, double to_t, std::span<const Trace> traces);
  /// How far beyond `t` the engagement there is sure to stay the same; often 0.
  double steady_distance_mm(std::uint32_t move, const Curve& path, const Profile& tool, double t,
                            const Engagement& engagement);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace grainforce::geometry
