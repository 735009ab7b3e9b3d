#include <iterator>

#include "record/fields.h"

namespace cammeta {

const Field* field_by_number(std::size_t number) {
  return number < std::size(fields::common) ? fields::common[number] : nullptr;
}

}  // namespace cammeta
