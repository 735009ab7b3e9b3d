dump_sources += files('graph.cpp', 'record_collector.cpp', 'tap.cpp', 'track_checks.cpp')
