#pragma once

#include <cstdint>
#include <span>
#include <unordered_map>
#include <vector>

#include "gcode/rewrite.hpp"
#include "warning_list.hpp"
#include "write/line_editor.hpp"
#include "write/pieces.hpp"

namespace grainforce::gcode {

/// What becomes of one line. Feeds are F words, in the line's own unit.
struct LinePlan {
  enum class Feed : std::uint8_t {
    programmed,  ///< It runs at the program's feed; `first` is written only to restore that.
    fixed,       ///< It runs at `first`.
    scaled,      ///< Its computed F is multiplied by `first`.
  };
  static constexpr std::uint32_t kWhole = UINT32_MAX;

  double first = 0;
  double first_before = 0;       ///< `first` in the unit of the line before, for `keep_text`.
  double restore_after = 0;      ///< An F for a new line after it; below 0, a copy of its own computed F.
  std::uint32_t split = kWhole;  ///< See FeedPlan::split.
  Feed feed = Feed::programmed;
  bool writes_feed = false;  ///< False where the feed in force is the right one already.
  bool keep_text = false;    ///< The F goes on a line of its own before it.
};

/// The lines that replace one.
struct Split {
  std::size_t text_begin = 0;
  std::size_t text_size = 0;
  std::size_t lines = 0;
  double last_feed_word = 0;
};

/// Decides where F words go, so that each run of each line has its feed and no other line's feed changes.
class FeedPlan {
 public:
  FeedPlan(const Program& program, std::span<const FeedEdit> edits, LineEditor& editor,
           WarningList& warnings);

  bool empty() const { return plans_.empty(); }
  const LinePlan* find(std::uint32_t line) const {
    return plan_of_line_[line] == 0 ? nullptr : &plans_[plan_of_line_[line] - 1];
  }
  const Split& split(const LinePlan& plan) const { return splits_[plan.split]; }
  std::string_view text_of(const Split& split) const {
    return std::string_view(split_text_).substr(split.text_begin, split.text_size);
  }

 private:
  /// An F as a controller holds it.
  struct Modal {
    double word = 0;
    bool inch = false;
    friend bool operator==(const Modal&, const Modal&) = default;
  };

  /// All runs of a line.
  struct Runs {
    double lowest_word = kInfinity;  ///< As programmed.
    double highest_word = 0;
    bool in_own_unit = true;     ///< No G20 or G21 stands between the line and the F that it inherits.
    bool changes_units = false;  ///< On some run.
    bool keeps_units = false;    ///< On some run.
    double lowest_wanted = kInfinity;
    double lowest_share = kInfinity;  ///< Of the programmed feed.
    double length_mm = 0;
    double time = 0;  ///< Length over F word, as programmed.
    bool is_edited = false;

    bool is_constant() const { return lowest_word == highest_word && in_own_unit; }
  };

  // wanted_feeds.cpp: from edits of moves to plans for lines
  void find_repeated_lines();
  void plan_edits(std::span<const FeedEdit> edits);
  double word_for(const Step& step, const Move& move, double feed_mm_min, double length_mm = 0) const;
  double lowest_word(const Step& step, std::span<const Move> moves, std::span<const FeedEdit> edits) const;
  bool plan_split(const Step& step, const FeedEdit& edit);
  void plan_repeated_line(const Step& step, const Runs& runs);
  double word_before_unit_change(const Step& step, double word) const;
  void plan_whole_line(const Step& step, LinePlan::Feed feed, double value);

  // feed_plan.cpp: following the feed in force through the new program
  bool follow_feed();
  void follow_step(const Step& step);
  void restore(const Step& step);
  bool restore_after_last_change();

  const Notation& notation(const Step& step) const { return source_.notations[step.notation]; }
  double programmed_word(const Step& step) const;
  void add_run(const Step& step, Runs& runs) const;
  Runs runs_of(const Step& step) const;
  LinePlan& plan_for(std::uint32_t line);

  const Program& program_;
  const SourceMap& source_;
  LineEditor& editor_;
  WarningList& warnings_;
  std::vector<std::uint32_t> plan_of_line_;  ///< One more than the place in `plans_`, or 0.
  std::vector<LinePlan> plans_;
  std::vector<Split> splits_;
  std::string split_text_;
  std::unordered_map<std::uint32_t, Runs> repeated_;
  std::string scratch_;

  // An F on a G0 is the rapids' own on some controllers, so cuts and rapids are followed apart.
  Modal for_cuts_;
  Modal for_rapids_;
  Modal programmed_;
  const Step* last_change_ = nullptr;
  bool plan_grew_ = false;
};

}  // namespace grainforce::gcode
