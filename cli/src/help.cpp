#include "help.hpp"

#include <fmt/core.h>

#include "base/files.hpp"
#include "base/text.hpp"
#include "report/layout.hpp"
#include "system.hpp"

namespace grainforce::cli {
namespace {

constexpr std::string_view kExitStatuses =
    "\nExit status: 0 within limits, 1 overloaded or needs attention, 2 bad input (nothing is written).\n";

std::string help_row(const std::string& term, std::string_view help) {
  constexpr std::size_t kTermWidth = 26;
  if (term.size() > kTermWidth) return "  " + term + "\n" + wrapped(std::string(kTermWidth + 4, ' '), help);
  return wrapped(fmt::format("  {:<{}}  ", term, kTermWidth), help);
}

std::string with_value(const std::string& name, const Option& option) {
  return option.value_name.empty() ? name : name + " " + option.value_name;
}

}  // namespace

std::string settings_path() {
  std::string folder = environment("XDG_CONFIG_HOME");
  if (folder.empty()) folder = environment("APPDATA");
  if (folder.empty() && !environment("HOME").empty()) folder = environment("HOME") + "/.config";
  return folder.empty() ? "" : from_path(to_path(folder) / "grainforce" / "settings.toml");
}

std::vector<OptionGroup> option_groups(const Command& command) {
  std::vector<OptionGroup> groups{{"Options", command.options}};
  if (command.job_options) {
    OptionGroup& job =
        groups.emplace_back(OptionGroup{"Job options (lengths are mm, or carry a unit: 0.25in, 1/4in)", {}});
    for (const JobOptionInfo& info : job_option_list()) {
      job.options.push_back({std::string(info.name), std::string(info.value_name), std::string(info.help),
                             false, info.repeatable});
    }
    job.options.push_back(
        {"--no-settings", "", "Do not read your settings file, " + printable(settings_path())});
  }
  if (command.reports) {
    groups.push_back({"Reports (\"-\" is standard output; the summary then goes to standard error)",
                      {{"--html", "FILE", "A page to open in a browser"},
                       {"--json", "FILE", "Every result, for scripts"},
                       {"--csv", "FILE", "A table for a spreadsheet"}}});
  }
  return groups;
}

std::string usage_line(const Command& command) {
  std::string line = "grainforce " + command.name;
  const std::string operand = command.operand.name + (command.operand.many ? "..." : "");
  if (!operand.empty()) line += command.operand.required ? " " + operand : " [" + operand + "]";
  bool more = command.job_options || command.reports;
  for (const Option& option : command.options) {
    if (option.required)
      line += " " + with_value(option.short_name.empty() ? option.name : option.short_name, option);
    more = more || !option.required;
  }
  return more ? line + " [options]" : line;
}

std::string command_help(const Command& command) {
  std::string text = wrapped("", command.summary) + "\nUsage: " + usage_line(command) + "\n";
  if (!command.operand.name.empty()) text += help_row(command.operand.name, command.operand.help);
  if (!command.examples.empty()) {
    text += "\nExamples:\n";
    for (const std::string_view line : split(trim(command.examples), '\n'))
      text += fmt::format("  {}\n", line);
  }
  for (const OptionGroup& group : option_groups(command)) {
    if (!group.options.empty()) text += "\n" + group.title + ":\n";
    for (const Option& option : group.options) {
      const std::string names =
          option.short_name.empty() ? option.name : option.short_name + ", " + option.name;
      text += help_row(with_value(names, option), option.help + (option.repeatable ? " (repeatable)" : ""));
    }
  }
  return text;
}

std::string general_help() {
  std::string text =
      "grainforce predicts cutting force and spindle power along a G-code program for wood, flags\n"
      "overloads and rewrites the feeds. It never changes the piece.\n\n"
      "Usage: grainforce COMMAND [options]\n\nCommands:\n";
  for (const Command& command : commands())
    text += wrapped(fmt::format("  {:<11}", command.name), command.summary);
  text +=
      "\nExamples:\n"
      "  grainforce analyze part.nc --material oak --machine shapeoko --tool flat:1/4in\n"
      "  grainforce optimize part.nc -o part-new.nc --material oak --machine shapeoko --html part.html\n"
      "\n`grainforce COMMAND --help` lists a command's options; `grainforce --version` gives the version.";
  return text + std::string(kExitStatuses);
}

}  // namespace grainforce::cli
