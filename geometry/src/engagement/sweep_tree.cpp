#include "engagement/sweep_tree.hpp"

#include "base/hash.hpp"

namespace grainforce::geometry {
namespace {

/// A chain ends when it is this many times as wide as its tool, so that its box stays small.
constexpr float kWidestChain = 4;

/// Two paths that are this close are one.
constexpr double kSameMm = kSliverMm / 10;
/// No tree has so many sweeps. A float holds every number up to it.
constexpr double kNever = 1 << 24;

/// Reorders the items so that each run of `group` of them lies close together.
template <typename Item>
void gather_groups(std::span<Item> items, std::size_t group, bool is_upright) {
  if (items.size() <= group) return;
  // Depth counts extra: passes at higher levels are then skipped together. A flat cutter's levels are thin.
  const auto middle_of = [is_upright](const Item& item) {
    const Reach& reach = item.reach;
    return std::array{reach.min_x + reach.max_x, reach.min_y + reach.max_y,
                      is_upright ? (reach.taper > 0 ? 8 : 64) * reach.min_z : reach.min_z + reach.max_z,
                      is_upright ? 0 : 16 * reach.widest_z};
  };
  auto least = middle_of(items[0]), most = least;
  for (const Item& item : items) {
    const auto middle = middle_of(item);
    for (std::size_t i = 0; i < middle.size(); ++i) {
      least[i] = std::min(least[i], middle[i]);
      most[i] = std::max(most[i], middle[i]);
    }
  }
  std::size_t axis = 0;
  for (std::size_t i = 1; i < most.size(); ++i)
    axis = most[i] - least[i] > most[axis] - least[axis] ? i : axis;
  const std::size_t half = (items.size() + group - 1) / group / 2 * group;
  std::nth_element(items.begin(), items.begin() + half, items.end(), [&](const Item& a, const Item& b) {
    return std::pair(middle_of(a)[axis], a.first_sweep) < std::pair(middle_of(b)[axis], b.first_sweep);
  });
  gather_groups(items.first(half), group, is_upright);
  gather_groups(items.subspan(half), group, is_upright);
}

double end_radius_mm(const Curve& arc) {
  return Curve{arc.to, arc.to, arc.centre, arc.sweep_rad, arc.plane}.radius_mm();
}

// An eighth of the largest second derivative bounds the gap between a curve and its chord.
double stray_from_chord_mm(const Curve& arc) {
  const auto [inner_mm, outer_mm] = std::minmax({arc.radius_mm(), end_radius_mm(arc)});
  const double sweep = std::abs(arc.sweep_rad);
  return sweep * (outer_mm * sweep + 2 * (outer_mm - inner_mm)) / 8;
}

/// Around a box of the machine's frame, at every angle of a chain.
Box box_in_stock(const Box& own, const StockAxis& axis, const ChainAngle& stand) {
  if (!stand.winding) return axis.turned(own, stand.angle);
  const Rotation half{std::cos(stand.winding.turn_rad / 2), std::sin(stand.winding.turn_rad / 2)};
  Box box = axis.turned(own, stand.angle.less(half));
  const Box last = axis.turned(own, stand.angle.less(half.reversed()));
  // Each corner keeps within the tangents at the ends of its arc.
  const Box middle = axis.turned(own, {stand.angle.cosine / half.cosine, stand.angle.sine / half.cosine});
  for (const Vec3 corner : {last.min, last.max, middle.min, middle.max}) box.include(corner);
  return box;
}

/// Whether both are windings along one way, in either direction, and the first is nowhere the higher.
bool winds_under(const ChainAngle& low, const ChainAngle& high, double radius_mm) {
  const Winding &a = low.winding, &b = high.winding;
  const float sense = a.turn_rad * b.turn_rad > 0 ? 1 : -1;
  const Rotation apart = low.angle.less(high.angle);
  return a && b && apart.cosine > 0 &&
         radius_mm * (std::abs(apart.sine) + std::abs(a.turn_rad - sense * b.turn_rad) / 2) < kSameMm &&
         std::abs(a.middle_mm - b.middle_mm) + std::abs(a.along_mm - sense * b.along_mm) / 2 < kSameMm &&
         std::abs(a.aside_mm - b.aside_mm) + std::abs(a.drift_mm - sense * b.drift_mm) / 2 < kSameMm &&
         a.height_mm + std::abs(a.rise_mm - sense * b.rise_mm) / 2 < b.height_mm + kSameMm;
}

}  // namespace

void Reach::include(const Reach& other) {
  min_x = std::min(min_x, other.min_x);
  min_y = std::min(min_y, other.min_y);
  max_x = std::max(max_x, other.max_x);
  max_y = std::max(max_y, other.max_y);
  min_z = std::min(min_z, other.min_z);
  widest_z = std::min(widest_z, other.widest_z);
  taper = std::min(taper, other.taper);
  max_z = std::max(max_z, other.max_z);
}

SweepTree::SweepTree(const Stock& blank, const std::optional<StockAxis>& stock_axis)
    : stock(blank),
      stock_bounds(blank.bounds()),
      axis(stock_axis),
      swing(blank, axis.value_or(StockAxis{})),
      is_round(axis && blank.is_round_along(axis->along) &&
               axis->distance_mm((stock_bounds.min + stock_bounds.max) * 0.5) < kSliverMm),
      top_mm_(stock_bounds.max.z) {}

Division SweepTree::division_of(const Motion& motion, const Profile& tool) const {
  const Curve& path = motion.path;
  if (!path.is_arc() && motion.turn.by_deg == 0) return {};
  constexpr double kChordToleranceMm = 0.9 * kSliverMm;
  const auto count = [](double exact) {
    return static_cast<std::uint32_t>(std::clamp(std::ceil(exact - 1e-6), 1.0, 1e9));
  };
  if (axis && motion.turn.by_deg != 0) {
    // The tool's own turn twists a short winding out of its convex shape.
    constexpr double kWidestTurnRad = 0.025;
    const double turn_rad = std::abs(radians(motion.turn.by_deg));
    if (winds_over_axis(motion, tool)) return {count(turn_rad / Winding::kWidestTurnRad)};
    const double sideways_mm =
        path.is_arc() ? path.length_mm() : norm(cross(axis->direction(), path.to - path.from));
    const double stray_mm = turn_rad * (swing.radius_mm * turn_rad + 2 * sideways_mm) / 8 +
                            (path.is_arc() ? stray_from_chord_mm(path) : 0);
    return {count(std::max(std::sqrt(stray_mm / kChordToleranceMm), turn_rad / kWidestTurnRad)), true};
  }
  const double sweep_rad = std::abs(path.sweep_rad);
  const double spiral_mm = std::abs(end_radius_mm(path) - path.radius_mm());
  const std::uint32_t chords = count(std::sqrt(stray_from_chord_mm(path) / kChordToleranceMm));
  // On an arc tighter than the tool, the tool's own wake hides a part of its front. Only whole sweeps count
  // as the wake, so there they are short.
  const double widest_rad = path.radius_mm() < tool.radius_mm() ? kPi / 8 : kPi / 2;
  const std::uint32_t arcs = count(std::max(sweep_rad / widest_rad, spiral_mm / (2 * kSliverMm)));
  if (path.plane != Plane::xy || arcs >= chords) return {chords, true};
  if (path.from.z == path.to.z) return {arcs, false};
  const std::uint32_t chords_in_arc = (chords + arcs - 1) / arcs;
  return {chords_in_arc * arcs, true, chords_in_arc};
}

void SweepTree::reserve(std::size_t sweeps) {
  constexpr std::size_t kUsualChainSweeps = 4;  // Where there are many, most are short.
  travel_mm.reserve(sweeps + 1);
  values_.reserve(sweeps * ChainSweeps::kFields + 2 * kFanOut);
  chains.reserve(sweeps / kUsualChainSweeps);
}

std::uint32_t SweepTree::add(const Motion& motion, const Profile& tool) {
  const Curve& path = motion.path;
  const auto first = static_cast<std::uint32_t>(travel_mm.size() - 1);
  if (tool_ == nullptr || tool_->profile != &tool) tool_ = &outlines_.try_emplace(&tool, tool).first->second;
  if (axis) stand_at(motion.turn);
  if (motion.turn.by_deg != 0 && path.bounds().min.z < top_mm_) {
    add_windings(motion, tool);
    return first;
  }
  if (!path.is_arc() || path.bounds().min.z >= top_mm_) {
    add_sweep(path, tool, path.length_mm());
    return first;
  }
  const auto [count, into_chords, chords_in_arc] = division_of(motion, tool);
  Vec3 from = path.from;
  Vec3 arc_from = from;
  for (std::uint32_t i = 1; i <= count; ++i) {
    const Vec3 to = i == count ? path.to : path.point_at(static_cast<double>(i) / count);
    const Curve part = into_chords ? Curve{from, to} : Curve{from, to, path.centre, path.sweep_rad / count};
    add_sweep(part, tool, part.length_mm());
    from = to;
    if (i % chords_in_arc != 0) continue;
    const double top_mm = std::max(arc_from.z, to.z);
    close_chain();
    add_sweep({{arc_from.x, arc_from.y, top_mm},
               {to.x, to.y, top_mm},
               path.centre,
               path.sweep_rad * chords_in_arc / count},
              tool, 0);
    close_chain();
    arc_from = to;
  }
  return first;
}

void SweepTree::stand_at(Turn turn) {
  const Rotation angle = turn.at(0.5);
  if (angle != open_angle_.angle) close_chain();
  open_angle_ = {angle};
  top_mm_ = stock_over(turn).max.z;
}

bool SweepTree::winds_over_axis(const Motion& motion, const Profile& tool) const {
  const StockAxis& line = axis.value();
  const auto is_over_axis = [&](Vec3 tip) {
    const double aside_mm = std::abs(dot(tip - line.through, line.across()));
    return tip.z - line.through.z >= Winding::kLeastHeightRadii * (tool.radius_mm() + aside_mm);
  };
  const Curve& path = motion.path;
  return !path.is_arc() && std::abs(dot(path.to - path.from, line.across())) < 1e-6 &&
         is_over_axis(path.from) && is_over_axis(path.to);
}

/// A long one reaches back over the one before it, so that no stretch falls between the two.
void SweepTree::add_windings(const Motion& motion, const Profile& tool) {
  constexpr double kPlacedWithinMm = 0.004;
  const StockAxis& line = axis.value();
  const std::uint32_t count = division_of(motion, tool).count;
  const double part_mm = length_over_stock_mm(motion.path, motion.turn, line) / count;
  const bool is_long = winds_over_axis(motion, tool);
  const double back_t =
      !is_long ? 0 : EngagementFinder::kWidestTurnRad / std::abs(radians(motion.turn.by_deg));
  close_chain();
  for (double part = 0; part < count; ++part) {
    const double from_t = std::max(0.0, part / count - back_t), to_t = (part + 1) / count;
    const Vec3 from = motion.path.point_at(from_t), to = motion.path.point_at(to_t);
    const double turn_rad = radians(motion.turn.by_deg) * (to_t - from_t);
    const double length_mm = norm(to - from) + swing.radius_mm * std::abs(turn_rad);
    top_mm_ = stock_over(motion.turn.part(from_t, to_t)).max.z;
    const Vec3 middle = (from + to) * 0.5 - line.through, step = to - from;
    // On a long one the search starts abreast of the point, and has only the tool's reach to go.
    const double reach_rad =
        (tool.radius_mm() + std::abs(dot(middle, line.across()))) / (middle.z - std::abs(step.z) / 2);
    const double sought_rad = std::min(std::abs(turn_rad), is_long ? reach_rad : kInfinity);
    const double off_parabola_mm =
        (line.distance_mm((from + to) * 0.5) + tool.radius_mm()) * std::pow(sought_rad, 3) / 6;
    open_angle_ = {motion.turn.at((from_t + to_t) / 2),
                   {.middle_mm = (from + to)[line.along] / 2,
                    .aside_mm = static_cast<float>(dot(middle, line.across())),
                    .height_mm = static_cast<float>(middle.z),
                    .along_mm = static_cast<float>(step[line.along]),
                    .drift_mm = static_cast<float>(dot(step, line.across())),
                    .rise_mm = static_cast<float>(step.z),
                    .turn_rad = static_cast<float>(turn_rad),
                    .halvings = std::max(0, std::ilogb(length_mm / kPlacedWithinMm)),
                    .newton_steps = off_parabola_mm < kPlacedWithinMm ? 1
                                    : off_parabola_mm < 0.5           ? 2
                                                                      : 3,
                    .is_long = is_long}};
    add_sweep({from, to}, tool, part_mm);
    close_chain();
  }
  open_angle_ = {};
}

/// A chain ends where the path has turned by 60°, so that a path which is cut again falls into the same
/// chains.
bool SweepTree::turns_away(const Curve& path) {
  const Vec3 step = path.to - path.from;
  const double run_mm = norm_xy(step);
  if (run_mm < 10 * kSliverMm) return false;
  if (open_heading_ == Vec3{}) open_heading_ = Vec3{step.x, step.y, 0} * (1 / run_mm);
  return dot(open_heading_, step) < 0.5 * run_mm;
}

void SweepTree::add_sweep(const Curve& path, const Profile& tool, double travelled_mm) {
  const auto sweep = static_cast<std::uint32_t>(travel_mm.size() - 1);
  travel_mm.push_back(travel_mm.back() + travelled_mm);
  const Box box = path.bounds();
  if (box.min.z >= top_mm_) return;

  const double radius = tool.radius_at(top_mm_ - box.min.z + kSliverMm) + 2 * kSliverMm;
  const Reach reach{
      static_cast<float>(box.min.x - radius),
      static_cast<float>(box.min.y - radius),
      static_cast<float>(box.max.x + radius),
      static_cast<float>(box.max.y + radius),
      static_cast<float>(box.min.z - kSliverMm),
      static_cast<float>(box.min.z - 2 * kSliverMm +
                         (radius - 4 * kSliverMm - tool_->hull_radius) / std::max(tool_->spread, 1e-4F)),
      tool_->spread,
      static_cast<float>(top_mm_)};
  Chain& chain = open_chain_;
  if (chain.count > 0) {
    Reach joined = chain.reach;
    joined.include(reach);
    const float width_mm = std::max(joined.max_x - joined.min_x, joined.max_y - joined.min_y);
    if (chain.tool != tool_ || chain.first_sweep + chain.count != sweep || chain.count == kFanOut ||
        width_mm > kWidestChain * 2 * radius || turns_away(path)) {
      close_chain();
    }
  }
  if (chain.count == 0) {
    chain = {.tool = tool_, .reach = reach, .first_sweep = sweep};
    open_heading_ = {};
    turns_away(path);
  }
  chain.reach.include(reach);
  open_paths_[chain.count++] = path;
}

std::size_t SweepTree::close_chain() {
  Chain& chain = open_chain_;
  if (chain.count == 0) return chains.size();
  chain.origin = open_paths_[chain.count - 1].to;
  chain.end_travel_mm = travel_mm[chain.first_sweep + chain.count];
  chain.first_value = values_.size() / ChainSweeps::kFields;
  const std::size_t first_value = values_.size();
  values_.resize(first_value + chain.count * ChainSweeps::kFields);
  for (std::uint32_t i = 0; i < chain.count; ++i) {
    const Curve& path = open_paths_[i];
    const Vec3 step = path.to - path.from;
    Vec3 end = path.to - chain.origin;
    Vec3 per_run{1, 0, 0};
    double run_mm = norm_xy(step);
    if (run_mm > 1e-5) {
      per_run = step * (1 / run_mm);
    } else {
      run_mm = 0;
      end.z -= std::max(0.0, step.z);
    }
    const double sagitta_mm = path.is_arc() ? -0.5 * run_mm * std::tan(path.sweep_rad / 4) : 0;
    const double behind_mm = chain.end_travel_mm - travel_mm[chain.first_sweep + i + 1];
    const std::array<double, ChainSweeps::kFields> fields{end.x,  end.y,     end.z,      per_run.x, per_run.y,
                                                          run_mm, per_run.z, sagitta_mm, behind_mm, kNever};
    for (std::size_t field = 0; field < fields.size(); ++field)
      values_[first_value + field * chain.count + i] = static_cast<float>(fields[field]);
  }
  if (axis) {
    const Reach& own = chain.reach;
    const Box box = box_in_stock({{own.min_x, own.min_y, own.min_z}, {own.max_x, own.max_y, own.max_z}},
                                 *axis, open_angle_);
    const Offset low = Offset::of(box.min), high = Offset::of(box.max);
    chain.reach = {low.x, low.y, high.x, high.y, low.z, static_cast<float>(own.min_z - axis->through.z),
                   0,     high.z};
    angles.push_back(open_angle_);
  }
  chains.push_back(chain);
  chain.count = 0;
  return chains.size();
}

std::size_t SweepTree::forget_chains_from(std::size_t first) {
  close_chain();
  for (Chain& chain : std::span(chains).subspan(first))
    chain.outdone_at = std::min<std::uint32_t>(chain.outdone_at, travel_mm.size() - 1);
  return chains.size();
}

/// A sweep, for a comparison with others along the same way.
struct SweepTree::Track {
  const Chain* chain;
  const ChainAngle* stand;  ///< Null where there is no axis.
  Vec3 from, to;            ///< In an order that does not depend on the direction of travel.
  float sagitta_mm;

