# SPDX-License-Identifier: LGPL-2.1-or-later
"""cammeta-dump --json beside ffmpeg -c copy on a 1 GB MP4, in wall time and peak memory."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

FFMPEG = ["ffmpeg", "-nostdin", "-v", "error"]
# The simulated camera's picture is too plain to need 6 Mbit/s, so the encoder pads it.
CAMERA = (
    "cammetatestsrc num-buffers=250 ! video/x-raw,format=I420,width=1920,height=1080"
    " ! x264enc bitrate=6000 speed-preset=ultrafast tune=zerolatency key-int-max=25"
    " option-string=filler=1 ! cammetainsert format=axis ! mp4mux ! filesink"
)


def measure(command: list[str]) -> tuple[float, float]:
    """Seconds, and peak memory in MiB."""
    start = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode != 0:
        sys.exit(f"{command[0]} failed")
    return time.perf_counter() - start, usage.ru_maxrss / 1024


def repeat(clip: Path, size: int) -> str:
    target = clip.with_name(f"{size}.mp4")
    loops = str(size // clip.stat().st_size)
    subprocess.run([*FFMPEG, "-stream_loop", loops, "-i", clip, "-c", "copy", target], check=True)
    return str(target)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        clip = Path(folder, "clip.mp4")
        subprocess.run(["gst-launch-1.0", "-q", *CAMERA.split(), f"location={clip}"], check=True)
        small, large = repeat(clip, 10**8), repeat(clip, 10**9)
        dump = ["cammeta-dump", "--json"]
        # Line by line, because a child's peak memory starts from its parent's.
        with subprocess.Popen([*dump, large], stdout=subprocess.PIPE) as counted:
            records = sum(1 for _ in counted.stdout or ())
        copy = [*FFMPEG, "-i", large, "-c", "copy", "-f", "null", "-"]
        runs = [(measure([*dump, large]), measure(copy)) for _ in range(7)]
        ours = statistics.median(run[0][0] for run in runs)
        peer = statistics.median(run[1][0] for run in runs)
        verdict = "met" if ours <= 1.5 * peer else "MISSED"
        print(f"cammeta-dump --json, 1 GB, {records} records: {ours:.2f} s; ffmpeg: {peer:.2f} s")
        print(f"ratio {ours / peer:.2f}, at most 1.50  {verdict}")
        print(f"peak memory: {measure([*dump, small])[1]:.1f} MiB for 0.1 GB,"
              f" {runs[0][0][1]:.1f} MiB for 1 GB")


if __name__ == "__main__":
    main()
