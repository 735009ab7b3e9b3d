// SPDX-License-Identifier: LGPL-2.1-or-later
// cammetasrc on a file. The receiver is linked straight to the output pads, so that seeks, flushes
// and EOS work as with any demuxer.
#pragma once

#include <optional>
#include <string>

#include "elements/src/input.h"
#include "input/location.h"

namespace cammeta {

class FileInput final : public SourceInput, private Receiver::Consumer {
 public:
  FileInput(InputContext context, Location file);

  bool start() override;
  void stop() override;
  void end_stream(EventPtr event) override;
  Verdict judge(GstMessage* message) override;

 private:
  GstPad* take_video(FrameTiming timing) override;
  GstPad* take_audio() override;
  void on_all_tracks(bool has_audio) override { context_.on_all_tracks(has_audio); }
  void on_failure(const std::string& reason) override;

  const InputContext context_;
  const Location file_;
  std::optional<Receiver> receiver_;
};

}  // namespace cammeta
