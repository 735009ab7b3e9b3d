# SPDX-License-Identifier: LGPL-2.1-or-later
"""Starts and stops the simulated RTSP camera, gst/tools/simulator.

A test takes the `rtsp_camera` fixture, or starts a camera with options of its own:

    from rtsp_camera import RtspCamera

    with RtspCamera("--tcp-only", "--user=admin", "--password=secret") as camera:
        url = camera.url("vivotek/h264-audio")

docs/simulated-camera.md lists the paths. Each client sees the scene of cammetatestsrc from its
beginning, at 320x240, with the clock at START_TIME.
"""

import os
import select
import signal
import subprocess
from pathlib import Path
from urllib.parse import urlsplit

import pytest

START_TIME = "2024-01-15T12:00:00+01:00"
DEADLINE = 60


def program():
    return Path(os.environ["CAMMETA_BUILD_DIR"]) / "gst/tools/simulator/cammeta-simulator"


class RtspCamera:
    """A camera on free ports of loopback. After stop(), start() takes the same ports again."""

    def __init__(self, *options):
        self.options = options
        self.port = 0
        self.onvif_port = 0
        self.process = None

    def url(self, path, credentials=None):
        """`path` is like "axis/h264", and `credentials` like "admin:secret"."""
        login = f"{credentials}@" if credentials else ""
        return f"rtsp://{login}127.0.0.1:{self.port}/{path}"

    def onvif_url(self, credentials=None):
        login = f"{credentials}@" if credentials else ""
        return f"onvif://{login}127.0.0.1:{self.onvif_port}"

    def start(self):
        defaults = [f"--port={self.port}", f"--onvif-port={self.onvif_port}",
                    f"--start-time={START_TIME}", "--width=320", "--height=240"]
        self.process = subprocess.Popen([program(), *defaults, *self.options],
                                        stdout=subprocess.PIPE, text=True)
        # It prints its URLs once it listens.
        ready = select.select([self.process.stdout], [], [], DEADLINE)[0]
        first_url = self.process.stdout.readline() if ready else ""
        if not first_url:
            self.stop(signal.SIGKILL)
            raise RuntimeError("The simulator did not start")
        self.port = urlsplit(first_url).port
        self.onvif_port = next(urlsplit(url).port for url in self.process.stdout
                               if url.startswith("onvif:"))

    def stop(self, how=signal.SIGTERM):
        """Fails unless the camera exits cleanly. SIGKILL stands for a power cut."""
        process, self.process = self.process, None
        if process is None:
            return
        with process:
            process.send_signal(how)
            try:
                status = process.wait(DEADLINE)
            finally:
                process.kill()
        if status != 0 and how != signal.SIGKILL:
            raise RuntimeError(f"The simulator exited with status {status}")

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.stop()


@pytest.fixture(name="rtsp_camera", scope="session")
def shared_camera():
    with RtspCamera() as camera:
        yield camera
