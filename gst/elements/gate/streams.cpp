// SPDX-License-Identifier: LGPL-2.1-or-later

#include "elements/gate/streams.h"

#include <algorithm>
#include <string>
#include <utility>

#include "bits/text.h"
#include "support/late_sound.h"
#include "support/pads.h"
#include "support/single_pad.h"

namespace cammeta::gate {
namespace {

constexpr std::chrono::milliseconds room_check_interval{100};
// Further ahead than a demuxer interleaves, so blocking the stream cannot block the video.
constexpr Time far_ahead = 10 * GST_SECOND;

ObjectPtr<GstPad> make_pad(GstElement* element, const char* template_name, guint number) {
  std::string name = template_name;
  if (name.ends_with("%u")) name.replace(name.size() - 2, 2, std::to_string(number));
  GstPad* pad =
      gst_pad_new_from_template(gst_element_get_pad_template(element, template_name), name.c_str());
  GST_PAD_SET_PROXY_CAPS(pad);
  return ObjectPtr<GstPad>(GST_PAD(gst_object_ref_sink(pad)));
}

gboolean sink_query(GstPad* pad, GstObject* parent, GstQuery* query) {
  // A serialized query would overtake the buffers that are held. And if an allocation query got
  // a pool from downstream, the pre-roll would empty that pool.
  if (GST_QUERY_IS_SERIALIZED(query)) return FALSE;
  return gst_pad_query_default(pad, parent, query);
}

}  // namespace

Streams::Streams(const Notices& notices, const Guarded<GateSettings>& settings)
    : notices_(notices),
      settings_(settings),
      video_(make_stream("sink", "src", 0)),
      gate_(notices) {
  add_pads(*video_);
}

Streams::StreamPtr Streams::make_stream(const char* sink_template, const char* src_template,
                                        guint number) {
  auto stream = std::make_shared<Stream>(make_pad(notices_.element(), sink_template, number),
                                         make_pad(notices_.element(), src_template, number));
  GstPad* sink = stream->sink.get();
  GstPad* src = stream->src.get();
  for (GstPad* pad : {sink, src}) {
    gst_pad_set_element_private(pad, this);
    gst_pad_set_iterate_internal_links_function(pad, iterate_other_pad);
  }
  GST_PAD_SET_ACCEPT_INTERSECT(sink);
  gst_pad_set_chain_function(sink, on_buffer);
  gst_pad_set_event_function(sink, on_sink_event);
  gst_pad_set_query_function(sink, sink_query);
  gst_pad_set_event_function(src, on_src_event);
  gst_pad_set_activatemode_function(src, on_src_activation);
  return stream;
}

void Streams::add_pads(const Stream& stream) const {
  gst_element_add_pad(notices_.element(), stream.src.get());
  gst_element_add_pad(notices_.element(), stream.sink.get());
}

// GStreamer holds a reference to the element for as long as one of a pad's functions runs.
Streams& Streams::streams_of(GstPad* pad) {
  return *static_cast<Streams*>(gst_pad_get_element_private(pad));
}

Streams::StreamPtr Streams::find(GstPad* pad) {
  const auto has_pad = [pad](const StreamPtr& stream) {
    return pad == stream->sink.get() || pad == stream->src.get();
  };
  if (has_pad(video_)) return video_;
  const std::scoped_lock lock(mutex_);
  const auto found = std::ranges::find_if(secondaries_, has_pad);
  return found == secondaries_.end() ? nullptr : *found;
}

GstFlowReturn Streams::on_buffer(GstPad* pad, GstObject* /*parent*/, GstBuffer* buffer) {
  Item item = take_item(buffer);
  const StreamPtr stream = streams_of(pad).find(pad);
  return stream ? streams_of(pad).take(*stream, std::move(item)) : GST_FLOW_FLUSHING;
}

gboolean Streams::on_sink_event(GstPad* pad, GstObject* /*parent*/, GstEvent* event) {
  EventPtr owned(event);
  const StreamPtr stream = streams_of(pad).find(pad);
  return stream && streams_of(pad).sink_event(*stream, owned.release());
}

gboolean Streams::on_src_event(GstPad* pad, GstObject* parent, GstEvent* event) {
  if (GST_EVENT_TYPE(event) == GST_EVENT_RECONFIGURE) {
    if (const StreamPtr stream = streams_of(pad).find(pad)) stream->output.forget_flow();
  }
  if (GST_EVENT_TYPE(event) != GST_EVENT_QOS) return gst_pad_event_default(pad, parent, event);
  // The pre-roll is late by design, which must not make upstream drop frames.
  gst_event_unref(event);
  return TRUE;
}

gboolean Streams::on_src_activation(GstPad* pad, GstObject* /*parent*/, GstPadMode mode,
                                    gboolean active) {
  if (mode != GST_PAD_MODE_PUSH) return FALSE;
  Streams& streams = streams_of(pad);
  if (const StreamPtr stream = streams.find(pad)) {
    active ? streams.start_output(*stream) : streams.stop_output(*stream);
  }
  return TRUE;
}

GstIterator* Streams::iterate_other_pad(GstPad* pad, GstObject* /*parent*/) {
  const StreamPtr stream = streams_of(pad).find(pad);
  if (!stream) return nullptr;
  return iterate_single_pad(pad == stream->sink.get() ? stream->src.get() : stream->sink.get());
}

GstPad* Streams::add_secondary(const char* sink_name) {
  std::string_view digits = sink_name ? sink_name : "";
  take_until(digits, '_');
  std::unique_lock lock(mutex_);
  const guint number = parse_integer<guint>(digits).value_or(next_number_);
  const std::string name = "sink_" + std::to_string(number);
  for (const StreamPtr& other : secondaries_) {
    if (name == GST_PAD_NAME(other->sink.get())) return nullptr;
  }
  next_number_ = std::max(next_number_, number + 1);
  const StreamPtr stream = secondaries_.emplace_back(make_stream("sink_%u", "src_%u", number));
  threaded_ = true;
  if (const auto& clip = gate_.clip()) {
    Items none;
    stream->secondary.follow({*clip}, gate_.decided(), none);
  }
  lock.unlock();
  add_pads(*stream);
  return stream->sink.get();
}

void Streams::remove_secondary(GstPad* sink) {
  const StreamPtr stream = find(sink);
  if (!stream) return;
  for (GstPad* pad : {stream->src.get(), sink}) gst_pad_set_active(pad, FALSE);
  {
    const std::scoped_lock lock(mutex_);
    std::erase(secondaries_, stream);
  }
  // A state change in another thread may have activated the pads again.
  stream->output.stop();
  gst_element_remove_pad(notices_.element(), stream->src.get());
  gst_element_remove_pad(notices_.element(), sink);
}

void Streams::refresh_settings() {
  const std::pair wanted(settings_.version(), live_.value_or(false));
  if (std::exchange(applied_settings_, wanted) != wanted) {
    gate_.set_settings(settings_.get(), wanted.second);
  }
}

std::string Streams::set_external(const std::string& name) {
  const std::scoped_lock lock(mutex_);
  return gate_.set_external(name);
}

GstFlowReturn Streams::take(Stream& stream, Item item) {
  if (&stream == video_.get()) {
    take_video(std::move(item));
    return stream.output.flow();
  }
  const bool is_data = as_buffer(item) != nullptr;
  const bool is_end = as_event(item, GST_EVENT_EOS) != nullptr;
  take_secondary(stream, std::move(item));
  stream.output.start_thread();
  if ((is_data || is_end) && is_linked_in_place_of_video(stream, is_end)) {
    GST_ELEMENT_ERROR(notices_.element(), CORE, PAD,
                      ("The gate has no video: a stream that is not video was linked to %s in its "
                       "place. Name the video's pad, as in demuxer.video_0 ! cammetagate, or put "
                       "the video's parser before the gate.",
                       GST_PAD_NAME(stream.sink.get())),
                      (nullptr));
    return GST_FLOW_ERROR;
  }
  return stream.output.flow();
}

// In `demuxer ! cammetagate`, gst-launch links whichever pad appears first. If that is the sound,
// it gets a request pad, the video is never linked, and the pipeline would wait for ever.
bool Streams::is_linked_in_place_of_video(Stream& stream, bool has_ended) {
  if (gst_pad_is_linked(video_->sink.get()) || gst_pad_is_linked(stream.src.get())) {
    stream.mislinked_since.reset();
    return false;
  }
  const std::scoped_lock lock(mutex_);
  // An application gets a second of the stream in which to make the other links.
  if (!stream.mislinked_since) stream.mislinked_since = stream.secondary.now();
  return has_ended || stream.secondary.now() - *stream.mislinked_since > GST_SECOND;
}

void Streams::take_video(Item item) {
  while (!video_->output.wait_for_room(room_check_interval)) fill_idle_streams_with_gaps();
  // Upstream may be unable to answer the query before it sends data.
  if (as_buffer(item) || as_event(item, GST_EVENT_GAP)) is_live();
  std::unique_lock lock(mutex_);
  if (as_event(item, GST_EVENT_STREAM_START)) live_.reset();
  refresh_settings();
  gate_.take(std::move(item));
  Items items = collect();
  const bool threaded = threaded_;
  lock.unlock();
  deliver(std::move(items), threaded);
  if (threaded) fill_idle_streams_with_gaps();
}

void Streams::take_secondary(Stream& stream, Item item) {
  std::unique_lock lock(mutex_);
  refresh_settings();
  stream.idle_since.reset();
  const auto too_far_ahead = [&] {
    return stream.secondary.bytes() + cost_of(item) > gate_.settings().max_size_bytes &&
           stream.secondary.now() > gate_.now() + far_ahead && gate_.decided() != forever &&
           stream.secondary.bytes() > 0 && stream.output.flow() != GST_FLOW_FLUSHING;
  };
  const bool full = too_far_ahead();
  lock.unlock();
  while (!stream.output.wait_for_room(room_check_interval)) continue;
  // A file can wait for its video and lose nothing. A camera cannot.
  const bool can_wait = full && !is_live();

  lock.lock();
  if (can_wait) video_moved_.wait(lock, [&] { return !too_far_ahead(); });
  Items items;
  stream.secondary.take(std::move(item), items);
  stream.secondary.limit_to(gate_.settings().max_size_bytes, items);
  enqueue(stream, items);
  stream.idle_since = Clock::now();
}

Items Streams::collect() {
  Decisions decisions = gate_.collect();
  for (const StreamPtr& stream : secondaries_) {
    Items items;
    if (decisions.rewound) stream->secondary.rewind(items);
    stream->secondary.follow(decisions.boundaries, gate_.decided(), items);
    enqueue(*stream, items);
  }
  video_moved_.notify_all();
  return std::move(decisions.items);
}

void Streams::enqueue(Stream& stream, Items& items) {
  for (Item& item : items) stream.output.enqueue(std::move(item));
}

void Streams::deliver(Items items, bool threaded) {
  for (Item& item : items) {
    if (GST_IS_MESSAGE(item.get())) {
      CAMMETA_DEBUG(notices_, "%" GST_PTR_FORMAT, item.get());
      gst_element_post_message(notices_.element(), GST_MESSAGE_CAST(item.release()));
    } else if (threaded) {
      video_->output.enqueue(std::move(item));
    } else {
      video_->output.push(std::move(item));
    }
  }
  if (threaded) start_threads();
}

void Streams::start_threads() {
  std::unique_lock lock(mutex_);
  const std::vector<StreamPtr> secondaries = secondaries_;
  lock.unlock();
  video_->output.start_thread();
  for (const StreamPtr& stream : secondaries) stream->output.start_thread();
}

bool Streams::is_live() {
  std::unique_lock lock(mutex_);
  if (live_) return *live_;
  lock.unlock();
  const std::optional<bool> live = is_upstream_live(video_->sink.get());
  lock.lock();
  live_ = live;
  return live.value_or(false);
}

// A live stream that has fallen silent must not hold up a muxer.
void Streams::fill_idle_streams_with_gaps() {
  const auto is_idle = [now = Clock::now()](const StreamPtr& stream) {
    return stream->idle_since && now - *stream->idle_since > longest_sound_delay;
  };
  std::unique_lock lock(mutex_);
  if (std::ranges::none_of(secondaries_, is_idle)) return;
  lock.unlock();
  if (!is_live()) return;
  lock.lock();
  for (const StreamPtr& stream : secondaries_) {
    if (!is_idle(stream)) continue;
    // Once the video has ended or gone offline, its time no longer moves on towards the boundaries.
    const Time lag = std::chrono::nanoseconds(longest_sound_delay).count();
    CAMMETA_LOG(notices_, "%s is silent, and gets gaps", GST_PAD_NAME(stream->sink.get()));
    Items items;
    stream->secondary.send_gaps_until(gate_.is_flowing() ? gate_.now() - lag : gate_.position(),
                                      items);
    enqueue(*stream, items);
  }
  lock.unlock();
  start_threads();
}

gboolean Streams::sink_event(Stream& stream, GstEvent* event) {
  const GstEventType type = GST_EVENT_TYPE(event);
  if (GST_EVENT_IS_SERIALIZED(event) && type != GST_EVENT_FLUSH_STOP) {
    return take(stream, take_item(event)) != GST_FLOW_FLUSHING;
  }
  const gboolean forwarded = gst_pad_push_event(stream.src.get(), event);
  if (type == GST_EVENT_FLUSH_START) stop_output(stream);
  if (type == GST_EVENT_FLUSH_STOP) flush(stream);
  return forwarded;
}

void Streams::start_output(Stream& stream) {
  stream.output.start();
  const std::scoped_lock lock(mutex_);
  stream.idle_since = Clock::now();
}

void Streams::stop_output(Stream& stream) {
  stream.output.stop();
  const std::scoped_lock lock(mutex_);
  video_moved_.notify_all();
}

void Streams::flush(Stream& stream) {
  std::unique_lock lock(mutex_);
  &stream == video_.get() ? gate_.flush() : stream.secondary.flush();
  Items messages = &stream == video_.get() ? collect() : Items{};
  lock.unlock();
  deliver(std::move(messages), false);
  start_threads();

  // Caps and tags may have been among the items that were lost, and will not come again.
  const auto restore = [](GstPad*, GstEvent** event, gpointer src) -> gboolean {
    gst_pad_store_sticky_event(GST_PAD(src), *event);
    return TRUE;
  };
  gst_pad_sticky_events_foreach(stream.sink.get(), restore, stream.src.get());
  start_output(stream);
}

void Streams::stop() {
  std::unique_lock lock(mutex_);
  gate_.stop();
  Items messages = collect();
  for (const StreamPtr& stream : secondaries_) stream->secondary = {};
  threaded_ = !secondaries_.empty();
  live_.reset();
  lock.unlock();
  deliver(std::move(messages), false);
}

}  // namespace cammeta::gate
