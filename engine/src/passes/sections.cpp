#include "passes/sections.hpp"

#include <array>
#include <utility>

namespace grainforce {
namespace {

constexpr int kMostLayers = 200;

/// What the legs from `first` on have in common, as a section that is still growing.
struct Candidate {
  std::size_t first = 0;
  TipRange range;
  double thickest_mm = kInfinity;  ///< Infinite until a leg needs passes.
  double length_mm = 0;
  double time_min = kInfinity;  ///< Of the run so far, if it ends with this section.

  void include(const Leg& leg) {
    range.include(leg.range);
    if (leg.needs_passes) thickest_mm = std::min(thickest_mm, leg.thick_mm);
    length_mm += leg.length_mm;
  }
  double layers_of(double layer_mm) const { return std::max(2.0, std::ceil(range.depth_mm() / layer_mm)); }
};

/// Divides a run by dynamic programming: the least time up to each leg is that up to some earlier one, plus
/// one section or one leg without passes. Only the more promising starts are kept.
class SectionFinder {
 public:
  SectionFinder(std::span<const Leg> legs, const Simulation& simulation, const Headroom& headroom)
      : legs_(legs),
        simulation_(simulation),
        machine_(simulation.job().machine),
        headroom_(headroom),
        is_parallel_(takes_parallel_passes(
            simulation.job().tools.at(simulation.program().moves[legs[0].from.move].tool))) {
    double thinnest_mm = kInfinity, thickest_mm = 0;
    for (const Leg& leg : legs) {
      if (!leg.needs_passes) continue;
      thinnest_mm = std::min(thinnest_mm, std::max(leg.easy_mm, leg.thick_mm / 4));
      thickest_mm = std::max(thickest_mm, leg.thick_mm);
    }
    for (std::size_t i = 0; i < kTrials; ++i)
      trials_mm_[i] =
          thinnest_mm * std::pow(thickest_mm / thinnest_mm, static_cast<double>(i) / (kTrials - 1));
    times_min_.emplace_back();
    for (const Leg& leg : legs) {
      times_min_.push_back(times_min_.back());
      for (std::size_t i = 0; i < kTrials; ++i) times_min_.back()[i] += leg.time_min(trials_mm_[i]);
    }
  }

  std::vector<Section> find(LayerGauge& gauge) const {
    std::vector<double> least_min{0};
    std::vector<Candidate> chosen(legs_.size());  // What ends with each leg; no section if it has no layer.
    std::vector<Candidate> candidates;
    for (std::size_t i = 0; i < legs_.size(); ++i) {
      candidates.push_back({i});
      chosen[i].time_min = legs_[i].needs_passes ? kInfinity : least_min[i] + legs_[i].own_time_min;
      for (Candidate& candidate : candidates) {
        candidate.include(legs_[i]);
        candidate.time_min = least_min[candidate.first] + rough_time_min(candidate, i);
        if (candidate.time_min < chosen[i].time_min) chosen[i] = candidate;
      }
      least_min.push_back(chosen[i].time_min);
      drop_worst(candidates);
    }
    std::vector<Section> sections;
    for (std::size_t end = legs_.size(); end > 0; --end) {
      const Candidate& section = chosen[end - 1];
      if (std::isinf(section.thickest_mm)) continue;
      sections.push_back({legs_[section.first].from, legs_[end - 1].to, raises_of(section, end - 1, gauge),
                          section.time_min - least_min[section.first]});
      if (sections.back().raises.empty()) sections.pop_back();
      end = section.first + 1;
    }
    std::ranges::reverse(sections);
    return sections;
  }

 private:
  static constexpr std::size_t kTrials = 16;

  /// The newest have had no time to show their worth, and the oldest may yet close a loop.
  static void drop_worst(std::vector<Candidate>& candidates) {
    constexpr std::ptrdiff_t kMost = 32, kNewest = 10, kOldest = 3;
    if (std::ssize(candidates) <= kMost) return;
    candidates.erase(std::ranges::max_element(candidates.begin() + kOldest, candidates.end() - kNewest, {},
                                              &Candidate::time_min));
  }

