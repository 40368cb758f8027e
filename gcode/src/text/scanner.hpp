#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

namespace grainforce::gcode {

constexpr bool is_digit(char c) { return c >= '0' && c <= '9'; }
constexpr char upper(char c) { return c >= 'a' && c <= 'z' ? static_cast<char>(c - 'a' + 'A') : c; }
constexpr bool is_letter(char c) { return upper(c) >= 'A' && upper(c) <= 'Z'; }

/// A number as it is written, without its sign.
struct Numeral {
  double value = 0;
  std::uint8_t decimals = 0;
  bool has_point = false;
  bool has_gap = false;  ///< Blanks stand between its digits.
};

/// A place in one line of code, where case and blanks mean nothing.
class Scanner {
 public:
  explicit Scanner(std::string_view line)
      : begin_(line.data()), at_(line.data()), end_(line.data() + line.size()) {}

  std::size_t offset() const { return at_ - begin_; }
  std::string_view rest() const { return {at_, static_cast<std::size_t>(end_ - at_)}; }
  std::string_view line() const { return {begin_, static_cast<std::size_t>(end_ - begin_)}; }
  void advance(std::size_t bytes = 1) { at_ += bytes; }

  /// Moves to the next character that is not blank and returns it in upper case, or 0 at the line's end.
  char peek() {
    while (at_ != end_) {
      if (*at_ > ' ' && *at_ <= '~') return upper(*at_);
      const std::size_t blank = *at_ == ' ' ? 1 : unusual_blank_bytes();
      if (blank == 0) return *at_;
      at_ += blank;
    }
    return 0;
  }

  /// As peek, but stays in place.
  char next() const { return Scanner(*this).peek(); }

  /// Passes `wanted`, which is in upper case, if it comes next; otherwise stays in place.
  bool take(char wanted) { return take(std::string_view(&wanted, 1)); }
  bool take(std::string_view wanted) {
    Scanner ahead = *this;
    for (const char c : wanted) {
      if (ahead.peek() != c) return false;
      ahead.advance();
    }
    *this = ahead;
    return true;
  }

  /// Reads digits and a point, and stops right after the last. False where there is no digit.
  bool take_numeral(Numeral& numeral, bool across_blanks = true);

  /// Reads a name up to and past its '>', in upper case and without blanks.
  void take_name(std::string& name);

 private:
  std::size_t unusual_blank_bytes() const;

  const char* begin_;
  const char* at_;
  const char* end_;
};

}  // namespace grainforce::gcode
