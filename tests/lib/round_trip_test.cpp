// SPDX-License-Identifier: LGPL-2.1-or-later
// Random records through each writer and reader. RC_PARAMS fixes the seed.

#include <rapidcheck.h>

#include "frame/frame_writer.h"
#include "record/clock.h"
#include "record/identity.h"
#include "tests/lib/reading.h"
#include "tests/support/specimens.h"

namespace cammeta {
namespace {

using Fields = std::initializer_list<const Field*>;

template <typename Integer = std::uint32_t>
Integer between(std::int64_t lowest, std::int64_t highest) {
  return static_cast<Integer>(*rc::gen::resize(100, rc::gen::inRange(lowest, highest + 1)));
}

bool coin() { return between(0, 1) != 0; }

void maybe_flags(Record& record, Fields flags) {
  for (const Field* field : flags) {
    if (coin()) record.set_integer(*field, coin() ? 1 : 0);
  }
}

// From 2000 to 2096, in steps of `us`.
std::int64_t some_time(std::int64_t us) {
  return between<std::int64_t>(946'684'800, 4'000'000'000) * us_per_second +
         between<std::int64_t>(0, us_per_second / us - 1) * us;
}

void add_windows(Record& record, std::uint32_t first_id, std::uint32_t last_id,
                 std::uint32_t extent) {
  for (std::uint32_t id = first_id; id <= last_id; ++id) {
    if (coin()) continue;
    Window& window = *record.add_window(id) = {id, coin(), between<std::uint8_t>(0, 100)};
    if (extent == 0) continue;
    window.rect =
        Rect{between(0, extent), between(0, extent), between(0, extent), between(0, extent)};
  }
  record.derive_motion();
}

void set_ports(Record& record, const Field& ports, const Field& known, std::uint32_t mask) {
  record.set_integer(ports, between(0, UINT32_MAX) & mask);
  record.set_integer(known, mask);
}

// Every field that was written comes back, on each of the carriers.
void check(const char* vendor, std::initializer_list<FrameFormat> formats, const Record& record,
           Codec codec = Codec::jpeg) {
  for (const FrameFormat format : formats) {
    const ByteVector plain = plain_frame(format);
    const Splice splice =
        write_frame(*vendor_named(vendor)[0], record, {format, codec, plain, true, "G726"});
    RC_ASSERT(splice.problem == nullptr);
    const Outcome outcome = read_frame(format, splice.apply(plain));
    RC_LOG() << "wrote " << record << "\nread " << outcome.record << '\n';
    RC_ASSERT(outcome.damage.empty());
    record.present().for_each([&](const Field& field) {
      RC_ASSERT(outcome.record.has(field) && outcome.record.same_value(field, record));
    });
    record.none().for_each([&](const Field& field) { RC_ASSERT(!outcome.record.has(field)); });
  }
}

TEST(RoundTrip, Axis) {
  EXPECT_TRUE(rc::check([] {
    Record record;
    record.set_utc(some_time(10'000));
    add_windows(record, 0, between(0, 40), 0);
    set_ports(record, fields::inputs, fields::inputs_known, between(1, UINT32_MAX));
    maybe_flags(record, {&fields::tamper, &fields::audio_alarm, &fields::video_loss});
    check("axis", {{Carrier::mpeg4_user_data}}, record);

    // These can look like a start code, which only MPEG-4 cannot escape.
    set_serial(record, be32(between(0, 3)) + be16(between(0, 0xFFFF)));
    record.set(fields::hardware_id, between(0, 0xFFFF));
    record.set(fields::firmware,
               std::to_string(between(0, 254)) + '.' + std::to_string(between(10, 255)) + ".0");
    check(
        "axis",
        {{Carrier::h264_sei}, {Carrier::h264_sei, 4}, {Carrier::h265_sei}, {Carrier::jpeg_segment}},
        record);
  }));
}

TEST(RoundTrip, Sony) {
  EXPECT_TRUE(rc::check([] {
    Record record;
    record.set(fields::local_time, some_time(us_per_second));
    if (coin()) record.set(fields::frame_rate, between(1, 6000) / 100.0);
    record.set(fields::ticks, between(0, UINT32_MAX));
    record.set(fields::pan, between<std::int32_t>(INT16_MIN, INT16_MAX));
    if (coin()) record.set(fields::zoom, between<std::int32_t>(0, UINT16_MAX));
    record.set(fields::ptz_moving, coin());
    if (coin()) {
      set_ports(record, fields::inputs, fields::inputs_known, 1);
      record.set(fields::motion, coin());
    }
    record.set(fields::alarm,
               record.is(fields::motion) || record.get(fields::inputs) == 1U || coin());
    check("sony", {{Carrier::h264_sei}, {Carrier::mpeg4_user_data}, {Carrier::jpeg_segment}},
          record);
  }));
}

TEST(RoundTrip, Vivotek) {
  EXPECT_TRUE(rc::check([] {
    Record record;
    record.set(fields::vendor, "vivotek");
    set_zoned_time(record, some_time(1000), between<std::int32_t>(-48, 56) * 900);
    set_ports(record, fields::inputs, fields::inputs_known, coin() ? 15 : 255);
    const bool tagged = coin();
    add_windows(record, 1, tagged ? 20 : 3, tagged ? 65534 : 1022);
    record.set_view(tagged ? Rect{between(0, 999), between(0, 999), between(1, 9999), 720}
                           : Rect{0, 0, 320, 240});
    record.set(fields::video_loss, coin());
    maybe_flags(record, {&fields::tamper, &fields::pir, &fields::temperature_alarm});
    if (coin()) record.add_block(between(25, UINT32_MAX), ByteVector(between(0, 300), 0));
    check("vivotek", {{Carrier::data_packet}}, record);

    set_ports(record, fields::outputs, fields::outputs_known, 15);
    record.set(fields::text, *rc::gen::arbitrary<std::string>());
    check("vivotek", {{Carrier::jpeg_segment}, {Carrier::rtp_extension}}, record);
    check("vivotek", {{Carrier::rtp_extension}}, record, Codec::h264);
  }));
}

TEST(RoundTrip, VivotekAudio) {
  EXPECT_TRUE(rc::check([] {
    Record record;
    record.set_utc(some_time(1000));
    std::vector<std::uint32_t> sizes(between(1, 255), between(0, 0xFFFF));
    if (coin()) sizes.back() = between(0, 0xFFFF);
    record.set(fields::audio_unit_sizes, sizes);
    record.set(fields::audio_rate, between(0, 0xFFFFFF));
    record.set(fields::audio_channels, between(0, 255));
    check("vivotek", {{Carrier::rtp_extension}, {Carrier::data_packet}}, record, Codec::audio);
  }));
}

TEST(RoundTrip, Vivotek3000) {
  EXPECT_TRUE(rc::check([] {
    Record record;
    record.set(fields::local_time, some_time(1000));
    set_ports(record, fields::inputs, fields::inputs_known, 1);
    set_ports(record, fields::outputs, fields::outputs_known, 1);
    add_windows(record, 1, 3, 120);
    record.set(fields::video_loss, coin());
    record.set(fields::text, *rc::gen::arbitrary<std::string>());
    check("vivotek", {{Carrier::h263_header}}, record);
  }));
}

TEST(RoundTrip, Native) {
  EXPECT_TRUE(rc::check([] {
    Record record;
    for (std::size_t number = 0; number < field_number_limit; ++number) {
      const Field* field = field_by_number(number);
      if (!field || field == &fields::carrier || field == &fields::held || coin()) continue;
      // Setting a text sets its raw bytes, and `whole-seconds` is either true or absent.
      if ((field->roles & role::raw_text) != 0) continue;
      if (field->type == Type::boolean) {
        record.set_integer(*field, field == &fields::whole_seconds ? 1 : between(0, 1));
      }
      if (field->type == Type::uint32) record.set_integer(*field, between(0, UINT32_MAX));
      if (field->type == Type::int32)
        record.set_integer(*field, *rc::gen::arbitrary<std::int32_t>());
      if (field->type == Type::real) record.set_real(*field, between(0, 9999) / -3.0);
      if (field->type == Type::text) record.set_text(*field, *rc::gen::arbitrary<std::string>());
      if (field->type == Type::bytes)
        record.set_data(*field, ByteVector(between(0, 9), between(0, 3)));
    }
    for (const Field* field : time_fields) {
      if (coin()) record.set_integer(*field, some_time(1));
    }
    add_windows(record, 0, 9, UINT32_MAX);
    record.set(fields::vendor, "any");
    check("native",
          {{Carrier::h264_sei},
           {Carrier::h265_sei, 4},
           {Carrier::mpeg4_user_data},
           {Carrier::jpeg_segment}},
          record);
  }));
}

}  // namespace
}  // namespace cammeta
