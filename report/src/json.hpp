#pragma once

#include <nlohmann/json.hpp>
#include <string>

#include "base/option_names.hpp"
#include "base/vec3.hpp"

// The one JSON writer, for report files and for a page's data. A number that is not finite is written as
// null.
namespace grainforce {

using Json = nlohmann::ordered_json;

template <class Items, class Convert>
Json json_array(const Items& items, Convert convert) {
  Json array = Json::array();
  for (const auto& item : items) array.push_back(convert(item));
  return array;
}

inline Json point_json(Vec3 point) { return Json::array({point.x, point.y, point.z}); }

Json assumptions_json(const std::vector<Message>& assumptions, const FieldLabels& fields = {});
Json warnings_json(const std::vector<Warning>& warnings, const FieldLabels& fields = {});

/// Indented, in UTF-8 whatever bytes its strings hold, with a line end.
std::string json_file(Json document);

/// For a <script> element: its strings are made printable, and it holds no "<".
std::string json_for_script(Json data);

}  // namespace grainforce
