plugin_sources += files(
  'branch.cpp',
  'damage_tally.cpp',
  'file_input.cpp',
  'live_input.cpp',
  'live_output.cpp',
  'output_pad.cpp',
  'src.cpp',
)
