// SPDX-License-Identifier: LGPL-2.1-or-later
// What users type and save about a camera.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <filesystem>
#include <fstream>

#include "input/camera_settings.h"
#include "input/onvif_client.h"

namespace cammeta {
namespace {

CameraAddress address_with_password_file(const std::string& content,
                                         const std::string& uri = "rtsp://admin@camera/") {
  const std::string path = testing::TempDir() + "password-" + std::to_string(g_random_int());
  std::ofstream(path, std::ios::binary) << content;
  CameraAddress address({.uri = uri, .password_file = path});
  std::filesystem::remove(path);
  return address;
}

TEST(PasswordFile, GivesItsFirstLineHoweverItWasSaved) {
  for (const char* content :
       {"p w%41", "p w%41\n", "p w%41\r\nmore\r\n", "\xEF\xBB\xBFp w%41\r\n"}) {
    const CameraAddress address = address_with_password_file(content);
    EXPECT_EQ(address.problem, "");
    EXPECT_EQ(address.location.password(), "p w%41");
  }
  EXPECT_EQ(address_with_password_file("file", "rtsp://admin:uri@camera/").location.password(),
            "uri");
}

TEST(PasswordFile, AFaultIsNamed) {
  using testing::HasSubstr;
  EXPECT_THAT(address_with_password_file("\nsecret").problem,
              HasSubstr("nothing on its first line"));
  EXPECT_THAT(address_with_password_file({"\xFF\xFEp\0w\0", 6}).problem, HasSubstr("UTF-8"));
  EXPECT_THAT(address_with_password_file("secret", "rtsp://camera/").problem,
              HasSubstr("no user name"));
  EXPECT_THAT(
      CameraAddress({.uri = "rtsp://admin@camera/", .password_file = "/no/such/file"}).problem,
      HasSubstr("/no/such/file cannot be read: No such file"));
}

TEST(TlsFingerprint, IsTakenAsOpenSslAndBrowsersShowIt) {
  std::string plain;
  std::string with_colons;
  for (int i = 0; i < 32; ++i) {
    plain += "af";
    with_colons += i > 0 ? ":AF" : "AF";
  }
  for (const std::string& typed :
       {plain, with_colons, "sha256 Fingerprint=" + with_colons, "SHA256:" + plain + "\n"}) {
    const CameraAddress address({.uri = "rtsps://camera/", .tls_fingerprint = typed});
    EXPECT_EQ(address.tls_fingerprint, plain);
    EXPECT_EQ(address.problem, "");
  }
  EXPECT_NE(CameraAddress({.uri = "rtsps://camera/", .tls_fingerprint = plain.substr(24)}).problem,
            "");
}

TEST(Location, IsMaskedWithItsUserName) {
  EXPECT_EQ(Location("rtsp://admin:se@cret@camera.lan/a?pwd=secret").masked(),
            "rtsp://admin:***@camera.lan/a?pwd=***");
  EXPECT_EQ(Location("onvif://admin@camera").masked(), "onvif://admin@camera");
  EXPECT_EQ(Location("file:///a@b.mp4").masked(), "file:///a@b.mp4");
}

TEST(Location, ABareHostIsOfferedItsOnvifAddress) {
  for (const char* host : {"192.0.2.10", "192.0.2.10:8000", "camera.local", "[2001:db8::1]"}) {
    EXPECT_TRUE(Location(host).is_bare_host()) << host;
    EXPECT_THAT(Location(std::string("admin:secret@") + host).suggest_onvif(),
                testing::EndsWith(std::string("onvif://USER:PASSWORD@") + host + "."));
  }
  for (const char* file : {"clip.mp4", "2024.01.15", "archive/192.0.2.10"}) {
    EXPECT_FALSE(Location(file).is_bare_host()) << file;
  }
  EXPECT_THAT(Location("rtsp://192.0.2.10:554/live").suggest_onvif(),
              testing::EndsWith("@192.0.2.10."));
}

TEST(OnvifUri, GivesTheHostThePortAndTheProfile) {
  const auto target = onvif_target_of(
      CameraAddress({.uri = "ONVIFS://admin:secret@[2001:db8::1]:8443?Profile=Sub%20stream"}));
  ASSERT_TRUE(target);
  EXPECT_EQ(target->camera.host, "2001:db8::1");
  EXPECT_THAT(target->camera.ports, testing::ElementsAre(onvif::Port{8443, true}));
  EXPECT_EQ(target->camera.password, "secret");
  EXPECT_EQ(target->profile, "Sub stream");
  EXPECT_FALSE(onvif_target_of(CameraAddress({.uri = "onvif://camera?channel=2"})));
  EXPECT_FALSE(onvif_target_of(CameraAddress({.uri = "onvif://camera:99999"})));
}

}  // namespace
}  // namespace cammeta
