#include "run/codes.hpp"

#include <fmt/format.h>

#include <cmath>
#include <utility>

#include "limits.hpp"
#include "refusal.hpp"
#include "run/code_numbers.hpp"

namespace grainforce::gcode {
namespace {

struct Unsupported {
  double first;
  double last;
  std::string_view what;
  std::string_view remedy;
};

constexpr std::string_view kPlainMoves =
    "Set the CAM's post-processor to write plain lines and arcs (G1, G2, G3).";
constexpr std::string_view kInCam = "Transform the toolpath in the CAM instead.";
constexpr std::string_view kOwnProgram = "Move that operation to a program of its own.";

constexpr Unsupported kUnsupported[] = {
    {5, 5.3, "a spline", kPlainMoves},
    {7, 7, "a lathe's diameter mode", "Only milling on three axes is modelled."},
    {12.1, 12.1, "polar interpolation", kPlainMoves},
    {12, 13, "a circular pocket cycle", kPlainMoves},
    {16, 16, "polar coordinates", kPlainMoves},
    {28.3, 28.3, "a new machine position", kOwnProgram},
    {29, 29, "bed levelling or a return from home", kOwnProgram},
    {32, 33.1, "threading", kOwnProgram},
    {36, 37, "measuring a tool or the work", kOwnProgram},
    {43.4, 43.5, "five-axis tool control", "Only X, Y, Z and one rotary axis are modelled."},
    {51, 51, "scaling", kInCam},
    {51.1, 51.1, "mirroring", kInCam},
    {65, 66.1, "a call of a macro in another file", kPasteIt},
    {68, 68.4, "a rotation of the coordinates", kInCam},
    {70, 72.2, "a lathe cycle", "Only milling on three axes is modelled."},
    {74, 74, "a tapping cycle", kOwnProgram},
    {76, 76, "a threading or fine boring cycle", kOwnProgram},
    {84, 84.3, "a tapping cycle", kOwnProgram},
    {87, 88, "a boring cycle with manual or sideways moves", kOwnProgram},
    {95, 95, "feed per revolution", "Post the program with feeds per minute (G94)."},
    {96, 96, "constant surface speed", "Post the program with a fixed spindle speed (G97)."},
};

[[noreturn]] void refuse_g_code(double number) {
  for (const Unsupported& entry : kUnsupported) {
    if (number < entry.first || number > entry.last) continue;
    refuse(fmt::format("G{} ({}) is not supported", number, entry.what), entry.remedy);
  }
  refuse(fmt::format("G{} is not known, and may change the path", number), kPostAgain);
}

class CodeReader {
 public:
  CodeReader(const Block& block, Controller& controller, Recorder& recorder)
      : block_(block), controller_(controller), modes_(controller.modes), recorder_(recorder) {}

  Actions read() {
    for (const Word& word : block_.g_codes) {
      const G code = g_code_of(word.value);
      if (!(motion(code) || notation(code) || offsets(code) || setting(code))) refuse_g_code(word.value);
    }
    if (!block_.m_codes.empty()) apply_m_codes(block_, controller_, recorder_, actions_);
    if (offset_code_ != G::unknown) set_compensation();
    // No router's spindle runs so slowly, and no relay, angle or timed pause takes more.
    constexpr double kLeastRpm = 1000;
    const bool moves = actions_.axes == Actions::Axes::move && block_.axes() != 0;
    if (actions_.may_take_s && !actions_.starts_spindle && !moves && block_.value_or('S', 0) < kLeastRpm)
      actions_.taken_letters |= letters("S");
    return actions_;
  }

 private:
  void set_motion(Motion motion, Cycle cycle = Cycle::none) {
    if (actions_.names_motion && cycle == Cycle::none && !modes_.drills() && motion != modes_.motion) {
      refuse("the line has two motion codes, which controllers run differently", kPostAgain);
    }
    // Fanuc posts write G0 G81 together, in either order, and mean the cycle.
    if (cycle != Cycle::none || !actions_.names_motion) modes_.cycle = cycle;
    actions_.names_motion = true;
    modes_.motion = motion;
  }

  bool motion(G code) {
    if (code == G::rapid || code == G::line) {
      set_motion(code == G::rapid ? Motion::rapid : Motion::line);
    } else if (code == G::clockwise || code == G::counterclockwise) {
      set_motion(code == G::clockwise ? Motion::clockwise : Motion::counterclockwise);
    } else if (code == G::skip_probe || (code >= G::probe_toward && code <= G::probe_away_quietly)) {
      set_motion(Motion::probe);
    } else if (is_cycle(code)) {
      set_motion(modes_.motion, static_cast<Cycle>(static_cast<int>(code) / 10));
    } else if (code == G::cycle_off) {
      if (!actions_.names_motion) modes_.cycle = Cycle::none;
    } else {
      return false;
    }
    return true;
  }

