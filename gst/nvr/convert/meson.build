plugin_sources += files('convert.cpp', 'window_geometry.cpp')
plugin_deps += analytics_dep
