lib_test_dep = declare_dependency(dependencies: [specimens_dep, gtest_dep, gmock_dep])

gst_support_deps = [lib_test_dep, meta_dep, gst_app_dep, gst_check_dep, gst_rtp_dep, gst_video_dep]
gst_support_dep = declare_dependency(
  dependencies: gst_support_deps,
  link_with: static_library('test-gst', 'harness.cpp', 'pipeline.cpp',
    dependencies: gst_support_deps,
    override_options: test_options))

# The same with a main() that starts GStreamer and loads the plugin.
gst_test_dep = declare_dependency(
  dependencies: gst_support_dep,
  link_whole: static_library('test-main', 'gst_main.cpp',
    dependencies: gst_support_dep,
    override_options: test_options))

# For .ci/sanitize. It is also loaded into programs that have no sanitizer.
shared_module('visible-glib-locks', 'visible_glib_locks.cpp',
  dependencies: [gst_dep, dependency('dl')],
  # The functions that it wraps must be found behind it, although it calls none by name.
  link_args: '-Wl,--no-as-needed',
  override_options: ['b_sanitize=none'])

subdir('plugin')
pytest_depends = [plugin, dump_tool, simulator, frame_log_plugin]
