#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

#include "geometry/engagement.hpp"

namespace grainforce {

/// The engagements at the readings of some moves, after their starts. A feed does not change them, so the proof
/// of a new feed need not find them again.
struct Trail {
  struct Place {
    std::uint32_t move;
    std::uint32_t first_arc;
    std::uint32_t arc_count;
    bool is_bound;     ///< As in Reading.
    bool needs_proof;  ///< Likewise.
    double t;
  };

  std::vector<Place> places;  ///< By move, and then along it.
  std::vector<geometry::EngagedArc> arcs;

  std::span<const Place> places_of(std::uint32_t move) const {
    const auto first = std::ranges::lower_bound(places, move, {}, &Place::move);
    auto end = first;
    while (end != places.end() && end->move == move) ++end;
    return std::span(places).subspan(first - places.begin(), end - first);
  }
  std::size_t bytes() const { return places.size() * sizeof(Place) + arcs.size() * sizeof(geometry::EngagedArc); }
};

}  // namespace grainforce
