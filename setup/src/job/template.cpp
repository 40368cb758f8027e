#include "setup/template.hpp"

#include <fmt/format.h>

#include <set>

#include "base/files.hpp"
#include "base/text.hpp"
#include "job/reading.hpp"
#include "job/stock_placement.hpp"
#include "setup/prepare.hpp"
#include "stock/top_guess.hpp"

namespace grainforce {
namespace {

constexpr std::size_t kRemarkColumn = 32;

std::string line(const std::string& text, std::string_view remark) {
  return remark.empty() ? text + "\n" : fmt::format("{:<{}} # {}\n", text, kRemarkColumn, remark);
}

/// The key with its value where there is one, and else with `example` as a comment.
std::string entry(std::string_view key, std::optional<double> value, std::string_view example,
                  std::string_view remark) {
  return line(value ? fmt::format("{} = {}", key, *value) : fmt::format("# {} = {}", key, example), remark);
}

std::string corners(const Box& box, std::string_view prefix) {
  return fmt::format("{0}min = [{1:.12g}, {2:.12g}, {3:.12g}]\n{0}max = [{4:.12g}, {5:.12g}, {6:.12g}]\n",
                     prefix, box.min.x + 0.0, box.min.y + 0.0, box.min.z + 0.0, box.max.x + 0.0,
                     box.max.y + 0.0, box.max.z + 0.0);
}

/// The table of the job file that was given, with `lines` in place of `keys`.
std::string edited(const TableReader& table, std::string_view title, const std::vector<std::string>& keys,
                   const std::string& lines) {
  return fmt::format("\n[{}]\n{}{}", title, lines, table.to_toml(keys));
}

std::string file_line(const std::string& path) {
  return fmt::format("file = {}\n", escaped_string(absolute_path(path)));
}

class Writer {
 public:
  Writer(const gcode::Program& program, const JobOptions& options)
      : program_(program),
        options_(options),
        sources_(read_sources(options, program.inch)),
        file_(sources_.job_file),
        header_(gcode::read_header(program)),
        tools_(choose_tools(program, header_, sources_.tools)) {}

  std::string text() const {
    std::string text = fmt::format(
        "# A grainforce job for {}\n"
        "# Use it with --job. Values are in mm, N, W, mm/min and degrees, or carry a unit: \"1/4in\".\n"
        "# A line that starts with # shows a default or a guess; take the # away to state the "
        "value.\n\nformat = 1\n",
        printable(from_path(to_path(program_.name).filename())));
    const std::optional<bool> inch = options_.report_inch ? options_.report_inch : file_.report_inch;
    if (inch)
      text += line(fmt::format("units = \"{}\"", *inch ? "inch" : "mm"), "for the terminal and the page");
    if (sources_.program_units != gcode::Units::unstated || program_.unit_assumed) {
      text += line(fmt::format("{}program_units = \"{}\"", program_.unit_assumed ? "# " : "",
                               sources_.program_units == gcode::Units::inch ? "inch" : "mm"),
                   "of a program without G20 or G21");
    }
    if (sources_.compensation || has_unknown_offsets(program_)) {
      text += line(fmt::format("{}compensation = \"{}\"", sources_.compensation ? "" : "# ",
                               sources_.compensation == gcode::Compensation::wear ? "wear" : "full"),
                   "under G41 and G42: full (the part's outline) or wear");
    }
    constexpr std::array kReadings{"degrees", "xyz", "surface"};
    if (sources_.rotary_axis) text += fmt::format("rotary_axis = \"{}\"\n", "xy"[*sources_.rotary_axis]);
    if (program_.axis) {
      const auto reading =
          static_cast<std::size_t>(sources_.rotary_feed.value_or(gcode::RotaryFeed::degrees));
      text +=
          line(fmt::format("{}rotary_feed = \"{}\"", sources_.rotary_feed ? "" : "# ", kReadings.at(reading)),
               "how the controller reads F: degrees, xyz or surface");
    }
    text += stock() + material() + grain();
    for (const auto& [number, tool] : tools_) text += tool_table(number, tool, "tool");
    for (const Box& clamp : options_.clamps) text += "\n[[clamp]]\n" + corners(clamp, "");
    for (const Box& clamp : file_.clamps) text += "\n[[clamp]]\n" + corners(clamp, "");
    return text + machine() + limits() + feed() + earlier_programs();
  }

