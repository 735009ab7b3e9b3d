// SPDX-License-Identifier: LGPL-2.1-or-later
// The conversation with a camera in one protocol: how to set up the source element, and what its
// messages mean. A client lasts through many attempts, and remembers what they have shown.
#pragma once

#include <gio/gio.h>
#include <gst/gst.h>

#include <memory>
#include <optional>
#include <string>

#include "input/attempt.h"
#include "input/camera_settings.h"
#include "input/receiver.h"
#include "meta/silence_hint.h"
#include "support/notices.h"

namespace cammeta {

// These last from Client::begin() until Client::end().
struct AttemptParts {
  Attempt& attempt;
  Receiver& receiver;
  Receiver::Consumer& consumer;
};

// One thread calls all of these, but for handle() and origin().
class Client {
 public:
  virtual ~Client() = default;

  // Does what must precede an attempt, which may wait for the network. Returns why none can be
  // made.
  virtual std::optional<Disconnection> prepare(GCancellable* /*cancellable*/) {
    return std::nullopt;
  }
  virtual const char* source_factory() const = 0;
  // Sets up a new element of that factory, and gives it to the receiver.
  virtual void begin(GstElement* source, const AttemptParts& parts) = 0;
  // Takes each message of the source, on the thread that posts it.
  virtual void handle(GstMessage* message) = 0;
  // What kind of stream it is, once frames are arriving.
  virtual StreamOrigin origin() const = 0;
  // This is called a few times a second.
  virtual void tick() {}
  // The source is about to be stopped.
  virtual void close() {}
  // The source has stopped. This may wait for the network, to name the cause more exactly.
  virtual Disconnection end(Disconnection outcome, GCancellable* cancellable) = 0;
};

// The text of an error message, and the cause from its debug text.
struct ErrorText {
  explicit ErrorText(GstMessage* error_message);

  ErrorPtr error;
  std::string cause;
};

// The value of a string property, where NULL is empty.
std::string text_property(GstElement* element, const char* name);

// What RTSP and HTTP have in common: redirects, the login, the certificate and the status codes.
class WebClient : public Client {
 protected:
  WebClient(CameraAddress address, CameraSettings settings);

  // Counts a redirect, and fails the attempt if there have been too many.
  bool follow_redirect(const std::string& uri, Attempt& attempt);
  bool has_redirect_loop() const;
  void note_host(const std::string& uri);
  bool may_log_in() const { return may_log_in_; }

  void set_login(GstElement* source) const;
  void check_certificates_of(GstElement* source);
  Disconnection explain_status(guint status) const;
  // Finds out why the camera could not be reached, and forgets the attempt's redirects.
  Disconnection conclude(Disconnection outcome, GCancellable* cancellable);

  const CameraAddress address_;
  const CameraSettings settings_;
  // The address of the next request, after any redirects.
  std::string target_;

 private:
  unsigned redirects_ = 0;
  bool may_log_in_ = true;
  bool accepts_connections_ = false;
  ObjectPtr<GTlsDatabase> certificates_;
};

}  // namespace cammeta
