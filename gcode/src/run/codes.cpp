#include "run/codes.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "refusal.hpp"

namespace grainforce::gcode {
namespace {

// G codes are held in tenths: 382 is G38.2.

struct Unsupported {
  int first;
  int last;
  std::string_view what;
  std::string_view remedy;
};

constexpr std::string_view kPlainMoves =
    "Set the CAM's post-processor to write plain lines and arcs (G1, G2, G3).";
constexpr std::string_view kInCam = "Transform the toolpath in the CAM instead.";
constexpr std::string_view kOwnProgram = "Move that operation to a program of its own.";

constexpr Unsupported kUnsupported[] = {
    {50, 53, "a spline", kPlainMoves},
    {70, 70, "a lathe's diameter mode", "Only milling on three axes is modelled."},
    {120, 130, "a circular pocket cycle", kPlainMoves},
    {160, 160, "polar coordinates", kPlainMoves},
    {290, 290, "bed levelling or a return from home", kOwnProgram},
    {320, 331, "threading", kOwnProgram},
    {434, 435, "five-axis tool control", "Only milling on three axes is modelled."},
    {510, 510, "scaling", kInCam},
    {511, 511, "mirroring", kInCam},
    {650, 661, "a macro call", kPlainMoves},
    {680, 684, "a rotation of the coordinates", kInCam},
    {700, 722, "a lathe cycle", "Only milling on three axes is modelled."},
    {740, 740, "a tapping cycle", kOwnProgram},
    {760, 760, "a threading or fine boring cycle", kOwnProgram},
    {840, 843, "a tapping cycle", kOwnProgram},
    {870, 880, "a boring cycle with manual or sideways moves", kOwnProgram},
    {950, 950, "feed per revolution", "Post the program with feeds per minute (G94)."},
    {960, 960, "constant surface speed", "Post the program with a fixed spindle speed (G97)."},
};

[[noreturn]] void refuse_g_code(double number, int code) {
  for (const Unsupported& entry : kUnsupported) {
    if (code < entry.first || code > entry.last) continue;
    refuse(fmt::format("G{} ({}) is not supported", number, entry.what), entry.remedy);
  }
  refuse(fmt::format("G{} is not known, and may change the path", number),
         "Remove it if it does not move the tool, or post the program for GRBL or LinuxCNC.");
}

constexpr bool is_any(int code, std::initializer_list<int> codes) {
  return std::find(codes.begin(), codes.end(), code) != codes.end();
}

class CodeReader {
 public:
  CodeReader(const Block& block, std::uint32_t line, Modes& modes, Remarks& remarks)
      : block_(block), line_(line), modes_(modes), remarks_(remarks) {}

  Actions read() {
    for (const Word& word : block_.g_codes) {
      const double tenths = word.value * 10;
      const int code = tenths >= 0 && tenths < 1e5 ? static_cast<int>(std::lround(tenths)) : -1;
      const bool is_known = std::abs(tenths - code) < 1e-3 &&
                            (motion(code) || notation(code) || offsets(code) || setting(code));
      if (!is_known) refuse_g_code(word.value, code);
    }
    for (const Word& word : block_.m_codes) m_code(word.value);
    return actions_;
  }

 private:
  void note_beyond_grbl(int code, std::string_view what) {
    remarks_.beyond_grbl.add(line_, "beyond_grbl", what, code);
  }

  void set_motion(Motion motion, int cycle = 0) {
    if (actions_.names_motion && cycle == 0 && modes_.cycle == 0 && motion != modes_.motion) {
      refuse("the line has two motion codes", "Give each move a line of its own.");
    }
    // Fanuc posts write G0 G81 together, in either order, and mean the cycle.
    if (cycle != 0 || !actions_.names_motion) modes_.cycle = cycle;
    actions_.names_motion = true;
    modes_.motion = motion;
  }

