plugin_sources += files('cammetainsert.cpp', 'inserter.cpp')
plugin_features += 'cammetainsert'
