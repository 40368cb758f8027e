#include "kernel/sums.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernel/sums.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "kernel/forces-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace grainforce::forcemodel::kernel::HWY_NAMESPACE {

/// An unknown fibre is tried in this many directions, and the worst falls short of every direction by at most
/// this factor.
constexpr std::size_t kTrials = 16;
constexpr float kBetweenTrials = 1.013F;

constexpr float cos_of_sixteenths(std::size_t count) {
  constexpr std::array kQuarter{1.0F, 0.923880F, 0.707107F, 0.382683F, 0.0F};
  const std::size_t folded = std::min(count % 16, 16 - count % 16);
  return folded <= 4 ? kQuarter[folded] : -kQuarter[8 - folded];
}

/// Each term of the grain's series in each trial.
constexpr auto kTrialTerms = [] {
  std::array<std::array<float, kTrials>, kGrainTerms> terms{};
  for (std::size_t term = 0; term < kGrainTerms; ++term) {
    for (std::size_t trial = 0; trial < kTrials; ++trial)
      terms[term][trial] = cos_of_sixteenths((term + 1) / 2 * trial + (term > 0 && term % 2 == 0 ? 12 : 0));
  }
  return terms;
}();

/// The sum over the lanes, for the worst fibre.
template <Source kSource>
HWY_INLINE float worst_total(const Series<kSource>& series) {
  if constexpr (Series<kSource>::kTerms == 1) return sum_of(series.terms[0]);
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
  return kBetweenTrials * max_of(most);
}

template <Source kSource, bool kHolding>
Means sum_nodes(const Cut& cut) {
  const Elements& e = *cut.elements;
  Series<kSource> torque, against_feed;
  Floats section = zero(), area = zero();
  for (std::size_t i = 0; i < e.nodes_end; i += lanes()) {
    const Force<kSource> force(cut, i);
    const Floats radius_mm = load(&e.radius_mm[i]), share = load(&e.chip_share[i]);
    torque.add(force.tangential_n * radius_mm, force.grain);
    if constexpr (kHolding) against_feed.add(force.against_feed_n(*cut.strips), force.grain);
    section = hn::MulAdd(radius_mm * load(&e.width_mm[i]), share, section);
    area = area + hn::IfThenElseZero(share > zero(), radius_mm * load(&e.width_mm[i]));
  }
  return {worst_total(torque), kHolding ? worst_total(against_feed) : 0, sum_of(section), sum_of(area)};
}

/// The largest squares of the loads, over spindle angles and fibres.
template <std::size_t kLevers>
class Summits {
 public:
  // A lever's effect, squared and over its `at_tip` squared, is F² − 2 ratio F·M + ratio² M².
  HWY_INLINE explicit Summits(const Levers& levers) : force2_(zero()), trial_(zero()), lift_(zero()) {
    for (std::size_t i = 0; i < kLevers; ++i) {
      const Lever lever = i == 0 ? levers.deflection : levers.stress[i - 1];
      at_tip_[i] = lever.at_tip;
      ratio_[i] = lever.per_mm / std::max(lever.at_tip, 1e-20F);
      levered2_[i] = zero();
    }
  }

  HWY_INLINE void include(Floats x, Floats y, Floats moment_x, Floats moment_y, std::size_t trial) {
    const Floats force2 = squares(x, y), moment2 = squares(moment_x, moment_y);
    const Floats product = hn::MulAdd(x, moment_x, y * moment_y);
    trial_ = hn::IfThenElse(force2 > force2_, all(static_cast<float>(trial)), trial_);
    force2_ = hn::Max(force2_, force2);
    HWY_UNROLL(7) for (std::size_t i = 0; i < kLevers; ++i) {
      levered2_[i] = hn::Max(levered2_[i], hn::MulAdd(all(ratio_[i] * ratio_[i]), moment2,
                                                      hn::MulAdd(all(-2 * ratio_[i]), product, force2)));
    }
  }
  HWY_INLINE void include_lift(Floats z) { lift_ = hn::Max(lift_, z); }

