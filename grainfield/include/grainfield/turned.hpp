#pragma once

#include <memory>

#include "base/turning.hpp"
#include "grainfield/field.hpp"

namespace grainforce::grainfield {

/// The wood of a stock that stands at an angle, as the machine sees it. Its layers are not level then, so
/// they count as features.
class TurnedField : public Field {
 public:
  TurnedField(std::shared_ptr<const Field> field, const StockAxis& axis);

  /// A field that changes is for one thread alone.
  void turn_to(Rotation angle) { angle_ = angle; }

  void sample(const Points& points, const Wood& wood) const override;
  double feature_size_mm(const Box& area) const override;
  std::vector<double> layer_heights_mm() const override { return {}; }

 protected:
  std::shared_ptr<const Field> field_;
  StockAxis axis_;
  Rotation angle_;
  double layer_mm_ = kInfinity;
};

/// The wood of a board that has been turned over.
std::shared_ptr<const Field> turned_over(std::shared_ptr<const Field> field, const StockAxis& axis);

}  // namespace grainforce::grainfield
