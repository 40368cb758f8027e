#include <optional>

#include "base/quick_angles.hpp"
#include "forcemodel/loads.hpp"
#include "kernel/pooled_tables.hpp"
#include "kernel/sums.hpp"
#include "laws/parts.hpp"

namespace grainforce::forcemodel {
namespace {

using kernel::Source;

/// Any other law is tried with an unknown fibre in this many directions, and this is added for those between.
constexpr int kTrials = 18;
constexpr float kBetweenTrials = 1.01F;

constexpr double kStraightHelixDeg = 20;

/// A line's direction, from 0 to 180°.
float line_deg(float angle_rad) { return degrees(angle_rad < 0 ? angle_rad + kHalfTurnRad : angle_rad); }

/// How far a band faces downward, at its lower edge.
float flattest_cosine(const geometry::EngagedArc& arc, const geometry::Profile& tool) {
  if (arc.height_mm >= tool.corner_end_height_mm()) return arc.cos_kappa;
  return std::min(1.0, arc.cos_kappa + arc.sin_kappa * arc.width_mm / (2 * tool.corner_radius_mm()));
}

/// An engagement, ready for the sums at any feed.
struct Placed {
  kernel::Strips strips;
  kernel::Elements elements;
  kernel::LawArrays arrays;
  std::vector<float> densities_kg_m3;  ///< Of each strip, in even wood.
  Source source = Source::law_arrays;
  Vec3 tip;
};

}  // namespace

struct LoadEvaluator::State {
  State(const Cutter& tool, const Law& cutting_law, const grainfield::Field& wood, Wanted wanted)
      : cutter(tool),
        law(cutting_law),
        field(wood),
        pooled(law.pooled_coefficients()),
        cantilever(tool),
        layers_z(wood.layer_heights_mm()),
        with_holding_forces(wanted == Wanted::all) {
    if (pooled != nullptr) tables.emplace(*pooled, cutter);
    most.strips.pitch_rad = least.strips.pitch_rad = 2 * kPi / tool.flutes;
    most.strips.lag_rad_mm = least.strips.lag_rad_mm =
        std::tan(radians(tool.helix_deg)) / tool.profile.radius_mm();
  }

  void place(Placed& placed, Source source);
  Source sample_even_wood(Placed& placed);
  kernel::Cut cut_of(Placed& placed, float turn_rad);
  Loads loads_of(const kernel::Cut& cut, float& worst_turn_rad) const;
  void describe(Loads& loads) const;
  Loads with_excess(Loads loads) const;

  const Cutter& cutter;
  const Law& law;
  const grainfield::Field& field;
  const PooledCoefficients* const pooled;
  const Cantilever cantilever;
  const std::vector<double> layers_z;
  const bool with_holding_forces;
  std::optional<kernel::PooledTables> tables;

  // Of the place.
  Placed most, least;
  std::vector<float> phases_rad, section_heights_mm;
  float feature_mm = 0, bottom_mm = 0, plunge_mm = 0;
  float sinking_share = 0;  ///< Of the feed per tooth: the thickest chip that the descent alone would make.
  Levers levers;
  kernel::Strips::Thickest thickest;
  kernel::Excess excess_per_nm;

