#pragma once

#include <array>
#include <cstdint>
#include <exception>
#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "engine/finish.hpp"
#include "engine/job.hpp"
#include "engine/limits.hpp"
#include "engine/setup_checks.hpp"
#include "engine/stretches.hpp"
#include "engine/verdict.hpp"
#include "gcode/program.hpp"

namespace grainforce {

struct RunControl {
  int threads = 0;  ///< 0: every core.
  /// Told the share done, which never falls, from any thread but one at a time. False cancels the run.
  std::function<bool(double)> progress;
};

/// Thrown when RunControl::progress returns false.
struct Cancelled : std::exception {
  const char* what() const noexcept override { return "cancelled"; }
};

/// Into gcode::Program::moves; `end` is past the last.
struct MoveRange {
  std::size_t first = 0;
  std::size_t end = 0;
};

/// The conditions in forcemodel::ValidRange, and then any of them.
enum RangeCheck : std::uint8_t {
  kChipRange,
  kSpeedRange,
  kDensityRange,
  kHelixRange,
  kRakeRange,
  kAnyRange,
  kRangeChecks
};

/// The largest values along one move, and its sums. All are 0 for a move in air or one that was not checked.
/// A rapid has only `removed_mm3`, where it hits the stock.
struct MoveResult {
  float power_w = 0;
  float peak_force_n = 0;
  float chip_mm = 0;
  float grain_angle_deg = 0;  ///< Where the load is largest.
  float load = 0;
  float removed_mm3 = 0;
  float energy_j = 0;
  float density_kg_m3 = 0;  ///< The mean of the removed wood.
  float time_s = 0;         ///< With acceleration and cornering, and any dwell before it.
  /// Into Analysis::stretches, in order. A move that cuts nothing has none; any other is covered by them.
  std::uint32_t first_stretch = 0;
  std::uint32_t stretch_count = 0;
  std::array<std::uint8_t, kRangeChecks> outside_range_percent{};  ///< Of the removed wood.
  bool checked = true;  ///< False for a feed move that could not be simulated; it keeps its feed.

  /// Along the move that this is the result of, at its programmed feed.
  float mean_power_w(const gcode::Move& move) const {
    return energy_j > 0 ? static_cast<float>(energy_j * move.feed_mm_min / (60 * move.length_mm())) : 0;
  }
};

enum class Cause : std::uint8_t { full_slot, corner, plunge, ramp, across_grain, dense_wood, heavy_cut };

/// What to type into the CAM for a toolpath that is too deep.
struct CamSettings {
  double depth_per_pass_mm = 0;
  double feed_mm_min = 0;

  bool operator==(const CamSettings&) const = default;
};

/// What would hold the limits. Feed and depth are rounded down to a step of the user's unit.
struct Advice {
  /// Where the overload is fixable, the feed that fixes it. Otherwise the floor, which is still too heavy.
  double feed_mm_min = 0;
  std::optional<CamSettings> passes;  ///< Those of its operation.
  /// For a tool with a nose, which layers may not ease: the depth in all that holds them at the floor.
  std::optional<double> total_depth_mm;
  std::optional<double> rpm;   ///< A lower speed that holds them at the full depth...
  double rpm_feed_mm_min = 0;  ///< ...with this feed.
  bool exempt = false;         ///< The user keeps this move's feed, whatever the advice.
  /// Where the blank turns, feeds are speeds over it and not the F word: the feed over the programmed one.
  std::optional<double> feed_share;

