# SPDX-License-Identifier: LGPL-2.1-or-later
"""The simulated camera's ONVIF service, asked by a client that shares no code with it."""

import base64
import hashlib
import urllib.error
import urllib.request
from xml.etree import ElementTree

import pytest

from onvif_mock import NS, envelope, read_time, tag, time_text
from player import DEADLINE, Player
from rtsp_camera import START_TIME, RtspCamera


@pytest.fixture(name="camera", scope="module")
def locked_camera():
    with RtspCamera("--user=admin", "--password=secret") as camera:
        yield camera


def device_url(camera):
    return f"http://127.0.0.1:{camera.onvif_port}/onvif/device_service"


class DigestHandler(urllib.request.HTTPDigestAuthHandler):
    def get_algorithm_impls(self, algorithm):
        """The name has no case, and libmicrohttpd writes it in lower case."""
        return super().get_algorithm_impls(algorithm.upper())


def post(url, text, password=None):
    """The status and the body of the reply. A password is given with HTTP Digest."""
    digest = DigestHandler()
    if password:
        digest.add_password("cammeta-simulator", url, "admin", password)
    try:
        reply = urllib.request.build_opener(digest).open(url, text.encode(), DEADLINE)
    except urllib.error.HTTPError as error:
        return error.code, None
    with reply:
        return reply.status, ElementTree.parse(reply).find("env:Body", NS)[0]


def call(url, name, content=""):
    status, response = post(url, envelope(tag(name, content)), "secret")
    assert status == 200
    return response


def with_token(text, password, created):
    digest = base64.b64encode(hashlib.sha1(f"nonce{created}{password}".encode()).digest()).decode()
    token = (tag("sec:Username", "admin") + tag("sec:Password", digest)
             + tag("sec:Nonce", base64.b64encode(b"nonce").decode()) + tag("util:Created", created))
    header = tag("env:Header", tag("sec:Security", tag("sec:UsernameToken", token)))
    return text.replace("<env:Body>", header + "<env:Body>")


def test_it_takes_either_login_on_its_own_clock(camera):
    url, request = device_url(camera), envelope(tag("dev:GetDeviceInformation"))
    _, clock = post(url, envelope(tag("dev:GetSystemDateAndTime")))
    now = "{}-{:0>2}-{:0>2}T{:0>2}:{:0>2}:{:0>2}Z".format(*(
        clock.findtext(f".//sch:{part}", namespaces=NS)
        for part in ["Year", "Month", "Day", "Hour", "Minute", "Second"]))
    assert 0 <= read_time(now) - read_time(START_TIME) < 600
    assert post(url, with_token(request, "secret", now))[0] == 200
    assert post(url, with_token(request, "wrong", now))[0] == 401
    assert post(url, with_token(request, "secret", time_text(read_time(now) + 60)))[0] == 401
    assert [post(url, request, each)[0] for each in ["secret", "wrong", None]] == [200, 401, 401]


def test_a_bad_request_gets_a_fault(camera):
    bodies = ["", tag("dev:SystemReboot"), tag("not:Unsubscribe"), tag("ev:PullMessages")]
    for text in ["not XML", *map(envelope, bodies)]:
        assert post(device_url(camera), text, "secret")[0] == 400


def test_events_follow_the_scene_while_somebody_watches(camera):
    url = device_url(camera)
    for service, place in [("m1", "m1:MediaUri/sch:Uri"), ("m2", "m2:Uri")]:
        uri = call(url, f"{service}:GetStreamUri").findtext(place, namespaces=NS)
        assert uri == camera.url("pull-point/h264")
    created = call(url, "ev:CreatePullPointSubscription", tag("ev:InitialTerminationTime", "PT2M"))
    pull_point = created.findtext(".//adr:Address", namespaces=NS)

    def pull_until(operation, state=None):
        while True:
            response = call(pull_point, "ev:PullMessages",
                            tag("ev:Timeout", "PT1M") + tag("ev:MessageLimit", 1))
            [notification] = response.findall("not:NotificationMessage", NS)
            message = notification.find(".//sch:Message", NS)
            if (notification.findtext("not:Topic", "", NS).endswith("VideoSource/MotionAlarm")
                    and message.get("PropertyOperation") == operation
                    and state in (None, message.find("sch:Data/*", NS).get("Value"))):
                return

    with Player("gst-launch-1.0 rtspsrc protocols=tcp location=$CAMERA ! rtph264depay "
                "! fakesink num-buffers=50", CAMERA=camera.url("pull-point/h264", "admin:secret")):
        pull_until("Changed", "true")
        call(pull_point, "ev:SetSynchronizationPoint")
        pull_until("Initialized")
        pull_until("Deleted")
    call(pull_point, "not:Renew", tag("not:TerminationTime", "PT1M"))
    call(pull_point, "not:Unsubscribe")
    assert post(pull_point, envelope(tag("ev:SetSynchronizationPoint")), "secret")[0] == 400
