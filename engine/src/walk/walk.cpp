#include "walk/walk.hpp"

#include <map>
#include <mutex>
#include <utility>

#include "base/parallel.hpp"
#include "walk/sampler.hpp"

namespace grainforce {
namespace {

/// Past this, the proof finds the engagements again.
constexpr std::size_t kMostTrailBytes = std::size_t{48} << 20;

struct BatchResult {
  std::vector<Sample> samples;
  Trail trail;
};

/// Walks some consecutive moves.
BatchResult walk_batch(const Simulation& simulation, std::size_t first, std::span<MoveResult> results,
                       bool is_for_proof) {
  // A plan also slows some moves round an overload.
  constexpr std::size_t kMovesPastOverload = 8;
  const bool may_speed_up = simulation.job().feed.max_factor > 1;
  BatchResult found;
  found.samples.reserve(3 * results.size());
  Sampler sampler(simulation, {.to_leave = is_for_proof ? &found.trail : nullptr});
  std::size_t near_overload_until = 0;
  for (std::size_t move = first; move < first + results.size(); ++move) {
    MoveResult& result = results[move - first] = sampler.result(move, found.samples);
    if (!is_for_proof) continue;
    if (result.load > 1) near_overload_until = move + kMovesPastOverload;
    if (result.load > kClearOfLimit || may_speed_up || move < near_overload_until) {
      found.trail.keep(move);
      continue;
    }
    // This part of the proof is quickest now, with the move's neighbourhood at hand.
    result.bounded = result.bounded || sampler.is_bounded_within_limits(move);
    found.trail.drop();
  }
  found.trail = found.trail.finished();
  return found;
}

}  // namespace

Analysis walk(const Simulation& simulation, const Batches& batches, const RunControl& control,
              std::vector<Trail>* trails) {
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
    BatchResult found =
        walk_batch(simulation, first, std::span(result.moves).subspan(first, batches.ends[batch] - first),
                   trails != nullptr);
    const std::lock_guard lock(mutex);
    // A batch is stored as soon as all before it are. So the samples lie in order, and are never held twice.
    waiting.emplace(batch, std::move(found));
    for (; waiting.contains(stored); waiting.erase(stored++)) {
      auto& [samples, trail] = waiting[stored];
      result.samples.insert(result.samples.end(), samples.begin(), samples.end());
      trail_bytes += trail.bytes();
      if (trails != nullptr) trails->push_back(trail_bytes <= kMostTrailBytes ? std::move(trail) : Trail{});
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

}  // namespace grainforce
