#pragma once

#include <span>
#include <vector>

#include "walk/coarse_readings.hpp"
#include "walk/reader.hpp"

namespace grainforce {

/// No reading is so far off that a load below this share of its limit could be over it.
inline constexpr float kClearOfLimit = 0.9F;

/// Decides where on a move to read the cut. Between two readings it takes a bound: the loads with every part
/// of the cutter engaged that meets wood anywhere on the way. Where the bound stands above the readings, it
/// halves the stretch until the peak is found.
class Sampler {
 public:
  Sampler(const Simulation& simulation, Trails trails)
      : simulation_(simulation), reader_(simulation, trails), coarse_readings_(simulation, reader_) {}

  /// Adds the move's samples. Steady stretches are taken on trust, and some of a long program's short moves.
  MoveResult result(std::size_t move, std::vector<Sample>& samples);
  /// From the same readings and more: nothing is taken on trust that a lower feed could cure.
  MoveResult result_for_proof(std::size_t move, std::vector<Sample>& samples);
  /// Whether bounds alone, with no reading, show that the move holds its limits.
  bool is_bounded_within_limits(std::size_t move);

 private:
  bool is_long_program() const;
  bool select(std::size_t move);
  bool sample(std::size_t move);
  MoveResult result_of_readings(std::size_t move, std::vector<Sample>& samples) const;
  bool can_bound(double from_t, double to_t) const;
  std::size_t count_like_stretches(std::span<const Reading> readings) const;
  bool jumps(const Reading& before, const Reading& after) const;
  bool may_hide_peak(const Peaks& bound, const Reading& before, const Reading& after) const;
  bool may_swing(const Peaks& bound, const Reading& before, const Reading& after) const;
  bool is_graze(const Reading& bound, double stretch_mm) const;
  bool bound_will_do(const Peaks& bound, const Reading& before, const Reading& after) const;
  void refine(const Reading& before, const Reading& after, Peaks bound);
  bool is_bounded_within_limits(std::span<const double> stations);

  const Simulation& simulation_;
  Reader reader_;
  CoarseReadings coarse_readings_;
  bool is_among_short_moves_ = false;
  bool seeks_overloads_only_ = false;
  std::vector<double> stations_;
  std::vector<Reading> readings_;
  std::vector<Reading> unproven_;
  Peaks largest_;   ///< On this move.
  Peaks heaviest_;  ///< On the moves before it, with this tool and in this operation.
};

}  // namespace grainforce
