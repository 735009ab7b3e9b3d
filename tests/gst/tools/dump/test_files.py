# SPDX-License-Identifier: LGPL-2.1-or-later
"""Finding the container, the codec and the plugin, and what is said when that fails."""

import os
import shutil
import subprocess

import pytest

import wire
from tool import BUILD_DIR, FRAME_US, PROGRAM, START_US, dump, ffmpeg, objects, run, timed, values

CLOCK = [START_US + frame * FRAME_US for frame in range(25)]
TIMES = [frame * FRAME_US * 1000 for frame in range(25)]


@pytest.mark.parametrize("maker, codec, carrier", [
    ("axis", "h264", "h264-sei"), ("axis", "h265", "h265-sei"), ("axis", "m4v", "mpeg4-user-data"),
    ("vivotek", "mjpeg", "jpeg-segment"), ("native", "h264", "h264-sei")])
def test_raw_stream_whatever_its_name(clip, tmp_path, maker, codec, carrier):
    path = shutil.copy(clip(maker, codec), tmp_path / "not an.avi")
    result = run("--json", path)
    records = objects(result.stdout)
    assert values(records, "unix-us") == CLOCK
    assert set(values(records, "carrier")) == {carrier}
    assert set(values(records, "source")) == {str(path)}
    assert "track" not in records[0] and result.stderr == ""


@pytest.mark.parametrize("maker, codec, container", [
    *[("axis", "h264", container) for container in ("mkv", "mp4", "avi", "ts", "flv")],
    *[("sony", "m4v", container) for container in ("mkv", "mp4", "avi", "ts")],
    *[("axis", "h265", container) for container in ("mp4", "avi", "ts")],
    *[("vivotek", "mjpeg", container) for container in ("mkv", "mp4", "avi")]])
def test_container_with_audio(clip, tmp_path, maker, codec, container):
    path = tmp_path / f"clip.{container}"
    ffmpeg(*timed(clip(maker, codec)), "-f", "lavfi", "-i", "sine=d=1", "-c:v", "copy", "-c:a",
           "aac", path)
    records = dump(path)
    assert values(records, "vendor") == [maker] * 25
    times = values(records, "stream-time")
    # In AVI, ffmpeg leaves a frame empty for the delay of the audio.
    assert times[-1] - times[0] == pytest.approx(TIMES[-1], abs=TIMES[1])


def test_video_tracks_are_told_apart(clip, tmp_path):
    path = tmp_path / "two.mp4"
    ffmpeg(*timed(clip("axis", "h264")), *timed(clip("sony", "m4v")), "-map", "0", "-map", "1",
           "-c", "copy", path)
    records = dump(path)
    for track, vendor in (1, "axis"), (2, "sony"):
        own = [record for record in records if record["track"] == track]
        assert values(own, "vendor") == [vendor] * 25
        assert values(own, "stream-time") == TIMES


def test_no_decoder_and_no_needless_parser(clip, tmp_path):
    ffmpeg(*timed(clip("axis", "h264")), "-c", "copy", tmp_path / "clip.mp4")
    log = run(tmp_path / "clip.mp4", env={**os.environ, "GST_DEBUG": "GST_ELEMENT_FACTORY:4"})
    made = {line.split('"')[1] for line in log.stderr.splitlines() if "creating element" in line}
    assert made == {"pipeline", "filesrc", "qtdemux", "cammetaparse", "fakesink"}


def test_vivotek_6000_with_its_audio_on_request(tmp_path):
    def data_packet(fourcc, second, payload):
        body = wire.vivotek_items(second, b"", fourcc)[8:] + payload
        return len(body).to_bytes(4, "big") + body

    path = tmp_path / "camera.bin"
    path.write_bytes(b"".join(data_packet(b"PCMU", second, b"\x7f" * 160)
                              + data_packet(b"JPEG", second, wire.jpeg()) for second in range(5)))
    assert values(dump(path), "vivotek-fourcc") == ["JPEG"] * 5
    assert values(dump("--audio", path), "vivotek-fourcc") == ["PCMU", "JPEG"] * 5


PICTURES = [wire.axis_jpeg(second) for second in range(3)]
PARTS = b"".join(map(wire.part, PICTURES))
THUMBNAIL = wire.segment(0xE1, wire.axis_jpeg(9).ljust(56_000, b"\xff"))


@pytest.mark.parametrize("content, seconds", [
    (PICTURES[0], [0]),
    (b"".join(PICTURES), [0, 1, 2]),
    (b"".join(PICTURES)[10:], [1, 2]),
    (b"".join(PICTURES)[:-20], [0, 1, 2]),
    (PICTURES[0][:21], [0]),
    (b"\xff\xd8" + THUMBNAIL * 5 + b"stray" + PICTURES[1][2:], [1]),
    (PARTS, [0, 1, 2]),
    (b"HTTP/1.0 200 OK\r\n\r\n" + PARTS, [0, 1, 2]),
    (PARTS + b"--myboundary\r\nContent-Type: audio/basic\r\n\r\n\x7f\xff\xd8\xff\xe0\xff\xff\r\n"
     + PARTS, [0, 1, 2] * 2),
], ids=["one", "several", "late start", "cut in the scan", "cut in the header", "280 KB ahead",
        "multipart", "HTTP header", "audio part"])
