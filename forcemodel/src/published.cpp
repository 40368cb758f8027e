#include "forcemodel/published.hpp"

#include "base/quantity.hpp"
#include "base/text.hpp"

namespace grainforce::forcemodel {

double PublishedRow::number(std::string_view column) const {
  const std::string_view cell = text(column);
  return cell.empty() ? 0 : to_number(cell).value_or(std::nan(""));
}

std::vector<PublishedRow> published_table(std::string_view name) {
  static const std::map<std::string_view, std::string_view> kTables{
#include "published_tables.inc"
  };
  const std::vector<std::string_view> lines = split(trim(kTables.at(name)), '\n');
  const std::vector<std::string_view> columns = split(lines.front(), '\t');
  std::vector<PublishedRow> rows;
  for (std::size_t line = 1; line < lines.size(); ++line) {
    std::vector<std::string_view> cells = split(lines[line], '\t');
    cells.resize(columns.size());
    std::map<std::string_view, std::string_view> row;
    for (std::size_t i = 0; i < columns.size(); ++i) row.emplace(columns[i], cells[i]);
    rows.emplace_back(std::move(row));
  }
  return rows;
}

}  // namespace grainforce::forcemodel
