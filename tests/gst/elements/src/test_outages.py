# SPDX-License-Identifier: LGPL-2.1-or-later
"""cammetasrc against cameras that are killed, stopped, restarted, or that answer wrongly."""

import base64
import signal
import socket
import threading
import time
from contextlib import ExitStack, contextmanager

import pytest

import clips
import servers
import wire
from manual import LINES
from observed import Observed, observe_camera
from player import Player
from rtsp_camera import RtspCamera
from scripted_camera import ScriptedCamera
from servers import serve

SMALL = ["--width=160", "--height=120"]
SECOND = 10**9


@contextmanager
def closed_port():
    """Bound, so that it is nobody else's, but not listening."""
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        yield f"127.0.0.1:{closed.getsockname()[1]}"


def states(observed):
    return [message["state"] for message in observed.seen("cammeta-connection")]


def check_one_stream(observed, connections):
    """Downstream sees one stream, in which each connection starts with a key frame."""
    assert not observed.seen("error") and not observed.seen("eos")
    events = [event["name"] for event in observed.seen("event", sink="video_sink")]
    assert events.count("stream-start") == events.count("segment") == 1
    assert not {"eos", "flush-start", "flush-stop"} & set(events)
    times = [buffer["pts"] for buffer in observed.seen("buffer", sink="video_sink")]
    assert times == sorted(set(times))

    firsts = []
    is_first = True
    for line in observed.seen(sink="video_sink"):
        if line["kind"] == "buffer" and is_first:
            firsts.append((line["key"], line["discont"]))
        is_first = line.get("name") == "cammeta-offline" or (is_first and line["kind"] != "buffer")
    assert firsts == [(True, True)] * connections


@pytest.mark.parametrize("protocols, how", [("tcp", signal.SIGKILL), ("udp", signal.SIGTERM)])
def test_reboot_with_another_size(protocols, how):
    with RtspCamera(*SMALL) as camera, observe_camera(
            camera.url("axis/h264-audio"), f"protocols={protocols} camera-id=yard",
            "camera.audio ! fakesink name=audio_sink") as observed:
        observed.expect("buffer", 5, sink="audio_sink")
        camera.stop(how)
        assert observed.expect("cammeta-connection", state="offline")["camera-id"] == "yard"
        observed.expect("cammeta-reset", **{"camera-id": "yard"})
        observed.expect("event", sink="audio_sink", name="cammeta-offline")
        camera.options = ("--width=128", "--height=96")
        camera.start()
        observed.expect("cammeta-connection", 2, state="online")
        for sink in "video_sink", "audio_sink":
            observed.expect_more("buffer", 5, sink=sink)

        assert states(observed) == ["online", "offline", "online"]
        assert len(observed.seen("cammeta-reset")) == 1
        caps = observed.seen("event", sink="video_sink", name="caps")
        assert "width=(int)128" in caps[-1]["text"]
        assert observed.ask("stats", "stats")["connections"] == 2
        check_one_stream(observed, 2)


def test_silent_stall():
    with RtspCamera(*SMALL) as camera, observe_camera(
            camera.url("vivotek/mpeg4"), f"protocols=tcp timeout={3 * SECOND}") as observed:
        observed.expect("buffer", 5)
        camera.process.send_signal(signal.SIGSTOP)
        try:
            offline = observed.expect_more("cammeta-connection", state="offline")
        finally:
            camera.process.send_signal(signal.SIGCONT)
        assert "stalled" in offline["reason"]
        observed.expect_more("cammeta-connection", state="online")
        observed.expect_more("buffer", 5)
        check_one_stream(observed, len(observed.seen("cammeta-connection", state="online")))


def test_gaps_stand_in_for_sound_that_does_not_come_back():
    with RtspCamera(*SMALL) as camera:
        paths = ["axis/h264-audio", "axis/h264"]

        def redirect(request, output):
            return servers.redirect(camera.url(paths[0]))(request, output)

        with serve(redirect) as front, observe_camera(
                f"rtspt://{front.host}/", "",
                "camera.audio ! fakesink name=audio_sink") as observed:
            observed.expect("buffer", 5, sink="audio_sink")
            camera.stop(signal.SIGKILL)
            paths.pop(0)
            camera.start()
            observed.expect("cammeta-connection", 2, state="online")
            observed.expect_more("event", 3, sink="audio_sink", name="gap")
            observed.expect_more("buffer", 5, sink="video_sink")
            observed.tell("eos")
            observed.expect("eos")
            assert not observed.seen("error")


