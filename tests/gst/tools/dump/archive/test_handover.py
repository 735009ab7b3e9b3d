# SPDX-License-Identifier: LGPL-2.1-or-later
"""--export and --pictures."""

import csv
import os
import pty
import shutil
import signal
import subprocess
from pathlib import Path

import pytest

from footage import record, recorder, spoil_digests
from recordings import NINE, between, camera, launch, motion_file, spans, stored
from tool import DEADLINE, PROGRAM, dump, ffmpeg, objects, read_until, run, started, values


def scene(start, end, motion=(), name="gate", step=0.2):
    times = [round(start + i * step, 3) for i in range(round((end - start) / step))]
    return [stored(time, camera=name, motion=any(on <= time < off for on, off in motion))
            for time in times]


def times_in(path):
    return sorted(round(each["unix-us"] / 10**6 - NINE, 3) for each in dump(path))


def steps(start, end, step=0.2):
    return [round(start + i * step, 3) for i in range(round((end - start) / step))]


def decoded(path, stream="v"):
    """The checksum of each decoded frame. Any complaint of the decoder fails the test."""
    result = subprocess.run(["ffmpeg", "-nostdin", "-v", "error", "-i", path, "-map", f"0:{stream}",
                             "-fps_mode", "passthrough", "-f", "framemd5", "-"],
                            capture_output=True, text=True, timeout=DEADLINE, check=True)
    assert result.stderr == ""
    return [line.split()[-1] for line in result.stdout.splitlines() if not line.startswith("#")]


@pytest.mark.parametrize("suffix", ["mp4", "MKV"])
@pytest.mark.parametrize("has_digests", [True, False])
def test_a_range_of_overlapping_files_with_a_gap(suffix, has_digests):
    # The first file ends in the middle of a group of pictures that the second has whole.
    files = [("1.mp4", 0, 41), ("2.mkv", 36, 50), ("3.mp4", 60, 70)]
    launch("".join(recorder(f"a/{name}", scene(start, end, [(39, 43)]), step=0.2)
                   for name, start, end in files))
    if not has_digests:
        spoil_digests("a")
    target = f"100%d {{camera}}.{suffix}"
    result = run("--export", target, *between(33, 63), "a")
    assert (result.stderr, result.stdout) == ("", (
        f"wrote {target}: 21.0 s, 2025-03-10T09:00:32.000Z to 2025-03-10T09:01:02.800Z\n"
        "gap: 10.2 s, 2025-03-10T09:00:49.800Z to 2025-03-10T09:01:00.000Z\n"))
    assert times_in(target) == steps(32, 50) + steps(60, 63)
    assert spans(dump("--events", target)) == [(39, 43)]
    assert sorted(os.listdir()) == [target, "a", "raw"]
    os.rename(target, "plain")
    assert len(decoded("plain")) == 105


def test_other_video_of_the_same_time_is_given_once():
    record("a/1.mp4", scene(0, 10), step=0.2, gop=10)
    record("a/2.mp4", scene(5, 15), step=0.2, gop=7)
    assert "overlaps other video" in run("--export=out.mp4", *between(0, 20), "a").stderr
    assert times_in("out.mp4") == steps(0, 15)
    assert len(decoded("out.mp4")) == 75


def test_a_trigger_exports_its_events():
    record("a/1.mp4", scene(0, 120, [(21, 22), (24, 25), (90, 91)]), step=0.2)
    [file] = dump("--export=out.mp4", "--trigger=motion", "a")
    assert (file["export"], file["location"], spans([file])) == ("file", "out.mp4", [(18, 93.8)])
    assert times_in("out.mp4") == steps(18, 28) + steps(86, 94)
    assert spans(dump("--events", "out.mp4")) == [(21, 22), (24, 25), (90, 91)]


@pytest.mark.parametrize("encoder", [
    "bframes=2 b-adapt=false", "bframes=2 b-adapt=false option-string=open-gop=1"])
def test_pictures_and_sound_come_through_unchanged(encoder):
    launch(f"{camera(150, encoder=encoder)} ! h264parse ! tee name=video ! queue"
           " ! cammetaclipsink name=sink max-size-time=2000000000 location=a/%d.mkv"
           " video. ! queue ! matroskamux ! filesink location=whole.mkv"
           " audiotestsrc num-buffers=150 samplesperbuffer=320 ! audio/x-raw,rate=8000,channels=1"
           " ! alawenc ! sink.audio_0")
    assert len(os.listdir("a")) == 3
    run("--export=out.mkv", *between(0, 6), "a")
    assert decoded("out.mkv") == decoded("whole.mkv")
    assert decoded("out.mkv", "a") == sum((decoded(f"a/{i}.mkv", "a") for i in range(3)), [])
    assert times_in("out.mkv") == steps(0, 6, 0.04)


