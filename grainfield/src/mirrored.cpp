#include "grainfield/mirrored.hpp"

#include <array>
#include <functional>
#include <utility>

#include "batch.hpp"

namespace grainforce::grainfield {
namespace {

class MirroredField final : public Field {
 public:
  explicit MirroredField(std::shared_ptr<const Field> field) : field_(std::move(field)) {}

  void sample(const Points& points, const Wood& wood) const override {
    for_each_chunk(points, wood, [this](Points part, const Wood& out) {
      std::array<float, kChunkPoints> z;
      std::transform(part.z, part.z + part.count, z.begin(), std::negate());
      part.z = z.data();
      field_->sample(part, out);
      std::transform(out.fibre_z, out.fibre_z + part.count, out.fibre_z, std::negate());
    });
  }

  double feature_size_mm(const Box& area) const override {
    return field_->feature_size_mm(
        {{area.min.x, area.min.y, -area.max.z}, {area.max.x, area.max.y, -area.min.z}});
  }

  std::vector<double> layer_heights_mm() const override {
    std::vector<double> heights_mm = field_->layer_heights_mm();
    std::reverse(heights_mm.begin(), heights_mm.end());
    for (double& height_mm : heights_mm) height_mm = -height_mm;
    return heights_mm;
  }

 private:
  std::shared_ptr<const Field> field_;
};

}  // namespace

std::shared_ptr<const Field> mirrored_in_z(std::shared_ptr<const Field> field) {
  return std::make_shared<MirroredField>(std::move(field));
}

}  // namespace grainforce::grainfield
