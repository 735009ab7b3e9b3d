# SPDX-License-Identifier: LGPL-2.1-or-later
"""Real H.264 files with any records that a test likes."""

import functools
import re
import subprocess
from fractions import Fraction
from pathlib import Path

from recordings import launch, write
from tool import DEADLINE

DELIMITER = b"\0\0\0\1\x09"
SIGNATURE = b"cammeta digest 1"


@functools.cache
def group_of_pictures(length, rate):
    pipeline = (f"videotestsrc num-buffers={length} pattern=ball ! video/x-raw,format=I420,"
                f"width=64,height=48,framerate={rate.numerator}/{rate.denominator}"
                " ! x264enc speed-preset=ultrafast tune=zerolatency threads=1"
                f" key-int-max={length} option-string=scenecut=0"
                " ! video/x-h264,stream-format=byte-stream ! fdsink")
    stream = subprocess.run(["gst-launch-1.0", "-q", *pipeline.split()], check=True,
                            stdout=subprocess.PIPE, timeout=DEADLINE).stdout
    return [DELIMITER + unit for unit in stream.split(DELIMITER)[1:]]


def with_record(frame, record):
    """Puts an unregistered SEI (H.264, clause D.1.7) before the first slice."""
    if record is None:
        return frame
    message = b"\5" + b"\xff" * (len(record) // 255) + bytes([len(record) % 255]) + record + b"\x80"
    sei = b"\0\0\1\6" + re.sub(b"\0\0(?=[\0-\3])", b"\0\0\3", message)
    at = re.search(b"\0\0\1[\x41\x65]", frame).start()
    return frame[:at] + sei + frame[at:]


def recorder(path, records, step=0.04, gop=10):
    """A pipeline that records a frame for each record, or for None, with the clip sink."""
    frames = group_of_pictures(gop, 1 / Fraction(step).limit_denominator(100))
    source = write(Path("raw", str(path).replace("/", "-")),
                   (with_record(frames[i % gop], record) for i, record in enumerate(records)))
    return (f"filesrc location={source} ! h264parse"
            f" ! cammetaclipsink store-records=false max-size-time=0 location={path} ")


def record(path, records, **options):
    launch(recorder(path, records, **options))


def spoil_digests(folder):
    """The files keep their frames, and a search has to read those."""
    for path in Path(folder).rglob("*.m[pk][4v]"):
        content = path.read_bytes()
        if content.endswith(SIGNATURE):
            path.write_bytes(content[:-1] + b"-")
