#pragma once

#include <array>

#include "walk/feed_range.hpp"
#include "walk/reading_memory.hpp"
#include "walk/simulation.hpp"

namespace grainforce {

/// Holds engagements on one move against the limits. Each thread needs its own.
class Reader {
 public:
  Reader(const Simulation& simulation, Trails trails);

  void select(std::size_t move);
  MoveSimulator& simulator() { return simulator_; }
  const MoveSimulator& simulator() const { return simulator_; }
  const FeedRange& feeds() const { return feeds_; }
  /// The highest feed that the move may get, over its own.
  double headroom() const {
    return simulator_.move().rapid ? 1 : feeds_.highest_mm_min / simulator_.move().feed_mm_min;
  }
  double length_mm() const { return length_mm_; }
  double spacing_mm() const { return spacing_mm_; }  ///< Of its stations.

  /// A bound on the loads over a stretch, at the programmed feed. It has no allowed feeds yet.
  Reading bound(double from_t, double to_t) {
    bounded_ = simulator_.engagement_over(from_t, to_t);
    measure(bounded_);
    return memory_.recalled(0.5 * (from_t + to_t));
  }
  /// Makes a reading of the bound that was taken last.
  Reading read_bound(double t) { return completed(bounded_, t); }
  Reading read(const geometry::Engagement& engagement, double t) {
    measure(engagement);
    return completed(engagement, t);
  }

 private:
  void measure(const geometry::Engagement& engagement);
  Reading completed(const geometry::Engagement& engagement, double t);
  forcemodel::Loads loads_of(const geometry::Engagement& engagement);
  Reading evaluate(const geometry::Engagement& engagement);
  void solve_feeds(const geometry::Engagement& engagement, Reading& reading);

  const Job& job_;
  const bool is_even_throughout_;
  const Trails trails_;
  MoveSimulator simulator_;
  FeedRange feeds_;
  double length_mm_ = 0;
  double spacing_mm_ = 0;
  forcemodel::LoadEvaluator* evaluator_ = nullptr;  ///< At the place measured last, if it has been there.
  geometry::Engagement bounded_;
  std::uint64_t move_key_ = 0;  ///< Of all else that a reading depends on; 0 where none is worth keeping.
  ReadingMemory memory_;
  const Tool* tool_ = nullptr;  ///< These two are for it.
  std::array<double, kLimitCount> per_allowed_{};
  double edge_chip_mm_ = 0;
};

}  // namespace grainforce
