#include <fmt/format.h>

#include <map>

#include "base/csv.hpp"
#include "base/suggest.hpp"
#include "base/text.hpp"
#include "log/log_clock.hpp"
#include "log/log_formats.hpp"

namespace grainforce {
namespace {

using LogNames = std::vector<std::string>;

/// The name of the time's column, by which the header is found under any title. Empty where none is known.
LogNames time_heading(const std::string& text, const std::string& name) {
  const std::string head = text.substr(0, 8192);
  for (const char* heading : {"last_changed", "seconds", "time", "time_s", "time_ms", "timestamp", "datetime",
                              "elapsed", "elapsed_s", "millis", "ms", "minutes", "t", "zeit", "date"}) {
    try {
      CsvReader(head, name, {heading}).column(heading);
      return {heading};
    } catch (const InputError&) {
      continue;
    }
  }
  return {};
}

double seconds_per_unit(const CsvReader& table, std::size_t column) {
  const std::string unit =
      folded_name(table.unit(column).empty() ? table.header()[column] : table.unit(column));
  if (unit.ends_with("ms") || unit.find("milli") != std::string::npos) return 1e-3;
  if (unit.ends_with("min") || unit.ends_with("minutes")) return 60;
  return unit == "h" || unit.ends_with("hours") ? 3600 : 1;
}

/// Which of these columns or entities is the reading.
std::size_t reading_among(const LogNames& names, const LogChoice& choice, const std::string& file) {
  const auto the_one = [&](const auto& fits) -> std::optional<std::size_t> {
    if (std::ranges::count_if(names, fits) != 1) return std::nullopt;
    return std::ranges::find_if(names, fits) - names.begin();
  };
  const auto naming = [&](const LogNames& words) {
    return the_one([&](const std::string& name) {
      return std::ranges::any_of(words, [&](const auto& word) { return contains_ignoring_case(name, word); });
    });
  };
  std::optional<std::size_t> found;
  if (!choice.column.empty()) {
    found = the_one([&](const std::string& name) { return equals_ignoring_case(name, choice.column); });
    if (!found) found = naming({choice.column});
  } else {
    found = names.size() == 1 ? 0 : naming({"watt", "power", "load", "amp", "current", "%", "(W)", "(A)"});
  }
  if (found) return *found;
  if (names.empty())
    throw InputError({file}, "the log has no column of readings",
                     "It needs a time and a reading: seconds,watts.");
  throw InputError({file}, "it is not clear which reading is the spindle's load",
                   {fmt::format("Choose one of: {:.400}.", printable(fmt::to_string(fmt::join(names, ", ")))),
                    {"log_column"}});
}

float reading_in(const CsvReader& table, std::size_t column) {
  const std::string_view cell = table.text(column);
  if (cell.empty() || cell == "-" || cell.starts_with('#')) return kNoReading;
  if (cell.back() > '9') {
    for (const char* word : {"unavailable", "unknown", "nan", "null", "none", "n/a", "na"}) {
      if (equals_ignoring_case(cell, word)) return kNoReading;
    }
  }
  if (cell.ends_with('W') && !cell.ends_with("kW")) return as_reading(table.number(column, Quantity::power));
  if (cell.ends_with('%') || cell.ends_with('A')) {
    std::string number(cell.substr(0, cell.size() - 1));
    std::ranges::replace(number, ',', '.');
    if (const auto value = to_number(number)) return as_reading(*value);
  }
  return as_reading(table.number(column));
}

/// A column holds either numbers or clock times, as its first row shows.
class TimeColumn {
 public:
  TimeColumn(const CsvReader& table, std::size_t column)
      : table_(table), column_(column), unit_s_(seconds_per_unit(table, column)) {}

  double seconds() {
    const std::string_view cell = table_.text(column_);
    if (!is_clock_) is_clock_ = cell.find(':') != std::string_view::npos;
    if (!*is_clock_) return unit_s_ * table_.number(column_);
    if (const auto time_s = clock_.seconds_at(cell)) return *time_s;
    throw InputError(table_.location(), in_quotes(cell) + " is not a time",
                     "Correct the cell, or remove the row.");
  }

 private:
  const CsvReader& table_;
  std::size_t column_;
  double unit_s_;
  std::optional<bool> is_clock_;
  LogClock clock_;
};

/// Home Assistant lists one entity after another, and some are switches or texts.
LoadLog read_history(CsvReader& table, const std::string& name, const LogChoice& choice) {
  const std::size_t entity = table.column("entity_id"), state = table.column("state");
  TimeColumn time(table, table.column("last_changed"));
  std::map<std::string, LoadLog, std::less<>> logs;
  while (table.next_row()) {
    auto found = logs.find(table.text(entity));
    if (found == logs.end()) found = logs.emplace(table.text(entity), LoadLog{}).first;
    const std::string_view cell = table.text(state);
    const bool is_number = !cell.empty() && cell.find_first_not_of("0123456789.,-") == std::string_view::npos;
    found->second.times_s.push_back(time.seconds());
    found->second.readings.push_back(is_number ? reading_in(table, state) : kNoReading);
  }
  LogNames names;
  for (const auto& [id, log] : logs) {
    if (std::ranges::any_of(log.readings, [](float reading) { return !std::isnan(reading); }))
      names.push_back(id);
  }
  const std::string& chosen = names.at(reading_among(names, choice, name));
  LoadLog log = std::move(logs.at(chosen));
  log.reading_name = chosen;
  log.tells_changes = true;
  return log;
}

}  // namespace

LoadLog read_table_log(std::string text, const std::string& name, const LogChoice& choice) {
  const LogNames heading = time_heading(text, name);
  CsvReader table(std::move(text), name, heading);
  if (heading.empty()) table.allow_no_header();
  if (table.find_column("entity_id") && table.find_column("last_changed"))
    return read_history(table, name, choice);
  const std::size_t time_column = heading.empty() ? 0 : table.column(heading.front());
  const std::optional<std::size_t> x = table.find_column("x"), y = table.find_column("y"),
                                   z = table.find_column("z"), line = table.find_column("line");
  LogNames names;
  std::vector<std::size_t> columns;
  for (std::size_t i = 0; i < table.header().size(); ++i) {
    if (i == time_column || i == x || i == y || i == z || i == line || table.header()[i].empty()) continue;
    names.push_back(table.header()[i]);
    columns.push_back(i);
  }
  const std::size_t column = columns.at(reading_among(names, choice, name));
  LoadLog log{.reading_name = table.header()[column]};
  TimeColumn time(table, time_column);
  while (table.next_row()) {
    log.times_s.push_back(time.seconds());
    log.readings.push_back(reading_in(table, column));
    if (x && y && z) log.positions.push_back({table.number(*x), table.number(*y), table.number(*z)});
    if (line) log.lines.push_back(as_line(table.optional_number(*line).value_or(0)));
  }
  return log;
}

}  // namespace grainforce
