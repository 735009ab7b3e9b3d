// SPDX-License-Identifier: LGPL-2.1-or-later

#include "elements/clipsink/clip_writer.h"

#include <pthread.h>

#include <algorithm>
#include <csignal>
#include <iterator>
#include <utility>

namespace cammeta::clipsink {
namespace {

using gate::ns_per_us;

// A write beyond the process's file size limit then fails with an error, and kills nothing.
void block_file_size_signal() {
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGXFSZ);
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
}

std::string could_not_write(const OutputFile& output) {
  return "Could not write " +
         std::string(StringPtr(g_filename_display_name(output.path().c_str())).get()) + ": " +
         output.problem() + '.';
}

}  // namespace

void ClipWriter::run() {
  block_file_size_signal();
  while (!queue_.is_closed_and_empty()) {
    if (std::optional<Frame> frame = queue_.pop(!files_.empty())) {
      if (frame->ends_clip()) {
        end_clip();
      } else if (frame->track == video_track) {
        take_picture(std::move(*frame));
      } else {
        take_sound(*frame);
      }
    }
    save_or_finish_files();
  }
  end_clip();
  save_or_finish_files();
}

ClipWriter::OpenFile* ClipWriter::current_file() {
  return files_.empty() || files_.back().sound_until ? nullptr : &files_.back();
}

void ClipWriter::take_picture(Frame picture) {
  const bool starts_clip = picture.clip != clip_;
  if (starts_clip || reporter_.has_stopped()) end_clip();
  if (reporter_.has_stopped()) return;
  note_camera(picture);

  if (file_start_ && !picture.key && picture.pts < file_start_->key_frame.pts) {
    return take_leading_picture(picture, *file_start_);
  }
  file_start_.reset();

  OpenFile* current = current_file();
  const char* reason = nullptr;
  if (picture.key) reason = current ? reason_for_new_file(*current, picture) : "no file is open";
  const bool starts_file = reason != nullptr;
  if (starts_file) {
    CAMMETA_DEBUG(reporter_, "starting a file at %" GST_STIME_FORMAT ", because %s",
                  GST_STIME_ARGS(picture.pts), reason);
    end_video(picture.pts);
    open_file(picture);
    current = current_file();
  }
  if (!current) {
    return lose_pictures(picture.clip, 1, "Pictures have come with no key frame before them.");
  }
  current->file.add(picture);
  current->utc = utc_;
  if (current->camera_id.empty()) current->camera_id = camera_id_;
  sound_monitor_.note_picture(picture, current->file.output().path());
  // A gate has already left out the pictures that are shown before a clip's first.
  if (starts_file && (!starts_clip || clip_->is_continuous) && !picture.has_guessed_time) {
    file_start_ = FileStart{std::move(picture)};
  }
}

// In an open GOP, the pictures that follow the key frame but are shown before it need both that
// frame and the GOP before. So they end the previous file, behind a hidden copy of the key frame.
void ClipWriter::take_leading_picture(const Frame& picture, FileStart& start) {
  const auto previous = std::ranges::find(files_, start.key_frame.pts, &OpenFile::sound_until);
  if (previous == files_.end() || previous->clip != picture.clip || start.key_frame.follows_loss) {
    // The stream starts here, or the previous file has failed or lost frames and has said so.
    CAMMETA_LOG(reporter_, "dropping a picture that needs the GOP before the file");
    if (outage_) ++outage_->lost_pictures;
    return;
  }
  if (!std::exchange(start.is_in_previous_file, true)) previous->file.add(start.key_frame, true);
  previous->file.add(picture);
}

void ClipWriter::take_sound(const Frame& sound) {
  const auto open = std::ranges::find_if(files_, [&](const OpenFile& candidate) {
    return candidate.clip->start.serial == sound.serial &&
           sound.pts < candidate.sound_until.value_or(gate::forever);
  });
  if (open == files_.end() || sound.pts + sound.duration < open->file.start()) {
    CAMMETA_LOG(reporter_, "no file takes the sound at %" GST_STIME_FORMAT,
                GST_STIME_ARGS(sound.pts));
    if (outage_ || reporter_.has_stopped() || has_no_video(sound)) return;
    sound_monitor_.note_lost_sound(sound,
                                   "Some sound is not recorded, because it came too long "
                                   "after its video or its video was not recorded.");
  } else if (open->file.has_track_for(sound)) {
    open->file.add(sound);
    sound_monitor_.note_sound(sound);
  } else {
    open->lacks_sound_track = true;
    sound_monitor_.note_lost_sound(
        sound, "The sound began or changed its format after " + open->file.output().path() +
                   " was opened. It is recorded from the next key frame on, in a new file.");
  }
}

