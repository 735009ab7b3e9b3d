// SPDX-License-Identifier: LGPL-2.1-or-later
// Keeps track of whether cammetasrc has its `audio` pad, or knows that none will come.
#pragma once

#include <chrono>
#include <condition_variable>
#include <mutex>
#include <optional>

namespace cammeta {

// Safe on any thread.
class AudioPadWait {
 public:
  void reset() {
    change([this] {
      expects_audio_.reset();
      has_audio_pad_ = is_closed_ = false;
    });
  }
  void expect_audio(bool expects) {
    change([&] { expects_audio_ = expects; });
  }
  void note_audio_pad() {
    change([this] { has_audio_pad_ = true; });
  }
  // Ends all waiting.
  void close() {
    change([this] { is_closed_ = true; });
  }

  // Returns whether the audio pad is there or known not to come, after at most that time.
  bool wait_until_complete(std::chrono::milliseconds longest = {}) {
    std::unique_lock lock(mutex_);
    changed_.wait_for(lock, longest, [this] { return is_closed_ || is_complete(); });
    return is_complete();
  }

 private:
  bool is_complete() const { return has_audio_pad_ || !expects_audio_.value_or(true); }

  template <typename Change>
  void change(Change apply) {
    const std::scoped_lock lock(mutex_);
    apply();
    changed_.notify_all();
  }

  std::mutex mutex_;
  std::condition_variable changed_;
  std::optional<bool> expects_audio_;
  bool has_audio_pad_ = false;
  bool is_closed_ = false;
};

}  // namespace cammeta
