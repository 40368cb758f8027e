#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>

// Single-precision angles for the inner loops, at a fraction of the library's cost. Each is good to about
// 3e-7.
namespace grainforce {

inline constexpr float kHalfTurnRad = std::numbers::pi_v<float>;

/// Abramowitz and Stegun, 4.4.49.
inline float quick_atan2(float y, float x) {
  const float rise = std::abs(y);
  const float run = std::abs(x);
  const float ratio = std::min(rise, run) / std::max({rise, run, 1e-30F});
  const float r2 = ratio * ratio;
  const float r4 = r2 * r2;
  const float low = -0.3333314528F + 0.1999355085F * r2 + r4 * (-0.1420889944F + 0.1065626393F * r2);
  const float high = -0.0752896400F + 0.0429096138F * r2 + r4 * (-0.0161657367F + 0.0028662257F * r2);
  const float least_rad = ratio + ratio * r2 * (low + r4 * r4 * high);
  const float acute_rad = rise > run ? kHalfTurnRad / 2 - least_rad : least_rad;
  return std::copysign(x < 0 ? kHalfTurnRad - acute_rad : acute_rad, y);
}

struct SinCos {
  float sine, cosine;
};

/// Within half a turn of zero. Taylor series on the half angle.
inline SinCos quick_sin_cos(float angle_rad) {
  const float half = angle_rad / 2;
  const float x = half * half;
  const float x2 = x * x;
  const float sine =
      half * (1 - x * (1.0F / 6) +
              x2 * (1.0F / 120 - x * (1.0F / 5040) + x2 * (1.0F / 362880 - x * (1.0F / 39916800))));
  const float cosine = 1 - x / 2 +
                       x2 * (1.0F / 24 - x * (1.0F / 720) +
                             x2 * (1.0F / 40320 - x * (1.0F / 3628800) + x2 * (1.0F / 479001600)));
  return {2 * sine * cosine, (cosine - sine) * (cosine + sine)};
}

/// The same direction within half a turn of zero, for an angle of a few turns at most.
inline float wrapped_rad(float angle_rad) {
  constexpr int kTurnsBelow = 8;
  const int turns = static_cast<int>(angle_rad * (0.5F / kHalfTurnRad) + (kTurnsBelow + 0.5F)) - kTurnsBelow;
  return angle_rad - static_cast<float>(turns) * (2 * kHalfTurnRad);
}

}  // namespace grainforce
