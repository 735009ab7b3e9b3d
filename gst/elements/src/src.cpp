// SPDX-License-Identifier: LGPL-2.1-or-later
// cammetasrc connects to any camera, or opens a file, and gives parsed frames with their records.
// It connects again after an outage, of which downstream sees only a gap.
//
//   gst-launch-1.0 cammetasrc uri=onvif://user:password@camera ! decodebin3 !
//       cammetaoverlay ! videoconvert ! autovideosink
//
// A frame passes through these parts:
//
//   camera:  LiveCamera -> LiveOutput -> OutputPad's queue -> pad
//   file:    Receiver -> OutputPad's queue -> FrameRecords -> pad

#include "elements/src/src.h"

#include <atomic>
#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "elements/src/audio_pad_wait.h"
#include "elements/src/damage_tally.h"
#include "elements/src/file_input.h"
#include "elements/src/live_input.h"
#include "input/audio_choice.h"
#include "input/connection.h"
#include "support/element.h"
#include "support/late_sound.h"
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

constexpr auto ready_property = static_cast<GParamFlags>(
    G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS | static_cast<int>(GST_PARAM_MUTABLE_READY));

struct SourceOptions {
  std::string uri;
  std::string user;
  std::string password;
  std::string password_file;
  std::string tls_fingerprint;
  GstRTSPLowerTrans protocols = CameraSettings{}.protocols;
  guint latency_ms = CameraSettings{}.latency_ms;
  GstClockTime timeout = CameraSettings{}.timeout;
  bool reconnect = true;
  GstClockTime metadata_latency = 0;
};

bool has_scheme_prefix(const std::string& uri) {
  return g_ascii_strncasecmp(uri.c_str(), scheme_prefix.data(), scheme_prefix.size()) == 0;
}

std::string without_scheme_prefix(const std::string& uri) {
  return uri.substr(has_scheme_prefix(uri) ? scheme_prefix.size() : 0);
}

// What a property that holds a password is read back as. Graphs and notifications show properties.
std::string masked_uri(const std::string& uri) {
  const std::string plain = without_scheme_prefix(uri);
  return uri.substr(0, uri.size() - plain.size()) + Location(plain).masked();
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
  CameraSettings camera_settings() const;
  void follow_settings();
  void set_up_reader(GstElement* reader, bool reads_sound);

  void handle_message(GstMessage* message);
  gboolean send_event(GstEvent* event);
  void set_bus(GstBus* bus);
  gboolean set_uri(const gchar* uri, GError** error);
  gchar* get_uri();

  GstPadProbeReturn on_video_leaving();
  void announce_pads();
  StructurePtr stats() const;

  Guarded<SourceOptions> options_;
  Settings settings_;
  Counter connections_;
  DamageTally damage_;
  const Notices notices_;
  GstElement* file_receivers_;
  OutputPad video_;
  OutputPad audio_;
  LiveOutput live_video_{LiveOutput::Track::video, video_};
  LiveOutput live_audio_{LiveOutput::Track::audio, audio_};
  Guarded<std::shared_ptr<SourceInput>> input_;

  std::atomic<bool> is_live_ = false;
  bool is_in_player_ = false;
  AudioPadWait audio_wait_;
  bool awaits_first_frame_ = true;
  std::atomic<bool> has_announced_pads_ = false;
};

