// SPDX-License-Identifier: LGPL-2.1-or-later

#include "meta/publisher.h"

#include <utility>

#include "meta/structure.h"

namespace cammeta {
namespace {

constexpr GstClockTimeDiff longest_silence = 10 * GST_SECOND;
constexpr const char* silence_query = "cammeta-silence";

[[maybe_unused]] std::string describe(const Record& record) {
  const StructurePtr structure(gst_structure_new_empty("record"));
  write_structure(record, structure.get());
  return StringPtr(gst_structure_to_string(structure.get())).get();
}

std::string explain_silence(VendorList vendors, Carrier carrier) {
  std::string text = "No camera metadata in ten seconds of stream.";
  for (const Vendor* vendor : vendors) {
    if (vendor->how_to_enable) text.append(" ").append(vendor->how_to_enable);
  }
  if (carrier == Carrier::rtp_extension) {
    text +=
        " On RTP only the header extension is read: metadata inside the video needs an element "
        "after the depayloader.";
  }
  return text;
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
  owes_message_ = false;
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
  const Stamp repeat = options_.hold_time > 0 ? picture_clock_.repeat(options_.hold_time) : Stamp{};
  CAMMETA_LOG(notices_, "the picture at %" GST_TIME_FORMAT " %s",
              GST_TIME_ARGS(picture_clock_.now()),
              repeat ? "repeats the last record" : "has no record");
  return relay(picture, repeat, nullptr);
}

Stamp Publisher::relay(GstBuffer* picture, Stamp stamp, const Record* own) {
  if (relay_.on_picture(picture, picture_clock_.now(), own)) stamp.relay = &relay_;
  return stamp;
}

Stamp Publisher::on_record(GstBuffer* picture, const FoundRecord& found) {
  settings_.stats.records.increment();
  may_be_silent_ = false;
  complete(found);
  CAMMETA_LOG(notices_, "attached to the picture at %" GST_TIME_FORMAT ": %s",
              GST_TIME_ARGS(picture_clock_.now()), describe(*found.record).c_str());

  picture_times_ = {GST_BUFFER_PTS(picture), GST_BUFFER_DURATION(picture)};
  // A listener that asks for every record gets one message a frame, so that waits for the whole.
  owes_message_ = found.may_grow && options_.message_trigger == MessageTrigger::record;
  if (!owes_message_) post(*found.record);
  return relay(picture, picture_clock_.stamp(found, options_.hold_time > 0), found.record);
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
  if (options_.message_trigger == MessageTrigger::change && !announced_.is_news(record)) return;
  CAMMETA_LOG(notices_, "posting the record");
  lead_->owes_reset_ = true;
  GstElement* element = notices_.element();
  const FieldSet changed = announced_.update(record).fields;
  gst_element_post_message(element,
                           new_record_message(element, record, changed, picture_times_, segment_));
}

void Publisher::watch_silence(GstBuffer* picture) {
  // A meta from an element upstream shows that the camera does send metadata.
  if (find_meta(picture)) {
    may_be_silent_ = false;
  } else if (picture_clock_.elapsed() >= longest_silence) {
    may_be_silent_ = false;
    if (is_heard_downstream()) {
      CAMMETA_DEBUG(notices_, "no metadata here, but an element downstream reads this stream too");
    } else {
      notices_.inform(explain_silence(vendors_, carrier_));
    }
  }
}

}  // namespace cammeta
