// Included once for each instruction set.
#if defined(GRAINFORCE_LEVEL_DESCENT_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef GRAINFORCE_LEVEL_DESCENT_INL
#undef GRAINFORCE_LEVEL_DESCENT_INL
#else
#define GRAINFORCE_LEVEL_DESCENT_INL
#endif

#include <hwy/highway.h>

#include "engagement/level_wood-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace grainforce::geometry::HWY_NAMESPACE {

/// Finds the wood among crowded passes: from the few chains that shaped it last, and then from any in the
/// tree that cut into what those leave.
class LevelDescent {
 public:
  LevelDescent(std::vector<std::uint32_t>& shaping, const SweepTree& tree, const Place& place,
               LevelWood& wood)
      : shaping_(shaping), tree_(tree), place_(place), wood_(wood) {}

  /// False where there are too many sweeps, or an awkward one may have cut the wood.
  bool find() {
    wood_.covers.start(place_, place_.tip, place_.travel_mm);
    for (const std::uint32_t chain : shaping_) {
      if (!take(chain, (1U << tree_.chains[chain].count) - 1)) return false;
    }
    if (!settle() || (!wood_.wood().empty() && !tree_.branches.empty() && !visit(tree_.branches[0])))
      return false;
    if (changes_ > 0) note_shaping_chains();
    if (wood_.wood().empty()) return true;
    const std::size_t first = wood_.covers.count();
    for (const std::uint32_t index : std::span(awkward_.data(), awkward_count_)) {
      const Chain& chain = tree_.chains[index];
      if (!cover(index, sweeps_near(tree_, place_, chain, bounds_) & ~plain_bits(chain, place_)))
        return false;
    }
    return !wood_.may_be_cut_by(first);
  }

 private:
  HWY_NOINLINE bool cover(std::uint32_t index, std::uint32_t bits) {
    for (std::size_t i = std::countr_zero(bits); i < static_cast<std::size_t>(std::bit_width(bits));
         i += lanes()) {
      const auto some = LevelChords::of(tree_, tree_.chains[index], i, bits, place_.tip, place_.travel_mm,
                                        place_.outline->radius);
      if (!wood_.covers.add(some, static_cast<float>(index))) return false;
    }
    return true;
  }

  /// Its awkward sweeps wait until the wood is known.
  HWY_INLINE bool take(std::uint32_t index, std::uint32_t bits) {
    const std::uint32_t plain = bits & plain_bits(tree_.chains[index], place_);
    if (plain != bits) {
      if (awkward_count_ == awkward_.size()) return false;
      awkward_[awkward_count_++] = index;
    }
    return plain == 0 || cover(index, plain);
  }

  HWY_INLINE bool settle() {
    if (!wood_.find_steps()) return false;
    if (wood_.wood().empty()) return true;
    const float radius = place_.outline->radius;
    const Offset heading = Offset::of(place_.direction * (radius / norm_xy(place_.direction)));
    const float from = wood_.wood().front().from, to = wood_.wood().back().to;
    const float bulge = radius * (to - from) * (to - from) / 8;
    Rectangle box{radius, radius, -radius, -radius};
    for (const float tangent : {from, 0.5F * (from + to), to}) {
      const float sine = 2 * tangent / (1 + tangent * tangent), cosine = 1 - sine * tangent;
      const float x = heading.x * cosine - heading.y * sine, y = heading.y * cosine + heading.x * sine;
      box = {std::min(box.min_x, x - bulge), std::min(box.min_y, y - bulge), std::max(box.max_x, x + bulge),
             std::max(box.max_y, y + bulge)};
    }
    bounds_ = {box, wood_.ceiling_mm() - kTieMm, {}};
    on_bed_ = on_bed(bounds_, place_);
    return true;
  }

  bool visit(const Branch& branch) {
    for (std::uint32_t bits = children_near(branch, place_, on_bed_); bits != 0;) {
      const std::uint32_t child = branch.child[std::countr_zero(bits)];
      bits &= bits - 1;
      const std::uint32_t changes = changes_;
      if (!(branch.holds_chains ? try_chain(child) : visit(tree_.branches[child]))) return false;
      if (changes != changes_) bits &= wood_.wood().empty() ? 0 : children_near(branch, place_, on_bed_);
    }
    return true;
  }

  HWY_INLINE bool try_chain(std::uint32_t index) {
    if (std::ranges::find(shaping_, index) != shaping_.end()) return true;
    const std::uint32_t near = sweeps_near(tree_, place_, tree_.chains[index], bounds_);
    if (near == 0) return true;
    const std::size_t first = wood_.covers.count();
    if (!take(index, near)) return false;
    if (!wood_.is_cut_by(first)) {
      wood_.covers.drop_from(first);
      return true;
    }
    ++changes_;
    return settle();
  }

  HWY_INLINE void note_shaping_chains() {
    shaping_.clear();
    for (const LevelWood::Step& step : wood_.steps()) {
      const float chain = wood_.covers.label_over(step.from, step.to, step.top_mm);
      if (chain >= 0 && std::ranges::find(shaping_, chain) == shaping_.end())
        shaping_.push_back(static_cast<std::uint32_t>(chain));
    }
  }

  std::vector<std::uint32_t>& shaping_;
  const SweepTree& tree_;
  const Place& place_;
  LevelWood& wood_;
  Bounds bounds_{};
  Bounds on_bed_{};
  std::uint32_t changes_ = 0;
  std::size_t awkward_count_ = 0;
  std::array<std::uint32_t, 24> awkward_{};
};

}  // namespace grainforce::geometry::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
