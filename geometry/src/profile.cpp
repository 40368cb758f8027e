#include "geometry/profile.hpp"

#include <stdexcept>

#include "base/vec3.hpp"

namespace grainforce::geometry {
namespace {

void require(bool holds, const char* cause) {
  if (!holds) throw std::invalid_argument(cause);
}

double checked_radius(double diameter_mm) {
  require(diameter_mm >= 0.01 && diameter_mm <= 1000, "a tool's diameter must be from 0.01 to 1000 mm");
  return diameter_mm / 2;
}

double checked_angle(double angle_deg) {
  require(angle_deg >= 0.1 && angle_deg <= 179.9,
          "a tool's included angle must be between 0 and 180 degrees");
  return angle_deg;
}

}  // namespace

Profile Profile::flat(double diameter_mm) {
  const double radius = checked_radius(diameter_mm);
  return {Shape::flat, radius, radius, 0, 0};
}

Profile Profile::ball(double diameter_mm) {
  const double radius = checked_radius(diameter_mm);
  return {Shape::ball, radius, 0, radius, 0};
}

Profile Profile::bull(double diameter_mm, double corner_radius_mm) {
  const double radius = checked_radius(diameter_mm);
  require(corner_radius_mm >= 0 && corner_radius_mm <= radius,
          "a corner radius must be from 0 to half the tool's diameter");
  return {Shape::bull, radius, radius - corner_radius_mm, corner_radius_mm, 0};
}

Profile Profile::vee(double diameter_mm, double included_angle_deg, double tip_diameter_mm) {
  const double radius = checked_radius(diameter_mm);
  require(tip_diameter_mm >= 0 && tip_diameter_mm < diameter_mm, "a tip flat must be narrower than the tool");
  return {Shape::vee, radius, tip_diameter_mm / 2, 0, checked_angle(included_angle_deg)};
}

Profile Profile::tapered_ball(double diameter_mm, double included_angle_deg, double tip_radius_mm) {
  const double radius = checked_radius(diameter_mm);
  require(tip_radius_mm > 0 && tip_radius_mm <= radius,
          "a tip radius must be above 0 and at most half the tool's widest diameter");
  return {Shape::tapered_ball, radius, 0, tip_radius_mm, checked_angle(included_angle_deg)};
}

Profile Profile::drill(double diameter_mm, double point_angle_deg) {
  return {Shape::drill, checked_radius(diameter_mm), 0, 0, checked_angle(point_angle_deg)};
}

Profile::Profile(Shape shape, double radius_mm, double flat_radius_mm, double corner_radius_mm,
                 double included_angle_deg)
    : shape_(shape),
      radius_mm_(radius_mm),
      flat_radius_mm_(flat_radius_mm),
      corner_radius_mm_(corner_radius_mm) {
  const double kappa = radians(90 - included_angle_deg / 2);
  const double sine = std::sin(kappa);
  const double cosine = included_angle_deg > 0 ? std::cos(kappa) : 0;
  corner_end_ = {flat_radius_mm + corner_radius_mm * sine, corner_radius_mm * (1 - cosine), sine, cosine};
  corner_end_length_mm_ = flat_radius_mm + corner_radius_mm * kappa;
  nose_height_mm_ = corner_end_.height_mm;
  nose_length_mm_ = corner_end_length_mm_;
  if (included_angle_deg > 0) {
    cone_slope_ = sine / cosine;
    nose_height_mm_ += (radius_mm - corner_end_.radius_mm) * cone_slope_;
    nose_length_mm_ += (radius_mm - corner_end_.radius_mm) / cosine;
  }
}

double Profile::radius_at(double height_mm) const {
  if (height_mm >= nose_height_mm_) return radius_mm_;
  if (height_mm <= 0) return flat_radius_mm_;
  if (height_mm < corner_end_.height_mm) {
    return flat_radius_mm_ + std::sqrt(height_mm * (2 * corner_radius_mm_ - height_mm));
  }
  return corner_end_.radius_mm + (height_mm - corner_end_.height_mm) / cone_slope_;
}

double Profile::length_at(double height_mm) const {
  if (height_mm >= nose_height_mm_) return nose_length_mm_ + height_mm - nose_height_mm_;
  if (height_mm <= 0) return flat_radius_mm_;
  if (height_mm < corner_end_.height_mm) {
    return flat_radius_mm_ + corner_radius_mm_ * std::acos(1 - height_mm / corner_radius_mm_);
  }
  return corner_end_length_mm_ + (height_mm - corner_end_.height_mm) / corner_end_.sin_kappa;
}

ProfilePoint Profile::point_at(double length_mm) const {
  if (length_mm > nose_length_mm_) return {radius_mm_, nose_height_mm_ + length_mm - nose_length_mm_, 1, 0};
  if (length_mm < flat_radius_mm_ || flat_radius_mm_ == radius_mm_) return {length_mm, 0, 0, 1};
  if (length_mm < corner_end_length_mm_) {
    const double kappa = (length_mm - flat_radius_mm_) / corner_radius_mm_;
    const double sine = std::sin(kappa), cosine = std::max(0.0, std::cos(kappa));
    return {flat_radius_mm_ + corner_radius_mm_ * sine, corner_radius_mm_ * (1 - cosine), sine, cosine};
  }
  ProfilePoint point = corner_end_;
  point.radius_mm += (length_mm - corner_end_length_mm_) * point.cos_kappa;
  point.height_mm += (length_mm - corner_end_length_mm_) * point.sin_kappa;
  return point;
}

}  // namespace grainforce::geometry
