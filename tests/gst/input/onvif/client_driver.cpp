// SPDX-License-Identifier: LGPL-2.1-or-later
// Runs the ONVIF client for the Python tests, with its waits shortened. It takes one command on
// each line of its input, and prints a JSON object for each result and for each call of a listener.
//
//   camera KEY=VALUE...   host, ports (a list; an s after a number means TLS), user, password,
//                         fingerprint and profile, each with % escapes
//   timing KEY=VALUE...   the members of EventTiming, in milliseconds
//   find [MS]             StreamFinder::find, cancelled after so long
//   subscribe NAME        to the events of the last stream that was found
//   stop NAME

#include <gst/gst.h>

#include <iostream>
#include <map>
#include <mutex>
#include <sstream>
#include <thread>

#include "bits/text.h"
#include "input/onvif/stream_finder.h"
#include "meta/json.h"
#include "support/owners.h"

namespace cammeta::onvif {
namespace {

using Words = std::map<std::string, std::string>;

void print(const Words& words) {
  const StructurePtr structure(gst_structure_new_empty("line"));
  for (const auto& [key, value] : words) {
    gst_structure_set(structure.get(), key.c_str(), G_TYPE_STRING, value.c_str(), nullptr);
  }
  std::string line;
  append_json(line, structure.get());
  static std::mutex mutex;
  const std::scoped_lock lock(mutex);
  std::cout << line << '\n' << std::flush;
}

Words read_words(std::istream& line) {
  Words words;
  for (std::string word; line >> word;) {
    std::string_view value = word;
    const std::string key(take_until(value, '='));
    words[key] = StringPtr(g_uri_unescape_string(std::string(value).c_str(), nullptr)).get();
  }
  return words;
}

StreamFinder make_finder(Words words) {
  Camera camera{words["host"], {}, words["user"], words["password"], words["fingerprint"]};
  for (std::string_view list = words["ports"]; !list.empty();) {
    const std::string port(take_until(list, ','));
    camera.ports.push_back({static_cast<std::uint16_t>(std::stoi(port)), port.ends_with('s')});
  }
  return {camera, words["profile"]};
}

void set_timing(const Words& words, EventTiming& timing) {
  const auto set = [&]<typename Duration>(const char* key, Duration& member) {
    if (!words.contains(key)) return;
    member = duration_cast<Duration>(std::chrono::milliseconds(std::stoi(words.at(key))));
  };
  set("lifetime", timing.lifetime);
  set("pull", timing.pull);
  set("pull_margin", timing.pull_margin);
  set("first_retry", timing.first_retry);
  set("longest_retry", timing.longest_retry);
  set("retry_after_refusal", timing.retry_after_refusal);
  set("ask_again", timing.ask_again);
  set("subscribe_anew", timing.subscribe_anew);
  set("repeat_within", timing.repeat_within);
  set("longest_unconfirmed", timing.longest_unconfirmed);
}

std::optional<EventSource> find(StreamFinder& finder, int cancel_after_ms) {
  const ObjectPtr<GCancellable> cancellable(g_cancellable_new());
  const std::jthread canceller([&] {
    std::this_thread::sleep_for(std::chrono::milliseconds(cancel_after_ms));
    if (cancel_after_ms > 0) g_cancellable_cancel(cancellable.get());
  });
  const auto stream = finder.find(cancellable.get());
  if (stream) {
    print({{"uri", stream->uri}, {"events", stream->events ? "yes" : "no"}});
    return stream->events;
  }
  constexpr const char* kinds[] = {"unreachable", "login", "certificate", "other"};
  const Failure& failure = stream.failure();
  print({{"kind", kinds[static_cast<int>(failure.kind)]},
         {"reason", failure.reason},
         {"fingerprint", failure.tls_fingerprint}});
  return std::nullopt;
}

EventListener listener_named(const std::string& name) {
  const auto tell = [name, maker = std::this_thread::get_id()](const char* key,
                                                               const std::string& text) {
    g_assert_true(std::this_thread::get_id() != maker);
    print({{"listener", name}, {key, text}});
  };
  return {[=](const std::string& document) { tell("document", document); },
          [=](const std::string& reason) { tell("failure", reason); }, [=] { tell("return", ""); }};
}

void obey(std::istream& input) {
  std::optional<StreamFinder> finder;
  std::optional<EventSource> source;
  EventTiming timing;
  std::map<std::string, Subscription> subscriptions;
  for (std::string text; std::getline(input, text);) {
    std::istringstream line(text);
    std::string command;
    std::string name;
    line >> command;
    if (command == "camera") {
      finder.emplace(make_finder(read_words(line)));
    } else if (command == "timing") {
      set_timing(read_words(line), timing);
    } else if (int cancel_after_ms = 0; command == "find") {
      line >> cancel_after_ms;
      source = find(finder.value(), cancel_after_ms);
    } else if (command == "subscribe" && line >> name) {
      subscriptions.try_emplace(name, source.value(), listener_named(name), timing);
    } else if (command == "stop" && line >> name) {
      subscriptions.erase(name);
      print({{"stopped", name}});
    }
  }
}

}  // namespace
}  // namespace cammeta::onvif

// NOLINTNEXTLINE(bugprone-exception-escape): that fails the test, as it should.
int main() {
  // The client needs GStreamer only for its log, so there is no reason to look for plugins.
  g_setenv("GST_REGISTRY_DISABLE", "yes", TRUE);
  gst_init(nullptr, nullptr);
  cammeta::onvif::obey(std::cin);
}