 private:
  std::string stock() const {
    const StockSettings& stock = sources_.stock;
    constexpr std::array kZeros{"top", "bed", "axis"};
    std::string zero =
        stock.z_zero ? fmt::format("z_zero = \"{}\"\n", kZeros.at(static_cast<std::size_t>(*stock.z_zero)))
                     : "";
    if (stock.is_blank() || (program_.axis && stock.shape == StockShape::unstated)) {
      return "\n[stock]\n" +
             entry(stock.shape == StockShape::square ? "square" : "round",
                   stock.is_blank() ? std::optional(stock.blank_mm) : std::nullopt, "50",
                   "the blank on the rotary axis: round = DIAMETER, or square = SIDE") +
             (zero.empty() ? line("# z_zero = \"axis\"", "or \"top\"") : zero);
    }
    if (stock.shape == StockShape::box) return "\n[stock]\n" + corners(stock.box, "");
    if (stock.shape == StockShape::file && options_.stock) {
      const bool placed = file_.stock.has("file");
      return edited(placed ? file_.stock : TableReader(), "stock",
                    {"file", "z_zero", stock.mm_per_unit ? "" : "units"}, file_line(stock.file) + zero);
    }
    if (stock.shape != StockShape::unstated) return edited(file_.stock, "stock", {"z_zero"}, zero);

    const bool z_down = z_points_down(program_, header_.stock, sources_);
    const gcode::Program upright = z_down ? with_z_negated(program_) : program_;
    Machining machining{&upright, {}};
    for (const auto& [number, tool] : tools_)
      machining.diameters_mm[number] = tool.spec.diameter_mm.value_or(kNominalDiameterMm);
    const PlacedStock placed = place_stock(sources_, header_.stock, {machining}, z_down, false);
    if (placed.box_in_comments)
      return "\n[stock]\n# From the program's comments.\n" + corners(*placed.box_in_comments, "");
    if (zero.empty()) zero = line("# z_zero = \"top\"", "or \"bed\"");
    const Box box = z_down ? mirrored_box(placed.stock->bounds()) : placed.stock->bounds();
    return "\n[stock]\n" +
           entry("thickness", stock.thickness_mm, format_number(header_.stock.thickness_mm.value_or(19), 3),
                 "a board that covers the whole job") +
           zero + "# Or its corners, in place of those two. These are guessed from the cuts:\n" +
           corners(box, "# ");
  }

  std::string material() const {
    const std::string model =
        options_.model ? fmt::format("model = {}\n", escaped_string(*options_.model)) : "";
    if (options_.material) {
      const bool from_file = !sources_.material.file.empty();
      return "\n[material]\n" +
             (from_file ? file_line(sources_.material.file)
                        : fmt::format("name = {}\n", escaped_string(*options_.material))) +
             model;
    }
    const std::string hint =
        file_.material.empty() ? line("# name = \"oak\"", "see `grainforce list materials`") : "";
    return edited(file_.material, "material", {options_.model ? "model" : ""}, hint + model);
  }

  std::string grain() const {
    if (!options_.grain) {
      return edited(file_.grain, "grain", {},
                    file_.grain.empty()
                        ? line("# direction = [1, 0, 0]", "along X; without it, the worst at each place")
                        : "");
    }
    std::vector<std::string> replaced = file_.grain.keys();
    std::erase_if(replaced, [&](const std::string& key) {
      return key == "plies" || key == "ply_thickness" || file_.grain.is_table(key) ||
             file_.grain.is_list_of_tables(key);
    });
    const Vec3 fibre = sources_.grain.direction.value_or(Vec3{});
    return edited(file_.grain, "grain", replaced,
                  sources_.grain.kind == GrainKind::unknown
                      ? "kind = \"unknown\"\n"
                      : fmt::format("direction = [{}, {}, {}]\n", fibre.x, fibre.y, fibre.z));
  }

