# SPDX-License-Identifier: LGPL-2.1-or-later
import subprocess

import pytest

ENCODERS = {
    "h264": "x264enc tune=zerolatency speed-preset=ultrafast key-int-max=10"
            " ! video/x-h264,stream-format=byte-stream",
    "h265": "x265enc tune=zerolatency speed-preset=ultrafast log-level=none"
            " option-string=pools=none",
    "m4v": "avenc_mpeg4 gop-size=10 ! mpeg4videoparse config-interval=-1",
    "mjpeg": "jpegenc",
}


@pytest.fixture(scope="session")
def clip(tmp_path_factory):
    """clip("axis", "h264") is a raw stream from the simulated camera."""
    folder = tmp_path_factory.mktemp("clips")

    def make(maker, codec, frames=25):
        path = folder / f"{maker}-{frames}.{codec}"
        insert = f"! cammetainsert format={maker}" if maker else ""
        pipeline = (f"cammetatestsrc num-buffers={frames} ! video/x-raw,format=I420,width=160,"
                    f"height=120 ! {ENCODERS[codec]} {insert} ! filesink")
        if not path.exists():
            subprocess.run(["gst-launch-1.0", "-q", *pipeline.split(), f"location={path}"],
                           check=True, timeout=120)
        return path

    return make