  Vec3 position_of(MovePoint point) const {
    return simulation_.program().moves[point.move].path.point_at(point.t);
  }
  double z_rate_mm_min() const { return std::min(machine_.max_feed_z_mm_min, kAssumedRapidMmMin / 5); }

  /// From the end of one pass to the start of the next.
  double way_back_min(const Candidate& section, std::size_t last) const {
    constexpr double kStopMin = 0.4 / 60;
    const double apart_mm = norm_xy(position_of(legs_[last].to) - position_of(legs_[section.first].from));
    if (apart_mm < 0.001) return kStopMin;
    const double through_cut_min = times_min_[last + 1][0] - times_min_[section.first][0];
    const double rise_mm = headroom_.travel_mm - (section.range.top_mm + section.range.bottom_mm) / 2 -
                           (is_parallel_ ? position_of(legs_[last].to).z : 0);
    const double over_cut_min =
        2 * kStopMin + 2 * rise_mm / z_rate_mm_min() +
        std::min(section.length_mm, 2 * apart_mm) / std::min(machine_.max_feed_xy_mm_min, kAssumedRapidMmMin);
    return kStopMin + std::min(through_cut_min, over_cut_min);
  }

  double rough_time_min(const Candidate& section, std::size_t last) const {
    if (std::isinf(section.thickest_mm)) return kInfinity;
    const double back_min = way_back_min(section, last);
    double least_min = kInfinity;
    for (std::size_t i = 0; i < kTrials && (i == 0 || trials_mm_[i] <= section.thickest_mm * 1.001); ++i) {
      const double layers = section.layers_of(trials_mm_[i]);
      const double pass_min = times_min_[last + 1][i] - times_min_[section.first][i];
      least_min = std::min(least_min, layers * pass_min + (layers - 1) * back_min);
    }
    return least_min + 2 * section.range.depth_mm() / z_rate_mm_min();
  }

  /// The number of even layers that is quickest. Thinner ones take more passes, at a higher feed.
  int quickest_layers(const Candidate& section, std::size_t last) const {
    const auto legs = legs_.subspan(section.first, last + 1 - section.first);
    const double back_min = way_back_min(section, last);
    const int fewest =
        static_cast<int>(std::min<double>(section.layers_of(section.thickest_mm), kMostLayers));
    std::pair best{kInfinity, fewest};
    for (int layers = fewest; layers <= std::min(4 * fewest, kMostLayers); ++layers) {
      double pass_min = 0;
      for (const Leg& leg : legs) pass_min += leg.time_min(section.range.depth_mm() / layers);
      best = std::min(best, {layers * pass_min + (layers - 1) * back_min, layers});
    }
    return best.second;
  }

  std::vector<double> even_levels(const Candidate& section, std::size_t last) const {
    const int count = quickest_layers(section, last);
    std::vector<double> levels_mm;
    for (int i = 1; i < count; ++i)
      levels_mm.push_back(section.range.bottom_mm + i * section.range.depth_mm() / count);
    return levels_mm;
  }

