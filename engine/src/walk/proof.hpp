#pragma once

#include <cstdint>
#include <deque>
#include <span>
#include <vector>

#include "walk/walk.hpp"

namespace grainforce {

/// The proof that rewrites of a program hold their limits. It finds all that analyze() would near a limit,
/// and bounds the stretches that analyze() takes on trust. Results that stand are not copied until the end.
class Proof {
 public:
  static constexpr std::uint32_t kChanged = UINT32_MAX;

  /// Both must outlive it. `before` is the analysis of the first pass.
  Proof(const FirstPass& first, const Analysis& before);

  /// `same` has for each move the same move at the same feed in the rewrite checked last, or at first in the
  /// original; or else kChanged.
  void check(const Simulation& rewritten, std::span<const std::uint32_t> same, const RunControl& control);

  // These are of the rewrite that was checked last.
  const MoveResult& result_of(std::size_t move) const { return *found_[move].result; }
  std::span<const Sample> samples_of(std::size_t move) const {
    return {found_[move].samples, result_of(move).sample_count};
  }
  /// Its whole analysis, but for the finish.
  Analysis concluded(const Simulation& rewritten, int threads) const;

 private:
  struct Found {
    const MoveResult* result;
    const Sample* samples;
  };
  struct Fresh {
    std::vector<MoveResult> results;
    std::vector<Sample> samples;
  };

  const FirstPass& first_;
  std::vector<Found> found_;
  std::deque<Fresh> fresh_;  ///< Of each batch in each check.
};

}  // namespace grainforce
