#include "html/run_data.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "html/banner.hpp"
#include "html/piece_data.hpp"
#include "report/wording.hpp"

namespace grainforce::html {
namespace {

constexpr std::size_t kMaxOverloads = 500;
constexpr std::size_t kMaxPieces = 4;
constexpr std::size_t kMaxOperationRows = 500;
constexpr std::uint32_t kContextLines = 3;
constexpr double kPathStepMm = 0.01;
constexpr double kLoadStep = 0.001;
constexpr double kAngleStepDeg = 2;
constexpr double kVerticalHeading = -kAngleStepDeg;
constexpr double kStepsToPeak = 5000;

double step_for(double peak) { return peak > 0 ? peak / kStepsToPeak : 1; }

/// Down to a step, so that it rounds to the same whole percent as the exact load, but never across the limit.
double rounded_load(float load) {
  return std::max(std::floor(load / kLoadStep) * kLoadStep, load > 1 ? 1 + kLoadStep : 0);
}

/// Seen from above, from +X toward +Y.
double heading_deg(const gcode::Move& move, const std::optional<StockAxis>& axis, double t) {
  const Vec3 direction =
      axis ? normalized(velocity_over_stock(move.path, move.turn, *axis, t)) : move.path.direction_at(t);
  if (norm_xy(direction) < 1e-3) return kVerticalHeading;
  return std::fmod(degrees(std::atan2(direction.y, direction.x)) + 360, 360);
}

double engaged_sweep_deg(const Stretch& stretch) {
  const double sweep = stretch.engaged_to_deg - stretch.engaged_from_deg;
  return sweep == 0 ? 0 : std::clamp(sweep < 0 ? sweep + 360 : sweep, kAngleStepDeg, 360.0);
}

Json operation_json(const OperationSummary& row) {
  return Json::object({{"tool", row.tool},
                       {"operation", row.operation},
                       {"time", row.time_s},
                       {"power", row.max_power_w},
                       {"force", row.max_peak_force_n},
                       {"load", row.load},
                       {"limit", limit_label(row.limit)}});
}

Json finish_json(const std::optional<Finish>& finish) {
  if (!finish) return {};
  return Json::object({{"againstGrain", finish->against_grain_mm}, {"upMilled", finish->up_milled_mm}});
}

template <class Item>
std::span<const Item> at_most(const std::vector<Item>& items, std::size_t count) {
  return std::span(items).first(std::min(items.size(), count));
}

}  // namespace

Run::Run(const gcode::Program& program, const Job& job, const Analysis& analysis, std::size_t max_points)
    : program_(program),
      job_(job),
      analysis_(analysis),
      overloads_(at_most(analysis.overloads, kMaxOverloads)),
      track_(make_track(program, analysis, max_points, overloads_.size())),
      thinned_(track_.size() == max_points) {}

std::vector<std::uint32_t> Run::wanted_lines() const {
  std::vector<std::uint32_t> lines;
  for (const Overload& overload : overloads_) {
    const std::uint32_t worst = program_.moves[overload.worst_move].line;
    for (std::uint32_t line = std::max(worst, kContextLines + 1) - kContextLines;
         line <= worst + kContextLines; ++line) {
      lines.push_back(line);
    }
  }
  for (const TrackPoint& point : track_) lines.push_back(program_.moves[point.move].line);
  return lines;
}

Json Run::json(Pack& pack) const {
  const Summary& summary = analysis_.summary;
  return Json::object({
      {"time", summary.machine_time_s},
      {"removed", summary.removed_mm3},
      {"power", summary.max_power_w},
      {"force", summary.max_peak_force_n},
      {"load", summary.max_load},
      {"heaviestLine", heaviest_line(program_, analysis_)},
      {"thinned", thinned_},
      {"uncheckedMoves", summary.unchecked_moves},
      {"finish", finish_json(analysis_.finish)},
      {"overloadCount", analysis_.overloads.size()},
      {"overloads", json_array(overloads_, [&](const Overload& item) { return overload_json(item); })},
      {"operationCount", analysis_.operations.size()},
      {"operations", json_array(at_most(analysis_.operations, kMaxOperationRows), operation_json)},
      {"track", track_json(pack)},
  });
}

Json Run::pieces_json(Pack& pack) const {
  std::map<std::uint16_t, double> loads;
  for (std::size_t i = 0; i < program_.moves.size(); ++i) {
    const MoveResult& move = analysis_.moves[i];
    if (move.stretch_count == 0 && move.removed_mm3 == 0) continue;
    double& load = loads[program_.moves[i].frame];
    load = std::max<double>(load, program_.moves[i].rapid ? kInfinity : move.load);
  }
  if (loads.empty()) loads[0] = 0;
  while (loads.size() > kMaxPieces)
    loads.erase(std::ranges::min_element(loads, {}, [](const auto& entry) { return entry.second; }));
  return json_array(loads, [&](const auto& entry) {
    return piece_json(job_, carve_piece(program_, job_, analysis_, entry.first), pack);
  });
}

Json Run::overload_json(const Overload& overload) const {
  const auto point =
      std::ranges::lower_bound(track_, std::pair(overload.worst_move, overload.worst_stretch), {},
                               [](const TrackPoint& item) { return std::pair(item.move, item.stretch); });
  return Json::object({{"point", std::min(point - track_.begin(), std::ssize(track_) - 1)},
                       {"firstLine", overload.first_line},
                       {"lastLine", overload.last_line},
                       {"limit", limit_label(overload.worst.limit)},
                       {"unit", limit_unit(overload.worst.limit)},
                       {"value", overload.worst.value},
                       {"allowed", overload.worst.allowed},
                       {"cause", cause_label(overload.cause)},
                       {"advice", advice_text(overload, job_.report_inch)}});
}

Json Run::track_json(Pack& pack) const {
  const auto of_point = [&](double step, auto read) { return pack.numbers(track_, step, read); };
  const auto of_move = [&](auto read) {
    return of_point(1, [&](const TrackPoint& point) { return read(program_.moves[point.move]); });
  };
  const Stretch air;
  const auto of_stretch = [&](double step, auto read) {
    return of_point(step, [&](const TrackPoint& point) {
      return read(point.stretch == kNoStretch ? air : analysis_.stretches[point.stretch]);
    });
  };
  const auto mark = [&](const TrackPoint& point) {
    const AgainstGrain against =
        analysis_.finish ? analysis_.finish->at(point.move, point.t) : AgainstGrain{};
    return against.up_milled ? FinishMark::up_milled : against ? FinishMark::down_milled : FinishMark::none;
  };
  const auto heading = [&](const TrackPoint& point) {
    return heading_deg(program_.moves[point.move], program_.axis, point.t);
  };
  const auto angle = [&](const TrackPoint& point) {
    return program_.moves[point.move].turn.part(point.t, 1).from_deg;
  };
  const Summary& summary = analysis_.summary;
  return Json::object({
      {"x", of_point(kPathStepMm, [](const auto& point) { return point.position.x; })},
      {"y", of_point(kPathStepMm, [](const auto& point) { return point.position.y; })},
      {"z", of_point(kPathStepMm, [](const auto& point) { return point.position.z; })},
      {"time", of_point(kTimeStepS, [](const auto& point) { return point.time_s; })},
      {"approach", of_point(1, [](const auto& point) { return point.approach; })},
      {"feed", of_point(0.1, [](const auto& point) { return point.feed_mm_min; })},
      {"power", of_point(step_for(summary.max_power_w), [](const auto& point) { return point.power_w; })},
      {"force",
       of_point(step_for(summary.max_peak_force_n), [](const auto& point) { return point.peak_force_n; })},
      {"load", of_point(kLoadStep, [](const auto& point) { return rounded_load(point.load); })},
      {"heading", of_point(kAngleStepDeg, heading)},
      {"angle", of_point(kAngleStepDeg, angle)},
      {"mark", of_point(1, mark)},
      {"line", of_move([](const auto& move) { return move.line; })},
      {"tool", of_move([](const auto& move) { return move.tool; })},
      {"operation", of_move([](const auto& move) { return move.operation; })},
      {"frame", of_move([](const auto& move) { return move.frame; })},
      {"rpm", of_move([&](const auto& move) { return running_rpm(job_, move); })},
      {"reversed",
       of_move([](const auto& move) { return move.spindle == gcode::Spindle::counterclockwise; })},
      {"limit", of_stretch(1, [](const auto& stretch) { return stretch.limit; })},
      {"grain", of_stretch(kAngleStepDeg, [](const auto& stretch) { return stretch.grain_angle_deg; })},
      {"fibre", of_stretch(kAngleStepDeg, [](const auto& stretch) { return stretch.fibre_deg; })},
      {"engagedFrom",
       of_stretch(kAngleStepDeg, [](const auto& stretch) { return stretch.engaged_from_deg; })},
      {"engagedSweep", of_stretch(kAngleStepDeg, engaged_sweep_deg)},
      {"depth", of_stretch(0.05, [](const auto& stretch) { return stretch.depth_mm; })},
  });
}

}  // namespace grainforce::html
