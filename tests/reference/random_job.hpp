#pragma once

#include <fmt/format.h>

#include <array>
#include <cmath>
#include <random>
#include <string>

#include "base/vec3.hpp"

namespace grainforce::test {

/// A small seeded job that seeks out peaks: a cutter of any shape crosses its own cuts, the stock's edges and
/// its underside, leaves thin walls and floors, and turns sharply, in long moves and in runs of short ones.
class RandomJob {
 public:
  explicit RandomJob(unsigned seed)
      : random_(seed), diameter_mm_(spread(2, 12)), thickness_mm_(between(0.4, 1.5) * diameter_mm_) {
    job = fmt::format("[stock]\nmin = [{0:.2f}, {0:.2f}, {1:.2f}]\nmax = [{2:.2f}, {2:.2f}, 0]\n",
                      -reach_mm(), -thickness_mm_, reach_mm());
    job += tool(seed) + "[material]\nname = 'oak'\n";
    if (pick(2) == 0) job += fmt::format("[grain]\ndirection = [{:.2f}, 1, 0]\n", between(-2, 2));
    program = fmt::format("G21 G90 G17\nT1 M6\nM{} S18000\n", pick(8) == 0 ? 4 : 3);
    plunge_at(somewhere());
    for (int i = 0; i < 12; ++i) add_moves();
    program += "G0 Z5\nM2\n";
  }

  std::string program;
  std::string job;  ///< With no [limits], [feed] or [machine].

 protected:
  // The standard's distributions differ between libraries; the engine does not.
  double between(double low, double high) {
    return std::lerp(low, high, static_cast<double>(random_()) / 4294967296.0);
  }
  double spread(double low, double high) { return low * std::pow(high / low, between(0, 1)); }
  unsigned pick(unsigned count) { return random_() % count; }
  double reach_mm() const { return 2 * diameter_mm_; }
  Vec3 heading() {
    const double angle_rad = pick(3) == 0 ? pick(4) * kPi / 2 : between(0, 2 * kPi);
    return {std::cos(angle_rad), std::sin(angle_rad), 0};
  }
  double depth() {
    return pick(4) == 0 ? -thickness_mm_ + spread(0.02, 1) * (pick(2) == 0 ? 1 : -1)
                        : -between(0.1, 1) * thickness_mm_;
  }
  Vec3 somewhere() { return {between(-1.2, 1.2) * reach_mm(), between(-1.2, 1.2) * reach_mm(), depth()}; }

  std::string tool(unsigned seed) {
    const std::array<std::string, 7> shapes{
        "'flat'",
        "'flat'",
        "'ball'",
        fmt::format("'bull'\ncorner_radius = {:.2f}", between(0.1, 0.4) * diameter_mm_),
        fmt::format("'vee'\nangle = {}", 30 * (1 + pick(4))),
        fmt::format("'tapered_ball'\nangle = {}\ntip_radius = {:.2f}", 10 + pick(20),
                    between(0.08, 0.3) * diameter_mm_),
        "'drill'"};
    const unsigned flutes = 1 + pick(3);
    return fmt::format(
        "[[tool]]\nshape = {}\ndiameter = {:.2f}\nflutes = {}\nhelix = {}\nmax_chip = 5\nmax_plunge_chip = "
        "5\n",
        shapes.at(seed % shapes.size()), diameter_mm_, flutes, 30 * pick(2));
  }

  void go(const char* code, Vec3 to, const std::string& more = "") {
    program += fmt::format("{} X{:.3f} Y{:.3f} Z{:.3f}{}", code, to.x, to.y, to.z, more);
    program += pick(4) == 0 || at_.z > 0 ? fmt::format(" F{:.0f}\n", diameter_mm_ * between(100, 600)) : "\n";
    before_ = at_;
    at_ = to;
  }

  void plunge_at(Vec3 place) {
    program += fmt::format("G0 Z5\nX{:.3f} Y{:.3f}\n", place.x, place.y);
    at_ = {place.x, place.y, 5};
    go("G1", place);
  }

  void add_arc(double z_mm) {
    const Vec3 to_centre = heading() * (diameter_mm_ * spread(0.1, 2));
    Vec3 to = at_ + to_centre + heading() * norm(to_centre);
    to.z = z_mm;
    go(pick(2) == 0 ? "G2" : "G3", to, fmt::format(" I{:.3f} J{:.3f}", to_centre.x, to_centre.y));
  }

  /// Beside the last move, so that a thin wall is left or a thin cut is taken.
  void add_parallel_pass() {
    const Vec3 along = at_ - before_;
    if (norm_xy(along) < 0.01) return plunge_at({at_.x, at_.y, depth()});
    const double gap_mm = (pick(2) == 0 ? diameter_mm_ : 0) + spread(0.02, 1);
    plunge_at(at_ + Vec3{along.y, -along.x, 0} * (gap_mm / norm_xy(along)));
    go("G1", at_ - along);
  }

  void add_short_moves() {
    const Vec3 step = heading() * (diameter_mm_ * spread(0.03, 0.95));
    const double roughness = pick(2) * spread(0.1, 2) * std::min(norm(step), 0.4 * diameter_mm_);
    for (int i = 0; i < 14; ++i) go("G1", at_ + step + Vec3{0, 0, between(-1, 1) * roughness});
  }

  void add_moves() {
    const Vec3 far = somewhere();
    switch (pick(10)) {
      case 0:
        return plunge_at(far);
      case 1:
        return plunge_at({at_.x, at_.y, depth()});
      case 2:
        return go("G1", far);
      case 3:
        return add_arc(at_.z);
      case 4:
        return add_arc(far.z);
      case 5:
        return add_parallel_pass();
      case 6:
        return add_short_moves();
      case 7:
        return go("G1", at_ + heading() * (diameter_mm_ * spread(0.01, 1)));
      default:
        return go("G1", {far.x, far.y, at_.z});
    }
  }

  std::mt19937 random_;
  const double diameter_mm_;
  const double thickness_mm_;
  Vec3 at_;
  Vec3 before_;
};

/// One stroke in thin passes, parallel or level. A pointed or round bit shaves both walls of its own groove.
class RandomGroove : public RandomJob {
 public:
  explicit RandomGroove(unsigned seed) : RandomJob(seed) {
    program = "G21 G90 G17\nT1 M6\nM3 S18000\n";
    const std::array stroke{somewhere(), somewhere(), somewhere()};
    const double layer_mm = spread(0.01, 0.2) * diameter_mm_, level_mm = depth();
    const bool is_level = pick(3) == 0;
    for (int lift = 3; lift >= 0; --lift) {
      const auto raised = [&](Vec3 point) {
        point.z = is_level ? std::max(point.z, level_mm + lift * layer_mm) : point.z + lift * layer_mm;
        return point;
      };
      plunge_at(raised(stroke[0]));
      go("G1", raised(stroke[1]));
      go("G1", raised(stroke[2]));
    }
    program += "G0 Z5\nM2\n";
  }
};

}  // namespace grainforce::test
