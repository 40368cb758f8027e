#pragma once

#include <cstdint>
#include <memory>

#include "base/curve.hpp"
#include "geometry/engagement.hpp"
#include "geometry/profile.hpp"
#include "geometry/swing.hpp"

namespace grainforce::geometry {

struct SweepTree;

/// A move of the tool's tip in the machine's frame, and how the stock stands meanwhile.
struct Motion {
  Motion(const Curve& tip_path, Turn stock_turn = {}) : path(tip_path), turn(stock_turn) {}

  Curve path;
  Turn turn;
};

/// All that the tools remove from a stock, move by move. There is no grid: the swept shapes themselves
/// are kept, in a tree that can tell what had been removed at any moment. So places on the path do not
/// depend on each other, and can be examined in any order and on any thread.
class SweptVolume {
 public:
  /// The stock must outlive this object. Without an axis it never turns.
  explicit SweptVolume(const Stock& stock, const std::optional<StockAxis>& axis = {});
  ~SweptVolume();

  /// The room that a move takes, in sweeps of some 50 bytes: one for a line, more for an arc or a turn.
  std::size_t sweeps_for(const Motion& motion, const Profile& tool) const;
  /// Makes room for this many sweeps, which spares copying them as the volume grows.
  void reserve(std::size_t sweeps);

  /// Adds the next move and returns its number. The profile must outlive this object. Unless the cut `lasts`,
  /// no later move finds it.
  std::uint32_t add(const Motion& motion, const Profile& tool, bool lasts = true);
  /// No later move finds any cut that has been added so far.
  void renew_stock();
  /// Call once, after the last move.
  void finish();

  /// Whether any move removes a point of the stock's frame.
  bool removes(Vec3 point) const;

 private:
  friend class EngagementFinder;
  std::unique_ptr<SweepTree> tree_;
};

/// Finds the engagement along the path. It holds scratch memory, so each thread needs its own.
class EngagementFinder {
 public:
  /// The most that the heading, or the stock, may turn on a stretch.
  static constexpr double kWidestTurnRad = kPi / 16;

  explicit EngagementFinder(const SweptVolume& volume);
  ~EngagementFinder();

  /// `motion` and `tool` are those with which `move` was added. The result is good until the next call. Where
  /// the stretch is longer than the tool is wide, `at_start` may hold too much unless is_steady().
  const StretchEngagement& find(std::uint32_t move, const Motion& motion, const Profile& tool, double from_t,
                                double to_t);

  /// Whether no earlier pass cuts into `throughout` between the ends of the stretch that was found last.
  /// Where the stock has an axis that is not told, and the answer is false.
  bool is_steady() const;

  /// How many sweeps have been tried so far, as a measure of the work.
  std::size_t sweeps_tried() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace grainforce::geometry
