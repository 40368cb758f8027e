#include <fmt/core.h>

#include "base/files.hpp"
#include "console.hpp"
#include "in_order.hpp"
#include "optimized_program.hpp"
#include "output_folders.hpp"
#include "report/report.hpp"
#include "setup/prepare.hpp"

namespace grainforce::cli {
namespace {

namespace fs = std::filesystem;

struct Task {
  std::string input;
  std::string output;
  ReportPaths reports;

  std::vector<std::string> outputs() const {
    return {output, reports.json, reports.csv, reports.html, reports.stl};
  }
};

std::vector<Task> plan_tasks(const Arguments& arguments, OutputFolders& folders) {
  std::vector<std::string> inputs = check_job_options(arguments.job, Purpose::optimize);
  const bool several = arguments.operands.size() > 1;
  const ReportPaths& reports = arguments.reports;
  std::vector<Task> tasks;
  std::vector<std::string> outputs;
  for (const std::string& input : arguments.operands) {
    const auto place = [&](const std::string& target, const char* extension) {
      fs::path name = to_path(input).filename();
      return folders.place(target, *extension != 0 ? name.replace_extension(extension) : name, several);
    };
    tasks.push_back({input,
                     place(arguments.text("--output").value_or(""), ""),
                     {place(reports.json, ".json"), place(reports.csv, ".csv"), place(reports.html, ".html"),
                      place(reports.stl, ".stl")}});
    inputs.push_back(input);
    std::ranges::copy(tasks.back().outputs(), std::back_inserter(outputs));
  }
  check_output_paths(outputs, inputs);
  return tasks;
}

/// A numbered --tool may be meant for only one of several programs.
JobOptions options_for(const Arguments& arguments) {
  JobOptions options = arguments.job;
  const auto is_numbered = [](const ToolSpec& tool) { return tool.number.has_value(); };
  if (arguments.operands.size() == 1 || std::ranges::none_of(options.tools, is_numbered)) return options;
  for (const std::string& path : arguments.operands) {
    try {
      for (const gcode::Move& move : read_program_file(path, options).moves) {
        if (!move.rapid) options.tools_of_other_programs.insert(move.tool);
      }
    } catch (const InputError&) {
      continue;  // it is refused in its turn
    }
  }
  return options;
}

int run_optimize(const Arguments& arguments) {
  if (is_one_job(arguments)) return run_as_one_job(arguments, Purpose::optimize);
  OutputFolders folders;
  const std::vector<Task> tasks = plan_tasks(arguments, folders);
  const JobOptions options = options_for(arguments);
  std::vector<OutputFile> files;
  std::string summaries;
  int status = kExitWithinLimits;
  for (const Task& task : tasks) {
    try {
      const std::string label = from_path(to_path(task.input).filename());
      const OptimizedProgram optimized =
          optimize_file(task.input, options, ProgressBar(label).control(arguments.job.threads));
      std::ranges::move(output_files(optimized, task.output, task.reports), std::back_inserter(files));
      summaries += (summaries.empty() ? "" : "\n\n") +
                   summary_text(optimized.input, optimized.job, optimized.result) +
                   written_note(task.outputs());
      status = std::max(status, exit_status(optimized.verdict()));
    } catch (const InputError& error) {
      print_error(error);
      status = kExitRefused;
    }
  }
  if (status == kExitRefused) {
    if (tasks.size() > 1) print_err(fmt::format("None of the {} programs was written.\n", tasks.size()));
    return status;
  }
  write_outputs(files);
  print_summary(summaries, tasks.front().outputs());
  return status;
}

const Registration kOptimizeCommand(
    {.name = "optimize",
     .summary = "Rewrite the feeds so that every limit holds; the piece stays as it is",
     .operand = {"PROGRAM", "One or more G-code files, which are never changed", true},
     .options = {{"--output", "OUT",
                  "The new program. For several programs, this and each report name a folder", true, false,
                  "-o"},
                 stl_option()},
     .job_options = true,
     .reports = true,
     .examples =
         "grainforce optimize part.nc -o part-new.nc --material oak --machine shapeoko\n"
         "grainforce optimize finish.nc -o finish-new.nc --after rough.nc --job part.toml --max-factor 1.5\n"
         "grainforce optimize *.nc -o new-feeds --html new-feeds --material walnut --max-power 400",
     .order = 20,
     .run = run_optimize});

}  // namespace
}  // namespace grainforce::cli
