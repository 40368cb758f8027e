#include "structure_tensor.hpp"

#include <utility>

namespace grainforce::grainfield {
namespace {

/// The picture is reduced until the window is no wider than this, or the picture small enough.
constexpr double kWidestWindowPixels = 24;
constexpr double kMostWorkingPixels = 4e6;
constexpr double kLeastWindowPixels = 8;
constexpr int kCellPixels = 4;
constexpr double kDenoisePixels = 0.8;
/// (λ₁ − λ₂) / (λ₁ + λ₂). Pure noise stays below this nearly everywhere in the narrowest window.
constexpr double kLeastCoherence = 0.3;

/// Coarser scales are tried until their window is this many times the one asked for.
constexpr double kMostWidening = 4;
/// A wide window would carry a direction far into a blank patch. So at coarser scales a narrow window
/// must show this share of the same contrast.
constexpr double kLeastLocalShare = 0.3;
constexpr double kNarrowWindowPixels = 3;

struct Plane {
  int width = 0;
  int height = 0;
  std::vector<float> values = std::vector<float>(std::size_t{1} * width * height);

  float* row(int y) { return values.data() + std::size_t{1} * y * width; }
  const float* row(int y) const { return values.data() + std::size_t{1} * y * width; }
};

/// The mean of each square of `factor` pixels.
template <typename Grey>
Plane reduced(const std::vector<Grey>& pixels, int width, int height, int factor) {
  Plane plane{width / factor, height / factor};
  const float weight = 1.0F / static_cast<float>(factor * factor);
  std::vector<float> sums(width);
  for (int y = 0; y < plane.height; ++y) {
    std::fill(sums.begin(), sums.end(), 0.0F);
    for (int line = y * factor; line < (y + 1) * factor; ++line) {
      const Grey* grey = pixels.data() + std::size_t{1} * line * width;
      for (int x = 0; x < width; ++x) sums[x] += grey[x];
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
  Plane result{plane.width, plane.height};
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

/// The tensor as (xx − yy, 2xy, xx + yy): its first two parts are a vector at twice the gradient's angle,
/// of length λ₁ − λ₂, and the third is λ₁ + λ₂.
using TensorPlanes = std::array<Plane, 3>;

/// The mean tensor of each cell.
TensorPlanes cell_tensors(const Plane& grey) {
  const Plane empty{(grey.width + kCellPixels - 1) / kCellPixels,
                    (grey.height + kCellPixels - 1) / kCellPixels};
  TensorPlanes tensors{empty, empty, empty};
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
      tensors[0].row(y / kCellPixels)[x / kCellPixels] += gx * gx - gy * gy;
      tensors[1].row(y / kCellPixels)[x / kCellPixels] += 2 * gx * gy;
      tensors[2].row(y / kCellPixels)[x / kCellPixels] += gx * gx + gy * gy;
    }
  }
  return tensors;
}

TensorPlanes windowed(const TensorPlanes& tensors, double window_pixels) {
  const double sigma = window_pixels / kCellPixels;
  return {blurred(tensors[0], sigma), blurred(tensors[1], sigma), blurred(tensors[2], sigma)};
}

Vec3 tensor_at(const TensorPlanes& tensors, Vec3 cell) {
  return {bilinear(tensors[0], cell.x, cell.y), bilinear(tensors[1], cell.x, cell.y),
          bilinear(tensors[2], cell.x, cell.y)};
}

}  // namespace

struct StructureTensor::Scale {
  double cell_pixels = 0;
  double least_contrast = 0;  ///< Of the gradient, in grey levels per reduced pixel.
  TensorPlanes wide;
  std::optional<TensorPlanes> narrow;
};

StructureTensor::StructureTensor(const Picture& picture, double window_pixels)
    : size_pixels_{static_cast<double>(picture.width), static_cast<double>(picture.height)} {
  const double wanted = std::max(window_pixels / kWidestWindowPixels,
                                 std::sqrt(size_pixels_.x * size_pixels_.y / kMostWorkingPixels));
  int factor = static_cast<int>(std::min(std::ceil(wanted), std::min(size_pixels_.x, size_pixels_.y)));
  const double widest_pixels = std::max(kMostWidening * window_pixels, 2 * kLeastWindowPixels * factor);
  Plane grey = reduced(picture.grey, picture.width, picture.height, factor);
  do {
    const TensorPlanes tensors = cell_tensors(blurred(grey, kDenoisePixels));
    // Uneven lighting is a gradient too, but at most from black to white across the whole picture.
    Scale scale{
        1.0 * factor * kCellPixels, std::max(0.25, 255.0 / std::max(grey.width, grey.height)),
        windowed(tensors, std::clamp(window_pixels / factor, kLeastWindowPixels, kWidestWindowPixels))};
    if (!scales_.empty()) scale.narrow = windowed(tensors, kNarrowWindowPixels);
    scales_.push_back(std::move(scale));
    grey = reduced(grey.values, grey.width, grey.height, 2);
    factor *= 2;
  } while (kLeastWindowPixels * factor <= widest_pixels &&
           std::min(grey.width, grey.height) >= 4 * kLeastWindowPixels);
}

StructureTensor::~StructureTensor() = default;

double StructureTensor::cell_pixels() const { return scales_.front().cell_pixels; }

Vec3 StructureTensor::lines_at(Vec3 pixel) const {
  if (!Box{{-1, -1, 0}, size_pixels_ + Vec3{1, 1, 0}}.contains(pixel)) return {};
  for (const Scale& scale : scales_) {
    const Vec3 cell = pixel * (1 / scale.cell_pixels) - Vec3{0.5, 0.5, 0};
    const Vec3 tensor = tensor_at(scale.wide, cell);
    const double difference = norm_xy(tensor);
    if (difference < std::max(kLeastCoherence * tensor.z, scale.least_contrast * scale.least_contrast))
      continue;
    if (scale.narrow && dot(tensor_at(*scale.narrow, cell), {tensor.x, tensor.y, 0}) <
                            kLeastLocalShare * difference * difference)
      continue;
    // The eigenvector of the smaller eigenvalue: along it the brightness changes least.
    return normalized(tensor.x > 0 ? Vec3{-tensor.y, difference + tensor.x}
                                   : Vec3{difference - tensor.x, -tensor.y});
  }
  return {};
}

}  // namespace grainforce::grainfield
