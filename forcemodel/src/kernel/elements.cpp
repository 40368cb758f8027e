#include "kernel/elements.hpp"

#include "base/quick_angles.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernel/elements.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "base/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace grainforce::forcemodel::kernel::HWY_NAMESPACE {

using namespace grainforce::HWY_NAMESPACE;

/// Adds a vector of elements. `up` is their place across the strip, from −½ to ½; they span `arc_rad` of
/// azimuth and the share `across` of its width.
HWY_INLINE void append(Elements& e, const Strips& strips, std::size_t part, Floats azimuth_rad, Floats up,
                       Floats arc_rad, Floats across, Floats width_mm) {
  if (e.count + 2 * kElementPadding > e.sine.size()) {
    for (auto* array :
         {&e.sine, &e.cosine, &e.radius_mm, &e.height_mm, &e.width_mm, &e.chip_share, &e.chip_spread})
      array->resize(2 * e.count + 16 * kElementPadding);
  }
  const Strip& strip = strips.parts[part];
  Floats sine, cosine;
  sin_cos(azimuth_rad, sine, cosine);
  const Floats outward = cosine * all(strips.level_share);
  Floats at_middle = hn::MulSub(outward, all(strip.sin_kappa), all(strips.rising_share * strip.cos_kappa));
  Floats slant = hn::MulAdd(outward, all(strip.cos_kappa), all(strips.rising_share * strip.sin_kappa)) *
                 all(strip.kappa_slant_rad);
  Floats falling = sine * all(strips.level_share * strip.sin_kappa);  // With the azimuth.
  if (strips.tilts) [[unlikely]] {
    const Floats ahead = all(strips.tilting_ahead), left = all(strips.tilting_left);
    const Floats gain = hn::MulAdd(cosine, ahead, sine * left), lever_mm = all(strip.tilting_lever_mm());
    at_middle = hn::MulAdd(gain, lever_mm, at_middle);
    slant = hn::MulAdd(gain, all(strip.lever_slant_mm()), slant);
    falling = hn::MulAdd(hn::MulSub(sine, ahead, cosine * left), lever_mm, falling);
  }
  const Floats share = hn::Max(hn::MulAdd(up, slant, at_middle), zero());
  const Floats change = hn::MulSub(falling, arc_rad, slant * across);
  store(sine, &e.sine[e.count]);
  store(cosine, &e.cosine[e.count]);
  store(hn::MulAdd(up, all(strip.width_mm * strip.cos_kappa), all(strip.radius_mm)), &e.radius_mm[e.count]);
  store(hn::MulAdd(up, all(strip.width_mm * strip.sin_kappa), all(strip.height_mm)), &e.height_mm[e.count]);
  store(width_mm, &e.width_mm[e.count]);
  store(share, &e.chip_share[e.count]);
  store(hn::Min(share, hn::Abs(change) * all(0.5F)), &e.chip_spread[e.count]);
  e.strip.push_back(part);
  e.count += lanes();
}

