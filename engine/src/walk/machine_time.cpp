#include "walk/machine_time.hpp"

#include "engine/move_speeds.hpp"
#include "walk/feed_range.hpp"

namespace grainforce {
namespace {

/// Speeds are squared, as the distance to change speed is linear in them.
struct Block {
  float length_mm = 0;
  float acceleration_mm_s2 = 1;
  float cruise2 = 0;
  float entry2 = 0;
  float chords = 1;  ///< The planner's slots that it takes.

  float gain2() const { return 2 * acceleration_mm_s2 * length_mm; }
};

/// The radius of the circle whose speed a corner is taken at. `turn_cosine` is that of the change of heading.
double corner_radius_mm(double turn_cosine, const Machine& machine) {
  const double sine_of_half = std::sqrt(std::max(0.0, 0.5 * (1 + turn_cosine)));
  return machine.junction_deviation_mm * sine_of_half / std::max(1 - sine_of_half, 1e-12);
}

/// The straight pieces that the controller runs a path as.
double chords_of(const Curve& path, const Machine& machine) {
  const double tolerance_mm = machine.arc_tolerance_mm;
  if (!path.is_arc() || tolerance_mm == 0 || path.radius_mm() <= tolerance_mm) return 1;
  const double radius_mm = path.radius_mm();
  return std::max(1.0, std::floor(0.5 * std::abs(path.sweep_rad) * radius_mm /
                                  std::sqrt(tolerance_mm * (2 * radius_mm - tolerance_mm))));
}

/// The same for an arc. GRBL runs it as chords, and is held back only by their corners and by having to be
/// able to stop within the chords that it has planned.
double arc_radius_mm(const Curve& arc, double chords, const Machine& machine) {
  if (machine.arc_tolerance_mm == 0 || arc.radius_mm() <= machine.arc_tolerance_mm)
    return std::max(arc.radius_mm(), machine.junction_deviation_mm);
  if (chords < 2) return kInfinity;
  const double at_corners_mm = corner_radius_mm(std::cos(arc.sweep_rad / chords), machine);
  return machine.planned_moves == 0 || chords <= machine.planned_moves
             ? at_corners_mm
             : std::min(at_corners_mm, 2 * machine.planned_moves * arc.length_mm() / chords);
}

/// The controller always plans to stop at the end of what it has read. As it leaves one move, the others in
/// its planner are all the way that it has to brake in.
void limit_to_look_ahead(std::vector<Block>& blocks, int planned_moves) {
  const double ahead = planned_moves - 1;
  std::size_t end = 0;  // The blocks from the present one up to here are in the planner whole.
  double chords = 0;
  double gain2 = 0;
  for (std::size_t i = 0; i < blocks.size(); ++i) {
    if (end <= i) {
      end = i;
      chords = gain2 = 0;
    }
    for (; end < blocks.size() && chords + blocks[end].chords <= ahead; ++end) {
      chords += blocks[end].chords;
      gain2 += blocks[end].gain2();
    }
    const double partly2 =
        end < blocks.size() ? blocks[end].gain2() * (ahead - chords) / blocks[end].chords : 0;
    blocks[i].entry2 = std::min<double>(blocks[i].entry2, std::max(0.0, gain2 + partly2));
    chords -= blocks[i].chords;
    gain2 -= blocks[i].gain2();
  }
}

double top2_of(const Block& block, double exit2) {
  return std::min<double>(block.cruise2, 0.5 * (block.gain2() + block.entry2 + exit2));
}

double time_s(const Block& block, double exit2) {
  if (block.length_mm == 0) return 0;
  const double top2 = top2_of(block, exit2);
  const double top = std::sqrt(top2);
  const double changing_mm = (2 * top2 - block.entry2 - exit2) / (2 * block.acceleration_mm_s2);
  return (2 * top - std::sqrt(block.entry2) - std::sqrt(exit2)) / block.acceleration_mm_s2 +
         (block.length_mm - changing_mm) / top;
}

/// A direction of travel, whose fourth part is the stock's turning.
struct Heading {
  Heading() = default;
  Heading(const gcode::Move& move, double t) : along(move.path.direction_at(t)) {
    if (!move.turns()) return;
    along = along * std::min(1.0, move.path.length_mm() / move.length_mm());
    turning =
        std::copysign(std::sqrt(std::max(0.0, 1 - dot(along, along))), static_cast<double>(move.turn.by_deg));
  }

