#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>

#include "engagement/near_sweeps.hpp"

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
  const Outline* outline = nullptr;
  Vec3 tip;
  Vec3 direction;
  float heading_rad = 0;
  std::optional<Rewind> stretch;
  const Stock* stock = nullptr;
  Span stock_span;       ///< Relative to the tip. It bounds the stock under the tool...
  bool is_slab = false;  ///< ...or is exactly the stock there.

  const Profile& tool() const { return *outline->profile; }
  /// The lowest wood that the cylinder above the nose can meet.
  double side_floor_mm() const { return std::max(tool().nose_height_mm(), stock_span.bottom_mm); }
  /// The stock at a point beside the tip, in heights above the tip. Over a stretch, all that the point meets.
  Column column_at(float x_mm, float y_mm) const;
};

/// Places around the tool's axis, relative to its tip.
struct Positions {
  static constexpr int kRow = 16;
  static constexpr int kCapacity = 1024;
  using Array = std::array<float, kCapacity + 3 * kRow>;

  int count = 0;
  alignas(64) Array x_mm;
  alignas(64) Array y_mm;
  alignas(64) Array z_mm;
};

/// Points, each in wood or not. A sweep is convex, so it clears the gap between two neighbours if it clears
/// both; a rib between two sweeps leaves that gap open, however thin it is.
struct PointSet : Positions {
  using Bits = std::array<std::uint64_t, kCapacity / 64 + 1>;

  Bits wood_bits;
  Bits gap_bits;  ///< For the gap after each point. None joins two rows.

  std::size_t words() const { return (count + 63) / 64; }
  std::uint64_t alive(std::size_t word) const {
    return wood_bits[word] | gap_bits[word] | gap_bits[word] << 1;
  }
};

/// Probes on a circle round the axis, at evenly spaced azimuths.
struct Fan {
  int number;
  float first_rad;
  float step_rad;
  float radius_mm;
  float height_mm;
  int first;  ///< Its place among the probes.
};

/// Probes that are asked for in fans, and get their positions when they are cut.
template <typename Set>
class Fanned : public Set {
 public:
  std::span<const Fan> fans() const { return {fans_.data(), fan_count_}; }
  int room() const { return (Set::kCapacity - this->count) / Set::kRow * Set::kRow; }
  void clear() { this->count = fan_count_ = 0; }
  /// Returns the place of its first probe. A short fan stays within one row.
  int add(int number, float first_rad, float step_rad, float radius_mm, float height_mm) {
    const int first = this->count % Set::kRow + number > Set::kRow ? Set::kCapacity - room() : this->count;
    fans_[fan_count_++] = {number, first_rad, step_rad, radius_mm, height_mm, first};
    this->count = first + number;
    return first;
  }

 private:
  std::size_t fan_count_ = 0;
  std::array<Fan, Set::kCapacity> fans_;
};

/// Points on the nose, in fans of 16 at most.
struct PointProbes : Fanned<PointSet> {
  float ring_step_mm = 0;  ///< The most that one of the first rings stands above another.
  PointSet packed;         ///< Room for the search to work in.

  /// Puts a new fan in wood.
  void fill(int first, int number, bool bounds_gaps) {
    if (first % 64 == 0) wood_bits[first / 64] = gap_bits[first / 64] = 0;
    const std::uint64_t bits = (1U << number) - 1;
    wood_bits[first / 64] |= bits << first % 64;
    gap_bits[first / 64] |= (bounds_gaps ? bits >> 1 : 0) << first % 64;
  }
  /// A bit for each probe of a fan that is in wood.
  std::uint32_t in_wood(int first, int number) const {
    return wood_bits[first / 64] >> first % 64 & ((1U << number) - 1);
  }
  /// Likewise for the gaps after the probes of a whole row that may hold wood.
  std::uint32_t open_gaps(int first) const { return gap_bits[first / 64] >> first % 64 & 0xFFFFU; }
};

/// Upright pieces of wood beside the cylinder, in fans of whole rows. Each reaches from `floor_mm` up to its
/// `z_mm`, which starts at the fan's height.
struct ColumnProbes : Fanned<Positions> {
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
  NearSweeps near;
};

enum class Round : std::uint8_t {
  first,    ///< At a new place.
  later,    ///< With probes between the first ones.
  in_gaps,  ///< With probes in the gaps of earlier ones, which only the sweeps that border the wood can
            ///< reach.
};

/// Takes from the probes and their gaps what the moves before `place` have removed.
void cut_probes(const SweepTree& tree, const Place& place, Round round, PointProbes& probes, Leads& leads);
void cut_probes(const SweepTree& tree, const Place& place, Round round, ColumnProbes& probes, Leads& leads);

}  // namespace grainforce::geometry