  /// Mach3 reads G70 and G71 as inch and mm, but some posts write one out of habit after the real G20 or G21.
  void old_units(Units units) {
    if (!modes_.units_by_g20_g21) {
      modes_.units = units;
      controller_.units_stated = true;
    } else if (units != modes_.units) {
      recorder_.warn("conflicting_units",
                     units == Units::mm
                         ? "G71 (mm) contradicts the G20 before it; the program is read in inches"
                         : "G70 (inch) contradicts the G21 before it; the program is read in mm");
    }
  }

  bool notation(G code) {
    if (code == G::plane_xy || code == G::plane_zx || code == G::plane_yz) {
      modes_.plane = code == G::plane_xy ? Plane::xy : code == G::plane_zx ? Plane::zx : Plane::yz;
    } else if (code == G::inch || code == G::mm) {
      modes_.units = code == G::inch ? Units::inch : Units::mm;
      modes_.units_by_g20_g21 = controller_.units_stated = true;
    } else if ((code == G::old_inch || code == G::old_mm) && !block_.has_any(letters("PQ"))) {
      old_units(code == G::old_inch ? Units::inch : Units::mm);
    } else if (code == G::absolute || code == G::incremental) {
      modes_.incremental = code == G::incremental;
    } else if (code == G::absolute_centres || code == G::relative_centres) {
      modes_.absolute_centres = code == G::absolute_centres;
      modes_.centres_stated = true;
    } else if (code == G::inverse_time || code == G::per_minute) {
      actions_.feed_mode_changed |= modes_.inverse_time != (code == G::inverse_time);
      modes_.inverse_time = code == G::inverse_time;
    } else {
      return work_system(code);
    }
    actions_.notation_changed = true;
    return true;
  }

  bool work_system(G code) {
    constexpr int kNamedSystems = 9;
    const int past_g54 = static_cast<int>(code) - static_cast<int>(G::first_system);
    if (code == G::extended_system || code == G::haas_system ||
        (code == G::sixth_system && block_.has('P'))) {
      const int number = whole_number(block_, 'P', 1, kMaxWorkSystems);
      modes_.work_system = (code == G::sixth_system ? 0 : kNamedSystems) + number - 1;
      actions_.uses_p = true;
    } else if (code >= G::first_system && code <= G::ninth_system &&
               (past_g54 % 10 == 0 || code > G::sixth_system)) {
      modes_.work_system = past_g54 / 10 + past_g54 % 10;
    } else {
      return false;
    }
    actions_.notation_changed = true;
    return true;
  }

  void claim_axes(Actions::Axes use) {
    if (actions_.axes != Actions::Axes::move) {
      refuse("two codes on the line both take its axis words", kPostAgain);
    }
    actions_.axes = use;
  }

  bool scales_by_one() const {
    // Fanuc counts P in thousandths.
    if (block_.has('P')) return is_any(block_.value('P'), {1.0, 1000.0}) && !block_.has_any(letters("IJK"));
    return block_.has_any(letters("XYZ")) && !block_.has_any(letters("IJK")) &&
           block_.value_or('X', 1) == 1 && block_.value_or('Y', 1) == 1 && block_.value_or('Z', 1) == 1;
  }

  bool offsets(G code) {
    using Axes = Actions::Axes;
    switch (code) {
      case G::set_offset:
        claim_axes(Axes::set_offset);
        break;
      case G::home:
      case G::home_cycle:
      case G::second_home:
        claim_axes(Axes::home);
        actions_.may_take_s = true;  // RepRapFirmware probes with G30 S-1
        break;
      case G::store_home:  // Mach3 homes the axes that it names; LinuxCNC and GRBL only store the position.
      case G::store_second_home:
        if (block_.axes() != 0) claim_axes(Axes::home);
        break;
      case G::length_by_value:
      case G::length_added:
        claim_axes(Axes::ignored);
        actions_.length = code == G::length_added ? Actions::Length::added : Actions::Length::by_value;
        break;
      case G::length:
      case G::length_negative:
      case G::length_off:
        actions_.length = code == G::length_off ? Actions::Length::off : Actions::Length::from_table;
        return true;
      case G::scaling:
        if (!scales_by_one()) return false;
        claim_axes(Axes::ignored);
        break;
      case G::mirror_off:
        claim_axes(Axes::ignored);
        break;
      case G::local_offset:
        claim_axes(Axes::local_offset);
        break;
      case G::machine_coordinates:
        actions_.machine_coordinates = true;
        break;
      case G::set_position:
        claim_axes(Axes::set_position);
        break;
      case G::renumber:  // The Carvera's programs end by dropping the whole turns from A.
        if (!block_.has('A') || block_.has_any(~letters("ANS"))) return false;
        claim_axes(Axes::renumber);
        actions_.may_take_s = true;
        break;
      case G::clear_shift:
        actions_.shift = Actions::Shift::clear;
        break;
      case G::suspend_shift:
        actions_.shift = Actions::Shift::suspend;
        break;
      case G::restore_shift:
        actions_.shift = Actions::Shift::restore;
        break;
      default:
        return false;
    }
    actions_.notation_changed = true;
    return true;
  }

