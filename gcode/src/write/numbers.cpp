#include "write/numbers.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <string_view>

namespace grainforce::gcode {
namespace {

double power_of_ten(int exponent) {
  double power = 1;
  for (int i = 0; i < exponent; ++i) power *= 10;
  return power;
}

using Digits = std::array<char, 400>;  // any double fits, written without an exponent

}  // namespace

double rounded(double value, int decimals) {
  const double power = power_of_ten(decimals);
  return std::round(value * power) / power + 0.0;  // adding zero turns -0 into 0
}

int integer_digits(double value) {
  int digits = 1;
  while (digits < 20 && std::abs(value) >= power_of_ten(digits)) ++digits;
  return digits;
}

double rounded_down(double value, double tolerance) {
  constexpr double kHair = 1e-12;
  for (int decimals = 0; decimals < 15; ++decimals) {
    const double power = power_of_ten(decimals);
    const double below = std::floor(value * power * (1 + kHair)) / power;
    // A feed in tenths is written in full, even where a whole number is near enough.
    const bool is_in_tenths = decimals == 0 && std::abs(rounded(value, 1) - value) < value * kHair;
    if (value - below <= value * (is_in_tenths ? kHair : tolerance)) return below;
  }
  return value;
}

void append_fixed(std::string& text, double value, int decimals) {
  Digits digits;
  char* const begin = digits.data();
  text.append(begin,
              std::to_chars(begin, begin + digits.size(), value, std::chars_format::fixed, decimals).ptr);
}

void append_exact(std::string& text, double value, FeedStyle style) {
  Digits digits;
  char* const begin = digits.data();
  const std::string_view number(
      begin, std::to_chars(begin, begin + digits.size(), value, std::chars_format::fixed).ptr - begin);
  text += number;
  const std::size_t point = number.find('.');
  if (point == std::string_view::npos && style.has_point) text += '.';
  const int decimals = point == std::string_view::npos ? 0 : static_cast<int>(number.size() - point - 1);
  text.append(std::max(std::min(style.decimals, kGrblDigits - integer_digits(value)) - decimals, 0), '0');
}

}  // namespace grainforce::gcode
