#include "passes/cam_settings.hpp"

#include <map>
#include <set>
#include <utility>

#include "base/parallel.hpp"
#include "passes/layer_gauge.hpp"
#include "passes/pass_plan.hpp"
#include "passes/raised_path.hpp"
#include "walk/move_walker.hpp"

namespace grainforce {
namespace {

constexpr double kHighestLoad = 0.97;  // The CAM's own passes differ a little from those that are tried.

using OperationKey = std::pair<int, std::uint32_t>;

OperationKey operation_key(const gcode::Move& move) { return {move.tool, move.operation}; }

struct HeavyPlace {
  std::uint32_t move = 0;
  const Stretch* stretch = nullptr;
};

bool comes_near(const gcode::Move& move, const Tools& tools, const Box& area) {
  const auto tool = tools.find(move.tool);
  if (tool == tools.end()) return false;
  const double radius_mm = tool->second.cutter.profile.radius_mm();
  const Box box = move.path.bounds();
  return box.min.x - radius_mm <= area.max.x && box.max.x + radius_mm >= area.min.x &&
         box.min.y - radius_mm <= area.max.y && box.max.y + radius_mm >= area.min.y;
}

/// One heavy place with all that is cut near it, to be cut again in layers.
class TrialCut {
 public:
  TrialCut(const Simulation& simulation, HeavyPlace place)
      : job_(simulation.job()), heavy_(simulation.program().moves[place.move]) {
    constexpr double kLongestRadii = 8;
    const double radius_mm = job_.tools.at(heavy_.tool).cutter.profile.radius_mm();
    const double radius_t = radius_mm / heavy_.path.length_mm();
    const double to_t = std::min(1.0, place.stretch->to_t + radius_t);
    const double from_t = std::max({0.0, place.stretch->from_t - radius_t, to_t - kLongestRadii * radius_t});
    range_ = tip_range(simulation, heavy_, *place.stretch);
    gcode::Move lead_in = heavy_;
    lead_in.path = heavy_.path.part(0, from_t);
    heavy_.path = heavy_.path.part(from_t, to_t);
    const Box path = heavy_.path.bounds();
    const Vec3 reach{radius_mm, radius_mm, 0};
    const Box area{path.min - reach, path.max + reach};
    for (const gcode::Move& move : std::span(simulation.program().moves).first(place.move)) {
      if (move.frame != heavy_.frame || !comes_near(move, job_.tools, area)) continue;
      (operation_key(move) == operation_key(heavy_) && !move.rapid ? own_ : others_).push_back(move);
    }
    if (from_t > 0) own_.push_back(lead_in);
    job_.feed = {};
    if (job_.axis) return;  // What was cut from the other side lies elsewhere than its path.
    for (EarlierProgram& earlier : job_.earlier) {
      auto near = std::make_shared<gcode::Program>();
      std::ranges::copy_if(earlier.program->moves, std::back_inserter(near->moves),
                           [&](const gcode::Move& move) { return comes_near(move, earlier.tools, area); });
      earlier.program = near;
    }
  }

  /// The last layer is a whole one, and every layer ends at the place. That is the worst that a CAM can make
  /// of the depth.
  double highest_load(const CamSettings& settings) const {
    constexpr double kMostLayers = 6;
    const double layers = std::ceil(range_.depth_mm() / settings.depth_per_pass_mm);
    gcode::Program program{.moves = others_};
    std::vector<std::size_t> checked;
    std::vector<Curve> raised;
    const auto add_raised = [&](gcode::Move move, double level_mm) {
      raised.clear();
      append_raised(move.path, {level_mm}, raised);
      move.feed_mm_min = downward_share(move.path) > 0 ? std::min(move.feed_mm_min, settings.feed_mm_min)
                                                       : settings.feed_mm_min;
      for (const Curve& path : raised) program.moves.emplace_back(move).path = path;
    };
    for (int layer = static_cast<int>(std::clamp(layers - 1, 0.0, kMostLayers)); layer >= 0; --layer) {
      const double level_mm = layer > 0 ? range_.bottom_mm + layer * settings.depth_per_pass_mm : -kInfinity;
      for (const gcode::Move& move : own_) add_raised(move, level_mm);
      std::size_t move = program.moves.size();
      add_raised(heavy_, level_mm);
      for (; layer < kMostLayers && move < program.moves.size(); ++move) checked.push_back(move);
    }
    const Simulation simulation(program, job_);
    WorkBudget budget(program);
    MoveWalker walker(simulation, budget);
    float load = 0;
    for (const std::size_t move : checked) load = std::max(load, walker.walk(move).load);
    return load;
  }

