#pragma once

#include "text/parameters.hpp"
#include "text/scanner.hpp"

namespace grainforce::gcode {

// RS274/NGC expressions, evaluated as they are read. With null `parameters` the text is only passed over,
// and the result means nothing.

/// Whether a parameter, a bracket or a function comes next.
bool starts_computed_value(Scanner scanner);

/// One value with its sign: a number, a parameter, a function or an expression in brackets.
double read_value(Scanner& scanner, Parameters* parameters);

/// Reads `#id = expression`, from after the '#'.
void read_assignment(Scanner& scanner, Parameters* parameters);

}  // namespace grainforce::gcode