// Gauss–Legendre, with two rows of four nodes in each cell of a strip.
HWY_INLINE void append_nodes(Elements& e, const Strips& strips, std::size_t part) {
  constexpr float kWidestCellRad = 1.1F;
  constexpr std::array kAlong{0.069432F, 0.330009F, 0.669991F, 0.930568F};
  constexpr std::array kWeights{0.173927F, 0.326073F, 0.326073F, 0.173927F};
  constexpr auto repeated = [](auto value_at) {
    std::array<float, kElementPadding> values{};
    for (std::size_t i = 0; i < values.size(); ++i) values[i] = value_at(i);
    return values;
  };
  static constexpr std::array kPlace =
      repeated([=](std::size_t i) { return kAlong[i % 4] + (i < 8 ? 0 : 1); });
  static constexpr std::array kWeight = repeated([=](std::size_t i) { return kWeights[i % 4]; });
  static constexpr std::array kUp =
      repeated([](std::size_t i) { return i % 8 < 4 ? -0.288675F : 0.288675F; });

  const Strip& strip = strips.parts[part];
  const float angle_rad = strip.to_rad - strip.from_rad;
  const auto cells =
      1 + static_cast<std::size_t>(angle_rad / std::min(kWidestCellRad, 4 * strips.widest_step_rad));
  for (std::size_t node = 0; node < 8 * cells; node += lanes()) {
    const std::size_t i = node % kElementPadding;
    const Floats up = load(&kUp[i]);
    const Floats place = load(&kPlace[i]) + all(static_cast<float>(node - i) / 8);
    const Floats cell_rad =
        hn::MulAdd(up, all(strip.to_slant_rad - strip.from_slant_rad), all(angle_rad)) * all(1.0F / cells);
    const Floats arc_rad = hn::IfThenElseZero(place < all(cells), cell_rad * load(&kWeight[i]));
    const Floats from_rad = hn::MulAdd(up, all(strip.from_slant_rad), all(strip.from_rad));
    append(e, strips, part, hn::MulAdd(place, cell_rad, from_rad), up, arc_rad, zero(),
           arc_rad * all(0.5F * strip.width_mm));
  }
}

// A tooth is a slanted line, of which each end of the strip cuts off one side.
HWY_INLINE void append_teeth(Elements& e, const Strips& strips, std::size_t part, Floats phase_rad) {
  const Strip& strip = strips.parts[part];
  const std::array<float, 4>& corners_rad = strip.corner_phases_rad;
  const Floats pitches = (phase_rad - all(corners_rad[0])) * all(1 / strips.pitch_rad);
  Floats tooth_rad = hn::NegMulAdd(hn::Floor(pitches), all(strips.pitch_rad), phase_rad) +
                     all(strips.lag_rad_mm * strip.height_mm);
  // A piece of it is taken at its middle, which errs under 1 % high over this angle.
  constexpr float kLongestPieceRad = 0.44F;
  const float angle_rad =
      strip.to_rad - strip.from_rad + std::abs(strip.from_slant_rad) + std::abs(strip.to_slant_rad);
  const float pieces = std::max(1.0F, std::ceil(std::min(strip.lag_rad, angle_rad) * (1 / kLongestPieceRad)));
  const float entry_rad = strip.entry_slant_rad, exit_rad = strip.exit_slant_rad;
  for (float first_rad = corners_rad[0]; first_rad < corners_rad[3]; first_rad += strips.pitch_rad) {
    const Floats at_entry = (all(strip.from_rad) - tooth_rad) * all(1 / entry_rad);
    const Floats at_exit = (all(strip.to_rad) - tooth_rad) * all(1 / exit_rad);
    const Floats low = hn::Max(entry_rad > 0 ? at_entry : all(-0.5F), exit_rad < 0 ? at_exit : all(-0.5F));
    const Floats high = hn::Min(entry_rad < 0 ? at_entry : all(0.5F), exit_rad > 0 ? at_exit : all(0.5F));
    const Floats from = clamp(low, all(-0.5F), all(0.5F)), to = clamp(high, from, all(0.5F));
    const Floats across = (to - from) * all(1 / pieces);
    for (float piece = 0.5F; piece < pieces && !hn::AllFalse(FloatTag(), from < to); ++piece) {
      const Floats up = hn::MulAdd(across, all(piece), from);
      append(e, strips, part, hn::MulAdd(up, all(strip.lag_rad), tooth_rad), up, across * all(strip.lag_rad),
             across, across * all(strip.width_mm));
    }
    tooth_rad = tooth_rad + all(strips.pitch_rad);
  }
}

void place_elements(Elements& e, const Strips& strips, std::span<const float> phases_rad) {
  e.count = 0;
  e.strip.clear();
  e.teeth_ends.clear();
  for (std::size_t part = 0; part < strips.parts.size(); ++part) append_nodes(e, strips, part);
  e.nodes_end = e.count;
  for (std::size_t i = 0; i < phases_rad.size(); i += lanes()) {
    std::array<float, kElementPadding> padded;
    for (std::size_t lane = 0; lane < lanes(); ++lane)
      padded[lane] = phases_rad[std::min(i + lane, phases_rad.size() - 1)];
    const Floats phase_rad = load(padded.data());
    for (std::size_t part = 0; part < strips.parts.size(); ++part) append_teeth(e, strips, part, phase_rad);
    e.teeth_ends.push_back(e.count);
  }
}

