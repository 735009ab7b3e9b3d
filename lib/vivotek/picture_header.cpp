#include "vivotek/picture_header.h"

#include <algorithm>
#include <array>

#include "bits/bit_reader.h"
#include "bits/bit_writer.h"
#include "carriers/carriers.h"
#include "record/clock.h"
#include "vivotek/vivotek.h"

namespace cammeta::vivotek {
namespace {

constexpr Rect window_space{0, 0, 352, 240};
constexpr unsigned first_year = 1999;
constexpr unsigned last_year = 4095;
constexpr std::uint32_t slot_off = 1;
constexpr std::uint32_t level_bias = 2;
constexpr std::uint32_t filler = 0b000'000000001'000000001;
constexpr std::uint32_t extended_picture_format = 7;

// What the two kinds of header share.
struct Coding {
  std::uint32_t temporal_reference;
  std::uint32_t type;  // PTYPE
  std::uint32_t quantizer;
  bool multipoint;

  bool has_type_markers() const { return type >> 11 == 0b10; }
  std::uint32_t format() const { return type >> 5 & 7; }
  bool is_predicted() const { return (type >> 4 & 1) != 0; }
};

struct Slot {
  bool alert;
  std::uint32_t percent;
  std::uint32_t x1, y1, x2, y2;
};

struct Header {
  CivilTime time;
  Coding coding;
  std::uint32_t version;
  bool output;
  bool input;
  std::string_view text;
  std::array<Slot, 3> slots;
  bool has_tail;
  bool no_signal;
  std::uint32_t extended_format;
  bool has_filler;

