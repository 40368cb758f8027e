#include "structure_tensor.hpp"

namespace grainforce::grainfield {
namespace {

using Plane = StructureTensor::Plane;

/// The picture is reduced until the window is no wider than this, or the picture small enough.
constexpr double kWidestWindowPixels = 24;
constexpr double kMostWorkingPixels = 4e6;
constexpr double kLeastWindowPixels = 8;
constexpr int kCellPixels = 4;
constexpr double kDenoisePixels = 0.8;
/// (λ₁ − λ₂) / (λ₁ + λ₂). Pure noise stays below this nearly everywhere in the narrowest window.
constexpr double kLeastCoherence = 0.3;

/// The mean of each square of `factor` pixels.
Plane reduced(const Picture& picture, int factor) {
  Plane plane(picture.width / factor, picture.height / factor);
  const float weight = 1.0F / static_cast<float>(factor * factor);
  std::vector<float> sums(picture.width);
  for (int y = 0; y < plane.height; ++y) {
    std::fill(sums.begin(), sums.end(), 0.0F);
    for (int line = y * factor; line < (y + 1) * factor; ++line) {
      const std::uint8_t* grey = picture.grey.data() + std::size_t{1} * line * picture.width;
      for (int x = 0; x < picture.width; ++x) sums[x] += grey[x];
    }
    for (int x = 0; x < plane.width; ++x) {
      for (int k = 0; k < factor; ++k) plane.row(y)[x] += weight * sums[x * factor + k];
    }
  }
  return plane;
}

/// A Gaussian blur; the edge pixels go on outward.
Plane blurred(const Plane& plane, double sigma) {
  const int reach = static_cast<int>(std::ceil(2.5 * sigma));
  std::vector<float> kernel;
  float total = 0;
  for (int k = -reach; k <= reach; ++k) {
    total += kernel.emplace_back(static_cast<float>(std::exp(-k * k / (2 * sigma * sigma))));
  }
  Plane result(plane.width, plane.height);
  std::vector<float> line(plane.width + 2 * reach);
  for (int y = 0; y < plane.height; ++y) {
    std::fill(line.begin(), line.end(), 0.0F);
    for (int k = 0; k <= 2 * reach; ++k) {
      const float* source = plane.row(std::clamp(y + k - reach, 0, plane.height - 1));
      const float weight = kernel[k] / total;
      for (int x = 0; x < plane.width; ++x) line[x + reach] += weight * source[x];
    }
    std::fill_n(line.begin(), reach, line[reach]);
    std::fill_n(line.rbegin(), reach, line[reach + plane.width - 1]);
    float* target = result.row(y);
    for (int k = 0; k <= 2 * reach; ++k) {
      const float weight = kernel[k] / total;
      for (int x = 0; x < plane.width; ++x) target[x] += weight * line[x + k];
    }
  }
  return result;
}

double bilinear(const Plane& plane, double x, double y) {
  x = std::clamp(x, 0.0, plane.width - 1.0);
  y = std::clamp(y, 0.0, plane.height - 1.0);
  const int left = static_cast<int>(x);
  const int top = static_cast<int>(y);
  const auto along_row = [&](int row) {
    const float* values = plane.row(row);
    return values[left] + (x - left) * (values[std::min(left + 1, plane.width - 1)] - values[left]);
  };
  const double upper = along_row(top);
  return upper + (y - top) * (along_row(std::min(top + 1, plane.height - 1)) - upper);
}

}  // namespace

StructureTensor::StructureTensor(const Picture& picture, double window_pixels)
    : size_pixels_{static_cast<double>(picture.width), static_cast<double>(picture.height)} {
  const double wanted = std::max(window_pixels / kWidestWindowPixels,
                                 std::sqrt(size_pixels_.x * size_pixels_.y / kMostWorkingPixels));
  const int factor = static_cast<int>(std::min(std::ceil(wanted), std::min(size_pixels_.x, size_pixels_.y)));
  const Plane grey = blurred(reduced(picture, factor), kDenoisePixels);
  cell_pixels_ = factor * kCellPixels;
  // Uneven lighting is a gradient too, but at most from black to white across the whole picture.
  least_contrast_ = std::max(0.25, 255.0 / std::max(grey.width, grey.height));

  xx_ = Plane((grey.width + kCellPixels - 1) / kCellPixels, (grey.height + kCellPixels - 1) / kCellPixels);
  yy_ = xy_ = xx_;
  for (int y = 1; y + 1 < grey.height; ++y) {
    const float* above = grey.row(y - 1);
    const float* here = grey.row(y);
    const float* below = grey.row(y + 1);
    for (int x = 1; x + 1 < grey.width; ++x) {
      // Scharr's weights, whose direction errs least; scaled so that the sums are means over a cell.
      constexpr float kScale = 1.0F / (32 * kCellPixels);
      const float gx = kScale * (3 * (above[x + 1] - above[x - 1] + below[x + 1] - below[x - 1]) +
                                 10 * (here[x + 1] - here[x - 1]));
      const float gy = kScale * (3 * (below[x - 1] - above[x - 1] + below[x + 1] - above[x + 1]) +
                                 10 * (below[x] - above[x]));
      xx_.row(y / kCellPixels)[x / kCellPixels] += gx * gx;
      yy_.row(y / kCellPixels)[x / kCellPixels] += gy * gy;
      xy_.row(y / kCellPixels)[x / kCellPixels] += gx * gy;
    }
  }
  const double sigma =
      std::clamp(window_pixels / factor, kLeastWindowPixels, kWidestWindowPixels) / kCellPixels;
  for (Plane* plane : {&xx_, &yy_, &xy_}) *plane = blurred(*plane, sigma);
}

Vec3 StructureTensor::lines_at(Vec3 pixel) const {
  if (!Box{{-1, -1, 0}, size_pixels_ + Vec3{1, 1, 0}}.contains(pixel)) return {};
  const double x = pixel.x / cell_pixels_ - 0.5;
  const double y = pixel.y / cell_pixels_ - 0.5;
  const double xx = bilinear(xx_, x, y);
  const double yy = bilinear(yy_, x, y);
  const double xy = bilinear(xy_, x, y);
  const double difference = std::sqrt((xx - yy) * (xx - yy) + 4 * xy * xy);
  if (difference < std::max(kLeastCoherence * (xx + yy), least_contrast_ * least_contrast_)) return {};
  // The eigenvector of the smaller eigenvalue: along it the brightness changes least.
  return normalized(xx > yy ? Vec3{-2 * xy, xx - yy + difference} : Vec3{yy - xx + difference, -2 * xy});
}

}  // namespace grainforce::grainfield
