#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>

namespace grainforce {

/// Where an input stands: a file and a line, a file alone (line 0), or a flag such as "--tool".
struct Location {
  std::string file;
  std::uint32_t line = 0;
};

/// Input that grainforce refuses. `what()` reads "file:line: cause", then the remedy on a line of its own.
class InputError : public std::runtime_error {
 public:
  InputError(Location location, std::string cause, std::string remedy);

  const Location& location() const { return location_; }
  const std::string& cause() const { return cause_; }
  const std::string& remedy() const { return remedy_; }

 private:
  Location location_;
  std::string cause_;
  std::string remedy_;
};

/// Something that the user should know, which does not stop the run.
struct Warning {
  std::uint32_t line = 0;  ///< In the program; 0 where it is about the whole job.
  std::string kind;        ///< A stable snake_case name for scripts, listed in docs/reports.md.
  std::string message;
};

}  // namespace grainforce
