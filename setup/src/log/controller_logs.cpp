#include <fmt/format.h>

#include "base/quantity.hpp"
#include "base/text.hpp"
#include "log/log_clock.hpp"
#include "log/log_formats.hpp"

namespace grainforce {
namespace {

constexpr std::size_t kNotFound = std::string_view::npos;

/// Takes what comes before the next `separator`, and that too.
std::string_view take_until(std::string_view& text, char separator) {
  const std::string_view taken = text.substr(0, text.find(separator));
  text.remove_prefix(std::min(text.size(), taken.size() + 1));
  return taken;
}

/// The number at the start of the text.
std::optional<double> leading_number(std::string_view text) {
  return to_number(text.substr(0, text.find_first_not_of(" 0123456789.+-eE")));
}

/// The time that a recorder has put beside a controller's report.
std::optional<double> stamp_s(std::string_view text, LogClock& clock) {
  text.remove_prefix(std::min(text.size(), text.find_first_of("0123456789")));
  const auto time_s = clock.seconds_at(text);
  return time_s ? time_s : leading_number(text);
}

/// The first report shows whether they have times.
void add_time(LoadLog& log, std::optional<double> time_s, std::uint32_t line) {
  if (log.times_s.empty()) log.counts_samples = !time_s;
  if (!log.counts_samples && !time_s)
    throw InputError({log.name, line}, "this report has no time, as those before it have",
                     "Remove the line.");
  log.times_s.push_back(time_s && !log.counts_samples ? *time_s : static_cast<double>(log.times_s.size()));
}

std::optional<Vec3> position_in(std::string_view text) {
  const auto x = to_number(take_until(text, ',')), y = to_number(take_until(text, ',')),
             z = to_number(take_until(text, ','));
  return x && y && z ? std::optional(Vec3{*x, *y, *z}) : std::nullopt;
}

/// What follows a key anywhere in a JSON object. A recorder may wrap the status in anything, and a log of a
/// million objects is not worth a tree for each.
std::string_view json_value(std::string_view object, std::string_view quoted_key) {
  const std::size_t at = object.find(quoted_key);
  if (at == kNotFound) return {};
  object.remove_prefix(std::min(object.size(), object.find_first_not_of(" \t\n:\"", at + quoted_key.size())));
  return object.substr(0, object.find_first_of("\",}\n"));
}

/// The length of the JSON object that starts the text, or of all of it where that is cut short.
std::size_t object_length(std::string_view text) {
  int depth = 0;
  bool in_string = false;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text[i] == '"' || text[i] == '\n') in_string = !in_string && text[i] == '"';
    if (in_string) {
      i += text[i] == '\\' ? 1 : 0;
    } else if (text[i] == '{') {
      ++depth;
    } else if (text[i] == '}' && --depth == 0) {
      return i + 1;
    }
  }
  return text.size();
}

std::string fabmo_field(std::string_view text, const LogChoice& choice) {
  if (!choice.column.empty()) return choice.column;
  if (!choice.is_percentage) return "vfdAmps";
  for (std::size_t at = text.find("\"vfdLoadPct\""); at != kNotFound;
       at = text.find("\"vfdLoadPct\"", at + 1)) {
    if (to_number(json_value(text.substr(at, 64), "\"vfdLoadPct\""))) return "vfdLoadPct";
  }
  return "vfdAmps";
}

/// What halsampler's columns hold, from the file's first rows. It writes a float with a point, and a count
/// without.
struct SamplerColumns {
  std::size_t count = 0;
  std::size_t reading = 0;
  std::optional<std::size_t> line;
  bool first_rises = false;
  bool first_is_whole = false;
};

void split_cells(std::string_view line, std::vector<std::string_view>& cells) {
  cells.clear();
  for (line = trim(line); !line.empty(); line = trim(line)) cells.push_back(take_until(line, ' '));
  if (!cells.empty() && (cells[0] == "overrun" || cells[0].starts_with('#'))) cells.clear();
}

SamplerColumns sampler_columns(std::string_view text, const std::string& name, const LogChoice& choice) {
  SamplerColumns columns{.first_rises = true};
  std::vector<std::string_view> first, cells;
  double last = -kInfinity;
  for (int row = 0; row < 1000 && text.find('\n') != kNotFound; ++row) {
    split_cells(take_until(text, '\n'), cells);
    if (cells.empty()) continue;
    if (first.empty()) first = cells;
    const double value = to_number(cells[0]).value_or(last);
    columns.first_rises &= value > last && cells.size() > 1;
    last = value;
  }
  columns.count = first.size();
  columns.first_is_whole = !first.empty() && first[0].find('.') == kNotFound;
  std::vector<std::size_t> floats, wholes;
  for (std::size_t i = columns.first_rises ? 1 : 0; i < first.size(); ++i)
    (first[i].find('.') == kNotFound ? wholes : floats).push_back(i);
  if (floats.empty()) floats.swap(wholes);
  if (!choice.column.empty()) {
    const Range range{1, static_cast<double>(columns.count)};
    floats.assign(
        1, checked_whole(to_number(choice.column).value_or(0), range, "the column", {"--log-column"}) - 1);
  }
  if (floats.size() != 1) {
    throw InputError({name}, "it is not clear which column is the spindle's load",
                     {"Give its number, counting from 1.", {"log_column"}});
  }
  columns.reading = floats[0];
  if (wholes.size() == 1 && wholes[0] != columns.reading) columns.line = wholes[0];
  return columns;
}

}  // namespace

