// SPDX-License-Identifier: LGPL-2.1-or-later
// The events of one channel of a camera, from its pull point.
#pragma once

#include <chrono>
#include <functional>
#include <memory>
#include <string>
#include <thread>

#include "input/onvif/address.h"
#include "input/onvif/camera.h"
#include "input/onvif/channel.h"

namespace cammeta::onvif {

struct EventTiming {
  using Duration = std::chrono::milliseconds;

  // What we ask the camera for. Tapo's cameras hang up on a pull after ten seconds.
  std::chrono::seconds lifetime{120};
  std::chrono::seconds pull{8};
  // How much longer than `pull` a reply may take.
  Duration pull_margin = std::chrono::seconds(7);

  // The wait after a failure doubles from the first of these to the second.
  Duration first_retry = std::chrono::seconds(1);
  Duration longest_retry = std::chrono::seconds(30);
  // Cameras lock an account after a few wrong passwords in half an hour.
  Duration retry_after_refusal = std::chrono::minutes(15);

  // While the camera says nothing about an alarm that is on, it is asked for its state this often.
  Duration ask_again = std::chrono::seconds(30);
  // After this long we subscribe anew, which should make the camera repeat its states.
  Duration subscribe_anew = std::chrono::minutes(2);
  // A state that a new subscription has not repeated within this time has ended, if the camera has
  // repeated that topic before.
  Duration repeat_within = std::chrono::seconds(10);
  // Otherwise there is no telling, and it is held this long, as after a loss in the track.
  Duration longest_unconfirmed = std::chrono::minutes(10);
};

// What StreamFinder has learned about the events of a stream.
struct EventSource {
  Camera camera;
  DevicePort device_port;
  std::string url;
  LoginChoice login = LoginChoice::as_camera_asks;
  Channel channel;
  // For checking the login on a camera whose device service needs none.
  Address media_service;
  MediaVersion media_version = MediaVersion::media2;
};

// These are called one at a time, never on the thread that made the Subscription, and not after its
// destructor has returned. They must not wait long, nor destroy a Subscription.
struct EventListener {
  // A whole tt:MetadataStream document. One comes whenever events start or return, even if it is
  // empty, and holds the states that are known by then.
  std::function<void(const std::string& document)> on_document;
  // Called once, with full sentences, however long the failure lasts.
  std::function<void(const std::string& reason)> on_failure;
  // Called after a failure, before the next document.
  std::function<void()> on_return;
};

class EventFeed;

// All Subscriptions in the process that name one camera and login share one thread and one of the
// camera's few slots. Failures are retried for as long as one of them exists.
class Subscription {
 public:
  // Does not wait for the network.
  Subscription(const EventSource& source, EventListener listener, const EventTiming& timing = {});
  // The camera's last Subscription unsubscribes, and waits at most a second for that.
  ~Subscription();
  Subscription(const Subscription&) = delete;
  Subscription& operator=(const Subscription&) = delete;

 private:
  const Channel channel_;
  const EventListener listener_;
  const std::shared_ptr<EventFeed> feed_;
  // Tells the listener what a feed that was already running knows, and ends.
  std::thread joining_;
};

}  // namespace cammeta::onvif
