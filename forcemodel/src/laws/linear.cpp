#include "forcemodel/law.hpp"

namespace grainforce::forcemodel {
namespace {

class LinearLaw final : public Law {
 public:
  LinearLaw(double kt_n_mm2, double ke_n_mm, double thrust_ratio)
      : kt_n_mm2_(static_cast<float>(kt_n_mm2)),
        ke_n_mm_(static_cast<float>(ke_n_mm)),
        thrust_ratio_(static_cast<float>(thrust_ratio)) {}

  std::string name() const override { return "linear"; }
  bool uses_grain() const override { return false; }
  ValidRange valid_range() const override { return {}; }

  void evaluate(const EdgeConditions& /*conditions*/, const EdgeElements& elements,
                const EdgeForces& forces) const override {
    for (std::size_t i = 0; i < elements.count; ++i) {
      const float tangential_n_mm = kt_n_mm2_ * elements.chip_mm[i] + ke_n_mm_;
      forces.tangential_n_mm[i] = tangential_n_mm;
      forces.thrust_n_mm[i] = thrust_ratio_ * tangential_n_mm;
    }
    std::fill_n(forces.back_n_mm, elements.count, 0.0F);
  }

 private:
  float kt_n_mm2_;
  float ke_n_mm_;
  float thrust_ratio_;
};

}  // namespace

std::shared_ptr<const Law> linear_law(double kt_n_mm2, double ke_n_mm, double thrust_ratio) {
  return std::make_shared<LinearLaw>(kt_n_mm2, ke_n_mm, thrust_ratio);
}

}  // namespace grainforce::forcemodel
