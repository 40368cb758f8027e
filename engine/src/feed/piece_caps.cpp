#include "feed/piece_caps.hpp"

#include "feed/planner.hpp"

namespace grainforce {
namespace {

constexpr double kLastSkinMm = 1.5;
constexpr double kFinishChipMm = 0.1, kFinishDeflectionMm = 0.05;
/// A faster stretch that is shorter than this would save nothing, and leave two marks.
constexpr double kLongestGapMm = 25;

bool shapes_tab(const gcode::Move& move, const Box& path, double radius_mm, const Tab& tab) {
  constexpr double kTouchMm = 0.05;
  const Box top{tab.wood.top, tab.wood.top};
  return move.frame == tab.frame && path.min.z < top.max.z + kTouchMm &&
         distance_xy(path, top) < tab.wood.length_mm / 2 + radius_mm + kTouchMm;
}

/// Moves of one tool that follow each other through the wood, and leave a surface.
struct FinishingPass {
  std::uint32_t first = 0, last = 0;
  double feed_mm_min = kInfinity;  ///< The most that all of it allows.
  bool goes_through = false;
};

/// The most that a move may be given from end to end.
double even_feed_mm_min(const FeedBounds& bounds, std::uint32_t index) {
  const gcode::Move& move = bounds.program.moves[index];
  const Tool& tool = bounds.job.tools.at(move.tool);
  if (bounds.job.feed.keep_finish) return 0;
  const FeedCeiling ceiling = bounds.ceilings.of(index);
  const FeedRange range = feed_range(bounds.job, tool, move);
  double feed_mm_min =
      std::min(ceiling.in_wood_mm_min, kFinishChipMm * running_rpm(bounds.job, move) * tool.cutter.flutes);
  for (const FeedCap& cap : bounds.caps.of(index)) feed_mm_min = std::min(feed_mm_min, cap.feed_mm_min);
  const std::span<const Stretch> stretches = bounds.analysis.stretches_of(index);
  if (stretches.empty()) return std::min(feed_mm_min, ceiling.in_air_mm_min);
  for (const Stretch& stretch : stretches) {
    if (stretch.is_in_air()) {
      feed_mm_min = std::min(feed_mm_min, ceiling.in_air_mm_min);
    } else {
      // No load grows faster than the feed.
      feed_mm_min =
          std::min({feed_mm_min, move.feed_mm_min * kFinishDeflectionMm / (stretch.deflection_mm + 1e-9),
                    load_limited_feed_mm_min(stretch.load, stretch.*bounds.allowed, range, move)});
    }
  }
  return feed_mm_min;
}

std::vector<FinishingPass> finishing_passes(const FeedBounds& bounds) {
  const std::vector<gcode::Move>& moves = bounds.program.moves;
  std::vector<FinishingPass> passes;
  double gap_mm = kInfinity;
  for (std::uint32_t i = 0; i < moves.size(); ++i) {
    const gcode::Move& move = moves[i];
    // A plunge keeps its own feed, and the way straight out of the wood cuts nothing.
    const bool retracts = move.path.to.z > move.path.from.z && bounds.analysis.stretches_of(i).empty();
    const bool is_break =
        move.rapid || (is_plunge(move) && (retracts || descent_mm(moves, i) > kSlightDescentMm));
    if (is_break || move.stops_before || (i > 0 && move.tool != moves[i - 1].tool)) gap_mm = kInfinity;
    if (is_break) continue;
    if (!bounds.analysis.setup.on_final_surface[i]) {
      gap_mm += move.path.length_mm();
      continue;
    }
    if (gap_mm > kLongestGapMm) passes.push_back({i});
    gap_mm = 0;
    FinishingPass& pass = passes.back();
    pass.last = i;
    // A short step up or down is held to the Z axis's rate, and need not hold the pass to it.
    if (!is_plunge(move)) pass.feed_mm_min = std::min(pass.feed_mm_min, even_feed_mm_min(bounds, i));
    pass.goes_through = pass.goes_through || std::ranges::any_of(bounds.caps.of(i), [](const FeedCap& cap) {
                          return cap.bound.kind == FeedBound::Kind::through_cut;
                        });
  }
  return passes;
}

/// The next line of a raster, or the next level of a wall.
bool lies_beside(const FeedBounds& bounds, const FinishingPass& before, const FinishingPass& pass) {
  const std::vector<gcode::Move>& moves = bounds.program.moves;
  const gcode::Move& start = moves[pass.first];
  const double near_mm = 2 * bounds.job.tools.at(start.tool).cutter.profile.diameter_mm();
  return !before.goes_through && !pass.goes_through && start.tool == moves[before.first].tool &&
         std::min(norm_xy(start.path.from - moves[before.first].path.from),
                  norm_xy(start.path.from - moves[before.last].path.to)) < near_mm;
}

}  // namespace

std::vector<bool> moves_near_underside(const gcode::Program& program, const Job& job,
                                       const SetupChecks& checks) {
  std::vector<bool> is_near(program.moves.size());
  for (std::size_t i = 0; i < is_near.size(); ++i) {
    const gcode::Move& move = program.moves[i];
    const auto underside = checks.undersides_mm.find(move.frame);
    if (move.rapid || underside == checks.undersides_mm.end()) continue;
    const Box path = move.path.bounds();
    const double radius_mm = job.tools.at(move.tool).cutter.profile.radius_mm();
    is_near[i] = path.min.z < underside->second + kLastSkinMm ||
                 std::ranges::any_of(checks.tabs,
                                     [&](const Tab& tab) { return shapes_tab(move, path, radius_mm, tab); });
  }
  for (const LoosePart& part : checks.loose_parts) is_near[part.move] = !program.moves[part.move].rapid;
  return is_near;
}

std::vector<FeedCap> finishing_pass_caps(const FeedBounds& bounds) {
  const std::vector<FinishingPass> passes = finishing_passes(bounds);
  std::vector<FeedCap> caps;
  for (std::size_t first = 0, end = 1; first < passes.size(); first = end++) {
    double feed_mm_min = passes[first].feed_mm_min;
    for (; end < passes.size() && lies_beside(bounds, passes[end - 1], passes[end]); ++end)
      feed_mm_min = std::min(feed_mm_min, passes[end].feed_mm_min);
    for (const FinishingPass& pass : std::span(passes).subspan(first, end - first)) {
      for (std::uint32_t i = pass.first; i <= pass.last; ++i) {
        const gcode::Move& move = bounds.program.moves[i];
        // A long way through air before the pass or after it is no part of it.
        const std::span<const Stretch> stretches = bounds.analysis.stretches_of(i);
        const auto is_long_air = [&](const Stretch& part) {
          return part.is_in_air() && (part.to_t - part.from_t) * move.path.length_mm() > kLongestGapMm;
        };
        const bool leads_in = i == pass.first && !stretches.empty() && is_long_air(stretches.front());
        const bool leads_out = i == pass.last && !stretches.empty() && is_long_air(stretches.back());
        caps.push_back(
            {i,
             leads_in ? stretches.front().to_t : 0,
             leads_out ? stretches.back().from_t : 1,
             std::max(move.feed_mm_min, std::isinf(feed_mm_min) ? 0 : rounded_down_mm_min(move, feed_mm_min)),
             {pass.goes_through ? FeedBound::Kind::through_cut : FeedBound::Kind::finish}});
      }
    }
  }
  return caps;
}

}  // namespace grainforce
