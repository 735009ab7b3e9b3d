# SPDX-License-Identifier: LGPL-2.1-or-later
"""cammetasrc and cammeta-dump on onvif:// addresses."""

import re
import shlex
import signal

import pytest

import tool
from manual import DOCS
from observed import Observed, observe_camera
from onvif_mock import CREATE, PASSWORD, PERSON, OnvifCamera, Profile, always, certificate, fault
from player import Player
from rtsp_camera import RtspCamera

PAGE = (DOCS / "cameras.md").read_text(encoding="utf-8")


@pytest.fixture(name="simulator", scope="module")
def simulator_with_a_password():
    with RtspCamera("--start-time=now", "--width=160", "--height=120", "--user=admin",
                    f"--password={PASSWORD}") as simulator:
        yield simulator


@pytest.fixture(name="camera")
def camera_with_no_track(simulator):
    with OnvifCamera(stream=simulator.url("plain/h264")) as camera:
        yield camera


def events(observed, kind, source="camera"):
    return [line for line in observed.seen("cammeta-event", state="begin")
            if f"kind=(string){kind}," in line["text"]
            and f"camera=(string){source}," in line["text"]]


def test_the_commands_in_the_manual(simulator, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "pw").write_text(PASSWORD + "\n")
    commands = re.search(r"```sh\n(.*?)```", PAGE, re.S)[1]
    probe, record = re.sub(r"onvif://\S+", simulator.onvif_url("admin"), commands).splitlines()
    table = tool.run(*shlex.split(probe)[1:]).stdout
    assert re.search(r"^alarms +from the pull point$", table, re.M)
    assert re.search(r"^1 +main +Main stream +H264 +160x120 +no +"
                     + re.escape(simulator.url("pull-point/h264")) + "$", table, re.M)

    with Player(record.replace(" -e ", " -e -m ")) as recorder:
        recorder.wait_for(lambda: re.search(r"cammeta-event.*\(string\)tamper", recorder.output()))
        recorder.process.send_signal(signal.SIGINT)
        recorder.wait_for_end()
        assert "WARNING" not in recorder.output()
    [clip] = [path for path in tmp_path.rglob("*") if path.suffix in (".mp4", ".mkv")]
    found = tool.dump("--events", clip)
    assert [event["window"] for event in found if event["kind"] == "motion"] == [1, 2, 3, 3, 2, 1]
    assert tool.values(found, "kind").count("tamper") == 1


def test_failing_events_open_the_gate_and_quiet_ones_do_not(camera):
    line = (f'cammetasrc name=camera uri="{camera.url()}" ! tee name=both '
            "! fakesink name=video_sink async=false "
            "both. ! cammetagate timeout=3000000000 ! fakesink name=gated_sink async=false")
    with Observed(line) as observed:
        camera.wait_for("PullMessages", 2)
        observed.expect_more("buffer", 75, sink="video_sink")
        assert not observed.seen("buffer", sink="gated_sink") and not observed.seen("warning")

        with camera.changing():
            camera.answers[CREATE] = always(fault("Action", "Out of order"))
            camera.subscriptions.clear()
        observed.expect("buffer", sink="gated_sink")
        [warning] = observed.seen("warning", source="camera")
        assert "Out of order" in warning["reason"]

        assert not observed.seen("info", source="camera")
        del camera.answers[CREATE]
        observed.expect("info", source="camera")
        assert observed.ask("stats", "stats")["connections"] == 1
        observed.ask("stop", "stopped")
        assert not camera.subscriptions


def test_the_track_and_the_pull_point_are_both_read(camera, simulator):
    camera.stream = simulator.url("onvif/h264")
    camera.set_state(True, PERSON)
    with observe_camera(camera.url(), "camera-id=camera") as observed:
        observed.wait_for(lambda: events(observed, "person") and events(observed, "vehicle"))


