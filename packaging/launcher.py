"""The bundle's entry point."""

import multiprocessing
import sys

if __name__ == "__main__":
    # A study's workers and the window's kernel compiler start as this program, and never return from here.
    multiprocessing.freeze_support()
    from workbench.cli import main

    sys.exit(main())
