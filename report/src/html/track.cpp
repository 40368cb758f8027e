#include "html/track.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "html/thinning.hpp"

namespace grainforce::html {
namespace {

constexpr double kChordAngleRad = radians(6);
constexpr double kMaxChordsPerMove = 4096;
constexpr std::size_t kMinRunPoints = 128;
/// Points are weighed in runs. A run has up to six essential points, which together take less than a fifth of
/// the track.
constexpr std::size_t kTrackPointsPerRun = 32;

Tolerances tolerances_of(const gcode::Program& program, const Summary& summary) {
  Box reach;
  for (const gcode::Move& move : program.moves) {
    if (!move.rapid) reach.include(move.path.to);
  }
  const double size_mm = reach.empty() ? 0 : norm(reach.max - reach.min);
  constexpr double kValueShare = 0.03;
  return {std::max(size_mm / 5000, 0.005), std::max(summary.max_power_w * kValueShare, 1e-3),
          std::max(summary.max_peak_force_n * kValueShare, 1e-3),
          std::clamp(summary.max_load * kValueShare, 1e-3, 0.1)};
}

Approach approach_of(const gcode::Move& move, const MoveResult& result) {
  if (!move.start_known) return Approach::jump;
  if (move.rapid) return result.removed_mm3 > 0 ? Approach::crash : Approach::rapid;
  if (!result.checked) return Approach::unchecked;
  return result.stretch_count > 0 ? Approach::cut : Approach::air;
}

std::size_t point_count(const Analysis& analysis) {
  std::size_t count = 0;
  for (const MoveResult& move : analysis.moves) count += std::max(1U, 2 * move.stretch_count);
  return count;
}

/// Collects points, and thins them as it goes, so that its memory does not grow with the program.
class TrackBuilder {
 public:
  TrackBuilder(const gcode::Program& program, const Analysis& analysis, std::size_t max_points,
               std::size_t overload_count)
      : program_(program),
        analysis_(analysis),
        max_points_(max_points),
        run_points_(std::max(kMinRunPoints, point_count(analysis) * kTrackPointsPerRun / max_points)),
        tolerances_(tolerances_of(program, analysis.summary)) {
    for (const Overload& overload : std::span(analysis.overloads).first(overload_count)) {
      marked_stretches_.insert(overload.worst_stretch);
    }
  }

  void add_move(std::uint32_t index, double start_s, double end_s) {
    const gcode::Move& move = program_.moves[index];
    const MoveResult& result = analysis_.moves[index];
    if (!move.end_known) return;
    path_ = move.path;
    turn_ = move.turn;
    start_s_ = std::min(start_s + move.dwell_s, end_s);
    end_s_ = end_s;
    TrackPoint point{.feed_mm_min = static_cast<float>(move.feed_mm_min),
                     .move = index,
                     .approach = approach_of(move, result)};
    if (point.approach == Approach::jump) {
      point.t = 1;
      point.weight = arrives_in_wood(index) ? kEssential : 0;
      add(point);
      // The way there is not known, so the crash is a step of no length.
      point.approach = Approach::crash;
      if (arrives_in_wood(index)) add(point);
    } else if (result.stretch_count == 0) {
      if (point.approach == Approach::crash) point.weight = kEssential;
      if (!continues(point) || point.approach == Approach::crash ||
          points_.back().approach != point.approach || points_.back().feed_mm_min != point.feed_mm_min) {
        add_start(point);
      }
      TrackPoint end = point;
      end.t = 1;
      add_step(point, end);
    } else {
      add_stretches(point, result);
    }
  }

  std::vector<TrackPoint> finish() {
    if (points_.size() > max_points_) reduce();
    return std::move(points_);
  }

