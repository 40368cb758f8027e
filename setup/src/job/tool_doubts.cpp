#include "job/tool_doubts.hpp"

#include <fmt/format.h>

#include <array>

#include "job/settle_tools.hpp"

namespace grainforce {
namespace {

using geometry::Shape;

/// What a tool's cuts show of its size.
struct Toolpath {
  Box reach;
  double top_rpm = 0;
  int straight_cuts = 0;
  int raster_steps = 0;  ///< Level steps between two long passes that run back and forth.
  double least_step_mm = kInfinity;
};

class ToolpathReader {
 public:
  void add(const gcode::Move& move, double rpm) {
    const Curve& curve = move.path;
    path.reach.include(curve.bounds().min);
    path.reach.include(curve.bounds().max);
    path.top_rpm = std::max(path.top_rpm, rpm);
    const Vec3 way = curve.to - curve.from;
    if (norm_xy(way) == 0 && !curve.is_arc()) return;
    path.straight_cuts += curve.is_arc() ? 0 : 1;
    const bool goes_on = !curve.is_arc() && curve.from == legs_[2].to &&
                         dot(curve.direction_at(0), legs_[2].direction_at(0)) > 0.9999;
    if (goes_on) {  // so that a split move counts as it did whole
      legs_[2].to = curve.to;
      return;
    }
    end_leg();
    legs_ = {legs_[1], legs_[2], curve};
  }

  void end_leg() {
    const auto& [pass, step, back] = legs_;
    if (pass.is_arc() || back.is_arc() || pass.to != step.from || step.to != back.from ||
        pass.from.z != back.to.z || dot(pass.direction_at(0), back.direction_at(0)) > -0.9999)
      return;
    const double step_mm = std::abs(cross(pass.direction_at(0), step.to - step.from).z);
    if (std::min(pass.length_mm(), back.length_mm()) < 4 * step_mm) return;
    ++path.raster_steps;
    path.least_step_mm = std::min(path.least_step_mm, step_mm);
  }

  Toolpath path;

 private:
  std::array<Curve, 3> legs_;
};

/// Empty where the size suits the machine.
std::string fault_on_machine(double diameter_mm, double rpm, const MachineSettings& settings) {
  // Makers rate tools for wood up to a rim speed of about 90 m/s. The sizes are our estimates.
  constexpr double kFastestRimMS = 90;
  constexpr double kWidestOnTrimRouterMm = 55;
  constexpr double kSmallMotorW = 150;
  constexpr double kWidestOnSmallMotorMm = 26;
  if (const double rim_m_s = kPi * diameter_mm * rpm / 60'000; rim_m_s > kFastestRimMS)
    return fmt::format("its rim would run at {:.0f} m/s", rim_m_s);
  const bool is_too_wide =
      (settings.trim_router && diameter_mm > kWidestOnTrimRouterMm) ||
      (settings.machine.shaft_power_w < kSmallMotorW && diameter_mm > kWidestOnSmallMotorMm);
  return is_too_wide ? fmt::format("that is too wide for {}", settings.machine.name) : "";
}

/// Likewise for the path.
std::string fault_on_path(const geometry::Profile& profile, const Toolpath& path, double depth_mm,
                          bool inch) {
  constexpr double kMostDiametersDeep = 15;
  constexpr double kDeepestSurfacingMm = 3.2;
  constexpr double kWideBitMm = 13;
  constexpr int kLeastMoves = 4;
  const double diameter_mm = profile.diameter_mm();
  if (profile.shape() != Shape::drill && depth_mm > kMostDiametersDeep * diameter_mm)
    return fmt::format("it goes {} deep", format_length(depth_mm, inch));
  if (profile.shape() != Shape::flat || path.reach.empty()) return "";
  if (path.raster_steps >= kLeastMoves && path.least_step_mm > 1.02 * diameter_mm &&
      depth_mm <= kDeepestSurfacingMm)
    return fmt::format("it surfaces in passes that are {} apart", format_length(path.least_step_mm, inch));
  const Vec3 size = path.reach.max - path.reach.min;
  if (diameter_mm > kWideBitMm && path.straight_cuts >= kLeastMoves && std::max(size.x, size.y) < diameter_mm)
    return "its whole path is smaller than that";
  return "";
}

}  // namespace

void doubt_tools(const gcode::Program& program, const ChosenTools& chosen,
                 const std::map<int, double>& depths_mm, const MachineSettings& machine, Job& job) {
  const double top_mm = stock_top_mm(job);
  for (const auto& [number, choice] : chosen) {
    Tool& tool = job.tools.at(number);
    const auto doubt = [&, number = number](Doubt kind, Warning warning) {
      tool.in_doubt = true;
      if (std::ranges::count(job.doubts, kind) == 0) job.doubts.push_back(kind);
      warning.message =
          asking_for_tool(warning.message.text + ", and no feed of it is raised. Say which bit it is.", {},
                          number, ToolOption::own);
      job.warnings.push_back(std::move(warning));
    };
    if (choice.unknown) {
      doubt(
          Doubt::unknown_bit,
          {choice.first_line, "tool_unknown",
           fmt::format("The bit has been changed, and nothing says to which. It is taken as {}", tool.name)});
    }
    if (std::ranges::count(choice.from_comments, "diameter") == 0 || depths_mm.at(number) <= 0) continue;
    ToolpathReader reader;
    for (const gcode::Move& move : program.moves) {
      if (move.tool == number && !move.rapid && move.start_known && move.path.bounds().min.z < top_mm)
        reader.add(move, running_rpm(job, move));
    }
    reader.end_leg();
    const geometry::Profile& profile = tool.cutter.profile;
    std::string fault = fault_on_machine(profile.diameter_mm(), reader.path.top_rpm, machine);
    // A number from the CAM is the one that the path was made for.
    if (fault.empty() && choice.sized_by_name)
      fault = fault_on_path(profile, reader.path, depths_mm.at(number), job.report_inch);
    if (fault.empty()) continue;
    doubt(Doubt::bit_size, {choice.spec.where.line, "tool_size",
                            fmt::format("The comments are read as giving {} as {}, but {}. It is taken so",
                                        tool_label(number), tool.name, fault)});
  }
}

}  // namespace grainforce
