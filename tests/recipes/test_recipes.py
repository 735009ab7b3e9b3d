"""Every recipe of docs/recipes.md, against the simulated camera.

It sees motion from 1 to 3 s and from 6 to 8 s, and has a key frame each second.
"""

import json
import os
import shutil
import socket
import subprocess
import xml.etree.ElementTree as ElementTree
from pathlib import Path

import pytest
from recipe import DEADLINE, RECIPES, Recipe, wait_for

START_US = 1705316400 * 10**6


def run(*command):
    """Its output. It must not complain."""
    done = subprocess.run(command, capture_output=True, timeout=DEADLINE)
    assert (done.returncode, done.stderr) == (0, b"")
    return done.stdout


def size_of(file):
    return file.stat().st_size if file.exists() else 0


def is_complete(file):
    return size_of(file) > 0 and b"moov" in file.read_bytes()


def lengths_of(file):
    """The seconds of each kind of track. All of the file is decoded."""
    # In the file's time base: rounded to the frame rate, two jittery live frames can collide.
    run(*"ffmpeg -v error -xerror -i".split(), file, *"-enc_time_base -1 -f null -".split())
    streams = json.loads(run(*"ffprobe -v error -of json -show_streams".split(), file))["streams"]
    return {stream["codec_type"]: float(stream["duration"]) for stream in streams}


def records_of(file):
    output = run(
        *f"""gst-launch-1.0 -q filesrc location={file} ! qtdemux ! h264parse ! cammetaparse !
        cammetaextract name=x x.meta_src ! fdsink sync=false""".split()
    )
    return [json.loads(line) for line in output.splitlines()]


def scene_seconds(records):
    return [(record["unix-us"] - START_US) / 10**6 for record in records]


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


def test_one_file_for_each_event(tmp_path, camera):
    files = [tmp_path / f"event0000{number}.mp4" for number in range(2)]
    with Recipe("One MP4 for each event", tmp_path, CAMERA=camera) as recipe:
        # Both are complete while the camera still runs, so nothing has filled up and stalled.
        recipe.stop_when(lambda: all(map(is_complete, files)))
        assert "WARNING" not in recipe.log.read_text()
    for file, start in zip(files, (0, 5)):
        lengths = lengths_of(file)
        records = records_of(file)
        seconds = scene_seconds(records)
        # A little jitter in the timestamps can make the pre-roll reach one key frame further.
        assert seconds[0] in (start, start - 1)
        assert seconds[-1] == pytest.approx(start + 3.5, abs=0.3)
        assert len(seconds) == round((seconds[-1] - seconds[0]) * 25) + 1
        assert lengths["video"] == pytest.approx(len(seconds) / 25, abs=0.3)
        assert lengths["audio"] == pytest.approx(lengths["video"], abs=0.3)


def test_door_contact(tmp_path, camera):
    file = tmp_path / "door00000.mp4"
    with Recipe("Record on a door contact or tampering", tmp_path, CAMERA=camera) as recipe:
        recipe.stop_when(lambda: size_of(file) > 0)
    records = records_of(file)
    assert records[0]["inputs"] == 0
    assert any(record["inputs"] == 1 for record in records)
    assert lengths_of(file)["video"] > 1.7


def test_keep_the_metadata(tmp_path, camera):
    file = tmp_path / "yard00000.mp4"
    with Recipe("Record everything and keep the metadata", tmp_path, CAMERA=camera) as recipe:
        recipe.stop_when(lambda: size_of(file) > 0)
    records = records_of(file)
    assert len(records) >= 25
    assert {(r["vendor"], r["camera-id"], len(r["windows"])) for r in records} == {
        ("vivotek", "yard", 3)
    }


def test_cut(tmp_path, recording):
    with Recipe("Cut the events out of a recording", tmp_path, RECORDING=recording) as recipe:
        recipe.finish()
    files = sorted(tmp_path.glob("cut*.mp4"))

    def alerts(*videos):
        return sum(record["windows"][1]["alert"] for v in videos for record in records_of(v))

    assert len(files) == 2
    assert alerts(*files) == alerts(recording) > 0
    assert all(lengths_of(file)["video"] < 3 for file in files)


def test_video_wall(tmp_path, camera, rtsp_camera):
    file = tmp_path / "screen"
    second = rtsp_camera.url("vivotek/h264")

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


def test_mqtt(tmp_path, camera, broker_port):
    received = tmp_path / "received"

    def motions():
        lines = received.read_text().split("\n")[:-1]
        return [record["motion"] for record in map(json.loads, lines)]

    command = f"mosquitto_sub -h 127.0.0.1 -p {broker_port} -t cameras/yard".split()
    variables = {"CAMERA": camera, "BROKER": "127.0.0.1", "BROKER_PORT": broker_port}
    with received.open("w") as out, subprocess.Popen(command, stdout=out) as subscriber:
        try:
            wait_for(lambda: "SUBACK" in (tmp_path / "broker.log").read_text(), subscriber)
            with Recipe("Send events to an MQTT broker", tmp_path, **variables) as recipe:
                recipe.wait_for(lambda: True in motions())
        finally:
            subscriber.terminate()
    assert motions()[0] is False
    assert json.loads(received.read_text().split("\n")[0])["camera-id"] == "yard"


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


def test_onvif(tmp_path, camera):
    file = tmp_path / "events.xml"
    with Recipe("Write ONVIF events", tmp_path, CAMERA=camera) as recipe:
        recipe.stop_when(lambda: size_of(file) and b"T11:00:02" in file.read_bytes())
    motion = [
        (event.find(".//{*}Message/{*}Message").get("UtcTime"), *(
            item.get("Value") for item in event.iterfind(".//{*}SimpleItem")))
        for line in file.read_bytes().splitlines()
        for event in ElementTree.fromstring(line).iterfind(".//{*}NotificationMessage")
        if event.findtext("{*}Topic") == "tns1:VideoSource/MotionAlarm"
    ]
    assert motion[:2] == [
        ("2024-01-15T11:00:00.000Z", "yard", "false"),
        ("2024-01-15T11:00:01.000Z", "yard", "true"),
    ]


def test_text_track(tmp_path, recording):
    with Recipe("Add a text track", tmp_path, RECORDING=recording) as recipe:
        recipe.finish()
    output = run(
        *f"""gst-launch-1.0 -q filesrc location={tmp_path}/with-text.mp4 ! qtdemux ! text/x-raw !
        fdsink sync=false""".split()
    )
    # qtdemux trims each line's end.
    lines = output.replace(b"}{", b"}\n{").splitlines()
    assert [json.loads(line) for line in lines] == records_of(recording)
