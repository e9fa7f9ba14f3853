import sys

from impasse_server.cli import main

sys.exit(main())
