#include "geometry/swept_volume.hpp"

#include "engagement/survey.hpp"

namespace grainforce::geometry {
namespace {

/// The last stretch of the arc being cut is left out of its wake: it cannot hide the front of the tool.
constexpr double kOwnWakeMm = 0.05;
/// At its very start a move stands in the wake of the one before, so it is examined from this far in.
constexpr double kStartInsetMm = 0.005;

float heading_of(Vec3 direction) { return quick_atan2(direction.y, direction.x); }

}  // namespace

SweptVolume::SweptVolume(const Stock& stock, const std::optional<StockAxis>& axis)
    : tree_(std::make_unique<SweepTree>(stock, axis)) {}
SweptVolume::~SweptVolume() = default;

std::size_t SweptVolume::sweeps_for(const Motion& motion, const Profile& tool) const {
  constexpr std::size_t kRoomOfChain = 4;  // While the stock turns, each sweep is a chain of its own.
  if (motion.path.bounds().min.z >= tree_->stock_over(motion.turn).max.z) return 1;
  const Division division = tree_->division_of(motion, tool);
  return division.sweeps_in(division.count) * (motion.turn.by_deg != 0 ? kRoomOfChain : 1);
}

void SweptVolume::reserve(std::size_t sweeps) { tree_->reserve(sweeps); }

std::uint32_t SweptVolume::add(const Motion& motion, const Profile& tool, bool lasts) {
  if (lasts) return tree_->add(motion, tool);
  const std::size_t first_chain = tree_->close_chain();
  const std::uint32_t number = tree_->add(motion, tool);
  tree_->forget_chains_from(first_chain);
  return number;
}

void SweptVolume::renew_stock() { tree_->renewed_chains = tree_->forget_chains_from(tree_->renewed_chains); }
void SweptVolume::finish() { tree_->finish(); }

bool SweptVolume::removes(Vec3 point) const {
  static const Profile any_tool = Profile::flat(1);
  static const Outline outline(any_tool);
  Stretch stretch{.tool = &outline,
                  .tips = {point, point},
                  .first_uncut = static_cast<std::uint32_t>(tree_->travel_mm.size() - 1),
                  .travel_mm = tree_->travel_mm.back() + kFar};
  if (const std::optional<StockAxis>& axis = tree_->axis) {
    // Windings are sought from over the axis, so the stock is turned to bring the point there.
    stretch.axis = &*axis;
    const Vec3 out = point - axis->through;
    if (const double radius_mm = axis->distance_mm(point); radius_mm > 0)
      stretch.angles.fill({out.z / radius_mm, -dot(out, axis->across()) / radius_mm});
    stretch.tips.fill(axis->turned(point, stretch.angles[kEnd].reversed()));
  }
  return is_tip_held(*tree_, stretch);
}

struct EngagementFinder::State {
  explicit State(const SweepTree& sweeps) : tree(sweeps) {}

  void place(const Curve& path, double from_t, double to_t);
  void turn_stock(const Motion& motion, const StockAxis& axis, double length_mm, double from_t, double to_t);
  void set_wake(std::uint32_t move, const Motion& motion, double length_mm, double t);
  bool meet_stock(Turn turn);
  void fill(When when, Engagement& engagement, double low_z, double high_z) const;

