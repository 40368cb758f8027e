#include "base/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <optional>

namespace grainforce {
namespace {

constexpr std::string_view kUtf8Mark = "\xEF\xBB\xBF";

// Windows-1252 differs from Latin-1 only at 0x80 to 0x9F.
constexpr std::array<char32_t, 32> kWindows1252{
    0x20AC, 0xFFFD, 0x201A, 0x0192, 0x201E, 0x2026, 0x2020, 0x2021, 0x02C6, 0x2030, 0x0160,
    0x2039, 0x0152, 0xFFFD, 0x017D, 0xFFFD, 0xFFFD, 0x2018, 0x2019, 0x201C, 0x201D, 0x2022,
    0x2013, 0x2014, 0x02DC, 0x2122, 0x0161, 0x203A, 0x0153, 0xFFFD, 0x017E, 0x0178};

bool is_surrogate(char32_t code) { return code >= 0xD800 && code < 0xE000; }

char lower(char c) { return c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c; }

bool same_letter(char a, char b) { return lower(a) == lower(b); }

void append_utf8(std::string& out, char32_t code) {
  if (code < 0x80) {
    out += static_cast<char>(code);
    return;
  }
  const int trailing = code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  out += static_cast<char>((0xFF80U >> trailing) | (code >> (6 * trailing)));
  for (int i = trailing - 1; i >= 0; --i) out += static_cast<char>(0x80U | ((code >> (6 * i)) & 0x3FU));
}

/// Takes one character off the front. A byte that starts no UTF-8 sequence counts as Windows-1252.
/// A lone surrogate is let through, so that damaged UTF-16 is written back as it was.
char32_t take_character(std::string_view& text) {
  const auto lead = static_cast<unsigned char>(text.front());
  const std::size_t trailing = lead < 0xC2 ? 0 : lead < 0xE0 ? 1 : lead < 0xF0 ? 2 : lead < 0xF5 ? 3 : 0;
  if (trailing > 0 && text.size() > trailing) {
    char32_t code = lead & (0x3FU >> trailing);
    bool valid = true;
    for (std::size_t i = 1; i <= trailing; ++i) {
      const auto byte = static_cast<unsigned char>(text[i]);
      valid = valid && (byte & 0xC0U) == 0x80;
      code = (code << 6U) | (byte & 0x3FU);
    }
    constexpr std::array<char32_t, 4> kLeast{0, 0x80, 0x800, 0x10000};
    if (valid && code >= kLeast[trailing] && code <= 0x10FFFF) {
      text.remove_prefix(trailing + 1);
      return code;
    }
  }
  text.remove_prefix(1);
  return lead >= 0x80 && lead < 0xA0 ? kWindows1252[lead - 0x80] : lead;
}

/// Without a mark, UTF-16 shows as ASCII characters with a zero byte on one and the same side.
std::optional<Encoding> unmarked_utf16(std::string_view bytes) {
  const std::size_t pairs = std::min<std::size_t>(bytes.size() / 2, 2048);
  std::size_t little = 0;
  std::size_t big = 0;
  for (std::size_t i = 0; i < pairs; ++i) {
    const bool first = bytes[2 * i] == 0;
    const bool second = bytes[2 * i + 1] == 0;
    little += second && !first ? 1 : 0;
    big += first && !second ? 1 : 0;
  }
  if (2 * little > pairs && 8 * big < little) return Encoding::utf16_le;
  if (2 * big > pairs && 8 * little < big) return Encoding::utf16_be;
  return std::nullopt;
}

std::string from_utf16(std::string_view bytes, Encoding encoding) {
  const std::size_t high = encoding == Encoding::utf16_be ? 0 : 1;
  const auto unit_at = [&](std::size_t at) -> char32_t {
    return static_cast<unsigned char>(bytes[at + high]) * 256U +
           static_cast<unsigned char>(bytes[at + 1 - high]);
  };
  std::string text;
  text.reserve(bytes.size() / 2);
  for (std::size_t at = 0; at < bytes.size(); at += 2) {
    char32_t code = unit_at(at);
    if ((code & 0xFC00U) == 0xD800 && at + 2 < bytes.size() && (unit_at(at + 2) & 0xFC00U) == 0xDC00) {
      at += 2;
      code = 0x10000 + ((code & 0x3FFU) << 10U) + (unit_at(at) & 0x3FFU);
    }
    append_utf8(text, code);
  }
  return text;
}

bool steers_terminal(char32_t code) {
  return code < 0x20 || (code >= 0x7F && code < 0xA0) || (code >= 0x2028 && code <= 0x202E) ||
         (code >= 0x2066 && code <= 0x2069);
}

}  // namespace

DecodedText decode_text(std::string bytes, const Location& where) {
  using namespace std::string_view_literals;
  if (bytes.starts_with("\xFF\xFE\0\0"sv) || bytes.starts_with("\0\0\xFE\xFF"sv)) {
    throw InputError(where, "the file is UTF-32 text, which is not read", "Save it as UTF-8.");
  }
  TextForm form;
  if (bytes.starts_with(kUtf8Mark)) {
    bytes.erase(0, kUtf8Mark.size());
    form.byte_order_mark = true;
  } else if (bytes.starts_with("\xFF\xFE")) {
    form = {Encoding::utf16_le, true};
  } else if (bytes.starts_with("\xFE\xFF")) {
    form = {Encoding::utf16_be, true};
  } else {
    form.encoding = unmarked_utf16(bytes).value_or(Encoding::eight_bit);
  }
  if (form.encoding == Encoding::eight_bit) return {std::move(bytes), form};
  if (bytes.size() % 2 != 0) {
    throw InputError(where, "the file is UTF-16 text that ends in the middle of a character",
                     "It may have been cut short. Save or copy it again.");
  }
  return {from_utf16(std::string_view(bytes).substr(form.byte_order_mark ? 2 : 0), form.encoding), form};
}

std::string encode_text(std::string text, TextForm form) {
  if (form.encoding == Encoding::eight_bit) {
    if (form.byte_order_mark) text.insert(0, kUtf8Mark);
    return text;
  }
  std::string bytes;
  bytes.reserve(2 * text.size() + 2);
  const bool big = form.encoding == Encoding::utf16_be;
  const auto append_unit = [&](char32_t unit) {
    bytes += static_cast<char>(big ? unit >> 8U : unit & 0xFFU);
    bytes += static_cast<char>(big ? unit & 0xFFU : unit >> 8U);
  };
  if (form.byte_order_mark) append_unit(0xFEFF);
  for (std::string_view rest = text; !rest.empty();) {
    const char32_t code = take_character(rest);
    if (code >= 0x10000) append_unit(0xD800 + ((code - 0x10000) >> 10U));
    append_unit(code >= 0x10000 ? 0xDC00 + (code & 0x3FFU) : code);
  }
  return bytes;
}

std::string to_utf8(std::string_view text) {
  if (std::ranges::all_of(text, [](char c) { return static_cast<unsigned char>(c) < 0x80; })) {
    return std::string(text);
  }
  std::string out;
  out.reserve(text.size());
  while (!text.empty()) {
    const char32_t code = take_character(text);
    append_utf8(out, is_surrogate(code) ? 0xFFFD : code);
  }
  return out;
}

std::string plain_text(std::string bytes, const Location& where) {
  std::string text = to_utf8(decode_text(std::move(bytes), where).text);
  std::size_t kept = 0;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const bool carriage_return = text[at] == '\r';
    if (carriage_return && text[at + 1] == '\n') continue;
    text[kept++] = carriage_return ? '\n' : text[at];
  }
  text.resize(kept);
  return text;
}

