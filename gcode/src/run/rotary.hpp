#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <vector>

#include "run/codes.hpp"

namespace grainforce::gcode {

/// Follows the one rotary axis, A or B, that a program may turn. Posts for machines with a fourth axis park
/// it at 0 in three-axis jobs, so it counts only from its first word that is not 0.
class RotaryAxis {
 public:
  RotaryAxis(const Block& block, const Actions& actions, const Modes& modes, Recorder& recorder)
      : block_(block), actions_(actions), modes_(modes), recorder_(recorder) {}

  /// For a line with A, B or C. Refuses a second rotary axis.
  void read_words();
  /// G10, G52 and the G92 family.
  void set_offsets();
  /// The line sends the axis to a place of the machine's, if it names that axis or none.
  void leave();
  /// Gives a move the stock's angle. `by_word` also turns it as the line says.
  void follow(Move& move, bool by_word);
  /// Marks those turns whose way round depends on the controller.
  void finish();

  char letter() const { return letter_; }  ///< 0 until it counts.
  bool is_named() const { return letter_ != 0 && block_.has(letter_); }

 private:
  /// A feed move of more than half a turn, but less than a whole one, to an absolute angle.
  struct LongTurn {
    std::uint32_t move;
    bool seems_to_roll_over;  ///< The short way is a small step on from the move before.
  };

  double offset_deg() { return shift_deg_ + work_offsets_deg_[modes_.work_system]; }
  void set_position(double& offset_deg);
  void note_way_round(const Move& move, double by_deg);

  const Block& block_;
  const Actions& actions_;
  const Modes& modes_;
  Recorder& recorder_;
  char letter_ = 0;
  double angle_deg_ = 0;  ///< Of the stock.
  double shift_deg_ = 0, suspended_shift_deg_ = 0;
  std::map<int, double> work_offsets_deg_;
  bool is_stated_ = false;  ///< Until then the angle is taken to be 0.
  bool is_lost_ = false;
  bool is_renumbered_ = false;  ///< By G92.4.
  double last_turn_deg_ = 0;
  double least_word_deg_ = 0, most_word_deg_ = 0;
  std::vector<LongTurn> long_turns_;
};

/// The length along which F counts on a move that turns, under G94. Where the options do not say how the
/// controller reads it, that of the fastest reading.
double feed_length_mm(const Curve& path, Turn turn, const StockAxis& axis, const ReadOptions& options,
                      bool inch);

/// Gives each move that turns its length and its feed over the stock.
void take_feeds_over_stock(const SourceMap& source, Program& program);

}  // namespace grainforce::gcode
