#include "feed/choose_speeds.hpp"

#include <algorithm>
#include <map>
#include <utility>

#include "feed/ceilings.hpp"
#include "walk/feed_range.hpp"
#include "walk/simulation.hpp"

namespace grainforce {
namespace {

using Kept = SpindleChoice::Kept;

constexpr std::size_t kEvenPlaces = 150;
constexpr std::size_t kHeaviestPlaces = 12;  ///< For each of load, power and force.
constexpr double kSpeedStepRpm = 500;
/// A bit wider than this has a top speed that a router can pass.
constexpr double kLargeBitMm = 12.71;
/// The places between those that are looked at may be a little heavier.
constexpr double kLoadMargin = 0.97;
/// The dial's nearest mark may add this much to a load that is too heavy anyway.
constexpr double kLoadSlack = 1.05;

/// What one tool does in the program.
struct ToolUse {
  std::vector<std::uint32_t> cuts;
  std::map<double, double> length_by_rpm_mm;
  double length_mm = 0;
  double least_rpm = kInfinity;  ///< Of its speeds, and of its S words where the job overrides them.
  std::optional<Kept> kept;

  double usual_rpm() const {
    return std::ranges::max_element(length_by_rpm_mm, {}, [](const auto& entry) { return entry.second; })
        ->first;
  }
};

/// How a tool's cuts would go at one speed.
struct Trial {
  std::optional<double> rpm;  ///< Empty for the program's own speeds, of which there may be several.
  int too_deep_places = 0;
  double worst_share = 0;  ///< Of any limit, at the least feed.
  double rubbing_mm = 0;
  double shortfall_mm = 0;  ///< The rubbing length, weighted by how far the feed is under the floor.
  double time_min = 0;
};

std::map<int, ToolUse> tool_uses(const gcode::Program& program, const Job& job, const Analysis& analysis) {
  std::map<int, ToolUse> uses;
  float last_rpm = 0;
  bool has_stopped = false;  // Since the last cut.
  for (std::uint32_t i = 0; i < program.moves.size(); ++i) {
    const gcode::Move& move = program.moves[i];
    const MoveResult& result = analysis.moves[i];
    has_stopped = has_stopped || move.stops_before;
    if (move.rapid || (result.checked && result.stretch_count == 0)) continue;
    ToolUse& use = uses[move.tool];
    const double length_mm = move.length_mm();
    if (const double rpm = running_rpm(job, move); rpm > 0) {
      use.length_by_rpm_mm[rpm] += length_mm;
      use.least_rpm = std::min({use.least_rpm, rpm, move.rpm > kHighestPlaceholderRpm ? move.rpm : rpm});
    }
    if (move.tool == gcode::kNoTool && has_stopped && last_rpm > 0 && move.rpm != last_rpm)
      use.kept = Kept::several_bits;
    last_rpm = move.rpm;
    has_stopped = false;
    if (is_exempt(job.feed, move)) use.kept = Kept::exempt;
    if (move.in_cycle || job.tools.at(move.tool).cutter.profile.shape() == geometry::Shape::drill)
      use.kept = Kept::drills;
    if (!result.checked) {
      use.kept = Kept::unchecked;
      continue;
    }
    use.cuts.push_back(i);
    use.length_mm += length_mm;
  }
  std::erase_if(uses, [](const auto& entry) { return entry.second.length_by_rpm_mm.empty(); });
  return uses;
}

std::vector<PathPlace> places_of(const ToolUse& use, const gcode::Program& program,
                                 const Analysis& analysis) {
  std::vector<PathPlace> places;
  const double spacing_mm = use.length_mm / kEvenPlaces;
  double next_mm = spacing_mm / 2;  // From the start of the move.
  for (const std::uint32_t move : use.cuts) {
    const double length_mm = program.moves[move].length_mm();
    for (; next_mm < length_mm; next_mm += spacing_mm)
      places.push_back({move, next_mm / length_mm, next_mm / length_mm, spacing_mm});
    next_mm -= length_mm;
  }
  std::vector<std::uint32_t> moves = use.cuts;
  const auto heaviest = static_cast<std::ptrdiff_t>(std::min(kHeaviestPlaces, moves.size()));
  for (const auto& [of_move, of_stretch] :
       {std::pair(&MoveResult::load, &Stretch::load), std::pair(&MoveResult::power_w, &Stretch::power_w),
        std::pair(&MoveResult::peak_force_n, &Stretch::peak_force_n)}) {
    std::partial_sort(moves.begin(), moves.begin() + heaviest, moves.end(),
                      [&, load = of_move](std::uint32_t a, std::uint32_t b) {
                        return std::pair(analysis.moves[a].*load, a) > std::pair(analysis.moves[b].*load, b);
                      });
    for (const std::uint32_t move : std::span(moves).first(heaviest)) {
      const Stretch stretch = std::ranges::max(analysis.stretches_of(move), {}, of_stretch);
      places.push_back({move, stretch.from_t, stretch.to_t});
    }
  }
  return places;
}

/// The speeds that the spindle can be set to, after the program's own.
std::vector<Trial> trials_for(const Machine& machine) {
  std::vector<Trial> trials(1);
  for (const double rpm : machine.dial_rpm) {
    if (rpm >= machine.rpm_min && rpm <= machine.rpm_max) trials.push_back({rpm});
  }
  if (trials.size() > 1) return trials;
  const double lowest_rpm = machine.rpm_min > 0 ? machine.rpm_min : machine.rpm_max / 3;
  const double step_rpm = kSpeedStepRpm * std::ceil(machine.rpm_max / (60 * kSpeedStepRpm));
  trials.push_back({std::ceil(lowest_rpm)});
  for (double steps = std::floor(lowest_rpm / step_rpm) + 1; steps * step_rpm < machine.rpm_max; ++steps)
    trials.push_back({steps * step_rpm});
  trials.push_back({std::floor(machine.rpm_max)});
  return trials;
}

/// Linear between the marks, to a tenth.
std::optional<double> dial_at(const std::vector<double>& dial_rpm, double rpm) {
  if (dial_rpm.size() < 2) return std::nullopt;
  const auto above = std::upper_bound(dial_rpm.begin() + 1, dial_rpm.end() - 1, rpm);
  const double share = std::clamp((rpm - *(above - 1)) / (*above - *(above - 1)), 0.0, 1.0);
  return std::round(10 * (static_cast<double>(above - dial_rpm.begin()) + share)) / 10;
}

/// Keeps the trials whose measure is within `slack(least)` of the least.
template <typename Measure, typename Slack>
void keep_least(std::vector<Trial>& trials, Measure measure, Slack slack) {
  double least = kInfinity;
  for (const Trial& trial : trials) least = std::min<double>(least, std::invoke(measure, trial));
  std::erase_if(trials,
                [&](const Trial& trial) { return std::invoke(measure, trial) > least + slack(least); });
}

class SpeedChooser {
 public:
  SpeedChooser(const gcode::Program& program, const Job& job, const Analysis& analysis)
      : program_(program),
        job_(job),
        analysis_(analysis),
        ceilings_(program, job, analysis, job.feed.max_factor),
        simulation_(program, job),
        simulator_(simulation_) {}

