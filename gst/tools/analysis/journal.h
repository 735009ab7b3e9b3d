// All that one input has to tell: its tracks, their records, and how it ended.
#pragma once

#include <atomic>
#include <deque>
#include <mutex>

#include "record/change_tracker.h"
#include "support/notices.h"
#include "support/owners.h"
#include "tools/analysis/presentation_order.h"
#include "tools/input/location.h"
#include "tools/output/output.h"

namespace cammeta::dump {

// A record as it was found on a frame.
struct Sighting {
  const GstStructure* record;
  GstClockTime stream_time;
  // The fields that the camera has just said it no longer has. The meta cannot show these.
  FieldSet withdrawn;
};

// A sighting that outlives its buffer.
class KeptSighting {
 public:
  explicit KeptSighting(const Sighting& seen)
      : copy_(gst_structure_copy(seen.record)),
        sighting_{copy_.get(), seen.stream_time, seen.withdrawn} {}

  const Sighting& get() const { return sighting_; }

 private:
  StructurePtr copy_;
  Sighting sighting_;
};

enum class TrackRole {
  main,
  // Audio, which repeats what its video says. It is shown if there is no video, or on request.
  companion,
};

// Safe to use from any thread.
class Journal {
 public:
  struct Track {
    TrackRole role;
    PresentationOrder order;
    // 0 while it is not shown.
    unsigned number = 0;
    std::vector<KeptSighting> waiting;
    ChangeTracker changes;
    EventFinder events;
    Summary summary;
  };

  Journal(const Options& options, const Location& location, Output& output)
      : options_(options), location_(location), output_(output) {}

  const Options& options() const { return options_; }
  const Location& location() const { return location_; }

  Track& add_track(std::string stream, TrackRole role);
  void add(Track& track, const Sighting& sighting);
  // What a reading element has counted. A track may pass through two of them.
  void count(Track& track, guint64 frames, guint64 damaged);

  void say(const std::string& text);
  // Tells whoever watches a camera why nothing is being printed, if nothing is.
  void note_long_silence();
  // Packets were dropped because the output is blocked. Unlike the rest, this never waits for it.
  void note_overrun() { overran_ = true; }
  // The first failure is the one reported.
  void fail(const std::string& cause);
  bool has_failed();
  bool has_tracks();
  bool has_records();

  void tick(std::optional<unsigned> percent);

  // Prints what had to wait for the end. False if the input failed.
  bool finish();

 private:
  void show(Track& track);
  void take(Track& track, const Sighting& sighting);
  void take(Track& track, const std::vector<Event>& events);
  auto event_finder_of(Track& track) {
    return [this, &track](const Record& record, const Moment& now) {
      take(track, track.events.add(record, now));
    };
  }
  void explain_silence();
  void report_overrun();

  template <typename Item>
  void print(const Track& track, const Item& item) {
    output_.print({location_.name(), shown_ > 1 ? track.number : 0}, item, location_.is_live());
  }

  const Options& options_;
  const Location& location_;
  Output& output_;
  std::mutex mutex_;
  std::deque<Track> tracks_;
  unsigned shown_ = 0;
  bool has_main_track_ = false;
  bool has_records_ = false;
  bool has_explained_ = false;
  std::atomic<bool> overran_ = false;
  RateLimit overrun_limit_;
  Record record_;
  std::string failure_;
};

}  // namespace cammeta::dump
