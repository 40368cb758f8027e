#include "gcode/compare.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

#include "dialects/language.hpp"
#include "source_map.hpp"
#include "write/pieces.hpp"

namespace grainforce::gcode {
namespace {

/// Far below any printed digit: only the order of additions under G91 may differ.
constexpr double kSamePointMm = 1e-7;

using Fault = const char*;  // null where there is none

Fault compare_state(const Move& original, const Move& piece, bool is_first) {
  if (piece.rapid != original.rapid) return "a rapid and a feed move have changed places";
  if (piece.tool != original.tool) return "the tool differs";
  if (piece.rpm != original.rpm || piece.spindle != original.spindle) return "the spindle differs";
  if (piece.dwell_s != (is_first ? original.dwell_s : 0)) return "a dwell differs";
  if (piece.stops_before != original.stops_before && (is_first || piece.stops_before))
    return "a stop differs";
  if (piece.frame != original.frame || piece.start_known != original.start_known ||
      piece.end_known != original.end_known) {
    return "the coordinates differ";
  }
  if (piece.compensated != original.compensated || piece.in_cycle != original.in_cycle)
    return "a mode differs";
  return nullptr;
}

bool is_identical(const Curve& a, const Curve& b) {
  return a.from == b.from && a.to == b.to && a.sweep_rad == b.sweep_rad && a.centre == b.centre &&
         a.plane == b.plane;
}

/// Where on `whole` a piece that starts at `start_t` ends.
double end_t_of(const Curve& whole, const Curve& piece, double start_t) {
  if (!whole.is_arc()) {
    const Vec3 along = whole.to - whole.from;
    return dot(along, along) > 0 ? dot(piece.to - whole.from, along) / dot(along, along) : 1;
  }
  const auto [u, v, normal] = axes_of(whole.plane);
  const auto angle = [&whole, u = u, v = v](Vec3 point) {
    return std::atan2(point[v] - whole.centre[v], point[u] - whole.centre[u]);
  };
  // The piece's own sweep tells the turn, and its end the exact angle.
  const double expected_rad = start_t * whole.sweep_rad + piece.sweep_rad;
  return (expected_rad + std::remainder(angle(piece.to) - angle(whole.from) - expected_rad, 2 * kPi)) /
         whole.sweep_rad;
}

Fault compare_piece(const Curve& whole, const Curve& piece, bool is_last, MoveOrigin& origin) {
  if (piece.is_arc() != whole.is_arc() || piece.sweep_rad * whole.sweep_rad < 0 ||
      (whole.is_arc() && piece.plane != whole.plane)) {
    return "an arc has changed its direction or its plane, or is a line";
  }
  if (is_last && norm(piece.to - whole.to) > kSamePointMm) return "an end point differs";
  const double end_t = end_t_of(whole, piece, origin.from_t);
  if (is_last ? std::abs(end_t - 1) * whole.length_mm() > kSplitToleranceMm
              : end_t <= origin.from_t || end_t >= 1) {
    return is_last ? "an arc turns through another angle" : "a split point is out of order";
  }
  origin.to_t = is_last ? 1 : end_t;
  const int samples =
      whole.is_arc() ? 4 * static_cast<int>(std::ceil(std::abs(piece.sweep_rad) / (2 * kPi))) : 1;
  for (int i = 1; i <= samples; ++i) {
    const double share = static_cast<double>(i) / samples;
    if (norm(piece.point_at(share) - whole.point_at(std::lerp(origin.from_t, origin.to_t, share))) >
        kSplitToleranceMm) {
      return "a piece leaves the original path";
    }
  }
  return nullptr;
}

bool is_same_angle(double a_deg, double b_deg, double whole_deg) {
  // As far as kSplitToleranceMm on a blank of 170 mm, and what single precision loses.
  return std::abs(std::remainder(a_deg - b_deg, 360)) <= 0.002 + 3e-7 * std::abs(whole_deg);
}

/// For a straight move that turns the stock. A piece is placed on it by whichever it does more.
Fault compare_turning(const Move& whole, const Move& piece, bool is_last, MoveOrigin& origin) {
  const double by_deg = whole.turn.by_deg;
  const double by_angle_t = origin.from_t + piece.turn.by_deg / by_deg;
  const double end_t = is_last                                     ? 1
                       : std::abs(by_deg) > whole.path.length_mm() ? by_angle_t
                                                                   : end_t_of(whole.path, piece.path, 0);
  if (piece.path.is_arc() || end_t <= origin.from_t || end_t > 1) return "a split point is out of order";
  origin.to_t = end_t;
  if (std::abs((by_angle_t - end_t) * by_deg) > 1 ||
      !is_same_angle(static_cast<double>(piece.turn.from_deg) + piece.turn.by_deg,
                     whole.turn.from_deg + end_t * by_deg, by_deg))
    return "the rotary axis turns to another angle";
  return norm(piece.path.to - whole.path.point_at(end_t)) > (is_last ? kSamePointMm : kSplitToleranceMm)
             ? "a piece leaves the original path"
             : nullptr;
}

Fault compare_move(const Move& original, std::uint32_t index, std::span<const Move> pieces,
                   std::vector<MoveOrigin>* origins) {
  MoveOrigin origin{index};
  Vec3 position = original.path.from;
  for (const Move& piece : pieces) {
    if (const Fault fault = compare_state(original, piece, &piece == &pieces.front())) return fault;
    const bool is_last = &piece == &pieces.back();
    const Turn turn = original.turn;
    if (piece.turn != turn &&
        (!is_same_angle(piece.turn.from_deg, turn.from_deg + origin.from_t * turn.by_deg, turn.by_deg) ||
         ((pieces.size() == 1 || !original.turns()) &&
          std::abs(piece.turn.by_deg - turn.by_deg) > 1e-4 + 3e-7 * std::abs(turn.by_deg))))
      return "the rotary axis stands at another angle";
    if (pieces.size() > 1 || !is_identical(original.path, piece.path)) {
      if (norm(piece.path.from - position) > kSamePointMm) return "a start point differs";
      const bool turns = original.turns() && !original.path.is_arc();
      if (const Fault fault = turns ? compare_turning(original, piece, is_last, origin)
                                    : compare_piece(original.path, piece.path, is_last, origin))
        return fault;
    }
    if (origins != nullptr) origins->push_back(origin);
    origin.from_t = origin.to_t;
    position = piece.path.to;
  }
  return nullptr;
}

/// Checks what leaves no move behind, such as a homing move, a probe or an M code.
class WordComparer {
 public:
  WordComparer(const SourceMap& original, const SourceMap& rewritten)
      : original_(original), rewritten_(rewritten) {}