  static std::string tool_table(int number, const ChosenTool& tool, std::string_view title) {
    ToolSpec spec = tool.is_open() ? ToolSpec{} : tool.spec;
    spec.number = number == gcode::kNoTool ? std::nullopt : std::optional(number);
    std::string text =
        fmt::format("\n[[{}]]\n{}{}", title,
                    tool.from_comments.empty() ? "" : "# From the program's comments.\n", tool_toml(spec));
    if (tool.library_fault) text += "# In the library, " + printable(tool.library_fault->cause()) + "\n";
    const auto hint = [&](bool absent, const std::string& example, std::string_view remark) {
      if (absent) text += line("# " + example, remark);
    };
    hint(!spec.shape, "shape = \"flat\"", "ball, bull (corner_radius), vee (angle), tapered_ball, drill");
    hint(!spec.diameter_mm, "diameter = \"1/4in\"", "NEEDED: the program does not give it");
    hint(spec.shape == geometry::Shape::vee && !spec.angle_deg, "angle = 60", "NEEDED: the included angle");
    hint(!spec.flutes, "flutes = 2", "");
    hint(!spec.helix_deg, spec.shape == geometry::Shape::vee ? "helix = 0" : "helix = 30",
         "0 for a straight bit");
    hint(!spec.downcut, "downcut = false", "or: compression = true");
    hint(!spec.stickout_mm,
         "stickout = " + format_number(std::min(4 * spec.diameter_mm.value_or(kNominalDiameterMm), 40.0), 1),
         "from the collet to the tip; also flute_length, shank and nut");
    hint(!spec.edge_radius_um, "edge_radius_um = 10", "10 is a carbide bit as sold, 30 a dull one");
    return text;
  }

  std::string machine() const {
    const MachineSettings& machine = sources_.machine;
    const bool named_in_file = file_.machine.has("name") || file_.machine.has("file");
    const bool replaced = options_.machine &&
                          (!named_in_file || read_machine_table(file_.machine, {}).source != machine.source);
    std::string lines;
    if (replaced) {
      lines = is_file(machine.source) ? file_line(machine.source)
                                      : fmt::format("name = {}\n", escaped_string(machine.source));
      if (machine.z_points_down) lines += fmt::format("z_points_down = {}\n", *machine.z_points_down);
    } else if (!named_in_file) {
      lines = line("# name = \"shapeoko\"", machine.given() ? "without it, the machine of your settings file"
                                                            : "see `grainforce list machines`");
    }
    std::vector<std::string> rewritten{"rpm", "grbl_settings"};
    if (options_.spindle) {
      lines += fmt::format("spindle = {}\n", escaped_string(*options_.spindle));
      rewritten.insert(rewritten.end(),
                       {"spindle", "shaft_power", "torque", "rpm_min", "rpm_max", "dial", "trim_router"});
    } else if (machine.spindle && (replaced || !file_.machine.has("spindle"))) {
      lines +=
          line(fmt::format("# spindle = \"{}\"", machine.spindle->name), "see `grainforce list spindles`");
    }
    const bool has_speed =
        std::ranges::any_of(program_.moves, [](const gcode::Move& move) { return move.rpm > 0; });
    lines += entry("rpm", sources_.rpm, "18000",
                   has_speed || sources_.rpm ? "the real speed, in place of every S"
                                             : "NEEDED: the program gives no speed");
    if (!options_.grbl_settings.empty() || (!replaced && file_.machine.has("grbl_settings")))
      lines += fmt::format("grbl_settings = {}\n", escaped_string(absolute_path(machine.grbl_settings)));
    return edited(replaced ? TableReader() : file_.machine, "machine", rewritten, lines);
  }

