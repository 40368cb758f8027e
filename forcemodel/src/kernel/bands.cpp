#include "kernel/bands.hpp"

#include <bit>
#include <tuple>

#include "base/quick_angles.hpp"
#include "kernel/model.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernel/bands.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "base/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace grainforce::forcemodel::kernel::HWY_NAMESPACE {

using namespace grainforce::HWY_NAMESPACE;

constexpr float kFar = 1e30F;

BandsShape shape_bands(const BandCut& cut, const GrainSeries& series, Bands& b) {
  const Floats thrust = all(cut.law->thrust_ratio);
  Floats bottom = all(kFar), top = zero(), area = zero();
  Floats thickest_share = all(-kFar), thickest = zero(), thickest_rad = zero();
  for (std::size_t i = 0; i < b.count; i += lanes()) {
    const Floats number = hn::Iota(FloatTag(), i);
    const Floats sine = load(&b.sin_kappa[i]);
    const Floats cosine = load(&b.cos_kappa[i]);
    const Floats sideways = sine * all(cut.level_share);
    const Floats rising = cosine * all(cut.rising_share);
    const Floats front = hn::IfThenElseZero(sideways > rising, front_rad(sideways, rising));
    const Floats from = clamp(load(&b.middle_rad[i]) - load(&b.half_span_rad[i]), hn::Neg(front), front);
    const Floats to = clamp(load(&b.middle_rad[i]) + load(&b.half_span_rad[i]), hn::Neg(front), front);
    const auto cuts = hn::And(to - from > all(1e-5F), number < all(b.count));
    const Floats span = hn::IfThenElseZero(cuts, to - from);
    store((from + to) * all(0.5F), &b.middle_rad[i]);
    store(span * all(0.5F), &b.half_span_rad[i]);
    store(sideways, &b.sideways[i]);
    store(rising, &b.rising[i]);
    const Floats outward = hn::MulAdd(thrust, sine, all(cut.back_ratio) * cosine);
    store(outward, &b.outward_ratio[i]);
    store(hn::Sqrt(hn::MulAdd(outward, outward, all(1))), &b.sideways_ratio[i]);
    store(hn::NegMulAdd(thrust, cosine, all(cut.back_ratio) * sine), &b.upward_ratio[i]);

    const Floats half_rise = load(&b.width_mm[i]) * sine * all(0.5F);
    bottom = hn::IfThenElse(cuts, hn::Min(bottom, load(&b.height_mm[i]) - half_rise), bottom);
    top = hn::IfThenElse(cuts, hn::Max(top, load(&b.height_mm[i]) + half_rise), top);
    area = hn::MulAdd(span * load(&b.radius_mm[i]), load(&b.width_mm[i]), area);
    const Floats nearest = clamp(zero(), from, to);
    Floats nearest_sine;
    Floats nearest_cosine;
    sin_cos(nearest, nearest_sine, nearest_cosine);
    const Floats share = hn::MulSub(sideways, nearest_cosine, rising);
    const auto is_thicker = hn::And(cuts, share > thickest_share);
    thickest_share = hn::IfThenElse(is_thicker, share, thickest_share);
    thickest = hn::IfThenElse(is_thicker, number, thickest);
    thickest_rad = hn::IfThenElse(is_thicker, nearest, thickest_rad);

    for (std::size_t term = 0; term < kGrainTerms && cut.fibre == Fibre::unknown; ++term) {
      Floats value = all(series.differences[term].back());
      for (std::size_t node = GrainSeries::kNodes.size() - 1; node-- > 0;)
        value = hn::MulAdd(value, sine - all(GrainSeries::kNodes[node]), all(series.differences[term][node]));
      store(value, &b.grain[term][i]);
    }
  }
  const float first =
      min_of(hn::IfThenElse(thickest_share == all(max_of(thickest_share)), thickest, all(kFar)));
  return {min_of(bottom), max_of(top), sum_of(area), static_cast<std::size_t>(first),
          max_of(hn::IfThenElse(thickest == all(first), thickest_rad, all(-kFar)))};
}

