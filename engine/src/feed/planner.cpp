#include "feed/planner.hpp"

#include <iterator>
#include <utility>

#include "base/parallel.hpp"
#include "feed/ceilings.hpp"
#include "feed/feed_caps.hpp"
#include "feed/operation_bounds.hpp"
#include "feed/steps.hpp"
#include "walk/feed_range.hpp"

namespace grainforce {
namespace {

/// New feeds stay this far under what the stretches allow, since the new program is divided into others.
constexpr double kMargin = 0.99;

/// The share of a move, from its start, that lies above the stock's underside. Below that is the spoilboard.
double share_above_bed(const Curve& path, double bed_mm) {
  constexpr double kRoundingMm = 1e-3;
  if (path.bounds().min.z >= bed_mm - kRoundingMm) return 1;
  return path.is_arc() || path.from.z <= bed_mm ? 0 : (path.from.z - bed_mm) / (path.from.z - path.to.z);
}

bool continues_chain(const gcode::Move& move) { return !move.rapid && !move.stops_before; }

/// Plans one unbroken chain of feed moves at a time.
class FeedPlanner {
 public:
  FeedPlanner(const gcode::Program& program, const Job& job, const Analysis& analysis,
              const FeedCeilings& ceilings, const FeedCaps& caps, float Stretch::*allowed)
      : moves_(program.moves),
        job_(job),
        analysis_(analysis),
        allowed_(allowed),
        ceilings_(ceilings),
        caps_(caps),
        bed_mm_(job.stock->bounds().min.z) {}

  std::vector<gcode::FeedEdit> plan(MoveRange range) {
    std::vector<gcode::FeedEdit> edits;
    for (std::size_t first = range.first, end = first + 1; first < range.end; first = end++) {
      if (moves_[first].rapid) continue;
      while (end < range.end && continues_chain(moves_[end])) ++end;
      plan_chain(first, end, edits);
    }
    return edits;
  }

 private:
  void plan_chain(std::size_t first, std::size_t end, std::vector<gcode::FeedEdit>& edits) {
    steps_.clear();
    ends_mm_.assign(1, 0);
    is_fast_in_air_ = false;
    for (std::size_t move = first; move < end; ++move) add_steps(move);
    // What follows a stop, such as a drilling cycle, may start in wood.
    if (is_fast_in_air_ && ceilings_.lands_near_stock(moves_[end - 1]))
      slow_approach(ends_mm_.back() - kAirClearanceMm, 0);
    if (std::ranges::all_of(steps_,
                            [](const FeedStep& step) { return step.feed_mm_min == step.programmed_mm_min; }))
      return;
    steps_ = smooth_steps(steps_);
    std::size_t step = 0;
    for (std::size_t move = first; move < end; ++move) {
      const double from_mm = ends_mm_[move - first];
      while (step + 1 < steps_.size() && steps_[step].to_mm <= from_mm) ++step;
      cut_pieces(moves_[move], from_mm, ends_mm_[move - first + 1], step);
      if (pieces_.size() > 1 || pieces_[0].feed_mm_min != moves_[move].feed_mm_min) {
        edits.push_back({static_cast<std::uint32_t>(move), pieces_});
      }
    }
  }

