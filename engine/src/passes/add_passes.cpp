#include "passes/add_passes.hpp"

#include <numeric>
#include <optional>

#include "base/parallel.hpp"
#include "feed/passes.hpp"
#include "gcode/read.hpp"
#include "passes/cam_settings.hpp"
#include "passes/pass_plan.hpp"
#include "passes/raised_path.hpp"
#include "passes/same_piece.hpp"
#include "walk/walk.hpp"

namespace grainforce {
namespace {

/// What the gauge has misjudged is still too deep, and gets passes of its own in the next round.
constexpr int kMostPassRounds = 6;
constexpr int kMostTriesToWrite = 4;

/// The share by which cuts that are too deep are over their limits.
struct Excess {
  double highest = 0;
  double sum_mm = 0;  ///< Each times its length.

  /// Otherwise a round is not worth its passes.
  bool is_well_below(const Excess& before) const {
    constexpr double kMostLeftShare = 0.9;
    return sum_mm <= kMostLeftShare * before.sum_mm || highest <= kMostLeftShare * before.highest;
  }
};

/// A rewrite of the input, and how it stands to that.
struct Draft {
  gcode::Program program;
  Job job;
  std::vector<std::uint32_t> source_lines;
  std::vector<gcode::MoveOrigin> origins;
  std::vector<bool> is_added;
  Analysis walked;
  std::vector<bool> is_walked;  ///< Which moves of `walked` still hold.
  std::vector<bool> is_new;     ///< In a section of this round, or added in it.
  std::uint32_t pass_count = 0;
};

/// `part` is of a move that is itself `whole` of the input's.
gcode::MoveOrigin origin_within(const gcode::MoveOrigin& whole, const gcode::MoveOrigin& part) {
  return {whole.move, std::lerp(whole.from_t, whole.to_t, part.from_t),
          std::lerp(whole.from_t, whole.to_t, part.to_t)};
}

class PassAdder {
 public:
  PassAdder(const gcode::Program& program, const Job& job, const Analysis& analysis, int threads)
      : draft_{program, job, std::vector<std::uint32_t>(gcode::line_count(program))},
        headrooms_(headrooms_of(program, job)),
        threads_(threads) {
    std::iota(draft_.source_lines.begin(), draft_.source_lines.end(), 1);
    for (std::uint32_t move = 0; move < program.moves.size(); ++move) draft_.origins.push_back({move});
    draft_.is_added.resize(program.moves.size());
    draft_.is_new.resize(program.moves.size());
    draft_.is_walked.assign(program.moves.size(), true);
    draft_.walked = {.moves = analysis.moves, .stretches = analysis.stretches};
  }

  void run(const RunControl& control) {
    std::vector<Section> sections = plan(Simulation(draft_.program, draft_.job));
    if (draft_.pass_count == 0) {
      const std::optional<Warning> reason =
          reason_to_add_none(sections, draft_.program, draft_.job, draft_.walked);
      has_declined_ = reason.has_value();
      if (reason) return draft_.job.warnings.push_back(*reason);
    }
    for (int round = 1; !sections.empty(); ++round) {
      Draft last = draft_;
      Excess deep, left;
      for (const Section& section : sections) {
        for (std::uint32_t move = section.from.move; move <= section.to.move; ++move)
          add_excess(move, move == section.from.move ? section.from.t : 0,
                     move == section.to.move ? section.to.t : 1, deep);
      }
      split_for(sections);
      add(detours_for(sections));
      const Simulation simulation(draft_.program, draft_.job);
      const RunControl part = stage(control, 1 - std::pow(0.2, round - 1), 1 - std::pow(0.2, round));
      draft_.walked = walk(simulation, part, std::move(draft_.walked), draft_.is_walked);
      for (std::uint32_t move = 0; move < draft_.is_new.size(); ++move) {
        if (draft_.is_new[move]) add_excess(move, 0, 1, left);
      }
      if (!left.is_well_below(deep)) {
        draft_ = std::move(last);
        break;
      }
      draft_.is_walked.assign(draft_.program.moves.size(), true);
      if (round == kMostPassRounds) break;
      sections = plan(simulation);
      draft_.is_new.assign(draft_.program.moves.size(), false);
    }
  }

  /// Opposed teeth can take more force at a lower feed, so the proof of the feeds may find a move too deep
  /// that the draft took to hold. Marks each for the next run. Returns whether there are such, and no others.
  bool mark_too_deep(const Optimization& proved) {
    std::set<std::uint32_t> moves;
    for (std::uint32_t i = 0; i < proved.origins.size(); ++i) {
      if (has_too_deep_stretch(proved.after, i)) moves.insert(proved.origins[i].move);
    }
    if (std::ranges::any_of(moves,
                            [&](std::uint32_t move) { return has_too_deep_stretch(draft_.walked, move); }))
      return false;
    draft_.is_new.assign(draft_.is_new.size(), false);
    for (const std::uint32_t move : moves) {
      std::vector<Stretch> stretches;
      for (const Stretch& stretch : draft_.walked.stretches_of(move)) {
        if (stretches.emplace_back(stretch).load > 1) stretches.back().allowed_feed_mm_min = 0;
      }
      draft_.walked.moves[move].first_stretch = draft_.walked.stretches.add(stretches);
      draft_.is_new[move] = true;
    }
    return !moves.empty();
  }

