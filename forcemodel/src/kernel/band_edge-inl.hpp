// The force on the edge where it crosses a band. Included once for each instruction set.
#if defined(GRAINFORCE_BAND_EDGE_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef GRAINFORCE_BAND_EDGE_INL
#undef GRAINFORCE_BAND_EDGE_INL
#else
#define GRAINFORCE_BAND_EDGE_INL
#endif

#include <hwy/highway.h>

#include <algorithm>

#include "base/lanes-inl.hpp"
#include "kernel/bands.hpp"
#include "kernel/fade-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace grainforce::forcemodel::kernel::HWY_NAMESPACE {

using namespace grainforce::HWY_NAMESPACE;

inline constexpr std::size_t kPlaces = 16;  ///< On a band, or in a revolution.
inline constexpr std::size_t kTrials =
    32;  ///< Directions of an unknown fibre. The peaks try every other one.

/// Each term of a GrainSeries in each trial.
inline constexpr auto kTrialTerms = [] {
  constexpr std::array kQuarter{1.0F,      0.980785F, 0.923880F, 0.831470F, 0.707107F,
                                0.555570F, 0.382683F, 0.195090F, 0.0F};
  const auto cosine = [&](std::size_t step) {
    const std::size_t folded = std::min(step % kTrials, kTrials - step % kTrials);
    return folded <= kTrials / 4 ? kQuarter[folded] : -kQuarter[kTrials / 2 - folded];
  };
  std::array<std::array<float, kTrials>, kGrainTerms> terms{};
  for (std::size_t term = 0; term < kGrainTerms; ++term) {
    for (std::size_t trial = 0; trial < kTrials; ++trial)
      terms[term][trial] = cosine((term + 1) / 2 * trial + (term > 0 && term % 2 == 0 ? 3 * kTrials / 4 : 0));
  }
  return terms;
}();

/// One of some bands.
struct Band {
  const Bands& bands;
  std::size_t index;

  float operator[](Bands::Values Bands::*values) const { return (bands.*values)[index]; }
  float grain(std::size_t term) const { return bands.grain[term][index]; }
};

/// A value that depends on the fibre's direction, as the terms of its series.
template <Fibre kFibre>
struct Series {
  static constexpr std::size_t kTerms = kFibre == Fibre::unknown ? kGrainTerms : 1;

  Floats terms[kTerms];

  HWY_INLINE static Series none() {
    Series series;
    HWY_UNROLL(8) for (Floats& term : series.terms) term = zero();
    return series;
  }
  HWY_INLINE void add(Floats value, const Series& factor) {
    HWY_UNROLL(8)
    for (std::size_t i = 0; i < kTerms; ++i) terms[i] = hn::MulAdd(value, factor.terms[i], terms[i]);
  }
};

// With a = f·t and b = −f·n, cos 2GA and sin 2GA are (a² − b²) and 2ab over a² + b², so no angle is needed.
HWY_INLINE Floats known_grain_factor(const PooledCoefficients& law, Band band, Floats sine, Floats cosine) {
  const Floats a = hn::MulSub(all(band.grain(0)), sine, all(band.grain(1)) * cosine);
  const Floats outward = hn::MulAdd(all(band.grain(0)), cosine, all(band.grain(1)) * sine);
  const Floats b =
      hn::NegMulAdd(outward, all(band[&Bands::sin_kappa]), all(band[&Bands::cos_kappa] * band.grain(2)));
  const Floats in_plane = hn::MulAdd(a, a, hn::MulAdd(b, b, all(1e-12F)));
  const Floats twice_b = (b + b) / in_plane;
  const Floats cos_2ga = hn::NegMulAdd(twice_b, b, all(1));
  const Floats sin_2ga = twice_b * a;
  // A quarter of the exponent, so that a short series will do for its exponential.
  const Floats cos_2 = all(law.grain_terms[0] / 4), sin_2 = all(law.grain_terms[1] / 4);
  const Floats cos_4 = all(law.grain_terms[2] / 4), sin_4 = all(law.grain_terms[3] / 2);
  const Floats x = hn::MulAdd(cos_2ga, hn::MulAdd(cos_4, cos_2ga, hn::MulAdd(sin_4, sin_2ga, cos_2)),
                              sin_2ga * hn::NegMulAdd(cos_4, sin_2ga, sin_2));
  Floats factor = hn::MulAdd(x, hn::MulAdd(x, hn::MulAdd(x, all(1.0F / 6), all(0.5F)), all(1)), all(1));
  factor = factor * factor;
  return hn::MulAdd(hn::MulSub(factor, factor, all(law.along_edge_factor)), in_plane,
                    all(law.along_edge_factor));
}

