#include <bit>
#include <cmath>
#include <span>
#include <utility>

#include "kernel/band_sums.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernel/band_peaks.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "kernel/band_edge-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace grainforce::forcemodel::kernel::HWY_NAMESPACE {

/// Seeks the largest of each load in a revolution: at evenly spaced spindle angles, and then on each thin rib
/// and closely round each summit, which is often a sharp one where a tooth enters or leaves the wood.
template <Fibre kFibre, bool kHolding>
class BandPeaks {
 public:
  HWY_INLINE BandPeaks(const BandCut& cut, const Bands& bands, const Strips& strips, const Levers& levers)
      : cut_(cut),
        bands_(bands),
        strips_(strips),
        levers_{SquaredLever::of(levers.deflection), SquaredLever::of(levers.stress[0]),
                SquaredLever::of(levers.stress[1]), SquaredLever::of(levers.stress[2]),
                SquaredLever::of(levers.stress[3])},
        highest_{zero(), zero(), zero(), zero(), zero()},
        most_resultant_(all(1e-20F)),
        most_unopposed_(zero()) {}

  ForceSums run() {
    const float step = strips_.phase_range / kPlaces;
    alignas(64) std::array<std::array<float, 3 * kPlaces>, kSteering> coarse;
    for (std::size_t i = 0; i < kPlaces; i += lanes()) {
      const Peaks here =
          look_at(hn::MulAdd(hn::Iota(FloatTag(), i + 0.5F), all(step), all(strips_.first_phase)));
      store(here.force2, &coarse[0][kPlaces + i]);
      store(here.stress2, &coarse[1][kPlaces + i]);
      if constexpr (kHolding) store(here.lift * here.lift, &coarse[2][kPlaces + i]);
    }
    std::uint32_t intervals =
        doubtful_intervals(coarse[0], highest_.force2) | doubtful_intervals(coarse[1], highest_.stress2);
    if constexpr (kHolding) intervals |= doubtful_intervals(coarse[2], highest_.lift * highest_.lift);
    // One more look is usual, and it has room for a few ribs.
    const auto ribs = static_cast<int>(strips_.pulse_phases.size());
    const int parts = std::popcount(intervals) > 2 ? 5 : ribs > 4 ? 8 : 8 - (ribs + 1) / 2;
    for (std::uint32_t left = intervals; left != 0; left &= left - 1) {
      const float from = strips_.first_phase + (std::countr_zero(left) - 0.5F) * step;
      for (int part = 1; part <= parts; ++part) queue(from + step * part / (parts + 1));
    }
    for (const float phase : strips_.pulse_phases) queue(phase);
    look_at_waiting();

    // The most by which the trials fall short of every direction.
    const float margin = kFibre == Fibre::unknown ? 1.013F : 1;
    const float force2 = max_of(highest_.force2);
    const float trial = max_of(hn::IfThenElseZero(highest_.force2 >= all(force2), highest_.trial));
    return {.peak_force_n = margin * std::sqrt(force2),
            .lift_n = kHolding ? margin * max_of(highest_.lift) : 0,
            .stress_mpa = margin * std::sqrt(max_of(highest_.stress2)),
            .deflection_mm = margin * std::sqrt(max_of(highest_.deflection2)),
            .worst_turn_rad = trial * static_cast<float>(kPi / kTrials),
            .unopposed_ratio = 0.5F * max_of(most_unopposed_) / max_of(most_resultant_)};
  }

 private:
  /// The squares of force, stress and lift. The deflection follows the stress.
  static constexpr std::size_t kSteering = 3;

  struct Peaks {
    Floats force2, stress2, deflection2, lift, trial;

    HWY_INLINE void include(const Peaks& other) {
      if constexpr (kFibre == Fibre::unknown)
        trial = hn::IfThenElse(other.force2 > force2, other.trial, trial);
      force2 = hn::Max(force2, other.force2);
      stress2 = hn::Max(stress2, other.stress2);
      deflection2 = hn::Max(deflection2, other.deflection2);
      if constexpr (kHolding) lift = hn::Max(lift, other.lift);
    }
  };

