// SPDX-License-Identifier: LGPL-2.1-or-later
// What happens to a record between the library and the pipeline: the properties are applied, the
// picture gets its time, messages are posted and statistics are kept. Every element that reads
// records has one publisher for each stream.
#pragma once

#include <gst/gst.h>

#include <optional>
#include <string>

#include "frame/frame_reader.h"
#include "meta/event_writer.h"
#include "meta/local_clock.h"
#include "meta/message.h"
#include "meta/picture_clock.h"
#include "meta/settings.h"
#include "meta/silence_hint.h"
#include "meta/stamp.h"
#include "meta/text_decoder.h"
#include "state/camera_state.h"
#include "support/notices.h"
#include "support/owners.h"
#include "vendors/vendors.h"

namespace cammeta {

// It belongs to the streaming thread. start() and stop() are called while there is no such thread.
class Publisher final : public PayloadObserver {
 public:
  // `settings` must outlive the publisher.
  Publisher(const Notices& notices, Settings& settings, VendorList vendors);
  // For another stream of `lead`'s camera, on the same thread. Listeners know the element as one
  // camera, so the two publishers post one reset, and one warning about a property.
  explicit Publisher(Publisher* lead);

  void start();
  void stop() { end_stream(); }

  // Follows flushes, stream starts, segments, outages and EOS. Returns true if the stream is
  // interrupted there, in which case records from before the event must not reach pictures after
  // it.
  bool handle_event(GstEvent* event);
  // Answers the question that a publisher upstream asks before it says that the camera sends no
  // metadata. Returns false for any other query. This one function may be called from any thread.
  bool handle_query(GstQuery* query) const;
  // For new caps. The frame duration is used for buffers that have no times.
  void set_format(Carrier carrier, GstClockTime frame_duration = GST_CLOCK_TIME_NONE);
  // Ends the open alarms as interrupted, forgets the camera's state, and posts `cammeta-reset` so
  // that listeners do too.
  void end_stream();

  // Logs each payload, when the publisher is given to FrameReader::set_observer().
  void on_payload(const Payload& payload, const Vendor* claimed_by) const override;
  // Counts a frame with damage, and warns now and then.
  void report(const Damage& damage) { report(damage.describe()); }
  void report(const std::string& damage);
  // Says what the element knows about the stream, for the advice on a camera that stays silent.
  void set_origin(StreamOrigin origin) { origin_ = origin; }

  // For an element that explains a camera's silence itself. It lasts until the next start().
  void give_no_advice() { may_be_silent_ = false; }

  // Call once for each picture, with its record if it has one. Completes the record and posts it.
  // A receipt is attached but not posted. So is a time from RTCP, once the camera itself has
  // spoken.
  Stamp on_picture(GstBuffer* picture, const FoundRecord& found);
  // For a record that comes after on_picture() was called without one.
  Stamp on_record(GstBuffer* picture, const FoundRecord& found);
  // For the picture's record again, after a later packet has added to it.
  void on_amended_record(const FoundRecord& found);
  // Call after the last packet of a picture whose record was marked `may_grow`.
  void on_finished_record(const Record& record);

  // Does all of that for a picture whose own bytes `reader` has just read.
  BufferPtr publish(BufferPtr picture, FrameReader& reader);

  GstClockTime last_picture_time() const { return picture_clock_.now(); }
  const Notices& notices() const { return notices_; }

 private:
  void follow_settings();
  void warn_about_property(const std::string& text) const;
  void complete(const FoundRecord& found);
  Stamp relay(GstBuffer* picture, Stamp stamp, const Record* own);
  Stamp on_time_only(GstBuffer* picture, const FoundRecord& found);
  Stamp repeat_record(const Record* receipt);
  void note_frame(GstBuffer* picture, const Stamp& stamp);
  void post(const Record& record);
  void post_events(const Record& record, bool may_be_news);
  void post(EventWriter::Events events) const;
  void watch_silence(GstBuffer* picture);
  StreamOrigin find_origin() const;
  bool is_heard_downstream() const;

  Notices notices_;
  Settings& settings_;
  VendorList vendors_;
  Publisher* lead_ = this;
  bool owes_reset_ = false;
  Options options_;
  unsigned options_version_ = 0;
  Carrier carrier_ = Carrier::data_packet;
  StreamOrigin origin_ = StreamOrigin::unknown;

  GstSegment segment_;
  PictureClock picture_clock_;
  RecordRelay relay_;
  LocalClock local_clock_;
  TextDecoder text_decoder_;
  std::optional<CameraModel> model_;
  // The camera's state as the messages so far have told it.
  CameraState announced_;
  PictureTimes picture_times_;
  bool owes_message_ = false;
  // The camera has sent a record of its own in this stream.
  bool has_spoken_ = false;
  // Only the lead's writer is used.
  EventWriter events_;
  EventWriter::Frame frame_;
  RateLimit damage_limit_;
  bool may_be_silent_ = true;
};

}  // namespace cammeta
