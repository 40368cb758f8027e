#pragma once

#include <map>
#include <string_view>
#include <vector>

namespace grainforce::forcemodel {

/// One row of a table of data/. Asking for a column that the table lacks throws std::out_of_range.
class PublishedRow {
 public:
  explicit PublishedRow(std::map<std::string_view, std::string_view> cells) : cells_(std::move(cells)) {}

  std::string_view text(std::string_view column) const { return cells_.at(column); }
  double number(std::string_view column) const;  ///< 0 for an empty cell.

 private:
  std::map<std::string_view, std::string_view> cells_;
};

/// The rows of data/NAME.tsv, which is compiled in. Its text lives as long as the program.
std::vector<PublishedRow> published_table(std::string_view name);

}  // namespace grainforce::forcemodel
