#include "piece/check_setup.hpp"

#include "base/parallel.hpp"
#include "piece/final_surfaces.hpp"
#include "piece/find_finish.hpp"

namespace grainforce {
namespace {

SetupChecks for_rewrite(SetupChecks checks, std::span<const gcode::MoveOrigin> origins) {
  const auto piece_of = [&](std::uint32_t move, double t) {
    const auto piece =
        std::ranges::lower_bound(origins, std::pair(move, t), {}, [](const gcode::MoveOrigin& origin) {
          return std::pair<std::uint32_t, double>(origin.move, origin.to_t);
        });
    return static_cast<std::uint32_t>(std::min(piece, origins.end() - 1) - origins.begin());
  };
  for (LoosePart& part : checks.loose_parts) part.move = piece_of(part.move, 1);
  for (Collision& collision : checks.collisions) collision.move = piece_of(collision.move, 0);
  checks.on_final_surface.clear();
  return checks;
}

void doubt_collisions(Analysis& analysis) {
  if (std::ranges::none_of(analysis.setup.collisions, &Collision::is_sure)) return;
  analysis.doubts.push_back(Doubt::collision);
  analysis.summary.verdict = std::max(analysis.summary.verdict, Verdict::needs_attention);
}

}  // namespace

void check_piece(const gcode::Program& program, const Job& job, Analysis& analysis, int threads) {
  const Carvings carvings = carvings_of(program, job, analysis);
  SetupChecks& checks = analysis.setup;
  parallel_tasks(threads, {[&] {
                             if (!job.axis) find_through_cuts(job, carvings, checks);
                           },
                           [&] { find_collisions(program, job, carvings, checks); }});
  if (job.feed.max_factor > 1 || job.feed.estimate_fastest)
    checks.on_final_surface = moves_on_final_surfaces(program, job, carvings, threads);
  analysis.finish = find_finish(program, job, analysis, carvings, threads);
  doubt_collisions(analysis);
}

void check_rewritten_piece(const gcode::Program& program, const Job& job, const SetupChecks& original,
                           std::span<const gcode::MoveOrigin> origins, Analysis& analysis, int threads) {
  analysis.setup = for_rewrite(original, origins);
  const Carvings carvings = job.fibres == Fibres::known ? carvings_of(program, job, analysis) : Carvings();
  analysis.finish = find_finish(program, job, analysis, carvings, threads);
  doubt_collisions(analysis);
}

}  // namespace grainforce
