// SPDX-License-Identifier: LGPL-2.1-or-later

#include "elements/testsrc/script.h"

#include <algorithm>
#include <cmath>
#include <span>
#include <string_view>

#include "record/calendar.h"

namespace cammeta::testsrc {
namespace {

struct Cue {
  std::int64_t start_ms;
  std::int64_t end_ms;

  bool contains(std::int64_t ms) const { return ms >= start_ms && ms < end_ms; }
  double progress(std::int64_t ms) const {
    return std::clamp(static_cast<double>(ms - start_ms) / static_cast<double>(end_ms - start_ms),
                      0.0, 1.0);
  }
};

constexpr std::int64_t period_ms = 10'000;
constexpr Cue drive_right{800, 3200};
constexpr Cue door_open{1800, 2800};
constexpr Cue lamp_on{2000, 3600};
constexpr Cue turn_away{3600, 4200};
constexpr Cue turn_home{5000, 5600};
constexpr Cue drive_left{5800, 8200};
constexpr Cue lens_covered{8400, 9200};
constexpr Cue signal_lost{9400, 9800};

constexpr double van_y = 158;
constexpr double van_width = 76;
constexpr double van_height = 48;

constexpr Rect windows[] = {{12, 132, 84, 84}, {112, 108, 96, 108}, {224, 140, 84, 76}};
constexpr std::uint8_t alert_level = 20;

constexpr std::uint32_t four_ports = 0xF;

SceneBox van_at(double progress) {
  return {std::lerp(-van_width, window_space.width, progress), van_y, van_width, van_height};
}

double overlap(double start, double length, double other_start, double other_length) {
  return std::max(
      0.0, std::min(start + length, other_start + other_length) - std::max(start, other_start));
}

// The percentage of the van that is inside the window.
std::uint8_t level_in(const Rect& window, const std::optional<SceneBox>& van) {
  if (!van) return 0;
  const double inside = overlap(van->x, van->width, window.x, window.width) *
                        overlap(van->y, van->height, window.y, window.height);
  return static_cast<std::uint8_t>(std::lround(100 * inside / (van->width * van->height)));
}

void describe_windows(const SceneState& state, Record& record) {
  std::uint32_t id = 0;
  for (const Rect& rect : windows) {
    const std::uint8_t level = level_in(rect, state.van);
    Window* window = record.add_window(++id);
    window->alert = level >= alert_level;
    window->level = level;
    window->rect = rect;
  }
  record.derive_motion();
  record.set_view(window_space);
}

void describe_position(const SceneState& state, Record& record) {
  const auto steps = [&](double range) {
    return static_cast<std::int32_t>(std::lround(range * state.turn));
  };
  record.set(fields::pan, steps(240));
  record.set(fields::tilt, steps(60));
  record.set(fields::zoom, steps(1000));
  record.set(fields::ptz_moving, state.turning);
}

}  // namespace

SceneState scene_at(std::int64_t elapsed_ms) {
  const std::int64_t ms = elapsed_ms % period_ms;
  SceneState state{.door_open = door_open.contains(ms),
                   .lamp_on = lamp_on.contains(ms),
                   .lens_covered = lens_covered.contains(ms),
                   .signal_lost = signal_lost.contains(ms),
                   .turn = turn_away.progress(ms) - turn_home.progress(ms),
                   .turning = turn_away.contains(ms) || turn_home.contains(ms)};
  if (drive_right.contains(ms)) state.van = van_at(drive_right.progress(ms));
  if (drive_left.contains(ms)) {
    state.van = van_at(1 - drive_left.progress(ms));
    state.van_heads_left = true;
  }
  return state;
}

void describe_scene(std::int64_t elapsed_ms, const StartTime& start, double frame_rate,
                    Record& record) {
  const SceneState state = scene_at(elapsed_ms);
  const std::int64_t unix_us = (start.unix_ms + elapsed_ms) * us_per_ms;
  record.clear();
  record.set_ascii(fields::vendor, "test");
  record.set_utc(unix_us);
  record.set(fields::local_time, unix_us + start.utc_offset * us_per_second);
  record.set(fields::utc_offset, start.utc_offset);
  describe_windows(state, record);
  record.set(fields::inputs, state.door_open ? 1 : 0);
  record.set(fields::inputs_known, four_ports);
  record.set(fields::outputs, state.lamp_on ? 1 : 0);
  record.set(fields::outputs_known, four_ports);
  record.set(fields::tamper, state.lens_covered);
  record.set(fields::pir, state.van.has_value());
  record.set(fields::video_loss, state.signal_lost);
  // Sony's format has only this flag for motion and inputs.
  record.set(fields::alarm, record.is(fields::motion) || state.door_open);
  record.set_ascii(fields::text, "Loading bay");
  describe_position(state, record);
  if (frame_rate > 0) record.set(fields::frame_rate, frame_rate);
  record.set(fields::ticks, static_cast<std::uint32_t>(elapsed_ms));
  record.set_ascii(fields::serial, "02:ca:3e:7a:51:01");
  record.set_ascii(fields::firmware, "5.20.7");
  record.set(fields::hardware_id, 0x1CA);
}

// The camera is at home whenever the van drives, so the picture shows all of window space.
void describe_objects(std::int64_t elapsed_ms, Record& record) {
  constexpr std::string_view classes[] = {"vehicle"};
  const SceneState state = scene_at(elapsed_ms);
  const SceneBox van = state.van.value_or(SceneBox{});
  const double visible = overlap(van.x, van.width, 0, window_space.width);
  record.set_texts(fields::classes, std::span(classes, visible > 0 ? 1 : 0));
  if (visible <= 0) return;

  // As with a real detector, each drive is a new object, and a van that is half hidden is less
  // sure.
  const auto drives_before = static_cast<std::uint32_t>(elapsed_ms / period_ms * 2);
  record.add_object({.id = drives_before + (state.van_heads_left ? 2 : 1),
                     .class_name = std::string(classes[0]),
                     .confidence = to_ten_thousandths(0.54 + 0.4 * visible / van.width),
                     .box = Box{to_ten_thousandths(van.x / window_space.width),
                                to_ten_thousandths(van.y / window_space.height),
                                to_ten_thousandths(visible / window_space.width),
                                to_ten_thousandths(van.height / window_space.height)}});
}

}  // namespace cammeta::testsrc
