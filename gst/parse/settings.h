// The properties that every element that reads records has.
#pragma once

#include <gst/gst.h>

#include <atomic>
#include <mutex>
#include <optional>
#include <string>

#include "frame/vendor.h"

namespace cammeta {

enum class MessageTrigger { record, change };

struct Options {
  bool post_messages = true;
  MessageTrigger message_trigger = MessageTrigger::change;
  std::string camera_id;
  std::string timezone;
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
  // Installs the properties, with `view` where Vivotek is read and `model` where Sony is.
  static void install(GObjectClass* object_class, VendorList vendors);

  void set(GObject* object, guint id, const GValue* value, GParamSpec* spec);
  void get(GObject* object, guint id, GValue* value, GParamSpec* spec) const;

  // Changes whenever a property is set, so that streaming needs no lock until then.
  unsigned version() const { return version_.load(std::memory_order_relaxed); }
  Options options() const {
    const std::scoped_lock lock(mutex_);
    return options_;
  }

  Stats stats;

 private:
  mutable std::mutex mutex_;
  Options options_;
  std::atomic<unsigned> version_ = 0;
};

}  // namespace cammeta
