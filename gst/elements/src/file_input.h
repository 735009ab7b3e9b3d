// SPDX-License-Identifier: LGPL-2.1-or-later
// cammetasrc on a file. The receiver is linked straight to the output pads, so that seeks, flushes
// and EOS work as with any demuxer.
#pragma once

#include <optional>
#include <string>

#include "elements/src/input.h"
#include "input/frame_records.h"
#include "input/location.h"

namespace cammeta {

class FileInput final : public SourceInput, private Receiver::Consumer {
 public:
  // The receiver's bin goes into `parent`, whose state is locked.
  FileInput(InputContext context, Location file, GstBin* parent);

  bool start() override;
  void stop() override;
  void end_stream(EventPtr event) override;

 private:
  GstPad* take_track(const ReceivedTrack& track) override;
  void on_all_tracks(bool has_audio) override { context_.on_all_tracks(has_audio); }
  void on_failure(const std::string& reason) override;

  void publish_records();

  const InputContext context_;
  const Location file_;
  GstBin* parent_;
  const ObjectPtr<GstElement> bin_;
  Receiver receiver_;
  FrameRecords records_;
  gulong records_probe_ = 0;
};

}  // namespace cammeta