  bool operator==(const Advice&) const = default;
};

/// A stretch of the path that is over a limit, described at its worst place.
struct Overload {
  std::uint32_t first_line = 0;
  std::uint32_t last_line = 0;
  std::uint32_t first_move = 0;  ///< Into gcode::Program::moves.
  std::uint32_t last_move = 0;
  std::uint32_t worst_move = 0;
  std::uint32_t worst_stretch = 0;  ///< Into Analysis::stretches.
  LimitShare worst;
  Vec3 position;  ///< Of the tool's tip, in the program's coordinates.
  Cause cause = Cause::heavy_cut;
  bool fixable = true;  ///< A feed at or above the floor holds the limits all along it.
  Advice advice;
};

/// Moves that share a fault which is no overload.
struct Finding {
  enum class Kind : std::uint8_t {
    rapid_through_stock,  ///< `amount` is the first move's volume in mm³.
    rapid_ends_in_stock,  ///< It starts at an unknown place.
    rapid_among_cuts,     ///< Either of those on a guessed board, where the cuts show that there is wood.
    spindle_off,
    no_rpm,
    compensated,
    unknown_start,
    unmodelled_tool,
    beyond_flutes,    ///< `amount` is the greatest depth in mm.
    deep_slot,        ///< Likewise.
    downcut_plunge,   ///< Likewise.
    above_upcut_tip,  ///< A compression bit lifts the top face. `amount` is the depth in mm.
    below_floor,      ///< `amount` is the share of the tool's cutting length.
    above_axis_rate,
    // The next three are of gcode::OtherFeed. `amount` is the highest load at that feed.
    feed_on_rapid,
    fabmo_plunge,
    wincnc_arc,
    not_roughed,  ///< A finishing pass is overloaded over the share `amount` of its length.
  };
  Kind kind = Kind::rapid_through_stock;
  std::uint32_t first_move = 0;
  std::uint32_t count = 0;
  double amount = 0;
};

/// What keeps a feed from rising.
struct FeedBound {
  enum class Kind : std::uint8_t { load, finish, through_cut, plunge, axis_rate, max_factor, kept };
  Kind kind = Kind::load;
  Limit limit = Limit::power;  ///< Of a load.

  auto operator<=>(const FeedBound&) const = default;  // NOLINT(modernize-use-nullptr): a false alarm
};

/// The moves of one tool in one operation. Rows come in order of first use.
struct OperationSummary {
  int tool = gcode::kNoTool;
  std::uint32_t operation = 0;  ///< Into gcode::Program::operations.
  double time_s = 0;
  double max_power_w = 0;
  double max_peak_force_n = 0;
  double allowed_power_w = kInfinity;  ///< By power or torque, at the rpm where the power peaks.
  double load = 0;
  Limit limit = Limit::power;
  FeedBound limited_by;  ///< Where feeds were raised, for most of its time in wood. Otherwise `limit`.
  std::optional<CamSettings> passes;  ///< Where it is too deep, and shallower passes would hold the limits.
};

struct Summary {
  double machine_time_s = 0;
  double removed_mm3 = 0;
  double energy_j = 0;
  double max_power_w = 0;
  double max_peak_force_n = 0;
  double max_load = 0;
  std::uint32_t unchecked_moves = 0;
  Verdict verdict = Verdict::within_limits;
  std::optional<double> fastest_time_s;  ///< About the time with every place at its highest feed.
};

struct Analysis {
  Summary summary;
  std::vector<OperationSummary> operations;
  std::vector<Overload> overloads;  ///< Worst first.
  std::vector<Finding> findings;
  std::vector<Doubt> doubts;  ///< The job's and the walk's.
  /// The share of the removed wood that is cut outside each of the law's ranges.
  std::array<double, kRangeChecks> outside_range{};
  std::vector<MoveResult> moves;  ///< One for each of gcode::Program::moves, rapids too.
  StretchStore stretches;
  SetupChecks setup;
  std::optional<Finish> finish;  ///< Absent where the grain is unknown.

  std::span<const Stretch> stretches_of(std::size_t move) const {
    return stretches.run(moves[move].first_stretch, moves[move].stretch_count);
  }
};

/// Walks the path through the stock and holds the loads against the job's limits.
/// The result is the same, bit for bit, for any number of threads, but for the stretches' numbers.
Analysis analyze(const gcode::Program& program, const Job& job, const RunControl& control = {});

/// When each move begins, after any dwell before it, from the program's start.
std::vector<double> start_times_s(const gcode::Program& program, const Analysis& analysis);

}  // namespace grainforce
