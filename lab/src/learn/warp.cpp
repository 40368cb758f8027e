#include "learn/warp.hpp"

#include <algorithm>

namespace grainforce::learn {
namespace {

// A step's price runs from 0, where the reading is as expected, to 1.
constexpr float kUnseenPrice = 0.45F;  ///< Of a step of the program that the log has no reading of.
constexpr float kUnsurePrice = 0.2F;
constexpr float kSlipPrice = 0.9F;
constexpr float kPausePrice = 4;
constexpr float kNever = 1e30F;

float miss_price(float miss, float tolerance) { return miss * miss / (miss * miss + tolerance * tolerance); }

enum WarpMove : std::uint8_t { kOn, kLingers, kSkips, kResumes, kStarts, kStaysPaused = 8 };

class Warper {
 public:
  Warper(const Timeline& timeline, const LoadLog& log, Warp& warp)
      : log_(log), warp_(warp), program_(timeline.steps(warp.program_step_s())) {
    const Expectation& expected = warp.expected;
    noise_ = static_cast<float>(0.2 * expected.per_watt * typical_power_w(program_) + 1e-9);
    for (const ProgramStep& step : as_metered(program_, expected.lag_s / warp.log.step_s, 0)) {
      const auto cut = static_cast<float>(expected.per_watt * step.sideways_w);
      const auto idle = static_cast<float>(expected.idle);
      bands_.push_back({idle + cut, idle + cut + static_cast<float>(1.3 * expected.per_watt * step.plunge_w),
                        step.is_unsure ? 0 : noise_ + 0.2F * cut});
    }
  }

  void run(const Warp* near) {
    const std::size_t count = warp_.log.steps.size(), size = program_.size();
    const bool is_guided = warp_.expected.guide != LogFit::Guide::load;
    const float slip = is_guided ? kSlipPrice / 2 : kSlipPrice;
    const float unseen = is_guided ? 2 * kUnseenPrice : kUnseenPrice;
    // Two places of padding stand before the program's first step.
    std::vector<float> running(size + 2, kNever), paused = running;
    std::size_t last_from = 0;
    for (std::size_t i = 0; i < count; ++i) {
      const auto [from, to] =
          near == nullptr ? std::pair<std::size_t, std::size_t>(0, size) : range_near(*near, i);
      rows_.push_back(static_cast<std::ptrdiff_t>(moves_.size()) - static_cast<std::ptrdiff_t>(from));
      moves_.resize(moves_.size() + to - from);
      const LogStep step = warp_.log.steps[i];
      const float resting =
          std::isnan(step.reading)
              ? 0
              : miss_price(std::max<float>(0, step.reading - warp_.expected.idle - noise_ / 2), noise_);
      for (std::size_t j = to; j-- > from;) {
        const float price = load_price(step, j) + (is_guided ? guide_price(step, j) : 0);
        std::pair<float, std::uint8_t> best{running[j + 1], kOn};
        const auto offer = [&](float cost, WarpMove move) {
          if (cost < best.first) best = {cost, move};
        };
        offer(running[j + 2] + slip, kLingers);
        offer(running[j] + slip + price, kSkips);
        offer(paused[j + 1], kResumes);
        if (i == 0 || j == 0) offer(unseen * static_cast<float>(j), kStarts);
        const float stopping = running[j + 2] + (program_[j].may_pause ? slip : kPausePrice);
        move_at(i, j) = best.second | (paused[j + 2] <= stopping ? kStaysPaused : 0);
        paused[j + 2] = std::min(paused[j + 2], stopping) + resting;
        running[j + 2] = best.first + price;
        const float whole = running[j + 2] + unseen * static_cast<float>(size - 1 - j);
        if ((j + 1 == size || i + 1 == count) && whole < warp_.cost) {
          warp_.cost = whole;
          end_ = {i, j};
        }
      }
      for (; last_from < from; ++last_from) running[last_from + 2] = paused[last_from + 2] = kNever;
    }
    if (warp_.cost < kNever / 2) trace_back();
    warp_.cost /= static_cast<double>(size);
  }

 private:
  struct Band {
    float low = 0;
    float high = 0;
    float tolerance = 0;  ///< 0 where any reading is as good as another.
  };

  std::uint8_t& move_at(std::size_t i, std::size_t j) { return moves_[rows_[i] + j]; }

