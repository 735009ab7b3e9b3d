# SPDX-License-Identifier: LGPL-2.1-or-later
"""An ONVIF camera on loopback, written from the specifications with none of the product's code.

It is strict about what a request must hold. The fields of Quirks make it misbehave as real cameras
do, and `answers` replaces its reply to one kind of request.
"""

import base64
import contextlib
import dataclasses
import hashlib
import http.server
import re
import secrets
import socket
import ssl
import subprocess
import threading
import time
from datetime import datetime, timezone
from urllib.request import parse_http_list, parse_keqv_list
from xml.etree import ElementTree
from xml.sax.saxutils import escape, quoteattr

WSS = "http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss"
# None of the usual prefixes, since a client must not rely on them.
NS = {"env": "http://www.w3.org/2003/05/soap-envelope",
      "dev": "http://www.onvif.org/ver10/device/wsdl",
      "m1": "http://www.onvif.org/ver10/media/wsdl",
      "m2": "http://www.onvif.org/ver20/media/wsdl",
      "ev": "http://www.onvif.org/ver10/events/wsdl",
      "sch": "http://www.onvif.org/ver10/schema",
      "err": "http://www.onvif.org/ver10/error",
      "top": "http://www.onvif.org/ver10/topics",
      "not": "http://docs.oasis-open.org/wsn/b-2",
      "adr": "http://www.w3.org/2005/08/addressing",
      "sec": f"{WSS}-wssecurity-secext-1.0.xsd",
      "util": f"{WSS}-wssecurity-utility-1.0.xsd"}
PREFIXES = {space: prefix for prefix, space in NS.items()}
MAKER = "urn:example:maker"
MANAGER = "http://docs.oasis-open.org/wsn/bw-2/SubscriptionManager"
EVENT_ACTIONS = {
    "CreatePullPointSubscription": f"{NS['ev']}/EventPortType",
    "PullMessages": f"{NS['ev']}/PullPointSubscription",
    "SetSynchronizationPoint": f"{NS['ev']}/PullPointSubscription",
    "Renew": MANAGER, "Unsubscribe": MANAGER}
OPEN_DEVICE = ("GetSystemDateAndTime", "GetDeviceInformation", "GetServices")
CREATE = "CreatePullPointSubscription"
INPUT = "top:Device/Trigger/DigitalInput"
PERSON = "top:RuleEngine/MyRuleDetector/PeopleDetect"
MOTION = "top:VideoSource/MotionAlarm"
USER, PASSWORD = "admin", "pa55 w<rd"
DEADLINE = 60


@dataclasses.dataclass
class Profile:
    token: str
    name: str
    source: str = "sensor1"
    configuration: str = "view1"
    encoding: str | None = "H264"
    has_track: bool = False


@dataclasses.dataclass
class Quirks:
    # "token", "digest", "either", "both" or "none". "false challenge" offers Digest in vain.
    login: str = "token"
    algorithms: tuple = ("MD5",)
    challenges_in_one_line: bool = False
    # How a bad token is refused: "subcode", "reason" or "basic", which is a 401 that offers Basic.
    refusal: str = "subcode"
    clock_error: float = 0
    open_requests: tuple = ("GetSystemDateAndTime",)
    has_media2: bool = True
    has_events: bool = True
    # What its replies give as HOST:PORT, for the services and for subscriptions.
    claimed_host: str | None = None
    subscription_host: str | None = None
    # "path", "parameter", or "nothing" for an empty address.
    subscription_named_by: str = "path"
    slots: int = 2
    pull_extends: bool = True
    repeats_states: bool = True
    hangs_up_after: float | None = None
    closes_idle_connections: bool = False
    relative_lifetime: float | None = None
    # What it says of the expiry: "truth", "first", "present" or "nonsense".
    expiry: str = "truth"
    unsubscribe_ends_all: bool = False


@dataclasses.dataclass
class Request:
    name: str
    service: str
    port: int
    path: str
    raw: bytes
    headers: object
    header: ElementTree.Element
    body: ElementTree.Element
    is_admitted: bool = False


class Reply(Exception):
    """Raised to end the handling of a request. A status of None hangs up."""

    def __init__(self, status, body=b"", headers=()):
        super().__init__()
        self.status, self.headers = status, headers
        self.body = body.encode() if isinstance(body, str) else body


def tag(name, content="", **attributes):
    listed = "".join(f" {key}={quoteattr(value)}" for key, value in attributes.items())
    return f"<{name}{listed}>{content}</{name}>"


