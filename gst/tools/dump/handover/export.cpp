// SPDX-License-Identifier: LGPL-2.1-or-later

#include "tools/dump/handover/export.h"

#include <algorithm>
#include <functional>
#include <vector>

#include "tools/dump/handover/clip_output.h"
#include "tools/dump/handover/gop_reader.h"
#include "tools/dump/handover/splicer.h"
#include "tools/dump/output/cells.h"
#include "tools/dump/stop.h"

namespace cammeta::dump {
namespace {

constexpr std::int64_t around_event_us = 3 * G_TIME_SPAN_SECOND;
// After a seek, a frame without a clock is timed from the start of its file. That is good enough
// only if the clock keeps pace with the stream this closely.
constexpr std::int64_t largest_drift_for_seek_us = 2 * G_TIME_SPAN_SECOND;

// In order of time.
std::vector<Period> periods_to_export(const CameraHistory& history, const DumpOptions& options) {
  if (!options.trigger) return {options.range};
  std::vector<Period> periods;
  for (const JoinedEvent& joined : history.events) {
    for (const Period& period : joined.event.periods()) {
      if (!options.range.touches(period)) continue;
      periods.push_back(period.clipped_to(options.range).padded(around_event_us));
    }
  }
  join_periods(periods, 0);
  return periods;
}

// The first of the periods that ends after that time.
auto first_ending_after(std::span<const Period> periods, std::int64_t us) {
  return std::ranges::upper_bound(periods, us, {}, &Period::end_us);
}

bool touches_any(std::span<const Period> periods, const Period& span) {
  const auto next = first_ending_after(periods, span.start_us);
  return next != periods.end() && next->touches(span);
}

std::vector<Period> find_gaps(const CameraHistory& history, std::span<const Period> wanted,
                              const DumpOptions& options) {
  std::vector<Period> gaps = history.gaps();
  if (!history.covered.empty() && !options.trigger) {
    const std::int64_t step_us = history.recordings.back()->longest_step_us;
    const Period before{options.range.start_us, history.covered.front().start_us};
    const Period after{history.covered.back().end_us, options.range.end_us};
    if (options.range.has_start() && before.length_us() > step_us)
      gaps.insert(gaps.begin(), before);
    if (options.range.has_end() && after.length_us() > step_us) gaps.push_back(after);
  }
  std::erase_if(gaps, [&](const Period& gap) { return !touches_any(wanted, gap); });
  return gaps;
}

class Export {
 public:
  Export(std::span<const Period> wanted, const DumpOptions& options, Output& output)
      : wanted_(wanted),
        options_(options),
        output_(output),
        files_(options.export_path, output),
        splicer_(std::bind_front(&ClipOutput::write, &files_)) {}

  // Returns what went wrong, or nothing.
  std::string copy(const CameraHistory& history) {
    std::vector<const Recording*> sources;
    for (const Recording* recording : history.recordings) {
      // A file's frames may reach beyond its records, as far as to the next record.
      const bool is_needed = std::ranges::any_of(recording->covered, [&](const Period& period) {
        return touches_any(wanted_, period.padded(recording->longest_step_us));
      });
      if (is_needed) sources.push_back(recording);
    }
    file_count_ = sources.size();
    for (const Recording* recording : sources) {
      if (std::string problem = copy(*recording); !problem.empty()) return problem;
      if (stop_requested()) return "It was interrupted.";
      ++files_done_;
    }
    splicer_.finish();
    written_ = files_.finish();
    if (!files_.problem().empty()) return files_.problem();
    return written_.empty() ? "No video was recorded at that time." : "";
  }

  const std::vector<ExportPart>& written() const { return written_; }

