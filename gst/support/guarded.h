// SPDX-License-Identifier: LGPL-2.1-or-later
// Values that the application sets from any thread while the streaming thread reads them.
#pragma once

#include <atomic>
#include <mutex>

namespace cammeta {

// Its lock is held only inside these functions, so it cannot take part in a deadlock as long as the
// functions that are passed in post no message and touch no pad.
template <typename Values>
class Guarded {
 public:
  Values get() const {
    const std::scoped_lock lock(mutex_);
    return values_;
  }

  // Returns what `look(const Values&)` returns.
  template <typename Look>
  auto read(Look look) const {
    const std::scoped_lock lock(mutex_);
    return look(values_);
  }

  // Calls `edit(Values&)`.
  template <typename Edit>
  void change(Edit edit) {
    const std::scoped_lock lock(mutex_);
    edit(values_);
    version_.fetch_add(1, std::memory_order_relaxed);
  }

  // Starts at 0 and counts the changes. A streaming thread that keeps a copy of the values takes no
  // lock until this moves on.
  unsigned version() const { return version_.load(std::memory_order_relaxed); }

 private:
  mutable std::mutex mutex_;
  Values values_;
  std::atomic<unsigned> version_ = 0;
};

}  // namespace cammeta
