# SPDX-License-Identifier: LGPL-2.1-or-later
"""The same bytes give the same records and statements as a file, through a pipe and over HTTP."""

import random
import re

import pytest

import servers
import wire
from tool import FRAME_US, START_US, ffmpeg, objects, run, timed, values, without_clock_warning

CLOCK = [START_US + frame * FRAME_US for frame in range(25)]
PICTURES = [wire.axis_jpeg(second) for second in range(5)]
PARTS = b"".join(map(wire.part, PICTURES))
HTTP_HEADER = b"HTTP/1.0 200 OK\r\nContent-Type: video/x-whatever\r\n\r\n"
PARTIAL = "Only part of it could be read."
ADVICE = "Re-encoding"


@pytest.fixture
def read(tmp_path):
    """read(content, way) returns the records and the statements."""
    def read(content, way="file", *options, status=0):
        if way == "pipe":
            result = run("--json", *options, "-", input=content, status=status)
        elif way == "http":
            with servers.serve(servers.http(content, "application/octet-stream")) as server:
                result = run("--json", *options, f"http://{server.host}/", status=status)
        else:
            (tmp_path / "input").write_bytes(content)
            result = run("--json", *options, tmp_path / "input", status=status)
        return objects(result.stdout), result.stderr

    return read


@pytest.fixture(scope="module")
def recording(clip, tmp_path_factory):
    """recording("mkv") returns the bytes of 25 frames from an Axis camera in that container."""
    folder = tmp_path_factory.mktemp("recordings")

    def make(container, codec="h264", maker="axis"):
        path = folder / f"{maker}-{codec}.{container}"
        options = {"mp4": ["-movflags", "faststart"], "mov": [], "ismv": ["-frag_size", "2000"]}
        if not path.exists():
            ffmpeg(*timed(clip(maker, codec)), "-c", "copy", *options.get(container, []), path)
        return path.read_bytes()

    return make


