# SPDX-License-Identifier: LGPL-2.1-or-later
"""What a subscription does when time runs out. Each case takes seconds, so all run side by side."""

import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pytest

from client import Client, check_alarm
from onvif_mock import CREATE, INPUT, MOTION, OnvifCamera, always, fault, message

SYNCHRONIZE = "SetSynchronizationPoint"
STUCK = {"ask_again": 500, "subscribe_anew": 5000, "longest_unconfirmed": 10_000}


def outlive_the_lifetime(renewal_fault=None, **quirks):
    """Returns what each Renew asked for."""
    with OnvifCamera(**quirks) as camera, Client(camera) as client:
        if renewal_fault:
            camera.answers["Renew"] = always(fault(renewal_fault))
        client.subscribe(lifetime=10_000)
        time.sleep(11)
        check_alarm(camera, client)
        assert (len(camera.admitted(CREATE)), client.calls("failure")) == (1, [])
        return [request.body[0].text for request in camera.admitted("Renew")]


def renews_sparingly(expiry):
    renewals = outlive_the_lifetime(pull_extends=False, expiry=expiry)
    assert set(renewals) == {"PT10S"} and len(renewals) <= 4


def renews_with_an_absolute_time():
    renewals = outlive_the_lifetime(pull_extends=False, relative_lifetime=4, clock_error=1e6)
    assert renewals and all(text.endswith("Z") for text in renewals)


def does_not_repeat_a_refused_renewal():
    assert len(outlive_the_lifetime("NotAuthorized")) == 1


def outlasts_a_dead_camera():
    with OnvifCamera(slots=1) as camera, Client(camera) as client:
        client.subscribe(pull=1000, pull_margin=3000)
        camera.is_frozen = True
        client.wait_until(lambda: client.calls("failure"))
        assert "did not answer in time" in client.calls("failure")[0]
        with camera.changing():
            camera.is_frozen = False
        client.wait_until(lambda: client.calls("return"))
        check_alarm(camera, client)


def asks_for_an_end_that_never_came(can_synchronize):
    with OnvifCamera() as camera, Client(camera) as client:
        if not can_synchronize:
            camera.answers[SYNCHRONIZE] = always(fault("ActionNotSupported"))
        camera.set_state(True)
        client.subscribe(**STUCK)
        camera.set_state(False, is_told=False)
        client.wait_for_state("false")
        assert len(camera.admitted(CREATE)) == (1 if can_synchronize else 2)


def keeps_an_alarm_that_the_camera_repeats():
    with OnvifCamera() as camera, Client(camera) as client:
        camera.set_state(True)
        client.subscribe(**STUCK)
        camera.wait_for(SYNCHRONIZE, 11)
        assert set(client.states()) == {"true"} and len(camera.admitted(CREATE)) == 1


def ends_an_unconfirmed_alarm_but_no_input(events_fail):
    with OnvifCamera(repeats_states=False) as camera, Client(camera) as client:
        client.subscribe(**STUCK)
        camera.send(message(INPUT, {"InputToken": "1"}, {"LogicalState": "true"}, "Changed"))
        camera.set_state(True)
        client.wait_until(lambda: len(client.events()) == 2)
        if events_fail:
            with camera.changing():
                camera.quirks.slots = 0
                camera.subscriptions.clear()
        client.wait_for_state("Deleted")
        assert client.events()[2:] == [(MOTION, "sensor1", "Deleted")]


CASES = {
    **{f"expiry: {expiry}": partial(renews_sparingly, expiry)
       for expiry in ["truth", "first", "present", "nonsense"]},
    "duration misread": renews_with_an_absolute_time,
    "Renew unsupported": partial(outlive_the_lifetime, "ActionNotSupported"),
    "Renew refused": does_not_repeat_a_refused_renewal,
    "dead camera": outlasts_a_dead_camera,
    "lost end": partial(asks_for_an_end_that_never_came, True),
    "lost end, no synchronization": partial(asks_for_an_end_that_never_came, False),
    "long alarm": keeps_an_alarm_that_the_camera_repeats,
    "stuck alarm": partial(ends_an_unconfirmed_alarm_but_no_input, False),
    "stuck alarm, events fail": partial(ends_an_unconfirmed_alarm_but_no_input, True),
}


@pytest.fixture(name="running", scope="module")
def start_all():
    with ThreadPoolExecutor(len(CASES)) as pool:
        yield {name: pool.submit(case) for name, case in CASES.items()}


@pytest.mark.parametrize("name", CASES)
def test_deadline(running, name):
    running[name].result()
