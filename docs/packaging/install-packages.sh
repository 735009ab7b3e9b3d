#!/usr/bin/env bash
# SPDX-License-Identifier: LGPL-2.1-or-later
# Installs the Debian packages that are missing from the named sets: build, test, check, deb.
set -euo pipefail

build=(g++ meson ninja-build pkg-config tzdata fonts-dejavu-core
  libgstreamer1.0-dev libgstreamer-plugins-base1.0-dev libgstrtspserver-1.0-dev
  libcurl4-openssl-dev libexpat1-dev libmicrohttpd-dev libpango1.0-dev libpcap-dev rapidjson-dev
  gstreamer1.0-tools gstreamer1.0-plugins-base gstreamer1.0-plugins-good gstreamer1.0-plugins-bad
  gstreamer1.0-plugins-ugly gstreamer1.0-libav gstreamer1.0-x)
test=(libgtest-dev libgmock-dev librapidcheck-dev libbenchmark-dev
  python3-numpy python3-pytest python3-gi python3-gst-1.0 gir1.2-gst-plugins-base-1.0
  gir1.2-gst-rtsp-server-1.0 ffmpeg mosquitto mosquitto-clients openssl systemd)
check=(clang clang-format clang-tidy libclang-rt-dev shellcheck flake8 mypy ccache git)
deb=(build-essential debhelper)

wanted=()
for set in "$@"; do
  case $set in
    build) wanted+=("${build[@]}") ;;
    test) wanted+=("${test[@]}") ;;
    check) wanted+=("${check[@]}") ;;
    deb) wanted+=("${deb[@]}") ;;
    *) echo "usage: $0 [build] [test] [check] [deb]" >&2; exit 2 ;;
  esac
done

if ! command -v apt-get >/dev/null; then
  echo "This system has no apt-get, so nothing is installed. It needs its own equivalents of:" >&2
  echo "  ${wanted[*]}" >&2
  exit 0
fi

missing=()
for package in "${wanted[@]}"; do
  status=$(dpkg-query --show --showformat=' ${db:Status-Status}' "$package" 2>/dev/null || true)
  [[ $status == *" installed"* ]] || missing+=("$package")
done
((${#missing[@]} > 0)) || exit 0

echo "Installing the missing packages: ${missing[*]}" >&2
as_root=(env DEBIAN_FRONTEND=noninteractive)
if ((EUID != 0)); then
  if ! command -v sudo >/dev/null; then
    echo "That needs root, and there is no sudo. Run this as root: apt-get install ${missing[*]}" >&2
    exit 1
  fi
  as_root=(sudo "${as_root[@]}")
fi
"${as_root[@]}" apt-get -qq update >&2
"${as_root[@]}" apt-get -qq install --no-install-recommends "${missing[@]}" >&2
