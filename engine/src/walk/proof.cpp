#include "walk/proof.hpp"

#include <mutex>
#include <utility>

#include "base/parallel.hpp"
#include "walk/sampler.hpp"

namespace grainforce {
namespace {

bool is_clear_of_limits(const MoveResult& result) { return result.load <= kClearOfLimit && result.bounded; }

}  // namespace

Proof::Proof(const Analysis& before, Batches batches, std::vector<Trail> trails)
    : before_(before),
      batches_(std::move(batches)),
      trails_(std::move(trails)),
      walked_{.samples = before.samples} {}

void Proof::check(const Simulation& rewritten, std::span<const std::uint32_t> same,
                  const RunControl& control) {
  const bool is_first = walked_.moves.empty();
  const std::vector<MoveResult> last = std::exchange(walked_.moves, std::vector<MoveResult>(same.size()));
  const std::vector<MoveResult>& earlier = is_first ? before_.moves : last;
  const auto stands = [&](std::size_t move) {
    if (same[move] == kChanged) return false;
    // A move may start with the last reading of the one before.
    if (!is_first) return move == 0 || same[move - 1] != kChanged;
    return is_clear_of_limits(earlier[same[move]]);
  };
  const auto was_clear_when_faster = [&](std::size_t move) {
    const std::uint32_t whole = rewritten.origin(move).move;
    return is_clear_of_limits(before_.moves[whole]) &&
           rewritten.program().moves[move].feed_mm_min <= rewritten.original_program().moves[whole].feed_mm_min;
  };
  const auto first_piece_of = [origins = rewritten.origins()](std::size_t move) -> std::size_t {
    return std::ranges::lower_bound(origins, move, {}, &gcode::MoveOrigin::move) - origins.begin();
  };
  std::mutex mutex;
  double done = 0;
  parallel_for(batches_.size(), control.threads, [&](std::size_t batch) {
    const std::size_t first = first_piece_of(batches_[batch].first);
    const std::size_t end = first_piece_of(batches_[batch].end);
    // A correction touches few moves, so the trail's memory is better used again.
    const Trail trail = std::move(trails_[batch]);
    Sampler sampler(rewritten, {.to_follow = &trail});
    std::vector<Sample> samples;
    for (std::size_t move = first; move < end; ++move)
      walked_.moves[move] = stands(move) ? earlier[same[move]] : was_clear_when_faster(move) ? sampler.result(move, samples) : sampler.result_for_proof(move, samples);
    const std::lock_guard lock(mutex);
    const std::uint32_t first_sample = walked_.samples.add(samples);
    for (std::size_t move = first; move < end && !samples.empty(); ++move)
      walked_.moves[move].first_sample += stands(move) ? 0 : first_sample;
    if (control.progress && !control.progress(++done / static_cast<double>(batches_.size())))
      throw Cancelled();
  });
}

}  // namespace grainforce
