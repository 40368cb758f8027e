#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "geometry/swept_volume.hpp"

namespace grainforce {

/// The engagements that were found on some moves. A feed does not change them, so the proof of a new feed
/// need not search for them again.
class Trail {
 public:
  /// For the move in hand.
  void add(double from_t, double to_t, std::span<const geometry::Trace> traces);
  /// Ends that move. Kept moves must ascend.
  void keep(std::uint32_t move);
  void drop();

  /// What was found over a stretch whose ends were within `tolerance_t` of these.
  std::optional<std::span<const geometry::Trace>> find(std::uint32_t move, double from_t, double to_t,
                                                       double tolerance_t) const;
  std::size_t bytes() const {
    return stretches_.size() * sizeof(Stretch) + traces_.size() * sizeof(geometry::Trace);
  }

 private:
  struct Stretch {
    std::uint32_t move;
    float from_t, to_t;
    std::uint32_t first_trace, trace_count;
  };

  std::vector<Stretch> stretches_;  ///< By move, and then by their ends.
  std::vector<geometry::Trace> traces_;
  std::size_t kept_stretches_ = 0;
  std::size_t kept_traces_ = 0;
};

}  // namespace grainforce
