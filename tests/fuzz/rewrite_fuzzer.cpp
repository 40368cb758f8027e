// Whatever can be read must keep its path through a rewrite, and run nowhere faster than asked.

#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <string>

#include "../gcode/random_edits.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace grainforce;
  gcode::Program program;
  std::vector<gcode::FeedEdit> edits;
  gcode::Rewrite rewrite;
  try {
    const gcode::ReadOptions quick{.max_repeated_moves = 500, .max_repeated_bytes = 20'000};
    program = gcode::read_program(std::string(data, data + size), "fuzz.nc", quick);
    edits = gcode::random_edits(program, static_cast<std::uint32_t>(size));
    rewrite = gcode::rewrite_feeds(program, edits, "fuzz");
  } catch (const InputError&) {
    return 0;
  }
  const std::string fault = gcode::fault_of_rewrite(program, edits, rewrite);
  if (fault.empty()) return 0;
  std::fprintf(stderr, "%s\n%s\n", fault.c_str(), rewrite.bytes.c_str());
  std::abort();
}
