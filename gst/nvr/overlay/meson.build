if pango_dep.found()
  plugin_sources += files(
    'badges.cpp',
    'blender.cpp',
    'display.cpp',
    'label_painter.cpp',
    'layer_blender.cpp',
    'negotiation.cpp',
    'outline_painter.cpp',
    'overlay.cpp',
    'patch.cpp',
    'recent_record.cpp',
  )
  plugin_deps += pango_dep
endif