  HWY_INLINE Peaks peaks(float margin) const {
    const auto effect = [&](std::size_t i)
                            HWY_ATTR { return margin * at_tip_[i] * std::sqrt(max_of(levered2_[i])); };
    const float force2 = max_of(force2_);
    Peaks peaks{
        margin * std::sqrt(force2), margin * max_of(lift_), 0, effect(0),
        max_of(hn::IfThenElseZero(force2_ >= all(force2), trial_)) * static_cast<float>(kPi / kTrials)};
    for (std::size_t i = 1; i < kLevers; ++i) peaks.stress_mpa = std::max(peaks.stress_mpa, effect(i));
    return peaks;
  }

 private:
  std::array<float, kLevers> at_tip_{}, ratio_{};
  Floats force2_, trial_, lift_, levered2_[kLevers];
};

template <Source kSource, bool kHolding, std::size_t kLevers>
Peaks find_peaks(const Cut& cut, const Levers& levers, float below_mm) {
  const Elements& e = *cut.elements;
  Summits<kLevers> summits(levers);
  std::size_t i = e.nodes_end;
  for (const std::uint32_t end : e.teeth_ends) {
    Series<kSource> x, y, z, moment_x, moment_y;  // The moments are about the tip.
    for (; i < end; i += lanes()) {
      if (cut.strips->parts[e.strip[i / lanes()]].height_mm > below_mm) continue;
      const Force<kSource> force(cut, i);
      x.add(force.x_n, force.grain);
      y.add(force.y_n, force.grain);
      moment_x.add(force.x_n * load(&e.height_mm[i]), force.grain);
      moment_y.add(force.y_n * load(&e.height_mm[i]), force.grain);
      if constexpr (kHolding) z.add(force.z_n, force.grain);
    }
    if constexpr (Series<kSource>::kTerms == 1) {
      summits.include(x.terms[0], y.terms[0], moment_x.terms[0], moment_y.terms[0], 0);
      summits.include_lift(z.terms[0]);
    } else {
      // A quarter turn of the fibre changes the sign of the odd terms.
      HWY_UNROLL(8) for (std::size_t trial = 0; trial < kTrials / 2; ++trial) {
        struct Both {
          Floats first, turned;
        };
        const auto both_of = [&](const Series<kSource>& series) HWY_ATTR {
          const auto with = [&](std::size_t term, Floats rest) HWY_ATTR {
            return hn::MulAdd(series.terms[term], all(kTrialTerms[term][trial]), rest);
          };
          const Floats even = with(3, with(4, series.terms[0]));
          const Floats odd = with(1, with(2, with(5, series.terms[6] * all(kTrialTerms[6][trial]))));
          return Both{even + odd, even - odd};
        };
        const Both xs = both_of(x), ys = both_of(y), moment_xs = both_of(moment_x),
                   moment_ys = both_of(moment_y);
        summits.include(xs.first, ys.first, moment_xs.first, moment_ys.first, trial);
        summits.include(xs.turned, ys.turned, moment_xs.turned, moment_ys.turned, trial + kTrials / 2);
        if constexpr (kHolding) summits.include_lift(hn::Max(both_of(z).first, both_of(z).turned));
      }
    }
  }
  return summits.peaks(Series<kSource>::kTerms == 1 ? 1 : kBetweenTrials);
}