LoadLog read_grblhal_log(std::string_view text, const std::string& name) {
  LoadLog log{.name = name, .lines_are_n_words = true, .reading_name = "Sl"};
  LogClock clock;
  float load = kNoReading;  // It is told only when it changes.
  for (std::uint32_t number = 1; !text.empty(); ++number) {
    const std::string_view line = take_until(text, '\n');
    const std::size_t bar = line.find('|', line.find('<')), close = line.find('>', bar);
    if (close == kNotFound) continue;
    std::optional<Vec3> position;
    std::uint32_t n_word = 0;
    for (std::string_view fields = line.substr(bar + 1, close - bar - 1); !fields.empty();) {
      const std::string_view field = take_until(fields, '|');
      if (field.starts_with("MPos:") || field.starts_with("WPos:")) position = position_in(field.substr(5));
      if (field.starts_with("Ln:")) n_word = as_line(to_number(field.substr(3)).value_or(0));
      if (field.starts_with("Sl:")) load = as_reading(to_number(field.substr(3)).value_or(kInfinity));
    }
    if (!position) continue;
    const auto time_s = stamp_s(line.substr(0, line.find('<')), clock);
    add_time(log, time_s ? time_s : stamp_s(line.substr(close), clock), number);
    log.readings.push_back(load);
    log.positions.push_back(*position);
    log.lines.push_back(n_word);
  }
  if (std::ranges::all_of(log.readings, [](float reading) { return std::isnan(reading); })) {
    throw InputError({name}, "no report has the spindle's load, Sl",
                     "Only grblHAL's first Huanyang driver reports it. Log a smart plug's watts instead.");
  }
  return log;
}

LoadLog read_fabmo_log(std::string_view text, const std::string& name, const LogChoice& choice) {
  LoadLog log{.name = name, .reading_name = fabmo_field(text, choice), .tells_changes = true};
  const std::string key = '"' + log.reading_name + '"';
  const double unit = log.reading_name == "vfdAmps" ? 0.01 : 1;
  LogClock clock;
  float load = kNoReading;
  Vec3 position;
  std::string_view time_key;
  std::uint32_t program_line = 0, file_line = 1;
  for (std::size_t open = text.find('{'); open != kNotFound; open = text.find('{')) {
    const std::string_view before = text.substr(0, open),
                           object = text.substr(open, object_length(text.substr(open)));
    text.remove_prefix(open + object.size());
    file_line += std::ranges::count(before, '\n');
    if (!object.ends_with('}')) break;
    auto time_s = stamp_s(before.substr(before.rfind('\n') + 1), clock);
    for (const char* candidate :
         {"\"time\"", "\"timestamp\"", "\"seconds\"", "\"t\"", "\"ts\"", "\"server_ts\""}) {
      if (log.times_s.empty() && time_key.empty() && !json_value(object, candidate).empty())
        time_key = candidate;
    }
    if (!time_s && !time_key.empty()) time_s = stamp_s(json_value(object, time_key), clock);
    add_time(log, time_s, file_line);
    file_line += std::ranges::count(object, '\n');
    // Only changes are announced.
    const auto number = [&](std::string_view of, double last) {
      return to_number(json_value(object, of)).value_or(last);
    };
    if (const std::string_view value = json_value(object, key); !value.empty())
      load = as_reading(unit * to_number(value).value_or(kInfinity));
    position = {number("\"posx\"", position.x), number("\"posy\"", position.y),
                number("\"posz\"", position.z)};
    program_line = as_line(number("\"line\"", program_line));
    log.readings.push_back(load);
    log.positions.push_back(position);
    log.lines.push_back(program_line);
  }
  return log;
}

LoadLog read_halsampler_log(std::string_view text, const std::string& name, const LogChoice& choice) {
  const SamplerColumns columns = sampler_columns(text, name, choice);
  LoadLog log{.counts_samples = !columns.first_rises || columns.first_is_whole,
              .reading_name = fmt::format("column {}", columns.reading + 1)};
  std::vector<std::string_view> cells;
  for (std::uint32_t number = 1; !text.empty(); ++number) {
    const std::string_view line = take_until(text, '\n');
    if (!columns.first_rises && trim(line) == "overrun") {
      throw InputError({name, number}, "samples were lost here, and the log does not count its samples",
                       "Record it again with halsampler -t.");
    }
    split_cells(line, cells);
    // The last line may be cut short.
    if (cells.empty() || (text.empty() && cells.size() != columns.count)) continue;
    const auto cell = [&](std::size_t column) {
      if (const auto value = cells.size() == columns.count ? to_number(cells[column]) : std::nullopt)
        return *value;
      throw InputError({name, number},
                       fmt::format("this is not a row of {}", counted(columns.count, "number")),
                       "Remove the line.");
    };
    log.readings.push_back(as_reading(cell(columns.reading)));
    if (columns.line) log.lines.push_back(as_line(cell(*columns.line)));
    log.times_s.push_back(columns.first_rises ? cell(0) : static_cast<double>(log.times_s.size()));
  }
  return log;
}

}  // namespace grainforce
