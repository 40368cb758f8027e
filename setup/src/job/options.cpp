#include "setup/options.hpp"

#include <fmt/core.h>

#include <array>

#include "base/suggest.hpp"
#include "base/text.hpp"
#include "job/grbl_settings.hpp"
#include "toml/table_shapes.hpp"

namespace grainforce {
namespace {

/// The text after one flag.
struct Value {
  std::string text;
  Location where;

  double number(Quantity quantity, Range range) const {
    return parse_quantity(text, quantity, range, "the value", where);
  }

  /// Whether it is the second of two words.
  bool second_of(std::string_view first, std::string_view second) const {
    if (equals_ignoring_case(text, first)) return false;
    if (equals_ignoring_case(text, second)) return true;
    throw InputError(where, "unknown value " + in_quotes(text), fmt::format("Give {} or {}.", first, second));
  }

  /// Its place among three words.
  int one_of(const std::array<std::string_view, 3>& words) const {
    for (int i = 0; i < 3; ++i) {
      if (equals_ignoring_case(text, words.at(i))) return i;
    }
    throw InputError(where, "unknown value " + in_quotes(text),
                     fmt::format("Give {}, {} or {}.", words[0], words[1], words[2]));
  }

  bool is_inch() const { return equals_ignoring_case(text, "in") || second_of("mm", "inch"); }
};

struct Entry {
  JobOptionInfo info;
  void (*set)(JobOptions&, const Value&);
};

EarlierSpec& last_earlier(JobOptions& options, const Value& value, std::string_view example) {
  if (!options.after.empty()) return options.after.back();
  throw InputError(value.where, "no --after comes before it",
                   fmt::format("Write it like: --after {}", example));
}

void add_earlier_tool(JobOptions& options, const Value& value) {
  last_earlier(options, value, "rough.nc --after-tool flat:6")
      .tools.push_back(parse_tool(value.text, value.where.file));
}

void set_machine(JobOptions& options, const Value& value) {
  if (is_grbl_listing(value.text)) {
    options.grbl_settings = value.text;
  } else {
    options.machine = value.text;
  }
}

void add_exempt_tools(JobOptions& options, const Value& value) {
  for (const auto part : split(value.text, ','))
    options.exempt_tools.push_back(parse_tool_number(part, value.where));
}

void add_exempt_lines(JobOptions& options, const Value& value) {
  for (const auto part : split(value.text, ','))
    options.exempt_lines.push_back(parse_line_range(part, value.where));
}

using O = JobOptions&;
using V = const Value&;

constexpr auto kEntries = std::to_array<Entry>({
    {{"--job", "FILE", "A job file; `grainforce init` writes one"}, [](O o, V v) { o.job_file = v.text; }},
    {{"--material", "NAME|FILE", "The wood: see `grainforce list materials` (default: oak)"},
     [](O o, V v) { o.material = v.text; }},
    {{"--model", "NAME", "The cutting law, in place of the material's own: see `grainforce list models`"},
     [](O o, V v) { o.model = v.text; }},
    {{"--machine", "NAME|FILE",
      "The router: see `grainforce list machines`. A second one may be a file with GRBL's $$ listing", true},
     set_machine},
    {{"--spindle", "NAME", "Another spindle or trim router on that frame: see `grainforce list spindles`"},
     [](O o, V v) { o.spindle = v.text; }},
    {{"--tool", "[N=]SHAPE:SIZES",
      "flat:D, ball:D, bull:D:CORNER, vee:D:ANGLE, tapered_ball:D:ANGLE:TIP_RADIUS or drill:D[:ANGLE], for "
      "tool N or "
      "for all others. More after commas: flat:1/4in,flutes=3,helix=0,downcut,stickout=25,nut=19",
      true},
     [](O o, V v) { o.tools.push_back(parse_tool(v.text)); }},
    {{"--tools", "FILE", "A CAM's tool library", true}, [](O o, V v) { o.tool_libraries.push_back(v.text); }},
    {{"--grain", "DIRECTION",
      "x, y, z, degrees from +X toward +Y, or unknown (default: the worst direction at each place)"},
     [](O o, V v) { o.grain = v.text; }},
    {{"--stock", "BOX|FILE",
      "X0,Y0,Z0,X1,Y1,Z1, a solid, or round:D or square:SIDE on a rotary axis (default: from the comments, "
      "else guessed from the cuts)"},
     [](O o, V v) { o.stock = v.text; }},
    {{"--thickness", "T", "A board of this thickness that covers the whole job"},
     [](O o, V v) { o.thickness_mm = v.number(Quantity::length, kThicknessRangeMm); }},
    {{"--z-zero", "top|bed|axis", "Where Z0 is on that board, or on a rotary axis's blank"},
     [](O o, V v) {
       o.z_zero = static_cast<gcode::ZeroHeight>(v.one_of({"top", "bed", "axis"}));
     }},
    {{"--rotary-axis", "x|y", "The axis that a turning blank lies along (default: x for A, y for B)"},
     [](O o, V v) { o.rotary_axis = v.second_of("x", "y") ? 1 : 0; }},
    {{"--rotary-feed", "degrees|xyz|surface",
      "While the blank turns, F counts a degree as a mm, runs along XYZ, or is the speed over the blank "
      "(default: the machine's, else the fastest)"},
     [](O o, V v) {
       o.rotary_feed = static_cast<gcode::RotaryFeed>(v.one_of({"degrees", "xyz", "surface"}));
     }},
    {{"--clamp", "X0,Y0,Z0,X1,Y1,Z1", "A box that the bit and its collet nut must keep out of", true},
     [](O o, V v) {
       o.clamps.push_back(parse_box(v.text, v.where, "Write its two corners, as in --clamp 0,0,0,40,20,15."));
     }},
    {{"--after", "PROGRAM", "A program that has already run on this stock, such as the roughing", true},
     [](O o, V v) {
       o.after.push_back({v.text, {}});
     }},
    {{"--after-tool", "[N=]SHAPE:SIZES", "As --tool, for the --after program before it", true},
     add_earlier_tool},
    {{"--after-flip", "x|y", "After the --after program before it, the board was turned over about this axis",
      true},
     [](O o, V v) { last_earlier(o, v, "front.nc --after-flip x").flip = v.second_of("x", "y") ? 1 : 0; }},
    {{"--in-order", "", "The programs are one job: each runs --after those before it"},
     [](O o, V v) { o.in_order = v.second_of("false", "true"); }},
    {{"--program-units", "mm|inch", "The unit of a program that has no G20 or G21"},
     [](O o, V v) { o.program_inch = v.is_inch(); }},
    {{"--compensation", "full|wear",
      "Under G41 and G42 the path is the part's outline (default), or the tool's centre"},
     [](O o, V v) { o.wear_compensation = v.second_of("full", "wear"); }},
    {{"--rpm", "N", "The real spindle speed, in place of every S"},
     [](O o, V v) { o.rpm = v.number(Quantity::rpm, kRpmRange); }},
    {{"--max-power", "W", "The limit on power at the spindle's shaft"},
     [](O o, V v) { o.max_power_w = v.number(Quantity::power, kLimitRange); }},
    {{"--max-force", "N", "The limit on peak force in XY"},
     [](O o, V v) { o.max_force_n = v.number(Quantity::force, kLimitRange); }},
    {{"--safety-factor", "X", "A load passes when load x this is within its limit (default: 1.4)"},
     [](O o, V v) { o.safety_factor = v.number(Quantity::number, kSafetyFactorRange); }},
    {{"--max-factor", "X", "Allow up to this many times the programmed feed (default: 1, only ever slower)"},
     [](O o, V v) { o.max_factor = v.number(Quantity::number, kMaxFactorRange); }},
    {{"--fastest", "", "Run each place as fast as the limits and the machine allow; calibrate first"},
     [](O o, V v) { o.fastest = v.second_of("false", "true"); }},
    {{"--keep-finish", "", "Raise no feed on a move that leaves a surface of the final piece"},
     [](O o, V v) { o.keep_finish = v.second_of("false", "true"); }},
    {{"--choose-rpm", "",
      "Also choose each tool's spindle speed: the quickest under --fastest, else the nearest that neither "
      "rubs nor is too deep"},
     [](O o, V v) { o.choose_rpm = v.second_of("false", "true"); }},
    {{"--add-passes", "",
      "Where no feed holds a cut, first cut the same path less deep; the piece stays the same"},
     [](O o, V v) { o.add_passes = v.second_of("false", "true"); }},
    {{"--min-chip", "MM",
      "The least feed per tooth that is ever set (default: 0.004 x diameter, at most 0.025)"},
     [](O o, V v) { o.min_chip_mm = v.number(Quantity::length, kMinChipRangeMm); }},
    {{"--finish-chip", "MM", "The most feed per tooth where a finished surface is cut against the grain"},
     [](O o, V v) { o.finish_chip_mm = v.number(Quantity::length, kMinChipRangeMm); }},
    {{"--exempt-tool", "N", "Keep the feeds of this tool", true}, add_exempt_tools},
    {{"--exempt-operation", "NAME",
      "Keep the feeds of operations with this name, or else with this in their name", true},
     [](O o, V v) { o.exempt_operations.push_back(v.text); }},
    {{"--exempt-lines", "FIRST-LAST", "Keep the feeds of these lines", true}, add_exempt_lines},
    {{"--units", "mm|inch",
      "For the terminal and the page (default: the program's); JSON and CSV are metric"},
     [](O o, V v) { o.report_inch = v.is_inch(); }},
    {{"--threads", "N", "The result is the same for every N (default: all cores)"},
     [](O o,
        V v) { o.threads = checked_whole(v.number(Quantity::number, {}), {0, 4096}, "the value", v.where); }},
});

}  // namespace

std::span<const JobOptionInfo> job_option_list() {
  static constexpr auto kList = [] {
    std::array<JobOptionInfo, kEntries.size()> list;
    std::ranges::transform(kEntries, list.begin(), &Entry::info);
    return list;
  }();
  return kList;
}

void set_job_option(JobOptions& options, std::string_view name, std::string_view value) {
  std::vector<std::string> known;
  for (const Entry& entry : kEntries) {
    const std::string& flag = known.emplace_back(entry.info.name);
    if (folded_name(flag) != folded_name(name)) continue;
    if (trim(value).empty())
      throw InputError(
          {flag}, "the value is empty",
          fmt::format("Write {} {}.", flag, entry.info.value_name.empty() ? "true" : entry.info.value_name));
    entry.set(options, {std::string(value), {flag}});
    return;
  }
  throw InputError({}, "unknown option " + in_quotes(name), did_you_mean(name, known));
}

LineRange parse_line_range(std::string_view text, const Location& where) {
  const std::vector<std::string_view> ends = split(text, '-');
  const auto first = to_number(ends.front());
  const auto last = to_number(ends.back());
  if (ends.size() > 2 || !first || !last || *last < *first) {
    throw InputError(where, fmt::format("cannot read {} as lines", in_quotes(text)),
                     "Write them like 120 or 120-480.");
  }
  const auto line = [&](double value) {
    return static_cast<std::uint32_t>(checked_whole(value, {1, 2e9}, "a line", where));
  };
  return {line(*first), line(*last)};
}

}  // namespace grainforce
