#include "engagement/probes.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engagement/probes.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "engagement/underside-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace grainforce::geometry::HWY_NAMESPACE {

/// A helix or an upright arc is followed by chords that stray no more than this.
constexpr double kChordToleranceMm = 0.5 * kSliverMm;
/// Beyond this radius, single precision cannot place a point against a level arc.
constexpr double kWidestExactArcMm = 400;
/// The last stretch of the helix being cut is left out: it cannot hide the front of the tool.
constexpr double kOwnWakeMm = 0.05;
/// A cut probe's top is set this much lower, so that other passes at the same depth are skipped.
constexpr float kTieMm = 2e-4F;

void add_fan(Probes& probes, int number, float first_rad, float step_rad, float radius_mm, float floor,
             float top) {
  for (std::size_t i = 0; i < static_cast<std::size_t>(number); i += lanes()) {
    Floats sine;
    Floats cosine;
    sin_cos(hn::MulAdd(hn::Iota(FloatTag(), i), all(step_rad), all(first_rad)), sine, cosine);
    const std::size_t at = probes.count + i;
    store(cosine * all(radius_mm), &probes.x_mm[at]);
    store(sine * all(radius_mm), &probes.y_mm[at]);
    store(all(floor), &probes.floor_mm[at]);
    store(all(top), &probes.top_mm[at]);
  }
  probes.count += number;
}

/// One descent through the tree with the probes that are still in wood. The latest sweeps come first, as
/// they remove the most; every branch that cannot touch a surviving probe is then skipped.
class Descent {
 public:
  Descent(const SweepTree& tree, const Place& place, Probes& probes)
      : tree_(tree),
        place_(place),
        probes_(probes),
        travel_mm_(std::lerp(tree.travel_mm[place.move], tree.travel_mm[place.move + 1], place.t)),
        count_(probes.count) {}

  void run() {
    for (std::size_t i = 0; i < count_; i += lanes()) store(hn::Iota(FloatTag(), i), &origin_[i]);
    store(all(Probes::kGone), &probes_.top_mm[count_]);
    gather_survivors(probes_);
    if (place_.path->is_arc()) with_nose(*place_.tool, kOwnArc);
    if (!tree_.space_nodes.empty()) visit_space();
    gather_survivors(live_);
    std::fill_n(probes_.top_mm.begin(), probes_.count, Probes::kGone);
    for (std::size_t i = 0; i < count_; ++i) probes_.top_mm[static_cast<int>(origin_[i])] = live_.top_mm[i];
  }

 private:
  static constexpr std::uint32_t kOwnArc = UINT32_MAX;

  /// Packs the surviving probes together and finds the space that they take.
  void gather_survivors(const Probes& from) {
    std::size_t kept = 0;
    Floats low_x = all(kUntouched), low_y = low_x, high_x = all(-kUntouched), high_y = high_x,
           high_z = high_x;
    for (std::size_t i = 0; i < count_; i += lanes()) {
      const Floats top = load(&from.top_mm[i]);
      const auto alive = top > all(Probes::kGone);
      const Floats x = load(&from.x_mm[i]);
      const Floats y = load(&from.y_mm[i]);
      low_x = hn::IfThenElse(alive, hn::Min(low_x, x), low_x);
      low_y = hn::IfThenElse(alive, hn::Min(low_y, y), low_y);
      high_x = hn::IfThenElse(alive, hn::Max(high_x, x), high_x);
      high_y = hn::IfThenElse(alive, hn::Max(high_y, y), high_y);
      high_z = hn::Max(high_z, top);
      store(hn::Compress(x, alive), &live_.x_mm[kept]);
      store(hn::Compress(y, alive), &live_.y_mm[kept]);
      store(hn::Compress(top, alive), &live_.top_mm[kept]);
      store(hn::Compress(load(&from.floor_mm[i]), alive), &live_.floor_mm[kept]);
      store(hn::Compress(load(&origin_[i]), alive), &origin_[kept]);
      kept += hn::CountTrue(FloatTag(), alive);
    }
    count_ = kept;
    store(all(Probes::kGone), &live_.top_mm[kept]);
    const Vec3& tip = place_.tip;
    min_x_ = tip.x + min_of(low_x);
    min_y_ = tip.y + min_of(low_y);
    max_x_ = tip.x + max_of(high_x);
    max_y_ = tip.y + max_of(high_y);
    max_z_ = tip.z + max_of(high_z);
    changed_ = false;
  }

