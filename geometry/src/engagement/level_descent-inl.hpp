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
  LevelDescent(LevelSide& side, const SweepTree& tree, const Place& place, LevelWood& wood)
      : shaping_(side.shaping_chains), waiting_(side.waiting), tree_(tree), place_(place), wood_(wood) {}

  /// False where there are too many sweeps, or an awkward one may have cut the wood.
  bool find() {
    waiting_.start(place_);
    wood_.covers.start(place_, waiting_);
    for (const std::uint32_t chain : shaping_) {
      if (!take(chain, (1U << tree_.chains[chain].count) - 1) || !make_room()) return false;
    }
    if (!cover_waiting() || !settle()) return false;
    for (NearChains search(tree_, place_); !wood_.wood().empty();) {
      const std::span<const std::uint32_t> chains = search.next(on_bed_);
      if (chains.empty()) break;
      if (!try_chains(chains)) return false;
    }
    if (!try_waiting()) return false;
    if (has_changed_) note_shaping_chains();
    if (wood_.wood().empty() || awkward_count_ == 0) return true;
    const std::size_t first = wood_.covers.count();
    for (const std::uint32_t index : std::span(awkward_.data(), awkward_count_)) {
      const Chain& chain = tree_.chains[index];
      const std::uint32_t bits = sweeps_near(tree_, place_, chain, bounds_) & ~plain_bits(chain, place_);
      if (bits != 0) append_chords(tree_, index, bits, waiting_);
      if (!make_room()) return false;
    }
    return cover_waiting() && !wood_.may_be_cut_by(first);
  }

 private:
  HWY_INLINE bool cover_waiting() {
    const bool fits = wood_.covers.add(waiting_);
    waiting_.count = 0;
    return fits;
  }

  HWY_INLINE bool make_room() { return waiting_.count <= LevelChords::kMost || cover_waiting(); }

  /// Its plain sweeps wait until they fill a vector, and its awkward ones until the wood is known.
  HWY_INLINE bool take(std::uint32_t index, std::uint32_t bits) {
    const std::uint32_t plain = bits & plain_bits(tree_.chains[index], place_);
    if (plain != bits) {
      if (awkward_count_ == awkward_.size()) return false;
      awkward_[awkward_count_++] = index;
    }
    if (plain != 0) append_chords(tree_, index, plain, waiting_);
    return true;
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

  HWY_INLINE bool try_chains(std::span<const std::uint32_t> chains) {
    struct Near {
      std::uint32_t chain, sweep_bits;
    };
    std::array<Near, 2 * kFanOut> nears;
    std::size_t count = 0;
    for (const std::uint32_t chain : chains) {
      nears[count].chain = chain;
      count += std::ranges::count(shaping_, chain) == 0 ? 1 : 0;
    }
    std::size_t kept = 0;
    for (const Near near : std::span(nears.data(), count)) {
      nears[kept] = {near.chain, sweeps_near(tree_, place_, tree_.chains[near.chain], bounds_)};
      kept += nears[kept].sweep_bits != 0 ? 1 : 0;
    }
    for (const auto [chain, bits] : std::span(nears.data(), kept)) {
      const std::size_t more = std::bit_width(bits) - std::countr_zero(bits);
      if ((waiting_.count + more > kFanOut && !try_waiting()) || !take(chain, bits)) return false;
    }
    return true;
  }

  HWY_NOINLINE bool try_waiting() {
    if (waiting_.count == 0) return true;
    const std::size_t first = wood_.covers.count();
    if (!cover_waiting()) return false;
    if (!wood_.is_cut_by(first)) {
      wood_.covers.drop_from(first);
      return true;
    }
    has_changed_ = true;
    return settle();
  }

  HWY_INLINE void note_shaping_chains() {
    shaping_.clear();
    for (const LevelWood::Step& step : wood_.steps()) {
      const float chain = wood_.covers.chain_over(step.from, step.to, step.top_mm);
      if (chain >= 0 && std::ranges::find(shaping_, chain) == shaping_.end())
        shaping_.push_back(static_cast<std::uint32_t>(chain));
    }
  }

  std::vector<std::uint32_t>& shaping_;
  LevelChords& waiting_;
  const SweepTree& tree_;
  const Place& place_;
  LevelWood& wood_;
  Bounds bounds_{};
  Bounds on_bed_{};
  bool has_changed_ = false;
  std::size_t awkward_count_ = 0;
  std::array<std::uint32_t, 24> awkward_{};
};

}  // namespace grainforce::geometry::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
