# SPDX-License-Identifier: LGPL-2.1-or-later
"""Checks that the record on a decoded picture is that of this very frame.

The van moves several pixels a frame, so its place in the picture tells the time, whatever the
timestamps say. Every picture has come through a socket or a file, which no meta survives.
"""

from base64 import b64decode
from datetime import datetime
from functools import cache

from player import Player
from rtsp_camera import START_TIME

FRAME_MS = 40
SCENE_FRAMES = 250
START = datetime.fromisoformat(START_TIME)


@cache
def scene(width):
    """The van's line in each frame of the scene, before any encoder."""
    height = {320: 240, 352: 288}[width]
    with Player(f"gst-launch-1.0 cammetatestsrc num-buffers={SCENE_FRAMES} ! "
                f"video/x-raw,width={width},height={height} ! framelog") as player:
        player.wait_for_end()
        return [b64decode(picture["van_line"]) for picture in player.pictures()]


def frame_of(record):
    if "ticks" in record:
        return record["ticks"] / FRAME_MS
    if "unix-us" in record:
        return (record["unix-us"] / 1000 - START.timestamp() * 1000) / FRAME_MS
    elapsed = datetime.fromisoformat(record["local-time"]) - START.replace(tzinfo=None)
    return round(elapsed.total_seconds() * 1000) / FRAME_MS


def shows(picture, frame):
    line = b64decode(picture["van_line"])
    original = scene(len(line))[int(frame) % SCENE_FRAMES]
    return sum(abs(a - b) > 80 for a, b in zip(line, original)) <= 2


def has_van(picture):
    return sum(value > 200 for value in b64decode(picture["van_line"])) >= 10


def are_enough(pictures):
    return sum(map(has_van, pictures)) >= 8


def check(pictures, maker):
    """No frame is missing, and each has its own record."""
    assert [picture["metas"] for picture in pictures] == [1] * len(pictures)
    records = [picture["record"] for picture in pictures]
    assert {record["vendor"] for record in records} == {maker}
    numbers = [frame_of(record) for record in records]
    assert numbers == [numbers[0] + i for i in range(len(numbers))]

    told_apart = 0
    for picture, record, number in zip(pictures, records, numbers):
        assert ("reference_us" in picture) == ("unix-us" in record)
        assert shows(picture, number), f"the record of frame {number} is on another picture"
        told_apart += not shows(picture, number - 1) and not shows(picture, number + 1)
    assert told_apart >= 5

    times = [(picture.get("reference_us"), record.get("unix-us"))
             for picture, record in zip(pictures, records)]
    assert all(reference == sent for reference, sent in times), times


def watch(player, maker):
    """Checks a stream that does not end."""
    player.wait_for(lambda: are_enough(player.pictures()))
    check(player.pictures(), maker)
