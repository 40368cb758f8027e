#include "job/stock_placement.hpp"

#include <fmt/format.h>

#include "geometry/swing.hpp"
#include "job/turned_stock.hpp"
#include "stock/strokes.hpp"
#include "stock/top_guess.hpp"

namespace grainforce {
namespace {

bool overlap_in_xy(const Box& a, const Box& b, double reach_mm) {
  return a.min.x - reach_mm < b.max.x && a.max.x + reach_mm > b.min.x && a.min.y - reach_mm < b.max.y &&
         a.max.y + reach_mm > b.min.y;
}

/// Of a path that dips below `top_mm`. An upright arc stays whole.
Curve part_below(const Curve& path, double top_mm) {
  const double from_mm = path.from.z;
  const double to_mm = path.to.z;
  if (std::max(from_mm, to_mm) <= top_mm || (path.is_arc() && path.plane != Plane::xy)) return path;
  const double t = (top_mm - from_mm) / (to_mm - from_mm);
  return to_mm < from_mm ? path.part(t, 1) : path.part(0, t);
}

/// What is known of a board's faces, and from where.
struct Board {
  std::optional<double> thickness_mm;
  std::optional<ZeroHeight> z_zero;
  std::vector<std::string> notes;
};

class Placer {
 public:
  Placer(const JobSources& sources, const gcode::HeaderStock& header, const std::vector<Machining>& programs,
         bool z_negated, bool inch)
      : sources_(sources), header_(header), programs_(programs), z_negated_(z_negated), inch_(inch) {}

  PlacedStock place() {
    const StockSettings& stated = sources_.stock;
    const bool board_stated = stated.thickness_mm || stated.z_zero;
    if (stated.shape != StockShape::unstated) {
      place_stated(stated);
    } else if (!agrees_with_comments(stated) || !place_from_comments()) {
      const StockSettings usual =
          sources_.settings.stock.empty() ? StockSettings{} : read_stock_table(sources_.settings.stock);
      if (usual.shape != StockShape::unstated && !board_stated && !header_.thickness_mm) {
        placed_.assumptions.emplace_back("Stock from the settings file");
        place_stated(usual);
      } else {
        place_board(known_faces(usual));
      }
    }
    if (z_negated_ && !sources_.machine.z_points_down) {
      placed_.assumptions.push_back(
          {"Z points down into the work, as every rapid runs below the cuts", {"machine.z_points_down"}});
    }
    warn_of_cuts_below();
    return std::move(placed_);
  }

 private:
  const gcode::Program& main_program() const { return *programs_.back().program; }

  double round_step_mm() const { return main_program().inch ? kMmPerInch / 20 : 1; }

  std::string number(double length_mm) const {
    return inch_ ? format_number(length_mm / kMmPerInch, 3) : format_number(length_mm, 2);
  }

  /// In the program's own coordinates.
  std::string box_text(const Box& simulated) const {
    return extent_text(z_negated_ ? mirrored_box(simulated) : simulated, inch_);
  }

  void use_box(const Box& box) { placed_.stock = geometry::box_stock(z_negated_ ? mirrored_box(box) : box); }

  void place_stated(const StockSettings& stated) {
    if (stated.shape == StockShape::box) return use_box(stated.box);
    if (z_negated_) {
      throw InputError(stated.where, "a solid stock cannot be used where Z points down",
                       {"Give the stock as a box.", {"stock"}});
    }
    SettledStock settled = settle_stock(stated, inch_);
    placed_.stock = settled.stock;
    placed_.assumptions.insert(placed_.assumptions.end(), settled.assumptions.begin(),
                               settled.assumptions.end());
    placed_.warnings = std::move(settled.warnings);
  }

  /// A thickness asks for a board under the whole job, but a Z0 may only repeat the box in the comments.
  bool agrees_with_comments(const StockSettings& stated) const {
    return !stated.thickness_mm && (!stated.z_zero || stated.z_zero == header_.z_zero);
  }

  bool place_from_comments() {
    if (!header_.box) return false;
    const Box box = *header_.box;
    use_box(box);
    const Box simulated = placed_.stock->bounds();
    const auto meets = [&](const gcode::Move& move) {
      if (move.rapid || !move.start_known) return false;
      const Box tip = move.path.bounds();
      return tip.min.z < simulated.max.z &&
             overlap_in_xy(tip, simulated, programs_.back().diameters_mm.at(move.tool) / 2);
    };
    if (std::ranges::none_of(main_program().moves, meets)) {
      placed_.warnings.push_back({header_.line,
                                  "stock_comment",
                                  {"no cut meets the stock in the program's comments (" +
                                       box_text(simulated) + "), so that is not used",
                                   {"stock"}}});
      comments_mislead_ = true;
      return false;
    }
    placed_.box_in_comments = box;
    placed_.assumptions.push_back("Stock from the program's comments: " + box_text(simulated));
    return true;
  }

