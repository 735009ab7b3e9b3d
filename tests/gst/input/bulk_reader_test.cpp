// SPDX-License-Identifier: LGPL-2.1-or-later
// The test plays rtspsrc's part, on a real connection. Each burst ends with bytes that the reader
// leaves, so it never waits.

#include "input/rtsp/bulk_reader.h"

#include <gtest/gtest.h>

#include <thread>

#include "tests/support/bytes.h"

namespace cammeta {
namespace {

class BulkReading : public testing::Test {
 protected:
  void connect() {
    const ObjectPtr<GSocketListener> listener(g_socket_listener_new());
    const ObjectPtr<GSocketAddress> any_port(g_inet_socket_address_new_from_string("127.0.0.1", 0));
    GSocketAddress* bound = nullptr;
    ASSERT_TRUE(g_socket_listener_add_address(listener.get(), any_port.get(), G_SOCKET_TYPE_STREAM,
                                              G_SOCKET_PROTOCOL_TCP, nullptr, &bound, nullptr));
    const ObjectPtr<GSocketAddress> address(bound);
    const ObjectPtr<GSocketClient> client(g_socket_client_new());
    g_socket_client_set_enable_proxy(client.get(), FALSE);
    connection_.reset(
        g_socket_client_connect(client.get(), G_SOCKET_CONNECTABLE(bound), nullptr, nullptr));
    camera_.reset(g_socket_listener_accept_socket(listener.get(), nullptr, nullptr, nullptr));
    ASSERT_TRUE(connection_ && camera_);
  }

  // Sends three packets and a reply. The first two go through rtspsrc, which shows their channel.
  void send_and_read_the_first_packets() {
    const ByteVector burst = framed(1) + framed(2) + framed(3) + reply_;
    g_socket_send(camera_.get(), as_text(burst).data(), burst.size(), nullptr, nullptr);
    for (const std::uint8_t number : {1, 2}) {
      ASSERT_EQ(read(framed(number).size()), framed(number));
      hand_over_(packet(number));
    }
  }

  ByteVector read(std::size_t most) {
    ByteVector bytes(most);
    bytes.resize(g_input_stream_read(g_io_stream_get_input_stream(G_IO_STREAM(connection_.get())),
                                     bytes.data(), most, nullptr, nullptr));
    return bytes;
  }

  static ByteVector packet(std::uint8_t number) {
    return hex("8060 0000 00000000 00000000") + ByteVector{number};
  }
  static ByteVector framed(std::uint8_t number) { return hex("24 04 000d") + packet(number); }

  void expect_nothing_taken() {
    send_and_read_the_first_packets();
    EXPECT_TRUE(taken_.empty());
    EXPECT_EQ(read(100), framed(3) + reply_);
  }

  const ByteVector reply_ = ascii("RTSP/1.0 200 OK\r\n\r\n");
  std::vector<std::pair<guint, ByteVector>> taken_;
  BulkReader reader_{
      [this](guint track, Bytes bytes) { taken_.emplace_back(track, copy_of(bytes)); }};
  std::function<void(Bytes)> hand_over_ = [this](Bytes bytes) { reader_.read_after(2, bytes); };
  ObjectPtr<GSocketConnection> connection_;
  ObjectPtr<GSocket> camera_;
};

TEST_F(BulkReading, TakesThePacketsAndLeavesTheReply) {
  reader_.expect_connection();
  connect();
  send_and_read_the_first_packets();
  EXPECT_EQ(taken_, (decltype(taken_){{2, packet(3)}}));
  EXPECT_EQ(read(100), reply_);
}

TEST_F(BulkReading, LeavesAnotherConnectionOfTheSameThreadAlone) {
  reader_.expect_connection();
  connect();
  connect();
  expect_nothing_taken();
}

TEST_F(BulkReading, ReadsNothingOnTheThreadOfAUdpPort) {
  reader_.expect_connection();
  connect();
  hand_over_ = [this](Bytes bytes) { std::thread([&] { reader_.read_after(2, bytes); }).join(); };
  expect_nothing_taken();
}

TEST_F(BulkReading, ReadsNothingOnceItIsStopped) {
  reader_.expect_connection();
  connect();
  reader_.stop();
  expect_nothing_taken();
}

}  // namespace
}  // namespace cammeta
