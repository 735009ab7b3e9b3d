# SPDX-License-Identifier: LGPL-2.1-or-later
"""cammetasrc's side of the conversation: transports, keep-alives, logins, TLS and proxies."""

import functools
import hashlib
import os
import ssl
import subprocess
from contextlib import ExitStack

import pytest

import clips
import servers
import wire
from observed import Observed, observe_camera
from player import Player
from scripted_camera import ScriptedCamera
from servers import serve
from tool import read_lines, run, started

LOGIN = ("admin", "hunter2")


def transports_asked_for(camera):
    return ["tcp" if "/TCP" in request["transport"] else "udp" for request in camera.requests
            if request["method"] == "SETUP" and request["target"].endswith("video")]


@pytest.mark.parametrize("offered, asked", [(("tcp", "udp"), ["tcp"]), (("udp",), ["tcp", "udp"])])
def test_tcp_is_tried_first(offered, asked):
    with ScriptedCamera(transports=offered) as camera, observe_camera(camera.url) as observed:
        observed.expect("buffer")
        assert transports_asked_for(camera) == asked and not observed.seen("warning")


def test_multicast_with_settings_from_source_setup():
    # Receiver reports would leave by the machine's default route.
    with ScriptedCamera(transports=("multicast",)) as camera, Observed(
            f"cammetasrc name=camera uri={camera.url} protocols=udp-mcast ! fakesink name=_sink",
            SOURCE_SETUP="multicast-iface=lo do-rtcp=false") as observed:
        assert observed.expect("buffer")["key"]
        observed.expect("cammeta-event", state="end")


def test_slow_cameras_and_short_sessions_stay_online():
    with ExitStack() as stack:
        cameras = [stack.enter_context(camera) for camera in (
            ScriptedCamera(interval=7),
            ScriptedCamera(session_timeout=10, first_report=10**9),
            ScriptedCamera(session_timeout=10, keep_alive_method="SET_PARAMETER", login=LOGIN))]
        observed = stack.enter_context(Observed(" ".join(
            f"cammetasrc uri={camera.url} user-id=admin user-pw=hunter2 ! fakesink name=_{n}_sink"
            for n, camera in enumerate(cameras))))
        for sink, count in ("_0_sink", 3), ("_1_sink", 330), ("_2_sink", 330):
            observed.expect("buffer", count, sink=sink)
        assert not observed.seen("cammeta-connection", state="offline")
    assert [len(camera.began) for camera in cameras] == [1, 1, 1]
    assert cameras[1].receiver_reports > 0 and cameras[2].failed_logins == 0
    keep_alive = next(each for each in cameras[1].requests if each["method"] == "GET_PARAMETER")
    assert keep_alive.get("content-length", "0") == "0"


def test_an_alarm_stays_on_when_a_packet_of_its_track_is_lost():
    with ScriptedCamera(transports=("udp",), motion=[*range(5, 10), *range(15, 40)],
                        is_lost=lambda track, n: (track, n) == ("events", 10)) as camera:
        with observe_camera(camera.url) as observed:
            observed.expect("cammeta-event", state="end")
            begin, end = observed.seen("cammeta-event")
    assert end["running-time"] - begin["running-time"] > 10**9


def test_alarms_before_the_first_key_frame_go_on_it_or_get_a_warning():
    def has_input_on(n):
        return wire.vivotek_items(0, inputs=10 <= n < 15) if n < 25 else None

    with ScriptedCamera(motion=range(10, 15), has_sprop=True, extension=has_input_on,
                        is_lost=lambda track, n: track == "video" and n < 5) as camera:
        with observe_camera(camera.url) as observed:
            first = observed.expect("buffer")
            observed.expect("cammeta-event", state="end")
            assert observed.seen("cammeta-event")[0]["running-time"] == first["pts"]
            warning, = observed.seen("warning")
    assert first["key"] and first["unix-us"] / 1e6 - camera.began[0] == pytest.approx(1, abs=0.01)
    assert '"input" is not recorded' in warning["reason"]