  Board known_faces(const StockSettings& usual) const {
    Board board{sources_.stock.thickness_mm, sources_.stock.z_zero};
    const gcode::HeaderStock header = comments_mislead_ ? gcode::HeaderStock{} : header_;
    const auto take = [&](auto& value, const auto& from_comments, const auto& from_settings,
                          std::string_view what) {
      if (value || (!from_comments && !from_settings)) return;
      value = from_comments ? from_comments : from_settings;
      board.notes.push_back(
          fmt::format("{} from the {}", what, from_comments ? "program's comments" : "settings file"));
    };
    take(board.thickness_mm, header.thickness_mm, usual.thickness_mm, "thickness");
    take(board.z_zero, header.z_zero, usual.z_zero, "Z0");
    return board;
  }

  TopGuess guessed_top(bool never_at_zero) const {
    std::vector<const gcode::Program*> programs;
    double diameter_mm = kInfinity;
    for (const Machining& machining : programs_) {
      programs.push_back(machining.program);
      for (const auto& entry : machining.diameters_mm) diameter_mm = std::min(diameter_mm, entry.second);
    }
    return guess_top(programs, std::isfinite(diameter_mm) ? diameter_mm : kNominalDiameterMm,
                     programs_.back().may_engrave, never_at_zero);
  }

  /// A box in round numbers around every move that dips below the top, so wide that no cut runs out of it.
  std::optional<Box> covering(double bottom_mm, double top_mm) const {
    Box box;
    for (const Machining& machining : programs_) {
      for (const gcode::Move& move : machining.program->moves) {
        if (!move.start_known) continue;
        if (move.path.bounds().min.z >= top_mm) continue;
        const Box tip = part_below(move.path, top_mm).bounds();
        const auto tool = machining.diameters_mm.find(move.tool);
        const double margin_mm = tool != machining.diameters_mm.end() ? tool->second : kNominalDiameterMm;
        box.include(tip.min - Vec3{margin_mm, margin_mm, 0});
        box.include(tip.max + Vec3{margin_mm, margin_mm, 0});
      }
    }
    if (box.empty()) return std::nullopt;
    const double step = round_step_mm();
    // The rounding of a split point must not add a step.
    const auto up = [step](double mm) { return step * std::ceil(mm / step - 0.0037); };
    return Box{{-up(-box.min.x), -up(-box.min.y), bottom_mm}, {up(box.max.x), up(box.max.y), top_mm}};
  }

  void place_board(Board board) {
    placed_.outline_guessed = true;
    const gcode::HeaderStock told = comments_mislead_ ? gcode::HeaderStock{} : header_;
    placed_.guessed =
        !(sources_.stock.thickness_mm || told.thickness_mm) || !(sources_.stock.z_zero || told.z_zero);
    const TopGuess guess = guessed_top(board.z_zero == ZeroHeight::bed);
    const bool zero_on_top =
        board.z_zero ? board.z_zero == ZeroHeight::top : guess.basis == TopGuess::Basis::zero;
    if (!board.z_zero && zero_on_top) board.notes.emplace_back("Z0 taken as its top");

    // A thickness places the board on Z0 only if the cuts are then inside it.
    const double thickness_mm = board.thickness_mm.value_or(0);
    const bool on_bed = board.thickness_mm && !zero_on_top &&
                        (board.z_zero || (guess.lowest_cut_mm < thickness_mm && guess.top_mm > 0 &&
                                          guess.lowest_cut_mm > -thickness_mm / 4));
    const double top_mm = zero_on_top ? 0 : on_bed ? thickness_mm : guess.top_mm;
    placed_.sure_top_mm = zero_on_top || on_bed ? top_mm : guess.highest_pass_mm + kSameHeightMm;
    if (on_bed && !board.z_zero) board.notes.emplace_back("Z0 taken as the bed");
    if (!zero_on_top && !on_bed) board.notes.push_back(top_note(guess, board.z_zero.has_value()));
    const double below_cuts_mm =
        round_step_mm() * (std::ceil(std::min(guess.lowest_cut_mm, top_mm) / round_step_mm()) - 1);
    const bool down_to_bed = !zero_on_top && guess.lowest_cut_mm >= 0 && top_mm > 0;
    const double bottom_mm = board.thickness_mm ? top_mm - thickness_mm : down_to_bed ? 0 : below_cuts_mm;
    placed_.underside_guessed = !board.thickness_mm && !(down_to_bed && board.z_zero);
    const std::optional<Box> covered = covering(bottom_mm, top_mm);
    const Box box = covered.value_or(Box{{0, 0, bottom_mm}, {1, 1, top_mm}});
    placed_.stock = geometry::box_stock(box);
    if (!covered) {
      placed_.assumptions.push_back(
          fmt::format("The stock's top is taken at Z{}, and no known move goes below it", number(top_mm)));
      return;
    }

    if (header_.size_x_mm && !header_.box)
      board.notes.emplace_back("the comments give its size but not its place");
    Message& note = placed_.assumptions.emplace_back(fmt::format(
        "Stock {}: {}{}{}", board.thickness_mm ? "taken to cover all cuts" : "guessed from the cuts",
        box_text(box), board.notes.empty() ? "" : "; ", fmt::join(board.notes, "; ")));
    if (!board.thickness_mm) {
      note.options = {"thickness", "z_zero", "stock"};
    } else if (!board.z_zero) {
      note.options = {"z_zero"};
    }
    if (!on_bed && board.z_zero != ZeroHeight::top) warn_of_doubt(guess);
  }

