// The clearance of windings. Included once for each instruction set.
#if defined(GRAINFORCE_WINDING_SEARCH_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef GRAINFORCE_WINDING_SEARCH_INL
#undef GRAINFORCE_WINDING_SEARCH_INL
#else
#define GRAINFORCE_WINDING_SEARCH_INL
#endif

#include <utility>

#include "engagement/clearance-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace grainforce::geometry::HWY_NAMESPACE {

/// A winding has no closed form: search for the place of the tool that reaches farthest over a point. Each
/// step waits for the one before it, so several vectors of points take their steps in turn.
class WindingSearch {
 public:
  /// The clearances are there after finish().
  HWY_INLINE void add(const NearSweep& sweep, Seen at, float* clearances) {
    if (count_ == kMost || sweep.tool != tool_) finish();
    tool_ = sweep.tool;
    Query& query = queries_[count_++];
    query.at = at;
    query.winding = sweep.winding;
    query.wider_mm = sweep.wider_mm;
    query.clearances = clearances;
  }

  HWY_INLINE void finish() {
    if (count_ > 0) search({queries_.data(), std::exchange(count_, 0)});
  }

 private:
  static constexpr std::size_t kMost = 16;

  /// A point as the tool sees it from one place, and how that changes along the winding.
  struct Place {
    Floats distance2, leaving;  ///< From the tool's axis, and half its derivative.
    Floats rise, rising;
    Floats widening, sagging;  ///< The derivative of `leaving`, and minus that of `rising`.
  };

  struct Query {
    Seen at;
    Floats share;  ///< The best place so far, from the winding's middle.
    Place place;
    Floats wall, floor;  ///< The clearances of a flat end.
    const Winding* winding;
    float wider_mm;
    float* clearances;
  };

  HWY_NOINLINE void search(std::span<Query> queries) const {
    const Outline& tool = *tool_;
    if (tool.nose == Outline::Nose::flat) return search_with_flat_end(queries);
    if (tool.nose == Outline::Nose::ball) {
      const auto below = [&](Place at, float wider_mm)
                             HWY_ATTR { return hn::Max(zero(), all(tool.corner + wider_mm) - at.rise); };
      return bisect(
          queries,
          [&](Place at, float wider_mm) HWY_ATTR { return at.leaving < below(at, wider_mm) * at.rising; },
          [&](Place at, float wider_mm) HWY_ATTR {
            const Floats radius = all(tool.corner + wider_mm);
            return hn::MulAdd(below(at, wider_mm), below(at, wider_mm), at.distance2 - radius * radius);
          });
    }
    const auto clearance_at = [&](Place at, float wider_mm) HWY_ATTR {
      return hn::IfThenElse(at.rise < zero(), at.distance2 + all(tool.radius * tool.radius),
                            at.distance2 - radius2_at(tool, wider_mm, at.rise));
    };
    // Whether the tool's radius grows faster than its axis moves off.
    const auto gains = [&](Place at, float /*wider_mm*/) HWY_ATTR {
      const auto on_corner = at.rise < all(tool.joint_height);
      const Floats widening =
          at.rising * hn::IfThenElse(on_corner, all(tool.corner) - at.rise,
                                     hn::IfThenElseZero(at.rise < all(tool.height), all(tool.spread)));
      const Floats per2 = hn::IfThenElse(on_corner, at.rise * (all(2 * tool.corner) - at.rise), all(1));
      const Floats losing =
          hn::MulSub(at.leaving * hn::Abs(at.leaving), per2, widening * hn::Abs(widening) * at.distance2);
      return hn::IfThenElse(at.rise < zero(), hn::Neg(at.rising), losing) < zero();
    };
    bisect(queries, gains, clearance_at);
  }

  HWY_INLINE static Place place_of(const Query& query, Floats share) {
    const Winding& winding = *query.winding;
    const Seen at = query.at;
    const Floats turn = all(winding.turn_rad), angle = share * turn, angle2 = angle * angle;
    const auto series = [&](float a, float b, float c) HWY_ATTR {
      return angle2 * hn::MulAdd(hn::MulAdd(all(c), angle2, all(b)), angle2, all(a));
    };
    const Floats sine = hn::MulAdd(series(-1 / 6.0F, 1 / 120.0F, -1 / 5040.0F), angle, angle);
    const Floats drop = series(-1 / 2.0F, 1 / 24.0F, -1 / 724.0F);  // The cosine, less 1.
    const Floats along = hn::MulAdd(share, all(winding.along_mm), at.to_foot);
    const Floats aside = hn::MulAdd(at.rise, sine, hn::MulAdd(at.beside, drop, at.beside));
    const Floats up = hn::NegMulAdd(at.beside, sine, hn::MulAdd(at.rise, drop, at.rise));
    const Floats beside = aside - hn::MulAdd(share, all(winding.drift_mm), all(winding.aside_mm));
    const Floats drifting = hn::MulSub(up, turn, all(winding.drift_mm));
    const Floats speed2 = hn::MulAdd(drifting, drifting, all(winding.along_mm * winding.along_mm + 1e-12F));
    return {squares(along, beside),
            hn::MulAdd(along, all(winding.along_mm), beside * drifting),
            up - hn::MulAdd(share, all(winding.rise_mm), all(winding.height_mm - query.wider_mm)),
            hn::NegMulAdd(aside, turn, all(-winding.rise_mm)),
            hn::Max(hn::NegMulAdd(beside * aside, turn * turn, speed2), speed2 * all(0.5F)),
            hn::Max(up * turn * turn, all(1e-12F))};
  }

