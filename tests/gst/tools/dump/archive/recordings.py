# SPDX-License-Identifier: LGPL-2.1-or-later
"""Recordings for the tests: JPEG pictures with stored records, and the simulated camera."""

import subprocess
from datetime import datetime, timezone
from pathlib import Path

import wire
from tool import DEADLINE

NINE = 1741597200  # 2025-03-10T09:00:00Z

UUID = bytes.fromhex("7c1fb6e25a944d3b9e68c4a7d3f0852b")
NUMBERS = {"vendor": 0, "camera": 1, "unix_us": 4, "motion": 7, "windows": 8, "inputs": 13,
           "outputs": 15, "tamper": 17, "alarm": 22, "text": 23, "pan": 24, "serial": 32,
           "objects": 44, "classes": 45, "rules": 46, "received": 47, "plates": 120,
           "local": 5}
CLEARED = 41


def number(value):
    return bytes([value]) if value < 128 else bytes([value & 127 | 128]) + number(value >> 7)


def sized(data):
    return number(len(data)) + data


def field(name, value):
    """As docs/native-format.md describes it. Windows are a dictionary from id to alert."""
    key = NUMBERS[name] * 4
    if isinstance(value, bool):
        return number(key + value)
    if name in ("unix_us", "pan", "received", "local"):
        return number(key + 2) + number(2 * value if value >= 0 else -2 * value - 1)
    if isinstance(value, int):
        return number(key + 2) + number(value)
    if isinstance(value, dict):
        value = b"".join(sized(bytes([key, 3 if alert else 1])) for key, alert in value.items())
    elif isinstance(value, list):
        value = b"".join(sized(item.encode()) for item in value)
    return number(key + 3) + sized(value.encode() if isinstance(value, str) else value)


def stored(second, **fields):
    """A record of so long after nine o'clock. `received` and, with no UTC, `local` count likewise.
    An empty list says that there is none."""
    if second is not None or fields.keys() - {"received", "camera"} or "received" not in fields:
        fields["vendor"] = "test"
    if second is not None:
        fields["unix_us"] = second
    for clock in fields.keys() & {"unix_us", "received", "local"}:
        fields[clock] = NINE * 10**6 + round(fields[clock] * 10**6)
    if "windows" in fields:
        fields["motion"] = any(fields["windows"].values())
    parts = {NUMBERS[name]: field(name, value) for name, value in fields.items() if value != []}
    if none := bytes(NUMBERS[name] for name, value in fields.items() if value == []):
        parts[CLEARED] = number(CLEARED * 4 + 3) + sized(none)
    return UUID + b"\1" + b"".join(parts[n] for n in sorted(parts))


def picture(second, **fields):
    return wire.jpeg(wire.segment(0xE9, stored(second, **fields)))


def write(path, pictures):
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(b"".join(pictures))
    return path


def motion_file(path, start, pattern, step=0.5, **fields):
    """A picture for each character: # has motion, . has none, and ? does not say."""
    says = {"#": {"motion": True}, ".": {"motion": False}, "?": {}}
    return write(path, (picture(start + i * step, **says[c], **fields)
                        for i, c in enumerate(pattern)))


def seconds(event, side):
    return (event[f"{side}-unix-us"] - NINE * 10**6) / 10**6


def spans(events):
    return [(seconds(event, "start"), seconds(event, "end")) for event in events]


def between(start, end):
    return [f"--{name}={datetime.fromtimestamp(NINE + second, timezone.utc).isoformat()}"
            for name, second in (("from", start), ("to", end))]


def launch(pipeline):
    subprocess.run(["gst-launch-1.0", "-q", *pipeline.split()], check=True, timeout=2 * DEADLINE)


def split(path, seconds, container="mp4"):
    """Cuts a recording into the files a/0, a/1 and so on."""
    Path("a").mkdir()
    subprocess.run(["ffmpeg", "-nostdin", "-v", "error", "-i", path, "-c", "copy", "-map", "0",
                    "-f", "segment", "-segment_time", str(seconds), "-segment_format", container,
                    "-reset_timestamps", "1", "a/%d"], check=True, timeout=DEADLINE)


def camera(frames, rate=25, encoder="tune=zerolatency", start="2025-03-10T09:00:00Z"):
    """The start of a pipeline that gives the simulated camera's H.264."""
    return (f"cammetatestsrc num-buffers={frames} start-time={start}"
            f" ! video/x-raw,format=I420,width=160,height=120,framerate={rate}/1"
            f" ! x264enc speed-preset=ultrafast threads=1 key-int-max={rate} {encoder}")
