// SPDX-License-Identifier: LGPL-2.1-or-later
// libcammeta: reads the metadata that IP cameras put in their video, without decoding it.
//
//   cammeta::Reader reader(cammeta::Format::jpeg);
//   if (const cammeta::Datum record = reader.read(frame)) {
//     std::cout << record["utc-time"].text() << ' ' << record["windows"].size() << '\n';
//   }
//
// Fields are reached by name, so a new field or maker changes nothing here. For C, include
// <cammeta/cammeta-c.h>.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>

#define CAMMETA_EXPORT __attribute__((visibility("default")))

namespace cammeta {

// A record, or any value inside one. It is a view, which lasts until its Reader next reads or is
// destroyed. Asking for what is not there gives an absent Datum, false, zero or nothing.
class Datum {
 public:
  enum class Kind : int { absent, boolean, integer, real, text, bytes, array, structure };

  Datum() = default;

  CAMMETA_EXPORT Kind kind() const;
  explicit operator bool() const { return kind() != Kind::absent; }

  CAMMETA_EXPORT bool boolean() const;
  CAMMETA_EXPORT std::int64_t integer() const;
  CAMMETA_EXPORT double real() const;
  // Always valid UTF-8.
  CAMMETA_EXPORT std::string text() const;
  CAMMETA_EXPORT std::span<const std::uint8_t> bytes() const;

  // The items of an array, or the fields that a structure has.
  CAMMETA_EXPORT std::size_t size() const;
  CAMMETA_EXPORT Datum at(std::size_t index) const;
  // A structure's field.
  CAMMETA_EXPORT Datum operator[](std::string_view field) const;
  // The name of the field that this is.
  CAMMETA_EXPORT std::string_view name() const;

 private:
  friend struct DatumAccess;

  const void* record_ = nullptr;
  std::uint16_t depth_ = 0;
  std::uint16_t path_[7] = {};
};

// What one call to Reader::read() is given.
enum class Format : int {
  h264,   // an access unit or a NAL unit
  h265,   // the same
  mpeg4,  // a VOP with the headers before it
  jpeg,   // an image
  h263,   // a picture
  rtp,    // a packet, of which only the header extension is read
  vivotek_data_packet,
};

// One thread at a time may use a reader. It keeps nothing from one frame to the next.
class Reader {
 public:
  // For H.264 and H.265, `nal_length_size` is 0 if start codes divide the NAL units, and otherwise
  // the size of their length prefixes, which in MP4 and Matroska is nearly always 4.
  CAMMETA_EXPORT explicit Reader(Format format, unsigned nal_length_size = 0);
  CAMMETA_EXPORT ~Reader();
  CAMMETA_EXPORT Reader(Reader&& other) noexcept;
  CAMMETA_EXPORT Reader& operator=(Reader&& other) noexcept;

  // The frame's record, whoever made the camera. Absent when the frame has none.
  CAMMETA_EXPORT Datum read(std::span<const std::uint8_t> frame);

  // What was damaged in the last frame, and where. Empty when nothing was.
  CAMMETA_EXPORT std::string damage() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace cammeta
