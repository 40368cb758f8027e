#pragma once

#include "base/diagnostic.hpp"
#include "geometry/solid_module.hpp"

namespace grainforce {

/// Loads the OpenCASCADE module, which then stays loaded. Throws InputError, at `where`, in a build or an
/// installation without it.
GrainforceTessellate* load_cad_module(const Location& where);

}  // namespace grainforce