/// A tooth's force on a strip is taken at the middle of an arc of this angle at most.
HWY_INLINE float longest_arc_rad(const BandCut& cut) {
  return std::min<float>(radians(22), cut.pitch_rad / 2);
}

// Either a strip is low or it is narrow, whichever needs fewer. Its azimuths and its lag together stay under
// a pitch.
HWY_INLINE bool split_strip(const BandCut& cut, std::size_t whole, Strips& s) {
  const auto parts_of = [](float angle_rad, float most_rad) {
    return 1 + static_cast<std::size_t>(std::min<float>(angle_rad / most_rad, Strips::kMost));
  };
  const float longest_rad = longest_arc_rad(cut);
  const float lag_rad = 2 * s.half_lag_rad[whole];
  const float span_rad = 2 * s.half_span_rad[whole];
  std::size_t slices = parts_of(lag_rad, longest_rad);
  std::size_t cells = parts_of(span_rad, std::max(cut.pitch_rad - lag_rad / slices, longest_rad));
  const std::size_t narrow_cells = parts_of(span_rad, longest_rad);
  const std::size_t tall_slices =
      parts_of(lag_rad, std::max(cut.pitch_rad - span_rad / narrow_cells, longest_rad));
  if (narrow_cells * tall_slices < cells * slices)
    std::tie(cells, slices) = std::pair(narrow_cells, tall_slices);
  if (s.count + cells * slices > Strips::kMost) return false;

  const float cell_rad = span_rad / cells;
  const float slice_rad = lag_rad / slices;
  const float slice_mm = slice_rad * std::abs(s.rise_mm_rad[whole]);
  const float first_rad = s.middle_rad[whole] - 0.5F * (span_rad - cell_rad);
  const float first_mm = s.height_mm[whole] - 0.5F * slice_mm * (slices - 1);
  for (std::size_t slice = 0; slice < slices; ++slice) {
    for (std::size_t cell = 0; cell < cells; ++cell) {
      const std::size_t i = slice + cell == 0 ? whole : s.count++;
      s.band[i] = s.band[whole];
      s.middle_rad[i] = first_rad + cell * cell_rad;
      s.half_span_rad[i] = cell_rad / 2;
      s.height_mm[i] = first_mm + slice * slice_mm;
      s.phase[i] = (s.middle_rad[i] - cut.lag_rad_mm * s.height_mm[i]) * (1 / cut.pitch_rad);
      s.half_lag_rad[i] = slice_rad / 2;
      s.width_mm_rad[i] = s.width_mm_rad[whole];
      s.rise_mm_rad[i] = s.rise_mm_rad[whole];
    }
  }
  return true;
}

