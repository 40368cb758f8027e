#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace grainforce {

/// A name in lower case with only its letters and digits, so that "Red Oak" equals "red-oak".
std::string folded_name(std::string_view name);

/// The known name that `word` is most likely a slip for, where one is near enough.
std::optional<std::string> nearest_name(std::string_view word, const std::vector<std::string>& known);

/// A remedy: `Did you mean "oak"?`, or else the known names where they are few, or else nothing.
std::string did_you_mean(std::string_view word, const std::vector<std::string>& known);

}  // namespace grainforce
