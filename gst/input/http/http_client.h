// SPDX-License-Identifier: LGPL-2.1-or-later
// A camera that sends its stream as the answer to one HTTP request.
#pragma once

#include <string>

#include "input/client.h"

namespace cammeta {

class HttpClient final : public WebClient {
 public:
  HttpClient(CameraAddress address, CameraSettings settings)
      : WebClient(std::move(address), std::move(settings)) {}

  std::optional<Disconnection> prepare(GCancellable* cancellable) override;
  const char* source_factory() const override { return "souphttpsrc"; }
  void begin(GstElement* source, const AttemptParts& parts) override;
  void handle(GstMessage* message) override;
  StreamOrigin origin() const override { return StreamOrigin::http_camera; }
  void close() override;
  Disconnection end(Disconnection outcome, GCancellable* cancellable) override;

 private:
  void handle_headers(const GstStructure* headers);

  GstElement* source_ = nullptr;
  Attempt* attempt_ = nullptr;
  // The proxy that the attempt goes through, or nothing.
  std::string proxy_;
};

}  // namespace cammeta