  /// Adds the highest feed for each stretch.
  void add_steps(std::size_t index) {
    const gcode::Move& move = moves_[index];
    const FeedRange range = feed_range(job_, job_.tools.at(move.tool), move);
    const FeedCeiling ceiling = ceilings_.of(index);
    const double from_mm = ends_mm_.back();
    // A move with no length still needs a place in the chain, and a feed.
    const double length_mm = std::max(move.length_mm(), 1e-6);
    ends_mm_.push_back(from_mm + length_mm);
    FeedStep step{from_mm,
                  from_mm,
                  move.feed_mm_min,
                  move.feed_mm_min,
                  lowest_feed_mm_min(range, move),
                  path_acceleration_mm_s2(job_.machine, move),
                  !analysis_.moves[index].checked || !move.start_known || is_exempt(job_.feed, move)};
    const std::span<const FeedCap> caps = step.is_fixed ? std::span<const FeedCap>() : caps_.of(index);
    double added_t = 0;
    const auto add = [&](double to_t, double feed_mm_min, bool is_in_air, double arrival_mm_min = 0) {
      while (added_t < to_t) {
        const gcode::FeedPiece cap = FeedCaps::from(caps, added_t);
        added_t = std::min(cap.end_t, to_t);
        step.from_mm = std::exchange(step.to_mm, from_mm + length_mm * added_t);
        step.feed_mm_min = std::min(feed_mm_min, cap.feed_mm_min);
        step.arrival_mm_min = std::min(std::max(feed_mm_min, arrival_mm_min), cap.feed_mm_min);
        append(step, is_in_air && std::isinf(cap.feed_mm_min));
      }
    };
    const bool may_rise_in_air =
        std::max(ceiling.in_air_mm_min, ceiling.beside_stock_mm_min) > move.feed_mm_min;
    const auto add_air = [&](double from_t, double to_t) {
      const double bed_t = may_rise_in_air ? share_above_bed(move.path, bed_mm_) : 1;
      for (double t = from_t; t < std::min(bed_t, to_t);) {
        const gcode::FeedPiece piece = ceiling.in_air_from(t);
        t = std::min({piece.end_t, bed_t, to_t});
        add(t, piece.feed_mm_min, true, move.path.to.z > move.path.from.z ? kInfinity : 0);
      }
      if (bed_t < to_t) add(to_t, move.feed_mm_min, false);
    };
    const std::span<const Stretch> stretches = analysis_.stretches_of(index);
    if (step.is_fixed) return add(1, move.feed_mm_min, false);
    if (stretches.empty()) return add_air(0, 1);
    for (const Stretch& stretch : stretches) {
      if (stretch.is_in_air()) {
        add_air(stretch.from_t, stretch.to_t);
        continue;
      }
      const double feed_mm_min = load_limited_feed_mm_min(stretch.load, stretch.*allowed_, range, move);
      add(stretch.to_t, std::min(feed_mm_min, ceiling.in_wood_mm_min), false, feed_mm_min);
    }
  }

  void append(const FeedStep& step, bool is_in_air) {
    if (is_fast_in_air_ && !is_in_air) slow_approach(step.from_mm - kAirClearanceMm, step.feed_mm_min);
    is_fast_in_air_ = is_in_air && (is_fast_in_air_ || step.feed_mm_min > step.programmed_mm_min);
    if (steps_.empty() || !may_merge(steps_.back(), step) || steps_.back().feed_mm_min != step.feed_mm_min) {
      steps_.push_back(step);
      return;
    }
    steps_.back().to_mm = step.to_mm;
    steps_.back().acceleration_mm_s2 = std::min(steps_.back().acceleration_mm_s2, step.acceleration_mm_s2);
    steps_.back().arrival_mm_min = std::min(steps_.back().arrival_mm_min, step.arrival_mm_min);
  }

  /// From `from_mm` on, no step that has been sped up runs faster than the cut that follows.
  void slow_approach(double from_mm, double cut_mm_min) {
    for (std::size_t i = steps_.size(); i-- > 0 && steps_[i].to_mm > from_mm;) {
      FeedStep slowed = steps_[i];
      slowed.feed_mm_min = slowed.arrival_mm_min = std::max(cut_mm_min, slowed.programmed_mm_min);
      if (slowed.feed_mm_min >= steps_[i].feed_mm_min) continue;
      if (slowed.from_mm >= from_mm) {
        steps_[i] = slowed;
      } else {
        slowed.from_mm = steps_[i].to_mm = from_mm;
        steps_.insert(steps_.begin() + static_cast<std::ptrdiff_t>(i) + 1, slowed);
      }
    }
  }

