# The program exports its symbols, so that the plugin writes through faulty_disk.cpp.
test('clip-sink',
  executable('clip-sink-test',
    'faulty_disk.cpp', 'frame_queue_test.cpp', 'recorder_rig.cpp', 'sink_continuous_test.cpp',
    'sink_faults_test.cpp', 'sink_files_test.cpp', 'sink_retention_test.cpp',
    'sink_streams_test.cpp', 'stored_clips_test.cpp',
    link_with: gate_rig,
    export_dynamic: true,
    dependencies: [gst_test_dep, elements_dep],
    override_options: test_options),
  env: test_env, depends: plugin, timeout: 600)
