# SPDX-License-Identifier: LGPL-2.1-or-later
"""Every command of recipes.md, against the simulated camera.

It sees motion from 1 to 3 s and from 6 to 8 s, and has a key frame each second.
"""

import ast
import json
import os
import shutil
import socket
import subprocess
import xml.etree.ElementTree as ElementTree
from datetime import datetime
from pathlib import Path

import pytest
from recipe import DEADLINE, RECIPES, Recipe, wait_for
from rtsp_camera import RtspCamera

START_US = 1705316400 * 10**6


def run(*command):
    """Its output. It must not complain."""
    done = subprocess.run(command, capture_output=True, timeout=DEADLINE)
    assert (done.returncode, done.stderr) == (0, b"")
    return done.stdout


def size_of(file):
    return file.stat().st_size if file.exists() else 0


def records_of(file):
    demuxer = "qtdemux" if file.suffix == ".mp4" else "matroskademux"
    output = run(
        *f"""gst-launch-1.0 -q filesrc location={file} ! {demuxer} ! h264parse ! cammetaparse !
        cammetaextract name=x x.meta_src ! fdsink sync=false""".split()
    )
    return [json.loads(line) for line in output.splitlines()]


def last_frame(file, width, height):
    """Its RGB pixels."""
    size = width * height * 3
    with file.open("rb") as frames:
        frames.seek((size_of(file) // size - 1) * size)
        data = frames.read(size)
    return [data[at:at + 3] for at in range(0, size, 3)]


def is_alert_orange(pixel):
    red, green, blue = pixel
    return red > 200 and 80 < green < 190 and blue < 60


def screen(file):
    return f"videoconvert ! video/x-raw,format=RGB ! filesink location={file}"


@pytest.fixture(name="camera")
def camera_url(rtsp_camera):
    return rtsp_camera.url("vivotek/h264-audio")


@pytest.fixture(name="recording", scope="module")
def make_recording(tmp_path_factory):
    """It ends in the middle of the second motion."""
    file = tmp_path_factory.mktemp("recording") / "recording.mp4"
    run(
        *f"""gst-launch-1.0 -q cammetatestsrc num-buffers=175 ! x264enc key-int-max=25
        speed-preset=veryfast ! cammetainsert ! mp4mux ! filesink location={file}""".split()
    )
    return file


@pytest.fixture(name="broker_port")
def start_broker(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    config = tmp_path / "mosquitto.conf"
    config.write_text(f"listener {port} 127.0.0.1\nallow_anonymous true\nlog_type all\n")
    program = shutil.which("mosquitto", path=os.environ["PATH"] + ":/usr/sbin")
    log = tmp_path / "broker.log"
    with log.open("w") as out, subprocess.Popen([program, "-c", config], stderr=out) as broker:
        try:
            wait_for(lambda: " running" in log.read_text(), broker)
            yield port
        finally:
            broker.terminate()


def test_no_recipe_lacks_a_test():
    source = Path(__file__).read_text()
    assert [heading for heading in RECIPES if f'"{heading}"' not in source] == []


def test_video_wall(tmp_path, camera, rtsp_camera):
    file = tmp_path / "screen"
    second = rtsp_camera.url("vivotek/jpeg")

    def both_halves_show_an_alert():
        if size_of(file) < 1280 * 360 * 3:
            return False
        pixels = enumerate(last_frame(file, 1280, 360))
        # The upper part has no badges.
        orange = [n for n, pixel in pixels if n < 1280 * 300 and is_alert_orange(pixel)]
        return {n % 1280 // 640 for n in orange} == {0, 1}

    slow_screen = "videorate drop-only=true ! video/x-raw,framerate=3/1 ! " + screen(file)
    variables = {"CAMERA": camera, "CAMERA_2": second, "SCREEN": slow_screen}
    with Recipe("A video wall", tmp_path, **variables) as recipe:
        recipe.stop_when(both_halves_show_an_alert)


def test_playbin(tmp_path, recording):
    file = tmp_path / "screen"
    with Recipe("Play with playbin", tmp_path, RECORDING=recording, SCREEN=screen(file)) as recipe:
        recipe.finish()
    assert size_of(file) == 175 * 320 * 240 * 3
    assert sum(map(is_alert_orange, last_frame(file, 320, 240))) > 300


def test_detector(tmp_path, camera):
    heading = "Run a detector only where there is motion"
    # With -v the sink prints each buffer's metas.
    variables = {"DETECTOR": "fakesink sync=false silent=false -v", "CAMERA": camera}
    with Recipe(heading, tmp_path, **variables) as recipe:

        def frames():
            return [line for line in recipe.log.read_text().splitlines() if "chain   ***" in line]

        recipe.stop_when(lambda: len(frames()) >= 40)
    # All but the few that lead from a key frame to the motion.
    assert sum("GstVideoRegionOfInterestMeta" in frame for frame in frames()[:40]) >= 36


@pytest.fixture
def punctual_camera():
    """Events go by a camera's clock only if that clock is right."""
    with RtspCamera("--start-time=now") as server:
        yield server.url("vivotek/h264-audio")


def seconds_between(earlier, later):
    return (datetime.fromisoformat(later) - datetime.fromisoformat(earlier)).total_seconds()


def test_mqtt(tmp_path, punctual_camera, broker_port):
    received = tmp_path / "received"

    def events():
        return [json.loads(line) for line in received.read_text().split("\n")[:-1]]

    def first_window():
        return [event for event in events() if event.get("window") == 1]

    start = datetime.now().astimezone().isoformat()
    command = f"mosquitto_sub -h 127.0.0.1 -p {broker_port} -t cameras/yard".split()
    variables = {"CAMERA": punctual_camera, "BROKER": "127.0.0.1", "BROKER_PORT": broker_port}
    with received.open("w") as out, subprocess.Popen(command, stdout=out) as subscriber:
        try:
            wait_for(lambda: "SUBACK" in (tmp_path / "broker.log").read_text(), subscriber)
            with Recipe("Send events to an MQTT broker", tmp_path, **variables) as recipe:
                recipe.wait_for(lambda: len(first_window()) >= 2)
        finally:
            subscriber.terminate()
    began, ended = first_window()[:2]
    assert (began["camera"], began["kind"]) == ("yard", "motion")
    assert (began["state"], ended["state"]) == ("begin", "end")
    assert 1 <= seconds_between(start, began["time"]) < DEADLINE


def test_a_lone_line_reaches_the_broker_at_once(tmp_path, broker_port):
    """One short line, and then none for an hour: it cannot be waiting for a buffer to fill."""
    source = """gst-launch-1.0 -q cammetatestsrc is-live=true ! video/x-raw,framerate=1/3600 !
        cammetaextract name=x x.meta_src ! fdsink sync=false"""
    publish = f"mosquitto_pub -h 127.0.0.1 -p {broker_port} -t lone -q 1 -l"
    with subprocess.Popen(source.split(), stdout=subprocess.PIPE) as lines:
        with subprocess.Popen(publish.split(), stdin=lines.stdout) as publisher:
            try:
                wait_for(lambda: "Received PUBLISH" in (tmp_path / "broker.log").read_text(), lines)
            finally:
                lines.kill()
                publisher.kill()


def test_onvif(tmp_path, punctual_camera):
    file = tmp_path / "events.xml"
    with Recipe("Write ONVIF events", tmp_path, CAMERA=punctual_camera) as recipe:
        recipe.stop_when(lambda: size_of(file) and file.read_bytes().count(b"/MotionAlarm") > 1)
    motion = [
        (event.find(".//{*}Message/{*}Message").get("UtcTime"), *(
            item.get("Value") for item in event.iterfind(".//{*}SimpleItem")))
        for line in file.read_bytes().splitlines()
        for event in ElementTree.fromstring(line).iterfind(".//{*}NotificationMessage")
        if event.findtext("{*}Topic") == "tns1:VideoSource/MotionAlarm"
    ]
    assert [event[1:] for event in motion[:2]] == [("yard", "false"), ("yard", "true")]
    assert seconds_between(motion[0][0], motion[1][0]) == 1


def test_text_track(tmp_path, recording):
    with Recipe("Add a text track", tmp_path, RECORDING=recording) as recipe:
        recipe.finish()
    output = run(
        *f"""gst-launch-1.0 -q filesrc location={tmp_path}/with-text.mp4 ! qtdemux !
        capsfilter caps=text/x-raw !
        fdsink sync=false""".split()
    )
    # qtdemux trims each line's end.
    lines = output.replace(b"}{", b"}\n{").splitlines()
    assert [json.loads(line) for line in lines] == records_of(recording)


def test_numpy(tmp_path):
    """The scene has a van, and its first 25 frames have no time."""
    scene = """gst-launch-1.0 -q cammetatestsrc num-buffers=50 objects=true ! x264enc !
        video/x-h264,stream-format=byte-stream ! cammetainsert ! filesink location={0}/timed.h264
        videotestsrc num-buffers=25 ! video/x-raw,width=320,height=240,format=I420 ! x264enc !
        video/x-h264,stream-format=byte-stream ! filesink location={0}/bare.h264"""
    run(*scene.format(tmp_path).split())
    file = tmp_path / "scene.h264"
    file.write_bytes((tmp_path / "bare.h264").read_bytes() + (tmp_path / "timed.h264").read_bytes())
    with Recipe("Frames in numpy with their time and boxes", tmp_path,
                CAMERA=file.as_uri()) as recipe:
        recipe.finish()
    assert len(recipe.lines("unknown (240, 320, 3)")) == 25
    times = [datetime.fromisoformat(line.split()[0]).timestamp() for line in recipe.lines("2024")]
    assert [round(time * 10**6) - START_US for time in times] == list(range(0, 2_000_000, 40_000))
    assert 50 < float(recipe.lines("2024")[0].split()[-1]) < 150
    height, width, _ = ast.literal_eval(recipe.lines("    vehicle")[-1].split(maxsplit=1)[1])
    assert 20 < height < width < 320


def test_pairs(tmp_path, camera):
    """The second camera's clock is 0.4 s ahead, so ten frames of the first have no partner."""
    with RtspCamera("--start-time=2024-01-15T11:00:00.410Z") as ahead:
        variables = {"CAMERA": camera, "CAMERA_2": ahead.url("axis/h264")}
        with Recipe("Pair the frames of two cameras", tmp_path, **variables) as recipe:
            recipe.wait_for(lambda: len(recipe.lines("pair")) >= 5)
    for line in recipe.lines("pair"):
        left, right = map(int, line.split()[1:])
        assert left >= (START_US + 400_000) * 1000
        assert right - left == pytest.approx(10**7, abs=10**6)


def shows_an_alert(picture):
    pixels = picture.with_suffix(".rgb")
    run(*"ffmpeg -v error -i".split(), picture, *"-f rawvideo -pix_fmt rgb24".split(), pixels)
    return sum(map(is_alert_orange, last_frame(pixels, 320, 240))) > 300


def test_snapshots_of_a_camera(tmp_path, camera):
    with Recipe("Save a snapshot of each event", tmp_path, CAMERA=camera) as recipe:
        recipe.wait_for(lambda: any(tmp_path.glob("*Z_input.jpg")))
    assert shows_an_alert(min(tmp_path.glob("*Z_motion.jpg")))


def test_snapshots_are_one_for_each_alarm_that_begins(tmp_path, recording):
    with Recipe("Save a snapshot of each event", tmp_path, CAMERA=recording.as_uri()) as recipe:
        recipe.finish()
    events = run(*f"""gst-launch-1.0 -q cammetasrc uri={recording.as_uri()} !
        cammetaextract name=x emit=event x.meta_src ! fdsink sync=false""".split())
    names = {f"{event['time']}_{event['kind']}.jpg".replace(":", "-")
             for event in map(json.loads, events.splitlines()) if event["state"] == "begin"}
    assert {file.name for file in tmp_path.glob("*.jpg")} == names
    assert shows_an_alert(tmp_path / "2024-01-15T11-00-01.000Z_motion.jpg")
    assert recipe.lines() == []