  static constexpr std::size_t kStripsAtOnce = 16;

  /// The part of a tooth that is on one strip.
  struct Tooth {
    Floats azimuth_rad, arc_rad, height_mm, sine, cosine, tangential_n;
    Series<kFibre> grain;
    std::size_t strip;
  };
  /// The force of all teeth, and its moment about the tip.
  struct Resultant {
    Series<kFibre> x, y, z, moment_x, moment_y;
    Floats sizes;  ///< The sum of the sideways forces, whichever way they point, for the mean fibre.
  };

  /// A bit for the interval before each coarse angle, and after the last, where a load rises toward it so
  /// steeply that it could pass the highest there.
  HWY_INLINE std::uint32_t doubtful_intervals(std::array<float, 3 * kPlaces>& values, Floats highest) const {
    // All are shares of a squared load.
    constexpr float kWorthSeeking = 1.04F;
    constexpr float kMayBeHighest = 0.7F;
    constexpr float kFlat = 0.96F;
    values[kPlaces - 1] = strips_.phase_range == 1 ? values[2 * kPlaces - 1] : 0;
    values[2 * kPlaces] = strips_.phase_range == 1 ? values[kPlaces] : 0;
    const float most = max_of(highest);
    std::uint32_t bits = 0;
    for (std::size_t i = 0; i < kPlaces; i += lanes()) {
      const Floats here = load(&values[kPlaces + i]);
      const Floats before = load(&values[kPlaces + i - 1]);
      const Floats after = load(&values[kPlaces + i + 1]);
      const auto is_summit =
          hn::And(hn::And(here >= hn::Max(before, after), here > all(kMayBeHighest * most)),
                  hn::Min(before, after) < all(kFlat) * here);
      const auto may_rise_from = [&](Floats other) HWY_ATTR {
        return bits_of(hn::Or(is_summit, hn::And(here > all(kMayBeHighest * most),
                                                 here + here - other > all(kWorthSeeking * most))));
      };
      bits |= (may_rise_from(after) | may_rise_from(before) << 1) << i;
    }
    return bits;
  }

  HWY_INLINE void queue(float phase) {
    waiting_[waiting_count_++] = phase;
    if (waiting_count_ == kPlaces) look_at_waiting();
  }

  void look_at_waiting() {
    for (std::size_t i = 0; i < waiting_count_; i += lanes()) {
      const auto is_waiting = hn::FirstN(FloatTag(), std::min(lanes(), waiting_count_ - i));
      look_at(hn::IfThenElse(is_waiting, load(&waiting_[i]), all(waiting_[i])));
    }
    waiting_count_ = 0;
  }

