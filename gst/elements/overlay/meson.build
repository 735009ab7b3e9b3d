if pango_dep.found()
  plugin_sources += files(
    'blender.cpp',
    'captions.cpp',
    'display.cpp',
    'label_board.cpp',
    'label_painter.cpp',
    'layer_blender.cpp',
    'negotiation.cpp',
    'outline_painter.cpp',
    'overlay.cpp',
    'patch.cpp',
    'recent_state.cpp',
    'wording.cpp',
  )
  plugin_deps += pango_dep
endif
