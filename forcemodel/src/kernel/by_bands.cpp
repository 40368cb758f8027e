#include "kernel/by_bands.hpp"

#include "base/quick_angles.hpp"
#include "laws/parts.hpp"

namespace grainforce::forcemodel {
namespace {

using kernel::Band;
using kernel::Fibre;

/// A tooth's force on a strip is taken at the middle of an arc of this angle at most.
constexpr auto kLongestArcRad = static_cast<float>(radians(18));
constexpr float kMostSlices = 256;

enum Column : std::uint8_t { x, y, z, fibre_x, fibre_y, fibre_z, density, kColumns };

std::size_t padded(std::size_t count) {
  return (count + kElementPadding - 1) / kElementPadding * kElementPadding;
}

int parts_of(float whole, float most) { return 1 + static_cast<int>(std::min(whole / most, kMostSlices)); }

std::shared_ptr<const Law> without_grain(PooledCoefficients law) {
  law.has_grain = false;
  return pooled_law(law);
}

/// The fibre's parts along the edge's velocity and toward the axis decide the grain angle.
float grain_angle_deg(float along_velocity, float inward) {
  const float angle_deg = degrees(quick_atan2(inward, along_velocity));
  return angle_deg < 0 ? angle_deg + 180 : angle_deg;
}

kernel::GrainSeries grain_series(const PooledCoefficients& law, float sin_kappa) {
  constexpr int kSamples = 16;
  kernel::GrainSeries series{};
  for (int i = 0; i < kSamples; ++i) {
    const auto [sine, cosine] = quick_sin_cos(kHalfTurnRad * (i + 0.5F) / kSamples);
    const float inward = -sin_kappa * cosine;
    const float factor = law.grain_factor(grain_angle_deg(sine, inward), 1 - sine * sine - inward * inward);
    series[0] += factor / kSamples;
    for (std::size_t term = 1; term < kernel::kGrainTerms; term += 2) {
      const SinCos turn = quick_sin_cos(wrapped_rad((term + 1) * kHalfTurnRad * (i + 0.5F) / kSamples));
      series[term] += 2 * factor * turn.cosine / kSamples;
      series[term + 1] += 2 * factor * turn.sine / kSamples;
    }
  }
  return series;
}

}  // namespace

LoadsByBands::LoadsByBands(const Model& model, const PooledCoefficients& law, Wanted wanted)
    : model_(model),
      grainless_law_(without_grain(law)),
      cut_{.law = &law,
           .with_holding_forces = wanted == Wanted::all,
           .pitch_rad = model.pitch_rad,
           .edge_per_fade = static_cast<float>(law.edge_chip_mm(model.cutter.edge_radius_um) / kFadeChipMm)},
      back_ratio_(published_back_ratio(model.cutter.helix_deg) * (model.cutter.downcut ? -1 : 1)) {}

void LoadsByBands::add_bands(const geometry::EngagedArc& arc) {
  const float sideways = arc.sin_kappa * cut_.level_share;
  const float rising = arc.cos_kappa * cut_.rising_share;
  const float front_rad = quick_acos(std::clamp(rising / std::max(sideways, 1e-20F), -1.0F, 1.0F));
  const auto thrust_ratio = static_cast<float>(cut_.law->thrust_ratio);
  const float half_span_rad = 0.5F * (arc.to_rad - arc.from_rad);
  const float middle_rad = hand_ * wrapped_rad(arc.from_rad + half_span_rad - heading_rad_);
  for (const float around_rad : {middle_rad, middle_rad - std::copysign(2 * kHalfTurnRad, middle_rad)}) {
    const float from_rad = std::max(around_rad - half_span_rad, -front_rad);
    const float to_rad = std::min(around_rad + half_span_rad, front_rad);
    if (to_rad - from_rad < 1e-5F || (sideways == 0 && rising == 0)) continue;
    bands_.push_back({0.5F * (from_rad + to_rad), 0.5F * (to_rad - from_rad), arc.radius_mm, arc.height_mm,
                      arc.width_mm, arc.sin_kappa, arc.cos_kappa, sideways, rising,
                      thrust_ratio * arc.sin_kappa + back_ratio_ * arc.cos_kappa,
                      back_ratio_ * arc.sin_kappa - thrust_ratio * arc.cos_kappa});
  }
}

bool LoadsByBands::place(const geometry::Engagement& engagement, float hand) {
  hand_ = hand;
  heading_rad_ = quick_atan2(engagement.direction.y, engagement.direction.x);
  cut_.level_share = norm_xy(engagement.direction);
  cut_.rising_share = engagement.direction.z;
  bottom_mm_ = std::numeric_limits<float>::max();
  top_mm_ = 0;
  bands_.clear();
  for (const geometry::EngagedArc& whole : engagement.arcs) {
    bottom_mm_ = std::min(bottom_mm_, whole.bottom_mm());
    top_mm_ = std::max(top_mm_, whole.top_mm());
    model_.for_each_layer(whole, engagement.tip.z, [&](const geometry::EngagedArc& arc) { add_bands(arc); });
  }
  if (bands_.empty()) return true;
  if (!sample_wood(engagement.tip)) return false;
  find_thickest_chip();
  levers_ = model_.cantilever.levers(bottom_mm_, top_mm_);
  divide(std::numeric_limits<float>::max(), whole_);
  for (std::size_t i = 0; i < below_sections_.size(); ++i) {
    if (levers_.inside_cut[i].per_modulus_mm3 > 0)
      divide(levers_.inside_cut[i].height_mm, below_sections_[i]);
  }
  levels_rad_s_ = 0;
  return true;
}

bool LoadsByBands::sample_wood(Vec3 tip) {
  const std::size_t stride = padded(bands_.size());
  columns_.resize(std::max(columns_.size(), stride * kColumns));
  const auto column = [&](Column name) { return &columns_[name * stride]; };
  const std::size_t count = model_.layer_heights_mm.empty() ? 1 : bands_.size();
  for (std::size_t i = 0; i < count; ++i) {
    column(x)[i] = tip.x;
    column(y)[i] = tip.y;
    column(z)[i] = tip.z + bands_[i].height_mm;
  }
  model_.field.sample({count, column(x), column(y), column(z)},
                      {column(fibre_x), column(fibre_y), column(fibre_z), column(density)});
  std::fill(column(density) + count, column(density) + stride, column(density)[0]);
  const auto fibre_of = [&](std::size_t i) {
    return Vec3{column(fibre_x)[i], column(fibre_y)[i], column(fibre_z)[i]};
  };
  const bool is_unknown = fibre_of(0) == Vec3{};
  for (std::size_t i = 1; i < count; ++i) {
    if ((fibre_of(i) == Vec3{}) != is_unknown) return false;
  }
  cut_.fibre = !cut_.law->has_grain ? Fibre::ignored : is_unknown ? Fibre::unknown : Fibre::known;

  const SinCos heading = quick_sin_cos(heading_rad_);
  float mass = 0;
  float weight = 1e-20F;
  for (std::size_t i = 0; i < bands_.size(); ++i) {
    Band& band = bands_[i];
    mass += band.half_span_rad * band.width_mm * column(density)[i];
    weight += band.half_span_rad * band.width_mm;
    if (cut_.fibre != Fibre::unknown) {
      const Vec3 fibre = fibre_of(std::min(i, count - 1));
      band.grain[0] = fibre.x * heading.cosine + fibre.y * heading.sine;
      band.grain[1] = hand_ * (fibre.y * heading.cosine - fibre.x * heading.sine);
      band.grain[2] = fibre.z;
      continue;
    }
    const float place = band.sin_kappa * kSteps;
    const int step = static_cast<int>(place);
    for (const int near : {step, step + 1}) {
      if (grain_series_[near][0] == 0)
        grain_series_[near] = grain_series(*cut_.law, std::min(1.0F, static_cast<float>(near) / kSteps));
    }
    const kernel::GrainSeries low = grain_series_[step], high = grain_series_[step + 1];
    for (std::size_t term = 0; term < low.size(); ++term)
      band.grain[term] = low[term] + (place - step) * (high[term] - low[term]);
  }
  mean_density_kg_m3_ = count == 1 ? column(density)[0] : mass / weight;
  return true;
}

void LoadsByBands::find_thickest_chip() {
  float most = std::numeric_limits<float>::lowest();
  float outward = 0;
  area_mm2_ = 0;
  for (const Band& band : bands_) {
    area_mm2_ += 2 * band.half_span_rad * band.radius_mm * band.width_mm;
    const float nearest_rad =
        band.middle_rad - std::clamp(band.middle_rad, -band.half_span_rad, band.half_span_rad);
    const float own_outward = cut_.level_share * quick_sin_cos(nearest_rad).cosine;
    const float share = band.sin_kappa * own_outward - band.cos_kappa * cut_.rising_share;
    if (share <= most) continue;
    most = share;
    outward = own_outward;
    thickest_ = &band;
    thickest_rad_ = nearest_rad;
  }
  const Band& band = *thickest_;
  max_chip_share_ = model_.largest_chip_share(
      {0, 0, band.radius_mm, band.height_mm, band.width_mm, band.sin_kappa, band.cos_kappa}, outward,
      cut_.rising_share);
}

// Either a strip is low or it is narrow, whichever needs fewer. Its azimuths and its lag together stay under
// a pitch.
void LoadsByBands::divide(float below_mm, Strips& out) const {
  const float lag_rad_mm = model_.lag_rad_mm;
  const float pitch_rad = model_.pitch_rad;
  const float per_pitch = 1 / pitch_rad;
  const float longest_rad = std::min(kLongestArcRad, pitch_rad / 2);
  float first_phase = std::numeric_limits<float>::max();
  float last_phase = std::numeric_limits<float>::lowest();
  out.strips.clear();
  for (const Band& band : bands_) {
    float width_mm = band.width_mm;
    float rise_mm = width_mm * band.sin_kappa;
    const float bottom_mm = band.height_mm - rise_mm / 2;
    if (bottom_mm >= below_mm) continue;
    if (bottom_mm + rise_mm > below_mm) {
      rise_mm = below_mm - bottom_mm;
      width_mm = rise_mm / band.sin_kappa;
    }
    float lag_rad = std::max(std::abs(lag_rad_mm) * rise_mm, 1e-3F);
    float span_rad = 2 * band.half_span_rad;
    const float phase = (band.middle_rad - lag_rad_mm * (bottom_mm + rise_mm / 2)) * per_pitch;
    first_phase = std::min(first_phase, phase - (span_rad + lag_rad) / 2 * per_pitch);
    last_phase = std::max(last_phase, phase + (span_rad + lag_rad) / 2 * per_pitch);
    const float per_lag = 1 / lag_rad;
    const float width_mm_rad = width_mm * per_lag;
    const float rise_mm_rad = std::copysign(rise_mm * per_lag, lag_rad_mm);
    int slices = 1;
    int cells = 1;
    if (std::min(lag_rad, span_rad) > longest_rad || lag_rad + span_rad > pitch_rad) {
      slices = parts_of(lag_rad, longest_rad);
      cells = parts_of(span_rad, std::max(pitch_rad - lag_rad / slices, longest_rad));
      const int narrow_cells = parts_of(span_rad, longest_rad);
      const int tall_slices = parts_of(lag_rad, pitch_rad - span_rad / narrow_cells);
      if (narrow_cells * tall_slices < cells * slices)
        std::tie(cells, slices) = std::pair(narrow_cells, tall_slices);
      span_rad /= cells;
      lag_rad /= slices;
      rise_mm /= slices;
    }
    for (int slice = 0; slice < slices; ++slice) {
      const float height_mm = bottom_mm + (slice + 0.5F) * rise_mm;
      for (int cell = 0; cell < cells; ++cell) {
        const float middle_rad = band.middle_rad - band.half_span_rad + (cell + 0.5F) * span_rad;
        out.strips.push_back({&band, middle_rad, span_rad / 2, height_mm,
                              (middle_rad - lag_rad_mm * height_mm) * per_pitch, lag_rad / 2, width_mm_rad,
                              rise_mm_rad});
      }
    }
  }
  const float phase_range = std::min(last_phase - first_phase, 1.0F);

  out.pulse_phases.clear();
  for (const Band& band : bands_) {
    const float pitches =
        (2 * band.half_span_rad + std::abs(lag_rad_mm) * band.width_mm * band.sin_kappa) * per_pitch;
    add_pulse((band.middle_rad - lag_rad_mm * band.height_mm) * per_pitch, pitches, phase_range,
              band.width_mm, top_mm_ - bottom_mm_, out.pulse_phases);
  }
  out.teeth = {out.strips, first_phase, phase_range, out.pulse_phases};
}

void LoadsByBands::find_levels(double omega_rad_s) {
  const std::size_t stride = padded(bands_.size());
  const auto column = [&](Column name) { return &columns_[name * stride]; };
  // The wood has been read, so its columns are free but for the density.
  float* chips_mm = column(x);
  float* speeds_m_s = column(y);
  float* forces_n_mm = column(z);
  std::fill_n(chips_mm, stride, 1.0F);
  std::fill_n(speeds_m_s, stride, 1.0F);
  for (std::size_t i = 0; i < bands_.size(); ++i)
    speeds_m_s[i] = bands_[i].radius_mm * static_cast<float>(omega_rad_s / 1000);
  grainless_law_->evaluate(
      model_.conditions_at(omega_rad_s),
      {.count = stride, .chip_mm = chips_mm, .density_kg_m3 = column(density), .speed_m_s = speeds_m_s},
      {forces_n_mm, column(fibre_x), column(fibre_y)});
  const float per_chip = 1 / (1 + cut_.edge_per_fade * kFadeChipMm);
  for (std::size_t i = 0; i < bands_.size(); ++i) bands_[i].level_n_mm2 = forces_n_mm[i] * per_chip;
  levels_rad_s_ = omega_rad_s;
}

Loads LoadsByBands::loads_at(double feed_mm_min, double rpm) {
  if (bands_.empty()) return {};
  const double omega_rad_s = rpm * 2 * kPi / 60;
  if (omega_rad_s != levels_rad_s_) find_levels(omega_rad_s);
  const double feed_per_tooth_mm = feed_mm_min / (rpm * model_.cutter.flutes);
  cut_.feed_per_tooth_mm = feed_per_tooth_mm;
  const kernel::BandMeans means = kernel::sum_bands(cut_, bands_);
  if (means.section_mm2 <= 0) return {};
  kernel::ForceSums sums = kernel::find_peaks(cut_, whole_.teeth, levers_);
  sums.torque_n_mm_rad = means.torque_n_mm_rad;
  sums.against_feed_n_rad = means.against_feed_n_rad;
  for (std::size_t i = 0; i < below_sections_.size(); ++i) {
    const auto [height_mm, per_modulus_mm3] = levers_.inside_cut[i];
    if (per_modulus_mm3 == 0 || below_sections_[i].strips.empty()) continue;
    const Levers about_section{.stress = {Lever{height_mm * per_modulus_mm3, per_modulus_mm3}}};
    sums.stress_mpa = std::max(sums.stress_mpa,
                               kernel::find_peaks(cut_, below_sections_[i].teeth, about_section).stress_mpa);
  }

  Loads loads = model_.loads_of(sums, omega_rad_s);
  loads.max_chip_mm = feed_per_tooth_mm * max_chip_share_;
  loads.mean_chip_mm = feed_per_tooth_mm * means.section_mm2 / area_mm2_;
  loads.density_kg_m3 = mean_density_kg_m3_;
  loads.section_mm2 = means.section_mm2;

  const Band& band = *thickest_;
  const auto [sine, cosine] = quick_sin_cos(thickest_rad_);
  std::array fibre{band.grain[0], band.grain[1], band.grain[2]};
  if (cut_.fibre == Fibre::unknown) {
    const SinCos worst = quick_sin_cos(sums.worst_turn_rad);
    fibre = {worst.cosine, worst.sine, 0};
  } else if (fibre == std::array<float, 3>{}) {
    fibre = {sine, -cosine, 0};
  }
  const float outward = fibre[0] * cosine + fibre[1] * sine;
  loads.grain_angle_deg = grain_angle_deg(fibre[0] * sine - fibre[1] * cosine,
                                          band.cos_kappa * fibre[2] - band.sin_kappa * outward);
  const float turn_rad = cut_.fibre == Fibre::unknown ? sums.worst_turn_rad : quick_atan2(fibre[1], fibre[0]);
  const float fibre_deg = degrees(wrapped_rad(heading_rad_ + hand_ * turn_rad));
  loads.fibre_deg = fibre_deg < 0 ? fibre_deg + 180 : fibre_deg;
  return loads;
}

}  // namespace grainforce::forcemodel
