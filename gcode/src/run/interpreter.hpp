#pragma once

#include <optional>

#include "run/flow.hpp"
#include "run/motion.hpp"
#include "run/other_runs.hpp"

namespace grainforce::gcode {

/// Runs G-code line by line, and the parts of each line in a controller's order.
class Interpreter final : private ControllerValues {
 public:
  Interpreter(SourceMap& source, Guesses guesses);

  Program run();

  /// After run() has returned or thrown: the guesses to read with again, if they are not this reading's.
  Guesses better_guesses() const;

 private:
  void run_line(std::uint32_t number, std::string_view text);
  void read_message(const CommentSpan& span);
  void run_words();
  void change_units(Units before);
  void follow_feed_of_cuts(Step::Travel travel, std::uint32_t first_move);
  void record_step(Step::Travel travel);
  void pause();
  void finish_line();
  void end_program();
  StockAxis stock_axis() const;
  std::optional<double> built_in(const ParameterId& id) const override;

  SourceMap& source_;
  Guesses guesses_;
  Block block_;
  Actions actions_;
  Controller controller_;
  Recorder recorder_;
  RotaryAxis rotary_{block_, actions_, controller_.modes, recorder_};
  Mover mover_{block_, actions_, controller_, recorder_, rotary_, guesses_};
  Parameters parameters_{*this};
  Flow flow_{source_, parameters_};
  OtherRuns other_runs_;
  Units units_in_comment_ = Units::unstated;
  double feed_of_cuts_mm_min_ = 0;
  bool stopped_ = false;
  bool finished_ = false;
  bool inch_stated_late_ = false;
  bool raised_a_fresh_tool_ = false;
};

}  // namespace grainforce::gcode
