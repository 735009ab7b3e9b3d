#!/usr/bin/env bash
# SPDX-License-Identifier: LGPL-2.1-or-later
# Installs in each documented way, and uses what is installed. The first way takes build/, and the
# others build the last commit and then remove its checkout.
set -euo pipefail

root=$(cd "$(dirname "$0")/../.." && pwd)
"$root/docs/packaging/install-packages.sh" build test check deb
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
unset GST_PLUGIN_PATH
export GST_REGISTRY=$work/registry.bin CCACHE_BASEDIR=$work

fail() {
  echo "FAILED: $*" >&2
  exit 1
}

quietly() {
  "$@" >"$work/log" 2>&1 || { tail -n 40 "$work/log"; fail "$*"; }
}

# A picture with an Axis time block.
picture=$work/axis.jpg
quietly gst-launch-1.0 videotestsrc num-buffers=1 ! jpegenc ! filesink location="$work/plain.jpg"
printf '\xff\xd8\xff\xfe\x00\x0f\x0a\x01\x5e\x5a\x52\x41\x19\x5e\x5a\x52\x41\x19\x01' >"$picture"
tail -c +3 "$work/plain.jpg" >>"$picture"

for language in c cpp python; do
  "$root/tests/install/extract_sample.py" "$root/docs/library.md" $language >"$work/sample.$language"
done

check_installation() {
  local prefix=$1 library plugin program
  library=$(find "$prefix" -name libcammeta.so.0)
  plugin=$(find "$prefix" -path '*/gstreamer-1.0/libgstcammeta.so')
  [[ -f $library && -f $plugin ]] || fail "no library or no plugin in $prefix"
  compgen -G "$prefix/share/man/man1/cammeta-dump.1*" >/dev/null || fail "no man page"
  [[ -f $prefix/share/bash-completion/completions/cammeta-dump ]] || fail "no bash completion"

  [[ $(objdump -p "$library") =~ SONAME\ +libcammeta\.so\.0 ]] || fail "no soname"
  if nm -DC --defined-only "$library" | grep -Ev ' (cammeta::(Reader|Datum)::|cammeta_|CAMMETA_[01]$)' ||
    nm -D --defined-only "$plugin" | grep -v ' gst_plugin_cammeta_'; then
    fail "these are exported, and not public"
  fi

  if objdump -p "$library" "$plugin" "$prefix"/bin/* | grep -E 'R(UN)?PATH'; then
    fail "an installed file looks for libraries outside the system's path"
  fi

  [[ $("$prefix/bin/cammeta-dump" "$picture") == *12:00:01.250* ]] || fail "the tool reads nothing"
  quietly env GST_PLUGIN_PATH="${plugin%/*}" gst-inspect-1.0 cammetaparse

  local flags
  flags=$(PKG_CONFIG_PATH=${library%/*}/pkgconfig \
    pkg-config --define-variable=prefix="$prefix" --cflags --libs cammeta)
  # shellcheck disable=SC2086  # $flags is several options
  quietly cc "$work/sample.c" $flags -o "$work/sample-c"
  # shellcheck disable=SC2086
  quietly c++ -std=c++20 "$work/sample.cpp" $flags -o "$work/sample-cpp"
  for program in sample-c sample-cpp; do
    [[ $(LD_LIBRARY_PATH=${library%/*} "$work/$program" "$picture") == \
      "axis 2020-02-29T12:00:01.250Z" ]] || fail "the manual's $program reads nothing"
  done
  [[ $(LD_LIBRARY_PATH=${library%/*} python3 "$work/sample.python" "$picture") == \
    *2020-02-29T12:00:01.250Z* ]] || fail "the manual's Python program reads nothing"
}

has_element() {
  local plugin
  plugin=$(find "$1" -path '*/gstreamer-1.0/libgstcammeta.so')
  GST_PLUGIN_PATH=${plugin%/*} gst-inspect-1.0 "$2" >/dev/null 2>&1
}

check_features() {
  has_element "$1" cammetaonvifcombiner || fail "no ONVIF combiner in $1"
  quietly "$1/bin/cammeta-simulator" --help
}

check_devenv() {
  quietly meson devenv -C "$1" gst-inspect-1.0 axisseiparse
  quietly meson devenv -C "$1" cammeta-dump "$picture"
}

quietly pytest-3 "$root/tests/install/test_fresh_machine.py"
echo "The README's commands where packages are missing: passed"

build=${CAMMETA_BUILD_DIR:-$root/build}
quietly "$root/docs/packaging/build.sh"
quietly meson install -C "$build" --destdir "$work/staged"
check_devenv "$build"
tool=$(find "$work/staged" -path '*/bin/cammeta-dump')
check_installation "${tool%/bin/*}"
check_features "${tool%/bin/*}"
echo "meson install: passed"

git clone -q "file://$root" "$work/checkout"
quietly meson setup "$work/checkout/build" "$work/checkout" --prefix="$work/bare" \
  -Dauto_features=disabled -Dwerror=true --buildtype=plain --unity=on -Dunity_size=1000
quietly meson install -C "$work/checkout/build"
check_devenv "$work/checkout/build"
rm -rf "$work/checkout"
check_installation "$work/bare"
if find "$work/bare" -type f \( -name '*.so*' -o -path '*/bin/*' \) -exec objdump -p {} + |
  grep -E 'NEEDED.*(pango|cairo|pcap|expat|curl|microhttpd|analytics|rtspserver)'; then
  fail "a build with no features links these"
fi
if has_element "$work/bare" cammetaonvifcombiner || [[ -e $work/bare/bin/cammeta-simulator ]]; then
  fail "a build with no features has the ONVIF combiner or the simulator"
fi
echo "meson install with every feature off: passed"

git clone -q "file://$root" "$work/checkout"
quietly env DEB_BUILD_OPTIONS="noopt parallel=$(nproc)" DEB_CXXFLAGS_STRIP=-g \
  "$work/checkout/docs/packaging/build-deb.sh" "$work/deb"
rm -rf "$work/checkout"
dpkg-deb --extract "$work"/deb/cammeta_*.deb "$work/unpacked"
check_installation "$work/unpacked/usr"
check_features "$work/unpacked/usr"
echo "Debian package: passed"