  const Draft& draft() const { return draft_; }
  /// Then the draft's warnings say why.
  bool has_declined() const { return has_declined_; }

  /// In the numbers of a rewrite whose lines come from these of the input.
  std::set<std::uint32_t> unwritable_lines(std::span<const std::uint32_t> source_lines) const {
    std::set<std::uint32_t> lines;
    for (std::uint32_t line = 1; !unwritable_.empty() && line <= source_lines.size(); ++line) {
      if (unwritable_.contains(source_lines[line - 1])) lines.insert(line);
    }
    return lines;
  }

 private:
  std::vector<Section> plan(const Simulation& simulation) const {
    std::vector<std::uint32_t> needy;
    for (std::uint32_t move = 0; move < draft_.is_new.size(); ++move) {
      Excess excess;
      if (draft_.is_new[move]) add_excess(move, 0, 1, excess);
      if (excess.sum_mm > 0 || (draft_.pass_count == 0 && has_too_deep_stretch(draft_.walked, move)))
        needy.push_back(move);
    }
    return plan_sections(simulation, draft_.walked, needy, headrooms_, unwritable_lines(draft_.source_lines),
                         threads_);
  }

  /// Of a part of a walked move.
  void add_excess(std::uint32_t index, double from_t, double to_t, Excess& excess) const {
    const gcode::Move& move = draft_.program.moves[index];
    for (const Stretch& stretch : draft_.walked.stretches_of(index)) {
      if (stretch.from_t < from_t || stretch.to_t > to_t || !barely_holds(stretch, move, draft_.job))
        continue;
      excess.highest = std::max<double>(excess.highest, stretch.load - 1);
      excess.sum_mm += (stretch.to_t - stretch.from_t) * move.path.length_mm() * (stretch.load - 1);
    }
  }

  /// Makes a proven rewrite of the draft the draft. `parts` are the origins of its moves in the draft.
  void adopt(gcode::Program program, const gcode::Rewrite& rewrite,
             std::span<const gcode::MoveOrigin> parts) {
    Draft next{std::move(program), job_for_rewrite(std::move(draft_.job), rewrite)};
    for (const std::uint32_t line : rewrite.source_lines)
      next.source_lines.push_back(draft_.source_lines[line - 1]);
    next.pass_count = draft_.pass_count;
    next.walked.stretches = std::move(draft_.walked.stretches);
    for (const gcode::MoveOrigin& part : parts) {
      next.origins.push_back(origin_within(draft_.origins[part.move], part));
      next.is_added.push_back(draft_.is_added[part.move] || part.to_t == 0);
      next.is_walked.push_back(draft_.is_walked[part.move] && part.from_t == 0 && part.to_t == 1);
      next.is_new.push_back(draft_.is_new[part.move]);
      next.walked.moves.push_back(draft_.walked.moves[part.move]);
    }
    draft_ = std::move(next);
  }

  /// Splits moves where sections start or end inside them, and turns the sections to the new moves.
  void split_for(std::vector<Section>& sections) {
    std::vector<gcode::FeedEdit> edits;
    for (const Section& section : sections) {
      for (const MovePoint point : {section.from, section.to}) {
        if (point.t == 0 || point.t == 1) continue;
        const double feed_mm_min = draft_.program.moves[point.move].feed_mm_min;
        if (edits.empty() || edits.back().move != point.move)
          edits.push_back({point.move, {{1, feed_mm_min}}});
        std::vector<gcode::FeedPiece>& pieces = edits.back().pieces;
        if (pieces.size() == 1 || pieces[pieces.size() - 2].end_t < point.t)
          pieces.insert(pieces.end() - 1, {point.t, feed_mm_min, true});
      }
    }
    if (edits.empty()) return;
    const gcode::Rewrite rewrite = with_feeds(draft_.program, draft_.job, edits);
    std::vector<gcode::MoveOrigin> parts;
    gcode::Program split = proven_program(draft_.program, draft_.job, rewrite, parts);
    // A split point lies a hair off the place that was asked for, or is left out.
    const auto first_after = [&](MovePoint point) {
      const auto ends_by = [&](const gcode::MoveOrigin& part) {
        return std::pair(part.move, 0.5 * (part.from_t + part.to_t)) < std::pair(point.move, point.t);
      };
      return static_cast<std::uint32_t>(std::ranges::partition_point(parts, ends_by) - parts.begin());
    };
    for (Section& section : sections) {
      section.from = {first_after(section.from), 0};
      section.to = {first_after(section.to) - 1, 1};
      for (MovePoint& hole : section.holes) hole = {first_after(hole) - 1, 1};
    }
    std::erase_if(sections, [](const Section& section) { return section.to.move + 1 <= section.from.move; });
    adopt(std::move(split), rewrite, parts);
  }

