#include "engine/job.hpp"

#include "geometry/swing.hpp"

namespace grainforce {

double stock_top_mm(const Job& job) {
  if (!job.is_rotary) return job.stock->bounds().max.z;
  return geometry::Swing(*job.stock, job.axis.value()).bounds_over({0, 360}).max.z;
}

gcode::Program with_z_negated(gcode::Program program) {
  for (gcode::Move& move : program.moves) {
    Curve& path = move.path;
    for (Vec3* point : {&path.from, &path.to, &path.centre}) point->z = -point->z;
    if (path.plane != Plane::xy) path.sweep_rad = -path.sweep_rad;
  }
  return program;
}

}  // namespace grainforce
