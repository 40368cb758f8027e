#include "run/grbl.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>

#include "run/code_numbers.hpp"
#include "text/scanner.hpp"

namespace grainforce::gcode {
namespace {

// From GRBL 1.1's gcode.c and protocol.c, as built by default.
constexpr auto kGCodes = {0,   10,  20,  30,  40,  100, 170, 180, 190, 200, 210, 280, 281,
                          300, 301, 382, 383, 384, 385, 400, 431, 490, 530, 540, 550, 560,
                          570, 580, 590, 610, 800, 900, 910, 911, 920, 921, 930, 940};
constexpr auto kMCodes = {0, 1, 2, 3, 4, 5, 6, 8, 9, 30};  // M6 is the sender's business
constexpr std::uint32_t kLetters = letters("FIJKLNPRSTXYZ");
constexpr std::size_t kLineCharacters = 79;  // without blanks and comments
constexpr double kHighestTool = 255;
constexpr double kHighestLineNumber = 10'000'000;

void note(Recorder& recorder, std::string_view what, std::string_view remedy = "post the program for GRBL") {
  recorder.warn_for_grbl(fmt::format("GRBL refuses {}; {}", what, remedy));
}

void note_g_code(double number, Recorder& recorder) {
  const G code = g_code_of(number);
  if (is_any(code, {G::length, G::blend, G::old_mm, G::retract_to_start, G::retract_to_r}))
    return recorder.note_idle_for_grbl(fmt::format("G{}", number));
  if (code >= G::left && code <= G::right_by_diameter)
    return note(recorder, "G41 and G42", "let the CAM offset the path");
  if (code == G::absolute_centres) return note(recorder, "G90.1", "post arcs with relative centres");
  note(recorder, fmt::format("G{}", number),
       is_cycle(code) ? "post the holes as plain moves" : "post the program for GRBL");
}

/// False where a code is refused.
bool check_codes(const Block& block, Recorder& recorder) {
  bool accepted = true;
  int axis_commands = 0;
  int motion_modes = 0;
  for (const Word& word : block.g_codes) {
    const G code = g_code_of(word.value);
    if (!is_any(static_cast<int>(code), kGCodes)) {
      note_g_code(word.value, recorder);
      accepted = false;
      continue;
    }
    const bool moves =
        code <= G::counterclockwise || (code >= G::probe_toward && code <= G::probe_away_quietly);
    motion_modes += moves || code == G::cycle_off ? 1 : 0;
    axis_commands += moves || is_any(code, {G::set_offset, G::home, G::second_home, G::length_by_value,
                                            G::length_off, G::set_position})
                         ? 1
                         : 0;
    if (code == G::dwell && !block.has('P')) note(recorder, "a G4 without P");
    if (code == G::set_offset && !is_any(block.value_or('L', 0), {2.0, 20.0}))
      note(recorder, "G10 for the tool table");
  }
  if (axis_commands > 1 || motion_modes > 1) {
    if (block.axes() == 0) {
      recorder.note_idle_for_grbl("G49 or G80 beside G0");
    } else {
      note(recorder, "two codes of motion on one line, as in G0 G80 or G0 G49");
    }
  }
  for (const Word& word : block.m_codes) {
    const M code = m_code_of(word.value);
    if (is_any(static_cast<int>(code), kMCodes)) continue;
    if (code == M::mist) {
      recorder.note_idle_for_grbl("M7");
    } else {
      note(recorder, fmt::format("M{}", word.value));
    }
    accepted = false;
  }
  return accepted;
}

void check_length(const Block& block, Recorder& recorder) {
  const auto count = [](std::string_view text) {
    return std::ranges::count_if(text, [](char c) { return c > ' '; });
  };
  auto characters = count(block.text);
  for (const CommentSpan& span : block.comments)
    characters -= count(block.text.substr(span.begin, span.end - span.begin)) + (span.bracketed ? 2 : 1);
  if (std::cmp_greater(characters, kLineCharacters)) note(recorder, "a line of more than 79 characters");
}

}  // namespace

void check_against_grbl(const Block& block, Recorder& recorder) {
  const Block::Traits& traits = block.traits;
  if (traits.kind == Block::Kind::control) {
    const std::string_view rest = block.text.substr(traits.control + 1);
    const bool is_title = recorder.move_count() == 0 &&
                          std::ranges::none_of(rest.substr(0, rest.find_first_of("(;")), is_letter);
    return is_title ? recorder.note_idle_for_grbl("the program's O number") : note(recorder, "O-words");
  }
  if (traits.kind == Block::Kind::percent) return;  // senders leave it out
  const bool is_plain_move = block.m_codes.empty() && block.g_codes.size() == 1 &&
                             g_code_of(block.g_codes[0].value) <= G::counterclockwise;
  if (block.has_codes() && !is_plain_move && !check_codes(block, recorder)) return;
  if (block.value_or('A', 0) != 0 || block.value_or('B', 0) != 0) {
    note(recorder, "a rotary axis", "run the program on a controller that has one, such as grblHAL");
  } else if (const std::uint32_t others = traits.present & ~kLetters; others != 0) {
    note(recorder, fmt::format("{:c} words", 'A' + std::countr_zero(others)));
  }
  if (traits.assigns || traits.computed != 0) note(recorder, "parameters and expressions");
  if (traits.marlin_text || traits.checksum != 0) note(recorder, "text outside a comment");
  if (block.value_or('T', 0) > kHighestTool || block.value_or('T', 0) < 0)
    note(recorder, "a T outside 0 to 255");
  if (block.value_or('N', 0) > kHighestLineNumber) note(recorder, "line numbers above 10 million");
  if (block.text.size() > kLineCharacters) check_length(block, recorder);
  for (const CommentSpan& span : block.comments) {
    if (span.bracketed &&
        block.text.substr(span.begin, span.end - span.begin).find(')') != std::string_view::npos)
      note(recorder, "brackets inside a comment");
  }
}

}  // namespace grainforce::gcode
