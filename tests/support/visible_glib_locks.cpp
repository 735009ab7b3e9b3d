// SPDX-License-Identifier: LGPL-2.1-or-later
// A library to preload in a ThreadSanitizer run. GMutex is built on futexes, which the sanitizer
// cannot see, so it would report a race for everything that a queue or a task hands to a thread.

#include <dlfcn.h>
#include <gst/gst.h>

#include <memory>

// These are null in a program that has no sanitizer.
extern "C" [[gnu::weak]] void __tsan_acquire(void* address);
extern "C" [[gnu::weak]] void __tsan_release(void* address);

namespace {

template <auto Function>
decltype(Function) original(const char* name) {
  static const auto found = reinterpret_cast<decltype(Function)>(dlsym(RTLD_NEXT, name));
  return found;
}

void note_locked(void* lock) {
  if (__tsan_acquire) __tsan_acquire(lock);
}

void note_unlocking(void* lock) {
  if (__tsan_release) __tsan_release(lock);
}

}  // namespace

void g_mutex_lock(GMutex* mutex) {
  original<g_mutex_lock>(__func__)(mutex);
  note_locked(mutex);
}

gboolean g_mutex_trylock(GMutex* mutex) {
  const gboolean is_locked = original<g_mutex_trylock>(__func__)(mutex);
  if (is_locked) note_locked(mutex);
  return is_locked;
}

void g_mutex_unlock(GMutex* mutex) {
  note_unlocking(mutex);
  original<g_mutex_unlock>(__func__)(mutex);
}

void g_cond_wait(GCond* cond, GMutex* mutex) {
  note_unlocking(mutex);
  original<g_cond_wait>(__func__)(cond, mutex);
  note_locked(mutex);
}

gboolean g_cond_wait_until(GCond* cond, GMutex* mutex, gint64 end_time) {
  note_unlocking(mutex);
  const gboolean was_woken = original<g_cond_wait_until>(__func__)(cond, mutex, end_time);
  note_locked(mutex);
  return was_woken;
}

// This goes through a thread pool, whose locks GLib takes without calling the functions above.
void gst_element_call_async(GstElement* element, GstElementCallAsyncFunc func, gpointer user_data,
                            GDestroyNotify destroy_notify) {
  struct Call {
    GstElementCallAsyncFunc func;
    gpointer user_data;
    GDestroyNotify destroy_notify;
  };
  const auto run = [](GstElement* target, gpointer data) {
    note_locked(target);
    const std::unique_ptr<Call> call(static_cast<Call*>(data));
    call->func(target, call->user_data);
    if (call->destroy_notify) call->destroy_notify(call->user_data);
  };
  auto* call = new Call{func, user_data, destroy_notify};
  note_unlocking(element);
  original<gst_element_call_async>(__func__)(element, run, call, nullptr);
}
