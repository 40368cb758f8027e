#include "engagement/probes.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engagement/probes.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "engagement/survivors-inl.hpp"
#include "engagement/underside-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace grainforce::geometry::HWY_NAMESPACE {

/// A helix or an upright arc is followed by chords that stray no more than this.
constexpr double kChordToleranceMm = 0.5 * kSliverMm;
/// Beyond this radius, single precision cannot place a point against a level arc.
constexpr double kWidestExactArcMm = 400;
/// The last stretch of the helix being cut is left out: it cannot hide the front of the tool.
constexpr double kOwnWakeMm = 0.05;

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

/// One descent through the tree with the probes that are still in wood. Every branch, chain and move that
/// cannot touch one of them is skipped.
class Descent {
 public:
  Descent(const SweepTree& tree, const Place& place, const Hints& hints, Probes& probes)
      : tree_(tree),
        place_(place),
        hints_(hints),
        travel_mm_(tree.travel_mm[place.move] +
                   place.t * (tree.travel_mm[place.move + 1] - tree.travel_mm[place.move])),
        least_margin_mm_(std::max(2e-5, 4e-6 * place.tool->radius_mm())),
        survivors_(probes) {}

  Hints run() {
    for (std::size_t i = 0; i < Hints::kMost && hints_.merits[i] > 0; ++i) {
      if (may_matter(tree_.chains[hints_.chains[i]])) visit_chain(hints_.chains[i]);
    }
    if (place_.path->is_arc() && !survivors_.empty()) {
      with_nose(*place_.tool, [&]<typename Nose>() { cut_own_arc<Nose>(); });
      survivors_.settle();
    }
    if (!tree_.branches.empty()) visit_branch(tree_.branches[0]);
    survivors_.report();
    return useful_;
  }

 private:
  /// The survivors' box on the bed.
  HWY_INLINE Survivors::Bounds room() const {
    const Vec3& tip = place_.tip;
    const Survivors::Bounds& box = survivors_.bounds();
    return {static_cast<float>(tip.x + box.min_x), static_cast<float>(tip.y + box.min_y),
            static_cast<float>(tip.x + box.max_x), static_cast<float>(tip.y + box.max_y),
            static_cast<float>(tip.z + box.max_z)};
  }

  HWY_INLINE bool may_matter(const Chain& chain) const {
    const Survivors::Bounds box = room();
    const Reach& reach = chain.reach;
    return chain.first_move < place_.move && reach.min_z < box.max_z && reach.min_x <= box.max_x &&
           reach.max_x >= box.min_x && reach.min_y <= box.max_y && reach.max_y >= box.min_y;
  }

  HWY_INLINE std::uint32_t children_that_matter(const Branch& branch) const {
    const hn::RebindToSigned<FloatTag> whole;
    const Survivors::Bounds box = room();
    std::uint32_t bits = 0;
    for (std::size_t i = 0; i < kFanOut; i += lanes()) {
      const auto earlier =
          hn::LoadU(whole, &branch.first_move[i]) < hn::Set(whole, static_cast<std::int32_t>(place_.move));
      const auto in_x =
          hn::And(load(&branch.min_x[i]) <= all(box.max_x), load(&branch.max_x[i]) >= all(box.min_x));
      const auto in_y =
          hn::And(load(&branch.min_y[i]) <= all(box.max_y), load(&branch.max_y[i]) >= all(box.min_y));
      const auto low = hn::And(load(&branch.min_z[i]) < all(box.max_z), hn::RebindMask(FloatTag(), earlier));
      bits |= bits_of(hn::And(hn::And(in_x, in_y), low)) << i;
    }
    return bits;
  }

  void visit_branch(const Branch& branch) {
    for (std::uint32_t bits = children_that_matter(branch); bits != 0;) {
      const std::uint32_t child = branch.child[std::countr_zero(bits)];
      bits &= bits - 1;
      const std::uint32_t changes = changes_;
      if (!branch.holds_chains) {
        visit_branch(tree_.branches[child]);
      } else if (!is_hinted(child)) {
        visit_chain(child);
      }
      if (changes != changes_) bits &= children_that_matter(branch);
    }
  }

  HWY_INLINE bool is_hinted(std::uint32_t chain) const {
    int found = 0;
    for (std::size_t i = 0; i < Hints::kMost; ++i)
      found |= static_cast<int>(hints_.chains[i] == chain) & static_cast<int>(hints_.merits[i] > 0);
    return found != 0;
  }

  template <typename Action>
  HWY_INLINE static void with_nose(const Profile& tool, const Action& action) {
    const bool has_corner = tool.corner_radius_mm() > 0;
    if (tool.cone_slope() > 0)
      return has_corner ? action.template operator()<TaperedNose>() : action.template operator()<ConeNose>();
    if (!has_corner) return action.template operator()<FlatNose>();
    return tool.flat_radius_mm() > 0 ? action.template operator()<BullNose>()
                                     : action.template operator()<BallNose>();
  }

