#include "base/diagnostic.hpp"

#include <utility>

namespace grainforce {
namespace {

std::string describe(const Location& location, const std::string& cause, const std::string& remedy) {
  std::string text = location.file;
  if (location.line > 0) text += ":" + std::to_string(location.line);
  if (!text.empty()) text += ": ";
  text += cause;
  if (!remedy.empty()) text += "\n  " + remedy;
  return text;
}

}  // namespace

InputError::InputError(Location location, std::string cause, std::string remedy)
    : std::runtime_error(describe(location, cause, remedy)),
      location_(std::move(location)),
      cause_(std::move(cause)),
      remedy_(std::move(remedy)) {}

}  // namespace grainforce