  bool setting(G code) {
    if (code == G::dwell) {
      actions_.dwell = actions_.uses_p = true;
    } else if (code == G::stop_once) {
      actions_.stops_after = actions_.keep_whole = true;
    } else if (is_any(code,
                      {G::compensation_off, G::left, G::left_by_diameter, G::right, G::right_by_diameter})) {
      offset_code_ = code;
    } else if (code == G::exact_path || code == G::exact_stop) {
      modes_.exact_stop = code == G::exact_stop || !recorder_.options().grbl;  // G61 is all that GRBL does
    } else if (code == G::blend || code == G::smoothness) {
      // UCCNC, Eding CNC and Haas give their tolerances further letters.
      modes_.exact_stop &= code != G::blend;
      actions_.uses_p = actions_.may_take_s = true;
      actions_.taken_letters |= letters("E");
    } else if (code == G::retract_to_start || code == G::retract_to_r) {
      modes_.retract_to_r = code == G::retract_to_r;
    } else {
      // These cancel a mode that is refused anyway, or tune Fanuc's look-ahead.
      const bool smoothing = is_any(code, {G::fast_cycle, G::contour_control}) && block_.axes() == 0 &&
                             !block_.has_any(letters("IJ"));
      return smoothing || is_any(code, {G::look_ahead, G::polar_interpolation_off, G::polar_off,
                                        G::stroke_check_off, G::speed_check_off, G::normal_direction_off,
                                        G::scaling_off, G::macro_off, G::rotation_off, G::fixed_rpm});
    }
    return true;
  }

  /// After the other codes, which may set the unit and the plane.
  void set_compensation() {
    CutterOffset& offset = modes_.compensation;
    const CutterOffset before = std::exchange(offset, {});
    if (offset_code_ == G::compensation_off) return;
    offset.side = offset_code_ < G::right ? CutterOffset::Side::left : CutterOffset::Side::right;
    offset.plane = modes_.plane;
    if (offset_code_ == G::left_by_diameter || offset_code_ == G::right_by_diameter) {
      if (!block_.has('D')) refuse("G41.1 or G42.1 has no diameter (D)", kPostAgain);
      offset.radius_mm = block_.value('D') / 2 * modes_.mm_per_unit();
    } else if (block_.has('P') && !actions_.uses_p) {  // Mach3
      offset.radius_mm = block_.value('P') * modes_.mm_per_unit();
      actions_.uses_p = true;
    } else if (!block_.has('D') && before.is_on()) {
      offset = {offset.side, offset.plane, before.radius_mm, before.table_row};
    } else {
      if (block_.has('D')) offset.table_row = whole_number(block_, 'D', 0, kMaxToolNumber);
      if (offset.table_row == 0) {
        offset.table_row.reset();
        recorder_.assume({"D0 under G41 or G42 is taken as the loaded tool, as on LinuxCNC.",
                          {"compensation"},
                          "Where it means no offset, give --compensation wear."});
      }
      const int tool = actions_.tool_change ? controller_.selected_tool : controller_.tool_in_spindle();
      const auto row = controller_.table_radii_mm.find(offset.table_row.value_or(tool));
      if (row != controller_.table_radii_mm.end()) offset.radius_mm = row->second;
    }
    if (std::abs(offset.radius_mm.value_or(0)) > kMaxOffsetMm)
      refuse("G41 or G42 is given a size larger than any tool",
             "Check the number, its decimal point and the units.");
  }

  const Block& block_;
  Controller& controller_;
  Modes& modes_;
  Recorder& recorder_;
  Actions actions_;
  G offset_code_ = G::unknown;
};

}  // namespace

Actions apply_codes(const Block& block, Controller& controller, Recorder& recorder) {
  return CodeReader(block, controller, recorder).read();
}

float checked_rpm(double rpm) {
  if (rpm < 0 || rpm > kMaxRpm)
    refuse(fmt::format("the spindle speed {:g} is out of range", rpm), kPostAgain);
  return static_cast<float>(rpm);
}

}  // namespace grainforce::gcode
