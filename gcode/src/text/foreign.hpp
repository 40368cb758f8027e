#pragma once

#include <string_view>

namespace grainforce::gcode {

/// Refuses, by name, a file that is recognisably something other than G-code. Returns if it is not.
void refuse_if_foreign(std::string_view text);

/// Binary STL has no mark, but its size follows from its count of triangles, so this needs the raw bytes.
void refuse_if_binary_stl(std::string_view bytes);

}  // namespace grainforce::gcode
