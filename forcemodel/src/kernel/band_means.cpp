#include "kernel/band_sums.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernel/band_means.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "kernel/band_edge-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace grainforce::forcemodel::kernel::HWY_NAMESPACE {

/// The sum over the lanes, for the worst fibre.
template <Fibre kFibre>
HWY_INLINE float worst_total(const Series<kFibre>& series) {
  if constexpr (kFibre != Fibre::unknown) return sum_of(series.terms[0]);
  std::array<float, kGrainTerms> totals{};
  HWY_UNROLL(8)
  for (std::size_t term = 0; term < series.kTerms; ++term) totals[term] = sum_of(series.terms[term]);
  Floats most = zero();
  for (std::size_t trial = 0; trial < kTrials; trial += lanes()) {
    Floats value = all(totals[0]);
    for (std::size_t term = 1; term < kGrainTerms; ++term)
      value = hn::MulAdd(all(totals[term]), load(&kTrialTerms[term][trial]), value);
    most = hn::Max(most, value);
  }
  return 1.003F * max_of(most);  // The most by which the trials fall short of every direction.
}

// Gauss–Legendre nodes crowd at the ends of a band, where the force fades out within a few degrees.
template <Fibre kFibre, bool kHolding>
BandMeans means_of(const BandCut cut, const Bands& bands) {
  static constexpr std::array<float, kPlaces> kNodes{
      -0.989401F, -0.944575F, -0.865631F, -0.755404F, -0.617876F, -0.458017F, -0.281604F, -0.095013F,
      0.095013F,  0.281604F,  0.458017F,  0.617876F,  0.755404F,  0.865631F,  0.944575F,  0.989401F};
  static constexpr std::array<float, kPlaces> kWeights{
      0.027152F, 0.062254F, 0.095159F, 0.124629F, 0.149596F, 0.169157F, 0.182603F, 0.189451F,
      0.189451F, 0.182603F, 0.169157F, 0.149596F, 0.124629F, 0.095159F, 0.062254F, 0.027152F};
  auto torque = Series<kFibre>::none();
  auto against_feed = torque;
  Floats section = zero();
  for (Band band{bands, 0}; band.index < bands.count; ++band.index) {
    for (std::size_t i = 0; i < kPlaces; i += lanes()) {
      const Edge edge(band, hn::MulAdd(load(&kNodes[i]), all(band[&Bands::half_span_rad]),
                                       all(band[&Bands::middle_rad])));
      const Series<kFibre> grain = grain_factor<kFibre>(cut, band, edge.sine, edge.cosine);
      const Floats weight = load(&kWeights[i]) * all(band[&Bands::half_span_rad] * band[&Bands::width_mm]);
      const Floats patch = weight * all(band[&Bands::radius_mm]);
      section = hn::MulAdd(patch, edge.chip_share, section);
      torque.add(edge.tangential_n_mm(cut, band) * patch, grain);
      if constexpr (kHolding) {
        const Floats ahead = hn::MulAdd(edge.cosine, all(band[&Bands::outward_ratio]), edge.sine);
        const Floats along =
            hn::MulAdd(ahead, all(cut.level_share), all(band[&Bands::upward_ratio] * cut.rising_share));
        against_feed.add(edge.tangential_n_mm(cut, band) * weight * along, grain);
      }
    }
  }
  return {worst_total(torque), kHolding ? worst_total(against_feed) : 0, sum_of(section)};
}

BandMeans sum_bands(const BandCut& cut, const Bands& bands) {
  return for_cut(
      cut, [&]<Fibre kFibre, bool kHolding>() HWY_ATTR { return means_of<kFibre, kHolding>(cut, bands); });
}

}  // namespace grainforce::forcemodel::kernel::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace grainforce::forcemodel::kernel {

HWY_EXPORT(sum_bands);

BandMeans sum_bands(const BandCut& cut, const Bands& bands) {
  return HWY_DYNAMIC_DISPATCH(sum_bands)(cut, bands);
}

}  // namespace grainforce::forcemodel::kernel
#endif
