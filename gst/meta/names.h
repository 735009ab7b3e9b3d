// SPDX-License-Identifier: LGPL-2.1-or-later
// The names in the record's structure, looked up once.
#pragma once

#include <array>

#include "record/fields.h"
#include "support/field_name.h"

namespace cammeta {

struct Names {
  Names() {
    for (std::size_t number = 0; number < fields.size(); ++number) {
      if (const Field* field = field_by_number(number)) fields[number] = Name(field->name);
    }
  }

  std::array<Name, field_number_limit> fields;
  Name window{"window"};
  Name id{"id"};
  Name alert{"alert"};
  Name level{"level"};
  Name x{"x"};
  Name y{"y"};
  Name width{"width"};
  Name height{"height"};
  Name points{"points"};
  Name object{"object"};
  Name class_name{"class"};
  Name confidence{"confidence"};
  Name cleared{cammeta::fields::cleared.name};
  Name block{"block"};
  Name data{"data"};
};

inline const Names& names() {
  static const Names instance;
  return instance;
}

}  // namespace cammeta
