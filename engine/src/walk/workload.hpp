#pragma once

#include <atomic>

#include "engine/job.hpp"
#include "geometry/swept_volume.hpp"

// A small file can ask for endless work. It is refused by the limits that docs/performance.md states.
namespace grainforce {

/// How many sweeps the program and those before it take. Throws InputError where they would take gigabytes.
std::size_t count_sweeps(const gcode::Program& program, const Job& job, const geometry::SweptVolume& volume);

/// The work that one walk may take. It grows with the lines of the file. One unit is a plain stretch.
class WorkBudget {
 public:
  explicit WorkBudget(const gcode::Program& program);

  /// Throws InputError when it has all been spent. Any thread may call it.
  void spend(std::size_t units);

 private:
  const gcode::Program& program_;
  std::atomic<std::int64_t> left_;
};

}  // namespace grainforce
