#include "job/turned_stock.hpp"

#include <fmt/format.h>

#include <map>
#include <span>

#include "base/text.hpp"
#include "gcode/rewrite.hpp"
#include "geometry/solid.hpp"
#include "geometry/swing.hpp"
#include "grainfield/turned.hpp"

namespace grainforce {
namespace {

/// What the moves of a rotary job show of its blank.
struct BlankCuts {
  BlankCuts(const std::vector<Machining>& programs, int along) {
    constexpr double kMmPerDegree = 0.3;
    double total_mm = 1e-9;
    for (const Machining& machining : programs) {
      for (const gcode::Move& move : machining.program->moves) {
        if (!move.start_known) continue;
        const Box tip = move.path.bounds();
        const double sideways_mm = norm_xy(tip.max - tip.min) + kMmPerDegree * std::abs(move.turn.by_deg);
        if (move.rapid) {
          if (sideways_mm > 0) highest_travel_mm = std::max(highest_travel_mm, tip.min.z);
          continue;
        }
        const auto tool = machining.diameters_mm.find(move.tool);
        const double margin_mm = tool != machining.diameters_mm.end() ? tool->second : kNominalDiameterMm;
        from_mm = std::min(from_mm, tip.min[along] - margin_mm);
        to_mm = std::max(to_mm, tip.max[along] + margin_mm);
        lowest_mm = std::min(lowest_mm, tip.min.z);
        total_mm += sideways_mm;
        mean_z_mm += ((tip.min.z + tip.max.z) / 2 - mean_z_mm) * sideways_mm / total_mm;
        if (sideways_mm > 0) highest_mm = std::max(highest_mm, tip.min.z);
        if (tip.max.z - tip.min.z < 0.01) level_lengths_mm[std::round(10 * tip.min.z) / 10] += sideways_mm;
        tool_radius_mm = margin_mm / 2;
      }
    }
    std::erase_if(level_lengths_mm, [&](const auto& level) { return level.second < 0.02 * total_mm; });
    if (std::isinf(lowest_mm)) from_mm = lowest_mm = 0, to_mm = 1;
    highest_mm = std::max(highest_mm, lowest_mm);
  }

  /// One step above the highest pass, but not above where the tool travels.
  double guessed_top_mm() const {
    const auto level = level_lengths_mm.rbegin();
    const double step_mm = level_lengths_mm.size() > 1 ? level->first - std::next(level)->first : 0;
    const double top_mm = highest_mm + (step_mm >= 0.5 ? step_mm : tool_radius_mm);
    return highest_travel_mm > highest_mm ? std::min(top_mm, highest_travel_mm) : top_mm;
  }

