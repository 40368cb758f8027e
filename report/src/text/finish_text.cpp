#include "text/finish_text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <vector>

#include "base/quantity.hpp"
#include "report/layout.hpp"

namespace grainforce {
namespace {

constexpr std::size_t kMostRuns = 3;

/// Stretches that follow on from each other and are milled alike.
struct Run {
  std::uint32_t first_move = 0;
  std::uint32_t last_move = 0;
  double length_mm = 0;
  bool up_milled = false;
};

std::vector<Run> longest_runs(const gcode::Program& program, const Finish& finish) {
  std::vector<Run> runs;
  float last_t = 0;
  for (const FinishStretch& stretch : finish.stretches) {
    const bool follows_on = !runs.empty() && runs.back().up_milled == stretch.against.up_milled &&
                            static_cast<double>(runs.back().last_move) + last_t ==
                                static_cast<double>(stretch.move) + stretch.from_t;
    if (!follows_on) runs.push_back({.first_move = stretch.move, .up_milled = stretch.against.up_milled});
    runs.back().last_move = stretch.move;
    runs.back().length_mm += (stretch.to_t - stretch.from_t) * program.moves[stretch.move].path.length_mm();
    last_t = stretch.to_t;
  }
  std::ranges::stable_sort(runs, std::greater(), &Run::length_mm);
  runs.resize(std::min(runs.size(), kMostRuns));
  return runs;
}

}  // namespace

std::string finish_section(const gcode::Program& program, const Job& job, const Analysis& analysis) {
  if (job.fibres == Fibres::none || job.axis || analysis.summary.max_load == 0) return "";
  const std::string title = "\nFinish\n";
  if (!analysis.finish) return title + "  Give --grain to see where the piece is cut against the grain.\n";
  const Finish& finish = *analysis.finish;
  if (finish.stretches.empty()) return title + "  No wall or slope of the piece is cut against the grain.\n";

  const auto length = [&](double mm) {
    return job.report_inch ? format_number(mm / kMmPerInch, mm < 100 ? 2 : 1) + " in"
                           : format_number(mm, mm < 10 ? 1 : 0) + " mm";
  };
  const std::string up_milled = finish.up_milled_mm == 0 ? "none"
                                : finish.up_milled_mm == finish.against_grain_mm
                                    ? "all"
                                    : length(finish.up_milled_mm);
  std::vector<std::string> places;
  for (const Run& run : longest_runs(program, finish)) {
    const std::uint32_t first = program.moves[run.first_move].line;
    const std::uint32_t last = program.moves[run.last_move].line;
    places.push_back(
        fmt::format("{} ({}, {}-milled)",
                    first == last ? fmt::format("line {}", first) : fmt::format("lines {}-{}", first, last),
                    length(run.length_mm), run.up_milled ? "up" : "down"));
  }
  return title +
         wrapped("  ", fmt::format(
                           "{} of the path leave a wall or slope cut against the grain, {} of it up-milled. "
                           "The longest: {}.",
                           length(finish.against_grain_mm), up_milled, fmt::join(places, ", "))) +
         wrapped("  ", "This is geometry, not a prediction: it is where a woodworker would expect tear-out.");
}

}  // namespace grainforce
