#include <cstddef>
#include <cstdint>
#include <string>

#include "tools/tool_library.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  try {
    const auto library = grainforce::parse_tool_library(std::string(data, data + size), "no-folder/tools");
    const grainforce::gcode::HeaderTool comment{.shape = grainforce::gcode::HeaderShape::flat,
                                                .diameter_mm = 6};
    grainforce::find_tool(library, 1, &comment);
  } catch (const grainforce::InputError&) {
    return 0;
  }
  return 0;
}
