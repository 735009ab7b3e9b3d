// SPDX-License-Identifier: LGPL-2.1-or-later
// Writes groups of pictures through cammetaclipsink. The files get their names only when all of
// them are complete, so that a failure leaves nothing that could pass for the export.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "tools/dump/handover/gop.h"
#include "tools/dump/handover/own_pipeline.h"
#include "tools/dump/output/output.h"

namespace cammeta::dump {

class ClipOutput {
 public:
  // Where the codec or the size changes, the video goes on in NAME-2.mp4 and so on.
  ClipOutput(std::string path, Output& output);
  // Removes whatever finish() has not named.
  ~ClipOutput();
  ClipOutput(const ClipOutput&) = delete;
  ClipOutput& operator=(const ClipOutput&) = delete;

  void write(const Gop& gop);
  // Returns the files, or none after a failure.
  std::vector<ExportPart> finish();

  // Why the export has failed, or nothing.
  const std::string& problem();

 private:
  struct Stream {
    ObjectPtr<GstPad> pad;
    CapsPtr caps;
    // The end of what has been sent.
    std::int64_t position = 0;
  };
  struct WrittenGop {
    std::int64_t start;
    Period period;
  };

  void open(Stream& stream, GstPad* sink_pad, GstCaps* caps);
  void push(Stream& stream, const CodedFrame& frame);
  void write_sound(const Gop& gop);
  void see(GstMessage* message);
  void name_files();
  void fail_with_errno(const std::string& path);

  std::string path_;
  Output& output_;
  // A folder beside `path_`, which holds the files meanwhile.
  std::string folder_;
  std::string problem_;
  OwnPipeline pipeline_;
  Stream video_;
  Stream sound_;
  std::vector<WrittenGop> written_;
  std::vector<ExportPart> files_;
};

}  // namespace cammeta::dump
