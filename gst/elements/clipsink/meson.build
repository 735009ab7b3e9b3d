plugin_sources += files(
  'clip_file.cpp',
  'clip_sink.cpp',
  'clip_writer.cpp',
  'container/matroska_muxer.cpp',
  'container/mp4_boxes.cpp',
  'container/mp4_index.cpp',
  'container/mp4_muxer.cpp',
  'container/track_format.cpp',
  'frame_queue.cpp',
  'location_pattern.cpp',
  'output_file.cpp',
  'pad_input.cpp',
  'sink_state.cpp',
  'sound_monitor.cpp',
)
plugin_deps += gst_app_dep
