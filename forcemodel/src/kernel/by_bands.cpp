#include "kernel/by_bands.hpp"

#include "base/quick_angles.hpp"
#include "laws/parts.hpp"

namespace grainforce::forcemodel {
namespace {

using kernel::Fibre;

std::shared_ptr<const Law> without_grain(PooledCoefficients law) {
  law.has_grain = false;
  return pooled_law(law);
}

/// A line's direction, from 0 to 180°.
float line_deg(float angle_rad) { return degrees(angle_rad < 0 ? angle_rad + kHalfTurnRad : angle_rad); }

std::size_t padded(std::size_t count) {
  return (count + kElementPadding - 1) / kElementPadding * kElementPadding;
}

}  // namespace

LoadsByBands::LoadsByBands(const Model& model, const PooledCoefficients& law, Wanted wanted)
    : model_(model),
      grainless_law_(without_grain(law)),
      series_(law),
      cut_{.law = &law,
           .with_holding_forces = wanted == Wanted::all,
           .pitch_rad = model.pitch_rad,
           .lag_rad_mm = model.lag_rad_mm,
           .back_ratio = published_back_ratio(model.cutter.helix_deg) * (model.cutter.downcut ? -1 : 1),
           .edge_per_fade = static_cast<float>(law.edge_chip_mm(model.cutter.edge_radius_um) / kFadeChipMm)} {
  unit_chips_mm_.fill(1);
}

// An arc that passes behind the tool is taken twice, once for each side.
void LoadsByBands::add_band(const geometry::EngagedArc& arc) {
  const float half_span_rad = 0.5F * (arc.to_rad - arc.from_rad);
  const float middle_rad = hand_ * wrapped_rad(arc.from_rad + half_span_rad - heading_rad_);
  const auto add = [&](float around_rad) {
    const std::size_t i = std::min(bands_.count++, kernel::Bands::kMost);
    bands_.middle_rad[i] = around_rad;
    bands_.half_span_rad[i] = half_span_rad;
    bands_.radius_mm[i] = arc.radius_mm;
    bands_.height_mm[i] = arc.height_mm;
    bands_.width_mm[i] = arc.width_mm;
    bands_.sin_kappa[i] = arc.sin_kappa;
    bands_.cos_kappa[i] = arc.cos_kappa;
  };
  add(middle_rad);
  if (std::abs(middle_rad) + half_span_rad > kHalfTurnRad + 1e-5F)
    add(middle_rad - std::copysign(2 * kHalfTurnRad, middle_rad));
}

bool LoadsByBands::place(const geometry::Engagement& engagement, float hand) {
  hand_ = hand;
  heading_rad_ = quick_atan2(engagement.direction.y, engagement.direction.x);
  cut_.level_share = norm_xy(engagement.direction);
  cut_.rising_share = engagement.direction.z;
  levels_rad_s_ = 0;
  bands_.count = 0;
  for (const geometry::EngagedArc& whole : engagement.arcs)
    model_.for_each_layer(whole, engagement.tip.z, [&](const geometry::EngagedArc& arc) { add_band(arc); });
  if (bands_.count > kernel::Bands::kMost || !sample_wood(engagement.tip)) return false;
  shape_ = kernel::shape_bands(cut_, series_, bands_);
  if (shape_.area_mm2 <= 0) return true;

  const std::size_t i = shape_.thickest;
  max_chip_share_ = model_.largest_chip_share({0, 0, bands_.radius_mm[i], bands_.height_mm[i],
                                               bands_.width_mm[i], bands_.sin_kappa[i], bands_.cos_kappa[i]},
                                              cut_.level_share * quick_sin_cos(shape_.thickest_rad).cosine,
                                              cut_.rising_share);
  levers_ = model_.cantilever.levers(shape_.bottom_mm, shape_.top_mm);
  const auto divide = [&](float below_mm, kernel::Strips& strips) {
    return kernel::divide_bands(cut_, bands_, shape_.top_mm - shape_.bottom_mm, below_mm, strips);
  };
  for (std::size_t k = 0; k < below_sections_.size(); ++k) {
    if (levers_.inside_cut[k].per_modulus_mm3 > 0 &&
        !divide(levers_.inside_cut[k].height_mm, below_sections_[k]))
      return false;
  }
  return divide(std::numeric_limits<float>::max(), strips_);
}

bool LoadsByBands::sample_wood(Vec3 tip) {
  auto& [x, y, z] = scratch_;
  Values& fibre_x = bands_.grain[0];
  Values& fibre_y = bands_.grain[1];
  Values& fibre_z = bands_.grain[2];
  const std::size_t count = model_.layer_heights_mm.empty() ? 1 : bands_.count;
  for (std::size_t i = 0; i < count; ++i) {
    x[i] = tip.x;
    y[i] = tip.y;
    z[i] = tip.z + bands_.height_mm[i];
  }
  model_.field.sample({count, x.data(), y.data(), z.data()},
                      {fibre_x.data(), fibre_y.data(), fibre_z.data(), density_kg_m3_.data()});
  std::fill(density_kg_m3_.begin() + count, density_kg_m3_.begin() + padded(bands_.count), density_kg_m3_[0]);
  const auto is_unknown = [&](std::size_t i) { return Vec3{fibre_x[i], fibre_y[i], fibre_z[i]} == Vec3{}; };
  cut_.fibre = !cut_.law->has_grain ? Fibre::ignored : is_unknown(0) ? Fibre::unknown : Fibre::known;
  double mass = 0;
  double weight = 1e-30;
  for (std::size_t i = 0; i < count; ++i) {
    if (is_unknown(i) != is_unknown(0)) return false;
    mass += (bands_.half_span_rad[i] * bands_.width_mm[i] + 1e-20) * density_kg_m3_[i];
    weight += bands_.half_span_rad[i] * bands_.width_mm[i] + 1e-20;
  }
  mean_density_kg_m3_ = mass / weight;
  if (cut_.fibre == Fibre::unknown) return true;

  const SinCos heading = quick_sin_cos(heading_rad_);
  for (std::size_t i = 0; i < count; ++i) {
    const float ahead = fibre_x[i] * heading.cosine + fibre_y[i] * heading.sine;
    fibre_y[i] = hand_ * (fibre_y[i] * heading.cosine - fibre_x[i] * heading.sine);
    fibre_x[i] = ahead;
  }
  for (Values* part : {&fibre_x, &fibre_y, &fibre_z})
    std::fill(part->begin() + count, part->begin() + bands_.count, part->front());
  return true;
}

void LoadsByBands::find_levels(double omega_rad_s) {
  auto& [speeds_m_s, thrusts, backs] = scratch_;
  const std::size_t count = padded(bands_.count);
  scale_into(bands_.radius_mm.data(), omega_rad_s / 1000, count, speeds_m_s.data());
  float* levels = bands_.level_n_mm2.data();
  grainless_law_->evaluate(model_.conditions_at(omega_rad_s),
                           {.count = count,
                            .chip_mm = unit_chips_mm_.data(),
                            .density_kg_m3 = density_kg_m3_.data(),
                            .speed_m_s = speeds_m_s.data()},
                           {levels, thrusts.data(), backs.data()});
  const float per_chip = 1 / (1 + cut_.edge_per_fade * kFadeChipMm);
  for (std::size_t i = 0; i < count; ++i) levels[i] *= per_chip;
  levels_rad_s_ = omega_rad_s;
}

void LoadsByBands::describe_grain(float worst_turn_rad, Loads& loads) const {
  const std::size_t i = shape_.thickest;
  const auto [sine, cosine] = quick_sin_cos(shape_.thickest_rad);
  std::array fibre{bands_.grain[0][i], bands_.grain[1][i], bands_.grain[2][i]};
  if (cut_.fibre == Fibre::unknown) {
    const SinCos worst = quick_sin_cos(worst_turn_rad);
    fibre = {worst.cosine, worst.sine, 0};
  } else if (fibre == std::array<float, 3>{}) {
    fibre = {sine, -cosine, 0};
  }
  const float inward =
      bands_.cos_kappa[i] * fibre[2] - bands_.sin_kappa[i] * (fibre[0] * cosine + fibre[1] * sine);
  loads.grain_angle_deg = line_deg(quick_atan2(inward, fibre[0] * sine - fibre[1] * cosine));
  const float turn_rad = cut_.fibre == Fibre::unknown ? worst_turn_rad : quick_atan2(fibre[1], fibre[0]);
  loads.fibre_deg = line_deg(wrapped_rad(heading_rad_ + hand_ * turn_rad));
}

Loads LoadsByBands::loads_at(double feed_mm_min, double rpm) {
  if (shape_.area_mm2 <= 0) return {};
  const double omega_rad_s = rpm * (2 * kPi / 60);
  if (omega_rad_s != levels_rad_s_) find_levels(omega_rad_s);
  const double feed_per_tooth_mm = feed_mm_min / (rpm * model_.cutter.flutes);
  cut_.feed_per_tooth_mm = feed_per_tooth_mm;
  const kernel::BandMeans means = kernel::sum_bands(cut_, bands_);
  if (means.section_mm2 <= 0) return {};
  kernel::ForceSums sums = kernel::find_peaks(cut_, bands_, strips_, levers_);
  sums.torque_n_mm_rad = means.torque_n_mm_rad;
  sums.against_feed_n_rad = means.against_feed_n_rad;
  for (std::size_t i = 0; i < below_sections_.size(); ++i) {
    const auto [height_mm, per_modulus_mm3] = levers_.inside_cut[i];
    if (per_modulus_mm3 == 0 || below_sections_[i].phase_range == 0) continue;
    const Levers about_section{.stress = {Lever{height_mm * per_modulus_mm3, per_modulus_mm3}}};
    sums.stress_mpa = std::max(
        sums.stress_mpa, kernel::find_peaks(cut_, bands_, below_sections_[i], about_section).stress_mpa);
  }

  Loads loads = model_.loads_of(sums, omega_rad_s);
  loads.max_chip_mm = feed_per_tooth_mm * max_chip_share_;
  loads.mean_chip_mm = feed_per_tooth_mm * means.section_mm2 / shape_.area_mm2;
  loads.density_kg_m3 = mean_density_kg_m3_;
  loads.section_mm2 = means.section_mm2;
  describe_grain(sums.worst_turn_rad, loads);
  return loads;
}

}  // namespace grainforce::forcemodel
