#include "form_json.hpp"

#include <nlohmann/json.hpp>

#include "base/text.hpp"
#include "forcemodel/material.hpp"
#include "setup/builtin_machines.hpp"

namespace grainforce {
namespace {

using Json = nlohmann::ordered_json;

template <typename T>
Json or_null(const std::optional<T>& value) {
  return value ? Json(*value) : Json();
}

Json name_or_null(const std::string& name) { return name.empty() ? Json() : Json(to_utf8(name)); }

Json corners_json(const Box& box) {
  if (box.empty()) return nullptr;
  return {{"min", {box.min.x, box.min.y, box.min.z}}, {"max", {box.max.x, box.max.y, box.max.z}}};
}

/// Under the keys of a job file's [[tool]], which the option "tool" takes too.
Json values_json(const ToolSpec& spec) {
  Json values = Json::object();
  ToolSpec sizes = spec;
  sizes.number.reset();
  sizes.name.clear();
  // Each line is `key = value`, and TOML writes these values as JSON does.
  const std::string toml = tool_toml(sizes);
  for (const std::string_view line : split(toml, '\n')) {
    const std::vector<std::string_view> sides = split(line, '=');
    if (sides.size() == 2) values[std::string(sides[0])] = Json::parse(sides[1], nullptr, false);
  }
  return values;
}

Json tools_json(const std::vector<InspectedTool>& tools) {
  Json list = Json::array();
  for (const InspectedTool& tool : tools) {
    Json candidates = Json::array();
    for (const ToolSpec& spec : tool.candidates)
      candidates.push_back({{"name", printable(spec.name)}, {"values", values_json(spec)}});
    list.push_back({{"number", or_null(tool.spec.number)},
                    {"line", tool.first_line},
                    {"name", printable(tool.spec.name)},
                    {"source", to_utf8(tool.spec.where.file)},
                    {"unsupported_shape", printable(tool.spec.unsupported_shape)},
                    {"values", values_json(tool.spec)},
                    {"borrowed", tool.borrowed},
                    {"library_fault", printable(tool.library_fault)},
                    {"candidates", candidates}});
  }
  return list;
}

Json stock_json(const gcode::HeaderStock& stock) {
  const Json z_zero = !stock.z_zero ? Json() : Json(stock.z_zero == gcode::ZeroHeight::top ? "top" : "bed");
  return {{"box", corners_json(stock.box.value_or(Box{}))},
          {"thickness", or_null(stock.thickness_mm)},
          {"z_zero", z_zero}};
}

Json stated_json(const StatedJob& job) {
  return {{"material", name_or_null(job.material)},
          {"machine", name_or_null(job.machine)},
          {"spindle", name_or_null(job.spindle)},
          {"grain", job.grain},
          {"stock", job.stock},
          {"limits", job.limits},
          {"speeds_up", job.speeds_up},
          {"choose_rpm", job.choose_rpm},
          {"add_passes", job.add_passes},
          {"rpm", or_null(job.rpm)}};
}

std::string text_of(const Json& json) { return json.dump(-1, ' ', false, Json::error_handler_t::replace); }

}  // namespace

std::string builtins_json() {
  Json json{{"materials", Json::array()}, {"machines", Json::array()}, {"spindles", Json::array()}};
  for (const forcemodel::BuiltinMaterial& material : forcemodel::builtin_materials()) {
    json["materials"].push_back({{"name", material.name},
                                 {"other_names", material.other_names},
                                 {"kind", material.kind},
                                 {"density_kg_m3", material.density_kg_m3}});
  }
  for (const BuiltinMachine& builtin : builtin_machines()) {
    const Machine& machine = builtin.machine;
    json["machines"].push_back({{"name", machine.name},
                                {"title", builtin.title},
                                {"is_class", builtin.is_class},
                                {"spindle_name", builtin.spindle.name},
                                {"spindle", builtin.spindle.kind},
                                {"shaft_power_w", machine.shaft_power_w},
                                {"usable_force_n", machine.usable_force_n},
                                {"rpm_min", machine.rpm_min},
                                {"rpm_max", machine.rpm_max}});
  }
  for (const BuiltinSpindle& spindle : builtin_spindles()) {
    json["spindles"].push_back({{"name", spindle.name},
                                {"title", spindle.title},
                                {"kind", spindle.kind},
                                {"shaft_power_w", spindle.shaft_power_w},
                                {"rpm_min", spindle.rpm_min},
                                {"rpm_max", spindle.rpm_max}});
  }
  return text_of(json);
}

std::string inspection_json(const Inspection& inspection) {
  Json after = Json::array();
  for (const InspectedEarlier& earlier : inspection.earlier) {
    after.push_back({{"program", to_utf8(earlier.name)},
                     {"unit_assumed", earlier.unit_assumed},
                     {"tools", tools_json(earlier.tools)}});
  }
  return text_of({{"cam", inspection.header.cam},
                  {"inch", inspection.inch},
                  {"unit_assumed", inspection.unit_assumed},
                  {"compensated", inspection.compensated},
                  {"speeds_rpm", inspection.speeds_rpm},
                  {"feed_bounds", corners_json(inspection.feed_bounds)},
                  {"z_points_down", inspection.z_points_down},
                  {"rotary", inspection.rotary},
                  {"tools", tools_json(inspection.tools)},
                  {"after", after},
                  {"stock", stock_json(inspection.header.stock)},
                  {"mesh_bounds", corners_json(inspection.mesh_bounds)},
                  {"job", stated_json(inspection.stated)},
                  {"job_file", Json::parse(inspection.job_file_json)}});
}

std::string refusal_json(const InputError& refusal, const FieldLabels& fields) {
  std::vector<std::string> options = refusal.remedy().options;
  const std::string refused = key_of_flag(refusal.location().file);
  if (!refused.empty() && std::ranges::count(options, refused) == 0) options.push_back(refused);
  return text_of({{"kind", refusal.kind() == InputError::Kind::missing_file ? "missing_file" : "other"},
                  {"file", to_utf8(refusal.location().file)},
                  {"line", refusal.location().line},
                  {"cause", to_utf8(refusal.cause())},
                  {"remedy", to_utf8(worded(refusal.remedy(), fields))},
                  {"options", options}});
}

}  // namespace grainforce
