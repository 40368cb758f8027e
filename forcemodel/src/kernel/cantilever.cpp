#include "kernel/cantilever.hpp"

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
  const double radius_mm = profile.shape() == geometry::Shape::tapered_ball
                               ? std::max(profile.radius_at(height_mm), profile.corner_radius_mm())
                               : profile.radius_mm();
  return 2 * radius_mm * (height_mm <= cutter_.flute_length_mm ? kFlutedShare : 1);
}

}  // namespace grainforce::forcemodel
