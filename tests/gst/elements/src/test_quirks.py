# SPDX-License-Identifier: LGPL-2.1-or-later
"""cammetasrc and cammeta-dump, with no options, on cameras that make the mistakes of real ones.

Each takes real time, so all run side by side, once, and the tests look at what was seen.
"""

import signal
from collections import defaultdict
from contextlib import ExitStack
from types import SimpleNamespace

import pytest

from observed import Observed
from scripted_camera import ScriptedCamera
from tool import interrupt, objects, read_until, started

FRAMES = 60
YEAR_2000 = 946_684_800
QUIRKS = {
    "plain": {},
    "alarm-at-start": {"motion": range(45)},
    "quiet-events": {"says_initial_state": False},
    "zero-rtp-info": {"rtp_info": "seq=0;rtptime=0"},
    "new-ssrc": {"ssrc": lambda track, n: n // 10 + len(track)},
    "shared-ssrc": {"ssrc": lambda track, n: 7},
    "no-clock-rate": {"events_name": "vnd.onvif.metadata"},
    "marker-per-slice": {"x264": "bframes=0:slices=4", "marks_each_slice": True},
    "stall": {"sent_at": lambda n: max(n * 0.04, 3 * (n >= 15))},
    "burst": {"sent_at": lambda n: max(n * 0.04 - 2, 0)},
    "b-frames": {"x264": "bframes=3:b-pyramid=none", "interval": 0.1, "motion": range(25, 50)},
    "slow-start": {"describe_delay": 6},
    "refused-sound": {"refusals": {"audio": "500 Internal Server Error"}},
    "sound-without-transport": {"refusals": {"audio": "461 Unsupported Transport"}},
    "refused-events": {"refusals": {"events": "404 Not Found"}, "motion": range(0)},
    "sha256": {"login": ("admin", "secret"), "algorithms": ("SHA-256",)},
    "wrong-codec": {"video_name": "H265/90000"},
    "backchannel": {"offers_loudspeaker": True},
    "aac-wrong-fmtp": {"has_aac_with_wrong_fmtp": True},
    "frame-from-past": {"stamp_error": lambda track, n: -9800 * (n % 20 == 10)},
    "wild-sound-clock": {"stamp_error": lambda track, n: n * 0.3 * (track == "audio")},
    "stray-packets": {"has_stray_packets": True},
    "no-reports": {"first_report": 10**9},
    "clock-from-start": {"clock": lambda now: now % 1000 - 2_208_988_800},
    "clock-reset": {"clock": lambda now: now % 1000 + YEAR_2000},
}
WARNINGS = {
    "refused-sound": ["refused to send its sound", "No sound has come"],
    "sound-without-transport": ["refused to send its sound", "No sound has come"],
    "refused-events": ["refused to send its metadata"],
    "clock-from-start": ["years ahead of"],
    "clock-reset": ["years behind"],
}
# The rest reach the same code over either transport, or are tested over both in tests/lib/rtp.
OVER_UDP = ["plain", "zero-rtp-info", "new-ssrc", "shared-ssrc", "stray-packets", "refused-sound",
            "sound-without-transport", "sha256"]
CASES = [(name, "tcp") for name in QUIRKS] + [(name, "udp") for name in OVER_UDP]
each_case = pytest.mark.parametrize("name, transport", CASES)


def uri_of(camera):
    return camera.url.replace("://", "://admin:secret@" if camera.login else "://")


def watch(cameras):
    pipeline = " ".join(
        f"cammetasrc name={name} camera-id={name} uri={uri_of(camera)} ! bufferlog "
        f"name={name}-video {name}.audio ! bufferlog name={name}-audio"
        for name, camera in cameras.items())
    with Observed(pipeline) as observed:
        def has_enough():
            # Parsing it all, again and again, would starve the cameras.
            output = observed.output()
            return all(output.count(f'"{name}-video"') >= FRAMES for name in cameras)

        observed.wait_for(has_enough)
        lines = observed.seen()
        observed.ask("stop", "stopped")
        assert "-WARNING" not in observed.output() and "-CRITICAL" not in observed.output()

    sorted_lines = defaultdict(list)
    for line in lines:
        sorted_lines[line["kind"], line.get("sink") or line.get("source")].append(
            line | line.get("record", {}))
    return {name: SimpleNamespace(
        camera=camera, pictures=sorted_lines["buffer", f"{name}-video"][:FRAMES],
        sound=sorted_lines["buffer", f"{name}-audio"], events=sorted_lines["cammeta-event", name],
        warnings=sorted_lines["warning", name], states=sorted_lines["cammeta-connection", name])
        for name, camera in cameras.items()}


@pytest.fixture(name="runs", scope="module")
def watch_all():
    with ExitStack() as stack:
        return watch({f"{name}-{transport}": stack.enter_context(
            ScriptedCamera(**QUIRKS[name], transports=(transport,))) for name, transport in CASES})


@pytest.fixture(name="run")
def one_run(runs, name, transport):
    return runs[f"{name}-{transport}"]


@each_case
def test_every_frame_comes_at_the_cameras_spacing(run):
    assert [state["state"] for state in run.states] == ["online"]
    assert run.pictures[0]["key"]
    # The last few may be waiting for their B-frames.
    times = sorted(picture["pts"] for picture in run.pictures)[:-4]
    steps = [(later - earlier) / 1e9 for earlier, later in zip(times, times[1:])]
    assert steps == pytest.approx([run.camera.interval] * len(steps), rel=0.003)


@each_case
def test_the_alarm_begins_and_ends_once(run, transport):
    motion = run.camera.motion
    assert [event["state"] for event in run.events] == ["begin", "end"] * bool(motion)
    frames = [(event["running-time"] - run.pictures[0]["pts"]) / 1e9 / run.camera.interval
              for event in run.events]
    # An event goes on the next picture to leave. Over UDP each track is read by a thread of its
    # own, so which picture that is depends on the scheduler.
    if motion and transport == "tcp":
        assert frames == pytest.approx([motion.start, motion.stop], abs=3)


@each_case
def test_every_frame_has_its_cameras_name_and_the_time_of_reception(run, name, transport):
    assert {picture["camera-id"] for picture in run.pictures} == {f"{name}-{transport}"}
    leads = [picture["received-unix-us"] - picture["pts"] / 1000 for picture in run.pictures]
    assert max(leads) - min(leads) <= 1
    assert run.pictures[0]["received-unix-us"] / 1e6 == pytest.approx(run.camera.began[0], abs=5)


@each_case
def test_the_record_keeps_the_time_of_the_reports_as_it_was_sent(run):
    camera = run.camera
    timed = [picture for picture in run.pictures if "unix-us" in picture]
    assert bool(timed) == (camera.first_report < FRAMES)
    for picture in timed[:1] + timed[-1:]:
        sent = camera.clock(camera.began[0]) + (picture["pts"] - run.pictures[0]["pts"]) / 1e9
        assert (picture["unix-us"] / 1e6 - sent + 0.5) % 2**32 == pytest.approx(0.5, abs=0.01)


@each_case
def test_the_sound_comes_beside_its_video(run, name):
    times = [buffer["pts"] for buffer in run.sound]
    assert times == sorted(set(times))
    if "audio" in run.camera.refusals:
        assert not times
    else:
        assert len(times) > (3 if name == "wild-sound-clock" else FRAMES // 2)


@each_case
def test_warnings_name_the_cause_once(run, name):
    expected = WARNINGS.get(name, [])
    assert len(run.warnings) == len(expected), run.warnings
    for warning, text in zip(run.warnings, expected):
        assert text in warning["reason"]


def test_the_tool_finds_each_alarm_at_the_true_time():
    with ExitStack() as stack:
        cameras = [stack.enter_context(ScriptedCamera(**QUIRKS[name], transports=(transport,)))
                   for name, transport in CASES if name != "refused-events"]
        process = stack.enter_context(started("--events", "--json", *map(uri_of, cameras)))
        output = read_until(process.stdout.fileno(), lambda data: data.count(b"\n") >= len(cameras))
        events = objects(output.decode() + interrupt(process, signal.SIGINT)[0])
    assert sorted(event["source"] for event in events) == sorted(camera.url for camera in cameras)
    for camera in cameras:
        event = next(event for event in events if event["source"] == camera.url)
        assert event["kind"] == "motion"
        assert event["start-unix-us"] / 1e6 == pytest.approx(camera.began[0], abs=10), event
