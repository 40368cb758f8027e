#pragma once

#include <array>
#include <cstdint>
#include <limits>
#include <optional>

#include "engagement/sweep_tree.hpp"

namespace grainforce::geometry {

/// The tool at one moment.
struct Place {
  std::uint32_t move = 0;
  const Curve* path = nullptr;
  const Profile* tool = nullptr;
  double t = 0;
  Vec3 tip;
  Vec3 direction;
  float heading_rad = 0;
  const Stock* stock = nullptr;
  Span stock_span;       ///< Relative to the tip. It bounds the stock under the tool...
  bool is_slab = false;  ///< ...or is exactly the stock there.
};

/// Vertical pieces of wood around the tool's axis, relative to its tip. Each reaches from `floor_mm` up to
/// `top_mm`; one with no length is a point.
struct Probes {
  static constexpr int kCapacity = 1024;
  static constexpr int kPadding = 16;
  static constexpr float kGone = std::numeric_limits<float>::lowest();
  using Array = std::array<float, kCapacity + 2 * kPadding>;

  int count = 0;
  alignas(64) Array x_mm;
  alignas(64) Array y_mm;
  alignas(64) Array floor_mm;
  alignas(64) Array top_mm;
  std::array<std::uint16_t, kCapacity / 16 + 2> wood_bits;

  int room() const { return kCapacity - count; }
  /// After cut_probes: a bit for each of up to 16 probes that is still in wood.
  std::uint32_t in_wood(int first, int number) const {
    const std::uint32_t both = wood_bits[first / 16] | static_cast<std::uint32_t>(wood_bits[first / 16 + 1])
                                                           << 16;
    return both >> first % 16 & ((1U << number) - 1);
  }

  /// Adds `number` probes on a circle around the axis, at evenly spaced azimuths.
  void add_fan(int number, float first_rad, float step_rad, float radius_mm, float floor, float top);
};

/// The chains that removed the most at a place nearby. Trying them first leaves few probes for the search.
struct Hints {
  static constexpr std::size_t kMost = 4;

  std::array<std::uint32_t, kMost> chains{};
  std::array<float, kMost> merits{};  ///< Descending; 0 where there is no chain.

  void offer(std::uint32_t chain, float merit) {
    for (std::size_t i = 0; i < kMost; ++i) {
      if (merit <= merits[i]) continue;
      std::swap(merit, merits[i]);
      std::swap(chain, chains[i]);
    }
  }
};

/// Lowers the top of each probe to what the moves before `place` have left of it; kGone where that is
/// nothing.
Hints cut_probes(const SweepTree& tree, const Place& place, const Hints& hints, Probes& probes);

}  // namespace grainforce::geometry
