#include <gtest/gtest.h>

#include <BRepAlgoAPI_Cut.hxx>
#include <BRepBuilderAPI_Transform.hxx>
#include <BRepGProp.hxx>
#include <BRepPrimAPI_MakeBox.hxx>
#include <BRepPrimAPI_MakeCylinder.hxx>
#include <GProp_GProps.hxx>
#include <random>

#include "engine/fixture.hpp"
#include "engine/piece.hpp"
#include "geometry/volume.hpp"
#include "support/support.hpp"

namespace grainforce::test {
namespace {

/// Random slots of a 6 mm bit, as a program and as OpenCASCADE cuts them.
struct SlottedSolid {
  double mm3() const {
    GProp_GProps properties;
    BRepGProp::VolumeProperties(shape, properties, 1e-6);
    return properties.Mass();
  }

  double between(double low, double high) {
    return std::round(100 * std::lerp(low, high, static_cast<double>(random()) / 4294967296.0)) / 100;
  }

  std::string cut_slot(double low_z, double high_z, double turned_deg) {
    const Vec3 from{between(5, 25), between(-10, 10), between(low_z, high_z)},
        to{between(30, 55), between(-10, 10), from.z};
    const Vec3 way = normalized(to - from), corner = from + Vec3{way.y, -way.x, 0} * 3;
    gp_Trsf turn;
    turn.SetRotation(axis, radians(turned_deg));
    const auto upright_at = [&](Vec3 at) { return gp_Ax2({at.x, at.y, at.z}, gp::DZ(), {way.x, way.y, 0}); };
    for (const TopoDS_Shape& part : {BRepPrimAPI_MakeBox(upright_at(corner), norm(to - from), 6, 60).Shape(),
                                     BRepPrimAPI_MakeCylinder(upright_at(from), 3, 60).Shape(),
                                     BRepPrimAPI_MakeCylinder(upright_at(to), 3, 60).Shape()})
      shape = BRepAlgoAPI_Cut(shape, BRepBuilderAPI_Transform(part, turn));
    return fmt::format("G0 X{} Y{}\nG1 Z{} F600\nX{} Y{}\nG0 Z40\n", from.x, from.y, from.z, to.x, to.y);
  }

  void expect_agreement(const Walked& walked, double before_mm3) const {
    EXPECT_NEAR(walked.analysis.summary.removed_mm3 / (before_mm3 - mm3()), 1, 0.01);
    const Piece piece = carve_piece(walked.program, walked.job, walked.analysis);
    EXPECT_NEAR(volume_mm3(geometry::closed_mesh(piece.solid)) / mm3(), 1, 0.005);
    fmt::print("removed {:.4f}, piece {:.4f} of OpenCASCADE's\n",
               walked.analysis.summary.removed_mm3 / (before_mm3 - mm3()),
               volume_mm3(geometry::closed_mesh(piece.solid)) / mm3());
  }

  TopoDS_Shape shape;
  gp_Ax1 axis;
  std::mt19937 random{1};
};

TEST(TurnedStock, IndexedFacesAgreeWithOpenCascade) {
  SlottedSolid solid{BRepPrimAPI_MakeBox(gp_Pnt(0, -15, -15), gp_Pnt(60, 15, 15)), gp::OX()};
  const double before_mm3 = solid.mm3();
  std::string program = "G21 G90\nT1 M6\nM3 S18000\nG0 X0 Y0 Z40\n";
  for (const double angle_deg : {0.0, 35.0, 90.0, 200.0, -50.0})
    program += fmt::format("G0 A{}\n", angle_deg) + solid.cut_slot(2, 12, angle_deg);
  solid.expect_agreement(
      {program, fmt::format("[stock]\nmin = [0, -15, -15]\nmax = [60, 15, 15]\n{}", kSixMmBit)}, before_mm3);
}

TEST(TurnedStock, TwoSidesAgreeWithOpenCascade) {
  for (const bool about_y : {false, true}) {
    SlottedSolid solid{BRepPrimAPI_MakeBox(gp_Pnt(0, -12, -10), gp_Pnt(60, 16, 0)),
                       {{30, 2, -5}, about_y ? gp::DY() : gp::DX()}};
    std::string first = kStart, second = kStart;
    for (int i = 0; i < 3; ++i) first += solid.cut_slot(-8, -3, 180);
    const double before_mm3 = solid.mm3();
    for (int i = 0; i < 3; ++i) second += solid.cut_slot(-9, -4, 0);
    const TempFolder folder;
    solid.expect_agreement(
        {second,
         fmt::format(
             "[stock]\nmin = [0, -12, -10]\nmax = [60, 16, 0]\n{}[[after]]\nprogram = '{}'\nflip = '{}'\n",
             kSixMmBit, folder.write("first.nc", first), about_y ? 'y' : 'x')},
        before_mm3);
  }
}

}  // namespace
}  // namespace grainforce::test
