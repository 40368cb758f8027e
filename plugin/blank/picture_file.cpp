#include "blank/picture_file.hpp"

#include <fmt/format.h>

#include <cstdlib>
#include <memory>

#include "base/diagnostic.hpp"

namespace {

/// The largest block that the decoder may take. It is set from the picture's stated size, because the
/// decoder would inflate a PNG's data without bound.
thread_local std::size_t most_decoder_bytes = 0;

void* decoder_realloc(void* block, std::size_t bytes) {
  return bytes <= most_decoder_bytes ? std::realloc(block, bytes) : nullptr;
}

}  // namespace

#define STB_IMAGE_IMPLEMENTATION
#define STB_IMAGE_STATIC
#define STBI_ONLY_JPEG
#define STBI_ONLY_PNG
#define STBI_NO_STDIO
#define STBI_NO_LINEAR
#define STBI_MALLOC(bytes) decoder_realloc(nullptr, bytes)
#define STBI_REALLOC(block, bytes) decoder_realloc(block, bytes)
#define STBI_FREE(block) std::free(block)
#include <stb_image.h>

namespace grainforce {
namespace {

constexpr std::size_t kMostPixels = 70'000'000;
constexpr int kLeastSidePixels = 16;

/// An unsigned number of `size` bytes; 0 past the end.
std::size_t number_at(std::string_view bytes, std::size_t at, std::size_t size, bool big_endian = true) {
  if (at > bytes.size() || size > bytes.size() - at) return 0;
  std::size_t value = 0;
  for (std::size_t i = 0; i < size; ++i) {
    value = value << 8U | static_cast<unsigned char>(bytes[at + (big_endian ? i : size - 1 - i)]);
  }
  return value;
}

/// The TIFF structure in a PNG's eXIf chunk or a JPEG's APP1 segment; empty where there is none.
std::string_view exif_of(std::string_view bytes) {
  if (bytes.starts_with("\x89PNG")) {
    for (std::size_t at = 8; at + 8 <= bytes.size();
         at += 12 + std::min(number_at(bytes, at, 4), bytes.size())) {
      if (bytes.substr(at + 4, 4) == "eXIf") return bytes.substr(at + 8, number_at(bytes, at, 4));
    }
    return {};
  }
  constexpr std::string_view kExifMark("Exif\0\0", 6);
  for (std::size_t at = 2; at + 4 <= bytes.size() && bytes[at] == '\xFF' && bytes[at + 1] != '\xDA';) {
    if (bytes[at + 1] == '\xFF') {
      ++at;  // Padding.
      continue;
    }
    const std::size_t length = number_at(bytes, at + 2, 2);
    const std::string_view segment = bytes.substr(at + 4, length);
    if (bytes[at + 1] == '\xE1' && segment.starts_with(kExifMark)) return segment.substr(kExifMark.size());
    at += 2 + length;
  }
  return {};
}

/// 1 to 8, as EXIF counts them; 1 is upright.
int orientation_of(std::string_view bytes) {
  constexpr std::size_t kOrientationTag = 0x112;
  const std::string_view tiff = exif_of(bytes);
  const bool big_endian = tiff.starts_with("MM");
  const std::size_t directory = number_at(tiff, 4, 4, big_endian);
  for (std::size_t entry = 0; entry < number_at(tiff, directory, 2, big_endian); ++entry) {
    const std::size_t at = directory + 2 + 12 * entry;
    if (number_at(tiff, at, 2, big_endian) != kOrientationTag) continue;
    const std::size_t value = number_at(tiff, at + 8, 2, big_endian);
    if (value >= 1 && value <= 8) return static_cast<int>(value);
  }
  return 1;
}

grainfield::Picture upright(const stbi_uc* stored, int width, int height, int orientation) {
  const bool transposed = orientation >= 5;
  const bool from_right = orientation == 2 || orientation == 3 || orientation == 7 || orientation == 8;
  const bool from_bottom = orientation == 3 || orientation == 4 || orientation == 6 || orientation == 7;
  const std::ptrdiff_t along_row = from_right ? -1 : 1;
  const std::ptrdiff_t along_column = from_bottom ? -width : width;
  const stbi_uc* start = stored + (from_right ? width - 1 : 0) + (from_bottom ? (height - 1) * width : 0);

  grainfield::Picture picture{transposed ? height : width, transposed ? width : height};
  picture.grey.resize(std::size_t{1} * width * height);
  const std::ptrdiff_t step_x = transposed ? along_column : along_row;
  const std::ptrdiff_t step_y = transposed ? along_row : along_column;
  std::uint8_t* shown = picture.grey.data();
  for (int y = 0; y < picture.height; ++y) {
    for (int x = 0; x < picture.width; ++x) *shown++ = start[y * step_y + x * step_x];
  }
  return picture;
}

}  // namespace

grainfield::Picture read_picture_file(std::string_view bytes, const std::string& name) {
  const auto* data = reinterpret_cast<const stbi_uc*>(bytes.data());
  const auto size = static_cast<int>(std::min<std::size_t>(bytes.size(), std::numeric_limits<int>::max()));
  most_decoder_bytes = 2 * bytes.size() + 1'000'000;
  int width = 0;
  int height = 0;
  int channels = 0;
  if (stbi_info_from_memory(data, size, &width, &height, &channels) == 0) {
    throw InputError(
        {name}, "this is no PNG or JPEG picture that can be read: it is of another kind, damaged or vast",
        "Save the photo as JPEG or PNG; phones often use HEIC or WebP.");
  }
  const std::size_t pixels = std::size_t{1} * width * height;
  if (pixels > kMostPixels || std::min(width, height) < kLeastSidePixels) {
    throw InputError(
        {name},
        fmt::format(
            "the picture is {} x {} pixels; it must have at least {} a side and at most {} million in all",
            width, height, kLeastSidePixels, kMostPixels / 1'000'000),
        "Scale it to between 3 and 10 pixels for each mm of the board.");
  }
  most_decoder_bytes += 20 * pixels;
  const std::unique_ptr<stbi_uc, void (*)(void*)> stored(
      stbi_load_from_memory(data, size, &width, &height, &channels, 1), stbi_image_free);
  if (!stored)
    throw InputError({name}, "the picture is damaged or cut short", "Save it again as JPEG or PNG.");
  return upright(stored.get(), width, height, orientation_of(bytes));
}

}  // namespace grainforce
