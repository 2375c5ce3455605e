import sys

from lvsvc.cli.main import main

sys.exit(main())
