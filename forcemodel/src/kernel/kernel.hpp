#pragma once

#include <cstddef>

#include "base/vec3.hpp"
#include "kernel/elements.hpp"

// The vector code for elements, in the order of use. Highway picks the instruction set at run time.
namespace grainforce::forcemodel::kernel {

struct Orientation {
  float section_mm2 = 0;
  float area_mm2 = 0;
  float max_chip_share = 0;
  float mean_chip_share = 0;
  std::size_t thickest = 0;  ///< The element with the thickest chip.
};

/// Finds each element's position, chip share and milling mode. `hand` is 1 under M3, -1 under M4.
Orientation orient(Elements& elements, Vec3 tip, Vec3 direction, float hand);

/// Finds when a tooth is on each element.
void time_elements(Elements& elements, float lag_rad_mm, float pitch_rad);

struct WoodSummary {
  bool any_unknown = false;
  float mean_density_kg_m3 = 0;
};

WoodSummary summarise_wood(const Elements& elements);

/// Finds the grain angles with a trial direction for the elements whose fibre is unknown.
void find_grain_angles(Elements& elements, float trial_x, float trial_y, float hand);

/// Sets the chips and speeds that the law sees, and the fade below the thinnest chip.
void set_feed(Elements& elements, float feed_per_tooth_mm, float omega_rad_s);

/// Turns the law's answer into each element's force on the work, and its moment about the tip. `back_sign` is
/// -1 for a down-cut bit.
void resolve_forces(Elements& elements, Vec3 direction, float hand, float back_sign);

/// Makes the moments those about a section of the tool, of the forces below it alone.
void take_moments_about(Elements& elements, float height_mm);

}  // namespace grainforce::forcemodel::kernel