std::string printable(std::string_view text) {
  std::string out;
  while (!text.empty()) {
    const char32_t code = take_character(text);
    const bool blank = code == '\t' || code == '\n' || code == '\r';
    append_utf8(out, blank ? U' ' : steers_terminal(code) || is_surrogate(code) ? U'?' : code);
  }
  return out;
}

std::string in_quotes(std::string_view text) {
  constexpr int kMostCharacters = 60;
  std::string_view rest = text;
  for (int i = 0; i < kMostCharacters && !rest.empty(); ++i) take_character(rest);
  return '"' + printable(text.substr(0, text.size() - rest.size())) + (rest.empty() ? "\"" : "...\"");
}

std::string escaped_string(std::string_view text) {
  std::string quoted = "\"";
  for (const char c : to_utf8(text)) {
    if (static_cast<unsigned char>(c) < 0x20 || c == 0x7F) {
      quoted += fmt::format("\\u{:04x}", static_cast<int>(c));
      continue;
    }
    if (c == '"' || c == '\\') quoted += '\\';
    quoted += c;
  }
  return quoted + '"';
}

std::size_t character_count(std::string_view utf8) {
  return std::ranges::count_if(utf8, [](char c) { return (static_cast<unsigned char>(c) & 0xC0U) != 0x80; });
}

std::string_view trim(std::string_view text) {
  const auto blank = [](char c) { return c == ' ' || (c >= '\t' && c <= '\r'); };
  while (!text.empty() && blank(text.front())) text.remove_prefix(1);
  while (!text.empty() && blank(text.back())) text.remove_suffix(1);
  return text;
}

std::string lower_case(std::string_view text) {
  std::string out(text);
  for (char& c : out) c = lower(c);
  return out;
}

bool equals_ignoring_case(std::string_view a, std::string_view b) {
  return std::ranges::equal(a, b, same_letter);
}

bool contains_ignoring_case(std::string_view text, std::string_view part) {
  return part.empty() ||
         std::search(text.begin(), text.end(), part.begin(), part.end(), same_letter) != text.end();
}

std::vector<std::string_view> split(std::string_view text, char separator) {
  std::vector<std::string_view> parts;
  while (true) {
    const std::size_t end = text.find(separator);
    parts.push_back(trim(text.substr(0, end)));
    if (end == std::string_view::npos) return parts;
    text.remove_prefix(end + 1);
  }
}

}  // namespace grainforce
