dump_sources += files('main.cpp', 'options.cpp', 'start.cpp', 'stop.cpp')
dump_sources += files(
  'analysis/camera_names.cpp',
  'analysis/coverage.cpp',
  'analysis/events.cpp',
  'analysis/frame_time.cpp',
  'analysis/history.cpp',
  'analysis/recording.cpp',
  'analysis/summary.cpp',
  'archive/archive.cpp',
  'archive/archive_file.cpp',
  'archive/digest_file.cpp',
  'archive/folder_walk.cpp',
  'archive/reader_pool.cpp',
  'archive/relevance.cpp',
  'handover/clip_output.cpp',
  'handover/export.cpp',
  'handover/gop_painter.cpp',
  'handover/gop_reader.cpp',
  'handover/own_pipeline.cpp',
  'handover/pictures.cpp',
  'handover/splicer.cpp',
  'output/cells.cpp',
  'output/console.cpp',
  'output/csv_report.cpp',
  'output/output.cpp',
  'output/printable.cpp',
  'output/subtitles.cpp',
  'output/table.cpp',
  'output/text_report.cpp',
  'output/time_axis.cpp',
  'output/timeline.cpp',
  'results/input_results.cpp',
  'results/record_list.cpp',
  'results/track_results.cpp',
  'time/typed_time.cpp',
)
dump_deps += [gst_app_dep, gst_video_dep]
if json_dep.found()
  dump_sources += files('output/json_object.cpp', 'output/json_report.cpp')
endif
subdir('pipeline')
subdir('input')
subdir('capture')
subdir('probe')

install_man('cammeta-dump.1')
install_data('cammeta-dump.bash', rename: 'cammeta-dump',
  install_dir: get_option('datadir') / 'bash-completion/completions')
