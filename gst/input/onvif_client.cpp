// SPDX-License-Identifier: LGPL-2.1-or-later

#include "input/onvif_client.h"

#include <optional>
#include <utility>

#include "config.h"
#include "input/onvif/stream_finder.h"
#include "input/rtsp/rtsp_client.h"
#include "support/pads.h"
#include "support/pulled_events.h"

namespace cammeta {

#if HAVE_ONVIF_CLIENT

namespace {

Disconnection as_disconnection(const onvif::Failure& failure, bool has_login) {
  using Kind = Disconnection::Kind;
  if (failure.kind != onvif::Failure::Kind::login_refused) return {Kind::failed, failure.reason};
  return {has_login ? Kind::login_refused : Kind::login_needed, failure.reason};
}

void send_pulled_events(GstElement* combiner, const std::string* document, bool has_failed) {
  GstStructure* content = gst_structure_new_empty(pulled_events_name);
  if (document) {
    gst_structure_set(content, pulled_document_field, G_TYPE_STRING, document->c_str(), nullptr);
  }
  if (has_failed) gst_structure_set(content, pulled_failure_field, G_TYPE_BOOLEAN, TRUE, nullptr);
  gst_pad_send_event(pad_of(combiner, "meta_sink"),
                     gst_event_new_custom(GST_EVENT_CUSTOM_DOWNSTREAM_OOB, content));
}

class OnvifClient final : public Client {
 public:
  OnvifClient(CameraAddress address, CameraSettings settings, const Notices& notices)
      : address_(std::move(address)), settings_(std::move(settings)), notices_(notices) {}

  std::optional<Disconnection> prepare(GCancellable* cancellable) override;
  const char* source_factory() const override { return rtsp_->source_factory(); }
  void begin(GstElement* source, const AttemptParts& parts) override {
    rtsp_->begin(source, parts);
  }
  void handle(GstMessage* message) override { rtsp_->handle(message); }
  StreamOrigin origin() const override { return rtsp_->origin(); }
  void tick() override;
  void close() override {
    subscription_.reset();
    rtsp_->close();
  }
  Disconnection end(Disconnection outcome, GCancellable* cancellable) override;

 private:
  void subscribe(GstElement* combiner);

  const CameraAddress address_;
  const CameraSettings settings_;
  const Notices notices_;
  std::optional<onvif::StreamFinder> finder_;
  onvif::Stream stream_;
  std::optional<RtspClient> rtsp_;
  bool is_between_steps_ = false;
  std::optional<onvif::Subscription> subscription_;
  // It outlasts a connection, so that one failure gives one warning.
  bool has_warned_about_events_ = false;
};

std::optional<Disconnection> OnvifClient::prepare(GCancellable* cancellable) {
  if (is_between_steps_) return rtsp_->prepare(cancellable);
  if (!finder_) {
    const onvif::Result<OnvifTarget> target = onvif_target_of(address_);
    if (!target) return Disconnection{Disconnection::Kind::failed, target.failure().reason};
    finder_.emplace(target->camera, target->profile);
  }
  onvif::Result<onvif::Stream> found = finder_->find(cancellable);
  if (!found) return as_disconnection(found.failure(), address_.location.has_login());

  if (found->uri != stream_.uri || found->events.has_value() != stream_.events.has_value()) {
    CameraAddress stream_address = address_;
    stream_address.location = Location(found->uri);
    stream_address.location.set_default_login(address_.location.user(),
                                              address_.location.password());
    CAMMETA_DEBUG(notices_, "the camera's stream is %s", stream_address.location.name().c_str());
    rtsp_.emplace(
        std::move(stream_address), settings_, notices_,
        found->events ? RtspClient::Origin::onvif_with_events : RtspClient::Origin::onvif);
  }
  stream_ = std::move(*found);
  return rtsp_->prepare(cancellable);
}

void OnvifClient::tick() {
  rtsp_->tick();
  if (GstElement* combiner = rtsp_->combiner(); combiner && stream_.events && !subscription_) {
    subscribe(combiner);
  }
}

void OnvifClient::subscribe(GstElement* combiner) {
  const auto is_failing = std::make_shared<bool>(false);
  const auto on_document = [=, this](const std::string& document) {
    if (!*is_failing && std::exchange(has_warned_about_events_, false)) {
      notices_.inform("The camera's events are back.");
    }
    send_pulled_events(combiner, &document, *is_failing);
  };
  const auto on_failure = [=, this](const std::string& reason) {
    *is_failing = true;
    send_pulled_events(combiner, nullptr, true);
    if (std::exchange(has_warned_about_events_, true)) return;
    notices_.warn(GST_RESOURCE_ERROR_READ,
                  "The camera's events cannot be read. " + address_.location.scrub(reason));
  };
  subscription_.emplace(
      *stream_.events, onvif::EventListener{on_document, on_failure, [=] { *is_failing = false; }});
}

Disconnection OnvifClient::end(Disconnection outcome, GCancellable* cancellable) {
  outcome = rtsp_->end(std::move(outcome), cancellable);
  is_between_steps_ = outcome.kind == Disconnection::Kind::redirected ||
                      outcome.kind == Disconnection::Kind::login_method_changed;
  return outcome;
}

}  // namespace

onvif::Result<OnvifTarget> onvif_target_of(const CameraAddress& address) {
  const auto refuse = [](std::string reason) {
    return onvif::Failure{.reason = std::move(reason)};
  };
  if (!address.problem.empty()) return refuse(address.problem);
  const Location& location = address.location;
  const MiniObjectPtr<GstUri> uri(gst_uri_from_string_escaped(location.target().c_str()));
  const char* host = uri ? gst_uri_get_host(uri.get()) : nullptr;
  if (!host || gst_uri_get_port(uri.get()) > G_MAXUINT16) {
    return refuse("The URI names no valid host and port.");
  }

  const guint port = gst_uri_get_port(uri.get());
  OnvifTarget target{
      {host,
       onvif::ports_to_try(
           port == GST_URI_NO_PORT ? std::nullopt : std::optional<std::uint16_t>(port),
           location.target().starts_with("onvifs:")),
       location.user(), location.password(), address.tls_fingerprint}};
  const Owned<GList, g_list_free> keys(gst_uri_get_query_keys(uri.get()));
  for (const GList* item = keys.get(); item; item = item->next) {
    const auto* key = static_cast<const char*>(item->data);
    const char* value = gst_uri_get_query_value(uri.get(), key);
    if (g_ascii_strcasecmp(key, "profile") != 0 || !value) {
      return refuse("An onvif:// address takes one parameter, as in onvif://HOST?profile=2.");
    }
    const StringPtr plain(g_uri_unescape_string(value, nullptr));
    target.profile = plain ? plain.get() : value;
  }
  return target;
}

std::unique_ptr<Client> make_onvif_client(const CameraAddress& address,
                                          const CameraSettings& settings, const Notices& notices) {
  return std::make_unique<OnvifClient>(address, settings, notices);
}

#else

onvif::Result<OnvifTarget> onvif_target_of(const CameraAddress& address) {
  return onvif::Failure{.reason = address.problem};
}

std::unique_ptr<Client> make_onvif_client(const CameraAddress& /*address*/,
                                          const CameraSettings& /*settings*/,
                                          const Notices& /*notices*/) {
  return nullptr;
}

#endif

}  // namespace cammeta
