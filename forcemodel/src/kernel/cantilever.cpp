#include "kernel/cantilever.hpp"

#include <algorithm>

#include "base/vec3.hpp"

namespace grainforce::forcemodel {
namespace {

constexpr double kCarbideModulusMpa = 600e3;
constexpr double kFlutedShare = 0.8;

}  // namespace

// By virtual work, a unit force at height z moves the tip by ∫ s·(s − z) / EI(s) ds from z to the collet.
Cantilever::Cantilever(const Cutter& cutter) : cutter_(cutter) {
  const double step_mm = cutter.stickout_mm / kSteps;
  double first_moment = 0;
  double second_moment = 0;
  for (int i = kSteps - 1; i >= 0; --i) {
    const double middle_mm = (i + 0.5) * step_mm;
    const double square = diameter_mm(middle_mm) * diameter_mm(middle_mm);
    const double flexibility = step_mm / (kCarbideModulusMpa * kPi * square * square / 64);
    first_moment += middle_mm * flexibility;
    second_moment += middle_mm * middle_mm * flexibility;
    compliance_mm_n_[i] = second_moment - i * step_mm * first_moment;
  }
}

double Cantilever::compliance_mm_n(double height_mm) const {
  const double place = std::clamp(height_mm / cutter_.stickout_mm, 0.0, 1.0) * kSteps;
  const int below = std::min(static_cast<int>(place), kSteps - 1);
  return compliance_mm_n_[below] + (place - below) * (compliance_mm_n_[below + 1] - compliance_mm_n_[below]);
}

double Cantilever::section_modulus_mm3(double height_mm) const {
  const double diameter = diameter_mm(height_mm);
  return kPi * diameter * diameter * diameter / 32;
}

// A tapered ball is slender over much of its length, so its own diameter at each height counts. The
// cone of a V bit or a drill is stubby, and beam theory does not apply to it.
double Cantilever::diameter_mm(double height_mm) const {
  const geometry::Profile& profile = cutter_.profile;
  const double cutting_mm = is_tapered()
                                ? 2 * std::max(profile.radius_at(height_mm), profile.corner_radius_mm())
                                : profile.diameter_mm();
  const double shank_mm = cutter_.shank_mm > 0 ? cutter_.shank_mm : profile.diameter_mm();
  if (height_mm > cutter_.flute_length_mm)
    return height_mm < profile.nose_height_mm() ? std::min(cutting_mm, shank_mm) : shank_mm;
  // The collet holds the shank, however long the flutes are said to be.
  return std::min(kFlutedShare * cutting_mm, height_mm >= cutter_.stickout_mm ? shank_mm : kInfinity);
}

// Where the diameter is even, the stress rises toward the collet, so it peaks there or at the top of the
// flutes. On a cone, a force at one height stresses it most half as far again from the cone's apex, and a
// force spread upward from there three times as far.
Levers Cantilever::levers(double bottom_mm, double top_mm) const {
  Levers levers;
  // The compliance is convex in the height, so its chord over the engaged heights errs on the safe side.
  const double at_bottom = compliance_mm_n(bottom_mm);
  const double rise_mm = std::max(top_mm - bottom_mm, 1e-3);
  const double slope = (at_bottom - compliance_mm_n(bottom_mm + rise_mm)) / rise_mm;
  levers.deflection = {static_cast<float>(at_bottom + slope * bottom_mm), static_cast<float>(slope)};

  const auto above_cut = [&](double height_mm) {
    const double per_modulus = 1 / section_modulus_mm3(height_mm);
    return Lever{static_cast<float>(height_mm * per_modulus), static_cast<float>(per_modulus)};
  };
  const auto inside_cut = [&](double height_mm) {
    return Levers::Section{static_cast<float>(height_mm),
                           static_cast<float>(1 / section_modulus_mm3(height_mm))};
  };
  const double collet_mm = std::max(cutter_.stickout_mm, top_mm);
  const double flutes_mm = std::min(cutter_.flute_length_mm, collet_mm);
  levers.stress[0] = above_cut(collet_mm);
  if (flutes_mm >= top_mm) {
    levers.stress[1] = above_cut(flutes_mm);
  } else {
    levers.inside_cut[0] = inside_cut(flutes_mm);
  }
  if (!is_tapered()) return levers;

  const geometry::Profile& profile = cutter_.profile;
  const double apex_mm =
      profile.corner_end_height_mm() - profile.corner_end_radius_mm() * profile.cone_slope();
  const auto along_cone = [&](double height_mm, double factor) {
    return apex_mm + factor * (height_mm - apex_mm);
  };
  const double highest_mm = std::max(top_mm, flutes_mm);
  // Between sections in even ratios, the largest stress is missed by under 2 %.
  const double first_mm = std::clamp(along_cone(bottom_mm, 1.5), top_mm, highest_mm);
  const double last_mm = std::clamp(along_cone(0.3 * bottom_mm + 0.7 * top_mm, 1.5), top_mm, highest_mm);
  const double ratio = std::cbrt((last_mm - apex_mm) / (first_mm - apex_mm));
  for (std::size_t i = 0; i < 4; ++i)
    levers.stress[2 + i] = above_cut(along_cone(first_mm, std::pow(ratio, i)));
  const double top_factor = (top_mm - apex_mm) / (bottom_mm - apex_mm);
  if (top_factor < 1.6) return levers;
  const double step = std::cbrt(std::min(top_factor, 4.2) / 1.25);
  for (const int slot : {1, 2})
    levers.inside_cut[slot] = inside_cut(along_cone(bottom_mm, 1.25 * std::pow(step, slot)));
  return levers;
}

}  // namespace grainforce::forcemodel
