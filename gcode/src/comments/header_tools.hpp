#pragma once

#include <vector>

#include "gcode/header.hpp"

namespace grainforce::gcode {

/// The tools that a program's comments describe, one for each number.
std::vector<HeaderTool> read_header_tools(const Program& program);

}  // namespace grainforce::gcode
