#pragma once

#include <memory>
#include <string>

#include "forcemodel/law.hpp"
#include "grainfield/field.hpp"
#include "grainforce.h"

// A caller's functions as a law and a field. Both throw InputError for an answer that breaks the contract in
// grainforce.h: a NaN would pass every limit.
namespace grainforce {

std::shared_ptr<const forcemodel::Law> callback_law(std::string name, gf_law law, void* user);
std::shared_ptr<const grainfield::Field> callback_field(double feature_size_mm, gf_grain grain, void* user);

}  // namespace grainforce
