#include "gcode/rewrite.hpp"

#include <algorithm>

#include "comments/cam.hpp"
#include "text/scanner.hpp"
#include "write/feed_plan.hpp"

namespace grainforce::gcode {
namespace {

/// Leaves out whatever a controller or a sender could act on, such as GRBL's '!' or a closing bracket.
std::string settings_comment(std::string_view text, const Dialect& dialect) {
  constexpr std::size_t kLongest = 90;  // Marlin's line holds 96
  std::string comment = (dialect.looks_like_marlin() ? "; " : "(") + std::string(kSettingsCommentStart) + ' ';
  for (const char c : after_start(text, kSettingsCommentStart).value_or(text)) {
    const bool is_harmless =
        is_letter(c) || is_digit(c) || std::string_view(".,:=/+-_").find(c) != std::string_view::npos;
    if (comment.size() < kLongest && (is_harmless || comment.back() != ' ')) comment += is_harmless ? c : ' ';
  }
  if (comment.back() == ' ') comment.pop_back();
  return dialect.looks_like_marlin() ? comment : comment + ')';
}

bool is_settings_comment(std::string_view line) {
  const bool is_bracketed = line.starts_with('(') && line.find(')') == line.size() - 1;
  return (is_bracketed || line.starts_with(';')) && trim(line.substr(1)).starts_with(kSettingsCommentStart);
}

/// The line of an earlier settings comment, or else the first that is not a '%' or the program's number.
std::uint32_t line_for_comment(const SourceMap& source) {
  for (const Comment& comment : source.comments) {
    if (comment.next_move > 0) break;
    if (is_settings_comment(source.line(comment.line))) return comment.line;
  }
  std::uint32_t line = 1;
  for (; line < source.line_count(); ++line) {
    Scanner scanner(source.line(line));
    if (Numeral number; (scanner.take('O') || scanner.take(':')) && scanner.take_numeral(number)) {
      if (is_letter(scanner.peek())) break;
    } else if (const char first = Scanner(source.line(line)).peek(); first != 0 && first != '%') {
      break;
    }
  }
  return line;
}

class Writer {
 public:
  Writer(const SourceMap& source, const FeedPlan& plan, LineEditor& editor)
      : source_(source), plan_(plan), editor_(editor) {}

  Rewrite write(std::string_view comment) {
    out_.reserve(source_.text.size() + source_.text.size() / 2);
    source_lines_.reserve(source_.line_count() + source_.line_count() / 2);
    const std::uint32_t comment_line = comment.empty() ? 0 : line_for_comment(source_);
    for (std::uint32_t line = 1; line <= source_.line_count(); ++line) {
      if (line == comment_line) {
        copy_up_to(line);
        out_ += settings_comment(comment, source_.dialect);
        end_new_line(line);
        if (is_settings_comment(source_.line(line))) {
          copied_lines_ = line;
          continue;
        }
      }
      if (const LinePlan* plan = plan_.find(line); plan != nullptr && is_changed(*plan))
        write_line(line, *plan);
      source_lines_.push_back(line);
    }
    copy_up_to(source_.line_count() + 1);
    return {encode_text(std::move(out_), source_.form), std::move(source_lines_)};
  }

 private:
  static bool is_changed(const LinePlan& plan) { return plan.writes_feed || plan.restore_after != 0; }

  void copy_up_to(std::uint32_t line) {
    const std::size_t begin = source_.line_starts[copied_lines_];
    out_.append(source_.text, begin, source_.line_starts[line - 1] - begin);
    copied_lines_ = line - 1;
  }

  void end_new_line(std::uint32_t line) {
    out_ += source_.line_end(line);
    source_lines_.push_back(line);
  }

  void write_line(std::uint32_t line, const LinePlan& plan) {
    copy_up_to(line);
    editor_.open(line);
    if (plan.split != LinePlan::kWhole) {
      out_ += plan_.text_of(plan_.split(plan));
      source_lines_.insert(source_lines_.end(), plan_.split(plan).lines - 1, line);
    } else {
      if (plan.writes_feed) write_feed(line, plan);
      editor_.write(out_);
    }
    if (plan.restore_after != 0) {
      end_new_line(line);
      editor_.start_feed_line(out_);
      if (plan.restore_after > 0) {
        editor_.append_feed_value(out_, plan.restore_after);
      } else {
        out_ += editor_.block().word('F').value_text(editor_.text());
      }
    }
    out_ += source_.whole_line(line).substr(editor_.text().size());
    copied_lines_ = line;
  }

  void write_feed(std::uint32_t line, const LinePlan& plan) {
    const Word& own = editor_.block().word('F');
    if (plan.feed == LinePlan::Feed::scaled) {
      std::string product = '[' + std::string(own.value_text(editor_.text())) + '*';
      append_exact(product, plan.first, {});
      editor_.replace_value(own, product + ']');
    } else if (plan.keep_text) {
      editor_.start_feed_line(out_);
      editor_.append_feed_value(out_, plan.first_before);
      end_new_line(line);
      if (editor_.block().has('F')) editor_.remove(own);
    } else {
      editor_.set_feed(plan.first);
    }
  }

  const SourceMap& source_;
  const FeedPlan& plan_;
  LineEditor& editor_;
  std::string out_;
  std::vector<std::uint32_t> source_lines_;

  std::uint32_t copied_lines_ = 0;
};

}  // namespace

Rewrite rewrite_feeds(const Program& program, std::span<const FeedEdit> edits, std::string_view comment) {
  LineEditor editor(*program.source);
  WarningList warnings;
  const FeedPlan plan(program, edits, editor, warnings);
  Rewrite rewrite = Writer(*program.source, plan, editor).write(plan.empty() ? "" : comment);
  rewrite.warnings = warnings.sorted();
  return rewrite;
}

}  // namespace grainforce::gcode
