#!/usr/bin/env bash
# SPDX-License-Identifier: LGPL-2.1-or-later
# Installs the missing packages, builds, and runs the tests.
#
#   tests/run.sh [--samples DIR] [MESON TEST OPTIONS]
#
# With --samples it also runs every case in DIR/*/cases.json.
set -euo pipefail

root=$(cd "$(dirname "$0")/.." && pwd)
build=${CAMMETA_BUILD_DIR:-$root/build}

samples=
options=()
while (($# > 0)); do
  case $1 in
    --samples) samples=$(realpath -e "${2:?--samples needs a directory}"); shift ;;
    -h | --help) sed -n '3,7s/^# \?//p' "$0"; exit ;;
    *) options+=("$1") ;;
  esac
  shift
done

"$root/docs/packaging/build.sh" --tests
# Most suites spend their time waiting for a camera that runs in real time.
export MESON_TESTTHREADS=${MESON_TESTTHREADS:-$((3 * $(nproc)))}
meson test -C "$build" --no-rebuild --print-errorlogs "${options[@]}"
if [[ -n $samples ]]; then
  G_DEBUG=fatal-criticals meson devenv -C "$build" tests/samples/samples-test --gtest_brief=1 "$samples"
fi
