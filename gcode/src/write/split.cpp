#include "write/split.hpp"

#include <algorithm>

#include "run/coordinates.hpp"

namespace grainforce::gcode {
namespace {

/// M0, M1, M2 and M30 act after the move, and so belong on its last piece.
bool acts_after_move(const Word& m_code) { return m_code.value <= 2 || m_code.value == 30; }

std::string digits(const Printed& number) {
  std::string text;
  append_fixed(text, number.value, number.decimals);
  return text;
}

/// The axes of an arc's plane in alphabetical order.
std::array<int, 2> centre_axes(const Curve& arc) {
  const auto [u, v, normal] = axes_of(arc.plane);
  return {std::min(u, v), std::max(u, v)};
}

/// The word before which a missing axis word goes. An arc has at least its centre or its radius.
const Word& word_after_axis(const Block& block, int axis) {
  for (const char letter : std::string_view("YZIJK").substr(axis)) {
    if (block.has(letter)) return block.word(letter);
  }
  return block.word('R');
}

void edit_first_piece(LineEditor& editor, const Curve& path, const PrintedPiece& piece, char rotary_letter) {
  const Block& block = editor.block();
  const unsigned axes = axes_of_pieces(path, block);
  for (int axis = 0; axis < 3; ++axis) {
    if ((axes & axis_bit(axis)) == 0) continue;
    if (block.has(axis_letter(axis))) {
      editor.replace_value(block.word(axis_letter(axis)), digits(piece.end[axis]));
    } else {
      editor.insert_word_before(word_after_axis(block, axis), axis_letter(axis), digits(piece.end[axis]));
    }
  }
  if (rotary_letter != 0) editor.replace_value(block.word(rotary_letter), digits(piece.angle));
  for (const Word& m_code : block.m_codes) {
    if (acts_after_move(m_code)) editor.remove(m_code);
  }
  if (!path.is_arc()) return;
  if (block.has('R')) {
    std::string centre;
    for (const int axis : centre_axes(path)) {
      editor.start_word(centre, centre_letter(axis));
      centre += digits(piece.centre[axis]);
    }
    editor.replace(block.word('R').begin, block.word('R').end, centre);
  }
  if (block.has('P')) editor.replace_value(block.word('P'), std::to_string(piece.turns));
}

void append_word(const LineEditor& editor, char letter, const Printed& number, std::string& out) {
  editor.start_word(out, letter);
  if (number.decimals >= 0) {
    append_fixed(out, number.value, number.decimals);
  } else {
    out += editor.block().word(letter).value_text(editor.text());
  }
}

void append_later_piece(const LineEditor& editor, const Curve& path, const PrintedPiece& piece,
                        std::string& out) {
  out += editor.indent();
  for (const Word& g_code : editor.block().g_codes) {
    if (!is_line_or_arc(g_code)) continue;
    editor.start_word(out, 'G');
    out += g_code.value_text(editor.text());
    break;
  }
  const unsigned axes = axes_of_pieces(path, editor.block());
  for (int axis = 0; axis < 3; ++axis) {
    if ((axes & axis_bit(axis)) != 0) append_word(editor, axis_letter(axis), piece.end[axis], out);
  }
  if (!path.is_arc()) return;
  for (const int axis : centre_axes(path)) append_word(editor, centre_letter(axis), piece.centre[axis], out);
  if (piece.turns > 1) append_word(editor, 'P', {static_cast<double>(piece.turns), 0}, out);
}

}  // namespace

bool write_split(LineEditor& editor, const Curve& path, std::span<const PrintedPiece> pieces,
                 char rotary_letter, std::string& out) {
  std::size_t line_begin = out.size();
  edit_first_piece(editor, path, pieces.front(), rotary_letter);
  editor.set_feed(pieces.front().feed_word);
  editor.write(out);
  for (std::size_t i = 1; i < pieces.size(); ++i) {
    if (!editor.fits(std::string_view(out).substr(line_begin))) return false;
    out += editor.line_end();
    line_begin = out.size();
    append_later_piece(editor, path, pieces[i], out);
    if (rotary_letter != 0) append_word(editor, rotary_letter, pieces[i].angle, out);
    editor.append_feed(out, pieces[i].feed_word);
  }
  for (const Word& m_code : editor.block().m_codes) {
    if (!acts_after_move(m_code)) continue;
    editor.start_word(out, 'M');
    out += m_code.value_text(editor.text());
  }
  return editor.fits(std::string_view(out).substr(line_begin));
}

}  // namespace grainforce::gcode
