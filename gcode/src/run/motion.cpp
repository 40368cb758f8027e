#include "run/motion.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "limits.hpp"
#include "refusal.hpp"
#include "run/arcs.hpp"
#include "run/words.hpp"

namespace grainforce::gcode {
namespace {

bool is_arc(Motion motion) { return motion == Motion::clockwise || motion == Motion::counterclockwise; }

unsigned plane_axes(Plane plane) { return kAllAxes & ~axis_bit(axes_of(plane)[2]); }

}  // namespace

void Mover::go_home() {
  // G28 and G30 first pass through the point that they name. Marlin's G28 only reads which axes to home.
  const bool names_axes = block_.axes() != 0 || rotary_.is_named();
  const bool passes_point = names_axes && !recorder_.dialect().marlin_codes &&
                            !(modes_.incremental && axis_words_mm(block_, modes_) == Vec3{});
  if (passes_point) move_by_words(Motion::rapid);
  coordinates_.forget(names_axes ? block_.axes() : kAllAxes);
  rotary_.leave();
  controller_.at_rest = true;
}

/// G53 or a probe, either of which ends at an unknown place.
Step::Travel Mover::leave_the_work() {
  const bool may_cut = modes_.motion != Motion::rapid && modes_.motion != Motion::probe &&
                       (coordinates_.known & ~block_.axes() & kZAxis) != 0;
  coordinates_.forget(block_.axes());
  rotary_.leave();
  // A feed move at a known height is recorded, so that it is reported where that height is in the wood.
  if (may_cut && controller_.feed_mm_min() >= kMinFeedMmMin)
    rotary_.follow(add_move({coordinates_.position, coordinates_.position}, 0, false), false);
  controller_.at_rest = true;
  return modes_.motion == Motion::rapid ? Step::Travel::rapid : Step::Travel::feed;
}

void Mover::require_feed() const {
  if (modes_.inverse_time && !block_.has('F'))
    refuse("under G93 every feed move needs its own F", kPostAgain);
  if (controller_.feed_mm_min() >= kMinFeedMmMin) return;
  refuse(block_.has('F') ? "the feed is zero (F0)" : "a feed move has no feed: no F is in force, or it is F0",
         "A controller that runs this uses a feed of its own, which the file does not tell. Set the tool's "
         "feed in the CAM, or give it as an F word.");
}

Step::Travel Mover::run() {
  if (!modes_.drills()) cycle_.cancel();
  if (actions_.axes == Actions::Axes::home) go_home();
  if (actions_.axes != Actions::Axes::move) return Step::Travel::none;
  const bool is_circle = !modes_.drills() && is_arc(modes_.motion) && block_.has_any(letters("IJKR"));
  const bool is_first_hole = modes_.drills() && actions_.names_motion;
  if (block_.axes() == 0 && !rotary_.is_named() && !is_circle && !is_first_hole) return Step::Travel::none;
  recorder_.dialect().beyond_marlin |=
      !actions_.names_motion || modes_.drills() || modes_.compensation.is_on();
  if (modes_.motion == Motion::none && !modes_.drills()) {
    recorder_.warn("no_motion_mode", "a move comes before any G0 or G1, and is read as a rapid");
    modes_.motion = Motion::rapid;
  }
  const bool rapid = modes_.motion == Motion::rapid && !modes_.drills();
  if (actions_.machine_coordinates || (modes_.motion == Motion::probe && !modes_.drills()))
    return leave_the_work();
  if (!rapid) require_feed();
  if (guesses_.start_at_origin && modes_.incremental) assume_origin();
  if ((guesses_.over_the_axis & ~coordinates_.known) != 0) stand_over_the_axis();
  if (modes_.drills()) {
    run_cycle();
  } else {
    move_by_words(modes_.motion);
  }
  return rapid ? Step::Travel::rapid : Step::Travel::feed;
}

void Mover::assume_origin() {
  const unsigned assumed = kAllAxes & ~ever_known_ & ~coordinates_.known;
  coordinates_.set_position_by_shift(assumed, {});
  coordinates_.doubtful |= assumed;
}

void Mover::stand_over_the_axis() {
  coordinates_.set_position_by_shift(guesses_.over_the_axis,
                                     recorder_.options().rotary_axis.value_or(StockAxis{}).through);
}

void Mover::move_by_words(Motion motion) {
  const unsigned known = coordinates_.known;
  const unsigned named = modes_.incremental ? 0 : block_.axes();
  Curve path{coordinates_.position, coordinates_.position};
  for (int axis = 0; axis < 3; ++axis) {
    if (!block_.has(axis_letter(axis))) continue;
    path.to[axis] = block_.value(axis_letter(axis)) * controller_.notation.mm_per_unit() +
                    (modes_.incremental ? path.from[axis] : controller_.notation.offset_mm[axis]);
  }
  check_range(path.to);
  unsigned written_axes = block_.axes();
  bool keep_whole = actions_.keep_whole || modes_.compensation.is_on() || leaving_compensation_;
  if (is_arc(motion)) {
    written_axes |= plane_axes(modes_.plane);
    if ((plane_axes(modes_.plane) & ~known) == 0) keep_whole |= !shape_arc(path, motion == Motion::clockwise);
  } else if (block_.has('R')) {
    refuse("R on a straight move rounds a corner on some controllers, which is not followed", kPostAgain);
  }
  const bool needs_true_start = !modes_.incremental || (path.is_arc() && modes_.absolute_centres);
  const bool start_is_sure = !needs_true_start || (coordinates_.doubtful & written_axes) == 0;
  Move& move = add_move(path, named, motion == Motion::rapid);
  const Block::Traits& traits = block_.traits;
  move.splittable = !move.rapid && move.start_known && start_is_sure && !keep_whole && traits.computed == 0 &&
                    !traits.assigns && !traits.optional && !traits.marlin_text;
  rotary_.follow(move, true);
}

bool Mover::shape_arc(Curve& path, bool clockwise) {
  path.plane = modes_.plane;
  // P counts all the turns, but for Marlin only the whole circles before the arc.
  const int count = block_.has('P') && !actions_.uses_p ? whole_number(block_, 'P', 0, kMaxArcTurns) : 0;
  const bool counts_circles = recorder_.dialect().marlin_codes;
  const int turns = std::max(counts_circles ? count + 1 : count, 1);
  complete_arc(block_, controller_.notation, clockwise, turns, path);
  if (!path.is_arc()) {
    recorder_.warn_for_grbl(
        "GRBL refuses an arc that rounding has left without a radius or an end; post more decimals");
    return false;
  }
  if (!grbl_accepts(path)) {
    if (is_broken(path)) {
      broken_arc_in_default_mode_ = !modes_.centres_stated;
      refuse(fmt::format("the arc's ends differ by {:.3f} mm in their distance from its centre",
                         radius_mismatch_mm(path)),
             "If your controller runs this, it reads the plane or the centres in its own way: let the post "
             "state "
             "them (G17 to G19, and G90.1 or G91.1), or write arcs as lines.");
    }
    recorder_.warn_for_grbl("an arc's ends differ in radius by more than GRBL allows (error 33)");
  }
  if (block_.has('P') && !actions_.uses_p) arcs_with_turns_.push_back(recorder_.move_count());
  if (!modes_.centres_stated && !centres_are_shown_) note_centre_mode(path);
  if (turns > 1) recorder_.warn_for_grbl("GRBL refuses P on an arc; post one turn a line");
  if ((block_.axes() & plane_axes(path.plane)) == 0)
    recorder_.warn_for_grbl("GRBL refuses a circle with no end point; post the program for GRBL");
  const char across = centre_letter(axes_of(path.plane)[2]);
  const bool has_stray_word = block_.value_or(across, 0) != 0 && !modes_.absolute_centres;
  if (has_stray_word)
    recorder_.warn("ignored_word", "an arc has a centre word across its plane, which is ignored");
  return !has_stray_word && !(block_.has('P') && (actions_.uses_p || counts_circles || count == 0));
}

/// Mach3 has a setting that makes centres absolute. A whole circle fits both readings, but its pieces do not.
void Mover::note_centre_mode(const Curve& arc) {
  arcs_in_default_mode_.push_back(recorder_.move_count());
  if (block_.has('R')) return;
  Curve absolute = arc;
  for (int axis = 0; axis < 3; ++axis) {
    if (block_.has(centre_letter(axis)))
      absolute.centre[axis] =
          block_.value(centre_letter(axis)) * modes_.mm_per_unit() + controller_.notation.offset_mm[axis];
  }
  // Words that lead exactly to the origin were not meant as the place opposite the start.
  const bool is_about_origin =
      arc.plane == Plane::xy && norm_xy(arc.centre - controller_.notation.offset_mm) < 1e-9;
  centres_are_shown_ = guesses_.absolute_centres || is_broken(absolute) || is_about_origin;
}

void Mover::finish() {
  const Dialect& dialect = recorder_.dialect();
  const bool is_grbl = recorder_.options().of_grbl_family();
  const auto keep_whole = [this](const std::vector<std::uint32_t>& arcs) {
    for (const std::uint32_t move : arcs) {
      if (move < recorder_.move_count()) recorder_.moves()[move].splittable = false;
    }
  };
  if (!is_grbl && !centres_are_shown_ && !dialect.marlin_codes) keep_whole(arcs_in_default_mode_);
  if (dialect.marlin_codes || !(is_grbl || dialect.beyond_marlin || modes_.centres_stated))
    keep_whole(arcs_with_turns_);
}

void Mover::run_cycle() {
  if (modes_.inverse_time) refuse("a drilling cycle under G93 is not supported", kPostAgain);
  std::optional<double> dwell_s;
  if (block_.has('P') && !actions_.uses_p) dwell_s = dwell_seconds(block_, 'P', recorder_);
  cycle_.run(block_, modes_, controller_.notation, dwell_s, coordinates_.position, coordinates_.known,
             [this](const Stroke& stroke) {
               check_range(stroke.to);
               Move& move = add_move({coordinates_.position, stroke.to}, stroke.axes, stroke.rapid);
               move.in_cycle = true;
               rotary_.follow(move, true);
               controller_.waiting_s = stroke.dwell_after_s;
               controller_.at_rest = controller_.waiting_s > 0;
             });
  // Controllers differ on the level at which a cycle leaves the tool.
  coordinates_.doubtful |= modes_.incremental ? kAllAxes : kAllAxes & ~block_.axes();
  coordinates_.doubtful |= axis_bit(axes_of(modes_.plane)[2]);
}

Move& Mover::add_move(const Curve& path, unsigned named_axes, bool rapid) {
  Move& move =
      recorder_.add_move(path, named_axes, rapid ? 0 : controller_.feed_mm_min() * modes_.feed_scale);
  if (const double length_mm = modes_.inverse_time && !rapid ? move.path.length_mm() : 0; length_mm > 0)
    move.feed_mm_min = controller_.feed_word * length_mm * modes_.feed_scale;
  if (modes_.compensation.is_on() || leaving_compensation_) {
    // The move that leaves compensation may name one axis only, and controllers differ on the other.
    leaving_compensation_ = modes_.compensation.is_on() || (block_.axes() & plane_axes(modes_.plane)) == 0;
    coordinates_.doubtful = kAllAxes & ~named_axes;
  }
  const bool sinks =
      block_.has('Z') && !actions_.machine_coordinates && !(modes_.incremental && block_.value('Z') > 0);
  move.parks =
      controller_.spindle_was_stopped && (coordinates_.known & kZAxis) == 0 && !sinks && !modes_.drills();
  ever_known_ |= coordinates_.known;
  fed_from_known_ |= !rapid && move.start_known;
  fed_by_increments_from_unknown_ |= !rapid && !move.start_known && modes_.incremental;
  return move;
}

}  // namespace grainforce::gcode
