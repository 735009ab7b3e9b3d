// MISB ST 0604: the precision time stamp in an SEI.
#pragma once

#include "frame/vendor.h"

namespace cammeta::misb {

inline constexpr FieldOf<Type::uint32> status{112, "misb-status"};

inline constexpr const Field* own_fields[] = {&status};

bool claims(const Payload& payload);
void read(const Reading& reading);

inline constexpr Vendor vendor{
    .name = "misb",
    .authority = Authority::standard,
    .fields = own_fields,
    .reads = {Carrier::h264_sei, Carrier::h265_sei},
    .claims = claims,
    .read = read,
};

}  // namespace cammeta::misb
