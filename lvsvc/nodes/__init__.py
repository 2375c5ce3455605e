"""The LEDs as LED-class nodes: a FUSE tree, and real kernel LEDs through /dev/uleds."""
