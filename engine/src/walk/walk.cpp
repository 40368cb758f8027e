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
  // A plan also slows some moves round one that is too fast.
  constexpr std::size_t kMovesSlowedAfter = 8;
  const bool may_speed_up = simulation.job().feed.max_factor > 1;
  BatchResult found;
  found.samples.reserve(3 * results.size());
  Sampler sampler(simulation, {.to_leave = is_for_proof ? &found.trail : nullptr});
  std::size_t slowed_until = 0;
  for (std::size_t move = first; move < first + results.size(); ++move) {
    MoveResult& result = results[move - first] = sampler.result(move, found.samples);
    if (!is_for_proof) continue;
    if (result.load > 1 || exceeds_axis_rate(simulation.job().machine, simulation.program().moves[move]))
      slowed_until = move + kMovesSlowedAfter;
    const bool is_near_limit = result.load > kClearOfLimit || may_speed_up;
    // This part of the proof is quickest now, with the move's neighbourhood at hand.
    if (!is_near_limit) result.bounded = result.bounded || sampler.is_bounded_within_limits(move);
    if (is_near_limit || move < slowed_until) {
      found.trail.keep(move);
    } else {
      found.trail.drop();
    }
  }
  found.trail = found.trail.finished();
  return found;
}

}  // namespace

Analysis walk(const Simulation& simulation, const Batches& batches, const RunControl& control,
              std::vector<Trail>* trails) {
  Analysis result;
  result.moves.resize(simulation.program().moves.size());
  std::mutex mutex;
  std::map<std::size_t, Trail> waiting;
  std::size_t stored = 0;
  std::size_t trail_bytes = 0;
  parallel_for(batches.size(), control.threads, [&](std::size_t batch) {
    const auto [first, end] = batches[batch];
    const std::span<MoveResult> moves = std::span(result.moves).subspan(first, end - first);
    BatchResult found = walk_batch(simulation, first, moves, trails != nullptr);
    const std::lock_guard lock(mutex);
    const std::uint32_t first_sample = result.samples.add(found.samples);
    for (MoveResult& move : moves) move.first_sample += first_sample;
    // Trails are taken in order, so that the same ones are kept on any number of threads.
    waiting.emplace(batch, std::move(found.trail));
    for (; waiting.contains(stored); waiting.erase(stored++)) {
      trail_bytes += waiting[stored].bytes();
      if (trails != nullptr)
        trails->push_back(trail_bytes <= kMostTrailBytes ? std::move(waiting[stored]) : Trail{});
    }
    const double done = static_cast<double>(stored + waiting.size()) / static_cast<double>(batches.size());
    if (control.progress && !control.progress(done)) throw Cancelled();
  });
  return result;
}

}  // namespace grainforce
