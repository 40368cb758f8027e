#pragma once

#include <optional>
#include <string>
#include <vector>

#include "gcode/read.hpp"
#include "grain/grain_settings.hpp"
#include "job/job_file.hpp"
#include "setup/machines.hpp"
#include "setup/material_settings.hpp"
#include "stock/stock_settings.hpp"
#include "tools/tool_choice.hpp"

namespace grainforce {

/// All that the user has said, with the flags laid over the job file and that over the settings file.
/// Nothing here depends on the program's text.
struct JobSources {
  JobFile job_file;
  JobFile settings;

  MaterialSettings material;
  GrainSettings grain;
  StockSettings stock;
  MachineSettings machine;
  std::vector<Box> clamps;
  ToolSources tools;
  std::vector<EarlierSpec> after;

  Limits limits;                           ///< The machine's included.
  std::vector<std::string> stated_limits;  ///< Keys of [limits].
  std::optional<double> rpm;
  std::optional<double> max_factor;  ///< Infinite for --fastest.
  bool choose_rpm = false;
  bool keep_finish = false;
  bool add_passes = false;
  std::optional<double> min_chip_mm;
  std::optional<double> finish_chip_mm;
  std::optional<bool> report_inch;
  gcode::Units program_units = gcode::Units::unstated;
  bool program_units_are_usual = false;  ///< They come from the settings file.
  std::optional<gcode::Compensation> compensation;
  std::optional<int> rotary_axis;
  std::optional<gcode::RotaryFeed> rotary_feed;  ///< The user's, or else the machine's.

  std::vector<std::string> from_settings;  ///< What the settings file gave, for people.
  std::vector<Message> assumptions;
  std::vector<std::string> files;  ///< Every file that the options name, directly or not.

  bool states_limit(std::string_view key) const {
    return std::ranges::find(stated_limits, key) != stated_limits.end();
  }
};

/// Reads the files that the options name, but for programs, solids, maps and photos. `program_inch` helps
/// with tool tables that state no unit. Throws InputError.
JobSources read_sources(const JobOptions& options, std::optional<bool> program_inch);

}  // namespace grainforce
