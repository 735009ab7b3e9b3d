// SPDX-License-Identifier: LGPL-2.1-or-later

#include "elements/src/live_input.h"

#include <algorithm>
#include <utility>

#include "elements/src/downstream_sinks.h"

namespace cammeta {
namespace {

using namespace std::chrono_literals;

constexpr auto tick = 250ms;
// While the sinks wait for their latency, they drop frames.
constexpr auto quick_tick = 20ms;
constexpr auto patience_with_first_frame = 1s;
constexpr auto longest_wait_for_audio = 2s;
constexpr auto patience_with_latency = 5s;
// Sound that is later than this has stopped, and a muxer should not wait for it.
constexpr GstClockTime longest_audio_delay = 500 * GST_MSECOND;

ObjectPtr<GstBin> pipeline_of(GstElement* element) {
  ObjectPtr<GstBin> top(GST_BIN(gst_object_ref(element)));
  while (GstObject* parent = gst_object_get_parent(GST_OBJECT(top.get())))
    top.reset(GST_BIN(parent));
  return top;
}

}  // namespace

LiveInput::LiveInput(InputContext context, Location camera, const ClientSettings& client_settings,
                     std::function<bool()> reconnects, Settings& settings, Counter& connections)
    : context_(std::move(context)),
      notices_(context_.receiving.notices),
      camera_(std::move(camera)),
      latency_(client_settings.latency_ms * GST_MSECOND),
      reconnects_(std::move(reconnects)),
      settings_(settings),
      connections_(connections),
      client_(camera_, client_settings, [this] { request([](Requests&) {}); }),
      video_(notices_.element(), LiveFeed::Track::video, context_.video, timeline_, *this, latency_,
             group_id_),
      audio_(notices_.element(), LiveFeed::Track::audio, context_.audio, timeline_, *this, latency_,
             group_id_) {}

template <typename Change>
void LiveInput::request(Change change) {
  const std::scoped_lock lock(mutex_);
  change(requests_);
  has_news_ = true;
  woken_.notify_one();
}

bool LiveInput::start() {
  if (!ObjectPtr<GstElementFactory>(gst_element_factory_find(client_.source_factory()))) {
    GST_ELEMENT_ERROR(notices_.element(), CORE, MISSING_PLUGIN,
                      ("%s", describe_missing_element(client_.source_factory()).c_str()),
                      (nullptr));
    return false;
  }
  thread_ = std::thread([this] { run(); });
  return true;
}

void LiveInput::stop() {
  request([](Requests& requests) { requests.stops = true; });
  g_cancellable_cancel(cancellable_.get());
  if (thread_.joinable()) thread_.join();
  for (LiveFeed* feed : {&video_, &audio_}) feed->unlink();
}

void LiveInput::set_playing(bool is_playing) {
  request([&](Requests& requests) {
    requests.is_playing = is_playing;
    requests.play_count += is_playing ? 1 : 0;
  });
}

void LiveInput::end_stream(EventPtr event) {
  request([&](Requests& requests) { requests.end = gst_event_get_seqnum(event.get()); });
  g_cancellable_cancel(cancellable_.get());
}

void LiveInput::on_refusal(GstFlowReturn flow) {
  request([&](Requests& requests) { requests.refusal = requests.refusal.value_or(flow); });
}

void LiveInput::run() {
  for (;;) {
    {
      std::unique_lock lock(mutex_);
      woken_.wait(lock, [this] { return requests_.is_playing || requests_.ends(); });
      if (requests_.ends()) break;
      if (std::exchange(play_count_, requests_.play_count) != requests_.play_count) {
        playing_since_ = Clock::now();
      }
    }
    const std::optional<Disconnection> disconnection = connect();
    if (disconnection && !handle(*disconnection)) break;
  }
  finish();
}

// Returns nothing if it was the element that closed the connection.
std::optional<Disconnection> LiveInput::connect() {
  CAMMETA_DEBUG(notices_, "connecting to %s", camera_.name().c_str());
  GstElement* element = notices_.element();
  const ObjectPtr<GstElement> source(GST_ELEMENT(
      gst_object_ref_sink(gst_element_factory_make(client_.source_factory(), "source"))));
  client_.begin(source.get());
  connected_at_ = gst_element_get_current_running_time(element);
  bool has_ended = false;
  {
    Receiver receiver(context_.receiving, *this);
    receiver_ = &receiver;
    if (camera_.kind() == Location::Kind::rtsp) {
      receiver.receive_rtsp(source.get());
    } else {
      receiver.receive_bytes(source.get());
    }
    context_.set_up_source(source.get());
    for (LiveFeed* feed : {&video_, &audio_}) feed->open();
    gst_element_set_base_time(receiver.bin(), gst_element_get_base_time(element));
    if (gst_element_set_state(receiver.bin(), GST_STATE_PLAYING) == GST_STATE_CHANGE_FAILURE) {
      client_.fail("The source element cannot start.");
    }
    has_ended = wait_until([this] { return client_.is_over(video_.sink()); });
    for (LiveFeed* feed : {&video_, &audio_}) feed->close();
    if (!has_ended) client_.fail("The element stopped playing.");
    receiver.stop();
    receiver_ = nullptr;
    for (LiveFeed* feed : {&video_, &audio_}) feed->detach();
    timeline_.end_connection();
  }
  Disconnection disconnection = client_.finish(cancellable_.get());
  if (!has_ended || g_cancellable_is_cancelled(cancellable_.get())) return std::nullopt;
  return disconnection;
}

// Returns whether to connect again.
bool LiveInput::handle(const Disconnection& disconnection) {
  using Kind = Disconnection::Kind;
  CAMMETA_DEBUG(notices_, "%s Next attempt in %d s.", disconnection.reason.c_str(),
                static_cast<int>(disconnection.retry_after.count()));
  if (disconnection.kind == Kind::redirected) return true;

  const bool is_refused = disconnection.kind == Kind::login_refused;
  const State before = state_.exchange(is_refused ? State::locked_out : State::offline);
  const bool is_new_outage = before == State::unknown || before == State::online;
  // A camera that comes back and refuses the password needs somebody to act, so that is news too.
  if (is_new_outage || (is_refused && before != State::locked_out)) {
    post_state("offline", disconnection.reason);
  }
  if (!reconnects_()) {
    if (disconnection.kind == Kind::ended) return false;
    const GstResourceError code = is_refused                ? GST_RESOURCE_ERROR_NOT_AUTHORIZED
                                  : before == State::online ? GST_RESOURCE_ERROR_READ
                                                            : GST_RESOURCE_ERROR_OPEN_READ;
    gst_element_message_full(notices_.element(), GST_MESSAGE_ERROR, GST_RESOURCE_ERROR, code,
                             g_strdup(disconnection.reason.c_str()),
                             g_strdup(camera_.name().c_str()), __FILE__, GST_FUNCTION, __LINE__);
    has_failed_ = true;
    return false;
  }
  if (is_new_outage) {
    for (LiveFeed* feed : {&video_, &audio_}) feed->push_offline_event();
  }
  retry_at_ = Clock::now() + disconnection.retry_after;
  wait_until([this] { return Clock::now() >= retry_at_; });
  return true;
}

void LiveInput::finish() {
  std::unique_lock lock(mutex_);
  const Requests requests = requests_;
  lock.unlock();
  if (requests.stops) return;
  if (requests.refusal && *requests.refusal != GST_FLOW_EOS) {
    GST_ELEMENT_FLOW_ERROR(notices_.element(), *requests.refusal);
  }
  // An EOS before any caps would only draw a second, misleading error from downstream.
  if (has_failed_ && connections_.value() == 0) return;
  for (LiveFeed* feed : {&video_, &audio_}) {
    feed->push_end(requests.end.value_or(GST_SEQNUM_INVALID));
  }
}

bool LiveInput::wait_until(const std::function<bool()>& is_done) {
  for (;;) {
    if (is_done()) return true;
    look_after_downstream();
    const Clock::time_point now = Clock::now();
    Clock::time_point next = now + time_until_next_look();
    if (retry_at_ > now) next = std::min(next, retry_at_);
    std::unique_lock lock(mutex_);
    woken_.wait_until(lock, next, [this] { return std::exchange(has_news_, false); });
    if (requests_.ends() || !requests_.is_playing || requests_.play_count != play_count_) {
      return false;
    }
  }
}

LiveInput::Clock::duration LiveInput::time_until_next_look() const {
  if (first_online_ && !has_latency_) return quick_tick;
  // While a camera without sound is sending, nothing needs gaps and only its timeout can come due.
  const bool is_steady = state_ == State::online && first_online_ && !context_.audio.is_exposed() &&
                         Clock::now() - *first_online_ > patience_with_latency;
  return is_steady ? std::max<Clock::duration>(client_.time_until_timeout(), tick) : tick;
}

void LiveInput::look_after_downstream() {
  const Clock::time_point now = Clock::now();
  const State state = state_;
  if (state == State::online && !first_online_) first_online_ = now;

  // A camera may have no sound, or offer it and send none.
  const bool is_past_audio = first_online_ && now - *first_online_ > longest_wait_for_audio;
  if (is_past_audio) context_.on_all_tracks(false);
  if (first_online_ && !has_latency_) configure_latency();

  const bool is_late = state == State::unknown ? now - playing_since_ > patience_with_first_frame
                                               : state != State::online;
  if (is_late || (is_past_audio && !context_.audio.is_exposed())) release_sinks();

  const GstClockTime running_time = gst_element_get_current_running_time(notices_.element());
  if (!GST_CLOCK_TIME_IS_VALID(running_time)) return;
  const auto before_now = [&](GstClockTime delay) {
    return running_time - std::min(running_time, latency_ + delay);
  };
  if (state != State::online) video_.push_gap_until(before_now(0));
  audio_.push_gap_until(before_now(state == State::online ? longest_audio_delay : 0));
}

void LiveInput::release_sinks() {
  const ObjectPtr<GstBin> pipeline = pipeline_of(notices_.element());
  if (gst_element_get_state(GST_ELEMENT(pipeline.get()), nullptr, nullptr, 0) !=
      GST_STATE_CHANGE_ASYNC) {
    return;
  }
  CAMMETA_DEBUG(notices_, "telling the sinks not to wait for this camera");
  DownstreamSinks({context_.video.pad()})
      .release_from_preroll(pipeline.get(), context_.audio.is_awaited());
}

// A pipeline sets the latency as it starts to play. A sink that was linked later has none, and
// would drop every frame as late.
void LiveInput::configure_latency() {
  has_latency_ =
      video_.has_pipeline_latency() || Clock::now() - *first_online_ > patience_with_latency;
  if (has_latency_) return;
  const DownstreamSinks sinks({context_.video.pad(), context_.audio.pad()});
  const std::optional<GstClockTime> latency = sinks.query_latency();
  if (!latency) return;
  gst_bin_recalculate_latency(pipeline_of(notices_.element()).get());
  if (!video_.has_pipeline_latency()) sinks.set_latency(*latency);
  has_latency_ = true;
}

GstPad* LiveInput::take_video(FrameTiming timing) {
  timeline_.begin_connection(timing, connected_at_, latency_);
  return video_.sink();
}

void LiveInput::on_first_key_frame() {
  connections_.increment();
  if (state_.exchange(State::online) != State::online) post_state("online", "Frames are arriving.");
  request([](Requests&) {});
}

void LiveInput::post_state(const char* state, const std::string& reason) {
  GstStructure* structure = gst_structure_new("cammeta-connection", "state", G_TYPE_STRING, state,
                                              "reason", G_TYPE_STRING, reason.c_str(), nullptr);
  if (const std::string id = settings_.options.get().camera_id; !id.empty()) {
    const StringPtr valid(g_utf8_make_valid(id.c_str(), -1));
    gst_structure_set(structure, fields::camera_id.name, G_TYPE_STRING, valid.get(), nullptr);
  }
  GstElement* element = notices_.element();
  gst_element_post_message(element, gst_message_new_element(GST_OBJECT(element), structure));
}

// Nothing that a stock element posts is passed on: its errors are outages, and its other messages
// can quote the URI with a password.
SourceInput::Verdict LiveInput::judge(GstMessage* message) {
  if (!gst_object_has_as_ancestor(message->src, GST_OBJECT(context_.receiving.parent))) {
    return Verdict::pass_on;
  }
  const Receiver* receiver = receiver_;
  if (!receiver) return Verdict::drop;
  const GstMessageType type = GST_MESSAGE_TYPE(message);
  if (type == GST_MESSAGE_STREAM_STATUS) return Verdict::pass_on;
  if (type == GST_MESSAGE_LATENCY) return Verdict::post_as_own;
  if (type == GST_MESSAGE_ERROR && receiver->handles_audio(message->src)) {
    if (!has_warned_about_audio_.exchange(true)) {
      notices_.warn(GST_STREAM_ERROR_DECODE,
                    "The camera's sound cannot be read, so it is left out.");
    }
    return Verdict::drop;
  }
  if (client_.handle(message) || !comes_from_cammeta(message)) return Verdict::drop;
  if (type == GST_MESSAGE_WARNING) return Verdict::post_as_own;
  if (type != GST_MESSAGE_INFO) return Verdict::drop;
  if (receiver->is_combiner(message->src)) return Verdict::post_as_own;
  return receiver->is_last_reader(message->src) ? Verdict::post_as_advice : Verdict::drop;
}

}  // namespace cammeta
