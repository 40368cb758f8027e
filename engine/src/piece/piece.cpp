#include "engine/piece.hpp"

#include <algorithm>

#include "geometry/remains.hpp"
#include "piece/job_carving.hpp"
#include "walk/simulation.hpp"

namespace grainforce {
namespace {

constexpr double kBlankPoints = 160'000;

FinishMark mark_of(const gcode::Program& program, const Finish& finish, geometry::Carving::Pass pass) {
  if (pass.moment < 0) return FinishMark::none;
  const auto move = static_cast<std::size_t>(pass.moment);
  const AgainstGrain against = finish.at(move, pass.moment - static_cast<double>(move));
  // A clockwise tool up-mills the wall on its left.
  const bool up_side = pass.on_left == (program.moves[move].spindle != gcode::Spindle::counterclockwise);
  if (up_side) return against.up_milled ? FinishMark::up_milled : FinishMark::none;
  return against.down_milled ? FinishMark::down_milled : FinishMark::none;
}

/// The deepest pass of a through cut may run below the board and touch nothing. An earlier one left the wall.
geometry::Carving::Pass forming_pass(const gcode::Program& program, const Analysis& analysis,
                                     const geometry::Carving& carving,
                                     const geometry::CarvedSolid::Vertex& vertex) {
  constexpr int kMostPassesBack = 64;
  constexpr double kIntoCutMm = 0.05;
  geometry::Carving::Pass pass = carving.pass_of(vertex.sweep, vertex.top.x, vertex.top.y);
  for (int back = 0; back < kMostPassesBack && pass.moment >= 0; ++back) {
    const std::size_t move = std::min(static_cast<std::size_t>(pass.moment), program.moves.size() - 1);
    const double t = pass.moment - static_cast<double>(move);
    const Vec3 tip = program.moves[move].path.point_at(t);
    const auto cuts = [&](const Stretch& stretch) {
      return t >= stretch.from_t && t <= stretch.to_t && !stretch.is_in_air();
    };
    if (tip.z > vertex.bottom_mm || std::ranges::any_of(analysis.stretches_of(move), cuts)) break;
    const Vec3 in_cut =
        vertex.top + (tip - vertex.top) * (kIntoCutMm / std::max(norm_xy(tip - vertex.top), kIntoCutMm));
    const std::uint32_t sweep =
        carving.floor_at(in_cut.x, in_cut.y, geometry::Carving::kUncut, static_cast<double>(move)).sweep;
    pass = carving.pass_of(sweep, vertex.top.x, vertex.top.y);
  }
  return pass;
}

}  // namespace

Piece carve_piece(const gcode::Program& program, const Job& job, const Analysis& analysis,
                  std::optional<std::uint16_t> frame) {
  Piece piece;
  const auto first_cut =
      std::ranges::find_if(analysis.moves, [](const MoveResult& move) { return move.stretch_count > 0; });
  if (first_cut != analysis.moves.end())
    piece.frame = program.moves[first_cut - analysis.moves.begin()].frame;
  piece.frame = frame.value_or(piece.frame);
  if (job.axis) {
    piece.solid = geometry::remains_of(*job.stock, Simulation(program, job).volume(piece.frame));
    piece.marks.resize(piece.solid.vertices.size());
    piece.blank = {job.stock->bounds(), 2, 2, std::vector<geometry::Span>(4)};
    return piece;
  }
  const geometry::Carving carving = carving_of(program, job, piece.frame);
  piece.solid = geometry::carved_solid(*job.stock, carving);
  piece.blank = geometry::height_grid(*job.stock, carving, 0, kBlankPoints);
  for (const geometry::CarvedSolid::Vertex& vertex : piece.solid.vertices) {
    piece.marks.push_back(
        analysis.finish ? mark_of(program, *analysis.finish, forming_pass(program, analysis, carving, vertex))
                        : FinishMark::none);
  }
  return piece;
}

}  // namespace grainforce
