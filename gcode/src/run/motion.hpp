#pragma once

#include "run/codes.hpp"
#include "run/cycles.hpp"
#include "run/rotary.hpp"

namespace grainforce::gcode {

/// Readings that are tried only after the plain one has failed.
struct Guesses {
  bool absolute_centres = false;             ///< As under G90.1, which Mach3 can have as a setting.
  bool start_at_origin = false;              ///< For a program that only ever moves by increments.
  bool inch_from_start = false;              ///< G20 comes after a move or an F, but before any cut.
  bool raises_are_lengths = false;           ///< Of G43.1, in a program with several tools.
  bool marlin = false;                       ///< Its codes come only after an arc with P.
  unsigned over_the_axis = 0;                ///< X or Y, as a bit: a wrapped program never names it.
  Units units_in_comment = Units::unstated;  ///< For a program that states none.

  friend bool operator==(const Guesses&, const Guesses&) = default;
};

/// Turns the axis words of the line in `block` and `actions` into moves.
class Mover {
 public:
  Mover(const Block& block, const Actions& actions, Controller& controller, Recorder& recorder,
        RotaryAxis& rotary, Guesses guesses)
      : block_(block),
        actions_(actions),
        controller_(controller),
        recorder_(recorder),
        rotary_(rotary),
        guesses_(guesses) {}

  Step::Travel run();

  /// Keeps those arcs whole that the machine's possible controllers read differently.
  void finish();

  bool counted_turns() const { return !arcs_with_turns_.empty(); }
  bool met_broken_arc_in_default_mode() const { return broken_arc_in_default_mode_; }
  unsigned axes_ever_known() const { return ever_known_; }
  bool needs_an_origin() const { return fed_by_increments_from_unknown_ && !fed_from_known_; }

 private:
  void go_home();
  Step::Travel leave_the_work();
  void require_feed() const;
  void assume_origin();
  void stand_over_the_axis();
  void move_by_words(Motion motion);
  /// False where the arc must not be split.
  bool shape_arc(Curve& path, bool clockwise);
  void note_centre_mode(const Curve& arc);
  void run_cycle();
  Move& add_move(const Curve& path, unsigned named_axes, bool rapid);

  const Block& block_;
  const Actions& actions_;
  Controller& controller_;
  Modes& modes_ = controller_.modes;
  Coordinates& coordinates_ = controller_.coordinates;
  Recorder& recorder_;
  RotaryAxis& rotary_;
  Guesses guesses_;
  DrillingCycle cycle_;
  std::vector<std::uint32_t> arcs_with_turns_;
  std::vector<std::uint32_t> arcs_in_default_mode_;  ///< Before any G90.1 or G91.1.
  bool centres_are_shown_ = false;                   ///< Some arc makes sense in only one of those modes.
  unsigned ever_known_ = 0;
  bool leaving_compensation_ = false;
  bool broken_arc_in_default_mode_ = false;
  bool fed_by_increments_from_unknown_ = false;
  bool fed_from_known_ = false;
};

}  // namespace grainforce::gcode
