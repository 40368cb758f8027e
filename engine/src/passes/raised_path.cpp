#include "passes/raised_path.hpp"

#include <numeric>
#include <optional>

#include "passes/path_cover.hpp"
#include "walk/feed_range.hpp"
#include "walk/machine_time.hpp"

namespace grainforce {
namespace {

using gcode::AddedMove;
using gcode::AddedPass;

constexpr double kSamePlaceMm = 0.0007;

Vec3 at_height(Vec3 point, double z_mm) { return {point.x, point.y, z_mm}; }

/// Z must change evenly along the path.
void append_even_raised(const Curve& path, Raise raise, std::vector<Curve>& raised) {
  for (const double bend_mm :
       {raise.level_mm, raise.level_mm - raise.lift_mm, raise.lowest_mm - raise.lift_mm}) {
    if (bend_mm <= std::min(path.from.z, path.to.z) || bend_mm >= std::max(path.from.z, path.to.z)) continue;
    const double t = (bend_mm - path.from.z) / (path.to.z - path.from.z);
    Curve first = path.part(0, t), second = path.part(t, 1);
    first.to.z = second.from.z = bend_mm;
    append_even_raised(first, raise, raised);
    return append_even_raised(second, raise, raised);
  }
  Curve part = path;
  part.from.z = raise(path.from.z);
  part.to.z = raise(path.to.z);
  if (part.is_arc() || part.from != part.to) raised.push_back(part);
}

class DetourBuilder {
 public:
  DetourBuilder(const gcode::Program& program, std::uint32_t first_move, std::uint32_t end_move,
                const Job& job, const Headroom& headroom)
      : first_move_(first_move),
        moves_(std::span(program.moves).subspan(first_move, end_move - first_move)),
        job_(job),
        radius_mm_(job.tools.at(moves_.front().tool).cutter.profile.radius_mm()),
        top_mm_(job.stock->bounds().max.z),
        travel_mm_(headroom.travel_mm) {
    const auto fastest = std::ranges::max_element(moves_, {}, &gcode::Move::feed_mm_min);
    fastest_ = first_move + (fastest - moves_.begin());
    feed_mm_min_ = sink_mm_min_ = fastest->feed_mm_min;
    for (const gcode::Move& move : moves_) travel_mm_ = std::max(travel_mm_, move.path.to.z);
    clear_mm_ = std::min(travel_mm_, headroom.highest_mm);
    // The program's own pace down into the wood, from where it last entered it.
    constexpr std::uint32_t kFarthestEntry = 2000;
    for (std::uint32_t i = end_move; i-- > 0 && i + kFarthestEntry > first_move && !program.moves[i].rapid;) {
      const gcode::Move& move = program.moves[i];
      if (move.path.to.z >= std::min(move.path.from.z, top_mm_)) continue;
      if (is_plunge(move)) sink_mm_min_ = std::min(sink_mm_min_, move.feed_mm_min);
      drill_mm_min_ = std::max(drill_mm_min_, std::floor(move.feed_mm_min * downward_share(move.path)));
    }
    drill_mm_min_ = std::min({drill_mm_min_, sink_mm_min_, job.machine.max_feed_z_mm_min});
  }

  gcode::Detour build(const Section& section) {
    gcode::Detour detour{first_move_, static_cast<std::uint32_t>(first_move_ + moves_.size())};
    const Vec3 home = moves_.front().path.from;
    Vec3 at = home;
    if (!section.holes.empty() && drill_mm_min_ > 0 && clear_mm_ >= top_mm_)
      at = detour.passes.emplace_back(drilling(section.holes)).back().path.to;
    for (const Raise raise : section.raises) {
      const AddedPass cut = cut_at(raise);
      if (cut.empty()) continue;
      AddedPass& pass = detour.passes.emplace_back();
      go({at, cut.front().path.from}, pass);
      pass.insert(pass.end(), cut.begin(), cut.end());
      const AddedPass back = way_back(cut);
      pass.insert(pass.end(), back.begin(), back.end());
      at = pass.back().path.to;
    }
    if (!detour.passes.empty()) go({at, home}, detour.passes.back());
    return detour;
  }

