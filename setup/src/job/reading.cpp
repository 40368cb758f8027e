#include "job/reading.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <span>

#include "base/files.hpp"
#include "base/text.hpp"
#include "gcode/rewrite.hpp"
#include "setup/prepare.hpp"

namespace grainforce {
namespace {

gcode::ReadOptions read_options_of(const JobSources& sources) {
  return {.units = sources.program_units,
          .units_are_usual = sources.program_units_are_usual,
          .grbl = sources.machine.grbl,
          .grbl_successor = sources.machine.grbl_successor,
          .compensation = sources.compensation.value_or(gcode::Compensation::full),
          .rotary_feed = sources.rotary_feed,
          .rotary_axis = sources.rotary_axis ? std::optional(StockAxis{*sources.rotary_axis}) : std::nullopt};
}

std::string program_bytes(const std::string& path) {
  return read_file(path, "program", gcode::ReadOptions{}.max_file_bytes);
}

}  // namespace

gcode::Program read_job_program(std::string bytes, std::string name, const JobOptions& options) {
  // A tool table that states no unit takes the program's; here any will do.
  return gcode::read_program(std::move(bytes), std::move(name),
                             read_options_of(read_sources(options, false)));
}

gcode::Program read_program_file(const std::string& path, const JobOptions& options) {
  return read_job_program(program_bytes(path), path, options);
}

gcode::Program read_earlier_program(const EarlierSpec& spec, const JobSources& sources) {
  gcode::ReadOptions options = read_options_of(sources);
  options.stop_at_end = true;
  return gcode::read_program(spec.bytes ? *spec.bytes : program_bytes(spec.path), spec.path, options);
}

void keep_last_board(const gcode::Program& program, Job& job) {
  const auto forget_up_to = [&](std::size_t end, const gcode::Program& changer, std::uint32_t line) {
    job.assumptions.push_back(
        fmt::format("{} has the board turned or changed in line {}, so what was cut before does not count",
                    printable(changer.name), line));
    job.earlier.erase(job.earlier.begin(), job.earlier.begin() + static_cast<std::ptrdiff_t>(end));
  };
  const auto cuts = [](const gcode::Move& move) {
    return !move.rapid && move.start_known && move.frame == 0;
  };
  if (!job.earlier.empty() && !program.board_changes.empty() &&
      std::ranges::none_of(std::span(program.moves).first(program.board_changes.front().next_move), cuts))
    return forget_up_to(job.earlier.size(), program, program.board_changes.front().line);
  for (std::size_t i = job.earlier.size(); i-- > 0;) {
    if (job.earlier[i].program->board_changes.empty()) continue;
    gcode::Program last = *job.earlier[i].program;
    const gcode::BoardChange change = last.board_changes.back();
    if (i == 0 && std::ranges::none_of(std::span(last.moves).first(change.next_move), cuts)) return;
    last.moves.erase(last.moves.begin(), last.moves.begin() + change.next_move);
    const std::uint16_t frame = last.moves.empty() ? 0 : last.moves.front().frame;
    for (gcode::Move& move : last.moves) move.frame = move.frame == frame ? 0 : 1;
    forget_up_to(i, last, change.line);
    job.earlier.front().program = std::make_shared<gcode::Program>(std::move(last));
    return;
  }
}

bool has_unknown_offsets(const gcode::Program& program) {
  return std::ranges::any_of(program.moves, [](const gcode::Move& move) { return move.compensated; });
}

gcode::Program with_tool_offsets(gcode::Program program, const ChosenTools& tools) {
  if (!has_unknown_offsets(program)) return program;
  gcode::ReadOptions options = gcode::read_options(program);
  for (const auto& [number, tool] : tools) {
    if (tool.spec.diameter_mm) options.tool_diameters_mm[number] = *tool.spec.diameter_mm;
  }
  // With no edits, a rewrite gives the file's own bytes.
  return gcode::read_program(gcode::rewrite_feeds(program, {}, "").bytes, program.name, options);
}

bool may_be_in_inches(const gcode::Program& program) {
  // Beyond any router, in inches and inches a minute.
  constexpr double kLongestBed = 200;
  constexpr double kFastestCut = 1200;
  constexpr double kHighestGantry = 12;
  // Few cuts are deeper than this, so only a feed that would crawl in millimetres keeps the doubt alive.
  constexpr double kDeepestCut = 6;
  constexpr double kCrawl = 300;
  // In millimetres, even an engraving's approach and depth come to more.
  constexpr double kFlattestJob = 1;
  if (!program.unit_assumed || program.inch) return false;
  Box reach;
  double slowest = kInfinity;  // Sideways; the fastest may be travel that is written as G1.
  for (const gcode::Move& move : program.moves) {
    if (move.rapid || !move.start_known) continue;
    reach.include(move.path.from);
    reach.include(move.path.to);
    if (move.path.is_arc() || norm_xy(move.path.to - move.path.from) > 0)
      slowest = std::min(slowest, move.feed_mm_min);
  }
  if (reach.empty()) return false;
  if (std::isinf(slowest)) slowest = 0;
  const Vec3 size = reach.max - reach.min;
  return std::max(size.x, size.y) <= kLongestBed && (slowest <= kFastestCut || size.z <= kFlattestJob) &&
         size.z <= (slowest <= kCrawl ? kHighestGantry : kDeepestCut);
}

}  // namespace grainforce
