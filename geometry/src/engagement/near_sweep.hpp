#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <span>

#include "engagement/sweep_tree.hpp"

// The cutter is probed in rings of points. Each earlier sweep is convex, or nearly, so it holds all that lies
// between any points that it holds: between two probes, between two rings, and between a probe's places at
// the two ends of a stretch. Whatever no single sweep holds in that way is taken to be wood.
namespace grainforce::geometry {

inline constexpr std::size_t kStart = 0, kEnd = 1;
template <typename T>
using AtEnds = std::array<T, 2>;

/// The tool on a stretch of its path.
struct Stretch {
  const Outline* tool = nullptr;
  AtEnds<Vec3> tips;
  std::uint32_t first_uncut = 0;  ///< The sweeps before this one have been cut.
  double travel_mm = 0;           ///< Along the whole path, to the stretch's start.
  float run_mm = 0;               ///< Its chord, seen from above.
  /// Of the direction of travel, where that is steepest down.
  float level_share = 0, rising_share = 0;
  float heading_rad = 0;  ///< At the end.
  // Probes turn with the heading, so on an arc they leave the straight way between their two places.
  float turn_rad = 0;  ///< From the start to the end.
  SinCos turn{0, 1};
  Vec3 centre;
  float bow_mm = 0;  ///< How far they can leave it sideways...
  float sag_mm = 0;  ///< ...and downward.
  /// Where the stock has an axis, sweeps are tilted against the tool, and probes keep one heading.
  const StockAxis* axis = nullptr;
  AtEnds<Rotation> angles;                    ///< Of the stock.
  float path_bow_mm = 0;                      ///< The part of the bow that is not from its turning.
  float tilt_rad = 0;                         ///< How far that turns.
  float stock_turn_rad = 0;                   ///< The same, with its sign.
  float tilting_ahead = 0, tilting_left = 0;  ///< Engagement::tilting, from the heading.
  Offset back{};  ///< From the tip at the end to the wood that it was at, at the start.

  /// Only then are the sweeps round its start sought too.
  bool is_short() const { return run_mm <= 2 * tool->radius; }
};

/// An earlier sweep, or the air beyond a face of the stock, as the probes of one stretch see it.
struct NearSweep {
  enum class Kind : std::uint8_t { level_line, level_arc, sloping, winding, stock_face, round_stock };
  /// Where probes leave the straight way, a sweep is listed twice: shrunk by that much for the whole stretch,
  /// and as it is for the two ends.
  enum class Serves : std::uint8_t { all, stretch, ends };

  /// From the tool's tip at one end. "Ahead" is downhill, and the foot is the chord's lower end.
  struct View {
    float ahead_x, ahead_y;
    float to_foot_mm;   ///< How far ahead the foot is.
    float beside_mm;    ///< How far the tip is to the left of the chord.
    float foot_mm;      ///< Its height.
    SinCos tilt{0, 1};  ///< Probes are first turned by this about the tip, where the sweep `is_tilted`.
  };

  const Outline* tool;
  Kind kind;
  Serves serves;
  bool is_tilted;
  AtEnds<View> views;
  float run_mm, steepness;
  float wider_mm;  ///< Than its tool.
  /// An arc's or a round stock's radius, and how far its centre is to the left of the chord.
  float arc_radius_mm, centre_mm;
  const Winding* winding;  ///< Its views are of the axis, with the foot abreast of its middle.

  /// A level floor makes a step in the wood.
  bool leaves_step(const View& view) const {
    return kind <= Kind::level_arc && tool->flat > 0 && std::abs(view.tilt.sine) < 1e-5F;
  }
  bool is_stock() const { return kind >= Kind::stock_face; }
};

inline constexpr std::uint32_t kProbes = 16;
inline constexpr std::size_t kMostRings = 7;  ///< In one search of the tree.
/// A bit for each probe of a ring, or for the gap after each.
using Bits = std::uint32_t;
inline constexpr Bits kAllGaps = (1U << (kProbes - 1)) - 1;
constexpr Bits probes_beside(Bits gaps) { return gaps | gaps << 1; }

/// Evenly spaced probes on a circle round the tool's axis.
struct Ring {
  /// The outermost stand a little inside the front, since at its very edge the tool grazes its own wake.
  static constexpr float kProbedShare = 0.995F;

  float radius_mm, height_mm;
  float first_rad, step_rad;  ///< From the heading.

  /// Over the azimuths where the tool cuts chips, at a length along its outline.
  static Ring across_front(const Stretch& stretch, float length_mm);
};

/// What one sweep holds of a ring.
struct Held {
  /// Or comes so near that it may cut a notch beside them. One that serves only the stretch counts those that
  /// it holds at both ends.
  AtEnds<std::uint16_t> probes;
  AtEnds<std::uint16_t> gaps;

  Bits any_probes() const { return probes[kStart] | probes[kEnd]; }
  Bits gaps_throughout() const { return gaps[kStart] & gaps[kEnd]; }
};

inline Bits closed_by(const NearSweep& sweep, Held held) {
  return sweep.serves == NearSweep::Serves::ends ? 0 : held.gaps_throughout();
}

/// Picks the sweeps that can decide some open gaps. Where one holds a whole gap at an end of the stretch,
/// others add nothing there, unless they also hold it at the other end.
class Deciders {
 public:
  Deciders(Bits gaps, std::span<const Held> of_all_sweeps)
      : probes_(probes_beside(gaps)), unclaimed_(gaps | gaps << kProbes) {
    Bits unheld = unclaimed_;
    for (const Held held : of_all_sweeps) unheld &= ~whole_gaps(held);
    beside_unheld_ = probes_beside(unheld);
  }

  /// Call it once for each of those.
  bool needs(Held held) {
    const auto probes = std::bit_cast<Bits>(held.probes);
    const Bits claimed = whole_gaps(held) & unclaimed_;
    unclaimed_ ^= claimed;
    return (claimed | (probes & beside_unheld_) | (probes & probes >> kProbes & probes_)) != 0;
  }

 private:
  static Bits whole_gaps(Held held) {
    return std::bit_cast<Bits>(held.gaps) & std::bit_cast<Bits>(held.probes);
  }

  Bits probes_;
  Bits unclaimed_, beside_unheld_;  ///< For both ends, side by side.
};

/// A smooth measure at each probe, which is below zero where the sweep holds it.
struct ClearanceRow {
  float* probes() { return &padded[8]; }
  const float* probes() const { return &padded[8]; }

  alignas(32) std::array<float, kProbes + 16> padded;
};
using Clearance = AtEnds<ClearanceRow>;

inline constexpr float kFar = 1e6F;

/// Adds a sweep of a chain, as the stretch sees it.
void append_sweep(const SweepTree& tree, const Stretch& stretch, std::uint32_t chain, std::uint32_t sweep,
                  std::vector<NearSweep>& sweeps);

/// Adds the faces of the stock's box that pass through `area`, but for a top and an underside that stay
/// level. A round blank has its mantle for sides.
void append_stock_faces(const SweepTree& tree, const Box& area, const Stretch& stretch,
                        std::vector<NearSweep>& sweeps);

}  // namespace grainforce::geometry
