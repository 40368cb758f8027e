#pragma once

// LinuxCNC's interpreter as an outside judge of G-code. It shares no code with our reader.

#include <algorithm>
#include <cctype>
#include <cmath>
#include <sstream>
#include <stdexcept>
#include <string>
#include <vector>

#include "base/curve.hpp"
#include "support/support.hpp"

namespace grainforce::test {

/// In machine coordinates and millimetres. rs274 prints four decimals of the program's unit.
struct JudgedMove {
  Curve path;
  double feed_mm_min = 0;  ///< 0 for a rapid.
  double dwell_s = 0;
  double mm_per_unit = 1;
  double from_deg = 0, to_deg = 0;  ///< Of A, or of B.
};

/// Takes out what rs274 refuses or stops at, but which has no bearing on the path in work coordinates:
/// comments, a byte-order mark, moves to home, tool lengths, and all but one program end.
inline std::string tidied_for_rs274(std::string text) {
  if (text.starts_with("\xEF\xBB\xBF")) text.erase(0, 3);
  const bool has_subprograms = contains(text, "M99");
  std::istringstream lines(text);
  std::string tidy = "G21\n";
  for (std::string line; std::getline(lines, line);) {
    std::string code;
    int depth = 0;
    for (const char c : line) {
      if (c == ';' && depth == 0) break;
      depth += c == '(' ? 1 : 0;
      if (depth == 0 && c > ' ' && c != '%') code += static_cast<char>(std::toupper(c));
      depth -= c == ')' ? 1 : 0;
    }
    const auto erase = [&code](const std::string& word) {
      const std::size_t at = code.find(word);
      if (at == std::string::npos || std::isdigit(code[at + word.size()]) != 0) return false;
      code.erase(at, word.size());
      return true;
    };
    if (erase("G28") || erase("G30") || erase("G53")) code = contains(code, "G91") ? "G91" : "";
    if (erase("G43") && contains(code, "H")) {
      code.erase(code.find('H'), code.find_first_not_of("0123456789", code.find('H') + 1) - code.find('H'));
    }
    if (!has_subprograms && !erase("M2") && !erase("M02")) erase("M30");
    tidy += code + '\n';
  }
  return tidy + "M2\n";
}

/// Follows the canonical commands that rs274 prints.
class CanonReader {
 public:
  std::vector<JudgedMove> moves;

  void read(const std::string& name, const std::string& arguments) {
    std::vector<double> numbers;
    std::istringstream list(arguments);
    char comma = 0;
    for (double number = 0; list >> number; list >> comma) numbers.push_back(number);
    if (name == "USE_LENGTH_UNITS") unit_ = contains(arguments, "INCH") ? kMmPerInch : 1;
    if (name == "SELECT_PLANE")
      plane_ = contains(arguments, "XY") ? Plane::xy : contains(arguments, "XZ") ? Plane::zx : Plane::yz;
    if (name == "SET_G5X_OFFSET") work_offset_ = Vec3{numbers[1], numbers[2], numbers[3]} * unit_;
    if (name == "SET_G92_OFFSET") shift_ = Vec3{numbers[0], numbers[1], numbers[2]} * unit_;
    if (name == "SET_G92_OFFSET") shift_deg_ = numbers[3] + numbers[4];
    if (name == "SET_FEED_RATE") feed_ = numbers[0] * unit_;
    if (name == "DWELL") dwell_s_ += numbers[0];
    if (name == "STRAIGHT_TRAVERSE" || name == "STRAIGHT_FEED") {
      to_deg_ = numbers[3] + numbers[4] + shift_deg_;
      add({position_, in_machine({numbers[0], numbers[1], numbers[2]})}, name == "STRAIGHT_FEED" ? feed_ : 0);
    }
    if (name == "ARC_FEED") add(arc(numbers), feed_);
  }

 private:
  Vec3 in_machine(Vec3 point) const { return point * unit_ + work_offset_ + shift_; }

  Curve arc(const std::vector<double>& numbers) const {
    const auto [u, v, normal] = axes_of(plane_);
    Vec3 end;
    Vec3 centre;
    end[u] = numbers[0];
    end[v] = numbers[1];
    end[normal] = numbers[5];
    centre[u] = numbers[2];
    centre[v] = numbers[3];
    Curve curve{position_, in_machine(end), in_machine(centre), 0, plane_};
    const double sense = numbers[4] < 0 ? -1 : 1;
    const Vec3 a = curve.from - curve.centre;
    const Vec3 b = curve.to - curve.centre;
    const double angle = sense * std::atan2(a[u] * b[v] - a[v] * b[u], a[u] * b[u] + a[v] * b[v]);
    const bool closes = std::hypot(a[u] - b[u], a[v] - b[v]) < 3e-4 * unit_;
    const double last_turn = angle > 0 && !closes ? angle : angle + 2 * kPi;
    curve.sweep_rad = sense * (last_turn + 2 * kPi * (std::abs(numbers[4]) - 1));
    return curve;
  }

