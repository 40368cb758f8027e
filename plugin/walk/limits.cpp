#include "walk/limits.hpp"

#include <array>

namespace grainforce {
namespace {

struct LimitNames {
  std::string_view key;
  std::string_view label;
  std::string_view unit;
};

constexpr std::array<LimitNames, 8> kNames{{{"power", "spindle power", "W"},
                                            {"torque", "spindle torque", "Nm"},
                                            {"force", "peak force", "N"},
                                            {"feed_force", "feed force", "N"},
                                            {"lift", "lift", "N"},
                                            {"tool_stress", "tool stress", "MPa"},
                                            {"deflection", "tool deflection", "mm"},
                                            {"max_chip", "chip thickness", "mm"}}};

}  // namespace

std::string_view limit_key(Limit limit) { return kNames.at(static_cast<std::size_t>(limit)).key; }
std::string_view limit_label(Limit limit) { return kNames.at(static_cast<std::size_t>(limit)).label; }
std::string_view limit_unit(Limit limit) { return kNames.at(static_cast<std::size_t>(limit)).unit; }

LimitShare worst_share(const forcemodel::Loads& loads, const Limits& limits, const Tool& tool) {
  const double margin = 1 / limits.safety_factor;
  const std::array<LimitShare, 8> shares{
      {{Limit::power, loads.power_w, limits.power_w * margin},
       {Limit::torque, loads.torque_nm, limits.torque_nm * margin},
       {Limit::force, loads.peak_force_n, limits.force_n * margin},
       {Limit::feed_force, loads.feed_force_n, limits.feed_force_n * margin},
       {Limit::lift, loads.lift_n, limits.lift_n * margin},
       {Limit::tool_stress, loads.stress_mpa, limits.tool_stress_mpa * margin},
       {Limit::deflection, loads.deflection_mm, limits.deflection_mm * margin},
       {Limit::chip, loads.max_chip_mm, tool.max_chip_mm}}};
  return *std::max_element(shares.begin(), shares.end(),
                           [](const LimitShare& a, const LimitShare& b) { return a.share() < b.share(); });
}

double feed_floor_mm_min(const Tool& tool, double rpm) { return tool.min_chip_mm * rpm * tool.cutter.flutes; }

double highest_feed_mm_min(forcemodel::LoadEvaluator& evaluator, const Limits& limits, const Tool& tool,
                           double rpm, double low_mm_min, double high_mm_min) {
  const auto excess_at = [&](double feed_mm_min) {
    return worst_share(evaluator.loads_at(feed_mm_min, rpm), limits, tool).share() - 1;
  };
  double high_excess = excess_at(high_mm_min);
  if (high_excess <= 0) return high_mm_min;
  double low_excess = excess_at(low_mm_min);
  if (low_excess > 0) return 0;
  // Regula falsi (Illinois). Loads are nearly linear in the feed, so one or two steps are usual. Aiming
  // a little under the limit makes the step land on the side that holds.
  constexpr double kCloseEnough = 0.006;
  for (int step = 0; step < 20 && high_mm_min - low_mm_min > 0.002 * low_mm_min; ++step) {
    const double share =
        std::clamp((-kCloseEnough / 2 - low_excess) / (high_excess - low_excess), 0.01, 0.99);
    const double feed_mm_min = std::lerp(low_mm_min, high_mm_min, share);
    const double excess = excess_at(feed_mm_min);
    if (excess > 0) {
      high_mm_min = feed_mm_min;
      high_excess = excess;
      if (step > 1) low_excess /= 2;
    } else {
      low_mm_min = feed_mm_min;
      low_excess = excess;
      if (excess > -kCloseEnough) break;
      if (step > 1) high_excess /= 2;
    }
  }
  return low_mm_min;
}

}  // namespace grainforce
