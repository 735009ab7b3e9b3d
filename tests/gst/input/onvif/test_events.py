# SPDX-License-Identifier: LGPL-2.1-or-later
"""Subscriptions to cameras that are quiet, forgetful and wrong."""

import time

import pytest

from client import Client, check_alarm, closed_port
from onvif_mock import (CREATE, INPUT, MOTION, OPEN_DEVICE, OnvifCamera, Profile, Reply, always,
                        envelope, fault)


@pytest.fixture(name="camera")
def camera_at_rest():
    with OnvifCamera() as camera:
        camera.set_state(False)
        yield camera


@pytest.mark.parametrize("quirks", [
    {}, {"login": "digest"}, {"login": "both"}, {"clock_error": -1e9}, {"slots": 1},
    {"subscription_named_by": "parameter"}, {"subscription_named_by": "nothing"},
    {"closes_idle_connections": True}], ids=str)
def test_alarms_arrive_and_no_subscription_is_left(quirks):
    with OnvifCamera(**quirks) as camera, Client(camera) as client:
        camera.set_state(False)
        client.subscribe()
        client.wait_for_state("false")
        assert client.events()[0] == (MOTION, "sensor1", "false")
        check_alarm(camera, client)
        client.stop()
        assert (camera.subscriptions, camera.failed_logins) == ({}, 0)
        assert (len(camera.admitted(CREATE)), client.calls("failure")) == (1, [])


def test_a_quiet_camera_gives_one_empty_document():
    with OnvifCamera() as camera, Client(camera) as client:
        camera.answers["PullMessages"] = lambda _: ""
        start = time.monotonic()
        client.subscribe()
        camera.wait_for("PullMessages", 3)
        assert time.monotonic() - start >= 0.5, "an immediate empty reply is followed by a pause"
        assert (len(client.calls("document")), client.events()) == (1, [])


def test_events_start_before_the_first_pull_is_answered():
    with OnvifCamera(hangs_up_after=3600) as camera, Client(camera) as client:
        client.subscribe(pull_margin=3_600_000)
        assert len(client.calls("document")) == 1


def test_the_port_of_a_subscription_is_kept_unless_it_fails(camera):
    with closed_port() as closed:
        own = camera.listen()
        for named, used in [(own, own), (closed, camera.port)]:
            camera.quirks.subscription_host = f"127.0.0.1:{named}"
            with Client(camera) as client:
                client.subscribe()
            assert camera.admitted("PullMessages")[-1].port == used


@pytest.mark.parametrize("login", ["token", "digest"])
def test_a_camera_that_hangs_up_on_quiet_pulls(login):
    with OnvifCamera(hangs_up_after=0.3, login=login) as camera, Client(camera) as client:
        client.subscribe()
        camera.wait_for("PullMessages", 5)
        camera.set_state(True, is_told=False)
        client.wait_for_state("true")
        assert (len(camera.admitted(CREATE)), client.calls("failure")) == (1, [])
        assert camera.failed_logins == 0


@pytest.mark.parametrize("reply", [Reply(None), Reply(200, "<html>Busy</html>"), Reply(503)],
                         ids=["hang-up", "html", "503"])
def test_an_event_in_a_lost_reply_is_asked_for_again(camera, reply):
    def lose(request):
        if "true" not in (answer := camera.usual_answer(request)):
            return answer
        del camera.answers["PullMessages"]
        raise reply
    camera.answers["PullMessages"] = lose
    with Client(camera) as client:
        client.subscribe()
        camera.wait_for("PullMessages", 2)
        time.sleep(0.3)
        check_alarm(camera, client)
        assert (len(camera.admitted(CREATE)), client.calls("failure")) == (1, [])


def test_bytes_that_are_not_xml_are_repaired(camera):
    def damage(request):
        body = envelope(camera.usual_answer(request)).encode()
        raise Reply(200, b"\r\n" + body.replace(b"sensor1", b"caf\xe9 & \x01bar") + b"\0")
    camera.answers["PullMessages"] = damage
    with Client(camera) as client:
        client.subscribe()
        client.wait_for_state("false")
        assert client.events()[0] == (MOTION, "caf\ufffd &  bar", "false")


def test_a_forgotten_subscription_is_replaced_without_a_warning(camera):
    with Client(camera) as client:
        client.subscribe()
        client.wait_for_state("false")
        with camera.changing():
            camera.subscriptions.clear()
            camera.set_state(True)
        client.wait_for_state("true")
        assert not client.calls("failure")


def test_another_program_that_unsubscribes_ends_ours_too(camera):
    camera.quirks.unsubscribe_ends_all = True
    with Client(camera) as client:
        client.subscribe()
        with Client(camera) as other:
            other.subscribe()
        camera.wait_for(CREATE, 3)
        check_alarm(camera, client)