  bool motion(int code) {
    if (code == 0) {
      set_motion(Motion::rapid);
    } else if (code == 10) {
      set_motion(Motion::line);
    } else if (code == 20 || code == 30) {
      set_motion(code == 20 ? Motion::clockwise : Motion::counterclockwise);
    } else if (code == 310 || (code >= 382 && code <= 385)) {
      set_motion(Motion::probe);
    } else if (is_any(code, {730, 810, 820, 830, 850, 860, 890})) {
      set_motion(modes_.motion, code / 10);
      note_beyond_grbl(810, "GRBL has no drilling cycles; post the holes as plain moves");
    } else if (code == 800) {
      if (!actions_.names_motion) modes_.cycle = 0;
    } else {
      return false;
    }
    return true;
  }

  /// Mach3 reads G70 and G71 as inch and mm, but some posts write one out of habit after the real G20 or G21.
  void old_units(Units units) {
    if (!modes_.units_by_g20_g21) {
      modes_.units = units;
    } else if (units != modes_.units) {
      remarks_.warnings.add(line_, "conflicting_units",
                            units == Units::mm
                                ? "G71 (mm) contradicts the G20 before it; the program is read in inches"
                                : "G70 (inch) contradicts the G21 before it; the program is read in mm");
    }
  }

  bool notation(int code) {
    if (code == 170 || code == 180 || code == 190) {
      modes_.plane = code == 170 ? Plane::xy : code == 180 ? Plane::zx : Plane::yz;
    } else if (code == 200 || code == 210) {
      modes_.units = code == 200 ? Units::inch : Units::mm;
      modes_.units_by_g20_g21 = true;
    } else if ((code == 700 || code == 710) && !block_.has_any(letters("PQ"))) {
      old_units(code == 700 ? Units::inch : Units::mm);
    } else if (code == 900 || code == 910) {
      modes_.incremental = code == 910;
    } else if (code == 901 || code == 911) {
      modes_.absolute_centres = code == 901;
      modes_.centres_stated = true;
      if (code == 901)
        note_beyond_grbl(code, "GRBL has no G90.1 (absolute arc centres); post with relative centres");
    } else if (code == 930 || code == 940) {
      actions_.feed_mode_changed |= modes_.inverse_time != (code == 930);
      modes_.inverse_time = code == 930;
    } else {
      return work_system(code);
    }
    actions_.notation_changed = true;
    return true;
  }

  bool work_system(int code) {
    constexpr int kNamedSystems = 9;
    if (code == 541 || (code == 590 && block_.has('P'))) {
      const int number = whole_number(block_, 'P', 1, 300);
      modes_.work_system = (code == 541 ? kNamedSystems : 0) + number - 1;
      actions_.uses_p = true;
    } else if (code >= 540 && code <= 590 && code % 10 == 0) {
      modes_.work_system = (code - 540) / 10;
    } else if (code >= 591 && code <= 593) {
      modes_.work_system = code - 585;
    } else {
      return false;
    }
    actions_.notation_changed = true;
    return true;
  }

  void claim_axes(Actions::Axes use) {
    if (actions_.axes != Actions::Axes::move) {
      refuse("two codes on the line both take its axis words", "Give each a line of its own.");
    }
    actions_.axes = use;
  }

  bool scales_by_one() const {
    return block_.has_any(letters("XYZ")) && !block_.has_any(letters("IJKP")) &&
           block_.value_or('X', 1) == 1 && block_.value_or('Y', 1) == 1 && block_.value_or('Z', 1) == 1;
  }

  bool offsets(int code) {
    using Axes = Actions::Axes;
    switch (code) {
      case 100:
        claim_axes(Axes::set_offset);
        break;
      case 280:
      case 282:
      case 300:
        claim_axes(Axes::home);
        break;
      case 281:  // Mach3 homes the axes that it names; LinuxCNC and GRBL only store the position.
      case 301:
        if (block_.axes() != 0) claim_axes(Axes::home);
        break;
      case 431:
      case 432:
        claim_axes(Axes::ignored);
        [[fallthrough]];
      case 430:
      case 440:
      case 490:
        actions_.tool_length_changed = true;
        return true;
      case 510:
        if (!scales_by_one()) return false;
        claim_axes(Axes::ignored);
        break;
      case 501:
        claim_axes(Axes::ignored);
        break;
      case 520:
        claim_axes(Axes::local_offset);
        break;
      case 530:
        actions_.machine_coordinates = true;
        break;
      case 920:
        claim_axes(Axes::set_position);
        break;
      case 921:
        actions_.shift = Actions::Shift::clear;
        break;
      case 922:
        actions_.shift = Actions::Shift::suspend;
        break;
      case 923:
        actions_.shift = Actions::Shift::restore;
        break;
      default:
        return false;
    }
    actions_.notation_changed = true;
    return true;
  }

