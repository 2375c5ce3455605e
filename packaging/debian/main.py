#!/usr/bin/python3
"""The command, as the Debian package installs it: `lvsvc`, and `python3 -m lvsvc`."""

import sys

# What the distribution lacks. A program that only imports lvsvc.client keeps its own gpiod.
sys.path.insert(0, "/usr/lib/lvsvc")

from lvsvc.cli.main import main

sys.exit(main())
