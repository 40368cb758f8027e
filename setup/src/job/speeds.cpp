#include "job/speeds.hpp"

#include <fmt/core.h>

#include <set>

#include "engine/optimize.hpp"
#include "gcode/syntax.hpp"

namespace grainforce {

std::optional<std::string> speed_fault(double rpm, const Machine& machine, bool stated) {
  const std::string speed = stated ? format_number(rpm, 0) + " rpm" : "S" + format_number(rpm, 2);
  if (rpm < machine.rpm_min || rpm > machine.rpm_max) {
    const std::string range = std::isfinite(machine.rpm_max)
                                  ? fmt::format("{:.0f} to {:.0f} rpm", machine.rpm_min, machine.rpm_max)
                                  : fmt::format("{:.0f} rpm and up", machine.rpm_min);
    return fmt::format("{} is outside the range of {}, {}", speed, machine.name, range);
  }
  if (stated || rpm > kHighestPlaceholderRpm || machine.rpm_min > 0) return std::nullopt;
  return speed + " is far too slow for a router, and so probably a placeholder";
}

void scale_speeds(const gcode::Program& program, const MachineSettings& settings, Job& job) {
  if (job.rpm || !settings.s_range) return;
  const Range range = *settings.s_range;
  const Machine& machine = job.machine;
  const gcode::Move* first = nullptr;
  for (const gcode::Move& move : program.moves) {
    if (move.rapid || move.rpm <= 0) continue;
    if (first == nullptr) first = &move;
    const double output = (move.rpm - range.min) / (range.max - range.min);
    const double rpm = std::lerp(range.min > 0 ? machine.rpm_min : 0, machine.rpm_max, output);
    job.rpm_of_s[move.rpm] = std::clamp(rpm, std::max(machine.rpm_min, 1.0), machine.rpm_max);
  }
  if (first == nullptr) return;
  job.doubts.push_back(Doubt::speed);
  job.warnings.push_back(
      {first->line,
       "spindle_speed",
       {fmt::format(
            "$30={:g} scales S: it is the S of full output, which on {} is {:.0f} rpm, so S{:g} is "
            "taken as {:.0f} rpm. Give the real speed, or make $30 agree with the spindle's top speed",
            range.max, machine.name, machine.rpm_max, first->rpm, running_rpm(job, *first)),
        {"rpm", "machine.rpm_max"}}});
}

void check_speeds(const gcode::Program& program, Purpose purpose, const MachineSettings& settings, Job& job) {
  constexpr double kSlowRouterRpm = 10'000;
  constexpr std::size_t kMostWarnings = 5;
  const double top_mm = stock_top_mm(job);
  const gcode::Move* first_feed = nullptr;
  bool any_speed = false;
  std::set<double> faulty;
  std::set<int> too_fast;
  double last_rpm = 0;
  for (const gcode::Move& move : program.moves) {
    if (move.rapid) continue;
    if (first_feed == nullptr) first_feed = &move;
    const double rpm = running_rpm(job, move);
    any_speed = any_speed || rpm > 0;
    if (!job.feed.choose_rpm && !too_fast.contains(move.tool)) {
      if (const auto warning = top_speed_warning(job, move)) {
        job.warnings.push_back(*warning);
        too_fast.insert(move.tool);
      }
    }
    // The choice of speeds replaces a real S that the spindle cannot run.
    if (job.feed.choose_rpm && !job.rpm && rpm > kHighestPlaceholderRpm) continue;
    if (rpm <= 0 || rpm == last_rpm || !move.start_known || move.path.bounds().min.z >= top_mm) continue;
    // A drill may really turn slowly.
    const bool drill = job.tools.at(move.tool).cutter.profile.shape() == geometry::Shape::drill;
    if (drill && job.machine.name.empty()) continue;
    last_rpm = rpm;
    const auto fault = speed_fault(rpm, job.machine, job.rpm.has_value());
    if (!fault) continue;
    // Forces are highest at the slowest speed that it can mean.
    const double taken_rpm =
        std::clamp(job.machine.rpm_min > 0 || rpm > kHighestPlaceholderRpm ? rpm : kSlowRouterRpm,
                   job.machine.rpm_min, job.machine.rpm_max);
    if (!job.rpm) {
      job.rpm_of_s[move.rpm] = taken_rpm;
      if (std::ranges::count(job.doubts, Doubt::speed) == 0) job.doubts.push_back(Doubt::speed);
    }
    if (faulty.size() == kMostWarnings || !faulty.insert(rpm).second) continue;
    const Message remedy = job.rpm ? Message("Give a speed that the spindle can run, or correct its range.",
                                             {"rpm", "machine.rpm_min", "machine.rpm_max"})
                                   : Message("Every load depends on the speed: give the real one.", {"rpm"});
    if (purpose == Purpose::optimize && !job.machine.name.empty()) {
      throw InputError({program.name, job.rpm ? 0 : move.line}, *fault, remedy);
    }
    const Message text =
        remedy.framed(*fault + (job.rpm ? ". " : fmt::format("; it is taken as {:.0f} rpm. ", taken_rpm)));
    // A dial takes no notice of S, so nothing is wrong with the program. Only its setting is assumed.
    if (settings.trim_router && !job.rpm && rpm > kHighestPlaceholderRpm && rpm < taken_rpm) {
      job.assumptions.push_back(text);
    } else {
      job.warnings.push_back({job.rpm ? 0 : move.line, "spindle_speed", text});
    }
  }
  if (first_feed == nullptr || any_speed) return;
  throw InputError(
      {program.name, first_feed->line},
      fmt::format("the program cuts, but gives no spindle speed ({})",
                  gcode::syntax_of(program) == gcode::Syntax::opensbp ? "no TR" : "no S word, or S0"),
      {"Give the speed that you set on the router.", {"rpm"}, "Write it like --rpm 18000."});
}

}  // namespace grainforce
