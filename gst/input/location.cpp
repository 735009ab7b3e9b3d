// SPDX-License-Identifier: LGPL-2.1-or-later

#include "input/location.h"

#include <sys/stat.h>

#include "bits/text.h"
#include "support/owners.h"

namespace cammeta {
namespace {

constexpr const char* mask = "***";
constexpr auto npos = std::string_view::npos;

// Cameras take passwords as parameters of the query, and some of the path. A name could be that of
// a password if it contains a word of the first group, ends in one of the second, or is one of the
// third.
constexpr const char* secret_parameter =
    R"((?:(?:pas|pw|psw|psd|secret|token|auth|cred|kennwort|senha|clave|contrase)[\w.%\[\]-]*)"
    R"(|(?:key|sig|signature|pin|hash|digest|session|sessionid|login|account)\d*)"
    R"(|(?<![a-z0-9])(?:p|k|pd|ps|pp|mdp|otp|sid|code)\d*)=\K[^&]+)";

// Hiding a shorter one would garble ordinary words, and so give it away.
constexpr std::size_t shortest_secret = 4;

using Regex = Owned<GRegex, g_regex_unref>;

Regex compile(const char* pattern) {
  const auto flags =
      static_cast<GRegexCompileFlags>(G_REGEX_CASELESS | G_REGEX_RAW | G_REGEX_DOTALL);
  return Regex(g_regex_new(pattern, flags, {}, nullptr));
}

bool matches(const char* pattern, std::string_view text) {
  return g_regex_match(compile(pattern).get(), std::string(text).c_str(), {}, nullptr);
}

// Appends what it hides to `hidden`.
std::string hide(const char* pattern, const std::string& text, std::vector<std::string>& hidden) {
  const auto replace = [](const GMatchInfo* match, GString* result, gpointer list) -> gboolean {
    static_cast<std::vector<std::string>*>(list)->emplace_back(
        StringPtr(g_match_info_fetch(match, 0)).get());
    g_string_append(result, mask);
    return FALSE;
  };
  const StringPtr result(g_regex_replace_eval(compile(pattern).get(), text.c_str(), -1, 0, {},
                                              replace, &hidden, nullptr));
  return result ? result.get() : mask;
}

void replace_all(std::string& text, const std::string& old, const std::string& replacement) {
  for (std::size_t at = text.find(old); at != npos; at = text.find(old, at + replacement.size())) {
    text.replace(at, old.size(), replacement);
  }
}

// A % that starts no escape stands for itself, as people paste passwords unescaped.
std::string unescape(std::string_view text) {
  std::string raw(text);
  const StringPtr plain(g_uri_unescape_string(raw.c_str(), nullptr));
  return plain && g_utf8_validate(plain.get(), -1, nullptr) ? plain.get() : raw;
}

// Where the @ before the host is. An unescaped password may hold any of @ / ? #, so what precedes
// the first of the last three is believed only if it ends like a host.
std::size_t find_end_of_user(std::string_view rest) {
  const std::string_view authority = rest.substr(0, rest.find_first_of("/?#"));
  const bool ends_in_host = matches(
      R"((^|@)(localhost|[\w-]+(\.[\w-]+)+|\[.*\])(:\d+)?$|@[\w-]+:\d+$|^[^:]*$)", authority);
  if (ends_in_host) return authority.rfind('@');
  // camera:8080 could be a user and a password too, but then no parameter would precede the @.
  const bool may_be_host = matches(R"(^[\w-]+:\d+$)", authority);
  return rest.substr(0, may_be_host ? rest.find('=') : npos).rfind('@');
}

}  // namespace

Location::Location(const std::string& argument) : name_(argument) {
  if (!matches(R"(^[a-z][a-z0-9+.-]*://)", argument)) {
    take_path(argument);
    return;
  }
  const std::size_t colon = argument.find(':');
  const std::string scheme =
      StringPtr(g_ascii_strdown(argument.c_str(), static_cast<gssize>(colon))).get();
  if (scheme != "file") {
    take_uri(scheme, std::string_view(argument).substr(colon + 3));
  } else if (const StringPtr path{g_filename_from_uri(argument.c_str(), nullptr, nullptr)}) {
    take_path(path.get());
  } else {
    take_path(argument);
  }
}

void Location::take_path(const std::string& path) {
  target_ = path;
  struct stat status {};
  const bool exists = stat(path.c_str(), &status) == 0;
  const bool is_pipe = S_ISFIFO(status.st_mode) || S_ISSOCK(status.st_mode);
  kind_ = path == "-" || is_pipe ? Kind::pipe : Kind::file;
  // It may be a URI with a slip in its scheme.
  if (!exists) name_ = hide_passwords(name_);
}

void Location::take_uri(const std::string& scheme, std::string_view rest) {
  if (matches("^rtsps?[tuh]?$", scheme)) kind_ = Kind::rtsp;
  if (scheme == "http" || scheme == "https") kind_ = Kind::http;
  if (scheme == "onvif" || scheme == "onvifs") kind_ = Kind::onvif;

  if (const std::size_t at = find_end_of_user(rest); at != npos) {
    std::string_view credentials = rest.substr(0, at);
    user_ = unescape(take_until(credentials, ':'));
    password_ = unescape(credentials);
    secrets_.emplace_back(credentials);
    rest.remove_prefix(at + 1);
  }
  target_ = scheme + "://" + std::string(rest);
  name_ = hide(secret_parameter, target_, secrets_);
}

void Location::set_default_login(const std::string& user, const std::string& password) {
  if (user_.empty()) user_ = user;
  if (password_.empty()) password_ = password;
  secrets_.push_back(password);
}

std::string Location::masked() const {
  if (!has_login()) return name_;
  std::string text = name_;
  return text.insert(text.find("://") + 3, user_ + (password_.empty() ? "@" : ":***@"));
}

bool Location::is_bare_host() const {
  // A name with one dot is far more often that of a file.
  constexpr const char* host =
      R"(^([^/]*@)?(\d+(\.\d+){3}|\[[\da-f:]+\]|localhost|[\w-]+(\.[\w-]+)*(\.(local|lan|home|internal|com|net|org)|:\d+))(:\d+)?(/.*)?$)";
  return kind_ == Kind::file && !g_file_test(target_.c_str(), G_FILE_TEST_EXISTS) &&
         matches(host, target_);
}

std::string Location::suggest_onvif() const {
  const Location camera(is_network() ? target_ : "onvif://" + target_);
  const std::string rest = camera.target_.substr(camera.target_.find("://") + 3);
  std::string host = rest.substr(0, rest.find_first_of("/?#"));
  // The port of RTSP is not that of ONVIF.
  const std::size_t colon = host.rfind(':');
  if (is_network() && colon != npos && !host.ends_with(']')) host.resize(colon);
  return "To have the camera name its own stream, use onvif://USER:PASSWORD@" + host + ".";
}

std::string Location::scrub(std::string text) const {
  if (!is_network()) return text;
  replace_all(text, target_, name_);
  for (const std::string& secret : secrets_) {
    if (secret.size() < shortest_secret) continue;
    replace_all(text, secret, mask);
    replace_all(text, unescape(secret), mask);
  }
  std::vector<std::string> unused;
  return hide((std::string(secret_parameter) + R"(?(?=[&\s]|$))").c_str(), text, unused);
}

std::string hide_passwords(const std::string& text) {
  std::vector<std::string> unused;
  return hide(secret_parameter, hide(R"(:(?!/)\K.*(?=@))", text, unused), unused);
}

}  // namespace cammeta
