#include "tools/options.h"

#include <algorithm>
#include <string_view>

#include "config.h"
#include "sony/models.h"
#include "support/owners.h"

namespace cammeta::dump {
namespace {

constexpr const char* summary =
    "Prints the clock, motion, alarms and position that IP cameras put in their video.\n"
    "Reads MKV, MP4, AVI, TS, raw streams, JPEG, MJPEG and packet captures, rtsp:// and\n"
    "http:// cameras, and - for standard input. No picture is decoded.";

constexpr const char* examples =
    "Examples:\n"
    "  cammeta-dump recording.mkv\n"
    "  cammeta-dump --events --timezone Europe/Paris monday.mp4 tuesday.mp4\n"
    "  cammeta-dump --json --changes rtsp://user:password@camera/live.sdp\n";

struct CodecName {
  std::string_view option;
  const char* encoding;
};

constexpr CodecName codec_names[] = {
    {"h264", "H264"}, {"h265", "H265"}, {"mpeg4", "MP4V-ES"}, {"jpeg", "JPEG"}};

std::string take_timezone(const std::string& name, Options& options) {
  const Owned<GTimeZone, g_time_zone_unref> zone(g_time_zone_new_identifier(name.c_str()));
  if (!zone || name.empty()) {
    return "There is no time zone named '" + name + "'. Use an IANA name, such as Europe/Paris.";
  }
  options.timezone = name;
  return {};
}

std::string take_model(const std::string& name, Options& options) {
  if (!sony::scale_of(name)) {
    return "The scale of model '" + name + "' is not known. Known are " + sony::known_models + ".";
  }
  options.model = name;
  return {};
}

std::string take_codec(const std::string& name, Options& options) {
  const CodecName* found = std::ranges::find(codec_names, name, &CodecName::option);
  if (found == std::end(codec_names)) {
    return "There is no codec named '" + name + "'. Use h264, h265, mpeg4 or jpeg.";
  }
  options.encoding = found->encoding;
  return {};
}

// What GOption fills in.
struct Arguments {
  Arguments() = default;
  Arguments(const Arguments&) = delete;
  Arguments& operator=(const Arguments&) = delete;
  ~Arguments() {
    for (gchar* text : {timezone, model, codec}) g_free(text);
    g_strfreev(inputs);
  }

  gboolean json = FALSE;
  gboolean changes = FALSE;
  gboolean events = FALSE;
  gboolean summary = FALSE;
  gboolean audio = FALSE;
  gboolean version = FALSE;
  gchar* timezone = nullptr;
  gchar* model = nullptr;
  gchar* codec = nullptr;
  gchar** inputs = nullptr;
};

std::string read_arguments(int argc, char** argv, Arguments& given) {
  // File names, unlike strings, are taken as the bytes that they are in any locale.
  const GOptionEntry entries[] = {
      {"json", 'j', 0, G_OPTION_ARG_NONE, &given.json, "Print one JSON object a line"},
      {"changes", 'c', 0, G_OPTION_ARG_NONE, &given.changes,
       "Print only the first record and each change"},
      {"events", 'e', 0, G_OPTION_ARG_NONE, &given.events, "Print a line for each alarm interval"},
      {"summary", 's', 0, G_OPTION_ARG_NONE, &given.summary, "Print a summary of each input"},
      {"timezone", 'z', 0, G_OPTION_ARG_FILENAME, &given.timezone,
       "Give UTC to local times, as in Europe/Paris", "ZONE"},
      {"model", 0, 0, G_OPTION_ARG_FILENAME, &given.model,
       "Give a Sony's pan and tilt in degrees, as in SNC-RZ25", "MODEL"},
      {"audio", 0, 0, G_OPTION_ARG_NONE, &given.audio,
       "Also print the records of audio that comes with video"},
      {"codec", 0, 0, G_OPTION_ARG_FILENAME, &given.codec,
       "For unknown RTP in a capture: h264, h265, mpeg4 or jpeg", "CODEC"},
      {"version", 0, 0, G_OPTION_ARG_NONE, &given.version, "Print the version"},
      {G_OPTION_REMAINING, 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &given.inputs, nullptr,
       "FILE|URI..."},
      {}};
  const Owned<GOptionContext, g_option_context_free> context(g_option_context_new(nullptr));
  g_option_context_set_summary(context.get(), summary);
  g_option_context_set_description(context.get(), examples);
  g_option_context_add_main_entries(context.get(), entries, nullptr);

  GError* error = nullptr;
  if (g_option_context_parse(context.get(), &argc, &argv, &error)) return {};
  return std::string(ErrorPtr(error)->message) + ". See cammeta-dump --help.";
}

}  // namespace

std::string parse_options(int argc, char** argv, Options& options) {
  Arguments given;
  std::string problem = read_arguments(argc, argv, given);
  if (problem.empty() && given.timezone) problem = take_timezone(given.timezone, options);
  if (problem.empty() && given.model) problem = take_model(given.model, options);
  if (problem.empty() && given.codec) problem = take_codec(given.codec, options);
  if (!problem.empty()) return problem;

  options.json = given.json;
  options.changes = given.changes;
  options.events = given.events;
  options.summary = given.summary;
  options.audio = given.audio;
  options.version = given.version;
  for (gchar** input = given.inputs; input && *input; ++input) options.inputs.emplace_back(*input);

  if (options.json && !HAVE_JSON) {
    return "This build has no JSON output. Install RapidJSON (Debian: rapidjson-dev) and build "
           "with -Djson=enabled.";
  }
  if (options.inputs.empty() && !options.version) {
    return "No input. Usage: cammeta-dump [OPTION...] FILE|URI... See cammeta-dump --help.";
  }
  return {};
}

}  // namespace cammeta::dump
