#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "base/vec3.hpp"
#include "gcode/program.hpp"

namespace grainforce::gcode {

enum class HeaderShape : std::uint8_t { flat, ball, bull, vee, tapered_ball, drill };

/// A tool as the CAM's comments describe it. What they leave out is absent.
struct HeaderTool {
  /// As in Move::tool; kNoTool where the program selects none. A second bit under T1 is 1001.
  int number = kNoTool;
  std::optional<HeaderShape> shape;
  std::optional<double> diameter_mm;
  std::optional<double> corner_radius_mm;  ///< Of a bull nose, or the tip's radius of a tapered ball.
  std::optional<double> included_angle_deg;
  std::optional<double> tip_diameter_mm;
  std::optional<double> flute_length_mm;
  std::optional<double> shank_mm;
  std::optional<int> flutes;
  bool downcut = false;   ///< The name says so.
  bool straight = false;  ///< The name says that the flutes have no helix.
  bool undercuts =
      false;  ///< The name is of a slot, T, dovetail or other form cutter. Its shape is given as flat.
  bool sized_by_name = false;  ///< The diameter is our reading of a name, and no number from the CAM.
  bool unnumbered = false;     ///< A message or a bare M6 brings it, so its number is ours.
  std::string name;            ///< UTF-8; may be empty.
  std::uint32_t line = 0;
};

enum class ZeroHeight : std::uint8_t { top, bed, axis };

/// The stock as the CAM's comments describe it. A box comes with its sizes.
struct HeaderStock {
  std::optional<Box> box;  ///< In work coordinates.
  std::optional<double> size_x_mm;
  std::optional<double> size_y_mm;
  std::optional<double> thickness_mm;
  std::optional<ZeroHeight> z_zero;
  std::uint32_t line = 0;  ///< 0 where the comments say nothing of the stock.
};

struct Header {
  std::string cam;                ///< Empty where the program does not tell.
  std::vector<HeaderTool> tools;  ///< One for each number.
  HeaderStock stock;

  /// The description of a Move::tool, or null.
  const HeaderTool* tool(int number) const;
};

/// What the comments of a program from read_program say about tools and stock. It refuses nothing.
Header read_header(const Program& program);

}  // namespace grainforce::gcode
