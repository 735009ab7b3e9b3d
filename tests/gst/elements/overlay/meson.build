frames_rig = static_library('frames-rig', 'frames.cpp',
  dependencies: gst_support_dep,
  override_options: test_options)

test('overlay',
  executable('overlay-test', 'overlay_drawing_test.cpp', 'overlay_stream_test.cpp',
    link_with: frames_rig,
    dependencies: gst_test_dep,
    override_options: test_options),
  env: test_env, depends: plugin, timeout: 600)
