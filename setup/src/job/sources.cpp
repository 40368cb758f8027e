#include "job/sources.hpp"

#include <fmt/format.h>

#include <utility>

#include "base/files.hpp"
#include "base/text.hpp"
#include "job/grbl_settings.hpp"

namespace grainforce {
namespace {

/// The strongest of three values. One that comes from the settings file is noted as `name`.
template <typename T>
std::optional<T> strongest(std::optional<T> flag, std::optional<T> job_file, std::optional<T> settings,
                           std::string_view name, JobSources& sources) {
  if (flag) return flag;
  if (job_file) return job_file;
  if (settings) sources.from_settings.push_back(fmt::format("{} = {}", name, *settings));
  return settings;
}

/// The job file's table, or else the settings file's. A flag that replaces it makes the latter irrelevant.
const TableReader& strongest_table(TableReader JobFile::*table, bool flag, std::string_view name,
                                   JobSources& sources) {
  if (flag || !(sources.job_file.*table).empty() || (sources.settings.*table).empty())
    return sources.job_file.*table;
  sources.from_settings.emplace_back(name);
  return sources.settings.*table;
}

void read_wood(const JobOptions& options, JobSources& sources) {
  const TableReader& material =
      strongest_table(&JobFile::material, options.material.has_value(), "the material", sources);
  if (!material.empty()) sources.material = read_material_table(material);
  if (options.material) sources.material = material_from_flag(*options.material);
  if (options.model) set_model_from_flag(sources.material, *options.model);

  const TableReader& grain =
      strongest_table(&JobFile::grain, options.grain || options.grain_field, "the grain", sources);
  if (!grain.empty()) sources.grain = read_grain_table(grain);
  if (options.grain) set_grain_from_flag(sources.grain, *options.grain);
}

void read_stock(const JobOptions& options, JobSources& sources) {
  StockSettings& stock = sources.stock;
  // The settings file's stock ranks below the program's comments, so it is not laid in here.
  if (!sources.job_file.stock.empty()) stock = read_stock_table(sources.job_file.stock);
  if (options.stock && options.thickness_mm) {
    throw InputError({"--thickness"}, "both --stock and --thickness describe the stock", "Give one of them.");
  }
  if (options.stock) set_stock_from_flag(stock, *options.stock);
  if (options.thickness_mm)
    stock = {.where = {"--thickness"}, .thickness_mm = options.thickness_mm, .z_zero = stock.z_zero};
  if (!options.z_zero) return;
  if (stock.shape == StockShape::box && options.z_zero != ZeroHeight::axis) {
    throw InputError({"--z-zero"}, "the stock is a box, whose corners already say where Z0 is",
                     "Leave out --z-zero, or give --thickness in place of the box.");
  }
  stock.z_zero = options.z_zero;
}

void replace_machine(const std::string& name_or_file, JobSources& sources) {
  MachineSettings flagged = machine_from_flag(name_or_file, {"--machine"});
  if (flagged.source == sources.machine.source) return;
  std::vector<std::string> keys = sources.machine.stated_keys;
  if (sources.job_file.machine.has("spindle")) keys.emplace_back("spindle");
  if (!keys.empty()) {
    sources.assumptions.push_back(
        {fmt::format("The machine that you chose replaces the job file's machine and its values: {}",
                     fmt::join(keys, ", ")),
         {"machine"}});
  }
  if (sources.machine.rpm) flagged.rpm = sources.machine.rpm;
  if (sources.machine.z_points_down) flagged.z_points_down = sources.machine.z_points_down;
  sources.machine = flagged;
}

/// Returns whether the job names a machine or a spindle of its own, in place of the settings file's.
bool read_machine(const JobOptions& options, JobSources& sources) {
  const TableReader& table = sources.job_file.machine;
  const bool named = options.machine || table.has("name") || table.has("file");
  const MachineSettings usual = read_machine_table(sources.settings.machine, {});
  MachineSettings& machine = sources.machine = read_machine_table(table, named ? MachineSettings{} : usual);
  if (options.machine) replace_machine(*options.machine, sources);
  if (options.spindle) {
    // The job file's speed is that of this job, whatever turns the bit.
    const std::optional<double> rpm = table.has("rpm") ? std::exchange(machine.rpm, {}) : std::nullopt;
    machine = with_spindle(machine, *options.spindle, {"--spindle"});
    machine.rpm = rpm;
  }
  if (!named && usual.given()) sources.from_settings.push_back("machine " + usual.machine.name);
  if (!named && machine.rpm && !table.has("rpm") && !options.rpm)
    sources.from_settings.push_back(fmt::format("rpm = {}", *machine.rpm));
  return named || options.spindle || table.has("spindle");
}

void read_speeding_up(const JobOptions& options, JobSources& sources) {
  if (options.max_factor && options.fastest.value_or(false))
    throw InputError({"--fastest"}, "--max-factor also says how far a feed may rise", "Keep one of them.");
  const auto factor_of = [](const auto& source) -> std::optional<double> {
    if (source.max_factor || !source.fastest) return source.max_factor;
    return *source.fastest ? kInfinity : 1;
  };
  const JobFile& settings = sources.settings;
  const std::optional<double> own = factor_of(options) ? factor_of(options) : factor_of(sources.job_file);
  sources.max_factor = own ? own : factor_of(settings);
  if (!own && settings.max_factor)
    sources.from_settings.push_back(fmt::format("max_factor = {}", *settings.max_factor));
  if (!own && settings.fastest.value_or(false)) sources.from_settings.emplace_back("fastest");

  const std::optional<bool> chooses = options.choose_rpm ? options.choose_rpm : sources.job_file.choose_rpm;
  sources.choose_rpm = chooses.value_or(settings.choose_rpm.value_or(false));
  if (!chooses && sources.choose_rpm) sources.from_settings.emplace_back("choose_rpm");
  sources.keep_finish = strongest(options.keep_finish, sources.job_file.keep_finish, settings.keep_finish,
                                  "keep_finish", sources)
                            .value_or(false);
}

void read_limits(const JobOptions& options, bool own_machine, JobSources& sources) {
  const Machine& machine = sources.machine.machine;
  sources.limits = {.power_w = machine.shaft_power_w,
                    .torque_nm = machine.torque_nm,
                    .force_n = machine.usable_force_n,
                    .feed_force_n = sources.machine.feed_force_n,
                    .lift_n = sources.machine.lift_n};
  const Limits defaults;
  for (const LimitKey& limit : limit_keys()) {
    double& in_force = sources.limits.*limit.member;
    const double of_machine = in_force == defaults.*limit.member ? kInfinity : in_force;
    const auto in = [&](const JobFile& file) {
      return file.limits.number(limit.key, limit.quantity, limit.range);
    };
    const std::optional<double> flag = limit.key == "power"           ? options.max_power_w
                                       : limit.key == "force"         ? options.max_force_n
                                       : limit.key == "safety_factor" ? options.safety_factor
                                                                      : std::nullopt;
    // The user's usual limits may be meant for a stronger machine than this job's.
    const bool settings_apply = !own_machine || in(sources.settings).value_or(0) <= of_machine;
    const auto stated = strongest(flag, in(sources.job_file),
                                  settings_apply ? in(sources.settings) : std::nullopt, limit.key, sources);
    if (!stated) continue;
    sources.stated_limits.emplace_back(limit.key);
    in_force = *stated;
    if (*stated <= of_machine) continue;
    sources.assumptions.push_back(
        fmt::format("The job's {} limit of {:g} {} replaces the machine's lower {:g} {}", limit.key, *stated,
                    limit.unit, of_machine, limit.unit));
  }
}

void add_libraries(std::vector<ToolLibrary>& libraries, const std::vector<std::string>& paths,
                   std::optional<bool> program_inch, JobSources& sources) {
  for (const std::string& path : paths) {
    sources.files.push_back(libraries.emplace_back(read_tool_library(path, program_inch)).path);
  }
}

void read_tools(const JobOptions& options, std::optional<bool> program_inch, JobSources& sources) {
  ToolSources& tools = sources.tools;
  tools = {.flags = options.tools, .job_file = sources.job_file.tools, .settings = sources.settings.tools};
  refuse_repeated_tools(tools.flags);
  refuse_repeated_tools(tools.job_file);
  // The settings file may list the user's bits without numbers; they are then found by name or size.
  std::vector<ToolSpec> numbered = tools.settings;
  std::erase_if(numbered, [](const ToolSpec& tool) { return !tool.number; });
  refuse_repeated_tools(numbered);
  add_libraries(tools.libraries, options.tool_libraries, program_inch, sources);
  add_libraries(tools.libraries, sources.job_file.tool_libraries, program_inch, sources);
  add_libraries(tools.settings_libraries, sources.settings.tool_libraries, program_inch, sources);
  sources.after = options.after.empty() ? sources.job_file.after : options.after;
  for (const EarlierSpec& earlier : sources.after) {
    refuse_repeated_tools(earlier.tools);
    sources.files.push_back(earlier.path);
  }
  for (const ProgramText& earlier : options.before_in_order)
    sources.after.push_back({.path = earlier.name, .bytes = earlier.bytes});
}

}  // namespace

JobSources read_sources(const JobOptions& options, std::optional<bool> program_inch) {
  JobSources sources;
  if (options.job_text) {
    sources.job_file = read_job_file(
        TableReader::parse(*options.job_text, options.job_file.empty() ? "job" : options.job_file));
  } else if (!options.job_file.empty()) {
    const TableReader root = TableReader::open(options.job_file, "job file");
    // A failed `grainforce init > job.toml` leaves such a file.
    if (root.empty())
      throw InputError({options.job_file}, "the job file is empty",
                       {"Give another, or none.", {}, "`grainforce init PROGRAM` prints one to start from."});
    sources.job_file = read_job_file(root);
  }
  if (!options.settings_file.empty())
    sources.settings = read_settings_file(TableReader::open(options.settings_file, "settings file"));
  const JobFile& job_file = sources.job_file;
  const JobFile& settings = sources.settings;

  read_wood(options, sources);
  read_stock(options, sources);
  // A clamp that any source names is there.
  for (const std::vector<Box>* clamps : {&options.clamps, &job_file.clamps, &settings.clamps})
    sources.clamps.insert(sources.clamps.end(), clamps->begin(), clamps->end());
  if (!settings.clamps.empty()) sources.from_settings.emplace_back("clamps");
  read_limits(options, read_machine(options, sources), sources);
  if (!options.grbl_settings.empty())
    sources.machine = with_grbl_settings(options.grbl_settings, sources.machine);
  if (!options.good_jobs.empty()) {
    sources.machine = read_machine_table(
        TableReader::parse(options.good_jobs, "the good jobs").table("machine"), sources.machine);
  }
  settle_controller(sources.machine);
  read_tools(options, program_inch, sources);
  sources.rpm = options.rpm ? options.rpm : sources.machine.rpm;
  read_speeding_up(options, sources);
  sources.add_passes =
      strongest(options.add_passes, job_file.add_passes, settings.add_passes, "add_passes", sources)
          .value_or(false);
  sources.min_chip_mm =
      strongest(options.min_chip_mm, job_file.min_chip_mm, settings.min_chip_mm, "min_chip", sources);
  sources.finish_chip_mm = strongest(options.finish_chip_mm, job_file.finish_chip_mm, settings.finish_chip_mm,
                                     "finish_chip", sources);
  sources.report_inch = options.report_inch    ? options.report_inch
                        : job_file.report_inch ? job_file.report_inch
                                               : settings.report_inch;
  const std::optional<bool> own_inch = options.program_inch ? options.program_inch : job_file.program_inch;
  if (const std::optional<bool> inch = own_inch ? own_inch : settings.program_inch) {
    sources.program_units = *inch ? gcode::Units::inch : gcode::Units::mm;
    sources.program_units_are_usual = !own_inch;
    if (!own_inch) sources.from_settings.push_back(fmt::format("program_units = {}", *inch ? "inch" : "mm"));
  }

  const std::optional<bool> own_wear =
      options.wear_compensation ? options.wear_compensation : job_file.wear_compensation;
  if (const std::optional<bool> wear = own_wear ? own_wear : settings.wear_compensation) {
    sources.compensation = *wear ? gcode::Compensation::wear : gcode::Compensation::full;
    if (!own_wear) sources.from_settings.push_back(fmt::format("compensation = {}", *wear ? "wear" : "full"));
  }

  for (const auto& axis : {settings.rotary_axis, job_file.rotary_axis, options.rotary_axis})
    sources.rotary_axis = axis ? axis : sources.rotary_axis;
  // The user's usual reading of F may be that of another machine than this job's.
  for (const auto& feed :
       {settings.rotary_feed, sources.machine.rotary_feed, job_file.rotary_feed, options.rotary_feed})
    sources.rotary_feed = feed ? feed : sources.rotary_feed;

  for (const std::string& file : {options.job_file, options.settings_file, sources.material.file,
                                  sources.grain.file, sources.stock.file, sources.machine.grbl_settings,
                                  is_file(sources.machine.source) ? sources.machine.source : ""}) {
    if (!file.empty()) sources.files.push_back(file);
  }
  return sources;
}

}  // namespace grainforce
