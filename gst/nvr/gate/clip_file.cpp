#include "nvr/gate/clip_file.h"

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

  GstElement* muxer = add("mp4mux");
  GstElement* sink = add("filesink");
  for (const std::string& name : tracks) {
    GstElement* source = add("appsrc");
    tracks_[name].source = GST_APP_SRC(source);
    if (!failure_.empty()) continue;
    g_object_set(source, "format", GST_FORMAT_TIME, "handle-segment-change", TRUE, "block", TRUE,
                 "max-bytes", max_queued_bytes, nullptr);
    gst_element_link_pads(source, "src", muxer, name == "video" ? "video_%u" : "audio_%u");
  }
  if (!failure_.empty()) return;
  g_object_set(sink, "location", location_.c_str(), "async", FALSE, "sync", FALSE, nullptr);
  gst_element_link(muxer, sink);
  gst_element_set_state(pipeline_.get(), GST_STATE_PLAYING);
}

ClipFile::~ClipFile() { gst_element_set_state(pipeline_.get(), GST_STATE_NULL); }

GstElement* ClipFile::add(const char* factory) {
  GstElement* element = gst_element_factory_make(factory, nullptr);
  if (element) {
    gst_bin_add(GST_BIN(pipeline_.get()), element);
  } else {
    failure_ = std::string("the element ") + factory + " is not installed";
  }
  return element;
}

void ClipFile::note(GstMessage* message) {
  const std::scoped_lock lock(mutex_);
  if (GST_MESSAGE_TYPE(message) == GST_MESSAGE_EOS) complete_ = true;
  if (GST_MESSAGE_TYPE(message) == GST_MESSAGE_ERROR && failure_.empty()) {
    GError* error = nullptr;
    gchar* debug = nullptr;
    gst_message_parse_error(message, &error, &debug);
    const StringPtr detail(debug);
    failure_ = std::string(ErrorPtr(error)->message) + '\n' + (debug ? debug : "");
    // Wakes the writers.
    for (const auto& [name, track] : tracks_) gst_app_src_end_of_stream(track.source);
  }
  changed_.notify_all();
}

GstAppSrc* ClipFile::open_source(const std::string& track) {
  const std::scoped_lock lock(mutex_);
  const auto found = tracks_.find(track);
  if (found == tracks_.end() || found->second.ended || !failure_.empty()) return nullptr;
  return found->second.source;
}

bool ClipFile::write(const std::string& track, GstSample* sample) {
  if (GstAppSrc* source = open_source(track)) gst_app_src_push_sample(source, sample);
  return failure().empty();
}

bool ClipFile::end_track(const std::string& track) {
  const std::scoped_lock lock(mutex_);
  const auto found = tracks_.find(track);
  if (found == tracks_.end() || std::exchange(found->second.ended, true)) return false;
  if (failure_.empty()) gst_app_src_end_of_stream(found->second.source);
  return std::ranges::all_of(tracks_, [](const auto& other) { return other.second.ended; });
}

bool ClipFile::finish() {
  std::unique_lock lock(mutex_);
  changed_.wait(lock, [&] { return complete_ || !failure_.empty(); });
  lock.unlock();
  gst_element_set_state(pipeline_.get(), GST_STATE_NULL);
  return failure().empty();
}

std::string ClipFile::failure() {
  const std::scoped_lock lock(mutex_);
  return failure_;
}

}  // namespace cammeta::gate
