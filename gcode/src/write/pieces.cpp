#include "write/pieces.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include "limits.hpp"
#include "run/arcs.hpp"
#include "run/coordinates.hpp"
#include "write/numbers.hpp"

namespace grainforce::gcode {
namespace {

constexpr double kShortestLineMm = 0.01;
// GRBL works in 32-bit floats, and turns an arc whose ends blur together into a whole circle.
constexpr double kShortestChordMm = 0.05;
constexpr double kSmallestSweepRad = 2e-5;
// Where an arc's ends differ in radius, LinuxCNC spirals and GRBL keeps the first radius. A split point has
// to suit both.
constexpr double kLargestSpiralMm = 0.0025;

/// Where the pieces so far have brought the tool, as a controller reads them.
struct Progress {
  double t = 0;
  Vec3 position;
  Vec3 increments;  ///< Their sum in the file's unit, under G91.
  double turned_deg = 0;
};

class PiecePrinter {
 public:
  PiecePrinter(const Curve& path, const Block& block, const Notation& notation, RotaryWord rotary)
      : path_(path), block_(block), notation_(notation), rotary_(rotary), axes_(axes_of_pieces(path, block)) {
    least_decimals_ = decimals_ = notation.inch ? 5 : 4;
    for (const char letter : {'X', 'Y', 'Z', 'I', 'J', 'K'}) {
      if (block.has(letter)) decimals_ = std::max(decimals_, std::min<int>(block.word(letter).decimals, 6));
    }
  }

  /// The piece from `progress` to `end_t`, if it can be written. It moves `progress` on.
  std::optional<PrintedPiece> piece(Progress& progress, double end_t) const {
    PrintedPiece piece;
    Progress next = progress;
    next.t = end_t;
    const Vec3 target = path_.point_at(end_t);
    for (int axis = 0; axis < 3; ++axis) {
      if ((axes_ & axis_bit(axis)) == 0) continue;
      const auto end = end_t < 1 ? split_point(axis, target, progress) : end_point(axis, progress);
      if (!end) return std::nullopt;
      piece.end[axis] = *end;
      next.increments[axis] += end->value;
      next.position[axis] = end->value * notation_.mm_per_unit() +
                            (notation_.incremental ? progress.position[axis] : notation_.offset_mm[axis]);
      // An arc can swing out of the range in which its ends lie.
      if (end_t < 1 && std::abs(next.position[axis]) > kMaxCoordinateMm) return std::nullopt;
    }
    Curve read_back{progress.position, next.position, path_.centre, 0, path_.plane};
    if (path_.is_arc() && !shape_arc(progress.t, end_t, read_back, piece)) return std::nullopt;
    piece.path = read_back;
    piece.share = end_t - progress.t;
    if (rotary_.letter != 0 && !print_angle(progress, next, piece)) return std::nullopt;
    const bool only_turns = rotary_.letter != 0 && axes_ == 0;
    if ((only_turns ? std::abs(piece.turn.by_deg) : read_back.length_mm()) < kShortestLineMm)
      return std::nullopt;
    progress = next;
    return piece;
  }

 private:
  /// Rounded so that GRBL reads every digit.
  std::optional<Printed> print(double value) const {
    const int decimals = std::min(decimals_, kGrblDigits - integer_digits(rounded(value, 2)));
    if (decimals < least_decimals_ - 1) return std::nullopt;
    return Printed{rounded(value, decimals), decimals};
  }

  /// With as many decimals as it takes to be exact.
  std::optional<Printed> print_exactly(double value) const {
    for (int decimals = least_decimals_ - 1; decimals + integer_digits(value) <= kGrblDigits; ++decimals) {
      if (std::abs(rounded(value, decimals) - value) > 1e-10) continue;
      const int padded = std::min(decimals_, kGrblDigits - integer_digits(value));
      return Printed{rounded(value, decimals), std::max(decimals, padded)};
    }
    return std::nullopt;
  }

  std::optional<Printed> split_point(int axis, Vec3 target, const Progress& progress) const {
    const double from = notation_.incremental ? progress.position[axis] : notation_.offset_mm[axis];
    return print((target[axis] - from) / notation_.mm_per_unit());
  }

  std::optional<Printed> end_point(int axis, const Progress& progress) const {
    const char letter = axis_letter(axis);
    if (notation_.incremental) return print_exactly(block_.value_or(letter, 0) - progress.increments[axis]);
    if (block_.has(letter)) return Printed{block_.value(letter)};
    return print_exactly((path_.to[axis] - notation_.offset_mm[axis]) / notation_.mm_per_unit());
  }

  bool print_angle(const Progress& progress, Progress& next, PrintedPiece& piece) const {
    const double word_deg = block_.value(rotary_.letter);
    const double whole_deg = notation_.incremental ? word_deg : rotary_.turn.by_deg;
    const double origin_deg = notation_.incremental ? progress.turned_deg : whole_deg - word_deg;
    const std::optional<Printed> angle = next.t < 1              ? print(next.t * whole_deg - origin_deg)
                                         : notation_.incremental ? print_exactly(whole_deg - origin_deg)
                                                                 : Printed{word_deg};
    if (!angle) return false;
    piece.angle = *angle;
    next.turned_deg = origin_deg + angle->value;
    piece.turn = rotary_.turn.part(progress.turned_deg / whole_deg, next.turned_deg / whole_deg);
    return true;
  }

