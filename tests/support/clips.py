# SPDX-License-Identifier: LGPL-2.1-or-later
"""Two seconds of the simulated camera in each maker's forms, and cameras that send them."""

import subprocess
import tempfile
import threading
from contextlib import contextmanager
from functools import cache
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

from player import DEADLINE

FRAMES = 50

H264 = "x264enc tune=zerolatency speed-preset=ultrafast key-int-max=10"
MPEG4 = "avenc_mpeg4 bitrate=2000000 gop-size=10"
# What follows the source, with {insert} for cammetainsert.
FORMS = {
    "h264": H264 + " ! video/x-h264,stream-format=byte-stream ! {insert}",
    "mp4": H264 + " ! {insert} ! h264parse ! mp4mux",
    "ts": H264 + " ! {insert} ! h264parse ! mpegtsmux",
    "m4v": MPEG4 + " ! {insert}",
    "jpegs": "jpegenc ! {insert}",
    "series-6000": H264 + " ! {insert} ! application/x-vivotek",
    "series-3000": "video/x-raw,width=352,height=288 ! avenc_h263 bitrate=2000000 ! {insert}",
}


def launch(pipeline):
    subprocess.run(["gst-launch-1.0", "-q", *pipeline.split()], check=True, timeout=DEADLINE)


def camera_pipeline(maker, form):
    insert = f"cammetainsert format={maker}"
    return f"cammetatestsrc num-buffers={FRAMES} ! " + FORMS[form].format(insert=insert)


@cache
def clip(maker, form):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "clip"
        if form == "mkv":
            # From a file, since avenc_mpeg4's own timestamps overflow in GStreamer 1.22.0.
            bare = Path(folder) / "bare"
            bare.write_bytes(clip(maker, "m4v"))
            source = f"filesrc location={bare} ! cammetam4vparse ! matroskamux"
        else:
            source = camera_pipeline(maker, form)
        launch(f"{source} ! filesink location={path}")
        return path.read_bytes()


def multipart(maker):
    """The content type and the body. Sony's boundary is the whole line, dashes included."""
    end_of_image = b"\xff\xd9"
    start_of_image = b"\xff\xd8"
    pictures = clip(maker, "jpegs")[2:-2].split(end_of_image + start_of_image)
    body = b""
    for picture in (start_of_image + inside + end_of_image for inside in pictures):
        header = (b"CamTim: 2024-01-15 Mon 12:00:00" if maker == "sony"
                  else b"Content-Length: %d" % len(picture))
        body += b"--myboundary\r\nContent-Type: image/jpeg\r\n%s\r\n\r\n%s\r\n" % (header, picture)
    boundary = "--myboundary" if maker == "sony" else "myboundary"
    return f"multipart/x-mixed-replace;boundary={boundary}", body + b"--myboundary\r\n"


@contextmanager
def http_camera(maker, form):
    """Yields the URL. Like a camera, it gives no length and cannot seek."""
    content_type, body = (multipart(maker) if form == "multipart"
                          else ("application/octet-stream", clip(maker, form)))

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200)
            self.send_header("Content-Type", content_type)
            self.end_headers()
            self.wfile.write(body)

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.05]).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}/video"
        finally:
            server.shutdown()