def test_each_channel_gets_its_own_alarms_from_one_subscription(camera):
    camera.profiles = [Profile("p1", "One"), Profile("p2", "Two", "sensor2", "view2")]
    line = " ".join(f'cammetasrc camera-id={name} uri="{camera.url("?profile=" + name)}" '
                    f"! fakesink name={name}_sink async=false" for name in ["One", "Two"])
    with Observed(line) as observed:
        camera.set_state(True, source={"Source": "sensor2"})
        camera.set_state(True, PERSON, source={})
        observed.wait_for(lambda: all(events(observed, "person", name) for name in ["One", "Two"]))
        assert events(observed, "motion", "Two") and not events(observed, "motion", "One")
        observed.ask("stop", "stopped")
    assert (len(camera.admitted(CREATE)), camera.subscriptions) == (1, {})


def test_a_new_connection_asks_for_the_address_again(camera, simulator):
    with RtspCamera("--start-time=now") as first:
        camera.stream = first.url("plain/h264")
        camera.set_state(True)
        with observe_camera(camera.url(), "camera-id=camera") as observed:
            observed.wait_for(lambda: events(observed, "motion"))
            camera.stream = simulator.url("plain/h264")
            first.stop(signal.SIGKILL)
            camera.wait_for(CREATE, 2)
            camera.set_state(True, PERSON)
            observed.wait_for(lambda: events(observed, "person"))
            assert len(camera.subscriptions) == 1
            camera.is_frozen = True


def test_playbin(camera):
    camera.set_state(True)
    with Player('gst-launch-1.0 -m playbin uri="cammeta+$CAMERA" video-sink=fakesink',
                CAMERA=camera.url()) as player:
        player.wait_for(lambda: "motion=(boolean)true" in player.output())
        assert PASSWORD not in player.output()


def test_dump_over_tls(simulator, tmp_path):
    context, fingerprint = certificate(tmp_path)
    with OnvifCamera(tls=context, login="digest", stream=simulator.url("plain/h264")) as camera:
        assert fingerprint in tool.run(camera.url(), status=1).stderr
        camera.set_state(True)
        with tool.started("--json", f"--tls-fingerprint={fingerprint}", camera.url()) as process:
            tool.read_until(process.stdout.fileno(), lambda data: b'"motion":true' in data)
            tool.interrupt(process, signal.SIGINT)
        assert not camera.subscriptions


def test_dump_tries_a_wrong_password_once(camera):
    url = camera.url()
    camera.password = "another"
    assert "refused the user name or the password" in tool.run(url, status=1).stderr
    assert camera.failed_logins == 1


def test_probe():
    profiles = [Profile("p1", "Hall\u009b", encoding="H265", has_track=True),
                Profile("p2", "Yard", "sensor2", "view2")]
    with OnvifCamera(profiles=profiles, clock_error=-3 * 3600,
                     stream="rtsp://10.0.0.1/user=admin_password=hidden&channel=1") as camera:
        [found] = tool.dump("--probe", camera.url())
        assert abs(found.pop("clock-ahead-seconds") + 3 * 3600) < 60
        assert found.pop("profiles")[0] == {
            "number": 1, "token": "p1", "name": "Hall\u009b", "channel": "sensor1", "codec": "H265",
            "width": 320, "height": 240, "track": True,
            "uri": "rtsp://127.0.0.1/user=admin_password=***&channel=1"}
        assert found == {"source": f"onvif://127.0.0.1:{camera.port}", "port": camera.port,
                         "tls": False, "maker": "Mock & Sons", "model": "M-1", "firmware": "1.2",
                         "media2": True, "pull-point": True}
        assert not camera.subscriptions

        camera.quirks.slots, camera.quirks.has_media2 = 0, False
        table = tool.run("--probe", camera.url()).stdout
        for words in ["3 hours behind", "only from the track", "refuses a subscription",
                      "Hall\\", "sensor2", "H264 or H265"]:
            assert words in table
        assert "hidden" not in table

        result = tool.run("--probe", "clip.mp4", camera.url(), status=1)
        assert "takes an address like onvif://" in result.stderr and "M-1" in result.stdout
        assert "reads no video" in tool.run("--probe", "--events", camera.url(), status=2).stderr
