#include <cstddef>
#include <cstdint>
#include <string>

#include "base/diagnostic.hpp"
#include "geometry/solid_stl.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string bytes(reinterpret_cast<const char*>(data), size);
  try {
    const auto mesh = grainforce::geometry::read_stl(bytes, "fuzz.stl");
    const auto stock = grainforce::geometry::mesh_stock(mesh, {"fuzz.stl"});
    stock->slab_over(stock->bounds());
    for (const auto& triangle : mesh) stock->column_at(triangle[0].x, triangle[0].y);
  } catch (const grainforce::InputError&) {
    // A refusal is a right answer.
  }
  return 0;
}
