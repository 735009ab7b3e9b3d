// SPDX-License-Identifier: LGPL-2.1-or-later

#include "tools/dump/probe/probe_report.h"

#include <algorithm>
#include <cmath>
#include <set>

#include "config.h"
#include "meta/json.h"
#include "record/calendar.h"
#include "support/owners.h"
#include "tools/dump/output/printable.h"
#include "tools/dump/output/table.h"

namespace cammeta::dump {
namespace {

using onvif::Probe;

std::int64_t clock_error_seconds(const Probe& probe) {
  return std::llround(static_cast<double>(probe.clock_error_us.value()) / us_per_second);
}

std::string describe_clock_error(const Probe& probe) {
  if (!probe.clock_error_us) return "not told";
  const std::int64_t error = clock_error_seconds(probe);
  const std::int64_t seconds = std::abs(error);
  if (seconds <= 1) return "right, to a second or two";
  constexpr std::int64_t day = 24 * 3600;
  const std::string size = seconds < 120    ? std::to_string(seconds) + " seconds"
                           : seconds < 7200 ? std::to_string((seconds + 30) / 60) + " minutes"
                           : seconds < 2 * day
                               ? std::to_string((seconds + 1800) / 3600) + " hours"
                               : std::to_string((seconds + day / 2) / day) + " days";
  return size + (error > 0 ? " ahead of" : " behind") + " this machine's";
}

std::string describe_alarm_routes(const Probe& probe) {
  const bool has_track = std::ranges::any_of(
      probe.profiles, [](const Probe::Entry& each) { return each.profile.has_metadata_track; });
  if (!probe.pull_point_failure) {
    return has_track ? "from the pull point, and from the track of a profile that has one"
                     : "from the pull point";
  }
  return std::string(has_track ? "only from the track of a profile that has one. "
                               : "none over ONVIF. ") +
         probe.pull_point_failure->reason;
}

// Some makers put a password in the path.
std::string shown_stream(const Location& camera, const std::string& uri) {
  return camera.scrub(Location(uri).name());
}

}  // namespace

void print_probe(const Location& camera, const Probe& probe, Console& console) {
  const auto print_line = [&](std::string title, const std::string& value) {
    title.resize(10, ' ');
    console.write(title + printable(value.empty() ? "not told" : value) + '\n');
  };
  print_line("camera", camera.name());
  print_line("port", std::to_string(probe.port.number) + (probe.port.uses_tls ? ", with TLS" : ""));
  print_line("maker", probe.device.maker);
  print_line("model", probe.device.model);
  print_line("firmware", probe.device.firmware);
  print_line("clock", describe_clock_error(probe));
  print_line("alarms", describe_alarm_routes(probe));
  console.write("\n");

  std::set<std::string> channels;
  for (const Probe::Entry& entry : probe.profiles) channels.insert(entry.profile.source_token);
  Table table(
      {{"profile"}, {"token"}, {"name"}, {"channel"}, {"codec"}, {"size"}, {"track"}, {"address"}},
      console);
  int number = 0;
  for (const auto& [profile, uri] : probe.profiles) {
    const bool may_be_h265 =
        probe.media_version == onvif::MediaVersion::media && profile.encoding == "H264";
    table.add({std::to_string(++number), profile.token, profile.name,
               channels.size() > 1 ? profile.source_token : "",
               may_be_h265 ? "H264 or H265" : profile.encoding,
               profile.width && profile.height
                   ? std::to_string(*profile.width) + 'x' + std::to_string(*profile.height)
                   : "",
               profile.has_metadata_track ? "yes" : "no",
               uri ? shown_stream(camera, *uri) : uri.failure().reason});
  }
  table.end();
}

#if HAVE_JSON
void print_probe_json(const Location& camera, const Probe& probe, Console& console) {
  const auto set_text = [](const StructurePtr& object, const char* name, const std::string& text) {
    if (text.empty()) return;
    gst_structure_set(object.get(), name, G_TYPE_STRING,
                      StringPtr(g_utf8_make_valid(text.c_str(), -1)).get(), nullptr);
  };
  const StructurePtr all(gst_structure_new_empty("probe"));
  set_text(all, "source", camera.name());
  gst_structure_set(all.get(), "port", G_TYPE_UINT, guint{probe.port.number}, "tls", G_TYPE_BOOLEAN,
                    gboolean{probe.port.uses_tls}, nullptr);
  set_text(all, "maker", probe.device.maker);
  set_text(all, "model", probe.device.model);
  set_text(all, "firmware", probe.device.firmware);
  if (probe.clock_error_us) {
    gst_structure_set(all.get(), "clock-ahead-seconds", G_TYPE_INT64, clock_error_seconds(probe),
                      nullptr);
  }
  gst_structure_set(all.get(), "media2", G_TYPE_BOOLEAN,
                    gboolean{probe.media_version == onvif::MediaVersion::media2}, "pull-point",
                    G_TYPE_BOOLEAN, gboolean{!probe.pull_point_failure}, nullptr);
  if (probe.pull_point_failure) set_text(all, "pull-point-error", probe.pull_point_failure->reason);

  GValue profiles = G_VALUE_INIT;
  gst_value_array_init(&profiles, 0);
  for (guint number = 1; const auto& [profile, uri] : probe.profiles) {
    StructurePtr entry(gst_structure_new("profile", "number", G_TYPE_UINT, number++, nullptr));
    set_text(entry, "token", profile.token);
    set_text(entry, "name", profile.name);
    set_text(entry, "channel", profile.source_token);
    set_text(entry, "codec", profile.encoding);
    if (profile.width && profile.height) {
      gst_structure_set(entry.get(), "width", G_TYPE_UINT, *profile.width, "height", G_TYPE_UINT,
                        *profile.height, nullptr);
    }
    gst_structure_set(entry.get(), "track", G_TYPE_BOOLEAN, gboolean{profile.has_metadata_track},
                      nullptr);
    set_text(entry, uri ? "uri" : "error", uri ? shown_stream(camera, *uri) : uri.failure().reason);
    GValue item = G_VALUE_INIT;
    g_value_take_boxed(g_value_init(&item, GST_TYPE_STRUCTURE), entry.release());
    gst_value_array_append_and_take_value(&profiles, &item);
  }
  gst_structure_take_value(all.get(), "profiles", &profiles);

  std::string line;
  append_json(line, all.get());
  console.write(line + '\n');
}
#endif

}  // namespace cammeta::dump
