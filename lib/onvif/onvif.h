// ONVIF's replay extension: the time of a frame in its RTP header.
#pragma once

#include "frame/vendor.h"

namespace cammeta::onvif {

inline constexpr FieldOf<Type::boolean> clean_point{106, "onvif-clean-point"};
inline constexpr FieldOf<Type::boolean> end_of_section{107, "onvif-end-of-section"};
inline constexpr FieldOf<Type::boolean> discontinuity{108, "onvif-discontinuity"};
inline constexpr FieldOf<Type::boolean> terminal{109, "onvif-terminal"};
inline constexpr FieldOf<Type::uint32> cseq{110, "onvif-cseq"};

inline constexpr const Field* own_fields[] = {&clean_point, &end_of_section, &discontinuity,
                                              &terminal, &cseq};

bool claims(const Payload& payload);
void read(const Reading& reading);

inline constexpr Vendor vendor{
    .name = "onvif",
    .authority = Authority::standard,
    .fields = own_fields,
    .reads = {Carrier::rtp_extension},
    .claims = claims,
    .read = read,
};

}  // namespace cammeta::onvif
