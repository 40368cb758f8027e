#include <array>

#include "forcemodel/loads.hpp"
#include "kernel/cantilever.hpp"
#include "kernel/kernel.hpp"

namespace grainforce::forcemodel {
namespace {

using TrialSums = std::array<kernel::ForceSums, kTrialDirections>;

constexpr double trial_angle_deg(std::size_t trial) { return 180.0 * trial / kTrialDirections; }

std::size_t worst_trial(const TrialSums& trials, float kernel::ForceSums::*load) {
  return std::max_element(trials.begin(), trials.end(), [&](auto& a, auto& b) { return a.*load < b.*load; }) -
         trials.begin();
}

/// The largest value of a load over all fibre directions: the top of the parabola through each trial
/// that stands above its two neighbours.
float worst_value(const TrialSums& trials, float kernel::ForceSums::*load) {
  float worst = trials[0].*load;
  for (std::size_t i = 0; i < kTrialDirections; ++i) {
    const float here = trials[i].*load;
    const float fall_before = here - trials[(i + kTrialDirections - 1) % kTrialDirections].*load;
    const float fall_after = here - trials[(i + 1) % kTrialDirections].*load;
    if (fall_before < 0 || fall_after < 0 || fall_before + fall_after == 0) continue;
    const float lean = fall_before - fall_after;
    worst = std::max(worst, here + lean * lean / (8 * (fall_before + fall_after)));
  }
  return worst;
}

kernel::ForceSums worst_sums(const TrialSums& trials) {
  using Sums = kernel::ForceSums;
  Sums worst;
  for (const auto load :
       {&Sums::torque_n_mm_rad, &Sums::against_feed_n_rad, &Sums::peak_force_n, &Sums::lift_n,
        &Sums::moment_at_top_n_mm, &Sums::moment_at_collet_n_mm, &Sums::deflection_mm}) {
    worst.*load = worst_value(trials, load);
  }
  return worst;
}

}  // namespace

struct LoadEvaluator::State {
  State(const Cutter& tool, const Law& cutting_law, const grainfield::Field& wood)
      : cutter(tool),
        law(cutting_law),
        field(wood),
        cantilever(tool),
        layer_heights_mm(wood.layer_heights_mm()),
        lag_rad_mm(std::tan(radians(tool.helix_deg)) / tool.profile.radius_mm()),
        pitch_rad(2 * kPi / tool.flutes) {
    for (std::size_t i = 0; i < kTrialDirections; ++i) {
      trial_fibres[i] = {std::cos(radians(trial_angle_deg(i))), std::sin(radians(trial_angle_deg(i))), 0};
    }
  }

  void set_levers();
  kernel::ForceSums sums_for(std::size_t trial, const EdgeConditions& conditions);
  float fibre_deg(std::size_t trial) const;

  const Cutter& cutter;
  const Law& law;
  const grainfield::Field& field;
  const Cantilever cantilever;
  const std::vector<double> layer_heights_mm;
  const float lag_rad_mm;
  const float pitch_rad;
  std::array<Vec3, kTrialDirections> trial_fibres;

