#include "kernel/kernel.hpp"

#include "forcemodel/law.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernel/kernel.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "base/lanes-inl.hpp"
#include "kernel/fade-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace grainforce::forcemodel::kernel::HWY_NAMESPACE {

using namespace grainforce::HWY_NAMESPACE;

Orientation orient(Elements& e, Vec3 tip, Vec3 direction, float hand) {
  const Floats dx = all(direction.x);
  const Floats dy = all(direction.y);
  const Floats dz = all(direction.z);
  Floats section = zero();
  Floats area = zero();
  Floats most = zero();
  for (std::size_t i = 0; i < e.count; i += lanes()) {
    Floats sine;
    Floats cosine;
    sin_cos(load(e.azimuth_rad + i), sine, cosine);
    store(sine, e.sin_azimuth + i);
    store(cosine, e.cos_azimuth + i);
    const Floats outward = hn::MulAdd(dx, cosine, dy * sine);
    const Floats share = hn::Max(zero(), load(e.sin_kappa + i) * outward - load(e.cos_kappa + i) * dz);
    store(share, e.chip_share + i);
    const Floats across = dx * sine - dy * cosine;
    store(hn::Abs(across) * load(e.sin_kappa + i) * load(e.span_rad + i) * all(0.5F), e.chip_spread + i);
    // 1 where t·d > 0, 0 where it is below, and a half where it vanishes.
    const Floats with_feed = across * all(hand * 1e5F);
    store(clamp(with_feed + all(0.5F), zero(), all(1)), e.up_share + i);

    const Floats radius = load(e.radius_mm + i);
    store(hn::MulAdd(radius, cosine, all(tip.x)), e.x_mm + i);
    store(hn::MulAdd(radius, sine, all(tip.y)), e.y_mm + i);
    store(load(e.height_mm + i) + all(tip.z), e.z_mm + i);

    const Floats patch = radius * load(e.span_rad + i) * load(e.width_mm + i);
    section = hn::MulAdd(patch, share, section);
    area = area + hn::IfThenElseZero(share > zero(), patch);
    most = hn::Max(most, share);
  }
  Orientation result{sum_of(section), sum_of(area), max_of(most)};
  if (result.section_mm2 <= 0) return {};
  result.mean_chip_share = result.section_mm2 / result.area_mm2;
  for (std::size_t i = 0; i < e.count; i += lanes()) {
    const auto lane = hn::FindFirstTrue(FloatTag(), load(e.chip_share + i) >= all(result.max_chip_share));
    if (lane < 0) continue;
    result.thickest = i + lane;
    break;
  }
  return result;
}

// A tooth crosses an element as a slanted line, so the share of the element's width that is on the tooth
// rises, stays level and falls again as the spindle turns.
void time_elements(Elements& e, float lag_rad_mm, float pitch_rad) {
  const Floats per_pitch = all(1 / pitch_rad);
  for (std::size_t i = 0; i < e.count; i += lanes()) {
    const Floats rise = load(e.width_mm + i) * load(e.sin_kappa + i);
    const Floats lag = hn::Max(rise * all(std::abs(lag_rad_mm)), all(1e-3F)) * per_pitch;
    const Floats span = load(e.span_rad + i) * per_pitch;
    const Floats inverse = all(1) / lag;
    const Floats phase = hn::NegMulAdd(load(e.height_mm + i), all(lag_rad_mm), load(e.azimuth_rad + i));
    store((phase - all(e.first_phase_rad)) * per_pitch, e.phase_middle + i);
    store((span + lag) * all(0.5F) * inverse, e.phase_reach + i);
    store(inverse, e.phase_steepness + i);
    store(hn::Min(all(1), span * inverse), e.phase_level + i);
  }
}

