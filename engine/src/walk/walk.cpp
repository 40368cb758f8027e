#include "walk/walk.hpp"

#include <map>
#include <mutex>
#include <utility>

#include "base/parallel.hpp"
#include "walk/move_result.hpp"
#include "walk/sampler.hpp"

namespace grainforce {
namespace {

/// Past this, the proof finds the engagements again.
constexpr std::size_t kMostTrailBytes = std::size_t{56} << 20;

struct BatchResult {
  std::vector<Sample> samples;
  Trail trail;
};

/// Walks some consecutive moves.
class BatchWalker {
 public:
  BatchWalker(const Simulation& simulation, std::size_t moves, bool leaves_trail, const Trail* to_follow)
      : simulation_(simulation), sampler_(simulation, {leaves_trail ? &result_.trail : nullptr, to_follow}) {
    result_.samples.reserve(3 * moves);
  }

  MoveResult walk(std::size_t move) {
    if (simulation_.status(move) != MoveStatus::simulated) return unsimulated(move);
    const Sampler::Readings readings = sampler_.sample(move);
    const MoveResult result = result_from(move, readings);
    // A plan also slows some moves round an overload.
    constexpr std::size_t kMovesPastOverload = 8;
    if (result.load > 1) near_overload_until_ = move + kMovesPastOverload;
    if (result.sample_count > 0 &&
        (result.load > kClearOfLimit || sampler_.may_speed_up() || move < near_overload_until_)) {
      result_.trail.keep(move);
    } else {
      result_.trail.drop();
    }
    return result;
  }

  MoveResult prove(std::size_t move, const EarlierResults& earlier) {
    if (stands(move, earlier)) {
      const std::span<const Sample> known = earlier.analysis.samples_of(earlier.moves[move]);
      result_.samples.insert(result_.samples.end(), known.begin(), known.end());
      return earlier.analysis.moves[earlier.moves[move]];
    }
    if (simulation_.status(move) != MoveStatus::simulated) return unsimulated(move);
    return result_from(move, sampler_.sample_for_proof(move));
  }

  BatchResult take_result() { return std::move(result_); }

 private:
  MoveResult unsimulated(std::size_t move) const {
    return {.checked = simulation_.status(move) == MoveStatus::in_air};
  }

  MoveResult result_from(std::size_t move, const Sampler::Readings& readings) {
    MoveResult result =
        result_of(simulation_.job(), simulation_.program().moves[move], readings.in_order, result_.samples);
    result.bounded = readings.is_bounded;
    return result;
  }

  /// Whether the earlier result of a move may stand in a proof.
  bool stands(std::size_t move, const EarlierResults& earlier) {
    const std::vector<std::uint32_t>& same = earlier.moves;
    if (same[move] == EarlierResults::kChanged) return false;
    // A move may start with the last reading of the one before.
    if (earlier.is_proven) return move == 0 || same[move - 1] != EarlierResults::kChanged;
    const MoveResult& result = earlier.analysis.moves[same[move]];
    return result.load <= kClearOfLimit && (result.bounded || sampler_.is_bounded_within_limits(move));
  }

  const Simulation& simulation_;
  BatchResult result_;
  Sampler sampler_;
  std::size_t near_overload_until_ = 0;
};

/// `walk_move` is given a walker and a move.
template <typename WalkMove>
Analysis walk_batches(const Simulation& simulation, const Batches& batches, const RunControl& control,
                      std::vector<Trail>* trails, std::span<const Trail> to_follow,
                      const WalkMove& walk_move) {
  Analysis result;
  result.moves.resize(simulation.program().moves.size());
  // Alike samples are stored as one, so this is nearly always enough. What is not used is not touched.
  result.samples.reserve(2 * batches.expected_samples);
  std::mutex mutex;
  std::map<std::size_t, BatchResult> waiting;
  std::size_t stored = 0;
  std::size_t trail_bytes = 0;
  parallel_for(batches.ends.size(), control.threads, [&](std::size_t batch) {
    const std::size_t first = batch > 0 ? batches.ends[batch - 1] : 0;
    BatchWalker walker(simulation, batches.ends[batch] - first, trails != nullptr,
                       to_follow.empty() ? nullptr : &to_follow[batch]);
    for (std::size_t move = first; move < batches.ends[batch]; ++move)
      result.moves[move] = walk_move(walker, move);
    BatchResult found = walker.take_result();
    const std::lock_guard lock(mutex);
    // A batch is stored as soon as all before it are. So the samples lie in order, and are never held twice.
    waiting.emplace(batch, std::move(found));
    for (; waiting.contains(stored); waiting.erase(stored++)) {
      auto& [samples, trail] = waiting[stored];
      result.samples.insert(result.samples.end(), samples.begin(), samples.end());
      trail_bytes += trail.bytes();
      // A copy has no room to spare.
      if (trails != nullptr) trails->push_back(trail_bytes <= kMostTrailBytes ? trail : Trail{});
    }
    const double done =
        static_cast<double>(stored + waiting.size()) / static_cast<double>(batches.ends.size());
    if (control.progress && !control.progress(done)) throw Cancelled();
  });
  std::uint32_t first_sample = 0;
  for (MoveResult& move : result.moves)
    move.first_sample = std::exchange(first_sample, first_sample + move.sample_count);
  return result;
}

}  // namespace

Analysis walk(const Simulation& simulation, const Batches& batches, const RunControl& control,
              std::vector<Trail>* trails) {
  return walk_batches(simulation, batches, control, trails, {},
                      [](BatchWalker& walker, std::size_t move) { return walker.walk(move); });
}

Analysis prove(const Simulation& rewritten, const FirstPass& first, const EarlierResults& earlier,
               const RunControl& control) {
  Batches batches = first.batches;
  const std::span<const gcode::MoveOrigin> origins = rewritten.origins();
  for (std::size_t& end : batches.ends)
    end = std::ranges::lower_bound(origins, end, {}, &gcode::MoveOrigin::move) - origins.begin();
  return walk_batches(rewritten, batches, control, nullptr, first.trails,
                      [&](BatchWalker& walker, std::size_t move) { return walker.prove(move, earlier); });
}

}  // namespace grainforce
