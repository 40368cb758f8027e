#pragma once

#include <vector>

#include "gcode/program.hpp"
#include "run/interpreter.hpp"
#include "source_map.hpp"

namespace grainforce::gcode {

/// Gives each move its tool and its operation, which only the whole program shows.
void label_moves(const SourceMap& source, const std::vector<ToolEvent>& tool_events, Program& program);

}  // namespace grainforce::gcode
