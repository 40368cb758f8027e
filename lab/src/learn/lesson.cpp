#include "lab/lesson.hpp"

#include <fmt/format.h>

#include "base/quantity.hpp"
#include "base/text.hpp"
#include "engine/held_loads.hpp"

namespace grainforce {
namespace {

std::string file_name_of(const std::string& path) {
  return printable(path.substr(path.find_last_of("/\\") + 1));
}

[[noreturn]] void refuse_evidence(const gcode::Program& program, std::uint32_t line, const std::string& why,
                                  Message remedy) {
  throw InputError({program.name, line}, "the job proves nothing while " + why, std::move(remedy));
}

/// The line at which the first bit, made or named for finishing, ploughs through whole wood; 0 for none.
std::uint32_t unroughed_line(const gcode::Program& program, const Job& job, const Analysis& analysis) {
  std::optional<int> first_tool;
  for (std::size_t i = 0; i < program.moves.size() && job.earlier.empty(); ++i) {
    const gcode::Move& move = program.moves[i];
    if (analysis.moves[i].stretch_count == 0) continue;
    const geometry::Profile& profile = job.tools.at(move.tool).cutter.profile;
    const bool is_named = contains_ignoring_case(file_name_of(program.name), "finish") ||
                          contains_ignoring_case(program.operations.at(move.operation), "finish");
    const bool is_round =
        profile.shape() == geometry::Shape::ball || profile.shape() == geometry::Shape::tapered_ball;
    if (first_tool.value_or(move.tool) != move.tool || !(is_named || is_round)) break;
    first_tool = move.tool;
    const double deep_mm = (is_named ? 0.5 : 1.5) * profile.radius_mm();
    for (const Stretch& stretch : analysis.stretches_of(i)) {
      if (stretch.slot_share > 0.8 && stretch.depth_mm > deep_mm) return move.line;
    }
  }
  return 0;
}

void refuse_unlikely(const gcode::Program& program, const Job& job, const Analysis& analysis) {
  if (job.is_rotary) {
    refuse_evidence(program, 0, "its blank is on a rotary axis, whose true speed is not known",
                    "Learn from a job in three axes.");
  }
  std::uint32_t unroughed = unroughed_line(program, job, analysis);
  for (const Finding& finding : analysis.findings) {
    const std::uint32_t line = program.moves[finding.first_move].line;
    if (finding.kind == Finding::Kind::not_roughed) unroughed = line;
    if (finding.kind == Finding::Kind::beyond_flutes)
      refuse_evidence(program, line, "it cuts deeper than the bit's flutes",
                      {"Check the stock and the bit, and give any roughing.", {"stock", "tool", "after"}});
  }
  if (unroughed > 0) {
    refuse_evidence(program, unroughed,
                    "its roughing is in doubt: it looks like a finishing pass, yet meets whole wood",
                    {"Give the program that ran before it, or learn from another job.", {"after"}});
  }
  for (const auto& [number, tool] : job.tools) {
    if (tool.in_doubt)
      refuse_evidence(program, 0, fmt::format("the {} may be another bit", tool.name),
                      {"Say which it was.", {"tool"}});
  }
  for (const Warning& warning : job.warnings) {
    if (warning.kind == "spindle_speed")
      refuse_evidence(program, warning.line, "its speed is in doubt", warning.message);
  }
}

/// A machine whose top feed is not known is not trusted beyond a modest one.
Machine surely_as_fast(const gcode::Program& program, const Job& job, Lesson& lesson) {
  Machine machine = job.machine;
  if (std::isfinite(machine.max_feed_xy_mm_min) || lesson.fit) return machine;
  machine.max_feed_xy_mm_min = kAssumedRapidMmMin;
  if (std::ranges::any_of(program.moves,
                          [](const gcode::Move& move) { return move.feed_mm_min > kAssumedRapidMmMin; })) {
    lesson.assumptions.push_back(
        {fmt::format("The machine's top feed is not known, so no move counts as faster than {}",
                     format_feed(kAssumedRapidMmMin, job.report_inch)),
         {"machine.max_feed_xy"}});
  }
  return machine;
}

void rate_spindle(const std::string& log_name, const LogFit& fit, Lesson& lesson) {
  const double limit = lesson.log_limit;
  if (limit <= fit.idle || fit.most_reading > 3 * limit) {
    throw InputError(
        {log_name},
        fmt::format("the log idles at {:.4g} and reaches {:.4g}, which does not suit a rating of {:g}",
                    fit.idle, fit.most_reading, limit),
        {"Give the rating in the log's own unit: 100 for a percentage, or the nameplate's watts or amperes.",
         {"log_limit"}});
  }
  const double rated_w = (limit - fit.idle) / fit.per_watt;
  lesson.proved.log = {rated_w, fit.most_power_w, fit.rpm};
  LoadsByLimit& loads = lesson.proved.loads;
  if (loads[Limit::power] <= rated_w) return;
  lesson.warnings.push_back(
      {0, "over_rating",
       fmt::format("the job took the spindle over its rating, so it proves only {:.0f} W of its {:.0f} W",
                   rated_w, loads[Limit::power])});
  loads[Limit::torque] *= rated_w / loads[Limit::power];
  loads[Limit::power] = rated_w;
}

void note_fit(const LogFit& fit, Lesson& lesson) {
  if (fit.guessed_period_s) {
    lesson.assumptions.push_back(
        {fmt::format("The log has no times. It fits with {:g} s from one sample to the next",
                     *fit.guessed_period_s),
         {"log_period"}});
  }
  if (fit.slowness <= kMostDrift) return;
  lesson.warnings.push_back(
      {0, "ran_slower",
       fmt::format(
           "by the log the job took {:.0f} % longer than predicted, so its feeds count as that much lower",
           100 * (fit.slowness - 1))});
}

void warn_of_unproved(const Job& job, const Analysis& analysis, const gcode::Program& program,
                      HeldLoads& held, Lesson& lesson) {
  const auto is_left = [&](const Overload& overload) {
    const Limit limit = overload.worst.limit;
    const LoadsByLimit& loads = is_of_the_machine(limit)
                                    ? lesson.proved.loads
                                    : held.by_tool[program.moves[overload.worst_move].tool];
    return overload.worst.value > kProvenSlack * loads[limit];
  };
  const auto left = std::ranges::find_if(analysis.overloads, is_left);
  if (left != analysis.overloads.end()) {
    lesson.warnings.push_back({program.moves[left->worst_move].line, "not_proved",
                               "a brief peak, a plunge or a feed that was not reached proves nothing, so the "
                               "job may still show as overloaded here"});
  }
  constexpr double kSurprise = 3;
  if (held.machine[Limit::force] > kSurprise * job.limits.force_n) {
    lesson.warnings.push_back({0, "far_above_limit",
                               fmt::format("the force is {:.1f} times the machine's limit: check that the "
                                           "stock, the wood and the bit were as given",
                                           held.machine[Limit::force] / job.limits.force_n)});
  }
}

}  // namespace

Lesson learn_from(const gcode::Program& program, const Job& job, const Analysis& analysis,
                  std::optional<SpindleLog> log, int threads) {
  constexpr double kCarbideBreaksMpa = 4000;
  refuse_unlikely(program, job, analysis);
  Lesson lesson{
      .proved = {.name = file_name_of(program.name), .material = job.material_name, .law = job.law->name()},
      .assumptions = job.assumptions,
      .warnings = job.warnings};
  lesson.assumptions.emplace_back("The job ran to its end at 100 % feed override");
  const std::string log_name = log ? log->log.name : "";
  if (log) {
    lesson.reading_name = printable(log->log.reading_name);
    lesson.log_limit = log->limit;
    lesson.fit = fit_log(program, job, analysis, std::move(log->log), log->period_s);
    note_fit(*lesson.fit, lesson);
  }
  const double slowness = lesson.fit && lesson.fit->slowness > kMostDrift ? lesson.fit->slowness : 1;
  HeldLoads held =
      held_loads(program, job, analysis,
                 move_speeds(program.moves, surely_as_fast(program, job, lesson), 1 / slowness), threads);
  if (held.machine[Limit::force] <= 0) {
    throw InputError({program.name},
                     fmt::format("the job proves nothing: it cuts sideways for less than {} s", kHoldS),
                     "Learn from a longer job.");
  }
  lesson.proved.loads = held.machine;
  for (const auto& [number, loads] : held.by_tool) {
    if (loads[Limit::tool_stress] > kCarbideBreaksMpa)
      refuse_evidence(program, 0, fmt::format("it would have broken the {}", job.tools.at(number).name),
                      {"Check the stock and the bit, and give any roughing.", {"stock", "tool", "after"}});
    if (loads[Limit::chip] > 0) lesson.proved.bits.push_back(as_bit(job.tools.at(number), loads));
  }
  double cut_mm3 = 0;
  for (const MoveResult& move : analysis.moves) {
    cut_mm3 += move.density_kg_m3 > 0 ? move.removed_mm3 : 0;
    lesson.proved.density_kg_m3 += move.density_kg_m3 * move.removed_mm3;
  }
  lesson.proved.density_kg_m3 = std::max(1.0, lesson.proved.density_kg_m3 / (cut_mm3 + 1e-30));
  if (lesson.fit) rate_spindle(log_name, *lesson.fit, lesson);
  warn_of_unproved(job, analysis, program, held, lesson);
  return lesson;
}

}  // namespace grainforce
