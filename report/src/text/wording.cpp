#include "report/wording.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "base/quantity.hpp"
#include "engine/rubbing.hpp"
#include "report/setup_wording.hpp"

namespace grainforce {
namespace {

using Kind = Finding::Kind;

struct Names {
  std::string_view key;
  std::string_view label;
  std::string_view unit;
};

// In the order of their enums.
constexpr std::array<Names, kLimitCount> kLimits{{{"power", "spindle power", "W"},
                                                  {"torque", "spindle torque", "Nm"},
                                                  {"force", "peak force", "N"},
                                                  {"feed_force", "feed force", "N"},
                                                  {"lift", "lift", "N"},
                                                  {"tool_stress", "tool stress", "MPa"},
                                                  {"deflection", "tool deflection", "mm"},
                                                  {"max_chip", "chip thickness", "mm"},
                                                  {"plunge_chip", "plunge chip", "mm"}}};
constexpr auto kCauses = std::to_array<Names>({{"full_slot", "full slot"},
                                               {"corner", "corner"},
                                               {"plunge", "plunge"},
                                               {"ramp", "ramp"},
                                               {"across_grain", "across the grain"},
                                               {"dense_wood", "knot or dense wood"},
                                               {"heavy_cut", "heavy cut"}});
constexpr auto kVerdicts =
    std::to_array<std::string_view>({"within_limits", "needs_attention", "overloaded"});

/// The feed that ends the rubbing, and the speed that would, for the slowest of the finding's moves.
std::string rubbing_remedy(const Finding& finding, const gcode::Program& program, const Job& job,
                           const Analysis& analysis) {
  constexpr double kRpmStep = 100;
  const int number = program.moves[finding.first_move].tool;
  const Tool& tool = job.tools.at(number);
  double feed_mm_min = 0;
  double rpm = kInfinity;
  for (std::size_t i = finding.first_move; i < program.moves.size(); ++i) {
    const gcode::Move& move = program.moves[i];
    if (move.tool != number || analysis.moves[i].stretch_count == 0 || !rubs(job, move)) continue;
    feed_mm_min = std::max(feed_mm_min, feed_floor_mm_min(tool, running_rpm(job, move)));
    rpm = std::min(rpm, kRpmStep * std::floor(move.feed_mm_min / feed_floor_mm_min(tool, kRpmStep)));
  }
  const double step_mm_min = job.report_inch ? kMmPerInch / 10 : 1;
  const std::string feed =
      "Feed it at " +
      format_feed(step_mm_min * std::ceil(feed_mm_min / step_mm_min - 1e-9), job.report_inch) + " or more";
  if (rpm >= std::max(job.machine.rpm_min, kHighestPlaceholderRpm))
    return fmt::format("{}, or run it at {:.0f} rpm or less.", feed, rpm);
  const double least_rpm = job.machine.rpm_min;
  if (least_rpm == 0 || feed_floor_mm_min(tool, least_rpm) >= feed_mm_min) return feed + ".";
  return fmt::format(
      "{}, or at {} and {:.0f} rpm.", feed,
      format_feed(step_mm_min * std::ceil(feed_floor_mm_min(tool, least_rpm) / step_mm_min - 1e-9),
                  job.report_inch),
      least_rpm);
}

Warning other_feed_warning(const Finding& finding, std::uint32_t line) {
  const std::string load = load_percent(finding.amount);
  if (finding.kind == Kind::fabmo_plunge) {
    return {
        line, "other_controller",
        fmt::format(
            "FabMo up to 4.1.77 runs an M3 straight down at the XY speed, which would load the plunge to {}. "
            "Update FabMo, or post plunges as MZ.",
            load)};
  }
  if (finding.kind == Kind::wincnc_arc) {
    return {line, "other_controller",
            fmt::format(
                "WinCNC may run this arc at the feed of the arc before it, which would load it to {}. Give "
                "the arc an F of its own.",
                load)};
  }
  return {
      line, "other_controller",
      fmt::format(
          "This cut's F stands on a G0. Smoothieware and the Carvera take that for the rapids alone, and the "
          "feed before it would load the cut to {}. Put the F on the cut's own line.",
          load)};
}

Warning spiral_warning(const Finding& finding, std::uint32_t line, const Tool& tool, bool inch) {
  const std::string depth = format_length(std::round(finding.amount * 10) / 10, inch);
  if (finding.kind == Kind::downcut_plunge) {
    return {line, "downcut_plunge",
            fmt::format(
                "The down-cut {} plunges {} straight in, more than its diameter. It packs its chips into the "
                "hole, where they can catch fire: ramp in.",
                tool.name, depth)};
  }
  return {
      line,
      "shallow_compression",
      {fmt::format(
           "The compression {} takes a first pass of {}, within its up-cut tip of {}, and so tears the top "
           "face. Make that pass deeper.",
           tool.name, depth, format_length(tool.cutter.upcut_length_mm, inch)),
       {"tool"},
       ""}};
}

Warning warning_of(const Finding& finding, const gcode::Program& program, const Job& job,
                   const Analysis& analysis) {
  const gcode::Move& move = program.moves[finding.first_move];
  const auto warn = [&](const char* kind, const Message& message) -> Warning {
    const std::string count = fmt::format("{} moves, from this line on. ", finding.count);
    return {move.line, kind, finding.count == 1 ? message : message.framed(count)};
  };
  const auto crash = [&](const std::string& what) {
    return warn(
        "rapid_through_stock",
        {what + (job.stock_guessed
                     ? " the guessed board, but may only pass beside the real one. Check the clearance "
                       "height, or state the wood."
                     : " the stock, and no feed can slow it. Check Z0, the clearance height and the stock."),
         {"stock"}});
  };
  const auto unchecked = [&](const Message& why) {
    return warn("not_checked", why.framed("Not checked, and the feed is kept: "));
  };
  const auto length = [&](double length_mm) { return format_length(length_mm, job.report_inch); };
  const Tool& tool = job.tools.at(move.tool);
  switch (finding.kind) {
    case Kind::rapid_through_stock:
      return crash(fmt::format("A rapid move cuts through {} mm³ of",
                               format_number(finding.amount, finding.amount < 10 ? 2 : 0)));
    case Kind::rapid_ends_in_stock:
      return crash("A rapid move from an unknown place ends inside");
    case Kind::rapid_among_cuts:
      return warn(
          "rapid_through_stock",
          {"A rapid move runs through wood that the program's own cuts surround, and no feed can slow it. "
           "Check Z0 and the clearance height, or state the wood.",
           {"stock"}});
    case Kind::feed_on_rapid:
    case Kind::fabmo_plunge:
    case Kind::wincnc_arc:
      return other_feed_warning(finding, move.line);
    case Kind::spindle_off:
      return warn("spindle_off",
                  "The tool cuts while the program has the spindle off. The loads assume that it turns: "
                  "start it by hand, or add M3.");
    case Kind::no_rpm:
      return unchecked({"the spindle speed is 0 or not set yet. Give the real speed.", {"rpm"}});
    case Kind::compensated:
      return unchecked(
          {"the path under G41 or G42 cannot be worked out. Let the CAM offset the path, or check the tool's "
           "diameter and what the path means.",
           {"tool", "compensation"}});
    case Kind::unknown_start:
      return unchecked(
          "the move starts where the program has not said. Name X, Y and Z in a rapid before it.");
    case Kind::unmodelled_tool:
      return unchecked(
          {fmt::format("the {} is not modelled, as slot, T and dovetail cutters reach under the wood. If it "
                       "only cuts from above, describe it so.",
                       tool.name),
           {"tool"}});
    case Kind::beyond_flutes:
      return warn("deeper_than_flutes",
                  fmt::format("The {} cuts up to {} deep, but its flutes are {} long. Its shank will rub.",
                              tool.name, length(finding.amount), length(tool.cutter.flute_length_mm)));
    case Kind::deep_slot:
      return warn("deep_slot", fmt::format("The {} cuts a full slot {} deep, over twice its diameter. Chips "
                                           "may pack, which the model does not see.",
                                           tool.name, length(finding.amount)));
    case Kind::downcut_plunge:
    case Kind::above_upcut_tip:
      return spiral_warning(finding, move.line, tool, job.report_inch);
    case Kind::below_floor:
      return warn(
          "below_feed_floor",
          fmt::format("For {:.0f} % of its cut the {} is fed slowly enough to rub and burn the wood. {}",
                      std::max(1.0, 100 * finding.amount), tool.name,
                      rubbing_remedy(finding, program, job, analysis)));
    case Kind::above_axis_rate:
      return warn("feed_above_machine",
                  "The feed is more than the machine's axes can do. Loads are those of the programmed feed; "
                  "times are the machine's.");
    case Kind::not_roughed:
      break;
  }
  return warn("not_roughed",
              {fmt::format("The {} is overloaded over {:.0f} % of its cut, in what is taken to be uncut "
                           "stock. If a roughing program runs first, name it.",
                           tool.name, 100 * finding.amount),
               {"after"}});
}

std::string span_text(forcemodel::Interval range, std::string_view unit) {
  if (range.min == range.max) return fmt::format("{:g}{}", range.min, unit);
  return fmt::format("{:g}-{:g}{}", range.min, range.max, unit);
}

constexpr double kLeastShareOutside = 0.005;

std::string outside_range_text(const forcemodel::Law& law, const std::array<double, kRangeChecks>& shares) {
  const forcemodel::ValidRange range = law.valid_range();
  const std::array names{
      "chip " + span_text(range.mean_chip_mm, " mm"), "speed " + span_text(range.speed_m_s, " m/s"),
      "density " + span_text(range.density_kg_m3, " kg/m3"), "helix " + span_text(range.helix_deg, " deg"),
      "rake " + span_text(range.rake_deg, " deg")};
  std::vector<std::string> parts;
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (shares[i] >= kLeastShareOutside)
      parts.push_back(fmt::format("{}: {:.0f} %", names[i], 100 * shares[i]));
  }
  return fmt::format(
      "{:.0f} % of the wood is cut outside what the law '{}' was measured at ({}), so its loads are "
      "extrapolated.",
      100 * shares[kAnyRange], law.name(), fmt::join(parts, "; "));
}

Message nothing_cut_text() {
  return {"No checked move cuts the stock, so no load was found: state where the wood is.",
          {"stock", "thickness", "z_zero"}};
}

Warning doubt_of(Doubt doubt, const gcode::Program& program, const Job& job, const Analysis& analysis) {
  const auto first_finding = [&](std::initializer_list<Kind> kinds) -> std::uint32_t {
    const auto found = std::ranges::find_first_of(analysis.findings, kinds, {}, &Finding::kind);
    return found == analysis.findings.end() ? 0 : program.moves[found->first_move].line;
  };
  const auto first_warning = [&](std::string_view kind) -> std::uint32_t {
    for (const std::vector<Warning>* warnings : {&program.warnings, &job.warnings}) {
      if (const auto found = std::ranges::find(*warnings, kind, &Warning::kind); found != warnings->end())
        return found->line;
    }
    return 0;
  };
  switch (doubt) {
    case Doubt::unit:
      return {0, "unit", {"The program states no unit and may be in inches: say which.", {"program_units"}}};
    case Doubt::stock_top:
      return {
          0,
          "stock_top",
          {"The wood may reach higher than was guessed: state the board.", {"thickness", "z_zero", "stock"}}};
    case Doubt::speed:
      return {first_warning("spindle_speed"),
              "speed",
              {"The program's S is not the spindle's real speed, on which every load depends: give that.",
               {"rpm"}}};
    case Doubt::unknown_bit:
      return {first_warning("tool_unknown"),
              "unknown_bit",
              {"The bit is changed, and nothing says to which: describe it.", {"tool"}}};
    case Doubt::bit_size:
      return {first_warning("tool_size"),
              "bit_size",
              {"A bit's size in the comments does not suit the job: state it.", {"tool"}}};
    case Doubt::rapid_hits_stock:
      return {first_finding({Kind::rapid_among_cuts, Kind::rapid_through_stock, Kind::rapid_ends_in_stock}),
              "rapid_hits_stock",
              {"A rapid move hits the stock: correct the program, or the stock.", {"stock"}}};
    case Doubt::unchecked_moves: {
      Message message = counted(analysis.summary.unchecked_moves, "feed move") +
                        " could not be checked: the warnings say what to change.";
      if (first_finding({Kind::no_rpm}) > 0) message.options.emplace_back("rpm");
      if (first_finding({Kind::compensated, Kind::unmodelled_tool}) > 0) message.options.emplace_back("tool");
      if (first_finding({Kind::compensated}) > 0) message.options.emplace_back("compensation");
      return {first_finding({Kind::no_rpm, Kind::compensated, Kind::unknown_start, Kind::unmodelled_tool}),
              "unchecked_moves", message};
    }
    case Doubt::feed:
      return {first_warning("speed_not_set"), "feed",
              "The program cuts before it sets the speed for that: put an MS line with both speeds at its "
              "start."};
    case Doubt::collision:
      return collision_doubt(program, analysis.setup);
    case Doubt::rotary_way:
      return {
          first_warning("rotary_way"), "rotary_way",
          "Which way round the blank turns depends on the controller: post angles that run on past 360°."};
    case Doubt::nothing_cut:
      break;
  }
  return {0, "nothing_cut", nothing_cut_text()};
}

}  // namespace

