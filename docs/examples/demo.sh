#!/bin/bash
# SPDX-License-Identifier: LGPL-2.1-or-later
# Builds cammeta and shows what it does.
set -euo pipefail

root=$(cd "$(dirname "$0")/../.." && pwd)
build=${CAMMETA_BUILD_DIR:-$root/build}
out=${CAMMETA_DEMO_DIR:-$build/demo}
# As in a camera: a key frame each second and no B-frames.
encoder=(x264enc speed-preset=veryfast tune=zerolatency key-int-max=25)

usage() {
  cat <<END
Usage: demo.sh                 show a simulated camera with its metadata drawn on it
       demo.sh FILE|URI...     print the metadata of recordings or cameras, with cammeta-dump
       demo.sh --picture PNG   save one frame of the simulated camera

CAMMETA_BUILD_DIR names a finished build to use. Without it, missing packages are installed and
cammeta is built in build/. CAMMETA_DEMO_DIR says where videos go; by default, demo/ in the build.
END
}

run() { meson devenv -C "$build" --workdir "$PWD" "$@"; }

heading() { printf '\n== %s\n\n' "$1"; }

# Runs so many frames of the simulated camera, with the given encoder setting, through the overlay
# and into the rest of the arguments. All that is drawn was read back from the encoded stream.
watch_camera() {
  local frames=$1 quality=$2
  shift 2
  run gst-launch-1.0 -q cammetatestsrc num-buffers="$frames" objects=true \
    ! video/x-raw,width=960,height=540 ! "${encoder[@]}" pass=quant "$quality" \
    ! cammetainsert ! gdppay ! fdsink |
    run gst-launch-1.0 -q fdsrc ! gdpdepay ! h264parse ! cammetaparse ! avdec_h264 \
      ! cammetaoverlay ! videoconvert ! "$@"
}

show_recording() {
  heading "A recording from a simulated Axis camera, read without decoding: cammeta-dump --events"
  run gst-launch-1.0 -q cammetatestsrc num-buffers=250 ! "${encoder[@]}" \
    ! cammetainsert format=axis ! h264parse ! matroskamux \
    ! filesink location="$out/axis.mkv"
  run cammeta-dump --events "$out/axis.mkv"
  printf '\nFor every record: %s %s\n' "$0" "$out/axis.mkv"
}

# The packets go from one process to another, as over a network.
show_events() {
  heading "A simulated Vivotek camera over RTP, with its events as a program gets them on the bus"
  run gst-launch-1.0 -q cammetatestsrc num-buffers=250 ! "${encoder[@]}" \
    ! rtph264pay ! cammetainsert format=vivotek ! gdppay ! fdsink |
    run "$build/docs/examples/listener/cammeta-listener" fdsrc ! gdpdepay ! vivotekextparse \
      ! fakesink
}

show_overlay() {
  heading "A simulated camera that detects a van, through H.264, the parser, a decoder and the overlay"
  if [[ -n ${DISPLAY:-}${WAYLAND_DISPLAY:-} ]]; then
    watch_camera 250 quantizer=20 autovideosink
  else
    watch_camera 250 quantizer=20 x264enc speed-preset=veryfast pass=qual ! mp4mux \
      ! filesink location="$out/overlay.mp4"
    printf '\nThere is no display, so the video is in %s\n' "$out/overlay.mp4"
  fi
}

# Each frame replaces the last. The finest quantizer keeps the colours flat and the file small.
save_picture() {
  watch_camera 61 quantizer=1 video/x-raw,format=RGB ! pngenc compression-level=9 \
    ! multifilesink location="${1//%/%%}"
  echo "The picture is in $1"
}

case ${1:-} in
  -h | --help) usage && exit ;;
  --picture) [[ $# -eq 2 ]] || { usage >&2 && exit 2; } ;;
esac

# The build speaks on standard error, so that `demo.sh --json FILE` can be piped.
[[ -n ${CAMMETA_BUILD_DIR:-} ]] || (cd "$root" && docs/packaging/build.sh >&2)

if [[ $# -eq 0 ]]; then
  mkdir -p "$out"
  show_recording
  show_events
  show_overlay
elif [[ $1 == --picture ]]; then
  save_picture "$2"
else
  run cammeta-dump "$@"
fi
