// SPDX-License-Identifier: LGPL-2.1-or-later

#include "input/camera_settings.h"

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <string_view>

#include "config.h"
#include "support/owners.h"

namespace cammeta {
namespace {

constexpr std::size_t longest_password = 1024;
constexpr std::size_t sha256_digits = 64;

// Returns what is wrong with the file, or nothing.
std::string read_password(const std::string& path, std::string& password) {
  const std::string file_name = "The password file " + path;
  const Owned<FILE, std::fclose> file(std::fopen(path.c_str(), "re"));
  std::string text(longest_password + 1, '\0');
  if (file) text.resize(std::fread(text.data(), 1, text.size(), file.get()));
  if (!file || std::ferror(file.get()) != 0) {
    return file_name + " cannot be read: " + g_strerror(errno) + ".";
  }
  // Windows' editors put a byte order mark in front, and a carriage return behind.
  if (text.starts_with("\xEF\xBB\xBF")) text.erase(0, 3);
  password = text.substr(0, text.find_first_of("\r\n"));
  if (password.empty()) return file_name + " has nothing on its first line.";
  if (password.size() > longest_password || password.find('\0') != std::string::npos) {
    return file_name + " does not start with a line of UTF-8 text of at most 1024 bytes.";
  }
  return {};
}

// Takes what OpenSSL and browsers show: either case, with colons or blanks, and after a label.
std::string normalize_fingerprint(std::string text) {
  text.erase(0, text.rfind('=') + 1);
  std::ranges::transform(text, text.begin(), g_ascii_tolower);
  if (text.starts_with("sha256:")) text.erase(0, 7);
  std::erase_if(text, [](char c) { return c == ':' || c == '-' || g_ascii_isspace(c); });
  return text;
}

}  // namespace

CameraAddress::CameraAddress(const CameraSettings& settings)
    : location(settings.uri), tls_fingerprint(normalize_fingerprint(settings.tls_fingerprint)) {
  std::string password = settings.password;
  if (password.empty() && location.password().empty() && !settings.password_file.empty()) {
    problem = read_password(settings.password_file, password);
  }
  location.set_default_login(settings.user, password);

  const bool is_sha256 =
      tls_fingerprint.size() == sha256_digits &&
      std::ranges::all_of(tls_fingerprint, [](char c) { return g_ascii_isxdigit(c); });
  if (!settings.tls_fingerprint.empty() && !is_sha256) {
    problem = "The TLS fingerprint must be a SHA-256, which has 64 hexadecimal digits.";
  } else if (problem.empty() && location.user().empty() && !settings.password_file.empty()) {
    problem =
        "There is a password file, but no user name. Put that in the URI, as in "
        "rtsp://admin@HOST/.";
  } else if (location.kind() == Location::Kind::onvif && !HAVE_ONVIF_CLIENT) {
    problem =
        "This build cannot talk to ONVIF cameras. Build it with libcurl and Expat, or use rtsp://.";
  } else if (!location.is_network()) {
    problem = "The URI is not that of a camera.";
  }
}

std::string CameraAddress::key() const {
  return location.target() + '\n' + location.user() + '\n' + location.password() + '\n' +
         tls_fingerprint + '\n' + problem;
}

}  // namespace cammeta
