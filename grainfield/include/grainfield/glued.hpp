#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "grainfield/field.hpp"

namespace grainforce::grainfield {

/// One piece of a glue-up. What it leaves out stays as in the field beneath.
struct Region {
  Box box;
  std::optional<Vec3> direction;  ///< Any length; zero means unknown.
  std::optional<double> density_kg_m3;
};

/// Where regions overlap, the later one wins. Faces at or beyond those of `stock` are no glue lines.
std::shared_ptr<const Field> with_regions(std::shared_ptr<const Field> base, std::vector<Region> regions,
                                          const Box& stock);

/// Veneers of equal thickness, from the top face down.
struct Plies {
  double top_mm = 0;
  double thickness_mm = 0;    ///< Of one ply.
  std::vector<bool> crossed;  ///< For each ply, whether it is turned a quarter turn from the face.
};

/// A panel whose face ply has the grain of `face`.
std::shared_ptr<const Field> with_plies(std::shared_ptr<const Field> face, const Plies& plies);

}  // namespace grainforce::grainfield
