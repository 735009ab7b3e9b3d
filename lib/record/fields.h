// SPDX-License-Identifier: LGPL-2.1-or-later
// The fields that all makers share: numbers 0 to 47, and 120 to 127. Each vendor declares its own
// in its folder.
#pragma once

#include "record/field.h"

namespace cammeta::fields {

inline constexpr FieldOf<Type::text> vendor{0, "vendor", role::state};
inline constexpr FieldOf<Type::text> camera_id{1, "camera-id", role::state};
inline constexpr FieldOf<Type::text> carrier{2, "carrier"};
inline constexpr FieldOf<Type::utc_time> utc_time{3, "utc-time", role::clock};
inline constexpr FieldOf<Type::int64> unix_us{4, "unix-us", role::clock};
inline constexpr FieldOf<Type::local_time> local_time{5, "local-time", role::clock};
inline constexpr FieldOf<Type::int32> utc_offset{6, "utc-offset", role::clock | role::state};
inline constexpr FieldOf<Type::boolean> motion{7, "motion", role::state | role::alarm};
inline constexpr FieldOf<Type::windows> windows{8, "windows", role::state};
inline constexpr FieldOf<Type::uint32> view_x{9, "view-x", role::state};
inline constexpr FieldOf<Type::uint32> view_y{10, "view-y", role::state};
inline constexpr FieldOf<Type::uint32> view_width{11, "view-width", role::state};
inline constexpr FieldOf<Type::uint32> view_height{12, "view-height", role::state};
inline constexpr FieldOf<Type::uint32> inputs{13, "inputs", role::state};
inline constexpr FieldOf<Type::uint32> inputs_known{14, "inputs-known", role::state};
inline constexpr FieldOf<Type::uint32> outputs{15, "outputs", role::state};
inline constexpr FieldOf<Type::uint32> outputs_known{16, "outputs-known", role::state};
inline constexpr FieldOf<Type::boolean> tamper{17, "tamper", role::state | role::alarm};
inline constexpr FieldOf<Type::boolean> pir{18, "pir", role::state | role::alarm};
inline constexpr FieldOf<Type::boolean> temperature_alarm{19, "temperature-alarm",
                                                          role::state | role::alarm};
inline constexpr FieldOf<Type::boolean> audio_alarm{20, "audio-alarm", role::state | role::alarm};
inline constexpr FieldOf<Type::boolean> video_loss{21, "video-loss", role::state | role::alarm};
inline constexpr FieldOf<Type::boolean> alarm{22, "alarm", role::state | role::alarm};
inline constexpr FieldOf<Type::bytes> text_raw{43, "text-raw", role::raw_text};
inline constexpr FieldOf<Type::text> text{23, "text", role::state, &text_raw};
inline constexpr FieldOf<Type::int32> pan{24, "pan", role::position};
inline constexpr FieldOf<Type::int32> tilt{25, "tilt", role::position};
inline constexpr FieldOf<Type::int32> zoom{26, "zoom", role::position};
inline constexpr FieldOf<Type::boolean> ptz_moving{27, "ptz-moving", role::state};
inline constexpr FieldOf<Type::real> pan_degrees{28, "pan-degrees", role::position};
inline constexpr FieldOf<Type::real> tilt_degrees{29, "tilt-degrees", role::position};
inline constexpr FieldOf<Type::real> frame_rate{30, "frame-rate"};
inline constexpr FieldOf<Type::uint32> ticks{31, "ticks"};
inline constexpr FieldOf<Type::text> serial{32, "serial", role::state};
inline constexpr FieldOf<Type::text> firmware{33, "firmware", role::state};
inline constexpr FieldOf<Type::uint32> hardware_id{34, "hardware-id", role::state};
inline constexpr FieldOf<Type::uint32> audio_rate{35, "audio-rate"};
inline constexpr FieldOf<Type::uint32> audio_channels{36, "audio-channels"};
inline constexpr FieldOf<Type::uint_array> audio_unit_sizes{37, "audio-unit-sizes"};
inline constexpr FieldOf<Type::blocks> unknown{38, "unknown"};
inline constexpr FieldOf<Type::boolean> damaged{39, "damaged", role::momentary};
inline constexpr FieldOf<Type::boolean> held{40, "held", role::momentary};
inline constexpr FieldOf<Type::boolean> whole_seconds{42, "whole-seconds", role::clock};
inline constexpr FieldOf<Type::objects> objects{44, "objects", role::momentary};
inline constexpr FieldOf<Type::text_array> classes{45, "classes", role::state};
inline constexpr FieldOf<Type::text_array> rules{46, "rules", role::state};
inline constexpr FieldOf<Type::int64> received_unix_us{47, "received-unix-us"};
inline constexpr FieldOf<Type::text_array> plates{120, "plates", role::state};

// See Record::cleared_names(). This field is derived from the others, so it is never present
// in a record, and each form of the record adds it where there is such a field.
inline constexpr Field cleared{41, "cleared", Type::text_array, 0};

inline constexpr const Field* common[] = {&vendor,
                                          &camera_id,
                                          &carrier,
                                          &utc_time,
                                          &unix_us,
                                          &local_time,
                                          &utc_offset,
                                          &motion,
                                          &windows,
                                          &view_x,
                                          &view_y,
                                          &view_width,
                                          &view_height,
                                          &inputs,
                                          &inputs_known,
                                          &outputs,
                                          &outputs_known,
                                          &tamper,
                                          &pir,
                                          &temperature_alarm,
                                          &audio_alarm,
                                          &video_loss,
                                          &alarm,
                                          &text,
                                          &pan,
                                          &tilt,
                                          &zoom,
                                          &ptz_moving,
                                          &pan_degrees,
                                          &tilt_degrees,
                                          &frame_rate,
                                          &ticks,
                                          &serial,
                                          &firmware,
                                          &hardware_id,
                                          &audio_rate,
                                          &audio_channels,
                                          &audio_unit_sizes,
                                          &unknown,
                                          &damaged,
                                          &held,
                                          &whole_seconds,
                                          &text_raw,
                                          &objects,
                                          &classes,
                                          &rules,
                                          &received_unix_us,
                                          &plates};

}  // namespace cammeta::fields
