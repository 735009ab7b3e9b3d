// SPDX-License-Identifier: LGPL-2.1-or-later
// cammetasrc connects to any camera, or opens a file, and gives parsed frames with their records.
// It connects again after an outage, of which downstream sees only a gap.
//
//   gst-launch-1.0 cammetasrc uri=rtsp://user:password@camera/stream ! decodebin !
//       cammetaoverlay ! videoconvert ! autovideosink
//
// A frame passes through these parts. A camera gets a new Receiver for each connection.
//
//   camera:  Receiver -> LiveFeed -> MergedRecords -> OutputPad's queue -> pad
//   file:    Receiver -> OutputPad's queue -> MergedRecords -> pad

#include "elements/src/src.h"

#include <atomic>
#include <chrono>
#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "elements/src/file_input.h"
#include "elements/src/live_input.h"
#include "elements/src/merged_records.h"
#include "elements/src/track_roster.h"
#include "input/audio_choice.h"
#include "support/element.h"
#include "support/pad_probe.h"
#include "support/stock_elements.h"
#include "vendors/vendors.h"

namespace cammeta {
namespace {

GstDebugCategory* debug_category;
guint source_setup_signal;

constexpr std::string_view scheme_prefix = "cammeta+";
constexpr const char* video_caps_text =
    "video/x-h264, alignment = au; video/x-h265, alignment = au; "
    "video/mpeg, mpegversion = 4, systemstream = false; video/x-divx; image/jpeg; video/x-h263";

constexpr std::chrono::seconds patience_with_audio(1);

constexpr auto ready_property = static_cast<GParamFlags>(
    G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS | static_cast<int>(GST_PARAM_MUTABLE_READY));

struct SourceOptions {
  std::string uri;
  std::string user;
  std::string password;
  GstRTSPLowerTrans protocols = ClientSettings{}.protocols;
  guint latency_ms = ClientSettings{}.latency_ms;
  GstClockTime timeout = ClientSettings{}.timeout;
  bool reconnect = true;
  GstClockTime metadata_latency = 0;
};

bool has_scheme_prefix(const std::string& uri) {
  return g_ascii_strncasecmp(uri.c_str(), scheme_prefix.data(), scheme_prefix.size()) == 0;
}

Location location_of(const std::string& uri) {
  return Location(uri.substr(has_scheme_prefix(uri) ? scheme_prefix.size() : 0));
}

class CameraSource : public ElementState<GstBin, GstBinClass, gst_bin_get_type> {
 public:
  static constexpr const char* type_name = "GstCamMetaSrc";

  static ElementDescription describe();
  static void set_up_class(GstBinClass* bin_class);
  static void add_interfaces(GType type);

  explicit CameraSource(GstElement* element);

  GstStateChangeReturn change_state(GstStateChange transition);

 private:
  bool start();
  void stop();
  std::shared_ptr<SourceInput> make_input(const SourceOptions& options, Location location);
  std::shared_ptr<SourceInput> input() const { return input_.get(); }

  void handle_message(GstMessage* message);
  gboolean send_event(GstEvent* event);
  void set_bus(GstBus* bus);
  gboolean set_uri(const gchar* uri, GError** error);
  gchar* get_uri();

  void merge_records(GstPadProbeInfo* info);
  GstPadProbeReturn on_video_leaving();
  void announce_pads();
  StructurePtr stats() const;

  Guarded<SourceOptions> options_;
  Settings settings_;
  Counter connections_;
  DamageTally damage_;
  const Notices notices_;
  MergedRecords records_;
  GstElement* receivers_;
  OutputPad video_;
  OutputPad audio_;
  Guarded<std::shared_ptr<SourceInput>> input_;
  // Kept because a query from downstream may still be running in it.
  std::shared_ptr<SourceInput> stopped_input_;

