"""Have Follow's child process solve a design. The window would hide a child that cannot start, by using a thread."""

import sys
import time

from workbench import Follower, load
from workbench.model.edits.revision import with_beam
from workbench.synthesis.following_process import FollowerProcess

_PATIENCE_S = 600


def main(path: str) -> None:
    design, follower = load(path), Follower(generations=100)
    process, deadline = FollowerProcess(follower, design), time.monotonic() + _PATIENCE_S
    try:
        while not process.is_ready and process._child.is_alive() and time.monotonic() < deadline:
            time.sleep(0.1)
        results = list(process.step(follower, with_beam(design, 0, steer_deg=(20, 0)), lambda: None, lambda _: None))
        print(f"{results[-1].evaluation.verdict_text}, from {'the child' if process.is_ready else 'a thread'}")
    finally:
        process.close()


if __name__ == "__main__":
    main(sys.argv[1])
