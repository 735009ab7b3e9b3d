#include "vendors.h"

#include <algorithm>
#include <array>
#include <cstdlib>

#include "axis/axis.h"
#include "canon/canon.h"
#include "misb/misb.h"
#include "mobotix/mobotix.h"
#include "native/native.h"
#include "onvif/onvif.h"
#include "panasonic/panasonic.h"
#include "sony/sony.h"
#include "vivotek/vivotek.h"

namespace cammeta {
namespace {

// A payload goes to the first vendor that claims it. Sony leads because its SEI is known by its
// text, under any UUID, which may be another maker's.
// clang-format off
constexpr const Vendor* vendors[] = {
    &sony::vendor,       // field numbers 60 to 65
    &axis::vendor,       // 48 to 59
    &vivotek::vendor,    // 66 to 89
    &native::vendor,
    &mobotix::vendor,    // 90 to 96
    &panasonic::vendor,  // 97 to 99
    &canon::vendor,      // 100 to 105
    &onvif::vendor,      // 106 to 111
    &misb::vendor,       // 112 and 113
};
// clang-format on

constexpr auto fields_by_number = [] {
  std::array<const Field*, field_number_limit> table{};
  std::array<bool, field_number_limit> taken{};
  const auto enter = [&](const Field* field) {
    // Not a constant expression, so two fields with one number do not compile.
    if (taken[field->number]) std::abort();
    taken[field->number] = true;
    table[field->number] = field;
  };
  std::ranges::for_each(fields::common, enter);
  for (const Vendor* vendor : vendors) std::ranges::for_each(vendor->fields, enter);
  return table;
}();

}  // namespace

const Field* field_by_number(std::size_t number) {
  return number < fields_by_number.size() ? fields_by_number[number] : nullptr;
}

VendorList all_vendors() { return vendors; }

VendorList vendor_named(std::string_view name) {
  const auto* found = std::ranges::find(vendors, name, &Vendor::name);
  return {found, found == std::end(vendors) ? 0U : 1U};
}

Authority authority_of(std::string_view vendor_name) {
  const VendorList found = vendor_named(vendor_name);
  return found.empty() ? Authority::maker : found[0]->authority;
}

}  // namespace cammeta