  /// Each step is a loop of its own, since a processor can overlap only short ones.
  HWY_INLINE void add_forces(std::size_t first, std::size_t end, Floats phase, Resultant& sum) const {
    const BandCut cut = cut_;
    Tooth teeth[kStripsAtOnce + 1];
    std::size_t count = 0;
    for (std::size_t strip = first; strip < end; ++strip) {
      const Floats offset = phase - all(strips_.phase[strip]);
      const Floats tooth_rad = (offset - hn::Round(offset)) * all(cut.pitch_rad);
      // The tooth crosses the strip as a slanted line, of which this part is inside.
      const Floats from_rad = clamp(tooth_rad - all(strips_.half_lag_rad[strip]),
                                    all(-strips_.half_span_rad[strip]), all(strips_.half_span_rad[strip]));
      const Floats to_rad = clamp(tooth_rad + all(strips_.half_lag_rad[strip]),
                                  all(-strips_.half_span_rad[strip]), all(strips_.half_span_rad[strip]));
      const Floats middle_rad = (from_rad + to_rad) * all(0.5F);
      teeth[count].strip = strip;
      teeth[count].azimuth_rad = middle_rad + all(strips_.middle_rad[strip]);
      teeth[count].arc_rad = to_rad - from_rad;
      teeth[count].height_mm =
          hn::MulAdd(middle_rad - tooth_rad, all(strips_.rise_mm_rad[strip]), all(strips_.height_mm[strip]));
      count += hn::AllFalse(FloatTag(), from_rad < to_rad) ? 0 : 1;
    }
    for (Tooth& tooth : std::span(teeth, count)) {
      const Band band{bands_, static_cast<std::size_t>(strips_.band[tooth.strip])};
      const Edge edge(band, tooth.azimuth_rad);
      tooth.sine = edge.sine;
      tooth.cosine = edge.cosine;
      tooth.tangential_n = edge.mean_tangential_n_mm(cut, band, tooth.arc_rad) *
                           (tooth.arc_rad * all(strips_.width_mm_rad[tooth.strip]));
    }
    Series<kFibre> force = sum.x, moment = sum.moment_x;
    for (Tooth& tooth : std::span(teeth, count)) {
      const Band band{bands_, static_cast<std::size_t>(strips_.band[tooth.strip])};
      const Series<kFibre> grain = tooth.grain = grain_factor<kFibre>(cut, band, tooth.sine, tooth.cosine);
      const Floats x =
          hn::MulAdd(all(band[&Bands::outward_ratio]), tooth.cosine, tooth.sine) * tooth.tangential_n;
      force.add(x, grain);
      moment.add(x * tooth.height_mm, grain);
    }
    sum.x = std::exchange(force, sum.y);
    sum.moment_x = std::exchange(moment, sum.moment_y);
    for (const Tooth& tooth : std::span(teeth, count)) {
      const Band band{bands_, static_cast<std::size_t>(strips_.band[tooth.strip])};
      const Floats y =
          hn::MulSub(all(band[&Bands::outward_ratio]), tooth.sine, tooth.cosine) * tooth.tangential_n;
      sum.sizes =
          hn::MulAdd(tooth.tangential_n * tooth.grain.terms[0], all(band[&Bands::sideways_ratio]), sum.sizes);
      force.add(y, tooth.grain);
      moment.add(y * tooth.height_mm, tooth.grain);
      if constexpr (kHolding) sum.z.add(tooth.tangential_n * all(band[&Bands::upward_ratio]), tooth.grain);
    }
    sum.y = force;
    sum.moment_y = moment;
  }

  HWY_NOINLINE Peaks look_at(Floats phase) {
    Resultant sum{Series<kFibre>::none(), sum.x, sum.x, sum.x, sum.x, zero()};
    for (std::size_t first = 0; first < strips_.count; first += kStripsAtOnce)
      add_forces(first, std::min(first + kStripsAtOnce, strips_.count), phase, sum);
    // Along any direction, the forces that push that way add up to no more than half of this.
    const Floats resultant = hn::Sqrt(squares(sum.x.terms[0], sum.y.terms[0]));
    most_resultant_ = hn::Max(most_resultant_, resultant);
    most_unopposed_ = hn::Max(most_unopposed_, resultant + sum.sizes);
    const Peaks here = levers_[3].scale == 0 ? worst_of<3>(sum) : worst_of<5>(sum);
    highest_.include(here);
    return here;
  }

  struct Both {
    Floats first, turned;
  };

  /// A lever's effect, squared and over `scale`, is F² + by_product · F·M + by_moment2 · M².
  struct SquaredLever {
    float by_product, by_moment2, scale;

    static SquaredLever of(Lever lever) {
      const float ratio = lever.per_mm / std::max(lever.at_tip, 1e-20F);
      return {-2 * ratio, ratio * ratio, lever.at_tip * lever.at_tip};
    }
  };

