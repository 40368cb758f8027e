#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "gcode/read.hpp"
#include "run/codes.hpp"
#include "run/coordinates.hpp"
#include "run/cycles.hpp"
#include "run/flow.hpp"
#include "source_map.hpp"

namespace grainforce::gcode {

/// Readings that are tried only after the plain one has failed.
struct Guesses {
  bool absolute_centres = false;  ///< As under G90.1, which Mach3 can have as a setting.
  bool start_at_origin = false;   ///< For a program that only ever moves by increments.
};

/// A T word or an M6, before the move `next_move`. Which of them counts is known only at the end.
struct ToolEvent {
  std::uint32_t next_move = 0;
  int tool = kNoTool;
  bool is_change = false;
};

/// Runs a program line by line, and records its moves and what the writer needs.
class Interpreter final : private ControllerValues {
 public:
  Interpreter(SourceMap& source, const ReadOptions& options, Guesses guesses);

  /// The moves, warnings and assumptions, without tools and operations. Errors leave line() set.
  Program run();

  std::uint32_t line() const { return line_; }
  const std::vector<ToolEvent>& tool_events() const { return tool_events_; }
  bool met_broken_arc_in_default_mode() const { return broken_arc_in_default_mode_; }
  bool needs_an_origin() const { return fed_by_increments_from_unknown_ && !fed_from_known_; }

 private:
  // interpreter.cpp: the order of things within a line
  void run_lines();
  void count_run();
  void run_line();
  void run_words();
  void record_comments();
  void change_units(Units before);
  void check_letters();
  void set_feed_speed_and_tool();
  double dwell_seconds(const Word& word, bool may_be_milliseconds);
  void dwell();
  void finish_line();
  void end_program();
  void record_step(std::size_t first_move, Step::Travel travel);
  Program finish();
  std::optional<double> built_in(const ParameterId& id) const override;

  // motion.cpp: coordinates and moves
  Step::Travel use_axis_words();
  Vec3 axis_words_mm() const;
  unsigned axes_to_zero();
  void set_work_offset();
  void go_home();
  Step::Travel travel();
  void update_notation();
  void require_feed() const;
  void assume_origin();
  void move_by_words(Motion motion);
  void shape_arc(Curve& path, bool clockwise);
  void run_cycle();
  Move& add_move(const Curve& path, unsigned named_axes, bool rapid);
  void remark_on(const Move& move);
  void move_frames_to_their_origins();

  SourceMap& source_;
  const ReadOptions& options_;
  Guesses guesses_;
  Parameters parameters_{*this};
  Flow flow_{source_, parameters_};
  Program program_;
  Remarks remarks_;
  std::vector<ToolEvent> tool_events_;
  std::vector<std::uint8_t> runs_;  ///< Of each line, counted up to 2.
  std::size_t repeated_bytes_ = 0;
  std::size_t max_moves_ = 0;

  std::uint32_t line_ = 0;
  Block block_;
  Actions actions_;

  Modes modes_;
  Coordinates coordinates_;
  DrillingCycle cycle_;
  Notation notation_;
  double feed_word_ = 0;
  bool feed_in_inches_ = false;
  float rpm_ = 0;
  int selected_tool_ = kNoTool;
  double waiting_s_ = 0;
  bool at_rest_ = true;
  bool paused_since_move_ = false;
  bool leaving_compensation_ = false;
  bool modes_doubtful_ = false;  ///< A line that the operator may skip has changed a mode.
  unsigned ever_known_ = 0;
  std::size_t frames_told_ = 1;
  std::size_t inch_moves_ = 0;
  std::uint32_t end_line_ = 0;  ///< Of the latest M2 or M30, until a move follows it.
  bool stopped_ = false;

  bool moved_without_units_ = false;
  bool dwell_in_milliseconds_ = false;
  bool zeroed_after_pause_ = false;
  bool broken_arc_in_default_mode_ = false;
  bool fed_by_increments_from_unknown_ = false;
  bool fed_from_known_ = false;
};

}  // namespace grainforce::gcode
