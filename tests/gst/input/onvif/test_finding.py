# SPDX-License-Identifier: LGPL-2.1-or-later
"""From a host and a login to an RTSP address."""

import socket
import time

import pytest

from client import Client, closed_port, find
from onvif_mock import (OPEN_DEVICE, PASSWORD, OnvifCamera, Profile, Reply, always, certificate,
                        envelope, fault, tag)

MAIN = "rtsp://127.0.0.1:554/m2?n=1&a=b"
MAIN_BY_MEDIA = "rtsp://127.0.0.1:554/m1?n=1&a=b"
YEAR = 365 * 86400
LOGINS = {
    "token": {},
    "token, refused in words": {"refusal": "reason"},
    "token, refused with Basic": {"refusal": "basic"},
    "MD5": {"login": "digest"},
    "SHA-256": {"login": "digest", "algorithms": ["SHA-256"]},
    "two challenges": {"login": "digest", "algorithms": ["SHA-256", "MD5"]},
    "two challenges in one line": {"login": "digest", "algorithms": ["MD5", "SHA-256"],
                                   "challenges_in_one_line": True},
    "either": {"login": "either"},
    "both": {"login": "both"},
    "clock behind": {"clock_error": -20 * YEAR},
    "clock ahead": {"clock_error": 30 * YEAR},
    "clock needs a token": {"open_requests": [], "clock_error": -YEAR},
    "clock needs Digest": {"open_requests": [], "login": "both", "clock_error": YEAR},
    "open device service": {"open_requests": OPEN_DEVICE},
    "idle connections close": {"closes_idle_connections": True},
    "idle connections close, with Digest": {"closes_idle_connections": True, "login": "digest"},
}


@pytest.mark.parametrize("quirks", LOGINS.values(), ids=LOGINS)
def test_the_right_password_never_fails_and_a_wrong_one_fails_once(quirks):
    with OnvifCamera(**quirks) as camera, Client(camera) as client:
        assert client.find() == {"uri": MAIN, "events": "yes"}
        assert camera.failed_logins == 0
        client.name_camera(camera, password="wrong")
        failure = client.find()
        assert (failure["kind"], camera.failed_logins) == ("login", 1)
        assert "refused the user name or the password" in failure["reason"]
        assert client.find()["kind"] == "login"
        assert camera.failed_logins <= 2


def test_the_second_attempt_gets_past_a_false_challenge():
    with OnvifCamera(login="false challenge") as camera, Client(camera) as client:
        assert client.find()["kind"] == "login"
        assert [client.find()["uri"] for _ in range(2)] == [MAIN, MAIN]
        assert camera.failed_logins == 1


def test_without_a_login():
    with OnvifCamera(login="none") as camera:
        assert find(camera, user="", password="")["uri"] == MAIN
        camera.quirks.login = "either"
        assert "needs a user name" in find(camera, user="", password="")["reason"]
        assert camera.failed_logins == 0


@pytest.mark.parametrize("answer", [always(fault("ActionNotSupported")),
                                    lambda _: tag("dev:GetSystemDateAndTimeResponse")])
def test_a_camera_that_does_not_tell_its_clock_gets_ours(answer):
    with OnvifCamera() as camera:
        camera.answers["GetSystemDateAndTime"] = answer
        assert find(camera)["uri"] == MAIN


@pytest.mark.parametrize("failing, uri", [
    ("m2:GetProfiles", MAIN_BY_MEDIA), ("m2:GetStreamUri", MAIN_BY_MEDIA),
    ("GetServices", MAIN_BY_MEDIA), ("GetDeviceInformation", MAIN)])
@pytest.mark.parametrize("reply", [fault("Action"), Reply(404), Reply(200, "<html></html>")],
                         ids=["fault", "404", "html"])
def test_fallbacks(failing, uri, reply):
    with OnvifCamera() as camera:
        camera.answers[failing] = always(reply)
        assert find(camera) == {"uri": uri, "events": "yes"}


