#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include "run/boards.hpp"
#include "run/compensation.hpp"
#include "run/controller.hpp"
#include "text/block.hpp"
#include "warning_list.hpp"

namespace grainforce::gcode {

/// A T word or an M6, before the move `next_move`. Which of them counts is known only at the end.
struct ToolEvent {
  std::uint32_t next_move = 0;
  int tool = kNoTool;
  bool is_change = false;
  bool is_bare = false;  ///< An M6 with no T on its line.
  std::uint32_t line = 0;
};

/// Refuses a point that no machine reaches.
void check_range(Vec3 point_mm);

/// Builds a Program, and the SourceMap for its writer, from what a controller does. It knows no syntax, so
/// the interpreter of each dialect can drive it.
class Recorder {
 public:
  Recorder(SourceMap& source, Controller& controller);

  /// All that follows belongs to this line. Refuses loops that run for too long.
  void begin_line(std::uint32_t number) {
    line_ = number;
    if (runs_[number] != Runs::never) return count_repeat();
    runs_[number] = Runs::once;
  }
  std::uint32_t line() const { return line_; }
  bool has_run(std::uint32_t line) const { return runs_[line] != Runs::never; }
  bool line_is_repeated() const { return runs_[line_] == Runs::again; }

  /// Takes the controller along `path`, which makes `named_axes` known. A feed of 0 is a rapid.
  Move& add_move(const Curve& path, unsigned named_axes, double feed_mm_min);
  std::uint32_t move_count() const { return static_cast<std::uint32_t>(program_.moves.size()); }
  std::span<Move> moves() { return program_.moves; }
  bool is_full() const { return program_.moves.size() >= max_moves_; }

  /// Ends a line that moves or sets the feed. The caller sets the flags.
  Step& add_step(Step::Travel travel);
  void add_comment(const CommentSpan& span, bool alone);
  enum class ToolWord : std::uint8_t { select, change, bare_change, set };  // T, T with M6, M6, M61
  void add_tool_event(ToolWord word);
  void add_spindle_line(bool sets_speed, bool starts);
  void add_other_feed(const OtherFeed& other) { program_.other_feeds.push_back(other); }

  /// Another run may leave or join this one here.
  void note_fork() { has_forked_ = true; }
  bool has_forked() const { return has_forked_; }  ///< Since the last step.
  /// The operator may change the board here.
  void note_pause() { has_paused_ = true; }

  /// How many stretches between tool changes and pauses have cut so far.
  int stretches_cut() const { return stretches_cut_; }
  /// Whether a feed move has done more than lower the tool toward Z0.
  bool is_past_approach() const { return is_past_approach_; }
  /// The moves so far were read in the unit that the program now states.
  void confirm_unit() { program_.unit_assumed = false; }

  void warn(std::string_view kind, const Message& message, int topic = 0) {
    warnings_.add(line_, kind, message, topic);
  }
  void warn_at(std::uint32_t line, std::string_view kind, const Message& message) {
    warnings_.add(line, kind, message);
  }
  void warn_for_grbl(std::string_view message) {
    beyond_grbl_.add(line_, "beyond_grbl", message, std::hash<std::string_view>{}(message));
  }
  void note_idle_for_grbl(std::string what) { program_.idle_for_grbl.insert(std::move(what)); }
  /// Says that the controller's length_row is not the length of the tool in the spindle.
  void warn_of_length_row();
  void assume(const Message& sentence);  ///< Each sentence is kept once.

  Boards& boards() { return boards_; }
  Dialect& dialect() { return source_.dialect; }
  const ReadOptions& options() const { return source_.options; }
  bool is_translation() const { return source_.is_translation; }

  /// The line of the latest program end, until a cut follows it; otherwise 0.
  std::uint32_t end_line = 0;

  /// The program, with its tools and operations.
  Program finish();

 private:
  enum class Runs : std::uint8_t { never, once, again };

  void count_repeat();
  void remark_on_cut(const Move& move);
  void move_frames_to_their_origins();

  SourceMap& source_;
  Controller& controller_;
  Program program_;
  WarningList warnings_;
  WarningList beyond_grbl_;
  Boards boards_{controller_.coordinates, program_, warnings_};
  std::vector<ToolEvent> tool_events_;
  bool has_m6_ = false;
  std::vector<OffsetChange> offset_changes_{1};
  /// The moves that end with an axis unknown, and their known axes.
  std::vector<std::pair<std::uint32_t, unsigned>> partly_known_;
  std::vector<Runs> runs_;  ///< Of each line.
  std::uint32_t line_ = 0;
  std::uint32_t first_move_of_step_ = 0;
  std::size_t repeated_bytes_ = 0;
  std::size_t max_moves_ = 0;
  std::size_t frames_told_ = 1;
  std::size_t inch_moves_ = 0;
  int stretches_cut_ = 0;
  bool is_past_approach_ = false;
  bool has_forked_ = false;
  bool has_paused_ = false;
};

}  // namespace grainforce::gcode
