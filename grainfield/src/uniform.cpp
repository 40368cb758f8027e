#include "grainfield/field.hpp"

namespace grainforce::grainfield {
namespace {

class UniformField final : public Field {
 public:
  UniformField(Vec3 direction, double density_kg_m3)
      : fibre_(normalized(direction)), density_kg_m3_(density_kg_m3) {}

  void sample(const Points& points, const Wood& wood) const override {
    std::fill_n(wood.fibre_x, points.count, static_cast<float>(fibre_.x));
    std::fill_n(wood.fibre_y, points.count, static_cast<float>(fibre_.y));
    std::fill_n(wood.fibre_z, points.count, static_cast<float>(fibre_.z));
    std::fill_n(wood.density_kg_m3, points.count, static_cast<float>(density_kg_m3_));
  }
  double feature_size_mm(const Box& /*area*/) const override { return kInfinity; }
  std::vector<double> layer_heights_mm() const override { return {}; }

 private:
  Vec3 fibre_;
  double density_kg_m3_;
};

}  // namespace

std::shared_ptr<const Field> uniform_field(Vec3 direction, double density_kg_m3) {
  return std::make_shared<UniformField>(direction, density_kg_m3);
}

}  // namespace grainforce::grainfield
