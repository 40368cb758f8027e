#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>

namespace grainforce {

inline constexpr std::size_t kMebibyte = std::size_t{1} << 20U;

/// Paths travel as UTF-8 strings; these two convert on every system.
std::filesystem::path to_path(std::string_view utf8);
std::string from_path(const std::filesystem::path& path);

/// All bytes of a file or pipe. `what` names it in messages: "job file". Throws InputError where it is
/// missing, a folder, unreadable or larger than `max_bytes`.
std::string read_file(const std::string& path, std::string_view what, std::size_t max_bytes);

/// A path that is named inside `file`, as seen from the working folder. Backslashes count as separators.
std::string path_beside(const std::string& file, std::string_view path);

std::string absolute_path(const std::string& path);

/// In lower case, with its dot: ".step". Empty where there is none.
std::string extension_of(const std::string& path);

bool is_file(const std::string& path);  ///< It exists and is no folder.

}  // namespace grainforce