ElementDescription CameraSource::describe() {
  const auto property = properties_in<&CameraSource::options_>();
  const auto login_property = [&](const PropertyText& text, std::string SourceOptions::*member,
                                  std::string (*show)(const std::string&) = nullptr) {
    Property row = property(text, member).then([](GObject* object) {
      state_of<CameraSource>(object).follow_settings();
    });
    if (!show) return row;
    row.get = [=](GObject* object, GValue* value) {
      const std::string given = state_of<CameraSource>(object).options_.get().*member;
      g_value_set_string(value, given.empty() ? nullptr : show(given).c_str());
    };
    return row;
  };
  std::vector<Property> properties = {
      login_property(
          {"uri", "URI",
           "The camera or the file: onvif://, rtsp://, http://, their forms with TLS, or file://"},
          &SourceOptions::uri, masked_uri),
      login_property({"user-id", "User name", "The user name, unless the URI has one"},
                     &SourceOptions::user),
      login_property(
          {"user-pw", "Password", "The password, unless the URI has one. It reads back as ***"},
          &SourceOptions::password,
          [](const std::string& /*password*/) { return std::string("***"); }),
      login_property({"password-file", "Password file",
                      "A file whose first line is the password, unless the URI or user-pw has one"},
                     &SourceOptions::password_file),
      login_property(
          {"tls-fingerprint", "TLS fingerprint", "The SHA-256 of a certificate to trust"},
          &SourceOptions::tls_fingerprint),
      {g_param_spec_boolean("online", "Online", "Whether the camera's frames are arriving", FALSE,
                            read_only_property),
       nullptr,
       [](GObject* object, GValue* value) {
         const std::shared_ptr<SourceInput> running = state_of<CameraSource>(object).input();
         g_value_set_boolean(value, running && running->is_online());
       }},
      property({"protocols", "Protocols", "The transports that RTSP may use. TCP is tried first",
                ready_property},
               &SourceOptions::protocols, GST_TYPE_RTSP_LOWER_TRANS),
      property(
          {"latency", "Latency",
           "How many milliseconds a late packet is waited for over UDP, and a live view allows for",
           ready_property},
          &SourceOptions::latency_ms),
      property({"timeout", "Timeout",
                "A camera that sends no frame for this many nanoseconds is offline, unless its "
                "frame rate is that low (0 = never)",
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
    static const gchar* const schemes[] = {"cammeta+rtsp",  "cammeta+rtspt",  "cammeta+rtspu",
                                           "cammeta+rtsph", "cammeta+rtsps",  "cammeta+rtspst",
                                           "cammeta+http",  "cammeta+https",  "cammeta+file",
                                           "cammeta+onvif", "cammeta+onvifs", nullptr};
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
      file_receivers_(gst_bin_new("receivers")),
      video_(element, "video", [this] { announce_pads(); }),
      audio_(element, "audio", [this] {
        audio_wait_.note_audio_pad();
        announce_pads();
      }) {
  // The elements inside come and go, and the pipeline must not notice.
  gst_bin_set_suppressed_flags(
      instance(), static_cast<GstElementFlags>(GST_ELEMENT_FLAG_SOURCE | GST_ELEMENT_FLAG_SINK |
                                               GST_ELEMENT_FLAG_PROVIDE_CLOCK |
                                               GST_ELEMENT_FLAG_REQUIRE_CLOCK));
  GST_OBJECT_FLAG_SET(element, GST_ELEMENT_FLAG_SOURCE);
  gst_element_set_locked_state(file_receivers_, TRUE);
  gst_bin_add(instance(), file_receivers_);
  video_.expose();

  add_probe(video_.leaving(), GST_PAD_PROBE_TYPE_BUFFER,
            [this](GstPad*, GstPadProbeInfo*) { return on_video_leaving(); });
  add_probe(audio_.output(), GST_PAD_PROBE_TYPE_BUFFER, [this](GstPad*, GstPadProbeInfo*) {
    return gst_pad_is_linked(audio_.pad()) ? GST_PAD_PROBE_OK : GST_PAD_PROBE_DROP;
  });
}

GstPadProbeReturn CameraSource::on_video_leaving() {
  // A muxer takes no new pad once it has had a frame, so the sound must be linked first.
  if (std::exchange(awaits_first_frame_, false) && !is_in_player_ && audio_.is_awaited()) {
    audio_wait_.wait_until_complete(longest_wait_for_first_sound);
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
  Location location(without_scheme_prefix(options.uri));
  if (location.kind() == Location::Kind::unsupported) {
    GST_ELEMENT_ERROR(element(), RESOURCE, NOT_FOUND, ("%s", unsupported_uri_text), (nullptr));
    return false;
  }
  is_live_ = location.is_network();
  audio_wait_.reset();
  awaits_first_frame_ = true;
  has_announced_pads_ = false;
  connections_.reset();
  damage_.reset();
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
      .notices = notices_,
      .settings = settings_,
      .receiving = {.metadata_latency = options.metadata_latency,
                    .set_up_reader = std::bind_front(&CameraSource::set_up_reader, this)},
      .video = video_,
      .audio = audio_,
      .set_up_source =
          [this](GstElement* source) { g_signal_emit(element(), source_setup_signal, 0, source); },
      .on_all_tracks =
          [this](bool has_audio) {
            audio_wait_.expect_audio(has_audio);
            announce_pads();
          },
      .on_readers_stopped = [this] { damage_.retire_readers(); }};
  if (!is_live_) {
    return std::make_shared<FileInput>(std::move(context), std::move(location),
                                       GST_BIN(file_receivers_));
  }
  return std::make_shared<LiveInput>(
      std::move(context),
      LiveContext{live_video_, live_audio_, connections_, [this] { return camera_settings(); },
                  [this] { return options_.get().reconnect; }, is_in_player_});
}

CameraSettings CameraSource::camera_settings() const {
  const SourceOptions options = options_.get();
  return {.uri = without_scheme_prefix(options.uri),
          .user = options.user,
          .password = options.password,
          .password_file = options.password_file,
          .tls_fingerprint = options.tls_fingerprint,
          .protocols = options.protocols,
          .latency_ms = options.latency_ms,
          .timeout = options.timeout};
}

void CameraSource::follow_settings() {
  if (const std::shared_ptr<SourceInput> running = input()) running->follow_settings();
}

// The video's records are completed as they are published. Those in the sound are only attached.
void CameraSource::set_up_reader(GstElement* reader, bool reads_sound) {
  damage_.add_reader(reader);
  if (!reads_sound) return;
  const Options options = settings_.options.get();
  g_object_set(reader, "camera-id", options.camera_id.c_str(), "timezone", options.timezone.c_str(),
               "text-encoding", options.text_encoding.c_str(), nullptr);
}

void CameraSource::stop() {
  audio_wait_.close();
  video_.close();
  audio_.close();
  if (const std::shared_ptr<SourceInput> running = input()) {
    running->stop();
    const bool was_online = running->is_online();
    input_.change([](auto& current) { current.reset(); });
    if (was_online) g_object_notify(G_OBJECT(element()), "online");
  }
  audio_.hide();
  if (is_in_player_) video_.hide();
}

// A camera may have sound the next time that it connects, so only a player, which starts nothing
// until it knows its pads, is told that no more will come.
void CameraSource::announce_pads() {
  if (is_live_ && !is_in_player_) return;
  if (video_.is_exposed() && audio_wait_.wait_until_complete() &&
      !has_announced_pads_.exchange(true)) {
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
  const GstMessageType type = GST_MESSAGE_TYPE(message);
  if (!comes_from_cammeta(message) || (type != GST_MESSAGE_WARNING && type != GST_MESSAGE_INFO)) {
    return parent_class()->handle_message(instance(), message);
  }
  // A reader's info is about a file without metadata, which FrameRecords notices for all of them.
  const MessagePtr owner(message);
  if (type == GST_MESSAGE_WARNING) post_as_own(element(), message);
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
  const std::string uri = masked_uri(options_.get().uri);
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
