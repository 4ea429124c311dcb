"""`python -m fem_arch`."""

import sys

from fem_arch.cli import main

if __name__ == "__main__":
    sys.exit(main())
