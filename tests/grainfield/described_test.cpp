#include <gtest/gtest.h>

#include "grainfield/glued.hpp"
#include "grainfield/mirrored.hpp"
#include "grainfield/probe.hpp"
#include "grainfield/stem.hpp"

namespace grainforce::test {
namespace {

using namespace grainfield;

constexpr Vec3 kX{1, 0, 0};
constexpr Vec3 kY{0, 1, 0};
constexpr Vec3 kZ{0, 0, 1};
constexpr Box kBoard{{0, 0, -18}, {300, 200, 0}};

Box around(Vec3 at) { return {at - Vec3{3, 3, 3}, at + Vec3{3, 3, 3}}; }

TEST(Log, SpiralWindsLikeARightHandScrew) {
  const auto field = log_field({.pith = {0, 0, -100}, .axis = {5, 0, 0}, .spiral_deg = 10}, 700);
  EXPECT_LT(error_deg(*field, {40, 0, 0}, heading(-10)), 0.01);
  EXPECT_LT(error_deg(*field, {40, 0, -200}, heading(10)), 0.01);
  EXPECT_LT(error_deg(*field, {40, 80, -100}, {1, 0, std::tan(radians(10))}), 0.01);
  EXPECT_EQ(wood_at(*field, {1, 2, 3}).density_kg_m3, 700);
}

TEST(Log, TaperLeansTheFibreTowardThePithByHalfTheLossOfDiameter) {
  const auto field = log_field({.pith = {0, 0, -100}, .taper_mm_m = 40}, 700);
  EXPECT_LT(error_deg(*field, {40, 0, 0}, {1000, 0, -20}), 0.01);
  EXPECT_EQ(wood_at(*field, {40, 0, -100}).fibre, kX);
}

TEST(Log, AsksForFineSamplingOnlyNearThePith) {
  const auto field = log_field({.pith = {0, 0, -100}, .spiral_deg = 10}, 700);
  EXPECT_GT(field->feature_size_mm(kBoard), 100);
  EXPECT_LT(field->feature_size_mm(around({0, 0, -100})), 10);
  EXPECT_EQ(log_field({}, 700)->feature_size_mm(kBoard), kInfinity);
}

TEST(Knot, FibresFollowTheStreamlinesRoundACylinder) {
  const auto field = with_knots(uniform_field(kX, 500), {{.at = {100, 50, 0}, .diameter_mm = 20}});
  for (const double radius_mm : {10.01, 12.0, 20.0, 45.0, 80.0}) {
    for (int angle_deg = 10; angle_deg < 360; angle_deg += 20) {
      // The velocity of the potential (r + a²/r) · cos θ.
      const double k = 100 / (radius_mm * radius_mm);
      const Vec3 flow = kX - heading(2 * angle_deg) * k;
      const Vec3 at = Vec3{100, 50, -7} + heading(angle_deg) * radius_mm;
      EXPECT_LT(error_deg(*field, at, flow), 2.5) << radius_mm << " mm, " << angle_deg;
      EXPECT_NEAR(norm(wood_at(*field, at).fibre), 1, 1e-5);
      EXPECT_EQ(wood_at(*field, at).density_kg_m3, 500);
    }
  }
}

TEST(Knot, InsideTheFibreFollowsTheBranchAndIsDenser) {
  const Knot leaning{.at = {100, 50, 0}, .diameter_mm = 20, .axis = {0, 2, 2}, .from_mm = -20};
  const Knot overlapping{.at = {108, 50, 0}, .diameter_mm = 20, .density_factor = 3};
  const auto field = with_knots(uniform_field(kX, 500), {leaning, overlapping});
  EXPECT_LT(error_deg(*field, {100, 40, -10}, {0, 1, 1}), 0.01);
  EXPECT_NEAR(wood_at(*field, {104, 50, 0}).density_kg_m3, 1200, 0.01);
  EXPECT_NEAR(wood_at(*field, {116, 50, 0}).density_kg_m3, 1500, 0.01);
  EXPECT_EQ(wood_at(*field, {100, 30, -20}).density_kg_m3, 500) << "past the end of the branch";
}

TEST(Knot, UnknownGrainStaysUnknownAroundIt) {
  const auto field = with_knots(uniform_field({}, 500), {{.at = {100, 50, 0}, .diameter_mm = 20}});
  EXPECT_TRUE(unknown_at(*field, {112, 53, 0}));
  EXPECT_EQ(wood_at(*field, {100, 50, 0}).fibre, kZ);
}

TEST(Knot, AsksForFineSamplingOnlyNearby) {
  const auto field = with_knots(uniform_field(kX, 500), {{.at = {100, 50, 0}, .diameter_mm = 20}});
  EXPECT_LT(field->feature_size_mm(around({108, 50, -15})), 3);
  EXPECT_LT(field->feature_size_mm({{0, 49, -5}, {300, 51, 0}}), 3);
  EXPECT_GT(field->feature_size_mm(around({130, 50, 0})), 20);
  EXPECT_EQ(field->feature_size_mm({{0, 120, -5}, {300, 125, 0}}), kInfinity);
}

TEST(Regions, TheLaterWinsAndChangesOnlyWhatItStates) {
  const auto field = with_regions(uniform_field(kX, 500),
                                  {{{{0, 0, -18}, {300, 45, 0}}, Vec3{0, 7, 0}, {}},
                                   {{{100, 0, -6}, {200, 200, 0}}, {}, 900},
                                   {{{250, 0, -18}, {300, 10, 0}}, Vec3{}, {}}},
                                  kBoard);
  EXPECT_EQ(wood_at(*field, {150, 20, -1}).fibre, kY);
  EXPECT_EQ(wood_at(*field, {150, 20, -1}).density_kg_m3, 900);
  EXPECT_EQ(wood_at(*field, {150, 20, -7}).density_kg_m3, 500);
  EXPECT_EQ(wood_at(*field, {150, 46, -1}).fibre, kX);
  EXPECT_EQ(wood_at(*field, {-0.001, 20, 0.001}).fibre, kY) << "rounding at the stock's face";
  EXPECT_TRUE(unknown_at(*field, {260, 5, -1}));
  EXPECT_EQ(field->layer_heights_mm(), std::vector<double>{-6});
  EXPECT_EQ(field->feature_size_mm(around({2, 20, -1})), kInfinity);
  EXPECT_EQ(field->feature_size_mm(around({50, 44, -1})), 2);
}

TEST(Plies, TurnTheFaceGrainInEachCrossPly) {
  const auto field = with_plies(uniform_field(heading(30), 680), {0, 2, {false, true, false, false, true}});
  for (const auto& [z_mm, angle_deg] :
       {std::pair{5.0, 30}, {-1.9, 30}, {-2.1, 120}, {-7, 30}, {-9, 120}, {-50, 120}}) {
    EXPECT_LT(error_deg(*field, {0, 0, z_mm}, heading(angle_deg)), 0.01) << z_mm;
  }
  EXPECT_EQ(field->layer_heights_mm(), (std::vector<double>{-8, -4, -2}));
  EXPECT_EQ(field->feature_size_mm(kBoard), kInfinity);
}

TEST(Mirror, TurnsHeightsAndDive) {
  const auto field = mirrored_in_z(with_plies(uniform_field({1, 0, 1}, 680), {9, 3, {false, true, false}}));
  EXPECT_LT(error_deg(*field, {0, 0, -1}, {1, 0, -1}), 0.01);
  EXPECT_LT(error_deg(*field, {0, 0, -4}, {0, 1, -1}), 0.01);
  EXPECT_EQ(field->layer_heights_mm(), (std::vector<double>{-6, -3}));
}

// Culling, chunks and vector loops all depend on the batch, and none of them may show in the result.
TEST(Fields, ABatchGivesWhatItsPointsGiveAlone) {
  std::mt19937 random(3);
  const auto up_to = [&](double most) { return std::uniform_real_distribution<double>(0, most)(random); };
  std::vector<Region> regions;
  std::vector<Knot> knots;
  std::vector<Measurement> measurements;
  for (int i = 0; i < 30; ++i) {
    const Vec3 at{up_to(300), up_to(200), -up_to(18)};
    regions.push_back({{at, at + Vec3{up_to(60), up_to(60), 18}}, heading(up_to(180)), 400 + up_to(400)});
    knots.push_back(
        {.at = {up_to(300), up_to(200), 0}, .diameter_mm = 2 + up_to(10), .axis = {up_to(1), 0, 1}});
    measurements.push_back({at, heading(up_to(60)), 600});
  }
  const auto field =
      with_knots(with_regions(map_field(measurements, kBoard, 600).field, regions, kBoard), knots);
  for (int batch = 0; batch < 40; ++batch) {
    const std::size_t count = 1 + random() % 600;
    const Vec3 corner{up_to(290), up_to(190), -18};
    const double spread_mm = batch % 4 == 0 ? 80 : 12;
    std::vector<std::vector<float>> a(7, std::vector<float>(count));
    for (int axis = 0; axis < 3; ++axis) {
      for (float& value : a[axis]) value = static_cast<float>(corner[axis] + up_to(spread_mm));
    }
    field->sample({count, a[0].data(), a[1].data(), a[2].data()},
                  {a[3].data(), a[4].data(), a[5].data(), a[6].data()});
    for (std::size_t i = 0; i < count; ++i) {
      const WoodSample alone = wood_at(*field, {a[0][i], a[1][i], a[2][i]});
      ASSERT_LT(norm(alone.fibre - Vec3{a[3][i], a[4][i], a[5][i]}), 1e-4);
      ASSERT_EQ(alone.density_kg_m3, a[6][i]);
    }
  }
}

}  // namespace
}  // namespace grainforce::test
