#include "grainfield/turned.hpp"

#include <array>
#include <utility>

#include "batch.hpp"

namespace grainforce::grainfield {
namespace {

class TurnedOverField final : public TurnedField {
 public:
  TurnedOverField(std::shared_ptr<const Field> field, const StockAxis& axis)
      : TurnedField(std::move(field), axis) {
    angle_ = Rotation::of_deg(180);
    layer_mm_ = kInfinity;
  }

  std::vector<double> layer_heights_mm() const override {
    std::vector<double> heights_mm = field_->layer_heights_mm();
    std::reverse(heights_mm.begin(), heights_mm.end());
    for (double& height_mm : heights_mm) height_mm = 2 * axis_.through.z - height_mm;
    return heights_mm;
  }
};

}  // namespace

TurnedField::TurnedField(std::shared_ptr<const Field> field, const StockAxis& axis)
    : field_(std::move(field)), axis_(axis) {
  constexpr double kWidestStepMm = 1;
  const std::vector<double> heights_mm = field_->layer_heights_mm();
  for (std::size_t i = 0; i < heights_mm.size(); ++i)
    layer_mm_ = std::min(layer_mm_, i == 0 ? kWidestStepMm : (heights_mm[i] - heights_mm[i - 1]) / 2);
}

void TurnedField::sample(const Points& points, const Wood& wood) const {
  for_each_chunk(points, wood, [this](const Points& part, const Wood& out) {
    std::array<float, kChunkPoints> x, y, z;
    for (std::size_t i = 0; i < part.count; ++i) {
      const Float3 own = to_float(axis_.turned(Vec3{part.x[i], part.y[i], part.z[i]}, angle_));
      std::tie(x[i], y[i], z[i]) = std::tie(own.x, own.y, own.z);
    }
    field_->sample({part.count, x.data(), y.data(), z.data()}, out);
    for (std::size_t i = 0; i < part.count; ++i) {
      const Float3 seen = to_float(
          axis_.turned_direction({out.fibre_x[i], out.fibre_y[i], out.fibre_z[i]}, angle_.reversed()));
      std::tie(out.fibre_x[i], out.fibre_y[i], out.fibre_z[i]) = std::tie(seen.x, seen.y, seen.z);
    }
  });
}

double TurnedField::feature_size_mm(const Box& area) const {
  return std::min(layer_mm_, field_->feature_size_mm(axis_.turned(area, angle_)));
}

std::shared_ptr<const Field> turned_over(std::shared_ptr<const Field> field, const StockAxis& axis) {
  return std::make_shared<TurnedOverField>(std::move(field), axis);
}

}  // namespace grainforce::grainfield
