#include "tessellate.hpp"

#include <BRepBndLib.hxx>
#include <BRepBuilderAPI_Sewing.hxx>
#include <BRepMesh_IncrementalMesh.hxx>
#include <BRepTools.hxx>
#include <BRep_Builder.hxx>
#include <BRep_Tool.hxx>
#include <Bnd_Box.hxx>
#include <IGESControl_Reader.hxx>
#include <Interface_Check.hxx>
#include <Interface_InterfaceModel.hxx>
#include <Poly_Triangulation.hxx>
#include <STEPControl_Reader.hxx>
#include <TopExp_Explorer.hxx>
#include <TopoDS.hxx>
#include <TopoDS_Compound.hxx>
#include <algorithm>
#include <cmath>
#include <fstream>
#include <stdexcept>
#include <string_view>

namespace grainforce::occt {
namespace {

/// The mesh strays from the surface by at most this share of the solid's diagonal: 0.02 mm in 400 mm.
constexpr double kDeflectionShare = 5e-5;
constexpr double kAngularDeflectionRad = 0.25;

/// The transfer follows references without looking, and would crash on one that leads to nothing or to the
/// wrong thing. Other faults, such as a malformed name or date, are common in sound files.
void refuse_lost_entities(const Interface_Check& check, std::initializer_list<std::string_view> signs) {
  for (int fail = 1; fail <= check.NbFails(); ++fail) {
    const std::string_view message = check.CFail(fail);
    for (const std::string_view sign : signs) {
      if (message.find(sign) != std::string_view::npos)
        throw std::runtime_error("some of its entities are damaged or missing");
    }
  }
}

TopoDS_Shape transfer(XSControl_Reader& reader, const char* path) {
  if (reader.ReadFile(path) != IFSelect_RetDone)
    throw std::runtime_error("its syntax is broken or it is cut short");
  const Handle(Interface_InterfaceModel) model = reader.Model();
  refuse_lost_entities(*model->GlobalCheck(), {"Unresolved", "Incorrect syntax", "Syntax error"});
  for (int entity = 1; entity <= model->NbEntities(); ++entity) {
    const std::string_view type = model->Value(entity)->DynamicType()->Name();
    if (!type.starts_with("StepGeom") && !type.starts_with("StepShape")) continue;
    refuse_lost_entities(*model->Check(entity, true), {"Entity", "Count of Parameters"});
  }
  reader.TransferRoots();
  return reader.OneShape();
}

TopoDS_Shape read_shape(const char* path, std::string_view format) {
  if (format == "STEP") {
    STEPControl_Reader reader;
    return transfer(reader, path);
  }
  if (format == "IGES") {
    IGESControl_Reader reader;
    return transfer(reader, path);
  }
  // The reader would wait for ever at the end of a file that is cut short, so the stream must throw.
  std::ifstream stream(path, std::ios::binary);
  TopoDS_Shape shape;
  try {
    stream.exceptions(std::ios::failbit | std::ios::badbit);
    BRepTools::Read(shape, stream, BRep_Builder());
  } catch (const std::ios::failure&) {
    shape.Nullify();
  }
  if (shape.IsNull()) throw std::runtime_error("it is damaged or cut short");
  return shape;
}

double diagonal_of(const TopoDS_Shape& shape) {
  Bnd_Box box;
  BRepBndLib::Add(shape, box, false);
  if (box.IsOpen()) throw std::runtime_error("it has a face without bounds");
  return box.IsVoid() ? 0 : std::sqrt(box.SquareExtent());
}

/// The solids alone, without construction surfaces. A file with none, as IGES usually is, has loose
/// faces; sewing makes them share their edges, so that their meshes meet.
TopoDS_Shape bodies_of(const TopoDS_Shape& shape) {
  if (TopExp_Explorer solid(shape, TopAbs_SOLID); solid.More()) {
    const BRep_Builder builder;
    TopoDS_Compound solids;
    builder.MakeCompound(solids);
    for (; solid.More(); solid.Next()) builder.Add(solids, solid.Current());
    return solids;
  }
  BRepBuilderAPI_Sewing sewing(diagonal_of(shape) * kDeflectionShare);
  sewing.Add(shape);
  sewing.Perform();
  return sewing.SewedShape();
}

void add_face(const TopoDS_Face& face, geometry::Mesh& triangles) {
  TopLoc_Location location;
  const Handle(Poly_Triangulation)& mesh = BRep_Tool::Triangulation(face, location);
  // A face too thin to mesh does no harm; any other leaves a gap, which the caller finds and places.
  if (mesh.IsNull()) return;
  const bool flipped = (face.Orientation() == TopAbs_REVERSED) != location.Transformation().IsNegative();
  for (int triangle = 1; triangle <= mesh->NbTriangles(); ++triangle) {
    if (triangles.size() > geometry::kMostTriangles) return;  // The caller refuses that many.
    geometry::Triangle& corners = triangles.emplace_back();
    for (int corner = 0; corner < 3; ++corner) {
      const int node = mesh->Triangle(triangle).Value(flipped ? 3 - corner : 1 + corner);
      const gp_Pnt point = mesh->Node(node).Transformed(location.Transformation());
      corners[corner] = {point.X(), point.Y(), point.Z()};
    }
  }
}

}  // namespace

geometry::Mesh tessellate(const char* path, std::string_view format) {
  geometry::Mesh triangles;
  const TopoDS_Shape shape = read_shape(path, format);
  if (shape.IsNull() || !TopExp_Explorer(shape, TopAbs_FACE).More()) return triangles;
  const TopoDS_Shape bodies = bodies_of(shape);
  const BRepMesh_IncrementalMesh mesher(bodies, diagonal_of(bodies) * kDeflectionShare, false,
                                        kAngularDeflectionRad);
  for (TopExp_Explorer face(bodies, TopAbs_FACE); face.More(); face.Next())
    add_face(TopoDS::Face(face.Current()), triangles);
  return triangles;
}

}  // namespace grainforce::occt
