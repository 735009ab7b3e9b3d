// SPDX-License-Identifier: LGPL-2.1-or-later

#include "tools/dump/handover/pictures.h"

#include <algorithm>
#include <cerrno>
#include <cstdlib>
#include <map>
#include <set>
#include <vector>

#include "codecs/nal.h"
#include "meta/meta.h"
#include "support/stream_format.h"
#include "tools/dump/handover/gop_painter.h"
#include "tools/dump/handover/gop_reader.h"
#include "tools/dump/handover/new_file.h"
#include "tools/dump/output/cells.h"
#include "tools/dump/stop.h"

namespace cammeta::dump {
namespace {

// Three such parts and a time stay below the 255 bytes of a file's name.
constexpr std::size_t longest_name_part = 64;

// Letters and digits of any script stay, so a camera's text can make neither a path nor an option.
std::string picture_name_part(std::string_view text) {
  const StringPtr valid(g_utf8_make_valid(std::string(text).c_str(), -1));
  std::string part;
  for (const char* at = valid.get(); *at != '\0' && part.size() < longest_name_part;
       at = g_utf8_next_char(at)) {
    if (g_unichar_isalnum(g_utf8_get_char(at))) {
      part.append(at, g_utf8_next_char(at) - at);
    } else if (!part.empty() && part.back() != '-') {
      part += '-';
    }
  }
  if (part.ends_with('-')) part.pop_back();
  return part;
}

// gate_2025-03-10_14-02-31.040_motion-2.jpg
std::string picture_name(const JoinedEvent& joined, const Zone& zone) {
  const Event& event = joined.event;
  std::string time = event.start.common_us ? cells::local(zone.to_wall(*event.start.common_us))
                                           : cells::duration(event.start.stream_time);
  std::ranges::replace(time, ':', '-');
  std::ranges::replace(time, 'T', '_');

  const Alarm& alarm = event.alarm;
  const std::string_view rule = alarm.rule().value_or("");
  std::string kind(alarm.kind());
  cells::append(kind, cells::number(alarm.window() ? alarm.window() : alarm.port()));
  cells::append(kind, alarm.text().value_or(rule.substr(rule.rfind('/') + 1)));

  std::string name = picture_name_part(joined.start_in->camera);
  cells::append(name, time, "_");
  cells::append(name, picture_name_part(kind), "_");
  return name + ".jpg";
}

bool file_holds(const std::string& path, Bytes bytes) {
  gchar* content = nullptr;
  gsize size = 0;
  return g_file_test(path.c_str(), G_FILE_TEST_IS_REGULAR) &&
         g_file_get_contents(path.c_str(), &content, &size, nullptr) &&
         std::string_view(StringPtr(content).get(), size) == as_text(bytes);
}

// An H.264 key frame that is no IDR picture. When decoding starts at one, avdec_h264 of GStreamer
// 1.28 can lose it and the pictures that follow.
bool is_recovery_point(const CodedFrame& key_frame) {
  constexpr unsigned idr_slice = 5;
  const std::optional<StreamFormat> format = stream_format_of(key_frame.caps.get());
  if (!format || format->codec != Codec::h264) return false;
  const BufferMap map(key_frame.buffer.get());
  for (nal::UnitReader unit(Codec::h264, format->frame.nal_length_size, map.bytes());
       unit.next();) {
    if (unit.kind() == nal::Kind::slice)
      return nal::type(Codec::h264, map.bytes()[unit.begin()]) != idr_slice;
  }
  return false;
}

class PictureSaver {
 public:
  PictureSaver(const DumpOptions& options, Output& output, std::size_t count)
      : options_(options), output_(output), count_(count) {}

  // The events start in that recording, and are in the order of the stream.
  void save_all(const Recording& recording, std::vector<JoinedEvent*> events);
  bool can_write() const { return can_write_; }

 private:
  using Targets = std::vector<std::pair<JoinedEvent*, std::int64_t>>;

