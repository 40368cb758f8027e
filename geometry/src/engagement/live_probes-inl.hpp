// Included once for each instruction set.
#if defined(GRAINFORCE_LIVE_PROBES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef GRAINFORCE_LIVE_PROBES_INL
#undef GRAINFORCE_LIVE_PROBES_INL
#else
#define GRAINFORCE_LIVE_PROBES_INL
#endif

#include <hwy/highway.h>

#include "base/lanes-inl.hpp"
#include "engagement/near_sweeps-inl.hpp"
#include "engagement/probes.hpp"

HWY_BEFORE_NAMESPACE();
namespace grainforce::geometry::HWY_NAMESPACE {

using namespace grainforce::HWY_NAMESPACE;

/// What some slots did to the probes.
struct Effects {
  NearSweeps::Slots lowering = 0;
  NearSweeps::Slots touching = 0;
  std::array<std::uint16_t, NearSweeps::kMostSlots> lowered{};  ///< How many probes and gaps.

  HWY_INLINE void add(std::size_t slot, std::size_t count, bool touches) {
    lowered[slot] += count;
    lowering |= NearSweeps::Slots{count != 0} << slot;
    touching |= NearSweeps::Slots{touches} << slot;
  }
};

template <typename Set>
HWY_INLINE void place_fans(Fanned<Set>& probes, float lower_mm) {
  for (const Fan& fan : probes.fans()) {
    for (int i = 0; i < fan.number; i += static_cast<int>(lanes())) {
      Floats sine;
      Floats cosine;
      sin_cos(hn::MulAdd(hn::Iota(FloatTag(), i), all(fan.step_rad), all(fan.first_rad)), sine, cosine);
      store(cosine * all(fan.radius_mm), &probes.x_mm[fan.first + i]);
      store(sine * all(fan.radius_mm), &probes.y_mm[fan.first + i]);
      store(all(fan.height_mm - lower_mm), &probes.z_mm[fan.first + i]);
    }
  }
}

class BoundsFinder {
 public:
  HWY_INLINE explicit BoundsFinder(float spread) : spread_(spread) {
    for (Floats& most : mosts_) most = all(-kUntouched);
  }
  HWY_INLINE void include(hn::Mask<FloatTag> alive, Floats x, Floats y, Floats z) {
    const Floats out = z * all(spread_);
    const Floats values[kValues]{hn::Neg(x), hn::Neg(y), x, y, z, out - x, out - y, out + x, out + y};
    for (std::size_t i = 0; i < kValues; ++i)
      mosts_[i] = hn::IfThenElse(alive, hn::Max(mosts_[i], values[i]), mosts_[i]);
  }
  HWY_INLINE Bounds bounds() const {
    const auto rectangle = [&](std::size_t i) HWY_ATTR {
      return Rectangle{-max_of(mosts_[i]), -max_of(mosts_[i + 1]), max_of(mosts_[i + 2]),
                       max_of(mosts_[i + 3])};
    };
    const Rectangle box = rectangle(0);
    return {box, max_of(mosts_[4]), spread_ > 0 ? rectangle(5) : box};
  }

 private:
  static constexpr std::size_t kValues = 9;

  float spread_;
  Floats mosts_[kValues];
};

/// The points that are still in wood, or beside a gap that may be. They can be packed together, so that
/// vectors stay full.
class LivePoints {
 public:
  /// Hints with under this share of the best one's merit wait for the search, when few points are left.
  static constexpr float kLeadingShare = 0.25F;

  LivePoints(const Place& place, PointProbes& probes) : place_(place), probes_(probes), now_(&probes) {
    place_fans(probes, kTieMm);
  }

  bool empty() const { return now_->count == 0; }
  std::size_t vectors() const { return now_->count / lanes(); }

  /// More rings may follow, up to the next of these. The search must reach what bounds the wood there.
  HWY_INLINE Bounds bounds() const {
    BoundsFinder finder(place_.outline->spread);
    for (std::size_t i = 0; i < static_cast<std::size_t>(now_->count); i += lanes()) {
      const std::uint64_t alive = now_->alive(i / kWord) >> i % kWord;
      finder.include(mask_of(alive), load(&now_->x_mm[i]), load(&now_->y_mm[i]), load(&now_->z_mm[i]));
    }
    Bounds bounds = finder.bounds();
    bounds.max_z += probes_.ring_step_mm;
    return bounds;
  }

