plugin_sources += files('convert.cpp', 'regions.cpp')
plugin_deps += analytics_dep
