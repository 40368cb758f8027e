#pragma once

#include <array>

#include "forcemodel/cutter.hpp"

namespace grainforce::forcemodel {

/// A sideways force at height z has the effect force × (at_tip − per_mm × z).
struct Lever {
  float at_tip = 0;
  float per_mm = 0;
};

struct Levers {
  struct Section {
    float height_mm = 0;
    float per_modulus_mm3 = 0;
  };

  Lever deflection;                     ///< In mm.
  std::array<Lever, 6> stress{};        ///< In MPa, at the sections above the cut where it may be largest.
  std::array<Section, 3> inside_cut{};  ///< Likewise lower down, where only the forces below bend a section.
};

/// The tool as a round carbide beam, held at the collet. Heights are above the tip.
class Cantilever {
 public:
  explicit Cantilever(const Cutter& cutter);

  /// For forces between two heights.
  Levers levers(double bottom_mm, double top_mm) const;

 private:
  static constexpr int kSteps = 64;

  bool is_tapered() const { return cutter_.profile.shape() == geometry::Shape::tapered_ball; }
  double diameter_mm(double height_mm) const;
  /// The tip's deflection per newton applied at a height.
  double compliance_mm_n(double height_mm) const;
  /// Bending moment over stress at a height.
  double section_modulus_mm3(double height_mm) const;

  const Cutter& cutter_;
  std::array<double, kSteps + 1> compliance_mm_n_{};
};

}  // namespace grainforce::forcemodel
