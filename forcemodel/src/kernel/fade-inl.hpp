// Included once for each instruction set.
#if defined(GRAINFORCE_FADE_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef GRAINFORCE_FADE_INL
#undef GRAINFORCE_FADE_INL
#else
#define GRAINFORCE_FADE_INL
#endif

#include <hwy/highway.h>

#include "base/lanes-inl.hpp"
#include "forcemodel/law.hpp"

HWY_BEFORE_NAMESPACE();
namespace grainforce::forcemodel::kernel::HWY_NAMESPACE {

using namespace grainforce::HWY_NAMESPACE;

/// The mean of min(chip, kFadeChipMm) over an arc on which the chip varies evenly by ± `spread_mm`.
HWY_INLINE Floats mean_faded_mm(Floats chip_mm, Floats spread_mm) {
  const Floats beyond = hn::Max(spread_mm - hn::Abs(chip_mm - all(kFadeChipMm)), zero());
  const Floats at_middle = hn::Min(chip_mm, all(kFadeChipMm));
  return hn::Max(zero(), at_middle - beyond * beyond / hn::MulAdd(spread_mm, all(4), all(1e-9F)));
}

}  // namespace grainforce::forcemodel::kernel::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
