// SPDX-License-Identifier: LGPL-2.1-or-later
// The URI or path of an input, with its passwords set apart so that no message shows them.
#pragma once

#include <string>
#include <vector>

namespace cammeta {

class Location {
 public:
  enum class Kind { file, pipe, rtsp, http, onvif, unsupported };

  explicit Location(const std::string& argument);

  Kind kind() const { return kind_; }
  bool is_network() const {
    return kind_ == Kind::rtsp || kind_ == Kind::http || kind_ == Kind::onvif;
  }
  bool is_live() const { return is_network() || kind_ == Kind::pipe; }

  // The name to show, which holds no user name or password.
  const std::string& name() const { return name_; }
  // What to open: a path, or a URI without the user and the password.
  const std::string& target() const { return target_; }
  const std::string& user() const { return user_; }
  const std::string& password() const { return password_; }
  bool has_login() const { return !user_.empty() || !password_.empty(); }
  // For the parts of the login that the URI does not give.
  void set_default_login(const std::string& user, const std::string& password);

  // The URI as it was given, but with *** for each password.
  std::string masked() const;
  // Whether it is no file, but looks like a camera's host name or IP address.
  bool is_bare_host() const;
  // A sentence that offers the onvif:// address of the same host.
  std::string suggest_onvif() const;

  // Masks the passwords in text that others wrote, which may quote the URI or echo a password.
  std::string scrub(std::string text) const;

 private:
  void take_path(const std::string& path);
  void take_uri(const std::string& scheme, std::string_view rest);

  Kind kind_ = Kind::unsupported;
  std::string name_;
  std::string target_;
  std::string user_;
  std::string password_;
  std::vector<std::string> secrets_;
};

// What to say about a Location of Kind::unsupported.
inline constexpr const char* unsupported_uri_text =
    "This kind of URI is not supported. Use onvif://, rtsp://, http:// or a file.";

// Hides whatever looks like a password, in text that may quote a mistyped URI.
std::string hide_passwords(const std::string& text);

}  // namespace cammeta
