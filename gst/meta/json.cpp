#include "meta/json.h"

#include <rapidjson/writer.h>

#include <cmath>

#include "support/field_name.h"
#include "support/owners.h"

namespace cammeta {
namespace {

// RapidJSON's output stream. RapidJSON escapes only what JSON demands, and a terminal also obeys
// DEL and the C1 controls, so those are escaped here. They can occur only inside strings.
class Output {
 public:
  using Ch = char;

  explicit Output(std::string& out) : out_(out) {}

  void Put(char c) {
    const auto byte = static_cast<unsigned char>(c);
    if (byte < 0x7F) return out_.push_back(c);
    const bool is_c1 = byte >= 0x80 && byte <= 0x9F && out_.back() == '\xC2';
    if (byte != 0x7F && !is_c1) return out_.push_back(c);
    if (is_c1) out_.pop_back();
    out_ += "\\u00";
    out_ += "0123456789ABCDEF"[byte >> 4];
    out_ += "0123456789ABCDEF"[byte & 15];
  }

  void Flush() {}

 private:
  std::string& out_;
};

using Writer = rapidjson::Writer<Output>;

void write_members(Writer& writer, const GstStructure* structure);

void write_string(Writer& writer, const char* text) {
  if (!text) {
    writer.Null();
  } else if (g_utf8_validate(text, -1, nullptr)) {
    writer.String(text);
  } else {
    writer.String(StringPtr(g_utf8_make_valid(text, -1)).get());
  }
}

void write_bytes(Writer& writer, GBytes* bytes) {
  gsize size = 0;
  const auto* data = static_cast<const guchar*>(g_bytes_get_data(bytes, &size));
  writer.String(StringPtr(g_base64_encode(data, size)).get());
}

void write_value(Writer& writer, const GValue* value) {
  const GType type = G_VALUE_TYPE(value);
  if (type == G_TYPE_BOOLEAN) {
    writer.Bool(g_value_get_boolean(value) != FALSE);
  } else if (type == G_TYPE_UINT) {
    writer.Uint(g_value_get_uint(value));
  } else if (type == G_TYPE_STRING) {
    write_string(writer, g_value_get_string(value));
  } else if (type == G_TYPE_INT) {
    writer.Int(g_value_get_int(value));
  } else if (type == G_TYPE_INT64) {
    writer.Int64(g_value_get_int64(value));
  } else if (type == G_TYPE_UINT64 && GST_CLOCK_TIME_IS_VALID(g_value_get_uint64(value))) {
    writer.Uint64(g_value_get_uint64(value));
  } else if (type == G_TYPE_DOUBLE && std::isfinite(g_value_get_double(value))) {
    writer.Double(g_value_get_double(value));
  } else if (type == GST_TYPE_ARRAY) {
    writer.StartArray();
    for (guint i = 0; i < gst_value_array_get_size(value); ++i) {
      write_value(writer, gst_value_array_get_value(value, i));
    }
    writer.EndArray();
  } else if (type == GST_TYPE_STRUCTURE) {
    writer.StartObject();
    write_members(writer, gst_value_get_structure(value));
    writer.EndObject();
  } else if (type == G_TYPE_BYTES && g_value_get_boxed(value)) {
    write_bytes(writer, static_cast<GBytes*>(g_value_get_boxed(value)));
  } else {
    writer.Null();
  }
}

void write_members(Writer& writer, const GstStructure* structure) {
  if (!structure) return;
  for_each_field(structure, [&](const Name& name, const GValue* value) {
    writer.Key(name.c_str());
    write_value(writer, value);
  });
}

}  // namespace

void append_json(std::string& out, const GstStructure* first, const GstStructure* second) {
  Output output(out);
  Writer writer(output);
  writer.StartObject();
  write_members(writer, first);
  write_members(writer, second);
  writer.EndObject();
}

}  // namespace cammeta
