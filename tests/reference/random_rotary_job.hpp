#pragma once

#include "reference/random_job.hpp"

namespace grainforce::test {

/// RandomJob's cutter on a round or square blank: rings, spirals, tapers, cuts beside the axis and close to
/// it, indexed passes, passes that are cut again, and runs of short moves.
class RandomRotaryJob : public RandomJob {
 public:
  explicit RandomRotaryJob(unsigned seed)
      : RandomJob(seed), half_mm_(diameter_mm_ * spread(1, 4)), along_y_(pick(3) == 0) {
    job = fmt::format(
        "rotary_feed = 'surface'\n[stock]\n{} = {:.2f}\nz_zero = 'axis'\n{}[material]\nname = 'oak'\n",
        pick(2) == 0 ? "round" : "square", 2 * half_mm_, tool(seed));
    if (pick(3) == 0) job += fmt::format("[grain]\ndirection = [{:.2f}, 1, 0.5]\n", between(-2, 2));
    program = fmt::format("G21 G90 G17\nT1 M6\nM{} S18000\n", pick(8) == 0 ? 4 : 3);
    start_anew();
    for (int i = 0; i < 7; ++i) add_turning_moves();
    program += fmt::format("G0 Z{:.3f}\nM2\n", 2 * half_mm_);
  }

 private:
  double height() { return half_mm_ - std::min(half_mm_, 1.2 * diameter_mm_) * between(0.05, 1); }
  double some_turn() { return spread(3, 170) * (pick(2) == 0 ? 1 : -1); }

  void turn_to(const char* code, Vec3 to, double by_deg) {
    at_ = to;
    angle_deg_ += by_deg;
    program += fmt::format("{} X{:.3f} Y{:.3f} Z{:.3f} {}{:.3f} F{:.0f}\n", code, along_y_ ? to.y : to.x,
                           along_y_ ? to.x : to.y, to.z, along_y_ ? 'B' : 'A', angle_deg_,
                           diameter_mm_ * between(100, 600));
  }

  void start_anew() {
    program += fmt::format("G0 Z{:.3f}\n", 2 * half_mm_);
    const Vec3 place{between(-1, 1) * diameter_mm_, pick(3) == 0 ? between(-0.6, 0.6) * half_mm_ : 0,
                     height()};
    turn_to("G0", {place.x, place.y, 2 * half_mm_}, some_turn());
    turn_to("G1", place, 0);
  }

  void add_turning_moves() {
    const Vec3 step{between(-1.5, 1.5) * diameter_mm_, 0, 0};
    switch (pick(9)) {
      case 0:
        return start_anew();
      case 1:
        return turn_to("G1", at_ + step, 0);
      case 2:
        return turn_to("G1", at_ + step, some_turn());
      case 3:
        return turn_to("G1", {at_.x + step.x, pick(2) * between(-0.5, 0.5) * half_mm_, height()},
                       some_turn());
      case 4:
        return turn_to("G1", at_ + step * 0.6, between(380, 500));
      case 5: {
        const double by_deg = some_turn() / 10, roughness_mm = spread(0.01, 0.2) * diameter_mm_;
        for (int i = 0; i < 8; ++i)
          turn_to("G1", at_ + step * 0.1 + Vec3{0, 0, between(-1, 1) * roughness_mm}, by_deg);
        return;
      }
      case 6: {
        const Vec3 from = at_, to{at_.x + step.x, at_.y, height()}, lower{0, 0, pick(2) * spread(0.02, 0.3)};
        const double by_deg = some_turn();
        turn_to("G1", to, by_deg);
        turn_to("G1", from - lower, -by_deg);
        return turn_to("G1", to + step * 0.2, by_deg);
      }
      default:
        return turn_to("G1", at_, some_turn());
    }
  }

  const double half_mm_;
  const bool along_y_;
  double angle_deg_ = 0;
};

}  // namespace grainforce::test