  /// The nearest place on the winding's tangent. For a long one, the circle through the point is first
  /// unrolled, with Padé's arc tangent.
  HWY_INLINE static Floats first_guess(const Winding& winding, Seen at) {
    if (winding.is_long) {
      const Floats radius = hn::Sqrt(squares(at.beside, at.rise));
      const Floats per =
          hn::MulAdd(at.rise, at.rise, hn::MulAdd(at.beside * at.beside, all(1 / 3.0F), all(1e-12F)));
      at = {at.to_foot, at.beside * at.rise / per * radius, radius};
    }
    const Floats drifting = hn::MulSub(at.rise, all(winding.turn_rad), all(winding.drift_mm));
    const Floats nearing =
        hn::MulSub(all(winding.aside_mm) - at.beside, drifting, at.to_foot * all(winding.along_mm));
    const Floats speed2 = hn::MulAdd(drifting, drifting, all(winding.along_mm * winding.along_mm + 1e-12F));
    return clamp(nearing / speed2, all(-0.5F), all(0.5F));
  }

  /// Newton's method, with distance and rise as parabolas: the nearest place at which the point is over the
  /// tip.
  HWY_INLINE void search_with_flat_end(std::span<Query> queries) const {
    int most_steps = 0;
    for (Query& query : queries) {
      query.share = first_guess(*query.winding, query.at);
      most_steps = std::max(most_steps, query.winding->newton_steps);
    }
    for (int steps = 0; steps < most_steps; ++steps) {
      for (Query& query : queries) {
        if (steps < query.winding->newton_steps) query.place = place_of(query, query.share);
      }
      for (Query& query : queries) {
        if (steps < query.winding->newton_steps) take_step(query);
      }
    }
    // The floor has a clearance too, so that a crossing of it can be interpolated. Where there is none, it
    // would only put a kink in the wall's.
    for (const Query& query : queries) {
      const Floats wall = query.wall, floor = query.floor;
      const bool is_crossed = !hn::AllFalse(FloatTag(), hn::And(floor > zero(), wall < zero()));
      store(hn::IfThenElse(floor > all(is_crossed ? -kFar : 0), hn::Max(wall, floor), wall),
            query.clearances);
    }
  }

  HWY_INLINE void take_step(Query& query) const {
    const Place& at = query.place;
    const Floats back = all(-0.5F) - query.share, on = all(0.5F) - query.share;
    const auto rise_at = [&](Floats step) HWY_ATTR {
      return hn::MulAdd(hn::MulAdd(at.sagging * all(-0.5F), step, at.rising), step, at.rise);
    };
    const Floats nearest = clamp(hn::Neg(at.leaving) / at.widening, back, on);
    const Floats highest = clamp(at.rising / at.sagging, back, on);
    const Floats under = hn::Max(hn::Neg(rise_at(nearest)), zero()) * all(2);
    const Floats slope = hn::Abs(hn::NegMulAdd(at.sagging, nearest, at.rising)) + all(1e-12F);
    const Floats to_tip = under / (slope + root(hn::MulSub(slope, slope, at.sagging * under)));
    const Floats step = clamp(highest, nearest - to_tip, nearest + to_tip);
    query.share += step;
    const Floats distance2 =
        hn::MulAdd(hn::MulAdd(at.widening, step, at.leaving + at.leaving), step, at.distance2);
    const float radius_mm = std::max(0.0F, tool_->radius + query.wider_mm);
    query.wall = distance2 - all(radius_mm * radius_mm);
    query.floor = rise_at(highest) * all(-2 * std::max(tool_->radius, query.winding->height_mm));
  }

  template <typename Gains, typename ClearanceAt>
  HWY_INLINE static void bisect(std::span<Query> queries, const Gains& gains,
                                const ClearanceAt& clearance_at) {
    int most_halvings = 0;
    for (Query& query : queries) {
      query.share = zero();
      most_halvings = std::max(most_halvings, query.winding->halvings);
    }
    float step = 0.5F;
    for (int halving = 0; halving < most_halvings; ++halving) {
      step /= 2;
      for (Query& query : queries) {
        if (halving >= query.winding->halvings) continue;
        query.share +=
            hn::IfThenElse(gains(place_of(query, query.share), query.wider_mm), all(step), all(-step));
      }
    }
    for (const Query& query : queries) {
      const Floats last_step = all(0.5F / static_cast<float>(1U << query.winding->halvings));
      store(hn::Min(clearance_at(place_of(query, query.share - last_step), query.wider_mm),
                    clearance_at(place_of(query, query.share + last_step), query.wider_mm)),
            query.clearances);
    }
  }

  const Outline* tool_ = nullptr;
  std::size_t count_ = 0;
  std::array<Query, kMost> queries_;
};

}  // namespace grainforce::geometry::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
