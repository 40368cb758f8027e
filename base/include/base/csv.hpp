#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/quantity.hpp"

namespace grainforce {

/// A table as a spreadsheet saves it: any encoding and line end, commas, semicolons, tabs or bars between
/// cells, a "sep=" line, title rows above the header, a row of units under it, quotes, empty rows, "#"
/// comment rows and decimal commas. It is read one row at a time; every fault is an InputError with its line.
class CsvReader {
 public:
  /// The header is the first row that has every `required` column. `name` is the file's, for messages.
  CsvReader(std::string bytes, std::string name, const std::vector<std::string>& required);
  CsvReader(const CsvReader&) = delete;
  CsvReader& operator=(const CsvReader&) = delete;

  const std::vector<std::string>& header() const { return header_; }  ///< As written.
  /// Case, spaces and punctuation in a name do not matter, and neither does a unit in brackets after it.
  std::optional<std::size_t> find_column(std::string_view name) const;
  std::size_t column(std::string_view name) const;  ///< Throws where it is missing.
  /// As the header or the row under it gives it; empty where they give none.
  const std::string& unit(std::size_t column) const { return units_.at(column); }

  /// For a table that may have no header: where that starts with a number, it becomes the first row, and the
  /// columns are named "column 1" and so on. Call it before the first row is read.
  void allow_no_header();

  /// Moves to the next row that is not empty; false at the end.
  bool next_row();
  std::uint32_t line() const { return row_line_; }
  Location location() const { return {name_, row_line_}; }

  /// Trimmed UTF-8, valid until the next row; empty where the row is short.
  std::string_view text(std::size_t column) const;
  /// In the quantity's first unit, from the unit in the cell or else that in the header: "depth (in)".
  /// An empty cell is refused, and so is "1,200" where the file does not show what its commas mean.
  double number(std::size_t column, Quantity quantity = Quantity::number, Range range = {}) const;
  std::optional<double> optional_number(std::size_t column, Quantity quantity = Quantity::number,
                                        Range range = {}) const;

 private:
  struct Cursor {
    std::size_t at = 0;
    std::uint32_t line = 1;
  };
  enum class Decimal : std::uint8_t { unknown, point, comma, mixed };

  bool read_row(Cursor& cursor, std::vector<std::string>& cells, bool strict) const;
  void find_header(const std::vector<std::string>& required);
  void read_units_row();
  Decimal decimal_mark() const;
  std::string with_decimal_point(std::string_view cell, std::size_t column) const;

  std::string name_;
  std::string text_;
  char separator_ = ',';
  std::vector<std::string> header_;
  std::vector<std::string> units_;
  Cursor header_row_;
  Cursor first_row_;
  Cursor cursor_;
  std::vector<std::string> cells_;
  std::uint32_t row_line_ = 0;
  mutable std::optional<Decimal> decimal_;  ///< Found when a cell first needs it.
};

}  // namespace grainforce
