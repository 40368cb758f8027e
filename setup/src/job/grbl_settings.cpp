#include "job/grbl_settings.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <map>

#include "base/files.hpp"
#include "base/text.hpp"

namespace grainforce {
namespace {

struct Setting {
  std::string value;
  std::uint32_t line = 0;
};
using Settings = std::map<int, Setting>;

/// Takes the characters of `set` from the start of `text`.
std::string_view take_all(std::string_view& text, std::string_view set) {
  const std::string_view taken = text.substr(0, text.find_first_not_of(set));
  text.remove_prefix(taken.size());
  return taken;
}

/// `after` follows a setting's number. A console has `$110=5000` with anything around it, gSender exports
/// `"$110": "5000"`, and Universal Gcode Sender `"key": "$110", "value": "5000"`.
std::optional<std::string_view> value_in(std::string_view after) {
  constexpr std::string_view kValueKey = "\"value\"";
  constexpr std::size_t kLongestEntry = 1000;
  if (take_all(after, "\" \t").starts_with('"') && after.starts_with(',')) {
    const std::size_t key = after.substr(0, std::min(after.find('}'), kLongestEntry)).find(kValueKey);
    if (key == std::string_view::npos) return std::nullopt;
    after.remove_prefix(key + kValueKey.size());
    take_all(after, " \t");
  }
  if (!after.starts_with('=') && !after.starts_with(':')) return std::nullopt;
  after.remove_prefix(1);
  take_all(after, "\" \t");
  std::string_view value = after.substr(0, after.find_first_of("\" \t\r\n(;}$\\<"));
  if (value.ends_with(',')) value.remove_suffix(1);
  return value;
}

std::string listing_text(const std::string& path) {
  return decode_text(read_file(path, "machine file", kMebibyte), {path}).text;
}

/// A log may give a setting twice, and the later value is the one in force.
Settings settings_in(std::string_view text) {
  Settings settings;
  std::uint32_t line = 1;
  bool in_comment = false;  // A machine file in TOML may quote a setting there.
  for (std::size_t i = 0; i < text.size(); ++i) {
    line += text[i] == '\n' ? 1 : 0;
    in_comment = text[i] == '#' || (in_comment && text[i] != '\n' && text[i] != '\r');
    if (text[i] != '$' || in_comment) continue;
    std::string_view rest = text.substr(i + 1);
    const std::string_view digits = take_all(rest, "0123456789");
    if (digits.empty() || digits.size() > 3) continue;
    if (const auto value = value_in(rest))
      settings[std::stoi(std::string(digits))] = {std::string(*value), line};
  }
  return settings;
}

/// FluidNC lists a few of Grbl's settings for the senders' sake, and keeps the rest in its YAML file.
bool is_fluidnc(const Settings& settings) {
  const auto has = [&](int number) { return settings.contains(number); };
  return std::ranges::none_of(std::array{0, 1, 11, 12, 31}, has) &&
         std::ranges::all_of(std::array{10, 13, 30, 32}, has);
}

/// grblHAL, which knows more G-code, lists settings that Grbl 1.1 lacks.
bool has_only_grbls(const Settings& settings) {
  return std::ranges::all_of(settings, [](const auto& entry) {
    const int number = entry.first;
    return number <= 6 || (number >= 10 && number <= 13) || (number >= 20 && number <= 27) ||
           (number >= 30 && number <= 32) || (number >= 100 && number <= 132 && number % 10 <= 2);
  });
}

}  // namespace

bool is_grbl_listing(const std::string& path) {
  return extension_of(path) != ".toml" && is_file(path) && !settings_in(listing_text(path)).empty();
}

MachineSettings with_grbl_settings(const std::string& path, MachineSettings settings) {
  settings.grbl_settings = path;
  if (!settings.given()) settings.machine.name = printable(from_path(to_path(path).stem()));
  return with_grbl_listing(listing_text(path), path, std::move(settings));
}

MachineSettings with_grbl_listing(std::string_view text, const std::string& path, MachineSettings settings) {
  const Settings listed = settings_in(text);
  const auto value_of = [&](int number, Range range) {
    const auto found = listed.find(number);
    if (found == listed.end()) {
      throw InputError(
          {path}, fmt::format("the listing has no ${}", number),
          is_fluidnc(listed)
              ? Message("FluidNC lists its axes only since June 2023: update it, or do without the listing.",
                        {"machine.max_feed_xy", "machine.max_feed_z", "machine.accel_xy", "machine.accel_z"},
                        "Give max_feed_xy, max_feed_z, accel_xy and accel_z under [machine].")
              : "Send $$ to the controller and save all of its answer: $110 to $122 are needed.");
    }
    return parse_quantity(found->second.value, Quantity::number, range, fmt::format("${}", number),
                          {path, found->second.line});
  };
  // Where X and Y differ, the slower stands for both.
  Machine& machine = settings.machine;
  machine.max_feed_xy_mm_min =
      std::min(value_of(110, kAxisRateRangeMmMin), value_of(111, kAxisRateRangeMmMin));
  machine.max_feed_z_mm_min = value_of(112, kAxisRateRangeMmMin);
  machine.accel_xy_mm_s2 =
      std::min(value_of(120, kAccelerationRangeMmS2), value_of(121, kAccelerationRangeMmS2));
  machine.accel_z_mm_s2 = value_of(122, kAccelerationRangeMmS2);
  if (listed.contains(113)) machine.max_feed_rotary_deg_min = value_of(113, kAxisRateRangeMmMin);
  if (listed.contains(11)) machine.junction_deviation_mm = value_of(11, {0, 100});
  settings.stated_keys.insert(settings.stated_keys.end(),
                              {"max_feed_xy", "max_feed_z", "accel_xy", "accel_z"});

  machine.arc_tolerance_mm = listed.contains(12) ? value_of(12, {0, 10}) : kGrblArcToleranceMm;
  settings.grbl = has_only_grbls(listed) && !is_fluidnc(listed);
  settings.grbl_successor = !settings.grbl;
  machine.planned_moves = settings.grbl || is_fluidnc(listed) ? kGrblPlannedMoves : kGrblHalPlannedMoves;
  if (listed.contains(398)) machine.planned_moves = static_cast<int>(value_of(398, {3, 1e5})) - 1;
  // Only grblHAL has $701, whose first bit makes F run along X, Y and Z.
  if (listed.contains(701)) {
    const bool along_xyz = static_cast<int>(value_of(701, {0, 1e6})) % 2 == 1;
    settings.rotary_feed = along_xyz ? gcode::RotaryFeed::xyz : gcode::RotaryFeed::degrees;
  }
  if (listed.contains(30))
    settings.s_range = {listed.contains(31) ? value_of(31, {0, 1e6}) : 0, value_of(30, {0, 1e6})};
  // Other settings only tell the controller by being there. grblHAL also lists the passwords of its network.
  settings.grbl_listing.clear();
  for (const auto& [number, setting] : listed) {
    const bool is_read = number <= 132 || number == 398;
    const std::string value =
        is_read && (number < 70 || number > 99) && to_number(setting.value) ? setting.value : "0";
    settings.grbl_listing += fmt::format("${}={} ", number, value);
  }
  return settings;
}

void settle_controller(MachineSettings& settings) {
  Machine& machine = settings.machine;
  if (settings.grbl || settings.grbl_successor) {
    if (machine.arc_tolerance_mm == 0) machine.arc_tolerance_mm = kGrblArcToleranceMm;
    if (machine.planned_moves == 0) machine.planned_moves = kGrblPlannedMoves;
  }
  // A dial takes no notice of S.
  if (settings.trim_router || !settings.s_range || settings.s_range->max <= settings.s_range->min)
    return settings.s_range.reset();
  const Range range = *settings.s_range;
  constexpr double kSlowestSpindleRpm = 5000;
  constexpr double kSameSpeed = 0.05;
  if (std::isfinite(machine.rpm_max) && std::abs(range.max / machine.rpm_max - 1) > kSameSpeed) return;
  settings.s_range.reset();
  if (range.max < std::max(kSlowestSpindleRpm, machine.rpm_min)) return;
  machine.rpm_max = std::min(machine.rpm_max, range.max);
  machine.rpm_min = std::clamp(range.min, machine.rpm_min, machine.rpm_max);
  settings.stated_keys.insert(settings.stated_keys.end(), {"rpm_min", "rpm_max"});
}

}  // namespace grainforce
