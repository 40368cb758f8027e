#include "engagement/steadiness.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engagement/steadiness.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "engagement/near_chains-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace grainforce::geometry::HWY_NAMESPACE {

/// Beside level, parallel passes the cut stays the same. So it is steady up to the first end of such a
/// pass, or the first sweep of any other kind, that comes within reach.
class SteadyStretch {
 public:
  SteadyStretch(const SweepTree& tree, const Place& place, double top_mm, double most_mm)
      : tree_(tree),
        place_(place),
        top_z_(place.tip.z + top_mm + 10 * kSliverMm),
        radius_mm_(place.tool().radius_at(top_mm + 10 * kSliverMm)),
        clear_mm_(most_mm) {}

  double run() {
    while (clear_mm_ > radius_mm_ && !is_on_one_slab()) clear_mm_ = 0.8 * clear_mm_ - radius_mm_;
    if (clear_mm_ <= radius_mm_) return 0;
    for (NearChains search(tree_, place_); clear_mm_ > 0;) {
      const std::span<const std::uint32_t> chains = search.next(bounds_on_bed());
      if (chains.empty()) break;
      for (const std::uint32_t chain : chains) visit_chain(tree_.chains[chain]);
    }
    return clear_mm_;
  }

 private:
  Box corridor(double radius_mm) const {
    Box box;
    box.include(place_.tip);
    box.include(place_.tip + place_.direction * clear_mm_);
    return {box.min - Vec3{radius_mm, radius_mm, 0}, box.max + Vec3{radius_mm, radius_mm, 0}};
  }

  bool is_on_one_slab() const {
    return tree_.stock.slab_over(corridor(place_.tool().radius_mm())).has_value();
  }

  Bounds bounds_on_bed() const {
    const auto rectangle = [&](double radius_mm) {
      const Box box = corridor(radius_mm);
      const Offset least = Offset::of(box.min), most = Offset::of(box.max);
      return Rectangle{least.x, least.y, most.x, most.y};
    };
    return {rectangle(radius_mm_), static_cast<float>(top_z_), rectangle(1e9)};
  }

  void visit_chain(const Chain& chain) {
    // Among very many passes, sampling the stretch is cheaper than proving it steady.
    constexpr double kChainsPerRadius = 32;
    constexpr double kLeastChains = 200;
    if (++visited_ > kLeastChains + kChainsPerRadius * clear_mm_ / place_.tool().radius_mm()) {
      clear_mm_ = 0;
      return;
    }
    const ChainSweeps sweeps = tree_.sweeps_of(chain);
    const double tool_mm = chain.tool->profile->radius_at(top_z_ - chain.reach.min_z) + 2 * kSliverMm;
    // Seen from the tool: x ahead of it, y beside its path.
    const auto seen = [&](Vec3 point) {
      const Vec3 offset = chain.origin + point - place_.tip;
      const Vec3& heading = place_.direction;
      return Vec3{offset.x * heading.x + offset.y * heading.y, offset.y * heading.x - offset.x * heading.y,
                  0};
    };
    for (std::uint32_t i = 0; i < chain.count && chain.first_sweep + i < place_.sweep; ++i) {
      const Chord chord = sweeps.chord(i);
      const Vec3 end{chord.end_x, chord.end_y, 0};
      Vec3 rear = seen(end - Vec3{chord.unit_x, chord.unit_y, 0} * chord.run_mm);
      Vec3 fore = seen(end);
      if (fore.x < rear.x) std::swap(rear, fore);
      const double wide_mm = tool_mm + sweeps[ChainSweeps::stray_mm][i];
      const double reach_mm = wide_mm + radius_mm_;
      if (fore.x + wide_mm < 0 || std::min(rear.y, fore.y) > reach_mm || std::max(rear.y, fore.y) < -reach_mm)
        continue;
      const bool runs_alongside = (chain.arc_bits >> i & 1U) == 0 && chord.slope == 0 &&
                                  std::abs(fore.y - rear.y) < 2 * kSliverMm && rear.x <= 0 && fore.x > 0;
      clear_mm_ = std::clamp(runs_alongside ? fore.x - radius_mm_ : rear.x - reach_mm, 0.0, clear_mm_);
    }
  }

  const SweepTree& tree_;
  const Place& place_;
  const double top_z_;
  const double radius_mm_;
  double clear_mm_;
  int visited_ = 0;
};

double find_steady_distance_mm(const SweepTree& tree, const Place& place, double top_mm, double most_mm) {
  return SteadyStretch(tree, place, top_mm, most_mm).run();
}

}  // namespace grainforce::geometry::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace grainforce::geometry {

HWY_EXPORT(find_steady_distance_mm);

double steady_distance_mm(const SweepTree& tree, const Place& place, double top_mm, double most_mm) {
  return HWY_DYNAMIC_DISPATCH(find_steady_distance_mm)(tree, place, top_mm, most_mm);
}

}  // namespace grainforce::geometry
#endif
