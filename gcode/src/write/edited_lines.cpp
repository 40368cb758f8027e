// From edits of moves to plans for their lines.

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>

#include "limits.hpp"
#include "run/rotary.hpp"
#include "write/feed_plan.hpp"
#include "write/split.hpp"

namespace grainforce::gcode {
namespace {

/// What the runs of a line in a loop or a subroutine ask for.
struct RepeatedLine {
  const Step* first_edited = nullptr;
  double lowest_word = kInfinity;
  double lowest_share = kInfinity;  ///< Of the programmed feed.
  double length_mm = 0;
  double time = 0;  ///< Length over F word, as programmed.
};

class EditPlanner {
 public:
  explicit EditPlanner(FeedPlacer& placer)
      : placer_(placer), moves_(placer.program.moves), source_(*placer.program.source) {}

  FeedPlan plan(std::span<const FeedEdit> edits) {
    plan_.plan_of_line.resize(source_.line_count() + 1);
    plan_.plans.reserve(edits.size());
    const std::vector<Step>& steps = source_.steps;
    for (std::size_t i = 0; i < steps.size(); ++i) {
      const std::size_t moves_end = i + 1 < steps.size() ? steps[i + 1].first_move : moves_.size();
      std::size_t count = 0;
      while (count < edits.size() && edits[count].move < moves_end) ++count;
      if (steps[i].travel == Step::Travel::feed && (count > 0 || placer_.runs.repeats(steps[i])))
        plan_run(steps[i], moves_.first(moves_end).subspan(steps[i].first_move), edits.first(count));
      edits = edits.subspan(count);
    }
    for (const auto& [number, line] : repeated_) {
      if (line.first_edited != nullptr) plan_repeated_line(*line.first_edited, line);
    }
    return std::move(plan_);
  }

 private:
  /// The F word for a feed. Under G93 it depends on the length, where that is a piece's.
  double word_for(const Step& step, const Move& move, double feed_mm_min,
                  std::optional<double> piece_mm = {}) const {
    const Notation& notation = source_.notations[step.notation];
    const bool is_programmed = std::abs(feed_mm_min - move.feed_mm_min) <= 1e-12 * move.feed_mm_min;
    if (is_programmed && !(notation.inverse_time && piece_mm)) return programmed_word(source_, step);
    const double unit = notation.mm_per_unit();
    const double mm_per_word = notation.inverse_time ? (piece_mm ? *piece_mm * notation.feed_scale
                                                                 : move.feed_mm_min / step.feed_word)
                               : move.turns()        ? move.feed_mm_min / programmed_word(source_, step)
                                                     : unit * notation.feed_scale;
    const double word = std::clamp(feed_mm_min / mm_per_word, kMinFeedMmMin, kMaxFeedMmMin / unit);
    return rounded_down(word, is_programmed ? 1e-6 : kFeedTolerance);
  }

  /// The F word at which a piece of a turning move takes its share of the whole move's time at its feed.
  double word_for_turning(const Step& step, const Move& move, const PrintedPiece& piece) const {
    const Notation& notation = source_.notations[step.notation];
    if (notation.inverse_time) return word_for(step, move, piece.feed_mm_min, piece.share * move.length_mm());
    const auto length_mm = [&](const Curve& path, Turn turn) {
      return feed_length_mm(path, turn, placer_.program.axis.value(), source_.options, notation.inch);
    };
    // Never above the whole move's word, so that a lowered feed is lower under every reading of F.
    const double ratio = length_mm(piece.path, piece.turn) / (piece.share * length_mm(move.path, move.turn));
    return word_for(step, move, piece.feed_mm_min * (ratio < 1 - kFeedTolerance ? ratio : 1));
  }

  void plan_run(const Step& step, std::span<const Move> moves, std::span<const FeedEdit> edits) {
    const double programmed = programmed_word(source_, step);
    const auto cuts = std::ranges::count_if(moves, [](const Move& move) { return !move.rapid; });
    double wanted = edits.empty() || cuts > std::ssize(edits) ? programmed : kInfinity;
    for (const FeedEdit& edit : edits)
      wanted = std::min(wanted, word_for(step, moves_[edit.move], lowest_feed(edit)));
    if (!placer_.runs.repeats(step)) {
      if (!plan_split(step, edits.front()) && wanted != programmed)
        placer_.place(step, LinePlan::Feed::fixed, wanted, plan_);
      return;
    }
    RepeatedLine& line = repeated_[step.line];
    if (wanted != programmed && line.first_edited == nullptr) line.first_edited = &step;
    line.lowest_word = std::min(line.lowest_word, wanted);
    line.lowest_share = std::min(line.lowest_share, wanted / programmed);
    for (const Move& move : moves) {
      if (move.rapid) continue;
      line.length_mm += move.length_mm();
      line.time += move.length_mm() / programmed;
    }
  }

  bool plan_split(const Step& step, const FeedEdit& edit) {
    const Move& move = moves_[edit.move];
    if (edit.pieces.size() < 2 || !move.splittable) return false;
    placer_.editor.open(step.line);
    const RotaryWord rotary{move.turns() ? placer_.program.rotary_letter : '\0', move.turn};
    std::vector<PrintedPiece> pieces = print_pieces(move.path, placer_.editor.block(),
                                                    source_.notations[step.notation], edit.pieces, rotary);
    if (pieces.size() < 2) return false;
    for (PrintedPiece& piece : pieces) {
      piece.feed_word = move.turns() ? word_for_turning(step, move, piece)
                                     : word_for(step, move, piece.feed_mm_min, piece.path.length_mm());
    }
    placer_.scratch.clear();
    if (!write_split(placer_.editor, move.path, pieces, rotary.letter, placer_.scratch)) return false;
    plan_.find_or_add(step.line) = {.word = pieces.front().feed_word,
                                    .last_word = pieces.back().feed_word,
                                    .split_begin = plan_.split_text.size(),
                                    .split_size = placer_.scratch.size(),
                                    .pieces = static_cast<std::uint32_t>(pieces.size()),
                                    .feed = LinePlan::Feed::fixed,
                                    .writes_feed = true};
    plan_.split_text += placer_.scratch;
    return true;
  }

  void plan_repeated_line(const Step& step, const RepeatedLine& line) {
    const Runs runs = placer_.runs.of(step);
    const bool may_be_slower = source_.lowest_feed_words.contains(step.line);
    if (line.lowest_share >= 1 && (line.lowest_word <= runs.highest_word || may_be_slower))
      return;  // only some runs may speed up
    placer_.editor.open(step.line);
    const bool is_computed = (placer_.editor.block().traits.computed & letters("F")) != 0;
    const bool scaling_is_quicker =
        line.time / line.lowest_share < 0.999 * line.length_mm / line.lowest_word &&
        line.lowest_share * runs.lowest_word > 2 * kMinFeedMmMin;
    if (is_computed && line.lowest_share < 1 && (scaling_is_quicker || runs.lowest_word == 0)) {
      placer_.place(step, LinePlan::Feed::scaled, rounded_down(line.lowest_share, kFeedTolerance / 10),
                    plan_);
    } else {
      placer_.place(step, LinePlan::Feed::fixed, line.lowest_word, plan_);
    }
  }

  FeedPlacer& placer_;
  std::span<const Move> moves_;
  const SourceMap& source_;
  FeedPlan plan_;
  std::map<std::uint32_t, RepeatedLine> repeated_;
};

}  // namespace

FeedPlan plan_edited_lines(std::span<const FeedEdit> edits, FeedPlacer& placer) {
  return EditPlanner(placer).plan(edits);
}

}  // namespace grainforce::gcode
