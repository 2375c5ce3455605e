#!/bin/sh
# Shows a text over whatever the schedule has on, for ten minutes. Without a text, ends it early.
set -eu

if [ $# = 0 ]; then
	lvsvc release special --fade-ms 500
else
	lvsvc text --color yellow --layer special --priority 2 --timeout-ms 600000 -- front "$*"
fi