  /// How much wider than the tool a sweep counts that ended this far back along the path. Just behind the
  /// tool it must be next to nothing, or the wake would swallow the front.
  HWY_INLINE float margin_mm(float behind_mm) const {
    return std::min(std::max(0.002F * behind_mm, least_margin_mm_), kSliverMm);
  }

  /// The moves that come near the survivors' box: no axis from its middle to a chord's nearest point parts
  /// them.
  HWY_INLINE std::uint32_t moves_that_matter(const Chain& chain, Offset tip) const {
    const Survivors::Bounds& box = survivors_.bounds();
    const ChainMoves moves = tree_.moves_of(chain);
    // Up to the survivors' top, a pointed tool may be far narrower than its full radius.
    const Profile& tool = *chain.tool;
    const Floats spread = all(tool.cone_slope() > 0 ? 1 / static_cast<float>(tool.cone_slope()) : 0);
    std::uint32_t bits = 0;
    for (std::size_t i = 0; i < chain.count; i += lanes()) {
      const Floats to_end_x =
          load(moves[ChainMoves::end_x] + i) - all(tip.x + 0.5F * (box.min_x + box.max_x));
      const Floats to_end_y =
          load(moves[ChainMoves::end_y] + i) - all(tip.y + 0.5F * (box.min_y + box.max_y));
      const Floats unit_x = load(moves[ChainMoves::unit_x] + i);
      const Floats unit_y = load(moves[ChainMoves::unit_y] + i);
      const Floats run = load(moves[ChainMoves::run_mm] + i);
      const Floats stray = load(moves[ChainMoves::stray_mm] + i);
      const Floats back = clamp(hn::MulAdd(to_end_x, unit_x, to_end_y * unit_y), zero(), run);
      const Floats x = hn::Abs(hn::NegMulAdd(back, unit_x, to_end_x));
      const Floats y = hn::Abs(hn::NegMulAdd(back, unit_y, to_end_y));
      const Floats distance2 = squares(x, y);
      const Floats gap =
          distance2 - x * all(0.5F * (box.max_x - box.min_x)) - y * all(0.5F * (box.max_y - box.min_y));
      const Floats lowest = load(moves[ChainMoves::end_z] + i) -
                            hn::Max(zero(), load(moves[ChainMoves::slope] + i) * run) - stray;
      const Floats depth = all(tip.z + box.max_z + kSliverMm) - lowest;
      const Floats radius =
          hn::Min(all(tool.radius_mm()), hn::MulAdd(depth, spread, all(tool.corner_end_radius_mm())));
      const Floats reach = radius + stray + all(2 * kSliverMm);
      bits |= bits_of(hn::And(gap * hn::Abs(gap) <= reach * reach * distance2, depth > zero())) << i;
    }
    return bits & chain.bits_before(place_.move);
  }

  void visit_chain(std::uint32_t index) {
    const Chain& chain = tree_.chains[index];
    const Vec3 offset = place_.tip - chain.origin;
    const Offset tip{static_cast<float>(offset.x), static_cast<float>(offset.y),
                     static_cast<float>(offset.z)};
    const std::uint32_t bits = moves_that_matter(chain, tip);
    if (bits == 0) return;
    with_nose(*chain.tool, [&]<typename Nose>() { cut_by_chain<Nose>(chain, tip, bits); });
    if (const float merit = survivors_.settle(); merit > 0) {
      useful_.offer(index, merit);
      ++changes_;
    }
  }

