#include "walk/trail.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "base/hash.hpp"

namespace grainforce {
namespace {

std::uint64_t key_of(const Trail::Cut& cut) {
  const auto& [tip, direction, arcs] = cut.engagement;
  std::uint64_t key = hash_of({tip.x, tip.y, tip.z, direction.x, direction.y, direction.z,
                               static_cast<float>(cut.feed_mm_min), cut.rpm,
                               static_cast<double>(cut.move.tool), static_cast<double>(cut.move.spindle)});
  const auto both = [](float a, float b) { return std::bit_cast<std::uint64_t>(std::array{a, b}); };
  for (const geometry::EngagedArc& arc : arcs)
    key = mixed(key, both(arc.from_rad, arc.to_rad) ^
                         std::rotl(both(arc.height_mm + arc.radius_mm, arc.width_mm), 16));
  return key;
}

}  // namespace

void Trail::add(double from_t, double to_t, std::span<const geometry::Trace> traces) {
  stretches_.push_back({0, static_cast<float>(from_t), static_cast<float>(to_t),
                        static_cast<std::uint32_t>(traces_.size()),
                        static_cast<std::uint32_t>(traces.size())});
  traces_.insert(traces_.end(), traces.begin(), traces.end());
}

void Trail::keep(std::uint32_t move) {
  const std::span<Stretch> added = std::span(stretches_).subspan(kept_stretches_);
  for (Stretch& stretch : added) stretch.move = move;
  std::ranges::sort(added, {},
                    [](const Stretch& stretch) { return std::pair(stretch.to_t, stretch.first_trace); });
  kept_stretches_ = stretches_.size();
  kept_traces_ = traces_.size();
}

void Trail::drop() {
  stretches_.resize(kept_stretches_);
  traces_.resize(kept_traces_);
}

std::optional<std::span<const geometry::Trace>> Trail::find(std::uint32_t move, double from_t, double to_t,
                                                            double tolerance_t) const {
  auto near = std::ranges::partition_point(stretches_, [&](const Stretch& stretch) {
    return stretch.move < move || (stretch.move == move && stretch.to_t < to_t - tolerance_t);
  });
  for (; near != stretches_.end() && near->move == move && near->to_t <= to_t + tolerance_t; ++near) {
    if (std::abs(near->from_t - from_t) <= tolerance_t && (near->from_t == near->to_t) == (from_t == to_t))
      return std::span(traces_).subspan(near->first_trace, near->trace_count);
  }
  return std::nullopt;
}

void Trail::add_floor_loads(const Cut& cut, const forcemodel::Loads& loads) {
  floor_keys_.emplace_back(key_of(cut), floor_loads_.size());
  floor_loads_.push_back(loads);
}

Trail Trail::finished() const {
  Trail copy = *this;
  std::ranges::sort(copy.floor_keys_);
  return copy;
}

const forcemodel::Loads* Trail::floor_loads(const Cut& cut) const {
  if (floor_keys_.empty()) return nullptr;
  const std::uint64_t key = key_of(cut);
  const auto found = std::ranges::lower_bound(floor_keys_, std::pair{key, std::size_t{0}});
  return found != floor_keys_.end() && found->first == key ? &floor_loads_[found->second] : nullptr;
}

std::size_t Trail::bytes() const {
  return std::span(stretches_).size_bytes() + std::span(traces_).size_bytes() +
         std::span(floor_loads_).size_bytes() + std::span(floor_keys_).size_bytes();
}

}  // namespace grainforce
