#include "bits/bit_writer.h"
#include "carriers/start_code.h"
#include "native/native.h"
#include "record/calendar.h"

namespace cammeta::native {
namespace {

void put_number(BitWriter& out, std::uint64_t number) {
  for (; number >= 0x80; number >>= 7) out.u8(number | 0x80);
  out.u8(number);
}

void put_sized(BitWriter& out, Bytes bytes) {
  put_number(out, bytes.size());
  out.bytes(bytes);
}

std::uint64_t zigzag(std::uint64_t twos_complement) {
  return twos_complement << 1 ^ -(twos_complement >> 63);
}

ByteVector window_bytes(const Window& window) {
  BitWriter out;
  put_number(out, window.id);
  out.u8((window.alert ? has_alert : 0) | (window.alert == true ? is_alert : 0) |
         (window.level ? has_level : 0) | (window.rect ? has_rect : 0) |
         (window.polygon.empty() ? 0 : has_polygon));
  if (window.level) put_number(out, *window.level);
  if (const auto& rect = window.rect) {
    for (const std::uint32_t number : {rect->x, rect->y, rect->width, rect->height}) {
      put_number(out, number);
    }
  }
  if (!window.polygon.empty()) put_number(out, window.polygon.corners().size());
  for (const Point corner : window.polygon.corners()) {
    put_number(out, corner.x);
    put_number(out, corner.y);
  }
  return out.take();
}

ByteVector list_bytes(const Record& record, const Field& field) {
  BitWriter out;
  if (field.type == Type::uint_array) {
    for (const std::uint32_t number : record.numbers(field)) put_number(out, number);
  } else if (field.type == Type::windows) {
    for (const Window& window : record.windows()) put_sized(out, window_bytes(window));
  } else {
    for (std::size_t i = 0; i < record.block_count(); ++i) {
      put_number(out, record.block(i).id);
      put_sized(out, record.block(i).data);
    }
  }
  return out.take();
}

void put_field(BitWriter& out, const Record& record, const Field& field) {
  const auto key = [&](Wire wire) {
    put_number(out, field.number * 4U + static_cast<unsigned>(wire));
  };
  const auto bits = static_cast<std::uint64_t>(record.integer(field));
  switch (field.type) {
    case Type::boolean:
      return key(bits != 0 ? Wire::yes : Wire::no);
    case Type::uint32:
      key(Wire::number);
      return put_number(out, bits);
    case Type::int32:
    case Type::int64:
    case Type::utc_time:
    case Type::local_time:
      key(Wire::number);
      return put_number(out, zigzag(bits - time_base(record, field)));
    case Type::real:
      key(Wire::number);
      return put_number(out, reverse_bytes(bits));
    case Type::text:
    case Type::bytes:
      key(Wire::sized);
      return put_sized(out, record.data(field));
    case Type::uint_array:
    case Type::windows:
    case Type::blocks:
      key(Wire::sized);
      return put_sized(out, list_bytes(record, field));
  }
}

}  // namespace

std::uint64_t time_base(const Record& record, const Field& field) {
  if (&field != &fields::utc_time && &field != &fields::local_time) return 0;
  const std::int64_t offset =
      &field == &fields::local_time ? record.get(fields::utc_offset).value_or(0) : 0;
  return static_cast<std::uint64_t>(record.get(fields::unix_us).value_or(0)) +
         static_cast<std::uint64_t>(offset * us_per_second);
}

std::vector<NewPayload> write(const Record& record, const Destination& to) {
  if (record.is(fields::held)) return {};
  BitWriter out;
  out.bytes(as_bytes(uuid));
  out.u8(version);
  record.present().for_each([&](const Field& field) {
    if (&field != &fields::carrier) put_field(out, record, field);
  });
  if (to.format.carrier != Carrier::mpeg4_user_data) return {{jpeg_marker, out.take()}};
  out.u8(mpeg4_end);
  return {{.bytes = escape(out.take())}};
}

}  // namespace cammeta::native
