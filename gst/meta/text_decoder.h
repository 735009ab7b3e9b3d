// SPDX-License-Identifier: LGPL-2.1-or-later
// Converts camera text from the character set that the user names. The stream does not name it.
#pragma once

#include <glib.h>

#include <string>

#include "record/merge.h"
#include "record/record.h"
#include "support/owners.h"

namespace cammeta {

class TextDecoder {
 public:
  // False if GLib cannot convert from that encoding. Without an encoding, records stay as they are.
  bool set_encoding(const std::string& name);

  // Converts each text that has a `raw` companion, and keeps the camera's bytes in that companion.
  void decode(Record& record, Authority authority) {
    if (converter_) decode_fields(record, authority);
  }

 private:
  void decode_fields(Record& record, Authority authority);
  std::string to_utf8(std::string bytes);

  Owned<std::remove_pointer_t<GIConv>, g_iconv_close> converter_;
};

}  // namespace cammeta
