#include "parse/publisher.h"

#include <utility>

#include "meta/message.h"
#include "parse/advice.h"

namespace cammeta {
namespace {

constexpr GstClockTimeDiff longest_silence = 10 * GST_SECOND;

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
      if (!continues) timeline_.reset();
      return !continues;
    }
    default:
      return false;
  }
}

void Publisher::set_format(Carrier carrier, GstClockTime frame_duration) {
  carrier_ = carrier;
  timeline_.reset();
  timeline_.set_frame_duration(frame_duration);
}

void Publisher::end_stream() {
  timeline_.reset();
  local_clock_.reset();
  changes_.reset();
  if (!std::exchange(lead_->owes_reset_, false)) return;
  GstElement* element = notices_.element();
  gst_element_post_message(element, new_reset_message(element, lead_->options_.camera_id));
}

void Publisher::report(const Damage& damage) {
  settings_.stats.damaged.increment();
  may_be_silent_ = false;
  const auto suppressed = damage_limit_.admit();
  if (!suppressed) return;
  std::string text = "Damaged " + damage.describe() + ".";
  if (*suppressed > 0) text += " " + std::to_string(*suppressed) + " more since the last warning.";
  notices_.warn(GST_STREAM_ERROR_DECODE, text);
}

Stamp Publisher::on_picture(GstBuffer* picture, const Finding& finding) {
  if (settings_.version() != options_version_) follow_settings();
  settings_.stats.frames.increment();
  timeline_.advance(picture);

  if (finding.record) return on_record(picture, finding);
  if (may_be_silent_) watch_silence(picture);
  return options_.hold_time > 0 ? timeline_.repeat(options_.hold_time) : Stamp{};
}

Stamp Publisher::on_record(GstBuffer* picture, const Finding& finding) {
  settings_.stats.records.increment();
  may_be_silent_ = false;
  complete(*finding.record, timeline_.now());
  if (options_.post_messages) post(*finding.record, picture);
  return timeline_.stamp(finding, options_.hold_time > 0);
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
  options_version_ = settings_.version();
  Options options = settings_.options();
  if (options.timezone != options_.timezone && !local_clock_.set_zone(options.timezone)) {
    warn_about_property("There is no time zone named '" + options.timezone +
                        "', so local times get no UTC. Use an IANA name, such as "
                        "Europe/Paris.");
  }
  if (options.model != options_.model) {
    scale_ = sony::scale_of(options.model);
    if (!scale_ && !options.model.empty()) {
      warn_about_property("The scale of model '" + options.model +
                          "' is not known, so records get no degrees. Known are " +
                          sony::known_models + ".");
    }
  }
  if (options.view_is_invalid && !options_.view_is_invalid) {
    warn_about_property(
        "The view is ignored: it must be <x,y,width,height>, with a width and a height above 0.");
  }
  options_ = std::move(options);
}

void Publisher::complete(Record& record, GstClockTime time) {
  if (!options_.camera_id.empty()) record.set(fields::camera_id, options_.camera_id);
  if (options_.view && record.has(fields::view_width)) record.set_view(*options_.view);
  if (scale_) sony::add_degrees(record, *scale_);
  local_clock_.add_utc(record, time);
}

void Publisher::post(const Record& record, const GstBuffer* picture) {
  if (options_.message_trigger == MessageTrigger::change && !changes_.is_news(record)) return;
  lead_->owes_reset_ = true;
  GstElement* element = notices_.element();
  gst_element_post_message(
      element, new_record_message(element, record, changes_.announce(record), picture, segment_));
}

void Publisher::watch_silence(GstBuffer* picture) {
  // A meta from an element upstream shows that the camera does speak.
  if (find_meta(picture)) {
    may_be_silent_ = false;
  } else if (timeline_.elapsed() >= longest_silence) {
    may_be_silent_ = false;
    notices_.inform(explain_silence(vendors_, carrier_));
  }
}

}  // namespace cammeta