// With no gate to trim it, sound also comes from before the first key frame and after the last one.
bool ClipWriter::has_no_video(const Frame& sound) const {
  if (!clip_) return true;
  return clip_->is_continuous && (sound.serial != clip_->start.serial ||
                                  sound.pts < clip_->start.time || sound.pts >= clip_end_);
}

void ClipWriter::note_camera(const Frame& picture) {
  if (picture.clip != clip_) {
    clip_ = picture.clip;
    clip_end_ = gate::forever;
    if (!clip_->is_continuous) camera_id_ = clip_->start.camera_id;
    utc_.reset();
    utc_.note(clip_->start.time / ns_per_us, clip_->start.unix_us);
  }
  if (picture.camera_id) camera_id_ = *picture.camera_id;
  utc_.note(picture.pts / ns_per_us, picture.unix_us);
  retention_.set_camera(camera_id_);
}

std::int64_t ClipWriter::unix_us_of(const Frame& picture) const {
  return utc_.unix_us_at(picture.pts / ns_per_us)
      .value_or(clip_->machine_unix_us + (picture.pts - clip_->start.time) / ns_per_us);
}

const char* ClipWriter::reason_for_new_file(const OpenFile& current, const Frame& key_frame) const {
  const GstClockTime limit = settings_.get().max_size_time;
  // Timestamps are rounded, so a GOP of exactly the limit can come out a nanosecond short.
  const Time length = key_frame.pts - current.file.start() + ns_per_us;
  if (limit > 0 && length >= gate::to_time(limit)) return "the last has reached max-size-time";
  if (current.lacks_sound_track) return "the sound has begun or changed its format";
  if (key_frame.follows_loss) return "pictures were dropped";
  if (!can_continue(current.file.video_format(), *key_frame.format, key_frame.bytes)) {
    return "the video's format has changed";
  }
  return nullptr;
}

// A gate ends the sound of its clips itself. Otherwise the sound ends with the last picture.
void ClipWriter::end_clip() {
  const OpenFile* current = current_file();
  if (current && current->clip->is_continuous) clip_end_ = current->file.end();
  end_video(clip_end_);
}

void ClipWriter::end_video(Time sound_until) {
  if (OpenFile* current = current_file()) current->sound_until = sound_until;
  file_start_.reset();
}

void ClipWriter::open_file(const Frame& key_frame) {
  std::unique_ptr<OutputFile> output = create_output(key_frame);
  if (!output->problem().empty()) return lose_pictures(key_frame.clip, 0, could_not_write(*output));
  CAMMETA_DEBUG(reporter_, "opened %s", output->path().c_str());
  retention_.note_open_file(output->path(), 0);

  std::vector<ClipFile::Sound> sounds;
  for (const SoundTrack& track : queue_.sound_tracks(key_frame.serial)) {
    if (track.format) sounds.push_back({track.id, *track.format});
  }
  files_.push_back(
      {.file = {std::move(output), key_frame, std::move(sounds), unix_us_of(key_frame), camera_id_},
       .clip = key_frame.clip,
       .first_utc = utc_,
       .is_retry = outage_.has_value()});
}

std::unique_ptr<OutputFile> ClipWriter::create_output(const Frame& key_frame) {
  const LocationPattern& location = *key_frame.location;
  const NameFields name_fields{camera_id_, clip_->start.trigger, unix_us_of(key_frame)};
  if (std::exchange(numbered_pattern_, location.pattern()) != location.pattern()) next_number_ = 0;

  if (location.has_number()) {
    const NumberedNames names = location.numbered_names(name_fields);
    // After a failure, another disk may be mounted there.
    if (std::exchange(numbered_names_, names) != names || outage_ || next_number_ == 0) {
      next_number_ = std::max(next_number_, names.next_number_on_disk());
    }
  }

  std::uint64_t number = next_number_;
  const auto create = [&] {
    return std::make_unique<OutputFile>(location.name(name_fields, number),
                                        [this] { return retention_.make_room(); });
  };
  auto output = create();
  while (output->name_was_taken()) {
    ++number;
    output = create();
  }
  // Most tries during an outage leave no file, and so use up no number.
  if (location.has_number()) next_number_ = outage_ ? number : number + 1;
  return output;
}

