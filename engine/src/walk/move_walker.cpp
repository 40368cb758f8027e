#include "walk/move_walker.hpp"

#include <utility>

#include "forcemodel/material.hpp"

namespace grainforce {
namespace {

using forcemodel::Loads;
using geometry::Engagement;

// A bound is close if it is at most this share above the readings: where it may set the feed, and elsewhere.
constexpr double kNearTolerance = 0.04, kFarTolerance = 0.05;
/// Where the readings hold the limits and the bound does not, it must be this close.
constexpr double kVerdictTolerance = 0.005;
// Less than this is no load worth a search.
constexpr double kSlight = 0.35, kSlightPerMm = 0.07, kSlightShare = 0.008;
/// A smaller section than this is a rapid that grazes the wall of the tool's own cut.
constexpr float kCrashSectionMm2 = 0.02F;

/// For the sums and the plan, a stretch is even if its section changes by no more than this share...
constexpr double kEvenShare = 0.02;
/// ...or if the change, as a share, times its length is no more than this.
constexpr double kMisplacedMm = 0.6, kMisplacedRadii = 0.25;

/// A plunge into the wood is slow, so a little of its length is much of its time.
constexpr double kPlungeStrictness = 8;
/// The loads that one engagement has in the wood along a stretch may differ by this share.
constexpr double kEvenWoodShare = 0.1;

/// On a turning blank, a plunge is looked at this often.
constexpr double kCrossingRadii = 1.0 / 16, kFinestCrossingMm = 0.1;

/// No shorter stretch is divided. Two sweeps that just touch overlap by more, so there the bound shows no
/// wall.
constexpr double kShortestMm = 0.0015;
/// Nor is a shorter one divided only because the wood or the stock's shape changes along it.
constexpr double kFinestWoodMm = 0.25;

/// An excess that tells only that a stretch is too long.
constexpr double kHalve = 1.5;

/// A gap can lie between ends that are farther apart.
double gapless_mm(double radius_mm) { return std::max(2 * radius_mm, kFinestWoodMm); }

/// The same arcs, seen from the heading, at one end of their stretch.
Engagement moved_to(const Engagement& end, Engagement middle, float turn_rad) {
  for (geometry::EngagedArc& arc : middle.arcs) {
    arc.from_rad += turn_rad;
    arc.to_rad += turn_rad;
  }
  return {end.tip, end.direction, std::move(middle.arcs), end.tilting, end.stock_angle};
}

/// On a turning stock: the speed of the fastest part of the tool that may be in wood, over the feed.
double fastest_share(const geometry::StretchEngagement& found, double radius_mm) {
  const Engagement& middle = found.somewhere;
  const double top_mm = middle.arcs.empty() ? 0 : middle.arcs.back().top_mm();
  return std::max({norm(middle.direction), norm(middle.direction + middle.tilting * top_mm),
                   norm(middle.tilting) * radius_mm});
}

}  // namespace

MoveWalker::MoveWalker(const Simulation& simulation, WorkBudget& budget)
    : simulation_(simulation),
      job_(simulation.job()),
      has_layers_(!job_.is_rotary && !job_.grain->layer_heights_mm().empty()),
      valid_(job_.law->valid_range()),
      budget_(budget),
      simulator_(simulation) {}

MoveResult MoveWalker::walk(std::size_t index) {
  const MoveStatus status = simulation_.status(index);
  if (status != MoveStatus::simulated) return {.checked = status == MoveStatus::in_air};
  simulator_.select(index);
  const gcode::Move& move = simulator_.move();
  length_mm_ = move.length_mm();
  if (length_mm_ == 0) return {};
  if (std::exchange(tool_, &simulator_.tool()) != &simulator_.tool()) {
    edge_chip_mm_ = forcemodel::typical_edge_chip_mm(*job_.law, tool_->cutter.edge_radius_um);
    slight_ = std::max(kSlight, kSlightPerMm * tool_->cutter.profile.diameter_mm());
    lag_rad_mm_ = std::tan(radians(tool_->cutter.helix_deg)) / tool_->cutter.profile.radius_mm();
  }
  feeds_ = feed_range(job_, *tool_, move);
  highest_ = {};
  chip_mm_ = 0;
  sums_ = {};
  const std::size_t first = stretches_.size();
  top_mm_ = simulation_.top_mm(move);
  const double turn_rad = std::max(std::abs(move.path.sweep_rad), std::abs(radians(move.turn.by_deg)));
  const double parts = std::max(1.0, std::ceil(turn_rad / geometry::EngagementFinder::kWidestTurnRad - 0.01));
  next_mm_ = move.turns() ? tool_->cutter.profile.diameter_mm() : kInfinity;
  for (double t = 0; t < 1;) {
    const double left = std::ceil((1 - t) * std::max(parts, length_mm_ / next_mm_) - 1e-6);
    const double from_t = std::exchange(t, left > 1 ? t + (1 - t) / left : 1);
    take(from_t, t);
  }
  return result(first);
}

void MoveWalker::take(double from_t, double to_t) {
  // More parts would waste work where the cut changes in one step.
  constexpr double kMostParts = 4, kRoom = 1.1;
  const double excess = try_to_keep(from_t, to_t);
  if (excess == 0) return;
  const double parts = std::min(std::ceil(kRoom * excess), kMostParts);
  for (double part = 0; part < parts; ++part)
    take(std::lerp(from_t, to_t, part / parts), std::lerp(from_t, to_t, (part + 1) / parts));
}

/// Returns 0 if it has kept the stretch, or else its excess: about how many times too long it is.
double MoveWalker::try_to_keep(double from_t, double to_t) {
  const double path_mm = (to_t - from_t) * length_mm_;
  const std::size_t tried = simulator_.finder().sweeps_tried();
  const geometry::StretchEngagement& found = simulator_.engagement_over(from_t, to_t);
  pay_for(found, simulator_.finder().sweeps_tried() - tried);
  const gcode::Move& move = simulator_.move();
  const bool is_air = found.somewhere.arcs.empty();
  const double radius_mm = tool_->cutter.profile.radius_at(top_mm_ - found.at_end.tip.z);
  const double length_mm = move.turns() ? path_mm * fastest_share(found, radius_mm) : path_mm;
  if (move.turns()) next_mm_ = is_air ? kInfinity : 0.95 * gapless_mm(radius_mm) * path_mm / length_mm;
  const double feature_mm = is_air ? kInfinity : wood_feature_mm(found, radius_mm);
  const double sampled_mm =
      std::max(std::min(feature_mm, found.stock_is_sampled ? radius_mm / 4 : kInfinity), kFinestWoodMm);
  if (length_mm > sampled_mm) return length_mm / sampled_mm;
  if (is_air) {
    add_air(from_t, to_t);
    return 0;
  }
  const bool may_divide = length_mm > kShortestMm;
  const EngagementSize most = size_of(found.somewhere), start = size_of(found.at_start),
                       end = size_of(found.at_end);
  if (may_divide && most.section_mm2 > kCrashSectionMm2) {
    const double excess = unevenness(found, std::min(start.section_mm2, end.section_mm2) / most.section_mm2,
                                     length_mm, radius_mm);
    if (excess > 1) return excess;
  }

  // An end that has nearly all of the bound's engagement has nearly its loads, and need not be read.
  const Engagement& heavier = start.work > end.work ? found.at_start : found.at_end;
  const double work_share = std::max(start.work, end.work) / (most.work + 1e-20);
  const double share = std::min(work_share, std::max(start.force, end.force) / (most.force + 1e-20));
  Reading reading = share < 1 - kNearTolerance ? read(heavier) : Reading{};
  Reading bound = read(found.somewhere);
  if (share >= 1 - kNearTolerance) {
    reading = {{.power_w = static_cast<float>(share * bound.loads.power_w),
                .peak_force_n = static_cast<float>(share * bound.loads.peak_force_n)},
               share * bound.load};
  }
  highest_ = higher_of(highest_, reading);
  if (const double excess = looseness(bound, reading); may_divide && excess > 1) return excess;
  const Loads plain = bound.loads;
  if (may_divide && found.throughout.arcs != found.somewhere.arcs && !move.rapid) {
    bound = reading_of(simulator_.evaluator().bound_down_to(found.throughout));
    if (const double excess = looseness(bound, reading); excess > 1) return excess;
  }
  if (work_share == 0 && is_slight(bound)) {
    add_air(from_t, to_t);
    return 0;
  }

  Stretch stretch{static_cast<float>(from_t), static_cast<float>(to_t)};
  stretch.mean_power_w = plain.power_w * (start.work + end.work) / (2 * most.work + 1e-20F);
  stretch.grain_angle_deg = plain.grain_angle_deg;
  stretch.fibre_deg = plain.fibre_deg;
  describe(work_share == 0 ? found.somewhere : heavier, stretch);
  if (!move.rapid) {
    include(bound, stretch);
    // The same engagement meets other wood at the ends, or on an arc meets it at another angle.
    const bool turns =
        (move.path.is_arc() && (move.path.plane != Plane::xy || job_.fibres == Fibres::known)) ||
        (move.turns() && differs_at_ends(found));
    if (turns || std::isfinite(feature_mm)) {
      const double least = std::min(bound.load, include_ends(found, may_divide, stretch));
      if (std::isfinite(feature_mm) && length_mm > kFinestWoodMm && may_set_feed(stretch.load) &&
          stretch.load > (1 + kEvenWoodShare) * least)
        return kHalve;
    }
  }
  stretches_.push_back(stretch);
  const double mean_share = (start.section_mm2 + end.section_mm2) / (2 * most.section_mm2 + 1e-20);
  add_to_sums(plain, plain.section_mm2 * mean_share * path_mm, stretch.mean_power_w * path_mm);
  return 0;
}

/// As an excess. `least_share` is the smaller end's section, over the bound's.
double MoveWalker::unevenness(const geometry::StretchEngagement& found, double least_share, double length_mm,
                              double radius_mm) {
  const bool is_long_plunge = length_mm_ > radius_mm && is_plunge(simulator_.move());
  const double misplaced_mm = (1 - least_share) * length_mm * (is_long_plunge ? kPlungeStrictness : 1);
  // In an even change, that grows with the square of the length.
  const double excess =
      std::sqrt(std::max(0.0, misplaced_mm) / std::max(kMisplacedMm, kMisplacedRadii * radius_mm));
  if (least_share < 1 - kEvenShare && excess > 1) return excess;
  // A plunge can cross a cut that was made from another side, and there its teeth do not balance.
  const double crossing_mm = std::max(kCrossingRadii * radius_mm, kFinestCrossingMm);
  if (job_.is_rotary && is_plunge(simulator_.move()) && length_mm > crossing_mm)
    return length_mm / crossing_mm;
  const double apart_mm =
      simulator_.move().turns() ? length_mm : norm_xy(found.at_end.tip - found.at_start.tip);
  return apart_mm <= gapless_mm(radius_mm) || simulator_.finder().is_steady() ? 0 : kHalve;
}

/// On a turning stock, whether the tool meets the wood at another speed or another angle to its fibre.
bool MoveWalker::differs_at_ends(const geometry::StretchEngagement& found) {
  constexpr double kSame = 0.005;
  const Vec3 start = found.at_start.direction, end = found.at_end.direction;
  if (norm(end - start) > kSame * norm(start)) return true;
  const auto x = static_cast<float>(found.at_end.tip.x), y = static_cast<float>(found.at_end.tip.y),
             z = static_cast<float>(found.at_end.tip.z);
  std::array<float, 3> fibre{};
  float density_kg_m3 = 0;
  job_.grain->sample({1, &x, &y, &z}, {&fibre[0], &fibre[1], &fibre[2], &density_kg_m3});
  return job_.fibres == Fibres::known && std::hypot(fibre[1 - job_.axis.value().along], fibre[2]) > kSame;
}

/// Includes the bound as it is at each end of the stretch, and returns the lesser load.
double MoveWalker::include_ends(const geometry::StretchEngagement& found, bool may_divide, Stretch& stretch) {
  double least = kInfinity;
  for (const auto& [end, turn_rad] :
       {std::pair{&found.at_start, -found.turn_rad / 2}, std::pair{&found.at_end, found.turn_rad / 2}}) {
    read(moved_to(*end, found.somewhere, turn_rad));
    const Reading bound = reading_of(simulator_.evaluator().bound_down_to(
        moved_to(*end, may_divide ? found.throughout : found.somewhere, turn_rad)));
    include(bound, stretch);
    least = std::min(least, bound.load);
  }
  return least;
}

EngagementSize MoveWalker::size_of(const Engagement& engagement) const {
  const gcode::Move& move = simulator_.move();
  const double per_chip = move.rapid ? 1 : simulator_.rpm() * tool_->cutter.flutes / move.feed_mm_min;
  return grainforce::size_of(engagement, lag_rad_mm_, edge_chip_mm_ * per_chip,
                             forcemodel::kFadeChipMm * per_chip);
}

/// The work grows with the passes nearby, and with the turns that a tooth makes in the wood.
void MoveWalker::pay_for(const geometry::StretchEngagement& found, std::size_t sweeps_tried) {
  constexpr std::size_t kPaidAtOnce = 256;
  const std::vector<geometry::EngagedArc>& arcs = found.somewhere.arcs;
  const double diameters = arcs.empty() ? 0 : arcs.back().top_mm() / tool_->cutter.profile.diameter_mm();
  unpaid_work_ += 1 + sweeps_tried / 16 + static_cast<std::size_t>(diameters);
  if (unpaid_work_ > kPaidAtOnce) budget_.spend(std::exchange(unpaid_work_, 0));
}

/// The length of path over which the wood that the tool meets can change much.
double MoveWalker::wood_feature_mm(const geometry::StretchEngagement& found, double radius_mm) {
  if (has_layers_ && found.at_start.tip.z != found.at_end.tip.z) {
    return kFinestWoodMm / std::max(std::abs(found.somewhere.direction.z), 1e-9);
  }
  Box touched{found.at_start.tip, found.at_start.tip};
  touched.include(found.at_end.tip);
  return simulator_.grain_at(found.somewhere.stock_angle)
      .feature_size_mm({touched.min - Vec3{radius_mm, radius_mm, 0},
                        touched.max + Vec3{radius_mm, radius_mm, found.somewhere.arcs.back().top_mm()}});
}

MoveWalker::Reading MoveWalker::read(const Engagement& engagement) {
  const gcode::Move& move = simulator_.move();
  forcemodel::LoadEvaluator& evaluator = simulator_.evaluator_for(engagement);
  if (!move.rapid) return reading_of(evaluator.loads_at(move.feed_mm_min, simulator_.rpm()));
  // A rapid has one limit: it must not hit the wood.
  const float section_mm2 = evaluator.loads_at(1, 1).section_mm2;
  return {{.section_mm2 = section_mm2}, section_mm2 / kCrashSectionMm2};
}

MoveWalker::Reading MoveWalker::reading_of(const Loads& loads) const {
  const LimitShare worst = worst_share(loads, job_.limits, *tool_);
  return {loads, worst.share(), worst.limit};
}

MoveWalker::Reading MoveWalker::higher_of(const Reading& a, const Reading& b) {
  return {{.power_w = std::max(a.loads.power_w, b.loads.power_w),
           .peak_force_n = std::max(a.loads.peak_force_n, b.loads.peak_force_n)},
          std::max(a.load, b.load)};
}

bool MoveWalker::is_slight(const Reading& bound) const {
  return bound.loads.power_w <= slight_ && bound.loads.peak_force_n <= slight_ &&
         bound.load <= kSlightShare && bound.loads.section_mm2 <= kCrashSectionMm2;
}

// No load grows faster than the feed.
bool MoveWalker::may_set_feed(double load) const {
  return load * feeds_.highest_mm_min > simulator_.move().feed_mm_min;
}

// As an excess. A bound that could set the feed is held against its own stretch, and any other against the
// whole move so far.
double MoveWalker::looseness(const Reading& bound, const Reading& reading) const {
  if (simulator_.move().rapid) return bound.load <= 1 || highest_.load > 1 ? 0 : kHalve;
  const double tolerance = may_set_feed(bound.load) ? kNearTolerance : kFarTolerance;
  const auto excess_of = [&](double high, double low, double slight) {
    return (high - low) / (tolerance * low + slight);
  };
  const double load = may_set_feed(bound.load) ? reading.load : highest_.load;
  return std::max({bound.load > 1 && load <= 1 && bound.load > (1 + kVerdictTolerance) * load ? kHalve : 0,
                   excess_of(bound.load, load, kSlightShare),
                   excess_of(bound.loads.power_w, highest_.loads.power_w, slight_),
                   excess_of(bound.loads.peak_force_n, highest_.loads.peak_force_n, slight_)});
}

void MoveWalker::add_air(double from_t, double to_t) {
  if (from_t > 0 && stretches_.back().is_in_air()) {
    stretches_.back().to_t = to_t;
  } else {
    stretches_.push_back({static_cast<float>(from_t), static_cast<float>(to_t)});
  }
}

void MoveWalker::add_to_sums(const Loads& loads, double removed_mm3, double power_w_mm) {
  sums_.removed_mm3 += removed_mm3;
  if (simulator_.move().rapid) return;
  sums_.mass_kg_mm3_m3 += removed_mm3 * loads.density_kg_m3;
  sums_.energy_j += power_w_mm * 60 / simulator_.move().feed_mm_min;
  const forcemodel::Cutter& cutter = tool_->cutter;
  const std::array inside{
      valid_.mean_chip_mm.contains(loads.mean_chip_mm),
      valid_.speed_m_s.contains(simulator_.rpm() * kPi * cutter.profile.diameter_mm() / 60e3),
      valid_.density_kg_m3.contains(std::round(loads.density_kg_m3 * 10) / 10.0),
      valid_.helix_deg.contains(cutter.helix_deg), valid_.rake_deg.contains(cutter.rake_deg)};
  for (std::size_t check = 0; check < inside.size(); ++check)
    sums_.outside_range_mm3[check] += inside[check] ? 0 : removed_mm3;
  if (std::ranges::find(inside, false) != inside.end()) sums_.outside_range_mm3[kAnyRange] += removed_mm3;
}

/// Raises the stretch's loads to a bound, and lowers its feeds. The evaluator must still stand at that bound.
void MoveWalker::include(const Reading& bound, Stretch& stretch) {
  if (bound.load == 0) return;
  stretch.power_w = std::max(stretch.power_w, bound.loads.power_w);
  stretch.peak_force_n = std::max(stretch.peak_force_n, bound.loads.peak_force_n);
  stretch.deflection_mm = std::max(stretch.deflection_mm, bound.loads.deflection_mm);
  chip_mm_ = std::max(chip_mm_, bound.loads.max_chip_mm);
  const auto load = static_cast<float>(bound.load);
  if (load > stretch.load) std::tie(stretch.load, stretch.limit) = std::pair(load, bound.limit);
  const double feed_mm_min = simulator_.move().feed_mm_min;
  const Allowance allowance = load > 1 ? Allowance::to_pass : Allowance::to_raise;
  Limit feed_limit = bound.limit;
  const auto share_of = [&](const Loads& loads) {
    const LimitShare worst = worst_share(loads, job_.limits, *tool_, allowance);
    feed_limit = worst.limit;
    return worst.share();
  };
  const bool may_change = load > 1 || (feeds_.highest_mm_min > feed_mm_min && share_of(bound.loads) < 1);
  double allowed_mm_min = feed_mm_min;
  if (may_change || job_.feed.estimate_fastest) {
    const double guess_mm_min =
        extrapolated_feed_mm_min(bound.loads, job_.limits, *tool_, feed_mm_min, edge_chip_mm_, allowance);
    // A raised feed gets no credit for the fibre along the edge, which is about this much of the force.
    const double credit = load > 1 || !job_.law->uses_grain() ? 0 : 0.64 * bound.loads.along_edge_share;
    stretch.limit_feed_mm_min = std::min<float>(stretch.limit_feed_mm_min, guess_mm_min * (1 - credit));
    const auto share_at = [&](double trial_mm_min) {
      return share_of(simulator_.evaluator().loads_at(trial_mm_min, simulator_.rpm()));
    };
    if (may_change) {
      allowed_mm_min =
          highest_feed_mm_min(std::cref(share_at), load > 1 ? feeds_.lowest_mm_min : feed_mm_min,
                              load > 1 ? feed_mm_min : feeds_.highest_mm_min,
                              {feed_mm_min, static_cast<float>(share_of(bound.loads))}, guess_mm_min);
    }
  }
  if (allowed_mm_min < stretch.allowed_feed_mm_min)
    std::tie(stretch.allowed_feed_mm_min, stretch.feed_limit) =
        std::pair(static_cast<float>(allowed_mm_min), feed_limit);
}

MoveResult MoveWalker::result(std::size_t first_stretch) {
  MoveResult result{.chip_mm = chip_mm_,
                    .removed_mm3 = static_cast<float>(sums_.removed_mm3),
                    .energy_j = static_cast<float>(sums_.energy_j),
                    .first_stretch = static_cast<std::uint32_t>(first_stretch),
                    .stretch_count = static_cast<std::uint32_t>(stretches_.size() - first_stretch)};
  for (const Stretch& stretch : std::span(stretches_).subspan(first_stretch)) {
    result.power_w = std::max(result.power_w, stretch.power_w);
    result.peak_force_n = std::max(result.peak_force_n, stretch.peak_force_n);
    if (stretch.load > result.load) result.grain_angle_deg = stretch.grain_angle_deg;
    result.load = std::max(result.load, stretch.load);
  }
  if (simulator_.move().rapid || result.load == 0) {
    stretches_.resize(first_stretch);
    return {.removed_mm3 = simulator_.move().rapid && highest_.load > 1 ? result.removed_mm3 : 0};
  }
  if (sums_.removed_mm3 <= 0) return result;
  result.density_kg_m3 = sums_.mass_kg_mm3_m3 / sums_.removed_mm3;
  for (std::size_t check = 0; check < kRangeChecks; ++check)
    result.outside_range_percent[check] =
        std::lrint(100 * sums_.outside_range_mm3[check] / sums_.removed_mm3);
  return result;
}

}  // namespace grainforce
