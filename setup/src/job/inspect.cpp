#include "setup/inspect.hpp"

#include <algorithm>

#include "base/files.hpp"
#include "gcode/read.hpp"
#include "job/reading.hpp"
#include "job/sources.hpp"
#include "job/stock_placement.hpp"
#include "stock/solid_file.hpp"

namespace grainforce {
namespace {

std::vector<InspectedTool> inspect_tools(const ChosenTools& chosen) {
  std::vector<InspectedTool> tools;
  for (const auto& entry : chosen) {
    const auto& [number, tool] = entry;
    // Moves before the first tool change borrow that tool, and its first line with it.
    const auto lends = [&](const auto& other) {
      return other.first != entry.first && other.second.first_line == entry.second.first_line;
    };
    if (number == gcode::kNoTool && std::ranges::any_of(chosen, lends)) continue;
    tools.push_back({tool.is_open() ? ToolSpec{} : tool.spec, tool.first_line, tool.borrowed,
                     tool.library_fault ? tool.library_fault->cause() : "", tool.candidates});
    tools.back().spec.number = number == gcode::kNoTool ? std::nullopt : std::optional(number);
  }
  std::ranges::sort(tools, {}, &InspectedTool::first_line);
  return tools;
}

/// A file that cannot be read is left for the run to refuse.
Box mesh_bounds(const std::string& path) {
  try {
    return extension_of(path) == ".stl" ? geometry::bounds_of(read_solid_file(path).mesh) : Box{};
  } catch (const InputError&) {
    return {};
  }
}

StatedJob stated_job(const JobOptions& options, const JobSources& sources) {
  const StockSettings& stock = sources.stock;
  const bool has_material = options.material || !sources.job_file.material.empty();
  return {
      .material = has_material ? settle_material(sources.material, MaterialUse::toolpath).material.name : "",
      .machine = sources.machine.machine.name,
      .spindle = std::string(sources.machine.spindle ? sources.machine.spindle->name : ""),
      .grain = options.grain || !sources.job_file.grain.empty(),
      .stock = stock.shape != StockShape::unstated || stock.thickness_mm || stock.z_zero,
      .limits = sources.stated_limits.size() > (sources.states_limit("safety_factor") ? 1U : 0U),
      .speeds_up = sources.max_factor.value_or(1) > 1,
      .choose_rpm = sources.choose_rpm,
      .add_passes = sources.add_passes,
      .rpm = sources.rpm};
}

}  // namespace

Inspection inspect_job(const gcode::Program& program, const JobOptions& options) {
  const JobSources sources = read_sources(options, program.inch);
  const gcode::ReadOptions& read_with = gcode::read_options(program);
  Inspection inspection{.header = gcode::read_header(program),
                        .inch = program.inch,
                        .unit_assumed = program.unit_assumed,
                        // The reader is given diameters only for a program that needs them.
                        .compensated = !read_with.tool_diameters_mm.empty(),
                        .mesh_bounds = mesh_bounds(sources.stock.file),
                        .stated = stated_job(options, sources),
                        .job_file_json = sources.job_file.root.to_json()};
  inspection.z_points_down = z_points_down(program, inspection.header.stock, sources);
  inspection.rotary = program.axis.has_value();
  const ChosenTools tools = choose_tools(program, inspection.header, sources.tools);
  inspection.tools = inspect_tools(tools);
  for (const EarlierSpec& spec : sources.after) {
    const gcode::Program earlier = read_earlier_program(spec, sources);
    inspection.rotary = inspection.rotary || earlier.axis.has_value();
    inspection.earlier.push_back(
        {spec.path, earlier.unit_assumed,
         inspect_tools(choose_earlier_tools(earlier, spec.tools, sources.tools, tools))});
  }
  for (const gcode::Move& move : program.moves) {
    inspection.compensated = inspection.compensated || move.compensated;
    if (move.rapid) continue;
    if (move.rpm > 0) inspection.speeds_rpm.insert(move.rpm);
    if (!move.start_known) continue;
    const Box tip = move.path.bounds();
    inspection.feed_bounds.include(tip.min);
    inspection.feed_bounds.include(tip.max);
  }
  return inspection;
}

}  // namespace grainforce
