#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "base/vec3.hpp"

namespace grainforce {

/// A record of the spindle's load, a row for each time. Each reading holds until the next.
struct LoadLog {
  std::string name;
  std::vector<double> times_s;  ///< Ascending.
  std::vector<float> readings;  ///< In the log's own unit; not a number where there is a gap.
  // Each is empty where the log has none.
  std::vector<Vec3> positions;       ///< From any origin, in millimetres or inches.
  std::vector<std::uint32_t> lines;  ///< 0 where none is running, or none is told.
  bool lines_are_n_words = false;
  bool counts_samples = false;  ///< The times are counts of samples, whose period the log does not give.
  std::string reading_name;     ///< For people: the column or field that was read.
  bool tells_changes = false;   ///< So a long wait between two rows is no gap.
};

}  // namespace grainforce
