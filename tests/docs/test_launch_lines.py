# SPDX-License-Identifier: LGPL-2.1-or-later
"""Runs the chains that do without cammetasrc against real servers."""

import re
import socket

import pytest

import clips
import frames
import manual
from manual import DOCS
from player import Player

RTSPSRC = 'rtspsrc location="$CAMERA" protocols=$PROTOCOL latency=200'
VIVOTEK = (f"{RTSPSRC} user-agent=RTPExPlayer ! capsfilter caps=application/x-rtp,media=video ! "
           "vivotekextparse")
HTTPSRC = 'souphttpsrc location="$CAMERA"'
# The same rules as the manual's, for the other makers and codecs.
CHAINS = {
    "Axis, H.264": f"{RTSPSRC} ! rtph264depay ! h264parse ! axisseiparse ! avdec_h264",
    "Axis, H.265": f"{RTSPSRC} ! rtph265depay ! h265parse ! axisseiparse ! avdec_h265",
    "Sony, H.264": f"{RTSPSRC} ! rtph264depay ! h264parse ! sonyuserdataparse ! avdec_h264",
    "Vivotek, H.264": f"{VIVOTEK} ! rtph264depay ! h264parse ! avdec_h264",
    "Vivotek, any codec": f"{VIVOTEK} ! decodebin",
    "Sony, MPEG-4 over HTTP": f"{HTTPSRC} ! cammetam4vparse ! sonyuserdataparse ! avdec_mpeg4",
    "Vivotek 6000 series over HTTP": f"{HTTPSRC} ! vivotekdemux ! decodebin",
    "Vivotek 3000 series": f"{HTTPSRC} ! vivotekh263parse ! avdec_h263",
}
LINES = {
    **{name: f"gst-launch-1.0 -m {chain} ! videoconvert ! autovideosink"
       for name, chain in CHAINS.items()},
    **{name: line.replace("latency=200", "protocols=$PROTOCOL latency=200")
       for name, line in manual.LINES.items()},
    "playbin": 'GST_PLUGIN_FEATURE_RANK=axisseiparse:300 gst-launch-1.0 -m playbin uri="$CAMERA"',
    "uridecodebin":
        "GST_PLUGIN_FEATURE_RANK=vivotekextparse:300 gst-launch-1.0 -m uridecodebin name=player "
        'uri="$CAMERA" source::user-agent=RTPExPlayer source::latency=200 '
        "player. ! videoconvert ! autovideosink  player. ! audioconvert ! autoaudiosink",
}
# test_source.py runs these.
WITH_CAMMETASRC = {"Watch", "Watch with playbin"}

RTSP = [
    ("Axis, H.264", "axis/h264", "udp tcp"),
    ("Axis, H.265", "axis/h265-audio", "udp"),
    ("Axis, MPEG-4", "axis/mpeg4", "tcp"),
    ("Sony, H.264", "sony/h264", "udp tcp"),
    ("Vivotek, H.264", "vivotek/h264", "udp tcp"),
    ("Vivotek, any codec", "vivotek/h265", "tcp"),
    ("Vivotek, any codec", "vivotek/mpeg4-audio", "udp"),
    ("Vivotek, any codec", "vivotek/jpeg", "udp"),
    ("Any maker, H.264", "axis/h264-audio", "udp"),
    ("Any maker, H.264", "sony/h264-audio", "tcp"),
    ("Any maker, H.264", "vivotek/h264-audio", "udp"),
]
HTTP = [
    ("Any maker, multipart JPEG", "axis", "multipart"),
    ("Any maker, multipart JPEG", "sony", "multipart"),
    ("Any maker, multipart JPEG", "vivotek", "multipart"),
    ("Sony, MPEG-4 over HTTP", "sony", "m4v"),
    ("Vivotek 6000 series over HTTP", "vivotek", "series-6000"),
    ("Vivotek 3000 series", "vivotek", "series-3000"),
    ("playbin", "axis", "multipart"),
]
UDP = [
    ("Sony, MPEG-4 over RTP", "sony",
     "filesrc location={m4v} ! cammetam4vparse ! rtpmp4vpay config-interval=-1"),
    ("Vivotek 6000 series over UDP", "vivotek", clips.camera_pipeline("vivotek", "series-6000")),
]
UDP.append(("Sony, MPEG-4 over multicast RTP", *UDP[0][1:]))
GROUP = "239.255.77.1"
WITH_ONVIF_TRACK = "H.264 with the ONVIF track"
WITH_SOUND = [("playbin", "axis/h264-audio"), ("uridecodebin", "vivotek/h264-audio")]


