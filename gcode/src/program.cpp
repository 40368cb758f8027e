#include "gcode/program.hpp"
