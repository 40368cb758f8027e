#include "passes/layer_gauge.hpp"

#include <map>

#include "engine/limits.hpp"

namespace grainforce {
namespace {

using geometry::EngagedArc;

/// The walk reports bounds, which lie up to 4 % above the loads, and looks at more places than the gauge.
constexpr double kGaugedShare = 0.92;

/// Adds the part of a band that lies between two azimuths, in any turn.
void add_between(const EngagedArc& band, double from_rad, double to_rad, std::vector<EngagedArc>& arcs) {
  const double first_turn = std::ceil((band.from_rad - to_rad) / (2 * kPi));
  for (int turn = 0; turn < 2; ++turn) {
    const double shift_rad = 2 * kPi * (first_turn + turn);
    EngagedArc arc = band;
    arc.from_rad = std::max(band.from_rad, static_cast<float>(from_rad + shift_rad));
    arc.to_rad = std::min(band.to_rad, static_cast<float>(to_rad + shift_rad));
    arc.from_slant_rad = arc.to_slant_rad = 0;
    if (arc.to_rad > arc.from_rad) arcs.push_back(arc);
  }
}

}  // namespace

TipRange tip_range(const Simulation& simulation, const gcode::Move& move, const Stretch& stretch) {
  const Box place = move.path.part(stretch.from_t, stretch.to_t).bounds();
  const Box& stock = simulation.stock_bounds();
  const double lowest_mm = stretch.top_mm - stretch.depth_mm;
  const double nose_mm = simulation.job().tools.at(move.tool).cutter.profile.nose_height_mm();
  const double clear_mm = std::min(lowest_mm, nose_mm);  // This much of the nose cuts nothing.
  const double bottom_mm = std::max(stock.min.z, place.min.z + lowest_mm - clear_mm);
  const double top_mm =
      std::min(stock.max.z, place.max.z + stretch.top_mm - (clear_mm < nose_mm ? clear_mm : 0));
  return {std::max(top_mm, bottom_mm), bottom_mm};
}

// The points lie ever farther apart, up to a diameter from the place.
std::vector<Vec3> LayerGauge::points_along(std::span<const gcode::Move> moves) const {
  constexpr double kNearestMm = 0.03, kGrowth = 1.35;
  const double reach_mm = 2 * simulator_.tool().cutter.profile.radius_at(highest_mm_);
  std::vector<Vec3> points;
  double wanted_mm = kNearestMm, gone_mm = 0;
  for (auto move = moves.begin(); move != moves.end() && wanted_mm < reach_mm; ++move) {
    const double length_mm = move->path.length_mm();
    for (; wanted_mm < std::min(gone_mm + length_mm, reach_mm); wanted_mm *= kGrowth)
      points.push_back(move->path.point_at((wanted_mm - gone_mm) / length_mm));
    gone_mm += length_mm;
  }
  return points;
}

double LayerGauge::clearing_lift_mm(std::size_t move, const Stretch& stretch, double least_mm) {
  simulator_.select(move);
  // At a move's start, a lifted tool stands in the wake of the move before.
  const double t = std::clamp<double>(stretch.depth_mm / simulator_.move().path.length_mm(), stretch.to_t, 1);
  double cutting_mm = least_mm, clear_mm = stretch.top_mm;
  if (clear_mm <= least_mm || !simulator_.cuts_when_lifted(t, least_mm)) return least_mm;
  for (double lift_mm = 0.85 * clear_mm; clear_mm > 1.2 * cutting_mm;
       lift_mm = std::sqrt(cutting_mm * clear_mm))
    (simulator_.cuts_when_lifted(t, lift_mm) ? cutting_mm : clear_mm) = lift_mm;
  return clear_mm;
}

void LayerGauge::place(std::size_t move, const Stretch& stretch, double most_depth_mm) {
  simulator_.select(move);
  whole_ = simulator_.engagement_over(stretch.from_t, stretch.to_t).somewhere;
  lowest_mm_ = kInfinity;
  highest_mm_ = 0;
  for (const EngagedArc& arc : whole_.arcs) {
    lowest_mm_ = std::min<double>(lowest_mm_, arc.bottom_mm());
    highest_mm_ = std::max<double>(highest_mm_, arc.top_mm());
  }
  depth_mm_ = std::min(highest_mm_ - lowest_mm_, is_parallel() ? most_depth_mm : kInfinity);
  if (simulator_.tool().cutter.profile.nose_height_mm() == 0) return;
  const auto straight_on = [&](double length_mm) {
    const Vec3 way =
        normalized({whole_.direction.x, whole_.direction.y, is_parallel() ? whole_.direction.z : 0}) *
        length_mm;
    const gcode::Move line{.path = {whole_.tip, whole_.tip + way}};
    return points_along({&line, 1});
  };
  const double diameter_mm = simulator_.tool().cutter.profile.diameter_mm();
  ahead_ = straight_on(diameter_mm);
  behind_ = straight_on(-diameter_mm);
}

void LayerGauge::place_at_end(std::size_t move, const Stretch& stretch,
                              std::span<const gcode::Move> following) {
  place(move, stretch);
  const Curve& path = simulator_.move().path;
  const Vec3 shift = path.point_at(stretch.to_t) - whole_.tip;
  whole_.tip = whole_.tip + shift;
  for (Vec3& point : behind_) point = point + shift;
  ahead_ = points_along(following);
}

// Some layer meets the wood where the cut is widest.
void LayerGauge::cut_with_side(double layer_mm) {
  std::map<float, float> widths_rad;
  for (const EngagedArc& arc : whole_.arcs) {
    if (arc.sin_kappa == 0) {
      layer_.arcs.push_back(arc);
    } else {
      widths_rad[arc.height_mm] += arc.to_rad - arc.from_rad;
    }
  }
  if (widths_rad.empty()) return;
  const float widest_mm =
      std::ranges::max_element(widths_rad, {}, [](auto row) { return row.second; })->first;
  layer_.tip.z += lowest_mm_;
  for (EngagedArc arc : whole_.arcs) {
    if (arc.sin_kappa == 0 || arc.height_mm != widest_mm) continue;
    arc.height_mm = static_cast<float>(layer_mm / 2);
    arc.width_mm = static_cast<float>(layer_mm);
    arc.from_slant_rad = arc.to_slant_rad = 0;
    layer_.arcs.push_back(arc);
  }
}

// At each point of the path, the pass before has cleared a disc at the band's height.
std::pair<double, double> LayerGauge::cleared_rad(const EngagedArc& band, double layer_mm,
                                                  std::span<const Vec3> path, double middle_rad) const {
  const Vec3 tip = layer_.tip;
  std::pair cleared{kInfinity, -kInfinity};
  for (const Vec3 point : path) {
    const double height_mm = band.height_mm - (is_parallel() ? layer_mm + point.z - whole_.tip.z
                                                             : std::max(layer_mm, point.z - tip.z));
    const double apart_mm = norm_xy(point - tip);
    if (height_mm < 0 || apart_mm < 1e-6) continue;
    const double disc_mm = simulator_.tool().cutter.profile.radius_at(height_mm);
    const double cosine = (band.radius_mm * band.radius_mm + apart_mm * apart_mm - disc_mm * disc_mm) /
                          (2 * band.radius_mm * apart_mm);
    if (!(cosine < 1)) continue;
    const double half_rad = std::acos(std::max(cosine, -1.0));
    const double toward_rad =
        middle_rad + std::remainder(std::atan2(point.y - tip.y, point.x - tip.x) - middle_rad, 2 * kPi);
    cleared = {std::min(cleared.first, toward_rad - half_rad),
               std::max(cleared.second, toward_rad + half_rad)};
  }
  return cleared.first < cleared.second ? cleared : std::pair(middle_rad, middle_rad);
}

// The nose cuts what lies beside the groove of the pass before. Where that groove ends or turns away, all of
// the nose's front cuts, however thin the layer.
void LayerGauge::cut_with_nose(double layer_mm, double top_mm) {
  constexpr double kBands = 8;
  const double heading_rad = std::atan2(whole_.direction.y, whole_.direction.x);
  top_mm = std::min(top_mm, simulator_.tool().cutter.profile.nose_height_mm() + layer_mm);
  for (const EngagedArc& arc : whole_.arcs) {
    if (arc.bottom_mm() >= top_mm) continue;
    const double rise_mm = arc.top_mm() - arc.bottom_mm();
    const double share = arc.top_mm() > top_mm ? (top_mm - arc.bottom_mm()) / rise_mm : 1;
    const double bands = std::max(1.0, std::ceil(kBands * share * rise_mm / top_mm));
    for (int i = 0; i < bands; ++i) {
      const EngagedArc band =
          arc.part(static_cast<float>(share * i / bands), static_cast<float>(share * (i + 1) / bands));
      const auto ahead = cleared_rad(band, layer_mm, ahead_, heading_rad);
      const auto behind = cleared_rad(band, layer_mm, behind_, heading_rad + kPi);
      add_between(band, ahead.second, behind.first, layer_.arcs);
      add_between(band, behind.second - 2 * kPi, ahead.first, layer_.arcs);
    }
  }
}

double LayerGauge::load_of(double layer_mm, double feed_mm_min, double lift_mm) {
  layer_ = {whole_.tip + Vec3{0, 0, lift_mm}, whole_.direction};
  const double nose_mm = simulator_.tool().cutter.profile.nose_height_mm();
  if (nose_mm > 0 && lowest_mm_ < nose_mm) {
    cut_with_nose(layer_mm, highest_mm_ - lift_mm);
  } else {
    cut_with_side(layer_mm);
  }
  return worst_share(simulator_.evaluator_for(layer_).loads_at(feed_mm_min, simulator_.rpm()), job_.limits,
                     simulator_.tool())
      .share();
}

// A thinner layer would only rub on the long edge of a nose.
double LayerGauge::thinnest_mm() const {
  constexpr double kLeastNoseShare = 0.01;
  const double nose_mm = std::min(simulator_.tool().cutter.profile.nose_height_mm(), highest_mm_);
  return std::max(kThinnestLayerMm, kLeastNoseShare * nose_mm);
}

double LayerGauge::easing_mm(double feed_mm_min) {
  const double layer_mm = thinnest_mm();
  if (is_all(layer_mm)) return 0;
  return is_parallel() || load_of(layer_mm, feed_mm_min, 0) < 1 ? layer_mm : 0;
}

// Load grows about as a power of the thickness, so the secant method on their logarithms needs few steps.
double LayerGauge::thickest_mm(double feed_mm_min, double lift_mm) {
  constexpr int kMostSteps = 8;
  constexpr double kCloseShare = 0.025;
  const auto excess_at = [&](double layer_mm) {
    return std::log(std::max(load_of(layer_mm, feed_mm_min, lift_mm), 1e-3) / kGaugedShare);
  };
  double thin_mm = thinnest_mm();
  double thick_mm = depth_mm_ - lift_mm;
  if (thick_mm <= 0) return 0;
  double thick_excess = excess_at(thick_mm);
  if (thick_excess <= 0) return thick_mm;
  if (thick_mm <= thin_mm) return 0;
  double thin_excess = excess_at(thin_mm);
  if (thin_excess > 0) return 0;
  double most_share = 0.95;
  for (int step = 0; step < kMostSteps && thin_excess < -kCloseShare; ++step) {
    const double share =
        std::clamp((thin_excess + kCloseShare / 2) / (thin_excess - thick_excess), 0.1, most_share);
    const double trial_mm = thin_mm * std::pow(thick_mm / thin_mm, share);
    const double excess = excess_at(trial_mm);
    // The load levels off once a whole tooth is in the wood, and there the secant would only creep.
    most_share = excess > thick_excess / 2 ? 0.5 : 0.95;
    (excess > 0 ? thick_mm : thin_mm) = trial_mm;
    (excess > 0 ? thick_excess : thin_excess) = excess;
  }
  return thin_mm;
}

double LayerGauge::within_chip_limit_mm_min(double feed_mm_min) {
  const Tool& tool = simulator_.tool();
  const double most_mm_min = 0.99 * kGaugedShare * tool.max_chip_mm * simulator_.rpm() * tool.cutter.flutes;
  if (feed_mm_min <= most_mm_min) return feed_mm_min;
  const double chip_mm = simulator_.evaluator_for(whole_).loads_at(feed_mm_min, simulator_.rpm()).max_chip_mm;
  return feed_mm_min * std::min(1.0, 0.99 * kGaugedShare * tool.max_chip_mm / chip_mm);
}

}  // namespace grainforce
