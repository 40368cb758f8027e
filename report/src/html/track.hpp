#pragma once

#include <cstdint>
#include <limits>
#include <vector>

#include "engine/analysis.hpp"
#include "gcode/program.hpp"

namespace grainforce::html {

/// How the tool comes to a point from the one before; a crash is a rapid through the wood.
/// web/track.js has the same numbers.
enum class Approach : std::uint8_t { jump, rapid, air, cut, unchecked, crash };

inline constexpr std::uint32_t kNoStretch = std::numeric_limits<std::uint32_t>::max();
/// Thinning takes such a point last of all.
inline constexpr float kEssential = std::numeric_limits<float>::infinity();

/// A place on the path as the page draws it. From one to the next, the path is straight and the values
/// change evenly.
struct TrackPoint {
  Vec3 position;  ///< In the stock's coordinates.
  double time_s = 0;
  float t = 0;  ///< The parameter on the move's path.
  float feed_mm_min = 0;
  float power_w = 0;
  float peak_force_n = 0;
  float load = 0;
  float weight = 0;  ///< How much the picture changes without it.
  std::uint32_t move = 0;
  std::uint32_t stretch = kNoStretch;  ///< Into Analysis::stretches.
  Approach approach = Approach::jump;
};

/// When each move starts, with the dwell before it, and then when the last one ends.
std::vector<double> move_borders_s(const Analysis& analysis);

/// The whole run in order, in at most `max_points` points. The worst places of the first `overload_count`
/// overloads are among them.
std::vector<TrackPoint> make_track(const gcode::Program& program, const Analysis& analysis,
                                   std::size_t max_points, std::size_t overload_count);

}  // namespace grainforce::html
