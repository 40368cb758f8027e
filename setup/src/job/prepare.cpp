#include "setup/prepare.hpp"

#include <fmt/format.h>

#include <set>

#include "base/text.hpp"
#include "job/exemptions.hpp"
#include "job/good_jobs.hpp"
#include "job/reading.hpp"
#include "job/settle_tools.hpp"
#include "job/speeds.hpp"
#include "job/stock_placement.hpp"
#include "job/tool_doubts.hpp"
#include "job/turned_stock.hpp"
#include "stock/top_guess.hpp"

namespace grainforce {
namespace {

template <typename T>
void append(std::vector<T>& list, const std::vector<T>& more) {
  list.insert(list.end(), more.begin(), more.end());
}

void require_a_limit(const JobSources& sources) {
  if (sources.choose_rpm && std::isinf(sources.machine.machine.rpm_max)) {
    throw InputError(
        {"--choose-rpm"}, "the spindle's range of speeds is not known",
        {"Choose a machine whose speeds are known.",
         {"machine", "machine.rpm_min", "machine.rpm_max"},
         "Add --machine NAME (see `grainforce list machines`), or rpm_min and rpm_max under [machine]."});
  }
  const auto sets_chip = [](const ToolSpec& tool) { return tool.max_chip_mm.has_value(); };
  const std::size_t stated = sources.stated_limits.size() - (sources.states_limit("safety_factor") ? 1 : 0);
  if (sources.machine.given() || stated > 0 || std::ranges::any_of(sources.tools.flags, sets_chip) ||
      std::ranges::any_of(sources.tools.job_file, sets_chip)) {
    return;
  }
  throw InputError(
      {}, "there is no machine and no limit to choose the feeds for",
      {"Give one of them.",
       {"machine", "power", "force"},
       "Add --machine NAME (see `grainforce list machines`), or --max-power W or --max-force N."});
}

Job start_job(const JobSources& sources, bool program_inch) {
  return {.machine = sources.machine.machine,
          .rpm = sources.rpm,
          .limits = sources.limits,
          .feed = {.max_factor = sources.max_factor.value_or(1),
                   .choose_rpm = sources.choose_rpm,
                   .keep_finish = sources.keep_finish,
                   .add_passes = sources.add_passes,
                   .finish_chip_mm = sources.finish_chip_mm.value_or(kInfinity)},
          .report_inch = sources.report_inch.value_or(program_inch)};
}

/// The job's stock must be set.
forcemodel::Material settle_wood(const JobOptions& options, const JobSources& sources, MaterialUse use,
                                 bool outline_guessed, Job& job) {
  SettledMaterial settled = settle_material(sources.material, use);
  job.material_name = settled.material.name;
  if (options.law) {
    settled.material.law = options.law;
    settled.material.model = options.law->name();
  }
  job.law = settled.material.law;
  append(job.assumptions, settled.assumptions);
  if (options.grain_field) {
    job.grain = options.grain_field;
    job.fibres = Fibres::known;
    return settled.material;
  }
  const SettledGrain grain =
      settle_grain(sources.grain, settled.material,
                   {job.stock->bounds(), outline_guessed, job.z_points_down, job.report_inch});
  job.grain = grain.field;
  job.fibres = grain.fibres;
  job.grain_name = grain.name;
  append(job.assumptions, grain.assumptions);
  append(job.warnings, grain.warnings);
  return settled.material;
}

void warn_of_finish_chip(Job& job) {
  const double chip_mm = job.feed.finish_chip_mm;
  if (std::isinf(chip_mm) || job.fibres == Fibres::none) return;
  if (job.fibres == Fibres::unknown) {
    job.warnings.push_back({0,
                            "finish_chip",
                            {"the limit on the chip against the grain has no effect, as the grain is unknown",
                             {"finish_chip", "grain"}}});
    return;
  }
  for (const auto& [number, tool] : job.tools) {
    if (chip_mm >= tool.min_chip_mm) continue;
    job.warnings.push_back({0,
                            "finish_chip",
                            {fmt::format("the chip against the grain is below the feed floor of the {}, {} "
                                         "per tooth, so the floor is used",
                                         tool.name, format_length(tool.min_chip_mm, job.report_inch)),
                             {"finish_chip", "min_chip"}}});
  }
}

void note_machine(const JobSources& sources, Job& job) {
  const MachineSettings& machine = sources.machine;
  const std::string spindle = machine.spindle ? fmt::format("{}, ", machine.spindle->title) : "";
  if (machine.estimated || machine.spindle) {
    const std::string own = fmt::format(" but for {}", fmt::join(machine.stated_keys, ", "));
    job.assumptions.emplace_back(fmt::format("Machine {}, built-in estimates{}: {}{}{}", job.machine.name,
                                             machine.stated_keys.empty() ? "" : own, spindle,
                                             describe_machine(job.machine, job.report_inch),
                                             std::isinf(job.limits.force_n) ? "; no limit on force" : ""));
    if (machine.spindle) job.assumptions.back().options = {"spindle"};
  } else if (!job.limits.bound_the_machine()) {
    job.assumptions.push_back(
        {"No limit on power or force, so only the tool's own limits are checked", {"machine"}});
  }
  append(job.assumptions, machine.assumptions);
  append(job.assumptions, sources.assumptions);
}

/// A trim router ignores S, and every load depends on the speed.
void note_dial(const gcode::Program& program, const JobSources& sources, Job& job) {
  if (!sources.machine.trim_router || job.rpm || (job.feed.choose_rpm && !job.machine.dial_rpm.empty()))
    return;
  std::set<long> speeds;
  for (const gcode::Move& move : program.moves) {
    if (!move.rapid && move.rpm > 0 && !job.rpm_of_s.contains(move.rpm)) speeds.insert(std::lround(move.rpm));
  }
  if (speeds.empty()) return;
  const std::string range = speeds.size() == 1
                                ? std::to_string(*speeds.begin())
                                : fmt::format("from {} to {}", *speeds.begin(), *speeds.rbegin());
  job.assumptions.push_back(
      {fmt::format("The router's dial is taken to be set to the program's S: {} rpm", range), {"rpm"}});
}

void note_timing(const JobSources& sources, Job& job) {
  const auto& stated = sources.machine.stated_keys;
  std::vector<std::string> parts;
  if (!sources.machine.estimated &&
      (std::ranges::count(stated, "accel_xy") == 0 || std::ranges::count(stated, "accel_z") == 0)) {
    parts.push_back(fmt::format("an acceleration of {:g} mm/s²", Machine{}.accel_xy_mm_s2));
  }
  if (!std::isfinite(job.machine.max_feed_xy_mm_min))
    parts.push_back("rapids at " + format_feed(kAssumedRapidMmMin, job.report_inch));
  if (!parts.empty()) job.assumptions.push_back(fmt::format("Times are for {}", fmt::join(parts, " and ")));
}

void note_defaults(const JobSources& sources, const ChosenTools& chosen, bool sets_feeds, Job& job) {
  std::vector<std::string> parts;
  const Limits& limits = job.limits;
  if (!sources.states_limit("safety_factor"))
    parts.push_back(fmt::format("safety factor {:g}", limits.safety_factor));
  if (!sources.states_limit("tool_stress"))
    parts.push_back(fmt::format("tool stress {:g} MPa", limits.tool_stress_mpa));
  if (!sources.states_limit("deflection"))
    parts.push_back("deflection " + format_length(limits.deflection_mm, job.report_inch));
  if (std::ranges::any_of(chosen, [](const auto& entry) { return !entry.second.spec.max_chip_mm; })) {
    parts.emplace_back("chip 4 % of the diameter (1.25 % in a plunge)");
  }
  if (!parts.empty()) job.assumptions.push_back(fmt::format("Default limits: {}", fmt::join(parts, ", ")));
  if (!sets_feeds) return;
  if (!sources.max_factor) job.assumptions.push_back({"Feeds are only ever lowered", {"fastest"}});
  if (sources.min_chip_mm || job.tools.empty()) return;
  const auto [least, most] =
      std::ranges::minmax_element(job.tools, {}, [](const auto& entry) { return entry.second.min_chip_mm; });
  const std::string low = format_length(least->second.min_chip_mm, job.report_inch);
  const std::string high = format_length(most->second.min_chip_mm, job.report_inch);
  job.assumptions.push_back(
      {fmt::format("Feeds are never set below {} per tooth", low == high ? low : low + " to " + high),
       {"min_chip"}});
}

void note_settings(const JobSources& sources, const ChosenTools& chosen, Job& job) {
  std::vector<std::string> parts = sources.from_settings;
  if (std::ranges::any_of(chosen, [](const auto& entry) { return !entry.second.from_settings.empty(); }))
    parts.emplace_back("tools");
  if (sources.settings.name.empty()) return;
  const std::string line = fmt::format("Settings file {}{}{}", printable(sources.settings.name),
                                       parts.empty() ? " was read" : ": ", fmt::join(parts, ", "));
  job.assumptions.insert(job.assumptions.begin(), line);
}

Machining machining_of(const gcode::Program& program, const ChosenTools& tools) {
  Machining machining{&program, {}};
  for (const auto& [number, tool] : tools) machining.diameters_mm[number] = tool.spec.diameter_mm.value_or(0);
  machining.may_engrave = std::ranges::any_of(tools, [](const auto& entry) {
    const geometry::Shape shape = entry.second.spec.shape.value_or(geometry::Shape::flat);
    return shape != geometry::Shape::flat && shape != geometry::Shape::bull;
  });
  return machining;
}

Tools settle_tools(const ChosenTools& chosen, const std::map<int, double>& depths_mm,
                   const JobSources& sources, bool inch) {
  Tools tools;
  for (const auto& [number, tool] : chosen)
    tools.emplace(number, settle_tool(tool.spec, depths_mm.at(number), sources, inch));
  return tools;
}

void warn_of_tools(const ChosenTools& chosen, const JobOptions& options, const JobSources& sources,
                   Job& job) {
  for (const auto& [number, tool] : chosen) {
    for (const Message& warning : tool.warnings) job.warnings.push_back({0, "tool_library", warning});
    if (!tool.other_in_comments) continue;
    job.warnings.push_back(
        {tool.other_in_comments->where.line,
         "tool_mismatch",
         {fmt::format("{} is taken as {} ({}), but the program was made for {}", tool_label(number),
                      job.tools.at(number).name, printable(tool.spec.where.file),
                      describe_tool(*tool.other_in_comments, job.report_inch)),
          {"tool"},
          ""}});
  }
  if (chosen.contains(gcode::kNoTool) || !job.earlier.empty()) return;
  for (const ToolSpec& flag : sources.tools.flags) {
    if (!flag.number || !flag.program.empty() || chosen.contains(*flag.number) ||
        options.tools_of_other_programs.contains(*flag.number))
      continue;
    job.warnings.push_back(
        {0,
         "tool_unused",
         {fmt::format("{} has no effect: the program never cuts with T{}", flag.where.file, *flag.number),
          {"tool"},
          ""}});
  }
}

void warn_of_short_tools(const std::map<int, double>& depths_mm, Job& job) {
  for (const auto& [number, tool] : job.tools) {
    if (depths_mm.at(number) <= tool.cutter.stickout_mm) continue;
    job.warnings.push_back(
        {0,
         "deeper_than_stickout",
         {fmt::format(
              "the {} goes {} below the stock's top, but sticks out only {}: the collet may hit the wood",
              tool.name, format_length(depths_mm.at(number), job.report_inch),
              format_length(tool.cutter.stickout_mm, job.report_inch)),
          {"tool"},
          ""}});
  }
}

Message earlier_note(const EarlierProgram& earlier, const ChosenTools& chosen) {
  std::vector<std::string> parts;
  for (const auto& [number, tool] : chosen) {
    parts.push_back((number == gcode::kNoTool ? "" : tool_label(number) + " ") +
                    earlier.tools.at(number).name +
                    (tool.borrowed                ? " (the job's own tool)"
                     : tool.from_comments.empty() ? ""
                                                  : " (from its comments)"));
  }
  Message note = fmt::format("{} has already run{}{}", printable(earlier.program->name),
                             parts.empty() ? "" : ", with ", fmt::join(parts, ", "));
  if (std::ranges::any_of(chosen, [](const auto& entry) { return entry.second.borrowed; }))
    note.options = {"after.tool"};
  return note;
}

/// What was misread in an earlier program leaves other wood than was simulated.
void pass_on_warnings(const gcode::Program& earlier, Job& job) {
  if (earlier.unit_assumed) {
    job.assumptions.push_back(
        {printable(earlier.name) + " states no unit, so it is read in millimetres", {"program_units"}});
  }
  for (const Warning& warning : earlier.warnings) {
    const std::string line = warning.line > 0 ? fmt::format(", line {}", warning.line) : "";
    job.warnings.push_back({0, warning.kind, warning.message.framed(printable(earlier.name) + line + ": ")});
  }
}

void note_beyond_grbl(const gcode::Program& program, Job& job) {
  append(job.warnings, program.beyond_grbl);
  if (program.idle_for_grbl.empty()) return;
  job.assumptions.push_back(
      fmt::format("The sender is taken to leave out what GRBL refuses and the cut does not need: {}",
                  fmt::join(program.idle_for_grbl, ", ")));
}

void settle_doubts(const gcode::Program& program, const PlacedStock& placed, Job& job) {
  // An earlier program that is misread so removes too little, which errs high.
  if (may_be_in_inches(program)) {
    job.doubts.push_back(Doubt::unit);
    job.warnings.push_back({0,
                            "unit_unknown",
                            {"The program states no unit, and its sizes and feeds would suit inches. If it "
                             "is in inches, its loads are many times higher. Say which it is.",
                             {"program_units"}}});
  }
  if (placed.top_in_doubt) job.doubts.push_back(Doubt::stock_top);
}

void stop_speeding_up_in_doubt(Job& job) {
  if (job.doubts.empty() || (job.feed.max_factor == 1 && !job.feed.choose_rpm)) return;
  job.assumptions.push_back(
      fmt::format("No feed is raised{} while the unit, the speed or the stock's top is in doubt",
                  job.feed.choose_rpm ? " and no speed is chosen" : ""));
  job.feed.max_factor = 1;
  job.feed.choose_rpm = false;
}

void note_speeding_up(const gcode::Program& program, const JobSources& sources, Job& job) {
  // A wrong guess would put a finishing pass a radius away from the wood that it cuts.
  if (job.feed.max_factor > 1 && !sources.compensation &&
      !gcode::read_options(program).tool_diameters_mm.empty()) {
    job.assumptions.push_back({"No feed is raised until you say what G41 and G42 mean", {"compensation"}});
    job.feed.max_factor = 1;
  }
  if (job.feed.max_factor == 1) return;
  job.assumptions.emplace_back(
      job.stock_guessed
          ? Message("Moves through air keep their feed, since the stock is a guess", {"stock", "thickness"})
          : "The spindle is up to speed before the first feed move, which may now be quicker");
  const Machine& machine = job.machine;
  if (std::isinf(job.feed.max_factor) && std::isinf(machine.max_feed_xy_mm_min + machine.max_feed_z_mm_min)) {
    job.assumptions.push_back(
        fmt::format("Where the machine's top feed is not known, none is raised above {}",
                    format_feed(kAssumedRapidMmMin, job.report_inch)));
  }
}

}  // namespace

PreparedJob prepare_job(gcode::Program program, const JobOptions& options, Purpose purpose) {
  JobSources sources = read_sources(options, program.inch);
  if (purpose == Purpose::optimize) require_a_limit(sources);
  Job job = start_job(sources, program.inch);
  job.fields = options.fields;
  const gcode::Header header = gcode::read_header(program);
  const ChosenTools chosen = choose_tools(program, header, sources.tools);
  require_outlines(chosen, program.name, ToolOption::own);
  program = with_tool_offsets(std::move(program), chosen);
  job.z_points_down = z_points_down(program, header.stock, sources);
  const auto upright = [&](gcode::Program read) {
    return job.z_points_down ? with_z_negated(std::move(read)) : std::move(read);
  };
  program = upright(std::move(program));

  std::vector<ChosenTools> earlier_tools;
  std::vector<Machining> programs;
  for (const EarlierSpec& spec : sources.after) {
    gcode::Program earlier = read_earlier_program(spec, sources);
    const ChosenTools& tools = earlier_tools.emplace_back(
        spec.bytes ? choose_tools(earlier, gcode::read_header(earlier), sources.tools)
                   : choose_earlier_tools(earlier, spec.tools, sources.tools, chosen));
    require_outlines(tools, earlier.name, ToolOption::earlier);
    job.earlier.push_back(
        {std::make_shared<gcode::Program>(upright(with_tool_offsets(std::move(earlier), tools)))});
    programs.push_back(machining_of(*job.earlier.back().program, tools));
  }
  programs.push_back(machining_of(program, chosen));

  const PlacedStock placed = place_stock(sources, header.stock, programs, job.z_points_down, job.report_inch);
  job.stock = placed.stock;
  job.stock_guessed = placed.guessed;
  job.sure_top_mm = placed.sure_top_mm;
  if (!placed.underside_guessed) job.underside_mm = job.stock->bounds().min.z;
  for (const Box& clamp : sources.clamps)
    job.clamps.push_back(job.z_points_down ? mirrored_box(clamp) : clamp);
  if (placed.axis) mount_blank(*placed.axis, sources, program, job);
  const std::map<int, double> depths_mm = deepest_cuts_mm(program, placed);
  job.tools = settle_tools(chosen, depths_mm, sources, job.report_inch);
  warn_of_short_tools(depths_mm, job);
  settle_exemptions(program, options, sources, job.feed);

  job.assumptions = program.assumptions;
  const double density_kg_m3 =
      settle_wood(options, sources, MaterialUse::toolpath, placed.outline_guessed, job).density_kg_m3;
  append(job.assumptions, placed.assumptions);
  append(job.warnings, placed.warnings);
  for (std::size_t i = 0; i < job.earlier.size(); ++i) {
    EarlierProgram& earlier = job.earlier[i];
    earlier.tools =
        settle_tools(earlier_tools[i], deepest_cuts_mm(*earlier.program, placed), sources, job.report_inch);
    job.assumptions.push_back(earlier_note(earlier, earlier_tools[i]));
    pass_on_warnings(*earlier.program, job);
  }
  append(job.assumptions, tool_assumptions(chosen, job));
  warn_of_tools(chosen, options, sources, job);
  turn_board_over(sources, placed, program, job);
  keep_feeds_on_turned_stock(job);
  keep_last_board(program, job);
  if (purpose == Purpose::optimize) warn_of_finish_chip(job);
  if (sources.machine.grbl) note_beyond_grbl(program, job);
  settle_doubts(program, placed, job);
  scale_speeds(program, sources.machine, job);
  job.feed.estimate_fastest = purpose == Purpose::analyze && sources.machine.given() && !job.axis;
  stop_speeding_up_in_doubt(job);
  job.feed.choose_rpm &= purpose == Purpose::optimize;
  check_speeds(program, purpose, sources.machine, job);
  stop_speeding_up_in_doubt(job);
  doubt_tools(program, chosen, depths_mm, sources.machine, job);
  if (purpose == Purpose::optimize) note_speeding_up(program, sources, job);
  if (purpose == Purpose::learn) require_no_guess(program.name, sources, placed, job);
  if (purpose != Purpose::learn) apply_good_jobs(sources, chosen, density_kg_m3, job);
  note_machine(sources, job);
  note_defaults(sources, chosen, purpose == Purpose::optimize, job);
  note_dial(program, sources, job);
  note_timing(sources, job);
  note_settings(sources, chosen, job);
  job.feed.comment = fmt::format("feeds for {:.24}{}{:.20}", job.material_name,
                                 job.machine.name.empty() ? "" : " on ", job.machine.name);
  return {std::move(program), std::move(job)};
}

CutJob prepare_cut_job(const JobOptions& options, double depth_mm) {
  constexpr double kHalfSlabMm = 1000;
  const JobSources sources = read_sources(options, std::nullopt);
  Job job = start_job(sources, false);
  const gcode::Program one_move{.name = "cut", .moves = {gcode::Move{}}};
  const ChosenTools chosen = choose_tools(one_move, {}, sources.tools);
  require_outlines(chosen, one_move.name, ToolOption::own);
  if (!job.rpm)
    throw InputError({one_move.name}, "the spindle speed is missing", "Add it, such as --rpm 18000.");
  if (const auto fault = speed_fault(*job.rpm, job.machine, true))
    job.warnings.push_back({0, "spindle_speed", {*fault, {"rpm"}, ""}});
  job.stock = geometry::box_stock({{-kHalfSlabMm, -kHalfSlabMm, -depth_mm}, {kHalfSlabMm, kHalfSlabMm, 0}});
  job.tools = settle_tools(chosen, {{gcode::kNoTool, depth_mm}}, sources, job.report_inch);
  warn_of_short_tools({{gcode::kNoTool, depth_mm}}, job);
  forcemodel::Material material = settle_wood(options, sources, MaterialUse::single_cut, false, job);
  append(job.assumptions, tool_assumptions(chosen, job));
  warn_of_tools(chosen, options, sources, job);
  apply_good_jobs(sources, chosen, material.density_kg_m3, job);
  note_machine(sources, job);
  note_defaults(sources, chosen, false, job);
  note_settings(sources, chosen, job);
  return {std::move(job), std::move(material), sources.files};
}

std::vector<std::string> check_job_options(const JobOptions& options, Purpose purpose) {
  // A tool table that states no unit takes the program's; here any will do.
  const JobSources sources = read_sources(options, false);
  if (purpose == Purpose::optimize) require_a_limit(sources);
  settle_material(sources.material, MaterialUse::toolpath);
  return sources.files;
}

}  // namespace grainforce
