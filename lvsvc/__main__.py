"""Lets `python -m lvsvc` run the lvsvc command."""

import sys

from lvsvc.cli.main import main

sys.exit(main())
