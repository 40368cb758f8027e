#pragma once

#include "lab/log_fit.hpp"
#include "learn/timeline.hpp"

namespace grainforce::learn {

/// How the log is expected to follow the program.
struct Expectation {
  double idle = 0;
  double per_watt = 1;
  double slowness = 1;
  double lag_s = 0;  ///< The meter's time constant.
  LogFit::Guide guide = LogFit::Guide::load;
  double position_scale = 1;  ///< With the offset, it takes the log's positions to the program's.
  Vec3 position_offset;
  bool checks_lines = false;  ///< Beside the positions, which do not tell one depth's pass from the next.
};

struct Placement {
  double program_s = 0;  ///< At the middle of the log's step.
  bool is_paused = false;
};

/// Which time of the program each step of the log shows, from the step `first` on.
struct Warp {
  LogSteps log;
  Expectation expected;
  std::size_t first = 0;
  std::vector<Placement> places;
  double cost = kInfinity;
  double guide_miss = 0;  ///< From 0, where positions or lines agree throughout, to 1.
  int unplanned_pauses = 0;

  double program_step_s() const { return log.step_s / expected.slowness; }
};

/// The power of the program's heavier cuts.
double typical_power_w(const std::vector<ProgramStep>& steps);

/// Dynamic time warping: the cheapest way through both, where a misread step, a slip of the clock and a pause
/// each have a price. With `near`, it looks only close to that coarser warp.
Warp warp(const Timeline& timeline, const LoadLog& log, LogSteps steps, const Expectation& expected,
          const Warp* near = nullptr);

}  // namespace grainforce::learn
