#pragma once

#include "kernel/kernel.hpp"
#include "kernel/model.hpp"

namespace grainforce::forcemodel {

/// The way to the loads for any law and any wood: the engaged surface is divided into small elements.
class LoadsByElements {
 public:
  explicit LoadsByElements(const Model& model) : model_(model) {}

  /// `hand` is 1 under M3, -1 under M4. The wood changes over `feature_mm`.
  void place(const geometry::Engagement& engagement, float hand, float feature_mm);
  Loads loads_at(double feed_mm_min, double rpm);

 private:
  Vec3 trial_fibre(float turn_rad) const;
  void turn_fibre(float turn_rad);
  kernel::ForceSums sums_for(const EdgeConditions& conditions);
  float fibre_deg(float turn_rad) const;
  float largest_chip_share() const;

  const Model& model_;
  Elements elements_;
  kernel::Orientation orientation_;
  kernel::WoodSummary wood_;
  Vec3 direction_;
  float hand_ = 1;
  bool seeks_worst_fibre_ = false;
  Levers levers_;
};

}  // namespace grainforce::forcemodel
