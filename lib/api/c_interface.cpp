// SPDX-License-Identifier: LGPL-2.1-or-later
// The C interface, as a thin layer over the C++ one.

#include <cstdint>
#include <set>
#include <string>
#include <string_view>
#include <utility>

#include "bits/text.h"
#include "cammeta/cammeta-c.h"
#include "cammeta/cammeta.h"

using cammeta::Datum;

static_assert(CAMMETA_FORMAT_VIVOTEK_DATA_PACKET ==
              static_cast<int>(cammeta::Format::vivotek_data_packet));
static_assert(CAMMETA_KIND_STRUCTURE == static_cast<int>(Datum::Kind::structure));

struct CammetaReader {
  cammeta::Reader reader;
  Datum record;
  // The strings that have been handed out since the last frame was read.
  std::set<std::string> strings;
};

namespace {

Datum find(const CammetaReader* reader, const char* path) {
  if (!reader || !path) return {};
  Datum datum = reader->record;
  for (std::string_view rest = path; !rest.empty();) {
    const std::string_view step = cammeta::take_until(rest, '/');
    if (step.empty()) return {};
    const auto index = cammeta::parse_integer<std::uint32_t>(step);
    datum = index ? datum.at(*index) : datum[step];
  }
  return datum;
}

const char* keep(CammetaReader* reader, std::string text) {
  return text.empty() ? "" : reader->strings.insert(std::move(text)).first->c_str();
}

}  // namespace

CammetaReader* cammeta_reader_new(int format, unsigned nal_length_size) {
  if (format < 0 || format > CAMMETA_FORMAT_VIVOTEK_DATA_PACKET || nal_length_size > 4) {
    return nullptr;
  }
  return new CammetaReader{cammeta::Reader(static_cast<cammeta::Format>(format), nal_length_size)};
}

void cammeta_reader_free(CammetaReader* reader) { delete reader; }

bool cammeta_reader_read(CammetaReader* reader, const void* frame, size_t size) {
  if (!reader) return false;
  reader->strings.clear();
  reader->record = reader->reader.read({static_cast<const std::uint8_t*>(frame), frame ? size : 0});
  return static_cast<bool>(reader->record);
}

const char* cammeta_reader_damage(CammetaReader* reader) {
  std::string damage = reader ? reader->reader.damage() : std::string();
  return damage.empty() ? nullptr : keep(reader, std::move(damage));
}

CammetaKind cammeta_kind(CammetaReader* reader, const char* path) {
  return static_cast<CammetaKind>(find(reader, path).kind());
}

bool cammeta_boolean(CammetaReader* reader, const char* path) {
  return find(reader, path).boolean();
}

int64_t cammeta_integer(CammetaReader* reader, const char* path) {
  return find(reader, path).integer();
}

double cammeta_real(CammetaReader* reader, const char* path) { return find(reader, path).real(); }

const char* cammeta_text(CammetaReader* reader, const char* path) {
  return keep(reader, find(reader, path).text());
}

const uint8_t* cammeta_bytes(CammetaReader* reader, const char* path) {
  const auto bytes = find(reader, path).bytes();
  return bytes.empty() ? nullptr : bytes.data();
}

size_t cammeta_size(CammetaReader* reader, const char* path) {
  const Datum datum = find(reader, path);
  return datum.kind() == Datum::Kind::bytes ? datum.bytes().size() : datum.size();
}

const char* cammeta_name(CammetaReader* reader, const char* path) {
  return keep(reader, std::string(find(reader, path).name()));
}
