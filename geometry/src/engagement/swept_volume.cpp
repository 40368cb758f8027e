#include "geometry/swept_volume.hpp"

#include "base/quick_angles.hpp"
#include "engagement/level_side.hpp"
#include "engagement/nose_survey.hpp"
#include "engagement/side_survey.hpp"
#include "engagement/steadiness.hpp"

namespace grainforce::geometry {
namespace {

constexpr int kRingsOnFlat = 5;
constexpr int kRingsOnFlank = 8;
/// The last stretch of the arc being cut is left out: it cannot hide the front of the tool.
constexpr double kOwnWakeMm = 0.05;

/// The length along the outline below which a rising tool cuts nothing, as its surface faces away.
double lowest_cutting_mm(const Profile& tool, Vec3 direction) {
  if (direction.z <= 0) return tool.flat_radius_mm();
  const double level = norm_xy(direction);
  if (level < 1e-6 || (tool.cone_slope() > 0 && direction.z >= tool.cone_slope() * level)) return kInfinity;
  return tool.flat_radius_mm() + tool.corner_radius_mm() * quick_atan2(direction.z, level);
}

}  // namespace

Column Place::column_at(float x_mm, float y_mm) const {
  const auto column_from = [&](Vec3 offset) {
    Column column = stock->column_at(tip.x + offset.x, tip.y + offset.y);
    for (int i = 0; i < column.count; ++i)
      column.spans[i] = {column.spans[i].bottom_mm - tip.z - offset.z,
                         column.spans[i].top_mm - tip.z - offset.z};
    return column;
  };
  const Vec3 now{x_mm, y_mm, 0};
  if (!stretch) return column_from(now);
  const Vec3 start{x_mm * stretch->cosine - y_mm * stretch->sine + stretch->shift.x,
                   y_mm * stretch->cosine + x_mm * stretch->sine + stretch->shift.y, stretch->shift.z};
  Span hull{kInfinity, -kInfinity};
  for (const Vec3 offset : {start, (start + now) * 0.5, now}) {
    const Column column = column_from(offset);
    if (column.count == 0) continue;
    hull = {std::min(hull.bottom_mm, column.spans[0].bottom_mm),
            std::max(hull.top_mm, column.spans[column.count - 1].top_mm)};
  }
  return {{hull}, hull.bottom_mm < hull.top_mm ? 1 : 0};
}

SweptVolume::SweptVolume(const Stock& stock) : tree_(std::make_unique<SweepTree>(stock)) {}

SweptVolume::~SweptVolume() = default;

std::size_t SweptVolume::sweeps_for(const Curve& path) {
  const Division division = division_of(path);
  return division.sweeps_in(division.count);
}

void SweptVolume::reserve(std::size_t sweeps) { tree_->reserve(sweeps); }

std::uint32_t SweptVolume::add(const Curve& path, const Profile& tool) { return tree_->add(path, tool); }

void SweptVolume::finish() { tree_->finish(); }

struct EngagementFinder::State {
  explicit State(const SweepTree& sweeps) : tree(sweeps) {}

  void go_to(const Curve& path, const Profile& tool, double t);
  void set_wake(std::uint32_t move, const Curve& path, double t);
  bool meet_stock();
  void survey(double ahead_mm);
  void survey_nose();
  void survey_side();
  Engagement engagement_of(std::span<const Trace> found);

