// The side of a flat cutter, against the heights of many points that are each held against every earlier
// move.
#include <gtest/gtest.h>

#include <random>
#include <span>

#include "geometry/swept_volume.hpp"

namespace grainforce::geometry {
namespace {

constexpr double kRadiusMm = 3;

/// Level moves at a few depths: long ones that cross each other, or a crowd of short ones.
std::vector<Curve> level_moves(unsigned seed) {
  std::mt19937 random(seed);
  const auto between = [&](double low, double high) { return std::lerp(low, high, random() / 4294967296.0); };
  const bool is_crowded = seed % 2 == 1;
  std::vector<Curve> moves;
  Vec3 at{0, 0, -1};
  double heading_rad = 0;
  for (int i = 0; i < (is_crowded ? 900 : 30); ++i) {
    heading_rad += is_crowded ? between(-0.1, 0.3) : between(-2, 2);
    if (norm_xy(at) > 15) heading_rad = std::atan2(-at.y, -at.x);
    if (i % (is_crowded ? 200 : 8) == 7) {
      moves.push_back({at, at - Vec3{0, 0, 1}});
      at = moves.back().to;
    }
    const Vec3 step =
        Vec3{std::cos(heading_rad), std::sin(heading_rad), 0} * (is_crowded ? 0.6 : between(1, 15));
    moves.push_back({at, at + step});
    at = moves.back().to;
  }
  return moves;
}

/// The area of the tool's front that is in wood thicker than `skin_mm`, over its radius.
double front_mm_rad(std::span<const Curve> earlier, const Curve& move, double t, double skin_mm) {
  constexpr int kAzimuths = 600;
  const Vec3 tip = move.point_at(t);
  const Vec3 ahead = move.direction_at(t) * kRadiusMm;
  double sum_mm = 0;
  for (int i = 0; i < kAzimuths; ++i) {
    const double angle_rad = kPi * ((i + 0.5) / kAzimuths - 0.5);
    const Vec3 point = tip + ahead * std::cos(angle_rad) + Vec3{-ahead.y, ahead.x, 0} * std::sin(angle_rad);
    double top_z = 0;
    for (const Curve& other : earlier) {
      const Vec3 along{other.to.x - other.from.x, other.to.y - other.from.y, 0};
      const double share = std::clamp(dot(point - other.from, along) / (dot(along, along) + 1e-20), 0.0, 1.0);
      if (norm_xy(point - other.from - along * share) < kRadiusMm + skin_mm)
        top_z = std::min(top_z, other.to.z);
    }
    sum_mm += top_z - tip.z;
  }
  return sum_mm * kPi / kAzimuths;
}

double area_of(const Engagement& engagement) {
  double area = 0;
  for (const EngagedArc& arc : engagement.arcs)
    area += (arc.to_rad - arc.from_rad) * arc.width_mm * arc.sin_kappa;
  return area;
}

TEST(FlatSide, MeetsTheWoodThatEarlierMovesLeftAndBoundsItOverAStretch) {
  const Profile tool = Profile::flat(2 * kRadiusMm);
  const auto stock = box_stock({{-100, -100, -20}, {100, 100, 0}});
  int in_wood = 0;
  for (unsigned seed = 0; seed < 8; ++seed) {
    const std::vector<Curve> moves = level_moves(seed);
    SweptVolume volume(*stock);
    std::vector<std::uint32_t> numbers(moves.size());
    for (std::size_t i = 0; i < moves.size(); ++i) numbers[i] = volume.add(moves[i], tool);
    volume.finish();
    EngagementFinder finder(volume);
    for (std::size_t i = 0; i < moves.size(); ++i) {
      if (moves[i].from.z != moves[i].to.z) continue;
      const double found = area_of(finder.find(numbers[i], moves[i], tool, 0.7, 0.7).at_end);
      const double bound = area_of(finder.find(numbers[i], moves[i], tool, 0.5, 0.9).somewhere);
      EXPECT_GE(bound, 0.98 * found - 0.005) << seed << ' ' << i;
      if (moves.size() > 100 && i % 23 != 0) continue;
      const double expected = front_mm_rad(std::span(moves).first(i), moves[i], 0.7, 0.0005);
      EXPECT_LE(found, 1.02 * expected + 0.03) << seed << ' ' << i;
      EXPECT_GE(found, 0.98 * front_mm_rad(std::span(moves).first(i), moves[i], 0.7, 0.002) - 0.03)
          << seed << ' ' << i;
      in_wood += expected > 0.2 ? 1 : 0;
    }
  }
  EXPECT_GT(in_wood, 150);
}

/// The area of the front that is in wood, halfway along the last move.
double last_area(std::span<const Curve> moves, const Profile& tool) {
  const auto stock = box_stock({{-100, -100, -20}, {100, 100, 0}});
  SweptVolume volume(*stock);
  std::uint32_t last = 0;
  for (const Curve& move : moves) {
    // Moves in the air keep the passes apart, as in a real program.
    for (int i = 0; i < 8; ++i) volume.add(Curve{{0, 0, 5}, {0, 0, 5}}, tool);
    last = volume.add(move, tool);
  }
  volume.finish();
  return area_of(EngagementFinder(volume).find(last, moves.back(), tool, 0.5, 0.5).at_end);
}

TEST(RepeatedPath, TheDeepestEarlierPassCountsInAnyOrder) {
  const Profile tool = Profile::flat(2 * kRadiusMm);
  const auto line = [](double from_z, double to_z) { return Curve{{-20, 0, from_z}, {20, 0, to_z}}; };
  const auto arc = [](double z, double side) {
    return Curve{{-20, 0, z}, {20, 0, z}, {0, 40 * side, 0}, 2 * side * std::atan(0.5)};
  };
  const auto expect_slot = [&](double depth_mm, const std::vector<Curve>& moves) {
    EXPECT_NEAR(last_area(moves, tool), kPi * depth_mm, 0.02);
  };
  expect_slot(1, {line(-1, -1), line(-2, -2), line(-4, -4), line(-5, -5)});
  expect_slot(1, {line(-4, -4), line(-2, -2), line(-1, -1), line(-5, -5)});
  expect_slot(1, {line(-4, -4), line(-1, -4), line(-5, -5)});
  expect_slot(1, {line(-4, -4), line(-4, -1), line(-5, -5)});
  expect_slot(1, {arc(-2, 1), arc(-4, 1), arc(-5, 1)});
  expect_slot(3, {arc(-2, 1), arc(-4, -1), arc(-5, 1)});
}

TEST(SweepTree, OnePassIsFoundAmongThousandsWhoseBoxesHoldTheTool) {
  for (const Profile& tool : {Profile::flat(2 * kRadiusMm), Profile::ball(2 * kRadiusMm)}) {
    std::vector<Curve> decoys(20'000);
    for (int i = 0; i < std::ssize(decoys); ++i)
      decoys[i] = {{-60, -40 + 1e-3 * i, -9}, {40, 60, -1 - 1e-4 * i}};
    const Curve cut{{-5, 0, -8}, {5, 0, -8}};
    for (const double z : {-2.0, -4.0, -7.0}) {
      const Curve pass{{-20, 0, z}, {20, 0, z}};
      std::vector<Curve> moves = decoys;
      moves.insert(moves.end(), {pass, cut});
      const double alone = last_area(std::vector{pass, cut}, tool);
      EXPECT_LT(alone, last_area(std::vector{cut}, tool) - 0.1);
      EXPECT_NEAR(last_area(moves, tool), alone, 1e-3) << z;
    }
  }
}

TEST(Helix, ABoundOnALateTurnReachesNoHigherThanTheTurnsJustBefore) {
  constexpr double kPitchMm = 0.5;
  const Profile tool = Profile::flat(2 * kRadiusMm);
  const auto stock = box_stock({{-100, -100, -20}, {100, 100, 0}});
  const Curve helix{{2, 0, 0}, {2, 0, -20 * kPitchMm}, {}, 20 * 2 * kPi};
  SweptVolume volume(*stock);
  const std::uint32_t move = volume.add(helix, tool);
  volume.finish();
  const Engagement bound = EngagementFinder(volume).find(move, helix, tool, 18.07 / 20, 18.1 / 20).somewhere;
  const float top_mm = std::ranges::max(bound.arcs, {}, &EngagedArc::top_mm).top_mm();
  EXPECT_GT(top_mm, 0.9 * kPitchMm);
  EXPECT_LT(top_mm, 1.3 * kPitchMm);
}

}  // namespace
}  // namespace grainforce::geometry
