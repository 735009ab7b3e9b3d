// SPDX-License-Identifier: LGPL-2.1-or-later

#include "tools/dump/output/table.h"

#include <algorithm>
#include <cstring>
#include <utility>

#include "tools/dump/output/printable.h"

namespace cammeta::dump {
namespace {

constexpr std::size_t batch_rows = 500;
constexpr std::size_t gap = 2;

}  // namespace

Table::Table(std::vector<Column> columns, Console& console)
    : columns_(std::move(columns)), console_(console), widths_(columns_.size()) {}

void Table::add(Row row) {
  for (std::string& cell : row) cell = printable(cell);
  batch_.push_back(std::move(row));
  if (batch_.size() >= batch_rows) flush();
}

void Table::flush() {
  if (batch_.empty()) return;
  if (widen() || !under_way_) {
    if (under_way_) console_.write("\n");
    Row titles;
    for (const Column& column : columns_) titles.emplace_back(column.title);
    print(titles);
  }
  under_way_ = true;
  for (const Row& row : batch_) print(row);
  batch_.clear();
}

void Table::end() {
  flush();
  under_way_ = false;
}

// True if a column has moved or appeared.
bool Table::widen() {
  bool moved = false;
  bool followed = false;
  for (std::size_t i = columns_.size(); i-- > 0;) {
    const Column& column = columns_[i];
    std::size_t width = 0;
    for (const Row& row : batch_) width = std::max(width, display_width(row[i]));
    if (width > widths_[i]) {
      moved |= followed || widths_[i] == 0 || column.right_aligned;
      widths_[i] = std::max({width, column.usual_width, std::strlen(column.title)});
    }
    followed |= widths_[i] > 0;
  }
  return moved;
}

void Table::print(const Row& row) {
  std::string line;
  for (std::size_t i = 0; i < columns_.size(); ++i) {
    if (widths_[i] == 0) continue;
    const std::string_view cell = row[i].empty() ? std::string_view("-") : row[i];
    const std::size_t fill = widths_[i] - display_width(cell);
    const std::size_t before = columns_[i].right_aligned ? fill : 0;
    line.append(before, ' ').append(cell).append(fill - before + gap, ' ');
  }
  line.erase(line.find_last_not_of(' ') + 1);
  console_.write(line += '\n');
}

}  // namespace cammeta::dump
