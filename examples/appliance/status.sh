#!/bin/sh
# Shows the system's state on the status light, as a script would in /sys/class/leds.
set -eu
cd "${LEDS:-/run/lvsvc/leds}/rgb:status"

show() {
	echo none >trigger
	echo "$1" >multi_intensity
	echo 255 >brightness
	echo "$2" >trigger
}

case ${1:-} in
ready) show "0 255 0" default-on ;;
updating) show "0 0 255" timer ;;
*) echo "usage: $0 ready|updating" >&2; exit 2 ;;
esac
