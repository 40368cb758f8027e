#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "geometry/engagement.hpp"
#include "walk/reading.hpp"

namespace grainforce {

/// In even wood like engagements read alike, and a flat cutter meets the same few again and again. This keeps
/// the latest readings.
class ReadingMemory {
 public:
  struct Entry {
    Reading reading;
    float heading_deg = 0;
    bool has_feeds = false;
  };

  ReadingMemory(Fibres fibres, bool has_layers) : fibres_(fibres), has_layers_(has_layers) {}

  /// False where the entry has no reading yet. `circumstances` is a hash of all else that a reading depends
  /// on, or 0 where it is not worth keeping.
  bool turn_to(std::uint64_t circumstances, const geometry::Engagement& engagement);
  Entry& entry() { return entries_[last_]; }
  /// The entry's reading, at the heading of the engagement that was turned to.
  Reading recalled(double t) const;

 private:
  static constexpr std::size_t kSlots = 1024;

  std::uint64_t key_of(std::uint64_t circumstances, const geometry::Engagement& engagement,
                       float heading_rad) const;

  const Fibres fibres_;
  const bool has_layers_;
  std::array<std::uint64_t, kSlots> keys_{};
  std::array<std::uint16_t, kSlots> places_{};  ///< Into entries_, from 1.
  std::vector<Entry> entries_{1};               ///< The first is for what is not kept.
  std::size_t last_ = 0;
  float last_heading_deg_ = 0;
};

}  // namespace grainforce
