#include "job/survey.hpp"

#include <map>

namespace grainforce {
namespace {

constexpr double kSameHeightMm = 0.002;

/// Sideways travel in mm, by height in hundredths of a mm.
using LengthByHeight = std::map<double, double>;

double total(const LengthByHeight& lengths, double above_mm = -kInfinity) {
  double sum_mm = 0;
  for (const auto& [height_mm, length_mm] : lengths) sum_mm += height_mm > above_mm ? length_mm : 0;
  return sum_mm;
}

/// The heights that hold more than a trace of the travel, highest first.
std::vector<double> main_heights(const LengthByHeight& lengths, double trace_mm) {
  std::vector<double> heights;
  double skipped_mm = 0;
  for (auto entry = lengths.rbegin(); entry != lengths.rend() && heights.size() < 2; ++entry) {
    skipped_mm += entry->second;
    if (skipped_mm <= trace_mm) continue;
    heights.push_back(entry->first);
    skipped_mm = 0;
  }
  return heights;
}

/// The feed moves sorted by what they do. Many CAM programs write their rapids as G1, so a move that follows
/// a retract counts as travel until the tool comes down again.
struct Survey {
  LengthByHeight level;    ///< Cuts at one height.
  LengthByHeight rising;   ///< Uphill cuts, which only a 3D surface has in number.
  LengthByHeight ramping;  ///< Gentle downhill cuts.
  double lowest_mm = kInfinity;
  double highest_mm = -kInfinity;           ///< Of any move.
  std::vector<double> approach_heights_mm;  ///< From which the tool feeds down after travel.

  void add(const gcode::Program& program, double sign) {
    bool lifted = false;
    bool first = true;
    for (const gcode::Move& move : program.moves) {
      if (!move.end_known) continue;
      const double from_mm = sign * move.path.from.z;
      const double to_mm = sign * move.path.to.z;
      const double rise_mm = to_mm - from_mm;
      const bool helix = move.path.is_arc() && move.path.plane == Plane::xy;
      const double across_mm = helix ? move.path.length_mm() : norm_xy(move.path.to - move.path.from);
      highest_mm = std::max(highest_mm, to_mm);
      if (first) lifted = to_mm > 0;
      first = false;
      const bool was_lifted = lifted;
      if (rise_mm > kSameHeightMm && (move.rapid || across_mm < kSameHeightMm)) lifted = true;
      if (rise_mm < -kSameHeightMm) lifted = false;
      if (move.rapid || !move.start_known) {
        came_from_travel_ = true;
        continue;
      }
      lowest_mm = std::min(lowest_mm, to_mm);
      if ((was_lifted || came_from_travel_) && rise_mm < -kSameHeightMm)
        approach_heights_mm.push_back(from_mm);
      came_from_travel_ = false;
      if (!was_lifted && across_mm >= kSameHeightMm) add_cut(std::max(from_mm, to_mm), rise_mm, across_mm);
    }
  }

  /// The usual height from which the tool starts to feed down, among those above `floor_mm`.
  double approach_above(double floor_mm) const {
    double lowest_approach_mm = highest_mm;
    for (const double height_mm : approach_heights_mm) {
      if (height_mm > floor_mm + 0.02) lowest_approach_mm = std::min(lowest_approach_mm, height_mm);
    }
    return std::max(lowest_approach_mm, floor_mm);
  }

 private:
  void add_cut(double height_mm, double rise_mm, double across_mm) {
    constexpr double kSteepestRamp = 0.6;
    if (rise_mm < -kSteepestRamp * across_mm) return;
    LengthByHeight& kind = std::abs(rise_mm) < 1e-6 ? level : rise_mm > 0 ? rising : ramping;
    kind[std::round(height_mm * 100) / 100] += across_mm;
  }

