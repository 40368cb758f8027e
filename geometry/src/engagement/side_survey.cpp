#include "engagement/side_survey.hpp"

namespace grainforce::geometry {
namespace {

constexpr int kStations = 32;
constexpr int kStationsOverGap = 16;
constexpr int kMostRounds = 3;
constexpr auto kQuarterTurn = static_cast<float>(kPi / 2);
/// The outermost stations stand just inside the front half, where a thin finishing cut touches.
constexpr float kOutermostRad = 0.99F * kQuarterTurn;
/// A gap is searched while it could hide this share of the engaged area.
constexpr float kAreaTolerance = 0.02F;
/// A gap is searched only where the height jumps by this share of the tallest.
constexpr float kJump = 0.2F;
/// Or where a rib may stand this share of the tallest above both its sides.
constexpr float kRib = 0.05F;
/// Neighbouring stations share an arc while their heights differ by less than this share of their own...
constexpr float kStepTolerance = 0.1F;
/// ...and this share of the nose below them.
constexpr float kLeastStep = 0.08F;

}  // namespace

void SideSurvey::start(const Place& place) {
  place_ = &place;
  floor_mm_ = place.side_floor_mm();
  round_ = 0;
  stations_.clear();
  columns_.clear();
}

void SideSurvey::ask(ColumnProbes& probes) {
  asked_.clear();
  probes.floor_mm = floor_mm_;
  if (round_ >= kMostRounds) return;
  if (round_++ == 0) {
    return add_fan(probes,
                   {kStations, place_->heading_rad - kOutermostRad, 2 * kOutermostRad / (kStations - 1), 0});
  }
  float area = 0;
  float tallest_mm = stations_[0].wood_mm;
  for (std::size_t i = 1; i < stations_.size(); ++i) {
    const float gap_rad = stations_[i].azimuth_rad - stations_[i - 1].azimuth_rad;
    area += 0.5F * (stations_[i].wood_mm + stations_[i - 1].wood_mm) * gap_rad;
    tallest_mm = std::max(tallest_mm, stations_[i].wood_mm);
  }
  for (std::size_t i = 1; i < stations_.size() && probes.room() >= kStationsOverGap; ++i) {
    const float gap_rad = stations_[i].azimuth_rad - stations_[i - 1].azimuth_rad;
    const float jump_mm = std::abs(stations_[i].wood_mm - stations_[i - 1].wood_mm);
    if ((jump_mm > kJump * tallest_mm && jump_mm * gap_rad > kAreaTolerance * area) ||
        stations_[i - 1].rib_mm > kRib * tallest_mm + least_step_mm() + 10 * kSliverMm) {
      add_fan(probes,
              {kStationsOverGap, stations_[i - 1].azimuth_rad, gap_rad / (kStationsOverGap - 1), i - 1});
    }
  }
  if (asked_.empty()) round_ = kMostRounds;
}

double SideSurvey::least_step_mm() const { return kLeastStep * place_->tool().nose_height_mm(); }

void SideSurvey::add_fan(ColumnProbes& probes, const Fan& fan) {
  probes.add(fan.number, fan.first_rad, fan.step_rad, static_cast<float>(place_->tool().radius_mm()),
             static_cast<float>(place_->stock_span.top_mm));
  asked_.push_back(fan);
}

/// A later fan takes the place of the station at which it starts, and ends on the next.
void SideSurvey::read(const ColumnProbes& probes) {
  if (asked_.empty()) return;
  merged_.clear();
  int probe = 0;
  auto next = stations_.begin();
  for (const Fan& fan : asked_) {
    if (!stations_.empty()) {
      const auto start = stations_.begin() + static_cast<std::ptrdiff_t>(fan.after);
      merged_.insert(merged_.end(), next, start);
      next = start + 1;
    }
    read_fan(fan, probes, probe, stations_.empty() ? fan.number : fan.number - 1);
    probe += fan.number;
  }
  merged_.insert(merged_.end(), next, stations_.end());
  stations_.swap(merged_);
}

/// On a slab only the two ends of a run of stations at one height are kept.
void SideSurvey::read_fan(const Fan& fan, const ColumnProbes& probes, int first_probe, int number) {
  const float* tops_mm = &probes.z_mm[first_probe];
  const float* gaps_mm = probes.gap_tops_mm() + first_probe;
  std::uint32_t steps = 0;
  for (int i = 0; i + 1 < fan.number; ++i)
    steps |= static_cast<std::uint32_t>(gaps_mm[i] != std::min(tops_mm[i], tops_mm[i + 1])) << i;
  std::uint32_t kept = place_->is_slab ? steps | steps << 1 | 1U | 1U << (fan.number - 1) : ~0U;
  for (kept &= ~0U >> (32 - number); kept != 0; kept &= kept - 1) {
    const int i = std::countr_zero(kept);
    const float top_mm = std::max(floor_mm_, tops_mm[i]);
    const float rib_mm = i + 1 < fan.number ? gaps_mm[i] - std::max(top_mm, tops_mm[i + 1]) : 0;
    Station& station = merged_.emplace_back(Station{fan.first_rad + i * fan.step_rad, top_mm - floor_mm_,
                                                    top_mm, rib_mm, static_cast<int>(columns_.size())});
    if (place_->is_slab) continue;
    const int probe = first_probe + i;
    columns_.push_back(top_mm > floor_mm_ ? place_->column_at(probes.x_mm[probe], probes.y_mm[probe])
                                          : Column{});
    station.wood_mm = 0;
    for (int layer = 0; layer < columns_.back().count; ++layer) {
      const Span span = span_of(station, layer);
      station.wood_mm += span.top_mm - span.bottom_mm;
    }
  }
}

/// What is left of the stock's `layer`th span at a station; it has no length where nothing is.
Span SideSurvey::span_of(const Station& station, int layer) const {
  if (place_->is_slab) return {floor_mm_, station.top_mm};
  const Column& column = columns_[station.column];
  if (layer >= column.count) return {};
  const double bottom_mm = std::max<double>(floor_mm_, column.spans[layer].bottom_mm);
  const double top_mm = std::min<double>(station.top_mm, column.spans[layer].top_mm);
  return {bottom_mm, top_mm > bottom_mm + kSliverMm ? top_mm : bottom_mm};
}

void SideSurvey::append_traces(std::vector<Trace>& traces) const {
  int layers = stations_.empty() ? 0 : 1;
  for (const Column& column : columns_) layers = std::max(layers, column.count);
  for (int layer = 0; layer < layers; ++layer) append_layer(layer, traces);
}

void SideSurvey::append_layer(int layer, std::vector<Trace>& traces) const {
  const auto border_before = [&](std::size_t i) {
    if (i == 0) return place_->heading_rad - kQuarterTurn;
    if (i == stations_.size()) return place_->heading_rad + kQuarterTurn;
    return 0.5F * (stations_[i - 1].azimuth_rad + stations_[i].azimuth_rad);
  };
  for (std::size_t i = 0; i < stations_.size();) {
    const Span first = span_of(stations_[i], layer);
    if (first.top_mm <= first.bottom_mm) {
      ++i;
      continue;
    }
    const float from_rad = border_before(i);
    float to_rad = from_rad;
    Span sum;
    Span common = first;
    Span hull = first;
    for (; i < stations_.size(); ++i) {
      const Span span = span_of(stations_[i], layer);
      const Span shared{std::max(common.bottom_mm, span.bottom_mm), std::min(common.top_mm, span.top_mm)};
      hull = {std::min(hull.bottom_mm, span.bottom_mm), std::max(hull.top_mm, span.top_mm)};
      const double shared_mm = shared.top_mm - shared.bottom_mm;
      if (shared_mm <= 0 || hull.top_mm - hull.bottom_mm > (1 + kStepTolerance) * shared_mm + least_step_mm())
        break;
      common = shared;
      const float width_rad = border_before(i + 1) - to_rad;
      sum = {sum.bottom_mm + span.bottom_mm * width_rad, sum.top_mm + span.top_mm * width_rad};
      to_rad += width_rad;
    }
    const float angle_rad = to_rad - from_rad;
    traces.push_back({from_rad, to_rad, static_cast<float>((sum.top_mm - sum.bottom_mm) / angle_rad),
                      static_cast<float>(-0.5 * (sum.top_mm + sum.bottom_mm) / angle_rad)});
  }
}

}  // namespace grainforce::geometry
