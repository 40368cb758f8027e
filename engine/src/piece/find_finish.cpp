#include "piece/find_finish.hpp"

#include <algorithm>
#include <cmath>

#include "base/parallel.hpp"
#include "piece/surface_probe.hpp"

namespace grainforce {
namespace {

constexpr std::size_t kMovesInTask = 512;
constexpr double kFinestSpacingMm = 0.25;
constexpr double kWidestTurnRad = radians(5);
constexpr double kMostPlacesInMove = 20'000;
constexpr double kEndsToMm = 0.05;
constexpr double kLongestWholeMm = 0.4;

/// Finds the stretches of one move after another.
class MoveMarker {
 public:
  MoveMarker(const gcode::Program& program, const Job& job, const Analysis& analysis)
      : moves_(program.moves), job_(job), analysis_(analysis), probe_(job) {}

  void mark(std::size_t index, const geometry::Carving& carving, std::vector<FinishStretch>& stretches) {
    const Curve& path = moves_[index].path;
    select(index, carving);
    const double feature_mm = job_.grain->feature_size_mm(touched_box());
    const double spacing_mm =
        std::max(kFinestSpacingMm, std::min(place_.tool->radius_at(place_.wood_top_mm), feature_mm));
    const double places =
        std::clamp(std::ceil(std::max(length_mm_ / spacing_mm, std::abs(path.sweep_rad) / kWidestTurnRad)),
                   1.0, kMostPlacesInMove);
    // Along a level line in even wood, the grain angles are the same everywhere.
    if (places > 2 && !path.is_arc() && path.from.z == path.to.z && std::isinf(feature_mm) &&
        job_.stock->slab_over(touched_box()) && !find_points(0.5)) {
      return;
    }

    // Both ends are probed, as a stretch may begin or end anywhere. For a very short move its middle will do.
    const double inset_t = length_mm_ > kLongestWholeMm ? kEndsToMm / length_mm_ : 0.5;
    const auto place_t = [&](int i) { return std::lerp(inset_t, 1 - inset_t, i / places); };
    FinishStretch open{static_cast<std::uint32_t>(index), 0, 1, against_at(inset_t)};
    for (int i = 1; i <= places && inset_t < 0.5; ++i) {
      const AgainstGrain next = against_at(place_t(i));
      if (next == open.against) continue;
      open.to_t = static_cast<float>(end_of(open.against, place_t(i - 1), place_t(i)));
      if (open.against) stretches.push_back(open);
      open = {open.move, open.to_t, 1, next};
    }
    if (open.against) stretches.push_back(open);
  }

 private:
  void select(std::size_t index, const geometry::Carving& carving) {
    const gcode::Move& move = moves_[index];
    index_ = index;
    carving_ = &carving;
    length_mm_ = move.path.length_mm();
    place_ = {.tool = &job_.tools.at(move.tool).cutter.profile,
              .clockwise = move.spindle != gcode::Spindle::counterclockwise};
    for (const Stretch& stretch : analysis_.stretches_of(index)) {
      place_.wood_top_mm = std::max<double>(place_.wood_top_mm, stretch.top_mm);
    }
  }

  Box touched_box() const {
    const Box tips = moves_[index_].path.bounds();
    const double reach_mm = place_.tool->radius_mm() + 2 * SurfaceProbe::kSkinMm;
    return {tips.min - Vec3{reach_mm, reach_mm, 0}, tips.max + Vec3{reach_mm, reach_mm, place_.wood_top_mm}};
  }

  bool find_points(double t) {
    place_.tip = moves_[index_].path.point_at(t);
    place_.direction = moves_[index_].path.direction_at(t);
    return probe_.find_points(place_);
  }

  bool cuts_at(double t) const {
    const std::span<const Stretch> stretches = analysis_.stretches_of(index_);
    const auto here = std::ranges::lower_bound(stretches, static_cast<float>(t), {}, &Stretch::to_t);
    return here != stretches.end() && !here->is_in_air();
  }

  /// A moment before the tool came within a skin of the surface that it leaves at `t`.
  double moment_before(double t) const {
    constexpr std::size_t kMostMovesBack = 64;
    double back_mm =
        3 * std::sqrt(2 * place_.tool->radius_mm() * SurfaceProbe::kSkinMm) + (1 - t) * length_mm_;
    std::size_t move = index_;
    for (; move > 0 && index_ - move < kMostMovesBack; --move) {
      const double length_mm = moves_[move].path.length_mm();
      if (length_mm > back_mm) return static_cast<double>(move + 1) - back_mm / length_mm;
      back_mm -= length_mm;
    }
    return static_cast<double>(move);
  }

  AgainstGrain against_at(double t) {
    return cuts_at(t) && find_points(t) ? probe_.on_final_piece(*carving_, moment_before(t)) : AgainstGrain{};
  }

  double end_of(AgainstGrain against, double inside_t, double outside_t) {
    while ((outside_t - inside_t) * length_mm_ > kEndsToMm) {
      const double t = 0.5 * (inside_t + outside_t);
      (against_at(t) == against ? inside_t : outside_t) = t;
    }
    return 0.5 * (inside_t + outside_t);
  }

  const std::vector<gcode::Move>& moves_;
  const Job& job_;
  const Analysis& analysis_;
  SurfaceProbe probe_;
  // Of the move in hand.
  const geometry::Carving* carving_ = nullptr;
  std::size_t index_ = 0;
  double length_mm_ = 0;
  ToolPlace place_;
};

}  // namespace

std::span<const FinishStretch> Finish::stretches_of(std::size_t move) const {
  const auto number = static_cast<std::uint32_t>(move);
  const auto first = std::ranges::lower_bound(stretches, number, {}, &FinishStretch::move);
  const auto end = std::ranges::upper_bound(stretches, number, {}, &FinishStretch::move);
  return std::span(stretches).subspan(first - stretches.begin(), end - first);
}

AgainstGrain Finish::at(std::size_t move, double t) const {
  for (const FinishStretch& stretch : stretches_of(move)) {
    if (t >= stretch.from_t && t <= stretch.to_t) return stretch.against;
  }
  return {};
}

std::optional<Finish> find_finish(const gcode::Program& program, const Job& job, const Analysis& analysis,
                                  const Carvings& carvings, int threads) {
  if (job.fibres == Fibres::unknown || job.axis) return std::nullopt;
  Finish finish;
  if (job.fibres == Fibres::none) return finish;

  const std::vector<gcode::Move>& moves = program.moves;
  const auto cuts = [&](std::size_t move) {
    return !moves[move].rapid && analysis.moves[move].stretch_count > 0;
  };
  std::vector<std::vector<FinishStretch>> found((moves.size() + kMovesInTask - 1) / kMovesInTask);
  parallel_for(found.size(), threads, [&](std::size_t task) {
    MoveMarker marker(program, job, analysis);
    for (std::size_t i = task * kMovesInTask; i < std::min((task + 1) * kMovesInTask, moves.size()); ++i) {
      if (cuts(i)) marker.mark(i, carvings.at(moves[i].frame), found[task]);
    }
  });
  for (const std::vector<FinishStretch>& stretches : found) {
    for (const FinishStretch& stretch : stretches) {
      const double length_mm = (stretch.to_t - stretch.from_t) * moves[stretch.move].path.length_mm();
      finish.against_grain_mm += length_mm;
      finish.up_milled_mm += stretch.against.up_milled ? length_mm : 0;
      finish.stretches.push_back(stretch);
    }
  }
  return finish;
}

}  // namespace grainforce
