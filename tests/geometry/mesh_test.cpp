#include <gtest/gtest.h>

#include <random>

#include "base/text.hpp"
#include "geometry/meshes.hpp"
#include "geometry/solid_stl.hpp"
#include "support/support.hpp"

namespace grainforce::test {
namespace {

using namespace geometry;

constexpr Box kBlock{{0, 0, -19}, {64, 64, 0}};

Mesh joined(const std::vector<Mesh>& parts) {
  Mesh mesh;
  for (const Mesh& part : parts) mesh.insert(mesh.end(), part.begin(), part.end());
  return mesh;
}

Mesh inside_out(Mesh mesh) {
  for (Triangle& triangle : mesh) std::swap(triangle[1], triangle[2]);
  return mesh;
}

/// Each triangle split in four.
Mesh refined(const Mesh& mesh) {
  Mesh finer;
  for (const auto& [a, b, c] : mesh) {
    const Vec3 ab = (a + b) * 0.5;
    const Vec3 bc = (b + c) * 0.5;
    const Vec3 ca = (c + a) * 0.5;
    finer.insert(finer.end(), {{a, ab, ca}, {ab, b, bc}, {ca, bc, c}, {ab, bc, ca}});
  }
  return finer;
}

std::shared_ptr<const Stock> stock_of(const Mesh& mesh) { return mesh_stock(mesh, {"blank.stl"}); }

TEST(MeshStock, RaysThroughSharedEdgesAndVerticesMeetOneFace) {
  Mesh mesh = refined(refined(refined(box_mesh(kBlock))));
  for (Triangle& triangle : mesh) {
    for (Vec3& p : triangle) p.z += p.z == 0 ? 5 * p.x + 3 * p.y : 0;
  }
  const auto stock = stock_of(mesh);
  for (int x = 0; x < 64; x += 4) {
    for (int y = 0; y < 64; y += 4)
      ASSERT_EQ(spans_at(*stock, x, y), fmt::format("-19 to {}", 5 * x + 3 * y));
  }
  EXPECT_EQ(spans_at(*stock, -0.01, 5), "");
  EXPECT_FALSE(stock->slab_over({{20, 20, 0}, {21, 21, 0}}));
}

TEST(MeshStock, UnitesBodiesAndKeepsCavities) {
  const Mesh block = box_mesh(kBlock);
  const Mesh cavity = inside_out(box_mesh({{10, 10, -12}, {30, 30, -6}}));
  Mesh mixed = joined({block, cavity});
  std::swap(mixed[9][0], mixed[9][1]);
  const std::vector<std::pair<Mesh, std::string>> cases{
      {inside_out(block), "-19 to 0"},
      {joined({block, cavity}), "-19 to -12, -6 to 0"},
      {mixed, "-19 to -12, -6 to 0"},
      {joined({block, box_mesh({{0, 0, 0}, {64, 64, 7}})}), "-19 to 7"},
      {joined({block, box_mesh({{10, 10, -5}, {90, 30, 7}})}), "-19 to 7"},
      {joined({block, block}), "-19 to 0"}};
  for (const auto& [mesh, spans] : cases) EXPECT_EQ(spans_at(*stock_of(mesh), 21, 17), spans);
}

TEST(MeshStock, FillsTheNarrowestGapsWhereSpansAreMany) {
  std::vector<Mesh> shelves;
  for (const double z : {0, 10, 12, 20, 30, 33}) shelves.push_back(box_mesh({{0, 0, z}, {64, 64, z + 1}}));
  EXPECT_EQ(spans_at(*stock_of(joined(shelves)), 9, 5), "0 to 1, 10 to 13, 20 to 21, 30 to 34");
}

TEST(MeshStock, ASlabIsFoundOnLevelGroundAndIsNeverWrong) {
  const auto stock = stock_of(joined({box_mesh(kBlock), box_mesh({{32, 16, 0}, {48, 32, 5}}),
                                      inside_out(box_mesh({{8, 40, -9}, {8.05, 60, -8}}))}));
  std::mt19937 random(5);
  std::uniform_real_distribution<double> share;
  int slabs = 0;
  for (int trial = 0; trial < 2000; ++trial) {
    const Vec3 low{64 * share(random), 64 * share(random)};
    const Box area{low, low + Vec3{6, 6, 0}};
    const auto overlaps = [&](const Box& b) {
      return low.x < b.max.x && area.max.x > b.min.x && low.y < b.max.y && area.max.y > b.min.y;
    };
    const auto slab = stock->slab_over(area);
    if (!slab) continue;
    ++slabs;
    const Box boss{{32, 16, 0}, {48, 32, 0}};
    ASSERT_TRUE(kBlock.contains(area.max) && !overlaps({{8, 40, 0}, {8.05, 60, 0}}));
    ASSERT_EQ(overlaps(boss), boss.contains(area.min) && boss.contains(area.max));
    ASSERT_EQ(slab->top_mm, overlaps(boss) ? 5 : 0);
    ASSERT_EQ(slab->bottom_mm, -19);
  }
  EXPECT_GT(slabs, 1250);
}

TEST(MeshStock, ToleratesHairlineCracksAndTJunctions) {
  Mesh mesh = box_mesh(kBlock);
  const Mesh finer = refined({mesh.back()});
  mesh.pop_back();
  for (Triangle triangle : finer) {
    for (Vec3& p : triangle) p.y += 0.004;
    mesh.push_back(triangle);
  }
  const auto stock = stock_of(mesh);
  EXPECT_EQ(spans_at(*stock, 30, 30.002), "-19 to 0");
  EXPECT_EQ(spans_at(*stock, 10, 50), "-19 to 0");
}

TEST(MeshStock, RefusesWhatIsNoSolid) {
  Mesh open = box_mesh(kBlock);
  open.erase(open.begin());
  const Mesh sheet{{{{0, 0, 0}, {9, 0, 3}, {0, 9, 5}}}};
  const std::vector<std::pair<Mesh, std::string>> cases{
      {{}, "blank.stl: the solid is empty"},
      {open, "the solid is open: its surface has a gap at X0.00"},
      {sheet, "the solid is open"},
      {joined({sheet, inside_out(sheet)}), "enclose no volume"},
      {box_mesh({{0, 0, 0}, {9, 9, 0}}), "enclose no volume"},
      {box_mesh({{0, 0, 0}, {9, 1e30, 9}}), "the limit is 100000 mm"}};
  for (const auto& refused : cases)
    EXPECT_CONTAINS(refusal_of([&] { stock_of(refused.first); }), refused.second);
}

TEST(CylinderStock, StandsOrLies) {
  const auto upright = cylinder_stock({{-50, -50, -20}, {50, 50, 0}}, 2);
  EXPECT_EQ(spans_at(*upright, 35, 35), "-20 to 0");
  EXPECT_EQ(spans_at(*upright, 36, 35), "");
  EXPECT_TRUE(upright->slab_over({{-35, 0, 0}, {0, 35, 0}}));
  EXPECT_FALSE(upright->slab_over({{-36, 0, 0}, {0, 35, 0}}));
  const auto along_x = cylinder_stock({{0, 0, -10}, {100, 10, 0}}, 0);
  EXPECT_EQ(spans_at(*along_x, 99, 8), "-9 to -1");
  EXPECT_EQ(spans_at(*along_x, 101, 8), "");
  EXPECT_FALSE(along_x->slab_over({{5, 5, 0}, {6, 6, 0}}));
  EXPECT_EQ(spans_at(*cylinder_stock({{0, 0, -10}, {10, 100, 0}}, 1), 1, 70), "-8 to -2");
}

std::string replaced(std::string text, char from, char to) {
  std::replace(text.begin(), text.end(), from, to);
  return text;
}

TEST(Stl, EveryOrdinaryFormGivesTheSameTriangles) {
  const Mesh mesh = box_mesh({{-1.5, 0, -19}, {64.25, 64, 0}});
  const std::string text = ascii_stl(mesh);
  std::string upper = text;
  for (char& c : upper) c = c >= 'a' && c <= 'z' ? static_cast<char>(c - 'a' + 'A') : c;
  for (const std::string& bytes :
       {text, upper, replaced(text, '\n', '\r'), replaced(text, '\n', ' '), replaced(text, '.', ','),
        "\xEF\xBB\xBF\n" + text, encode_text(text, {Encoding::utf16_le, true}),
        "solid facet\nendsolid facet\n" + text, binary_stl(mesh), binary_stl(mesh) + "\r\n"}) {
    EXPECT_EQ(read_stl(bytes, "blank.stl"), mesh) << printable(bytes.substr(0, 60));
  }
}

TEST(Stl, DamageIsNamed) {
  const Mesh mesh = box_mesh(kBlock);
  const std::vector<std::pair<std::string, std::string>> cases{
      {"", "blank.stl: the STL file is empty"},
      {"G0 X1\n", "this is no STL file"},
      {binary_stl(mesh).substr(0, 300), "it has 300 bytes where its header asks for 684"},
      {binary_stl(box_mesh({{0, 0, 0}, {1, 1, kInfinity}})), "no number"},
      {"solid\nfacet normal 0 0 1\nouter loop\nvertex 0 0", "blank.stl:4: the STL file is cut short"},
      {"solid\nfacet normal 0 0 1\nouter loop\nvertex 0 nan 0", "blank.stl:4: expected a coordinate"}};
  for (const auto& refused : cases)
    EXPECT_CONTAINS(refusal_of([&] { read_stl(refused.first, "blank.stl"); }), refused.second);
}

}  // namespace
}  // namespace grainforce::test