  /// A tool that widens upward cuts with more edge the deeper it is, so its upper layers may be far thicker.
  /// Each level is as high above the one below as the heaviest legs allow.
  std::vector<double> widening_levels(const Candidate& section, std::size_t last, LayerGauge& gauge) const {
    std::vector<const Leg*> needy;
    for (const Leg& leg : legs_.subspan(section.first, last + 1 - section.first)) {
      if (leg.needs_passes) needy.push_back(&leg);
    }
    std::vector<const Leg*> gauged{
        std::ranges::min(needy, {}, &Leg::thick_mm),
        std::ranges::max(needy, {}, [](const Leg* leg) { return leg->worst->load; }),
        std::ranges::max(needy, {}, [](const Leg* leg) { return leg->range.top_mm; })};
    gauged.erase(std::unique(gauged.begin(), gauged.end()), gauged.end());
    const auto is_brisk = [](const Leg* leg) {
      return leg->easy_mm * leg->top_feed_mm_min > leg->thick_mm * leg->thick_feed_mm_min &&
             leg->easy_mm > kThinnestLayerMm;
    };
    std::vector<double> levels_mm;
    for (double level_mm = -kInfinity; std::ssize(levels_mm) < kMostLayers; levels_mm.push_back(level_mm)) {
      double next_mm = kInfinity;
      for (const Leg* leg : needy) {
        const double layer_mm =
            std::min(is_brisk(leg) ? leg->easy_mm : leg->thick_mm, 0.8 * leg->range.depth_mm());
        if (leg->range.bottom_mm >= level_mm) next_mm = std::min(next_mm, leg->range.bottom_mm + layer_mm);
      }
      for (const Leg* leg : gauged) {
        const double lift_mm = level_mm - leg->range.bottom_mm;
        if (lift_mm <= 0 || level_mm >= leg->range.top_mm - kThinnestLayerMm) continue;
        gauge.place(leg->worst_move, *leg->worst, leg->range.depth_mm());
        const double layer_mm =
            gauge.thickest_mm(is_brisk(leg) ? leg->top_feed_mm_min : leg->thick_feed_mm_min, lift_mm);
        if (!gauge.is_all(layer_mm, lift_mm))
          next_mm = std::min(next_mm, level_mm + std::max(layer_mm, leg->easy_mm));
      }
      if (next_mm >= section.range.top_mm) break;
      level_mm = std::max(next_mm, level_mm + kThinnestLayerMm);
    }
    return levels_mm;
  }

  /// None lies on the stock's underside, so no added pass frees a part.
  std::vector<Raise> raises_of(const Candidate& section, std::size_t last, LayerGauge& gauge) const {
    const gcode::Move& move = simulation_.program().moves[legs_[last].to.move];
    const double nose_mm = simulation_.job().tools.at(move.tool).cutter.profile.nose_height_mm();
    std::vector<double> exact_mm = even_levels(section, last);
    if (nose_mm > 0) {
      std::vector<double> fewer_mm = widening_levels(section, last, gauge);
      if (!fewer_mm.empty() && fewer_mm.size() < exact_mm.size()) exact_mm = std::move(fewer_mm);
    }
    const double step_mm = move.inch ? kMmPerInch / 1000 : 0.01;
    const double top_mm = std::min(simulation_.stock_bounds().max.z, headroom_.highest_mm);
    std::vector<Raise> raises;
    double last_mm = kInfinity;
    for (auto level = exact_mm.rbegin(); level != exact_mm.rend(); ++level) {
      const double round_mm =
          std::min(step_mm * std::round(*level / step_mm), is_parallel_ ? kInfinity : headroom_.highest_mm);
      if (round_mm > section.range.bottom_mm + step_mm && round_mm < std::exchange(last_mm, round_mm))
        raises.push_back(is_parallel_
                             ? Raise{top_mm, round_mm, simulation_.stock_bounds().min.z + kThinnestLayerMm}
                             : Raise{round_mm});
    }
    return raises;
  }

  std::span<const Leg> legs_;
  const Simulation& simulation_;
  const Machine& machine_;
  Headroom headroom_;
  bool is_parallel_;                                    ///< Then every level is a height over the path.
  std::array<double, kTrials> trials_mm_{};             ///< Layers, ascending.
  std::vector<std::array<double, kTrials>> times_min_;  ///< Of one pass up to each leg, in each such layer.
};

}  // namespace

std::vector<Section> sections_of(std::span<const Leg> legs, const Simulation& simulation,
                                 const Headroom& headroom, LayerGauge& gauge) {
  if (std::ranges::none_of(legs, &Leg::needs_passes)) return {};
  return SectionFinder(legs, simulation, headroom).find(gauge);
}

}  // namespace grainforce
