#pragma once

#include <optional>
#include <string>
#include <vector>

#include "setup/options.hpp"
#include "setup/table_reader.hpp"

namespace grainforce {

/// A key of [limits].
struct LimitKey {
  std::string_view key;
  double Limits::*member;
  Quantity quantity;
  Range range;
  std::string_view unit;
};

std::span<const LimitKey> limit_keys();

/// A job file or the settings file. The default value is an empty one. The tables are read by those
/// who know their keys.
struct JobFile {
  std::string name;
  TableReader root;
  TableReader stock;
  TableReader material;
  TableReader grain;
  TableReader machine;
  TableReader limits;  ///< Checked against limit_keys().
  TableReader feed;
  std::vector<Box> clamps;
  std::vector<ToolSpec> tools;
  std::vector<std::string> tool_libraries;
  std::vector<EarlierSpec> after;
  std::optional<bool> in_order;
  std::optional<bool> report_inch;
  std::optional<bool> program_inch;
  std::optional<bool> wear_compensation;
  std::optional<int> rotary_axis;
  std::optional<gcode::RotaryFeed> rotary_feed;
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
};

JobFile read_job_file(const TableReader& root);

/// As read_job_file, but it refuses what belongs to one program only.
JobFile read_settings_file(const TableReader& root);

}  // namespace grainforce
