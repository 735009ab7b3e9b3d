# SPDX-License-Identifier: LGPL-2.1-or-later
"""An RTSP camera on loopback that replays H.264 packets (RFC 4571 framing) in a loop.

    replay_camera.py PACKETS

It prints its host and port. The path /N closes the connection after N frames, and / never does.
"""

import asyncio
import contextlib
import itertools
import re
import socket
import struct
import sys
import time
from pathlib import Path

FRAME_RATE = 25
SDP = ("v=0\r\no=- 1 1 IN IP4 127.0.0.1\r\ns=Camera\r\nc=IN IP4 0.0.0.0\r\nt=0 0\r\n"
       "m=video 0 RTP/AVP 96\r\na=rtpmap:96 H264/90000\r\na=control:video\r\n")


def read_frames(data: bytes) -> list[list[bytes]]:
    """The payloads of each frame's packets."""
    frames: dict[bytes, list[bytes]] = {}
    at = 0
    while at < len(data):
        end = at + 2 + int.from_bytes(data[at:at + 2], "big")
        frames.setdefault(data[at + 6:at + 10], []).append(data[at + 14:end])
        at = end
    return list(frames.values())


async def stream(writer: asyncio.StreamWriter, udp_port: int | None, limit: int | None) -> None:
    sequence = itertools.count()
    start = time.monotonic()
    with socket.socket(type=socket.SOCK_DGRAM) as udp:
        udp.bind(("127.0.0.1", 0))
        for number, payloads in enumerate(itertools.islice(itertools.cycle(FRAMES), limit)):
            await asyncio.sleep(start + number / FRAME_RATE - time.monotonic())
            packets = [struct.pack(">BBHII", 0x80, 96 | (i == len(payloads) - 1) << 7,
                                   next(sequence) % 2**16, number * 90000 // FRAME_RATE,
                                   1) + payload
                       for i, payload in enumerate(payloads)]
            if udp_port:
                for packet in packets:
                    udp.sendto(packet, ("127.0.0.1", udp_port))
            else:
                writer.write(b"".join(b"$\0" + struct.pack(">H", len(packet)) + packet
                                      for packet in packets))
    writer.write_eof()


async def serve(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
    udp_port = limit = task = None
    with contextlib.suppress(asyncio.IncompleteReadError, ConnectionError):
        while True:
            first = await reader.readexactly(1)
            if first == b"$":
                await reader.readexactly(int.from_bytes((await reader.readexactly(3))[1:], "big"))
                continue
            request = (first + await reader.readuntil(b"\r\n\r\n")).decode()
            if task and task.done():
                break
            method, target = request.split()[:2]
            headers = dict(re.findall(r"(\S+): (.*)\r", request))
            reply = f"RTSP/1.0 200 OK\r\nCSeq: {headers['CSeq']}\r\n"
            if method == "OPTIONS":
                reply += "Public: DESCRIBE, SETUP, PLAY, TEARDOWN\r\n"
            elif method == "DESCRIBE":
                limit = int(target.rsplit("/", 1)[1] or 0) or None
                reply += f"Content-Type: application/sdp\r\nContent-Length: {len(SDP)}\r\n"
            elif method == "SETUP":
                transport = headers["Transport"].split(",")[0]
                ports = re.search(r"client_port=(\d+)", transport)
                udp_port = int(ports[1]) if ports else None
                reply += f"Session: 1\r\nTransport: {transport}\r\n"
            writer.write((reply + "\r\n" + SDP * (method == "DESCRIBE")).encode())
            if method == "PLAY":
                task = asyncio.create_task(stream(writer, udp_port, limit))
    if task:
        task.cancel()
    writer.close()


async def main() -> None:
    server = await asyncio.start_server(serve, "127.0.0.1", 0, backlog=256)
    print(f"127.0.0.1:{server.sockets[0].getsockname()[1]}", flush=True)
    await server.serve_forever()


FRAMES = read_frames(Path(sys.argv[1]).read_bytes())
asyncio.run(main())