void ClipWriter::save_or_finish_files() {
  for (auto open = files_.begin(); open != files_.end();) {
    const bool is_done = save_or_finish(*open);
    const OutputFile& output = open->file.output();
    retention_.note_open_file(output.path(), output.size());
    if (is_done) retention_.note_closed_file(output.path());
    open = is_done ? files_.erase(open) : std::next(open);
  }
}

bool ClipWriter::save_or_finish(OpenFile& open) {
  const bool may_get_leading_pictures =
      file_start_ && open.sound_until == file_start_->key_frame.pts;
  const bool is_complete = open.sound_until && !may_get_leading_pictures &&
                           queue_.has_given_sound_until(open.clip->start.serial, *open.sound_until);
  if (is_complete) {
    open.file.finish();
  } else {
    open.file.save_if_due();
  }
  if (!open.file.problem().empty()) {
    report_failure(open);
    return true;
  }

  if (open.is_retry && outage_ && (is_complete || open.file.is_saved())) {
    reporter_.inform("Recording has resumed in " + open.file.output().path() + ". " +
                     std::to_string(outage_->lost_pictures) + " pictures were not recorded.");
    outage_.reset();
    open.is_retry = false;
  }
  if (is_complete) announce(open);
  return is_complete;
}

void ClipWriter::announce(const OpenFile& open) const {
  const ClipFile& file = open.file;
  GstStructure* fields = gst_structure_new(
      "cammeta-clip", "location", G_TYPE_STRING, file.output().path().c_str(), "duration",
      G_TYPE_UINT64, static_cast<guint64>(file.end() - file.start()), nullptr);
  for (const auto& [name, text] :
       {std::pair{"camera-id", &open.camera_id}, {"trigger", &open.clip->start.trigger}}) {
    if (!text->empty()) gst_structure_set(fields, name, G_TYPE_STRING, text->c_str(), nullptr);
  }
  if (const auto end = open.utc.unix_us_at(file.end() / ns_per_us)) {
    const std::int64_t start_us = file.start() / ns_per_us;
    const gint64 start =
        open.first_utc.unix_us_at(start_us).value_or(open.utc.unix_us_at(start_us).value_or(0));
    gst_structure_set(fields, "start-unix-us", G_TYPE_INT64, start, "end-unix-us", G_TYPE_INT64,
                      *end, nullptr);
  }
  CAMMETA_DEBUG(reporter_, "finished %" GST_PTR_FORMAT, fields);
  gst_element_post_message(reporter_.element(),
                           gst_message_new_element(GST_OBJECT(reporter_.element()), fields));
}

void ClipWriter::report_failure(const OpenFile& open) {
  const ClipFile& file = open.file;
  const bool leaves_a_file = file.output().size() > 0;
  std::string text = could_not_write(file.output());
  if (leaves_a_file && file.output().is_at_its_path()) {
    const double seconds = static_cast<double>(file.written_duration()) / GST_SECOND;
    text += StringPtr(g_strdup_printf(" The file is unfinished, and holds %.1f s.", seconds)).get();
  }
  if (&open == &files_.back()) {
    lose_pictures(open.clip, file.unwritten_pictures(), text, leaves_a_file);
  } else if (!reporter_.has_stopped()) {
    reporter_.fail(GST_RESOURCE_ERROR_WRITE, text, "The rest of that file is not recorded.");
  } else {
    reporter_.warn(GST_RESOURCE_ERROR_WRITE, text);
  }
}

// A long outage gives one message for each clip, and one for each file that it leaves unfinished.
void ClipWriter::lose_pictures(const std::shared_ptr<const Clip>& clip, std::size_t count,
                               const std::string& text, bool must_report) {
  if (!outage_) outage_ = Outage{};
  outage_->lost_pictures += count;
  if (std::exchange(outage_->reported_clip, clip) == clip && !must_report) return;
  reporter_.fail(GST_RESOURCE_ERROR_WRITE, text,
                 "Nothing is recorded until a file can be written, which is tried again at each "
                 "key frame.");
}

}  // namespace cammeta::clipsink
