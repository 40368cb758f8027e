#pragma once

#include <memory>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/option_names.hpp"
#include "base/quantity.hpp"
#include "engine/job.hpp"
#include "gcode/header.hpp"
#include "gcode/read.hpp"
#include "setup/tool_spec.hpp"

namespace grainforce {

struct ProgramText {
  std::string name;
  std::shared_ptr<const std::string> bytes;
};

/// A program that has already run on the stock, with the tools that serve only it.
struct EarlierSpec {
  std::string path;
  std::vector<ToolSpec> tools;
  /// Of a program of the same job. It is not read again, and keeps the tools of its own run.
  std::shared_ptr<const std::string> bytes;
  std::optional<int> flip;  ///< The board was then turned over about X (0) or Y (1).
};

/// The job options of the command line, as plain values. Each overrides the job file.
struct JobOptions {
  std::string job_file;
  /// A job file's bytes, read in place of `job_file`, which then only names it and anchors its paths.
  std::optional<std::string> job_text;
  std::string settings_file;  ///< The user's own defaults; empty for none.

  std::optional<std::string> material;  ///< A name or a file.
  std::optional<std::string> model;     ///< The law, in place of the material's own.
  std::optional<std::string> machine;   ///< A name or a file.
  std::optional<std::string> spindle;   ///< A name, in place of the machine's own.
  std::string grbl_settings;            ///< A file with GRBL's `$$` listing, which is laid over the machine.
  std::optional<std::string> grain;     ///< As written after --grain.
  std::optional<std::string> stock;     ///< As written after --stock.
  std::optional<double> thickness_mm;
  std::optional<gcode::ZeroHeight> z_zero;
  std::vector<Box> clamps;
  std::optional<int> rotary_axis;  ///< 0 for X, 1 for Y.
  std::optional<gcode::RotaryFeed> rotary_feed;
  std::vector<ToolSpec> tools;
  std::set<int> tools_of_other_programs;  ///< That these options serve too, so that none is called unused.
  std::vector<std::string> tool_libraries;
  std::vector<EarlierSpec> after;
  std::optional<bool> in_order;
  std::vector<ProgramText> before_in_order;  ///< They run after those of `after`.
  std::optional<double> rpm;
  std::optional<bool> report_inch;
  std::optional<bool> program_inch;       ///< For a program that states no unit.
  std::optional<bool> wear_compensation;  ///< Under G41 and G42 the path is already the tool's centre.
  std::optional<double> max_power_w;
  std::optional<double> max_force_n;
  std::optional<double> safety_factor;
  std::optional<double> max_factor;
  std::optional<bool> fastest;
  std::optional<bool> choose_rpm;
  std::optional<bool> keep_finish;
  std::optional<bool> add_passes;
  std::optional<double> min_chip_mm;
  std::optional<double> finish_chip_mm;
  std::vector<int> exempt_tools;
  std::vector<std::string> exempt_operations;
  std::vector<LineRange> exempt_lines;
  int threads = 0;        ///< 0: every core.
  std::string good_jobs;  ///< [[machine.good_job]] tables that a calling program keeps for the machine.
  FieldLabels fields;     ///< Of a calling program that has a form.

  // A calling program's own physics, in place of the material's law and of any grain that is given.
  std::shared_ptr<const forcemodel::Law> law;
  std::shared_ptr<const grainfield::Field> grain_field;
};

struct JobOptionInfo {
  std::string_view name;        ///< "--max-power".
  std::string_view value_name;  ///< "W". Empty for a switch, whose value is "true" or "false".
  std::string_view help;
  bool repeatable = false;
};

/// Every job option, in the order of --help.
std::span<const JobOptionInfo> job_option_list();

/// Sets one option from its text, as the command line does; `name` may lack the dashes. A repeatable option
/// adds to its list. Throws InputError for an unknown name or a bad value.
void set_job_option(JobOptions& options, std::string_view name, std::string_view value);

/// Reads "120" or "120-480".
LineRange parse_line_range(std::string_view text, const Location& where);

// The ranges that flags and job files share.
inline constexpr Range kRpmRange{1, 1e6};
inline constexpr Range kLimitRange = positive(1e9);
inline constexpr Range kSafetyFactorRange{1, 100};
inline constexpr Range kMaxFactorRange{1, 100};
inline constexpr Range kMinChipRangeMm = positive(10);
inline constexpr Range kThicknessRangeMm = positive(1e4);

}  // namespace grainforce
