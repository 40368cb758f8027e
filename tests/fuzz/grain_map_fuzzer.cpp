#include <cstddef>
#include <cstdint>
#include <string>

#include "base/diagnostic.hpp"
#include "grain/map_file.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string bytes(reinterpret_cast<const char*>(data), size);
  try {
    const auto map = grainforce::read_map_file(bytes, "fuzz.csv", 700);
    grainforce::grainfield::map_field(map.measurements, {{0, 0, -19}, {300, 200, 0}}, 700);
  } catch (const grainforce::InputError&) {
    // A refusal is a right answer.
  }
  return 0;
}