def seconds(records):
    return [record["unix-us"] // 10**6 - wire.SECONDS for record in records]


@pytest.mark.parametrize("way", ["file", "pipe", "http"])
@pytest.mark.parametrize("content", [
    PARTS.removeprefix(b"--myboundary\r\n"),
    PARTS.replace(b"\r\nContent-Type: image/jpeg\r\n\r\n", b"\n\n"),
    b"HTTP/1.1 302 Found\r\nLocation: /b\r\n\r\n" + HTTP_HEADER + PARTS,
    HTTP_HEADER + b"".join(PICTURES),
], ids=["no first boundary", "bare line ends", "multipart after headers", "JPEG after header"])
def test_motion_jpeg(read, content, way):
    records, errors = read(content, way)
    assert seconds(records) == list(range(5)) and not without_clock_warning(errors)


@pytest.mark.parametrize("way", ["file", "pipe"])
def test_other_streams_after_an_http_header(read, clip, recording, way):
    for content in clip("axis", "h264").read_bytes(), recording("mkv"), recording("mov"):
        records, errors = read(HTTP_HEADER + content, way)
        assert values(records, "unix-us") == CLOCK and errors == ""


@pytest.mark.parametrize("codec, container, way", [
    ("h264", "mpg", "file"), ("h264", "vob", "pipe"), ("h265", "vob", "file"),
    ("m4v", "mpg", "http"), ("m4v", "vob", "file")])
def test_program_stream_that_does_not_name_its_codec(read, recording, codec, container, way):
    records, errors = read(recording(container, codec), way)
    assert values(records, "unix-us") == CLOCK and not without_clock_warning(errors)


def test_program_stream_without_the_codecs_headers(read, recording):
    """So it is when ffmpeg has copied the video from a container that keeps them apart."""
    headless = re.sub(b"\0\0\1[\xb0\xb5\x00\x20]", b"\xff" * 4, recording("vob", "m4v"))
    assert values(read(headless)[0], "unix-us")[1:] == CLOCK[1:]
    headless = recording("vob").replace(b"\0\0\1\x67", b"\xff" * 4)
    assert "cannot be recognized" in read(headless, status=1)[1]


def test_mpeg2_in_a_program_stream_is_named_without_advice(read, tmp_path):
    ffmpeg("-f", "lavfi", "-i", "testsrc=d=0.2:s=160x120", tmp_path / "clip.vob")
    records, errors = read((tmp_path / "clip.vob").read_bytes())
    assert records == [] and "MPEG-2" in errors and ADVICE not in errors


@pytest.mark.parametrize("codec, way", [
    ("h264", "file"), ("h264", "pipe"), ("h265", "file"), ("m4v", "file"), ("mjpeg", "file")])
def test_raw_stream_in_a_preallocated_file(read, clip, codec, way):
    """In quadratic time this much padding would take minutes, and run() would give up."""
    content = bytes(2 << 20) + clip("axis", codec).read_bytes() + bytes(160 << 20)
    records, errors = read(content, way)
    assert values(records, "unix-us") == CLOCK and errors == ""


def test_blank_stretch_inside_a_raw_stream(read, clip):
    stream = clip("axis", "h264").read_bytes()
    records, errors = read(stream + bytes(1 << 20) + stream)
    assert values(records, "unix-us") == CLOCK * 2 and "blank stretch" in errors


CONTAINERS = ["mp4", "ismv", "mkv", "avi", "flv", "ts", "m2ts", "vob"]


@pytest.mark.parametrize("container", CONTAINERS)
def test_whole_container_gets_no_statement(read, recording, container):
    whole = recording(container)
    for content, way in (whole, "pipe"), (whole + bytes(9999), "file"):
        records, errors = read(content, way)
        assert values(records, "unix-us") == CLOCK and errors == ""


@pytest.mark.parametrize("container, way", [
    *[(container, "file") for container in CONTAINERS], ("mkv", "pipe"), ("mp4", "http")])
def test_container_that_is_cut_short(read, recording, container, way):
    whole = recording(container)
    size = len(whole) * 3 // 4 | 1
    records, errors = read(whole[:size], way)
    assert 0 < len(records) < 25 and values(records, "unix-us") == CLOCK[:len(records)]
    assert f"{PARTIAL} It is cut short at byte {size}." in errors


@pytest.mark.parametrize("container, way", [
    *[(container, "file") for container in ("mp4", "mkv", "avi", "flv", "ts")], ("mkv", "pipe")])
def test_two_files_joined(read, recording, container, way):
    whole = recording(container)
    records, errors = read(whole * 2, way)
    # From GStreamer 1.28, tsdemux drops the frames on both sides of a jump in its packet counter.
    count = 24 if container == "ts" else 25
    assert values(records, "unix-us")[:count] == CLOCK[:count]
    assert PARTIAL in errors and "joined" in errors
    assert 0 <= int(re.search(r"at byte (\d+)", errors)[1]) - len(whole) < 1000


@pytest.mark.parametrize("container", ["mp4", "mkv", "avi", "ts", "vob"])
@pytest.mark.parametrize("fill", [bytes, random.Random(1).randbytes], ids=["zeros", "noise"])
def test_container_that_is_overwritten_in_the_middle(read, recording, container, fill):
    content = bytearray(recording(container))
    size = len(content) // 5
    content[3 * size:4 * size] = fill(size)
    records, errors = read(bytes(content))
    assert 0 < len(records) < 25 and PARTIAL in errors and "damaged" in errors


def test_transport_stream_that_lacks_packets(read, recording):
    whole = recording("ts")
    middle = len(whole) // 188 // 2 * 188
    assert "Packets are missing" in read(whole[:middle] + whole[middle + 6 * 188:])[1]


@pytest.mark.parametrize("way", ["file", "pipe"])
def test_stream_that_has_lost_its_start(read, clip, recording, way):
    raw = clip("axis", "h264").read_bytes()
    third_picture = [match.start() for match in re.finditer(b"\0\0\1\x09", raw)][2]
    for content in (raw[1001:], raw[third_picture:], recording("ts")[1001:],
                    recording("ts")[188 * 8:], recording("vob")[1001:],
                    clip("axis", "m4v").read_bytes()[1001:], recording("mkv", "mjpeg")[2001:]):
        records, errors = read(content, way)
        assert values(records, "unix-us")[-15:] == CLOCK[-15:]
        assert errors.count(PARTIAL) == 1 and "starts in the middle" in errors


@pytest.mark.parametrize("container, name", [
    ("mkv", "Matroska"), ("mov", "MP4"), ("ismv", "MP4")])
def test_container_that_cannot_be_read_without_its_start(read, recording, container, name):
    errors = read(recording(container)[1001:], status=1)[1]
    assert f"{name} file that has lost its start" in errors


def test_no_advice_when_the_file_is_the_cause(read, recording):
    whole = recording("mkv", maker=None)
    assert ADVICE in read(whole)[1]
    errors = read(whole[:len(whole) // 2])[1]
    assert "cut short" in errors and ADVICE not in errors


@pytest.mark.parametrize("content, way, cause", [
    (b"#EXTM3U\n#EXT-X-TARGETDURATION:2\n#EXTINF:2,\npart0.ts\n", "http", "is a playlist"),
    (b"#EXTM3U\nyard.mp4\n", "file", "is a playlist"),
    (b"[playlist]\nFile1=yard.mp4\n", "pipe", "is a playlist"),
    (b'<?xml version="1.0"?>\n<MPD xmlns="urn:mpeg:dash:schema:mpd:2011">' + b"<Period/>" * 9
     + b"</MPD>", "file", "is a playlist"),
    (b"%PDF-1.4\n" + b"".join(PICTURES), "file", "application/pdf"),
    (random.Random(3).randbytes(100_000), "pipe", "not video"),
    (bytes(3 << 20), "file", "nothing but zeros"),
    (b"", "pipe", "empty"),
], ids=["HLS", "M3U", "PLS", "DASH", "pictures in a document", "noise", "zeros", "nothing"])
def test_what_is_not_video_is_named(read, content, way, cause):
    records, errors = read(content, way, status=1)
    assert records == [] and cause in errors and len(errors.splitlines()) == 1


def test_codec_option_replaces_a_guess_but_not_a_clear_start(read, clip):
    stream = b"junk" + b"".join(PICTURES) + clip("axis", "h264").read_bytes()
    assert set(values(read(stream)[0], "carrier")) == {"jpeg-segment"}
    assert values(read(stream, "file", "--codec=h264")[0], "unix-us") == CLOCK
    assert seconds(read(PARTS, "file", "--codec=h264")[0]) == list(range(5))


def test_text_encoding_reaches_the_reader(read):
    picture = wire.vivotek_jpeg(0, "大門".encode("big5"))
    assert values(read(picture, "file", "--text-encoding=Big5")[0], "text") == ["大門"]


def test_record_far_into_a_large_mp4_frame(read, tmp_path, clip):
    """Only the head of such a frame is read from the disk at first."""
    filler = wire.segment(0xE5, bytes(50_000))
    pictures = clip("axis", "mjpeg").read_bytes().replace(b"\xff\xd8\xff", b"\xff\xd8" + filler
                                                          + b"\xff")
    (tmp_path / "large.mjpeg").write_bytes(pictures)
    ffmpeg(*timed(tmp_path / "large.mjpeg"), "-c", "copy", tmp_path / "large.mp4")
    assert values(read((tmp_path / "large.mp4").read_bytes())[0], "unix-us") == CLOCK


def test_program_stream_whose_clock_runs_ahead_of_its_pictures(read, clip, tmp_path):
    """mpegpsdemux then sends gaps in the middle of frames."""
    ffmpeg(*timed(clip("axis", "h264", 150)), "-c", "copy", "-muxrate", "20000",
           "-packetsize", "200", "-v", "fatal", tmp_path / "slow.vob")
    records, errors = read((tmp_path / "slow.vob").read_bytes())
    assert len(records) == 150 and errors == ""


def test_mp4_track_that_gstreamer_takes_for_a_preview_is_reported(clip, tmp_path):
    ffmpeg(*timed(clip("axis", "h264")), "-f", "lavfi", "-i", "sine=d=6:r=8000", "-c:v", "copy",
           tmp_path / "short.mp4")
    result = run("--json", tmp_path / "short.mp4")
    # Later versions of GStreamer read the track.
    assert len(objects(result.stdout)) == 25 or "under a fifth" in result.stderr
    assert "no video" not in result.stderr
