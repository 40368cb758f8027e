#pragma once

#include <cstdint>
#include <vector>

#include "base/curve.hpp"
#include "geometry/profile.hpp"
#include "geometry/stock.hpp"

namespace grainforce::geometry {

/// Wood thinner than this counts as removed. Programs round their numbers about as finely, so a pass
/// that repeats an earlier one would otherwise meet slivers.
inline constexpr float kSliverMm = 1e-3F;

/// A straight sweep of the tool's tip, held by its end so that the latest part is the most precise.
struct Chord {
  Vec3 end;
  float unit_x = 1;  ///< Its heading.
  float unit_y = 0;
  float run_mm = 0;  ///< Its length seen from above.
  float slope = 0;

  static Chord between(Vec3 from, Vec3 to);
};

/// The space in which some sweeps can have removed wood.
struct Reach {
  float min_x, min_y, max_x, max_y, min_z;

  void include(const Reach& other);
};

/// One move, or a run of consecutive moves of one tool that all stay near one chord.
struct ChainNode {
  Reach reach;
  float stray_xy_mm = 0;  ///< How far the path leaves the chord sideways, and downward.
  float stray_z_mm = 0;
  std::uint32_t first_move = 0;
  std::uint32_t last_move = 0;
  /// The later half of a run, whose earlier half is the next node. For an arc, its place in `arcs`.
  std::uint32_t link = 0;
  Chord chord;

  static constexpr std::uint32_t kLine = UINT32_MAX;
  bool is_leaf() const { return first_move == last_move; }
};

/// A node of the bounding-box hierarchy over the chains.
struct SpaceNode {
  Reach reach;
  std::uint32_t first_move = 0;
  std::uint32_t last_move = 0;
  /// The second child, the first being the next node. In a leaf, the root of its chain.
  std::uint32_t link = 0;
  const Profile* tool = nullptr;  ///< Set in a leaf only.
};

/// How far an arc's point can be from its chord's point at the same parameter.
double stray_from_chord_mm(const Curve& arc);

/// Boxes find the chains near a point. Within a chain, chords bound a slanting or gently curved run far
/// more tightly than boxes could.
struct SweepTree {
  explicit SweepTree(const Stock& blank) : stock(blank), stock_bounds(blank.bounds()) {}

  std::uint32_t add(const Curve& path, const Profile& tool);
  void finish(int threads);

  const Stock& stock;
  const Box stock_bounds;
  std::vector<double> travel_mm{0};  ///< The length of the path before each move, and after the last.
  std::vector<Curve> arcs;
  std::vector<ChainNode> chain_nodes;
  std::vector<SpaceNode> space_nodes;

 private:
  struct Sweep {
    Vec3 from;
    Vec3 to;
    Reach reach;
    std::uint32_t move;
    std::uint32_t arc;
  };
  struct Chain {
    std::uint32_t first_sweep;
    std::uint32_t sweep_count;
    Reach reach;
    const Profile* tool;
  };

  std::uint32_t build_chain(std::uint32_t node, std::uint32_t first_sweep, std::uint32_t count);
  void build_space(std::vector<SpaceNode>& leaves, std::size_t first, std::size_t count);

  std::vector<Sweep> sweeps_;
  std::vector<Chain> chains_;
};

}  // namespace grainforce::geometry