WoodSummary summarise_wood(const Elements& e) {
  Floats shortest = all(1);
  Floats mass = zero();
  Floats weight = zero();
  for (std::size_t i = 0; i < e.count; i += lanes()) {
    const Floats z = load(e.fibre_z + i);
    const Floats length2 = hn::MulAdd(z, z, squares(load(e.fibre_x + i), load(e.fibre_y + i)));
    shortest = hn::Min(shortest, length2);
    const Floats patch = load(e.span_rad + i) * load(e.width_mm + i);
    mass = hn::MulAdd(patch, load(e.density_kg_m3 + i), mass);
    weight = weight + patch;
  }
  return {min_of(shortest) < 0.25F, sum_of(mass) / std::max(sum_of(weight), 1e-20F)};
}

/// atan2(y, x) modulo 180°, good to 0.01°.
HWY_INLINE Floats line_angle_deg(Floats y, Floats x) {
  const Floats rise = hn::Abs(y);
  const Floats run = hn::Abs(x);
  const Floats ratio = hn::Min(rise, run) / hn::Max(hn::Max(rise, run), all(1e-20F));
  const Floats square = ratio * ratio;
  // The minimax polynomial for atan on [0, 1] (Hastings 1955), in degrees.
  Floats angle = hn::MulAdd(all(-2.23376F), square, all(8.38033F));
  angle = hn::MulAdd(angle, square, all(-18.40189F));
  angle = hn::MulAdd(angle, square, all(57.25081F)) * ratio;
  angle = hn::IfThenElse(rise > run, all(90) - angle, angle);
  return hn::IfThenElse(x * y < zero(), all(180) - angle, angle);
}

void find_grain_angles(Elements& e, float trial_x, float trial_y, float hand) {
  for (std::size_t i = 0; i < e.count; i += lanes()) {
    Floats fx = load(e.fibre_x + i);
    Floats fy = load(e.fibre_y + i);
    const Floats fz = load(e.fibre_z + i);
    const auto unknown = hn::MulAdd(fz, fz, squares(fx, fy)) < all(0.25F);
    fx = hn::IfThenElse(unknown, all(trial_x), fx);
    fy = hn::IfThenElse(unknown, all(trial_y), fy);
    const Floats sine = load(e.sin_azimuth + i);
    const Floats cosine = load(e.cos_azimuth + i);
    const Floats sin_kappa = load(e.sin_kappa + i);
    const Floats cos_kappa = load(e.cos_kappa + i);
    const Floats outward = hn::MulAdd(fx, cosine, fy * sine);
    const Floats along_velocity = (fx * sine - fy * cosine) * all(hand);
    const Floats inward = cos_kappa * fz - sin_kappa * outward;
    const Floats along_edge = hn::MulAdd(cos_kappa, outward, sin_kappa * fz);
    const auto in_knot = load(e.in_knot + i) > zero();
    store(hn::IfThenElse(in_knot, all(kKnotGrainAngleDeg), line_angle_deg(inward, along_velocity)),
          e.grain_angle_deg + i);
    store(hn::IfThenZeroElse(in_knot, hn::Min(along_edge * along_edge, all(1))), e.along_edge_share + i);
  }
}

void set_feed(Elements& e, float feed_per_tooth_mm, float omega_rad_s) {
  for (std::size_t i = 0; i < e.count; i += lanes()) {
    const Floats chip = load(e.chip_share + i) * all(feed_per_tooth_mm);
    store(hn::Max(chip, all(kFadeChipMm)), e.chip_mm + i);
    store(load(e.radius_mm + i) * all(omega_rad_s / 1000), e.speed_m_s + i);
    const Floats faded = mean_faded_mm(chip, load(e.chip_spread + i) * all(feed_per_tooth_mm));
    store(faded * all(1 / kFadeChipMm) * load(e.width_mm + i), e.faded_width_mm + i);
  }
}

