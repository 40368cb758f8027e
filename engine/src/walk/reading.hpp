#pragma once

#include <array>
#include <optional>

#include "engine/analysis.hpp"
#include "walk/feed_range.hpp"
#include "walk/simulation.hpp"

namespace grainforce {

/// All that is known of one place on a move.
struct Reading {
  double t = 0;
  Sample sample;
  forcemodel::Loads loads;
  float edge_mm_rad = 0;    ///< The engaged length of edge times its angle.
  float radius_mm = 0;      ///< The largest that is engaged.
  float force_load = 0;     ///< Sample::load, but for the limit on the chip.
  float sideways_load = 0;  ///< Likewise for the limits on force, stress and deflection alone.
  /// Where several teeth cut at once, about how much of their force cancels. 1 in a plain plunge.
  std::optional<float> cancelled_share;
  bool is_at_sharp_turn = false;
  bool is_bound = false;    ///< It is of a stretch, and counts toward the peaks but not the sums.
  bool is_trusted = false;  ///< No bound was taken of the stretch that ends here.
  bool is_clear = false;    ///< That stretch is known to meet no wood.
};

inline float engaged_deg(const Sample& sample) { return sample.engaged_to_deg - sample.engaged_from_deg; }

/// The largest values of some readings, or a bound on them.
struct Peaks {
  float power_w = 0;
  float force_n = 0;
  float load = 0;
  float section_mm2 = 0;
  float edge_mm_rad = 0;
  std::optional<float> cancelled_share;

  static Peaks of(const Reading& reading) {
    return {reading.sample.power_w,    reading.sample.peak_force_n, reading.sample.load,
            reading.loads.section_mm2, reading.edge_mm_rad,         reading.cancelled_share};
  }
  void include(const Peaks& other) {
    *this = {std::max(power_w, other.power_w),
             std::max(force_n, other.force_n),
             std::max(load, other.load),
             std::max(section_mm2, other.section_mm2),
             std::max(edge_mm_rad, other.edge_mm_rad),
             std::max(cancelled_share, other.cancelled_share)};
  }
};

/// Holds engagements on one move against the limits. Each thread needs its own.
class Reader {
 public:
  Reader(const Simulation& simulation, Trails trails);

  void select(std::size_t move);
  MoveSimulator& simulator() { return simulator_; }
  const MoveSimulator& simulator() const { return simulator_; }
  const FeedRange& feeds() const { return feeds_; }
  /// The highest feed that the move may get, over its own.
  double headroom() const {
    return simulator_.move().rapid ? 1 : feeds_.highest_mm_min / simulator_.move().feed_mm_min;
  }
  double length_mm() const { return length_mm_; }
  double spacing_mm() const { return spacing_mm_; }  ///< Of its stations.

  /// A bound on the loads over a stretch, at the programmed feed. It has no allowed feeds yet.
  Reading bound(double from_t, double to_t) {
    bounded_ = simulator_.engagement_over(from_t, to_t);
    measure(bounded_);
    return recalled(0.5 * (from_t + to_t));
  }
  /// Makes a reading of the bound that was taken last.
  Reading read_bound(double t) { return completed(bounded_, t); }
  Reading read(const geometry::Engagement& engagement, double t) {
    measure(engagement);
    return completed(engagement, t);
  }

 private:
  /// In even wood like engagements read alike, and a flat cutter meets the same few again and again.
  struct Known {
    Reading reading;
    float heading_deg;
    bool has_feeds;
  };
  static constexpr std::size_t kKnownSlots = 1024;

  void measure(const geometry::Engagement& engagement);
  Reading completed(const geometry::Engagement& engagement, double t);
  Reading recalled(double t) const;
  std::uint64_t key_of(const geometry::Engagement& engagement, float heading_rad) const;
  std::uint64_t exact_key_of(const geometry::Engagement& engagement, double feed_mm_min) const;
  forcemodel::Loads loads_of(const geometry::Engagement& engagement);
  Reading evaluate(const geometry::Engagement& engagement);
  void solve_feeds(const geometry::Engagement& engagement, Reading& reading);

  const Job& job_;
  const bool is_even_throughout_;
  const bool has_layers_;
  const Trails trails_;
  MoveSimulator simulator_;
  FeedRange feeds_;
  double length_mm_ = 0;
  double spacing_mm_ = 0;
  forcemodel::LoadEvaluator* evaluator_ = nullptr;  ///< At the place measured last, if it has been there.
  geometry::Engagement bounded_;
  std::uint64_t move_key_ = 0;  ///< Of all else that a reading depends on; 0 where none is worth keeping.
  std::array<std::uint64_t, kKnownSlots> keys_{};
  std::array<std::uint16_t, kKnownSlots> places_{};  ///< Into known_, from 1.
  std::vector<Known> known_{1};                      ///< The first is for what is not kept.
  std::size_t last_ = 0;
  float last_heading_deg_ = 0;
  const Tool* tool_ = nullptr;  ///< These two are for it.
  std::array<double, kLimitCount> per_allowed_{};
  double edge_chip_mm_ = 0;
};

}  // namespace grainforce