/// The edge on short arcs of a band.
struct Edge {
  Floats sine, cosine, chip_share;

  /// Chebyshev fits, good to 5e-5 within half a turn of zero.
  HWY_INLINE Edge(Band band, Floats azimuth_rad) {
    const Floats x2 = azimuth_rad * azimuth_rad;
    const Floats x4 = x2 * x2;
    const auto even = [&](float a, float b, float c, float d, float e) HWY_ATTR {
      return hn::MulAdd(hn::MulAdd(all(e), x4, hn::MulAdd(all(d), x2, all(c))), x4,
                        hn::MulAdd(all(b), x2, all(a)));
    };
    cosine = even(0.99995618F, -0.49977985F, 0.041488516F, -0.0013379243F, 1.8717598e-05F);
    sine = even(0.9999959F, -0.16664606F, 0.0083166775F, -0.00019366198F, 2.1922649e-06F) * azimuth_rad;
    chip_share = hn::MulSub(cosine, all(band[&Bands::sideways]), all(band[&Bands::rising]));
  }

  /// At the middle of the arc. The edge's own force fades in with the thinnest chips.
  HWY_INLINE Floats tangential_n_mm(const BandCut& cut, Band band) const {
    const Floats chip = hn::Max(chip_share, zero()) * all(cut.feed_per_tooth_mm);
    return hn::MulAdd(hn::Min(chip, all(kFadeChipMm)), all(cut.edge_per_fade), chip) *
           all(band[&Bands::level_n_mm2]);
  }

  HWY_INLINE Floats mean_tangential_n_mm(const BandCut& cut, Band band, Floats arc_rad) const {
    const Floats chip = chip_share * all(cut.feed_per_tooth_mm);
    const Floats spread =
        hn::Abs(sine) * (arc_rad * all(0.5F * band[&Bands::sideways] * cut.feed_per_tooth_mm));
    return hn::MulAdd(mean_faded_mm(chip, spread), all(cut.edge_per_fade), chip) *
           all(band[&Bands::level_n_mm2]);
  }
};

template <Fibre kFibre>
HWY_INLINE Series<kFibre> grain_factor(const BandCut& cut, Band band, Floats sine, Floats cosine) {
  Series<kFibre> grain;
  if constexpr (kFibre == Fibre::ignored) {
    grain.terms[0] = all(1);
  } else if constexpr (kFibre == Fibre::known) {
    grain.terms[0] = known_grain_factor(*cut.law, band, sine, cosine);
  } else {
    grain.terms[0] = all(band.grain(0));
    const Floats cos_2 = hn::MulSub(cosine, cosine + cosine, all(1));
    const Floats sin_2 = sine * (cosine + cosine);
    const Floats cos_4 = hn::MulSub(cos_2, cos_2 + cos_2, all(1));
    const Floats sin_4 = sin_2 * (cos_2 + cos_2);
    const auto turn = [&](std::size_t term, Floats cos_n, Floats sin_n) HWY_ATTR {
      grain.terms[term] = hn::MulAdd(all(band.grain(term)), cos_n, all(band.grain(term + 1)) * sin_n);
      grain.terms[term + 1] = hn::MulSub(all(band.grain(term)), sin_n, all(band.grain(term + 1)) * cos_n);
    };
    turn(1, cos_2, sin_2);
    turn(3, cos_4, sin_4);
    turn(5, hn::MulSub(cos_4, cos_2 + cos_2, cos_2), hn::MulSub(sin_4, cos_2 + cos_2, sin_2));
  }
  return grain;
}

/// Calls `action<kFibre, kHolding>()` as the cut needs.
template <typename Action>
HWY_INLINE auto for_cut(const BandCut& cut, const Action& action) {
  const auto with_fibre = [&]<Fibre kFibre>() HWY_ATTR {
    return cut.with_holding_forces ? action.template operator()<kFibre, true>()
                                   : action.template operator()<kFibre, false>();
  };
  if (cut.fibre == Fibre::unknown) return with_fibre.template operator()<Fibre::unknown>();
  if (cut.fibre == Fibre::known) return with_fibre.template operator()<Fibre::known>();
  return with_fibre.template operator()<Fibre::ignored>();
}

}  // namespace grainforce::forcemodel::kernel::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
