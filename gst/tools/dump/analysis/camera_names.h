// SPDX-License-Identifier: LGPL-2.1-or-later
// Decides which recordings are of one camera, and what that camera is called.
#pragma once

#include <map>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "record/record.h"
#include "tools/dump/time/period.h"

namespace cammeta::dump {

// What a recording tells about its camera.
struct CameraLabel {
  std::string id;
  std::string serial;
  // The folder or the URI, and the track if it is not the first.
  std::string place;

  // `identity` has the first value of each field.
  static CameraLabel of(const Record& identity, const std::string& place, unsigned track);

  // `camera-id`, else `serial`, else nothing.
  const std::string& own_name() const { return id.empty() ? serial : id; }
  // The same, but else the place.
  const std::string& name() const { return own_name().empty() ? place : own_name(); }
};

// A serial names a device, and a device may send several streams. Places that hold recordings of
// one serial are those of one camera, such as its folders for each day, unless they were recorded
// at the same time.
class CameraNames {
 public:
  void add(const CameraLabel& label, std::span<const Period> recorded);
  // To be called between the last add() and the first name_of().
  void settle();
  std::string name_of(const CameraLabel& label) const;

 private:
  struct Place {
    std::vector<Period> recorded;
    std::string camera;
  };
  using Places = std::map<std::string, Place>;

  static void settle(const std::string& serial, Places& places);

  std::map<std::string, Places> by_serial_;
};

// Whether `typed` means that camera. Letter case and separators do not count, and a folder's own
// name stands for its path.
bool is_camera_called(std::string_view camera, std::string_view typed);

}  // namespace cammeta::dump
