#include "walk/move_result.hpp"

namespace grainforce {
namespace {

/// So alike that one can stand for both, in a report and in a feed plan.
bool are_alike(const Sample& a, const Sample& b) {
  const auto within = [](float share, float x, float y) {
    return x == y || std::abs(x - y) <= share * std::min(x, y);
  };
  return (a.load > 1) == (b.load > 1) && a.limit == b.limit &&
         within(0.005F, a.allowed_feed_mm_min, b.allowed_feed_mm_min) && within(0.02F, a.load, b.load) &&
         within(0.02F, a.power_w, b.power_w) && within(0.02F, a.peak_force_n, b.peak_force_n) &&
         within(0.02F, a.top_mm, b.top_mm) && std::abs(a.engaged_from_deg - b.engaged_from_deg) < 10;
}

void absorb(Sample& kept, const Sample& dropped) {
  kept.power_w = std::max(kept.power_w, dropped.power_w);
  kept.peak_force_n = std::max(kept.peak_force_n, dropped.peak_force_n);
  kept.load = std::max(kept.load, dropped.load);
  kept.allowed_feed_mm_min = std::min(kept.allowed_feed_mm_min, dropped.allowed_feed_mm_min);
  kept.limit_feed_mm_min = std::min(kept.limit_feed_mm_min, dropped.limit_feed_mm_min);
}

/// An even cut needs few samples stored, and they are most of a long job's memory.
void keep_samples(std::span<const Reading> readings, std::vector<Sample>& samples) {
  const auto keep = [&](Sample sample, double t) {
    sample.t = t;
    samples.push_back(sample);
  };
  const Sample air{.allowed_feed_mm_min = std::numeric_limits<float>::infinity()};
  if (readings.front().t > 0) keep(air, 0);
  for (std::size_t i = 0, kept = 0; i < readings.size(); ++i) {
    if (i > 0 && i + 1 < readings.size() && are_alike(readings[kept].sample, readings[i].sample) &&
        are_alike(readings[kept].sample, readings[i + 1].sample)) {
      absorb(samples.back(), readings[i].sample);
    } else {
      keep(readings[i].sample, readings[i].t);
      kept = i;
    }
  }
  if (readings.back().t < 1) keep(air, 1);
}

/// Integrates along the move by the trapezoid rule.
MoveResult sums_of(const Job& job, const gcode::Move& move, std::span<const Reading> readings) {
  const forcemodel::Cutter& cutter = job.tools.at(move.tool).cutter;
  const forcemodel::ValidRange valid = job.law->valid_range();
  const double speed_m_s = running_rpm(job, move) * kPi * cutter.profile.diameter_mm() / 60e3;
  const double length_mm = move.path.length_mm();
  double total_mm3 = 0;
  double energy_j = 0;
  double mass_kg_mm3_m3 = 0;
  std::array<double, kRangeChecks> outside_mm3{};
  for (std::size_t i = 0; i < readings.size(); ++i) {
    if (readings[i].is_bound) continue;
    const forcemodel::Loads& loads = readings[i].loads;
    // A bound always lies between two other readings.
    const double from_t = readings[i == 0 ? i : i - (readings[i - 1].is_bound ? 2 : 1)].t;
    const double to_t = readings[i + 1 == readings.size() ? i : i + (readings[i + 1].is_bound ? 2 : 1)].t;
    const double stretch_mm = 0.5 * length_mm * (to_t - from_t);
    const double removed_mm3 = loads.section_mm2 * stretch_mm;
    total_mm3 += removed_mm3;
    if (loads.power_w == 0) continue;
    mass_kg_mm3_m3 += removed_mm3 * loads.density_kg_m3;
    energy_j += loads.power_w * stretch_mm * 60 / move.feed_mm_min;
    const std::array inside{
        valid.mean_chip_mm.contains(loads.mean_chip_mm), valid.speed_m_s.contains(speed_m_s),
        valid.density_kg_m3.contains(std::round(loads.density_kg_m3 * 10) / 10.0),
        valid.helix_deg.contains(cutter.helix_deg), valid.rake_deg.contains(cutter.rake_deg)};
    for (std::size_t check = 0; check < inside.size(); ++check)
      outside_mm3[check] += inside[check] ? 0 : removed_mm3;
    if (std::ranges::find(inside, false) != inside.end()) outside_mm3[kAnyRange] += removed_mm3;
  }
  MoveResult result{.removed_mm3 = static_cast<float>(total_mm3), .energy_j = static_cast<float>(energy_j)};
  if (total_mm3 <= 0) return result;
  result.density_kg_m3 = mass_kg_mm3_m3 / total_mm3;
  for (std::size_t check = 0; check < kRangeChecks; ++check)
    result.outside_range_percent[check] =
        static_cast<std::uint8_t>(std::lrint(100 * outside_mm3[check] / total_mm3));
  return result;
}

}  // namespace

MoveResult result_of(const Job& job, const gcode::Move& move, std::span<const Reading> readings,
                     std::vector<Sample>& samples) {
  const float least_mm2 = move.rapid ? kCrashSectionMm2 : 0;
  if (std::ranges::none_of(readings,
                           [&](const Reading& reading) { return reading.loads.section_mm2 > least_mm2; }))
    return {};
  MoveResult result = sums_of(job, move, readings);
  if (move.rapid) return result;
  for (const auto& reading : readings) {
    result.power_w = std::max(result.power_w, reading.sample.power_w);
    result.peak_force_n = std::max(result.peak_force_n, reading.sample.peak_force_n);
    result.chip_mm = std::max(result.chip_mm, reading.loads.max_chip_mm);
    if (reading.sample.load > result.load) {
      result.load = reading.sample.load;
      result.grain_angle_deg = reading.sample.grain_angle_deg;
    }
  }
  result.first_sample = samples.size();
  keep_samples(readings, samples);
  result.sample_count = samples.size() - result.first_sample;
  return result;
}

}  // namespace grainforce
