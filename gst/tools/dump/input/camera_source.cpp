// SPDX-License-Identifier: LGPL-2.1-or-later
// Cameras on the network, read by the same LiveCamera as in cammetasrc.

#include <algorithm>
#include <chrono>
#include <condition_variable>
#include <deque>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <string>
#include <thread>
#include <utility>

#include "input/live_camera.h"
#include "meta/meta.h"
#include "tools/dump/input/sources.h"
#include "tools/dump/pipeline/record_collector.h"
#include "tools/dump/stop.h"

namespace cammeta::dump {
namespace {

// A minute of one track at 25 frames a second.
constexpr std::size_t most_waiting_records = 1500;
constexpr std::chrono::milliseconds camera_poll_interval(50);

// The camera runs on a thread of its own, and the records wait in a queue for the one that prints.
// An RTSP camera cannot be made to wait, so while the output is blocked its oldest are dropped.
class CameraReader final : private LiveCamera::Listener {
 public:
  explicit CameraReader(InputResults& results);
  void read();

 private:
  struct Job {
    std::function<void()> run;
    bool may_be_dropped = false;
  };

  CameraSettings settings() const override {
    return camera_settings(results_.options(), results_.location());
  }
  void on_connection_closed() override;
  bool on_offline(const Disconnection& disconnection, bool is_news) override;
  void on_online(bool was_offline, StreamOrigin origin) override;
  void on_frame(CameraFrame frame) override;

  ReceiverOptions options();
  void handle(GstMessage* message);
  void say(std::string text) {
    enqueue({[this, line = std::move(text)] { results_.say(line); }});
  }
  void enqueue(Job job);
  bool run_jobs();

  InputResults& results_;
  Settings settings_;
  // The camera needs an element to post its warnings.
  const ObjectPtr<GstElement> poster_{GST_ELEMENT(gst_object_ref_sink(gst_pipeline_new(nullptr)))};
  LiveCamera camera_;

  // These belong to the camera's threads.
  // The printing thread fills in each track of the results, ahead of the first job that needs it.
  std::map<const ReceivedTrack*, std::shared_ptr<InputResults::Track*>> tracks_;
  std::string last_reason_;

