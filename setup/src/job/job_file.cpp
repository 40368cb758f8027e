#include "job/job_file.hpp"

#include <fmt/core.h>

#include <array>

#include "base/files.hpp"
#include "toml/table_shapes.hpp"

namespace grainforce {
namespace {

constexpr int kNewestFormat = 1;

constexpr auto kLimitKeys = std::to_array<LimitKey>({
    {"power", &Limits::power_w, Quantity::power, kLimitRange, "W"},
    {"torque", &Limits::torque_nm, Quantity::number, kLimitRange, "Nm"},
    {"force", &Limits::force_n, Quantity::force, kLimitRange, "N"},
    {"feed_force", &Limits::feed_force_n, Quantity::force, kLimitRange, "N"},
    {"lift", &Limits::lift_n, Quantity::force, kLimitRange, "N"},
    {"tool_stress", &Limits::tool_stress_mpa, Quantity::number, kLimitRange, "MPa"},
    {"deflection", &Limits::deflection_mm, Quantity::length, kLimitRange, "mm"},
    {"safety_factor", &Limits::safety_factor, Quantity::number, kSafetyFactorRange, ""},
});

std::vector<ToolSpec> read_tools(const TableReader& parent) {
  constexpr std::size_t kMostTools = 10000;
  const std::vector<TableReader> tables = parent.tables("tool");
  if (tables.size() > kMostTools)
    parent.refuse("tool", fmt::format("there are more than {} tools", kMostTools), "Keep those in use.");
  std::vector<ToolSpec> tools;
  tools.reserve(tables.size());
  for (const TableReader& table : tables) tools.push_back(read_tool(table));
  return tools;
}

std::optional<int> level_axis_in(const TableReader& table, std::string_view key) {
  const auto name = table.choice(key, {"x", "y"});
  return name ? std::optional(*name == "y" ? 1 : 0) : std::nullopt;
}

void check_limits(const TableReader& table) {
  std::vector<std::string> known;
  known.reserve(kLimitKeys.size());
  for (const LimitKey& limit : kLimitKeys) known.emplace_back(limit.key);
  table.allow_only(known);
  for (const LimitKey& limit : kLimitKeys) table.number(limit.key, limit.quantity, limit.range);
}

void read_feed(const TableReader& table, JobFile& file) {
  table.allow_only({"max_factor", "fastest", "choose_rpm", "keep_finish", "add_passes", "min_chip",
                    "finish_chip", "exempt_tools", "exempt_operations", "exempt_lines"});
  file.max_factor = table.number("max_factor", Quantity::number, kMaxFactorRange);
  file.fastest = table.boolean("fastest");
  if (file.max_factor && file.fastest.value_or(false))
    table.refuse("fastest", "fastest and max_factor both say how far a feed may rise", "Keep one of them.");
  file.choose_rpm = table.boolean("choose_rpm");
  file.keep_finish = table.boolean("keep_finish");
  file.add_passes = table.boolean("add_passes");
  file.min_chip_mm = table.number("min_chip", Quantity::length, kMinChipRangeMm);
  file.finish_chip_mm = table.number("finish_chip", Quantity::length, kMinChipRangeMm);
  file.exempt_operations = table.texts("exempt_operations");
  for (const std::string& text : table.texts("exempt_tools")) {
    file.exempt_tools.push_back(parse_tool_number(text, table.location("exempt_tools")));
  }
  for (const std::string& text : table.texts("exempt_lines")) {
    file.exempt_lines.push_back(parse_line_range(text, table.location("exempt_lines")));
  }
}

}  // namespace

std::span<const LimitKey> limit_keys() { return kLimitKeys; }

JobFile read_job_file(const TableReader& root) {
  root.check_format(kNewestFormat);
  root.allow_only({"format", "units", "program_units", "compensation", "tools", "stock", "material", "grain",
                   "tool", "machine", "limits", "feed", "clamp", "after", "in_order", "rotary_axis",
                   "rotary_feed"});
  JobFile file{.name = root.location().file,
               .root = root,
               .stock = root.table("stock"),
               .material = root.table("material"),
               .grain = root.table("grain"),
               .machine = root.table("machine"),
               .limits = root.table("limits"),
               .feed = root.table("feed"),
               .tools = read_tools(root)};
  check_limits(file.limits);
  read_feed(file.feed, file);
  file.in_order = root.boolean("in_order");
  if (const auto units = root.choice("units", {"mm", "inch"})) file.report_inch = *units == "inch";
  if (const auto units = root.choice("program_units", {"mm", "inch"})) file.program_inch = *units == "inch";
  if (const auto kind = root.choice("compensation", {"full", "wear"}))
    file.wear_compensation = *kind == "wear";
  file.rotary_axis = level_axis_in(root, "rotary_axis");
  if (const auto reading = root.choice("rotary_feed", {"degrees", "xyz", "surface"})) {
    using enum gcode::RotaryFeed;
    file.rotary_feed = *reading == "degrees" ? degrees : *reading == "xyz" ? xyz : surface;
  }
  if (root.is_table("tools") || root.is_list_of_tables("tools")) {
    root.refuse("tools", "tools names the files of tool libraries",
                "Describe each tool under [[tool]], without the s.");
  }
  for (const std::string& path : root.texts("tools"))
    file.tool_libraries.push_back(path_beside(file.name, path));
  for (const TableReader& table : root.tables("clamp")) {
    table.allow_only({"min", "max"});
    file.clamps.push_back(read_box(table, false));
  }
  for (const TableReader& table : root.tables("after")) {
    table.allow_only({"program", "tool", "flip"});
    table.require({"program"});
    file.after.push_back(
        {table.path("program").value_or(""), read_tools(table), nullptr, level_axis_in(table, "flip")});
  }
  return file;
}

JobFile read_settings_file(const TableReader& root) {
  JobFile file = read_job_file(root);
  for (const auto& [table, key] :
       {std::pair(root, "after"), {root, "in_order"}, {file.feed, "exempt_lines"}}) {
    if (!table.has(key)) continue;
    table.refuse(key, fmt::format("{} belongs to one program, not to your settings", key),
                 "Move it to a job file.");
  }
  return file;
}

}  // namespace grainforce
