#include "nvr/gate/streams.h"

#include "bits/text.h"
#include "support/single_pad.h"

GST_DEBUG_CATEGORY_EXTERN(cam_meta_gate_debug);
#define GST_CAT_DEFAULT cam_meta_gate_debug

namespace cammeta::gate {
namespace {

// A live stream that has sent nothing for so long is dead, and must not hold up a muxer.
constexpr std::chrono::seconds max_idle{3};
constexpr std::chrono::milliseconds idle_check_interval{500};
// Further ahead than a demuxer interleaves, so blocking the stream cannot block the video.
constexpr Time far_ahead = 10 * GST_SECOND;

GstPad* make_pad(GstElement* element, const char* template_name, guint number) {
  std::string name = template_name;
  if (name.ends_with("%u")) name.replace(name.size() - 2, 2, std::to_string(number));
  GstPad* pad =
      gst_pad_new_from_template(gst_element_get_pad_template(element, template_name), name.c_str());
  GST_PAD_SET_PROXY_CAPS(pad);
  return pad;
}

gboolean sink_query(GstPad* pad, GstObject* parent, GstQuery* query) {
  // Such a query would overtake the buffers that are held, and they would drain a pool.
  if ((gst_query_type_get_flags(GST_QUERY_TYPE(query)) & GST_QUERY_TYPE_SERIALIZED) != 0)
    return FALSE;
  return gst_pad_query_default(pad, parent, query);
}

}  // namespace

Streams::Stream& Streams::stream_of(GstPad* pad) {
  return *static_cast<Stream*>(gst_pad_get_element_private(pad));
}

Streams::Stream::Stream(Streams& streams, const char* sink_template, const char* src_template,
                        guint number)
    : owner(streams),
      sink(make_pad(streams.element_, sink_template, number)),
      src(make_pad(streams.element_, src_template, number)),
      outlet(src) {
  const auto other_pad = [](GstPad* pad, GstObject*) {
    const Stream& stream = stream_of(pad);
    return iterate_single_pad(pad == stream.sink ? stream.src : stream.sink);
  };
  const auto chain = [](GstPad* pad, GstObject*, GstBuffer* buffer) {
    return stream_of(pad).owner.take(stream_of(pad), take_item(buffer));
  };
  const auto downstream_event = [](GstPad* pad, GstObject*, GstEvent* event) {
    return stream_of(pad).owner.sink_event(stream_of(pad), event);
  };
  const auto upstream_event = [](GstPad* pad, GstObject* parent, GstEvent* event) -> gboolean {
    if (GST_EVENT_TYPE(event) == GST_EVENT_RECONFIGURE) stream_of(pad).outlet.forget_flow();
    if (GST_EVENT_TYPE(event) != GST_EVENT_QOS) return gst_pad_event_default(pad, parent, event);
    // The pre-roll is late by design, which must not make upstream drop frames.
    gst_event_unref(event);
    return TRUE;
  };
  const auto activate = [](GstPad* pad, GstObject*, GstPadMode mode, gboolean active) -> gboolean {
    Stream& stream = stream_of(pad);
    if (mode != GST_PAD_MODE_PUSH) return FALSE;
    active ? stream.owner.start_outlet(stream) : stream.owner.stop_outlet(stream);
    return TRUE;
  };
  for (GstPad* pad : {sink, src}) {
    gst_pad_set_element_private(pad, this);
    gst_pad_set_iterate_internal_links_function(pad, other_pad);
  }
  GST_PAD_SET_ACCEPT_INTERSECT(sink);
  gst_pad_set_chain_function(sink, chain);
  gst_pad_set_event_function(sink, downstream_event);
  gst_pad_set_query_function(sink, sink_query);
  gst_pad_set_event_function(src, upstream_event);
  gst_pad_set_activatemode_function(src, activate);
}

void Streams::Stream::add_pads() const {
  gst_element_add_pad(owner.element_, src);
  gst_element_add_pad(owner.element_, sink);
}

Streams::Streams(GstElement* element)
    : element_(element), video_(*this, "sink", "src", 0), gate_(element, settings_) {
  video_.add_pads();
}

GstPad* Streams::add_follower(const char* sink_name) {
  std::string_view digits = sink_name ? sink_name : "";
  take_until(digits, '_');
  std::unique_lock lock(mutex_);
  const guint number = parse_integer<guint>(digits).value_or(next_number_);
  const std::string name = "sink_" + std::to_string(number);
  for (const Stream& other : followers_) {
    if (name == GST_PAD_NAME(other.sink)) return nullptr;
  }
  next_number_ = std::max(next_number_, number + 1);
  Stream& stream = followers_.emplace_back(*this, "sink_%u", "src_%u", number);
  threaded_ = true;
  if (const auto& clip = gate_.clip()) {
    Items none;
    stream.follower.follow({*clip}, gate_.decided(), none);
  }
  lock.unlock();
  stream.add_pads();
  return stream.sink;
}

void Streams::remove_follower(GstPad* sink) {
  const Stream& stream = stream_of(sink);
  for (GstPad* pad : {stream.src, stream.sink}) gst_pad_set_active(pad, FALSE);
  std::list<Stream> leaving;
  {
    const std::scoped_lock lock(mutex_);
    leaving.splice(leaving.end(), followers_, std::ranges::find(followers_, sink, &Stream::sink));
  }
  gst_element_remove_pad(element_, stream.src);
  gst_element_remove_pad(element_, sink);
}

Settings Streams::settings() {
  const std::scoped_lock lock(mutex_);
  return settings_;
}

void Streams::set_trigger(const Trigger& trigger) {
  const std::scoped_lock lock(mutex_);
  settings_.trigger = trigger;
  gate_.trigger_changed();
}

GstFlowReturn Streams::take(Stream& stream, Item item) {
  if (&stream == &video_) {
    take_video(std::move(item));
  } else {
    take_follower(stream, std::move(item));
  }
  return stream.outlet.flow();
}

void Streams::take_video(Item item) {
  while (!video_.outlet.wait_for_room(idle_check_interval)) give_up_on_idle_followers();
  std::unique_lock lock(mutex_);
  gate_.take(std::move(item));
  Items items = collect();
  const bool threaded = threaded_;
  lock.unlock();
  deliver(std::move(items), threaded);
  if (threaded) give_up_on_idle_followers();
}

void Streams::take_follower(Stream& stream, Item item) {
  std::unique_lock lock(mutex_);
  stream.idle_since.reset();
  const auto too_far_ahead = [&] {
    return stream.follower.bytes() + cost_of(item) > settings_.max_size_bytes &&
           stream.follower.now() > gate_.now() + far_ahead && gate_.decided() != forever &&
           stream.follower.bytes() > 0 && stream.outlet.flow() != GST_FLOW_FLUSHING;
  };
  const bool full = too_far_ahead();
  lock.unlock();
  while (!stream.outlet.wait_for_room(idle_check_interval)) continue;
  // A file can wait for its video and lose nothing. A camera cannot.
  const bool can_wait = full && !is_live();

  lock.lock();
  if (can_wait) video_moved_.wait(lock, [&] { return !too_far_ahead(); });
  Items items;
  stream.follower.take(std::move(item), items);
  stream.follower.limit_to(settings_.max_size_bytes, items);
  enqueue(stream, items);
  stream.idle_since = Clock::now();
}

Items Streams::collect() {
  Decisions decisions = gate_.collect();
  for (Stream& stream : followers_) {
    Items items;
    if (decisions.rewound) stream.follower.rewind(items);
    stream.follower.follow(decisions.marks, gate_.decided(), items);
    enqueue(stream, items);
  }
  video_moved_.notify_all();
  return std::move(decisions.items);
}

void Streams::enqueue(Stream& stream, Items& items) {
  for (Item& item : items) stream.outlet.enqueue(std::move(item));
}

void Streams::deliver(Items items, bool threaded) {
  for (Item& item : items) {
    if (GST_IS_MESSAGE(item.get())) {
      GST_INFO_OBJECT(element_, "%" GST_PTR_FORMAT, item.get());
      gst_element_post_message(element_, GST_MESSAGE_CAST(item.release()));
    } else if (threaded) {
      video_.outlet.enqueue(std::move(item));
    } else {
      video_.outlet.push(std::move(item));
    }
  }
}

bool Streams::is_live() {
  std::unique_lock lock(mutex_);
  if (live_) return *live_;
  lock.unlock();
  const QueryPtr query(gst_query_new_latency());
  gboolean live = FALSE;
  if (!gst_pad_peer_query(video_.sink, query.get())) return false;
  gst_query_parse_latency(query.get(), &live, nullptr, nullptr);
  lock.lock();
  return live_.emplace(live != FALSE);
}

void Streams::give_up_on_idle_followers() {
  const auto is_idle = [now = Clock::now()](const Stream& stream) {
    return stream.idle_since && now - *stream.idle_since > max_idle;
  };
  std::unique_lock lock(mutex_);
  if (std::ranges::none_of(followers_, is_idle)) return;
  lock.unlock();
  if (!is_live()) return;
  lock.lock();
  for (Stream& stream : followers_) {
    if (!is_idle(stream)) continue;
    Items items;
    stream.follower.give_up_to(gate_.now() - std::chrono::nanoseconds(max_idle).count(), items);
    enqueue(stream, items);
  }
}

gboolean Streams::sink_event(Stream& stream, GstEvent* event) {
  const GstEventType type = GST_EVENT_TYPE(event);
  if (has_flag(event, GST_EVENT_TYPE_SERIALIZED) && type != GST_EVENT_FLUSH_STOP) {
    return take(stream, take_item(event)) != GST_FLOW_FLUSHING;
  }
  const gboolean forwarded = gst_pad_push_event(stream.src, event);
  if (type == GST_EVENT_FLUSH_START) stop_outlet(stream);
  if (type == GST_EVENT_FLUSH_STOP) flush(stream);
  return forwarded;
}

void Streams::start_outlet(Stream& stream) {
  stream.outlet.start();
  const std::scoped_lock lock(mutex_);
  stream.idle_since = Clock::now();
}

void Streams::stop_outlet(Stream& stream) {
  stream.outlet.stop();
  const std::scoped_lock lock(mutex_);
  video_moved_.notify_all();
}

void Streams::flush(Stream& stream) {
  std::unique_lock lock(mutex_);
  &stream == &video_ ? gate_.flush() : stream.follower.flush();
  Items messages = &stream == &video_ ? collect() : Items{};
  lock.unlock();
  deliver(std::move(messages), false);

  // Caps and tags may have been among the items that were lost, and will not come again.
  const auto restore = [](GstPad*, GstEvent** event, gpointer src) -> gboolean {
    gst_pad_store_sticky_event(GST_PAD(src), *event);
    return TRUE;
  };
  gst_pad_sticky_events_foreach(stream.sink, restore, stream.src);
  start_outlet(stream);
}

void Streams::stop() {
  std::unique_lock lock(mutex_);
  gate_.stop();
  Items messages = collect();
  for (Stream& stream : followers_) stream.follower = {};
  threaded_ = !followers_.empty();
  live_.reset();
  lock.unlock();
  deliver(std::move(messages), false);
}

}  // namespace cammeta::gate
