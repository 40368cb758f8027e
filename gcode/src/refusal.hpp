#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace grainforce::gcode {

/// Throws InputError. read_program adds the file's name and, where `line` is 0, the line that was running.
[[noreturn]] void refuse(std::string_view cause, std::string_view remedy, std::uint32_t line = 0);

/// The start of a user's text in quotes, as printable ASCII.
std::string excerpt(std::string_view text);

}  // namespace grainforce::gcode
