// The part of FeedPlan that turns edits of moves into plans for lines.

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "limits.hpp"
#include "write/feed_plan.hpp"
#include "write/split.hpp"

namespace grainforce::gcode {
namespace {

constexpr double kFeedTolerance = 1.9e-4;

void check_edits(const Program& program, std::span<const FeedEdit> edits) {
  const auto is_feed = [](const FeedPiece& piece) {
    return piece.feed_mm_min > 0 && std::isfinite(piece.feed_mm_min);
  };
  for (std::size_t i = 0; i < edits.size(); ++i) {
    const FeedEdit& edit = edits[i];
    if (edit.move >= program.moves.size() || program.moves[edit.move].rapid ||
        (i > 0 && edit.move <= edits[i - 1].move) || edit.pieces.empty() ||
        !std::all_of(edit.pieces.begin(), edit.pieces.end(), is_feed)) {
      throw std::invalid_argument("rewrite_feeds needs ascending edits of feed moves, with feeds above zero");
    }
  }
}

double lowest_feed(const FeedEdit& edit) {
  double lowest = kInfinity;
  for (const FeedPiece& piece : edit.pieces) lowest = std::min(lowest, piece.feed_mm_min);
  return lowest;
}

}  // namespace

void FeedPlan::find_repeated_lines() {
  const auto goes_back = [](const Step& a, const Step& b) { return b.line <= a.line; };
  if (std::adjacent_find(source_.steps.begin(), source_.steps.end(), goes_back) == source_.steps.end())
    return;
  std::vector<bool> has_run(source_.line_count() + 1);
  for (const Step& step : source_.steps) {
    if (has_run[step.line]) repeated_[step.line];
    has_run[step.line] = true;
  }
  for (const Step& step : source_.steps) {
    if (const auto runs = repeated_.find(step.line); runs != repeated_.end()) add_run(step, runs->second);
  }
}

/// The F word for a feed. Under G93, `length_mm` is that of a piece; 0 stands for the whole move.
double FeedPlan::word_for(const Step& step, const Move& move, double feed_mm_min, double length_mm) const {
  const bool inverse_time = notation(step).inverse_time;
  const bool is_programmed = std::abs(feed_mm_min - move.feed_mm_min) <= 1e-12 * move.feed_mm_min;
  if (is_programmed && !(inverse_time && length_mm > 0)) return programmed_word(step);
  const double unit = notation(step).mm_per_unit();
  const double mm_per_word = !inverse_time   ? unit
                             : length_mm > 0 ? length_mm
                                             : move.feed_mm_min / step.feed_word;
  const double word = std::clamp(feed_mm_min / mm_per_word, kMinFeedMmMin, kMaxFeedMmMin / unit);
  return rounded_down(word, is_programmed ? 1e-6 : kFeedTolerance);
}

double FeedPlan::lowest_word(const Step& step, std::span<const Move> moves,
                             std::span<const FeedEdit> edits) const {
  const auto cuts = std::count_if(moves.begin(), moves.end(), [](const Move& move) { return !move.rapid; });
  double lowest = edits.empty() || cuts > std::ssize(edits) ? programmed_word(step) : kInfinity;
  for (const FeedEdit& edit : edits)
    lowest = std::min(lowest, word_for(step, program_.moves[edit.move], lowest_feed(edit)));
  return lowest;
}

void FeedPlan::plan_edits(std::span<const FeedEdit> edits) {
  check_edits(program_, edits);
  plans_.reserve(edits.size());
  const std::vector<Step>& steps = source_.steps;
  std::vector<const Step*> edited_repeats;
  for (std::size_t i = 0; i < steps.size(); ++i) {
    const Step& step = steps[i];
    const std::size_t moves_end = i + 1 < steps.size() ? steps[i + 1].first_move : program_.moves.size();
    std::size_t count = 0;
    while (count < edits.size() && edits[count].move < moves_end) ++count;
    const std::span<const FeedEdit> own = edits.first(count);
    edits = edits.subspan(count);
    const auto repeat = repeated_.empty() ? repeated_.end() : repeated_.find(step.line);
    if (step.travel != Step::Travel::feed || (own.empty() && repeat == repeated_.end())) continue;

    const auto moves = std::span(program_.moves).subspan(step.first_move, moves_end - step.first_move);
    const double wanted = lowest_word(step, moves, own);
    const double programmed = programmed_word(step);
    if (repeat == repeated_.end()) {
      const bool may_split = own.front().pieces.size() > 1 && program_.moves[own.front().move].splittable;
      if (may_split && plan_split(step, own.front())) continue;
      if (wanted != programmed) plan_whole_line(step, LinePlan::Feed::fixed, wanted);
      continue;
    }
    Runs& runs = repeat->second;
    if (wanted != programmed && !std::exchange(runs.is_edited, true)) edited_repeats.push_back(&step);
    runs.lowest_wanted = std::min(runs.lowest_wanted, wanted);
    runs.lowest_share = std::min(runs.lowest_share, wanted / programmed);
    for (const Move& move : moves) {
      if (move.rapid) continue;
      runs.length_mm += move.path.length_mm();
      runs.time += move.path.length_mm() / programmed;
    }
  }
  for (const Step* step : edited_repeats) plan_repeated_line(*step, repeated_.at(step->line));
}

bool FeedPlan::plan_split(const Step& step, const FeedEdit& edit) {
  const Move& move = program_.moves[edit.move];
  editor_.open(step.line);
  std::vector<PrintedPiece> pieces = print_pieces(move.path, editor_.block(), notation(step), edit.pieces);
  if (pieces.size() < 2) return false;
  for (PrintedPiece& piece : pieces)
    piece.feed_word = word_for(step, move, piece.feed_mm_min, piece.length_mm);
  scratch_.clear();
  if (!write_split(editor_, move.path, pieces, scratch_)) return false;
  plan_for(step.line) = {.first = pieces.front().feed_word,
                         .split = static_cast<std::uint32_t>(splits_.size()),
                         .feed = LinePlan::Feed::fixed,
                         .writes_feed = true};
  splits_.push_back({split_text_.size(), scratch_.size(), pieces.size(), pieces.back().feed_word});
  split_text_ += scratch_;
  return true;
}

void FeedPlan::plan_repeated_line(const Step& step, const Runs& runs) {
  if (runs.lowest_share >= 1 && runs.lowest_wanted <= runs.highest_word)
    return;  // only some runs may speed up
  editor_.open(step.line);
  const bool is_computed = (editor_.block().traits.computed & letters("F")) != 0;
  if (is_computed && runs.time / runs.lowest_share < 0.999 * runs.length_mm / runs.lowest_wanted &&
      runs.lowest_share * runs.lowest_word > 2 * kMinFeedMmMin && runs.lowest_share < 1) {
    plan_whole_line(step, LinePlan::Feed::scaled, rounded_down(runs.lowest_share, kFeedTolerance / 10));
  } else {
    plan_whole_line(step, LinePlan::Feed::fixed, runs.lowest_wanted);
  }
}

/// The F word that gives `word` if it stands before the step's line, where the other unit still holds.
double FeedPlan::word_before_unit_change(const Step& step, double word) const {
  const bool inch = notation(step).inch;
  const bool is_programmed = word == programmed_word(step);
  if (is_programmed && step.feed_in_inches != inch) return step.feed_word;
  return rounded_down(inch ? word * kMmPerInch : word / kMmPerInch, is_programmed ? 1e-7 : 5e-6);
}

void FeedPlan::plan_whole_line(const Step& step, LinePlan::Feed feed, double value) {
  constexpr std::size_t kSurelyShort = 56;
  bool keep_text = step.machine_move && !source_.dialect.checksums;
  double value_before = value;
  const Runs runs = runs_of(step);
  const bool gains_doubtful_word = runs.changes_units && !step.sets_feed && !source_.dialect.checksums;
  if (gains_doubtful_word && runs.keeps_units) {
    throw InputError({program_.name, step.line},
                     "the line changes the unit on some runs only, so no F can be written for it",
                     "Put its G20 or G21 on a line of its own.");
  }
  if (gains_doubtful_word) {
    keep_text = true;
    value_before = word_before_unit_change(step, value);
  } else if (keep_text || source_.whole_line(step.line).size() > kSurelyShort) {
    editor_.open(step.line);
    const bool is_scaled = feed == LinePlan::Feed::scaled;
    scratch_.assign(is_scaled ? 24 : 0, ' ');
    if (!is_scaled) editor_.set_feed(value);
    editor_.write(scratch_);
    const bool can_stand_before =
        editor_.feed_can_stand_before() && !notation(step).inverse_time && !is_scaled;
    // A feed that restores the program's own has to be written somewhere.
    if (!editor_.fits(scratch_) && !can_stand_before && feed != LinePlan::Feed::programmed) {
      warnings_.add(step.line, "feed_not_written",
                    "the line has no room for its new feed, and keeps the old one");
      return;
    }
    keep_text = (keep_text || !editor_.fits(scratch_)) && can_stand_before;
  }
  LinePlan& plan = plan_for(step.line);
  plan.feed = feed;
  plan.first = value;
  plan.first_before = value_before;
  plan.keep_text = keep_text;
}

}  // namespace grainforce::gcode