  std::optional<double> stated_limit(std::string_view key, double value) const {
    return sources_.states_limit(key) ? std::optional(value) : std::nullopt;
  }

  std::string limits() const {
    const Limits& limits = sources_.limits;
    return edited(file_.limits, "limits", {"power", "force", "safety_factor"},
                  entry("power", stated_limit("power", limits.power_w), "400",
                        "at the shaft; without it, the machine's") +
                      entry("force", stated_limit("force", limits.force_n), "60",
                            "peak in XY; also feed_force, lift, tool_stress, deflection") +
                      entry("safety_factor", stated_limit("safety_factor", limits.safety_factor), "1.4",
                            "a load passes when load x this is within its limit"));
  }

  std::string feed() const {
    const bool fastest = std::isinf(sources_.max_factor.value_or(1));
    std::string text =
        "\n[feed]\n" +
        line(fastest ? "fastest = true" : "# fastest = true", "as fast as the limits and the machine allow") +
        entry("max_factor", fastest ? std::nullopt : sources_.max_factor, "1.0",
              "or: 2.0 allows twice the programmed feed") +
        line(sources_.choose_rpm ? "choose_rpm = true" : "# choose_rpm = true",
             "also choose each tool's spindle speed") +
        line(sources_.keep_finish ? "keep_finish = true" : "# keep_finish = true",
             "raise no feed on a pass that leaves a surface") +
        line(sources_.add_passes ? "add_passes = true" : "# add_passes = true",
             "where no feed holds a cut, first cut it less deep") +
        entry("min_chip", sources_.min_chip_mm, "0.025", "the least feed per tooth that is ever set") +
        entry("finish_chip", sources_.finish_chip_mm, "0.05",
              "the most, where a finished surface is cut against the grain");
    const auto add_list = [&](std::string_view key, const auto& flags, const auto& in_file, auto write) {
      std::vector<std::string> items;
      for (const auto* list : {&flags, &in_file})
        std::ranges::transform(*list, std::back_inserter(items), write);
      if (!items.empty()) text += fmt::format("{} = [{}]\n", key, fmt::join(items, ", "));
      return !items.empty();
    };
    add_list("exempt_tools", options_.exempt_tools, file_.exempt_tools,
             [](int number) { return std::to_string(number); });
    add_list("exempt_lines", options_.exempt_lines, file_.exempt_lines,
             [](LineRange range) { return fmt::format("\"{}-{}\"", range.first, range.last); });
    if (add_list("exempt_operations", options_.exempt_operations, file_.exempt_operations, escaped_string))
      return text;
    std::set<std::uint32_t> operations;
    for (const gcode::Move& move : program_.moves) {
      if (!move.rapid && !program_.operations[move.operation].empty()) operations.insert(move.operation);
    }
    if (operations.empty()) return text;
    text += line("# exempt_operations = []", "these keep their feeds; the program has:");
    for (const std::uint32_t operation : operations)
      text += "#   " + escaped_string(printable(program_.operations[operation])) + "\n";
    return text;
  }

  std::string earlier_programs() const {
    std::string text;
    for (const EarlierSpec& earlier : sources_.after) {
      text += fmt::format("\n[[after]]\nprogram = {}\n", escaped_string(absolute_path(earlier.path)));
      if (earlier.flip) text += fmt::format("flip = \"{}\"\n", "xy"[*earlier.flip]);
      for (const auto& [number, tool] : choose_earlier_tools(read_earlier_program(earlier, sources_),
                                                             earlier.tools, sources_.tools, tools_)) {
        text += tool_table(number, tool, "after.tool");
      }
    }
    return text;
  }

  const gcode::Program& program_;
  const JobOptions& options_;
  JobSources sources_;
  const JobFile& file_;
  gcode::Header header_;
  ChosenTools tools_;
};

}  // namespace

std::string job_template(const gcode::Program& program, const JobOptions& options) {
  return Writer(program, options).text();
}

}  // namespace grainforce
