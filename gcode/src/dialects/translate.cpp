// Lays out a translation so that its lines have the numbers of the program's. What a line does on its later
// runs, and the further moves of a line that makes several, follow the last line.

#include "dialects/language.hpp"
#include "refusal.hpp"

namespace grainforce::gcode {
namespace {

class Layout {
 public:
  Layout(const SourceMap& source, Translation& translation)
      : source_(source), translation_(translation), first_runs_(source.line_count() + 1) {
    translation.lines.resize(source.line_count() + 1);
  }

  void add(std::uint32_t line, const LineFacts& facts, std::string_view gcode) {
    const bool is_first = !first_runs_[line].has_run;
    LineFacts& kept = translation_.lines[line];
    if (is_first || (facts.role == LineFacts::Role::move && kept.role != facts.role)) kept = facts;
    kept.may_differ |= facts.may_differ;
    kept.speeds_vary |= facts.speeds_vary || kept.speeds != facts.speeds;
    is_in_order_ &= line > last_line_;
    last_line_ = line;
    for (bool goes_on = true; goes_on;) {
      const std::string_view block = gcode.substr(0, gcode.find('\n'));
      goes_on = block.size() < gcode.size();
      gcode.remove_prefix(goes_on ? block.size() + 1 : 0);
      is_in_order_ &= !goes_on;
      translation_.gcode.script.push_back({line, place(line, block)});
      translation_.speeds_of_runs.push_back(facts.speeds);
    }
  }

  /// The writer goes through the text in its own order, and takes the speeds before a line from the one
  /// above.
  void jump_to(std::uint32_t line, Speeds speeds) {
    LineFacts& above = translation_.lines[line - 1];
    if (!first_runs_[line].has_run && above.role != LineFacts::Role::move) above.speeds = speeds;
  }

  void finish() {
    std::string& text = translation_.gcode.text;
    text.reserve(first_text_.size() + later_text_.size() + source_.line_count());
    for (std::uint32_t line = 1; line <= source_.line_count(); ++line) {
      text.append(first_text_, first_runs_[line].begin, first_runs_[line].size) += '\n';
      if (!first_runs_[line].has_run) translation_.lines[line].role = LineFacts::Role::command;
    }
    text += later_text_;
    translation_.gcode.index_lines();
    if (!is_in_order_) return;
    translation_.gcode.script = {};
    translation_.speeds_of_runs = {};
  }

 private:
  struct FirstRun {
    std::size_t begin = 0;
    std::uint32_t size = 0;
    bool has_run = false;
  };

  /// Returns the line of the translation that holds the block.
  std::uint32_t place(std::uint32_t line, std::string_view block) {
    constexpr std::size_t kCostOfALine = 24;  // in bytes, as for G-code's loops
    FirstRun& first = first_runs_[line];
    if (!first.has_run) {
      first = {first_text_.size(), static_cast<std::uint32_t>(block.size()), true};
      first_text_ += block;
      return line;
    }
    repeated_bytes_ += std::max(block.size(), source_.line(line).size()) + kCostOfALine;
    if (repeated_bytes_ > source_.options.max_repeated_bytes)
      refuse("a loop here does not end, or repeats millions of lines",
             "Check the loop's condition and its counter.");
    if (block == std::string_view(first_text_).substr(first.begin, first.size)) return line;
    (later_text_ += block) += '\n';
    return source_.line_count() + ++later_lines_;
  }

  const SourceMap& source_;
  Translation& translation_;
  std::vector<FirstRun> first_runs_;
  std::string first_text_;
  std::string later_text_;
  std::uint32_t later_lines_ = 0;
  std::uint32_t last_line_ = 0;
  std::size_t repeated_bytes_ = 0;
  bool is_in_order_ = true;
};

}  // namespace

void translate(const SourceMap& source, Translation& translation) {
  const std::unique_ptr<Translator> translator = translation.language->translator(source, translation);
  translation.gcode.is_translation = true;
  Layout layout(source, translation);
  Speeds speeds;
  std::string gcode;
  for (std::uint32_t line = 1; line != 0 && line <= source.line_count();) {
    LineFacts facts{speeds};
    gcode.clear();
    try {
      translator->translate(source.line(line), line, facts, gcode);
      layout.add(line, facts, gcode);
    } catch (const InputError& error) {
      refuse(error.cause(), error.remedy(), line);
    }
    speeds = facts.speeds;
    const std::uint32_t next = translator->next_line(line);
    if (next != line + 1 && next != 0 && next <= source.line_count()) layout.jump_to(next, speeds);
    line = next;
  }
  layout.finish();
}

}  // namespace grainforce::gcode