std::string_view limit_key(Limit limit) { return kLimits.at(static_cast<std::size_t>(limit)).key; }
std::string_view limit_label(Limit limit) { return kLimits.at(static_cast<std::size_t>(limit)).label; }
std::string_view limit_unit(Limit limit) { return kLimits.at(static_cast<std::size_t>(limit)).unit; }
std::string_view cause_key(Cause cause) { return kCauses.at(static_cast<std::size_t>(cause)).key; }
std::string_view cause_label(Cause cause) { return kCauses.at(static_cast<std::size_t>(cause)).label; }
std::string_view verdict_key(Verdict verdict) { return kVerdicts.at(static_cast<std::size_t>(verdict)); }

std::string load_percent(double share) {
  return fmt::format("{:.0f} %", std::max(100 * share, share > 1 ? 101.0 : 0.0));
}

std::string cam_settings_text(const CamSettings& settings, bool inch) {
  return fmt::format("{} a pass at {}", format_length(settings.depth_per_pass_mm, inch),
                     format_feed(settings.feed_mm_min, inch));
}

bool passes_would_help(const Analysis& analysis) {
  return std::ranges::any_of(analysis.operations, [](const auto& row) { return row.passes.has_value(); }) ||
         std::ranges::any_of(analysis.overloads, [](const Overload& overload) {
           return overload.advice.total_depth_mm && overload.cause != Cause::plunge;
         });
}

