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
#include <Message.hxx>
#include <Message_Messenger.hxx>
#include <Poly_Triangulation.hxx>
#include <STEPControl_Reader.hxx>
#include <TopExp_Explorer.hxx>
#include <TopoDS.hxx>
#include <TopoDS_Compound.hxx>
#include <algorithm>
#include <array>
#include <cmath>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <mutex>
#include <stdexcept>
#include <string_view>

#include "geometry/solid_module.hpp"

namespace {

/// The mesh strays from the surface by at most this share of the solid's diagonal: 0.02 mm in 400 mm.
constexpr double kDeflectionShare = 5e-5;
constexpr double kAngularDeflectionRad = 0.25;

/// OpenCASCADE reports through its messenger and straight to std::cout. Both are silent while this lives,
/// and as they were afterwards, since a host program may use OpenCASCADE too.
class Silence {
 public:
  Silence() : printers_(Message::DefaultMessenger()->Printers()), state_(std::cout.rdstate()) {
    Message::DefaultMessenger()->ChangePrinters().Clear();
    std::cout.setstate(std::ios::failbit);
  }
  ~Silence() {
    Message::DefaultMessenger()->ChangePrinters() = printers_;
    std::cout.clear(state_);
  }
  Silence(const Silence&) = delete;
  Silence& operator=(const Silence&) = delete;

 private:
  Message_SequenceOfPrinters printers_;
  std::ios::iostate state_;
};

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

TopoDS_Shape read_shape(const char* path, GrainforceCadFormat format) {
  if (format == kGrainforceStep) {
    STEPControl_Reader reader;
    return transfer(reader, path);
  }
  if (format == kGrainforceIges) {
    IGESControl_Reader reader;
    return transfer(reader, path);
  }
  // The reader would wait for ever at the end of a file that is cut short, so the stream must throw.
  std::ifstream stream(std::filesystem::path(reinterpret_cast<const char8_t*>(path)), std::ios::binary);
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

bool send_face(const TopoDS_Face& face, const GrainforceCadSink& sink) {
  TopLoc_Location location;
  const Handle(Poly_Triangulation)& mesh = BRep_Tool::Triangulation(face, location);
  // A face too thin to mesh does no harm; any other leaves a gap, which the caller finds and places.
  if (mesh.IsNull()) return true;
  const bool flipped = (face.Orientation() == TopAbs_REVERSED) != location.Transformation().IsNegative();
  for (int triangle = 1; triangle <= mesh->NbTriangles(); ++triangle) {
    std::array<double, 9> corners{};
    for (int corner = 0; corner < 3; ++corner) {
      const int node = mesh->Triangle(triangle).Value(flipped ? 3 - corner : 1 + corner);
      const gp_Pnt point = mesh->Node(node).Transformed(location.Transformation());
      for (int axis = 0; axis < 3; ++axis) corners[3 * corner + axis] = point.Coord(axis + 1);
    }
    if (!sink.triangle(sink.context, corners.data())) return false;
  }
  return true;
}

void tessellate(const char* path, GrainforceCadFormat format, const GrainforceCadSink& sink) {
  const TopoDS_Shape shape = read_shape(path, format);
  if (shape.IsNull() || !TopExp_Explorer(shape, TopAbs_FACE).More()) return;
  const TopoDS_Shape bodies = bodies_of(shape);
  const BRepMesh_IncrementalMesh mesher(bodies, diagonal_of(bodies) * kDeflectionShare, false,
                                        kAngularDeflectionRad);
  for (TopExp_Explorer face(bodies, TopAbs_FACE); face.More(); face.Next()) {
    if (!send_face(TopoDS::Face(face.Current()), sink)) return;
  }
}

}  // namespace

#ifdef _WIN32
#define GRAINFORCE_MODULE_EXPORT __declspec(dllexport)
#else
#define GRAINFORCE_MODULE_EXPORT __attribute__((visibility("default")))
#endif

extern "C" GRAINFORCE_MODULE_EXPORT void grainforce_tessellate(const char* utf8_path,
                                                               GrainforceCadFormat format,
                                                               const GrainforceCadSink* sink) {
  // The readers keep global state.
  static std::mutex mutex;
  const std::lock_guard lock(mutex);
  try {
    const Silence silence;
    tessellate(utf8_path, format, *sink);
  } catch (const Standard_Failure&) {
    sink->failure(sink->context, "its geometry is invalid");
  } catch (const std::exception& error) {
    sink->failure(sink->context, error.what());
  }
}