bool divide_bands(const BandCut& cut, const Bands& b, float depth_mm, float below_mm, Strips& s) {
  const hn::RebindToSigned<FloatTag> whole;
  const Floats per_pitch = all(1 / cut.pitch_rad);
  Floats first = all(kFar), last = all(-kFar);
  for (std::size_t i = 0; i < b.count; i += lanes()) {
    const Floats full_rise = hn::Max(load(&b.width_mm[i]) * load(&b.sin_kappa[i]), all(1e-9F));
    const Floats bottom = hn::NegMulAdd(full_rise, all(0.5F), load(&b.height_mm[i]));
    const Floats rise = clamp(all(below_mm) - bottom, zero(), full_rise);
    const Floats half_span = hn::IfThenElseZero(rise > zero(), load(&b.half_span_rad[i]));
    const Floats lag = hn::Max(rise * all(std::abs(cut.lag_rad_mm)), all(1e-3F));
    const Floats height = hn::MulAdd(rise, all(0.5F), bottom);
    const Floats phase = hn::NegMulAdd(height, all(cut.lag_rad_mm), load(&b.middle_rad[i])) * per_pitch;
    const Floats reach = hn::MulAdd(lag, all(0.5F), half_span) * per_pitch;
    first = hn::IfThenElse(half_span > zero(), hn::Min(first, phase - reach), first);
    last = hn::IfThenElse(half_span > zero(), hn::Max(last, phase + reach), last);
    hn::StoreU(hn::Iota(whole, static_cast<std::int32_t>(i)), whole, &s.band[i]);
    store(load(&b.middle_rad[i]), &s.middle_rad[i]);
    store(half_span, &s.half_span_rad[i]);
    store(height, &s.height_mm[i]);
    store(phase, &s.phase[i]);
    store(lag * all(0.5F), &s.half_lag_rad[i]);
    store(load(&b.width_mm[i]) * rise / (full_rise * lag), &s.width_mm_rad[i]);
    store(hn::CopySign(rise / lag, all(cut.lag_rad_mm)), &s.rise_mm_rad[i]);
  }
  s.first_phase = min_of(first);
  s.phase_range = std::clamp(max_of(last) - s.first_phase, 0.0F, 1.0F);
  s.count = b.count;
  s.pulse_phases.clear();
  for (std::size_t i = 0; i < b.count; i += lanes()) {
    const Floats half_span = load(&s.half_span_rad[i]);
    const Floats half_lag = load(&s.half_lag_rad[i]);
    const Floats pitches = (half_span + half_lag) * (per_pitch + per_pitch);
    const std::uint32_t cutting =
        bits_of(hn::And(half_span > zero(), hn::Iota(FloatTag(), i) < all(b.count)));
    for (std::uint32_t brief = cutting & bits_of(pitches <= all(kBriefShare * s.phase_range)); brief != 0;
         brief &= brief - 1) {
      const std::size_t k = i + std::countr_zero(brief);
      add_pulse(s.phase[k], 2 * (s.half_span_rad[k] + s.half_lag_rad[k]) / cut.pitch_rad, s.phase_range,
                b.width_mm[k], depth_mm, s.pulse_phases);
    }
    const auto is_too_big =
        hn::Or(hn::Min(half_span, half_lag) > all(longest_arc_rad(cut) / 2), pitches > all(1));
    for (std::uint32_t big = cutting & bits_of(is_too_big); big != 0; big &= big - 1) {
      if (!split_strip(cut, i + std::countr_zero(big), s)) return false;
    }
  }
  return true;
}

}  // namespace grainforce::forcemodel::kernel::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace grainforce::forcemodel::kernel {

HWY_EXPORT(shape_bands);
HWY_EXPORT(divide_bands);

BandsShape shape_bands(const BandCut& cut, const GrainSeries& series, Bands& bands) {
  return HWY_DYNAMIC_DISPATCH(shape_bands)(cut, series, bands);
}

bool divide_bands(const BandCut& cut, const Bands& bands, float depth_mm, float below_mm, Strips& strips) {
  return HWY_DYNAMIC_DISPATCH(divide_bands)(cut, bands, depth_mm, below_mm, strips);
}

GrainSeries::GrainSeries(const PooledCoefficients& law) {
  constexpr int kSamples = 16;
  for (int i = 0; i < kSamples && law.has_grain; ++i) {
    const float angle_rad = kHalfTurnRad * (i + 0.5F) / kSamples;
    const auto [sine, cosine] = quick_sin_cos(angle_rad);
    for (std::size_t node = 0; node < kNodes.size(); ++node) {
      const float inward = -kNodes[node] * cosine;
      const float share =
          law.grain_factor(degrees(quick_atan2(inward, sine)), 1 - sine * sine - inward * inward) / kSamples;
      differences[0][node] += share;
      for (std::size_t term = 1; term < kGrainTerms; term += 2) {
        const SinCos turn = quick_sin_cos(wrapped_rad((term + 1) * angle_rad));
        differences[term][node] += 2 * share * turn.cosine;
        differences[term + 1][node] += 2 * share * turn.sine;
      }
    }
  }
  for (auto& values : differences) {
    for (std::size_t order = 1; order < kNodes.size(); ++order) {
      for (std::size_t node = kNodes.size() - 1; node >= order; --node)
        values[node] = (values[node] - values[node - 1]) / (kNodes[node] - kNodes[node - order]);
    }
  }
}

}  // namespace grainforce::forcemodel::kernel
#endif
