#include <cstdint>
#include <cstdlib>

#include "base/text.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace grainforce;
  const std::string bytes(reinterpret_cast<const char*>(data), size);
  try {
    const DecodedText decoded = decode_text(bytes, {});
    const std::string shown = printable(bytes);
    if (encode_text(decoded.text, decoded.form) != bytes || to_utf8(shown) != shown) std::abort();
  } catch (const InputError&) {
    // A refusal is a right answer.
  }
  return 0;
}
