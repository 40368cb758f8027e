#pragma once

#include <string_view>

#include "geometry/solid.hpp"

namespace grainforce::occt {

/// Meshes the solids of a file, in mm for "STEP" and "IGES" and in the file's own unit for "BREP". Throws
/// std::runtime_error with a cause fit for the user, or whatever OpenCASCADE throws.
geometry::Mesh tessellate(const char* path, std::string_view format);

}  // namespace grainforce::occt
