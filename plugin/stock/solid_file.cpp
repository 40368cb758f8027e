#include "stock/solid_file.hpp"

#include <fmt/format.h>

#include <array>

#include "base/files.hpp"
#include "base/text.hpp"
#include "geometry/solid_stl.hpp"
#include "stock/cad_module.hpp"

namespace grainforce {
namespace {

constexpr std::size_t kMostStlBytes = 512 * kMebibyte;
constexpr std::size_t kMostCadBytes = 128 * kMebibyte;

struct CadKind {
  GrainforceCadFormat format;
  std::string_view name;
  std::array<std::string_view, 2> extensions;
};

constexpr std::array<CadKind, 3> kCadKinds{{{kGrainforceStep, "STEP", {".step", ".stp"}},
                                            {kGrainforceIges, "IGES", {".iges", ".igs"}},
                                            {kGrainforceBrep, "BREP", {".brep", ".brp"}}}};

struct Reading {
  geometry::Mesh mesh;
  std::string failure;
};

bool take_triangle(void* context, const double* c) {
  geometry::Mesh& mesh = static_cast<Reading*>(context)->mesh;
  mesh.push_back({{{c[0], c[1], c[2]}, {c[3], c[4], c[5]}, {c[6], c[7], c[8]}}});
  return mesh.size() <= geometry::kMostTriangles;
}

void take_failure(void* context, const char* cause) { static_cast<Reading*>(context)->failure = cause; }

geometry::Mesh read_cad(const std::string& path, const CadKind& kind) {
  const std::string remedy = fmt::format("Export the blank again, as {} or STL.", kind.name);
  if (trim(read_file(path, "stock file", kMostCadBytes)).empty()) {
    throw InputError({path}, fmt::format("the {} file is empty", kind.name), remedy);
  }
  Reading reading;
  const GrainforceCadSink sink{&reading, take_triangle, take_failure};
  load_cad_module({path})(path.c_str(), kind.format, &sink);
  if (!reading.failure.empty()) {
    throw InputError({path}, fmt::format("cannot read this {} file: {}", kind.name, reading.failure), remedy);
  }
  return std::move(reading.mesh);
}

}  // namespace

SolidFile read_solid_file(const std::string& path) {
  const std::string extension = extension_of(path);
  if (extension == ".stl")
    return {geometry::read_stl(read_file(path, "stock file", kMostStlBytes), path), false};
  for (const CadKind& kind : kCadKinds) {
    if (extension != kind.extensions[0] && extension != kind.extensions[1]) continue;
    return {read_cad(path, kind), kind.format != kGrainforceBrep};
  }
  throw InputError({path}, "the name of this stock file does not say STEP, IGES, BREP or STL",
                   "Export the blank as .step, .stp, .iges, .igs, .brep or .stl.");
}

}  // namespace grainforce
