#include "walk/coarse_readings.hpp"

#include "walk/stations.hpp"

namespace grainforce {
namespace {

const double kCosineOfStraight = std::cos(radians(2));
constexpr double kSteepestDescent = -0.98;
const double kCosineOfSharpTurn = std::cos(radians(30));

bool runs_alike(const gcode::Move& a, const gcode::Move& b) {
  return a.feed_mm_min == b.feed_mm_min && a.rpm == b.rpm && a.spindle == b.spindle && a.inch == b.inch;
}

bool continues(const gcode::Move& before, const gcode::Move& now) {
  return before.tool == now.tool && before.frame == now.frame && before.path.to == now.path.from &&
         before.rapid == now.rapid && before.path.from != before.path.to;
}

}  // namespace

// At its start a move meets the wood that the move before left in front of the tool. That engagement is
// known already. After a turn more wood comes into reach, which the bound shows.
Reading CoarseReadings::read_start(std::size_t move) {
  MoveSimulator& simulator = reader_.simulator();
  const auto read_afresh = [&] {
    Reading reading = reader_.read(simulator.engagement_of_sample(0), 0);
    reading.is_at_sharp_turn = true;
    return reading;
  };
  const auto& moves = simulation_.program().moves;
  if (move == 0 || simulation_.status(move - 1) != MoveStatus::simulated ||
      !continues(moves[move - 1], moves[move]))
    return read_afresh();
  if (!last_end_ || last_end_->move != move - 1) {
    reader_.select(move - 1);
    last_end_ = {move - 1, reader_.feeds(), simulator.engagement_at(1), {}};
    last_end_->reading = reader_.read(last_end_->engagement, 1);
    reader_.select(move);
  }
  const Vec3 direction = moves[move].path.direction_at(0);
  const Vec3 direction_before = last_end_->engagement.direction;
  const double cosine = dot(direction, direction_before);
  const bool is_straight = cosine > kCosineOfStraight && (direction.z < 0) == (direction_before.z < 0);
  Reading inherited = last_end_->reading;
  inherited.t = 0;
  if (is_straight && runs_alike(moves[move - 1], moves[move]) && last_end_->feeds == reader_.feeds())
    return inherited;
  inherited = reader_.read({last_end_->engagement.tip, direction, std::move(last_end_->engagement.arcs)}, 0);
  inherited.is_at_sharp_turn = cosine < kCosineOfSharpTurn;
  last_end_.reset();
  const bool ends_plunge = direction_before.z < kSteepestDescent && inherited.is_at_sharp_turn;
  if (is_straight || (reader_.length_mm() <= reader_.spacing_mm() && !ends_plunge)) return inherited;
  // After a plunge the side meets wood at once, which halving would take long to find.
  const Reading fresh = read_afresh();
  return fresh.sample.load < inherited.sample.load ? inherited : fresh;
}

std::span<Reading> CoarseReadings::read(std::size_t move, std::span<const double> stations) {
  constexpr std::size_t kFewestWorthSkipping = 3;
  MoveSimulator& simulator = reader_.simulator();
  // Where the move is cut off at the stock's bounds, it is still in air.
  readings_.assign(1, stations[0] == 0 ? read_start(move) : reader_.read({}, stations[0]));
  std::size_t next_look = 1;
  std::size_t patience = 1;
  std::size_t next_leap = 1;
  std::size_t leap_patience = 1;
  for (std::size_t i = 1; i < stations.size(); ++i) {
    if (i >= next_leap && stations.size() > 2 && readings_.back().edge_mm_rad == 0) {
      const std::size_t cleared = cross_air(move, stations.subspan(i - 1));
      leap_patience = cleared > 0 ? 1 : std::min<std::size_t>(2 * leap_patience, 16);
      i += cleared;
      next_leap = i + leap_patience;
      if (i == stations.size()) break;
    }
    geometry::Engagement engagement = simulator.engagement_at(stations[i]);
    const float edge_before = readings_.back().edge_mm_rad;
    const Reading reading = readings_.emplace_back(reader_.read(engagement, stations[i]));
    if (reading.t == 1) {
      last_end_ = {move, reader_.feeds(), std::move(engagement), reading};
      break;
    }
    if (i < next_look || i + kFewestWorthSkipping >= stations.size() || reading.edge_mm_rad != edge_before)
      continue;
    const double steady_t =
        reading.t + simulator.steady_distance_mm(reading.t, engagement) / reader_.length_mm();
    const std::size_t last =
        std::upper_bound(stations.begin(), stations.end() - 1, steady_t) - stations.begin() - 1;
    patience = last > i ? 1 : std::min<std::size_t>(2 * patience, 16);
    next_look = last + 1 + patience;
    if (last > i) read_steady(std::move(engagement), stations.subspan(i, last - i + 1));
    i = last;
  }
  return readings_;
}

/// Leaps over ever more stretches while a bound shows no wood in them. Returns how many it cleared.
std::size_t CoarseReadings::cross_air(std::size_t move, std::span<const double> stations) {
  constexpr std::size_t kGrowth = 4;
  MoveSimulator& simulator = reader_.simulator();
  const Curve& path = simulator.move().path;
  const std::size_t most = path.is_arc() ? 1 : stations.size();
  std::size_t cleared = 0;
  for (std::size_t leap = is_plunge(path) ? stations.size() : 1; cleared + 1 < stations.size();) {
    const std::size_t end = std::min(cleared + std::min(leap, most), stations.size() - 1);
    geometry::Engagement engagement = simulator.engagement_over(stations[cleared], stations[end]);
    if (!engagement.arcs.empty()) {
      if (end == cleared + 1) break;
      // The wood is often at the very end.
      leap = end + 1 == stations.size() && leap >= stations.size() ? end - cleared - 1
                                                                   : (end - cleared + kGrowth - 1) / kGrowth;
      continue;
    }
    Reading& reading = readings_.emplace_back(reader_.read(engagement, stations[end]));
    reading.is_clear = true;
    if (reading.t == 1) last_end_ = {move, reader_.feeds(), std::move(engagement), reading};
    cleared = end;
    leap = std::min(kGrowth * leap, stations.size());
  }
  return cleared;
}

/// Goes from the first station to the last with the same engagement, reading only as often as the wood
/// changes.
void CoarseReadings::read_steady(geometry::Engagement engagement, std::span<const double> stations) {
  const MoveSimulator& simulator = reader_.simulator();
  const Curve stretch = simulator.move().path.part(stations.front(), stations.back());
  const double feature_mm =
      engagement.arcs.empty() ? kInfinity : wood_feature_mm(simulation_.job(), simulator.tool(), stretch);
  if (stations.size() > 2 && stretch.length_mm() > feature_mm) {
    const std::size_t middle = stations.size() / 2;
    read_steady(engagement, stations.first(middle + 1));
    read_steady(std::move(engagement), stations.subspan(middle));
    return;
  }
  engagement.tip = stretch.to;
  Reading reading = std::isinf(feature_mm) ? readings_.back() : reader_.read(engagement, stations.back());
  reading.t = stations.back();
  reading.is_trusted = true;
  readings_.push_back(reading);
}

}  // namespace grainforce