  /// Finds the pieces of one move, from the step in which it starts.
  void cut_pieces(const gcode::Move& move, double from_mm, double to_mm, std::size_t step) {
    pieces_.clear();
    const double length_mm = to_mm - from_mm;
    double fastest_mm_min = 0;
    for (; step < steps_.size() && steps_[step].from_mm < to_mm; ++step) {
      pieces_.push_back(
          {std::min(1.0, (steps_[step].to_mm - from_mm) / length_mm), steps_[step].feed_mm_min});
      fastest_mm_min = std::max(fastest_mm_min, steps_[step].feed_mm_min);
    }
    pieces_.back().end_t = 1;
    if (pieces_.size() == 1) return;
    const double shortest_t =
        move.splittable
            ? shortest_piece_mm(fastest_mm_min, path_acceleration_mm_s2(job_.machine, move)) / length_mm
            : 2;
    while (lengthen_a_short_piece(shortest_t)) {
    }
  }

  /// A piece that is too short grows into a faster neighbour, or else joins a slower one.
  bool lengthen_a_short_piece(double shortest_t) {
    if (pieces_.size() == 1) return false;
    const auto length_t = [&](std::size_t i) {
      return pieces_[i].end_t - (i > 0 ? pieces_[i - 1].end_t : 0);
    };
    for (std::size_t i = 0; i < pieces_.size(); ++i) {
      const double missing_t = shortest_t - length_t(i);
      const bool is_repeat = i > 0 && pieces_[i - 1].feed_mm_min == pieces_[i].feed_mm_min;
      if (missing_t < 1e-9 && !is_repeat) continue;
      const bool with_next =
          !is_repeat &&
          (i == 0 || (i + 1 < pieces_.size() && pieces_[i + 1].feed_mm_min > pieces_[i - 1].feed_mm_min));
      const std::size_t other = with_next ? i + 1 : i - 1;
      const std::size_t earlier = std::min(i, other);
      if (pieces_[other].feed_mm_min > pieces_[i].feed_mm_min && length_t(other) - missing_t >= shortest_t) {
        pieces_[earlier].end_t += with_next ? missing_t : -missing_t;
      } else {
        pieces_[earlier + 1].feed_mm_min = std::min(pieces_[i].feed_mm_min, pieces_[other].feed_mm_min);
        pieces_.erase(pieces_.begin() + static_cast<std::ptrdiff_t>(earlier));
      }
      return true;
    }
    return false;
  }

