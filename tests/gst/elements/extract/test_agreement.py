# SPDX-License-Identifier: LGPL-2.1-or-later
"""The `cammeta-event` message, `emit=event` and `cammeta-dump --events` tell the same story."""

import json
import re
import subprocess

import pytest

PLAIN = "x264enc speed-preset=ultrafast tune=zerolatency"
B_FRAMES = "x264enc speed-preset=ultrafast bframes=3 b-adapt=false"
RAW = "video/x-h264,stream-format=byte-stream"
# How each recording is made, and how it is read.
RECORDINGS = {
    "axis": (f"{PLAIN} ! cammetainsert format=axis ! matroskamux", "matroskademux ! axisseiparse"),
    "vivotek": ("jpegenc ! cammetainsert format=vivotek ! avimux", "avidemux ! vivotekextparse"),
    "sony": ("jpegenc ! cammetainsert format=sony ! avimux", "avidemux ! sonyuserdataparse"),
    "b-frames in MP4": (f"{B_FRAMES} ! cammetainsert ! mp4mux", "qtdemux ! cammetaparse"),
    "b-frames with no DTS": (f"{B_FRAMES} ! cammetainsert ! matroskamux",
                             "matroskademux ! cammetaparse"),
    "b-frames with no PTS": (f"{B_FRAMES} ! {RAW} ! cammetainsert", "h264parse ! cammetaparse"),
}


def output_of(command, folder):
    return subprocess.run(command.split(), cwd=folder, check=True, stdout=subprocess.PIPE,
                          text=True, timeout=120).stdout


def edge(event, state, time):
    return time, state, event["kind"], str(event.get("window", event.get("port")))


@pytest.mark.parametrize("name", RECORDINGS)
def test_all_three_agree(name, tmp_path):
    writer, reader = RECORDINGS[name]
    # The scene ends in the middle of its second motion.
    output_of("gst-launch-1.0 -q cammetatestsrc num-buffers=175 objects=true ! "
              f"video/x-raw,format=I420,width=64,height=64 ! {writer} ! filesink location=in",
              tmp_path)
    bus = output_of(f"gst-launch-1.0 -m filesrc location=in ! {reader} ! cammetaextract name=x "
                    "emit=event x.meta_src ! filesink location=lines", tmp_path)

    messages = [dict(re.findall(r'([\w-]+)=\(\w+\)"?([^",;]+)', line.replace("\\", "")))
                for line in bus.splitlines() if "cammeta-event," in line]
    posted = [edge(event, event["state"], event["time"]) for event in messages]
    written = [edge(event, event["state"], event["time"])
               for event in map(json.loads, (tmp_path / "lines").read_text().splitlines())]
    listed = []
    for line in output_of("cammeta-dump --events --json in", tmp_path).splitlines():
        event = json.loads(line)
        for state, key in ("begin", "start"), ("end", "end"):
            time = event.get(f"{key}-utc-time") or event[f"{key}-local-time"]
            listed.append(edge(event, state, time))

    assert len(posted) >= 4 and "interrupted" in messages[-1]
    assert posted == written
    assert sorted(posted) == sorted(listed)