  HWY_NOINLINE void cut(const NearSweeps& near, NearSweeps::Slots slots, Effects& effects) {
    if (slots == 0) return;
    // A row is judged whole, since its gaps join its vectors.
    constexpr std::size_t kPair = 2 * hn::MaxLanes(FloatTag());
    constexpr std::size_t kPairs = std::max<std::size_t>(1, Positions::kRow / kPair);
    constexpr std::size_t kStep = kPairs * kPair;
    constexpr std::uint64_t kStepBits = ~std::uint64_t{0} >> (kWord - kStep);
    PointSet& set = *now_;
    for (std::size_t first = 0; first < static_cast<std::size_t>(set.count); first += kStep) {
      std::uint64_t& wood_word = set.wood_bits[first / kWord];
      std::uint64_t& gap_word = set.gap_bits[first / kWord];
      std::uint64_t wood = wood_word >> first % kWord & kStepBits;
      std::uint64_t gaps = gap_word >> first % kWord & kStepBits;
      const ChordBits within = chords_within(near, slots, reach_of(first, kStep, wood | gaps | gaps << 1));
      Gauge<true, 2> gauges[kPairs];
      for (std::size_t pair = 0; pair < kPairs; ++pair) {
        const std::size_t at = first + pair * kPair;
        gauges[pair].take(place_, set.x_mm.data(), set.y_mm.data(), set.z_mm.data(), {at, at + lanes()});
      }
      for (NearSweeps::Slots left = slots; left != 0 && (wood | gaps) != 0; left &= left - 1) {
        const std::size_t slot = std::countr_zero(left);
        const NearSweeps::Slot& sweeps = near.slots[slot];
        const std::size_t word = sweeps.first_chord / kFanOut;
        const std::uint32_t chords =
            (within[word] | within[word + 1] << kFanOut) >> sweeps.first_chord % kFanOut &
            sweeps.all_chords();
        if (chords == 0 && sweeps.first_arc == sweeps.arc_end) continue;
        std::uint64_t held = 0;
        for (std::size_t pair = 0; pair < kPairs; ++pair) {
          Floats lows[2];
          gauges[pair].measure(near, sweeps, chords, lows);
          held |= (bits_of(lows[0] < zero()) | std::uint64_t{bits_of(lows[1] < zero())} << lanes())
                  << pair * kPair;
        }
        const std::uint64_t closed = gaps & held & held >> 1;
        const int lowered = std::popcount((wood & held) | closed << kWord / 2);
        wood &= ~held;
        gaps &= ~closed;
        effects.add(slot, lowered, (held & (gaps | gaps << 1)) != 0);
      }
      wood_word &= ~((kStepBits & ~wood) << first % kWord);
      gap_word &= ~((kStepBits & ~gaps) << first % kWord);
    }
  }

  /// Writes what is left to the probes.
  HWY_INLINE void report() {
    if (now_ == &probes_) return;
    std::fill_n(probes_.wood_bits.begin(), probes_.words(), 0);
    std::fill_n(probes_.gap_bits.begin(), probes_.words(), 0);
    for (const Piece piece : std::span(pieces_.data(), piece_count_)) {
      const auto unpacked = [&](const PointSet::Bits& bits) {
        return (bits[piece.to / kWord] >> piece.to % kWord & piece.bits) << piece.from % kWord;
      };
      probes_.wood_bits[piece.from / kWord] |= unpacked(packed_.wood_bits);
      probes_.gap_bits[piece.from / kWord] |= unpacked(packed_.gap_bits);
    }
  }

