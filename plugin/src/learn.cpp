#include "plugin/learn.hpp"

#include <fmt/format.h>

#include "base/files.hpp"
#include "report/wording.hpp"
#include "setup/log_file.hpp"
#include "setup/machine_file.hpp"

namespace grainforce {
namespace {

std::optional<SpindleLog> read_spindle_log(const LogOptions& options) {
  if (options.file.empty()) {
    if (!options.limit && !options.period_s && options.column.empty()) return std::nullopt;
    throw InputError({"--log"}, "a log is described, but none is given", {"Give its file.", {"log"}});
  }
  if (!options.limit) {
    throw InputError({options.file}, "the log's reading at the spindle's rating is not given",
                     {"Give 100 for a percentage, or the nameplate's watts or amperes.", {"log_limit"}});
  }
  return SpindleLog{read_load_log(read_file(options.file, "log", 1024 * kMebibyte), options.file,
                                  {options.column, *options.limit == 100}),
                    *options.limit, options.period_s};
}

/// A job that is learned again takes its old place, since that may have proved too much on a wrong board.
void keep_proof(Lesson& lesson, std::vector<GoodJob>& jobs) {
  GoodJob& proved = lesson.proved;
  for (const GoodJob& old : jobs) {
    if (old.name != proved.name) continue;
    const double old_force_n = old.loads[Limit::force];
    if (old.material != proved.material) {
      lesson.warnings.push_back(
          {0, "learned_before",
           fmt::format("{} also stays as a good job in {}: remove that one if the wood was wrong", old.name,
                       old.material)});
    } else if (std::abs(old_force_n / proved.loads[Limit::force] - 1) > 1e-3) {
      lesson.warnings.push_back({0, "learned_before",
                                 fmt::format("this replaces the earlier {}, which proved {:.0f} N{}",
                                             old.name, old_force_n, old.log ? " and had a log" : "")});
    } else if (old.log && !proved.log) {
      // The cuts are the same, so their log holds, and so does any cap that it set.
      proved.log = old.log;
      for (const Limit limit : {Limit::power, Limit::torque})
        proved.loads[limit] = std::min(proved.loads[limit], old.loads[limit]);
    }
  }
  std::erase_if(
      jobs, [&](const GoodJob& old) { return old.name == proved.name && old.material == proved.material; });
  jobs.push_back(proved);
}

}  // namespace

bool LogOptions::set(std::string_view name, std::string_view value) {
  if (name.starts_with("--")) name.remove_prefix(2);
  if (name == "log") {
    file = value;
  } else if (name == "log-column") {
    column = value;
  } else if (name == "log-limit") {
    // It is in the log's unit, whichever that is.
    if (value.ends_with('%') || value.ends_with('A') || (value.ends_with('W') && !value.ends_with("kW")))
      value.remove_suffix(1);
    limit = parse_quantity(value, Quantity::number, kLimitRange, "the rating", {"--log-limit"});
  } else if (name == "log-period") {
    period_s =
        parse_quantity(value, Quantity::number, {1e-6, 3600}, "the period in seconds", {"--log-period"});
  } else {
    return false;
  }
  return true;
}

Learned learn_job(gcode::Program program, const JobOptions& options, const LogOptions& log,
                  const RunControl& control) {
  std::optional<SpindleLog> spindle_log = read_spindle_log(log);
  PreparedJob prepared = prepare_job(std::move(program), options, Purpose::learn);
  Learned learned{std::move(prepared.program), std::move(prepared.job)};
  const Analysis analysis = analyze(learned.program, learned.job, control);
  if (const std::vector<Warning> doubts = doubts_in(learned.program, learned.job, analysis); !doubts.empty())
    throw InputError({learned.program.name, doubts[0].line}, "the job proves nothing while it is in doubt",
                     doubts[0].message);
  learned.lesson =
      learn_from(learned.program, learned.job, analysis, std::move(spindle_log), control.threads);
  MachineSettings machine = machine_of(options);
  keep_proof(learned.lesson, machine.good_jobs);
  learned.table = good_job_text(learned.lesson.proved);
  learned.machine_file = machine_file_text(machine);
  return learned;
}

}  // namespace grainforce
