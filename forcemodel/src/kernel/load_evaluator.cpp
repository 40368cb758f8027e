#include <optional>

#include "forcemodel/loads.hpp"
#include "kernel/by_bands.hpp"
#include "kernel/by_elements.hpp"

namespace grainforce::forcemodel {

struct LoadEvaluator::State {
  enum class Way : std::uint8_t { in_air, bands, elements };

  State(const Cutter& cutter, const Law& law, const grainfield::Field& field) : model(cutter, law, field) {}

  const Model model;
  LoadsByElements by_elements{model};
  std::optional<LoadsByBands> by_bands;
  Way way = Way::in_air;
};

LoadEvaluator::LoadEvaluator(const Cutter& cutter, const Law& law, const grainfield::Field& field,
                             Wanted wanted)
    : state_(std::make_unique<State>(cutter, law, field)) {
  if (const PooledCoefficients* pooled = law.pooled_coefficients())
    state_->by_bands.emplace(state_->model, *pooled, wanted);
}

LoadEvaluator::~LoadEvaluator() = default;

void LoadEvaluator::place(const geometry::Engagement& engagement, bool clockwise) {
  State& s = *state_;
  s.way = State::Way::in_air;
  if (engagement.arcs.empty()) return;

  float radius_mm = 0;
  float bottom_mm = engagement.arcs[0].bottom_mm();
  float top_mm = bottom_mm;
  for (const geometry::EngagedArc& arc : engagement.arcs) {
    radius_mm = std::max(radius_mm, arc.radius_mm);
    bottom_mm = std::min(bottom_mm, arc.bottom_mm());
    top_mm = std::max(top_mm, arc.top_mm());
  }
  const double feature_mm =
      s.model.field.feature_size_mm({engagement.tip + Vec3{-radius_mm, -radius_mm, bottom_mm},
                                     engagement.tip + Vec3{radius_mm, radius_mm, top_mm}});
  const float hand = clockwise ? 1 : -1;
  if (s.by_bands && std::isinf(feature_mm) && s.by_bands->place(engagement, hand)) {
    s.way = State::Way::bands;
  } else {
    s.way = State::Way::elements;
    s.by_elements.place(engagement, hand, static_cast<float>(std::clamp(feature_mm, 0.05, 1e6)));
  }
}

Loads LoadEvaluator::loads_at(double feed_mm_min, double rpm) {
  State& s = *state_;
  if (s.way == State::Way::bands && s.by_bands) return s.by_bands->loads_at(feed_mm_min, rpm);
  return s.way == State::Way::elements ? s.by_elements.loads_at(feed_mm_min, rpm) : Loads{};
}

}  // namespace grainforce::forcemodel
