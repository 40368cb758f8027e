#include "batch.hpp"
#include "grainfield/stem.hpp"

namespace grainforce::grainfield {
namespace {

/// Within about this distance of the pith, where "around" has no meaning, the fibres straighten out.
constexpr double kPithRadiusMm = 3;

/// A fibre is `axis + spiral · around − taper · outward`, with the two slopes as tangents.
struct Stem {
  Float3 pith;
  Float3 axis;
  float taper = 0;
  float spiral = 0;
};

GRAINFIELD_WIDE_LOOP void stem_fibres(Stem stem, Points points, Wood wood) {
  const Float3 a = stem.axis;
  constexpr auto kPithSquared = static_cast<float>(kPithRadiusMm * kPithRadiusMm);
#pragma omp simd
  for (std::size_t i = 0; i < points.count; ++i) {
    const auto [x, y, z, along] = offset_from_line(points, i, stem.pith, a);
    // Scaled by the radius, so that one square root serves both the radius and the final length.
    const float squared = x * x + y * y + z * z;
    const float radius = std::sqrt(squared > kPithSquared ? squared : kPithSquared);
    const float fx = radius * a.x + stem.spiral * (a.y * z - a.z * y) - stem.taper * x;
    const float fy = radius * a.y + stem.spiral * (a.z * x - a.x * z) - stem.taper * y;
    const float fz = radius * a.z + stem.spiral * (a.x * y - a.y * x) - stem.taper * z;
    const float scale = 1 / std::sqrt(fx * fx + fy * fy + fz * fz);
    wood.fibre_x[i] = fx * scale;
    wood.fibre_y[i] = fy * scale;
    wood.fibre_z[i] = fz * scale;
  }
}

class LogField final : public Field {
 public:
  LogField(const Log& log, double density_kg_m3)
      : pith_(log.pith),
        axis_(normalized(log.axis)),
        stem_{to_float(pith_), to_float(axis_), static_cast<float>(log.taper_mm_m / 2000),
              static_cast<float>(std::tan(radians(log.spiral_deg)))},
        slope_rad_(std::atan(std::hypot(stem_.taper, stem_.spiral))),
        density_kg_m3_(static_cast<float>(density_kg_m3)) {}

  void sample(const Points& points, const Wood& wood) const override {
    stem_fibres(stem_, points, wood);
    std::fill_n(wood.density_kg_m3, points.count, density_kg_m3_);
  }

  /// The fibre leans from the axis by a fixed slope, toward a side that turns once round the pith.
  double feature_size_mm(const Box& area) const override {
    if (slope_rad_ == 0) return kInfinity;
    return std::max(kPithRadiusMm, distance_to_line_mm(area, pith_, axis_)) * kFeatureAngleRad / slope_rad_;
  }

  std::vector<double> layer_heights_mm() const override { return {}; }

 private:
  Vec3 pith_;
  Vec3 axis_;
  Stem stem_;
  double slope_rad_;
  float density_kg_m3_;
};

}  // namespace

std::shared_ptr<const Field> log_field(const Log& log, double density_kg_m3) {
  return std::make_shared<LogField>(log, density_kg_m3);
}

}  // namespace grainforce::grainfield
