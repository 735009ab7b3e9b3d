// SPDX-License-Identifier: LGPL-2.1-or-later
// Bounds on what one frame can make us hold. All lie well above what cameras send. The messages
// that name them are here too, so that the two cannot drift apart.
#pragma once

#include <cstddef>
#include <cstdint>

namespace cammeta::limits {

inline constexpr std::size_t payloads = 64;
inline constexpr const char* too_many_payloads = "more than 64 metadata payloads in one frame";

inline constexpr std::size_t windows = 128;
inline constexpr const char* too_many_windows = "more than 128 windows";

inline constexpr std::size_t text_bytes = 4096;
inline constexpr const char* text_too_long = "text of more than 4096 bytes";

inline constexpr std::size_t raw_bytes = 32 * 1024;
inline constexpr const char* too_many_raw_bytes = "more than 32 KiB of raw data";

inline constexpr std::size_t blocks = 256;
inline constexpr const char* too_many_blocks = "more than 256 unknown blocks";

inline constexpr std::size_t array_items = 256;
inline constexpr const char* array_too_long = "an array of more than 256 numbers";

inline constexpr std::size_t objects = 256;
inline constexpr const char* too_many_objects = "more than 256 objects";

inline constexpr std::size_t class_bytes = 64;
inline constexpr const char* class_too_long = "a class of more than 64 bytes";

inline constexpr std::size_t text_array_bytes = 16 * 1024;
inline constexpr const char* text_array_too_long = "an array of more than 256 texts or 16 KiB";

inline constexpr std::size_t polygon_corners = 16;

inline constexpr std::uint32_t level = 100;
inline constexpr const char* level_too_high = "level above 100";

}  // namespace cammeta::limits
