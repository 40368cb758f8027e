#pragma once

#include <memory>

#include "grainfield/field.hpp"

namespace grainforce::grainfield {

/// The mirror image of a field in the plane Z = 0, for programs whose Z grows into the work.
std::shared_ptr<const Field> mirrored_in_z(std::shared_ptr<const Field> field);

}  // namespace grainforce::grainfield
