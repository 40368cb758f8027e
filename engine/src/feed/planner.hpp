#pragma once

#include <span>
#include <vector>

#include "engine/analysis.hpp"
#include "gcode/compare.hpp"
#include "gcode/rewrite.hpp"

namespace grainforce {

/// The new feeds for a program, from its analysis. None where every limit holds and nothing may go faster.
std::vector<gcode::FeedEdit> plan_feeds(const gcode::Program& program, const Job& job,
                                        const Analysis& analysis, int threads);

/// The feeds for each range, planned from Sample::limit_feed_mm_min. They are for timing, and never for
/// writing.
std::vector<std::vector<gcode::FeedEdit>> estimate_feeds(const gcode::Program& program, const Job& job,
                                                         const Analysis& analysis,
                                                         std::span<const MoveRange> ranges);

/// Lowers the feed of each move of `rewritten` that the proof finds over a limit. False where there is none
/// that can go slower.
bool slow_overloaded_pieces(const gcode::Program& original, const Job& job,
                            std::span<const gcode::MoveOrigin> origins, const Analysis& proof,
                            gcode::Program& rewritten);

/// The edits that make `rewritten` out of `original`.
std::vector<gcode::FeedEdit> edits_between(const gcode::Program& original, const gcode::Program& rewritten,
                                           std::span<const gcode::MoveOrigin> origins);

}  // namespace grainforce
