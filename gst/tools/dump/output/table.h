// SPDX-License-Identifier: LGPL-2.1-or-later
// An aligned table that is printed as it comes.
#pragma once

#include <string>
#include <vector>

#include "tools/dump/output/console.h"

namespace cammeta::dump {

struct Column {
  const char* title;
  // Room to leave from the start, where values are known to grow.
  std::size_t usual_width = 0;
  bool right_aligned = false;
};

// Rows are measured a batch at a time. A column appears once a row has a value for it and never
// shrinks; whenever the layout has to grow, the titles are printed again.
class Table {
 public:
  // One cell a column, empty where there is no value.
  using Row = std::vector<std::string>;

  Table(std::vector<Column> columns, Console& console);

  void add(Row row);
  void flush();

  // Something else is about to be printed, so the next row needs its titles.
  void end();

 private:
  bool widen();
  void print(const Row& row);

  std::vector<Column> columns_;
  Console& console_;
  std::vector<std::size_t> widths_;
  std::vector<Row> batch_;
  bool under_way_ = false;
};

}  // namespace cammeta::dump