 private:
  void add_stretches(TrackPoint point, const MoveResult& result) {
    for (std::uint32_t i = 0; i < result.stretch_count; ++i) {
      point.stretch = result.first_stretch + i;
      const Stretch& stretch = analysis_.stretches[point.stretch];
      point.t = stretch.from_t;
      point.power_w = stretch.power_w;
      point.peak_force_n = stretch.peak_force_n;
      point.load = stretch.load;
      point.weight = marked_stretches_.contains(point.stretch) ? kEssential : 0;
      if (i == 0) {
        add_start(point);
      } else {
        add(point);
      }
      TrackPoint end = point;
      end.t = stretch.to_t;
      end.weight = 0;
      add_step(point, end);
    }
  }

  /// In the stock's frame.
  Vec3 position_at(double t) const {
    return program_.axis ? program_.axis->turned(path_.point_at(t), turn_.at(t)) : path_.point_at(t);
  }

  bool arrives_in_wood(std::uint32_t index) const {
    return std::ranges::any_of(analysis_.findings, [&](const Finding& finding) {
      return finding.first_move == index && (finding.kind == Finding::Kind::rapid_ends_in_stock ||
                                             finding.kind == Finding::Kind::rapid_among_cuts);
    });
  }

  bool continues(const TrackPoint& start) const {
    return !points_.empty() && norm(points_.back().position - position_at(0)) < 1e-3 &&
           program_.moves[points_.back().move].frame == program_.moves[start.move].frame;
  }

  void add_start(TrackPoint start) {
    if (!continues(start)) start.approach = Approach::jump;
    add(start);
  }

  /// Adds `to`, after the points that an arc needs on the way there.
  void add_step(const TrackPoint& from, const TrackPoint& to) {
    const double chords_per_move =
        std::max(std::min(std::abs(path_.sweep_rad) / kChordAngleRad, kMaxChordsPerMove),
                 std::abs(radians(turn_.by_deg)) / kChordAngleRad);
    const auto chords = static_cast<int>(std::ceil(chords_per_move * (to.t - from.t)));
    for (int i = 1; i < chords; ++i) {
      const float share = static_cast<float>(i) / static_cast<float>(chords);
      TrackPoint between = to;
      between.t = std::lerp(from.t, to.t, share);
      add(between);
    }
    add(to);
  }

  void add(TrackPoint point) {
    if (points_.size() >= 2 * max_points_) reduce();
    point.position = position_at(point.t);
    point.time_s = std::lerp(start_s_, end_s_, static_cast<double>(point.t));
    points_.push_back(point);
  }

  void reduce() {
    for (; weighed_ < points_.size(); weighed_ += run_points_) {
      weigh(std::span(points_).subspan(weighed_, std::min(run_points_, points_.size() - weighed_)),
            tolerances_);
    }
    thin(points_, max_points_);
    weighed_ = points_.size();
  }

  const gcode::Program& program_;
  const Analysis& analysis_;
  std::size_t max_points_;
  std::size_t run_points_;
  Tolerances tolerances_;
  std::set<std::uint32_t> marked_stretches_;
  std::vector<TrackPoint> points_;
  std::size_t weighed_ = 0;
  Curve path_;  ///< Of the move in hand, as are the turn and the two times.
  Turn turn_;
  double start_s_ = 0;
  double end_s_ = 0;
};

}  // namespace

std::vector<double> move_borders_s(const Analysis& analysis) {
  std::vector<double> times{0};
  times.reserve(analysis.moves.size() + 1);
  for (const MoveResult& move : analysis.moves) times.push_back(times.back() + move.time_s);
  return times;
}

std::vector<TrackPoint> make_track(const gcode::Program& program, const Analysis& analysis,
                                   std::size_t max_points, std::size_t overload_count) {
  TrackBuilder builder(program, analysis, max_points, overload_count);
  const std::vector<double> times = move_borders_s(analysis);
  for (std::uint32_t move = 0; move < program.moves.size(); ++move) {
    builder.add_move(move, times[move], times[move + 1]);
  }
  return builder.finish();
}

}  // namespace grainforce::html
