#include <cstddef>
#include <cstdint>
#include <string>

#include "gcode/header.hpp"
#include "gcode/read.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace grainforce;
  try {
    const gcode::ReadOptions quick{.max_repeated_moves = 2000, .max_repeated_bytes = 50'000};
    gcode::read_header(gcode::read_program(std::string(data, data + size), "fuzz.nc", quick));
  } catch (const InputError&) {
    return 0;
  }
  return 0;
}