  std::vector<gcode::Detour> detours_for(std::span<const Section> sections) const {
    std::vector<gcode::Detour> detours(sections.size());
    parallel_for(sections.size(), threads_, [&](std::size_t i) {
      const Section& section = sections[i];
      detours[i] = detour_over(draft_.program, section, draft_.job,
                               headrooms_.at(draft_.program.moves[section.from.move].frame));
    });
    std::erase_if(detours, [](const gcode::Detour& detour) { return detour.passes.empty(); });
    return detours;
  }

  gcode::Rewrite written(std::vector<gcode::Detour> detours) const {
    if (!draft_.job.z_points_down) return gcode::rewrite_with_detours(draft_.program, detours);
    for (gcode::Detour& detour : detours) {
      for (gcode::AddedPass& pass : detour.passes) {
        for (gcode::AddedMove& move : pass) {
          move.path.from.z *= -1;
          move.path.to.z *= -1;
        }
      }
    }
    return gcode::rewrite_with_detours(with_z_negated(draft_.program), detours);
  }

  /// A detour that does not read back as it should is left out.
  void add(std::vector<gcode::Detour> detours) {
    for (int tries = 0; !detours.empty(); ++tries) {
      std::vector<std::size_t> failed(detours.size());
      std::iota(failed.begin(), failed.end(), 0);
      if (tries < kMostTriesToWrite) failed = try_to_add(detours);
      if (failed.empty()) return;
      for (const std::size_t i : failed) {
        for (std::uint32_t move = detours[i].first_move; move < detours[i].end_move; ++move)
          unwritable_.insert(draft_.source_lines[draft_.program.moves[move].line - 1]);
        detours[i].passes.clear();
      }
      std::erase_if(detours, [](const gcode::Detour& detour) { return detour.passes.empty(); });
    }
  }

  /// Adds them all, or returns those that fail.
  std::vector<std::size_t> try_to_add(const std::vector<gcode::Detour>& detours) {
    const gcode::Rewrite rewrite = written(detours);
    gcode::Program program;
    try {
      program = read_back(rewrite, draft_.program, draft_.job);
    } catch (const InputError& error) {
      const std::size_t line = std::clamp<std::size_t>(error.location().line, 1, rewrite.source_lines.size());
      const auto has_begun = [&](const gcode::Detour& detour) {
        return draft_.program.moves[detour.first_move].line <= rewrite.source_lines[line - 1];
      };
      return {std::max<std::size_t>(std::ranges::count_if(detours, has_begun), 1) - 1};
    }
    PieceProof proof = prove_same_piece(draft_.program, program, rewrite.source_lines, detours, draft_.job,
                                        headrooms_, threads_);
    if (!proof.failed_detours.empty()) return std::move(proof.failed_detours);
    // Once a section's own moves have run, the wood is as it was without the passes.
    for (const gcode::Detour& detour : detours) {
      for (std::uint32_t move = detour.first_move; move < detour.end_move; ++move) {
        draft_.is_walked[move] = false;
        draft_.is_new[move] = true;
      }
      draft_.pass_count += detour.passes.size();
    }
    adopt(std::move(program), rewrite, proof.origins);
    return {};
  }

  Draft draft_;
  const Headrooms headrooms_;
  const int threads_;
  std::set<std::uint32_t> unwritable_;  ///< Lines of the input.
  bool has_declined_ = false;
};

}  // namespace

Optimization optimize_with_passes(const gcode::Program& program, const Job& job, Analysis before,
                                  const RunControl& control) {
  PassAdder adder(program, job, before, control.threads);
  const Draft& draft = adder.draft();
  const auto mended = [&](const RunControl& part) {
    adder.run(stage(part, 0, 0.6));
    return optimize_feeds(
        draft.program, draft.job,
        analysis_from(draft.program, draft.job, {part.threads}, draft.walked, draft.is_walked),
        stage(part, 0.6, 1));
  };
  Optimization result = mended(stage(control, 0, 0.95));
  if (adder.mark_too_deep(result)) result = mended(stage(control, 0.95, 1));
  if (control.progress && !control.progress(1)) throw Cancelled();
  for (std::uint32_t& line : result.source_lines) line = draft.source_lines[line - 1];
  for (gcode::MoveOrigin& origin : result.origins) {
    result.is_added.push_back(draft.is_added[origin.move]);
    origin = origin_within(draft.origins[origin.move], origin);
  }
  if (!adder.has_declined()) {
    for (Warning& reason : reasons_for_no_passes(result.program, result.job, result.after,
                                                 adder.unwritable_lines(result.source_lines)))
      result.job.warnings.push_back(std::move(reason));
  }
  result.added_passes = draft.pass_count;
  result.before = std::move(before);
  copy_cam_settings(result.before, result.program, result.after);
  count_changes(program, result);
  if (result.added_passes > 0) result.uniform_override = result.uniform_override_time_s = std::nullopt;
  return result;
}

}  // namespace grainforce
