#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "engine/good_job.hpp"
#include "engine/job.hpp"
#include "gcode/read.hpp"
#include "setup/builtin_machines.hpp"
#include "setup/table_reader.hpp"

namespace grainforce {

inline constexpr Range kAxisRateRangeMmMin{1, 1e7};
inline constexpr Range kAccelerationRangeMmS2{0.1, 1e9};

/// A machine as the user's flags and files describe it. The default value is "no machine".
struct MachineSettings {
  Machine machine;
  double feed_force_n = kInfinity;
  double lift_n = kInfinity;
  std::string source;      ///< The built-in name or the file that it starts from; may be empty.
  bool estimated = false;  ///< It starts from a built-in machine.
  std::optional<BuiltinSpindle> spindle;  ///< The built-in one that it starts from.
  std::string grbl_settings;              ///< The file with GRBL's `$$` listing, if one is laid over it.
  std::string grbl_listing;               ///< Its settings, as "$110=5000 $111=5000".
  std::vector<std::string> stated_keys;
  bool grbl = false;             ///< The controller is plain Grbl, which lacks cycles and compensation.
  bool grbl_successor = false;   ///< It is grblHAL or FluidNC.
  std::optional<Range> s_range;  ///< GRBL's $31 and $30: the S of no output, and of full output.
  bool trim_router = false;      ///< Its speed is set on a dial, and its collet takes at most 1/4 in.
  std::optional<gcode::RotaryFeed> rotary_feed;  ///< Where its controller's reading is known.
  std::optional<double> rpm;
  std::optional<bool> z_points_down;
  std::vector<Message> assumptions;
  std::vector<GoodJob> good_jobs;

  bool given() const { return !machine.name.empty(); }
  bool limits_loads() const;
};

/// --machine NAME|FILE.
MachineSettings machine_from_flag(const std::string& name_or_file, const Location& where);

/// The same frame with a built-in spindle. All that was said of the old spindle goes, its real speed too.
MachineSettings with_spindle(MachineSettings settings, std::string_view name, const Location& where);

/// The [machine] of a job file. One that names no machine changes `base`.
MachineSettings read_machine_table(const TableReader& table, MachineSettings base);

/// The keys of a [machine] that reads back as this one, but for its good jobs.
std::string machine_keys_text(const MachineSettings& settings);

/// The values that bound a job, for people: "450 W, 89 N, 10000-30000 rpm, ...".
std::string describe_machine(const Machine& machine, bool inch);

}  // namespace grainforce
