// SPDX-License-Identifier: LGPL-2.1-or-later

#include "meta/json.h"

#include <rapidjson/stringbuffer.h>
#include <rapidjson/writer.h>

#include <algorithm>
#include <cmath>

#include "bits/text.h"
#include "support/field_name.h"
#include "support/owners.h"

namespace cammeta {
namespace {

using Writer = rapidjson::Writer<rapidjson::StringBuffer>;

// RapidJSON escapes only what JSON demands. What it leaves can occur only inside strings.
void append_without_controls(std::string& out, std::string_view json) {
  if (is_ascii(json) && json.find('\x7F') == std::string_view::npos) {
    out += json;
    return;
  }
  for (const char* at = json.data(); at < json.data() + json.size(); at = g_utf8_next_char(at)) {
    if (const gunichar c = g_utf8_get_char(at); is_control(c)) {
      out += StringPtr(g_strdup_printf("\\u%04x", c)).get();
    } else {
      out.append(at, g_unichar_to_utf8(c, nullptr));
    }
  }
}

void write_members(Writer& writer, const GstStructure* structure);

void write_string(Writer& writer, const char* text) {
  if (!text) {
    writer.Null();
  } else if (is_ascii(text) || g_utf8_validate(text, -1, nullptr)) {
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
  rapidjson::StringBuffer json(nullptr, 1024);
  Writer writer(json);
  writer.StartObject();
  write_members(writer, first);
  write_members(writer, second);
  writer.EndObject();
  append_without_controls(out, {json.GetString(), json.GetSize()});
}

void append_json_string(std::string& out, std::string_view text) {
  // A search prints the same few plain names for every event, and a writer would allocate for each.
  const auto is_plain = [](char c) { return c >= ' ' && c <= '~' && c != '"' && c != '\\'; };
  if (std::ranges::all_of(text, is_plain)) {
    out += '"';
    out += text;
    out += '"';
    return;
  }
  rapidjson::StringBuffer json;
  Writer writer(json);
  write_string(writer, std::string(text).c_str());
  append_without_controls(out, {json.GetString(), json.GetSize()});
}

}  // namespace cammeta
