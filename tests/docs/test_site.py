# SPDX-License-Identifier: LGPL-2.1-or-later
"""The systemd unit of site.md, and its commands with a camera and a broker."""

import os
import shlex
import shutil
import signal
import socket
from contextlib import contextmanager

from recipe import Command, wait_for
from recordings import blocks_of, has_motion, lengths_of, output_of
from rtsp_camera import RtspCamera

PASSWORD = "s3cret word"
SITE = blocks_of("site.md")
UNIT = dict(line.split("=", 1) for line in SITE["The unit"].splitlines() if "=" in line)


@contextmanager
def broker(folder):
    """Yields its port, and a function that gives the messages so far."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    (folder / "mosquitto.conf").write_text(
        f"listener {port} 127.0.0.1\nallow_anonymous true\nlog_type all\n")
    program = shutil.which("mosquitto", path=os.environ["PATH"] + ":/usr/sbin")
    with Command(f"exec {program} -c ../mosquitto.conf", folder / "broker") as server:
        server.wait_for(lambda: " running" in server.log.read_text())
        subscribe = f"exec mosquitto_sub -h 127.0.0.1 -p {port} -v -t 'cameras/#'"
        with Command(subscribe, folder / "subscriber") as subscriber:
            server.wait_for(lambda: "SUBACK" in server.log.read_text())
            yield port, subscriber.lines


def install_site(folder):
    """Returns the unit, whose program is then in the folder."""
    program = folder / "cammeta-record"
    program.write_text(SITE["The recorder"])
    program.chmod(0o755)
    return SITE["The unit"].replace("/usr/local/bin", str(folder))


def test_systemd_accepts_the_unit(tmp_path):
    (tmp_path / "cammeta@.service").write_text(install_site(tmp_path))
    assert output_of("systemd-analyze", "verify", tmp_path / "cammeta@yard.service") == ""


def test_the_units_commands(tmp_path):
    install_site(tmp_path)
    (tmp_path / "password").write_text(PASSWORD + "\n")
    work = tmp_path / "state"
    old = work / "yard/2020-01-01/000000.mp4"
    output_of(*f"""gst-launch-1.0 -q cammetatestsrc num-buffers=1 ! jpegenc !
              cammetaclipsink location={old}""".split())
    os.utime(old, (0, 0))
    settings = shlex.split(UNIT["Environment"]) + SITE["Each camera"].split()
    variables = dict(setting.split("=", 1) for setting in settings)
    del variables["XDG_CACHE_HOME"]

    def command_of(key):
        return UNIT[key].lstrip("-").replace("%i", "yard").replace("/usr/local/bin", str(tmp_path))

    with RtspCamera("--start-time=now", "--user=recorder", f"--password={PASSWORD}") as camera, \
            broker(tmp_path) as (port, messages):
        variables |= {"CAMERA": camera.url("axis/h264-audio", "recorder"), "BROKER": "127.0.0.1",
                      "BROKER_PORT": port, "CREDENTIALS_DIRECTORY": tmp_path}
        with Command("exec " + command_of("ExecStart"), work, **variables) as service:
            service.wait_for(lambda: not old.parent.exists() and has_motion(work, "yard/*/*"))
            camera.stop(signal.SIGKILL)
            service.wait_for(lambda: messages("cameras/yard/recorded"))
            camera.start()
            service.wait_for(lambda: len(messages("cameras/yard/state")) == 3)
            service.wait_for(lambda: len(list(work.glob("yard/*/*"))) == 2)
            service.process.send_signal(signal.Signals[UNIT["KillSignal"]])
            service.finish()
            assert str(old.relative_to(work)) in service.log.read_text()
        with Command(command_of("ExecStopPost"), tmp_path / "stop", **variables) as stop:
            stop.finish()
        wait_for(lambda: len(messages("cameras/yard/state")) == 4)
        states = [line.split()[1] for line in messages("cameras/yard/state")]
        assert states == ["online", "offline", "online", "stopped"]
        assert messages("cameras/yard/warning WARNING")
        assert PASSWORD not in "".join(messages())
    first, second = sorted(work.glob("yard/*/*"))
    assert lengths_of(first).keys() == {"video", "audio"}
    assert lengths_of(second)["video"] > 0
