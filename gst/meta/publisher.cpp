// SPDX-License-Identifier: LGPL-2.1-or-later

#include "meta/publisher.h"

#include <utility>

#include "meta/structure.h"
#include "support/offline_event.h"
#include "support/pads.h"

namespace cammeta {
namespace {

constexpr GstClockTimeDiff longest_silence = 10 * GST_SECOND;
constexpr const char* silence_query = "cammeta-silence";

[[maybe_unused]] std::string describe(const Record& record) {
  const StructurePtr structure(gst_structure_new_empty("record"));
  write_structure(record, structure.get());
  return StringPtr(gst_structure_to_string(structure.get())).get();
}

// A stored record keeps the vendor that it had.
bool is_from_rtcp(const FoundRecord& found) {
  return found.authority == Authority::transport ||
         (found.authority == Authority::stored &&
          found.record->get(fields::vendor) == rtcp_vendor_name);
}

bool has_camera_metadata(GstBuffer* picture) {
  if (!find_meta(picture)) return false;
  Record record;
  read_meta(picture, record);
  return authority_of(record) != Authority::transport;
}

}  // namespace

Publisher::Publisher(const Notices& notices, Settings& settings, VendorList vendors)
    : notices_(notices), settings_(settings), vendors_(vendors) {
  gst_segment_init(&segment_, GST_FORMAT_UNDEFINED);
}

Publisher::Publisher(Publisher* lead) : Publisher(lead->notices_, lead->settings_, lead->vendors_) {
  lead_ = lead;
}

void Publisher::start() {
  settings_.stats.frames.reset();
  settings_.stats.records.reset();
  settings_.stats.damaged.reset();
  gst_segment_init(&segment_, GST_FORMAT_UNDEFINED);
  damage_limit_ = {};
  may_be_silent_ = true;
}

bool Publisher::handle_event(GstEvent* event) {
  switch (GST_EVENT_TYPE(event)) {
    case GST_EVENT_STREAM_START:
    case GST_EVENT_FLUSH_STOP:
    case GST_EVENT_EOS:
      end_stream();
      return true;
    case GST_EVENT_CUSTOM_DOWNSTREAM:
      if (!gst_event_has_name(event, offline_event_name)) return false;
      end_stream();
      return true;
    case GST_EVENT_SEGMENT: {
      const GstSegment* segment = nullptr;
      gst_event_parse_segment(event, &segment);
      // Demuxers send the running segment again when they learn its end.
      const bool continues = segment->format == segment_.format && segment->rate == segment_.rate &&
                             segment->start == segment_.start && segment->base == segment_.base &&
                             segment->time == segment_.time;
      segment_ = *segment;
      if (continues) return false;
      CAMMETA_DEBUG(notices_, "records from before the new segment are forgotten");
      picture_clock_.reset();
      relay_.start_segment(segment_);
      events_.start_segment();
      return true;
    }
    default:
      return false;
  }
}

// In `cammetaparse ! rtph264depay ! cammetaparse`, a healthy camera often gives the first element
// nothing. The element downstream takes the matter over if it has found metadata, or if it looks
// for every maker and so will give the same advice itself.
bool Publisher::handle_query(GstQuery* query) const {
  if (GST_QUERY_TYPE(query) != GST_QUERY_CUSTOM) return false;
  const GstStructure* structure = gst_query_get_structure(query);
  if (!structure || !gst_structure_has_name(structure, silence_query)) return false;
  const Stats& stats = settings_.stats;
  return stats.records.value() > 0 || stats.damaged.value() > 0 ||
         vendors_.size() == all_vendors().size();
}

bool Publisher::is_heard_downstream() const {
  const auto keeps_looking = [](GstElement* /*element*/, GstPad* pad, gpointer heard) -> gboolean {
    const QueryPtr query(
        gst_query_new_custom(GST_QUERY_CUSTOM, gst_structure_new_empty(silence_query)));
    return !(*static_cast<bool*>(heard) = gst_pad_peer_query(pad, query.get()));
  };
  bool heard = false;
  gst_element_foreach_src_pad(notices_.element(), keeps_looking, &heard);
  return heard;
}

void Publisher::set_format(Carrier carrier, GstClockTime frame_duration) {
  carrier_ = carrier;
  picture_clock_.reset();
  picture_clock_.set_frame_duration(frame_duration);
}

void Publisher::end_stream() {
  picture_clock_.reset();
  relay_.start_segment(segment_);
  local_clock_.reset();
  announced_.reset();
  owes_message_ = has_spoken_ = false;
  post(lead_->events_.interrupt());
  if (!std::exchange(lead_->owes_reset_, false)) return;
  CAMMETA_DEBUG(notices_, "the stream has ended, so its alarms no longer hold");
  GstElement* element = notices_.element();
  gst_element_post_message(element, new_reset_message(element, lead_->options_.camera_id));
}

void Publisher::on_payload(const Payload& payload, const Vendor* claimed_by) const {
  CAMMETA_LOG(notices_, "found a %s payload of %zu bytes at byte %zu, claimed by %s",
              carrier_name(payload.carrier).data(), payload.bytes.size(), payload.offset,
              claimed_by ? claimed_by->name.data() : "nobody");
}

void Publisher::report(const std::string& damage) {
  CAMMETA_DEBUG(notices_, "damaged %s", damage.c_str());
  settings_.stats.damaged.increment();
  may_be_silent_ = false;
  const auto suppressed = damage_limit_.admit();
  if (!suppressed) return;
  std::string text = "Damaged " + damage + ".";
  if (*suppressed > 0) text += " " + std::to_string(*suppressed) + " more since the last warning.";
  notices_.warn(GST_STREAM_ERROR_DECODE, text);
}

Stamp Publisher::on_picture(GstBuffer* picture, const FoundRecord& found) {
  if (settings_.options.version() != options_version_) follow_settings();
  settings_.stats.frames.increment();
  picture_clock_.advance(picture);
  // In reverse play each DISCONT starts an earlier GOP, which must not repeat a later one's record.
  if (segment_.rate < 0 && GST_BUFFER_IS_DISCONT(picture)) picture_clock_.forget_held_record();

  if (found.record) return on_record(picture, found);
  if (may_be_silent_) watch_silence(picture);
  if (events_.is_waiting()) post(events_.pass_picture(GST_BUFFER_PTS(picture)));
  return relay(picture, repeat_record(nullptr), nullptr);
}

Stamp Publisher::repeat_record(const Record* receipt) {
  const Stamp repeat =
      options_.hold_time > 0 ? picture_clock_.repeat(options_.hold_time, receipt) : Stamp{};
  CAMMETA_LOG(notices_, "the picture at %" GST_TIME_FORMAT " %s",
              GST_TIME_ARGS(picture_clock_.now()),
              repeat ? "repeats the last record" : "has no record");
  return repeat;
}

// Posting such a record would make its vendor news, and holding it would cut the hold-time short.
Stamp Publisher::on_time_only(GstBuffer* picture, const FoundRecord& found) {
  const Stamp own{found.record, found.authority};
  if (options_.post_messages) {
    note_frame(picture, own);
    post_events(*found.record, false);
  }
  const Stamp repeat = repeat_record(found.record);
  return relay(picture, repeat ? repeat : own, nullptr);
}

Stamp Publisher::relay(GstBuffer* picture, Stamp stamp, const Record* own) {
  if (relay_.on_picture(picture, picture_clock_.now(), own)) stamp.relay = &relay_;
  return stamp;
}

Stamp Publisher::on_record(GstBuffer* picture, const FoundRecord& found) {
  complete(found);
  const bool is_receipt = is_receipt_only(*found.record);
  if (is_receipt || is_from_rtcp(found)) {
    if (may_be_silent_) watch_silence(picture);
    if (is_receipt || has_spoken_) return on_time_only(picture, found);
  } else {
    has_spoken_ = true;
    may_be_silent_ = false;
  }
  settings_.stats.records.increment();
  CAMMETA_LOG(notices_, "attached to the picture at %" GST_TIME_FORMAT ": %s",
              GST_TIME_ARGS(picture_clock_.now()), describe(*found.record).c_str());

  picture_times_ = {GST_BUFFER_PTS(picture), GST_BUFFER_DURATION(picture)};
  // A listener that asks for every record gets one message a frame, so that waits for the whole.
  owes_message_ = found.may_grow && options_.message_trigger == MessageTrigger::record;
  const Stamp stamp = picture_clock_.stamp(found, options_.hold_time > 0);
  if (options_.post_messages) note_frame(picture, stamp);
  if (!owes_message_) post(*found.record);
  return relay(picture, stamp, found.record);
}

void Publisher::note_frame(GstBuffer* picture, const Stamp& stamp) {
  using Order = EventWriter::Frame::Order;
  frame_ = {.timestamp = picture_clock_.now()};
  if (segment_.format == GST_FORMAT_TIME) {
    frame_.running_time = gst_segment_to_running_time(&segment_, GST_FORMAT_TIME, frame_.timestamp);
  }
  if (const auto unix_us = stamp.record->get(fields::unix_us)) {
    frame_.reference_us = *unix_us + GST_TIME_AS_USECONDS(stamp.reference_advance);
  }
  if (lead_ != this || carrier_ == Carrier::jpeg_segment) return;
  const bool has_pts = GST_BUFFER_PTS_IS_VALID(picture);
  frame_.order = has_pts ? Order::timestamp : Order::clock;
  // A live source may give any frame an earlier DTS, and its alarms must not wait for that.
  const bool is_demuxed = origin_ <= StreamOrigin::recording && carrier_ != Carrier::rtp_extension;
  if (is_demuxed && has_pts && GST_BUFFER_DTS(picture) < GST_BUFFER_PTS(picture)) {
    events_.expect_reordering();
  }
}

void Publisher::on_amended_record(const FoundRecord& found) {
  complete(found);
  CAMMETA_LOG(notices_, "a later packet has added to it: %s", describe(*found.record).c_str());
  if (!owes_message_ && announced_.is_news(*found.record)) post(*found.record);
}

void Publisher::on_finished_record(const Record& record) {
  if (std::exchange(owes_message_, false)) post(record);
}

BufferPtr Publisher::publish(BufferPtr picture, FrameReader& reader) {
  if (reader.damage()) report(*reader.damage());
  if (const Stamp stamp = on_picture(picture.get(), {reader.record(), reader.authority()})) {
    picture.reset(gst_buffer_make_writable(picture.release()));
    stamp.attach_to(picture.get());
  }
  return picture;
}

void Publisher::warn_about_property(const std::string& text) const {
  if (lead_ == this) notices_.warn_about_property(text);
}

void Publisher::follow_settings() {
  if (lead_ != this) lead_->follow_settings();
  options_version_ = settings_.options.version();
  Options options = settings_.options.get();
  if (options.timezone != options_.timezone && !local_clock_.set_zone(options.timezone)) {
    warn_about_property("There is no time zone named '" + options.timezone +
                        "', so local times get no UTC. Use an IANA name, such as "
                        "Europe/Paris.");
  }
  if (options.text_encoding != options_.text_encoding &&
      !text_decoder_.set_encoding(options.text_encoding)) {
    warn_about_property("There is no text encoding named '" + options.text_encoding +
                        "', so text is taken to be UTF-8. Use a name such as ISO-8859-1, BIG5, GBK "
                        "or SHIFT_JIS.");
  }
  if (options.model != options_.model) {
    model_ = find_model(options.model);
    if (!model_ && !options.model.empty()) {
      warn_about_property("The scale of model '" + options.model +
                          "' is not known, so records get no degrees. Known are " + known_models() +
                          ".");
    }
  }
  if (options.view_is_invalid && !options_.view_is_invalid) {
    warn_about_property(
        "The view is ignored: it must be <x,y,width,height>, with a width and a height above 0.");
  }
  options_ = std::move(options);
}

void Publisher::complete(const FoundRecord& found) {
  Record& record = *found.record;
  if (!options_.camera_id.empty()) record.set(fields::camera_id, options_.camera_id);
  if (options_.view && record.has(fields::view_width)) record.set_view(*options_.view);
  if (model_) model_->add_degrees(record);
  text_decoder_.decode(record, found.authority);
  local_clock_.complete(record, picture_clock_.now());
}

void Publisher::post(const Record& record) {
  if (!options_.post_messages) return;
  const bool is_wanted =
      options_.message_trigger == MessageTrigger::record || announced_.is_news(record);
  if (is_wanted) {
    CAMMETA_LOG(notices_, "posting the record");
    lead_->owes_reset_ = true;
    GstElement* element = notices_.element();
    const FieldSet changed = announced_.update(record).fields;
    gst_element_post_message(
        element, new_record_message(element, record, changed, picture_times_, segment_));
  }
  post_events(record, is_wanted);
}

// The sound repeats the video's inputs at other times, so it counts only where the video is silent.
void Publisher::post_events(const Record& record, bool may_be_news) {
  if (lead_ != this && lead_->has_spoken_) return;
  post(lead_->events_.write(record, frame_, may_be_news));
}

void Publisher::post(EventWriter::Events events) const {
  GstElement* element = notices_.element();
  for (auto& [structure, running_time] : events) {
    CAMMETA_DEBUG(notices_, "posting %" GST_PTR_FORMAT, structure.get());
    gst_structure_set(structure.get(), "running-time", G_TYPE_UINT64, running_time, nullptr);
    gst_element_post_message(element,
                             gst_message_new_element(GST_OBJECT(element), structure.release()));
  }
}

StreamOrigin Publisher::find_origin() const {
  if (origin_ != StreamOrigin::unknown || carrier_ == Carrier::rtp_extension) return origin_;
  const ObjectPtr<GstPad> sink(gst_element_get_static_pad(notices_.element(), "sink"));
  // A camera's stream from souphttpsrc is not live either, but only a file knows its length.
  const auto has_length = [&](GstFormat format) {
    gint64 length = 0;
    return gst_pad_peer_query_duration(sink.get(), format, &length) && length > 0;
  };
  const bool is_file = sink && is_upstream_live(sink.get()) != true &&
                       (has_length(GST_FORMAT_TIME) || has_length(GST_FORMAT_BYTES));
  return is_file ? StreamOrigin::recording : StreamOrigin::unknown;
}

void Publisher::watch_silence(GstBuffer* picture) {
  // A meta from an element upstream shows that the camera does send metadata.
  if (has_camera_metadata(picture)) {
    may_be_silent_ = false;
  } else if (picture_clock_.elapsed() >= longest_silence) {
    may_be_silent_ = false;
    if (is_heard_downstream()) {
      CAMMETA_DEBUG(notices_, "no metadata here, but an element downstream reads this stream too");
    } else {
      notices_.inform(explain_silence(vendors_, carrier_, find_origin()));
    }
  }
}

}  // namespace cammeta
