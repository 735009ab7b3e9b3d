# SPDX-License-Identifier: LGPL-2.1-or-later
"""A camera on loopback that sends nothing but SRTP. It prints its URI."""

import gi

gi.require_versions({"Gst": "1.0", "GstRtsp": "1.0", "GstRtspServer": "1.0"})
from gi.repository import GLib, Gst, GstRtsp, GstRtspServer  # noqa: E402

Gst.init([])
factory = GstRtspServer.RTSPMediaFactory(profiles=GstRtsp.RTSPProfile.SAVP)
factory.set_launch("videotestsrc is-live=true ! video/x-raw,width=160,height=120 ! "
                   "x264enc tune=zerolatency speed-preset=ultrafast ! rtph264pay name=pay0")
server = GstRtspServer.RTSPServer(address="127.0.0.1", service="0")
server.get_mount_points().add_factory("/live", factory)
server.attach(None)
print(f"rtsp://127.0.0.1:{server.get_bound_port()}/live", flush=True)
GLib.MainLoop().run()
