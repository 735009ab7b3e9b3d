#include "tools/input/graph.h"

#include <algorithm>
#include <chrono>
#include <string_view>

#include "tools/input/tap.h"
#include "tools/stop.h"

namespace cammeta::dump {
namespace {

constexpr std::chrono::milliseconds poll_interval(50);

// Our own elements limit their warnings; a demuxer may have one for every frame.
constexpr unsigned most_foreign_warnings = 10;

struct Package {
  const char* name;
  // Each between blanks.
  std::string_view elements;
};

constexpr Package packages[] = {
    {"libgstreamer1.0-0", " capsfilter fakesink fdsrc filesrc queue typefind "},
    {"gstreamer1.0-plugins-bad", " h263parse h264parse h265parse mpegpsdemux tsdemux "},
    {"gstreamer1.0-plugins-ugly", " asfdemux "},
};

std::string describe_missing(const std::string& factory) {
  const std::string missing = "The GStreamer element " + factory + " is missing. ";
  if (factory.starts_with("cammeta") || factory.starts_with("vivotek")) {
    return missing + "The cammeta plugin is of another version than this program.";
  }
  const char* name = "gstreamer1.0-plugins-good";
  for (const Package& package : packages) {
    if (package.elements.find(' ' + factory + ' ') != std::string_view::npos) name = package.name;
  }
  return missing + "Install it (Debian: " + name + ").";
}

// The debug text starts with a line of source file and object path; the cause follows.
std::string text_of(GstMessage* message, void (*parse)(GstMessage*, GError**, gchar**)) {
  GError* error = nullptr;
  gchar* debug = nullptr;
  parse(message, &error, &debug);
  const StringPtr debug_owner(debug);
  std::string text = ErrorPtr(error)->message;
  const std::string_view details = debug ? debug : "";
  if (const std::size_t end = details.find('\n'); end != std::string_view::npos) {
    text.append(" (").append(details.substr(end + 1)).append(")");
  }
  std::ranges::replace(text, '\n', ' ');
  return text;
}

const char* hint_for(GstMessage* error) {
  const bool is_mp4 = std::string_view(G_OBJECT_TYPE_NAME(error->src)) == "GstQTDemux";
  return is_mp4 ? " An MP4 that was cut short may lack the index without which it cannot be read."
                : "";
}

bool is_ours(GstObject* object) {
  return std::string_view(G_OBJECT_TYPE_NAME(object)).starts_with("GstCamMeta");
}

}  // namespace

Graph::Graph(Journal& journal)
    : journal_(journal), pipeline_(GST_ELEMENT(gst_object_ref_sink(gst_pipeline_new(nullptr)))) {
  const auto on_message = [](GstBus* /*bus*/, GstMessage* message, gpointer self) {
    static_cast<Graph*>(self)->handle(MessagePtr(message).get());
    return GST_BUS_DROP;
  };
  const ObjectPtr<GstBus> bus(gst_element_get_bus(pipeline_.get()));
  gst_bus_set_sync_handler(bus.get(), on_message, this, nullptr);
}

Graph::~Graph() {
  stop();
  pipeline_.reset();
}

GstElement* Graph::add(const char* factory) {
  GstElement* element = gst_element_factory_make(factory, nullptr);
  if (element) return add(element);
  journal_.fail(describe_missing(factory));
  return nullptr;
}

GstElement* Graph::add(GstElement* element) {
  gst_element_set_locked_state(element, TRUE);
  gst_bin_add(GST_BIN(pipeline_.get()), element);
  return element;
}

bool Graph::start(GstPad* from, const std::vector<GstElement*>& chain) {
  if (std::ranges::count(chain, nullptr) > 0) return false;
  for (GstElement* element : chain) {
    if (from) {
      const ObjectPtr<GstPad> sink(gst_element_get_static_pad(element, "sink"));
      gst_pad_link_full(from, sink.get(), GST_PAD_LINK_CHECK_NOTHING);
    }
    from = source_pad_of(element);
  }
  std::for_each(chain.rbegin(), chain.rend(), [](GstElement* element) {
    gst_element_set_locked_state(element, FALSE);
    gst_element_sync_state_with_parent(element);
  });
  return true;
}

void Graph::play() {
  if (gst_element_set_state(pipeline_.get(), GST_STATE_PLAYING) == GST_STATE_CHANGE_FAILURE) {
    journal_.fail("It cannot be opened.");
  }
}

void Graph::run(const std::function<std::optional<unsigned>()>& progress) {
  if (!journal_.has_failed()) play();
  while (!journal_.has_failed() && !stop_requested() && !wait_for_end()) {
    journal_.tick(progress ? progress() : std::nullopt);
  }
}

void Graph::stop() {
  stopping_ = true;
  gst_element_set_state(pipeline_.get(), GST_STATE_NULL);
}

bool Graph::wait_for_end() {
  std::unique_lock lock(mutex_);
  return woken_.wait_for(lock, poll_interval, [this] { return ended_; });
}

void Graph::end() {
  const std::scoped_lock lock(mutex_);
  ended_ = true;
  woken_.notify_all();
}

void Graph::handle(GstMessage* message) {
  if (gst_message_has_name(message, "cammeta")) return note_withdrawn_fields(message);
  // Elements complain of being cut off.
  if (stopping_) return;

  const Location& location = journal_.location();
  switch (GST_MESSAGE_TYPE(message)) {
    case GST_MESSAGE_ERROR:
      journal_.fail(location.scrub(text_of(message, gst_message_parse_error)) + hint_for(message));
      return end();
    case GST_MESSAGE_EOS:
      return end();
    case GST_MESSAGE_WARNING:
      if (is_ours(message->src) || foreign_warnings_++ < most_foreign_warnings) {
        journal_.say(location.scrub(text_of(message, gst_message_parse_warning)));
      }
      return;
    case GST_MESSAGE_INFO:
      // An element has seen ten seconds of stream and no metadata. A file's end will tell.
      if (is_ours(message->src) && location.is_live()) journal_.note_long_silence();
      return;
    default:
      return;
  }
}

GstPad* source_pad_of(GstElement* element) {
  GstPad* pad = gst_element_get_static_pad(element, "src");
  if (pad) gst_object_unref(pad);
  return pad;
}

void on_pad_added(GstElement* element, std::function<void(GstPad*)> handler) {
  using Handler = std::function<void(GstPad*)>;
  const auto call = +[](GstElement* /*element*/, GstPad* pad, gpointer data) {
    (*static_cast<Handler*>(data))(pad);
  };
  const auto release = [](gpointer data, GClosure* /*closure*/) {
    delete static_cast<Handler*>(data);
  };
  g_signal_connect_data(element, "pad-added", G_CALLBACK(call), new Handler(std::move(handler)),
                        release, {});
}

CapsPtr caps_on(GstPad* pad) {
  CapsPtr caps(gst_pad_get_current_caps(pad));
  return caps ? std::move(caps) : CapsPtr(gst_pad_query_caps(pad, nullptr));
}

}  // namespace cammeta::dump