void resolve_forces(Elements& e, Vec3 direction, float hand, float back_sign) {
  for (std::size_t i = 0; i < e.count; i += lanes()) {
    const Floats width = load(e.faded_width_mm + i);
    const Floats tangential = load(e.tangential_n_mm + i) * width;
    const Floats thrust = load(e.thrust_n_mm + i) * width;
    const Floats back = load(e.back_n_mm + i) * width * all(back_sign);
    const Floats sin_kappa = load(e.sin_kappa + i);
    const Floats cos_kappa = load(e.cos_kappa + i);
    const Floats sine = load(e.sin_azimuth + i);
    const Floats cosine = load(e.cos_azimuth + i);
    const Floats radial = hn::MulAdd(thrust, sin_kappa, back * cos_kappa);
    const Floats turning = tangential * all(hand);
    const Floats x = hn::MulAdd(turning, sine, radial * cosine);
    const Floats y = hn::NegMulAdd(turning, cosine, radial * sine);
    const Floats z = hn::NegMulAdd(thrust, cos_kappa, back * sin_kappa);
    const Floats height = load(e.height_mm + i);
    const Floats span = load(e.span_rad + i);
    store(x, e.force_x + i);
    store(y, e.force_y + i);
    store(z, e.force_z + i);
    store(x * height, e.moment_x + i);
    store(y * height, e.moment_y + i);
    store(tangential * load(e.radius_mm + i) * span, e.torque + i);
    store((x * all(direction.x) + y * all(direction.y) + z * all(direction.z)) * span, e.feed_force + i);
  }
}

void take_moments_about(Elements& e, float height_mm) {
  for (std::size_t i = 0; i < e.count; i += lanes()) {
    // The section may pass through an element: then the part below it counts, at its own middle.
    const Floats rise = hn::Max(load(e.width_mm + i) * load(e.sin_kappa + i), all(1e-6F));
    const Floats to_bottom = hn::MulAdd(all(0.5F), rise, all(height_mm) - load(e.height_mm + i));
    const Floats below = clamp(to_bottom, zero(), rise);
    const Floats lever = hn::NegMulAdd(all(0.5F), below, to_bottom) * below / rise;
    store(load(e.force_x + i) * lever, e.moment_x + i);
    store(load(e.force_y + i) * lever, e.moment_y + i);
  }
}

}  // namespace grainforce::forcemodel::kernel::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace grainforce::forcemodel::kernel {

HWY_EXPORT(orient);
HWY_EXPORT(time_elements);
HWY_EXPORT(summarise_wood);
HWY_EXPORT(find_grain_angles);
HWY_EXPORT(set_feed);
HWY_EXPORT(resolve_forces);
HWY_EXPORT(take_moments_about);

Orientation orient(Elements& elements, Vec3 tip, Vec3 direction, float hand) {
  return HWY_DYNAMIC_DISPATCH(orient)(elements, tip, direction, hand);
}
void time_elements(Elements& elements, float lag_rad_mm, float pitch_rad) {
  HWY_DYNAMIC_DISPATCH(time_elements)(elements, lag_rad_mm, pitch_rad);
}
WoodSummary summarise_wood(const Elements& elements) {
  return HWY_DYNAMIC_DISPATCH(summarise_wood)(elements);
}
void find_grain_angles(Elements& elements, float trial_x, float trial_y, float hand) {
  HWY_DYNAMIC_DISPATCH(find_grain_angles)(elements, trial_x, trial_y, hand);
}
void set_feed(Elements& elements, float feed_per_tooth_mm, float omega_rad_s) {
  HWY_DYNAMIC_DISPATCH(set_feed)(elements, feed_per_tooth_mm, omega_rad_s);
}
void resolve_forces(Elements& elements, Vec3 direction, float hand, float back_sign) {
  HWY_DYNAMIC_DISPATCH(resolve_forces)(elements, direction, hand, back_sign);
}
void take_moments_about(Elements& elements, float height_mm) {
  HWY_DYNAMIC_DISPATCH(take_moments_about)(elements, height_mm);
}

}  // namespace grainforce::forcemodel::kernel
#endif
