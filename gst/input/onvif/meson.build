if not curl_dep.found()
  subdir_done()
endif

input_deps += [curl_dep, onvif_track_dep]
input_sources += files(
  'address.cpp',
  'camera.cpp',
  'channel.cpp',
  'device.cpp',
  'event_feed.cpp',
  'http.cpp',
  'known_states.cpp',
  'lease.cpp',
  'probe.cpp',
  'pull_point.cpp',
  'replies.cpp',
  'requests.cpp',
  'session.cpp',
  'stream_finder.cpp',
  'subscription.cpp',
  'xml.cpp',
)