 private:
  std::string copy(const Recording& recording) {
    GopReader reader(recording, options_, GopReader::Use::copy);
    const std::optional<Period>& lead = recording.clock_lead;
    std::int64_t position_us = 0;
    bool follows_last = false;
    while (files_.problem().empty()) {
      if (lead) {
        // No frame from here on has an earlier time than this.
        const auto next =
            first_ending_after(wanted_, position_us + lead->start_us - largest_drift_for_seek_us);
        if (next == wanted_.end()) break;
        const std::int64_t start_us =
            std::clamp(next->start_us, recording.span().start_us, recording.span().end_us);
        if (lead->length_us() <= largest_drift_for_seek_us &&
            reader.skip_to((start_us - lead->end_us) * 1000)) {
          follows_last = false;
        }
      }
      std::optional<Gop> gop = reader.next();
      if (!gop) break;
      // A group that a seek has gone back to has been looked at.
      if (position_us > 0 && !follows_last && gop->end() / 1000 <= position_us) continue;
      position_us = gop->end() / 1000;
      show_progress(recording, position_us);
      follows_last = add(std::move(*gop), follows_last);
    }

    if (const std::size_t left_out = splicer_.end_file(); left_out > 0) {
      output_.say(recording.source + ": It overlaps other video of the same camera, so " +
                  cells::count(left_out, "frame") + " of the same times as others went unused.");
    }
    const std::string problem = reader.problem();
    return problem.empty() ? files_.problem() : recording.source + ": " + problem;
  }

  // Returns whether the whole group is wanted.
  bool add(Gop gop, bool follows_last) {
    const std::size_t count = gop.pictures.size();
    const auto is_wanted = [&](const CodedFrame& picture) {
      return picture.common_us && touches_any(wanted_, Period::at(*picture.common_us));
    };
    if (!gop.cut_after_last(is_wanted)) return false;
    const bool is_whole = gop.pictures.size() == count;
    splicer_.add(std::move(gop), follows_last);
    return is_whole;
  }

  void show_progress(const Recording& recording, std::int64_t position_us) {
    const auto length_us =
        static_cast<double>(GST_TIME_AS_USECONDS(recording.last.stream_time)) + 1;
    const double in_file = std::clamp(static_cast<double>(position_us) / length_us, 0.0, 1.0);
    output_.tick(options_.export_path,
                 static_cast<unsigned>(100 * (static_cast<double>(files_done_) + in_file) /
                                       static_cast<double>(file_count_)));
  }

  std::span<const Period> wanted_;
  const DumpOptions& options_;
  Output& output_;
  ClipOutput files_;
  Splicer splicer_;
  std::size_t file_count_ = 0;
  std::size_t files_done_ = 0;
  std::vector<ExportPart> written_;
};

std::string refusal_to_export(std::span<const CameraHistory> histories,
                              const DumpOptions& options) {
  if (histories.empty()) return "No video was recorded at that time.";
  if (histories.size() > 1) {
    std::string names;
    for (const CameraHistory& history : histories) cells::append(names, history.camera, ", ");
    return "It would hold several cameras. Choose one with --camera: " + names + '.';
  }
  if (histories[0].recordings.empty()) return "The camera sends no clock.";
  return options.trigger && histories[0].events.empty() ? "There is no such event." : "";
}

}  // namespace

bool export_video(std::span<const CameraHistory> histories, const DumpOptions& options,
                  Output& output) {
  const auto fail = [&](const std::string& problem) {
    output.say(options.export_path + " was not written. " + problem);
    return stop_signal() != 0;
  };
  if (const std::string refusal = refusal_to_export(histories, options); !refusal.empty()) {
    return fail(refusal);
  }
  const CameraHistory& history = histories.front();
  const std::vector<Period> wanted = periods_to_export(history, options);
  Export job(wanted, options, output);
  if (const std::string problem = job.copy(history); !problem.empty()) return fail(problem);

  for (const ExportPart& file : job.written()) output.print(history, file);
  for (const Period& gap : find_gaps(history, wanted, options)) {
    output.print(history,
                 ExportPart{gap, "", static_cast<GstClockTime>(gap.length_us()) * GST_USECOND});
  }
  return true;
}

}  // namespace cammeta::dump
