#include "kernel/force_sums.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernel/force_sums.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "base/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace grainforce::forcemodel::kernel::HWY_NAMESPACE {

using namespace grainforce::HWY_NAMESPACE;

/// The force of all teeth at one spindle angle, and its moment about the tip.
struct Resultant {
  float x, y, z, moment_x, moment_y;

  float levered_squared(Lever lever) const {
    const float along_x = x * lever.at_tip - moment_x * lever.per_mm;
    const float along_y = y * lever.at_tip - moment_y * lever.per_mm;
    return along_x * along_x + along_y * along_y;
  }
};

HWY_INLINE Resultant resultant_at(const Elements& e, float phase) {
  Floats x = zero(), y = x, z = x, moment_x = x, moment_y = x;
  for (std::size_t i = 0; i < e.count; i += lanes()) {
    const Floats offset = all(phase) - load(e.phase_middle + i);
    const Floats distance = hn::Abs(offset - hn::Round(offset));
    const Floats ramp = hn::NegMulAdd(distance, load(e.phase_steepness + i), load(e.phase_reach + i));
    const Floats share = clamp(ramp, zero(), load(e.phase_level + i));
    x = hn::MulAdd(share, load(e.force_x + i), x);
    y = hn::MulAdd(share, load(e.force_y + i), y);
    z = hn::MulAdd(share, load(e.force_z + i), z);
    moment_x = hn::MulAdd(share, load(e.moment_x + i), moment_x);
    moment_y = hn::MulAdd(share, load(e.moment_y + i), moment_y);
  }
  return {sum_of(x), sum_of(y), sum_of(z), sum_of(moment_x), sum_of(moment_y)};
}

/// Seeks the largest of each load in a revolution: at evenly spaced spindle angles, on each thin rib, and
/// then closely round each summit, which is often a sharp one where a tooth enters or leaves the wood.
class PeakSearch {
 public:
  PeakSearch(const Elements& elements, const Levers& levers) : e_(elements), levers_(levers) {}

  void run(ForceSums& sums) {
    const float step = e_.phase_range / kPhases;
    std::array<Steering, kPhases + 2> coarse{};
    for (std::size_t i = 1; i <= kPhases; ++i) coarse[i] = look_at((i - 0.5F) * step);
    if (e_.phase_range == 1) {
      coarse.front() = coarse[kPhases];
      coarse.back() = coarse[1];
    }
    for (const float phase : e_.pulse_phases) look_at(phase);
    std::uint32_t climbed = 0;
    for (std::size_t load = 0; load < Steering().size(); ++load) {
      for (std::size_t i = 1; i <= kPhases; ++i) {
        const float before = coarse[i - 1][load], here = coarse[i][load], after = coarse[i + 1][load];
        if ((climbed >> i & 1U) != 0 || here < std::max(before, after) ||
            here <= kMayBeHighest * highest_[load] || std::min(before, after) >= kFlat * here) {
          continue;
        }
        climbed |= 1U << i;
        climb(load, (i - 0.5F) * step, here, after > before ? step : -step);
      }
    }
    sums.peak_force_n = std::sqrt(highest_[0]);
    sums.stress_mpa = std::sqrt(highest_[1]);
    sums.lift_n = std::sqrt(highest_[2]);
    sums.deflection_mm = std::sqrt(deflection2_);
  }

 private:
  static constexpr std::size_t kPhases = 12;
  static constexpr int kHalvings = 3;
  // Both are shares of a squared load.
  static constexpr float kMayBeHighest = 0.7F;
  static constexpr float kFlat = 0.96F;
  /// The squares of force, stress and lift. The deflection follows the stress.
  using Steering = std::array<float, 3>;

  Steering look_at(float phase) {
    const Resultant sum = resultant_at(e_, phase);
    float stress2 = 0;
    for (const Lever lever : levers_.stress) stress2 = std::max(stress2, sum.levered_squared(lever));
    deflection2_ = std::max(deflection2_, sum.levered_squared(levers_.deflection));
    const float lift = std::max(sum.z, 0.0F);
    const Steering values{sum.x * sum.x + sum.y * sum.y, stress2, lift * lift};
    for (std::size_t i = 0; i < values.size(); ++i) highest_[i] = std::max(highest_[i], values[i]);
    return values;
  }

  /// `step` leads to the higher of the two neighbours.
  void climb(std::size_t load, float phase, float value, float step) {
    for (int i = 0; i < kHalvings; ++i) {
      step /= 2;
      const float ahead = look_at(phase + step)[load];
      const float behind = ahead > value ? 0 : look_at(phase - step)[load];
      if (std::min(ahead, behind) >= kFlat * value) return;
      if (behind > ahead) step = -step;
      if (std::max(ahead, behind) <= value) continue;
      phase += step;
      step = -step;
      value = std::max(ahead, behind);
    }
  }

  const Elements& e_;
  const Levers& levers_;
  Steering highest_{};
  float deflection2_ = 0;
};

HWY_INLINE float total_of(const Elements& e, const float* values) {
  Floats sum = zero();
  for (std::size_t i = 0; i < e.count; i += lanes()) sum = sum + load(values + i);
  return sum_of(sum);
}

ForceSums sum_forces(const Elements& e, const Levers& levers) {
  ForceSums sums{total_of(e, e.torque), total_of(e, e.feed_force)};
  PeakSearch(e, levers).run(sums);
  return sums;
}

}  // namespace grainforce::forcemodel::kernel::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace grainforce::forcemodel::kernel {

HWY_EXPORT(sum_forces);

ForceSums sum_forces(const Elements& elements, const Levers& levers) {
  return HWY_DYNAMIC_DISPATCH(sum_forces)(elements, levers);
}

}  // namespace grainforce::forcemodel::kernel
#endif
