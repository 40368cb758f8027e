#pragma once

#include <bit>
#include <cstdint>
#include <initializer_list>

namespace grainforce {

/// A hash with one more value in it. Every bit of both reaches every bit of the result.
inline std::uint64_t mixed(std::uint64_t hash, std::uint64_t value) {
  constexpr std::uint64_t kOdd = 0x9E3779B97F4A7C15U;
  hash = (hash ^ value ^ value >> 32) * kOdd;
  hash = (hash ^ hash >> 29) * kOdd;
  return hash ^ hash >> 32;
}

inline std::uint64_t hash_of(std::initializer_list<double> numbers) {
  std::uint64_t hash = 1;
  for (const double number : numbers) hash = mixed(hash, std::bit_cast<std::uint64_t>(number));
  return hash;
}

}  // namespace grainforce