 private:
  Job job_;
  gcode::Move heavy_;
  TipRange range_;
  std::vector<gcode::Move> own_;  ///< Of its operation.
  std::vector<gcode::Move> others_;
};

class CamAdviser {
 public:
  /// `moves` are one operation's sideways cuts.
  CamAdviser(const Simulation& simulation, const Analysis& analysis, std::span<const std::uint32_t> moves)
      : simulation_(simulation), job_(simulation.job()), gauge_(simulation, LayerGauge::Passes::level) {
    for (const std::uint32_t move : moves) {
      for (const Stretch& stretch : analysis.stretches_of(move)) places_.push_back({move, &stretch});
    }
  }

  std::optional<CamSettings> settings(std::size_t most_places) {
    const auto rank = [](HeavyPlace place) {
      return std::pair(is_too_deep(*place.stretch), place.stretch->load);
    };
    if (places_.empty()) return std::nullopt;
    const HeavyPlace worst = std::ranges::max(places_, {}, rank);
    if (!is_too_deep(*worst.stretch)) return std::nullopt;
    CamSettings settings{worst.stretch->depth_mm, feed_at(worst)};
    keep_heaviest(most_places, settings.feed_mm_min);
    for (const HeavyPlace place : places_) {
      gauge_.place(place.move, *place.stretch);
      const double layer_mm = gauge_.thickest_mm(settings.feed_mm_min);
      if (layer_mm > 0 && !gauge_.is_all(layer_mm))
        settings.depth_per_pass_mm = std::min(settings.depth_per_pass_mm, layer_mm);
    }
    settings.depth_per_pass_mm = rounded_depth_mm(settings.depth_per_pass_mm);
    std::vector<TrialCut> cuts;
    cuts.reserve(places_.size());
    double load = 0;
    for (const HeavyPlace place : places_) {
      load = std::max(load, thinned_load(cuts.emplace_back(simulation_, place), settings));
      if (load > kHighestLoad) return std::nullopt;
    }
    // The gauge errs on the thin side.
    const CamSettings deeper{
        rounded_depth_mm(settings.depth_per_pass_mm * 0.97 * kHighestLoad / std::max(load, 0.6)),
        settings.feed_mm_min};
    const auto holds_deeper = [&](const TrialCut& cut) { return cut.highest_load(deeper) <= kHighestLoad; };
    return load < 0.85 && std::ranges::all_of(cuts, holds_deeper) ? deeper : settings;
  }

 private:
  const gcode::Move& move_at(HeavyPlace place) const { return simulation_.program().moves[place.move]; }

  /// Thin layers at a high feed remove the most, but each takes an entry. So the program's own feed stays
  /// unless a lower one removes nearly as much. Either is well above the floor.
  double feed_at(HeavyPlace worst) {
    constexpr double kNearlyAsMuch = 0.8;
    const gcode::Move& move = move_at(worst);
    const double floor_mm_min = feed_floor_mm_min(job_.tools.at(move.tool), running_rpm(job_, move));
    const double step_mm_min = job_.report_inch ? kMmPerInch : 10;
    const auto typed = [&](double feed_mm_min) {
      feed_mm_min = std::min(gauge_.within_chip_limit_mm_min(feed_mm_min), job_.machine.max_feed_xy_mm_min);
      if (feed_mm_min == move.feed_mm_min || feed_mm_min < 5 * step_mm_min) return feed_mm_min;
      return step_mm_min * std::floor(feed_mm_min / step_mm_min + 1e-6);
    };
    gauge_.place(worst.move, *worst.stretch);
    const double low_mm_min = typed(kWellAboveFloor * floor_mm_min);
    const double own_mm_min = std::max(typed(move.feed_mm_min), low_mm_min);
    const double low_mm = gauge_.thickest_mm(low_mm_min);
    if (low_mm == 0) return std::min(std::ceil(floor_mm_min), own_mm_min);
    return low_mm * low_mm_min > kNearlyAsMuch * gauge_.thickest_mm(own_mm_min) * own_mm_min ? low_mm_min
                                                                                             : own_mm_min;
  }