  // How far the marker bits bear it out.
  enum { nothing, first_twelve_bytes, whole } extent = nothing;
  std::size_t size_in_bits;
};

Header parse(Bytes frame) {
  BitReader in(frame);
  Header header{};
  const bool starts = in.bits(h263_start_code_bits) == h263_start_code;
  header.time.year = in.bits(12);
  header.time.month = in.bits(4);
  header.time.day = in.bits(5);
  header.time.hour = in.bits(5);
  header.time.minute = in.bits(6) - 1;
  header.time.second = in.bits(6) - 1;
  header.coding.temporal_reference = in.u8();
  const bool marker = in.flag();
  header.version = in.bits(2);
  header.output = in.flag();
  for (Slot& slot : header.slots) slot.alert = in.flag();
  header.input = in.flag();
  header.coding.type = in.bits(13);
  header.coding.quantizer = in.bits(5);
  header.coding.multipoint = in.flag();
  in.skip_bits(1);  // PEI: the text follows whatever it says
  if (header.time.hour == 24) header.time.hour = 0;
  if (!starts || !marker || !in.ok() || !header.coding.has_type_markers()) return header;
  header.extent = Header::first_twelve_bytes;

  header.text = as_text(in.bytes(as_text(frame.last(in.bytes_left())).find('\0')));
  bool markers = in.bits(9) == 1;
  for (Slot& slot : header.slots) {
    slot.percent = in.bits(7);
    if (slot.percent == slot_off) continue;
    for (std::uint32_t* corner : {&slot.x1, &slot.y1, &slot.x2, &slot.y2}) *corner = in.bits(9);
  }
  header.has_tail = in.bits(7) != slot_off;
  if (header.has_tail) {
    header.time.microsecond = in.bits(10) * 1000;
    markers &= in.flag();
    header.no_signal = in.flag();
    header.extended_format = in.bits(3);
    header.has_filler = in.bits(21) == filler;
  }
  header.size_in_bits = in.bit_position();
  if (markers && in.ok()) header.extent = Header::whole;
  return header;
}

const char* problem_with(const Slot& slot) {
  if (slot.percent == slot_off) return nullptr;
  if (slot.percent - level_bias > limits::level) return "level not from 0 to 100";
  return slot.x2 < slot.x1 || slot.y2 < slot.y1 ? "a corner lies before its opposite" : nullptr;
}

bool is_plausible(const Slot& slot) {
  return !problem_with(slot) && slot.x2 <= 353 && slot.y2 <= 289;
}

std::optional<std::int64_t> time_of(const Header& header) {
  return header.time.year < first_year ? std::nullopt : to_microseconds(header.time);
}

// Leaves `in` at the first macroblock.
std::optional<Coding> read_standard_header(BitReader& in) {
  const bool starts = in.bits(h263_start_code_bits) == h263_start_code;
  const Coding coding{.temporal_reference = in.u8(),
                      .type = in.bits(13),
                      .quantizer = in.bits(5),
                      .multipoint = in.flag()};
  in.skip_bits(coding.multipoint ? 2 : 0);
  while (in.flag()) in.skip_bits(8);
  if (!starts || !in.ok() || !coding.has_type_markers()) return std::nullopt;
  return coding;
}

ByteVector with_macroblocks(BitWriter out, BitReader macroblocks) {
  const unsigned odd_bits = macroblocks.bits_left() % 8;
  out.bits(macroblocks.bits(odd_bits), odd_bits);
  out.bytes(macroblocks.rest());
  return out.take();
}

void read_windows(const Reading& reading, const Header& header) {
  Record& record = reading.record;
  for (const Slot& slot : header.slots) {
    if (const char* problem = problem_with(slot)) {
      return reading.damage("windows", problem, header.text.data() + header.text.size() + 1);
    }
  }
  for (std::uint32_t id = 1; const Slot& slot : header.slots) {
    if (slot.percent != slot_off) {
      Window& window = *record.add_window(id);
      window.alert = slot.alert;
      window.level = slot.percent - level_bias;
      window.rect =
          Rect{coordinate(slot.x1), coordinate(slot.y1), slot.x2 - slot.x1, slot.y2 - slot.y1};
    }
    ++id;
  }
  record.derive_motion();
}

// The first three windows, moved from the record's view into the only space that this header has.
std::array<Slot, 3> slots_for(const Record& record) {
  const Rect view = record.view().value_or(window_space);
  const auto place = [](std::int64_t at, std::uint32_t origin, std::uint32_t size,
                        std::int64_t to) {
    const std::int64_t scaled = ((at - origin) * to + size / 2) / std::max(size, 1U);
    return static_cast<std::uint32_t>(std::clamp<std::int64_t>(scaled, 0, to) + 1);
  };
  const auto x = [&](std::int64_t at) { return place(at, view.x, view.width, window_space.width); };
  const auto y = [&](std::int64_t at) {
    return place(at, view.y, view.height, window_space.height);
  };

  std::array<Slot, 3> slots;
  slots.fill({.percent = slot_off});
  const auto windows = record.windows();
  const bool keep_ids =
      std::ranges::all_of(windows, [](const Window& each) { return each.id >= 1 && each.id <= 3; });
  for (std::size_t i = 0; i < std::min(windows.size(), slots.size()); ++i) {
    const Window& window = windows[i];
    const Rect rect = window.rect.value_or(view);
    slots[keep_ids ? window.id - 1 : i] = {window.alert.value_or(false),
                                           window.level.value_or(0) + level_bias,
                                           x(rect.x),
                                           y(rect.y),
                                           x(std::int64_t{rect.x} + rect.width),
                                           y(std::int64_t{rect.y} + rect.height)};
  }
  return slots;
}

}  // namespace

bool has_picture_header(Bytes frame) {
  const Header header = parse(frame);
  if (header.extent == Header::nothing) return false;
  // The year lies over PTYPE, whose first bits rule standard H.263 out in twelve years of sixteen.
  // In the others, a standard header can pass for a date, so all the rest must be sound too.
  if (BitReader in(frame); !read_standard_header(in)) return true;
  return header.extent == Header::whole &&
         (header.has_filler ||
          (time_of(header) && std::ranges::all_of(header.slots, is_plausible)));
}

void read_picture_header(const Reading& reading) {
  const Bytes frame = reading.payload.bytes;
  const Header header = parse(frame);
  if (header.extent != Header::whole) {
    return reading.damage("picture header", "cut short, or a marker bit is not set", frame.data());
  }
  Record& record = reading.record;
  if (const auto local = time_of(header)) {
    record.set(fields::local_time, *local);
    record.set_counts_whole_seconds(!header.has_tail);
  } else {
    reading.damage("time", "not a date and time", &frame[2]);
  }
  record.set(temporal_reference, header.coding.temporal_reference);
  record.set(stream_version, header.version);
  record.set(fields::outputs, header.output ? 1 : 0);
  record.set(fields::outputs_known, 1);
  record.set(fields::inputs, header.input ? 1 : 0);
  record.set(fields::inputs_known, 1);
  record.set(picture_format, header.coding.format());
  record.set(frame_type, header.coding.is_predicted() ? 1 : 0);
  record.set(quantizer, header.coding.quantizer);
  record.set(fields::text, header.text);
  read_windows(reading, header);
  record.set_view(window_space);
  if (!header.has_tail) return;
  record.set(fields::video_loss, header.no_signal);
  if (header.coding.format() == extended_picture_format) {
    record.set(extended_format, header.extended_format);
  }
}

std::optional<ByteVector> to_standard_h263(Bytes frame) {
  const Header header = parse(frame);
  if (header.extent != Header::whole) return std::nullopt;

  BitWriter out;
  out.bits(h263_start_code, h263_start_code_bits);
  out.u8(header.coding.temporal_reference);
  out.bits(header.coding.type, 13);
  out.bits(header.coding.quantizer, 5);
  out.flag(header.coding.multipoint);
  if (header.coding.multipoint) out.bits(0, 2);  // the first sub-bitstream
  out.flag(false);                               // PEI

  BitReader macroblocks(frame);
  macroblocks.skip_bits(header.size_in_bits);
  return with_macroblocks(std::move(out), macroblocks);
}

std::optional<ByteVector> to_vivotek_h263(const Record& record, Bytes frame) {
  BitReader macroblocks(frame);
  std::optional<Coding> coding;
  if (!has_picture_header(frame)) {
    coding = read_standard_header(macroblocks);
    // H.263+ and PB frames have further header fields, for which there is no room.
    if (coding && (coding->format() == extended_picture_format || coding->type % 2 != 0)) {
      return std::nullopt;
    }
  } else if (const Header old = parse(frame); old.extent == Header::whole) {
    coding = old.coding;
    macroblocks.skip_bits(old.size_in_bits);
  }
  const CivilTime time = to_civil(wall_clock(record).value_or(0));
  if (!coding || time.year < first_year || time.year > last_year) return std::nullopt;

  const std::array<Slot, 3> slots = slots_for(record);
  const std::string_view text = record.get(fields::text).value_or("");
  BitWriter out;
  out.bits(h263_start_code, h263_start_code_bits);
  out.bits(time.year, 12);
  out.bits(time.month, 4);
  out.bits(time.day, 5);
  out.bits(time.hour == 0 ? 24 : time.hour, 5);
  out.bits(time.minute + 1, 6);
  out.bits(time.second + 1, 6);
  out.u8(coding->temporal_reference);
  out.flag(true);
  out.bits(record.get(stream_version).value_or(1), 2);
  out.bits(record.get(fields::outputs).value_or(0), 1);
  for (const Slot& slot : slots) out.flag(slot.alert);
  out.bits(record.get(fields::inputs).value_or(0), 1);
  out.bits(coding->type, 13);
  out.bits(coding->quantizer, 5);
  out.flag(coding->multipoint);
  out.flag(!text.empty());
  out.bytes(as_bytes(text));
  out.bits(1, 9);
  for (const Slot& slot : slots) {
    out.bits(slot.percent, 7);
    if (slot.percent == slot_off) continue;
    for (const std::uint32_t corner : {slot.x1, slot.y1, slot.x2, slot.y2}) out.bits(corner, 9);
  }
  out.bits(level_bias, 7);
  out.bits(time.microsecond / 1000, 10);
  out.flag(true);
  out.flag(record.is(fields::video_loss));
  out.bits(record.get(extended_format).value_or(0), 3);
  out.bits(filler, 21);
  return with_macroblocks(std::move(out), macroblocks);
}

}  // namespace cammeta::vivotek
