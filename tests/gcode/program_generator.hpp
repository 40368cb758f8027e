#pragma once

#include <fmt/format.h>

#include <random>
#include <string>

#include "base/curve.hpp"

namespace grainforce::gcode {

/// Writes valid programs that mix all the ways of saying a move. It follows only the position in the current
/// work coordinates, which it needs in order to write arcs.
class ProgramGenerator {
 public:
  explicit ProgramGenerator(std::uint32_t seed)
      : random_(seed), spaced_(seed % 3 != 0), lower_case_(seed % 5 == 0) {}

  std::string write(int statements) {
    line("G21 G90 G17 G91.1 G94");
    line("G10 L2 P2 X12.7 Y-25.4 Z2.54");
    line("o<step> sub\nG1 X#1 Y[#2 + 2 ** 2 / 8]\no1 if [#3 GT 1]\nG1 Z[#1 * SIN[30]] F[#3 * 100]");
    line(
        "o1 elseif [#3 EQ 1]\nG1 Z-1\no1 else\no<step> return\no1 endif\nG1 X[-ABS[#2] MOD 3]\no<step> "
        "endsub");
    line("S12000 M3");
    go_somewhere();
    line("F900");
    for (int i = 0; i < statements; ++i) statement();
    line("M2");
    return text_;
  }

 private:
  int pick(int count) { return static_cast<int>(random_() % count); }
  double length() { return (pick(4001) - 2000) / (inch_ ? 2000.0 : 100.0); }
  std::string feed() { return fmt::format(" F{}", inch_ ? 10 + pick(900) / 10.0 : 200 + pick(3000)); }
  std::string maybe_feed() {
    return inverse_time_ ? fmt::format(" F{}", 5 + pick(60)) : pick(3) == 0 ? feed() : "";
  }
  static double printed(double value) { return std::round(value * 1e4) / 1e4; }

  void line(std::string code) {
    if (!spaced_) std::erase(code, ' ');
    for (char& c : code) c = lower_case_ && c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
    text_ += code + '\n';
  }

  std::string axis_word(int axis, double to) {
    const double value = incremental_ ? to - position_[axis] : to;
    position_[axis] = to;
    return fmt::format(" {}{:.4f}", "XYZ"[axis], value);
  }

  void go_somewhere() {
    incremental_ = false;
    std::string code = "G90 G0";
    for (int axis = 0; axis < 3; ++axis) code += axis_word(axis, length());
    line(code);
  }

  void straight() {
    const bool rapid = pick(5) == 0;
    std::string code = rapid ? "G0" : "G1";
    const int axes = 1 + pick(7);
    for (int axis = 0; axis < 3; ++axis) {
      if ((axes >> axis & 1) != 0) code += axis_word(axis, position_[axis] + 0.0137 + length() / 5);
    }
    line(code + (rapid ? "" : maybe_feed()) + (pick(20) == 0 ? " M1" : ""));
    if (!rapid && pick(3) == 0) line(axis_word(0, position_.x + 0.5) + maybe_feed());
  }

  void arc() {
    const int plane = pick(3);
    const auto [u, v, normal] = axes_of(static_cast<Plane>(plane));
    const double radius = std::abs(length()) + (inch_ ? 0.1 : 1);
    const double start_rad = pick(628) / 100.0;
    const int form = pick(5);  // 0: a whole circle; 1: by its radius
    const double end_rad = start_rad + 0.2 + pick(250) / 100.0 + (pick(2) == 0 ? 3.3 : 0);
    Vec3 centre = position_;
    centre[u] -= printed(radius * std::cos(start_rad));
    centre[v] -= printed(radius * std::sin(start_rad));
    const Vec3 offset = absolute_centres_ ? centre : centre - position_;
    std::string code = fmt::format("G{} G{}", 17 + plane, 2 + pick(2));
    if (form != 0) {
      code += axis_word(u, printed(centre[u] + radius * std::cos(end_rad)));
      code += axis_word(v, printed(centre[v] + radius * std::sin(end_rad)));
    }
    if (pick(2) == 0) code += axis_word(normal, position_[normal] + length() / 5);
    code += form == 1 ? fmt::format(" R{:.4f}", pick(2) == 0 ? radius : -radius)
                      : fmt::format(" {}{:.4f} {}{:.4f}", "IJK"[u], offset[u], "IJK"[v], offset[v]);
    if (pick(5) == 0) code += fmt::format(" P{}", 2 + pick(2));
    line(code + maybe_feed());
  }

  void holes() {
    constexpr const char* kCycles[] = {"G81", "G82 P0.5", "G83 Q0.37", "G73 Q0.41", "G85", "G89 P0.25"};
    line("G17 G90 G0 Z2");
    const bool by_steps = pick(3) == 0;
    const int retract = 98 + pick(2);
    line(fmt::format("G{} {} {}", retract, kCycles[pick(6)],
                     by_steps ? "G91 X0.5 Z-1.5 R-1 L2" : "X1 Y1 Z-1 R0.5"));
    line("X2" + maybe_feed());
    line(pick(2) == 0 ? "G98 Y1.5" : "G99 Y1.5");
    line("G80");
    go_somewhere();
  }

  void offsets() {
    constexpr const char* kChanges[] = {"G54", "G55", "G92 X1 Z2", "G92.1", "G52 Y1.5", "G10 L20 P0 X0.5 Y2"};
    go_somewhere();  // a zero that is set right after a pause is read as touching off
    line(kChanges[pick(6)]);
    go_somewhere();
  }

  void loop() {
    const int label = ++labels_;
    line("G90 G17\n#1 = 0");
    if (pick(2) == 0) {
      line(fmt::format(
          "o{0} while [#1 LT 3]\no<step> call [#1 + 0.5] [1 - #1] [#1]\n#1 = [#1 + 1]\no{0} endwhile",
          label));
    } else {
      line(fmt::format("o{0} repeat [2]\nG1 X1 Y2\nG1 X-1{1}\nG0 Y0\no{0} endrepeat", label, feed()));
    }
    go_somewhere();
  }

  void statement() {
    const int choice = pick(30);
    if (choice < 9) return straight();
    if (choice < 19) return arc();
    if (choice == 19) return line((incremental_ = !incremental_) ? "G91" : "G90");
    if (choice == 20) return line((absolute_centres_ = !absolute_centres_) ? "G90.1" : "G91.1");
    if (choice == 21) return line("G4 P0.5");
    if (choice == 22) return offsets();
    if (inverse_time_) {
      inverse_time_ = false;
      return line("G94" + feed());
    }
    if (choice == 23) {
      inverse_time_ = true;
      return line("G93");
    }
    if (choice == 24) {
      line((inch_ = !inch_) ? "G20" : "G21");
      line(feed());
      return go_somewhere();
    }
    return choice < 27 ? holes() : loop();
  }

  std::mt19937 random_;
  bool spaced_;
  bool lower_case_;
  std::string text_;
  Vec3 position_;
  int labels_ = 10;
  bool inch_ = false;
  bool incremental_ = false;
  bool absolute_centres_ = false;
  bool inverse_time_ = false;
};

}  // namespace grainforce::gcode
