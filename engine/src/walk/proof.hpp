#pragma once

#include <cstdint>
#include <utility>
#include <vector>

#include "walk/walk.hpp"

namespace grainforce {

/// The proof that rewrites of a program hold their limits. It finds all that analyze() would near a limit,
/// and bounds the stretches that analyze() takes on trust.
class Proof {
 public:
  /// All are from the first pass. `before` must outlive it.
  Proof(const Analysis& before, Batches batches, std::vector<Trail> trails);

  /// Only what differs from the rewrite checked last, or at first from the original, is walked.
  void check(const Simulation& rewritten, const RunControl& control);

  /// The moves and samples of the rewrite that was checked last, as from walk().
  const Analysis& walked() const& { return walked_; }
  Analysis walked() && { return std::move(walked_); }

 private:
  /// The part of an original move that a result is for.
  struct Piece {
    std::uint32_t move;
    float from_t, to_t;

    static Piece of(const gcode::MoveOrigin& origin) {
      return {origin.move, static_cast<float>(origin.from_t), static_cast<float>(origin.to_t)};
    }
    bool operator==(const Piece&) const = default;
    bool starts_before(const Piece& other) const {
      return std::pair(move, from_t) < std::pair(other.move, other.from_t);
    }
  };

  void take_from_original(const Simulation& rewritten);
  void follow_new_pieces(const Simulation& rewritten);

  const Analysis& before_;
  const Batches batches_;
  std::vector<Trail> trails_;
  // These three go move by move.
  Analysis walked_;
  std::vector<Piece> pieces_;
  std::vector<float> feeds_mm_min_;  ///< At which each result holds; negative where it holds at none.
};

}  // namespace grainforce