  static Targets take_by_stream_time(std::vector<JoinedEvent*>& events, const Gop& gop);
  static Targets take_by_alarm(std::vector<JoinedEvent*>& events, const Gop& gop,
                               AlarmEvents& alarms);
  std::string paint(const Targets& targets, const Gop& gop, const std::optional<Gop>& before);
  void save(JoinedEvent& joined, Bytes jpeg);

  const DumpOptions& options_;
  Output& output_;
  std::size_t count_;
  std::size_t done_ = 0;
  std::set<std::string> used_paths_;
  bool can_write_ = true;
};

void PictureSaver::save_all(const Recording& recording, std::vector<JoinedEvent*> events) {
  const std::vector<JoinedEvent*> all = events;
  GopReader reader(recording, options_, GopReader::Use::display);
  AlarmEvents alarms(options_.trigger ? &*options_.trigger : nullptr);
  std::optional<Gop> before;
  std::string problem;
  while (!events.empty() && can_write_) {
    const GstClockTime next = events.front()->event.start.stream_time;
    const bool is_timed = GST_CLOCK_TIME_IS_VALID(next);
    if (is_timed && reader.skip_to(static_cast<std::int64_t>(next))) before.reset();
    std::optional<Gop> gop = reader.next();
    if (!gop) break;
    const Targets targets =
        is_timed ? take_by_stream_time(events, *gop) : take_by_alarm(events, *gop, alarms);
    if (!targets.empty()) {
      if (std::string found = paint(targets, *gop, before); !found.empty()) problem = found;
    }
    before = std::move(gop);
    done_ += targets.size();
    output_.tick(options_.pictures, static_cast<unsigned>(100 * done_ / count_));
  }
  done_ += events.size();

  const auto missing = std::ranges::count(all, "", &JoinedEvent::picture);
  if (missing == 0 || !can_write_ || stop_requested()) return;
  if (problem.empty()) problem = reader.problem();
  output_.say(recording.source + ": No picture could be made of " +
              cells::count(static_cast<std::size_t>(missing), "event") + ". " +
              (problem.empty() ? "The frame could not be decoded." : problem));
}

// An event that begins before a file's first key frame gets the first picture that can be decoded.
PictureSaver::Targets PictureSaver::take_by_stream_time(std::vector<JoinedEvent*>& events,
                                                        const Gop& gop) {
  Targets targets;
  const std::int64_t last = std::ranges::max_element(gop.pictures, {}, &CodedFrame::pts)->pts;
  std::erase_if(events, [&](JoinedEvent* joined) {
    const GstClockTime start = joined->event.start.stream_time;
    if (start > static_cast<GstClockTime>(std::max<std::int64_t>(last, 0)) + GST_MSECOND)
      return false;
    const auto distance = [&](const CodedFrame& picture) {
      return std::abs(picture.pts - static_cast<std::int64_t>(start));
    };
    targets.emplace_back(joined, std::ranges::min_element(gop.pictures, {}, distance)->pts);
    return true;
  });
  return targets;
}

// For JPEG pictures with no container, which have no stream time.
PictureSaver::Targets PictureSaver::take_by_alarm(std::vector<JoinedEvent*>& events, const Gop& gop,
                                                  AlarmEvents& alarms) {
  Targets targets;
  Record record;
  for (const CodedFrame& picture : gop.pictures) {
    if (!read_meta(picture.buffer.get(), record)) continue;
    for (const AlarmChange& change : alarms.update(record)) {
      const auto found = std::ranges::find_if(events, [&](const JoinedEvent* joined) {
        return joined->event.alarm == change.alarm &&
               joined->event.start.common_us == picture.common_us;
      });
      if (!change.began() || found == events.end()) continue;
      targets.emplace_back(*found, picture.pts);
      events.erase(found);
    }
  }
  return targets;
}

std::string PictureSaver::paint(const Targets& targets, const Gop& gop,
                                const std::optional<Gop>& before) {
  const std::int64_t key_pts = gop.key_frame().pts;
  // A picture that is shown before its key frame needs the group before. The key frame stands in
  // for it where there is none.
  const auto decodable = [&](std::int64_t pts) { return before ? pts : std::max(pts, key_pts); };
  std::set<std::int64_t> wanted;
  for (const auto& [joined, pts] : targets) wanted.insert(decodable(pts));
  std::vector<const CodedFrame*> frames;
  if (before && (*wanted.begin() < key_pts || is_recovery_point(gop.key_frame()))) {
    for (const CodedFrame& picture : before->pictures) frames.push_back(&picture);
  }
  for (const CodedFrame& picture : gop.pictures) frames.push_back(&picture);
  while (frames.back()->pts > *wanted.rbegin()) frames.pop_back();

  const PaintedPictures painted = paint_pictures(frames, wanted);
  for (const auto& [joined, pts] : targets) {
    const auto jpeg = painted.jpegs.find(decodable(pts));
    if (jpeg != painted.jpegs.end() && can_write_) save(*joined, jpeg->second);
  }
  return painted.problem;
}

// A picture that an earlier search has saved is used again. No other file is replaced.
void PictureSaver::save(JoinedEvent& joined, Bytes jpeg) {
  const StringPtr first(g_build_filename(options_.pictures.c_str(),
                                         picture_name(joined, options_.zone).c_str(), nullptr));
  for (unsigned number = 1; joined.picture.empty() && can_write_; ++number) {
    const std::string path = numbered_path(first.get(), number);
    if (!used_paths_.insert(path).second) continue;
    if (file_holds(path, jpeg)) {
      joined.picture = path;
    } else if (reserve_path(path)) {
      GError* error = nullptr;
      can_write_ = g_file_set_contents_full(path.c_str(), as_text(jpeg).data(), std::ssize(jpeg),
                                            G_FILE_SET_CONTENTS_CONSISTENT, 0666, &error) != FALSE;
      if (can_write_) return void(joined.picture = path);
      unlink(path.c_str());
      output_.say("Cannot write " + path + ": " + ErrorPtr(error)->message);
    } else if (errno != EEXIST) {
      output_.say("Cannot write " + path + ": " + g_strerror(errno));
      can_write_ = false;
    }
  }
}

}  // namespace

bool save_pictures(std::span<CameraHistory> histories, const DumpOptions& options, Output& output) {
  // Recordings are taken in the order in which they first have an event, which is the same each
  // time.
  std::vector<const Recording*> recordings;
  std::map<const Recording*, std::vector<JoinedEvent*>> events_in;
  std::vector<const JoinedEvent*> all;
  for (CameraHistory& history : histories) {
    for (JoinedEvent& joined : history.events) {
      if (!events_in.contains(joined.start_in)) recordings.push_back(joined.start_in);
      events_in[joined.start_in].push_back(&joined);
      all.push_back(&joined);
    }
  }
  if (all.empty() || stop_requested()) return true;
  std::string problem = check_painter();
  if (problem.empty() && g_mkdir_with_parents(options.pictures.c_str(), 0777) != 0) {
    problem = "Cannot write " + options.pictures + ": " + g_strerror(errno);
  }
  if (!problem.empty()) {
    output.say("No pictures were saved. " + problem);
    return false;
  }

  PictureSaver saver(options, output, all.size());
  for (const Recording* recording : recordings) {
    std::vector<JoinedEvent*>& events = events_in[recording];
    std::ranges::stable_sort(events, {},
                             [](const JoinedEvent* each) { return each->event.start.stream_time; });
    if (saver.can_write() && !stop_requested()) saver.save_all(*recording, std::move(events));
  }
  return stop_requested() || std::ranges::count(all, "", &JoinedEvent::picture) == 0;
}

}  // namespace cammeta::dump