def test_a_clock_that_jumps_is_measured_again(camera):
    with Client(camera) as client:
        client.subscribe()
        camera.quirks.clock_error = 3600
        check_alarm(camera, client)
        assert (camera.failed_logins, len(camera.admitted(CREATE))) == (1, 1)


@pytest.mark.parametrize("open_requests", [OPEN_DEVICE[:1], OPEN_DEVICE])
def test_no_free_slot_is_one_warning_and_no_failed_login(camera, open_requests):
    camera.quirks.slots, camera.quirks.open_requests = 0, open_requests
    with Client(camera) as client:
        client.subscribe(waits=False)
        camera.wait_for(CREATE, 4)
        [reason] = client.calls("failure")
        assert "Other programs may hold all that it allows" in reason
        camera.quirks.slots = 2
        client.wait_for_state("false")
        assert [key for line in client.lines if "listener" in line for key in line
                if key != "listener"][:3] == ["failure", "return", "document"]


@pytest.mark.parametrize("reply, cause", [(fault("Action", "Broken"), "Action: Broken"),
                                          (Reply(None), "closed the connection")],
                         ids=["fault", "hang-up"])
def test_pulls_that_keep_failing_warn_once_and_take_one_slot(camera, reply, cause):
    with Client(camera) as client:
        client.subscribe()
        camera.answers["PullMessages"] = always(reply)
        camera.set_state(False)
        camera.wait_for(CREATE, 4)
        [reason] = client.calls("failure")
        assert cause in reason and len(camera.subscriptions) <= 1
        del camera.answers["PullMessages"]
        check_alarm(camera, client)
        assert len(client.calls("return")) == 1


def test_stopping_does_not_wait_for_a_dead_camera(camera):
    with Client(camera) as client:
        client.subscribe(pull_margin=3_600_000)
        camera.is_frozen = True
        client.stop()
        assert camera.requests[-1].name in ("Unsubscribe", "PullMessages")


def test_stopping_while_subscribing_leaves_no_subscription(camera):
    def slowly(request):
        time.sleep(0.2)
        return camera.usual_answer(request)
    camera.answers[CREATE] = slowly
    with Client(camera) as client:
        client.subscribe(waits=False)
        camera.wait_for(CREATE)
        client.stop()
        assert (len(camera.admitted("Unsubscribe")), camera.subscriptions) == (1, {})


@pytest.mark.parametrize("quirks", [{}, {"login": "either"}, {"open_requests": OPEN_DEVICE}],
                         ids=["token", "Digest", "open device service"])
def test_a_changed_password_is_not_tried_again_and_again(quirks):
    with OnvifCamera(**quirks) as camera, Client(camera) as client:
        camera.set_state(False)
        client.subscribe()
        camera.wait_for("PullMessages", 2)
        camera.password = "changed"
        camera.set_state(True)
        client.wait_until(lambda: client.calls("failure"))
        time.sleep(0.5)
        client.stop()
        assert "refused the user name or the password" in client.calls("failure")[0]
        assert camera.failed_logins == 2


def test_channels_share_one_subscription_and_get_their_own_events():
    profiles = [Profile("p1", "One"), Profile("p2", "Two", "sensor2", "view2")]
    with OnvifCamera(profiles=profiles, slots=1) as camera, Client(camera) as client:
        camera.set_state(True, source={"Source": "sensor2"})
        client.subscribe("one")
        camera.wait_for("PullMessages", 2)
        client.name_camera(camera, profile="p2")
        client.subscribe("two")
        assert set(client.events("two")) == {(MOTION, "sensor2", "true")}
        camera.set_state(True, source={"VideoSourceConfigurationToken": "view1"})
        camera.set_state(True, source={"VideoSourceToken": "view2"})
        camera.set_state(False, INPUT, {"InputToken": "sensor1"})
        for name, sources in [("one", {"view1"}), ("two", {"sensor2", "view2"})]:
            client.wait_for_state("false", name)
            assert {token for topic, token, _ in client.events(name) if topic == MOTION} == sources

        client.stop("one")
        camera.set_state(True, source={})
        client.wait_for_state("true", "two")
        client.stop("two")
        assert (len(camera.admitted(CREATE)), camera.subscriptions) == (1, {})


def test_sources_come_and_go_while_events_flow(camera):
    camera.quirks.slots = 100
    with Client(camera) as client:
        client.subscribe("0")
        for number in range(1, 40):
            camera.set_state(number % 2 == 0)
            client.tell(f"subscribe {number}")
            client.stop(str(number - 1))
        check_alarm(camera, client, "39")
        assert len(camera.admitted(CREATE)) == 1