  /// Whether lines `first` up to `end` have the words of `line`, apart from feeds and the numbers of a split.
  bool same_words(std::uint32_t line, std::uint32_t first, std::uint32_t end, bool is_split) {
    if (end == first + 1 && original_.line(line) == rewritten_.line(first)) return true;
    const std::uint32_t ignored = is_split ? letters("FXYZABIJKRP") : letters("F");
    before_.clear();
    after_.clear();
    try {
      add_words(original_.line(line), ignored, before_);
      for (std::uint32_t other = first; other < end; ++other)
        add_words(rewritten_.line(other), ignored, after_);
    } catch (const InputError&) {
      return false;
    }
    return std::is_permutation(before_.begin(), before_.end(), after_.begin(), after_.end());
  }

 private:
  using Words = std::vector<std::pair<char, std::string_view>>;

  void add_words(std::string_view text, std::uint32_t ignored, Words& words) {
    tokenise(text, nullptr, block_);
    if (block_.traits.kind != Block::Kind::words) words.emplace_back(' ', text);
    const std::size_t count = words.size();
    for (std::uint32_t left = block_.traits.present & ~ignored; left != 0; left &= left - 1) {
      const int letter = std::countr_zero(left);
      words.emplace_back('A' + letter, block_.words[letter].value_text(text));
    }
    for (const Word& code : block_.m_codes) words.emplace_back('M', code.value_text(text));
    for (const Word& code : block_.g_codes) {
      if (!is_line_or_arc(code)) words.emplace_back('G', code.value_text(text));
    }
    if (block_.traits.optional && (words.size() > count || block_.axes() != 0)) words.emplace_back('/', "");
  }

  const SourceMap& original_;
  const SourceMap& rewritten_;
  Block block_;
  Words before_;
  Words after_;
};

/// A translation leaves out commands that do not move the tool, so those are compared as text.
bool same_commands(const SourceMap& original, std::uint32_t line, const SourceMap& rewritten,
                   std::uint32_t first, std::uint32_t end) {
  const auto is_command = [](const SourceMap& source, std::uint32_t number) {
    return source.translation->lines[number].role == LineFacts::Role::command;
  };
  int missing = is_command(original, line) ? 1 : 0;
  for (std::uint32_t other = first; other < end; ++other) {
    if (!is_command(rewritten, other)) continue;
    if (rewritten.line(other) != original.line(line)) return false;
    --missing;
  }
  return missing == 0;
}

std::optional<PathDifference> compare_words(const SourceMap& original, const SourceMap& rewritten,
                                            std::span<const std::uint32_t> source_lines,
                                            const std::vector<bool>& is_split) {
  WordComparer comparer(original.as_gcode(), rewritten.as_gcode());
  std::uint32_t end = 1;
  for (std::uint32_t line = 1; line <= original.line_count(); ++line) {
    const std::uint32_t first = end;
    while (end <= source_lines.size() && source_lines[end - 1] == line) ++end;
    if (!comparer.same_words(line, first, end, is_split[line]))
      return PathDifference{line, "a word other than F differs"};
    if (original.translation && !same_commands(original, line, rewritten, first, end))
      return PathDifference{line, "a command differs"};
  }
  if (end <= source_lines.size()) return PathDifference{original.line_count(), "a line has been added"};
  return std::nullopt;
}

}  // namespace

std::optional<PathDifference> compare_paths(const Program& original, const Program& rewritten,
                                            std::span<const std::uint32_t> source_lines,
                                            std::vector<MoveOrigin>* origins) {
  if (source_lines.size() != rewritten.source->line_count())
    return PathDifference{0, "the number of lines differs"};
  if (syntax_of(original) != syntax_of(rewritten)) return PathDifference{0, "the language differs"};
  if (origins != nullptr) {
    origins->clear();
    origins->reserve(rewritten.moves.size());
  }
  std::vector<bool> is_split(original.source->line_count() + 1);
  std::span<const Move> left = rewritten.moves;
  for (std::uint32_t index = 0; index < original.moves.size(); ++index) {
    const Move& move = original.moves[index];
    const std::size_t most = move.splittable ? left.size() : std::min<std::size_t>(left.size(), 1);
    std::size_t count = 0;
    while (count < most && source_lines[left[count].line - 1] == move.line) ++count;
    if (count == 0) return PathDifference{move.line, "a move has been lost or added"};
    if (const Fault fault = compare_move(move, index, left.first(count), origins))
      return PathDifference{move.line, fault};
    if (count > 1) is_split[move.line] = true;
    left = left.subspan(count);
  }
  if (!left.empty()) return PathDifference{source_lines[left.front().line - 1], "a move has been added"};
  return compare_words(*original.source, *rewritten.source, source_lines, is_split);
}

}  // namespace grainforce::gcode
