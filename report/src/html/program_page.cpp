#include <algorithm>

#include "base/files.hpp"
#include "base/text.hpp"
#include "gcode/read.hpp"
#include "html/document.hpp"
#include "html/listing.hpp"
#include "html/piece_data.hpp"
#include "html/run_data.hpp"
#include "html/wood.hpp"
#include "report/page.hpp"
#include "report/setup_wording.hpp"
#include "report/wording.hpp"
#include "text/in_order_text.hpp"

namespace grainforce {
namespace {

// These bound the size of a page and the time that it takes to open, however long the program.
constexpr std::size_t kMaxPoints = 320'000;
constexpr std::size_t kMaxListingBytes = 5'500'000;
constexpr std::size_t kMaxOperationNames = 2000;
constexpr std::size_t kMaxOperationNameBytes = 200;

std::string text_of(const gcode::Program& program) {
  return plain_text(std::string(gcode::source_text(program)), {program.name});
}

Json tool_json(const Tools::value_type& entry) {
  const auto& [number, tool] = entry;
  return Json::object({{"number", number},
                       {"name", tool.name},
                       {"flutes", tool.cutter.flutes},
                       {"outline", html::outline_json(tool.cutter.profile)},
                       {"stickout", tool.cutter.stickout_mm},
                       {"minChip", tool.min_chip_mm}});
}

Json job_json(const gcode::Program& program, const Job& job) {
  std::vector<Json> limit_labels;
  for (std::size_t limit = 0; limit < kLimitCount; ++limit) {
    limit_labels.emplace_back(limit_label(static_cast<Limit>(limit)));
  }
  const auto operations =
      std::span(program.operations).first(std::min(program.operations.size(), kMaxOperationNames));
  const auto operation_name = [](std::string_view name) { return name.substr(0, kMaxOperationNameBytes); };
  return Json::object({{"material", job.material_name},
                       {"machine", job.machine.name},
                       {"grain", job.grain_name},
                       {"finishChip", job.feed.finish_chip_mm},
                       {"choosesSpeed", job.feed.choose_rpm},
                       {"zPointsDown", job.z_points_down},
                       {"safetyFactor", job.limits.safety_factor},
                       {"allowedPower", allowed_load(Limit::power, job)},
                       {"allowedTorque", allowed_load(Limit::torque, job)},
                       {"allowedForce", allowed_load(Limit::force, job)},
                       {"limitLabels", limit_labels},
                       {"tools", json_array(job.tools, tool_json)},
                       {"operations", json_array(operations, operation_name)}});
}

Box reach_of(const html::Run& run) {
  Box reach;
  for (const html::TrackPoint& point : run.track()) reach.include(point.position);
  return reach;
}

/// When the rewritten program passes each point of the original's track.
Json rewritten_times_json(const Optimization& optimization, const html::Run& original, html::Pack& pack) {
  const std::vector<gcode::MoveOrigin>& origins = optimization.origins;
  const std::vector<double> starts_s = html::move_borders_s(optimization.after);
  std::size_t piece = 0;
  return pack.numbers(original.track(), html::kTimeStepS, [&](const html::TrackPoint& point) {
    while (piece + 1 < origins.size() && std::pair(origins[piece + 1].move, origins[piece + 1].from_t) <=
                                             std::pair(point.move, double{point.t})) {
      ++piece;
    }
    const gcode::MoveOrigin& origin = origins.at(piece);
    const double span = origin.to_t - origin.from_t;
    const double end_s = starts_s[piece + 1];
    const double start_s = std::min(starts_s[piece] + optimization.program.moves[piece].dwell_s, end_s);
    return std::lerp(start_s, end_s, span > 0 ? std::clamp((point.t - origin.from_t) / span, 0.0, 1.0) : 0);
  });
}

/// Boxes to outline on the picture. A clamp has no frame, as it stands in each.
Json outlines_json(const gcode::Program& program, const Job& job, const SetupChecks& checks) {
  Json outlines = Json::array();
  const auto add = [&](const std::string& label, const Box& box, const Json& frame) {
    outlines.push_back(Json::object(
        {{"label", label}, {"frame", frame}, {"min", point_json(box.min)}, {"max", point_json(box.max)}}));
  };
  for (std::size_t i = 0; i < job.clamps.size(); ++i)
    add("clamp " + std::to_string(i + 1), job.clamps[i], {});
  for (const LoosePart& part : checks.loose_parts)
    add("comes loose", part.piece.bounds, program.moves[part.move].frame);
  for (const Tab& tab : checks.tabs) {
    const Vec3 half{tab.wood.width_mm / 2, tab.wood.width_mm / 2, 0};
    add("tab", {tab.wood.top - half, tab.wood.top + half}, tab.frame);
  }
  return outlines;
}

/// `analysis` is of `program`, and `rewrite` is null where there is only one run.
std::string page_of(const gcode::Program& program, const Job& job, const Analysis& analysis,
                    const html::Banner& banner, const std::vector<Warning>& warnings,
                    const html::Run& original, const Json& listing, const Json& rewrite, html::Pack& pack) {
  std::vector<Message> notes = job.assumptions;
  if (const std::string stickouts = stickouts_text(job, analysis); !stickouts.empty())
    notes.insert(notes.begin(), stickouts);
  const Json data = Json::object({{"kind", "program"},
                                  {"inch", job.report_inch},
                                  {"notes", html::notes_json(notes, warnings, job.fields)},
                                  {"job", job_json(program, job)},
                                  {"wood", html::wood_json(job, reach_of(original), pack)},
                                  {"outlines", outlines_json(program, job, analysis.setup)},
                                  {"pieces", original.pieces_json(pack)},
                                  {"original", original.json(pack)},
                                  {"rewrite", rewrite},
                                  {"listing", listing}});
  return html::document(file_name_of(program), banner, html::embedded::kProgramBody, data, pack);
}

std::string single_run_page(const gcode::Program& program, const Job& job, const Analysis& analysis,
                            const html::Banner& banner) {
  const html::Run run(program, job, analysis, kMaxPoints);
  html::Pack pack;
  const Json listing = html::listing_json({text_of(program)}, run.wanted_lines(), kMaxListingBytes, pack);
  return page_of(program, job, analysis, banner, warnings_of(program, job, analysis), run, listing, {}, pack);
}

}  // namespace

std::string analysis_page(const gcode::Program& program, const Job& job, const Analysis& analysis) {
  return single_run_page(program, job, analysis, html::analysis_banner(program, job, analysis));
}

std::string optimization_page(const gcode::Program& program, const Job& job,
                              const Optimization& optimization) {
  const html::Banner banner = html::optimization_banner(program, optimization);
  if (html::changes_nothing(program, optimization)) {
    return single_run_page(optimization.program, optimization.job, optimization.after, banner);
  }
  const html::Run before(program, job, optimization.before, kMaxPoints / 2);
  const html::Run after(optimization.program, optimization.job, optimization.after, kMaxPoints / 2);

  // The two runs' wishes alternate, so that the overloads of both come first.
  const std::vector<std::uint32_t> old_lines = before.wanted_lines();
  const std::vector<std::uint32_t> new_lines = after.wanted_lines();
  std::vector<std::uint32_t> wanted;
  for (std::size_t i = 0; i < std::max(old_lines.size(), new_lines.size()); ++i) {
    if (i < old_lines.size()) wanted.push_back(old_lines[i]);
    if (i < new_lines.size() && new_lines[i] <= optimization.source_lines.size()) {
      wanted.push_back(optimization.source_lines[new_lines[i] - 1]);
    }
  }
  html::Pack pack;
  const html::Texts texts{text_of(program), plain_text(optimization.bytes, {program.name}),
                          optimization.source_lines};
  const Json listing = html::listing_json(texts, wanted, kMaxListingBytes, pack);
  const auto is_added = [&](const html::TrackPoint& point) {
    return optimization.added_passes > 0 && optimization.is_added[point.move];
  };
  const Json rewrite = Json::object({{"run", after.json(pack)},
                                     {"addedPasses", optimization.added_passes},
                                     {"added", pack.numbers(after.track(), 1, is_added)},
                                     {"timesOfOriginal", rewritten_times_json(optimization, before, pack)},
                                     {"slowed", optimization.slowed_moves},
                                     {"quickened", optimization.quickened_moves}});
  return page_of(
      program, job, optimization.before, banner,
      html::on_source_lines(warnings_of(optimization.program, optimization.job, optimization.after),
                            optimization.source_lines),
      before, listing, rewrite, pack);
}

}  // namespace grainforce