  bool print_centre(bool is_first, Curve& arc, PrintedPiece& piece) const {
    if (!block_.has('R') && (is_first || notation_.absolute_centres)) return true;
    const auto [u, v, normal] = axes_of(path_.plane);
    for (const int axis : {u, v}) {
      const double from = notation_.absolute_centres ? notation_.offset_mm[axis] : arc.from[axis];
      const auto offset = print((path_.centre[axis] - from) / notation_.mm_per_unit());
      if (!offset) return false;
      piece.centre[axis] = *offset;
      arc.centre[axis] = from + offset->value * notation_.mm_per_unit();
    }
    return true;
  }

  bool shape_arc(double start_t, double end_t, Curve& arc, PrintedPiece& piece) const {
    if (!print_centre(start_t == 0, arc, piece)) return false;
    if (end_t < 1 && radius_mismatch_mm(path_) * end_t > kLargestSpiralMm) return false;
    const double wanted_rad = std::abs(path_.sweep_rad) * (end_t - start_t);
    const double last_turn_rad = std::abs(sweep_within_a_turn(arc, path_.sweep_rad < 0));
    piece.turns = 1 + static_cast<int>(std::lround((wanted_rad - last_turn_rad) / (2 * kPi)));
    const double sweep_rad = last_turn_rad + 2 * kPi * (piece.turns - 1);
    arc.sweep_rad = std::copysign(sweep_rad, path_.sweep_rad);
    const bool whole_turns = chord_mm(arc) == 0 && chord_mm(path_) == 0;
    const bool is_distinct = chord_mm(arc) >= kShortestChordMm &&
                             std::min(last_turn_rad, 2 * kPi - last_turn_rad) >= kSmallestSweepRad;
    // On a steep helix a small error of angle is a large one along the axis.
    const double error_mm = std::abs(sweep_rad - wanted_rad) / std::abs(path_.sweep_rad) * path_.length_mm();
    return piece.turns >= 1 && (whole_turns || is_distinct) && error_mm < 0.001 && grbl_accepts(arc);
  }

  const Curve& path_;
  const Block& block_;
  const Notation& notation_;
  RotaryWord rotary_;
  unsigned axes_;
  int least_decimals_ = 0;
  int decimals_ = 0;
};

void join_equal_feeds(std::vector<FeedPiece>& pieces) {
  const auto same_feed = [](const FeedPiece& later, const FeedPiece& earlier) {
    return later.feed_mm_min == earlier.feed_mm_min && !earlier.keeps_end;
  };
  pieces.erase(pieces.begin(), std::unique(pieces.rbegin(), pieces.rend(), same_feed).base());
}

}  // namespace

double lowest_feed(const FeedEdit& edit) {
  double lowest = kInfinity;
  for (const FeedPiece& piece : edit.pieces) lowest = std::min(lowest, piece.feed_mm_min);
  return lowest;
}

unsigned axes_of_pieces(const Curve& path, const Block& block) {
  unsigned axes = path.is_arc() ? kAllAxes & ~axis_bit(axes_of(path.plane)[2]) : 0;
  for (int axis = 0; axis < 3; ++axis) {
    if (block.has(axis_letter(axis)) && path.from[axis] != path.to[axis]) axes |= axis_bit(axis);
  }
  return axes;
}

std::vector<PrintedPiece> print_pieces(const Curve& path, const Block& block, const Notation& notation,
                                       std::span<const FeedPiece> wanted, RotaryWord rotary) {
  const PiecePrinter printer(path, block, notation, rotary);
  std::vector<FeedPiece> pieces(wanted.begin(), wanted.end());
  pieces.back().end_t = 1;
  std::vector<PrintedPiece> printed;
  printed.reserve(pieces.size());
  // Joining two pieces can leave their neighbour with the same feed, so this repeats until all stand.
  while (printed.size() != pieces.size()) {
    join_equal_feeds(pieces);
    printed.clear();
    Progress progress{0, path.from};
    for (std::size_t i = 0; i + 1 < pieces.size(); ++i) {
      Progress next = progress;
      const bool is_inside = pieces[i].end_t > progress.t && pieces[i].end_t < 1;
      auto piece = is_inside ? printer.piece(next, pieces[i].end_t) : std::nullopt;
      if (Progress end = next; piece && printer.piece(end, 1)) {
        piece->feed_mm_min = pieces[i].feed_mm_min;
        printed.push_back(*piece);
        progress = next;
      } else {
        pieces[i + 1].feed_mm_min = std::min(pieces[i].feed_mm_min, pieces[i + 1].feed_mm_min);
        pieces[i].feed_mm_min = 0;
      }
    }
    printed.push_back(printer.piece(progress, 1).value_or(PrintedPiece{}));
    printed.back().feed_mm_min = pieces.back().feed_mm_min;
    if (std::erase_if(pieces, [](const FeedPiece& piece) { return piece.feed_mm_min == 0; }) > 0)
      printed.clear();
  }
  return printed;
}

}  // namespace grainforce::gcode