def test_a_camera_that_dies_in_the_middle_of_a_packet_is_given_up():
    with ScriptedCamera(dies_in_frame=30) as camera, observe_camera(camera.url) as observed:
        assert "stalled" in observed.expect("cammeta-connection", state="offline")["reason"]
        observed.expect("cammeta-connection", 2, state="online")


def test_stopping_just_as_keep_alives_are_sent():
    with ScriptedCamera(interval=0.2) as camera, Observed(
            f"cammetasrc uri={camera.url} ! fakesink " * 20) as observed:
        camera.on_keep_alive = functools.cache(lambda: observed.tell("stop"))
        observed.expect("stopped")


def test_stopping_before_the_first_packet_logs_no_critical():
    with ScriptedCamera(sends_only_on_teardown=True) as camera:
        with observe_camera(camera.url) as observed:
            observed.wait_for(lambda: "PLAY" in [each["method"] for each in camera.requests])


@pytest.mark.parametrize("login_from", ["OPTIONS", "DESCRIBE", "SETUP"])
def test_a_wrong_password_is_one_failed_login_and_a_new_one_is_tried_at_once(login_from):
    with ScriptedCamera(login=LOGIN, login_from=login_from) as camera, observe_camera(
            camera.url, "user-id=admin user-pw=hunter3") as observed:
        assert "password" in observed.expect("warning")["reason"]
        assert "in 30 s" in observed.expect("warning")["reason"] and camera.failed_logins == 1
        observed.tell("set user-pw hunter2")
        observed.expect("buffer")
        assert camera.failed_logins == 1 and "hunter" not in observed.output()


def test_a_new_password_in_the_file_is_tried(tmp_path):
    (tmp_path / "password").write_text("hunter3\n")
    with ScriptedCamera(login=LOGIN) as camera, observe_camera(
            camera.url, f"user-id=admin password-file={tmp_path}/password") as observed:
        observed.expect("cammeta-connection", state="offline")
        (tmp_path / "new").write_text("hunter2\r\n")
        (tmp_path / "new").replace(tmp_path / "password")
        observed.expect("buffer")
        assert camera.failed_logins == 1


def test_restarting_the_pipeline_does_not_lock_the_account():
    with ScriptedCamera(login=LOGIN) as camera, observe_camera(
            camera.url, "user-id=admin user-pw=hunter3") as observed:
        for count in range(1, 7):
            reason = observed.expect("cammeta-connection", count)["reason"]
            observed.ask("stop", "stopped")
            observed.tell("play")
        assert camera.failed_logins == 4 and "four times" in reason


def test_a_wrong_password_with_sha256_names_the_setting():
    with ScriptedCamera(login=LOGIN, algorithms=("SHA-256",)) as camera, observe_camera(
            camera.url, "user-id=admin user-pw=hunter3") as observed:
        assert "SHA-256" in observed.expect("cammeta-connection")["reason"]


def test_no_password_is_in_a_graph_a_property_or_the_log(tmp_path):
    with ScriptedCamera(login=LOGIN) as camera, Observed(
            f"cammetasrc name=camera uri={camera.url.replace('://', '://admin:hunter2@')} ! "
            f"fakesink name=_sink cammetasrc uri={camera.url} user-id=admin user-pw=hunter2 ! "
            "fakesink", GST_DEBUG="cammeta*:9") as observed:
        observed.expect("buffer", 5)
        graph = observed.ask("graph", "graph")["text"]
        assert "admin:***@" in graph and "connecting to" in observed.output()
        assert "hunter2" not in observed.output()


