#include "engagement/survey.hpp"

#include <bit>

namespace grainforce::geometry {
namespace {

// Between two rings the wood's edge is taken as straight. It may be off by this share of the length of
// outline in wood, which is what a tooth's force goes by, or else by this angle.
constexpr float kLengthTolerance = 0.012F;
constexpr float kAngleToleranceRad = 0.02F;
/// A narrow arc is at least this many times that angle.
constexpr float kAnglesInArc = 20;
/// In a plunge, or between the walls of a groove, the teeth's forces mostly cancel. There both must be this
/// many times as small.
constexpr float kOpposedStrictness = 3;
/// No band is narrower than this share of the outline that reaches into the stock.
constexpr float kLeastWidthShare = 1.0F / 200;
/// Wood that shows on neither ring is sought only in bands that are this many times as wide.
constexpr float kHiddenWidths = 5;
/// A round corner is taken in bands that turn no more than this.
constexpr float kWidestBandRad = 0.27F;
/// A joined band turns no more than this on a corner, and takes no more than this share of a flat or a cone.
constexpr float kWidestJoinedRad = 0.4F, kWidestJoinedShare = 0.42F;
/// Its edges are off by this share of the tolerance at most.
constexpr float kJoinedError = 0.7F;
/// The rings at a part's ends stand this share inside it, since at its very edge the tool grazes its own
/// wake.
constexpr float kInsetShare = 0.01F;
/// The rings on both sides of a step stand this far from it.
constexpr float kBesideStepMm = 1e-4F;

float angle_of(const WoodArcs& wood) {
  float angle_rad = 0;
  for (const auto [from_rad, to_rad] : wood.all()) angle_rad += to_rad - from_rad;
  return angle_rad;
}

Bits with_neighbours(Bits cells) { return (cells | cells << 1 | cells >> 1) & kAllGaps; }

bool is_on_both_sides(const WoodArcs& wood) {
  return wood.count > 1 && wood.arcs[wood.count - 1].to_rad - wood.arcs[0].from_rad > 2 * kHalfTurnRad / 3;
}

/// The probes that a sweep holds on either of two rings, and the cells between them.
Held held_between(Held below, Held above) {
  using Ends = decltype(Held::probes);
  return {std::bit_cast<Ends>(std::bit_cast<Bits>(below.probes) | std::bit_cast<Bits>(above.probes)),
          std::bit_cast<Ends>(std::bit_cast<Bits>(below.gaps) & std::bit_cast<Bits>(above.gaps))};
}

bool is_whole_ring(const WoodArcs& wood) { return angle_of(wood) > 1.999F * kHalfTurnRad; }

}  // namespace

void Survey::run(const SweepTree& tree, const Stretch& stretch, const Blank& blank) {
  stretch_ = &stretch;
  solid_ = blank.solid;
  has_asked_solid_ = false;
  tracer_.start(stretch, solid_);
  rings_.clear();
  held_.clear();
  chosen_.clear();
  bands_.clear();

  const Outline& tool = *stretch.tool;
  const auto [low_z, high_z] = std::minmax(stretch.tips[kStart].z, stretch.tips[kEnd].z);
  const auto bottom_mm = static_cast<float>(blank.span.bottom_mm - high_z);
  const auto top_mm = static_cast<float>(blank.span.top_mm - low_z) + stretch.sag_mm;
  if (top_mm <= 0) return;
  const float from_mm = tool.length_at(bottom_mm), to_mm = tool.length_at(top_mm);
  least_width_mm_ = kLeastWidthShare * std::min(to_mm, tool.length + tool.radius);
  const auto sift_nose = [&](Part part, float first_mm, float last_mm, float bands) {
    const float inset_mm = part == side ? kBesideStepMm : kInsetShare * (last_mm - first_mm);
    if (last_mm - first_mm < kSliverMm) return;
    sieves_[part].sift_nose(tree, stretch, blank.faces, first_mm + inset_mm, last_mm - inset_mm / 8,
                            static_cast<std::size_t>(bands));
    add_part(part, first_mm, last_mm);
  };
  const bool tilts = stretch.tilt_rad != 0;
  if ((tilts || stretch.rising_share < -1e-5F) && bottom_mm < 0) sift_nose(flat, 0, tool.flat, 4);
  // A rising tool cuts only where its surface is steeper than its path.
  const float climb_rad =
      stretch.rising_share > 0 && !tilts ? quick_atan2(stretch.rising_share, stretch.level_share) : 0;
  const float joint_mm = tool.flat + tool.corner * tool.joint_rad;
  if (tool.corner > 0) {
    const float first_mm = std::max(from_mm, tool.flat + tool.corner * climb_rad);
    const float last_mm = std::min(to_mm, joint_mm);
    const float bands = std::ceil((last_mm - first_mm) / (kWidestBandRad * tool.corner));
    sift_nose(corner, first_mm, last_mm, std::clamp<float>(bands, 3, Sieve::kMostBands));
  }
  if (tool.slope > 0 && climb_rad < tool.joint_rad)
    sift_nose(cone, std::max(from_mm, joint_mm), std::min(to_mm, tool.length), 5);
  if (stretch.axis != nullptr) {
    if (tilts || stretch.level_share > 1e-5F)
      sift_nose(side, std::max(from_mm, tool.length), to_mm,
                std::clamp<float>(std::ceil(top_mm - tool.height), 2, Sieve::kMostBands));
  } else if (stretch.level_share > 1e-5F && top_mm > tool.height) {
    sieves_[side].sift_side(tree, stretch, blank.faces, std::max(bottom_mm, tool.height), top_mm);
    add_part(side, 0, kFar);
  }
  refine();
  join_even_bands();
}

/// Every tool goes on upward, so on the cylinder there is wood only above wood.
Bits Survey::cells_above(std::uint32_t ring, Bits cells, Part part) const {
  return is_upright_side(part) && solid_ == nullptr ? cells & rings_[ring].wood.gaps : cells;
}

/// Traces the rings of the bands that the part's sieve left open.
void Survey::add_part(Part part, float from_mm, float to_mm) {
  const std::vector<OpenBand>& open = sieves_[part].bands;
  has_asked_solid_ = has_asked_solid_ || (solid_ != nullptr && !open.empty());
  Band band{.part = part,
            .first_chosen = static_cast<std::uint32_t>(chosen_.size()),
            .chosen_count = static_cast<std::uint32_t>(sieves_[part].sweeps.size())};
  for (std::uint32_t i = 0; i < band.chosen_count; ++i) chosen_.push_back(i);
  const auto ring_at = [&](float length_mm, std::size_t ring, Bits cells) {
    const Sieve& sieve = sieves_[part];
    const float height_mm = stretch_->tool->point_at(length_mm).height_mm;
    Band beside{.part = part, .cells = cells, .first_chosen = static_cast<std::uint32_t>(chosen_.size())};
    for (std::uint32_t i = 0; i < sieve.sweeps.size(); ++i) {
      const auto& [start, end] = sieve.sweeps[i].views;
      if ((sieve.held_probes[i].at_either[ring] & probes_beside(cells)) != 0 &&
          (stretch_->axis != nullptr || std::min(start.foot_mm, end.foot_mm) <= height_mm))
        chosen_.push_back(i);
    }
    beside.chosen_count = chosen_.size() - beside.first_chosen;
    return beside;
  };
  for (std::size_t i = 0; i < open.size(); ++i) {
    const bool follows = i > 0 && open[i - 1].to_mm == open[i].from_mm;
    const bool is_followed = i + 1 < open.size() && open[i].to_mm == open[i + 1].from_mm;
    band.lower = follows ? band.upper
                         : add_ring(ring_at(open[i].from_mm, open[i].ring, open[i].cells), open[i].from_mm);
    band.cells = cells_above(band.lower, open[i].cells, part);
    if (band.cells == 0) return;
    band.known = with_neighbours(band.cells);
    band.upper = add_ring_like(
        band.lower,
        ring_at(open[i].to_mm, open[i].ring + 1, band.cells | (is_followed ? open[i + 1].cells : 0)),
        open[i].to_mm);
    if (part != side) {
      const float inset_mm = 1.5F * kInsetShare * (to_mm - from_mm);
      if (open[i].from_mm < from_mm + inset_mm) rings_[band.lower].length_mm = from_mm;
      if (open[i].to_mm > to_mm - inset_mm) rings_[band.upper].length_mm = to_mm;
    }
    add_band(band);
  }
}

std::uint32_t Survey::add_ring(const Band& band, float length_mm) {
  const std::vector<NearSweep>& sweeps = sieves_[band.part].sweeps;
  TracedRing& traced = rings_.emplace_back(*stretch_, length_mm, held_.size());
  const std::span<const std::uint32_t> chosen = chosen_of(band);
  tracer_.trace(traced.ring, band.cells, sweeps, chosen, traced.wood);
  if (sieves_[band.part].starts_in_air)
    traced.wood.arcs[at_start].count = traced.wood.arcs[throughout].count = 0;
  held_.resize(held_.size() + sweeps.size());
  for (std::size_t i = 0; i < chosen.size(); ++i) held_[traced.first_held + chosen[i]] = tracer_.held()[i];
  return rings_.size() - 1;
}

/// On the cylinder, between upright walls, one ring is as good as another.
std::uint32_t Survey::add_ring_like(std::uint32_t other, const Band& band, float length_mm) {
  if (!is_upright_side(band.part) || solid_ != nullptr) return add_ring(band, length_mm);
  const float height_mm = stretch_->tool->point_at(length_mm).height_mm;
  const auto [low_mm, high_mm] = std::minmax(height_mm, rings_[other].ring.height_mm);
  for (const std::uint32_t i : chosen_of(band)) {
    const NearSweep& sweep = sieves_[side].sweeps[i];
    const float full_mm = sweep.tool != nullptr ? sweep.tool->height + sweep.steepness * sweep.run_mm : 0;
    for (const NearSweep::View& view : sweep.views) {
      if (view.foot_mm + full_mm > low_mm && view.foot_mm <= high_mm) return add_ring(band, length_mm);
    }
  }
  TracedRing& traced = rings_.emplace_back(TracedRing(rings_[other]));
  traced.length_mm = length_mm;
  traced.ring.height_mm = height_mm;
  return rings_.size() - 1;
}

/// Closes the cells that one sweep holds, and keeps the band if any stay open.
void Survey::add_band(Band band) {
  const TracedRing &lower = rings_[band.lower], &upper = rings_[band.upper];
  const Held *below = held_.data() + lower.first_held, *above = held_.data() + upper.first_held;
  const std::vector<NearSweep>& sweeps = sieves_[band.part].sweeps;
  band.cells = cells_above(band.lower, band.cells, band.part);
  if (between_.size() < band.chosen_count) between_.resize(band.chosen_count);
  for (std::uint32_t k = 0; k < band.chosen_count; ++k) {
    const std::uint32_t i = chosen_[band.first_chosen + k];
    between_[k] = held_between(below[i], above[i]);
    band.cells &= ~closed_by(sweeps[i], between_[k]);
  }
  if (const Bits bare = band.cells & ~(lower.wood.gaps | upper.wood.gaps); solid_ != nullptr && bare != 0) {
    Ring between = Ring::across_front(*stretch_, 0.5F * (lower.length_mm + upper.length_mm));
    between.height_mm = lower.ring.height_mm;
    band.cells &= ~tracer_.gaps_outside_solid(between, bare, upper.ring.height_mm);
  }
  if (band.cells == 0) return;
  const auto first = static_cast<std::uint32_t>(chosen_.size());
  Deciders deciders(band.cells, {between_.data(), band.chosen_count});
  chosen_.resize(first + band.chosen_count);
  std::uint32_t count = 0;
  for (std::uint32_t k = 0; k < band.chosen_count; ++k) {
    chosen_[first + count] = chosen_[band.first_chosen + k];
    count += deciders.needs(between_[k]) ? 1 : 0;
  }
  band.first_chosen = first;
  band.chosen_count = count;
  bands_.push_back(band);
}

/// How many times the tolerance it is, if an edge that runs `shift_rad` across a band is `off_rad` out.
float Survey::error_of(const Band& band, float off_rad, float shift_rad, float arc_rad) const {
  // A straight tooth can lie along a narrow arc, whatever the width of the others.
  const float per_rad = std::max(per_rad_, kAnglesInArc / std::max(arc_rad, 2 * kAngleToleranceRad));
  const float width_mm = rings_[band.upper].length_mm - rings_[band.lower].length_mm;
  const float off_mm = width_mm * off_rad / (std::max(shift_rad, 2 * off_rad) + 1e-20F);
  return (is_opposed_ || (band.part == flat && stretch_->tilt_rad == 0) ? kOpposedStrictness : 1) *
         std::min(off_mm * (band.part == flat ? per_flat_mm_ : per_mm_), off_rad * per_rad);
}

// How far an edge can leave the straight line follows from how it runs in the bands on both sides.
float Survey::doubt_of(std::size_t place) const {
  const Band& band = coarser_[place];
  const TracedRing &lower = rings_[band.lower], &upper = rings_[band.upper];
  const float width_mm = upper.length_mm - lower.length_mm;
  const WoodArcs &below = lower.wood.arcs[somewhere], &above = upper.wood.arcs[somewhere];
  const float if_unknown = error_of(band, 1, 0);
  if (below.count != above.count || is_whole_ring(below) != is_whole_ring(above)) return if_unknown;
  // Mostly an open cell far from any wood lies where two sweeps overlap.
  const Bits with_wood = lower.wood.gaps | upper.wood.gaps;
  if ((band.cells & ~with_neighbours(with_wood)) != 0)
    return std::min(if_unknown, width_mm / (kHiddenWidths * least_width_mm_));
  float doubt = 0;
  for (std::uint32_t i = 0; i < below.count; ++i) {
    const float arc_rad = std::max(below.arcs[i].to_rad - below.arcs[i].from_rad,
                                   above.arcs[i].to_rad - above.arcs[i].from_rad);
    for (const auto end : {&WoodArcs::Arc::from_rad, &WoodArcs::Arc::to_rad}) {
      const float shift_rad = above.arcs[i].*end - below.arcs[i].*end;
      if (std::abs(shift_rad) < 1e-3F) continue;
      const auto turn_toward = [&](std::size_t other) {
        if (other >= coarser_.size() || coarser_[other].part != band.part) return -1.0F;
        const TracedRing &from = rings_[coarser_[other].lower], &to = rings_[coarser_[other].upper];
        const WoodArcs &first = from.wood.arcs[somewhere], &second = to.wood.arcs[somewhere];
        if (first.count != below.count || second.count != below.count) return -1.0F;
        return std::abs(shift_rad - (second.arcs[i].*end - first.arcs[i].*end) * width_mm /
                                        (to.length_mm - from.length_mm + 1e-9F));
      };
      float before_rad = turn_toward(place - 1), after_rad = turn_toward(place + 1);
      // With no such band on one side, a sharp turn on the other may hide a point of wood.
      const float unknown_rad = std::max({std::abs(shift_rad) / 2, before_rad, after_rad});
      if (before_rad < 0) before_rad = unknown_rad;
      if (after_rad < 0) after_rad = unknown_rad;
      // Beside a sharp turn, a curve the other way can mask a point.
      const float off_rad = std::max(before_rad * after_rad / (before_rad + after_rad + 1e-20F),
                                     std::max(before_rad, after_rad) / 16);
      // An edge that runs across a whole gap may well be the edges of two sweeps.
      const float unseen_rad = std::abs(shift_rad) > lower.ring.step_rad ? std::abs(shift_rad) / 3 : 0;
      doubt = std::max(doubt, error_of(band, std::max(off_rad, unseen_rad), std::abs(shift_rad), arc_rad));
    }
  }
  return doubt;
}

/// The height of the level floor that is nearest to the band's middle, if it holds one.
std::optional<float> Survey::step_in(const Band& band) const {
  const float low_mm = rings_[band.lower].ring.height_mm, high_mm = rings_[band.upper].ring.height_mm;
  const float middle_mm = 0.5F * (low_mm + high_mm);
  std::optional<float> step_mm;
  float nearest_mm = middle_mm - low_mm - 2 * kBesideStepMm;
  for (const std::uint32_t i : chosen_of(band)) {
    const NearSweep& sweep = sieves_[band.part].sweeps[i];
    for (const NearSweep::View& view : sweep.views) {
      const float floor_mm = view.foot_mm * view.tilt.cosine;
      if (!sweep.leaves_step(view) || std::abs(floor_mm - middle_mm) >= nearest_mm) continue;
      step_mm = floor_mm;
      nearest_mm = std::abs(floor_mm - middle_mm);
    }
  }
  return step_mm;
}

/// Adds the band's two parts, or else returns false. A step is cheap to place exactly, so less doubt will do.
bool Survey::split(Band& band, float doubt) {
  const float from_mm = rings_[band.lower].length_mm, to_mm = rings_[band.upper].length_mm;
  // A floor that is tilted makes no step, and a thin layer over it must be measured by halving.
  if (doubt < 0.1F || to_mm - from_mm < least_width_mm_ / (stretch_->axis != nullptr ? 8 : 1)) return false;
  const std::optional<float> step_mm = band.is_stepless ? std::nullopt : step_in(band);
  band.is_stepless = !step_mm;
  Band below = band, above = band;
  if (step_mm) {
    below.upper = add_ring_like(band.lower, band, stretch_->tool->length_at(*step_mm - kBesideStepMm));
    above.lower = add_ring_like(band.upper, band, stretch_->tool->length_at(*step_mm + kBesideStepMm));
  } else if (doubt > 1) {
    // Where the front narrows quickly, the new ring's probes do not lie between those of the other two.
    const Ring &lower = rings_[band.lower].ring, &upper = rings_[band.upper].ring;
    if (std::abs(upper.first_rad - lower.first_rad) > lower.step_rad / 4)
      below.cells = above.cells = with_neighbours(band.cells) & band.known;
    below.upper = above.lower = add_ring(below, 0.5F * (from_mm + to_mm));
  } else {
    return false;
  }
  add_band(below);
  add_band(above);
  return true;
}

void Survey::set_tolerances() {
  in_wood_mm_ = 1e-20F;
  float flat_mm = 0, groove_mm = 0;
  EdgeInWood edge;
  for (const Band& band : bands_) {
    const float half_mm = (rings_[band.upper].length_mm - rings_[band.lower].length_mm) / 2;
    for (const std::uint32_t ring : {band.lower, band.upper}) {
      const WoodArcs& wood = rings_[ring].wood.arcs[somewhere];
      if (wood.count == 0) continue;
      in_wood_mm_ += half_mm;
      flat_mm += band.part == flat ? half_mm : 0;
      groove_mm += is_on_both_sides(wood) ? half_mm : 0;
      edge.add(half_mm, angle_of(wood));
    }
  }
  is_opposed_ = stretch_->level_share < 0.3F || groove_mm > in_wood_mm_ / 2;
  per_flat_mm_ = 1 / (kLengthTolerance * edge.even_length_mm() + 1e-20F);
  // On a ramp the flat end takes thin chips, so its length excuses little error elsewhere.
  per_mm_ = per_flat_mm_ / (1 - 0.75F * flat_mm / in_wood_mm_);
  per_rad_ = 1 / std::min(kAngleToleranceRad, (edge.area_mm_rad / in_wood_mm_ + 1e-6F) / kAnglesInArc);
}

void Survey::refine() {
  for (bool has_split = true; has_split;) {
    set_tolerances();
    has_split = false;
    coarser_.swap(bands_);
    bands_.clear();
    for (std::size_t i = 0; i < coarser_.size(); ++i) {
      Band& band = coarser_[i];
      if (split(band, doubt_of(i))) {
        has_split = true;
      } else {
        bands_.push_back(band);
      }
    }
  }
}

/// How many times the tolerance the ring between two bands lies off the straight line across both.
float Survey::error_if_joined(const Band& below, const Band& above) const {
  const Outline& tool = *stretch_->tool;
  const TracedRing &lower = rings_[below.lower], &middle = rings_[below.upper], &upper = rings_[above.upper];
  const float width_mm = upper.length_mm - lower.length_mm;
  const float widest_mm = above.part == corner ? kWidestJoinedRad * tool.corner
                          : above.part == side ? kFar
                                               : kWidestJoinedShare * std::min(in_wood_mm_, tool.length);
  if (below.upper != above.lower || width_mm > widest_mm) return kFar;
  const float share = (middle.length_mm - lower.length_mm) / width_mm;
  const Band joined{above.part, below.lower, above.upper};
  float error = 0;
  for (std::size_t when = 0; when < kWhens; ++when) {
    const WoodArcs &a = lower.wood.arcs[when], &b = middle.wood.arcs[when], &c = upper.wood.arcs[when];
    if (a.count != b.count || b.count != c.count) {
      if (when == somewhere || error_of(joined, 1, 0) > 4) return kFar;
      continue;
    }
    for (std::uint32_t i = 0; i < b.count; ++i) {
      for (const auto end : {&WoodArcs::Arc::from_rad, &WoodArcs::Arc::to_rad}) {
        const float shift_rad = c.arcs[i].*end - a.arcs[i].*end;
        const float off_rad = std::abs(a.arcs[i].*end + share * shift_rad - b.arcs[i].*end);
        const float own = error_of(joined, off_rad, std::abs(shift_rad),
                                   when == somewhere ? b.arcs[i].to_rad - b.arcs[i].from_rad : kFar);
        if (own > (when == somewhere ? kJoinedError : 2)) return kFar;
        error = std::max(error, when == somewhere ? own : 0);
      }
    }
  }
  return error;
}

// The kernel's work grows with the bands. Along a curved edge, the errors of one join after another add up to
// twice that of the whole.
void Survey::join_even_bands() {
  std::size_t kept = 0;
  float errors = 0;
  for (const Band& band : bands_) {
    errors += kept > 0 ? error_if_joined(bands_[kept - 1], band) : kFar;
    if (errors <= 2 * kJoinedError) {
      bands_[kept - 1].upper = band.upper;
    } else {
      bands_[kept++] = band;
      errors = 0;
    }
  }
  bands_.resize(kept);
}

// Where two rings have as many arcs, those are joined. Otherwise each ring stands for its half of the band.
void Survey::append_arcs(When when, float heading_rad, Span heights, std::vector<EngagedArc>& arcs) const {
  if (heights.top_mm <= 0 || bands_.empty()) return;
  const Outline& tool = *stretch_->tool;
  const float least_mm = heights.bottom_mm < 0 ? 0 : tool.length_at(heights.bottom_mm);
  const float most_mm = tool.length_at(heights.top_mm);
  const auto append = [&](float from_mm, float to_mm, const WoodArcs& below, const WoodArcs& above) {
    const float low_mm = std::max(from_mm, least_mm), high_mm = std::min(to_mm, most_mm);
    if (high_mm <= low_mm || below.count == 0) return;
    const Outline::Point point = tool.point_at(0.5F * (low_mm + high_mm));
    const float middle = (0.5F * (low_mm + high_mm) - from_mm) / (to_mm - from_mm);
    const float share = (high_mm - low_mm) / (to_mm - from_mm);
    for (std::uint32_t i = 0; i < below.count; ++i) {
      const float from_slant_rad = above.arcs[i].from_rad - below.arcs[i].from_rad;
      const float to_slant_rad = above.arcs[i].to_rad - below.arcs[i].to_rad;
      arcs.push_back({heading_rad + below.arcs[i].from_rad + middle * from_slant_rad,
                      heading_rad + below.arcs[i].to_rad + middle * to_slant_rad, point.radius_mm,
                      point.height_mm, high_mm - low_mm, point.sin_kappa, point.cos_kappa,
                      share * from_slant_rad, share * to_slant_rad});
    }
  };
  for (const Band& band : bands_) {
    const TracedRing &lower = rings_[band.lower], &upper = rings_[band.upper];
    const WoodArcs &below = lower.wood.arcs[when], &above = upper.wood.arcs[when];
    if (below.count == above.count) {
      append(lower.length_mm, upper.length_mm, below, above);
    } else if (when == throughout && lower.wood.arcs[somewhere].count == upper.wood.arcs[somewhere].count) {
      // No band is halved for this change alone, so the lesser wood must stand for all of it.
      const WoodArcs& lesser = angle_of(below) < angle_of(above) ? below : above;
      append(lower.length_mm, upper.length_mm, lesser, lesser);
    } else {
      const float middle_mm = 0.5F * (lower.length_mm + upper.length_mm);
      append(lower.length_mm, middle_mm, below, below);
      append(middle_mm, upper.length_mm, above, above);
    }
  }
}

}  // namespace grainforce::geometry