  template <typename Node>
  HWY_INLINE bool may_matter(const Node& node) const {
    const Reach& reach = node.reach;
    // Plain "and"s would branch six times, unpredictably.
    return static_cast<bool>(
        static_cast<int>(node.first_move < place_.move) & static_cast<int>(reach.min_z < max_z_) &
        static_cast<int>(reach.min_x <= max_x_) & static_cast<int>(reach.max_x >= min_x_) &
        static_cast<int>(reach.min_y <= max_y_) & static_cast<int>(reach.max_y >= min_y_));
  }

  void visit_space() {
    std::array<std::uint32_t, 64> pending;
    std::size_t depth = 0;
    pending[depth++] = 0;
    while (depth > 0) {
      const std::uint32_t index = pending[--depth];
      const SpaceNode& node = tree_.space_nodes[index];
      if (!may_matter(node)) continue;
      if (node.tool != nullptr) {
        with_nose(*node.tool, node.link);
        if (changed_) gather_survivors(live_);
        if (count_ == 0) return;
        continue;
      }
      const bool second_is_later =
          tree_.space_nodes[node.link].last_move > tree_.space_nodes[index + 1].last_move;
      pending[depth++] = second_is_later ? index + 1 : node.link;
      pending[depth++] = second_is_later ? node.link : index + 1;
    }
  }

  void with_nose(const Profile& tool, std::uint32_t chain) {
    const bool has_corner = tool.corner_radius_mm() > 0;
    if (tool.cone_slope() > 0)
      return has_corner ? visit<TaperedNose>(tool, chain) : visit<ConeNose>(tool, chain);
    if (!has_corner) return visit<FlatNose>(tool, chain);
    return tool.flat_radius_mm() > 0 ? visit<BullNose>(tool, chain) : visit<BallNose>(tool, chain);
  }

  /// How much wider than the tool a sweep counts that ended at `travel_mm`. Just behind the tool it must be
  /// next to nothing, or the wake would swallow the front.
  HWY_INLINE float margin_mm(double travel_mm) const {
    return std::clamp<float>(0.002 * (travel_mm_ - travel_mm), 2e-5F, kSliverMm);
  }

  template <typename Nose>
  void visit(const Profile& tool, std::uint32_t root) {
    if (root == kOwnArc) return cut_own_arc<Nose>(tool);
    std::array<std::uint32_t, 16> pending;
    std::size_t depth = 0;
    pending[depth++] = root;
    while (depth > 0) {
      const std::uint32_t index = pending[--depth];
      const ChainNode& node = tree_.chain_nodes[index];
      if (!may_matter(node)) continue;
      if (node.is_leaf() && node.link == ChainNode::kLine) {
        const float margin = margin_mm(tree_.travel_mm[node.last_move + 1]);
        cut(ChordSweep<Nose>(tool, node.chord, place_.tip, margin, margin));
        continue;
      }
      if (node.is_leaf()) {
        cut_arc<Nose>(tool, tree_.arcs[node.link], tree_.travel_mm[node.first_move],
                      tree_.travel_mm[node.first_move + 1]);
        continue;
      }
      if (node.last_move < place_.move) {
        const float margin = margin_mm(tree_.travel_mm[node.first_move + 1]);
        if (!touches(ChordSweep<Nose>(tool, node.chord, place_.tip, node.stray_xy_mm + margin,
                                      node.stray_z_mm + margin)))
          continue;
      }
      pending[depth++] = index + 1;
      pending[depth++] = node.link;
    }
  }

  static bool is_exact(const Curve& arc) {
    const double radius_mm = norm_xy(arc.from - arc.centre);
    return arc.plane == Plane::xy && arc.from.z == arc.to.z && radius_mm < kWidestExactArcMm &&
           std::abs(radius_mm - norm_xy(arc.to - arc.centre)) < 4 * kSliverMm;
  }

  template <typename Nose>
  void cut_own_arc(const Profile& tool) {
    const Curve& arc = *place_.path;
    const double start_mm = tree_.travel_mm[place_.move];
    if (is_exact(arc)) {
      // Early on an arc wider than the tool, only the tool's back is in its own wake.
      const double swept_rad = arc.sweep_rad * place_.t;
      if (std::abs(swept_rad) < 0.5 * kPi && arc.radius_mm() >= tool.radius_mm()) return;
      const double kept = std::min(1.0, (2 * kPi - 1e-3) / std::abs(swept_rad));
      cut(LevelArcSweep<Nose>(tool, arc.part(place_.t * (1 - kept), place_.t), place_.tip, 0, true));
    } else if (travel_mm_ - start_mm > kOwnWakeMm) {
      const double t = place_.t * (1 - kOwnWakeMm / (travel_mm_ - start_mm));
      cut_by_chords<Nose>(tool, arc.part(0, t), start_mm, travel_mm_ - kOwnWakeMm);
    }
    if (changed_) gather_survivors(live_);
  }

