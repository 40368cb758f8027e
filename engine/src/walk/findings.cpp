#include "walk/findings.hpp"

#include <algorithm>
#include <map>
#include <utility>

#include "base/text.hpp"
#include "engine/rubbing.hpp"
#include "walk/advice.hpp"
#include "walk/cut_outline.hpp"
#include "walk/feed_range.hpp"

namespace grainforce {
namespace {

using Kind = Finding::Kind;

constexpr std::size_t kMostCrashesListed = 5;

void add_move(Finding& finding, std::uint32_t move, double amount = 0) {
  if (finding.count++ == 0) finding.first_move = move;
  finding.amount = std::max(finding.amount, amount);
}

struct ToolFindings {
  Finding unmodelled{Kind::unmodelled_tool};
  Finding beyond_flutes{Kind::beyond_flutes};
  Finding deep_slot{Kind::deep_slot};
  Finding downcut_plunge{Kind::downcut_plunge};
  Finding above_upcut_tip{Kind::above_upcut_tip};
  Finding below_floor{Kind::below_floor};
  std::uint32_t last_plunge = 0;
  double plunged_mm = 0;  ///< Through wood, by the run of plunges that ends there.
  double below_floor_mm = 0;
  double cutting_mm = 0;
};

/// A down-cut bit packs its chips into the hole. A compression bit's tip lifts the fibres of the top face.
void note_spiral(const Job& job, const gcode::Move& move, std::uint32_t index,
                 std::span<const Stretch> stretches, ToolFindings& found) {
  constexpr double kSameMm = 0.05;
  const forcemodel::Cutter& cutter = job.tools.at(move.tool).cutter;
  if (!cutter.downcut || cutter.helix_deg == 0) return;
  if (cutter.upcut_length_mm > 0) {
    const double depth_mm = stock_top_mm(job) - move.path.to.z;
    const auto meets_top = [&](const Stretch& stretch) {
      return stretch.top_mm > std::max(depth_mm - kSameMm, kSameMm);
    };
    if (move.path.from.z == move.path.to.z && depth_mm < cutter.upcut_length_mm - kSameMm &&
        std::ranges::any_of(stretches, meets_top))
      add_move(found.above_upcut_tip, index, depth_mm);
  } else if (is_plunge(move) && move.path.to.z < move.path.from.z) {
    if (std::exchange(found.last_plunge, index) + 1 != index) found.plunged_mm = 0;
    for (const Stretch& stretch : stretches)
      found.plunged_mm +=
          stretch.is_in_air() ? 0 : (stretch.to_t - stretch.from_t) * (move.path.from.z - move.path.to.z);
    // Where a plunge enters the wood is known to about this.
    if (found.plunged_mm > cutter.profile.diameter_mm() + 2 * kSameMm)
      add_move(found.downcut_plunge, index, found.plunged_mm);
  }
}

void note_cut(const Job& job, const gcode::Move& move, std::uint32_t index,
              std::span<const Stretch> stretches, ToolFindings& found) {
  const Tool& tool = job.tools.at(move.tool);
  const double length_mm = move.length_mm();
  const bool plunges = is_plunge(move);
  double top_mm = 0;
  double slot_mm = 0;
  for (const Stretch& stretch : stretches) {
    top_mm = std::max<double>(top_mm, stretch.top_mm);
    if (is_full_slot(stretch) && !plunges) slot_mm = std::max<double>(slot_mm, stretch.depth_mm);
  }
  if (plunges && tool.flute_length_known) {
    // Only the end cuts, but the wall of the hole reaches as high as the wood went.
    const auto first =
        std::ranges::find_if(stretches, [](const Stretch& stretch) { return stretch.power_w > 0; });
    if (first != stretches.end()) top_mm = std::max(top_mm, (1 - first->from_t) * length_mm);
  }
  if (tool.flute_length_known && top_mm > tool.cutter.flute_length_mm + 0.01)
    add_move(found.beyond_flutes, index, top_mm);
  if (slot_mm > 2 * tool.cutter.profile.diameter_mm() + 0.01) add_move(found.deep_slot, index, slot_mm);
  if (plunges) return;
  found.cutting_mm += length_mm;
  if (rubs(job, move)) {
    add_move(found.below_floor, index);
    found.below_floor_mm += length_mm;
  }
}

/// Rapids from an unknown place that end in wood. A frame in which nothing is cut, such as one for parking,
/// holds none.
std::vector<std::uint32_t> arrivals_in_wood(const Simulation& simulation, const Analysis& analysis) {
  const std::vector<gcode::Move>& moves = simulation.program().moves;
  std::vector<bool> has_cuts(UINT16_MAX + 1);
  std::vector<std::uint32_t> arrivals;
  for (std::uint32_t i = 0; i < moves.size(); ++i) {
    const gcode::Move& move = moves[i];
    if (analysis.moves[i].stretch_count > 0) has_cuts[move.frame] = true;
    if (move.rapid && !move.start_known && move.end_known && !move.compensated) arrivals.push_back(i);
  }
  MoveSimulator simulator(simulation);
  std::erase_if(arrivals, [&](std::uint32_t i) {
    return !has_cuts[moves[i].frame] || !simulation.job().tools.contains(moves[i].tool) ||
           !simulator.arrives_in_wood(i);
  });
  return arrivals;
}

std::vector<Finding> crashes(const Simulation& simulation, const Analysis& analysis) {
  const gcode::Program& program = simulation.program();
  const Job& job = simulation.job();
  std::map<std::uint16_t, CutOutline> outlines;
  const auto is_among_cuts = [&](const gcode::Move& move) {
    // A rapid that only follows the outermost cut may still be beside the board.
    constexpr double kMarginMm = 0.5;
    return job.stock_guessed &&
           outlines.try_emplace(move.frame, program, analysis, move.frame)
               .first->second.surrounds(move.path.from, move.path.to, job.sure_top_mm, kMarginMm);
  };
  std::vector<Finding> findings{{Kind::rapid_among_cuts}, {Kind::rapid_ends_in_stock}};
  for (const std::uint32_t i : arrivals_in_wood(simulation, analysis))
    add_move(findings[is_among_cuts(program.moves[i]) ? 0 : 1], i);
  for (std::uint32_t i = 0; i < program.moves.size(); ++i) {
    if (!program.moves[i].rapid || analysis.moves[i].removed_mm3 == 0) continue;
    if (is_among_cuts(program.moves[i])) {
      add_move(findings[0], i);
    } else if (findings.size() == 2 + kMostCrashesListed) {
      ++findings.back().count;
    } else {
      findings.push_back({Kind::rapid_through_stock, i, 1, analysis.moves[i].removed_mm3});
    }
  }
  std::rotate(findings.begin() + 1, findings.begin() + 2, findings.end());
  return findings;
}

/// Moves that hold the limits as they are read, but not at the feed that some controller gives them.
std::vector<Finding> overloads_at_other_feeds(const Simulation& simulation, const Analysis& analysis) {
  constexpr std::size_t kMostTried = 200;
  const std::vector<gcode::Move>& moves = simulation.program().moves;
  // No load rises faster than the feed, so this bounds it.
  const auto most_load = [&](const gcode::OtherFeed& other) {
    return analysis.moves[other.move].load * other.feed_mm_min / moves[other.move].feed_mm_min;
  };
  std::vector<gcode::OtherFeed> others = simulation.program().other_feeds;
  std::erase_if(others, [&](const auto& other) {
    return analysis.moves[other.move].load > 1 || most_load(other) <= 1;
  });
  std::ranges::stable_sort(others, std::greater(), most_load);
  others.resize(std::min(others.size(), kMostTried));
  std::ranges::sort(others, {}, &gcode::OtherFeed::move);
  std::vector<Finding> findings{{Kind::feed_on_rapid}, {Kind::fabmo_plunge}, {Kind::wincnc_arc}};
  MoveSimulator simulator(simulation);
  for (const gcode::OtherFeed& other : others) {
    simulator.select(other.move);
    const Stretch worst = std::ranges::max(analysis.stretches_of(other.move), {}, &Stretch::load);
    const forcemodel::Loads loads =
        simulator.evaluator_for(simulator.engagement_over(worst.from_t, worst.to_t).somewhere)
            .loads_at(other.feed_mm_min, simulator.rpm());
    const double load = worst_share(loads, simulation.job().limits, simulator.tool()).share();
    if (load > 1) add_move(findings[static_cast<std::size_t>(other.cause)], other.move, load);
  }
  return findings;
}

/// The first tool to cut, where it looks made for finishing and is overloaded over much of its way: the stock
/// is then probably not the whole board that it is taken for.
Finding finishing_on_whole_stock(const gcode::Program& program, const Job& job, const Analysis& analysis) {
  constexpr double kLeastShare = 0.25;
  Finding found{Kind::not_roughed};
  const auto first =
      std::ranges::find_if(analysis.moves, [](const MoveResult& move) { return move.load > 0; });
  if (!job.earlier.empty() || first == analysis.moves.end()) return found;
  const auto index = static_cast<std::uint32_t>(first - analysis.moves.begin());
  const gcode::Move& start = program.moves[index];
  const geometry::Shape shape = job.tools.at(start.tool).cutter.profile.shape();
  const std::string_view name = program.name;
  if (shape != geometry::Shape::ball && shape != geometry::Shape::tapered_ball &&
      !contains_ignoring_case(name.substr(name.find_last_of("/\\") + 1), "finish") &&
      !contains_ignoring_case(program.operations.at(start.operation), "finish")) {
    return found;
  }
  double cutting_mm = 0;
  double overloaded_mm = 0;
  for (std::size_t i = index; i < program.moves.size() && program.moves[i].tool == start.tool; ++i) {
    if (analysis.moves[i].load > 0) cutting_mm += program.moves[i].length_mm();
    if (analysis.moves[i].load > 1) overloaded_mm += program.moves[i].length_mm();
  }
  if (overloaded_mm > kLeastShare * cutting_mm) add_move(found, index, overloaded_mm / cutting_mm);
  return found;
}

}  // namespace

bool rubs(const Job& job, const gcode::Move& move) {
  return move.feed_mm_min <
             kFloorSlack * feed_floor_mm_min(job.tools.at(move.tool), running_rpm(job, move)) &&
         !is_plunge(move);
}

std::vector<Finding> findings_of(const Simulation& simulation, const Analysis& analysis) {
  const Job& job = simulation.job();
  const std::vector<gcode::Move>& moves = simulation.program().moves;
  Finding spindle_off{Kind::spindle_off};
  Finding no_rpm{Kind::no_rpm};
  Finding compensated{Kind::compensated};
  Finding unknown_start{Kind::unknown_start};
  Finding above_axis_rate{Kind::above_axis_rate};
  std::map<int, ToolFindings> tools;
  for (std::uint32_t i = 0; i < moves.size(); ++i) {
    const gcode::Move& move = moves[i];
    if (move.rapid) continue;
    const MoveStatus status = simulation.status(i);
    if (status == MoveStatus::unknown_start) add_move(unknown_start, i);
    if (status == MoveStatus::compensated) add_move(compensated, i);
    if (status == MoveStatus::unmodelled_tool) add_move(tools[move.tool].unmodelled, i);
    if (status == MoveStatus::no_rpm) add_move(no_rpm, i);
    if (exceeds_axis_rate(job.machine, move)) add_move(above_axis_rate, i);
    if (analysis.moves[i].stretch_count == 0) continue;
    if (move.spindle == gcode::Spindle::off) add_move(spindle_off, i);
    note_cut(job, move, i, analysis.stretches_of(i), tools[move.tool]);
    note_spiral(job, move, i, analysis.stretches_of(i), tools[move.tool]);
  }

  std::vector<Finding> findings = crashes(simulation, analysis);
  findings.insert(findings.end(), {spindle_off, no_rpm, compensated, unknown_start});
  std::ranges::copy(overloads_at_other_feeds(simulation, analysis), std::back_inserter(findings));
  // Where the unit or the speed is in doubt, a feed that seems to rub may not.
  const bool feeds_are_known =
      std::ranges::count(job.doubts, Doubt::unit) + std::ranges::count(job.doubts, Doubt::speed) == 0;
  for (auto& [number, found] : tools) {
    findings.insert(findings.end(), {found.unmodelled, found.beyond_flutes, found.deep_slot,
                                     found.downcut_plunge, found.above_upcut_tip});
    if (found.below_floor_mm > 0) found.below_floor.amount = found.below_floor_mm / found.cutting_mm;
    if (feeds_are_known) findings.push_back(found.below_floor);
  }
  findings.insert(findings.end(),
                  {above_axis_rate, finishing_on_whole_stock(simulation.program(), job, analysis)});
  std::erase_if(findings, [](const Finding& finding) { return finding.count == 0; });
  return findings;
}

bool is_overloaded(const gcode::Program& program, const Job& job, const Analysis& analysis) {
  return std::ranges::any_of(analysis.overloads, [&](const Overload& overload) {
    return !job.rpm_of_s.contains(program.moves[overload.worst_move].rpm);
  });
}

std::vector<Doubt> doubts_of(const Job& job, const Analysis& analysis) {
  const auto is_crash = [&](const Finding& finding) {
    return job.stock_guessed
               ? finding.kind == Kind::rapid_among_cuts
               : finding.kind == Kind::rapid_through_stock || finding.kind == Kind::rapid_ends_in_stock;
  };
  std::vector<Doubt> doubts = job.doubts;
  if (std::ranges::any_of(analysis.findings, is_crash)) doubts.push_back(Doubt::rapid_hits_stock);
  if (analysis.summary.unchecked_moves > 0) doubts.push_back(Doubt::unchecked_moves);
  if (analysis.summary.max_load <= 0) doubts.push_back(Doubt::nothing_cut);
  return doubts;
}

}  // namespace grainforce
