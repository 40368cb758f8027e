#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "base/option_names.hpp"
#include "engine/limit_kinds.hpp"
#include "engine/machine.hpp"
#include "engine/verdict.hpp"
#include "forcemodel/cutter.hpp"
#include "forcemodel/law.hpp"
#include "gcode/program.hpp"
#include "geometry/stock.hpp"
#include "grainfield/field.hpp"

namespace grainforce {

struct Tool {
  forcemodel::Cutter cutter;
  std::string name;  ///< For people, such as "6.35 mm flat".
  bool flute_length_known = false;
  bool modelled = true;    ///< False for a bit that undercuts: its moves are not checked, and remove nothing.
  bool in_doubt = false;   ///< It may be another bit, so none of its feeds rises and it keeps its speed.
  double min_chip_mm = 0;  ///< The feed floor, per tooth.
  double max_chip_mm = kInfinity;
  double max_plunge_chip_mm = kInfinity;
  double nut_mm = 0;  ///< The collet nut's diameter. It sits at the stick-out.
  bool stickout_known = false;
  std::optional<double> max_rpm;  ///< The bit's own top speed, where the user gave it.
  // What jobs that ran well have proved for this bit on this machine. No safety factor applies.
  LoadsByLimit proven_to_pass;  ///< A load up to this passes, whatever its limit.
  LoadsByLimit raised_up_to;    ///< No feed is raised beyond this load.
};

/// By T number, with an entry for every gcode::Move::tool of a feed move, gcode::kNoTool included.
using Tools = std::map<int, Tool>;

/// The limits in force, the machine's included. A load passes when load × safety_factor ≤ limit.
struct Limits {
  double power_w = kInfinity;
  double torque_nm = kInfinity;
  double force_n = kInfinity;
  double feed_force_n = kInfinity;
  double lift_n = kInfinity;
  double tool_stress_mpa = 1000;
  double deflection_mm = 0.2;
  double safety_factor = 1.4;

  /// Whether anything but the tool bounds the loads.
  bool bound_the_machine() const {
    return std::isfinite(std::min({power_w, torque_nm, force_n, feed_force_n, lift_n}));
  }
};

struct LineRange {
  std::uint32_t first = 0;
  std::uint32_t last = 0;
};

struct FeedRules {
  double max_factor = 1;  ///< Infinite where only the limits and the machine bound a feed.
  bool choose_rpm = false;
  bool keep_finish = false;  ///< No feed rises on a move that leaves a surface of the final piece.
  bool add_passes = false;
  bool estimate_fastest = false;  ///< An analysis also finds Summary::fastest_time_s.
  /// The most feed per tooth where a finished surface is cut against the grain.
  double finish_chip_mm = kInfinity;
  // Exempt moves keep their feed; their overloads are still reported.
  std::vector<int> exempt_tools;
  std::vector<std::uint32_t> exempt_operations;  ///< Into gcode::Program::operations.
  std::vector<LineRange> exempt_lines;
  std::string comment;  ///< For the top of a rewritten program.
};

/// A program that has already run on this stock.
struct EarlierProgram {
  std::shared_ptr<const gcode::Program> program;  ///< Shared, so that a job is cheap to copy.
  Tools tools;
};

/// What is known of the fibres' direction. They are `known` where any part of the stock has one.
enum class Fibres : std::uint8_t { unknown, known, none };

/// Everything about one run but the program, with every default and guess settled.
struct Job {
  std::shared_ptr<const geometry::Stock> stock;
  /// There may be wood above `stock`. False for a stated box or solid, a box in the comments, and a board
  /// whose thickness and Z0 the user or the comments gave: that has no edges, but it covers every cut, so
  /// its air is real air.
  bool stock_guessed = false;
  double sure_top_mm = kInfinity;  ///< Of a guessed stock: between the cuts, the wood is at least this high.
  /// The text's Z grows into the work. The job, and the programs that go with it, have every Z negated.
  bool z_points_down = false;
  std::optional<double> underside_mm;  ///< Of the stock, unless that is a guess.
  std::vector<Box> clamps;
  /// The stock turns about this, or earlier programs cut it while it lay the other way up. What sees a stock
  /// from above only must then leave it alone.
  std::optional<StockAxis> axis;
  bool is_rotary = false;  ///< It is the first of those. `stock` and `grain` are as they stand at 0°.
  std::vector<EarlierProgram> earlier;

  std::string material_name;
  std::shared_ptr<const forcemodel::Law> law;
  std::shared_ptr<const grainfield::Field> grain;
  Fibres fibres = Fibres::unknown;

  Tools tools;
  Machine machine;
  std::optional<double> rpm;         ///< In place of every S...
  std::map<int, double> tool_rpm;    ///< ...but for these tools. Empty without `rpm`.
  std::map<float, double> rpm_of_s;  ///< Without `rpm`: the speed taken for an S that is not the real one.
  Limits limits;
  FeedRules feed;
  bool report_inch = false;  ///< Text for people gives lengths and feeds in inches.

  std::vector<Doubt> doubts;
  // For the reports; the engine does not read them.
  std::string grain_name;  ///< To follow "grain": "along X". May be empty.
  FieldLabels fields;
  std::vector<Message> assumptions;  ///< The program's own included.
  std::vector<Warning> warnings;     ///< From settling the job; not the program's own.
};

/// Turns a program whose Z points down into one whose Z points up, and back.
gcode::Program with_z_negated(gcode::Program program);

/// The highest that the stock reaches, at any angle.
double stock_top_mm(const Job& job);

/// A point of the job in the coordinates of the program's text.
inline Vec3 as_written(const Job& job, Vec3 point) {
  return {point.x, point.y, job.z_points_down ? -point.z : point.z};
}

inline double running_rpm(const Job& job, const gcode::Move& move) {
  if (!job.rpm) {
    const auto taken = job.rpm_of_s.find(move.rpm);
    return taken == job.rpm_of_s.end() ? move.rpm : taken->second;
  }
  const auto own = job.tool_rpm.find(move.tool);
  return own == job.tool_rpm.end() ? *job.rpm : own->second;
}

}  // namespace grainforce
