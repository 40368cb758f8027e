#include "engagement/steadiness.hpp"

namespace grainforce::geometry {
namespace {

/// Beside level, parallel passes the cut stays the same. So it is steady up to the first end of such a
/// pass, or the first sweep of any other kind, that comes within reach.
class Lookout {
 public:
  Lookout(const SweepTree& tree, const Place& place, double top_mm)
      : tree_(tree),
        place_(place),
        top_z_(place.tip.z + top_mm + 10 * kSliverMm),
        radius_mm_(place.tool->radius_at(top_mm + 10 * kSliverMm)),
        clear_mm_(norm(place.path->to - place.tip)) {}

  double run() {
    while (clear_mm_ > radius_mm_ && !is_on_one_slab()) clear_mm_ = 0.8 * clear_mm_ - radius_mm_;
    if (clear_mm_ <= radius_mm_) return 0;
    if (!tree_.space_nodes.empty()) visit_space(0);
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

  template <typename Node>
  bool may_matter(const Node& node) const {
    if (clear_mm_ <= 0 || node.first_move >= place_.move || node.reach.min_z >= top_z_) return false;
    const Box box = corridor(radius_mm_);
    return node.reach.min_x <= box.max.x && node.reach.max_x >= box.min.x && node.reach.min_y <= box.max.y &&
           node.reach.max_y >= box.min.y;
  }

  void visit_space(std::uint32_t index) {
    const SpaceNode& node = tree_.space_nodes[index];
    if (!may_matter(node)) return;
    if (node.tool != nullptr) return visit_chain(node.link, *node.tool);
    visit_space(index + 1);
    visit_space(node.link);
  }

  void visit_chain(std::uint32_t index, const Profile& tool) {
    const ChainNode& node = tree_.chain_nodes[index];
    if (!may_matter(node)) return;
    // The chord's ends, with x ahead of the tool and y beside its path.
    const Vec3& heading = place_.direction;
    const auto seen = [&](Vec3 point) {
      const Vec3 offset = point - place_.tip;
      return Vec3{offset.x * heading.x + offset.y * heading.y, offset.y * heading.x - offset.x * heading.y,
                  0};
    };
    const Chord& chord = node.chord;
    Vec3 rear = seen(chord.end - Vec3{chord.unit_x, chord.unit_y, 0} * chord.run_mm);
    Vec3 fore = seen(chord.end);
    if (fore.x < rear.x) std::swap(rear, fore);
    const double wide_mm = tool.radius_at(top_z_ - node.reach.min_z) + node.stray_xy_mm + 2 * kSliverMm;
    const double reach_mm = wide_mm + radius_mm_;
    if (fore.x + wide_mm < 0 || rear.x - reach_mm > clear_mm_ || std::min(rear.y, fore.y) > reach_mm ||
        std::max(rear.y, fore.y) < -reach_mm)
      return;
    if (!node.is_leaf()) {
      visit_chain(index + 1, tool);
      visit_chain(node.link, tool);
      return;
    }
    const bool runs_alongside = node.link == ChainNode::kLine && chord.slope == 0 &&
                                std::abs(fore.y - rear.y) < 2 * kSliverMm && rear.x <= 0;
    clear_mm_ =
        std::clamp(runs_alongside && fore.x > 0 ? fore.x - radius_mm_ : rear.x - reach_mm, 0.0, clear_mm_);
  }

  const SweepTree& tree_;
  const Place& place_;
  const double top_z_;
  const double radius_mm_;
  double clear_mm_;
};

}  // namespace

double steady_distance_mm(const SweepTree& tree, const Place& place, double top_mm) {
  if (place.path->is_arc() || place.direction.z != 0) return 0;
  return Lookout(tree, place, top_mm).run();
}

}  // namespace grainforce::geometry