def test_the_live_view_goes_on_with_another_codec():
    paths = ["axis/h264", "vivotek/h265", "sony/mpeg4-audio"]
    with RtspCamera(*SMALL) as camera:
        def redirect(request, output):
            return servers.redirect(camera.url(path))(request, output)

        def shown(maker):
            return sum(each.get("record", {}).get("vendor") == maker for each in player.pictures())

        path = paths[0]
        with serve(redirect) as front, Player(
                LINES["Watch"], CAMERA=f"rtspt://{front.host}/") as player:
            for path, following in zip(paths, paths[1:] + [None]):
                player.wait_for(lambda: shown(path.split("/")[0]) > 10)
                if path := following:
                    camera.stop(signal.SIGKILL)
                    camera.start()
            assert "ERROR" not in player.output() and "CRITICAL" not in player.output()


@pytest.mark.parametrize("maker, form", [("axis", "multipart"), ("sony", "m4v")])
def test_http_hang_up(maker, form):
    with clips.http_camera(maker, form) as url, observe_camera(url) as observed:
        observed.expect("cammeta-reset", 2)
        observed.tell("pause")
        observed.expect("state", 2, state="paused")
        assert states(observed)[:4] == ["online", "offline"] * 2
        assert len(observed.seen("buffer")) >= 2 * clips.FRAMES
        check_one_stream(observed, len(observed.seen("buffer", discont=True)))


@pytest.mark.parametrize("chain", [
    "", "h264parse ! tee name=t ! queue ! fakesink t. ! queue ! ", "decodebin ! videoconvert ! "])
def test_camera_that_is_offline_from_the_start_holds_up_nothing(rtsp_camera, chain):
    with closed_port() as host, observe_camera(
            rtsp_camera.url("axis/h264"), "",
            f"sync=true cammetasrc uri=rtsp://{host}/ ! {chain}fakesink sync=true") as observed:
        observed.expect("state", state="playing")
        assert "refused" in observed.expect("cammeta-connection", state="offline")["reason"]
        observed.expect("buffer", 10)
        assert not observed.seen("error")


def test_waits_double_between_attempts():
    times = []

    def unavailable(_request, output):
        times.append(time.monotonic())
        output.write(b"HTTP/1.0 503 Busy\r\n\r\n")

    with serve(unavailable) as server, observe_camera(f"http://{server.host}/") as observed:
        observed.wait_for(lambda: len(times) >= 3)
        assert times[1] - times[0] >= 1 and times[2] - times[1] >= 2
        assert states(observed) == ["offline"]
        assert "503" in observed.seen("cammeta-connection")[0]["reason"]


@pytest.mark.parametrize("scheme", ["http", "rtsp"])
def test_wrong_password_is_not_tried_over_and_over(scheme):
    with serve(servers.challenge) as server, serve(servers.challenge) as pacer, observe_camera(
            f"{scheme}://{server.host}/?loginpas=hunter3", "user-id=admin user-pw=hunter2",
            f"cammetasrc uri=http://{pacer.host}/missing ! fakesink") as observed:
        assert "password" in observed.expect("cammeta-connection", source="camera")["reason"]
        count = len(server.requests)
        # By now a camera with any other fault has been tried twice more.
        observed.wait_for(lambda: len(pacer.requests) >= 3)
        assert len(server.requests) == count
        assert 1 <= sum("authorization" in request for request in server.requests) <= 2
        assert "hunter" not in observed.output()


