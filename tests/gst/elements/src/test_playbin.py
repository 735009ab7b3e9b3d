# SPDX-License-Identifier: LGPL-2.1-or-later
"""playbin, playbin3 and uridecodebin, with the ranks of docs/elements.md."""

import time
import warnings
from contextlib import ExitStack
from functools import cache
from pathlib import Path

import pytest

import clips
import frames
from manual import RANKS
from player import PYTHON, Player

PLAY = Path(__file__).with_name("play.py")
PLAYERS = ["playbin", "playbin3", "uridecodebin"]
STALL_SECONDS = 15
ANY_MAKER = "any maker, but not RTSP"
BARE_MPEG4 = "bare MPEG-4, as Sony sends over HTTP"

RTSP = [
    ("Axis", "axis/h264-audio"),
    ("Sony", "sony/h264-audio"),
    ("Sony", "sony/mpeg4-audio"),
    ("Vivotek", "vivotek/h264-audio"),
    ("all three", "axis/h265-audio"),
    ("all three", "sony/h264-audio"),
    ("all three", "vivotek/jpeg-audio"),
]
FILES = [
    ("Axis", "axis", "mp4"),
    ("Axis", "axis", "h264"),
    ("Sony", "sony", "mkv"),
    (ANY_MAKER, "sony", "mp4"),
    (BARE_MPEG4, "sony", "m4v"),
    ("bare JPEGs, one after another in a file", "vivotek", "jpegs"),
    (None, "vivotek", "series-6000"),
    (None, "vivotek", "series-3000"),
]
HTTP = [
    ("Axis", "axis", "multipart"),
    ("Sony", "sony", "multipart"),
    ("Vivotek", "vivotek", "multipart"),
    (ANY_MAKER, "sony", "multipart"),
    (BARE_MPEG4, "sony", "m4v"),
    (None, "vivotek", "series-6000"),
    (None, "vivotek", "series-3000"),
]


def play(element, rank, url, with_sound=False):
    pipeline = f"{element} uri={url}"
    if element == "uridecodebin":
        pipeline += " name=player player. ! videoconvert ! autovideosink"
        pipeline += " player. ! audioconvert ! autoaudiosink" * with_sound
    return Player(f"{PYTHON} {PLAY} {pipeline}",
                  GST_PLUGIN_FEATURE_RANK=RANKS[rank] if rank else "")


def check_to_end(element, rank, url, maker):
    with play(element, rank, url) as player:
        player.wait_for_end()
        assert len(player.pictures()) == clips.FRAMES
        frames.check(player.pictures(), maker)
        assert f"vendor=(string){maker}" in player.output()


def gets_going(player):
    """With or without our elements, GStreamer's players now and then stall as a camera's two
    tracks start, or take only one. An error is not excused."""
    give_up = time.monotonic() + STALL_SECONDS

    def is_going():
        return frames.are_enough(player.pictures()) and player.has_sound()

    def has_one_track():
        return len(player.buffers()) > 75 and not (player.pictures() and player.has_sound())

    player.wait_for(lambda: is_going() or has_one_track() or time.monotonic() > give_up)
    return is_going()


@cache
def stalls_without_us(element, url):
    """Starts the player with no rank, and so with none of our elements, until it stalls once.

    playbin3 on GStreamer 1.22 does so in about one start of thirty. It selects streams once for
    each track that appears, on that track's thread. If the streams-selected message for the first
    track is posted last, it takes the second for no longer requested, and unlinks it."""
    def has_both_tracks(player):
        return len(player.pictures()) > 5 and player.has_sound()

    for _ in range(100):
        with ExitStack() as stack:
            players = [stack.enter_context(play(element, None, url, True)) for _ in range(3)]
            give_up = time.monotonic() + STALL_SECONDS
            for player in players:
                player.wait_for(lambda: has_both_tracks(player) or time.monotonic() > give_up)
                if not has_both_tracks(player):
                    return True
    return False


def file_url(folder, maker, form):
    path = folder / "clip"
    path.write_bytes(clips.clip(maker, form))
    return path.as_uri()


def test_every_rank_is_tried():
    assert {case[0] for case in RTSP + FILES + HTTP} - {None} == set(RANKS)


@pytest.mark.parametrize("rank, path", RTSP)
def test_rtsp_with_sound(rtsp_camera, rank, path):
    # Side by side, since each takes real time.
    with ExitStack() as stack:
        def start(element):
            return stack.enter_context(play(element, rank, rtsp_camera.url(path), True))

        players = {element: start(element) for element in PLAYERS}
        for element, player in players.items():
            for _ in range(4):
                if gets_going(player):
                    break
                player.process.kill()
                assert stalls_without_us(element, rtsp_camera.url("axis/h264-audio"))
                warnings.warn(f"{element} stalled, as it does without cammeta, and is started anew")
                player = start(element)
            frames.watch(player, path.split("/")[0])
            player.wait_for(player.has_sound)


@pytest.mark.parametrize("element", PLAYERS)
@pytest.mark.parametrize("rank, maker, form", FILES)
def test_file(tmp_path, element, rank, maker, form):
    check_to_end(element, rank, file_url(tmp_path, maker, form), maker)


@pytest.mark.parametrize("element", ["playbin", "uridecodebin"])
@pytest.mark.parametrize("rank, maker, form", [("Axis", "axis", "ts"), (BARE_MPEG4, "sony", "mkv")])
def test_file_that_playbin3_misses(tmp_path, element, rank, maker, form):
    check_to_end(element, rank, file_url(tmp_path, maker, form), maker)


@pytest.mark.parametrize("element", PLAYERS)
@pytest.mark.parametrize("rank, maker, form", HTTP)
def test_http(element, rank, maker, form):
    with clips.http_camera(maker, form) as url:
        check_to_end(element, rank, url, maker)


def test_nothing_is_plugged_without_a_rank(tmp_path):
    with play("playbin", None, file_url(tmp_path, "axis", "mp4")) as player:
        player.wait_for_end()
        assert [picture["metas"] for picture in player.pictures()] == [0] * clips.FRAMES