  template <typename Nose>
  void cut_arc(const Profile& tool, const Curve& arc, double start_mm, double end_mm) {
    if (!is_exact(arc)) return cut_by_chords<Nose>(tool, arc, start_mm, end_mm);
    cut(LevelArcSweep<Nose>(tool, arc, place_.tip, margin_mm(end_mm), false));
  }

  /// Halves the arc for as long as it may touch a probe. Nothing is stored, so a long helix costs no memory.
  template <typename Nose>
  void cut_by_chords(const Profile& tool, const Curve& arc, double start_mm, double end_mm) {
    const Chord chord = Chord::between(arc.from, arc.to);
    const auto stray_mm = static_cast<float>(stray_from_chord_mm(arc));
    if (stray_mm < kChordToleranceMm) {
      return cut(ChordSweep<Nose>(tool, chord, place_.tip, margin_mm(end_mm), margin_mm(end_mm)));
    }
    const float margin = margin_mm(start_mm);
    const float sag_mm = arc.plane == Plane::xy ? 0 : stray_mm;
    if (!touches(ChordSweep<Nose>(tool, chord, place_.tip, stray_mm + margin, sag_mm + margin))) return;
    const Vec3 middle = arc.point_at(0.5);
    const double middle_mm = (start_mm + end_mm) / 2;
    cut_by_chords<Nose>(tool, {middle, arc.to, arc.centre, arc.sweep_rad / 2, arc.plane}, middle_mm, end_mm);
    cut_by_chords<Nose>(tool, {arc.from, middle, arc.centre, arc.sweep_rad / 2, arc.plane}, start_mm,
                        middle_mm);
  }

  template <typename Sweep>
  HWY_INLINE bool touches(const Sweep& sweep) const {
    for (std::size_t i = 0; i < count_; i += lanes()) {
      const Floats underside = sweep.underside(load(&live_.x_mm[i]), load(&live_.y_mm[i]));
      if (!hn::AllFalse(FloatTag(), underside < load(&live_.top_mm[i]))) return true;
    }
    return false;
  }

  template <typename Sweep>
  HWY_INLINE void cut(const Sweep sweep) {
    std::size_t lowered = 0;
    for (std::size_t i = 0, count = count_; i < count; i += lanes()) {
      const Floats underside = sweep.underside(load(&live_.x_mm[i]), load(&live_.y_mm[i]));
      const Floats top = load(&live_.top_mm[i]);
      const auto is_cut = underside < top;
      const Floats rest = underside - all(kTieMm);
      const Floats left = hn::IfThenElse(rest > load(&live_.floor_mm[i]), rest, all(Probes::kGone));
      store(hn::IfThenElse(is_cut, left, top), &live_.top_mm[i]);
      lowered += hn::CountTrue(FloatTag(), is_cut);
    }
    changed_ = changed_ || lowered > 0;
    if (lowered >= 16) gather_survivors(live_);
  }

  const SweepTree& tree_;
  const Place& place_;
  Probes& probes_;
  const double travel_mm_;
  std::size_t count_;
  bool changed_ = false;
  float min_x_ = 0, min_y_ = 0, max_x_ = 0, max_y_ = 0, max_z_ = 0;
  Probes live_;
  alignas(64) Probes::Array origin_;  ///< Each survivor's place among the probes.
};

void cut_probes(const SweepTree& tree, const Place& place, Probes& probes) {
  Descent(tree, place, probes).run();
}

}  // namespace grainforce::geometry::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace grainforce::geometry {

HWY_EXPORT(add_fan);
HWY_EXPORT(cut_probes);

void Probes::add_fan(int number, float first_rad, float step_rad, float radius_mm, float floor, float top) {
  HWY_DYNAMIC_DISPATCH(add_fan)(*this, number, first_rad, step_rad, radius_mm, floor, top);
}

void cut_probes(const SweepTree& tree, const Place& place, Probes& probes) {
  HWY_DYNAMIC_DISPATCH(cut_probes)(tree, place, probes);
}

}  // namespace grainforce::geometry
#endif