 private:
  /// A feed move where the wood is gone.
  void go(const Curve& path, AddedPass& pass) const {
    if (!path.is_arc() && path.from == path.to) return;
    const gcode::Move move{.path = path};
    const bool sinks = is_plunge(move) && path.to.z < path.from.z;
    const double feed_mm_min = std::min(sinks ? sink_mm_min_ : feed_mm_min_,
                                        std::floor(axis_limited_feed_mm_min(job_.machine, move)));
    pass.push_back({path, feed_mm_min, fastest_});
  }

  /// Level moves along one line become one, as most of a relief's do.
  AddedPass cut_at(Raise raise) const {
    const double idle_mm = raise.level_mm - (std::isinf(raise.lift_mm) ? 0 : raise.lift_mm);
    std::size_t count = moves_.size();
    if (norm_xy(moves_.back().path.to - moves_.front().path.from) > kSamePlaceMm) {
      while (count > 0 && moves_[count - 1].path.bounds().min.z >= idle_mm) --count;
    }
    AddedPass cut;
    std::vector<Curve> raised;
    Vec3 heading;  // With which the last move started, if it is a level line.
    for (std::uint32_t i = 0; i < count; ++i) {
      raised.clear();
      append_raised(moves_[i].path, raise, raised);
      for (const Curve& path : raised) {
        const bool is_level = !path.is_arc() && path.from.z == path.to.z;
        if (is_level && dot(heading, path.to - path.from) > 0 &&
            cut.back().feed_mm_min == moves_[i].feed_mm_min &&
            norm(cross(heading, path.to - cut.back().path.from)) < kSamePlaceMm) {
          cut.back().path.to = path.to;
          continue;
        }
        cut.push_back({path, moves_[i].feed_mm_min, first_move_ + i});
        heading = is_level ? path.direction_at(0) : Vec3{};
      }
    }
    return cut;
  }

  static AddedPass reversed(std::span<const AddedMove> moves) {
    AddedPass back(moves.rbegin(), moves.rend());
    for (AddedMove& move : back)
      move.path = {move.path.to, move.path.from, move.path.centre, -move.path.sweep_rad};
    return back;
  }

  void rapid(Vec3 from, Vec3 to, AddedPass& pass) const {
    if (from != to) pass.push_back({{from, to}, 0, fastest_});
  }

  /// At the travel height, by the longest straight lines that stay over the cut.
  void hop_along(std::span<const AddedMove> way, AddedPass& pass) {
    if (way.empty()) return;
    if (!cover_) cover_.emplace(moves_, kTravelRadii * radius_mm_);
    std::vector<Vec3> points{at_height(way.front().path.from, travel_mm_)};
    for (const AddedMove& move : way) {
      for_each_chord(move.path, kTravelRadii * radius_mm_ / 2,
                     [&](Vec3 /*from*/, Vec3 to) { points.push_back(at_height(to, travel_mm_)); });
    }
    for (std::size_t at = 0; at + 1 < points.size();) {
      std::size_t skip = points.size() - 1 - at;
      while (skip > 1 && !cover_->holds({points[at], points[at + skip]})) skip /= 2;
      rapid(points[at], points[at + skip], pass);
      at += skip;
    }
  }

  /// From the travel height to just above the wood, where its top is known. Returns where that is.
  Vec3 approach(Vec3 target, AddedPass& pass) const {
    constexpr double kApproachMm = 1;
    const double near_mm = job_.stock_guessed ? travel_mm_ : std::max(top_mm_ + kApproachMm, target.z);
    const Vec3 near = at_height(target, std::min(near_mm, travel_mm_));
    rapid(at_height(target, travel_mm_), near, pass);
    return near;
  }

