// Included once for each instruction set.
#if defined(GRAINFORCE_LIVE_PROBES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef GRAINFORCE_LIVE_PROBES_INL
#undef GRAINFORCE_LIVE_PROBES_INL
#else
#define GRAINFORCE_LIVE_PROBES_INL
#endif

#include <hwy/highway.h>

#include "base/lanes-inl.hpp"
#include "engagement/probes.hpp"
#include "engagement/near_sweeps-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace grainforce::geometry::HWY_NAMESPACE {

using namespace grainforce::HWY_NAMESPACE;

/// A sweep must be this much lower to count, so that other passes at the same depth are skipped.
inline constexpr float kTieMm = 2e-4F;

/// What each slot of some sweeps did to the probes.
struct Effects {
  std::array<std::uint32_t, NearSweeps::kMostSlots> lowered{};  ///< How many probes and gaps.
  std::uint32_t touching = 0;                                   ///< A bit for each that reached a live probe.
};

HWY_INLINE void place_fans(Probes& probes) {
  for (const Probes::Fan& fan : probes.fans) {
    for (int i = 0; i < fan.number; i += static_cast<int>(lanes())) {
      Floats sine;
      Floats cosine;
      sin_cos(hn::MulAdd(hn::Iota(FloatTag(), i), all(fan.step_rad), all(fan.first_rad)), sine, cosine);
      store(cosine * all(fan.radius_mm), &probes.x_mm[fan.first + i]);
      store(sine * all(fan.radius_mm), &probes.y_mm[fan.first + i]);
      store(all(fan.height_mm), &probes.z_mm[fan.first + i]);
    }
  }
}

class BoundsFinder {
 public:
  HWY_INLINE void include(hn::Mask<FloatTag> alive, Floats x, Floats y, Floats z) {
    low_x_ = hn::IfThenElse(alive, hn::Min(low_x_, x), low_x_);
    low_y_ = hn::IfThenElse(alive, hn::Min(low_y_, y), low_y_);
    high_x_ = hn::IfThenElse(alive, hn::Max(high_x_, x), high_x_);
    high_y_ = hn::IfThenElse(alive, hn::Max(high_y_, y), high_y_);
    high_z_ = hn::IfThenElse(alive, hn::Max(high_z_, z), high_z_);
  }
  HWY_INLINE Bounds bounds() const {
    return {min_of(low_x_), min_of(low_y_), max_of(high_x_), max_of(high_y_), max_of(high_z_)};
  }
  HWY_INLINE BoundsFinder()
      : low_x_(all(kUntouched)), low_y_(low_x_), high_x_(all(-kUntouched)), high_y_(high_x_), high_z_(high_x_) {}

 private:
  Floats low_x_, low_y_, high_x_, high_y_, high_z_;
};

/// The points that are still in wood, or beside a gap that may be, packed together so that rows stay full.
class LivePoints {
 public:
  explicit LivePoints(PointProbes& probes) : probes_(probes) {
    place_fans(probes);
    pack();
  }

  bool empty() const { return rows_ == 0; }
  const Bounds& bounds() const { return bounds_; }

  HWY_INLINE Effects cut(const NearSweeps& sweeps) {
    Effects effects;
    alignas(64) std::array<float, NearSweeps::kMostSlots * kRow> lows;
    for (std::size_t row = 0; row < rows_; ++row) {
      for (std::size_t i = 0, at = row * kRow; i < kRow; i += lanes(), at += lanes()) {
        if (lanes() < kRow && alive_in(wood_[row], gaps_[row]) >> i == 0) break;
        sweeps.measure<true>(load(&x_[at]), load(&y_[at]), load(&z_[at]), &lows[i], kRow);
      }
      std::uint32_t wood = wood_[row];
      std::uint32_t gaps = gaps_[row];
      for (std::size_t slot = 0; slot < sweeps.slots(); ++slot) {
        std::uint32_t held = 0;
        for (std::size_t i = 0; i < kRow; i += lanes()) held |= bits_of(load(&lows[slot * kRow + i]) < zero()) << i;
        effects.lowered[slot] += std::popcount((wood & held) | (gaps & held & held >> 1) << kRow);
        wood &= ~held;
        gaps &= ~(held & held >> 1);
        effects.touching |= ((held & alive_in(wood, gaps)) != 0 ? 1U : 0U) << slot;
      }
      wood_[row] = wood;
      gaps_[row] = gaps;
    }
    return effects;
  }

