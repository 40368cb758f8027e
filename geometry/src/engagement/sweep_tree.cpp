#include "engagement/sweep_tree.hpp"

#include <array>

#include "base/parallel.hpp"

namespace grainforce::geometry {
namespace {

constexpr std::uint32_t kMostSweepsInChain = 32;
/// A chain ends when it is this many times as wide as its tool, so that its box stays small.
constexpr float kWidestChain = 4;

}  // namespace

Chord Chord::between(Vec3 from, Vec3 to) {
  const Vec3 step = to - from;
  const double run_mm = norm_xy(step);
  if (run_mm < 1e-5) return {{to.x, to.y, std::min(from.z, to.z)}};
  const double inverse = 1 / run_mm;
  return {to, static_cast<float>(step.x * inverse), static_cast<float>(step.y * inverse),
          static_cast<float>(run_mm), static_cast<float>(step.z * inverse)};
}

void Reach::include(const Reach& other) {
  min_x = std::min(min_x, other.min_x);
  min_y = std::min(min_y, other.min_y);
  max_x = std::max(max_x, other.max_x);
  max_y = std::max(max_y, other.max_y);
  min_z = std::min(min_z, other.min_z);
}

// An eighth of the largest second derivative bounds the gap between a curve and its chord.
double stray_from_chord_mm(const Curve& arc) {
  const double start_radius = arc.radius_mm();
  const double end_radius = Curve{arc.to, arc.to, arc.centre, arc.sweep_rad, arc.plane}.radius_mm();
  const double radius = std::max(start_radius, end_radius);
  const double sweep = std::abs(arc.sweep_rad);
  return std::min(2 * radius, sweep * (radius * sweep + 2 * std::abs(end_radius - start_radius)) / 8);
}

std::uint32_t SweepTree::add(const Curve& path, const Profile& tool) {
  const auto move = static_cast<std::uint32_t>(travel_mm.size() - 1);
  travel_mm.push_back(travel_mm.back() + path.length_mm());
  const Box box = path.bounds();
  if (box.min.z >= stock_bounds.max.z) return move;

  const double radius = tool.radius_at(stock_bounds.max.z - box.min.z + kSliverMm) + 2 * kSliverMm;
  const Reach reach{static_cast<float>(box.min.x - radius), static_cast<float>(box.min.y - radius),
                    static_cast<float>(box.max.x + radius), static_cast<float>(box.max.y + radius),
                    static_cast<float>(box.min.z - kSliverMm)};
  bool continues = !chains_.empty() && chains_.back().tool == &tool && sweeps_.back().move + 1 == move &&
                   chains_.back().sweep_count < kMostSweepsInChain;
  if (continues) {
    Reach joined = chains_.back().reach;
    joined.include(reach);
    continues =
        std::max(joined.max_x - joined.min_x, joined.max_y - joined.min_y) < kWidestChain * 2 * radius;
  }
  if (!continues) chains_.push_back({static_cast<std::uint32_t>(sweeps_.size()), 0, reach, &tool});
  chains_.back().reach.include(reach);
  ++chains_.back().sweep_count;

  sweeps_.push_back({path.from, path.to, reach, move, ChainNode::kLine});
  if (path.is_arc()) {
    sweeps_.back().arc = arcs.size();
    arcs.push_back(path);
  }
  return move;
}

void SweepTree::finish(int threads) {
  std::vector<SpaceNode> leaves;
  leaves.reserve(chains_.size());
  std::uint32_t node_count = 0;
  for (const Chain& chain : chains_) {
    leaves.push_back({chain.reach, sweeps_[chain.first_sweep].move,
                      sweeps_[chain.first_sweep + chain.sweep_count - 1].move, node_count, chain.tool});
    node_count += 2 * chain.sweep_count - 1;
  }
  chain_nodes.resize(node_count);
  constexpr std::size_t kChainsPerTask = 512;
  parallel_for((chains_.size() + kChainsPerTask - 1) / kChainsPerTask, threads, [&](std::size_t task) {
    for (std::size_t i = task * kChainsPerTask; i < std::min(chains_.size(), (task + 1) * kChainsPerTask);
         ++i) {
      build_chain(leaves[i].link, chains_[i].first_sweep, chains_[i].sweep_count);
    }
  });
  sweeps_ = std::vector<Sweep>();
  chains_ = std::vector<Chain>();
  space_nodes.reserve(2 * leaves.size());
  if (!leaves.empty()) build_space(leaves, 0, leaves.size());
}

/// Returns the first node that is still free.
std::uint32_t SweepTree::build_chain(std::uint32_t node, std::uint32_t first_sweep, std::uint32_t count) {
  const Sweep& first = sweeps_[first_sweep];
  const Sweep& last = sweeps_[first_sweep + count - 1];
  ChainNode& run = chain_nodes[node];
  run = {first.reach, 0, 0, first.move, last.move, first.arc, Chord::between(first.from, last.to)};
  if (count == 1 && first.arc == ChainNode::kLine) return node + 1;

  // The tool swept along the chord and then widened is convex: holding each end, it holds the moves.
  const Chord& chord = run.chord;
  for (std::uint32_t i = first_sweep; i < first_sweep + count; ++i) {
    const Sweep& sweep = sweeps_[i];
    run.reach.include(sweep.reach);
    const bool is_arc = sweep.arc != ChainNode::kLine;
    const double bulge_mm = is_arc ? stray_from_chord_mm(arcs[sweep.arc]) : 0;
    const double sag_mm = is_arc && arcs[sweep.arc].plane != Plane::xy ? bulge_mm : 0;
    for (const Vec3& point : {sweep.from, sweep.to}) {
      const Vec3 offset = point - chord.end;
      const double along =
          std::clamp<double>(offset.x * chord.unit_x + offset.y * chord.unit_y, -chord.run_mm, 0);
      const Vec3 stray = offset - Vec3{chord.unit_x, chord.unit_y, chord.slope} * along;
      run.stray_xy_mm = std::max<float>(run.stray_xy_mm, norm_xy(stray) + bulge_mm);
      run.stray_z_mm = std::max<float>(run.stray_z_mm, sag_mm - stray.z);
    }
  }
  if (count == 1) return node + 1;
  run.link = build_chain(node + 1, first_sweep, count / 2);
  return build_chain(run.link, first_sweep + count / 2, count - count / 2);
}

void SweepTree::build_space(std::vector<SpaceNode>& leaves, std::size_t first, std::size_t count) {
  const std::size_t node = space_nodes.size();
  space_nodes.push_back(leaves[first]);
  if (count == 1) return;

  const auto middle_of = [](const SpaceNode& leaf) {
    // Depth counts extra: passes at higher levels are then skipped together.
    return Vec3{leaf.reach.min_x + leaf.reach.max_x, leaf.reach.min_y + leaf.reach.max_y,
                4 * leaf.reach.min_z};
  };
  SpaceNode& group = space_nodes[node];
  group.tool = nullptr;
  Box middles;
  for (std::size_t i = first; i < first + count; ++i) {
    group.reach.include(leaves[i].reach);
    group.first_move = std::min(group.first_move, leaves[i].first_move);
    group.last_move = std::max(group.last_move, leaves[i].last_move);
    middles.include(middle_of(leaves[i]));
  }
  const Vec3 size = middles.max - middles.min;
  const int axis = size.z > std::max(size.x, size.y) ? 2 : size.y > size.x ? 1 : 0;
  const auto begin = leaves.begin() + static_cast<std::ptrdiff_t>(first);
  const auto half = static_cast<std::ptrdiff_t>(count / 2);
  std::nth_element(begin, begin + half, begin + static_cast<std::ptrdiff_t>(count),
                   [&](const SpaceNode& a, const SpaceNode& b) {
                     return std::pair(middle_of(a)[axis], a.first_move) <
                            std::pair(middle_of(b)[axis], b.first_move);
                   });
  build_space(leaves, first, half);
  space_nodes[node].link = space_nodes.size();
  build_space(leaves, first + half, count - half);
}

}  // namespace grainforce::geometry