  std::pair<std::size_t, std::size_t> range_near(const Warp& near, std::size_t i) const {
    constexpr double kReachSteps = 4;
    const double place = (warp_.log.middle_s(i) - near.log.middle_s(near.first)) / near.log.step_s;
    const auto step_at = [&](double shift) {
      const double within = std::clamp(place + shift, 0.0, static_cast<double>(near.places.size() - 1));
      const double time_s =
          near.places[static_cast<std::size_t>(within)].program_s + shift * near.program_step_s();
      return static_cast<std::size_t>(
          std::clamp(time_s / warp_.program_step_s(), 0.0, static_cast<double>(program_.size() - 1)));
    };
    return {step_at(-kReachSteps), step_at(kReachSteps) + 1};
  }

  float load_price(LogStep step, std::size_t j) const {
    const Band& band = bands_[j];
    if (std::isnan(step.reading)) return kUnseenPrice;
    if (band.tolerance == 0) return kUnsurePrice;
    return miss_price(std::max({0.0F, band.low - step.reading, step.reading - band.high}), band.tolerance);
  }

  /// Z is left out, since the machine's own differs with each tool's length.
  float guide_price(LogStep step, std::size_t j) const {
    constexpr float kPositionToleranceMm = 1.5;
    if (step.row < 0) return 0;
    const ProgramStep& program = program_[j];
    const std::uint32_t line = log_.lines.empty() ? 0 : log_.lines[step.row];
    const bool is_other_line = line < program.first_line || line > program.last_line;
    if (warp_.expected.guide == LogFit::Guide::lines) return is_other_line ? 1 : 0;
    if (warp_.expected.checks_lines && line > 0 && is_other_line) return 1;
    const Vec3 at = log_.positions[step.row] * warp_.expected.position_scale + warp_.expected.position_offset;
    const Box& reach = program.reach;
    const double miss_mm =
        std::max({0.0, reach.min.x - at.x, at.x - reach.max.x, reach.min.y - at.y, at.y - reach.max.y});
    const double size_mm = reach.max.x - reach.min.x + reach.max.y - reach.min.y;
    return miss_price(static_cast<float>(std::min(miss_mm, 1e6)),
                      kPositionToleranceMm + static_cast<float>(size_mm / 2));
  }

  void trace_back() {
    auto [i, j] = end_;
    double guided = 1e-9;
    for (bool is_paused = false;; --i) {
      const std::uint8_t move = move_at(i, j);
      warp_.places.push_back(
          {(static_cast<double>(j) + (is_paused ? 1 : 0.5)) * warp_.program_step_s(), is_paused});
      if (is_paused) {
        is_paused = (move & kStaysPaused) != 0;
        warp_.unplanned_pauses += is_paused || program_[j].may_pause ? 0 : 1;
        continue;
      }
      if (warp_.expected.guide != LogFit::Guide::load && warp_.log.steps[i].row >= 0) {
        warp_.guide_miss += guide_price(warp_.log.steps[i], j);
        ++guided;
      }
      const int way = move % kStaysPaused;
      if (way == kStarts) break;
      is_paused = way == kResumes;
      j -= way == kLingers ? 0 : way == kSkips ? 2 : 1;
    }
    warp_.first = i;
    warp_.guide_miss /= guided;
    std::ranges::reverse(warp_.places);
  }

  const LoadLog& log_;
  Warp& warp_;
  std::vector<ProgramStep> program_;
  std::vector<Band> bands_;
  float noise_ = 0;
  std::vector<std::uint8_t> moves_;
  std::vector<std::ptrdiff_t>
      rows_;  ///< Where the program's first step would be in `moves_`, for each of the log's.
  std::pair<std::size_t, std::size_t> end_;
};

}  // namespace

double typical_power_w(const std::vector<ProgramStep>& steps) {
  double sum = 1e-30, squares = 0;
  for (const ProgramStep& step : steps) {
    sum += step.sideways_w;
    squares += step.sideways_w * step.sideways_w;
  }
  return squares / sum;
}

Warp warp(const Timeline& timeline, const LoadLog& log, LogSteps steps, const Expectation& expected,
          const Warp* near) {
  Warp result{std::move(steps), expected};
  Warper(timeline, log, result).run(near);
  return result;
}

}  // namespace grainforce::learn
