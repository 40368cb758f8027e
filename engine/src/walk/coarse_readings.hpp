#pragma once

#include <optional>
#include <span>
#include <vector>

#include "walk/reader.hpp"

namespace grainforce {

/// Takes the first readings of a move, at its stations. It is quickest on consecutive moves.
class CoarseReadings {
 public:
  CoarseReadings(const Simulation& simulation, Reader& reader) : simulation_(simulation), reader_(reader) {}

  /// For the move that the reader has selected. A stretch that is known to be steady is skipped, and trusted.
  std::span<Reading> read(std::size_t move, std::span<const double> stations);

 private:
  struct MoveEnd {
    std::size_t move;
    FeedRange feeds;
    geometry::Engagement engagement;
    Reading reading;
  };

  Reading read_start(std::size_t move);
  std::size_t cross_air(std::size_t move, std::span<const double> stations);
  void read_steady(geometry::Engagement engagement, std::span<const double> stations);

  const Simulation& simulation_;
  Reader& reader_;
  std::vector<Reading> readings_;
  std::optional<MoveEnd> last_end_;
};

}  // namespace grainforce
