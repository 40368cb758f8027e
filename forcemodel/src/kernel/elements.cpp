#include "kernel/elements.hpp"

#include <array>
#include <new>

#include "kernel/model.hpp"

namespace grainforce::forcemodel {
namespace {

using geometry::EngagedArc;

constexpr auto kStepRad = static_cast<float>(radians(13));
/// Without a helix to spread it, each element's force shows in the peak, so they must be finer.
constexpr auto kStraightStepRad = static_cast<float>(radians(7));
constexpr auto kStraightLagRad = static_cast<float>(radians(15));
constexpr auto kSliceLagRad = static_cast<float>(radians(40));
constexpr int kMostSlices = 256;
constexpr auto kFinestStepRad = static_cast<float>(radians(1));

}  // namespace

void Elements::divide(const geometry::Engagement& engagement, const Model& model, float hand,
                      float feature_mm) {
  const float trail_rad_mm = hand * model.lag_rad_mm;
  const float pitch_rad = model.pitch_rad;
  count = 0;
  bottom_mm = first_phase_rad = std::numeric_limits<float>::max();
  top_mm = last_phase_rad = std::numeric_limits<float>::lowest();
  for (const EngagedArc& arc : engagement.arcs) {
    bottom_mm = std::min(bottom_mm, arc.bottom_mm());
    top_mm = std::max(top_mm, arc.top_mm());
    const auto [least_lag, most_lag] =
        std::minmax({trail_rad_mm * arc.bottom_mm(), trail_rad_mm * arc.top_mm()});
    first_phase_rad = std::min(first_phase_rad, arc.from_rad - most_lag);
    last_phase_rad = std::max(last_phase_rad, arc.to_rad - least_lag);
  }

  phase_range = std::min((last_phase_rad - first_phase_rad) / pitch_rad, 1.0F);
  pulse_phases.clear();

  // An element's azimuths and its lag together stay under a pitch, so that one tooth at most is on it.
  const float lag_rad_mm = std::abs(trail_rad_mm);
  const float step_rad = lag_rad_mm * (top_mm - bottom_mm) < kStraightLagRad ? kStraightStepRad : kStepRad;
  const float slice_lag_rad = std::min(kSliceLagRad, pitch_rad / 2);
  const float slice_mm = std::min(feature_mm, slice_lag_rad / std::max(lag_rad_mm, 1e-6F));

  for (const EngagedArc& arc : engagement.arcs) {
    const float middle_rad = 0.5F * (arc.from_rad + arc.to_rad) - trail_rad_mm * arc.height_mm;
    add_pulse((middle_rad - first_phase_rad) / pitch_rad,
              (arc.to_rad - arc.from_rad + lag_rad_mm * arc.width_mm * arc.sin_kappa) / pitch_rad,
              phase_range, arc.width_mm, top_mm - bottom_mm, pulse_phases);
    const Steps steps{std::min({step_rad, pitch_rad / 3, feature_mm / arc.radius_mm}), slice_mm, pitch_rad};
    model.for_each_layer(arc, engagement.tip.z, [&](const EngagedArc& part) { add_slices(part, steps); });
  }

  for (; count % kElementPadding != 0; ++count) {
    for (float* array : {azimuth_rad, radius_mm, height_mm, sin_kappa, cos_kappa}) array[count] = array[0];
    span_rad[count] = width_mm[count] = 0;
  }
}

void Elements::add_slices(const EngagedArc& arc, Steps steps) {
  const float rise_mm = arc.top_mm() - arc.bottom_mm();
  if (rise_mm <= steps.height_mm) return add_row(arc, steps);
  const int slices = static_cast<int>(std::min<float>(kMostSlices, 1 + rise_mm / steps.height_mm));
  for (int i = 0; i < slices; ++i) {
    const float from_mm = arc.bottom_mm() + rise_mm * i / slices;
    add_row(arc.between(from_mm, from_mm + rise_mm / slices), steps);
  }
}

// The cells at both ends are narrower (a quarter, then three quarters): the force peaks at one end of an
// arc, and fades out within a few degrees of the other.
void Elements::add_row(const EngagedArc& arc, Steps steps) {
  const float angle_rad = arc.to_rad - arc.from_rad;
  const float step_rad = std::max(steps.azimuth_rad, kFinestStepRad);
  int whole_cells = std::max(3, static_cast<int>(std::lrint(angle_rad / step_rad)));
  float cell_rad = angle_rad / whole_cells;
  if (angle_rad > 1.05F * steps.pitch_rad) {
    // Several teeth cut at once. Their forces cancel truly only if each is at the same place in its cell.
    cell_rad = steps.pitch_rad / std::ceil(steps.pitch_rad / step_rad);
    whole_cells = static_cast<int>(std::lrint(angle_rad / cell_rad));
  }
  const int cells = whole_cells + 2;
  const float end_rad = 0.5F * (angle_rad - (whole_cells - 2) * cell_rad);
  reserve(count + cells + 2 * kElementPadding);
  // Filling whole blocks lets the compiler use vector stores; the next row overwrites the surplus.
  for (int block = 0; block < cells; block += kElementPadding) {
    const auto fill = [&](float* array, float value) {
      std::fill_n(array + count + block, kElementPadding, value);
    };
    fill(span_rad, cell_rad);
    fill(radius_mm, arc.radius_mm);
    fill(height_mm, arc.height_mm);
    fill(width_mm, arc.width_mm);
    fill(sin_kappa, arc.sin_kappa);
    fill(cos_kappa, arc.cos_kappa);
    float* azimuths = azimuth_rad + count + block;
    const float first_rad = arc.from_rad + end_rad + (block - 1.5F) * cell_rad;
    for (int i = 0; i < static_cast<int>(kElementPadding); ++i) azimuths[i] = first_rad + i * cell_rad;
  }
  const std::size_t last = count + cells - 1;
  span_rad[count] = span_rad[last] = 0.25F * end_rad;
  span_rad[count + 1] = span_rad[last - 1] = 0.75F * end_rad;
  azimuth_rad[count] = arc.from_rad + 0.125F * end_rad;
  azimuth_rad[count + 1] = arc.from_rad + 0.625F * end_rad;
  azimuth_rad[last - 1] = arc.to_rad - 0.625F * end_rad;
  azimuth_rad[last] = arc.to_rad - 0.125F * end_rad;
  count += cells;
}

void Elements::reserve(std::size_t wanted) {
  if (wanted <= capacity_) return;
  // clang-format off
  const std::array arrays{&azimuth_rad, &span_rad, &radius_mm, &height_mm, &width_mm, &sin_kappa, &cos_kappa,
      &cos_azimuth, &sin_azimuth, &chip_share, &chip_spread, &up_share, &x_mm, &y_mm, &z_mm, &fibre_x,
      &fibre_y, &fibre_z, &density_kg_m3, &in_knot, &grain_angle_deg, &along_edge_share, &phase_middle,
      &phase_reach, &phase_steepness, &phase_level, &chip_mm, &speed_m_s, &faded_width_mm, &tangential_n_mm,
      &thrust_n_mm, &back_n_mm, &force_x, &force_y, &force_z, &torque, &feed_force, &moment_x, &moment_y};
  // clang-format on
  // An odd number of blocks keeps the arrays from competing for the same cache sets.
  capacity_ = (std::max<std::size_t>(2 * wanted / kElementPadding, 16) | 1) * kElementPadding;
  auto pool = hwy::AllocateAligned<float>(capacity_ * arrays.size());
  if (!pool) throw std::bad_alloc();
  float* next = pool.get();
  for (float** array : arrays) {
    std::copy_n(*array, count, next);
    *array = next;
    next += capacity_;
  }
  pool_ = std::move(pool);
}

}  // namespace grainforce::forcemodel
