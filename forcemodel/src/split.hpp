#pragma once

#include <algorithm>
#include <string_view>
#include <vector>

namespace grainforce::forcemodel {

/// The parts between separators. A separator at the very end starts no further part.
inline std::vector<std::string_view> split(std::string_view text, char separator) {
  std::vector<std::string_view> parts;
  while (!text.empty()) {
    parts.push_back(text.substr(0, text.find(separator)));
    text.remove_prefix(std::min(text.size(), parts.back().size() + 1));
  }
  return parts;
}

}  // namespace grainforce::forcemodel
