# SPDX-License-Identifier: LGPL-2.1-or-later
"""What subscriptions add to 100 cameras in one process, and how soon a pulled alarm is posted.

The same streams are read by their RTSP address and by their ONVIF address, side by side in two
processes. This process is the ONVIF cameras, and another replays the video.
"""

import contextlib
import json
import os
import queue
import statistics
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

sys.path += [str(Path(__file__).parents[1] / "source"), str(Path(__file__).parents[2] / "support")]
from onvif_mock import PERSON, OnvifCamera  # noqa: E402
from source_bench import SINK, Gst, cameras, counts, resources, verdict  # noqa: E402

COUNT = 100
# Two pulls.
QUIET_SECONDS = 16


def read_cameras(uris: list[str]) -> None:
    """Prints the time of each event about a person, and its figures for each line of input."""
    def on_message(_bus: Any, message: Any) -> Any:
        content = message.get_structure()
        if message.has_name("cammeta-event") and content.get_string("kind") == "person":
            os.write(1, f"{time.monotonic()}\n".encode())
        return Gst.BusSyncReply.DROP

    Gst.init([])
    pipeline = Gst.parse_launch(" ".join(f'cammetasrc uri="{uri}" ! {SINK}' for uri in uris))
    pipeline.get_bus().set_sync_handler(on_message)
    pipeline.set_state(Gst.State.PLAYING)
    for _ in sys.stdin:
        figures = [*resources(), time.process_time(), min(counts(pipeline, "frames"))]
        os.write(1, f"{json.dumps(figures)}\n".encode())
    pipeline.set_state(Gst.State.NULL)


class Reader:
    def __init__(self, process: subprocess.Popen[str]) -> None:
        self.process = process
        self.lines: queue.Queue[Any] = queue.Queue()
        threading.Thread(target=self.collect, daemon=True).start()

    def collect(self) -> None:
        for line in self.process.stdout or []:
            self.lines.put(json.loads(line))

    def figures(self) -> Any:
        """MiB, threads, descriptors, CPU seconds, and the fewest frames of any camera."""
        print(file=self.process.stdin, flush=True)
        return self.lines.get(timeout=60)


@contextlib.contextmanager
def reading(uris: list[str]) -> Iterator[Reader]:
    with subprocess.Popen([sys.executable, __file__, *uris], stdin=subprocess.PIPE,
                          stdout=subprocess.PIPE, text=True) as process:
        reader = Reader(process)
        try:
            deadline = time.monotonic() + 120
            while reader.figures()[-1] < 50:
                assert time.monotonic() < deadline, "a camera sends no frames"
                time.sleep(0.5)
            yield reader
        finally:
            assert process.stdin
            process.stdin.close()
            process.wait()


def compare_costs(plain: Reader, subscribed: Reader) -> None:
    before = plain.figures(), subscribed.figures()
    time.sleep(QUIET_SECONDS)
    after = plain.figures(), subscribed.figures()
    memory, threads, descriptors = ((after[1][i] - after[0][i]) / COUNT for i in range(3))
    peer, ours = ((after[i][3] - before[i][3]) / QUIET_SECONDS / COUNT for i in range(2))
    print(f"{COUNT} cameras of 160x120. A subscription adds {threads:.1f} threads, "
          f"{memory:.2f} MiB and {descriptors:.1f} descriptors")
    print(f"CPU for each camera: {ours:.3%} of a core by onvif://, {peer:.3%} by rtsp://; "
          f"ratio {ours / peer:.2f}")


def measure_delays(mocks: list[OnvifCamera], subscribed: Reader) -> None:
    delays = []
    for number, mock in enumerate(mocks):
        # So that the alarms fall at every point between two frames.
        time.sleep(number % 40 / 1000)
        # The replayed video has alarms of its own, but no classes.
        mock.set_state(True, PERSON)
        delays.append(1000 * (subscribed.lines.get(timeout=60) - mock.delivered_at))
    print(f"from a pull's reply to cammeta-event: median {statistics.median(delays):.0f} ms, "
          f"longest {max(delays):.0f} ms; under 100  {verdict(max(delays) < 100)}")


def main() -> None:
    with cameras(160, 120, 64) as host, contextlib.ExitStack() as stack:
        stream = f"rtsp://{host}/"
        mocks = [stack.enter_context(OnvifCamera(stream=stream, login="digest"))
                 for _ in range(COUNT)]
        with reading([mock.url() for mock in mocks]) as subscribed:
            for mock in mocks:
                mock.wait_for("PullMessages", 2)
            with reading([stream] * COUNT) as plain:
                compare_costs(plain, subscribed)
            measure_delays(mocks, subscribed)
        left = sum(len(mock.subscriptions) for mock in mocks)
        print(f"{left} subscriptions are left after stopping  {verdict(left == 0)}")


if __name__ == "__main__":
    if sys.argv[1:]:
        read_cameras(sys.argv[1:])
    else:
        main()