def test_an_old_camera():
    with OnvifCamera(has_media2=False, has_events=False) as camera:
        assert find(camera) == {"uri": MAIN_BY_MEDIA, "events": "no"}


def test_choosing_a_profile():
    profiles = [Profile("2", "Yard"), Profile("b", "Hall"), Profile("c", "Hall"),
                Profile("d", "Gate")]
    with OnvifCamera(profiles=profiles) as camera, Client() as client:
        def choose(profile):
            client.name_camera(camera, profile=profile)
            found = client.find()
            return found.get("reason") or int(found["uri"].split("n=")[1][0])
        assert [choose(each) for each in ["", "c", "Gate", "gATE", "3", "2"]] == [0, 2, 3, 3, 2, 0]
        assert choose("Hall").endswith('Use one of their tokens: "b", "c".')
        for missing in ["0", "5", "Roof"]:
            assert choose(missing).endswith('tokens: "2", "b", "c", "d".')


def test_text_stays_text():
    token = '</tr2:ProfileToken>&"\u00e5]]>'
    with OnvifCamera(profiles=[Profile(token, "Main")]) as camera:
        camera.user = "</wsse:Username>&\u00e5"
        assert "n=0" in find(camera, user=camera.user)["uri"]


def test_the_address_is_asked_for_each_time():
    with OnvifCamera() as camera, Client(camera) as client:
        for camera.stream in ["rtsp://127.0.0.1/a?session=1", "rtsp://127.0.0.1/a?session=2"]:
            assert client.find()["uri"] == camera.stream


@pytest.mark.parametrize("claim", ["127.0.0.2:{port}", "0.0.0.0:{port}", "a@127.0.0.2:{port}",
                                   "127.0.0.1:{port}:{port}", "127.0.0.1:{closed}"])
def test_requests_go_only_to_the_host_that_was_named(claim):
    with OnvifCamera() as camera, closed_port() as closed, socket.socket() as other:
        other.bind(("127.0.0.2", camera.port))
        other.listen()
        camera.quirks.claimed_host = claim.format(port=camera.port, closed=closed)
        camera.stream = "rtsp://eve:x@127.0.0.2:8554/live?a=1"
        proxy = {name: f"http://127.0.0.2:{camera.port}" for name in ["http_proxy", "ALL_PROXY"]}
        with Client(camera, {**proxy, "no_proxy": "", "NO_PROXY": ""}) as client:
            assert client.find()["uri"] == "rtsp://127.0.0.1:8554/live?a=1"
            client.subscribe()
        camera.answers["GetProfiles"] = always(
            Reply(307, "", [("Location", f"http://127.0.0.2:{camera.port}/m2")]))
        assert "redirect" in find(camera)["reason"]
        other.setblocking(False)
        with pytest.raises(BlockingIOError):
            other.accept()


def test_behind_a_router_the_claimed_port_is_another_camera():
    with OnvifCamera() as camera, OnvifCamera() as neighbour, Client(camera) as client:
        camera.quirks.claimed_host = f"127.0.0.1:{neighbour.port}"
        client.subscribe()
        assert not neighbour.requests


def test_several_ports_are_tried_and_the_first_with_onvif_wins():
    with (OnvifCamera(stream="rtsp://127.0.0.1/first") as first, OnvifCamera() as second,
          OnvifCamera() as web_page, OnvifCamera() as router, closed_port() as closed):
        web_page.answers["GetSystemDateAndTime"] = always(Reply(200, "<html>Hello</html>"))
        router.answers["GetSystemDateAndTime"] = always(Reply(401))
        ports = f"{closed},{web_page.port},{router.port},{first.port},{second.port}"
        assert find(first, ports=ports)["uri"] == first.stream
        for other in [second, web_page, router]:
            assert all(b"Security" not in request.raw for request in other.requests)
        reason = find(first, ports=f"{closed},{web_page.port}")["reason"]
        assert reason.startswith(f"No ONVIF service answers on port {closed} or {web_page.port}.")
        assert "switched on" in reason
        failure = find(first, ports=closed)
        assert (failure["kind"], "refused" in failure["reason"]) == ("unreachable", True)


