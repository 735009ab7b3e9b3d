# SPDX-License-Identifier: LGPL-2.1-or-later
"""An RTSP camera on loopback that makes the mistakes of real ones, written from RFC 2326 and 3550.

It sends H.264 at 25 frames a second, G.711 and an ONVIF metadata track. Each keyword argument of
ScriptedCamera changes one thing about that. Frames are numbered from 0 at each PLAY.
"""

import base64
import contextlib
import hashlib
import itertools
import re
import socket
import socketserver
import struct
import subprocess
import threading
import time
from dataclasses import dataclass, field
from functools import cache

import servers
import wire

NTP_EPOCH = 2_208_988_800
LOOP_FRAMES = 50
GROUP = "239.255.77.2"
MOTION = ('<tt:MetadataStream xmlns:tt="http://www.onvif.org/ver10/schema"><tt:Event>'
          '<NotificationMessage><Topic>tns1:VideoSource/MotionAlarm</Topic><Message>'
          '<tt:Message PropertyOperation="{}"><tt:Data><tt:SimpleItem Name="State" Value="{}"/>'
          '</tt:Data></tt:Message></Message></NotificationMessage></tt:Event></tt:MetadataStream>')


def packets_of(pipeline):
    """The timestamp and the payload of each packet, by GStreamer's encoders and payloaders."""
    stream = subprocess.run(f"gst-launch-1.0 -q {pipeline} timestamp-offset=0 ! rtpstreampay ! "
                            "fdsink".split(), stdout=subprocess.PIPE, check=True).stdout
    while stream:
        end = 2 + int.from_bytes(stream[:2], "big")
        yield int.from_bytes(stream[6:10], "big"), stream[14:end]
        stream = stream[end:]


@cache
def pictures(options):
    """Each frame's place in the order of showing, and its payloads, in the order of sending."""
    packets = packets_of(
        f"videotestsrc num-buffers={LOOP_FRAMES} pattern=ball ! video/x-raw,width=160,height=128,"
        "framerate=25/1,format=I420 ! x264enc threads=1 speed-preset=veryfast "
        f"key-int-max=25 option-string=scenecut=0:b-adapt=0:{options} ! "
        "video/x-h264,stream-format=byte-stream ! rtph264pay mtu=300")
    return [(round(stamp / 3600), [payload for _, payload in group])
            for stamp, group in itertools.groupby(packets, lambda packet: packet[0])]


@cache
def aac_frames():
    return [payload for _, payload in packets_of(
        "audiotestsrc num-buffers=30 ! audio/x-raw,rate=16000,channels=1 ! avenc_aac ! rtpmp4gpay")]


def ends_slice(payload):
    return payload[0] & 31 in (1, 5) or (payload[0] & 31 == 28 and payload[1] & 0x40 != 0)


@dataclass
class ScriptedCamera:
    # The tracks.
    video_name: str = "H264/90000"
    events_name: str = "vnd.onvif.metadata/90000"
    x264: str = "bframes=0"
    # The parameter sets are in the SDP alone.
    has_sprop: bool = False
    has_aac_with_wrong_fmtp: bool = False
    offers_loudspeaker: bool = False

    # The conversation.
    transports: tuple = ("tcp", "udp")
    describe_delay: float = 0
    refusals: dict = field(default_factory=dict)
    rtp_info: str = ""
    # A user and a password, the Digest algorithms on offer, and the first method that needs them.
    login: tuple = None
    algorithms: tuple = ("MD5",)
    login_from: str = "OPTIONS"
    # The stream stops unless a request comes this often.
    session_timeout: float = 60
    keep_alive_method: str = "GET_PARAMETER"
    on_keep_alive: object = lambda: None
    sends_only_on_teardown: bool = False
    tls: object = None

    # The stream. The functions take a frame's number, and some the track's name before it.
    motion: range = range(20, 45)
    says_initial_state: bool = True
    interval: float = 0.04
    sent_at: object = None
    stamp_error: object = lambda track, n: 0
    ssrc: object = lambda track, n: hash(track) % 2**32
    is_lost: object = lambda track, n: False
    extension: object = lambda n: None
    marks_each_slice: bool = False
    has_stray_packets: bool = False
    # Over TCP, it goes silent in the middle of a packet of this frame.
    dies_in_frame: int = None
    first_report: int = 5
    clock: object = lambda unix_time: unix_time

    def __enter__(self):
        pictures(self.x264)
        if self.has_aac_with_wrong_fmtp:
            aac_frames()
        self.requests = []
        self.failed_logins = 0
        self.receiver_reports = 0
        # The UTC of each session's frame 0.
        self.began = []
        self.server = socketserver.ThreadingTCPServer(("127.0.0.1", 0), Session)
        self.server.daemon_threads = True
        self.server.camera = self
        threading.Thread(target=self.server.serve_forever, args=(0.05,)).start()
        self.host = f"127.0.0.1:{self.server.server_address[1]}"
        self.url = f"rtsp{'s' * bool(self.tls)}://{self.host}/live"
        return self

    def __exit__(self, *_):
        self.server.shutdown()
        self.server.server_close()

    def sdp(self):
        def media(control, kind, number, name, more=""):
            return (f"m={kind} 0 RTP/AVP {number}\r\na=rtpmap:{number} {name}\r\n{more}"
                    f"a=control:{control}\r\n")

        audio = media("audio", "audio", 8, "PCMA/8000")
        if self.has_aac_with_wrong_fmtp:
            audio = media("audio", "audio", 8 + 96, "MPEG4-GENERIC/16000",
                          "a=fmtp:97 streamtype=5;mode=AAC-hbr;sizelength=13;indexlength=3;"
                          "indexdeltalength=3;config=1408\r\n")
        speaker = media("speaker", "audio", 0, "PCMU/8000", "a=sendonly\r\n")
        sets = [base64.b64encode(unit).decode() for unit in pictures(self.x264)[0][1]
                if unit[0] & 31 in (7, 8)]
        sprop = f"a=fmtp:96 sprop-parameter-sets={','.join(sets)}\r\n" * self.has_sprop
        return (wire.sdp().decode() + media("video", "video", 96, self.video_name, sprop)
                + speaker * self.offers_loudspeaker + audio
                + media("events", "application", 107, self.events_name))


