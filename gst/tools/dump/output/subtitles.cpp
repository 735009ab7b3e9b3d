// SPDX-License-Identifier: LGPL-2.1-or-later

#include "tools/dump/output/subtitles.h"

#include <algorithm>
#include <utility>

#include "bits/text.h"
#include "record/calendar.h"
#include "support/owners.h"
#include "support/stream_time.h"
#include "tools/dump/output/cells.h"

namespace cammeta::dump {
namespace {

// After so long without a record, nothing is shown until the next one.
constexpr GstClockTime longest_silence = 10 * GST_SECOND;

// 00:01:02,345
std::string timestamp(GstClockTime time) {
  const guint64 ms = time / GST_MSECOND;
  return StringPtr(g_strdup_printf("%02u:%02u:%02u,%03u", static_cast<unsigned>(ms / 3'600'000),
                                   static_cast<unsigned>(ms / 60'000 % 60),
                                   static_cast<unsigned>(ms / 1000 % 60),
                                   static_cast<unsigned>(ms % 1000)))
      .get();
}

// SubRip has no escapes, and players obey <i>, {\an8} and \N. The characters that begin such markup
// become their full-width forms, and so does the > of a "-->".
std::string plain_text(const std::string& text) {
  constexpr gunichar to_full_width = 0xFEE0;
  std::string plain;
  for (const char* at = text.c_str(); *at != '\0'; at = g_utf8_next_char(at)) {
    gunichar c = g_utf8_get_char(at);
    if (is_control(c)) c = ' ';
    if (c == '<' || c == '>' || c == '{' || c == '}' || c == '\\') c += to_full_width;
    char bytes[6];
    plain.append(bytes, g_unichar_to_utf8(c, bytes));
  }
  return std::string(trim(plain));
}

// MOTION INPUT 1 PERSON, in an order that does not depend on which began first.
std::string words_for(std::vector<Alarm> alarms) {
  std::ranges::sort(alarms);
  std::string words;
  std::string last;
  for (const Alarm& alarm : alarms) {
    std::string word = alarm.label.empty() ? std::string(alarm.kind()) : alarm.label;
    // Only the last part of a rule's name is the user's own, and the whole is long.
    if (alarm.rule()) word.erase(0, word.rfind('/') + 1);
    cells::append(word, cells::number(alarm.port()));
    if (word != last)
      cells::append(words, plain_text(StringPtr(g_utf8_strup(word.c_str(), -1)).get()));
    last = word;
  }
  return words;
}

}  // namespace

std::string Subtitles::add(const Record& record, const FrameTime& time, std::vector<Alarm> alarms) {
  const GstClockTime position = position_of(time);
  run_until(position);
  if (has_records_ && position > position_) step_ = position - position_;
  has_records_ = true;
  position_ = position;

  if (time.local_us || time.unix_us) {
    wall_us_ = time.local_us.value_or(time.unix_us.value_or(0) +
                                      record.get(fields::utc_offset).value_or(0) * us_per_second);
    clock_position_ = position;
  }
  if (record.has(fields::text) || record.none().contains(fields::text) || name_.empty()) {
    const auto name = record.get(record.has(fields::text) ? fields::text : fields::camera_id);
    name_ = plain_text(std::string(name.value_or("")));
  }
  alarms_ = words_for(std::move(alarms));
  show(position, text_at(position));
  return std::exchange(complete_, {});
}

std::string Subtitles::finish() {
  if (!has_records_) return {};
  const GstClockTime end = position_ + (step_ > 0 ? std::min(step_, longest_silence) : GST_SECOND);
  run_until(end);
  show(end, "");
  return std::exchange(complete_, {});
}

// Bare JPEG pictures have no stream time, and players show them at 25 a second.
GstClockTime Subtitles::position_of(const FrameTime& time) {
  if (!GST_CLOCK_TIME_IS_VALID(time.stream_time))
    return has_records_ ? position_ + assumed_frame_duration : 0;
  // Where stream time starts again, the subtitles go on.
  if (time.stream_time + shift_ < position_) shift_ = position_ + step_ - time.stream_time;
  return time.stream_time + shift_;
}

void Subtitles::run_until(GstClockTime position) {
  const GstClockTime end = std::min(position, position_ + longest_silence);
  // Close before a record, that record says better when the second changes.
  constexpr GstClockTime near = 250 * GST_MSECOND;
  if (wall_us_) {
    const auto into_second =
        static_cast<GstClockTime>(to_civil(*wall_us_).microsecond) * GST_USECOND;
    const GstClockTime phase = (position_ - clock_position_ + into_second) % GST_SECOND;
    for (GstClockTime tick = position_ + GST_SECOND - phase; tick + near < end;
         tick += GST_SECOND) {
      show(tick, text_at(tick));
    }
  }
  if (end < position) show(end, "");
}

void Subtitles::show(GstClockTime position, const std::string& text) {
  if (text == shown_) return;
  if (!shown_.empty() && position / GST_MSECOND > shown_since_ / GST_MSECOND) {
    complete_ += std::to_string(++count_) + '\n' + timestamp(shown_since_) + " --> " +
                 timestamp(position) + '\n' + shown_ + "\n\n";
  }
  shown_ = text;
  shown_since_ = position;
}

std::string Subtitles::text_at(GstClockTime position) const {
  std::string text;
  if (wall_us_) {
    const auto since_us = static_cast<std::int64_t>((position - clock_position_) / GST_USECOND);
    text = cells::wall_time(*wall_us_ + since_us).substr(sizeof "2025-03-10");
  }
  cells::append(text, name_);
  cells::append(text, alarms_);
  return text;
}

}  // namespace cammeta::dump
