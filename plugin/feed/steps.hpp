#pragma once

#include <vector>

namespace grainforce {

/// A stretch of an unbroken chain of feed moves that runs at one feed.
struct FeedStep {
  double from_mm = 0;  ///< Along the chain.
  double to_mm = 0;
  double feed_mm_min = 0;
  double programmed_mm_min = 0;
  double lowest_mm_min = 0;
  double acceleration_mm_s2 = 0;
  bool is_fixed = false;  ///< It keeps its feed, whatever its neighbours need.

  double length_mm() const { return to_mm - from_mm; }
};

/// Steps may share a feed only where the program gave them one: a slow plunge must not slow the cut after it.
bool may_share(const FeedStep& a, const FeedStep& b);

/// The shortest piece worth writing at a feed: long enough that a controller neither starves for lines nor
/// runs out of look-ahead.
double shortest_piece_mm(double feed_mm_min, double acceleration_mm_s2);

/// Lowers steps to a neighbour's feed wherever the time that they gain is not worth a change of feed.
void calm_steps(std::vector<FeedStep>& steps);

/// Starts each slower step early, so that the machine has slowed down when the load arrives.
void add_braking(std::vector<FeedStep>& steps);

}  // namespace grainforce