std::string added_passes_text(std::uint32_t count) {
  return fmt::format("{} {} added", count, count == 1 ? "pass" : "passes");
}

std::string advice_text(const Overload& overload, bool inch) {
  const Advice& advice = overload.advice;
  std::string feed = format_feed(advice.feed_mm_min, inch);
  if (advice.feed_share)
    feed = fmt::format("{:.3g} % of its F ({} over the blank)", std::floor(1000 * *advice.feed_share) / 10,
                       feed);
  const char* const exempt = advice.exempt ? " You exempted this move, so it keeps its feed." : "";
  if (overload.fixable) return fmt::format("Slow to {}.{}", feed, exempt);
  std::string remedy = overload.cause == Cause::plunge ? "ramp in, or use a smaller bit"
                                                       : "take a narrower cut or a gentler ramp";
  if (advice.total_depth_mm)
    remedy = fmt::format("cut at most {} deep in all", format_length(*advice.total_depth_mm, inch));
  if (advice.passes) remedy = "cut " + cam_settings_text(*advice.passes, inch);
  if (advice.rpm)
    remedy +=
        fmt::format(", or run {:.0f} rpm at {}", *advice.rpm, format_feed(advice.rpm_feed_mm_min, inch));
  return fmt::format("Too heavy even at {}, and slower would burn the wood: {}.{}", feed, remedy, exempt);
}

