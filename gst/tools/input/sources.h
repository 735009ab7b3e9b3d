// Reading an input to its end. Each of these tells the journal all that it finds.
#pragma once

#include "tools/analysis/journal.h"

namespace cammeta::dump {

void read_file(Journal& journal);
// Built only with the `pcap` feature. `size` is the file's.
void read_capture(Journal& journal, std::uintmax_t size);
void read_pipe(Journal& journal);
void read_http(Journal& journal);
void read_rtsp(Journal& journal);

// By the first bytes of a file.
bool is_capture(Bytes head);

// False, with the journal told, if GStreamer cannot recognize formats at all.
bool check_typefinders(Journal& journal);

inline unsigned percent_of(std::uintmax_t offset, std::uintmax_t size) {
  return offset >= size ? 100 : static_cast<unsigned>(offset * 100 / size);
}

}  // namespace cammeta::dump
