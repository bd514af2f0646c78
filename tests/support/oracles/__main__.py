import sys

from support.oracles.long_run import main

sys.exit(main())
