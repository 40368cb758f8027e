#include "base/csv.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/suggest.hpp"
#include "base/text.hpp"

namespace grainforce {
namespace {

constexpr std::size_t kNone = std::string_view::npos;
constexpr std::size_t kMostColumns = 4096;
constexpr std::uint32_t kMostTitleLines = 100;

bool is_digit(char c) { return c >= '0' && c <= '9'; }

std::string column_key(std::string_view heading) {
  return folded_name(heading.substr(0, heading.find_first_of("([")));
}

std::string heading_unit(std::string_view heading) {
  const std::size_t open = heading.find_first_of("([");
  if (open == kNone) return "";
  heading.remove_prefix(open + 1);
  return std::string(trim(heading.substr(0, heading.find_first_of(")]"))));
}

/// Such as #DIV/0!, #N/A, #WERT! or ####.
bool is_spreadsheet_error(std::string_view cell) {
  if (!cell.starts_with('#') || cell.find(' ') != kNone) return false;
  return cell.ends_with('!') || cell.ends_with('?') || cell.starts_with("#N/") || cell == "#NV" ||
         (cell.size() > 2 && cell.find_first_not_of('#') == kNone);
}

bool has_data(const std::vector<std::string>& cells) {
  const auto filled =
      std::ranges::count_if(cells, [](const std::string& cell) { return !trim(cell).empty(); });
  return cells.front().starts_with('#') ? filled > 1 && is_spreadsheet_error(trim(cells.front()))
                                        : filled > 0;
}

/// Takes the blanks or apostrophes out of "18 000" and "18'000". Other cells stay as they are.
void join_thousands(std::string& cell) {
  std::size_t at = cell.starts_with('-') ? 1 : 0;
  const auto digits_at = [&](std::size_t from) {
    return std::min(cell.find_first_not_of("0123456789", from), cell.size()) - from;
  };
  if (digits_at(at) == 0 || digits_at(at) > 3 || cell[at] == '0') return;
  at += digits_at(at);
  for (const std::string_view mark : {" ", "\xC2\xA0", "\xE2\x80\xAF", "\xE2\x80\x89", "'", "’"}) {
    while (std::string_view(cell).substr(at).starts_with(mark) && digits_at(at + mark.size()) == 3 &&
           cell.find('/', at) != at + mark.size() + 3) {
      cell.erase(at, mark.size());
      at += 3;
    }
  }
}

/// The sign, digits and marks at the start of a cell.
std::string_view numeric_part(std::string_view cell) {
  return cell.substr(0, cell.find_first_not_of("+-0123456789.,"));
}

/// Whether every `mark` in the number could separate thousands, as in "18,000".
bool could_group(std::string_view number, char mark) {
  if (number.starts_with('-') || number.starts_with('+')) number.remove_prefix(1);
  const std::size_t first = number.find(mark);
  if (first == 0 || first > 3 || number.front() == '0') return false;
  if (!std::ranges::all_of(number.substr(0, first), is_digit)) return false;
  number.remove_prefix(first);
  while (number.starts_with(mark)) {
    if (number.size() < 4 || !std::ranges::all_of(number.substr(1, 3), is_digit)) return false;
    number.remove_prefix(4);
  }
  return number.empty() || (!is_digit(number.front()) && number.find(mark) == kNone);
}

bool must_be_decimal(std::string_view cell, char mark) {
  const std::string_view number = numeric_part(cell);
  return std::ranges::count(number, mark) == 1 && is_digit(number.back()) && !could_group(number, mark);
}

}  // namespace

CsvReader::CsvReader(std::string bytes, std::string name, const std::vector<std::string>& required)
    : name_(std::move(name)) {
  if (bytes.starts_with("PK\x03\x04") || bytes.starts_with("\xD0\xCF\x11\xE0")) {
    throw InputError({name_}, "this is a spreadsheet's own file, not CSV", "Save the sheet as CSV.");
  }
  text_ = plain_text(std::move(bytes), {name_});
  if (trim(text_).empty())
    throw InputError({name_}, "the file is empty", "Check that it was saved completely.");
  find_header(required);
  for (const std::string& heading : header_) units_.push_back(heading_unit(heading));
  read_units_row();
  std::ranges::replace(units_, std::string("1/min"), std::string("rpm"));
  cursor_ = first_row_;
  row_line_ = header_row_.line;
}

/// A row under the header gives units if it has no number, and names a length's unit.
void CsvReader::read_units_row() {
  Cursor cursor = first_row_;
  std::vector<std::string> cells;
  if (!read_row(cursor, cells, false) || !has_data(cells)) return;
  bool names_length = false;
  for (std::string& cell : cells) {
    const std::string_view text = trim(cell);
    cell = text.starts_with('(') || text.starts_with('[') ? heading_unit(text) : std::string(text);
    if (cell == "-") cell.clear();
    if (!numeric_part(cell).empty() && !cell.starts_with("1/")) return;
    names_length |= !cell.empty() && to_quantity("1 " + cell, Quantity::length);
  }
  if (!names_length) return;
  for (std::size_t column = 0; column < std::min(cells.size(), units_.size()); ++column) {
    if (units_[column].empty()) units_[column] = cells[column];
    if (cells[column].empty() || equals_ignoring_case(cells[column], units_[column])) continue;
    throw InputError(
        {name_, first_row_.line},
        fmt::format("{} has the unit {} under it", in_quotes(header_[column]), in_quotes(cells[column])),
        "Give each column's unit once.");
  }
  first_row_ = cursor;
}

bool CsvReader::read_row(Cursor& cursor, std::vector<std::string>& cells, bool strict) const {
  if (cursor.at >= text_.size()) return false;
  const std::string_view text = text_;
  std::size_t& at = cursor.at;
  std::size_t count = 0;
  do {
    if (count == kMostColumns) {
      throw InputError({name_, cursor.line}, fmt::format("a row has more than {} cells", kMostColumns),
                       "Check that this is the right file.");
    }
    if (count == cells.size()) cells.emplace_back();
    std::string& cell = cells[count++];
    cell.clear();
    while (at < text.size() && text[at] == ' ') ++at;
    // Each turn reads one quoted stretch; two stretches in a row stand for a quote between them.
    for (bool first = true; at < text.size() && text[at] == '"'; first = false) {
      const std::size_t close = text.find('"', at + 1);
      if (close == kNone && strict) {
        throw InputError({name_, cursor.line}, "a quote is never closed",
                         "Close it, or save the sheet again.");
      }
      if (close == kNone) break;
      const std::string_view stretch = text.substr(at + 1, close - at - 1);
      if (!first) cell += '"';
      cell += stretch;
      cursor.line += std::ranges::count(stretch, '\n');
      at = close + 1;
    }
    const std::size_t start = at;
    while (at < text.size() && text[at] != separator_ && text[at] != '\n') ++at;
    cell += text.substr(start, at - start);
  } while (at < text.size() && text[at++] == separator_);
  cells.resize(count);
  ++cursor.line;
  return true;
}

void CsvReader::find_header(const std::vector<std::string>& required) {
  std::string separators = ",;\t|";
  Cursor start;
  std::string_view first_line = std::string_view(text_).substr(0, text_.find('\n'));
  if (first_line.starts_with('"')) first_line.remove_prefix(1);
  if (first_line.size() > 4 && equals_ignoring_case(first_line.substr(0, 4), "sep=")) {
    separators = first_line.substr(4, 1);
    start = {std::min(text_.find('\n'), text_.size() - 1) + 1, 2};
  }
  // The best candidate has the most required columns, then the earliest line, then the most cells.
  std::tuple<std::size_t, int, std::size_t> best_rank{0, -static_cast<int>(kMostTitleLines) - 1, 0};
  char best_separator = ',';
  std::vector<std::string> cells;
  for (const char separator : separators) {
    separator_ = separator;
    Cursor cursor = start;
    for (Cursor row = cursor; row.line <= kMostTitleLines && read_row(cursor, cells, false); row = cursor) {
      const auto present = [&](const std::string& name) {
        return std::ranges::find(cells, folded_name(name), column_key) != cells.end();
      };
      const decltype(best_rank) rank{std::ranges::count_if(required, present), -static_cast<int>(row.line),
                                     cells.size()};
      if (rank <= best_rank || (std::get<0>(rank) == 0 && !has_data(cells))) continue;
      best_rank = rank;
      best_separator = separator;
      header_.assign(cells.begin(), cells.end());
      header_row_ = row;
      first_row_ = cursor;
    }
  }
  separator_ = best_separator;
  for (std::string& heading : header_) heading = std::string(trim(heading));
  for (const std::string& name : required) {
    if (find_column(name)) continue;
    throw InputError(
        {name_, header_row_.line}, fmt::format("the header has no column \"{}\"", name),
        fmt::format("A row above the data must name these columns: {}.", fmt::join(required, ", ")));
  }
}

void CsvReader::allow_no_header() {
  if (header_.empty() || header_[0].empty() || !is_digit(header_[0][0])) return;
  // Beside any other separator, a comma is a decimal one.
  const std::size_t mark = text_.find_first_of(";\t|\n", header_row_.at);
  if (mark != kNone && text_[mark] != '\n') separator_ = text_[mark];
  cursor_ = first_row_ = header_row_;
  Cursor row = header_row_;
  read_row(row, header_, false);
  for (std::size_t i = 0; i < header_.size(); ++i)
    header_[i] = trim(header_[i]).empty() && i > 1 ? "" : fmt::format("column {}", i + 1);
  units_.assign(header_.size(), "");
}

std::optional<std::size_t> CsvReader::find_column(std::string_view name) const {
  const std::string key = folded_name(name);
  const auto found = std::ranges::find(header_, key, column_key);
  if (found == header_.end()) return std::nullopt;
  if (std::ranges::count(header_, key, column_key) > 1) {
    throw InputError({name_, header_row_.line}, fmt::format("two columns are named \"{}\"", name),
                     "Rename or remove one.");
  }
  return found - header_.begin();
}

std::size_t CsvReader::column(std::string_view name) const {
  if (const auto found = find_column(name)) return *found;
  throw InputError({name_, header_row_.line}, fmt::format("the header has no column \"{}\"", name),
                   "Add that column.");
}

bool CsvReader::next_row() {
  do {
    row_line_ = cursor_.line;
    if (!read_row(cursor_, cells_, true)) return false;
  } while (!has_data(cells_));
  for (std::size_t extra = header_.size(); extra < cells_.size(); ++extra) {
    if (text(extra).empty()) continue;
    throw InputError(
        location(),
        fmt::format("the row has {} cells, but the header names {}", cells_.size(), header_.size()),
        "Name every column. With decimal commas, put semicolons between the cells.");
  }
  return true;
}

std::string_view CsvReader::text(std::size_t column) const {
  return column < cells_.size() ? trim(cells_[column]) : std::string_view();
}

CsvReader::Decimal CsvReader::decimal_mark() const {
  if (decimal_) return *decimal_;
  bool point = false;
  bool comma = false;
  std::vector<std::string> cells;
  for (Cursor cursor = first_row_; read_row(cursor, cells, false);) {
    if (!has_data(cells)) continue;
    for (const std::string& cell : cells) {
      point = point || must_be_decimal(trim(cell), '.');
      comma = comma || must_be_decimal(trim(cell), ',');
    }
  }
  return decimal_.emplace(point && comma ? Decimal::mixed
                          : point        ? Decimal::point
                          : comma        ? Decimal::comma
                                         : Decimal::unknown);
}

std::string CsvReader::with_decimal_point(std::string_view cell, std::size_t column) const {
  std::string plain(cell);
  if (plain.starts_with("−")) plain.replace(0, std::string_view("−").size(), "-");
  join_thousands(plain);
  const std::string number(numeric_part(plain));
  const auto refuse = [&] {
    throw InputError(location(),
                     fmt::format("{} under {} is ambiguous: its mark may separate thousands or decimals",
                                 in_quotes(cell), in_quotes(header_.at(column))),
                     "Write numbers without thousands separators, and with one kind of decimal mark.");
  };
  for (const char mark : {'.', ','}) {
    if (!could_group(number, mark)) continue;
    const Decimal decimal = decimal_mark();
    // With no sign of decimal commas in the file, a point is a decimal point.
    const bool other_mark = number.find(mark == '.' ? ',' : '.') != kNone;
    const bool undecided = decimal == Decimal::mixed || (decimal == Decimal::unknown && mark == ',');
    if (undecided && !other_mark) refuse();
    if (other_mark || (decimal == Decimal::comma) == (mark == '.')) std::erase(plain, mark);
    break;
  }
  std::ranges::replace(plain, ',', '.');
  return plain;
}

std::optional<double> CsvReader::optional_number(std::size_t column, Quantity quantity, Range range) const {
  const std::string_view cell = text(column);
  if (cell.empty()) return std::nullopt;
  const bool heading_has_unit = quantity != Quantity::number && !units_.at(column).empty();
  if (!heading_has_unit && (!could_group(cell, '.') || decimal_mark() == Decimal::point)) {
    const auto value = to_number(cell);
    if (value && range.contains(*value)) return value;
  }
  std::string plain = with_decimal_point(cell, column);
  if (heading_has_unit && is_digit(plain.back())) {
    if (!to_quantity("1 " + units_[column], quantity)) {
      throw InputError(
          {name_, header_row_.line},
          fmt::format("the unit {} of {} is not known", in_quotes(units_[column]),
                      in_quotes(header_[column])),
          "Convert the column to mm, mm/min, N, W or degrees, and take the unit out of its name.");
    }
    plain += " " + units_[column];
  }
  const std::string what = "column " + in_quotes(header_[column]);
  if (const auto value = to_quantity(plain, quantity))
    return checked(*value, quantity, range, what, location());
  throw InputError(location(), fmt::format("{} in {} is not a number", in_quotes(cell), what),
                   "Correct the cell, or remove the row.");
}

double CsvReader::number(std::size_t column, Quantity quantity, Range range) const {
  if (const auto value = optional_number(column, quantity, range)) return *value;
  throw InputError(location(), fmt::format("column {} is empty", in_quotes(header_.at(column))),
                   "Fill in the cell, or remove the row.");
}

}  // namespace grainforce
