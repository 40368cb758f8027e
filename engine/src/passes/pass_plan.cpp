#include "passes/pass_plan.hpp"

#include <fmt/format.h>

#include "base/parallel.hpp"
#include "gcode/detours.hpp"
#include "walk/feed_range.hpp"

namespace grainforce {
namespace {

/// Tells which moves may be copied.
class Copyable {
 public:
  Copyable(const gcode::Program& program, const Job& job, const std::set<std::uint32_t>& unwritable_lines)
      : moves_(program.moves), job_(job), sites_(program), unwritable_lines_(unwritable_lines) {}

  /// Why a feed move may not be; null where it may.
  const char* hindrance(std::uint32_t index) {
    const gcode::Move& move = moves_[index];
    const Tool& tool = job_.tools.at(move.tool);
    if (job_.is_rotary) return "the blank is on a rotary axis, where a raised copy may cut the piece";
    if (is_exempt(job_.feed, move)) return "you exempted the cut";
    if (!tool.modelled || tool.in_doubt)
      return "it may be another bit, and a raised copy of a cut is harmless only if the bit does not "
             "undercut";
    switch (unwritable_lines_.contains(move.line) ? gcode::Obstacle::text : sites_.obstacle_at(index)) {
      case gcode::Obstacle::none:
        return nullptr;
      case gcode::Obstacle::compensation:
        return "the cut is under G41 or G42, where the controller works out the path";
      case gcode::Obstacle::cycle:
        return "the cut is part of a drilling cycle";
      case gcode::Obstacle::loop:
        return "the line runs more than once, in a loop or a subroutine";
      case gcode::Obstacle::other_run:
        return "the line may be skipped, or run in another way";
      case gcode::Obstacle::computed:
        return "the line's numbers are computed, and a copy would not follow them";
      case gcode::Obstacle::text:
        break;
    }
    return "no line can safely be put before this one";
  }

  /// For a move that stays too deep.
  const char* why_not_mended(std::uint32_t index, const Headrooms& headrooms) {
    if (const char* reason = hindrance(index)) return reason;
    if (is_plunge(moves_[index])) return "a plunge is as heavy however short it is";
    return headrooms.at(moves_[index].frame).highest_mm < job_.stock->bounds().max.z - kThinnestLayerMm
               ? "the tool would have to go above the program's highest Z"
               : "even a thin layer is too heavy here";
  }

  /// The longest run of moves around one that can be copied as a whole. It starts at `earliest` or later.
  MoveRange run_around(std::uint32_t move, std::size_t earliest) {
    MoveRange run{move, move + std::size_t{1}};
    while (run.first > earliest && joins_next(run.first - 1) && hindrance(run.first - 1) == nullptr)
      --run.first;
    while (run.end < moves_.size() && joins_next(run.end - 1) && hindrance(run.end) == nullptr) ++run.end;
    return run;
  }

 private:
  bool joins_next(std::uint32_t index) {
    const gcode::Move& move = moves_[index];
    const gcode::Move& next = moves_[index + 1];
    const auto state = [](const gcode::Move& one) {
      return std::tuple(one.tool, one.rpm, one.spindle, one.frame, one.operation);
    };
    return !move.rapid && !next.rapid && state(move) == state(next) && next.dwell_s == 0 &&
           !next.after_pause && move.path.to == next.path.from && sites_.follows_on(index + 1);
  }