/// A law wants whole blocks of elements.
HWY_INLINE std::size_t pad(std::size_t count, std::initializer_list<std::vector<float>*> arrays) {
  const std::size_t padded = (count + kElementPadding - 1) / kElementPadding * kElementPadding;
  for (std::vector<float>* array : arrays)
    std::fill(array->data() + count, array->data() + padded, array->front());
  return padded;
}

void sample_wood(LawArrays& a, const Elements& e, const Strips& strips, Vec3 tip,
                 const grainfield::Field& field) {
  for (auto* array : {&a.x_mm, &a.y_mm, &a.z_mm, &a.fibre_x, &a.fibre_y, &a.fibre_z, &a.density_kg_m3,
                      &a.in_knot, &a.chip_mm, &a.grain_angle_deg, &a.along_edge_share, &a.up_share,
                      &a.speed_m_s, &a.tangential_n_mm, &a.thrust_n_mm, &a.back_n_mm})
    array->resize(e.sine.size());
  const SinCos heading = quick_sin_cos(strips.heading_rad);
  const Floats ahead_x = all(heading.cosine), ahead_y = all(heading.sine), hand = all(strips.hand);
  for (std::size_t i = 0; i < e.count; i += lanes()) {
    const Floats ahead = load(&e.radius_mm[i]) * load(&e.cosine[i]);
    const Floats left = load(&e.radius_mm[i]) * load(&e.sine[i]) * hand;
    store(hn::MulAdd(ahead, ahead_x, hn::NegMulAdd(left, ahead_y, all(tip.x))), &a.x_mm[i]);
    store(hn::MulAdd(ahead, ahead_y, hn::MulAdd(left, ahead_x, all(tip.y))), &a.y_mm[i]);
    store(load(&e.height_mm[i]) + all(tip.z), &a.z_mm[i]);
    store(zero(), &a.in_knot[i]);
  }
  field.sample(
      {e.count, a.x_mm.data(), a.y_mm.data(), a.z_mm.data()},
      {a.fibre_x.data(), a.fibre_y.data(), a.fibre_z.data(), a.density_kg_m3.data(), a.in_knot.data()});
  Floats shortest2 = all(1);
  for (std::size_t i = 0; i < e.count; i += lanes()) {
    const Floats x = load(&a.fibre_x[i]), y = load(&a.fibre_y[i]), z = load(&a.fibre_z[i]);
    store(hn::MulAdd(x, ahead_x, y * ahead_y), &a.fibre_x[i]);
    store(hn::MulSub(y, ahead_x, x * ahead_y) * hand, &a.fibre_y[i]);
    shortest2 = hn::Min(shortest2, hn::MulAdd(z, z, squares(x, y)));
  }
  a.has_unknown_fibre = min_of(shortest2) < 0.25F;
}

/// atan2(y, x) modulo 180°, good to 0.01°.
HWY_INLINE Floats line_angle_deg(Floats y, Floats x) {
  const Floats rise = hn::Abs(y), run = hn::Abs(x);
  const Floats ratio = hn::Min(rise, run) / hn::Max(hn::Max(rise, run), all(1e-20F));
  const Floats square = ratio * ratio;
  // The minimax polynomial for atan on [0, 1] (Hastings 1955), in degrees.
  Floats angle = hn::MulAdd(all(-2.23376F), square, all(8.38033F));
  angle = hn::MulAdd(angle, square, all(-18.40189F));
  angle = hn::MulAdd(angle, square, all(57.25081F)) * ratio;
  angle = hn::IfThenElse(rise > run, all(90) - angle, angle);
  return hn::IfThenElse(x * y < zero(), all(180) - angle, angle);
}

