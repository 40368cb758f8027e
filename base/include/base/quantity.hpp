#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "base/diagnostic.hpp"
#include "base/vec3.hpp"

namespace grainforce {

/// A finite decimal number with a point, and nothing else but white space around it.
std::optional<double> to_number(std::string_view text);

/// What a value measures, which settles the units that it may carry. A bare number is in the first unit.
enum class Quantity : std::uint8_t {
  number,  ///< None.
  length,  ///< mm, cm, m, um, in, ", ft, thou.
  feed,    ///< mm/min, mm/s, m/min, ipm, in/min, in/s.
  force,   ///< N, lbf, kgf.
  power,   ///< W, kW, hp.
  angle,   ///< deg, °.
  rpm,     ///< rpm.
};

/// Reads "6", "6mm", "0.25 in", "1/4in", "1 1/2\"", "1-1/2in" or "60ipm" into the quantity's first unit.
std::optional<double> to_quantity(std::string_view text, Quantity quantity);

/// The values that make sense for an input.
struct Range {
  double min = -kInfinity;
  double max = kInfinity;
  bool excludes_min = false;

  bool contains(double value) const { return (excludes_min ? value > min : value >= min) && value <= max; }
};

constexpr Range positive(double max = kInfinity) { return {0, max, true}; }

inline constexpr Range kCoordinateRangeMm{-1e6, 1e6};

/// Returns the value, or throws InputError where it is out of range or not finite. `what` names it:
/// "diameter".
double checked(double value, Quantity quantity, Range range, std::string_view what, const Location& where);

/// to_quantity and checked, with an InputError that shows how to write the value.
double parse_quantity(std::string_view text, Quantity quantity, Range range, std::string_view what,
                      const Location& where);

/// Like `checked`, for a value that must be whole. The range must lie within that of an int.
int checked_whole(double value, Range range, std::string_view what, const Location& where);

/// For people: at most `decimals` decimals and no trailing zeros, "6.35".
std::string format_number(double value, int decimals);
/// "1 move", "2 moves".
std::string counted(std::size_t count, std::string_view noun);

std::string format_length(double length_mm, bool inch);  ///< "6.35 mm" or "0.25 in".
std::string format_feed(double feed_mm_min, bool inch);  ///< "1524 mm/min" or "60 in/min".

}  // namespace grainforce