  void warn_of_doubt(const TopGuess& guess) {
    using Doubt = TopGuess::Doubt;
    if (guess.doubt == Doubt::none) return;
    placed_.top_in_doubt = true;
    const std::string above = format_length(guess.doubt_height_mm - guess.top_mm, inch_);
    const std::string sign =
        guess.doubt == Doubt::one_level ? "every cut is at one height, which does not show how deep it is"
        : guess.doubt == Doubt::no_step_down
            ? "the highest cut is made in one pass, which does not show how deep it is"
        : guess.doubt == Doubt::pass_above
            ? fmt::format("a pass runs {} above the guessed top, and is taken to be in the air", above)
            : fmt::format("the tool feeds down from {} above the guessed top, so the wood may reach higher",
                          above);
    placed_.warnings.push_back({0,
                                "stock_top_unknown",
                                {fmt::format("{}; all loads rest on a guessed depth of {}. State the board",
                                             sign, format_length(guess.top_mm - guess.lowest_cut_mm, inch_)),
                                 {"thickness", "z_zero", "stock"}}});
  }

  static std::string top_note(const TopGuess& guess, bool zero_known) {
    const bool near_bed = guess.lowest_cut_mm > -1 && guess.top_mm > 0;
    const std::string start = zero_known ? "" : near_bed ? "Z0 taken as the bed; " : "Z0 is not its top; ";
    if (guess.basis == TopGuess::Basis::passes) return start + "top put one step above the first pass";
    return start + (guess.basis == TopGuess::Basis::highest_cut ? "top put at the highest cut"
                                                                : "top put a little above the cut");
  }

  void warn_of_cuts_below() {
    // Through cuts usually go a few tenths into the spoilboard.
    constexpr double kUsualOvercutMm = 0.51;
    const Box box = placed_.stock->bounds();
    double lowest_mm = box.min.z - kUsualOvercutMm;
    std::uint32_t line = 0;
    for (const gcode::Move& move : main_program().moves) {
      if (move.rapid || !move.start_known) continue;
      const Box tip = move.path.bounds();
      if (tip.min.z >= lowest_mm || !overlap_in_xy(tip, box, 0)) continue;
      lowest_mm = tip.min.z;
      line = move.line;
    }
    if (line == 0) return;
    placed_.warnings.push_back(
        {line,
         "below_stock",
         {fmt::format("the tool goes {} below the stock; what it cuts there is not counted",
                      format_length(box.min.z - lowest_mm, inch_)),
          {"thickness", "z_zero", "stock"}}});
  }

  const JobSources& sources_;
  const gcode::HeaderStock& header_;
  const std::vector<Machining>& programs_;
  bool z_negated_;
  bool inch_;
  bool comments_mislead_ = false;
  PlacedStock placed_;
};

}  // namespace

bool z_points_down(const gcode::Program& program, const gcode::HeaderStock& header,
                   const JobSources& sources) {
  if (sources.machine.z_points_down) return *sources.machine.z_points_down;
  const StockSettings& stated = sources.stock;
  if (program.axis || stated.z_zero == ZeroHeight::axis || !looks_upside_down(program)) return false;
  if (stated.shape != StockShape::unstated && stated.shape != StockShape::box) return false;
  const std::optional<Box> box = stated.shape == StockShape::box ? stated.box : header.box;
  // An upside-down program travels below its stock. A box that it neither passes below nor cuts says nothing.
  const auto goes_below = [&](bool rapid, double z_mm) {
    return std::ranges::any_of(program.moves, [&](const gcode::Move& move) {
      return move.rapid == rapid && move.end_known && move.path.to.z < z_mm;
    });
  };
  return !box || goes_below(true, box->min.z) ||
         (stated.shape != StockShape::box && !goes_below(false, box->max.z));
}

PlacedStock place_stock(const JobSources& sources, const gcode::HeaderStock& header,
                        const std::vector<Machining>& programs, bool z_negated, bool inch) {
  if (is_on_rotary_axis(sources, programs)) return place_blank(sources, programs, inch);
  return Placer(sources, header, programs, z_negated, inch).place();
}

std::map<int, double> deepest_cuts_mm(const gcode::Program& program, const PlacedStock& placed) {
  const geometry::Swing swing(*placed.stock, placed.axis.value_or(StockAxis{}));
  std::map<int, double> depths_mm;
  for (const gcode::Move& move : program.moves) {
    if (move.rapid) continue;
    double& depth_mm = depths_mm[move.tool];
    const double top_mm = swing.bounds_over(move.turn).max.z;
    if (move.start_known) depth_mm = std::max(depth_mm, top_mm - move.path.bounds().min.z);
  }
  return depths_mm;
}

}  // namespace grainforce
