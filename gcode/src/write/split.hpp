#pragma once

#include <span>
#include <string>

#include "write/line_editor.hpp"
#include "write/pieces.hpp"

namespace grainforce::gcode {

/// Appends the lines that replace the editor's open line, with no line end after the last. The first is that
/// line itself, with a nearer end; the others are new. False where a line would be too long for a controller.
bool write_split(LineEditor& editor, const Curve& path, std::span<const PrintedPiece> pieces,
                 char rotary_letter, std::string& out);

}  // namespace grainforce::gcode
