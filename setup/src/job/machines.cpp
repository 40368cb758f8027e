#include "setup/machines.hpp"

#include <fmt/format.h>

#include <array>

#include "base/files.hpp"
#include "base/suggest.hpp"
#include "base/text.hpp"
#include "job/good_jobs.hpp"
#include "job/grbl_settings.hpp"
#include "setup/options.hpp"

namespace grainforce {
namespace {

struct Field {
  std::string_view key;
  double Machine::*member;
  Quantity quantity;
  Range range;
};

constexpr auto kFields = std::to_array<Field>({
    {"shaft_power", &Machine::shaft_power_w, Quantity::power, kLimitRange},
    {"torque", &Machine::torque_nm, Quantity::number, kLimitRange},
    {"usable_force", &Machine::usable_force_n, Quantity::force, kLimitRange},
    {"rpm_min", &Machine::rpm_min, Quantity::rpm, {0, kRpmRange.max}},
    {"rpm_max", &Machine::rpm_max, Quantity::rpm, kRpmRange},
    {"max_feed_xy", &Machine::max_feed_xy_mm_min, Quantity::feed, kAxisRateRangeMmMin},
    {"max_feed_z", &Machine::max_feed_z_mm_min, Quantity::feed, kAxisRateRangeMmMin},
    {"max_feed_rotary", &Machine::max_feed_rotary_deg_min, Quantity::number, kAxisRateRangeMmMin},
    {"accel_xy", &Machine::accel_xy_mm_s2, Quantity::number, kAccelerationRangeMmS2},
    {"accel_z", &Machine::accel_z_mm_s2, Quantity::number, kAccelerationRangeMmS2},
});

std::vector<std::string> with_machine_keys(std::vector<std::string> keys) {
  keys.insert(keys.end(), {"name", "rpm", "feed_force", "lift", "grbl", "grbl_settings", "trim_router",
                           "dial", "z_points_down", "spindle", "grbl_listing", "good_job"});
  for (const Field& field : kFields) keys.emplace_back(field.key);
  return keys;
}

/// The Carvera's Smoothieware is its own, and scales F for the radius.
std::optional<gcode::RotaryFeed> rotary_feed_of(const BuiltinMachine& builtin) {
  if (builtin.machine.name.starts_with("carvera")) return gcode::RotaryFeed::surface;
  if (builtin.controller == "grblHAL") return gcode::RotaryFeed::degrees;
  return std::nullopt;
}

std::optional<MachineSettings> find_builtin(std::string_view name) {
  const std::string wanted = folded_name(name);
  for (const BuiltinMachine& builtin : builtin_machines()) {
    if (folded_name(builtin.machine.name) != wanted && folded_name(builtin.title) != wanted) continue;
    return MachineSettings{.machine = builtin.machine,
                           .source = builtin.machine.name,
                           .estimated = true,
                           .spindle = builtin.spindle,
                           .grbl = builtin.grbl,
                           .grbl_successor = builtin.grbl_successor,
                           .trim_router = builtin.spindle.is_trim_router(),
                           .rotary_feed = rotary_feed_of(builtin)};
  }
  return std::nullopt;
}

std::vector<std::string> builtin_names() {
  std::vector<std::string> names;
  for (const BuiltinMachine& builtin : builtin_machines()) names.push_back(builtin.machine.name);
  return names;
}

[[noreturn]] void refuse_name(std::string_view name, const Location& where) {
  throw InputError(
      where, "unknown machine " + in_quotes(name),
      {did_you_mean(name, builtin_names()), {"machine"}, "`grainforce list machines` shows their values."});
}

/// The built-in names of the first releases. Files written for those may use any other name as a label.
const std::vector<std::string>& first_names() {
  static const std::vector<std::string> kNames{"3018",     "bobscnc-e4",  "x-carve",          "shapeoko",
                                               "longmill", "vfd-800",     "longmill-spindle", "altmill",
                                               "vfd-2200", "shop-router", "nesting-router"};
  return kNames;
}

bool is_first_name(const std::string& name) {
  return std::ranges::count(first_names(), folded_name(name), folded_name) > 0;
}

/// A name is the user's own label only where the table sets the limits itself: a misspelt name must not drop
/// them in silence.
MachineSettings named_machine(const TableReader& table, const std::string& name) {
  const bool force = table.has("usable_force");
  const bool power = table.has("shaft_power") || (force && table.has("spindle"));
  const bool stands_alone = power && force && !table.has("spindle");
  const std::optional<MachineSettings> builtin = find_builtin(name);
  if (builtin && (is_first_name(name) || !stands_alone)) return *builtin;
  if (!(power && force) && (!(power || force) || nearest_name(name, first_names())))
    refuse_name(name, table.location("name"));
  MachineSettings labelled{.machine = {.name = printable(name)}};
  const auto nearest = nearest_name(name, builtin_names());
  if (builtin) {
    labelled.assumptions.push_back(
        fmt::format("{} is only a label, since its power and force are given. To start from the built-in {}, "
                    "also name its spindle",
                    in_quotes(name), builtin->source));
  } else if (nearest && !(power && force)) {
    labelled.assumptions.push_back(
        fmt::format("{} is only a label, not the built-in {}, so it sets no limit on {}", in_quotes(name),
                    *nearest, power ? "force" : "power"));
  }
  return labelled;
}

void read_dial(const TableReader& table, MachineSettings& settings) {
  Machine& machine = settings.machine;
  settings.trim_router = table.boolean("trim_router").value_or(settings.trim_router || table.has("dial"));
  if (table.has("dial")) {
    machine.dial_rpm = table.numbers("dial", Quantity::rpm, kRpmRange);
    const std::vector<double>& marks = machine.dial_rpm;
    if (marks.size() < 2 || marks.size() > 100 ||
        std::ranges::adjacent_find(marks, std::greater_equal{}) != marks.end()) {
      table.refuse("dial", "these are not the speeds of a dial",
                   "Give the rpm at each mark from 1 up, such as [10000, 12500, 17200].");
    }
    machine.rpm_min = marks.front();
    machine.rpm_max = marks.back();
    settings.stated_keys.emplace_back("dial");
  }
  if (!settings.trim_router) machine.dial_rpm.clear();
  if (settings.spindle && settings.spindle->is_trim_router() != settings.trim_router)
    settings.spindle.reset();
}

MachineSettings with_values(const TableReader& table, MachineSettings settings) {
  if (const auto spindle = table.text("spindle"))
    settings = with_spindle(std::move(settings), *spindle, table.location("spindle"));
  read_dial(table, settings);
  if (const auto listing = table.text("grbl_listing"))
    settings = with_grbl_listing(*listing, table.location().file, std::move(settings));
  if (const auto listing = table.path("grbl_settings"))
    settings = with_grbl_settings(*listing, std::move(settings));
  for (const Field& field : kFields) {
    const auto value = table.number(field.key, field.quantity, field.range);
    if (!value) continue;
    settings.machine.*field.member = *value;
    settings.stated_keys.emplace_back(field.key);
  }
  if (settings.machine.rpm_min > settings.machine.rpm_max) {
    table.refuse(table.has("rpm_min") ? "rpm_min" : "rpm_max", "rpm_min is above rpm_max",
                 "Give both, the lower first.");
  }
  settings.feed_force_n =
      table.number("feed_force", Quantity::force, kLimitRange).value_or(settings.feed_force_n);
  settings.lift_n = table.number("lift", Quantity::force, kLimitRange).value_or(settings.lift_n);
  settings.grbl = table.boolean("grbl").value_or(settings.grbl);
  if (table.has("rpm")) settings.rpm = table.number("rpm", Quantity::rpm, kRpmRange);
  if (table.has("z_points_down")) settings.z_points_down = table.boolean("z_points_down");
  std::ranges::move(read_good_jobs(table), std::back_inserter(settings.good_jobs));
  if (!settings.given() &&
      (!settings.stated_keys.empty() || settings.limits_loads() || !settings.good_jobs.empty()))
    settings.machine.name = "your machine";
  return settings;
}

MachineSettings read_machine_file(const std::string& path) {
  if (is_grbl_listing(path)) return with_grbl_settings(path, {});
  TableReader table = TableReader::open(path, "machine file");
  table.check_format(2);
  if (table.has("machine")) {
    table.allow_only({"format", "machine"});
    table = table.table("machine");
  }
  table.allow_only(with_machine_keys({"format"}));
  const auto name = table.text("name");
  MachineSettings settings = with_values(table, name ? named_machine(table, *name) : MachineSettings{});
  if (!settings.given()) {
    throw InputError({path}, "the machine file gives no value of a machine",
                     "Add at least shaft_power = 450 or usable_force = 90.");
  }
  if (!name) settings.machine.name = printable(from_path(to_path(path).stem()));
  settings.source = path;
  return settings;
}

}  // namespace

bool MachineSettings::limits_loads() const {
  return std::isfinite(
      std::min({machine.shaft_power_w, machine.torque_nm, machine.usable_force_n, feed_force_n, lift_n}));
}

MachineSettings machine_from_flag(const std::string& name_or_file, const Location& where) {
  const std::optional<MachineSettings> builtin = find_builtin(name_or_file);
  if (builtin && (is_first_name(name_or_file) || !is_file(name_or_file))) return *builtin;
  const bool like_a_path =
      extension_of(name_or_file) == ".toml" || name_or_file.find_first_of("/\\") != std::string::npos;
  if (!like_a_path && !is_file(name_or_file)) refuse_name(name_or_file, where);
  return read_machine_file(name_or_file);
}

MachineSettings with_spindle(MachineSettings settings, std::string_view name, const Location& where) {
  const BuiltinSpindle spindle = spindle_named(name, where);
  std::vector<std::string_view> replaced;
  for (const std::string_view key : {"shaft_power", "torque", "rpm_min", "rpm_max", "dial"}) {
    if (std::erase(settings.stated_keys, key) > 0) replaced.push_back(key);
  }
  if (settings.rpm) replaced.emplace_back("rpm");
  if (!settings.good_jobs.empty() && (!settings.spindle || settings.spindle->name != spindle.name)) {
    replaced.emplace_back("proven power");
    for (GoodJob& job : settings.good_jobs) {
      job.loads[Limit::power] = job.loads[Limit::torque] = 0;
      job.log.reset();
    }
  }
  if (!replaced.empty()) {
    settings.assumptions.push_back(
        fmt::format("The spindle {} replaces the machine's {}", spindle.name, fmt::join(replaced, ", ")));
  }
  fit_spindle(settings.machine, spindle);
  settings.spindle = spindle;
  settings.trim_router = spindle.is_trim_router();
  settings.rpm.reset();
  if (!settings.given()) settings.machine.name = "your machine";
  return settings;
}

MachineSettings read_machine_table(const TableReader& table, MachineSettings base) {
  table.allow_only(with_machine_keys({"file"}));
  if (table.has("name") && table.has("file"))
    table.refuse("file", "the machine has both a name and a file",
                 "Keep one of them. GRBL's $$ listing goes under grbl_settings.");
  if (const auto file = table.path("file")) return with_values(table, read_machine_file(*file));
  const auto name = table.text("name");
  if (!name) return with_values(table, std::move(base));
  if (extension_of(*name) == ".toml")
    return with_values(table, read_machine_file(table.path("name").value_or("")));
  return with_values(table, named_machine(table, *name));
}

std::string machine_keys_text(const MachineSettings& settings) {
  const Machine& machine = settings.machine;
  const std::optional<MachineSettings> builtin = find_builtin(machine.name);
  // Where the built-in's spindle is gone, so are values that no key can take away.
  const bool from_builtin = builtin && settings.estimated && settings.spindle;
  const auto is_stated = [&](std::string_view key) {
    return std::ranges::count(settings.stated_keys, key) > 0;
  };
  MachineSettings base = from_builtin ? *builtin : MachineSettings{};
  std::string text;
  const auto add = [&](std::string_view key, const auto& value) {
    text += fmt::format("{} = {}\n", key, value);
  };
  if (from_builtin || (!builtin && is_stated("shaft_power") && is_stated("usable_force")))
    add("name", escaped_string(machine.name));
  if (settings.spindle) {
    add("spindle", escaped_string(settings.spindle->name));
    base = with_spindle(base, settings.spindle->name, {});
  }
  if (!machine.dial_rpm.empty() && machine.dial_rpm != base.machine.dial_rpm)
    add("dial", fmt::format("[{}]", fmt::join(machine.dial_rpm, ", ")));
  if (settings.trim_router != base.trim_router) add("trim_router", settings.trim_router);
  if (!settings.grbl_listing.empty()) add("grbl_listing", escaped_string(settings.grbl_listing));
  for (const Field& field : kFields) {
    const double value = machine.*field.member;
    if (std::isfinite(value) && (is_stated(field.key) || value != base.machine.*field.member))
      add(field.key, value);
  }
  if (std::isfinite(settings.feed_force_n)) add("feed_force", settings.feed_force_n);
  if (std::isfinite(settings.lift_n)) add("lift", settings.lift_n);
  if (settings.grbl != base.grbl || !settings.grbl_listing.empty()) add("grbl", settings.grbl);
  if (settings.rpm) add("rpm", *settings.rpm);
  if (settings.z_points_down) add("z_points_down", *settings.z_points_down);
  return text;
}

std::string describe_machine(const Machine& machine, bool inch) {
  std::vector<std::string> parts;
  const auto add = [&](double value, const std::string& text) {
    if (std::isfinite(value)) parts.push_back(text);
  };
  add(machine.shaft_power_w, format_number(machine.shaft_power_w, 1) + " W");
  add(machine.torque_nm, format_number(machine.torque_nm, 3) + " Nm");
  add(machine.usable_force_n, format_number(machine.usable_force_n, 1) + " N");
  add(machine.rpm_max, fmt::format("{:.0f}-{:.0f} rpm", machine.rpm_min, machine.rpm_max));
  add(machine.max_feed_xy_mm_min, "XY up to " + format_feed(machine.max_feed_xy_mm_min, inch));
  add(machine.max_feed_z_mm_min, "Z up to " + format_feed(machine.max_feed_z_mm_min, inch));
  return fmt::to_string(fmt::join(parts, ", "));
}

}  // namespace grainforce