  void add(const Curve& path, double feed_mm_min) {
    position_ = path.to;
    if (path.length_mm() < 3e-4 * unit_ && std::abs(to_deg_ - from_deg_) < 3e-4) return;
    moves.push_back({path, feed_mm_min, dwell_s_, unit_, from_deg_, to_deg_});
    from_deg_ = to_deg_;
    dwell_s_ = 0;
  }

  Vec3 position_;
  Vec3 work_offset_;
  Vec3 shift_;
  Plane plane_ = Plane::xy;
  double from_deg_ = 0, to_deg_ = 0, shift_deg_ = 0;
  double unit_ = 1;
  double feed_ = 0;
  double dwell_s_ = 0;
};

/// The moves that have a length, from the machine's origin on. Throws where rs274 refuses the program.
inline std::vector<JudgedMove> run_rs274(const std::string& text) {
  const TempFolder folder;
  std::string table;
  for (int tool = 1; tool <= 210; ++tool)
    table += "T" + std::to_string(tool) + " P" + std::to_string(tool) + " D0.2362\n";
  // rs274 keeps its tools in a file in the home folder, so each run gets its own.
  const Outcome outcome =
      run_process({"rs274", "-t", folder.write("tool.tbl", table), "-g", folder.write("program.ngc", text)},
                  folder.path(), {"HOME=" + folder.path()});
  if (outcome.status != 0) throw std::runtime_error("rs274 refuses the program: " + outcome.err);
  CanonReader reader;
  std::istringstream lines(outcome.out);
  for (std::string line; std::getline(lines, line);) {
    const std::size_t bracket = line.find('(');
    if (bracket == std::string::npos) continue;
    const std::size_t name = line.rfind(' ', bracket) + 1;
    reader.read(line.substr(name, bracket - name), line.substr(bracket + 1));
  }
  return reader.moves;
}

/// How far `point` is from the place of `curve` that lies near the share `t` of its length.
inline double distance_near(const Curve& curve, double t, Vec3 point) {
  for (int i = 0; i < 3; ++i) t += dot(point - curve.point_at(t), curve.direction_at(t)) / curve.length_mm();
  return norm(point - curve.point_at(t));
}

/// Whether a piece ends on a straight move in four axes, where a degree counts as a millimetre.
inline bool ends_on(const JudgedMove& whole, const JudgedMove& piece, double tolerance_mm) {
  const Vec3 way = whole.path.to - whole.path.from, gone = piece.path.to - whole.path.from;
  const double way_deg = whole.to_deg - whole.from_deg, gone_deg = piece.to_deg - whole.from_deg;
  const double t = (dot(gone, way) + gone_deg * way_deg) / (dot(way, way) + way_deg * way_deg);
  return (piece.to_deg - piece.from_deg) * way_deg >= 0 &&
         std::hypot(norm(gone - way * t), gone_deg - way_deg * t) <= tolerance_mm;
}

/// Empty where `after` is `before` in pieces: the same end points as printed, and points between them
/// within 0.003 mm. Otherwise it says where they part.
inline std::string path_difference(const std::vector<JudgedMove>& before,
                                   const std::vector<JudgedMove>& after) {
  std::size_t next = 0;
  for (std::size_t i = 0; i < before.size(); ++i) {
    const Curve& whole = before[i].path;
    const std::string where = "move " + std::to_string(i + 1);
    const double tolerance_mm = 0.003 + 1e-4 * before[i].mm_per_unit;
    double dwell_s = 0;
    for (double done_mm = 0;;) {
      if (next == after.size()) return where + " is cut short";
      const JudgedMove& piece = after[next++];
      if ((piece.feed_mm_min == 0) != (before[i].feed_mm_min == 0)) return where + " is of another kind";
      const bool has_turned = std::abs(piece.to_deg - before[i].to_deg) < 2e-4;
      if (before[i].from_deg != before[i].to_deg && !whole.is_arc()) {
        if (!ends_on(before[i], piece, tolerance_mm)) return where + " is left";
        dwell_s += piece.dwell_s;
        if (has_turned && norm(piece.path.to - whole.to) < 1e-9) break;
        continue;
      }
      if (!has_turned) return where + " is at another angle";
      for (const double share : {0.5, 1.0}) {
        const double t = (done_mm + share * piece.path.length_mm()) / whole.length_mm();
        if (distance_near(whole, t, piece.path.point_at(share)) > tolerance_mm) return where + " is left";
      }
      done_mm += piece.path.length_mm();
      dwell_s += piece.dwell_s;
      if (norm(piece.path.to - whole.to) < 1e-9 && std::abs(done_mm / whole.length_mm() - 1) < 0.05) break;
    }
    if (dwell_s != before[i].dwell_s) return where + " waits for another time";
  }
  return next == after.size() ? "" : "moves are added at the end";
}

/// path_difference for two texts, tidied in the same way.
inline std::string rs274_difference(const std::string& before, const std::string& after) {
  return path_difference(run_rs274(tidied_for_rs274(before)), run_rs274(tidied_for_rs274(after)));
}

}  // namespace grainforce::test