  const SweepTree& tree;
  Place place;
  std::optional<Outline> outline;
  PointProbes points{};
  ColumnProbes columns{};
  Leads nose_leads;
  Leads side_leads;
  std::vector<Trace> traces;
  NosePoints nose;
  NoseSurvey flat;
  NoseSurvey flank;
  SideSurvey side;
  LevelSide level_side;
};

void EngagementFinder::State::go_to(const Curve& path, const Profile& tool, double t) {
  if (!outline || outline->profile != &tool) place.outline = &outline.emplace(tool);
  place.tip = path.point_at(t);
  place.direction = path.direction_at(t);
  place.stretch.reset();
}

/// Sets what has been cut when the tool is at `t` on a move.
void EngagementFinder::State::set_wake(std::uint32_t move, const Curve& path, double t) {
  place.sweep = move;
  place.own_arc.reset();
  if (!path.is_arc()) {
    place.travel_mm = tree.travel_mm[move] + t * (tree.travel_mm[move + 1] - tree.travel_mm[move]);
    return;
  }
  const Division division = division_of(path);
  const std::uint32_t count = division.count;
  const double length_mm = path.length_mm();
  const double whole = std::max(0.0, std::floor((t - kOwnWakeMm / length_mm) * count));
  place.sweep += division.sweeps_in(static_cast<std::uint32_t>(whole));
  place.travel_mm = tree.travel_mm[place.sweep] + (t - whole / count) * length_mm;
  // Within a quarter turn on an arc wider than the tool, only the tool's back is in its own wake.
  if (!division.into_chords && path.radius_mm() < place.tool().radius_mm())
    place.own_arc = path.part(whole / count, t);
}

/// Finds the stock under the tool; false where there is none.
bool EngagementFinder::State::meet_stock() {
  const Box& bounds = tree.stock_bounds;
  Box tips{place.tip, place.tip};
  if (const auto& back = place.stretch) tips.include(place.tip + back->shift.vec3());
  if (tips.min.z > bounds.max.z - kSliverMm) return false;
  const double radius = place.tool().radius_at(bounds.max.z - tips.min.z);
  const Box area{tips.min - Vec3{radius, radius, 0}, tips.max + Vec3{radius, radius, 0}};
  if (area.min.x >= bounds.max.x || area.max.x <= bounds.min.x || area.min.y >= bounds.max.y ||
      area.max.y <= bounds.min.y) {
    return false;
  }
  const std::optional<Span> slab = tree.stock.slab_over(area);
  const Span span = slab.value_or(Span{bounds.min.z, bounds.max.z});
  place.stock = &tree.stock;
  // Over a long stretch a few columns could miss some wood, so the stock is taken to fill its bounds.
  place.is_slab = slab.has_value() || norm_xy(tips.max - tips.min) > std::max(2 * radius, 1.0);
  place.stock_span = {span.bottom_mm - tips.max.z, span.top_mm - tips.min.z};
  return place.stock_span.top_mm >= kSliverMm;
}

void EngagementFinder::State::survey_nose() {
  const Profile& tool = place.tool();
  const Span& span = place.stock_span;
  const bool flat_cuts = place.direction.z < -1e-6 && span.bottom_mm <= 0;
  if (!flat_cuts && tool.nose_height_mm() == 0) return;
  flat.start(place, 0, flat_cuts ? tool.flat_radius_mm() : 0, kRingsOnFlat);
  flank.start(place, std::max(lowest_cutting_mm(tool, place.direction), tool.length_at(span.bottom_mm)),
              std::min(tool.nose_length_mm(), tool.length_at(span.top_mm)), kRingsOnFlank);
  points.ring_step_mm = 0;
  for (Round round = Round::first; !flank.is_done() || !flat.is_done(); round = Round::later) {
    points.clear();
    flank.ask(points);
    flat.ask(points);
    const bool has_new_rings = flank.has_new_rings() || flat.has_new_rings();
    if (points.count > 0) cut_probes(tree, place, has_new_rings ? round : Round::in_gaps, points, nose_leads);
    flank.read(points);
    flat.read(points);
  }
  flat.append_traces(traces);
  flank.append_traces(traces);
}

void EngagementFinder::State::survey_side() {
  side.start(place);
  for (Round round = Round::first;; round = Round::in_gaps) {
    columns.clear();
    side.ask(columns);
    if (columns.count == 0) break;
    cut_probes(tree, place, round, columns, side_leads);
    side.read(columns);
  }
  side.append_traces(traces);
}

/// The path goes straight on for `ahead_mm`.
void EngagementFinder::State::survey(double ahead_mm) {
  place.heading_rad = quick_atan2(place.direction.y, place.direction.x);
  survey_nose();
  if (norm_xy(place.direction) <= 1e-6 || place.stock_span.top_mm <= place.side_floor_mm() + kSliverMm)
    return;
  if (!level_side.survey(tree, place, ahead_mm, traces)) survey_side();
}

Engagement EngagementFinder::State::engagement_of(std::span<const Trace> found) {
  Engagement engagement{place.tip, place.direction, {}};
  engagement.arcs.reserve(found.size());
  while (!found.empty() && found[0].along_mm >= 0) {
    for (nose.count = 0;
         nose.count < std::min(found.size(), NosePoints::kMost) && found[nose.count].along_mm >= 0;
         ++nose.count)
      nose.length_mm[nose.count] = found[nose.count].along_mm;
    nose.find(*place.outline, 1, 0);
    for (std::size_t i = 0; i < nose.count; ++i) {
      engagement.arcs.push_back({found[i].from_rad, found[i].to_rad, nose.radius_mm[i], nose.height_mm[i],
                                 found[i].width_mm, nose.sin_kappa[i], nose.cos_kappa[i]});
    }
    found = found.subspan(nose.count);
  }
  for (const Trace& trace : found)
    engagement.arcs.push_back(
        {trace.from_rad, trace.to_rad, place.outline->radius, -trace.along_mm, trace.width_mm});
  return engagement;
}

EngagementFinder::EngagementFinder(const SweptVolume& volume)
    : state_(std::make_unique<State>(*volume.tree_)) {}

EngagementFinder::~EngagementFinder() = default;

Engagement EngagementFinder::find_over(std::uint32_t move, const Curve& path, const Profile& tool,
                                       double from_t, double to_t) {
  State& s = *state_;
  s.go_to(path, tool, to_t);
  if (from_t < to_t) {
    const double turn_rad = path.plane == Plane::xy ? path.sweep_rad * (from_t - to_t) : 0;
    const SinCos turn = turn_rad == 0 ? SinCos{0, 1} : quick_sin_cos(wrapped_rad(turn_rad));
    s.place.stretch = {turn.cosine, turn.sine, Offset::of(path.point_at(from_t) - s.place.tip)};
  }
  s.traces.clear();
  if (s.meet_stock()) {
    s.set_wake(move, path, from_t);
    s.survey(path.is_arc() ? 0 : norm_xy(path.to - s.place.tip));
  }
  return s.engagement_of(s.traces);
}

std::span<const Trace> EngagementFinder::traces() const { return state_->traces; }

Engagement EngagementFinder::from_traces(const Curve& path, const Profile& tool, double to_t,
                                         std::span<const Trace> traces) {
  state_->go_to(path, tool, to_t);
  return state_->engagement_of(traces);
}

double EngagementFinder::steady_distance_mm(std::uint32_t move, const Curve& path, const Profile& tool,
                                            double t, const Engagement& engagement) {
  if (path.is_arc() || path.from.z != path.to.z) return 0;
  State& s = *state_;
  s.go_to(path, tool, t);
  s.set_wake(move, path, t);
  // What clears the nose may stand as high as the nose does.
  double top_mm = std::min(tool.nose_height_mm(), s.tree.stock_bounds.max.z - s.place.tip.z);
  for (const EngagedArc& arc : engagement.arcs) top_mm = std::max<double>(top_mm, arc.top_mm());
  return geometry::steady_distance_mm(s.tree, s.place, top_mm, norm(path.to - s.place.tip));
}

}  // namespace grainforce::geometry