  std::atomic<bool> is_live_ = false;
  bool is_in_player_ = false;
  TrackRoster roster_;
  bool awaits_first_frame_ = true;
  std::atomic<bool> has_announced_pads_ = false;
};

ElementDescription CameraSource::describe() {
  const auto property = properties_in<&CameraSource::options_>();
  std::vector<Property> properties = {
      property({"uri", "URI",
                "The camera or the file: rtsp://, rtspt://, rtsps://, http://, https:// or file://",
                ready_property},
               &SourceOptions::uri),
      property({"user-id", "User name", "The user name, unless the URI has one", ready_property},
               &SourceOptions::user),
      property({"user-pw", "Password", "The password, unless the URI has one", ready_property},
               &SourceOptions::password),
      property({"protocols", "Protocols", "The transports that RTSP may use", ready_property},
               &SourceOptions::protocols, GST_TYPE_RTSP_LOWER_TRANS),
      property({"latency", "Latency", "How many milliseconds a late packet is waited for",
                ready_property},
               &SourceOptions::latency_ms),
      property({"timeout", "Timeout",
                "A camera that sends no frame for this many nanoseconds is offline (0 = never)",
                ready_property},
               &SourceOptions::timeout),
      property({"reconnect", "Reconnect",
                "Connect again after an outage, instead of ending with EOS or an error"},
               &SourceOptions::reconnect),
      property({"metadata-latency", "Metadata latency",
                "For how many nanoseconds a frame may wait for its objects from the ONVIF "
                "metadata track (0 = the video is never held)",
                ready_property},
               &SourceOptions::metadata_latency),
  };
  for (Property& shared : Settings::properties<&CameraSource::settings_>(all_vendors())) {
    if (std::string_view(shared.spec->name) == "stats") {
      shared.get = [](GObject* object, GValue* value) {
        g_value_take_boxed(value, state_of<CameraSource>(object).stats().release());
      };
    }
    properties.push_back(std::move(shared));
  }
  return {
      .name = "cammetasrc",
      .long_name = "Camera source",
      .classification = "Source/Network/Video",
      .description = "Gives the frames of any camera with their metadata, and outlives its outages",
      .debug_category = &debug_category,
      // uridecodebin looks only at the first template to see whether pads may be added.
      .pads = {{"audio", GST_PAD_SRC, GST_PAD_SOMETIMES, audio_caps_text},
               {"video", GST_PAD_SRC, GST_PAD_ALWAYS, video_caps_text}},
      .properties = std::move(properties)};
}

void CameraSource::set_up_class(GstBinClass* bin_class) {
  bin_class->handle_message = [](GstBin* bin, GstMessage* message) {
    // The constructor links elements, which post messages before the state is there.
    if (!reinterpret_cast<InstanceStruct*>(bin)->state) return gst_message_unref(message);
    state_of<CameraSource>(bin).handle_message(message);
  };
  GST_ELEMENT_CLASS(bin_class)->send_event = virtual_function<&CameraSource::send_event>;
  GST_ELEMENT_CLASS(bin_class)->set_bus = virtual_function<&CameraSource::set_bus>;
  // Emitted with the rtspsrc, souphttpsrc or filesrc before it starts, once for each attempt.
  source_setup_signal =
      g_signal_new("source-setup", G_TYPE_FROM_CLASS(bin_class), G_SIGNAL_RUN_LAST, 0, nullptr,
                   nullptr, nullptr, G_TYPE_NONE, 1, GST_TYPE_ELEMENT);
}

void CameraSource::add_interfaces(GType type) {
  const auto init = [](gpointer interface, gpointer /*data*/) {
    static const gchar* const schemes[] = {
        "cammeta+rtsp",   "cammeta+rtspt", "cammeta+rtspu", "cammeta+rtsph", "cammeta+rtsps",
        "cammeta+rtspst", "cammeta+http",  "cammeta+https", "cammeta+file",  nullptr};
    auto* handler = static_cast<GstURIHandlerInterface*>(interface);
    handler->get_type = [](GType /*type*/) { return GST_URI_SRC; };
    handler->get_protocols = [](GType /*type*/) -> const gchar* const* { return schemes; };
    handler->get_uri = virtual_function<&CameraSource::get_uri>;
    handler->set_uri = virtual_function<&CameraSource::set_uri>;
  };
  const GInterfaceInfo info = {init, nullptr, nullptr};
  g_type_add_interface_static(type, GST_TYPE_URI_HANDLER, &info);
}

CameraSource::CameraSource(GstElement* element)
    : ElementState(element),
      notices_(element, debug_category),
      records_(notices_, settings_),
      receivers_(gst_bin_new("receivers")),
      video_(element, "video", [this] { announce_pads(); }),
      audio_(element, "audio", [this] {
        roster_.note_audio_pad();
        announce_pads();
      }) {
  // The elements inside come and go, and the pipeline must not notice.
  gst_bin_set_suppressed_flags(
      instance(), static_cast<GstElementFlags>(GST_ELEMENT_FLAG_SOURCE | GST_ELEMENT_FLAG_SINK |
                                               GST_ELEMENT_FLAG_PROVIDE_CLOCK |
                                               GST_ELEMENT_FLAG_REQUIRE_CLOCK));
  GST_OBJECT_FLAG_SET(element, GST_ELEMENT_FLAG_SOURCE);
  gst_element_set_locked_state(receivers_, TRUE);
  gst_bin_add(instance(), receivers_);
  video_.expose();

  // A camera's records are merged ahead of the queue, so that a slow consumer does not delay their
  // messages. A file's are merged behind it, or the messages would run far ahead of the video.
  const auto stream = GST_PAD_PROBE_TYPE_BUFFER | GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM |
                      GST_PAD_PROBE_TYPE_EVENT_FLUSH;
  add_probe(video_.input(), stream, [this](GstPad* /*pad*/, GstPadProbeInfo* info) {
    if (is_live_) merge_records(info);
    return GST_PAD_PROBE_OK;
  });
  add_probe(video_.output(), stream, [this](GstPad* /*pad*/, GstPadProbeInfo* info) {
    if (!is_live_) merge_records(info);
    return (info->type & GST_PAD_PROBE_TYPE_BUFFER) != 0 ? on_video_leaving() : GST_PAD_PROBE_OK;
  });
  add_probe(audio_.output(), GST_PAD_PROBE_TYPE_BUFFER, [this](GstPad*, GstPadProbeInfo*) {
    return gst_pad_is_linked(audio_.pad()) ? GST_PAD_PROBE_OK : GST_PAD_PROBE_DROP;
  });
}

void CameraSource::merge_records(GstPadProbeInfo* info) {
  if ((info->type & GST_PAD_PROBE_TYPE_BUFFER) != 0) {
    info->data = records_.publish(BufferPtr(GST_BUFFER(info->data))).release();
  } else if (GST_EVENT_IS_SERIALIZED(info->data)) {
    records_.handle_event(GST_EVENT(info->data));
  }
}

GstPadProbeReturn CameraSource::on_video_leaving() {
  // A muxer takes no new pad once it has had a frame, so the sound must be linked first.
  if (std::exchange(awaits_first_frame_, false) && !is_in_player_ && audio_.is_awaited()) {
    roster_.wait_until_complete(patience_with_audio);
  }
  // A program that only listens to the bus need not link anything. But a file with no sink would
  // never be seen to end, so there the usual error stands.
  const bool drops =
      !gst_pad_is_linked(video_.pad()) && (is_live_ || gst_pad_is_linked(audio_.pad()));
  return drops ? GST_PAD_PROBE_DROP : GST_PAD_PROBE_OK;
}

GstStateChangeReturn CameraSource::change_state(GstStateChange transition) {
  if (transition == GST_STATE_CHANGE_PAUSED_TO_READY) stop();
  GstStateChangeReturn result = change_parent_state(transition);
  if (result == GST_STATE_CHANGE_FAILURE) return result;

  if (transition == GST_STATE_CHANGE_READY_TO_PAUSED && !start()) {
    stop();
    change_parent_state(GST_STATE_CHANGE_PAUSED_TO_READY);
    return GST_STATE_CHANGE_FAILURE;
  }
  const GstState next = GST_STATE_TRANSITION_NEXT(transition);
  if (!is_live_ || next < GST_STATE_PAUSED) return GST_STATE_CHANGE_SUCCESS;
  if (GST_STATE_TRANSITION_CURRENT(transition) != next) {
    input()->set_playing(next == GST_STATE_PLAYING);
  }
  return next == GST_STATE_PAUSED ? GST_STATE_CHANGE_NO_PREROLL : GST_STATE_CHANGE_SUCCESS;
}

bool CameraSource::start() {
  const SourceOptions options = options_.get();
  if (options.uri.empty()) {
    GST_ELEMENT_ERROR(element(), RESOURCE, NOT_FOUND, ("Set the uri property."), (nullptr));
    return false;
  }
  Location location = location_of(options.uri);
  if (location.kind() == Location::Kind::unsupported) {
    GST_ELEMENT_ERROR(element(), RESOURCE, NOT_FOUND,
                      ("This kind of URI is not supported. Use rtsp://, rtspt://, rtsps://, "
                       "http://, https:// or file://."),
                      (nullptr));
    return false;
  }
  is_live_ = location.is_network();
  roster_.reset();
  awaits_first_frame_ = true;
  has_announced_pads_ = false;
  connections_.reset();
  damage_.reset();
  records_.start();
  video_.open();
  audio_.open();
  video_.start();
  const std::shared_ptr<SourceInput> made = make_input(options, std::move(location));
  input_.change([&](auto& current) { current = made; });
  return made->start();
}

std::shared_ptr<SourceInput> CameraSource::make_input(const SourceOptions& options,
                                                      Location location) {
  InputContext context{
      .receiving = {notices_, GST_BIN(receivers_), damage_, options.metadata_latency},
      .video = video_,
      .audio = audio_,
      .set_up_source =
          [this](GstElement* source) { g_signal_emit(element(), source_setup_signal, 0, source); },
      .on_all_tracks =
          [this](bool has_audio) {
            roster_.expect_audio(has_audio);
            announce_pads();
          }};
  if (!is_live_) return std::make_shared<FileInput>(std::move(context), std::move(location));

  location.set_default_login(options.user, options.password);
  const ClientSettings client{
      .protocols = options.protocols, .latency_ms = options.latency_ms, .timeout = options.timeout};
  const auto reconnects = [this] { return options_.get().reconnect; };
  return std::make_shared<LiveInput>(std::move(context), std::move(location), client, reconnects,
                                     settings_, connections_);
}

void CameraSource::stop() {
  roster_.close();
  video_.close();
  audio_.close();
  if (const std::shared_ptr<SourceInput> running = input()) {
    running->stop();
    input_.change([](auto& current) { current.reset(); });
    stopped_input_ = running;
  }
  records_.stop();
  audio_.hide();
  if (is_in_player_) video_.hide();
}

// A camera may have sound the next time that it connects, so only a player, which starts nothing
// until it knows its pads, is told that no more will come.
void CameraSource::announce_pads() {
  if (is_live_ && !is_in_player_) return;
  if (video_.is_exposed() && roster_.wait_until_complete() && !has_announced_pads_.exchange(true)) {
    gst_element_no_more_pads(element());
  }
}

// This is the first call that an element gets once it has a parent.
void CameraSource::set_bus(GstBus* bus) {
  GST_ELEMENT_CLASS(parent_class())->set_bus(element(), bus);
  if (!bus || !misses_pads_added_later(GST_OBJECT_PARENT(element()))) return;
  is_in_player_ = true;
  video_.hide();
}

void CameraSource::handle_message(GstMessage* message) {
  using Verdict = SourceInput::Verdict;
  const std::shared_ptr<SourceInput> running = input();
  const Verdict verdict = running ? running->judge(message) : Verdict::pass_on;
  if (verdict == Verdict::pass_on) return parent_class()->handle_message(instance(), message);

  const MessagePtr owner(message);
  if (verdict == Verdict::drop) return;
  // The publisher advises on a camera without metadata itself, unless RTCP has given it records.
  if (verdict == Verdict::post_as_advice && !records_.take_need_for_advice()) return;
  const GstStructure* content = gst_message_get_structure(message);
  gst_element_post_message(element(),
                           gst_message_new_custom(GST_MESSAGE_TYPE(message), GST_OBJECT(element()),
                                                  content ? gst_structure_copy(content) : nullptr));
}

gboolean CameraSource::send_event(GstEvent* event) {
  const std::shared_ptr<SourceInput> running = input();
  if (!running || GST_EVENT_TYPE(event) != GST_EVENT_EOS) {
    return GST_ELEMENT_CLASS(parent_class())->send_event(element(), event);
  }
  running->end_stream(EventPtr(event));
  return TRUE;
}

gboolean CameraSource::set_uri(const gchar* uri, GError** error) {
  if (input()) {
    g_set_error_literal(error, GST_URI_ERROR, GST_URI_ERROR_BAD_STATE,
                        "The URI can be changed only in the NULL or READY state.");
    return FALSE;
  }
  options_.change([&](SourceOptions& options) { options.uri = uri; });
  return TRUE;
}

gchar* CameraSource::get_uri() {
  const std::string uri = options_.get().uri;
  if (!gst_uri_is_valid(uri.c_str())) return nullptr;
  return g_strconcat(has_scheme_prefix(uri) ? "" : scheme_prefix.data(), uri.c_str(), nullptr);
}

StructurePtr CameraSource::stats() const {
  StructurePtr stats = settings_.stats_structure();
  gst_structure_set(stats.get(), "damaged", G_TYPE_UINT64, damage_.total(), "connections",
                    G_TYPE_UINT64, connections_.value(), nullptr);
  return stats;
}

}  // namespace
}  // namespace cammeta

// playbin takes only a source that has a rank. No other element handles these schemes.
GST_ELEMENT_REGISTER_DEFINE(cammetasrc, "cammetasrc", GST_RANK_PRIMARY,
                            cammeta::element_type<cammeta::CameraSource>());
