#pragma once

#include <cstddef>

// The C interface of the module `grainforce_occt`. It is private to one build of grainforce.
extern "C" {

enum GrainforceCadFormat : int { kGrainforceStep, kGrainforceIges, kGrainforceBrep };

struct GrainforceCadSink {
  void* context;
  /// Takes X, Y and Z of three corners, counter-clockwise seen from outside. False stops the reading.
  bool (*triangle)(void* context, const double* corners);
  /// Takes the reason why the file cannot be read; it is then the last call.
  void (*failure)(void* context, const char* cause);
};

/// Meshes the solids of a file, in mm for STEP and IGES and in the file's own unit for BREP.
using GrainforceTessellate = void(const char* utf8_path, GrainforceCadFormat format,
                                  const GrainforceCadSink* sink);
}

inline constexpr const char* kGrainforceTessellateSymbol = "grainforce_tessellate";