  const std::vector<gcode::Move>& moves_;
  const Job& job_;
  gcode::DetourSites sites_;
  const std::set<std::uint32_t>& unwritable_lines_;
};

/// Where a groove turns or ends, a nose meets the wood with all of its front, however thin the layer. In a
/// hole the teeth balance each other, so such a corner is drilled before the passes.
void add_holes(Section& section, const Simulation& simulation, const Analysis& analysis, LayerGauge& gauge) {
  constexpr double kStraightCosine = 0.995;
  const Job& job = simulation.job();
  const std::vector<gcode::Move>& moves = simulation.program().moves;
  const Tool& tool = job.tools.at(moves[section.from.move].tool);
  if (tool.cutter.profile.nose_height_mm() == 0) return;
  // A V bit cannot drill it later: beside a groove its teeth do not balance.
  const double room = takes_parallel_passes(tool) ? 1.5 : 1;
  // The program's own plunge is such a hole, if it comes first.
  while (section.from.move < section.to.move && is_plunge(moves[section.from.move]))
    section.from = {section.from.move + 1, 0};
  for (std::uint32_t i = section.from.move; i <= section.to.move; ++i) {
    const MovePoint end = i == section.to.move ? section.to : MovePoint{i, 1};
    const auto following = std::span(moves).subspan(i + 1, section.to.move - i);
    const Curve& path = moves[i].path;
    const auto stretches = analysis.stretches_of(i);
    const auto last = std::ranges::find_if(stretches, [&](const Stretch& one) { return one.to_t >= end.t; });
    const double z_mm = path.point_at(end.t).z;
    if (last == stretches.end() || !barely_holds(*last, moves[i], job) || is_plunge(moves[i]) ||
        z_mm <= simulation.stock_bounds().min.z ||
        (!following.empty() &&
         dot(path.direction_at(1), following.front().path.direction_at(0)) > kStraightCosine))
      continue;
    double layer_mm = kInfinity;
    for (const Raise& raise : section.raises) layer_mm = raise(z_mm) > z_mm ? raise(z_mm) - z_mm : layer_mm;
    gauge.place_at_end(i, *last, following);
    if (gauge.thickest_mm(feed_range(job, tool, moves[i]).lowest_mm_min) < room * layer_mm)
      section.holes.push_back(end);
  }
}

/// Calls `work(i, gauge)` for every i below `count`.
template <typename Work>
void with_gauges(std::size_t count, const Simulation& simulation, int threads, const Work& work) {
  constexpr std::size_t kPerTask = 32;
  parallel_for((count + kPerTask - 1) / kPerTask, threads, [&](std::size_t task) {
    LayerGauge gauge(simulation, LayerGauge::Passes::as_added);
    for (std::size_t i = task * kPerTask; i < std::min(count, (task + 1) * kPerTask); ++i) work(i, gauge);
  });
}

}  // namespace

bool barely_holds(const Stretch& stretch, const gcode::Move& move, const Job& job) {
  constexpr double kSureOverFloor = 1.08;
  return stretch.load > 1 &&
         stretch.allowed_feed_mm_min <
             kSureOverFloor * feed_range(job, job.tools.at(move.tool), move).lowest_mm_min;
}

bool has_too_deep_stretch(const Analysis& analysis, std::size_t move) {
  return analysis.moves[move].load > 1 && std::ranges::any_of(analysis.stretches_of(move), is_too_deep);
}

std::vector<Section> plan_sections(const Simulation& simulation, const Analysis& analysis,
                                   std::span<const std::uint32_t> needy, const Headrooms& headrooms,
                                   const std::set<std::uint32_t>& unwritable_lines, int threads) {
  const std::vector<gcode::Move>& moves = simulation.program().moves;
  Copyable copyable(simulation.program(), simulation.job(), unwritable_lines);
  std::vector<Leg> legs;
  std::vector<std::size_t> run_starts{0};
  MoveRange run;
  for (const std::uint32_t move : needy) {
    if (move < run.end || copyable.hindrance(move) != nullptr) continue;
    run = copyable.run_around(move, run.end);
    std::ranges::copy(legs_of(run, simulation, analysis), std::back_inserter(legs));
    run_starts.push_back(legs.size());
  }
  with_gauges(legs.size(), simulation, threads,
              [&](std::size_t i, LayerGauge& gauge) { gauge_leg(legs[i], simulation, gauge); });
  std::vector<std::vector<Section>> of_runs(run_starts.size() - 1);
  with_gauges(of_runs.size(), simulation, threads, [&](std::size_t i, LayerGauge& gauge) {
    const auto own = std::span(legs).subspan(run_starts[i], run_starts[i + 1] - run_starts[i]);
    of_runs[i] = sections_of(own, simulation, headrooms.at(moves[own.front().from.move].frame), gauge);
    for (Section& section : of_runs[i]) add_holes(section, simulation, analysis, gauge);
  });
  std::vector<Section> sections;
  for (std::vector<Section>& own : of_runs) std::ranges::move(own, std::back_inserter(sections));
  return sections;
}

std::optional<Warning> reason_to_add_none(std::span<const Section> sections, const gcode::Program& program,
                                          const Job& job, const Analysis& analysis) {
  constexpr double kDayHours = 24;
  double hours = 0;
  std::vector<bool> is_in_section(program.moves.size());
  for (const Section& section : sections) {
    hours += section.time_min / 60;
    std::fill(is_in_section.begin() + section.from.move, is_in_section.begin() + section.to.move + 1, true);
  }
  if (hours <= kDayHours) return std::nullopt;
  std::optional<std::uint32_t> worst;
  for (std::uint32_t move = 0; move < program.moves.size(); ++move) {
    if (is_in_section[move] || !has_too_deep_stretch(analysis, move)) continue;
    if (!worst || analysis.moves[move].load > analysis.moves[*worst].load) worst = move;
  }
  if (!worst) return std::nullopt;
  return Warning{
      program.moves[*worst].line, "passes_not_added",
      fmt::format("No pass can mend this cut, as {}. Those for the other cuts would take some {:.0f} hours, "
                  "so none were added. Change the job in the CAM.",
                  Copyable(program, job, {}).why_not_mended(*worst, headrooms_of(program, job)), hours)};
}

std::vector<Warning> reasons_for_no_passes(const gcode::Program& program, const Job& job,
                                           const Analysis& analysis,
                                           const std::set<std::uint32_t>& unwritable_lines) {
  Copyable copyable(program, job, unwritable_lines);
  const Headrooms headrooms = headrooms_of(program, job);
  std::vector<Warning> warnings;
  std::set<std::string_view> told;
  for (std::uint32_t index = 0; index < program.moves.size(); ++index) {
    if (!has_too_deep_stretch(analysis, index)) continue;
    const char* reason = copyable.why_not_mended(index, headrooms);
    if (!told.insert(reason).second) continue;
    warnings.push_back({program.moves[index].line, "passes_not_added",
                        fmt::format("No pass can mend this cut, as {}. Change it in the CAM.", reason)});
  }
  return warnings;
}

}  // namespace grainforce