  /// Each load for its own worst fibre.
  template <std::size_t kLevers>
  HWY_INLINE Peaks worst_of(const Resultant& sum) const {
    Floats force2 = zero(), worst_trial = zero(), lift = zero(), levered2[kLevers];
    for (Floats& most : levered2) most = zero();
    const auto include = [&](Floats x, Floats y, Floats z, Floats moment_x, Floats moment_y,
                             int trial) HWY_ATTR {
      const Floats here2 = squares(x, y);
      const Floats product = hn::MulAdd(x, moment_x, y * moment_y);
      const Floats moment2 = squares(moment_x, moment_y);
      worst_trial = hn::IfThenElse(here2 > force2, all(static_cast<float>(trial)), worst_trial);
      force2 = hn::Max(force2, here2);
      if constexpr (kHolding) lift = hn::Max(lift, z);
      HWY_UNROLL(5) for (std::size_t i = 0; i < kLevers; ++i) {
        levered2[i] =
            hn::Max(levered2[i], hn::MulAdd(all(levers_[i].by_moment2), moment2,
                                            hn::MulAdd(all(levers_[i].by_product), product, here2)));
      }
    };
    const auto& [x, y, z, moment_x, moment_y, sizes] = sum;
    if constexpr (kFibre == Fibre::unknown) {
      // A quarter turn of the fibre changes the sign of the odd terms.
      HWY_UNROLL(8) for (std::size_t trial = 0; trial < kTrials / 2; trial += 2) {
        const auto term = [&](std::size_t i) HWY_ATTR { return all(kTrialTerms[i][trial]); };
        const auto both_of = [&](const Series<kFibre>& series) HWY_ATTR {
          const Floats* terms = series.terms;
          const Floats even = hn::MulAdd(terms[3], term(3), hn::MulAdd(terms[4], term(4), terms[0]));
          const Floats odd =
              hn::MulAdd(terms[1], term(1),
                         hn::MulAdd(terms[2], term(2), hn::MulAdd(terms[5], term(5), terms[6] * term(6))));
          return Both{even + odd, even - odd};
        };
        const Both xs = both_of(x), ys = both_of(y), zs = both_of(z);
        const Both moment_xs = both_of(moment_x), moment_ys = both_of(moment_y);
        include(xs.first, ys.first, zs.first, moment_xs.first, moment_ys.first, trial);
        include(xs.turned, ys.turned, zs.turned, moment_xs.turned, moment_ys.turned, trial + kTrials / 2);
      }
    } else {
      include(x.terms[0], y.terms[0], z.terms[0], moment_x.terms[0], moment_y.terms[0], 0);
    }
    Floats stress2 = zero();
    for (std::size_t i = 1; i < kLevers; ++i) stress2 = hn::Max(stress2, levered2[i] * all(levers_[i].scale));
    return {force2, stress2, levered2[0] * all(levers_[0].scale), lift, worst_trial};
  }

  const BandCut& cut_;
  const Bands& bands_;
  const Strips& strips_;
  const std::array<SquaredLever, 5> levers_;  ///< For the deflection, and then the stresses.
  Peaks highest_;
  Floats most_resultant_, most_unopposed_;
  std::size_t waiting_count_ = 0;
  alignas(64) std::array<float, kPlaces> waiting_{};
};

ForceSums find_peaks(const BandCut& cut, const Bands& bands, const Strips& strips, const Levers& levers) {
  return for_cut(cut, [&]<Fibre kFibre, bool kHolding>()
                          HWY_ATTR { return BandPeaks<kFibre, kHolding>(cut, bands, strips, levers).run(); });
}

}  // namespace grainforce::forcemodel::kernel::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace grainforce::forcemodel::kernel {

HWY_EXPORT(find_peaks);

ForceSums find_peaks(const BandCut& cut, const Bands& bands, const Strips& strips, const Levers& levers) {
  return HWY_DYNAMIC_DISPATCH(find_peaks)(cut, bands, strips, levers);
}

}  // namespace grainforce::forcemodel::kernel
#endif
