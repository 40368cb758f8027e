#include "engagement/near_sweep.hpp"

namespace grainforce::geometry {
namespace {

/// Sets both views of a line through `foot`, which is given from the tip at the stretch's end.
void set_views(NearSweep& sweep, const Stretch& stretch, const AtEnds<Vec3>& tips, Offset foot, float ahead_x,
               float ahead_y) {
  const Offset back = Offset::of(tips[kEnd] - tips[kStart]);
  const auto view_of = [&](float x, float y, float z) {
    return NearSweep::View{ahead_x, ahead_y, x * ahead_x + y * ahead_y, x * ahead_y - y * ahead_x, z};
  };
  sweep.views = {view_of(foot.x + back.x, foot.y + back.y, foot.z + back.z), view_of(foot.x, foot.y, foot.z)};
  // The probes are laid out for the heading at the end.
  sweep.views[kStart].ahead_x = ahead_x * stretch.turn.cosine - ahead_y * stretch.turn.sine;
  sweep.views[kStart].ahead_y = ahead_y * stretch.turn.cosine + ahead_x * stretch.turn.sine;
}

/// The tool's tip in the machine's frame as that was at another angle of the stock.
AtEnds<Vec3> tips_at(Rotation angle, const Stretch& stretch) {
  return {stretch.axis->turned(stretch.tips[kStart], stretch.angles[kStart].less(angle)),
          stretch.axis->turned(stretch.tips[kEnd], stretch.angles[kEnd].less(angle))};
}

void set_tilts(NearSweep& sweep, Rotation angle, const Stretch& stretch) {
  for (const std::size_t end : {kStart, kEnd}) {
    const Rotation tilt = stretch.angles[end].less(angle);
    sweep.views[end].tilt = {static_cast<float>(tilt.sine), static_cast<float>(tilt.cosine)};
    sweep.is_tilted = sweep.is_tilted || stretch.angles[end] != angle;
  }
}

/// Lists the last sweep a second time, where the probes can leave it by `bow_mm` between the ends.
void allow_for_bow(float bow_mm, float sag_mm, std::vector<NearSweep>& sweeps) {
  if (std::max(bow_mm, sag_mm) < kSliverMm / 4) return;
  NearSweep shrunk = sweeps.back();
  sweeps.back().serves = NearSweep::Serves::ends;
  shrunk.serves = NearSweep::Serves::stretch;
  shrunk.wider_mm -= bow_mm;
  for (NearSweep::View& view : shrunk.views) view.foot_mm += sag_mm;
  if (shrunk.is_stock() || bow_mm < shrunk.tool->radius) sweeps.push_back(shrunk);
}

/// The box is as it stands in the machine's frame at an angle of the stock.
void append_sides(const Box& box, Rotation angle, const Box& area, const Stretch& stretch,
                  std::vector<NearSweep>& sweeps) {
  const AtEnds<Vec3> tips = stretch.axis != nullptr ? tips_at(angle, stretch) : stretch.tips;
  const auto append = [&](Vec3 corner, float ahead_x, float ahead_y) {
    const Vec3 foot = corner - tips[kEnd];
    // Along the face the corner may be too far off for single precision, and does not matter.
    const Offset abreast{ahead_x == 0 ? static_cast<float>(foot.x) : 0,
                         ahead_y == 0 ? static_cast<float>(foot.y) : 0, -kFar};
    sweeps.push_back({.kind = NearSweep::Kind::stock_face, .wider_mm = kSliverMm});
    set_views(sweeps.back(), stretch, tips, abreast, ahead_x, ahead_y);
    if (stretch.axis != nullptr) set_tilts(sweeps.back(), angle, stretch);
    allow_for_bow(stretch.bow_mm, 0, sweeps);
  };
  // The wood lies to the left of each.
  if (area.min.x < box.min.x) append(box.min, 0, -1);
  if (area.min.y < box.min.y) append(box.min, 1, 0);
  if (area.max.x > box.max.x) append(box.max, 0, 1);
  if (area.max.y > box.max.y) append(box.max, -1, 0);
}

/// The air round a cylinder is not convex: a probe that passes over it comes nearer between the two ends.
void append_mantle(const Box& box, const Stretch& stretch, std::vector<NearSweep>& sweeps) {
  const auto radius_mm = static_cast<float>(box.max.z - box.min.z) / 2;
  const Vec3 along = stretch.axis->direction();
  sweeps.push_back({.kind = NearSweep::Kind::round_stock, .wider_mm = kSliverMm, .arc_radius_mm = radius_mm});
  set_views(sweeps.back(), stretch, stretch.tips, Offset::of(stretch.axis->through - stretch.tips[kEnd]),
            along.x, along.y);
  const Vec3 sideways = cross(along, stretch.tips[kEnd] - stretch.tips[kStart]);
  allow_for_bow(static_cast<float>(dot(sideways, sideways)) / (8 * radius_mm) + stretch.path_bow_mm, 0,
                sweeps);
}

void append_winding(const SweepTree& tree, const Stretch& stretch, std::uint32_t chain_number,
                    float margin_mm, std::vector<NearSweep>& sweeps) {
  const Chain& chain = tree.chains[chain_number];
  const ChainAngle& stand = tree.angles[chain_number];
  const StockAxis& axis = *stretch.axis;
  const AtEnds<Vec3> tips = tips_at(stand.angle, stretch);
  Vec3 foot = axis.through;
  foot[axis.along] = stand.winding.middle_mm;
  NearSweep& sweep = sweeps.emplace_back(NearSweep{.tool = chain.tool,
                                                   .kind = NearSweep::Kind::winding,
                                                   .wider_mm = margin_mm,
                                                   .winding = &stand.winding});
  set_views(sweep, stretch, tips, Offset::of(foot - tips[kEnd]), axis.direction().x, axis.direction().y);
  set_tilts(sweep, stand.angle, stretch);
  if (!stand.winding.is_long) return allow_for_bow(stretch.bow_mm, 0, sweeps);
  // In its own terms a probe keeps a straight way, unless the tip moves across the axis, or to or from it.
  const auto [start, end] = stretch.tips;
  const Vec3 step = cross(axis.direction(), end - start);
  const double aside_mm = std::max(std::abs(dot(start - axis.through, axis.across())),
                                   std::abs(dot(end - axis.through, axis.across())));
  const double nearest_mm =
      std::max<double>(stand.winding.lowest_mm(), std::min(start.z, end.z) - axis.through.z);
  // The sine of the angle between the step and the way to the axis, and the winding's own share of the bow.
  const double slant =
      std::abs(step.z) / (norm(step) + 1e-20) +
      (aside_mm + stretch.tool->radius + std::abs(stand.winding.aside_mm) + chain.tool->radius) / nearest_mm;
  allow_for_bow(static_cast<float>(dot(step, step) * slant / (4 * nearest_mm)) + stretch.path_bow_mm, 0,
                sweeps);
}

}  // namespace

// A ring cuts where sideways · cos(azimuth) is above `rising`.
Ring Ring::across_front(const Stretch& stretch, float length_mm) {
  const Outline::Point point = stretch.tool->point_at(length_mm);
  float sideways = point.sin_kappa * stretch.level_share, middle_rad = 0;
  if (stretch.tilt_rad != 0) {
    const float lever_mm = point.radius_mm * point.cos_kappa + point.height_mm * point.sin_kappa;
    const float ahead = sideways + lever_mm * stretch.tilting_ahead, left = lever_mm * stretch.tilting_left;
    sideways = std::sqrt(ahead * ahead + left * left);
    middle_rad = quick_atan2(left, ahead);
  }
  const float rising = point.cos_kappa * stretch.rising_share;
  const float front_rad =
      rising == 0 ? kHalfTurnRad / 2
                  : quick_atan2(std::sqrt(std::max(0.0F, (sideways - rising) * (sideways + rising))), rising);
  return {point.radius_mm, point.height_mm, middle_rad - kProbedShare * front_rad,
          2 * kProbedShare * front_rad / (kProbes - 1)};
}

void append_sweep(const SweepTree& tree, const Stretch& stretch, std::uint32_t chain_number, std::uint32_t i,
                  std::vector<NearSweep>& sweeps) {
  using enum ChainSweeps::Field;
  const Chain& chain = tree.chains[chain_number];
  const ChainSweeps of = tree.sweeps_of(chain);
  // A sweep counts as a sliver wider and lower than it is. Just behind the tool that margin must be next to
  // nothing, or the wake would swallow the tool's front.
  const float behind = static_cast<float>(stretch.travel_mm - chain.end_travel_mm) + of[behind_mm][i];
  const float margin_mm =
      std::min(std::max({2e-5F, 4e-6F * stretch.tool->radius, 0.002F * behind}), kSliverMm);
  AtEnds<Vec3> tips = stretch.tips;
  if (stretch.axis != nullptr) {
    if (tree.angles[chain_number].winding)
      return append_winding(tree, stretch, chain_number, margin_mm, sweeps);
    tips = tips_at(tree.angles[chain_number].angle, stretch);
  }
  const Offset origin = Offset::of(chain.origin - tips[kEnd]);
  const float run = of[run_mm][i], rise = of[slope][i], sagitta = of[sagitta_mm][i];
  const float foot_back = rise > 0 ? run : 0, sense = rise > 0 ? -1 : 1;
  const Offset foot{origin.x + of[end_x][i] - foot_back * of[unit_x][i],
                    origin.y + of[end_y][i] - foot_back * of[unit_y][i],
                    origin.z + of[end_z][i] - foot_back * rise - margin_mm};
  // Set in place: copying a sweep that has only just been written stalls the processor.
  static constexpr NearSweep kLevelLine{.kind = NearSweep::Kind::level_line};
  NearSweep& sweep = sweeps.emplace_back(kLevelLine);
  sweep.tool = chain.tool;
  if (rise != 0) sweep.kind = NearSweep::Kind::sloping;
  sweep.run_mm = run;
  sweep.steepness = std::abs(rise);
  sweep.wider_mm = margin_mm;
  set_views(sweep, stretch, tips, foot, sense * of[unit_x][i], sense * of[unit_y][i]);
  if (stretch.axis != nullptr) set_tilts(sweep, tree.angles[chain_number].angle, stretch);
  float bow_mm = stretch.bow_mm;
  if (sagitta != 0) {
    sweep.kind = NearSweep::Kind::level_arc;
    sweep.centre_mm = (sagitta * sagitta - run * run / 4) / (2 * sagitta);
    sweep.arc_radius_mm = std::abs(sweep.centre_mm - sagitta);
    // A probe's distance from the arc's centre bends away from a straight line, unless both share a centre.
    const Offset centre = Offset::of(stretch.centre - stretch.tips[kEnd]);
    const float apart_mm =
        norm_xy({foot.x - 0.5F * run * of[unit_x][i] - sweep.centre_mm * of[unit_y][i] - centre.x,
                 foot.y - 0.5F * run * of[unit_y][i] + sweep.centre_mm * of[unit_x][i] - centre.y});
    // However thin the pillar that an arc leaves, a probe is within half of its run from it at one end.
    const float pillar_mm = sweep.arc_radius_mm - chain.tool->radius;
    const float inner_mm =
        std::max(pillar_mm, std::min(sweep.arc_radius_mm, pillar_mm > 0 ? stretch.run_mm : kFar) / 4);
    bow_mm = (stretch.turn_rad == 0 ? stretch.run_mm * stretch.run_mm / 8 : bow_mm * apart_mm) / inner_mm;
    if (stretch.axis != nullptr) bow_mm += stretch.bow_mm;
  }
  allow_for_bow(bow_mm, sweep.is_tilted ? bow_mm : stretch.sag_mm, sweeps);
}

void append_stock_faces(const SweepTree& tree, const Box& area, const Stretch& stretch,
                        std::vector<NearSweep>& sweeps) {
  if (stretch.axis == nullptr) return append_sides(tree.stock_bounds, {}, area, stretch, sweeps);
  const StockAxis& axis = *stretch.axis;
  // The sides of the box as it stands at one angle: only the two ends, or only the two along the axis.
  const auto append_pair = [&](Rotation angle, int open_side) {
    Box box = axis.turned(tree.stock_bounds, angle.reversed()),
        seen = axis.turned(area, stretch.angles[kEnd].less(angle));
    const Box at_start = axis.turned(area, stretch.angles[kStart].less(angle));
    seen.include(at_start.min);
    seen.include(at_start.max);
    seen.min[open_side] = seen.max[open_side] = box.min[open_side];
    append_sides(box, angle, seen, stretch, sweeps);
  };
  append_pair({}, 1 - axis.along);
  if (tree.is_round) return append_mantle(tree.stock_bounds, stretch, sweeps);
  append_pair({}, axis.along);
  append_pair({0, 1}, axis.along);
}

}  // namespace grainforce::geometry
