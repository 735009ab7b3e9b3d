// SPDX-License-Identifier: LGPL-2.1-or-later
// The properties that every element that reads records has.
#pragma once

#include <gst/gst.h>

#include <atomic>
#include <optional>
#include <string>
#include <vector>

#include "frame/vendor.h"
#include "support/element.h"
#include "support/owners.h"

namespace cammeta {

enum class MessageTrigger { record, change };

struct Options {
  bool post_messages = true;
  MessageTrigger message_trigger = MessageTrigger::change;
  std::string camera_id;
  std::string timezone;
  std::string text_encoding;
  GstClockTime hold_time = 0;
  std::optional<Rect> view;
  bool view_is_invalid = false;
  std::string model;
};

// Written by the streaming thread alone, and read by any.
class Counter {
 public:
  void increment() { count_.store(value() + 1, std::memory_order_relaxed); }
  void reset() { count_.store(0, std::memory_order_relaxed); }
  guint64 value() const { return count_.load(std::memory_order_relaxed); }

 private:
  std::atomic<guint64> count_ = 0;
};

struct Stats {
  Counter frames;
  Counter records;
  Counter damaged;
};

class Settings {
 public:
  using Locate = Settings& (*)(GObject*);

  // The rows for the table of an element that keeps its settings in that member of its state class.
  // `view` and `model` are among them only where one of the vendors has a use for them.
  template <auto Member>
  static std::vector<Property> properties(VendorList vendors) {
    constexpr Locate locate = [](GObject* object) -> Settings& {
      return state_of<detail::OwnerOf<Member>>(object).*Member;
    };
    return make_properties(
        PropertyMaker(+[](GObject * object) -> auto& { return locate(object).options; }), locate,
        vendors);
  }

  // The value of the `stats` property.
  StructurePtr stats_structure() const;

  Guarded<Options> options;
  Stats stats;

 private:
  static std::vector<Property> make_properties(const PropertyMaker<Options>& property,
                                               Locate locate, VendorList vendors);
};

}  // namespace cammeta
