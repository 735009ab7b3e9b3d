#!/usr/bin/env bash
# SPDX-License-Identifier: LGPL-2.1-or-later
# Installs the missing packages and builds into build/, or into $CAMMETA_BUILD_DIR.
# With --tests it builds the tests and benchmarks too. All output goes to stderr.
set -euo pipefail
exec >&2

root=$(cd "$(dirname "$0")/../.." && pwd)
build=${CAMMETA_BUILD_DIR:-$root/build}

if [[ ${1:-} == --tests ]]; then
  "$root/docs/packaging/install-packages.sh" build test
  options=(-Dtests=enabled -Dbenchmarks=enabled)
  targets=(all)
else
  "$root/docs/packaging/install-packages.sh" build
  options=()
  targets=(product)
fi

# Packages may have come since the last setup.
[[ ! -f $build/build.ninja ]] || options+=(--reconfigure)
# Meson prints its errors on standard output, after a long list of what it has found.
if ! report=$(meson setup "${options[@]}" "$build" "$root" 2>&1); then
  echo "$report"
  exit 1
fi
ninja -C "$build" "${targets[@]}"
