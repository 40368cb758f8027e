#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "base/diagnostic.hpp"
#include "base/turning.hpp"

namespace grainforce::gcode {

enum class Spindle : std::uint8_t { off, clockwise, counterclockwise };

inline constexpr int kNoTool = -1;

/// One motion of the tool's tip, in absolute millimetres. One line may make several.
struct Move {
  /// In the work coordinates of `frame`. An axis that is not known yet reads 0 at both ends, and one
  /// that this move names for the first time reads its target at both ends.
  Curve path;
  double feed_mm_min = 0;       ///< Along length_mm(), under G93 and M220 too; 0 for a rapid.
  Turn turn;                    ///< Of the stock.
  float turning_length_mm = 0;  ///< How far the tip travels over the stock, where that turns.
  float rpm = 0;                ///< The S in force, spindle running or not; 0 where there is none.
  float dwell_s = 0;            ///< Waiting before this move starts.
  std::uint32_t line = 0;       ///< From 1.
  int tool = kNoTool;           ///< The T number in the spindle.
  std::uint32_t operation = 0;  ///< Into Program::operations.
  /// Moves share a frame when they cut one board, in work systems whose offsets from each other are known. A
  /// work offset that the program never sets, or one of Program::board_changes, starts another frame, which
  /// is simulated on a fresh copy of the stock.
  std::uint16_t frame = 0;
  Spindle spindle = Spindle::off;
  bool rapid : 1 = false;
  bool start_known : 1 = true;   ///< All three axes are known at the start, so the move can be simulated.
  bool end_known : 1 = true;     ///< Likewise at the end.
  bool compensated : 1 = false;  ///< G41 or G42 offsets it in a way that is not known: the real path differs.
  bool in_cycle : 1 = false;     ///< Part of a drilling cycle.
  bool stops_before : 1 = false;  ///< The machine is at rest first: a dwell, pause, tool change or G61.
  bool inch : 1 = false;          ///< The line is written in inches.
  bool splittable : 1 = false;    ///< rewrite_feeds can add points to it.
  /// After M5, it only travels at the height at which homing or G53 has left the tool.
  bool parks : 1 = false;
  bool way_unknown : 1 = false;  ///< Some controllers turn the stock the other way round.

  // The program may really run another way: with its '/' lines skipped, or with a test that goes otherwise.

  /// Another run may leave it out: it comes from a '/' line, or from a branch of an `if`.
  bool optional : 1 = false;
  /// It is the first move after a stop at which the operator could change the board: M0, M1, M60, a
  /// program's end, or such a stop in code that did not run. A tool change alone is none.
  bool after_pause : 1 = false;
  /// In another run its path, tool, speed or feed may differ, or a loop before it may cut less. Its loads
  /// then prove nothing, so its feed must not rise. The wood that `optional` moves
  /// leave, and a pause, do not count here.
  bool may_differ : 1 = false;

  bool turns() const { return turn.by_deg != 0; }
  double length_mm() const { return turns() ? turning_length_mm : path.length_mm(); }
};

/// Where the program has the board turned or changed.
struct BoardChange {
  std::uint32_t next_move = 0;
  std::uint32_t line = 0;
};

/// A feed move that some controllers run faster than it is read.
struct OtherFeed {
  enum class Cause : std::uint8_t {
    feed_on_rapid,  ///< Its F stands on a G0, where Smoothieware takes it for the rapids alone.
    fabmo_plunge,   ///< FabMo up to 4.1.77 runs an M3 straight down at the XY speed.
    wincnc_arc,     ///< WinCNC may keep a feed for arcs, apart from that of lines.
  };
  std::uint32_t move = 0;
  Cause cause = Cause::feed_on_rapid;
  double feed_mm_min = 0;
};

/// What the writer needs to know about the text; see src/.
struct SourceMap;

struct Program {
  std::string name;         ///< For diagnostics.
  std::vector<Move> moves;  ///< In running order.
  /// Names from the CAM's comments, in UTF-8. The first is empty: it serves moves before any name.
  std::vector<std::string> operations;
  std::vector<BoardChange> board_changes;  ///< In running order. One before the first cut starts no frame.
  std::vector<OtherFeed> other_feeds;
  std::vector<Message> assumptions;
  std::vector<Warning> warnings;
  std::optional<StockAxis> axis;  ///< Where it turns the stock: the axis that it was read with.
  char rotary_letter = 0;         ///< A or B, with that.
  bool inch = false;              ///< The unit of most moves.
  /// Neither the program nor the user states the unit of some cut, so it is read in its dialect's usual one.
  bool unit_assumed = false;
  /// It cuts before it gives a speed for that. The first that it gives is taken, and any rewrite states it.
  bool feed_assumed = false;
  /// The first use of each thing that GRBL 1.1 refuses, such as G41 or G81, as warnings for a job whose
  /// machine runs GRBL.
  std::vector<Warning> beyond_grbl;
  /// What it refuses too, but the cut is the same without, such as G64.
  std::set<std::string> idle_for_grbl;
  std::shared_ptr<const SourceMap> source;
};

}  // namespace grainforce::gcode