  void choose(const ToolUse& use, std::span<const PathPlace> watched, SpindleChoice& choice) {
    const Tool& tool = job_.tools.at(choice.tool);
    std::vector<Trial> trials = trials_for(job_.machine);
    for (const std::uint32_t move : use.cuts) add_rubbing(move, tool, trials);
    for (const PathPlace& place : places_of(use, program_, analysis_)) add_loads(place, trials);
    for (const PathPlace& place : watched) {
      if (program_.moves[place.move].tool == choice.tool) add_loads(place, trials);
    }
    const bool is_large = tool.cutter.profile.diameter_mm() > kLargeBitMm && !tool.max_rpm;
    const std::optional<double> unbounded =
        best_rpm(trials, use, tool.max_rpm.value_or(kInfinity), kInfinity);
    const std::optional<double> rpm = is_large ? best_rpm(trials, use, kInfinity, use.least_rpm) : unbounded;
    choice.rpm = rpm.value_or(choice.programmed_rpm);
    choice.as_programmed = !rpm;
    choice.held_by_size = unbounded.value_or(0) > std::max(choice.rpm, choice.programmed_rpm);
  }

 private:
  /// Plunges are slow on purpose, and brief.
  void add_rubbing(std::size_t index, const Tool& tool, std::vector<Trial>& trials) const {
    const gcode::Move& move = program_.moves[index];
    if (is_plunge(move)) return;
    const double top_mm_min = ceilings_.of(index).in_wood_mm_min;
    const double length_mm = move.length_mm();
    const double own_rpm = running_rpm(job_, move);
    for (Trial& trial : trials) {
      const double share = top_mm_min / feed_floor_mm_min(tool, trial.rpm.value_or(own_rpm));
      if (share >= kFloorSlack) continue;
      trial.rubbing_mm += length_mm;
      trial.shortfall_mm += length_mm * (1 - share);
    }
  }