  // Of the last feed.
  double feed_per_tooth_mm = 0, omega_rad_s = 0;
  float worst_turn_rad = 0;
  Loads last;
};

/// Gives each strip its wood. Where the fibre is known in some layers and not in others, that will not do.
Source LoadEvaluator::State::sample_even_wood(Placed& placed) {
  const SinCos heading = quick_sin_cos(placed.strips.heading_rad);
  std::optional<Source> source;
  float fibre_x = 0, fibre_y = 0, fibre_z = 0, density_kg_m3 = 0;
  placed.densities_kg_m3.clear();
  for (kernel::Strip& strip : placed.strips.parts) {
    if (!source || !layers_z.empty()) {
      const auto x = static_cast<float>(placed.tip.x), y = static_cast<float>(placed.tip.y);
      const auto z = static_cast<float>(placed.tip.z + strip.height_mm);
      field.sample({1, &x, &y, &z}, {&fibre_x, &fibre_y, &fibre_z, &density_kg_m3});
    }
    const Source own = !pooled->has_grain                          ? Source::pooled_without_grain
                       : Vec3{fibre_x, fibre_y, fibre_z} == Vec3{} ? Source::pooled_unknown_fibre
                                                                   : Source::pooled_known_fibre;
    if (source.value_or(own) != own) return Source::law_arrays;
    source = own;
    placed.densities_kg_m3.push_back(density_kg_m3);
    strip.grain = {fibre_x * heading.cosine + fibre_y * heading.sine,
                   placed.strips.hand * (fibre_y * heading.cosine - fibre_x * heading.sine), fibre_z};
    if (own == Source::pooled_unknown_fibre && tables) strip.grain = tables->grain_series(strip.sin_kappa);
  }
  return source.value_or(most.source);
}

/// The pooled law is worked out on the spot if `source` allows it, and the wood does.
void LoadEvaluator::State::place(Placed& placed, Source source) {
  placed.elements.place(placed.strips, phases_rad);
  placed.source = source == Source::law_arrays ? source : sample_even_wood(placed);
  if (placed.source == Source::law_arrays && placed.elements.count > 0)
    placed.arrays.sample_wood(placed.elements, placed.strips, placed.tip, field);
}

kernel::Cut LoadEvaluator::State::cut_of(Placed& placed, float turn_rad) {
  const auto chip_mm = static_cast<float>(feed_per_tooth_mm);
  if (placed.source != Source::law_arrays && tables) {
    for (std::size_t i = 0; i < placed.strips.parts.size(); ++i) {
      kernel::Strip& strip = placed.strips.parts[i];
      // The line through its values at the two Gauss points.
      const float half_mm = 0.288675F * strip.width_mm * strip.cos_kappa,
                  density_kg_m3 = placed.densities_kg_m3[i];
      const float inner = tables->level_n_mm2(strip.radius_mm - half_mm, density_kg_m3, omega_rad_s);
      const float outer = half_mm > 1e-4F
                              ? tables->level_n_mm2(strip.radius_mm + half_mm, density_kg_m3, omega_rad_s)
                              : inner;
      strip.level_n_mm2 = (inner + outer) / 2;
      strip.level_per_mm = (outer - inner) / (2 * std::max(half_mm, 1e-4F));
    }
  } else if (placed.elements.count > 0) {
    const EdgeConditions conditions{cutter.helix_deg, cutter.rake_deg, cutter.edge_radius_um,
                                    omega_rad_s * cutter.profile.radius_mm() / 1000};
    placed.arrays.evaluate(placed.elements, placed.strips, law, conditions, chip_mm, omega_rad_s, turn_rad);
  }
  return {
      .strips = &placed.strips,
      .elements = &placed.elements,
      .arrays = &placed.arrays,
      .pooled = pooled,
      .source = placed.source,
      .with_holding_forces = with_holding_forces,
      .feed_per_tooth_mm = chip_mm,
      .edge_chip_mm = pooled != nullptr ? static_cast<float>(pooled->edge_chip_mm(cutter.edge_radius_um)) : 0,
      .back_ratio = published_back_ratio(cutter.helix_deg)};
}

Loads LoadEvaluator::State::loads_of(const kernel::Cut& cut, float& turn_rad) const {
  const kernel::Means means = kernel::means_of(cut);
  if (means.section_mm2 <= 0) return {};
  kernel::Peaks peaks = kernel::peaks_of(cut, levers);
  for (const auto [height_mm, per_modulus_mm3] : levers.inside_cut) {
    if (per_modulus_mm3 == 0) continue;
    const Levers about_section{.stress = {Lever{height_mm * per_modulus_mm3, per_modulus_mm3}}};
    peaks.stress_mpa = std::max(peaks.stress_mpa, kernel::peaks_of(cut, about_section, height_mm).stress_mpa);
  }
  turn_rad = peaks.worst_turn_rad;
  const float torque_nm = means.torque_n_mm_rad / (1000 * most.strips.pitch_rad);
  return {.power_w = static_cast<float>(torque_nm * omega_rad_s),
          .torque_nm = torque_nm,
          .peak_force_n = peaks.force_n,
          .feed_force_n = std::max(0.0F, means.against_feed_n_rad / most.strips.pitch_rad),
          .lift_n = peaks.lift_n,
          .stress_mpa = peaks.stress_mpa,
          .deflection_mm = peaks.deflection_mm,
          .max_chip_mm = cut.feed_per_tooth_mm * thickest.chip_share,
          .plunge_chip_mm =
              std::min(cut.feed_per_tooth_mm * std::min(thickest.chip_share, sinking_share), plunge_mm),
          .mean_chip_mm = cut.feed_per_tooth_mm * means.section_mm2 / means.area_mm2,
          .section_mm2 = means.section_mm2};
}

/// Adds the wood's density, and its grain at the thickest chip.
void LoadEvaluator::State::describe(Loads& loads) const {
  const kernel::Strips& strips = most.strips;
  const kernel::Strip& strip = strips.parts[thickest.part];
  std::array fibre{strip.grain[0], strip.grain[1], strip.grain[2]};
  float mass = 0, weight = 1e-30F;
  if (most.source == Source::law_arrays) {
    const kernel::Elements& e = most.elements;
    for (std::size_t i = 0; i < e.nodes_end; ++i) {
      mass += e.width_mm[i] * most.arrays.density_kg_m3[i];
      weight += e.width_mm[i];
    }
    const std::size_t node =
        std::max_element(e.chip_share.data(), e.chip_share.data() + e.nodes_end) - e.chip_share.data();
    fibre = {most.arrays.fibre_x[node], most.arrays.fibre_y[node], most.arrays.fibre_z[node]};
  }
  for (std::size_t i = 0; i < strips.parts.size() && most.source != Source::law_arrays; ++i) {
    const float own = strips.parts[i].width_mm * (strips.parts[i].to_rad - strips.parts[i].from_rad);
    mass += own * most.densities_kg_m3[i];
    weight += own;
  }
  loads.density_kg_m3 = mass / weight;
  const auto [sine, cosine] = quick_sin_cos(wrapped_rad(thickest.azimuth_rad));
  if (most.source == Source::pooled_unknown_fibre || fibre == std::array<float, 3>{}) {
    const SinCos worst = quick_sin_cos(worst_turn_rad);
    fibre = law.uses_grain() ? std::array{worst.cosine, worst.sine, 0.0F} : std::array{sine, -cosine, 0.0F};
  }
  const float inward = strip.cos_kappa * fibre[2] - strip.sin_kappa * (fibre[0] * cosine + fibre[1] * sine);
  loads.grain_angle_deg = line_deg(quick_atan2(inward, fibre[0] * sine - fibre[1] * cosine));
  const float along = strip.sin_kappa * fibre[2] + strip.cos_kappa * (fibre[0] * cosine + fibre[1] * sine);
  loads.along_edge_share = along * along;
  loads.fibre_deg = line_deg(wrapped_rad(strips.heading_rad + strips.hand * quick_atan2(fibre[1], fibre[0])));
}

// The excess grows with the feed as the torque does. It is taken to act at the lowest engaged point.
Loads LoadEvaluator::State::with_excess(Loads loads) const {
  const float force_n = excess_per_nm.force_n * loads.torque_nm;
  const auto effect = [&](Lever lever) { return force_n * (lever.at_tip - lever.per_mm * bottom_mm); };
  float stress_mpa = 0;
  for (const Lever lever : levers.stress) stress_mpa = std::max(stress_mpa, effect(lever));
  for (const auto [height_mm, per_modulus_mm3] : levers.inside_cut)
    stress_mpa = std::max(stress_mpa, effect({height_mm * per_modulus_mm3, per_modulus_mm3}));
  loads.peak_force_n += force_n;
  loads.stress_mpa += stress_mpa;
  loads.deflection_mm += effect(levers.deflection);
  loads.lift_n += excess_per_nm.lift_n * loads.torque_nm;
  loads.feed_force_n += excess_per_nm.against_feed_n_rad * loads.torque_nm / most.strips.pitch_rad;
  return loads;
}

LoadEvaluator::LoadEvaluator(const Cutter& cutter, const Law& law, const grainfield::Field& field,
                             Wanted wanted)
    : state_(std::make_unique<State>(cutter, law, field, wanted)) {}
LoadEvaluator::~LoadEvaluator() = default;

void LoadEvaluator::place(const geometry::Engagement& engagement, bool clockwise, float descent_mm) {
  State& s = *state_;
  const double speed = engagement.tilting == Vec3{} ? 1 : norm(engagement.direction);
  s.plunge_mm = -engagement.direction.z > kPlungeCosine * speed ? descent_mm : 0;
  s.most.strips.parts.clear();
  s.excess_per_nm = {};
  if (engagement.arcs.empty()) return;
  float radius_mm = 0, top_mm = 0;
  s.bottom_mm = engagement.arcs[0].bottom_mm();
  s.sinking_share = 0;
  for (const geometry::EngagedArc& arc : engagement.arcs) {
    s.sinking_share =
        std::max<float>(s.sinking_share, -engagement.direction.z * flattest_cosine(arc, s.cutter.profile));
    radius_mm = std::max(radius_mm, arc.radius_mm + 0.5F * arc.width_mm * arc.cos_kappa);
    s.bottom_mm = std::min(s.bottom_mm, arc.bottom_mm());
    top_mm = std::max(top_mm, arc.top_mm());
  }
  s.feature_mm =
      std::max(0.05, s.field.feature_size_mm({engagement.tip + Vec3{-radius_mm, -radius_mm, s.bottom_mm},
                                              engagement.tip + Vec3{radius_mm, radius_mm, top_mm}}));
  s.levers = s.cantilever.levers(s.bottom_mm, top_mm);
  s.section_heights_mm.clear();
  for (const auto [height_mm, per_modulus_mm3] : s.levers.inside_cut) {
    if (per_modulus_mm3 > 0) s.section_heights_mm.push_back(height_mm);
  }
  s.most.tip = engagement.tip;
  s.most.strips.hand = s.least.strips.hand = clockwise ? 1 : -1;
  s.most.strips.divide(engagement, s.cutter, s.feature_mm, s.layers_z, s.section_heights_mm);
  // A law from a table can have corners.
  if (s.pooled == nullptr) s.most.strips.widest_step_rad = std::min(s.most.strips.widest_step_rad, 0.1F);
  s.thickest = s.most.strips.thickest();
  s.phases_rad.clear();
  s.most.strips.append_corner_phases(s.phases_rad);
  s.most.strips.append_even_phases(s.phases_rad);
  s.place(s.most,
          s.pooled != nullptr && std::isinf(s.feature_mm) ? Source::pooled_known_fibre : Source::law_arrays);
}

Loads LoadEvaluator::loads_at(double feed_mm_min, double rpm) {
  State& s = *state_;
  s.last = {};
  if (s.most.strips.parts.empty()) return {};
  s.omega_rad_s = rpm * (2 * kPi / 60);
  s.feed_per_tooth_mm = feed_mm_min / (rpm * s.cutter.flutes);
  s.last = s.loads_of(s.cut_of(s.most, 0), s.worst_turn_rad);
  if (s.last.section_mm2 == 0) return {};
  if (s.most.source == Source::law_arrays && s.most.arrays.has_unknown_fibre && s.law.uses_grain()) {
    constexpr std::array kLoads{&Loads::power_w,      &Loads::torque_nm, &Loads::peak_force_n,
                                &Loads::feed_force_n, &Loads::lift_n,    &Loads::stress_mpa,
                                &Loads::deflection_mm};
    for (int trial = 1; trial < kTrials; ++trial) {
      float turn_rad = 0;
      const Loads other = s.loads_of(s.cut_of(s.most, kHalfTurnRad * trial / kTrials), turn_rad);
      if (other.peak_force_n > s.last.peak_force_n) s.worst_turn_rad = kHalfTurnRad * trial / kTrials;
      for (const auto load : kLoads) s.last.*load = std::max(s.last.*load, other.*load);
    }
    for (const auto load : kLoads) s.last.*load *= kBetweenTrials;
  }
  s.describe(s.last);
  return s.with_excess(s.last);
}

Loads LoadEvaluator::bound_down_to(const geometry::Engagement& least) {
  State& s = *state_;
  if (s.last.torque_nm <= 0 || !(s.with_holding_forces || s.most.strips.may_oppose())) return s.last;
  s.least.tip = least.tip;
  s.least.strips.divide(least, s.cutter, s.feature_mm, s.layers_z, {});
  // A notch in the wood frees a whole tooth only if that is nearly straight.
  if (s.cutter.helix_deg < kStraightHelixDeg) {
    s.least.strips.append_corner_phases(s.phases_rad);
    s.place(s.most, s.most.source);
  }
  s.place(s.least, s.most.source);
  // Where the two differ in what is known of their fibres, the lesser earns nothing.
  if (s.least.source != s.most.source) {
    s.least.strips.parts.clear();
    s.place(s.least, s.most.source);
  }
  const kernel::Excess excess =
      kernel::excess_of(s.cut_of(s.most, s.worst_turn_rad), s.cut_of(s.least, s.worst_turn_rad));
  const float per_nm = 1 / s.last.torque_nm;
  s.excess_per_nm = {excess.force_n * per_nm, excess.lift_n * per_nm, excess.against_feed_n_rad * per_nm};
  return s.with_excess(s.last);
}

}  // namespace grainforce::forcemodel
