#include "geometry/swept_volume.hpp"

#include "engagement/nose_survey.hpp"
#include "engagement/side_survey.hpp"
#include "engagement/steadiness.hpp"

namespace grainforce::geometry {
namespace {

constexpr int kRingsOnFlat = 5;
constexpr int kRingsOnFlank = 8;

/// The length along the outline below which a rising tool cuts nothing, as its surface faces away.
double lowest_cutting_mm(const Profile& tool, Vec3 direction) {
  if (direction.z <= 0) return tool.flat_radius_mm();
  const double level = norm_xy(direction);
  if (level < 1e-6 || (tool.cone_slope() > 0 && direction.z >= tool.cone_slope() * level)) return kInfinity;
  return tool.flat_radius_mm() + tool.corner_radius_mm() * std::atan2(direction.z, level);
}

}  // namespace

SweptVolume::SweptVolume(const Stock& stock) : tree_(std::make_unique<SweepTree>(stock)) {}

SweptVolume::~SweptVolume() = default;

void SweptVolume::reserve(std::size_t moves) { tree_->reserve(moves); }

std::uint32_t SweptVolume::add(const Curve& path, const Profile& tool) { return tree_->add(path, tool); }

void SweptVolume::finish() { tree_->finish(); }

struct EngagementFinder::State {
  explicit State(const SweepTree& sweeps) : tree(sweeps) {}

  bool meet_stock();
  void start_surveys();

  const SweepTree& tree;
  Place place;
  Probes probes{};
  Hints hints;
  NoseSurvey flat;
  NoseSurvey flank;
  SideSurvey side;
};

/// Finds the stock under the tool; false where there is none.
bool EngagementFinder::State::meet_stock() {
  const Box& bounds = tree.stock_bounds;
  const Vec3& tip = place.tip;
  if (tip.z > bounds.max.z - kSliverMm) return false;
  const double radius = place.tool->radius_at(bounds.max.z - tip.z);
  const Box area{tip - Vec3{radius, radius, 0}, tip + Vec3{radius, radius, 0}};
  if (area.min.x >= bounds.max.x || area.max.x <= bounds.min.x || area.min.y >= bounds.max.y ||
      area.max.y <= bounds.min.y) {
    return false;
  }
  const std::optional<Span> slab = tree.stock.slab_over(area);
  const Span span = slab.value_or(Span{bounds.min.z, bounds.max.z});
  place.stock = &tree.stock;
  place.is_slab = slab.has_value();
  place.stock_span = {span.bottom_mm - tip.z, span.top_mm - tip.z};
  return place.stock_span.top_mm >= kSliverMm;
}

void EngagementFinder::State::start_surveys() {
  const Profile& tool = *place.tool;
  const Span& span = place.stock_span;
  const bool flat_cuts = place.direction.z < -1e-6 && span.bottom_mm <= 0;
  flat.start(place, 0, flat_cuts ? tool.flat_radius_mm() : 0, kRingsOnFlat);
  flank.start(place, std::max(lowest_cutting_mm(tool, place.direction), tool.length_at(span.bottom_mm)),
              std::min(tool.nose_length_mm(), tool.length_at(span.top_mm)), kRingsOnFlank);
  side.start(place);
}

EngagementFinder::EngagementFinder(const SweptVolume& volume)
    : state_(std::make_unique<State>(*volume.tree_)) {}

EngagementFinder::~EngagementFinder() = default;

void EngagementFinder::find(std::uint32_t move, const Curve& path, const Profile& tool, double t,
                            Engagement& engagement) {
  State& s = *state_;
  engagement.tip = path.point_at(t);
  engagement.direction = path.direction_at(t);
  engagement.arcs.clear();
  s.place = {move, &path, &tool, t, engagement.tip, engagement.direction};
  if (!s.meet_stock()) return;
  s.place.heading_rad =
      std::atan2(static_cast<float>(engagement.direction.y), static_cast<float>(engagement.direction.x));
  s.start_surveys();
  for (int round = 0;; ++round) {
    s.probes.count = 0;
    s.side.ask(s.probes);
    s.flank.ask(s.probes);
    s.flat.ask(s.probes);
    if (s.probes.count == 0) break;
    const Hints useful = cut_probes(s.tree, s.place, s.hints, s.probes);
    if (round == 0) s.hints = useful;
    s.side.read(s.probes);
    s.flank.read(s.probes);
    s.flat.read(s.probes);
  }
  s.flat.append_arcs(engagement.arcs);
  s.flank.append_arcs(engagement.arcs);
  s.side.append_arcs(engagement.arcs);
}

double EngagementFinder::steady_distance_mm(const Engagement& engagement) const {
  // What clears the nose may stand as high as the nose does.
  const Place& place = state_->place;
  double top_mm = std::min(place.tool->nose_height_mm(), state_->tree.stock_bounds.max.z - place.tip.z);
  for (const EngagedArc& arc : engagement.arcs) top_mm = std::max<double>(top_mm, arc.top_mm());
  return geometry::steady_distance_mm(state_->tree, place, top_mm);
}

}  // namespace grainforce::geometry
