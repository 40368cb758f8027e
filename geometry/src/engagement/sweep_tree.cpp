#include "engagement/sweep_tree.hpp"

namespace grainforce::geometry {
namespace {

/// A chain ends when it is this many times as wide as its tool, so that its box stays small.
constexpr float kWidestChain = 4;

/// Reorders the items so that each run of `group` of them lies close together.
template <typename Item>
void gather_groups(std::span<Item> items, std::size_t group) {
  if (items.size() <= group) return;
  // Depth counts extra: passes at higher levels are then skipped together.
  const auto middle_of = [](const Item& item) {
    return Vec3{item.reach.min_x + item.reach.max_x, item.reach.min_y + item.reach.max_y,
                8 * item.reach.min_z};
  };
  Box middles;
  for (const Item& item : items) middles.include(middle_of(item));
  const Vec3 size = middles.max - middles.min;
  const int axis = size.z > std::max(size.x, size.y) ? 2 : size.y > size.x ? 1 : 0;
  const std::size_t half = (items.size() + group - 1) / group / 2 * group;
  std::nth_element(items.begin(), items.begin() + half, items.end(), [&](const Item& a, const Item& b) {
    return std::pair(middle_of(a)[axis], a.first_move) < std::pair(middle_of(b)[axis], b.first_move);
  });
  gather_groups(items.first(half), group);
  gather_groups(items.subspan(half), group);
}

}  // namespace

Chord Chord::between(Vec3 from, Vec3 to) {
  const Vec3 step = to - from;
  const double run_mm = norm_xy(step);
  Chord chord{static_cast<float>(to.x), static_cast<float>(to.y), static_cast<float>(to.z)};
  if (run_mm < 1e-5) {
    chord.end_z = std::min(from.z, to.z);
    return chord;
  }
  const Vec3 per_run = step * (1 / run_mm);
  chord.unit_x = per_run.x;
  chord.unit_y = per_run.y;
  chord.slope = per_run.z;
  chord.run_mm = run_mm;
  return chord;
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

void SweepTree::reserve(std::size_t moves) {
  constexpr std::size_t kUsualChainMoves = 4;  // Where there are many moves, most are short.
  travel_mm.reserve(moves + 1);
  values_.reserve(moves * ChainMoves::kFields + kFanOut);
  chains.reserve(moves / kUsualChainMoves);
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
  Chain& chain = open_chain_;
  if (chain.count > 0) {
    Reach joined = chain.reach;
    joined.include(reach);
    const float width_mm = std::max(joined.max_x - joined.min_x, joined.max_y - joined.min_y);
    if (chain.tool != &tool || chain.first_move + chain.count != move || chain.count == kFanOut ||
        width_mm > kWidestChain * 2 * radius) {
      close_chain();
    }
  }
  if (chain.count == 0) chain = {.tool = &tool, .reach = reach, .first_move = move};
  chain.reach.include(reach);
  open_paths_[chain.count++] = path;
  return move;
}

void SweepTree::close_chain() {
  Chain& chain = open_chain_;
  chain.origin = open_paths_[chain.count - 1].to;
  chain.end_travel_mm = travel_mm[chain.first_move + chain.count];
  chain.chord = Chord::between(open_paths_[0].from - chain.origin, {});
  chain.first_arc = arcs.size();
  chain.first_sweep = values_.size() / ChainMoves::kFields;
  const std::size_t first_value = values_.size();
  values_.resize(first_value + chain.count * ChainMoves::kFields);
  for (std::uint32_t i = 0; i < chain.count; ++i) {
    const Curve& path = open_paths_[i];
    const float bulge_mm = path.is_arc() ? stray_from_chord_mm(path) : 0;
    if (path.is_arc()) {
      chain.arc_bits |= 1U << i;
      arcs.push_back(path);
    }
    const Chord own = Chord::between(path.from - chain.origin, path.to - chain.origin);
    const auto behind_mm = static_cast<float>(chain.end_travel_mm - travel_mm[chain.first_move + i + 1]);
    const std::array<float, ChainMoves::kFields> fields{
        own.end_x, own.end_y, own.end_z, own.unit_x, own.unit_y, own.run_mm, own.slope, bulge_mm, behind_mm};
    for (std::size_t field = 0; field < fields.size(); ++field)
      values_[first_value + field * chain.count + i] = fields[field];

    // The tool swept along the chain's chord and then widened is convex: holding each end, it holds the
    // moves.
    const Chord& chord = chain.chord;
    for (const Vec3& point : {path.from, path.to}) {
      const Vec3 offset = point - chain.origin - Vec3{0, 0, chord.end_z};
      const double along =
          std::clamp<double>(offset.x * chord.unit_x + offset.y * chord.unit_y, -chord.run_mm, 0);
      const Vec3 stray = offset - Vec3{chord.unit_x, chord.unit_y, chord.slope} * along;
      chain.stray_xy_mm = std::max<float>(chain.stray_xy_mm, norm_xy(stray) + bulge_mm);
      chain.stray_z_mm =
          std::max<float>(chain.stray_z_mm, (path.plane == Plane::xy ? 0 : bulge_mm) - stray.z);
    }
  }
  chains.push_back(chain);
  chain.count = 0;
}

void SweepTree::finish() {
  if (open_chain_.count > 0) close_chain();
  values_.resize(values_.size() + kFanOut);  // A whole vector is loaded, however short the last chain.
  std::vector<Item> items;
  items.reserve(chains.size());
  for (const Chain& chain : chains)
    items.push_back({chain.reach, chain.first_move, static_cast<std::uint32_t>(items.size())});
  if (!items.empty()) build_branch(items);
}

SweepTree::Item SweepTree::build_branch(std::span<Item> items) {
  const auto index = static_cast<std::uint32_t>(branches.size());
  branches.emplace_back();
  std::size_t group = 1;
  while (group * kFanOut < items.size()) group *= kFanOut;
  if (group > 1) gather_groups(items, group);
  std::vector<Item> children;
  for (std::size_t first = 0; first < items.size(); first += group) {
    children.push_back(group == 1
                           ? items[first]
                           : build_branch(items.subspan(first, std::min(group, items.size() - first))));
  }
  std::sort(children.begin(), children.end(), [](const Item& a, const Item& b) {
    return std::pair(a.reach.min_z, b.first_move) < std::pair(b.reach.min_z, a.first_move);
  });

  Branch& branch = branches[index];
  branch.holds_chains = group == 1;
  branch.first_move.fill(INT32_MAX);
  Item whole{children[0].reach, children[0].first_move, index};
  for (std::size_t i = 0; i < children.size(); ++i) {
    const Item& child = children[i];
    branch.min_x[i] = child.reach.min_x;
    branch.min_y[i] = child.reach.min_y;
    branch.max_x[i] = child.reach.max_x;
    branch.max_y[i] = child.reach.max_y;
    branch.min_z[i] = child.reach.min_z;
    branch.first_move[i] = static_cast<std::int32_t>(child.first_move);
    branch.child[i] = child.index;
    whole.reach.include(child.reach);
    whole.first_move = std::min(whole.first_move, child.first_move);
  }
  return whole;
}

}  // namespace grainforce::geometry