  double from_mm = kInfinity, to_mm = -kInfinity;  ///< Along the axis, with a margin.
  double lowest_mm = kInfinity, highest_mm = -kInfinity, mean_z_mm = 0;
  double highest_travel_mm = -kInfinity;
  double tool_radius_mm = kNominalDiameterMm / 2;
  std::map<double, double> level_lengths_mm;  ///< Of the heights at which much is cut.
};

int axis_of(const JobSources& sources, const std::vector<Machining>& programs) {
  std::optional<int> along;
  for (const Machining& machining : programs) {
    const std::optional<StockAxis>& own = machining.program->axis;
    if (!own) continue;
    if (along.value_or(own->along) != own->along) {
      throw InputError({machining.program->name}, "the programs turn the blank about different axes",
                       {"Say along which it lies.", {"rotary_axis"}});
    }
    along = own->along;
  }
  return along.value_or(sources.rotary_axis.value_or(0));
}

/// A box or a solid turns about the line through the origin if that is well inside it, and else about its
/// middle.
void place_solid_blank(const JobSources& sources, int along, bool inch, PlacedStock& placed) {
  SettledStock settled = settle_stock(sources.stock, inch);
  placed.stock = settled.stock;
  placed.assumptions = std::move(settled.assumptions);
  placed.warnings = std::move(settled.warnings);
  placed.axis = {along};
  if (sources.stock.z_zero == ZeroHeight::axis) return;
  const Box box = placed.stock->bounds();
  Vec3& through = placed.axis->through;
  for (const int side : {1 - along, 2}) {
    const double middle_mm = (box.min[side] + box.max[side]) / 2;
    if (std::abs(middle_mm) > (box.max[side] - box.min[side]) / 4) through[side] = middle_mm;
  }
  placed.assumptions.push_back(
      {fmt::format("The rotary axis is taken to run along {} through the stock, at {} = {} and Z = {}",
                   "XY"[along], "YX"[along], format_length(through[1 - along], inch),
                   format_length(through.z, inch)),
       {"z_zero"}});
}

gcode::Program read_on_axis(gcode::Program program, const StockAxis& axis) {
  if (!program.axis || program.axis->through == axis.through) return program;
  gcode::ReadOptions options = gcode::read_options(program);
  options.rotary_axis = axis;
  // With no edits, a rewrite gives the file's own bytes.
  return gcode::read_program(gcode::rewrite_feeds(program, {}, "").bytes, program.name, options);
}

bool cuts_in(std::span<const gcode::Move> moves) {
  return std::ranges::any_of(moves, [](const gcode::Move& move) { return !move.rapid && move.start_known; });
}

/// A message before a program's first cut, or after its last, tells of the flip that the user gave.
void drop_told_flips(gcode::Program& program, bool at_start, bool at_end) {
  const std::span<const gcode::Move> moves = program.moves;
  std::erase_if(program.board_changes, [&](gcode::BoardChange change) {
    return (at_start && !cuts_in(moves.first(change.next_move))) ||
           (at_end && !cuts_in(moves.subspan(change.next_move)));
  });
}

}  // namespace

bool is_on_rotary_axis(const JobSources& sources, const std::vector<Machining>& programs) {
  return sources.stock.is_blank() || sources.stock.z_zero == ZeroHeight::axis ||
         std::ranges::any_of(programs,
                             [](const Machining& machining) { return machining.program->axis.has_value(); });
}

PlacedStock place_blank(const JobSources& sources, const std::vector<Machining>& programs, bool inch) {
  const StockSettings& stated = sources.stock;
  const Location where{programs.back().program->name};
  if (stated.thickness_mm ||
      (stated.z_zero == ZeroHeight::bed && (stated.is_blank() || stated.shape == StockShape::unstated))) {
    throw InputError(where, "the stock is on a rotary axis, but is given as a board",
                     {"Give a round or square blank, with Z0 on its axis or its top.",
                      {"stock", "z_zero"},
                      "For example: --stock round:50 --z-zero axis"});
  }
  if (sources.machine.z_points_down.value_or(false))
    throw InputError(where, "a rotary axis is not modelled where Z points down",
                     "Post the job with Z pointing up.");
  const int along = axis_of(sources, programs);
  PlacedStock placed;
  if (!stated.is_blank() && stated.shape != StockShape::unstated) {
    place_solid_blank(sources, along, inch, placed);
    return placed;
  }
  const BlankCuts cuts(programs, along);
  const bool zero_on_axis = stated.z_zero ? stated.z_zero == ZeroHeight::axis : cuts.mean_z_mm > 0;
  // With Z0 on its top, nothing in the program tells how thick a blank is.
  constexpr double kUsualRadiusMm = 25;
  const double half_mm = stated.is_blank() ? stated.blank_mm / 2
                         : zero_on_axis    ? std::max(1.0, std::floor(10 * cuts.guessed_top_mm()) / 10)
                                           : std::max(kUsualRadiusMm, std::ceil(-cuts.lowest_mm));
  placed.axis = {along, {0, 0, zero_on_axis ? 0 : -half_mm}};
  Box box{placed.axis->through - Vec3{half_mm, half_mm, half_mm},
          placed.axis->through + Vec3{half_mm, half_mm, half_mm}};
  // The rounding of a split point must not add a millimetre.
  box.min[along] = std::floor(cuts.from_mm + 0.004);
  box.max[along] = std::ceil(cuts.to_mm - 0.004);
  const bool is_square = stated.shape == StockShape::square;
  placed.stock = is_square ? geometry::box_stock(box) : geometry::cylinder_stock(box, along);
  placed.outline_guessed = true;
  placed.guessed = placed.top_in_doubt = !stated.is_blank();
  placed.sure_top_mm = placed.guessed ? -kInfinity : kInfinity;
  placed.assumptions.push_back(
      {fmt::format("Stock{}: a {} blank of {} along {}, taken to cover all cuts; Z0 {} its {}",
                   placed.guessed ? " guessed" : "", is_square ? "square" : "round",
                   format_length(2 * half_mm, inch), "XY"[along], stated.z_zero ? "is on" : "taken on",
                   zero_on_axis ? "axis" : "top"),
       stated.z_zero ? std::vector<std::string>{} : std::vector<std::string>{"z_zero"}});
  if (placed.guessed) {
    placed.warnings.push_back({0,
                               "stock_top_unknown",
                               {fmt::format("the program does not tell its blank; all loads rest on a "
                                            "guessed round one of {}, and a square "
                                            "one's corners reach farther. State the blank",
                                            format_length(2 * half_mm, inch)),
                                {"stock", "z_zero"},
                                "Give --stock round:D or square:SIDE, and --z-zero axis or top."}});
  }
  return placed;
}

void mount_blank(const StockAxis& axis, JobSources& sources, gcode::Program& program, Job& job) {
  job.axis = axis;
  job.is_rotary = true;
  program = read_on_axis(std::move(program), axis);
  for (EarlierProgram& earlier : job.earlier) {
    if (earlier.program->axis)
      earlier.program = std::make_shared<gcode::Program>(read_on_axis(*earlier.program, axis));
  }
  if (sources.grain.kind == GrainKind::unstated && !sources.grain.stripes)
    sources.grain.direction = axis.direction();
}

void turn_board_over(const JobSources& sources, const PlacedStock& placed, gcode::Program& program,
                     Job& job) {
  std::optional<int> along;
  const auto refuse = [](const std::string& cause, const Message& remedy) {
    throw InputError({"--after-flip"}, cause, remedy);
  };
  for (const EarlierSpec& spec : sources.after) {
    if (spec.flip && along.value_or(*spec.flip) != *spec.flip)
      refuse("the board is turned over about both X and Y",
             "Only flips about one axis are modelled in one job.");
    if (spec.flip) along = spec.flip;
  }
  if (job.is_rotary)
    job.assumptions.emplace_back(
        "On a rotary axis, feeds are reported as the tip's speed over the blank, which may not be F. Loose "
        "parts and the finish are not checked");
  if (!along) return;
  if (job.axis) refuse("a blank on a rotary axis cannot also be turned over", "Leave the flip out.");
  if (placed.outline_guessed) {
    refuse("the board's outline is not known, so neither is the line about which it is turned over",
           {"Give the board's corners.", {"stock"}});
  }
  const Box box = job.stock->bounds();
  const StockAxis axis{*along, (box.min + box.max) * 0.5};
  job.axis = axis;
  drop_told_flips(program, sources.after.back().flip.has_value(), false);
  bool is_over = false;
  for (std::size_t i = job.earlier.size(); i-- > 0;) {
    is_over = is_over != sources.after[i].flip.has_value();
    gcode::Program earlier = *job.earlier[i].program;
    drop_told_flips(earlier, i > 0 && sources.after[i - 1].flip, sources.after[i].flip.has_value());
    for (gcode::Move& move : earlier.moves) move.turn.from_deg = is_over ? 180 : 0;
    job.earlier[i].program = std::make_shared<gcode::Program>(std::move(earlier));
  }
  job.assumptions.push_back(fmt::format(
      "The board is turned over about its middle line along {}. Stock and grain are those of the first "
      "side; loose parts and the finish are not checked",
      "XY"[*along]));
  if (!is_over) return;
  job.stock = geometry::turned_over(job.stock, axis);
  job.grain = grainfield::turned_over(job.grain, axis);
}

void keep_feeds_on_turned_stock(Job& job) {
  if (!job.axis || (job.feed.max_factor == 1 && !job.feed.choose_rpm)) return;
  job.assumptions.emplace_back(
      "No feed is raised and no speed is chosen on a stock that turns, since its finish and its loose parts "
      "are not checked");
  job.feed.max_factor = 1;
  job.feed.choose_rpm = false;
}

}  // namespace grainforce