  template <typename Nose>
  void cut_by_chain(const Chain& chain, Offset tip, std::uint32_t bits) {
    const Profile& tool = *chain.tool;
    if (std::popcount(bits) > 2 &&
        !survivors_.touch(ChordSweep<Nose>::of(tool, chain.chord, tip, chain.stray_xy_mm + kSliverMm,
                                               chain.stray_z_mm + kSliverMm))) {
      return;
    }
    const ChainMoves moves = tree_.moves_of(chain);
    const auto since_chain_mm = static_cast<float>(travel_mm_ - chain.end_travel_mm);
    // Level sweeps fill the array from its front and sloping ones from its back, so that no loop branches.
    std::array<ChordSweep<Nose>, kFanOut> sweeps;
    std::size_t level = 0;
    std::size_t first_sloping = kFanOut;
    for (std::uint32_t lines = bits & ~chain.arc_bits; lines != 0; lines &= lines - 1) {
      const int i = std::countr_zero(lines);
      const float margin = margin_mm(since_chain_mm + moves[ChainMoves::behind_mm][i]);
      const std::size_t slopes = moves[ChainMoves::slope][i] != 0 ? 1 : 0;
      first_sloping -= slopes;
      sweeps[level + slopes * (first_sloping - level)] =
          ChordSweep<Nose>::of(tool, moves.chord(i), tip, margin, margin);
      level += 1 - slopes;
    }
    survivors_.cut_to([&](Floats x, Floats y) HWY_ATTR {
      Floats lowest = all(kUntouched);
      for (std::size_t i = 0; i < level; ++i) lowest = hn::Min(lowest, sweeps[i].template under<true>(x, y));
      for (std::size_t i = first_sloping; i < kFanOut; ++i)
        lowest = hn::Min(lowest, sweeps[i].template under<false>(x, y));
      return lowest;
    });
    for (std::uint32_t arcs = bits & chain.arc_bits; arcs != 0; arcs &= arcs - 1) {
      const int i = std::countr_zero(arcs);
      const Curve& arc = tree_.arcs[chain.arc_of(i)];
      const double since_end_mm = travel_mm_ - tree_.travel_mm[chain.first_move + i + 1];
      if (is_exact(arc)) {
        survivors_.cut(LevelArcSweep<Nose>(tool, arc, place_.tip, margin_mm(since_end_mm), false));
      } else {
        cut_by_chords<Nose>(tool, arc, travel_mm_ - tree_.travel_mm[chain.first_move + i], since_end_mm);
      }
    }
  }

  static bool is_exact(const Curve& arc) {
    const double radius_mm = norm_xy(arc.from - arc.centre);
    return arc.plane == Plane::xy && arc.from.z == arc.to.z && radius_mm < kWidestExactArcMm &&
           std::abs(radius_mm - norm_xy(arc.to - arc.centre)) < 4 * kSliverMm;
  }

  template <typename Nose>
  void cut_own_arc() {
    const Curve& arc = *place_.path;
    const Profile& tool = *place_.tool;
    const double gone_mm = travel_mm_ - tree_.travel_mm[place_.move];
    if (is_exact(arc)) {
      // Early on an arc wider than the tool, only the tool's back is in its own wake.
      const double swept_rad = arc.sweep_rad * place_.t;
      if (std::abs(swept_rad) < 0.5 * kPi && arc.radius_mm() >= tool.radius_mm()) return;
      const double kept = std::min(1.0, (2 * kPi - 1e-3) / std::abs(swept_rad));
      survivors_.cut(
          LevelArcSweep<Nose>(tool, arc.part(place_.t * (1 - kept), place_.t), place_.tip, 0, true));
    } else if (gone_mm > kOwnWakeMm) {
      cut_by_chords<Nose>(tool, arc.part(0, place_.t * (1 - kOwnWakeMm / gone_mm)), gone_mm, kOwnWakeMm);
    }
  }

  /// Halves the arc for as long as it may touch a probe. Nothing is stored, so a long helix costs no memory.
  template <typename Nose>
  void cut_by_chords(const Profile& tool, const Curve& arc, double since_start_mm, double since_end_mm) {
    const Chord chord = Chord::between(arc.from - place_.tip, arc.to - place_.tip);
    const auto stray_mm = static_cast<float>(stray_from_chord_mm(arc));
    if (stray_mm < kChordToleranceMm) {
      return survivors_.cut(
          ChordSweep<Nose>::of(tool, chord, {}, margin_mm(since_end_mm), margin_mm(since_end_mm)));
    }
    const float margin = margin_mm(since_start_mm);
    const float sag_mm = arc.plane == Plane::xy ? 0 : stray_mm;
    if (!survivors_.touch(ChordSweep<Nose>::of(tool, chord, {}, stray_mm + margin, sag_mm + margin))) return;
    const Vec3 middle = arc.point_at(0.5);
    const double since_middle_mm = (since_start_mm + since_end_mm) / 2;
    cut_by_chords<Nose>(tool, {middle, arc.to, arc.centre, arc.sweep_rad / 2, arc.plane}, since_middle_mm,
                        since_end_mm);
    cut_by_chords<Nose>(tool, {arc.from, middle, arc.centre, arc.sweep_rad / 2, arc.plane}, since_start_mm,
                        since_middle_mm);
  }

  const SweepTree& tree_;
  const Place& place_;
  const Hints& hints_;
  const double travel_mm_;
  const float least_margin_mm_;
  std::uint32_t changes_ = 0;
  Hints useful_;
  Survivors survivors_;
};

Hints cut_probes(const SweepTree& tree, const Place& place, const Hints& hints, Probes& probes) {
  return Descent(tree, place, hints, probes).run();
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

Hints cut_probes(const SweepTree& tree, const Place& place, const Hints& hints, Probes& probes) {
  return HWY_DYNAMIC_DISPATCH(cut_probes)(tree, place, hints, probes);
}

}  // namespace grainforce::geometry
#endif