  /// Writes what is left to the probes.
  HWY_INLINE void report() {
    std::fill_n(probes_.wood_bits.begin(), probe_rows(), 0);
    std::fill_n(probes_.gap_bits.begin(), probe_rows(), 0);
    for (const Piece piece : std::span(pieces_.data(), piece_count_)) {
      const auto unpacked = [&](std::uint32_t bits) {
        return (bits >> piece.to % kRow & piece.bits) << piece.from % kRow;
      };
      probes_.wood_bits[piece.from / kRow] |= unpacked(wood_[piece.to / kRow]);
      probes_.gap_bits[piece.from / kRow] |= unpacked(gaps_[piece.to / kRow]);
    }
  }

  /// Drops what is gone, after report().
  HWY_NOINLINE void pack() {
    BoundsFinder finder;
    std::uint32_t to = 0;
    piece_count_ = 0;
    wood_[0] = gaps_[0] = 0;
    for (std::size_t row = 0; row < probe_rows(); ++row) {
      const std::uint32_t wood = probes_.wood_bits[row];
      const std::uint32_t gaps = probes_.gap_bits[row];
      for (std::uint32_t alive = alive_in(wood, gaps); alive != 0; alive &= alive + (alive & -alive)) {
        const std::uint32_t first = std::countr_zero(alive);
        const std::uint32_t length = std::countr_one(alive >> first);
        to += to % kRow + length > kRow ? -to % kRow : 0;
        const Piece piece = pieces_[piece_count_++] = {static_cast<std::uint32_t>(row * kRow + first), to,
                                                        (1U << length) - 1};
        wood_[to / kRow] |= (wood >> first & piece.bits) << to % kRow;
        gaps_[to / kRow] |= (gaps >> first & piece.bits) << to % kRow;
        wood_[to / kRow + 1] = gaps_[to / kRow + 1] = 0;
        for (std::size_t i = 0; i < (lanes() == kRow ? kRow : length); i += lanes()) {
          const Floats x = load(&probes_.x_mm[piece.from + i]);
          const Floats y = load(&probes_.y_mm[piece.from + i]);
          const Floats z = load(&probes_.z_mm[piece.from + i]) - all(kTieMm);
          finder.include(hn::FirstN(FloatTag(), std::min(lanes(), length - i)), x, y, z);
          store(x, &x_[to + i]);
          store(y, &y_[to + i]);
          store(z, &z_[to + i]);
        }
        to += length;
      }
    }
    rows_ = (to + kRow - 1) / kRow;
    bounds_ = finder.bounds();
  }

 private:
  static constexpr std::uint32_t kRow = Probes::kRow;
  /// Live neighbours, which stay together in one row.
  struct Piece {
    std::uint32_t from, to, bits;
  };

  static std::uint32_t alive_in(std::uint32_t wood, std::uint32_t gaps) { return wood | gaps | gaps << 1; }
  std::size_t probe_rows() const { return (probes_.count + kRow - 1) / kRow; }

  PointProbes& probes_;
  std::size_t rows_ = 0;
  std::size_t piece_count_ = 0;
  Bounds bounds_{};
  std::array<Piece, Probes::kCapacity / 2> pieces_;
  std::array<std::uint32_t, Probes::kCapacity / kRow + 1> wood_, gaps_;
  alignas(64) Probes::Array x_, y_, z_;
};

