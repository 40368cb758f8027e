// Included once for each instruction set.
#if defined(GRAINFORCE_SURVIVORS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef GRAINFORCE_SURVIVORS_INL
#undef GRAINFORCE_SURVIVORS_INL
#else
#define GRAINFORCE_SURVIVORS_INL
#endif

#include <hwy/highway.h>

#include "base/lanes-inl.hpp"
#include "engagement/probes.hpp"

HWY_BEFORE_NAMESPACE();
namespace grainforce::geometry::HWY_NAMESPACE {

using namespace grainforce::HWY_NAMESPACE;

/// The probes that are still in wood, packed together so that vectors stay full.
class Survivors {
 public:
  struct Bounds {
    float min_x, min_y, max_x, max_y, max_z;
  };

  explicit Survivors(Probes& probes) : probes_(probes), count_(probes.count) {
    for (std::size_t i = 0; i < count_; i += lanes()) {
      const Floats number = hn::Iota(FloatTag(), i);
      store(number, &number_[i]);
      store(hn::IfThenElse(number < all(count_), load(&probes.top_mm[i]), all(Probes::kGone)),
            &probes.top_mm[i]);
    }
    pack(probes);
  }

  bool empty() const { return count_ == 0; }
  const Bounds& bounds() const { return bounds_; }

  template <typename Sweep>
  HWY_INLINE bool touch(const Sweep& sweep) const {
    for (std::size_t i = 0; i < count_; i += lanes()) {
      const Floats top = load(&live_.top_mm[i]);
      const Floats underside = sweep.underside(load(&live_.x_mm[i]), load(&live_.y_mm[i]));
      if (!hn::AllFalse(FloatTag(), hn::And(underside < top, top >= load(&live_.floor_mm[i])))) return true;
    }
    return false;
  }

  /// Lowers the probes to a sweep's underside. Call settle() afterwards.
  template <typename Sweep>
  HWY_INLINE void cut(const Sweep sweep) {
    cut_to([&](Floats x, Floats y) HWY_ATTR { return sweep.underside(x, y); });
  }

  template <typename Underside>
  HWY_INLINE void cut_to(const Underside& underside) {
    // A little lower still, so that other passes at the same depth are skipped.
    constexpr float kTieMm = 2e-4F;
    Floats lowered = load(lowered_mm_.data());
    for (std::size_t i = 0, count = count_; i < count; i += lanes()) {
      const Floats top = load(&live_.top_mm[i]);
      const Floats left = hn::Min(top, underside(load(&live_.x_mm[i]), load(&live_.y_mm[i])) - all(kTieMm));
      store(left, &live_.top_mm[i]);
      lowered = lowered + (top - left);
    }
    store(lowered, lowered_mm_.data());
  }

  /// Drops the probes that are gone. Returns a measure of what the cuts since the last call achieved.
  HWY_INLINE float settle() {
    const Floats lowered = load(lowered_mm_.data());
    if (hn::AllFalse(FloatTag(), lowered > zero())) return 0;
    store(zero(), lowered_mm_.data());
    const std::size_t count_before = count_;
    const float top_before = bounds_.max_z;
    pack(live_);
    return static_cast<float>(count_before - count_) + (bounds_.max_z < top_before - kSliverMm ? 8 : 0.5F);
  }

  /// Writes the result to the probes.
  void report() {
    for (int i = 0; i < probes_.count; i += static_cast<int>(lanes()))
      store(all(Probes::kGone), &probes_.top_mm[i]);
    for (std::size_t i = 0; i < count_; ++i) probes_.top_mm[static_cast<int>(number_[i])] = live_.top_mm[i];
    for (int first = 0; first < probes_.count; first += 16) {
      std::uint32_t bits = 0;
      for (std::size_t i = 0; i < 16; i += lanes())
        bits |= bits_of(load(&probes_.top_mm[first + i]) > all(Probes::kGone)) << i;
      probes_.wood_bits[first / 16] = bits;
    }
  }

 private:
  void pack(const Probes& from) {
    constexpr float kFar = 1e30F;
    std::size_t kept = 0;
    Floats low_x = all(kFar), low_y = low_x, high_x = all(-kFar), high_y = high_x, high_z = high_x;
    for (std::size_t i = 0; i < count_; i += lanes()) {
      const Floats top = load(&from.top_mm[i]);
      const Floats floor = load(&from.floor_mm[i]);
      const auto alive = top >= floor;
      const Floats x = load(&from.x_mm[i]);
      const Floats y = load(&from.y_mm[i]);
      low_x = hn::IfThenElse(alive, hn::Min(low_x, x), low_x);
      low_y = hn::IfThenElse(alive, hn::Min(low_y, y), low_y);
      high_x = hn::IfThenElse(alive, hn::Max(high_x, x), high_x);
      high_y = hn::IfThenElse(alive, hn::Max(high_y, y), high_y);
      high_z = hn::IfThenElse(alive, hn::Max(high_z, top), high_z);
      store(hn::Compress(x, alive), &live_.x_mm[kept]);
      store(hn::Compress(y, alive), &live_.y_mm[kept]);
      store(hn::Compress(top, alive), &live_.top_mm[kept]);
      store(hn::Compress(floor, alive), &live_.floor_mm[kept]);
      store(hn::Compress(load(&number_[i]), alive), &number_[kept]);
      kept += hn::CountTrue(FloatTag(), alive);
    }
    count_ = kept;
    store(all(Probes::kGone), &live_.top_mm[kept]);
    for (Probes::Array* padded : {&live_.x_mm, &live_.y_mm, &live_.floor_mm}) store(zero(), &(*padded)[kept]);
    bounds_ = {min_of(low_x), min_of(low_y), max_of(high_x), max_of(high_y), max_of(high_z)};
  }

  Probes& probes_;
  std::size_t count_;
  Bounds bounds_{};
  alignas(64) std::array<float, Probes::kPadding> lowered_mm_{};
  Probes live_;
  alignas(64) Probes::Array number_;  ///< Each survivor's place among the probes.
};

}  // namespace grainforce::geometry::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
