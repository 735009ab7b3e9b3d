# SPDX-License-Identifier: LGPL-2.1-or-later
"""Small cameras on loopback, for what the simulated camera does not do."""

import contextlib
import socketserver
import threading

import wire


class Connection(socketserver.StreamRequestHandler):
    def handle(self):
        with contextlib.suppress(OSError):
            while request := self.read_request():
                self.server.requests.append(request)
                if not self.server.answer(request, self.wfile):
                    break

    def on_interleaved(self):
        pass

    def read_request(self):
        """The headers, with "method" and "target". RTCP between requests is passed over."""
        while self.rfile.peek(1)[:1] == b"$":
            self.rfile.read(int.from_bytes(self.rfile.read(4)[2:], "big"))
            self.on_interleaved()
        words = self.rfile.readline().decode().split()
        if not words:
            return None
        request = {"method": words[0], "target": words[1]}
        while line := self.rfile.readline().decode().strip():
            name, _, value = line.partition(":")
            earlier = request.get(name.lower())
            request[name.lower()] = f"{earlier}, {value.strip()}" if earlier else value.strip()
        return request


@contextlib.contextmanager
def serve(answer, address="127.0.0.1", tls=None):
    """answer(request, output) returns whether to keep the connection."""
    with socketserver.ThreadingTCPServer((address, 0), Connection) as server:
        if tls:
            server.socket = tls.wrap_socket(server.socket, server_side=True,
                                            do_handshake_on_connect=False)
        server.daemon_threads = True
        server.answer = answer
        server.requests = []
        server.host = f"{address}:{server.server_address[1]}"
        thread = threading.Thread(target=server.serve_forever, args=(0.02,))
        thread.start()
        try:
            yield server
        finally:
            server.shutdown()
            thread.join()


def http(body, content_type="multipart/x-mixed-replace;boundary=--myboundary", endless=False):
    def answer(_, output):
        output.write(f"HTTP/1.0 200 OK\r\nContent-Type: {content_type}\r\n\r\n".encode() + body)
        return endless

    return answer


def reply(request, output, status, header):
    """Answers in the protocol of the request, and returns whether that keeps the connection."""
    is_rtsp = "cseq" in request
    start = f"RTSP/1.0 {status}\r\nCSeq: {request['cseq']}" if is_rtsp else f"HTTP/1.0 {status}"
    output.write(f"{start}\r\n{header}\r\n\r\n".encode())
    return is_rtsp


def challenge(request, output):
    """Refuses every login, and has nothing at /missing."""
    if request["target"] == "/missing":
        return reply(request, output, "404 Not Found", "Content-Length: 0")
    return reply(request, output, "401 Unauthorized", 'WWW-Authenticate: Basic realm="camera"')


def redirect(url):
    def answer(request, output):
        if request["method"] == "OPTIONS":
            return reply(request, output, "200 OK", "Public: DESCRIBE, SETUP, PLAY")
        return reply(request, output, "302 Moved", f"Location: {url}")

    return answer


def rtsp(packets, sdp=None):
    """An H.264 camera behind a firewall: it agrees to UDP, but only TCP gets through."""
    transport = ""

    def answer(request, output):
        nonlocal transport
        head = f"RTSP/1.0 200 OK\r\nCSeq: {request['cseq']}\r\n"
        body = b""
        if request["method"] == "OPTIONS":
            head += "Public: DESCRIBE, SETUP, PLAY, TEARDOWN\r\n"
        elif request["method"] == "DESCRIBE":
            body = sdp or wire.sdp(("video", 96, "H264/90000"))
            head += f"Content-Type: application/sdp\r\nContent-Length: {len(body)}\r\n"
        elif request["method"] == "SETUP":
            transport = request["transport"].split(",")[0]
            head += f"Session: 1\r\nTransport: {transport}\r\n"
        elif request["method"] == "PLAY" and "TCP" in transport:
            body = b"".join(map(wire.interleaved, packets))
        output.write(head.encode() + b"\r\n" + body)
        return True

    return answer
