#pragma once

#include <span>

#include "walk/reader.hpp"

// Runs of short moves are most of a long program, and their readings lie close together in any case. So
// there a bound is taken only where a peak could matter.
namespace grainforce {

/// A shorter program is done in about a second even with a bound on every stretch.
inline constexpr std::size_t kLongProgramMoves = 10'000;

/// The reader has selected that move.
bool is_among_short_moves(const Simulation& simulation, std::size_t move, const Reader& reader);

/// Marks the stretches that are even, or light beside the limits and the `heaviest` cuts so far. Returns
/// whether all of them are too far below the limits to reach them.
bool trust_short_stretches(const Reader& reader, const Peaks& heaviest, std::span<Reading> readings);

}  // namespace grainforce
