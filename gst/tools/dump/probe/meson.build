dump_sources += files('probe.cpp', 'probe_report.cpp')
