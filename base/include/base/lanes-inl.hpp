// What the project's Highway code shares. It is included once for each instruction set, after
// hwy/highway.h, so its guard toggles as Highway's own do.
#if defined(GRAINFORCE_LANES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef GRAINFORCE_LANES_INL
#undef GRAINFORCE_LANES_INL
#else
#define GRAINFORCE_LANES_INL
#endif

#include <hwy/highway.h>

#include <bit>
#include <cstdint>
#include <cstring>
#include <numbers>

HWY_BEFORE_NAMESPACE();
namespace grainforce::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

/// At most 16 lanes, so that arrays padded to 16 need no remainder loop.
using FloatTag = hn::CappedTag<float, 16>;
using Floats = hn::Vec<FloatTag>;

HWY_INLINE std::size_t lanes() { return hn::Lanes(FloatTag()); }
HWY_INLINE Floats all(float value) { return hn::Set(FloatTag(), value); }
HWY_INLINE Floats zero() { return hn::Zero(FloatTag()); }
HWY_INLINE Floats load(const float* from) { return hn::LoadU(FloatTag(), from); }
HWY_INLINE void store(Floats values, float* to) { hn::StoreU(values, FloatTag(), to); }
HWY_INLINE float sum_of(Floats values) { return hn::GetLane(hn::SumOfLanes(FloatTag(), values)); }
HWY_INLINE float max_of(Floats values) { return hn::GetLane(hn::MaxOfLanes(FloatTag(), values)); }
HWY_INLINE float min_of(Floats values) { return hn::GetLane(hn::MinOfLanes(FloatTag(), values)); }
HWY_INLINE Floats clamp(Floats values, Floats low, Floats high) {
  return hn::Min(hn::Max(values, low), high);
}
HWY_INLINE Floats squares(Floats a, Floats b) { return hn::MulAdd(a, a, b * b); }

static_assert(std::endian::native == std::endian::little);

/// A bit for each lane.
HWY_INLINE std::uint32_t bits_of(hn::Mask<FloatTag> mask) {
  std::uint8_t bytes[8] = {};
  hn::StoreMaskBits(FloatTag(), mask, bytes);
  std::uint16_t bits = 0;
  std::memcpy(&bits, bytes, sizeof bits);
  return bits;
}

/// The reverse, from the lowest bits.
HWY_INLINE hn::Mask<FloatTag> mask_of(std::uint64_t bits) {
  std::uint8_t bytes[8];
  std::memcpy(bytes, &bits, sizeof bits);
  return hn::LoadMaskBits(FloatTag(), bytes);
}

/// A ring of a cutter cuts where sideways · cos(azimuth from the heading) is above `rising`: within this
/// angle. The arc cosine is good to 3e-7 (Abramowitz and Stegun, 4.4.46).
HWY_INLINE Floats front_rad(Floats sideways, Floats rising) {
  const Floats x = hn::Min(hn::Abs(rising) / hn::Max(sideways, all(1e-20F)), all(1));
  const Floats x2 = x * x;
  const auto cubic = [&](float a, float b, float c, float d) HWY_ATTR {
    return hn::MulAdd(hn::MulAdd(all(d), x, all(c)), x2, hn::MulAdd(all(b), x, all(a)));
  };
  const Floats acute =
      hn::Sqrt(all(1) - x) * hn::MulAdd(cubic(0.0308918810F, -0.0170881256F, 0.0066700901F, -0.0012624911F),
                                        x2 * x2,
                                        cubic(1.5707963050F, -0.2145988016F, 0.0889789874F, -0.0501743046F));
  return hn::IfThenElse(rising < zero(), all(std::numbers::pi_v<float>) - acute, acute);
}

/// Good to about 2e-7. One Taylor pair on the half angle serves both, at a third of the cost of
/// Highway's separate Sin and Cos.
HWY_INLINE void sin_cos(Floats angle_rad, Floats& sine, Floats& cosine) {
  constexpr float kHalfTurn = std::numbers::pi_v<float>;
  const Floats turns = hn::Round(angle_rad * all(0.5F / kHalfTurn));
  const Floats half = hn::NegMulAdd(turns, all(kHalfTurn), angle_rad * all(0.5F));
  const Floats square = half * half;
  Floats s = all(-1.0F / 39916800);
  for (const float term : {1.0F / 362880, -1.0F / 5040, 1.0F / 120, -1.0F / 6, 1.0F}) {
    s = hn::MulAdd(s, square, all(term));
  }
  Floats c = all(1.0F / 479001600);
  for (const float term : {-1.0F / 3628800, 1.0F / 40320, -1.0F / 720, 1.0F / 24, -0.5F, 1.0F}) {
    c = hn::MulAdd(c, square, all(term));
  }
  s = s * half;
  sine = (s + s) * c;
  cosine = (c - s) * (c + s);
}

}  // namespace grainforce::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
