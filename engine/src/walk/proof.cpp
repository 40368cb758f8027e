#include "walk/proof.hpp"

#include <mutex>
#include <utility>

#include "base/parallel.hpp"
#include "walk/sampler.hpp"

namespace grainforce {
namespace {

constexpr float kNoFeed = -1;

bool is_clear_of_limits(const MoveResult& result) { return result.load <= kClearOfLimit && result.bounded; }

}  // namespace

Proof::Proof(const Analysis& before, Batches batches, std::vector<Trail> trails)
    : before_(before),
      batches_(std::move(batches)),
      trails_(std::move(trails)),
      walked_{.samples = before.samples} {}

void Proof::take_from_original(const Simulation& rewritten) {
  const std::size_t count = rewritten.origins().size();
  walked_.moves.reserve(count);
  pieces_.reserve(count);
  feeds_mm_min_.reserve(count);
  for (const gcode::MoveOrigin& origin : rewritten.origins()) {
    const MoveResult& result = walked_.moves.emplace_back(before_.moves[origin.move]);
    const bool stands = origin.from_t == 0 && origin.to_t == 1 && is_clear_of_limits(result);
    pieces_.push_back(Piece::of(origin));
    feeds_mm_min_.push_back(stands ? rewritten.original_program().moves[origin.move].feed_mm_min : kNoFeed);
  }
}

/// The writer joins pieces that a correction has given one feed.
void Proof::follow_new_pieces(const Simulation& rewritten) {
  const std::span<const gcode::MoveOrigin> origins = rewritten.origins();
  if (std::ranges::equal(pieces_, origins, {}, {}, Piece::of)) return;
  const std::vector<Piece> pieces = std::exchange(pieces_, std::vector<Piece>(origins.size()));
  const std::vector<float> feeds_mm_min =
      std::exchange(feeds_mm_min_, std::vector<float>(origins.size(), kNoFeed));
  const std::vector<MoveResult> results =
      std::exchange(walked_.moves, std::vector<MoveResult>(origins.size()));
  for (std::size_t i = 0, known = 0; i < origins.size(); ++i) {
    pieces_[i] = Piece::of(origins[i]);
    while (known + 1 < pieces.size() && pieces[known].starts_before(pieces_[i])) ++known;
    if (pieces[known] != pieces_[i]) continue;
    feeds_mm_min_[i] = feeds_mm_min[known];
    walked_.moves[i] = results[known];
  }
}

void Proof::check(const Simulation& rewritten, const RunControl& control) {
  const std::vector<gcode::Move>& moves = rewritten.program().moves;
  const bool is_first = pieces_.empty();
  if (is_first) {
    take_from_original(rewritten);
  } else {
    follow_new_pieces(rewritten);
  }
  std::vector<bool> is_stale(moves.size() + 1);
  for (std::size_t move = 0; move < moves.size(); ++move) {
    const auto feed_mm_min = static_cast<float>(moves[move].feed_mm_min);
    if (std::exchange(feeds_mm_min_[move], feed_mm_min) == feed_mm_min) continue;
    is_stale[move] = true;
    // A move may start with the last reading of the one before.
    is_stale[move + 1] = !is_first;
  }
  const auto was_clear_when_faster = [&](std::size_t move) {
    const std::uint32_t whole = rewritten.origin(move).move;
    return is_clear_of_limits(before_.moves[whole]) &&
           moves[move].feed_mm_min <= rewritten.original_program().moves[whole].feed_mm_min;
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
    for (std::size_t move = first; move < end; ++move) {
      if (!is_stale[move]) continue;
      walked_.moves[move] = was_clear_when_faster(move) ? sampler.result(move, samples)
                                                        : sampler.result_for_proof(move, samples);
    }
    const std::lock_guard lock(mutex);
    const std::uint32_t first_sample = walked_.samples.add(samples);
    for (std::size_t move = first; move < end && !samples.empty(); ++move)
      walked_.moves[move].first_sample += is_stale[move] ? first_sample : 0;
    if (control.progress && !control.progress(++done / static_cast<double>(batches_.size())))
      throw Cancelled();
  });
}

}  // namespace grainforce
