# SPDX-License-Identifier: LGPL-2.1-or-later
"""The ONVIF client, run by client_driver.cpp."""

import contextlib
import json
import os
import socket
import subprocess
import threading
from pathlib import Path
from urllib.parse import quote
from xml.etree import ElementTree

from onvif_mock import DEADLINE, NS, PASSWORD, USER

DRIVER = Path(os.environ["CAMMETA_BUILD_DIR"]) / "tests/gst/input/onvif/onvif-client-driver"


@contextlib.contextmanager
def closed_port():
    """A port of our own that refuses connections."""
    with socket.socket() as holder:
        holder.bind(("127.0.0.1", 0))
        yield holder.getsockname()[1]


def events_in(document):
    """Each as (topic, source value, state), where the state is "Deleted" for such a message."""
    root = ElementTree.fromstring(document)
    assert root.tag == f"{{{NS['sch']}}}MetadataStream"
    for notification in root.findall("sch:Event/not:NotificationMessage", NS):
        body = notification.find("not:Message/sch:Message", NS)
        source, data = (body.find(f"sch:{part}/sch:SimpleItem", NS) for part in ["Source", "Data"])
        yield (notification.findtext("not:Topic", namespaces=NS),
               None if source is None else source.get("Value"),
               body.get("PropertyOperation") if data is None else data.get("Value"))


class Client:
    def __init__(self, camera=None, environment=None, **settings):
        self.process = subprocess.Popen([DRIVER], stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                                        text=True, env={**os.environ, **(environment or {})})
        self.camera = None
        self.lines = []
        self._changed = threading.Condition()
        self._reader = threading.Thread(target=self._read)
        self._reader.start()
        self.tell("timing", first_retry=50, longest_retry=400)
        if camera:
            self.name_camera(camera, **settings)

    def _read(self):
        for line in self.process.stdout:
            with self._changed:
                self.lines.append(json.loads(line))
                self._changed.notify_all()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.stdin.close()
        try:
            assert self.process.wait(DEADLINE) == 0
        finally:
            self.process.kill()
            self._reader.join()
            self.process.stdout.close()

    def tell(self, command, **words):
        pairs = (f"{key}={quote(str(value))}" for key, value in words.items())
        print(command, *pairs, file=self.process.stdin, flush=True)

    def name_camera(self, camera, **settings):
        self.camera = camera
        self.tell("camera", **{"host": camera.address, "user": USER, "password": PASSWORD,
                               "ports": f"{camera.port}{'s' if camera.tls else ''}", **settings})

    def wait_until(self, condition):
        with self._changed:
            assert self._changed.wait_for(condition, DEADLINE), self.lines

    def _ask(self, command):
        def answers():
            return [line for line in self.lines if "listener" not in line]
        count = len(answers())
        self.tell(command)
        self.wait_until(lambda: len(answers()) > count)
        return answers()[count]

    def find(self, cancel_after_ms=0):
        return self._ask(f"find {cancel_after_ms}")

    def subscribe(self, name="a", waits=True, **timing):
        found = self.find()
        assert found.get("events") == "yes", found
        self.tell("timing", **timing)
        is_joining = any("listener" in line for line in self.lines)
        pulls = 0 if is_joining else len(self.camera.admitted("PullMessages"))
        self.tell(f"subscribe {name}")
        if waits:
            self.wait_until(lambda: self.calls("document", name))
            self.camera.wait_for("PullMessages", pulls + 1)

    def stop(self, name="a"):
        self._ask(f"stop {name}")

    def calls(self, kind, name="a"):
        return [line[kind] for line in self.lines if line.get("listener") == name and kind in line]

    def events(self, name="a"):
        return [event for text in self.calls("document", name) for event in events_in(text)]

    def states(self, name="a"):
        return [state for _, _, state in self.events(name)]

    def wait_for_state(self, state, name="a"):
        self.wait_until(lambda: self.states(name)[-1:] == [state])


def find(camera, **settings):
    with Client(camera, **settings) as client:
        return client.find()


def check_alarm(camera, client, name="a"):
    for is_on in [True, False]:
        camera.set_state(is_on)
        client.wait_for_state(str(is_on).lower(), name)
