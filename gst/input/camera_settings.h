// SPDX-License-Identifier: LGPL-2.1-or-later
// What a user says about a camera.
#pragma once

#include <gst/gst.h>
#include <gst/rtsp/rtsp.h>

#include <string>

#include "input/location.h"

namespace cammeta {

struct CameraSettings {
  std::string uri;
  // For the parts of the login that the URI does not give. The password comes before its file.
  std::string user;
  std::string password;
  std::string password_file;
  std::string tls_fingerprint;

  // The name in the User-Agent header.
  std::string program = "cammeta";
  GstRTSPLowerTrans protocols = static_cast<GstRTSPLowerTrans>(
      GST_RTSP_LOWER_TRANS_UDP | GST_RTSP_LOWER_TRANS_UDP_MCAST | GST_RTSP_LOWER_TRANS_TCP);
  guint latency_ms = 200;
  // 0 waits for ever.
  GstClockTime timeout = 5 * GST_SECOND;
};

// Where to connect and how to log in, with the password's file read.
struct CameraAddress {
  explicit CameraAddress(const CameraSettings& settings);

  // Differs for any other address, login or certificate. It holds the password.
  std::string key() const;

  Location location;
  // In lower-case hexadecimal, or empty.
  std::string tls_fingerprint;
  // A sentence that says why the settings cannot be used, or nothing.
  std::string problem;
};

}  // namespace cammeta
