#include "feed/planner.hpp"

#include <iterator>
#include <utility>

#include "base/parallel.hpp"
#include "feed/ceilings.hpp"
#include "feed/finish_caps.hpp"
#include "feed/steps.hpp"
#include "walk/feed_range.hpp"

namespace grainforce {
namespace {

/// New feeds stay this far under what the samples allow, for the places between them.
constexpr double kMargin = 0.99;
/// Where the load falls by this ratio, the feed rises only this far on, lest rounding put the step before the
/// fall.
constexpr float kCliff = 1.05F;
constexpr double kPastCliffMm = 0.05;

/// No feed is set below this, which can always be written.
double lowest_feed_mm_min(const FeedRange& range, const gcode::Move& move) {
  return std::min(std::max(range.lowest_mm_min, feed_step_mm_min(move)), move.feed_mm_min);
}

/// The feed that the loads at a place in wood allow.
double load_limited_feed_mm_min(float load, float allowed_mm_min, const FeedRange& range,
                                const gcode::Move& move) {
  if (load <= 1 && allowed_mm_min >= static_cast<float>(range.highest_mm_min)) return range.highest_mm_min;
  return std::max(rounded_down_mm_min(move, kMargin * allowed_mm_min),
                  load <= 1 ? move.feed_mm_min : lowest_feed_mm_min(range, move));
}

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
              const FeedCeilings& ceilings, float Sample::*allowed)
      : moves_(program.moves),
        job_(job),
        analysis_(analysis),
        allowed_(allowed),
        ceilings_(ceilings),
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