def test_overlapping_sound_is_given_once_after_a_seek():
    launch(f"{camera(200, rate=5)} ! h264parse ! cammetaclipsink name=sink location=whole.mkv"
           " audiotestsrc num-buffers=400 samplesperbuffer=800 wave=white-noise"
           " ! audio/x-raw,format=S16LE,rate=8000,channels=1 ! sink.audio_0")
    os.mkdir("a")
    for name, start, end in (1, 0, 30), (2, 25, 40):
        run(f"--export=a/{name}.mkv", *between(start, end), "whole.mkv")
    run("--export=out.mkv", *between(20, 35), "a")
    assert decoded("out.mkv") == decoded("whole.mkv")[100:175]
    assert decoded("out.mkv", "a") == decoded("whole.mkv", "a")[200:350]


def test_records_before_a_clock_keep_their_time_in_an_export():
    record("a/1.mp4", scene(0, 2), step=0.2)
    record("a/2.mp4", [stored(60 + i * 0.2 if i >= 20 else None, camera="gate", motion=i == 5)
                       for i in range(30)], step=0.2)
    run("--export=out.mp4", *between(0, 63), "a")
    assert spans(dump("--events", "out.mp4")) == [(61, 61.2)]


def test_another_size_or_codec_starts_another_file():
    record("a/1.mp4", [stored(i * 0.2, camera="gate") for i in range(10)], step=0.2)
    for name, start, encoder in (2, 2, "x264enc tune=zerolatency"), (3, 3, "jpegenc"):
        launch(f"cammetatestsrc num-buffers=25 start-time=2025-03-10T09:00:0{start}Z"
               f" ! video/x-raw,format=I420,width=160,height=120 ! {encoder}"
               " ! cammetainsert ! cammetaparse camera-id=gate ! cammetainsert"
               f" ! cammetaclipsink location=a/{name}.mkv")
    Path("out-2.mp4").write_text("mine")
    files = dump("--export=out.mp4", *between(0, 4), "a")
    assert values(files, "location") == ["out.mp4", "out-3.mp4", "out-4.mp4"]
    assert spans(files) == [(0, 1.8), (2, 2.96), (3, 3.96)]
    assert [len(decoded(path)) for path in values(files, "location")] == [10, 25, 25]
    assert Path("out-2.mp4").read_text() == "mine"


def test_what_an_export_refuses():
    for name in "gate", "yard":
        record(f"a/{name}.mp4", scene(0, 2, name=name), step=0.2)
    Path("taken.mp4").write_text("mine")
    for arguments, status, cause in [
            (["--export=out.mp4", *between(0, 9), "a"], 1, "--camera: gate, yard"),
            (["--export=out.mp4", *between(50, 60), "a"], 1, "No video was recorded"),
            (["--export=out.mp4", "--trigger=tamper", "--camera=gate", "a"], 1, "no such event"),
            (["--export=taken.mp4", *between(0, 9), "a"], 2, "never overwrites"),
            (["--export=out.avi", *between(0, 9), "a"], 2, ".mp4 or .mkv"),
            (["--export=out.mp4", "a"], 2, "--from"),
            (["--export=out.mp4", *between(0, 9), "-"], 2, "files and folders")]:
        assert cause in run(*arguments, status=status).stderr
    assert sorted(os.listdir()) == ["a", "raw", "taken.mp4"]
    assert Path("taken.mp4").read_text() == "mine"
    run("--export=out.mp4", "--camera=yard", *between(0, 9), "a")
    assert set(values(dump("out.mp4"), "camera-id")) == {"yard"}


def test_a_full_disk_leaves_no_file():
    record("a/1.mp4", scene(0, 60), step=0.2)
    command = [PROGRAM, "--export=out.mp4", *between(0, 60), "a"]
    result = subprocess.run(["bash", "-c", 'ulimit -f 16; exec "$@"', "-", *command],
                            capture_output=True, text=True, timeout=DEADLINE)
    assert result.returncode == 1 and "out.mp4 was not written" in result.stderr
    assert sorted(os.listdir()) == ["a", "raw"]


