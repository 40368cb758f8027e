#pragma once

#include <cstdint>

namespace grainforce::geometry {

enum class Shape : std::uint8_t { flat, ball, bull, vee, tapered_ball, drill };

/// A point of the outline, with the angle κ of the surface there: 0 on a flat bottom, 90° on the side.
struct ProfilePoint {
  double radius_mm = 0;
  double height_mm = 0;
  double sin_kappa = 0;
  double cos_kappa = 1;
};

/// The outline of a cutter, from the axis outward: a flat, a corner arc and a cone, any of which may be
/// absent. Together they are the nose. Above it the tool goes on as a cylinder.
/// The factories throw std::invalid_argument, with a cause fit for the user, for sizes that make no tool.
class Profile {
 public:
  static Profile flat(double diameter_mm);
  static Profile ball(double diameter_mm);
  static Profile bull(double diameter_mm, double corner_radius_mm);
  static Profile vee(double diameter_mm, double included_angle_deg, double tip_diameter_mm = 0);
  /// `diameter_mm` is the widest, where the taper ends.
  static Profile tapered_ball(double diameter_mm, double included_angle_deg, double tip_radius_mm);
  static Profile drill(double diameter_mm, double point_angle_deg);

  Shape shape() const { return shape_; }
  double radius_mm() const { return radius_mm_; }
  double diameter_mm() const { return 2 * radius_mm_; }
  double flat_radius_mm() const { return flat_radius_mm_; }
  double corner_radius_mm() const { return corner_radius_mm_; }
  double cone_slope() const { return cone_slope_; }  ///< Height over radius; 0 where there is no cone.
  double corner_end_radius_mm() const { return corner_end_.radius_mm; }
  double corner_end_height_mm() const { return corner_end_.height_mm; }
  double nose_height_mm() const { return nose_height_mm_; }
  double nose_length_mm() const { return nose_length_mm_; }  ///< Along the outline.

  /// The radius at a height above the tip.
  double radius_at(double height_mm) const;
  /// The length along the outline up to a height; a flat bottom counts whole.
  double length_at(double height_mm) const;
  /// The point at a length along the outline.
  ProfilePoint point_at(double length_mm) const;

 private:
  Profile(Shape shape, double radius_mm, double flat_radius_mm, double corner_radius_mm,
          double included_angle_deg);

  Shape shape_;
  double radius_mm_;
  double flat_radius_mm_;
  double corner_radius_mm_;
  double cone_slope_ = 0;
  ProfilePoint corner_end_;
  double corner_end_length_mm_ = 0;
  double nose_height_mm_ = 0;
  double nose_length_mm_ = 0;
};

}  // namespace grainforce::geometry
