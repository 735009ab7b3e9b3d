#pragma once

#include "record/merge.h"

namespace cammeta {

inline Authority authority_of(std::string_view /*vendor_name*/) { return Authority::maker; }

}  // namespace cammeta
