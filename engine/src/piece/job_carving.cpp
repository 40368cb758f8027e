#include "piece/job_carving.hpp"

namespace grainforce {
namespace {

/// The same moves remove wood here as in the walk, but for those from the other side of the board.
void add_moves(const gcode::Program& program, const Tools& tools, std::uint16_t frame, double first_moment,
               geometry::Carving& carving) {
  for (std::size_t i = 0; i < program.moves.size(); ++i) {
    const gcode::Move& move = program.moves[i];
    const auto tool = tools.find(move.tool);
    if (move.frame != frame || tool == tools.end() || !tool->second.modelled || !move.end_known ||
        move.compensated || move.turn != Turn{})
      continue;
    carving.add(move.start_known ? move.path : Curve{move.path.to, move.path.to}, tool->second.cutter.profile,
                first_moment + static_cast<double>(i));
  }
}

}  // namespace

geometry::Carving carving_of(const gcode::Program& program, const Job& job, std::uint16_t frame) {
  geometry::Carving carving(job.stock->bounds());
  double moment = 0;
  for (const EarlierProgram& earlier : job.earlier)
    moment -= static_cast<double>(earlier.program->moves.size());
  for (const EarlierProgram& earlier : job.earlier) {
    if (frame == 0) add_moves(*earlier.program, earlier.tools, 0, moment, carving);
    moment += static_cast<double>(earlier.program->moves.size());
  }
  add_moves(program, job.tools, frame, 0, carving);
  carving.finish();
  return carving;
}

Carvings carvings_of(const gcode::Program& program, const Job& job, const Analysis& analysis) {
  Carvings carvings;
  for (std::size_t i = 0; i < program.moves.size() && !job.is_rotary; ++i) {
    const std::uint16_t frame = program.moves[i].frame;
    if (analysis.moves[i].stretch_count > 0 && !carvings.contains(frame))
      carvings.emplace(frame, carving_of(program, job, frame));
  }
  return carvings;
}

}  // namespace grainforce
