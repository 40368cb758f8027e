#pragma once

#include <cstdint>
#include <map>

#include "engine/analysis.hpp"
#include "geometry/carving.hpp"

namespace grainforce {

/// All that is removed from the stock of one frame. Move i runs from moment i to i + 1, and earlier programs
/// end by moment 0. The job must outlive the result.
geometry::Carving carving_of(const gcode::Program& program, const Job& job, std::uint16_t frame);

using Carvings = std::map<std::uint16_t, geometry::Carving>;

/// Of each frame in which the walk found a cut. A blank on a rotary axis has none.
Carvings carvings_of(const gcode::Program& program, const Job& job, const Analysis& analysis);

}  // namespace grainforce
