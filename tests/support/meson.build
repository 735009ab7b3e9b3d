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
