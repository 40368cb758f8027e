#include "walk/short_moves.hpp"

namespace grainforce {
namespace {

/// Whether the forces at both ends are under a share of their limits, and no chip can be over its own.
bool is_below(float share_of_limit, const Reader& reader, const Reading& before, const Reading& after) {
  const Tool& tool = reader.simulator().tool();
  return std::max(before.force_load, after.force_load) * reader.headroom() < share_of_limit &&
         reader.feeds().highest_mm_min <= tool.max_chip_mm * reader.simulator().rpm() * tool.cutter.flutes;
}

// A round cutter stays in touch with whatever it meets for about a radius, so one end shows it.
bool is_even(const Reader& reader, const Reading& before, const Reading& after) {
  constexpr double kLongestRadii = 0.25;
  constexpr float kMostWideningDeg = 20;
  const auto [least, most] = std::minmax(before.edge_mm_rad, after.edge_mm_rad);
  const double radius_mm = most > 0 ? std::max(before.radius_mm, after.radius_mm) : reader.spacing_mm();
  return reader.length_mm() <= kLongestRadii * radius_mm && most <= 2 * least && !before.is_at_sharp_turn &&
         std::abs(engaged_deg(before.sample) - engaged_deg(after.sample)) < kMostWideningDeg;
}

bool is_light(const Reader& reader, const Peaks& heaviest, const Reading& before, const Reading& after) {
  constexpr float kShareOfLimit = 0.25F;
  constexpr float kShareOfHeaviest = 0.6F;
  // After a plunge the side of a flat cutter meets wood all at once.
  if (before.is_at_sharp_turn && reader.simulator().tool().cutter.profile.flat_radius_mm() > 0) return false;
  return is_below(kShareOfLimit, reader, before, after) &&
         std::max(before.sample.power_w, after.sample.power_w) < kShareOfHeaviest * heaviest.power_w &&
         std::max(before.sample.peak_force_n, after.sample.peak_force_n) <
             kShareOfHeaviest * heaviest.force_n;
}

/// A flat end meets a thin floor all at once, and is through it as soon.
bool may_break_through(const geometry::Stock& stock, const geometry::Profile& profile, const Curve& path) {
  if (profile.flat_radius_mm() == 0 || downward_share(path) == 0) return false;
  const Box tips = path.bounds();
  const Vec3 reach{profile.radius_mm(), profile.radius_mm(), 0};
  const std::optional<geometry::Span> slab = stock.slab_over({tips.min - reach, tips.max + reach});
  return !slab || tips.min.z <= slab->bottom_mm;
}

}  // namespace

bool is_among_short_moves(const Simulation& simulation, std::size_t move, const Reader& reader) {
  constexpr std::size_t kRun = 6;
  const std::span<const gcode::Move> moves = simulation.program().moves;
  const geometry::Profile& profile = reader.simulator().tool().cutter.profile;
  if (moves.size() < kLongProgramMoves || move < kRun || moves[move].rapid ||
      reader.length_mm() > profile.diameter_mm() ||
      may_break_through(*simulation.job().stock, profile, moves[move].path)) {
    return false;
  }
  double run_mm = 0;
  for (const gcode::Move& earlier : moves.subspan(move - kRun, kRun))
    run_mm += norm(earlier.path.to - earlier.path.from);
  return run_mm < kRun * profile.diameter_mm();
}

bool trust_short_stretches(const Reader& reader, const Peaks& heaviest, std::span<Reading> readings) {
  constexpr float kSafeIfEven = 0.7F;
  bool is_safe = true;
  for (std::size_t i = 1; i < readings.size(); ++i) {
    const Reading& before = readings[i - 1];
    Reading& after = readings[i];
    if (after.is_clear) continue;
    if (is_light(reader, heaviest, before, after)) {
      after.is_trusted = true;
    } else if (is_even(reader, before, after)) {
      after.is_trusted = true;
      is_safe = is_safe && is_below(kSafeIfEven, reader, before, after);
    }
  }
  return is_safe;
}

}  // namespace grainforce
