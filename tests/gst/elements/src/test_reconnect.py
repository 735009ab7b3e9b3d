# SPDX-License-Identifier: LGPL-2.1-or-later
"""Three makers in one pipeline."""

import signal
from contextlib import ExitStack

import pytest

import frames
from player import Player
from rtsp_camera import RtspCamera

MAKERS = ["axis", "sony", "vivotek"]


def runs_of(player, maker):
    """A camera's pictures, split where its scene begins again."""
    runs = []
    last = float("inf")
    for picture in player.pictures():
        if picture["record"]["camera-id"] == maker:
            number = frames.frame_of(picture["record"])
            if number <= last:
                runs.append([])
            runs[-1].append(picture)
            last = number
    return runs


@pytest.mark.parametrize("failing, how", [("axis", signal.SIGTERM), ("vivotek", signal.SIGKILL)])
def test_one_camera_restarts_and_the_others_lose_nothing(failing, how):
    others = [maker for maker in MAKERS if maker != failing]
    with ExitStack() as stack:
        cameras = {maker: stack.enter_context(RtspCamera()) for maker in MAKERS}
        player = stack.enter_context(Player("gst-launch-1.0 -m " + " ".join(
            f"cammetasrc uri={cameras[maker].url(maker + '/h264')} protocols=tcp "
            f"camera-id={maker} ! avdec_h264 ! videoconvert ! autovideosink" for maker in MAKERS)))

        def has_runs(maker, count):
            runs = runs_of(player, maker)
            return len(runs) >= count and frames.are_enough(runs[count - 1])

        def let_the_others_play(count):
            goals = {maker: len(runs_of(player, maker)[0]) + count for maker in others}
            player.wait_for(lambda: all(len(runs_of(player, maker)[0]) >= goal
                                        for maker, goal in goals.items()))

        player.wait_for(lambda: all(has_runs(maker, 1) for maker in MAKERS))
        cameras[failing].stop(how)
        player.wait_for(lambda: f"cammeta-reset, camera-id=(string){failing}" in player.output())
        # Long enough for an attempt to connect, which fails.
        let_the_others_play(50)
        cameras[failing].start()
        player.wait_for(lambda: has_runs(failing, 2))
        let_the_others_play(5)

        for maker in MAKERS:
            runs = runs_of(player, maker)
            assert len(runs) == (2 if maker == failing else 1)
            for run in runs:
                frames.check(run, maker)
        for maker in others:
            assert f"cammeta-reset, camera-id=(string){maker}" not in player.output()
