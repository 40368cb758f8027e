#include <cstdint>

#include "base/csv.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace grainforce;
  const std::string bytes(reinterpret_cast<const char*>(data), size);
  try {
    CsvReader sheet(bytes, "fuzz.csv", {"x"});
    while (sheet.next_row()) {
      for (std::size_t column = 0; column < sheet.header().size(); ++column)
        sheet.optional_number(column, Quantity::length);
    }
  } catch (const InputError&) {
    // A refusal is a right answer.
  }
  return 0;
}
