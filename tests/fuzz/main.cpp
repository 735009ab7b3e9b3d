// SPDX-License-Identifier: LGPL-2.1-or-later
// cammeta-fuzz --list
// cammeta-fuzz --target=NAME --seeds=DIR [libFuzzer's options] DIR
//
// libFuzzer ignores options with two dashes.

#include <filesystem>
#include <fstream>

#include "config.h"
#include "tests/fuzz/targets.h"

namespace {

std::function<void(cammeta::Bytes)> chosen;

void write_seeds(const cammeta::FuzzTarget& target, const std::filesystem::path& folder) {
  create_directories(folder);
  for (std::size_t i = 0; i < target.seeds.size(); ++i) {
    std::ofstream(folder / ("seed-" + std::to_string(i)), std::ios::binary)
        << cammeta::as_text(target.seeds[i]);
  }
}

}  // namespace

// NOLINTNEXTLINE(readability-non-const-parameter): libFuzzer's signature
extern "C" int LLVMFuzzerInitialize(int* argc, char*** argv) {
  const auto option = [&](std::string_view name) -> const char* {
    for (const char* argument : std::span(*argv, *argc)) {
      if (std::string_view(argument).starts_with(name)) return argument + name.size();
    }
    return nullptr;
  };
  std::vector<cammeta::FuzzTarget> targets;
  add_reader_targets(targets);
  add_writer_targets(targets);
  add_depacketizer_target(targets);
  add_rtp_target(targets);
  add_capture_targets(targets);
  add_digest_target(targets);
#if HAVE_ONVIF
  add_onvif_track_target(targets);
#endif
#if HAVE_ONVIF_CLIENT
  add_onvif_reply_target(targets);
#endif
  add_element_targets(targets);

  const char* name = option("--target=");
  for (const cammeta::FuzzTarget& target : targets) {
    if (!name) std::puts(target.name.c_str());
    if (!name || target.name != name) continue;
    if (const char* folder = option("--seeds=")) write_seeds(target, folder);
    chosen = target.run;
  }
  if (!chosen) std::exit(option("--list") ? 0 : 2);
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  chosen({data, size});
  return 0;
}