  HWY_NOINLINE void pack() {
    constexpr std::uint32_t kRow = Positions::kRow;
    report();
    std::uint32_t to = 0;
    std::size_t count = 0;
    std::fill_n(packed_.wood_bits.begin(), probes_.words() + 1, 0);
    std::fill_n(packed_.gap_bits.begin(), probes_.words() + 1, 0);
    for (std::size_t word = 0; word < probes_.words(); ++word) {
      const std::uint64_t wood = probes_.wood_bits[word];
      const std::uint64_t gaps = probes_.gap_bits[word];
      for (std::uint64_t alive = probes_.alive(word); alive != 0;) {
        const std::uint32_t first = std::countr_zero(alive);
        const std::uint32_t length = std::countr_one(gaps >> first) + 1;
        to += to % kRow + length > kRow ? -to % kRow : 0;
        const Piece piece =
            pieces_[count++] = {static_cast<std::uint32_t>(word * kWord + first), to, (1U << length) - 1};
        alive &= ~(std::uint64_t{piece.bits} << first);
        packed_.wood_bits[to / kWord] |= (wood >> first & piece.bits) << to % kWord;
        packed_.gap_bits[to / kWord] |= (gaps >> first & piece.bits) << to % kWord;
        for (std::size_t i = 0; i < (lanes() == kRow ? kRow : length); i += lanes()) {
          store(load(&probes_.x_mm[piece.from + i]), &packed_.x_mm[to + i]);
          store(load(&probes_.y_mm[piece.from + i]), &packed_.y_mm[to + i]);
          store(load(&probes_.z_mm[piece.from + i]), &packed_.z_mm[to + i]);
        }
        to += length;
      }
    }
    piece_count_ = count;
    packed_.count = static_cast<int>(to);
    now_ = &packed_;
  }

 private:
  static constexpr std::size_t kWord = 64;
  /// Neighbours with open gaps between them, which stay together in one row.
  struct Piece {
    std::uint32_t from, to, bits;
  };

  /// How far out and up some points are, to be held against a chord's least reach and its foot.
  struct Reach {
    float out_mm, up_mm;
  };

  HWY_INLINE Reach reach_of(std::size_t first, std::size_t count, std::uint64_t alive) const {
    Floats out = zero(), up = all(-kUntouched);
    for (std::size_t i = 0; i < count; i += lanes()) {
      const Floats z = load(&now_->z_mm[first + i]);
      const Floats radius = hn::Sqrt(squares(load(&now_->x_mm[first + i]), load(&now_->y_mm[first + i])));
      out = hn::IfThenElse(mask_of(alive >> i),
                           hn::Max(out, hn::MulAdd(z, all(place_.outline->spread), radius)), out);
      up = hn::IfThenElse(mask_of(alive >> i), hn::Max(up, z), up);
    }
    return {max_of(out), max_of(up)};
  }

  /// A bit for each chord, 16 to a word.
  using ChordBits = std::array<std::uint32_t, NearSweeps::kMostChords / kFanOut + 2>;

  HWY_INLINE static ChordBits chords_within(const NearSweeps& near, NearSweeps::Slots slots, Reach reach) {
    ChordBits within;
    const std::size_t end = near.slots[std::bit_width(slots) - 1].chord_end;
    std::size_t word = near.slots[std::countr_zero(slots)].first_chord / kFanOut;
    for (; word * kFanOut < end; ++word) {
      within[word] = 0;
      for (std::size_t i = 0; i < kFanOut; i += lanes()) {
        const auto field = [&](NearSweeps::Field name)
                               HWY_ATTR { return load(&near.chords[name][word * kFanOut + i]); };
        const auto is_low = field(NearSweeps::foot_z) < all(reach.up_mm);
        within[word] |= bits_of(hn::And(is_low, field(NearSweeps::least_reach) < all(reach.out_mm))) << i;
      }
    }
    within[word] = within[word + 1] = 0;
    return within;
  }

  const Place& place_;
  PointProbes& probes_;
  PointSet& packed_ = probes_.packed;
  PointSet* now_;
  std::size_t piece_count_ = 0;
  std::array<Piece, Positions::kCapacity> pieces_;
};

/// The vectors of columns in which some wood is left.
class LiveColumns {
 public:
  static constexpr float kLeadingShare = 0;

  LiveColumns(const Place& place, ColumnProbes& probes) : place_(place), probes_(probes) {
    place_fans(probes, 0);
    probes.gap_tops_mm()[-1] = kGone;
    for (const Fan& fan : probes.fans()) {
      for (int i = 0; i < fan.number; i += static_cast<int>(lanes())) {
        const auto has_gap = hn::Iota(FloatTag(), i) < all(fan.number - 1);
        store(hn::IfThenElse(has_gap, all(fan.height_mm), all(kGone)), probes.gap_tops_mm() + fan.first + i);
        store(all(fan.height_mm - kTieMm), &ceiling_mm_[fan.first + i]);
        firsts_[count_++] = fan.first + i;
      }
    }
  }

