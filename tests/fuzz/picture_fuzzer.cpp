#include <cstddef>
#include <cstdint>
#include <string>

#include "base/diagnostic.hpp"
#include "grain/picture_file.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string bytes(reinterpret_cast<const char*>(data), size);
  try {
    grainforce::read_picture_file(bytes, "fuzz.jpg");
  } catch (const grainforce::InputError&) {
    // A refusal is a right answer.
  }
  return 0;
}
