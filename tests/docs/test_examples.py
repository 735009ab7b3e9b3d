# SPDX-License-Identifier: LGPL-2.1-or-later
"""Runs the demo, the listeners and the commands of two manual pages as a user does."""

import os
import re
import signal
import struct
import subprocess
from pathlib import Path

import pytest

BUILD = Path(os.environ["CAMMETA_BUILD_DIR"])
DOCS = Path(os.environ["CAMMETA_SOURCE_DIR"]) / "docs"
DEMO = DOCS / "examples/demo.sh"
LISTENERS = {
    "c++": [BUILD / "docs/examples/listener/cammeta-listener"],
    "python": [*os.environ.get("CAMMETA_PYTHON", "").split(),
               DOCS / "examples/listener/listener.py"],
}


def run(*command, **options):
    return subprocess.run(command, capture_output=True, text=True, timeout=300, **options)


def output_of(*command, **options):
    result = run(*command, **options)
    assert result.returncode == 0, result.stderr
    return result.stdout


def lines_of(kind, output):
    return [line.split("  ", 1)[1] for line in output.splitlines() if line.startswith(kind + "  ")]


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    """The folder and the output of one run with no display."""
    folder = tmp_path_factory.mktemp("demo") / "with blanks"
    env = {name: value for name, value in os.environ.items() if not name.endswith("DISPLAY")}
    return folder, output_of(DEMO, env=env | {"CAMMETA_DEMO_DIR": str(folder)})


@pytest.fixture(params=LISTENERS)
def listener(request):
    return LISTENERS[request.param]


def test_demo_prints_the_events_that_it_reads_from_rtp(demo):
    events = lines_of("event", demo[1])
    assert events[:2] == ["2024-01-15T11:00:00.800Z  pir begin",
                          "2024-01-15T11:00:01.000Z  motion window 1 begin"]
    assert "2024-01-15T11:00:08.400Z  tamper begin" in events


def test_demo_writes_a_video_with_the_overlay(demo):
    video = demo[0] / "overlay.mp4"
    assert str(video) in demo[1]
    # One pixel of each frame, on the outline of window 2.
    pixels = subprocess.check_output(
        ["ffmpeg", "-v", "error", "-i", video, "-vf", "format=rgb24,crop=1:1:560:243",
         "-f", "rawvideo", "-"], timeout=300)
    is_orange = [red > blue for red, _, blue in struct.iter_unpack("BBB", pixels)]
    assert len(is_orange) == 250
    assert (is_orange[0], is_orange[50], is_orange[100]) == (False, True, False)


def test_demo_draws_a_box_around_the_van(demo):
    # A corner of the van's box at 2 s, when the van stands in front of the door.
    pixels = subprocess.check_output(
        ["ffmpeg", "-v", "error", "-i", demo[0] / "overlay.mp4", "-vf",
         "format=rgb24,crop=1:1:370:462", "-f", "rawvideo", "-"], timeout=300)
    is_violet = [min(r, b) > g + 25 for r, g, b in struct.iter_unpack("BBB", pixels)]
    assert (is_violet[0], is_violet[50]) == (False, True)


def test_demo_reads_a_recording_by_a_relative_path(demo):
    assert "tamper" in demo[1].partition("== A simulated Vivotek")[0]
    assert output_of(DEMO, "axis.mkv", cwd=demo[0]).count("2024-01-15") >= 250


def test_demo_names_a_missing_file(tmp_path):
    result = run(DEMO, "missing.mkv", cwd=tmp_path)
    assert result.returncode != 0
    assert "missing.mkv" in result.stderr


def test_demo_makes_the_picture(tmp_path):
    output_of(DEMO, "--picture", "100%.png", cwd=tmp_path)
    picture = (tmp_path / "100%.png").read_bytes()
    assert struct.unpack(">4sII", picture[12:24]) == (b"IHDR", 960, 540)
    assert len(picture) < 100_000


def test_listener_reads_the_bus_and_the_frames(listener):
    output = output_of(*listener)
    frames = lines_of("frame", output)
    assert len(frames) == 100
    assert frames[50] == "2024-01-15T11:00:02.000Z  levels 1=0 2=100 3=0"
    events = lines_of("event", output)
    assert "2024-01-15T11:00:01.800Z  input port 1 begin" in events
    assert any(event.endswith("motion window 1 end") for event in events)


def test_listener_hears_of_an_alarm_that_outlasts_the_stream(listener):
    output = output_of(*listener, *"""cammetatestsrc num-buffers=30 ! jpegenc ! cammetainsert !
        cammetaparse ! fakesink""".split())
    assert "2024-01-15T11:00:01.160Z  pir end (interrupted)" in lines_of("event", output)


def test_listener_reads_a_recording(listener, demo):
    output = output_of(*listener, "filesrc", f"location={demo[0] / 'axis.mkv'}",
                       *"! matroskademux ! h264parse ! cammetaparse ! avdec_h264".split(),
                       *"! appsink name=frames sync=false".split())
    assert len(lines_of("frame", output)) == 250
    assert "2024-01-15T11:00:09.400Z  video-loss begin" in lines_of("event", output)


def test_listener_passes_over_frames_with_no_record(listener):
    assert output_of(*listener, *"videotestsrc num-buffers=2 ! appsink name=frames".split()) == ""


@pytest.mark.parametrize("words, cause", [
    ("nosuchelement ! fakesink", "nosuchelement"),
    ("fakesink", "only one element"),
    ("filesrc location=missing.mkv ! fakesink", "filesrc0"),
])
def test_listener_names_the_cause_of_a_failure(listener, words, cause):
    result = run(*listener, *words.split())
    assert result.returncode == 1
    assert cause in result.stderr


def test_listener_ends_cleanly_on_ctrl_c(listener):
    words = "cammetatestsrc is-live=true ! appsink name=frames".split()
    with subprocess.Popen([*listener, *words], stdout=subprocess.PIPE, text=True) as process:
        try:
            assert process.stdout.readline().startswith("frame")
            process.send_signal(signal.SIGINT)
            process.communicate(timeout=60)
            assert process.returncode == 0
        finally:
            process.kill()


@pytest.mark.parametrize("page", ["overlay.md", "simulated-camera.md"])
def test_the_commands_of_the_manual_run(page, tmp_path):
    commands = re.findall(r"```sh\n(.*?)```", (DOCS / page).read_text(), re.DOTALL)
    # test_reference_pages.py starts the simulator, as the README says to.
    commands = [command for command in commands if command != "cammeta-simulator\n"]
    assert commands
    for command in commands:
        finite = command.replace("is-live=true", "is-live=true num-buffers=5")
        result = run("bash", "-ec", finite.replace("autovideosink", "fakesink"), cwd=tmp_path)
        assert (result.returncode, "WARNING" in result.stderr) == (0, False), result.stderr
