#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "walk/walk.hpp"

namespace grainforce {

/// The proof that rewrites of a program hold their limits. It finds all that analyze() would near a limit,
/// and bounds the stretches that analyze() takes on trust.
class Proof {
 public:
  static constexpr std::uint32_t kChanged = UINT32_MAX;

  /// All are from the first pass. `before` must outlive it.
  Proof(const Analysis& before, Batches batches, std::vector<Trail> trails);

  /// `same` has for each move the same move at the same feed in the rewrite checked last, or at first in the
  /// original; or else kChanged.
  void check(const Simulation& rewritten, std::span<const std::uint32_t> same, const RunControl& control);

  /// The moves and samples of the rewrite that was checked last, as from walk().
  const Analysis& walked() const& { return walked_; }
  Analysis walked() && { return std::move(walked_); }

 private:
  const Analysis& before_;
  const Batches batches_;
  std::vector<Trail> trails_;
  Analysis walked_;
};

}  // namespace grainforce
