# In a folder of its own, because GStreamer scans all that lies below a plugin path.
frame_log_plugin = shared_module('gstframelog', 'buffer_log.cpp', 'frame_log.cpp',
  dependencies: [meta_dep, gst_base_dep, gst_video_dep],
  gnu_symbol_visibility: 'inlineshidden',
  override_options: test_options)
test_env.prepend('GST_PLUGIN_PATH', meson.current_build_dir())
