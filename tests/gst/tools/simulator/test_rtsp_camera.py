# SPDX-License-Identifier: LGPL-2.1-or-later
"""The simulated RTSP camera's own promises."""

import os
import signal
import socket
import subprocess
from contextlib import ExitStack
from pathlib import Path

import pytest

import frames
from manual import LINES
from player import DEADLINE, Player
from rtsp_camera import RtspCamera, program

ANY_MAKER = LINES["Any maker, H.264"].replace("latency=200", "protocols=$PROTOCOL latency=200")


def bound_addresses(pid):
    """The local addresses of a process's TCP and UDP sockets, by kind."""
    own = {os.readlink(link) for link in Path(f"/proc/{pid}/fd").iterdir()}
    found = set()
    for table in Path(f"/proc/{pid}/net").glob("[tu][cd]p*"):
        for row in map(str.split, table.read_text().splitlines()[1:]):
            if f"socket:[{row[9]}]" in own:
                found.add((table.name, row[1].split(":")[0]))
    return found


def test_it_binds_to_loopback_alone(rtsp_camera):
    loopback = "%08X" % socket.htonl(socket.INADDR_LOOPBACK)
    with Player(ANY_MAKER, CAMERA=rtsp_camera.url("axis/h264-audio"), PROTOCOL="udp") as player:
        player.wait_for(player.pictures)
        assert bound_addresses(rtsp_camera.process.pid) == {("tcp", loopback), ("udp", loopback)}


@pytest.mark.parametrize("agent, metas", [("GStreamer", 0), ("RTPExPlayer/2.1", 1)])
def test_vivotek_looks_at_the_user_agent(rtsp_camera, agent, metas):
    with Player(ANY_MAKER.replace("RTPExPlayer", agent), CAMERA=rtsp_camera.url("vivotek/h264"),
                PROTOCOL="tcp") as player:
        player.wait_for(lambda: len(player.pictures()) >= 5)
        assert {picture["metas"] for picture in player.pictures()} == {metas}


def expect_refusal(url, protocol, text):
    with Player(ANY_MAKER, CAMERA=url, PROTOCOL=protocol) as player:
        assert player.process.wait(DEADLINE) != 0
        assert text in player.output()


def test_password_and_tcp_only():
    with RtspCamera("--user=admin", "--password=secret", "--tcp-only") as camera:
        expect_refusal(camera.url("sony/h264"), "tcp", "Unauthorized")
        expect_refusal(camera.url("sony/h264", "admin:wrong"), "tcp", "Unauthorized")
        url = camera.url("sony/h264", "admin:secret")
        expect_refusal(url, "udp", "ERROR")
        with Player(ANY_MAKER, CAMERA=url, PROTOCOL="udp+tcp") as player:
            frames.watch(player, "sony")


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM])
def test_it_exits_cleanly_while_it_streams(how):
    with RtspCamera() as camera:
        with Player(ANY_MAKER, CAMERA=camera.url("axis/h264-audio"), PROTOCOL="tcp") as player:
            player.wait_for(player.pictures)
            process = camera.process
            camera.stop(how)
            assert process.returncode == 0


def test_it_outlives_viewers_that_vanish():
    with RtspCamera("--width=64", "--height=64", "--frame-rate=100") as camera:
        for _ in range(3):
            with ExitStack() as viewers:
                players = [viewers.enter_context(
                    Player(ANY_MAKER, CAMERA=camera.url("vivotek/h264"), PROTOCOL="tcp"))
                    for _ in range(4)]
                for player in players:
                    player.wait_for(player.pictures)
                # When it wakes, its writes fail just as it finds the connections closed.
                camera.process.send_signal(signal.SIGSTOP)
            camera.process.send_signal(signal.SIGCONT)
        with Player(ANY_MAKER, CAMERA=camera.url("axis/h264"), PROTOCOL="tcp") as player:
            player.wait_for(player.pictures)


@pytest.mark.parametrize("option, cause", [
    ("--port=70000", "--port takes"),
    ("--port={taken}", "in use"),
    ("--onvif-port=-1", "--onvif-port takes"),
    ("--onvif-port={taken}", "in use"),
    ("--address=here", "--address takes"),
    ("--user=admin", "go together"),
    ("--width=33", "multiple of 8"),
    ("--frame-rate=0", "--frame-rate takes"),
    ("--start-time=noon", "--start-time takes"),
    ("stray", "Unexpected argument"),
])
def test_it_names_a_bad_option(rtsp_camera, option, cause):
    result = subprocess.run([program(), "--port=0", option.format(taken=rtsp_camera.port)],
                            text=True, capture_output=True, timeout=DEADLINE, check=False,
                            env={**os.environ, "LC_ALL": "C"})
    assert (result.returncode, result.stdout) == (1, "")
    assert cause in result.stderr