@pytest.mark.parametrize("scheme", ["http", "rtsp"])
@pytest.mark.parametrize("address, gets_login", [("127.0.0.1", True), ("127.0.0.2", False)])
def test_login_follows_a_redirect_only_on_the_same_host(scheme, address, gets_login):
    with serve(servers.challenge, address) as other:
        redirect = servers.redirect(f"{scheme}://{other.host}/moved")
        with serve(redirect) as first, observe_camera(
                f"{scheme}://admin:hunter2@{first.host}/") as observed:
            reason = observed.expect("cammeta-connection")["reason"]
    logins = {login for request in other.requests if "authorization" in request
              for login in request["authorization"].split(", ")}
    login = "Basic " + base64.b64encode(b"admin:hunter2").decode()
    assert other.requests and logins == ({login} if gets_login else set())
    assert ("another host" in reason) != gets_login


@pytest.mark.parametrize("scheme", ["http", "rtsp"])
def test_redirect_loop(scheme):
    def redirect(request, output):
        return servers.redirect(f"{scheme}://{server.host}/")(request, output)

    with serve(redirect) as server, observe_camera(f"{scheme}://{server.host}/",
                                                   "reconnect=false") as observed:
        assert "redirects in a loop" in observed.expect("error")["reason"]
        assert len(server.requests) <= 12


def test_without_reconnect_an_end_is_eos_and_a_timeout_an_error():
    content_type, body = clips.multipart("axis")
    with serve(servers.http(body, content_type)) as server, observe_camera(
            f"http://{server.host}/", "reconnect=false") as observed:
        observed.expect("eos")
        assert len(observed.seen("buffer")) == clips.FRAMES and not observed.seen("error")
    with ScriptedCamera(sent_at=lambda n: n * 0.04 + 3600 * (n > 10)) as camera, observe_camera(
            camera.url, f"reconnect=false timeout={SECOND // 2}") as observed:
        assert "Timeout" in observed.expect("error", source="camera")["reason"]


@pytest.mark.parametrize("scheme", ["http", "rtsp"])
def test_stop_does_not_wait_for_a_camera_that_never_answers(scheme):
    asked = threading.Event()
    with serve(lambda *_: asked.set() or True) as server:
        with observe_camera(f"{scheme}://{server.host}/", "timeout=0") as observed:
            observed.wait_for(asked.is_set)


def test_sink_that_waits_for_sound_does_not_hold_up_a_camera_without(rtsp_camera):
    with observe_camera(rtsp_camera.url("axis/h264"), "", "camera.audio ! fakesink") as observed:
        observed.expect("buffer", 10)


def test_pause_and_play(rtsp_camera):
    with observe_camera(rtsp_camera.url("sony/h264")) as observed:
        observed.expect("buffer", 5)
        observed.tell("pause")
        observed.expect("state", 2, state="paused")
        observed.tell("play")
        observed.expect("buffer", 2, discont=True, key=True)
        observed.expect_more("buffer", 5)
        times = [buffer["pts"] for buffer in observed.seen("buffer")]
        assert times == sorted(set(times)) and states(observed) == ["online"]


def test_open_clip_is_completed(tmp_path):
    with RtspCamera(*SMALL) as camera, Observed(
            f"cammetasrc uri={camera.url('axis/h264')} protocols=tcp camera-id=yard ! "
            "cammetainsert ! cammetagate post-roll=100000000000 ! identity name=gate_sink ! "
            f"cammetaclipsink location={tmp_path}/{{camera}}-%05d.mkv") as observed:
        observed.expect("buffer", 5, sink="gate_sink")
        camera.stop(signal.SIGKILL)
        observed.expect("cammeta-clip")
        assert [path.name for path in tmp_path.iterdir()] == ["yard-00000.mkv"]
        assert not observed.seen("error")


def test_one_user_agent_and_only_the_tracks_that_are_used():
    media = [("application", 107, "isapi.metadata/90000"), ("audio", 98, "UNHEARD-OF/8000"),
             ("video", 96, "H264/90000")]
    with ExitStack() as stack:
        server = stack.enter_context(serve(servers.rtsp([], wire.sdp(*media))))
        observed = stack.enter_context(observe_camera(f"rtspt://{server.host}/"))
        observed.wait_for(lambda: "PLAY" in [request["method"] for request in server.requests])
    assert [request["method"] for request in server.requests[:4]] == [
        "OPTIONS", "DESCRIBE", "SETUP", "PLAY"]
    for request in server.requests:
        assert request["user-agent"].startswith("RTPExPlayer") and "," not in request["user-agent"]