  /// It ends above the start.
  AddedPass drilling(std::span<const MovePoint> holes) {
    const bool hops = std::isfinite(travel_mm_);
    AddedPass pass, way;
    const auto rise = [&](Vec3 from) {
      hops ? rapid(from, at_height(from, clear_mm_), pass) : go({from, at_height(from, clear_mm_)}, pass);
    };
    const auto travel = [&](std::span<const AddedMove> along) {
      if (hops) return hop_along(along, pass);
      for (const AddedMove& move : along) go(move.path, pass);
    };
    rise(moves_.front().path.from);
    std::uint32_t next = first_move_;
    for (const MovePoint& hole : holes) {
      std::vector<Curve> raised;
      for (; next <= hole.move; ++next) append_raised(moves_[next - first_move_].path, {clear_mm_}, raised);
      for (const Curve& path : raised) way.push_back({path});
      travel(std::span(way).last(raised.size()));
      const Vec3 bottom = moves_[next - 1 - first_move_].path.to;
      const Vec3 top = hops ? approach(bottom, pass) : at_height(bottom, clear_mm_);
      pass.push_back({{top, bottom}, drill_mm_min_, fastest_});
      rise(bottom);
    }
    travel(reversed(way));
    return pass;
  }

  /// To a place straight above the start, or on it.
  AddedPass way_back(std::span<const AddedMove> cut) {
    const Vec3 start = cut.front().path.from, end = cut.back().path.to;
    // A loop need not be undone: the way leads back from where the cut first passed its end.
    const auto passed = std::ranges::find_if(
        cut, [&](const AddedMove& move) { return norm_xy(move.path.from - end) <= kSamePlaceMm; });
    const AddedPass back = reversed(cut.first(passed - cut.begin()));
    AddedPass through;
    if (back.empty()) return through;
    go({end, back.front().path.from}, through);
    for (const AddedMove& move : back) go(move.path, through);
    if (std::isinf(travel_mm_)) return through;
    AddedPass over;
    rapid(end, at_height(end, travel_mm_), over);
    hop_along(back, over);
    approach(start, over);
    return time_s(over, start.z) < time_s(through, start.z) ? over : through;
  }

  /// Until the tool is down at the start again.
  double time_s(AddedPass way, double start_mm) const {
    if (way.empty()) return 0;
    const Vec3 end = way.back().path.to;
    go({end, at_height(end, start_mm)}, way);
    std::vector<gcode::Move> moves;
    moves.reserve(way.size());
    for (const AddedMove& move : way)
      moves.push_back({.path = move.path, .feed_mm_min = move.feed_mm_min, .rapid = move.feed_mm_min == 0});
    const std::vector<float> times_s = move_times_s(moves, job_.machine);
    return std::accumulate(times_s.begin(), times_s.end(), 0.0);
  }

  std::uint32_t first_move_;
  std::span<const gcode::Move> moves_;
  const Job& job_;
  double radius_mm_;
  double top_mm_;  ///< Of the stock.
  double travel_mm_;
  double clear_mm_ = 0;  ///< That, or else the program's highest Z.
  std::uint32_t fastest_ = 0;
  double feed_mm_min_ = 0;   ///< That move's.
  double sink_mm_min_ = 0;   ///< Where the wood is gone.
  double drill_mm_min_ = 0;  ///< 0 where the program never sinks into the wood.
  std::optional<PathCover> cover_;
};

}  // namespace

void append_raised(const Curve& path, Raise raise, std::vector<Curve>& raised) {
  if (!path.is_arc() || path.plane == Plane::xy) return append_even_raised(path, raise, raised);
  for_each_chord(path, kSamePlaceMm, [&](Vec3 from, Vec3 to) {
    append_even_raised({from, to}, raise, raised);
  });
}

gcode::Detour detour_over(const gcode::Program& program, const Section& section, const Job& job,
                          const Headroom& headroom) {
  return DetourBuilder(program, section.from.move, section.to.move + 1, job, headroom).build(section);
}

}  // namespace grainforce
