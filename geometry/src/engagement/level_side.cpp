#include "engagement/level_side.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engagement/level_side.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "engagement/level_descent-inl.hpp"
#include "engagement/level_window-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace grainforce::geometry::HWY_NAMESPACE {

bool survey_level_side(LevelSide& side, const SweepTree& tree, const Place& place, double ahead_mm,
                       std::vector<Trace>& traces) {
  constexpr int kCrowdedPlaces = 60;
  LevelWood wood(place);
  LevelWindow window(side.window, tree, place, ahead_mm);
  if (side.crowded_places == 0 && !window.find(wood)) side.crowded_places = kCrowdedPlaces;
  if (side.crowded_places > 0) {
    --side.crowded_places;
    if (!LevelDescent(side, tree, place, wood).find()) return false;
  } else if (window.has_doubt(wood)) {
    return false;
  }
  wood.append_traces(traces);
  return true;
}

}  // namespace grainforce::geometry::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace grainforce::geometry {

HWY_EXPORT(survey_level_side);

bool LevelSide::survey(const SweepTree& tree, const Place& place, double ahead_mm,
                       std::vector<Trace>& traces) {
  constexpr int kFewFailures = 16, kMostFailures = 48;
  if (place.outline->nose != Outline::Nose::flat || !place.is_slab || place.own_arc) return false;
  if (rests > 0) {
    --rests;
    return false;
  }
  const bool succeeds = HWY_DYNAMIC_DISPATCH(survey_level_side)(*this, tree, place, ahead_mm, traces);
  failures = std::clamp(failures + (succeeds ? -1 : 2), 0, kMostFailures);
  rests = succeeds || failures < kFewFailures ? 0 : failures;
  return succeeds;
}

}  // namespace grainforce::geometry
#endif