class Session(servers.Connection):
    def setup(self):
        self.camera = self.server.camera
        if self.camera.tls:
            self.request = self.camera.tls.wrap_socket(self.request, server_side=True,
                                                       do_handshake_on_connect=False)
        self.request.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        super().setup()
        self.lock = threading.Lock()
        self.routes = {}
        self.sequences = {}
        self.is_open = True
        self.is_dead = False
        self.udp = socket.socket(type=socket.SOCK_DGRAM)
        self.udp.bind(("127.0.0.1", 0))

    def handle(self):
        with contextlib.suppress(OSError), self.udp:
            while request := self.read_request():
                self.camera.requests.append(request)
                self.asked_at = time.monotonic()
                status, headers, body = self.answer(request)
                self.write("\r\n".join([f"RTSP/1.0 {status}", f"CSeq: {request['cseq']}", *headers,
                                        f"Content-Length: {len(body)}", "", body]).encode())
                if request["method"] == "PLAY" and not self.camera.sends_only_on_teardown:
                    threading.Thread(target=self.play, daemon=True).start()
        self.is_open = False

    def on_interleaved(self):
        self.camera.receiver_reports += 1

    def write(self, data):
        with self.lock:
            if not self.is_dead:
                self.wfile.write(data)

    def is_logged_in(self, request):
        methods = ["OPTIONS", "DESCRIBE", "SETUP"]
        if not self.camera.login or (
                request["method"] in methods[:methods.index(self.camera.login_from)]):
            return True
        if "authorization" not in request:
            return False
        given = dict(re.findall(r'(\w+)="?([^",]*)', request["authorization"]))
        algorithm = given.get("algorithm", "MD5")

        def digest(*parts):
            return hashlib.new(algorithm.replace("-", ""), ":".join(parts).encode()).hexdigest()

        user, password = self.camera.login
        is_right = algorithm in self.camera.algorithms and given["response"] == digest(
            digest(user, "Camera", password), "n0nce", digest(request["method"], given["uri"]))
        self.camera.failed_logins += not is_right
        return is_right

    def answer(self, request):
        camera = self.camera
        method = request["method"]
        if not self.is_logged_in(request):
            return "401 Unauthorized", [
                f'WWW-Authenticate: Digest realm="Camera", nonce="n0nce", algorithm={algorithm}'
                for algorithm in camera.algorithms], ""
        if method == camera.keep_alive_method:
            camera.on_keep_alive()
        if method == "OPTIONS":
            return "200 OK", [f"Public: DESCRIBE, SETUP, TEARDOWN, {camera.keep_alive_method}"], ""
        if method == "DESCRIBE":
            time.sleep(camera.describe_delay)
            return "200 OK", ["Content-Type: application/sdp",
                              f"Content-Base: {camera.url}/"], camera.sdp()
        if method == "SETUP":
            return self.set_up(request["target"].rsplit("/", 1)[1], request["transport"])
        if method == "PLAY" and camera.rtp_info:
            return "200 OK", ["RTP-Info: " + ",".join(
                f"url={camera.url}/{track};{camera.rtp_info}" for track in self.routes)], ""
        if method == "TEARDOWN" and camera.sends_only_on_teardown:
            self.send_video(0)
        return "200 OK", [], ""

    def set_up(self, track, transport):
        if track in self.camera.refusals:
            return self.camera.refusals[track], [], ""
        if "multicast" in transport and "multicast" in self.camera.transports:
            return self.set_up_multicast(track)
        route = re.search(r"(interleaved|client_port)=(\d+)", transport)
        kind = route and ("tcp" if route[1] == "interleaved" else "udp")
        if kind not in self.camera.transports:
            return "461 Unsupported Transport", [], ""
        self.routes[track] = kind, int(route[2])
        return "200 OK", [f"Session: 1;timeout={self.camera.session_timeout}",
                          f"Transport: {transport.split(',')[0]}"], ""

    def set_up_multicast(self, track):
        self.udp.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_IF,
                            socket.inet_aton("127.0.0.1"))
        self.udp.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_TTL, 0)
        # Below the ports that the kernel hands out.
        port = 20_000 + self.udp.getsockname()[1] % 1000 * 8 + 2 * len(self.routes)
        self.routes[track] = "multicast", port
        return "200 OK", ["Session: 1", f"Transport: RTP/AVP;multicast;destination={GROUP};"
                          f"port={port}-{port + 1};ttl=0"], ""

    def send(self, track, packet, is_rtcp=False):
        kind, number = self.routes.get(track, (None, 0))
        if kind == "tcp":
            self.write(wire.interleaved(packet, number + is_rtcp))
        elif kind:
            self.udp.sendto(packet, ("127.0.0.1" if kind == "udp" else GROUP, number + is_rtcp))

    def stamp(self, track, seconds, rate):
        """Each track's clock starts far from the others."""
        return (len(track) * 700_000_001 + (track == "audio") * 10**9
                + round(seconds * rate)) % 2**32

    def send_rtp(self, track, n, seconds, rate, payload_type, payload, marker=True):
        sequence = self.sequences[track] = self.sequences.get(track, 65_500) + 1
        stamp = self.stamp(track, seconds + self.camera.stamp_error(track, n), rate)
        if not self.camera.is_lost(track, n):
            self.send(track, wire.rtp(sequence, stamp, payload, marker, payload_type,
                                      self.camera.ssrc(track, n),
                                      track == "video" and self.camera.extension(n)))

    def send_video(self, n):
        camera = self.camera
        shown, payloads = pictures(camera.x264)[n % LOOP_FRAMES]
        payloads = [each for each in payloads if not (camera.has_sprop and each[0] & 31 in (7, 8))]
        seconds = (n - n % LOOP_FRAMES + shown) * camera.interval
        if camera.has_stray_packets and n % 10 == 1:
            self.send("video", wire.rtp(self.sequences["video"] + 1, 0, bytes(15), True, 50,
                                        camera.ssrc("video", n)))
        for left, payload in zip(range(len(payloads), 0, -1), payloads):
            self.send_rtp("video", n, seconds, 90000, 96, payload,
                          left == 1 or (camera.marks_each_slice and ends_slice(payload)))

    def send_audio(self, n):
        seconds = self.camera.interval
        if not self.camera.has_aac_with_wrong_fmtp:
            sound = b"\xd5" * min(round(8000 * seconds), 800)
            return self.send_rtp("audio", n, n * seconds, 8000, 8, sound, False)
        for k in range(int(n * seconds / 0.064), int((n + 1) * seconds / 0.064)):
            self.send_rtp("audio", n, k * 0.064, 16000, 104, aac_frames()[k % len(aac_frames())])

    def send_events(self, n):
        camera = self.camera
        is_on = n in camera.motion
        if (n == 0 and camera.says_initial_state) or (n > 0 and is_on != (n - 1 in camera.motion)):
            document = MOTION.format("Changed" if n else "Initialized", str(is_on).lower())
            self.send_rtp("events", n, n * camera.interval, 90000, 107, document.encode())

    def send_reports(self, n, began):
        seconds = n * self.camera.interval
        ntp = round((self.camera.clock(began + seconds) + NTP_EPOCH) * 2**32) % 2**64
        for track, rate in ("video", 90000), ("audio", 8000):
            self.send(track, struct.pack(">BBHIQIII", 0x80, 200, 6, self.camera.ssrc(track, n), ntp,
                                         self.stamp(track, seconds, rate), 0, 0), is_rtcp=True)

    def play(self):
        camera = self.camera
        began = time.time()
        camera.began.append(began)
        with contextlib.suppress(OSError, ValueError):
            for n in itertools.count():
                due = camera.sent_at(n) if camera.sent_at else n * camera.interval
                time.sleep(max(0, began + due - time.time()))
                if not self.is_open or time.monotonic() - self.asked_at > camera.session_timeout:
                    return
                if n == camera.dies_in_frame:
                    self.write(wire.interleaved(bytes(100), 0)[:50])
                    self.is_dead = True
                    return
                self.send_events(n)
                self.send_video(n)
                self.send_audio(n)
                if n >= camera.first_report and (n - camera.first_report) % 25 == 0:
                    self.send_reports(n, began)
