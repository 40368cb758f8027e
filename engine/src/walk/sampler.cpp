#include "walk/sampler.hpp"

#include <utility>

#include "walk/move_result.hpp"
#include "walk/short_moves.hpp"
#include "walk/stations.hpp"

namespace grainforce {
namespace {

/// Two readings whose engagements differ by this share get another between them...
constexpr float kJump = 0.15F;
/// ...down to this share of the spacing, or half of that in a short program.
constexpr double kFinestJumpShare = 0.25;
/// A bound may stand this many times as high as the readings.
constexpr float kBoundSlack = 1.03F;
/// No shorter stretch is halved. If its bound is still this many times as high, the bound counts as a
/// reading.
constexpr double kShortestStretchMm = 0.004;
constexpr float kUnresolved = 1.25F;
/// In a long program, so does a bound that is no more times as high as this, and sets no record.
constexpr float kLongProgramSlack = 1.15F;
/// Halving a shorter stretch all the way is quicker than a bound that might spare it.
constexpr double kShortestWorthBoundMm = 0.04;
constexpr Peaks kUnbounded{.load = std::numeric_limits<float>::infinity(),
                           .section_mm2 = std::numeric_limits<float>::infinity()};

}  // namespace

bool Sampler::is_long_program() const { return simulation_.program().moves.size() >= kLongProgramMoves; }

/// False where the move cannot meet the stock.
bool Sampler::select(std::size_t move) {
  reader_.select(move);
  const MoveSimulator& simulator = reader_.simulator();
  find_stations(simulation_.stock_bounds(), simulator.tool(), simulator.move().path, reader_.spacing_mm(),
                stations_);
  return !stations_.empty() && reader_.length_mm() > 0;
}

/// For more than one stretch at once. A bound has one heading, and takes the wood's grain and density at one
/// place.
bool Sampler::can_bound(double from_t, double to_t) const {
  const MoveSimulator& simulator = reader_.simulator();
  if (simulator.move().path.is_arc()) return false;
  const Curve stretch = simulator.move().path.part(from_t, to_t);
  return stretch.length_mm() <= wood_feature_mm(simulation_.job(), simulator.tool(), stretch);
}

/// How many stretches, from the first reading on, one bound is likely to clear.
std::size_t Sampler::count_like_stretches(std::span<const Reading> readings) const {
  constexpr std::size_t kMost = 16;
  const Curve& path = reader_.simulator().move().path;
  const float edge = readings[1].edge_mm_rad;
  const auto is_alike = [&](const Reading& reading) {
    return !reading.is_trusted && !reading.is_clear && std::abs(reading.edge_mm_rad - edge) <= 0.02F * edge;
  };
  std::size_t count = 1;
  while (count + 1 < readings.size() && count < kMost && is_alike(readings[count + 1])) ++count;
  return count > 1 && path.from.z == path.to.z && can_bound(readings[0].t, readings[count].t) ? count : 1;
}

// Where several teeth are in wood at once, their forces partly cancel. More engagement may then mean less
// force, so the bound does not hold for the force. Nor is it sure to a few per cent for a straight tooth,
// which takes a sliver's whole height at once. There every change in the engagement is followed closely.
bool Sampler::may_swing(const Peaks& bound, const Reading& before, const Reading& after) const {
  constexpr float kSlightlyCancelled = 0.15F;
  constexpr float kMayReachLimit = 0.6F;
  constexpr double kStraightHelixDeg = 10;
  const forcemodel::Cutter& cutter = reader_.simulator().tool().cutter;
  const double stretch_mm = (after.t - before.t) * reader_.length_mm();
  const double sideways_load = std::max(before.sideways_load, after.sideways_load) * reader_.headroom();
  // A long program cannot afford it where two teeth are far from the limit, or barely opposed in a short
  // move.
  const bool is_coarse = cutter.flutes < 3 && is_long_program() && sideways_load <= kMayReachLimit;
  const bool is_opposed = bound.cancelled_share && (cutter.flutes >= 3 || !is_among_short_moves_ ||
                                                    *bound.cancelled_share >= kSlightlyCancelled);
  const bool is_straight_near_limit =
      cutter.helix_deg < kStraightHelixDeg && sideways_load > kClearOfLimit && !is_among_short_moves_;
  const double finest_mm = is_coarse ? cutter.profile.radius_mm() / 8
                           : sideways_load > kClearOfLimit && !is_long_program() ? 0.01
                                                                                 : 0.02;
  if (!(is_opposed || is_straight_near_limit) || stretch_mm <= finest_mm) return false;
  const float change = is_coarse ? 0.2F : 0.05F;
  const auto changes = [&](float most, float a, float b, float largest) {
    most = std::max({most, a, b});
    return most - std::min(a, b) > change * std::max(most, is_straight_near_limit ? 0 : largest);
  };
  if (changes(bound.edge_mm_rad, before.edge_mm_rad, after.edge_mm_rad, largest_.edge_mm_rad) ||
      changes(bound.section_mm2, before.loads.section_mm2, after.loads.section_mm2, largest_.section_mm2)) {
    return true;
  }
  // In a slot, a notch in the wood frees one of three teeth, and no bound shows a notch.
  constexpr double kNotchRadii = 1.0 / 16;
  return is_opposed && cutter.flutes >= 3 && sideways_load > kMayReachLimit && !seeks_overloads_only_ &&
         stretch_mm > kNotchRadii * cutter.profile.radius_mm();
}

/// Whether a plan and the sums need a reading between the two.
bool Sampler::jumps(const Reading& before, const Reading& after) const {
  const auto differ = [](float a, float b, float largest) {
    return std::abs(a - b) > kJump * std::max({a, b, 0.3F * largest});
  };
  const double finest_mm = is_long_program()
                               ? kFinestJumpShare * reader_.spacing_mm()
                               : kFinestJumpShare / 2 * std::min(reader_.spacing_mm(), reader_.length_mm());
  return !is_among_short_moves_ && (after.t - before.t) * reader_.length_mm() > 1.5 * finest_mm &&
         (!is_long_program() || reader_.length_mm() > reader_.spacing_mm()) &&
         (differ(before.loads.section_mm2, after.loads.section_mm2, largest_.section_mm2) ||
          differ(before.edge_mm_rad, after.edge_mm_rad, largest_.edge_mm_rad));
}

/// A peak matters where it is the move's highest, or where it could set the feed.
bool Sampler::may_hide_peak(const Peaks& bound, const Reading& before, const Reading& after) const {
  const gcode::Move& move = reader_.simulator().move();
  if (move.rapid) return bound.section_mm2 > kCrashSectionMm2 && largest_.section_mm2 <= kCrashSectionMm2;
  // No load grows faster than the feed.
  if (bound.load * reader_.headroom() > 1 &&
      bound.load > kBoundSlack * std::max(before.sample.load, after.sample.load)) {
    return true;
  }
  return !seeks_overloads_only_ &&
         (bound.power_w > kBoundSlack * largest_.power_w || bound.force_n > kBoundSlack * largest_.force_n ||
          bound.load > kBoundSlack * largest_.load);
}

// Along a wall that several sweeps cut, no one of them clears the whole stretch. The bound then shows a
// sliver as thick as the sagitta of the cutter over the stretch.
bool Sampler::is_graze(const Reading& bound, double stretch_mm) const {
  const double harmless_load = is_among_short_moves_ ? 0.3 : 0.04;
  const double sliver_mm2 = stretch_mm * stretch_mm / (4 * bound.radius_mm) * bound.sample.depth_mm;
  return bound.loads.section_mm2 < sliver_mm2 && bound.sample.load * reader_.headroom() <= harmless_load;
}

/// Whether a bound should count as a reading, and so err high, in place of more halving.
bool Sampler::bound_will_do(const Peaks& bound, const Reading& before, const Reading& after) const {
  const float read_load = std::max(before.sample.load, after.sample.load);
  if ((after.t - before.t) * reader_.length_mm() <= kShortestStretchMm)
    return bound.load > kUnresolved * read_load;
  if (bound.load > 1 && read_load <= 1) return false;  // It would make an overload where there may be none.
  const bool may_err_high =
      is_among_short_moves_ || (is_long_program() && bound.load * reader_.headroom() < kClearOfLimit);
  return may_err_high && bound.load <= kLongProgramSlack * read_load && bound.power_w < heaviest_.power_w &&
         bound.force_n < heaviest_.force_n;
}

/// Adds the readings between the two that are needed, and then the later one. `bound` is of a longer stretch.
void Sampler::refine(const Reading& before, const Reading& after, Peaks bound) {
  const double stretch_mm = (after.t - before.t) * reader_.length_mm();
  const double middle_t = 0.5 * (before.t + after.t);
  bool hides_peak = may_hide_peak(bound, before, after);
  // The bound of a longer stretch may show a change that lies outside this one.
  if (hides_peak || (may_swing(bound, before, after) &&
                     !may_swing({.cancelled_share = bound.cancelled_share}, before, after) &&
                     stretch_mm > kShortestWorthBoundMm)) {
    const Reading own = reader_.bound(before.t, after.t);
    bound = is_graze(own, stretch_mm) ? Peaks{} : Peaks::of(own);
    hides_peak = may_hide_peak(bound, before, after);
    if (hides_peak && bound_will_do(bound, before, after) && !may_swing(bound, before, after)) {
      readings_.emplace_back(reader_.read_bound(own.t)).is_bound = true;
      readings_.push_back(after);
      return;
    }
    hides_peak = hides_peak && stretch_mm > kShortestStretchMm;
  }
  if (hides_peak || jumps(before, after) || may_swing(bound, before, after)) {
    const Reading middle = reader_.read(reader_.simulator().engagement_at(middle_t), middle_t);
    largest_.include(Peaks::of(middle));
    refine(before, middle, bound);
    refine(middle, after, bound);
  } else {
    readings_.push_back(after);
  }
}

/// Takes the readings, and returns whether they are bounded as MoveResult::bounded means it.
bool Sampler::sample(std::size_t move) {
  readings_.clear();
  if (simulation_.status(move) != MoveStatus::simulated) return true;
  const auto& moves = simulation_.program().moves;
  heaviest_.include(std::exchange(largest_, {}));
  if (move > 0 &&
      (moves[move].tool != moves[move - 1].tool || moves[move].operation != moves[move - 1].operation))
    heaviest_ = {};
  if (!select(move)) return true;
  const std::span<Reading> coarse = coarse_readings_.read(move, stations_);
  for (const Reading& reading : coarse) largest_.include(Peaks::of(reading));
  is_among_short_moves_ = is_among_short_moves(simulation_, move, reader_);
  bool is_bounded = moves[move].rapid || std::ranges::none_of(coarse, &Reading::is_trusted);
  if (is_among_short_moves_) is_bounded = trust_short_stretches(reader_, heaviest_, coarse) && is_bounded;

  seeks_overloads_only_ = false;
  readings_.assign(1, coarse[0]);
  for (std::size_t i = 1; i < coarse.size();) {
    if (coarse[i].is_trusted || coarse[i].is_clear) {
      readings_.push_back(coarse[i++]);
      continue;
    }
    const std::size_t last = i - 1 + count_like_stretches(coarse.subspan(i - 1));
    const Peaks bound = last == i ? kUnbounded : Peaks::of(reader_.bound(coarse[i - 1].t, coarse[last].t));
    for (; i <= last; ++i) refine(coarse[i - 1], coarse[i], bound);
  }
  return is_bounded;
}

MoveResult Sampler::result_of_readings(std::size_t move, std::vector<Sample>& samples) const {
  const MoveStatus status = simulation_.status(move);
  if (status != MoveStatus::simulated) return {.checked = status == MoveStatus::in_air};
  return result_of(simulation_.job(), simulation_.program().moves[move], readings_, samples);
}

MoveResult Sampler::result(std::size_t move, std::vector<Sample>& samples) {
  const bool is_bounded = sample(move);
  MoveResult result = result_of_readings(move, samples);
  result.bounded = is_bounded;
  return result;
}

MoveResult Sampler::result_for_proof(std::size_t move, std::vector<Sample>& samples) {
  sample(move);
  if (readings_.empty()) return result_of_readings(move, samples);
  seeks_overloads_only_ = true;
  unproven_.swap(readings_);
  readings_.assign(1, unproven_[0]);
  for (std::size_t i = 1; i < unproven_.size(); ++i) {
    const Reading& before = unproven_[i - 1];
    const Reading& after = unproven_[i];
    // Where even the floor is too fast, there is nothing to prove.
    if (after.is_trusted && before.sample.allowed_feed_mm_min > 0 && after.sample.allowed_feed_mm_min > 0) {
      refine(before, after, kUnbounded);
    } else {
      readings_.push_back(after);
    }
  }
  return result_of_readings(move, samples);
}

bool Sampler::is_bounded_within_limits(std::size_t move) {
  return !select(move) || is_bounded_within_limits(stations_);
}

bool Sampler::is_bounded_within_limits(std::span<const double> stations) {
  if (stations.size() == 2 || can_bound(stations.front(), stations.back())) {
    if (reader_.bound(stations.front(), stations.back()).sample.load <= 1) return true;
    if (stations.size() == 2) return false;
  }
  const std::size_t middle = stations.size() / 2;
  return is_bounded_within_limits(stations.first(middle + 1)) &&
         is_bounded_within_limits(stations.subspan(middle));
}

}  // namespace grainforce