  /// Adds the highest feed for each stretch between two samples: the lower of what they allow.
  void add_steps(std::size_t index) {
    const gcode::Move& move = moves_[index];
    const FeedRange range = feed_range(job_, job_.tools.at(move.tool), move);
    const FeedCeiling ceiling = ceilings_.of(move);
    const double from_mm = ends_mm_.back();
    // A move with no length still needs a place in the chain, and a feed.
    const double length_mm = std::max(move.path.length_mm(), 1e-6);
    ends_mm_.push_back(from_mm + length_mm);
    FeedStep step{from_mm,
                  from_mm,
                  move.feed_mm_min,
                  move.feed_mm_min,
                  lowest_feed_mm_min(range, move),
                  path_acceleration_mm_s2(job_.machine, move.path),
                  !analysis_.moves[index].checked || !move.start_known || is_exempt(job_.feed, move)};
    const auto add = [&](double to_t, double feed_mm_min, bool is_in_air, double arrival_mm_min = 0) {
      step.from_mm = std::exchange(step.to_mm, from_mm + length_mm * to_t);
      step.feed_mm_min = feed_mm_min;
      step.arrival_mm_min = std::max(feed_mm_min, arrival_mm_min);
      append(step, is_in_air);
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
    const std::span<const Sample> samples = analysis_.samples_of(index);
    if (step.is_fixed) return add(1, move.feed_mm_min, false);
    if (samples.empty()) return add_air(0, 1);
    const FinishCaps caps(job_, analysis_, move, index, step.lowest_mm_min);
    for (std::size_t i = 1; i < samples.size(); ++i) {
      if (samples[i].t == samples[i - 1].t) continue;
      double feed_mm_min = kInfinity;
      for (const Sample& end : samples.subspan(i - 1, 2)) {
        if (std::isinf(end.allowed_feed_mm_min)) continue;
        feed_mm_min = std::min(feed_mm_min, load_limited_feed_mm_min(end.load, end.*allowed_, range, move));
      }
      double from_t = samples[i - 1].t;
      if (i > 1 && samples[i - 2].load > kCliff * samples[i - 1].load &&
          step.feed_mm_min < std::min(feed_mm_min, move.feed_mm_min * job_.feed.max_factor)) {
        from_t = std::min<double>(samples[i].t, from_t + kPastCliffMm / length_mm);
        add(from_t, step.feed_mm_min, false);
      }
      if (std::isinf(feed_mm_min) && from_t < samples[i].t) {
        add_air(from_t, samples[i].t);
      } else {
        for (double t = from_t; t < samples[i].t;) {
          const gcode::FeedPiece cap = caps.from(t);
          t = std::min<double>(cap.end_t, samples[i].t);
          const double allowed_mm_min = std::min(feed_mm_min, cap.feed_mm_min);
          add(t, std::min(allowed_mm_min, ceiling.in_wood_mm_min), false, allowed_mm_min);
        }
      }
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
            ? shortest_piece_mm(fastest_mm_min, path_acceleration_mm_s2(job_.machine, move.path)) / length_mm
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
  float Sample::*allowed_;  ///< Which of a sample's feeds is planned from.
  const FeedCeilings& ceilings_;
  const double bed_mm_;
  bool is_fast_in_air_ = false;  ///< At the end of the last step.
  std::vector<FeedStep> steps_;
  std::vector<double> ends_mm_;
  std::vector<gcode::FeedPiece> pieces_;
};

}  // namespace

std::vector<gcode::FeedEdit> plan_feeds(const gcode::Program& program, const Job& job,
                                        const Analysis& analysis, int threads) {
  constexpr std::size_t kFewestMovesInTask = 2000;
  const std::size_t count = program.moves.size();
  std::vector<MoveRange> ranges;
  for (std::size_t end = 0; end < count;) {
    const std::size_t first = std::exchange(end, std::min(end + kFewestMovesInTask, count));
    while (end < count && continues_chain(program.moves[end])) ++end;
    ranges.push_back({first, end});
  }
  const FeedCeilings ceilings(program, job, analysis, job.feed.max_factor);
  std::vector<std::vector<gcode::FeedEdit>> parts(ranges.size());
  parallel_for(ranges.size(), threads, [&](std::size_t i) {
    parts[i] = FeedPlanner(program, job, analysis, ceilings, &Sample::allowed_feed_mm_min).plan(ranges[i]);
  });
  std::vector<gcode::FeedEdit> edits;
  for (std::vector<gcode::FeedEdit>& part : parts) std::ranges::move(part, std::back_inserter(edits));
  return edits;
}

std::vector<std::vector<gcode::FeedEdit>> estimate_feeds(const gcode::Program& program, const Job& job,
                                                         const Analysis& analysis,
                                                         std::span<const MoveRange> ranges) {
  const FeedCeilings ceilings(program, job, analysis, job.feed.max_factor);
  FeedPlanner planner(program, job, analysis, ceilings, &Sample::limit_feed_mm_min);
  std::vector<std::vector<gcode::FeedEdit>> edits;
  edits.reserve(ranges.size());
  for (const MoveRange range : ranges) edits.push_back(planner.plan(range));
  return edits;
}

bool slow_overloaded_pieces(const gcode::Program& original, const Job& job,
                            std::span<const gcode::MoveOrigin> origins, const Analysis& proof,
                            gcode::Program& rewritten) {
  bool any_slowed = false;
  for (std::size_t i = 0; i < origins.size(); ++i) {
    if (proof.moves[i].load <= 1 || is_exempt(job.feed, original.moves[origins[i].move])) continue;
    gcode::Move& piece = rewritten.moves[i];
    const FeedRange range = feed_range(job, job.tools.at(piece.tool), piece);
    double feed_mm_min = piece.feed_mm_min;
    for (const Sample& sample : proof.samples_of(i)) {
      if (sample.load > 1)
        feed_mm_min = std::min(
            feed_mm_min, load_limited_feed_mm_min(sample.load, sample.allowed_feed_mm_min, range, piece));
    }
    any_slowed = std::exchange(piece.feed_mm_min, feed_mm_min) > feed_mm_min || any_slowed;
  }
  return any_slowed;
}

std::vector<gcode::FeedEdit> edits_between(const gcode::Program& original, const gcode::Program& rewritten,
                                           std::span<const gcode::MoveOrigin> origins) {
  std::vector<gcode::FeedEdit> edits;
  for (std::size_t i = 0; i < origins.size(); ++i) {
    const gcode::Move& piece = rewritten.moves[i];
    const auto& [move, from_t, to_t] = origins[i];
    if (piece.rapid || (from_t == 0 && to_t == 1 && piece.feed_mm_min == original.moves[move].feed_mm_min))
      continue;
    if (edits.empty() || edits.back().move != move) edits.push_back({move, {}});
    edits.back().pieces.push_back({to_t, piece.feed_mm_min});
  }
  return edits;
}

}  // namespace grainforce
