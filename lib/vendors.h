// The table of vendors.
#pragma once

#include <string_view>

#include "frame/vendor.h"

namespace cammeta {

VendorList all_vendors();

// A list of that one vendor. Empty if there is none of that name.
VendorList vendor_named(std::string_view name);

// A maker's, for a name that we do not know.
Authority authority_of(std::string_view vendor_name);

}  // namespace cammeta