  double cosine_to(const Heading& other) const { return dot(along, other.along) + turning * other.turning; }

  Vec3 along;
  double turning = 0;
};

std::vector<Block> blocks_of(std::span<const gcode::Move> moves, const Machine& machine,
                             double feed_override) {
  std::vector<Block> blocks(moves.size());
  Heading heading;
  double last_cruise2 = 0;
  for (std::size_t i = 0; i < moves.size(); ++i) {
    const gcode::Move& move = moves[i];
    Block& block = blocks[i];
    if (move.stops_before) last_cruise2 = 0;
    block.length_mm = move.length_mm();
    block.entry2 = last_cruise2;
    block.chords = block.length_mm == 0 ? 0 : chords_of(move.path, machine);
    if (block.length_mm == 0) continue;
    const double axis_limit = axis_limited_feed_mm_min(machine, move);
    const bool has_no_rate =
        std::isinf(axis_limit) || (move.turns() && std::isinf(machine.max_feed_rotary_deg_min));
    const double asked =
        move.rapid ? (has_no_rate ? kAssumedRapidMmMin : axis_limit) : move.feed_mm_min * feed_override;
    const double speed_mm_s = std::min(asked, axis_limit) / 60;
    const double acceleration = std::min(path_acceleration_mm_s2(machine, move), 1e9);
    double cruise2 = speed_mm_s * speed_mm_s;
    if (move.path.is_arc())
      cruise2 = std::min(cruise2, acceleration * arc_radius_mm(move.path, block.chords, machine));
    const Heading start_heading(move, 0);
    block.acceleration_mm_s2 = acceleration;
    block.cruise2 = cruise2;
    block.entry2 = std::min(
        {last_cruise2, cruise2, acceleration * corner_radius_mm(heading.cosine_to(start_heading), machine)});
    heading = move.path.is_arc() ? Heading(move, 1) : start_heading;
    last_cruise2 = cruise2;
  }
  return blocks;
}

/// A block for each move, and one at rest after them. Two sweeps only lower a speed: backward, so that the
/// machine can brake in time, then forward.
std::vector<Block> planned_blocks(std::span<const gcode::Move> moves, const Machine& machine,
                                  double feed_override) {
  std::vector<Block> blocks = blocks_of(moves, machine, feed_override);
  if (machine.planned_moves > 0) limit_to_look_ahead(blocks, machine.planned_moves);
  float exit2 = 0;
  for (auto block = blocks.rbegin(); block != blocks.rend(); ++block) {
    exit2 = block->entry2 = std::min(block->entry2, exit2 + block->gain2());
  }
  blocks.emplace_back();
  for (std::size_t i = 0; i < moves.size(); ++i)
    blocks[i + 1].entry2 = std::min(blocks[i + 1].entry2, blocks[i].entry2 + blocks[i].gain2());
  return blocks;
}

}  // namespace

std::vector<float> move_times_s(std::span<const gcode::Move> moves, const Machine& machine,
                                double feed_override) {
  const std::vector<Block> blocks = planned_blocks(moves, machine, feed_override);
  std::vector<float> times(moves.size());
  for (std::size_t i = 0; i < moves.size(); ++i)
    times[i] = moves[i].dwell_s + time_s(blocks[i], blocks[i + 1].entry2);
  return times;
}

std::vector<MoveSpeeds> move_speeds(std::span<const gcode::Move> moves, const Machine& machine,
                                    double feed_override) {
  const std::vector<Block> blocks = planned_blocks(moves, machine, feed_override);
  std::vector<MoveSpeeds> speeds(moves.size());
  for (std::size_t i = 0; i < moves.size(); ++i) {
    const double entry2 = blocks[i].entry2, exit2 = blocks[i + 1].entry2;
    speeds[i] = {blocks[i].length_mm, blocks[i].acceleration_mm_s2, std::sqrt(entry2),
                 std::sqrt(top2_of(blocks[i], exit2)), std::sqrt(exit2)};
  }
  return speeds;
}

}  // namespace grainforce
