# SPDX-License-Identifier: LGPL-2.1-or-later
"""The commands of recording.md, against the simulated camera.

It sees motion from 1 to 3 s and from 6 to 8 s. The live commands all run at the same time.
"""

import os
import re
from contextlib import ExitStack

import pytest
from recipe import DEADLINE, Command
from recordings import blocks_of, has_motion, json_lines, lengths_of, output_of, records_of
from rtsp_camera import RtspCamera

RECORDING = blocks_of("recording.md")


def assert_is_whole(file):
    """It has every frame from the camera's first on, with its record."""
    times = [record["unix-us"] for record in records_of(file)]
    assert len(times) > 25
    assert [time - times[0] for time in times] == [40000 * n for n in range(len(times))]
    frames = "ffprobe -v error -select_streams v -show_entries stream=nb_frames -of csv=p=0"
    assert int(output_of(*frames.split(), file)) == len(times)


@pytest.fixture(name="camera", scope="module")
def start_camera():
    with RtspCamera("--start-time=now") as camera:
        yield camera


@pytest.fixture(name="live", scope="module")
def start_live_commands(tmp_path_factory, camera):
    door = tmp_path_factory.mktemp("program") / "door.py"
    door.write_text(RECORDING["Open the gate from outside"])
    python = os.environ.get("CAMMETA_PYTHON", "/usr/bin/python3")
    scripts = {heading: script for heading, script in RECORDING.items() if "$CAMERA" in script}
    scripts["Open the gate from outside"] = f"{python} {door}"
    with ExitStack() as stack:
        yield {heading: stack.enter_context(Command(
            script, tmp_path_factory.mktemp("live"), CAMERA=camera.url("vivotek/h264-audio"),
            CAMERA_2=camera.url("vivotek/h264"), SCREEN="fakesink"))
            for heading, script in scripts.items()}


def files_of(command, pattern="yard/*.mp4"):
    """Stops the command once it has recorded motion."""
    command.stop_when(lambda: has_motion(command.log.parent, pattern))
    assert "WARNING" not in command.log.read_text()
    return sorted(command.log.parent.glob(pattern))


def test_no_command_lacks_a_test():
    with open(__file__, encoding="utf-8") as source:
        text = source.read()
    assert [heading for heading in RECORDING if f'"{heading}"' not in text] == []


@pytest.mark.parametrize("heading", ["Record each alarm", "Record everything"])
def test_one_line_is_a_whole_recorder(live, heading):
    (file,) = files_of(live[heading])
    assert re.fullmatch(r"\d{4}-\d\d-\d\d_\d{6}\.mp4", file.name)
    assert_is_whole(file)


def test_sound(live):
    (file,) = files_of(live["Add the sound"])
    lengths = lengths_of(file)
    # A simulator that is short of CPU sends its two tracks unevenly.
    assert lengths["audio"] > lengths["video"] / 2


def test_three_branches(live):
    command = live["Watch, record everything, and keep the alarms longer"]
    (alarm,) = files_of(command, "alarms/yard/*.mp4")
    (everything,) = command.log.parent.glob("yard/*.mp4")
    assert alarm.name == everything.stem + "_pir.mp4"
    assert_is_whole(alarm)
    assert_is_whole(everything)


def test_a_door_on_one_camera_records_another(live):
    command = live["Open the gate from outside"]
    folder = command.log.parent

    def has_door():
        return any(b"External/door" in file.read_bytes() for file in folder.glob("yard/*"))

    command.wait_for(has_door)
    command.interrupt()
    command.process.wait(DEADLINE)
    (file,) = folder.glob("yard/*")
    assert file.name.endswith("_external-door.mp4")
    events = json_lines("cammeta-dump", "--events", "--json", file)
    assert "External/door" in [event.get("rule") for event in events]
    assert_is_whole(file)


def test_cut(tmp_path):
    recording = tmp_path / "recording.mp4"
    output_of(*f"""gst-launch-1.0 -q cammetatestsrc num-buffers=175 ! x264enc key-int-max=25
              speed-preset=veryfast ! cammetaclipsink location={recording}""".split())
    with Command(RECORDING["Cut the alarms out of a recording"], tmp_path,
                 RECORDING=recording) as command:
        command.finish()
    files = sorted(tmp_path.glob("cut*.mp4"))

    def alerts(*videos):
        return sum(record["windows"][1]["alert"] for v in videos for record in records_of(v))

    assert len(files) == 2
    assert alerts(*files) == alerts(recording) > 0
    assert all(lengths_of(file)["video"] < 3 for file in files)