// Along a direction u, the force is at most the sum of f·u over `least`, plus that of max(0, f·u) over the
// rest of `most`. That is half of (Σ f·u + Σ |f·u|) over `most` plus (Σ f·u − Σ |f·u|) over `least`.
template <Source kSource>
Excess find_excess(const Cut& most, const Cut& least) {
  constexpr std::size_t kAxes = 8;  // Each serves two directions. The last two are up, and against the feed.
  struct Sums {
    Floats along[kAxes + 2], sizes[kAxes + 2];
  };
  const auto sums_of = [](const Cut& cut, std::size_t first, std::size_t end) HWY_ATTR {
    Sums sums;
    for (std::size_t axis = 0; axis < kAxes + 2; ++axis) sums.along[axis] = sums.sizes[axis] = zero();
    for (std::size_t i = first; i < end; i += lanes()) {
      const Force<kSource> force(cut, i);
      const auto add = [&](std::size_t axis, Floats along) HWY_ATTR {
        sums.along[axis] = hn::MulAdd(along, force.grain.terms[0], sums.along[axis]);
        sums.sizes[axis] = hn::MulAdd(hn::Abs(along), force.grain.terms[0], sums.sizes[axis]);
      };
      HWY_UNROLL(8) for (std::size_t axis = 0; axis < kAxes; ++axis) {
        add(axis, hn::MulAdd(force.x_n, all(cos_of_sixteenths(axis)),
                             force.y_n * all(cos_of_sixteenths(axis + 12))));
      }
      add(kAxes, force.z_n);
      add(kAxes + 1, force.against_feed_n(*cut.strips));
    }
    return sums;
  };
  const auto bound_of = [](const Sums& a, const Sums& b, std::size_t axis, bool either_way) HWY_ATTR {
    const Floats along = a.along[axis] + b.along[axis];
    return ((either_way ? hn::Abs(along) : along) + a.sizes[axis] - b.sizes[axis]) * all(0.5F);
  };
  Floats force = zero(), force_bound = zero(), lift = zero(), lift_bound = zero();
  const Elements &of_most = *most.elements, &of_least = *least.elements;
  for (std::size_t k = 0; k < of_most.teeth_ends.size(); ++k) {
    const Sums a =
        sums_of(most, k == 0 ? of_most.nodes_end : of_most.teeth_ends[k - 1], of_most.teeth_ends[k]);
    const Sums b =
        sums_of(least, k == 0 ? of_least.nodes_end : of_least.teeth_ends[k - 1], of_least.teeth_ends[k]);
    for (std::size_t axis = 0; axis < kAxes; ++axis) {
      force = hn::Max(force, hn::Abs(a.along[axis]));
      force_bound = hn::Max(force_bound, bound_of(a, b, axis, true));
    }
    lift = hn::Max(lift, a.along[kAxes]);
    lift_bound = hn::Max(lift_bound, bound_of(a, b, kAxes, false));
  }
  const Sums a = sums_of(most, 0, of_most.nodes_end), b = sums_of(least, 0, of_least.nodes_end);
  // An unknown fibre was taken at its mean, and the worst is at most this many times that.
  const float scale = Series<kSource>::kTerms == 1 ? 1 : 1.3F;
  return {scale * std::max(0.0F, max_of(force_bound) - max_of(force)),
          scale * std::max(0.0F, max_of(lift_bound) - max_of(lift)),
          scale * std::max(0.0F, sum_of(bound_of(a, b, kAxes + 1, false) - a.along[kAxes + 1]))};
}

Means means_of(const Cut& cut) {
  return for_source(cut, [&]<Source kSource>() HWY_ATTR {
    return cut.with_holding_forces ? sum_nodes<kSource, true>(cut) : sum_nodes<kSource, false>(cut);
  });
}

Peaks peaks_of(const Cut& cut, const Levers& levers, float below_mm) {
  return for_source(cut, [&]<Source kSource>() HWY_ATTR {
    const bool is_plain = !cut.with_holding_forces && levers.stress[2].at_tip == 0;
    return is_plain ? find_peaks<kSource, false, 3>(cut, levers, below_mm)
                    : find_peaks<kSource, true, 7>(cut, levers, below_mm);
  });
}

Excess excess_of(const Cut& most, const Cut& least) {
  return for_source(most, [&]<Source kSource>() HWY_ATTR { return find_excess<kSource>(most, least); });
}

}  // namespace grainforce::forcemodel::kernel::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace grainforce::forcemodel::kernel {

HWY_EXPORT(means_of);
HWY_EXPORT(peaks_of);
HWY_EXPORT(excess_of);

Means means_of(const Cut& cut) { return HWY_DYNAMIC_DISPATCH(means_of)(cut); }

Peaks peaks_of(const Cut& cut, const Levers& levers, float below_mm) {
  return HWY_DYNAMIC_DISPATCH(peaks_of)(cut, levers, below_mm);
}

Excess excess_of(const Cut& most, const Cut& least) { return HWY_DYNAMIC_DISPATCH(excess_of)(most, least); }

}  // namespace grainforce::forcemodel::kernel
#endif
