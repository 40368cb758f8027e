#pragma once

#include <vector>

#include "job/stock_placement.hpp"

// A stock that does not keep still: a blank on a rotary axis, or a board that is turned over.
namespace grainforce {

/// Whether the stock is on a rotary axis: a program turns it, or the user gave a blank.
bool is_on_rotary_axis(const JobSources& sources, const std::vector<Machining>& programs);

/// The blank as stated, or else a round one that the cuts suggest. It sets PlacedStock::axis.
PlacedStock place_blank(const JobSources& sources, const std::vector<Machining>& programs, bool inch);

/// Puts the job on the axis. Its programs are read again, since their feeds depend on where that is, and a
/// grain that is not stated is laid along it.
void mount_blank(const StockAxis& axis, JobSources& sources, gcode::Program& program, Job& job);

/// Sets Job::axis for --after-flip. The stock and the grain were given as the board first lay, and are turned
/// to how it lies for `program`. The earlier programs that cut its other face are turned too.
void turn_board_over(const JobSources& sources, const PlacedStock& placed, gcode::Program& program, Job& job);

/// Raising a feed rests on checks that see the stock from above only.
void keep_feeds_on_turned_stock(Job& job);

}  // namespace grainforce
