# SPDX-License-Identifier: LGPL-2.1-or-later
"""cammetasrc on every maker, codec and transport, with the lines of docs/live.md."""

import itertools
import json
import struct
import subprocess
from contextlib import ExitStack

import pytest

import clips
import frames
import servers
import wire
from manual import LINES
from observed import Observed, observe_camera
from player import DEADLINE, Player, python_command
from rtsp_camera import program

WATCH = LINES["Watch"].replace("cammetaoverlay ! ", "")
PLAYBIN = LINES["Watch with playbin"].replace(" video-filter=cammetaoverlay", "")
STREAMS = [("axis", "multipart"), ("sony", "multipart"), ("vivotek", "jpegs"), ("sony", "m4v"),
           ("axis", "h264"), ("axis", "ts"), ("vivotek", "series-6000"), ("vivotek", "series-3000")]


def file_uri(folder, maker, form):
    path = folder / "clip"
    path.write_bytes(clips.multipart(maker)[1] if form == "multipart" else clips.clip(maker, form))
    return path.as_uri()


def records_in(path):
    tool = program().parents[1] / "cammeta-dump"
    lines = subprocess.run([tool, "--json", path], capture_output=True, check=True,
                           timeout=DEADLINE).stdout
    return [json.loads(line) for line in lines.splitlines()]


@pytest.mark.parametrize("paths, scheme", [
    ("axis/h264-audio axis/h265 axis/mpeg4", "rtsp"), ("sony/h264 sony/mpeg4-audio", "rtspt"),
    ("vivotek/h264 vivotek/h265", "rtsp"), ("vivotek/mpeg4 vivotek/jpeg-audio", "rtspt")])
def test_rtsp(rtsp_camera, paths, scheme):
    # Side by side, since each takes real time.
    with ExitStack() as stack:
        players = {path: stack.enter_context(Player(
            WATCH, CAMERA=rtsp_camera.url(path).replace("rtsp", scheme))) for path in paths.split()}
        for path, player in players.items():
            frames.watch(player, path.split("/")[0])


@pytest.mark.parametrize("maker, form", STREAMS)
def test_http(maker, form):
    line = WATCH.replace("cammetasrc", "cammetasrc reconnect=false")
    with clips.http_camera(maker, form) as url, Player(line, CAMERA=url) as player:
        player.wait_for_end()
        assert len(player.pictures()) == clips.FRAMES
        frames.check(player.pictures(), maker)


@pytest.mark.parametrize("maker, form", STREAMS + [("axis", "mp4"), ("sony", "mkv")])
def test_file(tmp_path, maker, form):
    with Player(WATCH, CAMERA=file_uri(tmp_path, maker, form)) as player:
        player.wait_for_end()
        assert len(player.pictures()) == clips.FRAMES
        frames.check(player.pictures(), maker)


@pytest.mark.parametrize("maker, form", [("axis", "mp4"), ("sony", "mkv")])
def test_file_seeks(tmp_path, maker, form):
    with observe_camera(file_uri(tmp_path, maker, form)) as observed:
        observed.expect("eos")
        assert observed.ask("seek 1.3", "seek")["done"]
        observed.expect("eos", 2)
        again = observed.seen("buffer")[clips.FRAMES:]
        assert 20 <= len(again) <= 30 and again[0]["key"]
        assert not observed.seen("cammeta-connection")


@pytest.mark.parametrize("content, cause", [(b"Dear diary," * 99, "not video"), (None, "No such")])
def test_file_that_cannot_be_read(tmp_path, content, cause):
    if content:
        (tmp_path / "clip").write_bytes(content)
    with observe_camera((tmp_path / "clip").as_uri()) as observed:
        assert cause in observed.expect("error")["reason"]


@pytest.mark.parametrize("maker, form, muxer", [
    ("axis", "h264", "mp4mux"), ("sony", "m4v", "mp4mux"), ("vivotek", "series-6000", "mp4mux"),
    ("axis", "multipart", "matroskamux")])
def test_muxer_takes_the_frames_directly(tmp_path, maker, form, muxer):
    with clips.http_camera(maker, form) as url:
        with Player(f"gst-launch-1.0 cammetasrc uri={url} reconnect=false ! cammetainsert ! "
                    f"{muxer} ! filesink location={tmp_path}/copy") as player:
            player.wait_for_end()
    assert [record["vendor"] for record in records_in(tmp_path / "copy")] == [maker] * clips.FRAMES


def test_playbin_with_sound(rtsp_camera):
    with Player(PLAYBIN, CAMERA=rtsp_camera.url("vivotek/h264-audio")) as player:
        frames.watch(player, "vivotek")
        player.wait_for(player.has_sound)


def test_playbin3(rtsp_camera):
    # With two tracks it has a race of its own, which test_playbin.py describes.
    with Player(PLAYBIN.replace("playbin", "playbin3"),
                CAMERA=rtsp_camera.url("vivotek/h264")) as player:
        frames.watch(player, "vivotek")


@pytest.mark.parametrize("line", ["Watch", "Watch with playbin"])
def test_lines_with_the_overlay(tmp_path, line):
    with Player(LINES[line], CAMERA=file_uri(tmp_path, "axis", "mp4")) as player:
        player.wait_for_end()
        assert [picture["metas"] for picture in player.pictures()] == [1] * clips.FRAMES