def expect_message(player, maker):
    player.wait_for(lambda: f"cammeta, vendor=(string){maker}" in player.output())


def free_udp_port():
    with socket.socket(type=socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def test_every_line_is_run():
    cases = {case[0] for case in RTSP + HTTP + UDP + WITH_SOUND}
    assert cases | WITH_CAMMETASRC | {WITH_ONVIF_TRACK} == set(LINES)


def test_no_page_picks_an_rtsp_stream_with_bare_caps():
    # Such a line fails too seldom for a run to show it.
    pages = {page.name: page.read_text(encoding="utf-8") for page in DOCS.glob("*.md")}
    assert "recipes.md" in pages
    assert [name for name, text in pages.items()
            if re.search(r"![\s\\]*application/x-rtp", text)] == []


@pytest.mark.parametrize("line, path, protocol", [
    (line, path, protocol) for line, path, protocols in RTSP for protocol in protocols.split()])
def test_rtsp(rtsp_camera, line, path, protocol):
    maker = path.split("/")[0]
    with Player(LINES[line], CAMERA=rtsp_camera.url(path), PROTOCOL=protocol) as player:
        frames.watch(player, maker)
        expect_message(player, maker)


def test_rtsp_with_the_onvif_track(rtsp_camera):
    with Player(LINES[WITH_ONVIF_TRACK], CAMERA=rtsp_camera.url("onvif/h264"),
                PROTOCOL="tcp") as player:
        player.wait_for(lambda: "cammeta-event, kind=(string)vehicle" in player.output())


@pytest.mark.parametrize("line, path", WITH_SOUND)
def test_rtsp_with_sound(rtsp_camera, line, path):
    with Player(LINES[line], CAMERA=rtsp_camera.url(path)) as player:
        frames.watch(player, path.split("/")[0])
        player.wait_for(player.has_sound)


@pytest.mark.parametrize("line, maker, form", HTTP)
def test_http(line, maker, form):
    with clips.http_camera(maker, form) as url, Player(LINES[line], CAMERA=url) as player:
        player.wait_for_end()
        assert len(player.pictures()) == clips.FRAMES
        frames.check(player.pictures(), maker)
        expect_message(player, maker)


@pytest.mark.parametrize("line, maker, sender", UDP, ids=[case[0] for case in UDP])
def test_udp(tmp_path, line, maker, sender):
    m4v = tmp_path / "sony.m4v"
    m4v.write_bytes(clips.clip("sony", "m4v"))
    port = free_udp_port()
    host = f"{GROUP} multicast-iface=lo ttl-mc=0" if "multicast" in line else "127.0.0.1"
    with Player(LINES[line], ADDRESS="127.0.0.1", GROUP=GROUP, INTERFACE="lo",
                PORT=str(port)) as player:
        player.wait_for(lambda: "Setting pipeline to PLAYING" in player.output())
        clips.launch(sender.format(m4v=m4v) +
                     f" ! udpsink host={host} port={port} bind-address=127.0.0.1")
        frames.watch(player, maker)
        expect_message(player, maker)


def test_the_check_notices_a_record_that_is_one_frame_off():
    with clips.http_camera("axis", "multipart") as url:
        with Player(LINES["Any maker, multipart JPEG"], CAMERA=url) as player:
            player.wait_for_end()
            pictures = player.pictures()
    shifted = [{**picture, "van_line": following["van_line"]}
               for picture, following in zip(pictures, pictures[1:])]
    with pytest.raises(AssertionError, match="on another picture"):
        frames.check(shifted, "axis")