  std::mutex mutex_;
  std::condition_variable changed_;
  std::deque<Job> jobs_;
  bool has_ended_ = false;
};

GstDebugCategory* camera_category() {
  GstDebugCategory* category = nullptr;
  GST_DEBUG_CATEGORY_INIT(category, "cammetasrc", 0, "Live cameras");
  return category;
}

CameraReader::CameraReader(InputResults& results)
    : results_(results),
      camera_(Notices(poster_.get(), camera_category()), settings_, options(), *this) {
  settings_.options.change([&given = results.options()](Options& options) {
    options.post_messages = false;
    options.timezone = given.timezone;
    options.text_encoding = given.text_encoding;
    options.model = given.model;
  });
  const auto on_message = [](GstBus* /*bus*/, GstMessage* message, gpointer self) {
    static_cast<CameraReader*>(self)->handle(MessagePtr(message).get());
    return GST_BUS_DROP;
  };
  gst_bus_set_sync_handler(GST_ELEMENT_BUS(poster_.get()), on_message, this, nullptr);
}

ReceiverOptions CameraReader::options() {
  ReceiverOptions options = byte_stream_options(results_);
  // The video's records get these as they are published.
  options.set_up_reader = [&given = results_.options()](GstElement* reader, bool reads_sound) {
    if (!reads_sound) return;
    g_object_set(reader, "timezone", given.timezone.c_str(), "text-encoding",
                 given.text_encoding.c_str(), nullptr);
  };
  return options;
}

void CameraReader::read() {
  const ObjectPtr<GCancellable> cancellable(g_cancellable_new());
  std::thread camera([&] {
    RunningClock clock{ObjectPtr<GstClock>(gst_system_clock_obtain())};
    clock.base_time = gst_clock_get_time(clock.clock.get());
    camera_.run(clock, cancellable.get());
    const std::scoped_lock lock(mutex_);
    has_ended_ = true;
    changed_.notify_all();
  });
  while (run_jobs()) {
    if (stop_requested() || results_.has_failed()) g_cancellable_cancel(cancellable.get());
    results_.tick(std::nullopt);
  }
  camera.join();
}

// Returns false once the camera has ended and nothing is left.
bool CameraReader::run_jobs() {
  std::unique_lock lock(mutex_);
  changed_.wait_for(lock, camera_poll_interval, [this] { return has_ended_ || !jobs_.empty(); });
  for (std::size_t left = jobs_.size(); left > 0 && !jobs_.empty(); --left) {
    const Job job = std::move(jobs_.front());
    jobs_.pop_front();
    changed_.notify_all();
    lock.unlock();
    job.run();
    lock.lock();
  }
  return !has_ended_ || !jobs_.empty();
}

void CameraReader::enqueue(Job job) {
  std::unique_lock lock(mutex_);
  if (results_.location().kind() == Location::Kind::http) {
    changed_.wait(lock, [this] { return jobs_.size() < most_waiting_records; });
  } else if (jobs_.size() >= most_waiting_records) {
    const auto oldest = std::ranges::find(jobs_, true, &Job::may_be_dropped);
    if (oldest != jobs_.end()) jobs_.erase(oldest);
    results_.note_overrun();
  }
  jobs_.push_back(std::move(job));
  changed_.notify_all();
}

void CameraReader::handle(GstMessage* message) {
  GError* error = nullptr;
  if (GST_MESSAGE_TYPE(message) == GST_MESSAGE_WARNING) {
    gst_message_parse_warning(message, &error, nullptr);
  } else if (GST_MESSAGE_TYPE(message) == GST_MESSAGE_INFO) {
    gst_message_parse_info(message, &error, nullptr);
  }
  if (!error) return;
  const std::string text = ErrorPtr(error)->message;
  if (!text.starts_with("No camera metadata")) return say(text);
  enqueue({[this] { results_.note_long_silence(); }});
}

void CameraReader::on_frame(CameraFrame frame) {
  auto& track = tracks_[&frame.track];
  if (!track) {
    track = std::make_shared<InputResults::Track*>();
    const TrackRole role =
        frame.track.kind == ReceivedTrack::Kind::audio ? TrackRole::companion : TrackRole::main;
    enqueue(
        {[=, this, name = frame.track.description] { *track = &results_.add_track(name, role); }});
  }
  // A frame that has only its time of reception says nothing about the camera.
  const GstStructure* record = find_meta(frame.buffer.get());
  if (!record || !gst_structure_has_field(record, fields::vendor.name)) return;
  const auto kept =
      std::make_shared<OwnedTimedRecord>(TimedRecord{record, GST_BUFFER_PTS(frame.buffer.get())});
  enqueue({[=, this] { results_.add(**track, kept->get()); }, true});
}

void CameraReader::on_connection_closed() {
  for (const auto& [received, track] : std::exchange(tracks_, {})) {
    for (GstElement* reader : received->readers) {
      const auto kept =
          std::shared_ptr<GstElement>(GST_ELEMENT(gst_object_ref(reader)), gst_object_unref);
      enqueue({[=, this, counted = track] { count_stats(kept.get(), **counted, results_); }});
    }
  }
}

bool CameraReader::on_offline(const Disconnection& disconnection, bool is_news) {
  if (!results_.options().reconnect) {
    if (disconnection.kind == Disconnection::Kind::ended) return false;
    enqueue({[this, reason = disconnection.reason] { results_.fail(reason); }});
    return false;
  }
  if (std::exchange(last_reason_, disconnection.reason) != disconnection.reason || is_news) {
    say(disconnection.reason + " Trying again in " +
        std::to_string(disconnection.retry_after.count()) + " s.");
  }
  enqueue({[this] { results_.end_connection(); }});
  return true;
}

void CameraReader::on_online(bool /*was_offline*/, StreamOrigin origin) {
  enqueue({[=, this] { results_.set_origin(origin); }});
  if (!last_reason_.empty()) say("The camera is online.");
}

}  // namespace

CameraSettings camera_settings(const DumpOptions& options, const Location& camera) {
  return {.uri = camera.target(),
          .user = camera.user(),
          .password = camera.password(),
          .password_file = options.password_file,
          .tls_fingerprint = options.tls_fingerprint,
          .program = "cammeta-dump"};
}

void read_camera(InputResults& results) {
  const std::string problem =
      CameraAddress(camera_settings(results.options(), results.location())).problem;
  if (!problem.empty()) return results.fail(problem);
  if (results.location().kind() != Location::Kind::http || check_typefinders(results))
    CameraReader(results).read();
}

}  // namespace cammeta::dump