/// The vectors of columns in which some wood is left.
class LiveColumns {
 public:
  explicit LiveColumns(ColumnProbes& probes) : probes_(probes) {
    place_fans(probes);
    probes.gap_tops_mm()[-1] = kGone;
    for (const Probes::Fan& fan : probes.fans) {
      for (int i = 0; i < fan.number; i += static_cast<int>(lanes())) {
        const auto has_gap = hn::Iota(FloatTag(), i) < all(fan.number - 1);
        store(hn::IfThenElse(has_gap, all(fan.height_mm), all(kGone)), probes.gap_tops_mm() + fan.first + i);
        store(all(fan.height_mm - kTieMm), &ceiling_mm_[fan.first + i]);
        firsts_[count_++] = fan.first + i;
      }
    }
    find_bounds();
  }

  bool empty() const { return count_ == 0; }
  const Bounds& bounds() const { return bounds_; }

  /// Lowers the probes, and each gap to the higher of one chain's undersides at its two ends.
  HWY_INLINE Effects cut(const NearSweeps& sweeps) {
    for (const std::size_t i : firsts())
      sweeps.measure<false>(load(&probes_.x_mm[i]), load(&probes_.y_mm[i]), zero(), &lows_[0][i], kStride);
    Effects effects;
    for (const std::size_t i : firsts()) {
      Floats top = load(&probes_.z_mm[i]);
      Floats gap = load(probes_.gap_tops_mm() + i);
      for (std::size_t slot = 0; slot < sweeps.slots(); ++slot) {
        const Floats under = load(&lows_[slot][i]);
        const Floats under_gap = hn::Max(under, load(&lows_[slot][i + 1]));
        const auto lowers_top = under < top - all(kTieMm);
        const auto lowers_gap = under_gap < gap - all(kTieMm);
        top = hn::IfThenElse(lowers_top, unless_gone(under), top);
        gap = hn::IfThenElse(lowers_gap, unless_gone(under_gap), gap);
        effects.lowered[slot] += hn::CountTrue(FloatTag(), hn::Or(lowers_top, lowers_gap));
        effects.touching |= (hn::AllFalse(FloatTag(), under < load(&ceiling_mm_[i])) ? 0U : 1U) << slot;
      }
      store(top, &probes_.z_mm[i]);
      store(gap, probes_.gap_tops_mm() + i);
    }
    return effects;
  }

  void report() {}

  HWY_NOINLINE void pack() {
    std::size_t kept = 0;
    for (const std::size_t i : firsts()) {
      const Floats gap_before = load(probes_.gap_tops_mm() + i - 1);
      const Floats ceiling = hn::Max(hn::Max(load(&probes_.z_mm[i]), load(probes_.gap_tops_mm() + i)), gap_before);
      store(ceiling - all(kTieMm), &ceiling_mm_[i]);
      firsts_[kept] = i;
      kept += hn::AllFalse(FloatTag(), ceiling > all(kGone)) ? 0 : 1;
    }
    count_ = kept;
    find_bounds();
  }

 private:
  static constexpr float kGone = ColumnProbes::kGone;
  static constexpr std::size_t kStride = std::tuple_size_v<Probes::Array>;

  std::span<const std::uint32_t> firsts() const { return {firsts_.data(), count_}; }
  HWY_INLINE Floats unless_gone(Floats top) const {
    return hn::IfThenElse(top < all(probes_.floor_mm), all(kGone), top);
  }
  HWY_INLINE void find_bounds() {
    BoundsFinder finder;
    for (const std::size_t i : firsts()) {
      const Floats ceiling = load(&ceiling_mm_[i]);
      finder.include(ceiling > all(kGone), load(&probes_.x_mm[i]), load(&probes_.y_mm[i]), ceiling);
    }
    bounds_ = finder.bounds();
  }

  ColumnProbes& probes_;
  std::size_t count_ = 0;
  Bounds bounds_{};
  std::array<std::uint32_t, Probes::kCapacity> firsts_;
  alignas(64) Probes::Array ceiling_mm_;  ///< A sweep above this changes nothing at or beside the probe.
  alignas(64) std::array<Probes::Array, NearSweeps::kMostSlots> lows_;
};

}  // namespace grainforce::geometry::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
