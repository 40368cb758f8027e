#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "source_map.hpp"

namespace grainforce::gcode {

enum class Cam : std::uint8_t {
  unknown,
  fusion,
  vectric,
  carbide_create,
  cambam,
  freecad,
  estlcam,
  f_engrave,
  fabex,
  monkeycam,
  sketchucam,
  makercam,
  jscut,
};

/// The CAM that signs the first comments, or whose style they have.
Cam identify_cam(const SourceMap& source);
std::string_view name_of(Cam cam);

/// What follows `start` in `text`, trimmed, where `text` begins with it in any case.
std::optional<std::string_view> after_start(std::string_view text, std::string_view start);

/// What follows the first `mark` in `text`, in any case, trimmed.
std::optional<std::string_view> after_mark(std::string_view text, std::string_view mark);

/// Takes a number of up to eight digits off the front of `text`.
std::optional<int> take_count(std::string_view& text);

/// A row of a table of tools, which starts with "T12".
struct ToolRow {
  int number = 0;
  std::string_view rest;
};
std::optional<ToolRow> as_tool_row(std::string_view text);

/// Fusion's post for Marlin heads each operation with "NAME - Milling - Tool: 2 - ...".
struct SectionTitle {
  std::string_view operation;
  int tool = 0;
};
std::optional<SectionTitle> as_section_title(std::string_view text);

}  // namespace grainforce::gcode