  bool setting(int code) {
    if (code == 40) {
      actions_.dwell = actions_.uses_p = true;
    } else if (code == 90) {
      actions_.stops_after = actions_.keep_whole = true;
    } else if (is_any(code, {400, 410, 411, 420, 421})) {
      modes_.compensation = code != 400;
      if (code != 400) note_beyond_grbl(410, "GRBL has no G41 or G42; let the CAM offset the path");
    } else if (is_any(code, {610, 611, 640})) {
      modes_.exact_stop = code != 640;
      actions_.uses_p |= code == 640;
    } else if (code == 980 || code == 990) {
      modes_.retract_to_r = code == 990;
    } else {
      // These cancel a mode that is refused anyway, or tune Fanuc's and Haas's look-ahead.
      const bool smoothing =
          code == 1870 || (code == 51 && block_.axes() == 0 && !block_.has_any(letters("IJ")));
      return smoothing || is_any(code, {80, 150, 500, 670, 690, 970});
    }
    return true;
  }

  void m_code(double number) {
    const int code =
        number >= 0 && number < 1e4 && number == std::floor(number) ? static_cast<int>(number) : -1;
    actions_.keep_whole |= !is_any(code, {0, 1, 2, 3, 4, 7, 8, 30});
    if (is_any(code, {0, 1, 60})) {
      actions_.pause = actions_.stops_after = true;
    } else if (code == 2 || code == 30) {
      actions_.program_end = true;
    } else if (is_any(code, {3, 13, 4, 14, 5, 19})) {
      modes_.spindle = code % 10 == 3   ? Spindle::clockwise
                       : code % 10 == 4 ? Spindle::counterclockwise
                                        : Spindle::off;
    } else if (code == 6) {
      actions_.tool_change = true;
    } else if (code == 98) {
      actions_.call = actions_.uses_p = true;
      note_beyond_grbl(98, "GRBL has no subprograms (M98)");
    } else if (code == 99) {
      if (block_.has('P'))
        refuse("M99 with P jumps to a line number, which is not followed", "End with a plain M99.");
      actions_.call_return = true;
    } else if (code == 97 || code == 72 || (code == 73 && !block_.has('P'))) {
      refuse(
          fmt::format("M{} ({}) is not supported", code,
                      code == 97 ? "a call by line number" : "restoring saved modes"),
          code == 97 ? "Call the subprogram with M98 and an O number." : "Write the modes out as G codes.");
    } else if (is_any(code, {17, 18, 84, 114, 117, 118, 201, 203, 204, 205, 211, 300, 400})) {
      actions_.marlin_code = true;
    } else if (is_any(code, {7,  8,  9,  48, 49, 50, 51, 52, 53, 56,  61, 62,
                             63, 64, 65, 66, 67, 68, 70, 71, 73, 106, 107})) {
      actions_.uses_p = true;  // coolant, overrides, outputs and the like
    } else {
      actions_.uses_p = true;
      remarks_.warnings.add(
          line_, "unknown_m_code",
          fmt::format("M{} is not known; it is kept, and taken not to move the tool", number), code);
    }
  }

  const Block& block_;
  std::uint32_t line_;
  Modes& modes_;
  Remarks& remarks_;
  Actions actions_;
};

}  // namespace

Actions apply_codes(const Block& block, std::uint32_t line, Modes& modes, Remarks& remarks) {
  return CodeReader(block, line, modes, remarks).read();
}

}  // namespace grainforce::gcode