@pytest.mark.parametrize("option", ["--export=out.mp4", "--pictures=out"])
def test_progress_on_a_terminal_and_ctrl_c(option):
    """Either job would take many seconds, and is stopped when its progress first shows."""
    exports = "export" in option
    record("a/0.mp4", [stored(i * 0.2, motion=not exports and i % 2 == 1) for i in range(3000)],
           step=0.2, gop=1)
    for i in range(1, 300 if exports else 0):
        os.link("a/0.mp4", f"a/{i}.mp4")
    terminal, child_end = pty.openpty()
    with started(option, "--from=2025-03-10", "a", stderr=child_end,
                 stdout=subprocess.DEVNULL) as process:
        read_until(terminal, lambda shown: b"% of out" in shown)
        process.send_signal(signal.SIGINT)
        process.communicate(timeout=DEADLINE)
        assert process.returncode == 130
    os.close(terminal)
    os.close(child_end)
    assert not list(Path().glob("out.*"))


def grey_pixels(path):
    command = ["ffmpeg", "-nostdin", "-v", "error", "-i", path, "-pix_fmt", "gray"]
    return subprocess.check_output([*command, "-f", "rawvideo", "-"], timeout=DEADLINE)


@pytest.mark.parametrize("encoder", [
    "tune=zerolatency", "bframes=3 b-adapt=false option-string=open-gop=1"])
def test_a_picture_is_the_first_frame_of_its_event_with_the_overlay(encoder):
    source = f"{camera(200, rate=5, encoder=encoder)} ! h264parse"
    launch(f"{source} ! cammetaclipsink location=a/1.mp4")
    events = dump("--pictures=out/new", "--trigger=window-2+input-1", *between(20, 30), "a")
    assert len(events) > 2
    assert sorted(values(events, "picture")) == sorted(map(str, Path("out/new").iterdir()))

    launch("filesrc location=a/1.mp4 ! qtdemux ! cammetaparse ! decodebin ! cammetaoverlay"
           " ! y4menc ! filesink location=overlaid.y4m")
    size = 160 * 120
    overlaid, plain = grey_pixels("overlaid.y4m"), grey_pixels("a/1.mp4")
    for event in events:
        pixels = grey_pixels(event["picture"])

        def error(video, frame):
            return sum(abs(a - b) for a, b in zip(pixels, video[frame * size:]))

        frame = event["start-stream-time"] // 200_000_000
        assert error(overlaid, frame) < min(error(overlaid, frame - 1), error(overlaid, frame + 1),
                                            error(plain, frame))


def test_pictures_are_named_safely_and_replace_nothing():
    record("1.mp4", scene(0, 4, [(1, 2)], name="../-rf Entrée"), step=0.2)
    name = "out/rf-Entrée_2025-03-10_10-00-01.000_motion.jpg"
    options = ["--pictures=out", "--timezone=Europe/Paris", "1.mp4"]
    assert name in run(*options).stdout
    [row] = csv.DictReader(run("--csv", *options).stdout.splitlines())
    assert row["picture"] == name
    Path(name).write_text("mine")
    assert values(dump(*options), "picture") == [name.replace(".jpg", "-2.jpg")]
    assert Path(name).read_text() == "mine"


def test_files_with_no_container_are_handed_over_too():
    launch(f"{camera(50)} ! cammetainsert format=axis ! video/x-h264,stream-format=byte-stream"
           " ! filesink location=raw.h264")
    launch("cammetatestsrc num-buffers=50 start-time=2025-03-10T09:00:00Z ! jpegenc"
           " ! cammetainsert format=axis ! filesink location=raw.mjpeg")
    ffmpeg("-fflags", "+genpts", "-r", "25", "-i", "raw.h264", "-c", "copy", "raw.ts")
    for path, first in ("raw.h264", 1), ("raw.ts", 1), ("raw.mjpeg", 1.2):
        run(f"--export={path}.mkv", *between(1.2, 1.8), path)
        assert times_in(f"{path}.mkv") == steps(first, 1.8, 0.04)
        events = dump("--pictures=out", path)
        assert events and all(grey_pixels(event["picture"]) for event in events)
        shutil.rmtree("out")


def test_an_event_whose_frame_cannot_be_decoded_is_still_listed():
    motion_file("a/1", 0, ".#.")
    result = run("--pictures=out", "--json", "a", status=1)
    assert values(objects(result.stdout), "picture") == [None]
    assert "No picture could be made of 1 event" in result.stderr
