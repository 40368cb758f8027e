#include <utility>

#include "batch.hpp"
#include "grainfield/glued.hpp"

namespace grainforce::grainfield {
namespace {

class PlyField final : public Field {
 public:
  PlyField(std::shared_ptr<const Field> face, const Plies& plies)
      : face_(std::move(face)),
        top_mm_(plies.top_mm),
        thickness_mm_(plies.thickness_mm),
        crossed_(plies.crossed.begin(), plies.crossed.end()) {}

  void sample(const Points& points, const Wood& wood) const override {
    face_->sample(points, wood);
    const auto top_mm = static_cast<float>(top_mm_);
    const auto plies_per_mm = static_cast<float>(1 / thickness_mm_);
    const auto last = static_cast<float>(crossed_.size() - 1);
    const float* crossed = crossed_.data();
#pragma omp simd
    for (std::size_t i = 0; i < points.count; ++i) {
      float ply = (top_mm - points.z[i]) * plies_per_mm;
      ply = ply > 0 ? ply : 0;
      ply = ply < last ? ply : last;
      const float turn = crossed[static_cast<int>(ply)];
      const float x = wood.fibre_x[i];
      const float y = wood.fibre_y[i];
      wood.fibre_x[i] = (1 - turn) * x - turn * y;
      wood.fibre_y[i] = (1 - turn) * y + turn * x;
    }
  }

  double feature_size_mm(const Box& area) const override { return face_->feature_size_mm(area); }

  std::vector<double> layer_heights_mm() const override {
    std::vector<double> heights_mm;
    for (std::size_t ply = 1; ply < crossed_.size(); ++ply) {
      if (crossed_[ply] != crossed_[ply - 1]) heights_mm.push_back(top_mm_ - ply * thickness_mm_);
    }
    return merged_layers(*face_, std::move(heights_mm));
  }

 private:
  std::shared_ptr<const Field> face_;
  double top_mm_;
  double thickness_mm_;
  std::vector<float> crossed_;  ///< 0 or 1, so that the loop needs no branch.
};

}  // namespace

std::shared_ptr<const Field> with_plies(std::shared_ptr<const Field> face, const Plies& plies) {
  if (std::find(plies.crossed.begin(), plies.crossed.end(), true) == plies.crossed.end()) return face;
  return std::make_shared<PlyField>(std::move(face), plies);
}

}  // namespace grainforce::grainfield