void evaluate_law(LawArrays& a, const Elements& e, const Strips& strips, const Law& law,
                  const EdgeConditions& conditions, float feed_per_tooth_mm, float omega_rad_s,
                  float turn_rad) {
  const SinCos trial = quick_sin_cos(turn_rad);
  for (std::size_t i = 0; i < e.count; i += lanes()) {
    const Strip& strip = strips.parts[e.strip[i / lanes()]];
    const Floats sine = load(&e.sine[i]), cosine = load(&e.cosine[i]), fz = load(&a.fibre_z[i]);
    const auto is_unknown =
        hn::MulAdd(fz, fz, squares(load(&a.fibre_x[i]), load(&a.fibre_y[i]))) < all(0.25F);
    const Floats fx = hn::IfThenElse(is_unknown, all(trial.cosine), load(&a.fibre_x[i]));
    const Floats fy = hn::IfThenElse(is_unknown, all(trial.sine), load(&a.fibre_y[i]));
    const Floats outward = hn::MulAdd(fx, cosine, fy * sine);
    const Floats inward = hn::NegMulAdd(outward, all(strip.sin_kappa), fz * all(strip.cos_kappa));
    const Floats along_edge = hn::MulAdd(outward, all(strip.cos_kappa), fz * all(strip.sin_kappa));
    const auto in_knot = load(&a.in_knot[i]) > zero();
    store(hn::IfThenElse(in_knot, all(kKnotGrainAngleDeg),
                         line_angle_deg(inward, hn::MulSub(fx, sine, fy * cosine))),
          &a.grain_angle_deg[i]);
    store(hn::IfThenZeroElse(in_knot, hn::Min(along_edge * along_edge, all(1))), &a.along_edge_share[i]);
    // 1 where t·d > 0, 0 where it is below, and a half where it vanishes.
    store(clamp(hn::MulAdd(sine, all(1e5F * strips.level_share), all(0.5F)), zero(), all(1)), &a.up_share[i]);
    store(hn::Max(load(&e.chip_share[i]) * all(feed_per_tooth_mm), all(kFadeChipMm)), &a.chip_mm[i]);
    store(load(&e.radius_mm[i]) * all(omega_rad_s / 1000), &a.speed_m_s[i]);
  }
  const std::size_t count = pad(e.count, {&a.chip_mm, &a.grain_angle_deg, &a.along_edge_share, &a.up_share,
                                          &a.density_kg_m3, &a.speed_m_s});
  law.evaluate(conditions,
               {count, a.chip_mm.data(), a.grain_angle_deg.data(), a.along_edge_share.data(),
                a.up_share.data(), a.density_kg_m3.data(), a.speed_m_s.data()},
               {a.tangential_n_mm.data(), a.thrust_n_mm.data(), a.back_n_mm.data()});
}

}  // namespace grainforce::forcemodel::kernel::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace grainforce::forcemodel::kernel {

HWY_EXPORT(place_elements);
HWY_EXPORT(sample_wood);
HWY_EXPORT(evaluate_law);

void Elements::place(const Strips& strips, std::span<const float> phases_rad) {
  HWY_DYNAMIC_DISPATCH(place_elements)(*this, strips, phases_rad);
}

void LawArrays::sample_wood(const Elements& elements, const Strips& strips, Vec3 tip,
                            const grainfield::Field& field) {
  HWY_DYNAMIC_DISPATCH(sample_wood)(*this, elements, strips, tip, field);
}

void LawArrays::evaluate(const Elements& elements, const Strips& strips, const Law& law,
                         const EdgeConditions& conditions, float feed_per_tooth_mm, float omega_rad_s,
                         float turn_rad) {
  HWY_DYNAMIC_DISPATCH(evaluate_law)
  (*this, elements, strips, law, conditions, feed_per_tooth_mm, omega_rad_s, turn_rad);
}

}  // namespace grainforce::forcemodel::kernel
#endif
