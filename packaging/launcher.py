"""The bundle's entry point."""

import multiprocessing
import sys

if __name__ == "__main__":
    # A study's workers and Follow's search start as this program, and never return from here.
    multiprocessing.freeze_support()
    if sys.argv[1:2] == ["--check-follow"]:  # For the smoke test, which has no other way into a bundle.
        import check_follow

        check_follow.main(sys.argv[2])
    else:
        from workbench.cli import main

        sys.exit(main())
