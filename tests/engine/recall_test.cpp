// What the walk keeps to use again. A wrong recall would pass one cut's loads off as another's.
#include <gtest/gtest.h>

#include "walk/reading_memory.hpp"
#include "walk/trail.hpp"

namespace grainforce::test {
namespace {

/// A quarter of a flat cutter's front, 4 mm deep.
geometry::Engagement side_cut(double heading_deg) {
  const auto heading_rad = static_cast<float>(radians(heading_deg));
  return {{0, 0, -4},
          {std::cos(heading_rad), std::sin(heading_rad), 0},
          {{heading_rad, heading_rad + 0.75F, 3, 2, 4}}};
}

/// That cut at heading 0, with one thing changed in each.
std::vector<geometry::Engagement> other_cuts() {
  std::vector<geometry::Engagement> cuts(6, side_cut(0));
  cuts[0].arcs[0].from_rad -= 0.001F;
  cuts[1].arcs[0].to_rad += 0.001F;
  cuts[2].arcs[0].height_mm += 0.001F;
  cuts[3].arcs[0].width_mm += 0.001F;
  cuts[4].direction.z = -0.001;
  cuts[5].arcs.push_back({-1, -0.9F, 3, 2, 4});
  return cuts;
}

ReadingMemory with_side_cut(Fibres fibres, bool has_layers) {
  ReadingMemory memory(fibres, has_layers);
  EXPECT_FALSE(memory.turn_to(1, side_cut(0)));
  memory.entry().reading.sample = {
      .power_w = 80, .fibre_deg = 150, .engaged_from_deg = 0, .engaged_to_deg = 43};
  return memory;
}

TEST(ReadingMemory, TurnsAReadingWithTheToolUnlessTheFibreIsKnown) {
  ReadingMemory memory = with_side_cut(Fibres::unknown, false);
  ASSERT_TRUE(memory.turn_to(1, side_cut(90)));
  const Sample turned = memory.recalled(0.5).sample;
  EXPECT_EQ(turned.power_w, 80);
  EXPECT_NEAR(turned.engaged_to_deg, 133, 1e-3);
  EXPECT_NEAR(turned.fibre_deg, 60, 1e-3);
  EXPECT_TRUE(with_side_cut(Fibres::known, false).turn_to(1, side_cut(0)));
  EXPECT_FALSE(with_side_cut(Fibres::known, false).turn_to(1, side_cut(90)));
}

TEST(ReadingMemory, KnowsNoOtherCut) {
  for (const geometry::Engagement& cut : other_cuts())
    EXPECT_FALSE(with_side_cut(Fibres::unknown, false).turn_to(1, cut));
  EXPECT_FALSE(with_side_cut(Fibres::unknown, false).turn_to(2, side_cut(0)));
  geometry::Engagement deeper = side_cut(0);
  deeper.tip.z -= 1;
  EXPECT_TRUE(with_side_cut(Fibres::unknown, false).turn_to(1, deeper));
  EXPECT_FALSE(with_side_cut(Fibres::unknown, true).turn_to(1, deeper));
}

TEST(Trail, GivesTheLoadsAtTheFloorForTheSameCutAlone) {
  const gcode::Move move{.tool = 1, .spindle = gcode::Spindle::clockwise};
  Trail growing;
  growing.add_floor_loads({side_cut(0), move, 18000, 400}, {.power_w = 80});
  const Trail trail = growing.finished();
  ASSERT_NE(trail.floor_loads({side_cut(0), move, 18000, 400}), nullptr);
  EXPECT_EQ(trail.floor_loads({side_cut(0), move, 18000, 400})->power_w, 80);
  for (const geometry::Engagement& cut : other_cuts())
    EXPECT_EQ(trail.floor_loads({cut, move, 18000, 400}), nullptr);
  EXPECT_EQ(trail.floor_loads({side_cut(0), move, 18000, 401}), nullptr);
  EXPECT_EQ(trail.floor_loads({side_cut(0), move, 17000, 400}), nullptr);
  EXPECT_EQ(trail.floor_loads({side_cut(0), {.tool = 2, .spindle = move.spindle}, 18000, 400}), nullptr);
  EXPECT_EQ(
      trail.floor_loads({side_cut(0), {.tool = 1, .spindle = gcode::Spindle::counterclockwise}, 18000, 400}),
      nullptr);
}

TEST(Trail, TellsAPlaceFromAStretchAndForgetsADroppedMove) {
  Trail trail;
  const std::vector<geometry::Trace> one{{0, 1, 2, 3}}, two(2, one[0]);
  trail.add(0.5, 0.5, one);
  trail.add(0.49995, 0.5, two);
  trail.keep(3);
  trail.add(0.5, 0.5, one);
  trail.drop();
  const auto count = [&](std::uint32_t move, double from_t, double to_t) {
    return trail.find(move, from_t, to_t, 1e-4).value_or(std::span<const geometry::Trace>{}).size();
  };
  EXPECT_EQ(count(3, 0.5, 0.5), 1U);
  EXPECT_EQ(count(3, 0.49995, 0.5), 2U);
  EXPECT_EQ(count(3, 0.25, 0.5), 0U);
  EXPECT_EQ(count(4, 0.5, 0.5), 0U);
}

TEST(SampleStore, KeepsNumbersAcrossBlocksAndSharesThemWithACopy) {
  std::vector<Sample> block(3000);
  for (std::size_t i = 0; i < block.size(); ++i) block[i].load = static_cast<float>(i);
  SampleStore store;
  const std::uint32_t first = store.add(block);
  SampleStore copy = store;
  const std::uint32_t second = copy.add(std::span(block).subspan(7, 2));
  EXPECT_EQ(&copy[first + 2999], &store[first + 2999]);
  store = {};
  EXPECT_EQ(copy.run(first + 1000, 2000).back().load, 2999);
  EXPECT_EQ(copy[second + 1].load, 8);
}

}  // namespace
}  // namespace grainforce::test
