#pragma once

#include <array>

#include "forcemodel/cutter.hpp"

namespace grainforce::forcemodel {

/// The tool as a round carbide beam, held at the collet. Heights are above the tip.
class Cantilever {
 public:
  explicit Cantilever(const Cutter& cutter);

  /// The tip's deflection per newton applied at a height.
  double compliance_mm_n(double height_mm) const;
  /// Bending moment over stress at a height.
  double section_modulus_mm3(double height_mm) const;

 private:
  static constexpr int kSteps = 64;

  double diameter_mm(double height_mm) const;

  const Cutter& cutter_;
  std::array<double, kSteps + 1> compliance_mm_n_{};
};

}  // namespace grainforce::forcemodel
