// SPDX-License-Identifier: LGPL-2.1-or-later

#include "tools/dump/options.h"

#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <string_view>

#include "config.h"
#include "input/location.h"
#include "support/owners.h"
#include "tools/dump/time/typed_time.h"
#include "vendors/vendors.h"

namespace cammeta::dump {
namespace {

constexpr const char* summary =
    "Prints the clock, motion, alarms, objects and position that IP cameras send with their\n"
    "video. Reads MKV, MP4, AVI, TS, raw streams, JPEG, MJPEG and packet captures, folders of\n"
    "them, onvif://, rtsp:// and http:// cameras, and - for standard input.";

constexpr const char* examples =
    "Examples:\n"
    "  cammeta-dump recording.mkv\n"
    "  cammeta-dump --summary --timeline week.svg archive/\n"
    "  cammeta-dump --events --from '2025-03-10 09:00' --to '2025-03-10 09:30' --csv archive/\n"
    "  cammeta-dump --camera gate --from 'today 14:02' --to 'today 14:05' --export gate.mp4 "
    "archive/\n"
    "  cammeta-dump --srt recording.mp4 > recording.srt\n"
    "  cammeta-dump --json --changes rtsp://user:password@camera/live.sdp\n";

struct CodecName {
  std::string_view option;
  const char* encoding;
};

constexpr CodecName codec_names[] = {
    {"h264", "H264"}, {"h265", "H265"}, {"mpeg4", "MP4V-ES"}, {"jpeg", "JPEG"}};

// Each of these checks an option's value and stores it, or returns what is wrong with it.

std::string take_timezone(const std::string& name, DumpOptions& options) {
  const auto zone = Zone::named(name);
  if (!zone) {
    return "There is no time zone named '" + name + "'. Use an IANA name, such as Europe/Paris.";
  }
  options.timezone = name;
  options.zone = *zone;
  return {};
}

std::string take_from(const std::string& text, DumpOptions& options) {
  std::string problem;
  const auto us = parse_typed_time(text, RangeSide::start, options.zone, problem);
  if (!us) return "--from '" + text + "': " + problem;
  options.range.start_us = *us;
  return {};
}

std::string take_to(const std::string& text, DumpOptions& options) {
  std::string problem;
  const auto us = parse_typed_time(text, RangeSide::end, options.zone, problem);
  if (!us) return "--to '" + text + "': " + problem;
  if (*us <= options.range.start_us) return "--to '" + text + "' must be later than --from.";
  options.range.end_us = *us;
  return {};
}

std::string take_trigger(const std::string& words, DumpOptions& options) {
  std::string problem;
  options.trigger = Trigger::parse(words, problem);
  return options.trigger ? "" : "--trigger: " + problem + '.';
}

bool has_suffix(const std::string& path, const char* suffix) {
  return g_str_has_suffix(StringPtr(g_ascii_strdown(path.c_str(), -1)).get(), suffix) != FALSE;
}

// This is checked now, so that a mistake does not come to light only after a long search.
std::string check_folder_of(const std::string& path) {
  if (access(StringPtr(g_path_get_dirname(path.c_str())).get(), W_OK) == 0) return {};
  return "Cannot write " + path + ": " + g_strerror(errno);
}

// Asking for the suffix keeps `--timeline *.mp4` from overwriting a recording.
std::string take_timeline(const std::string& path, DumpOptions& options) {
  if (!has_suffix(path, ".svg")) {
    return "--timeline takes the name of the picture to write, which must end in .svg, not '" +
           path + "'.";
  }
  options.timeline = path;
  return check_folder_of(path);
}

std::string take_export(const std::string& path, DumpOptions& options) {
  if (!has_suffix(path, ".mp4") && !has_suffix(path, ".mkv")) {
    return "--export takes the name of the video to write, which must end in .mp4 or .mkv, not '" +
           path + "'.";
  }
  if (g_file_test(path.c_str(), G_FILE_TEST_EXISTS)) {
    return path + " exists, and --export never overwrites a file.";
  }
  options.export_path = path;
  return check_folder_of(path);
}

std::string take_pictures(const std::string& folder, DumpOptions& options) {
  if (folder.empty() || g_file_test(folder.c_str(), G_FILE_TEST_IS_REGULAR)) {
    return "--pictures takes the name of the folder for the pictures, not '" + folder + "'.";
  }
  options.pictures = folder;
  options.events |= !options.changes && !options.summary;
  return {};
}

std::string take_camera(const std::string& name, DumpOptions& options) {
  options.camera = name;
  return name.empty() ? "--camera takes a camera's name, as --summary lists it." : "";
}

std::string take_model(const std::string& name, DumpOptions& options) {
  if (!find_model(name)) {
    return "The scale of model '" + name + "' is not known. Known are " + known_models() + ".";
  }
  options.model = name;
  return {};
}

std::string take_text_encoding(const std::string& name, DumpOptions& options) {
  const StringPtr converted(g_convert("", 0, "UTF-8", name.c_str(), nullptr, nullptr, nullptr));
  if (!converted || name.empty()) {
    return "There is no text encoding named '" + name +
           "'. Use a name from iconv --list, such as ISO-8859-1, BIG5, GBK or SHIFT_JIS.";
  }
  options.text_encoding = name;
  return {};
}

std::string take_codec(const std::string& name, DumpOptions& options) {
  const CodecName* found = std::ranges::find(codec_names, name, &CodecName::option);
  if (found == std::end(codec_names)) {
    return "There is no codec named '" + name + "'. Use h264, h265, mpeg4 or jpeg.";
  }
  options.encoding = found->encoding;
  return {};
}

// For a value that only its user can judge.
template <std::string DumpOptions::*Member>
std::string take_text(const std::string& text, DumpOptions& options) {
  options.*Member = text;
  return {};
}

// An option is either a flag, or takes a value.
struct OptionRow {
  const char* name;
  char letter;
  const char* help;
  bool DumpOptions::*flag = nullptr;
  const char* value_name = nullptr;
  std::string (*take)(const std::string& value, DumpOptions& options) = nullptr;
};

// Values are taken in this order, so --from can use the zone and --to can be compared with --from.
constexpr OptionRow option_rows[] = {
    {"changes", 'c', "Print only the first record and each change", &DumpOptions::changes},
    {"events", 'e', "Print a line for each time that an alarm was on", &DumpOptions::events},
    {"summary", 's', "Print a summary of each input, or of each camera in a folder",
     &DumpOptions::summary},
    {"timeline", 0, "Draw each camera's events over a time axis", nullptr, "FILE.svg",
     take_timeline},
    {"srt", 0, "Print subtitles with the camera's clock and alarms", &DumpOptions::srt},
    {"export", 0, "Write one camera's video in the range as FILE.mp4 or FILE.mkv", nullptr, "FILE",
     take_export},
    {"pictures", 0, "Save a picture of each event in this folder", nullptr, "DIR", take_pictures},
    {"json", 'j', "Print one JSON object a line", &DumpOptions::json},
    {"csv", 0, "Print a table for a spreadsheet", &DumpOptions::csv},
    {"timezone", 'z', "The zone of cameras' local times and of yours, as in Europe/Paris", nullptr,
     "ZONE", take_timezone},
    {"from", 0, "Leave out what is earlier, as in '2025-03-10 09:00'", nullptr, "TIME", take_from},
    {"to", 0, "Leave out what is later", nullptr, "TIME", take_to},
    {"trigger", 0, "Only these alarms, as in window-2+input-1", nullptr, "ALARMS", take_trigger},
    {"camera", 0, "Only this camera", nullptr, "NAME", take_camera},
    {"audio", 0, "Also print the records of audio that comes with video", &DumpOptions::audio},
    {"model", 0, "The camera's model, which gives pan and tilt in degrees", nullptr, "MODEL",
     take_model},
    {"text-encoding", 0, "The character set of the camera's text, as in BIG5", nullptr, "NAME",
     take_text_encoding},
    {"codec", 0, "Overrides a guess at the codec: h264, h265, mpeg4 or jpeg", nullptr, "CODEC",
     take_codec},
    {"probe", 0, "Ask an onvif:// camera for its model, clock, profiles and alarms",
     &DumpOptions::probe},
    {"reconnect", 0, "Call a camera again when its connection ends or fails",
     &DumpOptions::reconnect},
    {"password-file", 0, "A file whose first line is the camera's password", nullptr, "FILE",
     take_text<&DumpOptions::password_file>},
    {"tls-fingerprint", 0, "The SHA-256 of a camera's certificate to trust", nullptr, "SHA256",
     take_text<&DumpOptions::tls_fingerprint>},
    {"version", 0, "Print the version", &DumpOptions::version},
};

std::string read_arguments(int argc, char** argv, DumpOptions& options) {
  struct {
    gboolean flag = FALSE;
    gchar* value = nullptr;
  } given[std::size(option_rows)];
  gchar** inputs = nullptr;

  // File names, unlike strings, are taken as the bytes that they are in any locale.
  std::vector<GOptionEntry> entries;
  for (std::size_t i = 0; const OptionRow& row : option_rows) {
    auto& [flag, value] = given[i++];
    entries.push_back({row.name, row.letter, 0,
                       row.flag ? G_OPTION_ARG_NONE : G_OPTION_ARG_FILENAME,
                       row.flag ? static_cast<gpointer>(&flag) : &value, row.help, row.value_name});
  }
  entries.push_back({G_OPTION_REMAINING, 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &inputs, nullptr,
                     "FILE|FOLDER|URI..."});
  entries.emplace_back();

  const Owned<GOptionContext, g_option_context_free> context(g_option_context_new(nullptr));
  g_option_context_set_summary(context.get(), summary);
  g_option_context_set_description(context.get(), examples);
  g_option_context_add_main_entries(context.get(), entries.data(), nullptr);
  GError* error = nullptr;
  if (!g_option_context_parse(context.get(), &argc, &argv, &error)) {
    return std::string(ErrorPtr(error)->message) + ". See cammeta-dump --help.";
  }

  for (gchar** input = inputs; input && *input; ++input) options.inputs.emplace_back(*input);
  g_strfreev(inputs);
  std::string problem;
  for (std::size_t i = 0; const OptionRow& row : option_rows) {
    const StringPtr value(given[i].value);
    if (row.flag) options.*row.flag = given[i].flag;
    if (value && problem.empty()) problem = row.take(value.get(), options);
    ++i;
  }
  return problem;
}

// `--from 2025-03-10 09:00` without quotes would search the whole day.
std::string find_unquoted_time(const DumpOptions& options) {
  for (const std::string& input : options.inputs) {
    if (g_regex_match_simple(R"(^\d\d?:\d\d[\d:.]*$)", input.c_str(), G_REGEX_RAW,
                             GRegexMatchFlags{}) &&
        !g_file_test(input.c_str(), G_FILE_TEST_EXISTS)) {
      return StringPtr(g_strdup_printf("'%s' is not a file. Put a date and its time in quotes, as "
                                       "in --from '2025-03-10 %s'.",
                                       input.c_str(), input.c_str()))
          .get();
    }
  }
  return {};
}

std::string check_handover(const DumpOptions& options) {
  if (options.srt) return "--srt does not go with --export or --pictures.";
  for (const std::string& input : options.inputs) {
    const Location location(input);
    if (location.kind() != Location::Kind::file) {
      return "--export and --pictures read files and folders, and " + location.name() +
             " is neither.";
    }
  }
  if (!options.export_path.empty() && !options.range.is_bounded() && !options.trigger) {
    return "--export needs --from, --to or --trigger to say what to export.";
  }
  return {};
}

std::string check_combination(const DumpOptions& options) {
  if (options.json && !HAVE_JSON) {
    return "This build has no JSON output. Install RapidJSON (Debian: rapidjson-dev) and build "
           "with -Djson=enabled.";
  }
  if (options.inputs.empty()) {
    return "No input. Usage: cammeta-dump [OPTION...] FILE|FOLDER|URI... See cammeta-dump --help.";
  }
  if (options.json + options.csv + options.srt > 1)
    return "Use only one of --json, --csv and --srt.";
  if (options.probe && (options.changes || !options.shows_records() || options.csv ||
                        options.trigger || options.range.is_bounded() || options.reconnect)) {
    return "--probe reads no video. It goes with --json, --password-file and --tls-fingerprint.";
  }
  const int tables = options.shows_records() + options.events + options.summary;
  if (options.csv && tables != 1) {
    return "A CSV file holds one table. Use --csv with one of --changes, --events and --summary.";
  }
  if (options.srt && tables > 0) return "--srt does not go with --changes, --events or --summary.";
  if (options.srt &&
      (options.inputs.size() > 1 || g_file_test(options.inputs[0].c_str(), G_FILE_TEST_IS_DIR))) {
    return "Subtitles belong to one video. Name one file, as in: cammeta-dump --srt bay.mp4 > "
           "bay.srt";
  }
  if (std::string problem = options.hands_over() ? check_handover(options) : ""; !problem.empty()) {
    return problem;
  }
  return options.range.is_bounded() ? find_unquoted_time(options) : "";
}

}  // namespace

std::string parse_options(int argc, char** argv, DumpOptions& options) {
  const std::string problem = read_arguments(argc, argv, options);
  return problem.empty() && !options.version ? check_combination(options) : problem;
}

}  // namespace cammeta::dump
