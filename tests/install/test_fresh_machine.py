# SPDX-License-Identifier: LGPL-2.1-or-later
"""The README's two commands on a Debian machine that gets its packages only as they ask for them.

The packages are really there. Stand-ins for dpkg-query, apt-get, pkg-config's search path and the
compiler hide them until the scripts install them. Meson is real, and Ninja compiles nothing.
"""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
# This is all that docs/examples/demo.sh does to the build folder.
DEMO = [ROOT / "docs/packaging/build.sh"]
TESTS = [ROOT / "tests/run.sh", "--list"]
TRIPLET = subprocess.check_output(["c++", "-print-multiarch"], text=True).strip()
LIBRARIES = f"usr/lib/{TRIPLET}"
SEARCHED = ["usr/bin", "usr/include", LIBRARIES, f"{LIBRARIES}/pkgconfig", "usr/share/pkgconfig"]

# A package is missing while $MACHINE/missing has a file of its name, which lists its files.
STAND_INS = {
    "sudo": 'exec "$@"',
    "ninja": 'case $1 in -C) ;; *) exec /usr/bin/ninja "$@" ;; esac',
    "dpkg-query": 'for name; do :; done; [ -e "$MACHINE/missing/$name" ] || echo " installed"',
    "apt-get": """
        [ ! -e "$MACHINE/offline" ] || { echo "E: Failed to fetch" >&2; exit 100; }
        for package; do
          [ -f "$MACHINE/missing/$package" ] || continue
          while read -r file; do ln -s "$file" "$MACHINE$file"; done <"$MACHINE/missing/$package"
          rm "$MACHINE/missing/$package"
        done""",
    "c++": f"""
        for argument; do
          case $argument in
            -*print-search-dirs) echo "libraries: =$MACHINE/{LIBRARIES}"; exit ;;
            -l*) ! grep -qr "/lib${{argument#-l}}\\.\\(a\\|so\\)$" "$MACHINE/missing" || exit 1 ;;
          esac
        done
        exec /usr/bin/c++ -isysroot "$MACHINE" "$@" """,
}


class Machine:
    def __init__(self, folder):
        self.folder = folder
        for name in ["missing", "stand-ins", *SEARCHED]:
            (folder / name).mkdir(parents=True, exist_ok=True)
        for name in SEARCHED:
            for file in Path("/", name).iterdir():
                if not (folder / name / file.name).exists():
                    (folder / name / file.name).symlink_to(file)
        # Meson would use these to find what is hidden, and no script installs them.
        for name in ["cmake", "ccache"]:
            (folder / "usr/bin" / name).unlink(missing_ok=True)
        for name, script in STAND_INS.items():
            (folder / "stand-ins" / name).write_text(f"#!/bin/sh\n{script}\n")
            (folder / "stand-ins" / name).chmod(0o755)

    def remove(self, *packages):
        for package in packages:
            listed = subprocess.check_output(["dpkg", "--listfiles", package], text=True).split()
            files = [name for name in listed if (self.folder / name[1:]).is_symlink()
                     and str(Path(name[1:]).parent) in SEARCHED]
            for name in files:
                (self.folder / name[1:]).unlink()
            (self.folder / "missing" / package).write_text("".join(f"{name}\n" for name in files))

    def run(self, command):
        return subprocess.run(
            command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, timeout=600,
            env={"MACHINE": self.folder, "CAMMETA_BUILD_DIR": self.folder / "build",
                 "PATH": f"{self.folder}/stand-ins:{self.folder}/usr/bin", "LC_ALL": "C.UTF-8",
                 "PKG_CONFIG_LIBDIR": os.pathsep.join(
                     str(self.folder / name) for name in SEARCHED if name.endswith("pkgconfig"))})

    def output_of(self, command):
        result = self.run(command)
        assert result.returncode == 0, result.stdout
        return result.stdout


def packages_of_the_tests():
    script = (ROOT / "docs/packaging/install-packages.sh").read_text()
    return script.partition("\ntest=(")[2].partition(")")[0].split()


@pytest.fixture
def machine(tmp_path):
    made = Machine(tmp_path)
    made.remove(*packages_of_the_tests())
    yield made
    shutil.rmtree(tmp_path)


@pytest.mark.parametrize("order", [[DEMO, TESTS], [TESTS, DEMO, TESTS]], ids=["demo", "tests"])
def test_either_command_may_come_first(machine, order):
    outputs = [machine.output_of(command) for command in order]
    assert "librapidcheck-dev" in outputs[order.index(TESTS)]
    assert "cammeta / lib" in outputs[-1]


def test_a_build_from_before_a_package_came_gains_its_feature(machine):
    machine.remove("libpango1.0-dev")
    config = machine.folder / "build/gst/config.h"
    machine.output_of(["meson", "setup", machine.folder / "build", ROOT])
    assert "HAVE_OVERLAY 0" in config.read_text()
    machine.output_of(DEMO)
    assert "HAVE_OVERLAY 1" in config.read_text()


def test_a_failure_shows_its_reason(machine):
    machine.output_of(DEMO)
    (machine.folder / "offline").touch()
    result = machine.run(TESTS)
    assert result.returncode != 0 and "Failed to fetch" in result.stdout

    # The package now counts as installed, and has brought no files.
    (machine.folder / "offline").unlink()
    (machine.folder / "missing/python3-pytest").unlink()
    result = machine.run(TESTS)
    assert result.returncode != 0 and "ERROR: Program 'pytest" in result.stdout