  bool came_from_travel_ = true;
};

bool top_is_zero(const Survey& survey) {
  // Ramps and helices start up to this far above the stock.
  constexpr double kRampClearanceMm = 5.1;
  if (survey.lowest_mm > -kSameHeightMm || survey.highest_mm < -kSameHeightMm) return false;
  const double above_mm =
      total(survey.level, 0.02) + total(survey.rising, 0.02) + total(survey.ramping, kRampClearanceMm);
  return above_mm <= 0.1 * (total(survey.level) + total(survey.rising) + total(survey.ramping));
}

}  // namespace

Box mirrored_box(const Box& box) {
  return {{box.min.x, box.min.y, -box.max.z}, {box.max.x, box.max.y, -box.min.z}};
}

Box tip_bounds(const gcode::Move& move, bool mirrored) {
  return mirrored ? mirrored_box(move.path.bounds()) : move.path.bounds();
}

bool looks_upside_down(const gcode::Program& program) {
  double highest_travel_mm = -kInfinity;
  double lowest_cut_mm = kInfinity;
  double fed_up_mm = 0;
  double fed_down_mm = 0;
  bool retracts_down = false;
  for (const gcode::Move& move : program.moves) {
    if (!move.end_known) continue;
    const Vec3 step = move.path.to - move.path.from;
    if (move.rapid) {
      if (norm_xy(step) > kSameHeightMm || !move.start_known)
        highest_travel_mm = std::max(highest_travel_mm, move.path.to.z);
      retracts_down = retracts_down || (fed_up_mm > 0 && step.z < 0);
    } else if (move.start_known) {
      lowest_cut_mm = std::min(lowest_cut_mm, move.path.to.z);
      (step.z > 0 ? fed_up_mm : fed_down_mm) += std::abs(step.z);
    }
  }
  return retracts_down && fed_up_mm > 2 * fed_down_mm && highest_travel_mm < lowest_cut_mm - kSameHeightMm;
}

TopGuess guess_top(const std::vector<const gcode::Program*>& programs, double tool_diameter_mm, bool mirrored,
                   bool never_at_zero) {
  using Basis = TopGuess::Basis;
  Survey survey;
  for (const gcode::Program* program : programs) survey.add(*program, mirrored ? -1 : 1);
  const double lowest_mm = survey.lowest_mm;
  if (!std::isfinite(lowest_mm)) return {};
  // A tool that stays at one height above Z0 from start to end never enters the wood.
  const bool in_air = lowest_mm > 0 && survey.highest_mm < lowest_mm + kSameHeightMm;
  if (!never_at_zero && (in_air || top_is_zero(survey))) return {0, Basis::zero, lowest_mm};

  const double level_mm = total(survey.level);
  const double sloping_mm = total(survey.rising) + total(survey.ramping);
  const double trace_mm = 0.002 * (level_mm + sloping_mm);
  const std::vector<double> levels = main_heights(survey.level, trace_mm);
  const double highest_level_mm = levels.empty() ? lowest_mm : levels.front();
  double highest_slope_mm = -kInfinity;
  for (const LengthByHeight* slopes : {&survey.rising, &survey.ramping}) {
    const std::vector<double> heights = main_heights(*slopes, trace_mm);
    if (!heights.empty()) highest_slope_mm = std::max(highest_slope_mm, heights.front());
  }
  const double room_mm = survey.approach_above(highest_level_mm) - highest_level_mm;
  const bool mostly_level = level_mm > 1.5 * sloping_mm;
  if (levels.size() > 1 && mostly_level) {
    return {highest_level_mm + std::min({levels[0] - levels[1], room_mm, 2 * tool_diameter_mm}),
            Basis::passes, lowest_mm};
  }
  const double highest_cut_mm = std::max(highest_level_mm, highest_slope_mm);
  if (highest_cut_mm > lowest_mm + 0.02) return {highest_cut_mm, Basis::highest_cut, lowest_mm};
  // Holes alone say as little as one level does, but they are usually deeper than the tool is wide.
  const double depth_mm = levels.empty() ? 0.8 * room_mm : std::min(room_mm / 2, tool_diameter_mm);
  const double top_mm = lowest_mm + (depth_mm > 0.01 ? depth_mm : tool_diameter_mm / 2);
  return {top_mm, Basis::one_level, lowest_mm};
}

}  // namespace grainforce
