#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "forcemodel/loads.hpp"
#include "gcode/program.hpp"
#include "geometry/swept_volume.hpp"

namespace grainforce {

/// The engagements that were found on some moves. A feed does not change them, so the proof of a new feed
/// need not search for them again.
class Trail {
 public:
  /// All that the loads at one place depend on, within one job.
  struct Cut {
    const geometry::Engagement& engagement;
    const gcode::Move& move;
    double rpm, feed_mm_min;
  };

  /// For the move in hand.
  void add(double from_t, double to_t, std::span<const geometry::Trace> traces);
  /// The loads at the floor of the feed, to which a plan slows all that it cannot cure.
  void add_floor_loads(const Cut& cut, const forcemodel::Loads& loads);
  /// Ends that move. Kept moves must ascend.
  void keep(std::uint32_t move);
  void drop();
  /// Readies a trail to be followed, with no room to spare.
  Trail finished() const;

  /// What was found over a stretch whose ends were within `tolerance_t` of these.
  std::optional<std::span<const geometry::Trace>> find(std::uint32_t move, double from_t, double to_t,
                                                       double tolerance_t) const;
  const forcemodel::Loads* floor_loads(const Cut& cut) const;  ///< Null where there are none.
  std::size_t bytes() const;

 private:
  struct Stretch {
    std::uint32_t move;
    float from_t, to_t;
    std::uint32_t first_trace, trace_count;
  };

  std::vector<Stretch> stretches_;  ///< By move, and then by their ends.
  std::vector<geometry::Trace> traces_;
  std::vector<forcemodel::Loads> floor_loads_;
  std::vector<std::pair<std::uint64_t, std::size_t>> floor_keys_;  ///< With places in the last.
  std::size_t kept_stretches_ = 0;
  std::size_t kept_traces_ = 0;
};

}  // namespace grainforce
