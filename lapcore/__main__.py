import sys

from lapcore.cli.main import main

sys.exit(main())
