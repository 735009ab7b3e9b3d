// SPDX-License-Identifier: LGPL-2.1-or-later

#include "input/onvif/subscription.h"

#include <mutex>
#include <utility>
#include <vector>

#include "input/onvif/event_feed.h"

namespace cammeta::onvif {
namespace {

std::shared_ptr<EventFeed> share_feed(const EventSource& source, const EventTiming& timing) {
  // One camera may be named with its port or without, and in either letter case.
  Camera camera = source.camera;
  camera.ports = {source.device_port.reached};
  for (char& c : camera.host) c = g_ascii_tolower(c);

  static std::mutex mutex;
  static std::vector<std::pair<Camera, std::weak_ptr<EventFeed>>> feeds;
  const std::scoped_lock lock(mutex);
  std::erase_if(feeds, [](const auto& entry) { return entry.second.expired(); });
  for (const auto& [other, weak] : feeds) {
    if (other != camera) continue;
    if (auto feed = weak.lock()) return feed;
  }
  auto feed = std::make_shared<EventFeed>(source, timing);
  feeds.emplace_back(std::move(camera), feed);
  return feed;
}

}  // namespace

Subscription::Subscription(const EventSource& source, EventListener listener,
                           const EventTiming& timing)
    : channel_(source.channel),
      listener_(std::move(listener)),
      feed_(share_feed(source, timing)),
      joining_([this] { feed_->add(listener_, channel_); }) {}

Subscription::~Subscription() {
  joining_.join();
  feed_->remove(listener_);
}

}  // namespace cammeta::onvif
