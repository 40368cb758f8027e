#include <set>

#include "geometry/standing_wood.hpp"
#include "piece/check_setup.hpp"
#include "piece/nut_probe.hpp"

namespace grainforce {
namespace {

using Kind = Collision::Kind;

/// Less than this is a touch.
constexpr double kTouchMm = 0.01;

/// Where on a line a convex function is least.
template <typename Function>
Vec3 least_on(const Curve& line, const Function& value_at) {
  double from_t = 0, to_t = 1;
  for (int step = 0; step < 40; ++step) {
    const double third = (to_t - from_t) / 3;
    if (value_at(line.point_at(from_t + third)) <= value_at(line.point_at(to_t - third))) {
      to_t -= third;
    } else {
      from_t += third;
    }
  }
  return line.point_at(from_t);
}

class CollisionFinder {
 public:
  CollisionFinder(const Job& job, SetupChecks& checks) : job_(job), checks_(checks) {}

  /// Without `wood`, only the clamps are checked.
  void check(const gcode::Move& move, std::uint32_t index, geometry::StandingWood* wood) {
    constexpr double kArcToleranceMm = 0.02, kMostChords = 100'000;
    move_ = &move;
    index_ = index;
    tool_ = &job_.tools.at(move.tool);
    const Curve path = move.start_known ? move.path : Curve{move.path.to, move.path.to};
    const double chords = path.is_arc()
                              ? std::clamp(std::ceil(std::abs(path.sweep_rad) *
                                                     std::sqrt(path.radius_mm() / (8 * kArcToleranceMm))),
                                           1.0, kMostChords)
                              : 1;
    // A guessed board is made to cover a rapid that may really pass beside it.
    const bool meets_stock = wood != nullptr && !(move.rapid && job_.stock_guessed);
    double& stickout_mm = checks_.min_stickouts_mm[move.tool];
    for (double chord = 0; chord < chords; ++chord) {
      const Curve line{path.point_at(chord / chords), path.point_at((chord + 1) / chords)};
      if (meets_stock) {
        // A bit that is wider than the nut must still reach through the wood that it cuts.
        const double reach_mm =
            std::max(tool_->nut_mm / 2, tool_->cutter.profile.radius_mm() - kTouchMm) + doubt_mm();
        const double over_mm = wood->height_over_mm(line.from, line.to, reach_mm, index + chord / chords,
                                                    std::min(stickout_mm, limit_for(Kind::nut_and_stock)));
        if (over_mm > tool_->cutter.stickout_mm + kTouchMm) add(Kind::nut_and_stock, line.to);
        stickout_mm = std::max(stickout_mm, over_mm);
      }
      for (std::size_t clamp = 0; clamp < job_.clamps.size(); ++clamp) check_clamp(line, clamp, stickout_mm);
    }
  }

  /// The stick-out that is asked for clears the whole blank. A collision is one with the wood that is left.
  void check_on_blank(const gcode::Move& move, std::uint32_t index, NutProbe& probe) {
    check(move, index, nullptr);
    if (move.rapid && job_.stock_guessed) return;
    const double over_mm = probe.blank_over_tip_mm(index);
    double& stickout_mm = checks_.min_stickouts_mm[move.tool];
    stickout_mm = std::max(stickout_mm, over_mm);
    if (over_mm <= limit_for(Kind::nut_and_stock) + kTouchMm) return;
    if (const std::optional<Vec3> tip = probe.hit(index, tool_->cutter.stickout_mm + kTouchMm))
      add(Kind::nut_and_stock, *tip);
  }

 private:
  /// Under a compensation that is not known, the tool may be a radius off the path.
  double doubt_mm() const { return move_->compensated ? tool_->cutter.profile.radius_mm() : 0; }

  /// Until a collision is found, a height over this matters even if the tool needs more elsewhere.
  double limit_for(Kind kind) const {
    return found_.contains({move_->tool, kind}) ? kInfinity : tool_->cutter.stickout_mm;
  }

  void add(Kind kind, Vec3 position, std::size_t clamp = 0) {
    if (found_.emplace(move_->tool, kind).second)
      checks_.collisions.push_back(
          {kind, index_, position, clamp, kind == Kind::bit_and_clamp || tool_->stickout_known});
  }

  void check_clamp(Curve line, std::size_t number, double& stickout_mm) {
    const Box& clamp = job_.clamps[number];
    const forcemodel::Cutter& cutter = tool_->cutter;
    const Box bounds = line.bounds();
    const double nut_mm = tool_->nut_mm / 2;
    if (bounds.min.z >= clamp.max.z - kTouchMm ||
        distance_xy(bounds, clamp) - doubt_mm() >= std::max(nut_mm, cutter.profile.radius_mm()))
      return;
    const auto gap_mm = [&](Vec3 tip) { return distance_xy({tip, tip}, clamp) - doubt_mm(); };
    const auto depth_mm = [&](Vec3 tip) { return clamp.max.z - tip.z; };
    // Each of these is convex, and negative only in a collision.
    const auto bit_clearance = [&](Vec3 tip) {
      return std::max(gap_mm(tip) - cutter.profile.radius_at(std::max(depth_mm(tip), 0.0)), -depth_mm(tip));
    };
    const auto shank_clearance = [&](Vec3 tip) {
      return std::max(gap_mm(tip) - cutter.shank_mm / 2, cutter.flute_length_mm - depth_mm(tip));
    };
    if (const Vec3 tip = least_on(line, bit_clearance); bit_clearance(tip) <= 0 && depth_mm(tip) > 0)
      add(Kind::bit_and_clamp, tip, number);
    if (const Vec3 tip = least_on(line, shank_clearance); shank_clearance(tip) < -kTouchMm)
      add(Kind::bit_and_clamp, tip, number);
    // The lowest place within the nut's reach: a steep penalty keeps the search inside it.
    const Vec3 lowest = least_on(
        line, [&](Vec3 tip) { return tip.z + 1e4 * std::max(0.0, gap_mm(tip) + 2 * kTouchMm - nut_mm); });
    if (gap_mm(lowest) + kTouchMm > nut_mm) return;
    if (depth_mm(lowest) > cutter.stickout_mm + kTouchMm) add(Kind::nut_and_clamp, lowest, number);
    stickout_mm = std::max(stickout_mm, depth_mm(lowest));
  }

  const Job& job_;
  SetupChecks& checks_;
  std::set<std::pair<int, Kind>> found_;
  const gcode::Move* move_ = nullptr;
  std::uint32_t index_ = 0;
  const Tool* tool_ = nullptr;
};

}  // namespace

void find_collisions(const gcode::Program& program, const Job& job, const Carvings& carvings,
                     SetupChecks& checks) {
  std::map<std::uint16_t, geometry::StandingWood> woods;
  for (const auto& [frame, carving] : carvings) woods.try_emplace(frame, *job.stock, carving);
  CollisionFinder finder(job, checks);
  NutProbe probe(program, job);
  for (std::uint32_t i = 0; i < program.moves.size(); ++i) {
    const gcode::Move& move = program.moves[i];
    if (!move.end_known || !job.tools.contains(move.tool)) continue;
    if (job.is_rotary) {
      finder.check_on_blank(move, i, probe);
    } else if (const auto wood = woods.find(move.frame); wood != woods.end()) {
      finder.check(move, i, &wood->second);
    }
  }
}

}  // namespace grainforce
