#include "engagement/steadiness.hpp"

namespace grainforce::geometry {
namespace {

/// Beside level, parallel passes the cut stays the same. So it is steady up to the first end of such a
/// pass, or the first sweep of any other kind, that comes within reach.
class SteadyStretch {
 public:
  SteadyStretch(const SweepTree& tree, const Place& place, double top_mm, double most_mm)
      : tree_(tree),
        place_(place),
        top_z_(place.tip.z + top_mm + 10 * kSliverMm),
        radius_mm_(place.tool->radius_at(top_mm + 10 * kSliverMm)),
        clear_mm_(most_mm) {}

  double run() {
    while (clear_mm_ > radius_mm_ && !is_on_one_slab()) clear_mm_ = 0.8 * clear_mm_ - radius_mm_;
    if (clear_mm_ <= radius_mm_) return 0;
    if (!tree_.branches.empty()) visit_branch(tree_.branches[0]);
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
    return tree_.stock.slab_over(corridor(place_.tool->radius_mm())).has_value();
  }

  void visit_branch(const Branch& branch) {
    Box box = corridor(radius_mm_);
    // The children come deepest first.
    for (std::size_t i = 0; i < kFanOut && clear_mm_ > 0 && branch.min_z[i] < top_z_; ++i) {
      if (static_cast<std::uint32_t>(branch.first_sweep[i]) >= place_.sweep || static_cast<std::uint32_t>(branch.outdone_at[i]) <= place_.sweep || branch.min_x[i] > box.max.x ||
          branch.max_x[i] < box.min.x || branch.min_y[i] > box.max.y || branch.max_y[i] < box.min.y) {
        continue;
      }
      if (branch.holds_chains) {
        visit_chain(tree_.chains[branch.child[i]]);
      } else {
        visit_branch(tree_.branches[branch.child[i]]);
      }
      box = corridor(radius_mm_);
    }
  }

  void visit_chain(const Chain& chain) {
    // Among very many passes, sampling the stretch is cheaper than proving it steady.
    constexpr double kChainsPerRadius = 32;
    constexpr double kLeastChains = 200;
    if (++visited_ > kLeastChains + kChainsPerRadius * clear_mm_ / place_.tool->radius_mm()) {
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

}  // namespace

double steady_distance_mm(const SweepTree& tree, const Place& place, double top_mm, double most_mm) {
  return SteadyStretch(tree, place, top_mm, most_mm).run();
}

}  // namespace grainforce::geometry
