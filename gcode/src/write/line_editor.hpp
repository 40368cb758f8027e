#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "source_map.hpp"
#include "text/block.hpp"
#include "write/numbers.hpp"

namespace grainforce::gcode {

/// Changes words of one line of the source at a time, and writes new words in the file's manner.
class LineEditor {
 public:
  explicit LineEditor(const SourceMap& source);

  void open(std::uint32_t line);
  const Block& block() const { return block_; }
  std::string_view text() const { return text_; }
  std::string_view line_end() const { return source_.line_end(line_); }
  std::string_view indent() const { return text_.substr(0, text_.find_first_not_of(" \t")); }

  /// Starts a word in `out`: a blank where the file has them and `out` needs one, then the letter.
  void start_word(std::string& out, char letter) const;
  void append_feed(std::string& out, double feed_word) const;
  /// A line that only sets the feed, without its line end.
  void start_feed_line(std::string& out) const;
  void append_feed_value(std::string& out, double feed_word) const;

  void replace(std::size_t begin, std::size_t end, std::string_view text);
  void replace_value(const Word& word, std::string_view text) { replace(word.value_begin, word.end, text); }
  void insert_word_before(const Word& word, char letter, std::string_view value);
  void remove(const Word& word);
  void set_feed(double feed_word);

  /// Appends the line with its changes, without its line end, and forgets the changes.
  void write(std::string& out);

  /// Whether every controller that takes the original line also takes `changed` in its place.
  bool fits(std::string_view changed) const;

  /// Whether an F on the line before means the same as an F on this one.
  bool feed_can_stand_before() const;

 private:
  struct Patch {
    std::size_t begin;
    std::size_t end;
    std::size_t text_begin;
    std::size_t text_end;
  };

  void learn_style();
  char in_line_case(char letter) const;

  const SourceMap& source_;
  bool spaced_ = true;
  FeedStyle feed_style_;
  std::uint32_t line_ = 0;
  std::string_view text_;
  bool lower_case_ = false;
  Block block_;
  std::vector<Patch> patches_;
  std::string patch_text_;
  std::string scratch_;
};

}  // namespace grainforce::gcode