@pytest.fixture(name="certificate", scope="module")
def self_signed_certificate(tmp_path_factory):
    """A server's context, and the SHA-256 of its certificate."""
    path = tmp_path_factory.mktemp("tls") / "camera.pem"
    subprocess.run(["openssl", "req", "-x509", "-newkey", "rsa:2048", "-nodes", "-subj",
                    "/CN=camera", "-keyout", path.with_suffix(".key"), "-out", path],
                   check=True, capture_output=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(path, path.with_suffix(".key"))
    return context, hashlib.sha256(ssl.PEM_cert_to_DER_cert(path.read_text())).hexdigest()


@pytest.mark.parametrize("scheme", ["rtsps", "https"])
def test_a_self_signed_certificate_is_accepted_only_by_its_fingerprint(certificate, scheme):
    context, fingerprint = certificate
    content_type, body = clips.multipart("axis")
    with ExitStack() as stack:
        if scheme == "rtsps":
            server = stack.enter_context(ScriptedCamera(tls=context))
        else:
            server = stack.enter_context(serve(servers.http(body, content_type), tls=context))
        observed = stack.enter_context(observe_camera(f"{scheme}://{server.host}/live",
                                                      f"tls-fingerprint={'0' * 64}"))
        assert f"tls-fingerprint={fingerprint}" in observed.expect("warning")["reason"]
        assert not server.requests
        observed.tell(f"set tls-fingerprint {fingerprint.upper()}")
        observed.expect("buffer")


def test_the_tool_takes_a_password_file_and_a_fingerprint(certificate, tmp_path):
    context, fingerprint = certificate
    (tmp_path / "password").write_text("hunter2\n")
    with ScriptedCamera(tls=context, login=LOGIN) as camera:
        arguments = [camera.url.replace("://", "://admin@"), f"--password-file={tmp_path}/password"]
        assert fingerprint in run(*arguments, status=1).stderr
        with started("--json", f"--tls-fingerprint={fingerprint}", *arguments) as process:
            assert '"vendor":"onvif"' in read_lines(process, 1)


def test_http_proxy_is_for_http_alone_and_no_proxy_is_honoured():
    content_type, body = clips.multipart("axis")
    with ExitStack() as stack:
        proxy = stack.enter_context(serve(
            lambda request, output: servers.reply(request, output, "502 Bad Gateway", "Via: test")))
        rtsp = stack.enter_context(ScriptedCamera())
        proxied, direct = (stack.enter_context(serve(servers.http(body, content_type), address))
                           for address in ("127.0.0.1", "127.0.0.2"))
        observed = stack.enter_context(Observed(
            f"cammetasrc uri={rtsp.url} ! fakesink name=rtsp_sink "
            f"cammetasrc uri=http://{direct.host}/ ! fakesink name=direct_sink "
            f"cammetasrc name=proxied uri=http://{proxied.host}/ ! fakesink",
            http_proxy=f"http://user:hunter2@{proxy.host}", no_proxy="127.0.0.2"))
        observed.expect("buffer", sink="rtsp_sink")
        observed.expect("buffer", sink="direct_sink")
        reason = observed.expect("cammeta-connection", source="proxied")["reason"]
    assert f"proxy http://{proxy.host}" in reason and "hunter2" not in reason
    assert {request["target"] for request in proxy.requests} == {f"http://{proxied.host}/"}


def test_gst_launch_shows_an_outage_and_the_return():
    with ScriptedCamera(refusals={"video": "503 Service Unavailable"}) as camera, Player(
            f"gst-launch-1.0 cammetasrc uri={camera.url} camera-id=yard ! fakesink") as player:
        player.wait_for(lambda: "The camera yard is offline" in player.output())
        camera.refusals.clear()
        player.wait_for(lambda: "The camera yard is online" in player.output())
        assert player.output().count("WARNING") == 1 and "503" in player.output()


def test_srtp_is_decrypted_ahead_of_the_frames():
    program = os.path.join(os.path.dirname(__file__), "srtp_camera.py")
    # The server runs on the system's GStreamer, which must not rewrite the tests' registry.
    env = {name: value for name, value in os.environ.items()
           if not name.startswith(("GST_", "GI_"))}
    with subprocess.Popen(["/usr/bin/python3", program], stdout=subprocess.PIPE, env=env,
                          text=True) as server:
        try:
            with observe_camera(server.stdout.readline().strip()) as observed:
                observed.expect("buffer", 10)
        finally:
            server.kill()
