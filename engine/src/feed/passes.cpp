#include "feed/passes.hpp"

#include <algorithm>
#include <cmath>

#include "gcode/read.hpp"

namespace grainforce {

RunControl stage(const RunControl& control, double from, double to) {
  if (!control.progress) return control;
  return {control.threads,
          [&control, from, to](double done) { return control.progress(std::lerp(from, to, done)); }};
}

gcode::Rewrite with_feeds(const gcode::Program& program, const Job& job,
                          std::span<const gcode::FeedEdit> edits) {
  if (job.z_points_down) return gcode::rewrite_feeds(with_z_negated(program), edits, job.feed.comment);
  return gcode::rewrite_feeds(program, edits, job.feed.comment);
}

gcode::Program read_back(const gcode::Rewrite& rewrite, const gcode::Program& original, const Job& job) {
  gcode::Program program = gcode::read_program(rewrite.bytes, original.name, gcode::read_options(original));
  return job.z_points_down ? with_z_negated(std::move(program)) : std::move(program);
}

Job job_for_rewrite(Job job, const gcode::Rewrite& rewrite) {
  const std::vector<std::uint32_t>& sources = rewrite.source_lines;
  const auto lines_up_to = [&](std::uint32_t line) {
    return static_cast<std::uint32_t>(std::ranges::upper_bound(sources, line) - sources.begin());
  };
  job.warnings.insert(job.warnings.end(), rewrite.warnings.begin(), rewrite.warnings.end());
  for (Warning& warning : job.warnings) warning.line = lines_up_to(warning.line);
  for (LineRange& range : job.feed.exempt_lines)
    range = {lines_up_to(range.first - 1) + 1, lines_up_to(range.last)};
  return job;
}

}  // namespace grainforce
