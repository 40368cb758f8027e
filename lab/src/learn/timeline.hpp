#pragma once

#include <vector>

#include "base/load_log.hpp"
#include "engine/analysis.hpp"
#include "engine/move_speeds.hpp"

// The program and the log, each as a function of its own clock, and in even steps of it.
namespace grainforce::learn {

struct ProgramStep {
  float sideways_w = 0;
  float plunge_w = 0;      ///< The law is least sure of this, so a reading may show it or not.
  bool is_unsure = false;  ///< The spindle stands or changes speed, or a cut was not simulated.
  bool may_pause = false;  ///< It holds a tool change or a programmed stop.
  std::uint32_t first_line = 0;
  std::uint32_t last_line = 0;
  Box reach;
};

class Timeline {
 public:
  Timeline(const gcode::Program& program, const Job& job, const Analysis& analysis);

  double duration_s() const { return duration_s_; }
  const std::vector<double>& starts_s() const { return starts_s_; }
  Vec3 position_at(double time_s) const;
  ProgramStep mean_over(double from_s, double to_s) const;  ///< Only its powers and `is_unsure`.
  std::vector<ProgramStep> steps(double step_s) const;

 private:
  /// A rate that is constant over spans of time, kept as its running sum.
  class Integral {
   public:
    void add(double from_s, double to_s, double amount);
    double between(double from_s, double to_s) const { return up_to(to_s) - up_to(from_s); }

   private:
    double up_to(double time_s) const;
    std::vector<double> times_s_{0};
    std::vector<double> sums_{0};
  };

  const gcode::Program& program_;
  std::vector<MoveSpeeds> speeds_;
  std::vector<double> starts_s_;
  double duration_s_;
  Integral sideways_j_;
  Integral plunge_j_;
  Integral unsure_s_;
};

/// The steps as a meter of the first order shows them. Its time constant and its delay are in steps.
std::vector<ProgramStep> as_metered(std::vector<ProgramStep> steps, double lag, double delay);

struct LogStep {
  float reading = 0;  ///< The mean; not a number in a gap.
  int row = -1;       ///< The row that is nearest to the step's middle, if it has any.
};

struct LogSteps {
  double start_s = 0;
  double step_s = 1;
  std::vector<LogStep> steps;

  double middle_s(std::size_t step) const { return start_s + (static_cast<double>(step) + 0.5) * step_s; }
};

/// How often a log has a row.
struct Sampling {
  double period_s = 0;
  double longest_hold_s = kInfinity;  ///< A longer wait for the next row is a gap.
};

Sampling sampling_of(const LoadLog& log);
LogSteps log_steps(const LoadLog& log, Sampling sampling, double from_s, double to_s, double step_s);

/// The value that this share of them lies below; 0 where there are none.
double quantile(std::vector<double> values, double share);

}  // namespace grainforce::learn