std::vector<Warning> warnings_of(const gcode::Program& program, const Job& job, const Analysis& analysis) {
  std::vector<Warning> warnings = program.warnings;
  warnings.insert(warnings.end(), job.warnings.begin(), job.warnings.end());
  if (std::ranges::find(analysis.doubts, Doubt::nothing_cut) != analysis.doubts.end())
    warnings.push_back({0, "no_load", nothing_cut_text()});
  std::ranges::move(setup_warnings(program, job, analysis.setup), std::back_inserter(warnings));
  for (const Finding& finding : analysis.findings)
    warnings.push_back(warning_of(finding, program, job, analysis));
  if (analysis.outside_range[kAnyRange] >= kLeastShareOutside)
    warnings.push_back({0, "outside_law_range", outside_range_text(*job.law, analysis.outside_range)});
  return warnings;
}

bool has_notable_warning(const gcode::Program& program, const Job& job, const Analysis& analysis) {
  return !program.warnings.empty() || !job.warnings.empty() || !analysis.findings.empty() ||
         !analysis.setup.collisions.empty() || !analysis.setup.loose_parts.empty() ||
         analysis.outside_range[kAnyRange] >= kLeastShareOutside;
}

// The figures are those of docs/accuracy.md.
Message trust_text(forcemodel::Evidence evidence) {
  const char* const usage = "`calibrate` fits your wood.";
  switch (evidence) {
    case forcemodel::Evidence::pooled_studies:
      return {"Forces are estimates, at 0.6 to 1.7 times those that studies measured.", {}, usage};
    case forcemodel::Evidence::one_study:
      return {"Forces rest on one study, and others differ from it severalfold.", {}, usage};
    case forcemodel::Evidence::users_own:
      break;
  }
  return "Forces are estimates from your own coefficients, and only as good as the measurements behind them.";
}

std::vector<Warning> doubts_in(const gcode::Program& program, const Job& job, const Analysis& analysis) {
  std::vector<Warning> doubts;
  doubts.reserve(analysis.doubts.size());
  for (const Doubt doubt : analysis.doubts) doubts.push_back(doubt_of(doubt, program, job, analysis));
  return doubts;
}

std::string doubts_text(const std::vector<Warning>& doubts, const FieldLabels& fields) {
  std::string text;
  for (const Warning& doubt : doubts) {
    text += (text.empty() ? "" : " ") + worded(doubt.message, fields);
    if (doubt.line > 0) text += fmt::format(" See line {}.", doubt.line);
  }
  return text;
}

}  // namespace grainforce