  const SweepTree& tree;
  std::optional<Outline> outline;
  Stretch stretch;
  Survey::Blank blank;
  Survey survey;
  StretchEngagement found;
};

void EngagementFinder::State::place(const Curve& path, double from_t, double to_t) {
  const auto set = [&](Engagement& engagement, double t) {
    engagement.tip = path.point_at(t);
    engagement.direction = path.is_arc() || t == from_t ? path.direction_at(t) : found.at_start.direction;
    engagement.arcs.clear();
    engagement.tilting = {};
  };
  set(found.at_start, from_t);
  set(found.at_end, to_t);
  set(found.somewhere, 0.5 * (from_t + to_t));
  found.throughout = found.somewhere;
  const Vec3 start = found.at_start.tip, middle = found.somewhere.tip, end = found.at_end.tip;
  const Vec3 steepest = std::ranges::min(found.at_start.direction, found.at_end.direction, {}, &Vec3::z);
  const double turn_rad = path.plane == Plane::xy ? path.sweep_rad * (to_t - from_t) : 0;
  stretch = {.tool = stretch.tool,
             .tips = {start, end},
             .run_mm = static_cast<float>(norm_xy(end - start)),
             .level_share = static_cast<float>(norm_xy(steepest)),
             .rising_share = static_cast<float>(steepest.z),
             .heading_rad = heading_of(turn_rad != 0 ? found.at_end.direction : found.somewhere.direction),
             .back = Offset::of(start - end)};
  found.turn_rad = turn_rad;
  if (turn_rad != 0) {
    stretch.turn_rad = turn_rad;
    stretch.turn = quick_sin_cos(stretch.turn_rad);
    stretch.centre = path.centre;
    stretch.bow_mm = (path.radius_mm() + stretch.tool->radius) * turn_rad * turn_rad / 8;
  } else if (path.is_arc() && stretch.run_mm > 0) {
    const double on_chord_z =
        std::lerp(start.z, end.z, std::min(1.0, norm_xy(middle - start) / stretch.run_mm));
    stretch.sag_mm = std::max(0.0, on_chord_z - middle.z);
  }
}

/// Adds to what place() has set, for a stock that has an axis.
void EngagementFinder::State::turn_stock(const Motion& motion, const StockAxis& axis, double length_mm,
                                         double from_t, double to_t) {
  const auto& [path, turn] = motion;
  stretch.axis = &axis;
  stretch.angles = {turn.at(from_t), turn.at(to_t)};
  stretch.stock_turn_rad = radians(turn.by_deg) * (to_t - from_t);
  stretch.tilt_rad = std::abs(stretch.stock_turn_rad);
  found.at_start.stock_angle = stretch.angles[kStart];
  found.at_end.stock_angle = stretch.angles[kEnd];
  found.somewhere.stock_angle = found.throughout.stock_angle = turn.at(0.5 * (from_t + to_t));
  if (turn.by_deg != 0) {
    // Even a single place tilts.
    stretch.tilt_rad = std::max(stretch.tilt_rad, 1e-9F);
    const Vec3 tilting = cross(axis.direction(), {0, 0, radians(turn.by_deg) / length_mm});
    for (const auto& [engagement, t] : {std::pair{&found.at_start, from_t},
                                        {&found.at_end, to_t},
                                        {&found.somewhere, 0.5 * (from_t + to_t)}}) {
      engagement->direction = velocity_over_stock(path, turn, axis, t) * (1 / length_mm);
      engagement->tilting = tilting;
    }
    found.throughout = found.somewhere;
    stretch.level_share = norm_xy(found.somewhere.direction);
    stretch.rising_share = std::min(found.at_start.direction.z, found.at_end.direction.z);
  }
  stretch.heading_rad = heading_of(found.somewhere.direction);
  const Vec3 tilting = found.somewhere.tilting;
  const auto [sine, cosine] = quick_sin_cos(stretch.heading_rad);
  stretch.tilting_ahead = tilting.x * cosine + tilting.y * sine;
  stretch.tilting_left = tilting.y * cosine - tilting.x * sine;
  const auto [start, end] = stretch.tips;
  const Vec3 back = axis.turned(start, stretch.angles[kStart].less(stretch.angles[kEnd])) - end;
  stretch.back = Offset::of(back);
  stretch.run_mm = turn.by_deg != 0 ? norm(back) : stretch.run_mm;
  // An eighth of the largest second derivative bounds how far a probe leaves the straight way.
  const double arc_rad = path.sweep_rad * (to_t - from_t);
  stretch.path_bow_mm = path.is_arc() ? path.radius_mm() * arc_rad * arc_rad / 8 : 0;
  const double turning_bow_mm =
      stretch.tilt_rad *
      (tree.swing.radius_mm * stretch.tilt_rad + 2 * norm(cross(axis.direction(), end - start))) / 8;
  stretch.bow_mm = stretch.path_bow_mm + turning_bow_mm;
  stretch.turn_rad = found.turn_rad = 0;
  stretch.turn = {0, 1};
}

/// Sets what has been cut when the tool is at `t` on a move.
void EngagementFinder::State::set_wake(std::uint32_t move, const Motion& motion, double length_mm, double t) {
  const Division division = tree.division_of(motion, *stretch.tool->profile);
  const double whole = std::max(0.0, std::floor((t - kOwnWakeMm / length_mm) * division.count));
  stretch.first_uncut = move + division.sweeps_in(static_cast<std::uint32_t>(whole));
  stretch.travel_mm = tree.travel_mm[stretch.first_uncut] + (t - whole / division.count) * length_mm;
}

/// Finds the stock under the tool; false where there is none.
bool EngagementFinder::State::meet_stock(Turn turn) {
  const Box bounds = tree.stock_over(turn);
  Box area{stretch.tips[kStart], stretch.tips[kStart]};
  area.include(stretch.tips[kEnd]);
  const double depth_mm = bounds.max.z - area.min.z + stretch.sag_mm;
  if (depth_mm < kSliverMm) return false;
  const double reach_mm = stretch.tool->profile->radius_at(depth_mm) + stretch.bow_mm;
  area = {area.min - Vec3{reach_mm, reach_mm, 0}, area.max + Vec3{reach_mm, reach_mm, depth_mm}};
  const Box over_stock{{std::max(area.min.x, bounds.min.x), std::max(area.min.y, bounds.min.y)},
                       {std::min(area.max.x, bounds.max.x), std::min(area.max.y, bounds.max.y)}};
  if (over_stock.min.x >= over_stock.max.x || over_stock.min.y >= over_stock.max.y) return false;
  const std::optional<Span> slab = tree.stock.slab_over(tree.axis ? tree.stock_bounds : over_stock);
  blank.span = slab && !tree.axis ? *slab : Span{bounds.min.z, bounds.max.z};
  blank.span.top_mm -= kSliverMm;
  blank.solid = slab || tree.is_round ? nullptr : &tree.stock;
  blank.faces.clear();
  append_stock_faces(tree, area, stretch, blank.faces);
  return true;
}

/// The stock's underside is seen from a tip at `bottom_z`, and its top from one at `top_z`.
void EngagementFinder::State::fill(When when, Engagement& engagement, double bottom_z, double top_z) const {
  const float share_before_end = when == at_end ? 0 : when == at_start ? 1 : 0.5F;
  survey.append_arcs(when, stretch.heading_rad - share_before_end * stretch.turn_rad,
                     {blank.span.bottom_mm - bottom_z, blank.span.top_mm - top_z}, engagement.arcs);
}

EngagementFinder::EngagementFinder(const SweptVolume& volume)
    : state_(std::make_unique<State>(*volume.tree_)) {}
EngagementFinder::~EngagementFinder() = default;

const StretchEngagement& EngagementFinder::find(std::uint32_t move, const Motion& motion, const Profile& tool,
                                                double from_t, double to_t) {
  State& s = *state_;
  if (!s.outline || s.outline->profile != &tool) s.stretch.tool = &s.outline.emplace(tool);
  const std::optional<StockAxis>& axis = s.tree.axis;
  const double length_mm =
      axis ? length_over_stock_mm(motion.path, motion.turn, *axis) : motion.path.length_mm();
  from_t = std::max(from_t, std::min(kStartInsetMm / length_mm, 0.5));
  to_t = std::max(from_t, to_t);
  s.place(motion.path, from_t, to_t);
  if (axis) s.turn_stock(motion, *axis, length_mm, from_t, to_t);
  s.found.stock_is_sampled = false;
  if (!s.meet_stock(axis ? motion.turn.part(from_t, to_t) : Turn{})) return s.found;
  s.set_wake(move, motion, length_mm, from_t);
  s.survey.run(s.tree, s.stretch, s.blank);
  s.found.stock_is_sampled = s.survey.has_asked_solid();
  const double start_z = s.stretch.tips[kStart].z, end_z = s.stretch.tips[kEnd].z;
  const auto [low_z, high_z] = std::minmax(start_z, end_z);
  s.fill(somewhere, s.found.somewhere, high_z, low_z - s.stretch.sag_mm);
  s.fill(throughout, s.found.throughout, low_z, high_z);
  s.fill(at_start, s.found.at_start, start_z, start_z);
  s.fill(at_end, s.found.at_end, end_z, end_z);
  return s.found;
}

std::size_t EngagementFinder::sweeps_tried() const { return state_->survey.sweeps_tried(); }

// Each arc is probed near its upper edge, which an earlier pass would reach first.
bool EngagementFinder::is_steady() const {
  constexpr float kInside = 0.97F;
  const State& s = *state_;
  if (s.tree.axis) return false;
  const float heading_rad = s.stretch.heading_rad - 0.5F * s.stretch.turn_rad;
  std::vector<Ring> rings;
  for (const EngagedArc& arc : s.found.throughout.arcs) {
    const float up_mm = 0.5F * kInside * arc.width_mm;
    const float from_rad = arc.from_rad + 0.5F * kInside * arc.from_slant_rad - heading_rad;
    const float angle_rad = arc.to_rad + 0.5F * kInside * arc.to_slant_rad - heading_rad - from_rad;
    rings.push_back({arc.radius_mm + up_mm * arc.cos_kappa, arc.height_mm + up_mm * arc.sin_kappa,
                     from_rad + 0.5F * (1 - kInside) * angle_rad, kInside * angle_rad / (kProbes - 1)});
  }
  return rings.empty() || !is_crossed(s.tree, s.stretch, rings);
}

}  // namespace grainforce::geometry
