#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "base/diagnostic.hpp"

namespace grainforce {

/// `eight_bit` is ASCII, UTF-8 or any code page: its bytes pass through untouched.
enum class Encoding : std::uint8_t { eight_bit, utf16_le, utf16_be };

struct TextForm {
  Encoding encoding = Encoding::eight_bit;
  bool byte_order_mark = false;

  friend bool operator==(const TextForm&, const TextForm&) = default;
};

struct DecodedText {
  std::string text;  ///< Without the byte-order mark. UTF-16 has become UTF-8.
  TextForm form;
};

/// Recognises UTF-16 with or without a byte-order mark. Throws InputError for UTF-32 and for UTF-16 that
/// ends in the middle of a character.
DecodedText decode_text(std::string bytes, const Location& where);

/// The inverse of decode_text, byte for byte.
std::string encode_text(std::string text, TextForm form);

/// Valid UTF-8: bytes that are not UTF-8 are read as Windows-1252.
std::string to_utf8(std::string_view text);

/// The bytes of a whole text file as valid UTF-8 with "\n" line ends, for files that are only read.
std::string plain_text(std::string bytes, const Location& where);

/// to_utf8, with every control character (line ends too) and bidirectional override replaced, so that
/// a user's text cannot steer a terminal.
std::string printable(std::string_view text);

/// A user's text for a message: printable, in double quotes, and cut short where it is long.
std::string in_quotes(std::string_view text);

/// Text in any encoding as a string literal of JSON or TOML, with its quotes.
std::string escaped_string(std::string_view text);

/// The number of characters in valid UTF-8.
std::size_t character_count(std::string_view utf8);

std::string_view trim(std::string_view text);   ///< Of ASCII white space.
std::string lower_case(std::string_view text);  ///< ASCII letters only, whatever the locale.
bool equals_ignoring_case(std::string_view a, std::string_view b);
bool contains_ignoring_case(std::string_view text, std::string_view part);

/// The parts between separators, each trimmed. Empty parts are kept.
std::vector<std::string_view> split(std::string_view text, char separator);

}  // namespace grainforce
