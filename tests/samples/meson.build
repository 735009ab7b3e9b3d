# Not a test of its own: tests/run.sh runs it when it is given samples.
executable('samples-test', 'samples_test.cpp',
  dependencies: [gst_support_dep, json_dep],
  override_options: test_options)