  bool empty() const { return count_ == 0; }
  std::size_t vectors() const { return count_; }

  HWY_INLINE Bounds bounds() const {
    BoundsFinder finder(place_.outline->spread);
    for (const std::size_t i : firsts()) {
      const Floats ceiling = load(&ceiling_mm_[i]);
      finder.include(ceiling > all(kGone), load(&probes_.x_mm[i]), load(&probes_.y_mm[i]), ceiling);
    }
    return finder.bounds();
  }

  /// Lowers the probes, and each gap to the higher of one slot's undersides at its two ends.
  HWY_NOINLINE void cut(const NearSweeps& near, NearSweeps::Slots slots, Effects& effects) {
    alignas(64) Positions::Array lows_mm;
    for (; slots != 0 && count_ > 0; slots &= slots - 1) {
      const std::size_t slot = std::countr_zero(slots);
      Floats deepest = zero();
      const auto measure =
          [&]<std::size_t kVectors>(const std::array<std::size_t, kVectors>& firsts) HWY_ATTR {
            Floats lows[kVectors];
            Gauge<false, kVectors> gauge;
            gauge.take(place_, probes_.x_mm.data(), probes_.y_mm.data(), nullptr, firsts);
            gauge.measure(near, near.slots[slot], near.slots[slot].all_chords(), lows);
            for (std::size_t i = 0; i < kVectors; ++i) {
              store(lows[i], &lows_mm[firsts[i]]);
              deepest = hn::Max(deepest, load(&ceiling_mm_[firsts[i]]) - lows[i]);
            }
          };
      for (std::size_t i = 0; i + 1 < count_; i += 2)
        measure(std::array<std::size_t, 2>{firsts_[i], firsts_[i + 1]});
      if (count_ % 2 == 1) measure(std::array<std::size_t, 1>{firsts_[count_ - 1]});
      if (hn::AllFalse(FloatTag(), deepest > zero())) continue;
      const std::size_t lowered = lower_to(lows_mm);
      effects.add(slot, lowered, true);
      if (lowered >= lanes() && (slots & (slots - 1)) != 0) pack();
    }
  }

  void report() {}

  HWY_INLINE void pack() {
    std::size_t kept = 0;
    for (const std::size_t i : firsts()) {
      const float* gaps_mm = probes_.gap_tops_mm() + i;
      const Floats ceiling = hn::Max(load(&probes_.z_mm[i]), hn::Max(load(gaps_mm), load(gaps_mm - 1)));
      store(ceiling - all(kTieMm), &ceiling_mm_[i]);
      firsts_[kept] = i;
      kept += hn::AllFalse(FloatTag(), ceiling > all(kGone)) ? 0 : 1;
    }
    count_ = kept;
  }

 private:
  static constexpr float kGone = ColumnProbes::kGone;

  std::span<const std::uint32_t> firsts() const { return {firsts_.data(), count_}; }

  HWY_INLINE std::size_t lower_to(const Positions::Array& lows_mm) {
    std::size_t lowered = 0;
    for (const std::size_t i : firsts()) {
      const auto lower = [&](float* tops_mm, Floats to) HWY_ATTR {
        const Floats top = load(tops_mm);
        const auto is_lower = to < top - all(kTieMm);
        store(hn::IfThenElse(is_lower, hn::IfThenElse(to < all(probes_.floor_mm), all(kGone), to), top),
              tops_mm);
        return is_lower;
      };
      const Floats under = load(&lows_mm[i]);
      lowered += hn::CountTrue(
          FloatTag(), hn::Or(lower(&probes_.z_mm[i], under),
                             lower(probes_.gap_tops_mm() + i, hn::Max(under, load(&lows_mm[i + 1])))));
    }
    return lowered;
  }

  const Place& place_;
  ColumnProbes& probes_;
  std::size_t count_ = 0;
  std::array<std::uint32_t, Positions::kCapacity> firsts_;
  alignas(64) Positions::Array ceiling_mm_;  ///< A sweep above this changes nothing at or beside the probe.
};

}  // namespace grainforce::geometry::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
