// The force kernel with the best vector instructions and with none. scripts/bench prints their ratio.
#include <benchmark/benchmark.h>
#include <hwy/targets.h>

#include "forcemodel/loads.hpp"
#include "forcemodel/pooled_law.hpp"
#include "geometry/swept_volume.hpp"

namespace grainforce {
namespace {

/// A ball nose beside its last pass, in oak.
void time_kernel(benchmark::State& state, std::int64_t targets) {
  const forcemodel::Cutter cutter{
      .profile = geometry::Profile::ball(6), .flute_length_mm = 20, .stickout_mm = 25};
  const auto stock = geometry::box_stock({{-50, -50, -20}, {50, 50, 0}});
  const Curve path{{0, 2, -6}, {20, 2, -6}};
  geometry::SweptVolume volume(*stock);
  volume.add(Curve{{0, 0, -6}, {40, 0, -6}}, cutter.profile);
  const std::uint32_t move = volume.add(path, cutter.profile);
  volume.finish();
  const geometry::Engagement engagement =
      geometry::EngagementFinder(volume).find(move, path, cutter.profile, 1, 1).at_end;

  const auto law = forcemodel::pooled_law();
  const auto field = grainfield::uniform_field({1, 0.3, 0}, 740);
  forcemodel::LoadEvaluator evaluator(cutter, *law, *field);
  hwy::SetSupportedTargetsForTest(targets);
  while (state.KeepRunning()) {
    evaluator.place(engagement, true);
    benchmark::DoNotOptimize(evaluator.loads_at(2000, 18000));
  }
  hwy::SetSupportedTargetsForTest(0);
}

BENCHMARK_CAPTURE(time_kernel, vector, 0);
BENCHMARK_CAPTURE(time_kernel, scalar, HWY_SCALAR | HWY_EMU128);

}  // namespace
}  // namespace grainforce
