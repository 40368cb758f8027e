#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "base/text.hpp"
#include "gcode/header.hpp"
#include "gcode/read.hpp"
#include "gcode/syntax.hpp"

namespace grainforce::gcode {

/// How the numbers of a line become millimetres in a frame.
struct Notation {
  Vec3 offset_mm;         ///< Added to an absolute coordinate.
  double feed_scale = 1;  ///< From M220: the machine runs at this multiple of each F.
  bool inch = false;
  bool incremental = false;
  bool absolute_centres = false;
  bool inverse_time = false;

  double mm_per_unit() const { return inch ? kMmPerInch : 1; }
  friend bool operator==(const Notation&, const Notation&) = default;
};

/// One run of a line that moves or that sets the feed.
struct Step {
  enum class Travel : std::uint8_t { none, rapid, feed };

  double feed_word = 0;  ///< The F in force, as it was written; 0 where there is none.
  std::uint32_t line = 0;
  std::uint32_t first_move = 0;  ///< Its moves end where the next step's begin.
  std::uint32_t notation = 0;    ///< Into SourceMap::notations.
  Travel travel = Travel::none;
  Plane plane = Plane::xy;
  bool sets_feed : 1 = false;       ///< It has an F word, or switches between G93 and G94.
  bool feed_in_inches : 1 = false;  ///< The unit in force when that F was read.
  bool optional : 1 = false;        ///< The operator may skip it with the block-delete switch.
  bool after_fork : 1 = false;      ///< Since the step before, another run may have left or joined this one.
  bool changes_units : 1 = false;   ///< Controllers differ on the unit of an F on such a line.
  bool machine_move : 1 = false;    ///< G53: such a line is always copied as it is.
  bool compensating : 1 = false;    ///< G41 or G42 is in force.
  bool ends_surely : 1 = false;     ///< Every controller has the tool at the same coordinates after it.
};

/// One run of a line with an M3, an M4 or an S that is the spindle's.
struct SpindleLine {
  std::uint32_t line = 0;
  std::uint32_t next_move = 0;  ///< The number of moves before this run.
  float rpm = 0;                ///< The S in force after it.
  bool sets_speed = false;
  bool starts = false;
  bool running = false;  ///< After it.
};

struct Comment {
  std::uint32_t line = 0;
  std::uint32_t begin = 0;
  std::uint32_t length = 0;
  std::uint32_t next_move = 0;  ///< The number of moves before its line first ran.
  bool bracketed = false;
  bool alone = false;  ///< Its line has no word but perhaps a number.
};

/// What the text shows of the controller that it was written for.
struct Dialect {
  bool marlin_codes = false;   ///< It has something that only Marlin reads.
  bool beyond_marlin = false;  ///< A cycle, G41, or a move with no G word, which Marlin by default ignores.
  bool feed_on_rapid = false;
  bool program_marks = false;  ///< '%', an O-word, M2 or M30, which Marlin's programs lack.
  bool checksums = false;      ///< Lines are counted and checked, so none may be added.
  bool bracket_comments = false;

  /// Marlin runs G0 at the F in force.
  bool rapids_may_obey_feed() const { return marlin_codes || feed_on_rapid || !beyond_marlin; }
  bool looks_like_marlin() const {
    return !beyond_marlin && (marlin_codes || !(bracket_comments || program_marks));
  }
};

/// One run of a line, in a translation whose jumps have been followed already.
struct ScriptLine {
  std::uint32_t line = 0;
  std::uint32_t text_line = 0;   ///< Which holds its G-code on this run.
  std::uint32_t first_move = 0;  ///< Filled as it runs.
};

struct Translation;

struct SourceMap {
  std::string text;
  TextForm form;
  ReadOptions options;
  std::vector<std::uint32_t> line_starts;  ///< With the text's size last.
  std::vector<Step> steps;                 ///< In running order.
  std::vector<ScriptLine> script;          ///< Empty where the lines decide their own order.
  std::vector<Notation> notations;
  std::vector<SpindleLine> spindle_lines;  ///< In running order.
  std::vector<Comment> comments;           ///< In running order, each once.
  std::vector<HeaderTool> tools;           ///< As the comments describe them.
  /// The lines that may have a lower feed in another run, and the lowest F word; 0 where that is not known.
  std::map<std::uint32_t, double> lowest_feed_words;
  /// Where another run may leave or join this one with the S in force, as counts of `spindle_lines`.
  std::vector<std::uint32_t> speed_forks;
  bool is_translation = false;  ///< Of a text in another language.
  bool has_forks = false;
  bool ends_after_fork = false;  ///< As Step::after_fork, after the last step.
  Dialect dialect;
  /// Of a text in another language. Its steps, comments and tools are then those of as_gcode().
  std::shared_ptr<const Translation> translation;

  Syntax syntax() const;
  const SourceMap& as_gcode() const;

  /// Fills `line_starts`. LF, CR LF and a lone CR each end a line.
  void index_lines();

  std::uint32_t line_count() const { return static_cast<std::uint32_t>(line_starts.size() - 1); }

  /// A line, counted from 1, with its line end.
  std::string_view whole_line(std::uint32_t number) const {
    return {text.data() + line_starts[number - 1], line_starts[number] - line_starts[number - 1]};
  }
  std::string_view line(std::uint32_t number) const {
    std::string_view content = whole_line(number);
    while (!content.empty() && (content.back() == '\n' || content.back() == '\r')) content.remove_suffix(1);
    return content;
  }
  /// A line's own line end, or the file's where it has none.
  std::string_view line_end(std::uint32_t number) const;
  std::string_view text_of(const Comment& comment) const {
    return trim({text.data() + comment.begin, comment.length});
  }
};

/// How the rewriter's own comment begins.
inline constexpr std::string_view kSettingsCommentStart = "grainforce:";
/// Starts the comment that tells the operator a tool's speed.
inline constexpr std::string_view kSpeedCommentStart = "Set the router to ";

}  // namespace grainforce::gcode
