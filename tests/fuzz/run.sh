#!/usr/bin/env bash
# SPDX-License-Identifier: LGPL-2.1-or-later
# Builds the fuzzers with Clang, ASan and UBSan into build-fuzz/, and runs them.
#
#   tests/fuzz/run.sh [SECONDS [TARGET...]]
#
# With no argument each target makes 10,000 runs from a fixed seed. Logs, corpora and the inputs
# that failed stay in build-fuzz/fuzz/. JOBS says how many targets run at once.
set -euo pipefail

root=$(cd "$(dirname "$0")/../.." && pwd)
build=$root/build-fuzz
fuzzer=$build/tests/fuzz/cammeta-fuzz

"$root/docs/packaging/install-packages.sh" build check
if [[ ! -f $build/build.ninja ]]; then
  CXX="ccache clang++" meson setup "$build" "$root" --unity=on -Dunity_size=1000 \
    -Dauto_features=disabled -Ddebug=false \
    -Dfuzzers=enabled -Donvif=enabled -Donvif-client=enabled -Doptimization=1 \
    -Db_sanitize=address,undefined -Db_lundef=false \
    -Dcpp_args="-g1 -fsanitize=fuzzer-no-link -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS"
fi
ninja -C "$build" --quiet gst/libgstcammeta.so tests/fuzz/cammeta-fuzz

if (($# > 0)); then
  limit=-max_total_time=$1
  shift
else
  limit="-seed=1 -runs=10000"
  rm -rf "$build/fuzz"
fi

# shellcheck disable=SC2317  # called through xargs
fuzz() {
  local work=$build/fuzz/$1
  mkdir -p "$work/corpus"
  # shellcheck disable=SC2086  # $limit is several options
  if "$fuzzer" --target="$1" --seeds="$work/corpus" $limit -timeout=25 \
    -artifact_prefix="$work/" "$work/corpus" >"$work/log" 2>&1; then
    printf '%-18s %s\n' "$1" "$(tail -n 1 "$work/log")"
  else
    tail -n 40 "$work/log"
    echo "$1 FAILED: see $work"
    return 1
  fi
}
export -f fuzz
export build fuzzer limit
# The element target loads our plugin by its path, and needs no other.
export G_DEBUG=fatal-warnings G_SLICE=always-malloc GST_REGISTRY_DISABLE=yes
export LSAN_OPTIONS=suppressions=$root/tests/support/leaks.supp

if (($# > 0)); then printf '%s\n' "$@"; else "$fuzzer" --list; fi |
  xargs -P "${JOBS:-$(nproc)}" -I {} bash -c 'fuzz {}'
