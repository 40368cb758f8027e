#pragma once

#include <span>
#include <vector>

#include "engine/analysis.hpp"
#include "walk/engagement_size.hpp"
#include "walk/feed_range.hpp"
#include "walk/simulation.hpp"
#include "walk/workload.hpp"

namespace grainforce {

/// Finds the loads along moves by one rule, which docs/sampling.md argues. Take a stretch of a move, and
/// bound its loads from above. If the bound is close to the readings at the stretch's ends, keep it.
/// Otherwise divide the stretch. Each thread needs its own.
class MoveWalker {
 public:
  MoveWalker(const Simulation& simulation, WorkBudget& budget);

  /// The move's stretches are added to stretches(), and numbered by their places there.
  MoveResult walk(std::size_t move);
  std::span<const Stretch> stretches() const { return stretches_; }

 private:
  /// Loads at the programmed feed, and the largest share of a limit among them.
  struct Reading {
    forcemodel::Loads loads;
    double load = 0;
    Limit limit = Limit::power;
  };

  void take(double from_t, double to_t);
  double try_to_keep(double from_t, double to_t);
  double unevenness(const geometry::StretchEngagement& found, double least_share, double length_mm,
                    double radius_mm);
  bool differs_at_ends(const geometry::StretchEngagement& found);
  double include_ends(const geometry::StretchEngagement& found, bool may_divide, Stretch& stretch);
  void pay_for(const geometry::StretchEngagement& found, std::size_t sweeps_tried);
  double wood_feature_mm(const geometry::StretchEngagement& found, double radius_mm);
  Reading read(const geometry::Engagement& engagement);
  Reading reading_of(const forcemodel::Loads& loads) const;
  static Reading higher_of(const Reading& a, const Reading& b);
  bool is_slight(const Reading& bound) const;
  EngagementSize size_of(const geometry::Engagement& engagement) const;
  bool may_set_feed(double load) const;
  double looseness(const Reading& bound, const Reading& reading) const;
  void add_air(double from_t, double to_t);
  void add_to_sums(const forcemodel::Loads& loads, double removed_mm3, double power_w_mm);
  void include(const Reading& bound, Stretch& stretch);
  MoveResult result(std::size_t first_stretch);

  const Simulation& simulation_;
  const Job& job_;
  const bool has_layers_;
  const forcemodel::ValidRange valid_;
  WorkBudget& budget_;
  MoveSimulator simulator_;
  std::vector<Stretch> stretches_;
  std::size_t unpaid_work_ = 0;

  // Of the move in hand.
  const Tool* tool_ = nullptr;
  double edge_chip_mm_ = 0, lag_rad_mm_ = 0, slight_ = 0;
  double length_mm_ = 0, top_mm_ = 0;
  double next_mm_ = 0;  ///< On a turning stock, a longer stretch would only be divided.
  FeedRange feeds_;
  Reading highest_;  ///< Each load's own highest reading.
  float chip_mm_ = 0;
  struct Sums {
    double removed_mm3 = 0, energy_j = 0, mass_kg_mm3_m3 = 0;
    std::array<double, kRangeChecks> outside_range_mm3{};
  } sums_;
};

}  // namespace grainforce
