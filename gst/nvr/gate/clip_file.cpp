#include "nvr/gate/clip_file.h"

#include <glib/gstdio.h>

#include <algorithm>
#include <utility>

namespace cammeta::gate {
namespace {

constexpr guint64 max_queued_bytes = 4 << 20;

}  // namespace

ClipFile::ClipFile(std::string location, const std::vector<std::string>& tracks)
    : location_(std::move(location)),
      pipeline_(GST_ELEMENT(gst_object_ref_sink(gst_pipeline_new(nullptr)))) {
  gst_bus_set_sync_handler(
      GST_ELEMENT_BUS(pipeline_.get()),
      [](GstBus*, GstMessage* message, gpointer file) {
        static_cast<ClipFile*>(file)->note(MessagePtr(message).get());
        return GST_BUS_DROP;
      },
      this, nullptr);
  for (const std::string& name : tracks) tracks_.try_emplace(name);
}

ClipFile::~ClipFile() { gst_element_set_state(pipeline_.get(), GST_STATE_NULL); }

// mp4mux writes a track for each pad that it ever had, and one with no caps ruins the file.
void ClipFile::start_if_ready() {
  const auto known = [](const auto& entry) { return entry.second.first || entry.second.ended; };
  if (!std::ranges::all_of(tracks_, known) || std::exchange(started_, true)) return;
  changed_.notify_all();
  if (!tracks_["video"].first) return;

  GstElement* muxer = add("mp4mux");
  GstElement* sink = add("filesink");
  for (auto& [name, track] : tracks_) {
    GstElement* source = track.first ? add("appsrc") : nullptr;
    if (!source || !muxer) continue;
    g_object_set(source, "format", GST_FORMAT_TIME, "block", TRUE, "max-bytes", max_queued_bytes,
                 nullptr);
    gst_element_link_pads(source, "src", muxer, name == "video" ? "video_%u" : "audio_%u");
    track.source = GST_APP_SRC(source);
    const std::scoped_lock lock(outcome_mutex_);
    sources_.push_back(track.source);
  }
  if (!failure().empty()) return;
  g_object_set(sink, "location", location_.c_str(), "async", FALSE, "sync", FALSE, nullptr);
  gst_element_link(muxer, sink);
  gst_element_set_state(pipeline_.get(), GST_STATE_PLAYING);
  for (auto& [name, track] : tracks_) {
    if (!track.source) continue;
    gst_app_src_push_sample(track.source, std::exchange(track.first, {}).get());
    if (track.ended) gst_app_src_end_of_stream(track.source);
  }
}

GstElement* ClipFile::add(const char* factory) {
  GstElement* element = gst_element_factory_make(factory, nullptr);
  if (element) {
    gst_bin_add(GST_BIN(pipeline_.get()), element);
  } else {
    fail(std::string("the element ") + factory + " is not installed");
  }
  return element;
}

void ClipFile::note(GstMessage* message) {
  if (GST_MESSAGE_TYPE(message) == GST_MESSAGE_EOS) {
    const std::scoped_lock lock(outcome_mutex_);
    complete_ = true;
    outcome_known_.notify_all();
  } else if (GST_MESSAGE_TYPE(message) == GST_MESSAGE_ERROR) {
    GError* error = nullptr;
    gchar* debug = nullptr;
    gst_message_parse_error(message, &error, &debug);
    const StringPtr detail(debug);
    fail(std::string(ErrorPtr(error)->message) + '\n' + (debug ? debug : ""));
  }
}

void ClipFile::fail(const std::string& problem) {
  const std::scoped_lock lock(outcome_mutex_);
  if (failure_.empty()) failure_ = problem;
  outcome_known_.notify_all();
  // Wakes the writers.
  for (GstAppSrc* source : sources_) gst_app_src_end_of_stream(source);
}

bool ClipFile::write(const std::string& name, GstSample* sample) {
  std::unique_lock lock(mutex_);
  const auto found = tracks_.find(name);
  if (found == tracks_.end() || found->second.ended) return true;
  Track& track = found->second;
  if (!started_ && !track.first) {
    track.first.reset(gst_sample_ref(sample));
    start_if_ready();
    return failure().empty();
  }
  changed_.wait(lock, [&] { return started_ || track.ended; });
  GstAppSrc* source = track.source;
  lock.unlock();
  if (source && failure().empty()) gst_app_src_push_sample(source, sample);
  return failure().empty();
}

bool ClipFile::end_track(const std::string& name) {
  const std::scoped_lock lock(mutex_);
  const auto found = tracks_.find(name);
  if (found == tracks_.end() || std::exchange(found->second.ended, true)) return false;
  if (found->second.source) gst_app_src_end_of_stream(found->second.source);

  start_if_ready();
  changed_.notify_all();
  return std::ranges::all_of(tracks_, [](const auto& entry) { return entry.second.ended; });
}

bool ClipFile::finish() {
  std::unique_lock lock(outcome_mutex_);
  outcome_known_.wait(lock, [&] { return complete_ || !failure_.empty() || sources_.empty(); });
  const bool complete = complete_;
  const bool empty = sources_.empty();
  lock.unlock();
  gst_element_set_state(pipeline_.get(), GST_STATE_NULL);
  if (empty) g_remove(location_.c_str());
  return complete;
}

std::string ClipFile::failure() {
  const std::scoped_lock lock(outcome_mutex_);
  return failure_;
}

}  // namespace cammeta::gate