  const std::vector<gcode::Move>& moves_;
  const Job& job_;
  const Analysis& analysis_;
  float Stretch::*allowed_;  ///< Which of a stretch's feeds is planned from.
  const FeedCeilings& ceilings_;
  const FeedCaps& caps_;
  const double bed_mm_;
  bool is_fast_in_air_ = false;  ///< At the end of the last step.
  std::vector<FeedStep> steps_;
  std::vector<double> ends_mm_;
  std::vector<gcode::FeedPiece> pieces_;
};

}  // namespace

double lowest_feed_mm_min(const FeedRange& range, const gcode::Move& move) {
  return std::min(std::max(range.lowest_mm_min, feed_step_mm_min(move)), move.feed_mm_min);
}

double load_limited_feed_mm_min(float load, float allowed_mm_min, const FeedRange& range,
                                const gcode::Move& move) {
  if (load <= 1 && allowed_mm_min >= static_cast<float>(range.highest_mm_min)) return range.highest_mm_min;
  return std::max(rounded_down_mm_min(move, kMargin * allowed_mm_min),
                  load <= 1 ? move.feed_mm_min : lowest_feed_mm_min(range, move));
}

FeedPlan plan_feeds(const gcode::Program& program, const Job& job, const Analysis& analysis,
                    const RunControl& control) {
  constexpr std::size_t kFewestMovesInTask = 2000;
  const std::size_t count = program.moves.size();
  std::vector<MoveRange> ranges;
  for (std::size_t end = 0; end < count;) {
    const std::size_t first = std::exchange(end, std::min(end + kFewestMovesInTask, count));
    while (end < count && continues_chain(program.moves[end])) ++end;
    ranges.push_back({first, end});
  }
  const FeedCeilings ceilings(program, job, analysis, job.feed.max_factor);
  const FeedCaps caps(program, job, analysis, ceilings, &Stretch::allowed_feed_mm_min, control);
  std::vector<std::vector<gcode::FeedEdit>> parts(ranges.size());
  parallel_for(ranges.size(), control.threads, [&](std::size_t i) {
    parts[i] =
        FeedPlanner(program, job, analysis, ceilings, caps, &Stretch::allowed_feed_mm_min).plan(ranges[i]);
  });
  FeedPlan plan;
  for (std::vector<gcode::FeedEdit>& part : parts) std::ranges::move(part, std::back_inserter(plan.edits));
  if (job.feed.max_factor > 1) plan.bounds = operation_bounds(program, job, analysis, ceilings, caps);
  return plan;
}

std::vector<std::vector<gcode::FeedEdit>> estimate_feeds(const gcode::Program& program, const Job& job,
                                                         const Analysis& analysis,
                                                         std::span<const MoveRange> ranges, int threads) {
  const FeedCeilings ceilings(program, job, analysis, job.feed.max_factor);
  const FeedCaps caps(program, job, analysis, ceilings, &Stretch::limit_feed_mm_min, {threads});
  FeedPlanner planner(program, job, analysis, ceilings, caps, &Stretch::limit_feed_mm_min);
  std::vector<std::vector<gcode::FeedEdit>> edits;
  edits.reserve(ranges.size());
  for (const MoveRange range : ranges) edits.push_back(planner.plan(range));
  return edits;
}

std::vector<double> corrected_feeds(const gcode::Program& original, const Job& job,
                                    std::span<const gcode::MoveOrigin> origins, const Analysis& proof,
                                    const gcode::Program& rewritten) {
  std::vector<double> feeds_mm_min;
  bool any_slowed = false;
  for (std::size_t i = 0; i < origins.size(); ++i) {
    const gcode::Move& piece = rewritten.moves[i];
    double& feed_mm_min = feeds_mm_min.emplace_back(piece.feed_mm_min);
    if (proof.moves[i].load <= 1 || is_exempt(job.feed, original.moves[origins[i].move])) continue;
    const FeedRange range = feed_range(job, job.tools.at(piece.tool), piece);
    for (const Stretch& stretch : proof.stretches_of(i)) {
      if (stretch.load > 1)
        feed_mm_min = std::min(
            feed_mm_min, load_limited_feed_mm_min(stretch.load, stretch.allowed_feed_mm_min, range, piece));
    }
    any_slowed = any_slowed || feed_mm_min < piece.feed_mm_min;
  }
  for (std::size_t i = 0; i < origins.size(); ++i)
    feeds_mm_min[i] *= origins[i].whole_feed_ratio(original.moves[origins[i].move], rewritten.moves[i]);
  if (!any_slowed) feeds_mm_min.clear();
  return feeds_mm_min;
}

std::vector<gcode::FeedEdit> edits_between(const gcode::Program& original,
                                           std::span<const double> feeds_mm_min,
                                           std::span<const gcode::MoveOrigin> origins) {
  std::vector<gcode::FeedEdit> edits;
  for (std::size_t i = 0; i < origins.size(); ++i) {
    const auto& [move, from_t, to_t] = origins[i];
    if (from_t == 0 && to_t == 1 && feeds_mm_min[i] == original.moves[move].feed_mm_min) continue;
    if (edits.empty() || edits.back().move != move) edits.push_back({move, {}});
    edits.back().pieces.push_back({to_t, feeds_mm_min[i]});
  }
  return edits;
}

}  // namespace grainforce
