# SPDX-License-Identifier: LGPL-2.1-or-later
"""Subscriptions to cameras that are quiet, forgetful and wrong."""

import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from client import Client, closed_port
from onvif_mock import MOTION, OnvifCamera, Profile, Reply, always, envelope, fault, message

CREATE = "CreatePullPointSubscription"
SYNCHRONIZE = "SetSynchronizationPoint"
INPUT = "top:Device/Trigger/DigitalInput"


def check_alarm(camera, client, name="a"):
    for is_on in [True, False]:
        camera.set_state(is_on)
        client.wait_for_state(str(is_on).lower(), name)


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


def test_the_port_of_a_subscription_is_kept_unless_it_fails(camera):
    with closed_port() as closed:
        own = camera.listen()
        for named, used in [(own, own), (closed, camera.port)]:
            camera.quirks.subscription_host = f"127.0.0.1:{named}"
            with Client(camera) as client:
                client.subscribe()
            assert camera.admitted("PullMessages")[-1].port == used


def outlive_the_lifetime(quirks, answers):
    with OnvifCamera(**quirks) as camera, Client(camera) as client:
        camera.answers = answers
        client.subscribe(lifetime=6000)
        time.sleep(9.5)
        check_alarm(camera, client)
        assert (len(camera.admitted(CREATE)), client.calls("failure")) == (1, []), quirks
        return [request.body[0].text for request in camera.admitted("Renew")]


def test_lifetimes():
    cameras = {expiry: ({"pull_extends": False, "expiry": expiry}, {})
               for expiry in ["truth", "first", "present", "nonsense"]}
    cameras["misreads"] = ({"pull_extends": False, "relative_lifetime": 2, "clock_error": 1e6}, {})
    cameras["unsupported"] = ({}, {"Renew": always(fault("ActionNotSupported"))})
    cameras["refused"] = ({}, {"Renew": always(fault("NotAuthorized"))})
    with ThreadPoolExecutor(len(cameras)) as pool:
        renewals = dict(zip(cameras, pool.map(lambda each: outlive_the_lifetime(*each),
                                              cameras.values())))
    for expiry in ["truth", "first", "present", "nonsense"]:
        assert set(renewals[expiry]) == {"PT6S"} and len(renewals[expiry]) <= 4
    assert all(text.endswith("Z") for text in renewals["misreads"])
    assert len(renewals["refused"]) == 1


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
        assert client.events()[0] == (MOTION, "caf\ufffd &  bar", "false")


def test_a_forgotten_subscription_is_replaced_without_a_warning(camera):
    with Client(camera) as client:
        client.subscribe()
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


def test_no_free_slot_is_one_warning_and_no_failed_login(camera):
    camera.quirks.slots = 0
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


def test_a_camera_that_goes_dead_and_returns(camera):
    camera.quirks.slots = 1
    with Client(camera) as client:
        client.subscribe(pull=1000, pull_margin=1000)
        camera.is_frozen = True
        client.wait_until(lambda: client.calls("failure"))
        assert "did not answer in time" in client.calls("failure")[0]
        with camera.changing():
            camera.is_frozen = False
        client.wait_until(lambda: client.calls("return"))
        check_alarm(camera, client)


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


@pytest.mark.parametrize("login", ["token", "either"])
def test_a_changed_password_is_not_tried_again_and_again(login):
    with OnvifCamera(login=login) as camera, Client(camera) as client:
        camera.set_state(False)
        client.subscribe()
        camera.password = "changed"
        camera.set_state(True)
        client.wait_until(lambda: client.calls("failure"))
        time.sleep(0.5)
        client.stop()
        assert "refused the user name or the password" in client.calls("failure")[0]
        assert camera.failed_logins == 2


STUCK = {"ask_again": 300, "give_up": 2500, "repeat_within": 1500}


@pytest.mark.parametrize("can_synchronize", [True, False])
def test_an_end_that_never_came_is_asked_for(camera, can_synchronize):
    if not can_synchronize:
        camera.answers[SYNCHRONIZE] = always(fault("ActionNotSupported"))
    camera.set_state(True)
    with Client(camera) as client:
        client.subscribe(**STUCK)
        camera.set_state(False, is_told=False)
        client.wait_for_state("false")
        assert len(camera.admitted(CREATE)) == (1 if can_synchronize else 2)


def test_an_alarm_that_the_camera_repeats_stays_on(camera):
    camera.set_state(True)
    with Client(camera) as client:
        client.subscribe(**STUCK)
        camera.wait_for(SYNCHRONIZE, 6)
        assert set(client.states()) == {"true"} and len(camera.admitted(CREATE)) == 1


@pytest.mark.parametrize("pulls_fail", [False, True])
def test_an_alarm_that_nothing_confirms_ends_but_an_input_does_not(pulls_fail):
    with OnvifCamera(repeats_states=False) as camera, Client(camera) as client:
        client.subscribe(**STUCK)
        camera.send(message(INPUT, {"InputToken": "1"}, {"LogicalState": "true"}, "Changed"))
        camera.set_state(True)
        client.wait_for_state("true")
        if pulls_fail:
            with camera.changing():
                camera.quirks.slots = 0
                camera.subscriptions.clear()
        client.wait_for_state("Deleted")
        assert client.events()[2:] == [(MOTION, "sensor1", "Deleted")]


def test_channels_share_one_subscription_and_get_their_own_events():
    profiles = [Profile("p1", "One"), Profile("p2", "Two", "sensor2", "view2")]
    with OnvifCamera(profiles=profiles, slots=1) as camera, Client(camera) as client:
        camera.set_state(True, source={"Source": "sensor2"})
        client.subscribe("one")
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
