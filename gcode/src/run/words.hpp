#pragma once

// What a line's words set in the controller, short of moving it.

#include "run/codes.hpp"

namespace grainforce::gcode {

/// Refuses U, V, W and an extruder.
void check_other_axes(const Block& block);

void set_feed_speed_and_tool(const Block& block, const Actions& actions, Controller& controller,
                             Recorder& recorder);

/// The time that the word `letter` of a dwell or a cycle stands for.
double dwell_seconds(const Block& block, char letter, Recorder& recorder);

/// G4. Returns the letter of its time, as a set.
std::uint32_t dwell(const Block& block, const Actions& actions, Controller& controller, Recorder& recorder);

Vec3 axis_words_mm(const Block& block, const Modes& modes);

/// Work systems, G10, G52 and the G92 family.
void set_offsets(const Block& block, const Actions& actions, Controller& controller, Recorder& recorder);

/// G43 to G49. With `raises_are_lengths`, a G43.1 that raises a fresh tool is taken as its length.
/// True where such a G43.1 was followed as a shift instead.
bool set_tool_length(const Block& block, const Actions& actions, bool raises_are_lengths,
                     Controller& controller, Recorder& recorder);

}  // namespace grainforce::gcode
