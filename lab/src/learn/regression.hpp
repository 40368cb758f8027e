#pragma once

#include "learn/warp.hpp"

namespace grainforce::learn {

/// A straight line through readings against watts, by least squares.
class LineFit {
 public:
  void add(double watts, double reading) {
    count_ += 1;
    const double dx = watts - mean_x_, dy = reading - mean_y_;
    mean_x_ += dx / count_;
    mean_y_ += dy / count_;
    xx_ += dx * (watts - mean_x_);
    xy_ += dx * (reading - mean_y_);
    yy_ += dy * (reading - mean_y_);
  }

  double count() const { return count_; }
  double slope() const { return xx_ > 0 ? xy_ / xx_ : 0; }
  double intercept() const { return mean_y_ - slope() * mean_x_; }
  double r() const { return xx_ * yy_ > 0 ? xy_ / std::sqrt(xx_ * yy_) : 0; }

 private:
  double count_ = 0, mean_x_ = 0, mean_y_ = 0, xx_ = 0, xy_ = 0, yy_ = 0;
};

/// How well a warp's readings follow the program.
struct Regression {
  LineFit line;
  double r = 0;  ///< Of the single windows, which `line` may have smoothed.
  std::size_t window_count = 0;
  double most_power_w = 0;
  double most_reading = 0;
  double lag_s = 0;    ///< The meter's time constant.
  double delay_s = 0;  ///< Of the readings behind the warp.
  double slowness = 1;
  double covered = 0;
  double slipped = 0;            ///< The share of the time by which the warp departs from an even pace.
  std::vector<TraceStep> trace;  ///< With watts as `predicted`.
};

/// With `find_lag`, it also tries the ways in which a meter may smooth and delay.
Regression regress(const Timeline& timeline, const Warp& warp, bool find_lag);

/// Expectations to start a warp from: those under which the program, or a part of it, fits best unwarped.
std::vector<Expectation> first_expectations(const Timeline& timeline, const LogSteps& log);

}  // namespace grainforce::learn
