#!/usr/bin/env bash
# SPDX-License-Identifier: LGPL-2.1-or-later
# Installs the missing packages, and builds cammeta_VERSION_ARCH.deb into DIR, or into build-deb/.
#
#   docs/packaging/build-deb.sh [DIR]
set -euo pipefail

root=$(cd "$(dirname "$0")/../.." && pwd)
out=${1:-$root/build-deb}
"$root/docs/packaging/install-packages.sh" build deb

# Debian's tools want debian/ at the top of the tree, so they get a copy.
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir -p "$work/cammeta" "$out"
cp -r "$root"/{gst,lib,tests,docs,meson.build,meson_options.txt,docs/packaging/debian} "$work/cammeta"

version=$(sed -n "s/^  version: '\(.*\)',$/\1/p" "$root/meson.build")
cat >"$work/cammeta/debian/changelog" <<EOF
cammeta ($version) unstable; urgency=medium

  * Built from source.

 -- $(sed -n 's/^Maintainer: //p' "$root/docs/packaging/debian/control")  $(date -R)
EOF

(cd "$work/cammeta" && dpkg-buildpackage --build=binary --no-sign >&2)
cp "$work"/cammeta_*.deb "$out"
ls "$out/cammeta_${version}"_*.deb
