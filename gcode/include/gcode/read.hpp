#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>

#include "gcode/program.hpp"

namespace grainforce::gcode {

enum class Units : std::uint8_t { unstated, mm, inch };

/// What the programmed path stands for under G41 and G42.
enum class Compensation : std::uint8_t {
  full,  ///< The part's outline: the tool runs a radius beside it.
  wear,  ///< The tool's centre: the controller only corrects for wear.
};

/// What F stands for under G94, on a move that turns the stock.
enum class RotaryFeed : std::uint8_t {
  degrees,  ///< The speed along all four axes, where a degree counts as a millimetre.
  xyz,      ///< The speed along X, Y and Z; for a turn alone, degrees a minute.
  surface,  ///< The tip's speed over the stock.
};

/// What the text itself cannot tell.
struct ReadOptions {
  Units units = Units::unstated;  ///< In force until the program states its own.
  bool units_are_usual = false;   ///< They are not this program's own, so its comments outrank them.
  bool stop_at_end = false;       ///< Read nothing past the first M2, M30 or closing '%'.
  bool grbl = false;              ///< The machine runs GRBL, which takes every dwell in seconds.
  bool grbl_successor = false;    ///< It runs grblHAL or FluidNC.
  Compensation compensation = Compensation::full;
  /// By Move::tool. Full compensation leaves the moves of a tool that is missing here Move::compensated.
  std::map<int, double> tool_diameters_mm;
  std::optional<RotaryFeed> rotary_feed;  ///< Without it, each move has its fastest reading.
  /// Without it the axis passes through the origin: along X for A, and along Y for B or where no X is named.
  std::optional<StockAxis> rotary_axis;

  // How much a program may ask for before it is refused. The defaults are far above real use.
  std::size_t max_file_bytes = std::size_t{512} << 20;
  std::size_t max_moves = 10'000'000;
  /// Loops, subroutines and cycles may add this many moves to one for each line of the file.
  std::size_t max_repeated_moves = 3'000'000;
  /// Loops and subroutines may run this many bytes of text again.
  std::size_t max_repeated_bytes = 100'000'000;

  bool of_grbl_family() const { return grbl || grbl_successor; }
};

/// Runs a program as a controller would. `bytes` is the file as stored, in any encoding; `name` is for
/// diagnostics. Throws InputError for what is not G-code, is wrong, or cannot be followed.
Program read_program(std::string bytes, std::string name, const ReadOptions& options = {});

/// The options that a program was read with, which a rewrite of it has to be read with too.
const ReadOptions& read_options(const Program& program);

/// The text that read_program read: without a byte-order mark, and with UTF-16 turned into UTF-8.
std::string_view source_text(const Program& program);
std::uint32_t line_count(const Program& program);

}  // namespace grainforce::gcode
