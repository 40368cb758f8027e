#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include "engagement/sweep_tree.hpp"

namespace grainforce::geometry {

/// Where a point that rides with the tool's heading was at the start of a stretch, relative to the tip now.
struct Rewind {
  float cosine = 1;
  float sine = 0;
  Offset shift{};
};

/// The tool at one moment, or over a stretch that ends there.
struct Place {
  std::uint32_t sweep = 0;  ///< The sweeps before this one have been cut...
  double travel_mm = 0;
  std::optional<Curve> own_arc;  ///< ...and so has this much of it, where that can hide the tool's front.
  const Profile* tool = nullptr;
  Vec3 tip;
  Vec3 direction;
  float heading_rad = 0;
  std::optional<Rewind> stretch;
  const Stock* stock = nullptr;
  Span stock_span;       ///< Relative to the tip. It bounds the stock under the tool...
  bool is_slab = false;  ///< ...or is exactly the stock there.

  /// The stock at a point beside the tip, in heights above the tip. Over a stretch, all that the point meets.
  Column column_at(float x_mm, float y_mm) const;
};

/// Places around the tool's axis, relative to its tip, in fans on circles.
struct Probes {
  static constexpr int kRow = 16;
  static constexpr int kCapacity = 1024;
  using Array = std::array<float, kCapacity + 2 * kRow>;

  struct Fan {
    int number;
    float first_rad;
    float step_rad;
    float radius_mm;
    float height_mm;
    int first = 0;  ///< Its place among the probes.
  };

  int count = 0;
  std::vector<Fan> fans;
  alignas(64) Array x_mm;  ///< These are set when the probes are cut.
  alignas(64) Array y_mm;
  alignas(64) Array z_mm;

  void clear() {
    count = 0;
    fans.clear();
  }
  int room() const { return (kCapacity - count) / kRow * kRow; }
  /// Returns the place of its first probe. A short fan stays within one row.
  int add(Fan fan) {
    if (count % kRow + fan.number > kRow) count += -count & (kRow - 1);
    fan.first = count;
    fans.push_back(fan);
    count += fan.number;
    return fan.first;
  }
};

/// Points on the nose, each in wood or not. A sweep is convex, so it clears the gap between two neighbours if
/// it clears both; a rib between two sweeps leaves that gap open, however thin it is.
struct PointProbes : Probes {
  std::array<std::uint32_t, kCapacity / kRow + 1> wood_bits;
  std::array<std::uint32_t, kCapacity / kRow + 1> gap_bits;

  /// A fan has 16 probes at most.
  int add(const Fan& fan, bool bounds_gaps) {
    const int first = Probes::add(fan);
    if (first % kRow == 0) wood_bits[first / kRow] = gap_bits[first / kRow] = 0;
    const std::uint32_t bits = (1U << fan.number) - 1;
    wood_bits[first / kRow] |= bits << first % kRow;
    gap_bits[first / kRow] |= (bounds_gaps ? bits >> 1 : 0) << first % kRow;
    return first;
  }
  /// A bit for each probe of a fan that is in wood.
  std::uint32_t in_wood(int first, int number) const {
    return wood_bits[first / kRow] >> first % kRow & ((1U << number) - 1);
  }
  /// Likewise for the gaps after the probes of a whole row that may hold wood.
  std::uint32_t open_gaps(int first) const { return gap_bits[first / kRow]; }
};

/// Upright pieces of wood beside the cylinder, in fans of whole rows. Each reaches from `floor_mm` up to its
/// `z_mm`, which starts at the fan's height.
struct ColumnProbes : Probes {
  static constexpr float kGone = -1e30F;

  float floor_mm = 0;
  alignas(64) Array padded_gap_tops_mm;

  /// The highest that wood can stand between a probe and the next of its fan.
  float* gap_tops_mm() { return &padded_gap_tops_mm[kRow]; }
  const float* gap_tops_mm() const { return &padded_gap_tops_mm[kRow]; }
};

/// What the searches with one kind of probe have learnt.
struct Leads {
  static constexpr std::size_t kMostHints = 4;

  /// The chains that removed the most at a place nearby. Trying them first leaves few probes for the search.
  struct Hints {
    std::array<std::uint32_t, kMostHints> chains{};
    std::array<float, kMostHints> merits{};  ///< Descending; 0 where there is no chain.

    void offer(std::uint32_t chain, float merit) {
      for (std::size_t i = 0; i < kMostHints; ++i) {
        if (merit <= merits[i]) continue;
        std::swap(merit, merits[i]);
        std::swap(chain, chains[i]);
      }
    }
  };

  Hints hints;
  std::vector<std::uint32_t> contacts;  ///< The chains that border the wood at this place.
};

enum class Round : std::uint8_t {
  first,    ///< At a new place.
  later,    ///< With probes anywhere.
  in_gaps,  ///< With probes in the gaps of earlier ones, which only the contacts can reach.
};

/// Takes from the probes and their gaps what the moves before `place` have removed.
void cut_probes(const SweepTree& tree, const Place& place, Round round, PointProbes& probes, Leads& leads);
void cut_probes(const SweepTree& tree, const Place& place, Round round, ColumnProbes& probes, Leads& leads);

}  // namespace grainforce::geometry