def test_jpeg(tmp_path, content, seconds):
    (tmp_path / "input").write_bytes(content)
    records = dump(tmp_path / "input")
    assert [record["unix-us"] // 10**6 - wire.SECONDS for record in records] == seconds
    assert [record["stream-time"] for record in records] == [None] * len(seconds)


def test_truncated_recording_gives_what_it_has(clip, tmp_path):
    path = tmp_path / "clip.mkv"
    ffmpeg(*timed(clip("vivotek", "mjpeg")), "-c", "copy", path)
    os.truncate(path, path.stat().st_size // 2)
    clock = values(dump(path), "unix-us")
    assert 5 < len(clock) < 25 and clock == CLOCK[:len(clock)]


def test_mp4_without_its_index(clip, tmp_path):
    path = tmp_path / "clip.mp4"
    ffmpeg(*timed(clip("axis", "h264")), "-c", "copy", path)
    os.truncate(path, path.stat().st_size // 2)
    assert "cut short" in run(path, status=1).stderr


def test_standard_input_and_file_uri(clip):
    path = clip("axis", "h264")
    assert values(dump("-", input=path.read_bytes()), "unix-us") == CLOCK
    assert values(dump("/dev/stdin", input=path.read_bytes()), "unix-us") == CLOCK
    assert values(dump(path.as_uri()), "unix-us") == CLOCK


def test_name_that_is_not_utf8(tmp_path):
    path = os.fsencode(tmp_path) + b"/caf\xe9 ! x.jpg"
    with open(path, "wb") as file:
        file.write(PICTURES[0])
    assert dump(path)[0]["source"].endswith("caf\ufffd ! x.jpg")
    assert "caf\\xe9 ! x.jpg" in run("--summary", path).stdout


def test_no_metadata_is_no_failure(clip):
    result = run("--json", clip(None, "h264"), clip(None, "mjpeg"))
    assert result.stdout == ""
    assert result.stderr.count("No camera metadata") == 2
    assert result.stderr.count("cammetainsert") == 1


@pytest.mark.parametrize("codec, name", [("mpeg2video", "MPEG-2"), ("rawvideo", "Uncompressed")])
def test_codec_without_metadata_is_named(tmp_path, codec, name):
    ffmpeg("-f", "lavfi", "-i", "testsrc=d=0.2", "-c:v", codec, tmp_path / "clip.avi")
    assert name in run(tmp_path / "clip.avi").stderr


def test_each_failure_has_its_cause_and_the_rest_is_read(tmp_path):
    (tmp_path / "empty").touch()
    (tmp_path / "folder").mkdir()
    (tmp_path / "text.mp4").write_text("Not a recording.\n" * 50)
    (tmp_path / "good").write_bytes(PICTURES[0])
    ffmpeg("-f", "lavfi", "-i", "sine=d=0.2", tmp_path / "sound.mp4")
    causes = {"folder": "No video found", "missing": "No such file", "empty": "is empty",
              "text.mp4": "not video", "sound.mp4": "no video", "gopher://x": "not supported"}
    result = run("--json", *causes, "good", status=1, cwd=tmp_path)
    assert values(objects(result.stdout), "source") == ["good"]
    assert len(result.stderr.splitlines()) == len(causes)
    for line, (name, cause) in zip(result.stderr.splitlines(), causes.items()):
        assert line.startswith(f"cammeta-dump: {name}: ") and cause in line


@pytest.fixture
def bare(tmp_path):
    """An environment in which GStreamer has its core elements and the typefinders alone."""
    plugins = tmp_path / "plugins"
    plugins.mkdir()
    for name in "coreelements", "typefindfunctions":
        about = subprocess.check_output(["gst-inspect-1.0", "--plugin", name], text=True)
        path = next(line.split()[1] for line in about.splitlines() if "Filename" in line)
        (plugins / os.path.basename(path)).symlink_to(path)
    kept = {name: value for name, value in os.environ.items() if "GST_PLUGIN_PATH" not in name}
    return {**kept, "GST_PLUGIN_SYSTEM_PATH_1_0": str(plugins),
            "GST_REGISTRY": str(tmp_path / "registry")}


def test_missing_element_is_named_with_its_package(clip, bare):
    errors = run(clip("axis", "h264"), status=1, env=bare).stderr
    assert "h264parse" in errors and "gstreamer1.0-plugins-bad" in errors


def test_needs_no_plugin_file_and_minds_none(clip, bare, tmp_path):
    path = clip("sony", "m4v")
    moved = shutil.copy(PROGRAM, tmp_path)
    assert len(dump(path, program=moved, env=bare)) == 25

    shutil.copy(BUILD_DIR / "gst/libgstcammeta.so", tmp_path / "plugins")
    for scans_in_helper in "no", "yes":
        os.remove(bare["GST_REGISTRY"])
        result = run("--json", path, program=moved,
                     env={**bare, "GST_REGISTRY_FORK": scans_in_helper})
        assert len(objects(result.stdout)) == 25 and result.stderr == ""