def test_cancelling_ends_the_wait_for_a_silent_camera():
    with OnvifCamera() as camera, Client() as client:
        client.name_camera(camera, ports=f"{camera.port},{camera.listen()}")
        camera.is_frozen = True
        assert "cancelled" in client.find(cancel_after_ms=100)["reason"]


def stream_reply(content):
    return envelope(tag("m2:GetStreamUriResponse", tag("m2:Uri", "rtsp://h/a?b=1") + content))


@pytest.mark.parametrize("body, cause", [
    (stream_reply(" " * (5 << 20)), "longer than 4 MiB"),
    (stream_reply("<a>" * 70 + "</a>" * 70), "more than 64 deep"),
    (stream_reply("<a/>" * 100_001), "more than 100,000"),
    (stream_reply("").replace("?>", '?><!DOCTYPE a [<!ENTITY b "c">]>'), "a DTD"),
    (stream_reply("")[:-30], "XML that cannot be read"),
    (stream_reply("").replace("rtsp://h", "file://"), "no RTSP address"),
    (fault("Odd", f"Wrong: {PASSWORD}\u009b\n").body, '"Odd: Wrong: *** "'),
], ids=["long", "deep", "wide", "DTD", "cut", "not RTSP", "fault"])
def test_bad_replies_are_named(body, cause):
    with OnvifCamera() as camera:
        camera.answers["GetStreamUri"] = always(Reply(200, body))
        failure = find(camera)
        assert failure["kind"] == "other" and cause in failure["reason"]


@pytest.mark.parametrize("suffix, protocol", [("", "HTTP"), ("s", "TLS")])
def test_a_port_that_speaks_another_protocol(suffix, protocol):
    with socket.create_server(("127.0.0.1", 0)) as server, Client() as client:
        client.tell("camera", host="127.0.0.1", ports=f"{server.getsockname()[1]}{suffix}")
        client.tell("find")
        with server.accept()[0] as connection:
            connection.sendall(b"RTSP/1.0 400 Bad Request\r\n\r\n")
            client.wait_until(lambda: client.lines)
        assert f"does not speak {protocol}" in client.lines[0]["reason"]


@pytest.mark.parametrize("closes", [False, True])
def test_tls_trusts_one_certificate(tmp_path, closes):
    context, fingerprint = certificate(tmp_path)
    with OnvifCamera(tls=context, login="digest", closes_idle_connections=closes) as camera:
        for trusted in ["", "0" * 64]:
            failure = find(camera, fingerprint=trusted)
            assert (failure["kind"], failure["fingerprint"]) == ("certificate", fingerprint)
            assert fingerprint in failure["reason"] and not camera.requests
        with Client(camera, fingerprint=fingerprint) as client:
            client.subscribe()
            _, other = certificate(tmp_path)
            context.load_cert_chain(tmp_path / "certificate.pem", tmp_path / "key.pem")
            assert client.find()["fingerprint"] == other


def test_a_slow_tls_handshake_is_waited_for(tmp_path):
    context, fingerprint = certificate(tmp_path)
    delays = iter([4])
    context.sni_callback = lambda *_: time.sleep(next(delays, 0))
    with OnvifCamera(tls=context) as camera:
        assert find(camera, fingerprint=fingerprint).get("uri") == MAIN


def test_a_reply_cannot_take_us_off_tls(tmp_path):
    context, fingerprint = certificate(tmp_path)
    with OnvifCamera(tls=context) as camera, OnvifCamera() as plain:
        camera.answers["GetServices"] = plain.usual_answer
        assert find(camera, fingerprint=fingerprint)["uri"] == MAIN
        assert not plain.requests
