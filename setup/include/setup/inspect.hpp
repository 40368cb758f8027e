#pragma once

#include <optional>
#include <set>
#include <string>
#include <vector>

#include "gcode/header.hpp"
#include "setup/options.hpp"

namespace grainforce {

/// A tool that makes a feed move. Its `spec` has the program's T number, and may lack any size.
struct InspectedTool {
  ToolSpec spec;
  std::uint32_t first_line = 0;
  bool borrowed = false;             ///< An earlier program's, which only the job's own tools describe.
  std::string library_fault;         ///< Why its library gives no tool.
  std::vector<ToolSpec> candidates;  ///< The library's entries that it may be.
};

/// A program that has already run.
struct InspectedEarlier {
  std::string name;
  bool unit_assumed = false;
  std::vector<InspectedTool> tools;
};

/// What the options and their files state. An empty name is one that they leave open.
struct StatedJob {
  std::string material;
  std::string machine;
  std::string spindle;  ///< The built-in one, stated or the machine's own.
  bool grain = false;
  bool stock = false;
  bool limits = false;     ///< Beside the machine's.
  bool speeds_up = false;  ///< Feeds may rise.
  bool choose_rpm = false;
  bool add_passes = false;
  std::optional<double> rpm;
};

/// What a form needs in order to ask only for what is missing.
struct Inspection {
  gcode::Header header;
  bool inch = false;
  bool unit_assumed = false;
  bool compensated = false;     ///< It uses G41 or G42.
  std::set<double> speeds_rpm;  ///< Of its feed moves.
  Box feed_bounds;              ///< Of the tool's tip; empty where no feed move is known.
  bool z_points_down = false;
  bool rotary = false;  ///< It or an earlier program turns the stock.
  std::vector<InspectedTool> tools;
  std::vector<InspectedEarlier> earlier;
  Box mesh_bounds;  ///< Of a stock from an STL file, in the file's own numbers; else empty.
  StatedJob stated;
  std::string job_file_json;  ///< The job file as it is written.
};

/// Unlike prepare_job, it refuses no missing value, only files that cannot be read. Throws InputError.
Inspection inspect_job(const gcode::Program& program, const JobOptions& options);

}  // namespace grainforce