  /// Of places that are alike, one is kept. Half are the heaviest for their depth, and half the heaviest.
  void keep_heaviest(std::size_t count, double feed_mm_min) {
    const auto scale = [&](HeavyPlace place) {
      return std::max(1.0, feed_mm_min / move_at(place).feed_mm_min);
    };
    std::erase_if(places_, [&](HeavyPlace place) { return place.stretch->load * scale(place) <= 1; });
    std::vector<HeavyPlace> kept;
    std::set<std::pair<long, long>> seen;
    const auto keep = [&](std::size_t up_to, auto weight) {
      std::ranges::stable_sort(places_, std::greater(), weight);
      for (const HeavyPlace place : places_) {
        const auto in_percent = [](double value) { return std::lround(100 * std::log(value + 1e-3)); };
        if (kept.size() == up_to) return;
        if (seen.emplace(in_percent(place.stretch->load), in_percent(place.stretch->depth_mm)).second)
          kept.push_back(place);
      }
    };
    keep(count / 2, [&](HeavyPlace place) { return load_per_mm(*place.stretch) * scale(place); });
    keep(count, [&](HeavyPlace place) { return place.stretch->load * scale(place); });
    places_ = std::move(kept);
  }

  double rounded_depth_mm(double depth_mm) const {
    const double step_mm = (job_.report_inch ? 0.254 : 0.1) * (depth_mm < 1 ? 0.1 : 1);
    return step_mm * std::floor(depth_mm / step_mm);
  }

  /// Thins the passes until the cut holds, or thinner ones do not help. Returns its load.
  double thinned_load(const TrialCut& cut, CamSettings& settings) const {
    for (double last_load = kInfinity; settings.depth_per_pass_mm >= kThinnestLayerMm / 2;) {
      const double load = cut.highest_load(settings);
      if (load <= kHighestLoad || load > 0.995 * std::exchange(last_load, load)) return load;
      settings.depth_per_pass_mm = rounded_depth_mm(settings.depth_per_pass_mm * 0.95 * kHighestLoad / load);
    }
    return kInfinity;
  }

  const Simulation& simulation_;
  const Job& job_;
  LayerGauge gauge_;
  std::vector<HeavyPlace> places_;
};

void set_cam_settings(const std::map<OperationKey, std::optional<CamSettings>>& settings,
                      const gcode::Program& program, Analysis& analysis) {
  for (Overload& overload : analysis.overloads) {
    const auto found = settings.find(operation_key(program.moves[overload.worst_move]));
    if (overload.fixable || overload.cause == Cause::plunge || found == settings.end()) continue;
    overload.advice.passes = found->second;
  }
  for (OperationSummary& row : analysis.operations) {
    const auto found = settings.find({row.tool, row.operation});
    if (row.load > 1 && found != settings.end()) row.passes = found->second;
  }
}

}  // namespace

void add_cam_settings(const Simulation& simulation, Analysis& analysis, int threads) {
  constexpr std::size_t kPlacesInAll = 128, kFewestPlaces = 2, kMostPlaces = 16;
  if (simulation.job().is_rotary) return;  // Its layers are not level.
  const std::vector<gcode::Move>& moves = simulation.program().moves;
  std::map<OperationKey, std::vector<std::uint32_t>> cuts;
  for (std::uint32_t i = 0; i < moves.size(); ++i) {
    if (has_too_deep_stretch(analysis, i)) cuts.try_emplace(operation_key(moves[i]));
  }
  if (cuts.empty()) return;
  for (std::uint32_t i = 0; i < moves.size(); ++i) {
    const auto found = cuts.find(operation_key(moves[i]));
    if (found != cuts.end() && analysis.moves[i].stretch_count > 0 && !is_plunge(moves[i]))
      found->second.push_back(i);
  }
  std::map<OperationKey, std::optional<CamSettings>> settings;
  std::vector<OperationKey> keys;
  keys.reserve(cuts.size());
  for (const auto& operation : cuts) keys.push_back(settings.try_emplace(operation.first).first->first);
  const std::size_t places = std::clamp(kPlacesInAll / keys.size(), kFewestPlaces, kMostPlaces);
  parallel_for(keys.size(), threads, [&](std::size_t i) {
    settings.at(keys[i]) = CamAdviser(simulation, analysis, cuts.at(keys[i])).settings(places);
  });
  set_cam_settings(settings, simulation.program(), analysis);
}

void copy_cam_settings(const Analysis& original, const gcode::Program& rewritten, Analysis& analysis) {
  std::map<OperationKey, std::optional<CamSettings>> settings;
  for (const OperationSummary& row : original.operations) settings[{row.tool, row.operation}] = row.passes;
  set_cam_settings(settings, rewritten, analysis);
}

}  // namespace grainforce
