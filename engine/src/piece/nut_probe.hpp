#pragma once

#include <optional>

#include "walk/simulation.hpp"

namespace grainforce {

/// Follows the collet nut past a blank on a rotary axis, as if it were a flat bit that removes nothing.
class NutProbe {
 public:
  NutProbe(const gcode::Program& program, const Job& job);

  /// How far the uncut blank can stand above the tip during a move; 0 where the nut passes beside it.
  double blank_over_tip_mm(std::size_t index) const;

  /// Where the tip is when a nut this far above it first meets wood on a move.
  std::optional<Vec3> hit(std::size_t index, double stickout_mm);

 private:
  std::optional<double> first_hit_t(const geometry::Motion& nut, double from_t, double to_t);

  const gcode::Program& program_;
  const Job& job_;
  const geometry::Swing swing_;
  std::unique_ptr<Simulation> simulation_;                       ///< Most jobs never come to need it.
  std::map<std::uint16_t, geometry::EngagementFinder> finders_;  ///< By frame.
  std::map<int, geometry::Profile> nuts_;                        ///< By tool.

  // Of the move in hand.
  geometry::EngagementFinder* finder_ = nullptr;
  const geometry::Profile* nut_ = nullptr;
  std::uint32_t number_ = 0;
};

}  // namespace grainforce
