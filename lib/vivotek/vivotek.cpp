#include "vivotek/vivotek.h"

#include "vivotek/application_data.h"
#include "vivotek/extension.h"
#include "vivotek/picture_header.h"

namespace cammeta::vivotek {

bool claims(const Payload& payload) {
  switch (payload.carrier) {
    case Carrier::h263_header:
      return has_picture_header(payload.bytes);
    case Carrier::data_packet:
      return true;
    default:
      return is_extension(payload);
  }
}

void read(const Reading& reading) {
  switch (reading.payload.carrier) {
    case Carrier::h263_header:
      return read_picture_header(reading);
    case Carrier::data_packet:
      return read_application_data(reading, reading.payload.bytes);
    default:
      return read_extension(reading);
  }
}

std::vector<NewPayload> write(const Record& record, const Destination& to) {
  std::optional<NewPayload> payload;
  if (to.format.carrier == Carrier::h263_header) {
    if (auto frame = to_vivotek_h263(record, to.frame)) payload = {.bytes = std::move(*frame)};
  } else if (to.format.carrier == Carrier::data_packet) {
    payload = {.bytes = write_application_data(record, to)};
  } else {
    payload = write_extension(record, to);
  }
  if (!payload) return {};
  return {std::move(*payload)};
}

}  // namespace cammeta::vivotek
