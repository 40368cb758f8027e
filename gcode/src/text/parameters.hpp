#pragma once

#include <array>
#include <optional>
#include <span>
#include <string>
#include <unordered_map>
#include <utility>
#include <vector>

namespace grainforce::gcode {

/// `#12`, or `#<name>` where the name is not empty.
struct ParameterId {
  int number = 0;
  std::string name;
};

/// What a running program can ask of its controller.
class ControllerValues {
 public:
  virtual ~ControllerValues() = default;
  /// A built-in parameter such as #<_x>; nothing where it is not known or not followed.
  virtual std::optional<double> built_in(const ParameterId& id) const = 0;
};

/// A program's variables, scoped as in LinuxCNC: #1 to #30 and names without a leading underscore belong to
/// one call of a subroutine.
class Parameters {
 public:
  static constexpr int kArguments = 30;
  static constexpr int kLastFree = 5000;  ///< Higher numbers hold the machine's own state.

  explicit Parameters(const ControllerValues& controller) : controller_(controller), scopes_(1) {}

  double get(const ParameterId& id);
  bool exists(const ParameterId& id) const;

  /// Takes effect at commit(), since a line is read whole before any of its assignments count.
  void assign(ParameterId id, double value);
  void commit();

  void enter_call(std::span<const double> arguments);
  void leave_call();

  /// The number of a parameter that was read before being set since the last call, or 0.
  int take_unset_read() { return std::exchange(unset_read_, 0); }

 private:
  using Names = std::unordered_map<std::string, double>;
  struct Scope {
    std::array<double, kArguments> arguments{};
    Names names;
  };

  std::optional<double> find_named(const ParameterId& id) const;

  const ControllerValues& controller_;
  std::vector<Scope> scopes_;
  Names global_names_;
  std::unordered_map<int, double> global_numbers_;
  std::vector<std::pair<ParameterId, double>> pending_;
  int unset_read_ = 0;
};

}  // namespace grainforce::gcode