@pytest.mark.parametrize("path, has_track", [("onvif/h264", True), ("axis/h264", False)])
def test_combiner_is_plugged_only_for_a_camera_with_the_track(rtsp_camera, path, has_track):
    with Player(LINES["Watch"], CAMERA=rtsp_camera.url(path), GST_DEBUG_NO_COLOR="1",
                GST_DEBUG="GST_ELEMENT_FACTORY:4") as player:
        player.wait_for(player.pictures)
        assert ('creating element "cammetaonvifcombiner"' in player.output()) == has_track


def test_each_change_gives_one_message(tmp_path):
    uri = file_uri(tmp_path, "vivotek", "series-6000")
    with observe_camera(uri, "camera-id=yard") as ours, Observed(
            f"filesrc location={tmp_path}/clip ! vivotekdemux camera-id=yard ! fakesink") as bare:
        ours.expect("eos")
        bare.expect("eos")
        assert len(ours.seen("cammeta")) == len(bare.seen("cammeta")) > 1
        assert ours.seen("cammeta") == ours.seen("cammeta", source="camera",
                                                 **{"camera-id": "yard"})
        stats = ours.ask("stats", "stats")
        assert (stats["frames"], stats["records"]) == (clips.FRAMES, clips.FRAMES)


def test_camera_without_a_clock_gets_that_of_rtcp(rtsp_camera):
    def timed():
        pictures = player.pictures()
        return list(itertools.dropwhile(lambda each: "unix-us" not in each["record"], pictures))

    with Player(WATCH, CAMERA=rtsp_camera.url("plain/h264")) as player:
        # More than a GOP, so that a key frame is among them.
        player.wait_for(lambda: len(timed()) > 30 and frames.are_enough(timed()))
        pictures = timed()
    for picture in pictures:
        assert picture["record"]["vendor"] == "rtcp"
        assert picture["reference_us"] == picture["record"]["unix-us"]
        # An RTP timestamp is rounded to 11 microseconds.
        number = frames.frame_of(picture["record"])
        assert abs(number - round(number)) < 0.001 and frames.shows(picture, round(number))


def test_objects_go_on_the_picture_that_their_time_names(rtsp_camera):
    def with_van():
        return [picture["record"] for picture in player.pictures()
                if {"objects", "unix-us"} <= set(picture.get("record", ()))]

    line = WATCH.replace("cammetasrc", "cammetasrc metadata-latency=1000000000")
    with Player(line, CAMERA=rtsp_camera.url("onvif/h264")) as player:
        player.wait_for(lambda: len(with_van()) >= 10)
        records = with_van()
    assert {record["vendor"] for record in records} == {"onvif"}
    assert {record["objects"][0]["class"] for record in records} == {"vehicle"}
    # The van moves in every frame, so no two pictures may have its same box.
    assert len({json.dumps(record["objects"]) for record in records}) == len(records)


def test_replay_time_from_a_recorder():
    def packet(frame):
        ntp_seconds = wire.SECONDS + 2_208_988_800 + frame
        # One JPEG of 8x8 in each packet (RFC 2435), behind the ONVIF replay extension.
        return (struct.pack(">BBHII", 0x90, 0x80 | 26, frame, frame * 3600, 1)
                + struct.pack(">HHIIBB2x", 0xABAC, 3, ntp_seconds, 0, 0x80, 0)
                + bytes([0, 0, 0, 0, 1, 50, 1, 1]) + bytes(20))

    sdp = wire.sdp(("video", 26, "JPEG/90000"))
    with servers.serve(servers.rtsp([packet(frame) for frame in range(5)], sdp)) as server:
        with Player(python_command("replay.py", f"rtspt://{server.host}/")) as player:
            player.wait_for(lambda: f"{wire.SECONDS + 4}000000" in player.output())
        assert {request.get("require") for request in server.requests[:4]} == {"onvif-replay"}


def test_sound_starts_with_the_first_picture_though_that_is_delayed(rtsp_camera):
    with observe_camera(rtsp_camera.url("onvif/h264-audio"), "metadata-latency=2000000000",
                        "camera.audio ! fakesink name=audio_sink") as observed:
        picture = observed.expect("buffer", sink="video_sink")
        sound = observed.expect("buffer", sink="audio_sink")
    # If the sound did not wait for the picture, it would start two seconds after it.
    assert -10**8 < sound["pts"] - picture["pts"] < 10**9


def test_sound_is_linked_before_the_muxer_starts(rtsp_camera, tmp_path):
    with Observed(f"cammetasrc name=camera uri={rtsp_camera.url('axis/h264-audio')} ! mp4mux "
                  f"name=mux ! filesink location={tmp_path}/both.mp4 "
                  "camera.audio ! mux.") as recorder:
        recorder.wait_for(lambda: recorder.ask("stats", "stats")["frames"] > 25)
        recorder.tell("eos")
        recorder.expect("eos")
        recorder.ask("stop", "stopped")
    with observe_camera((tmp_path / "both.mp4").as_uri(), "",
                        "camera.audio ! fakesink name=audio_sink") as player:
        player.expect("eos")
        assert player.seen("buffer", sink="audio_sink") and player.seen("buffer", sink="video_sink")
