#pragma once

#include <cstdint>

// How grainforce talks to its program `grainforce_occt`. This is private to one build of both.
//
//     grainforce_occt STEP|IGES|BREP FILE
//
// It writes a Header and then a payload to kReplyDescriptor. A shorter reply means that it has died.
namespace grainforce::occt {

inline constexpr int kReplyDescriptor = 3;

enum class Payload : std::uint64_t {
  triangles,  ///< As a geometry::Mesh holds them.
  cause,      ///< Why the file cannot be read, as text.
};

struct Header {
  Payload payload = Payload::cause;
  std::uint64_t bytes = 0;
};

inline constexpr int kMostProcessorSeconds = 300;
inline constexpr int kMostGibibytes = 8;

}  // namespace grainforce::occt
