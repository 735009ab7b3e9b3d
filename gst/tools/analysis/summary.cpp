#include "tools/analysis/summary.h"

#include <algorithm>

namespace cammeta::dump {
namespace {

constexpr const FieldOf<Type::text>* identity_fields[] = {&fields::vendor,  &fields::camera_id,
                                                          &fields::carrier, &fields::text,
                                                          &fields::serial,  &fields::firmware};

}  // namespace

void Summary::add(const Record& record, const Moment& now) {
  record.present().for_each([&](const Field& field) { fields.insert(field); });
  for (const Field* field : identity_fields) {
    if (record.has(*field) && !identity.has(*field)) identity.copy_value(*field, record);
  }

  if (GST_CLOCK_TIME_IS_VALID(now.stream_time)) {
    const bool is_first = !GST_CLOCK_TIME_IS_VALID(end.stream_time);
    start.stream_time = std::min(start.stream_time, now.stream_time);
    end.stream_time = is_first ? now.stream_time : std::max(end.stream_time, now.stream_time);
  }
  for (const auto clock : {&Moment::unix_us, &Moment::local_us}) {
    const auto& reading = now.*clock;
    if (!reading) continue;
    start.*clock = std::min((start.*clock).value_or(*reading), *reading);
    end.*clock = std::max((end.*clock).value_or(*reading), *reading);
  }
}

}  // namespace cammeta::dump