  void add_loads(const PathPlace& place, std::vector<Trial>& trials) {
    simulator_.select(place.move);
    const gcode::Move& move = program_.moves[place.move];
    const Tool& tool = job_.tools.at(move.tool);
    const double own_rpm = running_rpm(job_, move);
    const double top_mm_min = ceilings_.of(place.move).in_wood_mm_min;
    forcemodel::LoadEvaluator& evaluator =
        simulator_.evaluator_for(simulator_.engagement_over(place.from_t, place.to_t).somewhere);
    for (Trial& trial : trials) {
      const double rpm = trial.rpm.value_or(own_rpm);
      const double floor_mm_min = feed_floor_mm_min(tool, rpm);
      // A faster spindle gets no credit for a chip that is thinner than both the floor and the program's.
      const double least_mm_min = std::min(floor_mm_min, move.feed_mm_min * std::max(1.0, rpm / own_rpm));
      const double share = worst_share(evaluator.loads_at(least_mm_min, rpm), job_.limits, tool).share();
      if (share > (trial.rpm ? kLoadMargin : 1)) ++trial.too_deep_places;
      trial.worst_share = std::max(trial.worst_share, share);
      if (job_.feed.max_factor == 1 || place.length_mm == 0) continue;
      const double low_mm_min = std::min(least_mm_min, top_mm_min);
      const double feed_mm_min = std::max(
          low_mm_min, highest_feed_mm_min(evaluator, job_.limits, tool, rpm, low_mm_min, top_mm_min));
      trial.time_min += place.length_mm / feed_mm_min;
      if (feed_mm_min < floor_mm_min && top_mm_min >= floor_mm_min && !is_plunge(move))
        trial.rubbing_mm += place.length_mm;
    }
  }

  /// No speed passes `bit_rpm`, and no new one `new_rpm`. Empty where the program's own speeds are best.
  std::optional<double> best_rpm(std::vector<Trial> trials, const ToolUse& use, double bit_rpm,
                                 double new_rpm) const {
    const Trial own = trials.front();
    const auto drop_if_others_remain = [&](auto is_unwanted) {
      if (!std::ranges::all_of(trials, is_unwanted)) std::erase_if(trials, is_unwanted);
    };
    std::erase_if(trials,
                  [&](const Trial& trial) { return trial.rpm && *trial.rpm > std::min(bit_rpm, new_rpm); });
    // A dial is set to one of its marks.
    const Machine& machine = job_.machine;
    if (!machine.dial_rpm.empty() || use.length_by_rpm_mm.begin()->first < machine.rpm_min ||
        use.length_by_rpm_mm.rbegin()->first > std::min(bit_rpm, machine.rpm_max))
      drop_if_others_remain([](const Trial& trial) { return !trial.rpm; });
    drop_if_others_remain([&](const Trial& trial) { return trial.rubbing_mm > own.rubbing_mm; });
    if (own.rubbing_mm > 0.5 * use.length_mm)
      drop_if_others_remain([&](const Trial& trial) { return trial.shortfall_mm > own.shortfall_mm; });
    // A slower spindle thickens the chip of a feed that is under the floor, and that feed cannot be lowered.
    drop_if_others_remain(
        [&](const Trial& trial) { return trial.worst_share > kLoadSlack * std::max(1.0, own.worst_share); });

    keep_least(trials, &Trial::too_deep_places, [](double) { return 0; });
    // Where some rubbing stays whatever the speed, a little more of it is no reason to go far.
    const auto a_little = [&](double least_mm) { return least_mm > 0 ? 0.02 * use.length_mm : 0; };
    keep_least(trials, &Trial::rubbing_mm, a_little);
    if (trials.front().rubbing_mm > 0.5 * use.length_mm) keep_least(trials, &Trial::shortfall_mm, a_little);
    if (std::isinf(job_.feed.max_factor))
      keep_least(trials, &Trial::time_min, [](double least_min) { return 0.001 * least_min; });
    const double usual_rpm = use.usual_rpm();
    return std::ranges::min(
               trials, {},
               [&](const Trial& trial) { return std::abs(trial.rpm.value_or(usual_rpm) - usual_rpm); })
        .rpm;
  }

  const gcode::Program& program_;
  const Job& job_;
  const Analysis& analysis_;
  const FeedCeilings ceilings_;
  const Simulation simulation_;
  MoveSimulator simulator_;
};

}  // namespace

std::vector<SpindleChoice> choose_speeds(const gcode::Program& program, const Job& job,
                                         const Analysis& analysis, const std::set<int>& adjustable,
                                         std::span<const PathPlace> watched) {
  SpeedChooser chooser(program, job, analysis);
  std::vector<SpindleChoice> choices;
  for (const auto& [tool, use] : tool_uses(program, job, analysis)) {
    SpindleChoice choice{
        .tool = tool, .rpm = use.usual_rpm(), .programmed_rpm = use.usual_rpm(), .kept = use.kept};
    if (!choice.kept && !adjustable.contains(tool)) choice.kept = Kept::not_writable;
    if (!choice.kept) chooser.choose(use, watched, choice);
    choice.dial = dial_at(job.machine.dial_rpm, choice.rpm);
    choices.push_back(choice);
  }
  return choices;
}

}  // namespace grainforce
