#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "grainfield/field.hpp"

namespace grainforce::grainfield {

struct Measurement {
  Vec3 at;
  Vec3 fibre;  ///< Any length and either sign; zero means unknown.
  double density_kg_m3 = 0;
};

struct MapField {
  std::shared_ptr<const Field> field;
  /// Seen from above, places further than this from every measurement have an unknown direction.
  double reach_mm = 0;
};

/// Interpolates at least one measurement, on a grid or scattered, as orientation tensors. Out of reach,
/// the density is `density_kg_m3`. The field need only be right within `stock`.
MapField map_field(const std::vector<Measurement>& measurements, const Box& stock, double density_kg_m3);

/// Brightness by rows, from the top left corner.
struct Picture {
  int width = 0;
  int height = 0;
  std::vector<std::uint8_t> grey;
};

/// The corners of a board as the picture shows them: bottom left, bottom right, top right, top left.
/// Z is not used.
using Corners = std::array<Vec3, 4>;

/// True where the corners, in either sense, go round a convex figure with some area.
bool is_convex(const Corners& corners);

struct PhotoPlacement {
  Corners in_stock;  ///< In mm.
  /// Where the same corners are in the picture, from its top left; by default its own corners.
  std::optional<Corners> in_pixels;
  double smoothing_mm = 3;  ///< The standard deviation of the window that finds a direction.
};

/// Fibres run along the lines of a top view, the same at every depth. Where the picture shows no clear
/// direction, and outside the corners, the direction is unknown. Both sets of corners must be convex.
std::shared_ptr<const Field> photo_field(const Picture& picture, const PhotoPlacement& placement,
                                         double density_kg_m3);

/// The share of `area`, seen from above and taken just under its top, whose direction is unknown.
double unknown_share(const Field& field, const Box& area);

}  // namespace grainforce::grainfield
