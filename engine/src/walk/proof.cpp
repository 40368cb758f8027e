#include "walk/proof.hpp"

#include <mutex>
#include <utility>

#include "base/parallel.hpp"
#include "walk/machine_time.hpp"
#include "walk/sampler.hpp"

namespace grainforce {

Proof::Proof(const FirstPass& first, const Analysis& before) : first_(first) {
  found_.reserve(before.moves.size());
  for (const MoveResult& result : before.moves)
    found_.push_back({&result, before.samples.data() + result.first_sample});
}

void Proof::check(const Simulation& rewritten, std::span<const std::uint32_t> same,
                  const RunControl& control) {
  const std::vector<Found> earlier = std::exchange(found_, std::vector<Found>(same.size()));
  const std::vector<std::size_t>& ends = first_.batches.ends;
  const std::size_t first_fresh = fresh_.size();
  fresh_.resize(first_fresh + ends.size());
  const auto stands = [&](std::size_t move) {
    if (same[move] == kChanged) return false;
    // A move may start with the last reading of the one before.
    if (first_fresh > 0) return move == 0 || same[move - 1] != kChanged;
    const MoveResult& result = *earlier[same[move]].result;
    return result.load <= kClearOfLimit && result.bounded;
  };
  const auto first_piece_of = [origins = rewritten.origins()](std::size_t move) -> std::size_t {
    return std::ranges::lower_bound(origins, move, {}, &gcode::MoveOrigin::move) - origins.begin();
  };
  std::mutex mutex;
  double done = 0;
  parallel_for(ends.size(), control.threads, [&](std::size_t batch) {
    const std::size_t first = first_piece_of(batch > 0 ? ends[batch - 1] : 0);
    const std::size_t end = first_piece_of(ends[batch]);
    Sampler sampler(rewritten, {.to_follow = &first_.trails[batch]});
    Fresh growing;
    for (std::size_t move = first; move < end; ++move) {
      if (!stands(move)) growing.results.push_back(sampler.result_for_proof(move, growing.samples));
    }
    // A copy has no room to spare.
    const Fresh& fresh = fresh_[first_fresh + batch] = growing;
    Found next{fresh.results.data(), fresh.samples.data()};
    for (std::size_t move = first; move < end; ++move) {
      found_[move] = stands(move)
                         ? earlier[same[move]]
                         : std::exchange(next, {next.result + 1, next.samples + next.result->sample_count});
    }
    const std::lock_guard lock(mutex);
    if (control.progress && !control.progress(++done / static_cast<double>(ends.size()))) throw Cancelled();
  });
}

Analysis Proof::concluded(const Simulation& rewritten, int threads) const {
  Analysis analysis;
  std::vector<float> times_s;
  const auto collect_samples = [&] {
    std::size_t count = 0;
    for (const Found found : found_) count += found.result->sample_count;
    analysis.samples.reserve(count);
    for (std::size_t move = 0; move < found_.size(); ++move) {
      for (const Sample& sample : samples_of(move)) analysis.samples.push_back(sample);
    }
  };
  const auto collect_moves = [&] {
    analysis.moves.reserve(found_.size());
    std::uint32_t first_sample = 0;
    for (const Found found : found_)
      analysis.moves.emplace_back(*found.result).first_sample =
          std::exchange(first_sample, first_sample + found.result->sample_count);
  };
  parallel_tasks(threads,
                 {[&] { times_s = move_times_s(rewritten.program().moves, rewritten.job().machine); },
                  collect_samples, collect_moves});
  return summed_up(std::move(analysis), rewritten, times_s, threads);
}

}  // namespace grainforce
