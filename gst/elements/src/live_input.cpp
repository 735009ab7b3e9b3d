// SPDX-License-Identifier: LGPL-2.1-or-later

#include "elements/src/live_input.h"

#include <algorithm>
#include <utility>

#include "elements/src/branch.h"
#include "support/late_sound.h"

namespace cammeta {
namespace {

// The other cameras of a pipeline wait no longer than this for this one's first frame.
constexpr std::chrono::seconds longest_wait_for_first_frame(1);
// A branch that has no sink by then is left alone.
constexpr std::chrono::seconds longest_wait_for_sinks(5);

GstClockTime time_before(GstClockTime time, GstClockTime distance) {
  return time - std::min(time, distance);
}

}  // namespace

LiveInput::LiveInput(InputContext context, LiveContext live)
    : context_(std::move(context)),
      live_(std::move(live)),
      element_(context_.notices.element()),
      latency_(live_.settings().latency_ms * GST_MSECOND + context_.receiving.metadata_latency),
      camera_(context_.notices, context_.settings, context_.receiving, *this),
      task_(gst_task_new(
          [](gpointer self) { static_cast<LiveInput*>(self)->run_until_interrupted(); }, this,
          nullptr)) {
  g_rec_mutex_init(&task_lock_);
  gst_task_set_lock(task_.get(), &task_lock_);
}

LiveInput::~LiveInput() { g_rec_mutex_clear(&task_lock_); }

template <typename Change>
void LiveInput::request(Change change) {
  std::unique_lock lock(mutex_);
  change(requests_);
  const ObjectPtr<GCancellable> running = std::move(cancellable_);
  woken_.notify_one();
  lock.unlock();
  if (running) g_cancellable_cancel(running.get());
}

bool LiveInput::start() {
  const guint group_id = gst_util_group_id_next();
  for (LiveOutput* output : {&live_.video, &live_.audio}) {
    output->link(latency_, group_id, live_.is_in_player);
  }
  context_.audio.set_leaky(true);
  const std::string problem = CameraAddress(live_.settings()).problem;
  if (problem.empty()) return gst_task_start(task_.get());
  GST_ELEMENT_ERROR(element_, RESOURCE, SETTINGS, ("%s", problem.c_str()), (nullptr));
  return false;
}

void LiveInput::stop() {
  request([](Requests& requests) { requests.stops = true; });
  gst_task_join(task_.get());
  for (LiveOutput* output : {&live_.video, &live_.audio}) output->unlink();
  context_.audio.set_leaky(false);
  camera_.stop();
}

void LiveInput::set_playing(bool is_playing) {
  std::optional<RunningClock> clock;
  if (is_playing) {
    clock = {ObjectPtr<GstClock>(gst_element_get_clock(element_)),
             gst_element_get_base_time(element_)};
    // A pipeline may be told to use no clock, but live frames still need times.
    if (!clock->clock) {
      clock->clock.reset(gst_system_clock_obtain());
      clock->base_time = gst_clock_get_time(clock->clock.get());
    }
  }
  request([&](Requests& requests) { requests.clock = std::move(clock); });
}

void LiveInput::end_stream(EventPtr event) {
  request([&](Requests& requests) { requests.end = gst_event_get_seqnum(event.get()); });
}

void LiveInput::run_until_interrupted() {
  std::unique_lock lock(mutex_);
  woken_.wait(lock, [this] { return requests_.clock || requests_.ends(); });
  if (!requests_.ends()) {
    const RunningClock clock{
        ObjectPtr<GstClock>(GST_CLOCK(gst_object_ref(requests_.clock->clock.get()))),
        requests_.clock->base_time};
    const ObjectPtr<GCancellable> cancellable(g_cancellable_new());
    cancellable_.reset(G_CANCELLABLE(g_object_ref(cancellable.get())));
    lock.unlock();
    playing_since_ = Clock::now();
    if (camera_.run(clock, cancellable.get())) return;
  } else {
    lock.unlock();
  }
  finish();
  gst_task_stop(task_.get());
}

void LiveInput::finish() {
  std::unique_lock lock(mutex_);
  const bool stops = requests_.stops;
  const std::optional<GstFlowReturn> refusal = requests_.refusal;
  const guint32 seqnum = requests_.end.value_or(GST_SEQNUM_INVALID);
  lock.unlock();
  if (stops) return;
  if (refusal && *refusal != GST_FLOW_EOS) GST_ELEMENT_FLOW_ERROR(element_, *refusal);
  camera_.stop();
  // An EOS before any caps would only draw a second, misleading error from downstream.
  if (has_failed_ && !has_video_) return;
  for (LiveOutput* output : {&live_.video, &live_.audio}) output->push_end(seqnum);
}

void LiveInput::on_tick() {
  const Clock::time_point now = Clock::now();
  if (has_video_ && !first_video_at_) first_video_at_ = now;
  const bool is_sending = has_video_ && camera_.is_online();
  if (is_sending && !live_.video.has_pipeline_latency() &&
      now - *first_video_at_ < longest_wait_for_sinks) {
    configure_branch_latency(element_);
  }

  // A camera may have no sound, or offer it and send none.
  const bool is_past_sound =
      first_video_at_ && now - *first_video_at_ > longest_wait_for_first_sound;
  if (is_past_sound) context_.on_all_tracks(false);
  const bool is_late =
      !is_sending && (has_been_offline_ || now - playing_since_ > longest_wait_for_first_frame);
  const bool misses_sound = is_past_sound && context_.audio.is_awaited();
  if (misses_sound && !live_.is_in_player && !std::exchange(has_warned_about_sound_, true)) {
    context_.notices.warn(GST_RESOURCE_ERROR_READ,
                          "No sound has come from the camera for " +
                              std::to_string(longest_wait_for_first_sound.count()) +
                              " s. The video goes on without it.");
  }
  if ((is_late || misses_sound) && pipeline_is_prerolling(element_)) {
    CAMMETA_DEBUG(context_.notices, "telling the sinks not to wait for this camera");
    release_branch_from_preroll(element_, context_.audio.is_awaited());
  }

  const GstClockTime running_time = gst_element_get_current_running_time(element_);
  if (is_sending || !GST_CLOCK_TIME_IS_VALID(running_time)) return;
  for (LiveOutput* output : {&live_.video, &live_.audio}) {
    output->push_gap_until(time_before(running_time, latency_));
  }
}

std::string LiveInput::camera_name() const {
  const std::string id = context_.settings.options.get().camera_id;
  const std::string name = id.empty() ? Location(live_.settings().uri).name() : id;
  return StringPtr(g_utf8_make_valid(name.c_str(), -1)).get();
}

bool LiveInput::on_offline(const Disconnection& disconnection, bool is_news) {
  CAMMETA_DEBUG(context_.notices, "next attempt in %d s",
                static_cast<int>(disconnection.retry_after.count()));
  const bool was_online = has_video_ && is_news && !disconnection.is_about_login();
  if (is_news) post_state("offline", disconnection.reason);
  has_been_offline_ = true;
  if (live_.reconnects()) {
    if (is_news) {
      context_.notices.warn(GST_RESOURCE_ERROR_READ,
                            "The camera " + camera_name() + " is offline. " + disconnection.reason +
                                " Trying again in " +
                                std::to_string(disconnection.retry_after.count()) + " s.");
    }
    return true;
  }
  if (disconnection.kind == Disconnection::Kind::ended) return false;
  const GstResourceError code = disconnection.is_about_login() ? GST_RESOURCE_ERROR_NOT_AUTHORIZED
                                : was_online                   ? GST_RESOURCE_ERROR_READ
                                                               : GST_RESOURCE_ERROR_OPEN_READ;
  gst_element_message_full(element_, GST_MESSAGE_ERROR, GST_RESOURCE_ERROR, code,
                           g_strdup(disconnection.reason.c_str()), g_strdup(camera_name().c_str()),
                           __FILE__, GST_FUNCTION, __LINE__);
  has_failed_ = true;
  return false;
}

void LiveInput::on_outage_begun() {
  for (LiveOutput* output : {&live_.video, &live_.audio}) output->push_offline_event();
}

void LiveInput::on_online(bool was_offline, StreamOrigin /*origin*/) {
  live_.connections.increment();
  if (!was_offline) return;
  post_state("online", "Frames are arriving.");
  if (has_been_offline_) context_.notices.inform("The camera " + camera_name() + " is online.");
}

void LiveInput::on_frame(CameraFrame frame) {
  using Kind = ReceivedTrack::Kind;
  if (frame.track.kind == Kind::metadata) {
    if (has_warned_about_video_.exchange(true)) return;
    return context_.notices.warn(GST_STREAM_ERROR_WRONG_TYPE,
                                 "The stream has no video, so there are only messages.");
  }
  const bool is_video = frame.track.kind == Kind::video;
  if (is_video) {
    has_video_ = true;
    // The sound's gaps follow the video and not the clock, since a stall delays both alike.
    const auto delay =
        static_cast<GstClockTime>(std::chrono::nanoseconds(longest_sound_delay).count());
    live_.audio.push_gap_until(time_before(GST_BUFFER_PTS(frame.buffer.get()), delay));
  }
  const GstFlowReturn flow = (is_video ? live_.video : live_.audio)
                                 .push(std::move(frame.buffer), std::move(frame.new_caps));
  const bool is_harmless = flow == GST_FLOW_OK || flow == GST_FLOW_FLUSHING ||
                           (!is_video && (flow == GST_FLOW_NOT_LINKED || flow == GST_FLOW_EOS));
  if (!is_harmless)
    request([&](Requests& requests) { requests.refusal = requests.refusal.value_or(flow); });
}

bool LiveInput::query_caps(ReceivedTrack::Kind kind, GstQuery* query) {
  if (kind == ReceivedTrack::Kind::metadata) return false;
  return (kind == ReceivedTrack::Kind::audio ? live_.audio : live_.video).query_downstream(query);
}

void LiveInput::post_state(const char* state, const std::string& reason) {
  GstStructure* structure = gst_structure_new("cammeta-connection", "state", G_TYPE_STRING, state,
                                              "reason", G_TYPE_STRING, reason.c_str(), nullptr);
  if (!context_.settings.options.get().camera_id.empty()) {
    gst_structure_set(structure, fields::camera_id.name, G_TYPE_STRING, camera_name().c_str(),
                      nullptr);
  }
  gst_element_post_message(element_, gst_message_new_element(GST_OBJECT(element_), structure));
  g_object_notify(G_OBJECT(element_), "online");
}

}  // namespace cammeta
