#include "engagement/nose_survey.hpp"

#include <bit>

namespace grainforce::geometry {
namespace {

constexpr int kProbesOnRing = 16;
constexpr std::uint32_t kGapsOnRing = (1U << (kProbesOnRing - 1)) - 1;
/// The outermost rings and probes stand this share inside their range, where thin cuts touch.
constexpr float kInset = 0.01F;
constexpr int kMostRounds = 4;
constexpr std::size_t kMostRings = 40;
/// A gap between rings is searched while it could hide this share of the engaged area.
constexpr float kAreaTolerance = 0.07F;
/// Likewise for the engaged length of the outline.
constexpr float kEdgeTolerance = 0.15F;
/// The engaged part of the outline is summed in at least this many bands.
constexpr float kFewestBands = 5;

/// Of 16 bits. Outside the vector code std::popcount is a library call.
int count_bits(std::uint32_t bits) {
  static constexpr auto kInByte = [] {
    std::array<std::uint8_t, 256> counts{};
    for (unsigned byte = 0; byte < counts.size(); ++byte) counts[byte] = std::popcount(byte);
    return counts;
  }();
  return kInByte[bits & 0xFFU] + kInByte[bits >> 8];
}

bool holds(const Column& column, double z_mm) {
  return std::any_of(column.spans.begin(), column.spans.begin() + column.count, [&](const Span& span) {
    return z_mm >= span.bottom_mm && z_mm < span.top_mm - kSliverMm;
  });
}

}  // namespace

float NoseSurvey::Ring::step_rad() const { return front_rad * ((2 - 4 * kInset) / (kProbesOnRing - 1)); }

float NoseSurvey::Ring::azimuth_rad(float probe) const {
  return front_rad * (2 * kInset - 1) + probe * step_rad();
}

void NoseSurvey::start(const Place& place, double from_mm, double to_mm, int rings) {
  place_ = &place;
  from_mm_ = from_mm;
  to_mm_ = to_mm;
  first_ring_count_ = rings;
  rounds_ = 0;
  stage_ = to_mm - from_mm > kSliverMm ? Stage::first_rings : Stage::done;
  rings_.clear();
  crossings_.clear();
  ribs_.clear();
}

void NoseSurvey::ask(PointProbes& probes) {
  asked_.clear();
  points_.count = 0;
  if (stage_ == Stage::first_rings) {
    const float step_mm = (to_mm_ - from_mm_) * (1 - 2 * kInset) / (first_ring_count_ - 1);
    for (int i = 0; i < first_ring_count_; ++i)
      points_.length_mm[points_.count++] = from_mm_ + (to_mm_ - from_mm_) * kInset + step_mm * i;
    add_rings(probes);
    probes.ring_step_mm =
        std::max(probes.ring_step_mm, asked_.back().height_mm - asked_[asked_.size() - 2].height_mm);
    stage_ = Stage::more_rings;
  } else if (stage_ == Stage::more_rings) {
    if (rounds_++ < kMostRounds) choose_more_rings(probes.room() / kProbesOnRing);
    if (points_.count > 0) return add_rings(probes);
    settle_bands();
    ask_ribs(probes);
    ask_crossings(probes);
    stage_ = !ribs_.empty() || !crossings_.empty() ? Stage::crossings : Stage::done;
  }
}

void NoseSurvey::add_rings(PointProbes& probes) {
  points_.find(*place_->outline, norm_xy(place_->direction), place_->direction.z);
  for (std::size_t i = 0; i < points_.count; ++i) {
    Ring& ring = asked_.emplace_back(
        Ring{points_.length_mm[i], points_.radius_mm[i], points_.height_mm[i], points_.front_rad[i]});
    if (ring.front_rad > 0)
      ring.first_probe = add_points(probes, ring, kProbesOnRing, ring.azimuth_rad(0), ring.step_rad(), true);
  }
}

int NoseSurvey::add_points(PointProbes& probes, const Ring& ring, int number, float first_rad, float step_rad,
                           bool bounds_gaps) const {
  const int first =
      probes.add(number, place_->heading_rad + first_rad, step_rad, ring.radius_mm, ring.height_mm);
  probes.fill(first, number, bounds_gaps);
  return first;
}

/// The stock is asked last, since on a mesh that costs more than all the sweeps.
std::uint32_t NoseSurvey::in_stock(const PointProbes& probes, int first, std::uint32_t bits,
                                   const Ring& ring) const {
  if (place_->is_slab) return bits;
  for (std::uint32_t left = bits; left != 0; left &= left - 1) {
    const int i = std::countr_zero(left);
    if (!holds(place_->column_at(probes.x_mm[first + i], probes.y_mm[first + i]), ring.height_mm))
      bits ^= 1U << i;
  }
  return bits;
}

void NoseSurvey::choose_more_rings(std::size_t room) {
  struct Gap {
    float from_mm, width_mm, differing;
  };
  std::array<Gap, kMostRings> gaps;
  std::size_t count = 0;
  float area = 0;
  float engaged_mm = 0;
  for (std::size_t i = 1; i < rings_.size(); ++i) {
    const Ring& lower = rings_[i - 1];
    const Ring& upper = rings_[i];
    const float gap_mm = upper.length_mm - lower.length_mm;
    const int in_wood = std::min(lower.seen_count, 1) + std::min(upper.seen_count, 1);
    area += gap_mm * (lower.seen_count + upper.seen_count);
    engaged_mm += gap_mm * in_wood;
    // Power goes by area; but a tooth's force goes by the length of edge in wood, however narrow the arc.
    const int differing = count_bits(lower.seen() ^ upper.seen());
    const int weighed = in_wood == 2 ? differing : 3 * differing;
    gaps[count] = {lower.length_mm, gap_mm, static_cast<float>(weighed >= 3 ? differing : 0)};
    count += weighed >= 2 ? 1 : 0;
  }
  const float per_area = 2 / (kAreaTolerance * area + 1e-20F);
  const float per_edge = 2 / (kEdgeTolerance * engaged_mm + 1e-20F);
  room = std::min(room, kMostRings - rings_.size());
  std::size_t asked = 0;
  for (const Gap& gap : std::span(gaps.data(), count)) {
    const float doubt = gap.width_mm * std::max(gap.differing * per_area, per_edge);
    const std::size_t more = static_cast<int>(doubt > 1) + 2 * static_cast<int>(doubt > 2);
    if (asked + more > room) break;
    const float step_mm = gap.width_mm * (more == 3 ? 0.25F : 0.5F);
    for (int k = 0; k < 3; ++k) points_.length_mm[asked + k] = gap.from_mm + step_mm * (k + 1);
    asked += more;
  }
  points_.count = asked;
}

/// Gives each ring the outline up to halfway to its neighbours, and drops the rings that add nothing.
void NoseSurvey::settle_bands() {
  float engaged_mm = 0;
  for (std::size_t i = 0; i < rings_.size(); ++i) {
    Ring& ring = rings_[i];
    ring.band_from_mm = i == 0 ? from_mm_ : rings_[i - 1].band_to_mm;
    ring.band_to_mm = i + 1 == rings_.size() ? to_mm_ : 0.5F * (ring.length_mm + rings_[i + 1].length_mm);
    if (ring.seen() != 0) engaged_mm += ring.band_to_mm - ring.band_from_mm;
  }
  widest_band_mm_ = engaged_mm / std::min<float>(kFewestBands, first_ring_count_ - 2);
  merged_.clear();
  for (const Ring& ring : rings_) {
    if (ring.seen() == 0) continue;
    Ring* last = merged_.empty() ? nullptr : &merged_.back();
    if (last != nullptr && last->in_wood == ring.in_wood && last->ribs == ring.ribs &&
        last->band_to_mm == ring.band_from_mm &&
        ring.band_to_mm - last->band_from_mm < 0.9F * widest_band_mm_) {
      const float band_from_mm = last->band_from_mm;
      const float middle_mm = 0.5F * (band_from_mm + ring.band_to_mm);
      if (std::abs(ring.length_mm - middle_mm) < std::abs(last->length_mm - middle_mm)) *last = ring;
      last->band_from_mm = band_from_mm;
      last->band_to_mm = ring.band_to_mm;
    } else {
      merged_.push_back(ring);
    }
  }
  rings_.swap(merged_);
}

void NoseSurvey::ask_ribs(PointProbes& probes) {
  for (std::uint32_t i = 0; i < rings_.size(); ++i) {
    const Ring& ring = rings_[i];
    for (std::uint32_t gaps = ring.ribs; gaps != 0 && probes.room() > Positions::kCapacity / 2;
         gaps &= gaps - 1) {
      const float from_rad = ring.azimuth_rad(std::countr_zero(gaps));
      ribs_.push_back(
          {i, from_rad, from_rad + ring.step_rad(),
           add_points(probes, ring, kProbesOnRing, from_rad, ring.step_rad() / (kProbesOnRing - 1), true)});
    }
  }
}

void NoseSurvey::ask_crossings(PointProbes& probes) {
  int in_wood = 0;
  for (std::uint32_t i = 0; i < rings_.size(); ++i) {
    const Ring& ring = rings_[i];
    in_wood += count_bits(ring.in_wood);
    for (auto changes = (ring.in_wood ^ (ring.in_wood >> 1)) & kGapsOnRing; changes != 0;
         changes &= changes - 1) {
      const int probe = std::countr_zero(changes);
      crossings_.push_back({i, probe, ring.azimuth_rad(probe + 0.5F)});
    }
  }
  if (crossings_.empty()) return;
  // The narrower the arcs, the more their ends matter.
  const int count = static_cast<int>(crossings_.size());
  probes_per_crossing_ = std::min(in_wood >= 4 * count   ? 4
                                  : in_wood >= 2 * count ? 8
                                                         : 16,
                                  static_cast<int>(std::bit_floor<unsigned>(probes.room() / count)));
  if (probes_per_crossing_ == 0) return;
  for (Crossing& crossing : crossings_) {
    const Ring& ring = rings_[crossing.ring];
    const float step = 1.0F / probes_per_crossing_;
    crossing.first_probe =
        add_points(probes, ring, probes_per_crossing_, ring.azimuth_rad(crossing.after_probe + step / 2),
                   ring.step_rad() * step, false);
  }
}

void NoseSurvey::read_gaps(const PointProbes& probes) {
  for (Rib& rib : ribs_) {
    const Ring& ring = rings_[rib.ring];
    const std::uint32_t open = in_stock(probes, rib.first_probe, probes.open_gaps(rib.first_probe), ring);
    const float step_rad = ring.step_rad() / (kProbesOnRing - 1);
    // Its outermost gaps are about half full.
    rib.from_rad += step_rad * (open == 0 ? 0 : std::countr_zero(open) + 0.25F);
    rib.to_rad = rib.from_rad + step_rad * (count_bits(open) - 0.5F);
  }
  for (Crossing& crossing : crossings_) {
    const Ring& ring = rings_[crossing.ring];
    const int probe = crossing.first_probe;
    const std::uint32_t in_wood = in_stock(probes, probe, probes.in_wood(probe, probes_per_crossing_), ring);
    const float share =
        probes_per_crossing_ > 0 ? static_cast<float>(count_bits(in_wood)) / probes_per_crossing_ : 1;
    const bool leaves_wood = ((ring.in_wood >> crossing.after_probe) & 1U) != 0;
    crossing.azimuth_rad = ring.azimuth_rad(crossing.after_probe + (leaves_wood ? share : 1 - share));
  }
}

void NoseSurvey::read(const PointProbes& probes) {
  if (stage_ == Stage::crossings) {
    read_gaps(probes);
    stage_ = Stage::done;
  }
  if (asked_.empty()) return;
  for (Ring& ring : asked_) {
    if (ring.front_rad <= 0) continue;
    const int probe = ring.first_probe;
    const std::uint32_t unswept = probes.in_wood(probe, kProbesOnRing);
    ring.in_wood = in_stock(probes, probe, unswept, ring);
    ring.ribs = in_stock(probes, probe, probes.open_gaps(probe) & ~unswept & ~(unswept >> 1), ring);
    ring.seen_count = count_bits(ring.seen());
  }
  if (rings_.empty()) return rings_.swap(asked_);
  merged_.resize(rings_.size() + asked_.size());
  std::merge(rings_.begin(), rings_.end(), asked_.begin(), asked_.end(), merged_.begin(),
             [](const Ring& a, const Ring& b) { return a.length_mm < b.length_mm; });
  rings_.swap(merged_);
}

void NoseSurvey::append_traces(std::vector<Trace>& traces) const {
  auto crossing = crossings_.begin();
  for (std::uint32_t i = 0; i < rings_.size(); ++i) {
    const Ring& ring = rings_[i];
    bool in_wood = (ring.in_wood & 1U) != 0;
    float from_rad = -ring.front_rad;
    for (; crossing != crossings_.end() && crossing->ring == i; ++crossing) {
      if (in_wood) append_band(ring, from_rad, crossing->azimuth_rad, traces);
      from_rad = crossing->azimuth_rad;
      in_wood = !in_wood;
    }
    if (in_wood) append_band(ring, from_rad, ring.front_rad, traces);
  }
  for (const Rib& rib : ribs_) append_band(rings_[rib.ring], rib.from_rad, rib.to_rad, traces);
}

void NoseSurvey::append_band(const Ring& ring, float from_rad, float to_rad,
                             std::vector<Trace>& traces) const {
  if (to_rad - from_rad < 1e-4F) return;
  const int parts = 1 + static_cast<int>((ring.band_to_mm - ring.band_from_mm) / (1.1F * widest_band_mm_));
  const float width_mm = (ring.band_to_mm - ring.band_from_mm) / parts;
  for (int i = 0; i < parts; ++i) {
    traces.push_back({place_->heading_rad + from_rad, place_->heading_rad + to_rad, width_mm,
                      ring.band_from_mm + (i + 0.5F) * width_mm});
  }
}

}  // namespace grainforce::geometry