  Elements elements;
  kernel::Orientation orientation;
  kernel::WoodSummary wood_summary;
  kernel::ForceSetup setup;
  bool tries_directions = false;
};

// The compliance is convex in the height, so its chord over the engaged heights errs on the safe side.
void LoadEvaluator::State::set_levers() {
  const double at_bottom = cantilever.compliance_mm_n(elements.bottom_mm);
  const double rise_mm = std::max(elements.top_mm - elements.bottom_mm, 1e-3F);
  const double slope = (at_bottom - cantilever.compliance_mm_n(elements.bottom_mm + rise_mm)) / rise_mm;
  setup.compliance_slope_1_n = slope;
  setup.compliance_at_tip_mm_n = at_bottom + slope * elements.bottom_mm;
  setup.collet_mm = std::max<float>(cutter.stickout_mm, elements.top_mm);
}

kernel::ForceSums LoadEvaluator::State::sums_for(std::size_t trial, const EdgeConditions& conditions) {
  Elements& e = elements;
  law.evaluate(conditions,
               {e.count, e.chip_mm, e.grain_angle_deg + trial * e.count, e.along_edge_share + trial * e.count,
                e.up_share, e.density_kg_m3},
               {e.tangential, e.thrust, e.back});
  return kernel::sum_forces(e, setup);
}

float LoadEvaluator::State::fibre_deg(std::size_t trial) const {
  const float x = elements.fibre_x[orientation.thickest];
  const float y = elements.fibre_y[orientation.thickest];
  if (x == 0 && y == 0) return trial_angle_deg(trial);
  const float angle_deg = degrees(std::atan2(y, x));
  return angle_deg < 0 ? angle_deg + 180 : angle_deg;
}

LoadEvaluator::LoadEvaluator(const Cutter& cutter, const Law& law, const grainfield::Field& field)
    : state_(std::make_unique<State>(cutter, law, field)) {}

LoadEvaluator::~LoadEvaluator() = default;

void LoadEvaluator::place(const geometry::Engagement& engagement, bool clockwise) {
  State& s = *state_;
  Elements& e = s.elements;
  s.orientation = {};
  if (engagement.arcs.empty()) return;

  Box touched;
  for (const geometry::EngagedArc& arc : engagement.arcs) {
    touched.include(engagement.tip + Vec3{arc.radius_mm, arc.radius_mm, arc.top_mm()});
    touched.include(engagement.tip + Vec3{-arc.radius_mm, -arc.radius_mm, arc.bottom_mm()});
  }
  const float hand = clockwise ? 1 : -1;
  const auto feature_mm = static_cast<float>(std::clamp(s.field.feature_size_mm(touched), 0.05, 1e6));
  e.divide(engagement, {hand * s.lag_rad_mm, s.pitch_rad, feature_mm, s.layer_heights_mm});
  s.orientation = kernel::orient(e, engagement.tip, engagement.direction, hand);
  if (s.orientation.area_mm2 <= 0) return;
  kernel::weigh_phases(e, hand * s.lag_rad_mm, s.pitch_rad);

  s.field.sample({e.count, e.x_mm, e.y_mm, e.z_mm}, {e.fibre_x, e.fibre_y, e.fibre_z, e.density_kg_m3});
  s.wood_summary = kernel::summarise_wood(e);
  s.tries_directions = s.wood_summary.any_unknown && s.law.uses_grain();
  for (std::size_t trial = 0; trial < (s.tries_directions ? kTrialDirections : 1); ++trial) {
    kernel::find_grain_angles(e, trial, s.trial_fibres[trial].x, s.trial_fibres[trial].y, hand);
  }
  s.setup.hand = hand;
  s.setup.back_sign = s.cutter.downcut ? -1 : 1;
  s.setup.direction = engagement.direction;
  s.set_levers();
}

Loads LoadEvaluator::loads_at(double feed_mm_min, double rpm) {
  State& s = *state_;
  if (s.orientation.area_mm2 <= 0) return {};
  const Cutter& cutter = s.cutter;
  const double omega_rad_s = rpm * 2 * kPi / 60;
  const double feed_per_tooth_mm = feed_mm_min / (rpm * cutter.flutes);
  const EdgeConditions conditions{cutter.helix_deg, cutter.rake_deg, cutter.edge_radius_um,
                                  omega_rad_s * cutter.profile.radius_mm() / 1000};
  kernel::set_feed(s.elements, feed_per_tooth_mm);

  kernel::ForceSums sums = s.sums_for(0, conditions);
  std::size_t trial = 0;
  if (s.tries_directions) {
    TrialSums trials{sums};
    for (std::size_t i = 1; i < kTrialDirections; ++i) trials[i] = s.sums_for(i, conditions);
    sums = worst_sums(trials);
    trial = worst_trial(trials, &kernel::ForceSums::peak_force_n);
  }

  const double teeth_per_rad = cutter.flutes / (2 * kPi);
  const double torque_nm = sums.torque_n_mm_rad * teeth_per_rad / 1000;
  Loads loads;
  loads.power_w = torque_nm * omega_rad_s;
  loads.torque_nm = torque_nm;
  loads.peak_force_n = sums.peak_force_n;
  loads.feed_force_n = std::max(0.0, sums.against_feed_n_rad * teeth_per_rad);
  loads.lift_n = sums.lift_n;
  loads.stress_mpa =
      std::max(sums.moment_at_top_n_mm / s.cantilever.section_modulus_mm3(s.elements.top_mm),
               sums.moment_at_collet_n_mm / s.cantilever.section_modulus_mm3(cutter.stickout_mm));
  loads.deflection_mm = sums.deflection_mm;
  loads.max_chip_mm = feed_per_tooth_mm * s.orientation.max_chip_share;
  loads.mean_chip_mm = feed_per_tooth_mm * s.orientation.mean_chip_share;
  loads.grain_angle_deg = s.elements.grain_angle_deg[trial * s.elements.count + s.orientation.thickest];
  loads.fibre_deg = s.fibre_deg(trial);
  loads.density_kg_m3 = s.wood_summary.mean_density_kg_m3;
  loads.section_mm2 = s.orientation.section_mm2;
  return loads;
}

}  // namespace grainforce::forcemodel