def envelope(content):
    spaces = {f"xmlns:{prefix}": space for prefix, space in NS.items()}
    return '<?xml version="1.0" encoding="UTF-8"?>\n' + tag(
        "env:Envelope", tag("env:Body", content), **spaces, **{"xmlns:own": MAKER})


def fault(subcode, reason="It failed"):
    code = tag("env:Value", "env:Sender") + tag("env:Subcode", tag("env:Value", f"err:{subcode}"))
    return Reply(400, envelope(tag("env:Fault", tag("env:Code", code)
                                   + tag("env:Reason", tag("env:Text", escape(reason))))))


def always(reply):
    """For `answers`."""
    def answer(_request):
        raise Reply(reply.status, reply.body, reply.headers)
    return answer


def message(topic, source, data, operation):
    def items(group, pairs):
        return tag(group, "".join(tag("sch:SimpleItem", Name=name, Value=value)
                                  for name, value in pairs.items()))
    attributes = {"PropertyOperation": operation} if operation else {}
    return tag("not:NotificationMessage", tag("not:Topic", topic) + tag("not:Message", tag(
        "sch:Message", items("sch:Source", source) + items("sch:Data", data),
        UtcTime="1970-01-01T00:00:00Z", **attributes)))


def certificate(folder):
    """A server's context, and the fingerprint of its new certificate."""
    key, public = folder / "key.pem", folder / "certificate.pem"
    subprocess.run(["openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt",
                    "ec_paramgen_curve:P-256", "-nodes", "-subj", "/CN=camera", "-keyout", key,
                    "-out", public], check=True, capture_output=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(public, key)
    return context, hashlib.sha256(ssl.PEM_cert_to_DER_cert(public.read_text())).hexdigest()


def time_text(seconds):
    return datetime.fromtimestamp(seconds, timezone.utc).strftime("%Y-%m-%dT%H:%M:%SZ")


def read_time(text):
    return datetime.strptime(text, "%Y-%m-%dT%H:%M:%S%z").timestamp()


def read_duration(text):
    return int(re.fullmatch(r"PT(\d+)S", text)[1])


@dataclasses.dataclass
class Subscription:
    length: float
    expiry: float
    first_expiry: float
    queue: list


class Handler(http.server.BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def handle(self):
        with contextlib.suppress(OSError):
            super().handle()

    def do_POST(self):
        camera = self.server.camera
        raw = self.rfile.read(int(self.headers["Content-Length"]))
        try:
            reply = Reply(200, envelope(camera.handle(self, raw)))
        except Reply as raised:
            reply = raised
        except Exception as error:
            camera.violations.append(f"{error!r} in {raw!r}")
            reply = Reply(500)
        self.close_connection = reply.status is None or camera.quirks.closes_idle_connections
        if reply.status is None:
            return
        self.send_response(reply.status)
        for name, value in [("Content-Length", len(reply.body)), *reply.headers]:
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(reply.body)

    def date_time_string(self, timestamp=None):
        return super().date_time_string(self.server.camera.now())

    def log_message(self, *_):
        pass


class Server(http.server.ThreadingHTTPServer):
    def server_bind(self):
        """Without the base class's lookup of its own name."""
        self.socket.bind(self.server_address)
        self.server_address = self.socket.getsockname()


class OnvifCamera:
    def __init__(self, address="127.0.0.1", tls=None, stream=None, profiles=None, **quirks):
        """`tls` is an SSLContext, and `stream` the RTSP address of every profile."""
        self.quirks = Quirks(**quirks)
        self.address, self.tls, self.stream = address, tls, stream
        self.user, self.password = USER, PASSWORD
        self.profiles = profiles or [Profile("sound", "Sound only", encoding=None),
                                     Profile("main", "Main stream"), Profile("sub", "Sub stream")]
        self.answers = {}
        self.requests, self.violations = [], []
        self.failed_logins = 0
        self.subscriptions, self.states = {}, {}
        self.is_frozen = False
        # When a reply to a pull that held messages was last ready, on the monotonic clock.
        self.delivered_at = None
        self._nonces, self._seen = set(), set()
        self._changed = threading.Condition()
        self._servers = []
        self.port = self.listen()

    def listen(self):
        """Opens another port, and returns its number."""
        server = Server((self.address, 0), Handler)
        if self.tls:
            server.socket = self.tls.wrap_socket(server.socket, server_side=True)
        server.camera = self
        threading.Thread(target=server.serve_forever, args=(None,), daemon=True).start()
        self._servers.append(server)
        return server.server_address[1]

    def __enter__(self):
        return self

    def __exit__(self, *_):
        with self.changing():
            self.is_frozen = False
            self.subscriptions.clear()
        for server in self._servers:
            stopping = threading.Thread(target=server.shutdown)
            stopping.start()
            server.socket.shutdown(socket.SHUT_RDWR)
            stopping.join()
            server.socket.close()
        assert not self.violations

    def url(self, query=""):
        login = f"{self.user}:{''.join(f'%{byte:02x}' for byte in self.password.encode())}"
        return f"onvif{'s' if self.tls else ''}://{login}@{self.address}:{self.port}{query}"

    def now(self):
        return time.time() + self.quirks.clock_error

    @contextlib.contextmanager
    def changing(self):
        with self._changed:
            yield
            self._changed.notify_all()

    def admitted(self, name):
        return [each for each in self.requests if each.name == name and each.is_admitted]

    def wait_for(self, name, count=1):
        with self._changed:
            assert self._changed.wait_for(lambda: len(self.admitted(name)) >= count, DEADLINE)

    def send(self, text):
        with self.changing():
            for subscription in self.subscriptions.values():
                subscription.queue.append(text)

    def set_state(self, is_on, topic=MOTION, source=None, is_told=True):
        source = {"Source": "sensor1"} if source is None else source
        state = (topic, source, {"State": str(is_on).lower()})
        with self.changing():
            self.states[topic, str(source)] = state
            if is_told:
                self.send(message(*state, "Changed"))

    def handle(self, connection, raw):
        root = ElementTree.fromstring(raw)
        [body] = root.find("env:Body", NS)
        space, name = body.tag[1:].split("}")
        header = root.find("env:Header", NS)
        request = Request(name, PREFIXES[space], connection.server.server_address[1],
                          connection.path, raw, connection.headers,
                          ElementTree.Element("none") if header is None else header, body)
        with self._changed:
            self.requests.append(request)
            self._changed.wait_for(lambda: not self.is_frozen)
            self._check_form(request)
            if name not in self.quirks.open_requests:
                self._check_login(request)
            request.is_admitted = True
            self._changed.notify_all()
        answer = self.answers.get(f"{request.service}:{name}") or self.answers.get(name)
        if answer:
            return answer(request)
        return self.usual_answer(request)

    def usual_answer(self, request):
        with self.changing():
            return tag(f"{request.service}:{request.name}Response",
                       getattr(self, request.name)(request))

    def _check_form(self, request):
        addressing = [each for each in request.header if each.tag.startswith("{" + NS["adr"])]
        action = f"{NS[request.service]}/{request.name}"
        if request.name in EVENT_ACTIONS:
            action = f"{EVENT_ACTIONS[request.name]}/{request.name}Request"
            names = sorted(each.tag.split("}")[1] for each in addressing)
            assert names == ["Action", "MessageID", "To"]
            assert request.header.findtext("adr:Action", namespaces=NS) == action
        else:
            assert not addressing
        assert request.headers["Content-Type"] == (
            f'application/soap+xml; charset=utf-8; action="{action}"')
        assert request.header.find(".//util:Timestamp", NS) is None
        assert not request.headers.get("Authorization", "").startswith("Basic")
        assert escape(self.password).encode() not in request.raw

    def _has_right_token(self, request):
        """None if there is no token."""
        token = request.header.find("sec:Security/sec:UsernameToken", NS)
        if token is None:
            return None
        user, digest, nonce, created = (
            token.findtext(name, namespaces=NS)
            for name in ["sec:Username", "sec:Password", "sec:Nonce", "util:Created"])
        assert token.find("sec:Password", NS).get("Type").endswith("#PasswordDigest")
        assert nonce not in self._seen
        self._seen.add(nonce)
        right = hashlib.sha1(base64.b64decode(nonce) + (created + self.password).encode()).digest()
        return (user == self.user and base64.b64decode(digest) == right
                and abs(read_time(created) - self.now()) <= 10)

    def _has_right_digest(self, request):
        """None if there is no Digest. Each nonce is good for one request."""
        if "Authorization" not in request.headers:
            return None
        given = parse_keqv_list(parse_http_list(request.headers["Authorization"][len("Digest "):]))
        algorithm = given.get("algorithm", "MD5")

        def hashed(*parts):
            return hashlib.new(algorithm.replace("-", ""), ":".join(parts).encode()).hexdigest()
        right = hashed(hashed(self.user, "camera", self.password), given["nonce"], given["nc"],
                       given["cnonce"], "auth", hashed("POST", request.path))
        is_fresh = (given["nonce"], algorithm) in self._nonces
        self._nonces.discard((given["nonce"], algorithm))
        return is_fresh and given["response"] == right

    def _challenge(self):
        lines = []
        for algorithm in self.quirks.algorithms:
            nonce = secrets.token_hex(8)
            self._nonces.add((nonce, algorithm))
            lines.append(f'Digest realm="camera", qop="auth", nonce="{nonce}", {algorithm=!s}')
        if self.quirks.challenges_in_one_line:
            lines = [", ".join(lines)]
        return Reply(401, "<html>Log in</html>", [("WWW-Authenticate", line) for line in lines])

    def _refusal(self):
        if self.quirks.refusal == "basic":
            return Reply(401, "", [("WWW-Authenticate", 'Basic realm="camera"')])
        if self.quirks.refusal == "reason":
            return fault("Other", "The action requested requires authorization")
        return fault("NotAuthorized")

    def _check_login(self, request):
        login = self.quirks.login
        if login == "none":
            return
        digest = self._has_right_digest(request)
        if login == "false challenge" and digest:
            digest = False
        if login in ("digest", "both") and not digest:
            self.failed_logins += digest is False
            raise self._challenge()
        token = self._has_right_token(request)
        if login == "digest":
            assert token is None
        elif not token and not (login == "either" and digest):
            self.failed_logins += False in (token, digest)
            raise self._refusal() if login in ("token", "both") else self._challenge()

    def _url(self, path, host=None):
        host = host or self.quirks.claimed_host or f"{self.address}:{self.port}"
        return f"http{'s' if self.tls else ''}://{host}{path}"

    def GetSystemDateAndTime(self, _request):
        now = datetime.fromtimestamp(self.now(), timezone.utc)

        def group(name, *parts):
            return tag(f"sch:{name}", "".join(tag(f"sch:{part}", getattr(now, part.lower()))
                                              for part in parts))
        return tag("dev:SystemDateAndTime", tag(
            "sch:UTCDateTime",
            group("Time", "Hour", "Minute", "Second") + group("Date", "Year", "Month", "Day")))

    def GetDeviceInformation(self, _request):
        return (tag("dev:Manufacturer", "Mock &amp; Sons") + tag("dev:Model", "M-1")
                + tag("dev:FirmwareVersion", "1.2"))

    def GetServices(self, request):
        assert request.body.findtext("dev:IncludeCapability", namespaces=NS) == "false"
        services = ["dev", "m1"] + ["m2"] * self.quirks.has_media2 + ["ev"] * self.quirks.has_events
        return "".join(tag("dev:Service", tag("dev:Namespace", NS[name])
                           + tag("dev:XAddr", f"\n  {self._url('/' + name)}\n"))
                       for name in services)

    def GetCapabilities(self, _request):
        denial = tag("sch:WSPullPointSupport", "false")
        return tag("dev:Capabilities",
                   tag("sch:Events", tag("sch:XAddr", self._url("/ev")) + denial)
                   + tag("sch:Media", tag("sch:XAddr", self._url("/m1"))))

    def GetProfiles(self, request):
        assert request.path == f"/{request.service}"
        is_new = request.service == "m2"
        assert not is_new or request.body.findtext("m2:Type", namespaces=NS) == "All"

        def describe(profile):
            def part(name, *content, **attributes):
                name = f"m2:{name}" if is_new else f"sch:{name}Configuration"
                return tag(name, *content, **attributes)
            parts = part("VideoSource", tag("sch:SourceToken", profile.source),
                         token=profile.configuration)
            if profile.encoding:
                size = tag("sch:Resolution", tag("sch:Width", 320) + tag("sch:Height", 240))
                parts += part("VideoEncoder", tag("sch:Encoding", profile.encoding) + size)
            if profile.has_track:
                parts += part("Metadata")
            name = tag("m2:Name" if is_new else "sch:Name", escape(profile.name))
            return tag(f"{request.service}:Profiles",
                       name + (tag("m2:Configurations", parts) if is_new else parts),
                       token=profile.token)
        return "".join(map(describe, self.profiles))

    def GetStreamUri(self, request):
        token = request.body.findtext(f"{request.service}:ProfileToken", namespaces=NS)
        number = [profile.token for profile in self.profiles].index(token)
        uri = escape(self.stream or f"rtsp://{self.address}:554/{request.service}?n={number}&a=b")
        if request.service == "m2":
            assert request.body.findtext("m2:Protocol", namespaces=NS) == "RTSP"
            return tag("own:Uri", "rtsp://camera/not-standard") + tag("m2:Uri", uri)
        protocol = "m1:StreamSetup/sch:Transport/sch:Protocol"
        assert request.body.findtext(protocol, namespaces=NS) == "RTSP"
        return tag("m1:MediaUri", tag("sch:Uri", uri))

    def _length_asked(self, text):
        if text.startswith("P"):
            return self.quirks.relative_lifetime or read_duration(text)
        return read_time(text) - self.now()

    def _term(self, subscription):
        left = {"truth": subscription.expiry, "first": subscription.first_expiry}.get(
            self.quirks.expiry, time.monotonic()) - time.monotonic()
        now = self.now()
        end = "soon" if self.quirks.expiry == "nonsense" else time_text(int(now) + round(left))
        return tag("not:CurrentTime", time_text(now)) + tag("not:TerminationTime", end)

    def _repeat_states(self, subscription):
        if self.quirks.repeats_states:
            subscription.queue += [message(*state, "Initialized") for state in self.states.values()]

    def _drop_expired(self):
        for name, subscription in list(self.subscriptions.items()):
            if subscription.expiry < time.monotonic():
                del self.subscriptions[name]

    def CreatePullPointSubscription(self, request):
        self._drop_expired()
        if len(self.subscriptions) >= self.quirks.slots:
            raise fault("NotAuthorized")
        length = self._length_asked(request.body.findtext("ev:InitialTerminationTime", "", NS))
        name = "ev" if self.quirks.subscription_named_by == "nothing" else secrets.token_hex(4)
        expiry = time.monotonic() + length
        subscription = self.subscriptions[name] = Subscription(length, expiry, expiry, [])
        self._repeat_states(subscription)
        reference = {
            "path": tag("adr:Address", self._url(f"/{name}", self.quirks.subscription_host)),
            "nothing": tag("adr:Address"),
            "parameter": tag("adr:Address", self._url("/ev")) + tag(
                "adr:ReferenceParameters", tag("own:Id", f"{name}\n ", kind='a "<b>"')
                + tag("Extra", tag("Inner", "&lt;/Inner&gt;"), xmlns="urn:example:default"))}
        return (tag("ev:SubscriptionReference", reference[self.quirks.subscription_named_by])
                + self._term(subscription))

    def _name_in(self, request):
        name = request.path[1:]
        assert request.header.findtext("adr:To", namespaces=NS).endswith(request.path)
        if self.quirks.subscription_named_by == "parameter":
            own = request.header.find(f"{{{MAKER}}}Id")
            extra = request.header.find("{urn:example:default}Extra")
            assert own.get("kind") == 'a "<b>"'
            assert extra.findtext("{urn:example:default}Inner") == "</Inner>"
            for each in [own, extra]:
                assert each.get(f"{{{NS['adr']}}}IsReferenceParameter") == "true"
            name = own.text.strip()
        self._drop_expired()
        if name not in self.subscriptions:
            raise fault("InvalidArgVal", "No such subscription")
        return name

    def PullMessages(self, request):
        name = self._name_in(request)
        subscription = self.subscriptions[name]
        wait = read_duration(request.body.findtext("ev:Timeout", namespaces=NS))
        limit = int(request.body.findtext("ev:MessageLimit", namespaces=NS))
        if self.quirks.pull_extends:
            subscription.expiry = time.monotonic() + subscription.length + wait
        self._changed.wait_for(lambda: subscription.queue or name not in self.subscriptions,
                               self.quirks.hangs_up_after or wait)
        self._changed.wait_for(lambda: not self.is_frozen)
        if self.quirks.hangs_up_after and not subscription.queue:
            raise Reply(None)
        messages, subscription.queue = subscription.queue[:limit], subscription.queue[limit:]
        if messages:
            self.delivered_at = time.monotonic()
        return self._term(subscription) + "".join(messages)

    def SetSynchronizationPoint(self, request):
        self._repeat_states(self.subscriptions[self._name_in(request)])
        return ""

    def Renew(self, request):
        subscription = self.subscriptions[self._name_in(request)]
        subscription.length = self._length_asked(
            request.body.findtext("not:TerminationTime", namespaces=NS))
        subscription.expiry = time.monotonic() + subscription.length
        return self._term(subscription)

    def Unsubscribe(self, request):
        del self.subscriptions[self._name_in(request)]
        if self.quirks.unsubscribe_ends_all:
            self.subscriptions.clear()
        return ""
