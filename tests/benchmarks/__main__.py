"""Run the benchmark: `make bench`."""

import os
import sys
import tempfile

with tempfile.TemporaryDirectory() as os.environ["NUMBA_CACHE_DIR"]:  # empty, to time the compiler
    from .measure import main

    main(sys.argv[1])