  std::size_t hash() const {
    const auto coarse = [](double value) { return std::floor(100 * value + 0.371); };
    if (stand == nullptr) return hash_of({coarse(from.x), coarse(from.y), coarse(to.x), coarse(to.y)});
    return hash_of({coarse(from.x + to.x), coarse(from.y + to.y), coarse(100 * stand->angle.cosine),
                    coarse(100 * stand->angle.sine)});
  }

  /// Whether it removes all that the other does, for as long.
  bool outdoes(const Track& other, double stock_radius_mm) const {
    if (chain->tool != other.chain->tool || chain->outdone_at < other.chain->outdone_at) return false;
    if (stand != nullptr && (stand->winding || other.stand->winding))
      return winds_under(*stand, *other.stand, stock_radius_mm);
    const auto is_under = [](Vec3 low, Vec3 high) {
      return std::abs(low.x - high.x) + std::abs(low.y - high.y) < kSameMm && low.z < high.z + kSameMm;
    };
    return (stand == nullptr || stand->angle == other.stand->angle) && is_under(from, other.from) &&
           is_under(to, other.to) && std::abs(sagitta_mm - other.sagitta_mm) < kSameMm;
  }
};

SweepTree::Track SweepTree::track_of(std::uint32_t chain, std::uint32_t i) const {
  using enum ChainSweeps::Field;
  const ChainSweeps of = sweeps_of(chains[chain]);
  const Vec3 to = chains[chain].origin + Vec3{of[end_x][i], of[end_y][i], of[end_z][i]};
  const Vec3 from = to - Vec3{of[unit_x][i], of[unit_y][i], of[slope][i]} * of[run_mm][i];
  const ChainAngle* stand = axis ? &angles[chain] : nullptr;
  if (0.8F * of[unit_x][i] + 0.61F * of[unit_y][i] < 0)
    return {&chains[chain], stand, to, from, -of[sagitta_mm][i]};
  return {&chains[chain], stand, from, to, of[sagitta_mm][i]};
}

// Pockets, profiles and added passes repeat one path at level after level. Where two ways share a slot, one
// is missed, which costs only time.
void SweepTree::find_outdone_sweeps() {
  const auto outdone_at = [&](std::uint32_t chain, std::uint32_t i) -> float& {
    return values_[sweeps_of(chains[chain])[ChainSweeps::outdone_at] + i - values_.data()];
  };
  std::vector<std::uint32_t> deepest(std::bit_ceil(4 * travel_mm.size()), UINT32_MAX);
  for (std::uint32_t chain = 0; chain < chains.size(); ++chain) {
    for (std::uint32_t i = 0; i < chains[chain].count; ++i) {
      const Track later = track_of(chain, i);
      std::uint32_t& slot = deepest[later.hash() & (deepest.size() - 1)];
      if (slot != UINT32_MAX) {
        const Track earlier = track_of(slot / kFanOut, slot % kFanOut);
        if (earlier.outdoes(later, swing.radius_mm)) {
          outdone_at(chain, i) = 0;
          continue;
        }
        if (later.outdoes(earlier, swing.radius_mm))
          outdone_at(slot / kFanOut, slot % kFanOut) = static_cast<float>(later.chain->first_sweep + i + 1);
      }
      slot = chain * kFanOut + i;
    }
  }
  for (Chain& chain : chains) {
    const float last = std::ranges::max(std::span(sweeps_of(chain)[ChainSweeps::outdone_at], chain.count));
    chain.outdone_at = std::min(chain.outdone_at, static_cast<std::uint32_t>(last));
  }
}

void SweepTree::finish() {
  close_chain();
  values_.resize(values_.size() + 2 * kFanOut);  // A whole vector is loaded, however short the last chain.
  find_outdone_sweeps();
  std::vector<Item> items;
  items.reserve(chains.size());
  for (const Chain& chain : chains)
    items.push_back(
        {chain.reach, chain.first_sweep, chain.outdone_at, static_cast<std::uint32_t>(items.size())});
  if (!items.empty()) build_branch(items);
}

SweepTree::Item SweepTree::build_branch(std::span<Item> items) {
  const auto index = static_cast<std::uint32_t>(branches.size());
  branches.emplace_back();
  std::size_t group = 1;
  while (group * kFanOut < items.size()) group *= kFanOut;
  if (group > 1) gather_groups(items, group, !axis);
  std::vector<Item> children;
  for (std::size_t first = 0; first < items.size(); first += group) {
    children.push_back(group == 1
                           ? items[first]
                           : build_branch(items.subspan(first, std::min(group, items.size() - first))));
  }
  std::sort(children.begin(), children.end(),
            [depth = axis ? &Reach::widest_z : &Reach::min_z](const Item& a, const Item& b) {
              return std::pair(a.reach.*depth, b.first_sweep) < std::pair(b.reach.*depth, a.first_sweep);
            });

  Branch& branch = branches[index];
  branch.holds_chains = group == 1;
  branch.first_sweep.fill(INT32_MAX);
  Item whole{children[0].reach, children[0].first_sweep, 0, index};
  for (std::size_t i = 0; i < children.size(); ++i) {
    const Item& child = children[i];
    branch.min_x[i] = child.reach.min_x;
    branch.min_y[i] = child.reach.min_y;
    branch.max_x[i] = child.reach.max_x;
    branch.max_y[i] = child.reach.max_y;
    branch.min_z[i] = child.reach.min_z;
    branch.widest_z[i] = child.reach.widest_z;
    branch.taper[i] = child.reach.taper;
    branch.max_z[i] = child.reach.max_z;
    branch.first_sweep[i] = static_cast<std::int32_t>(child.first_sweep);
    branch.outdone_at[i] = static_cast<std::int32_t>(child.outdone_at);
    branch.child[i] = child.index;
    whole.outdone_at = std::max(whole.outdone_at, child.outdone_at);
    whole.reach.include(child.reach);
    whole.first_sweep = std::min(whole.first_sweep, child.first_sweep);
  }
  return whole;
}

}  // namespace grainforce::geometry
