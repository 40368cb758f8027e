#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#include "gcode/program.hpp"

namespace grainforce::gcode {

/// How much a program may ask for before it is refused. The defaults are far above real use.
struct ReadOptions {
  std::size_t max_file_bytes = std::size_t{512} << 20;
  std::size_t max_moves = 10'000'000;
  /// Loops, subroutines and cycles may add this many moves to one for each line of the file.
  std::size_t max_repeated_moves = 3'000'000;
  /// Loops and subroutines may run this many bytes of text again.
  std::size_t max_repeated_bytes = 100'000'000;
};

/// Runs a program as a controller would. `bytes` is the file as stored, in any encoding; `name` is for
/// diagnostics. Throws InputError for what is not G-code, is wrong, or cannot be followed.
Program read_program(std::string bytes, std::string name, const ReadOptions& options = {});

/// The text that read_program read: without a byte-order mark, and with UTF-16 turned into UTF-8.
std::string_view source_text(const Program& program);

}  // namespace grainforce::gcode
