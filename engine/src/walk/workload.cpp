#include "walk/workload.hpp"

namespace grainforce {
namespace {

constexpr std::int64_t kUnitsForAnyFile = 900'000;  // Some seconds.
constexpr std::int64_t kUnitsForEachLine = 400;
// A short program may have long cuts through wood that varies.
constexpr std::int64_t kMoreUnitsForFirstLines = 1600;
constexpr std::uint32_t kFirstLines = 2000;
// One line may turn a blank hundreds of times.
constexpr std::int64_t kUnitsForEachDegree = 100;
constexpr double kMostDegrees = 3e6;
constexpr std::size_t kMostSweeps = 12'000'000;

std::int64_t units_for(const gcode::Program& program) {
  std::uint32_t lines = 0;
  double turned_deg = 0;
  for (const gcode::Move& move : program.moves) {
    lines = std::max(lines, move.line);
    turned_deg += std::abs(move.turn.by_deg);
  }
  return kUnitsForAnyFile + kUnitsForEachDegree * std::llround(std::min(turned_deg, kMostDegrees)) +
         kUnitsForEachLine * lines + kMoreUnitsForFirstLines * std::min(lines, kFirstLines);
}

/// It names the line that moves the tool farthest in its cuts.
[[noreturn]] void refuse(const gcode::Program& program) {
  std::map<std::uint32_t, double> lengths_mm{{0, 0}};
  for (const gcode::Move& move : program.moves) lengths_mm[move.line] += move.rapid ? 0 : move.length_mm();
  throw InputError(
      {program.name,
       std::ranges::max_element(lengths_mm, {}, [](const auto& line) { return line.second; })->first},
      "the cut is too long to simulate, or its passes lie too close together; this line is the longest",
      "Check the program's units, loops, pecks and stepover, and the bit's size, or divide it into several "
      "programs.");
}

std::size_t sweeps_of(const gcode::Program& program, const Tools& tools,
                      const geometry::SweptVolume& volume) {
  std::size_t sweeps = 0;
  for (const gcode::Move& move : program.moves) {
    const auto tool = move.path.is_arc() || move.turns() ? tools.find(move.tool) : tools.end();
    sweeps +=
        tool == tools.end() ? 1 : volume.sweeps_for({move.path, move.turn}, tool->second.cutter.profile);
  }
  // Each move is a unit of work, and so are a few sweeps.
  WorkBudget(program).spend(std::max(program.moves.size(), sweeps / 4));
  return sweeps;
}

}  // namespace

std::size_t count_sweeps(const gcode::Program& program, const Job& job, const geometry::SweptVolume& volume) {
  std::size_t sweeps = sweeps_of(program, job.tools, volume);
  for (const EarlierProgram& earlier : job.earlier)
    sweeps += sweeps_of(*earlier.program, earlier.tools, volume);
  if (sweeps > kMostSweeps) refuse(program);
  return sweeps;
}

WorkBudget::WorkBudget(const gcode::Program& program) : program_(program), left_(units_for(program)) {}

void WorkBudget::spend(std::size_t units) {
  if ((left_ -= static_cast<std::int64_t>(units)) < 0) refuse(program_);
}

}  // namespace grainforce
