#include "walk/reading_memory.hpp"

#include <utility>

#include "base/hash.hpp"
#include "base/quick_angles.hpp"

namespace grainforce {

// Sizes are rounded to 0.03 µm and angles likewise. Where no fibre is known, the heading does not matter.
std::uint64_t ReadingMemory::key_of(std::uint64_t circumstances, const geometry::Engagement& engagement,
                                    float heading_rad) const {
  std::uint64_t key = circumstances;
  const auto add = [&](float a, float b) {
    const auto rounded = [](float value) {
      return static_cast<std::uint64_t>(static_cast<std::int64_t>(value * 0x1p15F + 0.3F));
    };
    key = mixed(key, rounded(a) << 32 ^ rounded(b));
  };
  add(engagement.direction.z * 256, fibres_ == Fibres::known ? heading_rad : 0);
  if (has_layers_) add(engagement.tip.z, 0);
  for (const geometry::EngagedArc& arc : engagement.arcs) {
    add(wrapped_rad(arc.from_rad - heading_rad), arc.to_rad - arc.from_rad);
    add(arc.height_mm + arc.radius_mm, arc.width_mm);
  }
  return key;
}

bool ReadingMemory::turn_to(std::uint64_t circumstances, const geometry::Engagement& engagement) {
  last_ = 0;
  last_heading_deg_ = 0;
  if (circumstances != 0 && !engagement.arcs.empty()) {
    const float heading_rad = quick_atan2(engagement.direction.y, engagement.direction.x);
    const std::uint64_t key = key_of(circumstances, engagement, heading_rad);
    const std::size_t slot = key % kSlots;
    if (places_[slot] == 0) {
      places_[slot] = entries_.size();
      entries_.emplace_back();
    }
    last_ = places_[slot];
    last_heading_deg_ = degrees(heading_rad);
    if (std::exchange(keys_[slot], key) == key) return true;
  }
  entry().heading_deg = last_heading_deg_;
  entry().has_feeds = false;
  return false;
}

Reading ReadingMemory::recalled(double t) const {
  Reading reading = entries_[last_].reading;
  reading.t = t;
  if (const float turn_deg = last_heading_deg_ - entries_[last_].heading_deg; turn_deg != 0) {
    Sample& sample = reading.sample;
    sample.engaged_from_deg += turn_deg;
    sample.engaged_to_deg += turn_deg;
    if (fibres_ != Fibres::unknown) return reading;
    const float turned_deg = sample.fibre_deg + turn_deg + 360;
    sample.fibre_deg = reading.loads.fibre_deg =
        turned_deg - 180 * static_cast<float>(static_cast<int>(turned_deg * (1.0F / 180)));
  }
  return reading;
}

}  // namespace grainforce
